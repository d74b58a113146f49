//! From faces to triangles.

use glam::DVec2;
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;
use smallvec::SmallVec;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::polyhedron::{Face, Facet, Polyhedron, State};
use crate::{Ambiguous, Contradiction, Facets};

/// Cutting off the best ear each time costs the cube of the corners.
const MOST_FOR_EARS: usize = 12;

/// A triangle flatter than this is worth a Delaunay triangulation's attempt to avoid it.
const WORST_SHAPE: f64 = 1e-9;

/// Enough work to outweigh the scheduling of a task.
const SIDES_PER_BATCH: u32 = 1024;

/// The triangles of a polyhedron. Sheets that touch share their vertices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Triangulated {
    /// The mesh.
    pub mesh: Mesh,
    /// For each triangle, its facet and a triangle of the mesh there: the very one, unless the facet was cut.
    pub sources: Vec<(Facet, u32)>,
}

/// A vertex as seen from the front of a face.
#[derive(Clone, Copy)]
struct Corner {
    vertex: u32,
    seen: DVec2,
}

impl HasPosition for Corner {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.seen.x, self.seen.y)
    }
}

impl Polyhedron {
    /// Its triangles, given each operand's facets.
    pub fn triangulate<'a>(&self, facets: impl Fn(u32) -> &'a Facets + Sync) -> Result<Triangulated, Ambiguous> {
        // Batches of about equal work, so that the few large faces of a plate go to different threads.
        let batches: Vec<&[Face]> =
            self.faces.chunk_by(|a, b| a.sides[0] / SIDES_PER_BATCH == b.sides[0] / SIDES_PER_BATCH).collect();
        let batches = batches.into_par_iter().with_max_len(1).map(|faces| {
            let room = faces.iter().map(|face| self.sides_of(face).len()).sum();
            let (mut triangles, mut sources) = (Vec::with_capacity(room), Vec::with_capacity(room));
            for face in faces {
                let (index, facets) = (face.facet.index, facets(face.facet.operand));
                if face.state == State::Cut {
                    let position = self.corners_of(face).next().unwrap_or_default();
                    self.fill(face, &mut triangles)
                        .ok_or(Ambiguous { cause: Contradiction::SelfIntersectingFace, position })?;
                    sources.resize(triangles.len(), (face.facet, facets.first_triangle(index)));
                    continue;
                }
                let (sides, is_reversed) = (self.sides_of(face), face.state == State::Reversed);
                for &(triangle, corners) in facets.triangles(index) {
                    let [a, b, c] =
                        corners.map(|side| sides[side as usize].reversed_if(is_reversed).ends(&self.edges)[0]);
                    triangles.push(if is_reversed { [a, c, b] } else { [a, b, c] });
                    sources.push((face.facet, triangle));
                }
            }
            Ok((triangles, sources))
        });
        let (triangles, sources): (Vec<_>, Vec<_>) =
            batches.collect::<Vec<_>>().into_iter().collect::<Result<_, _>>()?;
        Ok(Triangulated { mesh: Mesh::new(self.positions.clone(), triangles.concat()), sources: sources.concat() })
    }

    fn fill(&self, face: &Face, triangles: &mut Vec<[u32; 3]>) -> Option<()> {
        let mut sides: SmallVec<[[u32; 2]; 16]> =
            self.sides_of(face).iter().map(|side| side.ends(&self.edges)).collect();
        if let [[a, b], second, third] = sides[..] {
            triangles.push([a, b, if second[0] == b { second[1] } else { third[1] }]);
            return Some(());
        }
        sides.sort_unstable_by_key(|&[from, to]| u64::from(from) << 32 | u64::from(to));
        let (view, before) = (face.plane.view(), triangles.len());
        self.fill_loops(&sides, view, triangles).or_else(|| {
            triangles.truncate(before);
            self.fill_delaunay(&sides, view, triangles)
        })
    }

    fn corner(&self, vertex: u32, view: Projection) -> Corner {
        // The Delaunay triangulation refuses coordinates so small that its predicates would underflow.
        let seen = view.apply(self.positions[vertex as usize]);
        Corner {
            vertex,
            seen: DVec2::select(seen.abs().cmplt(DVec2::splat(spade::MIN_ALLOWED_VALUE)), DVec2::ZERO, seen),
        }
    }

    /// The short cut for a face that has no hole, and whose loops are small or convex. The sides are sorted.
    fn fill_loops(&self, sides: &[[u32; 2]], view: Projection, triangles: &mut Vec<[u32; 3]>) -> Option<()> {
        if sides.windows(2).any(|pair| pair[0][0] == pair[1][0]) {
            return None;
        }
        let mut is_traced: SmallVec<[bool; 32]> = SmallVec::from_elem(false, sides.len());
        let mut ring = Ring::new();
        for mut side in 0..sides.len() {
            ring.clear();
            while !std::mem::replace(&mut is_traced[side], true) {
                ring.push(self.corner(sides[side][0], view));
                side = sides.binary_search_by_key(&sides[side][1], |next| next[0]).ok()?;
            }
            match ring.len() {
                0 => {}
                1..3 => return None,
                3..=MOST_FOR_EARS => clip_ears(&mut ring, triangles)?,
                _ => halve_convex(&mut ring, triangles)?,
            }
        }
        Some(())
    }

    fn fill_delaunay(&self, sides: &[[u32; 2]], view: Projection, triangles: &mut Vec<[u32; 3]>) -> Option<()> {
        let mut corners: Vec<Corner> = sides.iter().map(|side| self.corner(side[0], view)).collect();
        corners.dedup_by_key(|corner| corner.vertex);
        let count = corners.len();
        let times = |ends: [u32; 2]| {
            sides[sides.partition_point(|&side| side < ends)..].iter().take_while(|&&side| side == ends).count()
        };
        let index = |vertex: u32| corners.binary_search_by_key(&vertex, |corner| corner.vertex).ok();
        let constraints =
            sides.iter().map(|&[from, to]| Some([index(from)?, index(to)?])).collect::<Option<Vec<_>>>()?;
        let mut is_crossed = false;
        let mesh =
            ConstrainedDelaunayTriangulation::<Corner>::try_bulk_load_cdt(corners, constraints, |_| is_crossed = true);
        let mesh = mesh.ok().filter(|mesh| !is_crossed && mesh.num_vertices() == count)?;
        // Winding numbers spread inwards from the hull, and change at each side.
        let mut is_seen = vec![false; mesh.num_all_faces()];
        let mut stack: Vec<_> = mesh.convex_hull().map(|edge| (edge.rev(), 0)).collect();
        let mut sides_met = 0;
        while let Some((edge, mut winding)) = stack.pop() {
            let Some(triangle) = edge.face().as_inner() else { continue };
            if std::mem::replace(&mut is_seen[triangle.index()], true) {
                continue;
            }
            let ends = |edge: spade::handles::DirectedEdgeHandle<Corner, _, _, _>| {
                edge.vertices().map(|end| end.data().vertex)
            };
            if edge.is_constraint_edge() {
                winding += times(ends(edge)) as i32 - times(ends(edge.rev())) as i32;
            }
            match winding {
                0 => {}
                1 => {
                    triangles.push(triangle.vertices().map(|corner| corner.data().vertex));
                    let constraints = triangle.adjacent_edges().into_iter().filter(|edge| edge.is_constraint_edge());
                    sides_met += constraints.map(|edge| times(ends(edge))).sum::<usize>();
                }
                _ => return None,
            }
            stack.extend([edge.next(), edge.prev()].map(|next| (next.rev(), winding)));
        }
        (sides_met == sides.len()).then_some(())
    }
}

type Ring = SmallVec<[Corner; 16]>;

/// Twice the area of a triangle over the squares of the two sides at `tip`. It is negative if that is a reflex corner.
#[inline]
fn shape(before: DVec2, tip: DVec2, after: DVec2) -> f64 {
    (tip - before).perp_dot(after - tip) / (tip.distance_squared(before) + tip.distance_squared(after))
}

/// Cuts off the best shaped ear until none is left. It fails on a hole, which has too few.
fn clip_ears(ring: &mut Ring, triangles: &mut Vec<[u32; 3]>) -> Option<()> {
    while ring.len() >= 3 {
        let (mut best, mut best_shape) = (None, WORST_SHAPE);
        let (mut a, mut b) = (ring[ring.len() - 2], ring[ring.len() - 1]);
        for (after, &c) in ring.iter().enumerate() {
            let is_in_the_way = |other: &Corner| {
                ![a.vertex, b.vertex, c.vertex].contains(&other.vertex)
                    && [(c, a), (a, b), (b, c)]
                        .iter()
                        .all(|(from, to)| shape(from.seen, to.seen, other.seen) > -WORST_SHAPE)
            };
            let shape = shape(a.seen, b.seen, c.seen);
            if shape > best_shape && !ring.iter().any(is_in_the_way) {
                (best, best_shape) = (Some((after, [a.vertex, b.vertex, c.vertex])), shape);
            }
            (a, b) = (b, c);
        }
        let (after, ear) = best?;
        triangles.push(ear);
        ring.remove(after.checked_sub(1).unwrap_or(ring.len() - 1));
    }
    Some(())
}

/// Cuts off every other corner of a strictly convex loop, again and again. That leaves few long triangles.
fn halve_convex(ring: &mut Ring, triangles: &mut Vec<[u32; 3]>) -> Option<()> {
    let seen = |at: usize| ring[at % ring.len()].seen;
    if !(0..ring.len()).all(|at| shape(seen(at), seen(at + 1), seen(at + 2)) > WORST_SHAPE) {
        return None;
    }
    while ring.len() >= 3 {
        let ears = if ring.len() == 4 { 1 } else { ring.len() / 2 };
        triangles.extend((0..ears).map(|ear| [0, 1, 2].map(|step| ring[(2 * ear + step) % ring.len()].vertex)));
        let mut index = 0..;
        ring.retain(|_| index.next().is_some_and(|at| at % 2 == 0 || at > 2 * ears));
    }
    Some(())
}
