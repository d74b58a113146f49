//! Lists the edges of new faces about as OpenCASCADE would. The order of faces follows from that.
//!
//! A face that is only touched lists the pieces of its edges in their old places. In one that is cut, an untouched wire
//! spreads out from its first edge, and any other is listed backwards, up to the first old edge that is reached.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Geometry, Handle, KnownFace, Mirror, Oriented, Plan};

/// What a new face came from.
pub(super) struct Descent {
    pub face: Handle,
    /// The first of its origins, and the place of that among the faces of all operands.
    pub origin: (Handle, usize),
    pub is_merged: bool,
}

/// For each new face, a key by which it sorts among the pieces of one old face.
pub(super) type Turns = FxHashMap<Handle, (usize, u64)>;

impl Mirror {
    /// There is a descent for each face of the plan, whose first edge has the handle `first_edge`.
    ///
    /// Gives each face its turn among the pieces of its origin: they come as their old edges are reached.
    pub(super) fn order_wires(&mut self, plan: &mut Plan, descents: &[Descent], first_edge: Handle) -> Turns {
        // A hole comes in the order of the faces that made it.
        let mut makers = FxHashMap::<Handle, usize>::default();
        for Descent { face, origin, .. } in descents {
            for &edge in self.faces[face].edges.iter().filter(|&&edge| edge >= first_edge) {
                makers.entry(edge).and_modify(|rank| *rank = origin.1.max(*rank)).or_insert(origin.1);
            }
        }
        let ancestor = |edge: Handle| match edge.checked_sub(first_edge).map(|place| plan.edges[place as usize].curve) {
            None => Some(edge),
            Some(Some(Geometry::Like(ancestor))) => Some(ancestor),
            Some(_) => None,
        };
        let mut turns = Turns::default();
        for (planned, descent) in plan.faces.iter_mut().zip(descents) {
            let lister = Lister::new(self, descent, &ancestor);
            turns.insert(descent.face, lister.turn(&planned.wires));
            let is_cut = !planned.wires.iter().flatten().all(|side| lister.is_old(side.0));
            planned.wires.iter_mut().for_each(|wire| lister.order(wire, is_cut, descent.is_merged));
            planned.wires[1..].sort_by_cached_key(|wire| {
                let old = wire.iter().filter_map(|side| lister.place(side.0)).min().map(|place| place.listed);
                (old.is_none(), old, wire.iter().filter_map(|side| makers.get(&side.0)).min())
            });
            let edges = planned.wires.iter().flatten().map(|side| side.0).filter(|edge| self.edges.contains_key(edge));
            let edges = edges.collect();
            self.faces.entry(descent.face).and_modify(|face| face.edges = edges);
        }
        turns
    }
}

/// Where an old edge comes in its face.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// In a search that spreads from vertex to vertex.
    reached: usize,
    listed: usize,
    /// The vertex through which that search comes to it.
    entry: Handle,
}

struct Lister<'a> {
    mirror: &'a Mirror,
    face: &'a KnownFace,
    origin: &'a KnownFace,
    ancestor: &'a dyn Fn(Handle) -> Option<Handle>,
    places: FxHashMap<Handle, Place>,
}

impl<'a> Lister<'a> {
    fn new(mirror: &'a Mirror, descent: &Descent, ancestor: &'a dyn Fn(Handle) -> Option<Handle>) -> Self {
        let (face, origin) = (&mirror.faces[&descent.face], &mirror.faces[&descent.origin.0]);
        let mut by_vertex: Vec<(Handle, usize)> = (origin.edges.iter().enumerate())
            .flat_map(|(listed, edge)| mirror.edges[edge].edge.vertices.map(|vertex| (vertex.0, listed)))
            .collect();
        by_vertex.sort_unstable();
        let mut places = FxHashMap::default();
        for (listed, &seed) in origin.edges.iter().enumerate() {
            // The pieces of a cut edge come in the order of its parameter, and list their start first.
            let is_whole = || face.edges.contains(&seed);
            let known = &mirror.edges[&seed];
            let entry = known.edge.vertices[usize::from(known.lists_end_first && !known.is_ring() && is_whole())].0;
            let mut queue = VecDeque::from([(listed, entry)]);
            while let Some((listed, entry)) = queue.pop_front() {
                let (edge, reached) = (origin.edges[listed], places.len());
                if places.contains_key(&edge) {
                    continue;
                }
                places.insert(edge, Place { reached, listed, entry });
                let far = mirror.edges[&edge].edge.vertices.into_iter().map(|end| end.0).find(|&end| end != entry);
                for vertex in [entry].into_iter().chain(far) {
                    let around = &by_vertex[by_vertex.partition_point(|end| end.0 < vertex)..];
                    queue.extend(around.iter().take_while(|end| end.0 == vertex).map(|end| (end.1, vertex)));
                }
            }
        }
        Self { mirror, face, origin, ancestor, places }
    }

    /// That of the old edge that this one is a piece of.
    fn place(&self, edge: Handle) -> Option<Place> {
        let seam = || self.origin.seams.first().copied().filter(|_| self.face.seams.contains(&edge));
        self.places.get(&(self.ancestor)(edge).or_else(seam)?).copied()
    }

    /// Whether it is degenerate, or a piece of an old edge.
    fn is_old(&self, edge: Handle) -> bool {
        self.place(edge).is_some() || !self.mirror.edges.contains_key(&edge)
    }

    /// How early the first of its old edges is reached, and how far its piece of that is from where the search enters.
    fn turn(&self, wires: &[Vec<Oriented>]) -> (usize, u64) {
        let of_side = |&(edge, _): &Oriented| {
            let (place, ends) = (self.place(edge)?, self.mirror.edges[&edge].edge.vertices);
            let point = |vertex: Handle| self.mirror.vertices[&vertex].point;
            Some((
                place.reached,
                ends.map(|end| point(end.0).distance(point(place.entry)).to_bits()).into_iter().min()?,
            ))
        };
        wires.iter().flatten().filter_map(of_side).min().unwrap_or((usize::MAX, 0))
    }

    /// `wire` comes as a chain.
    fn order(&self, wire: &mut [Oriented], is_cut: bool, is_merged: bool) {
        if !is_merged && wire.iter().all(|side| self.place(side.0).is_some() && !self.face.seams.contains(&side.0)) {
            return wire
                .sort_by_key(|side| self.place(side.0).map(|own| if is_cut { own.reached } else { own.listed }));
        }
        let first = wire.iter().filter_map(|side| self.place(side.0)).min();
        let pieces = (0..wire.len()).filter(|&at| first.is_some() && self.place(wire[at].0) == first);
        let ends = pieces.flat_map(|at| [(at, 0), (at, 1)]).map(|(at, end)| {
            let (edge, reversed) = wire[at];
            let vertex = self.mirror.edges[&edge].edge.vertices[end ^ usize::from(reversed)].0;
            let [own, entry] =
                [vertex, first.map_or(vertex, |first| first.entry)].map(|id| self.mirror.vertices[&id].point);
            (own.distance(entry).to_bits(), end, at + end)
        });
        let start = ends.min().map_or(0, |nearest| nearest.2);
        // A merged face goes forwards, from the edge that would have been listed first.
        let shift = if is_merged { start + wire.len() - 1 } else { start };
        wire.rotate_left(shift % wire.len());
        if !is_merged {
            wire.reverse();
        }
    }
}
