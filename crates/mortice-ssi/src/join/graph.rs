//! The graph of chains between welded ends, and its reduction to what the tolerance can tell apart.
//!
//! Each reduction removes an edge or merges two vertices, so together they end. After them no two edges are the same
//! curve, and none is a point. A transversal edge that still has a loose end fails the section.

use glam::DVec3;
use mortice_geom::{Bounds, BoxTree};

use super::Joined;
use super::chain::{Chain, Place};
use crate::findings::pair::CommonPoint;
use crate::findings::piece::{PointContact, Rank};
use crate::options::Limits;
use crate::result::{ContactKind, Unsettled, UnsettledKind};

/// A chain that is shorter than this many times its width is a point: each end is uncertain by a width, either way.
const STUB: f64 = 4.0;

/// Cut at a glancing angle, the two ends of a curve can miss each other by this many times its width.
const GLANCING: f64 = 1000.0;

/// Where the gap is over this fraction of the tolerance, surfaces are parting, and not exactly tangent.
const PARTING: f64 = 1e-3;

/// Two sides of a curve are the same if the cosine between them is over this.
const SAME_SIDE: f64 = 0.999;

/// Curves are compared a little off their middles, as ones that differ may well cross halfway.
const OFF_MIDDLE: f64 = 0.47;

/// But a bridge spans no more than this many widths of a tangency. Empirical: a few stubs, such as collapsing leaves
/// out.
const BRIDGE_WIDTHS: f64 = 4.0 * STUB;

/// Welding is transitive, so a vertex may outgrow the longest point contact. At this many times that, it is a region.
const LARGEST_VERTEX: f64 = 4.0;

/// Points that the tolerance cannot tell apart.
#[derive(Default)]
struct Vertex {
    members: Vec<PointContact>,
    /// Whether it is known to be no isolated contact: it has become part of a curve, or of a shared region.
    is_spent: bool,
}

impl Vertex {
    /// Of the members with the highest rank, the one nearest to their middle.
    fn centre(&self) -> Option<&CommonPoint> {
        let rank = self.members.iter().map(|member| member.rank).max()?;
        let best = || self.members.iter().filter(|member| member.rank == rank).map(|member| &member.common);
        let middle = Bounds::of(best().map(|common| common.point)).centre();
        best().min_by(|a, b| a.point.distance_squared(middle).total_cmp(&b.point.distance_squared(middle)))
    }

    fn holds(&self, common: &CommonPoint) -> bool {
        self.members.iter().any(|member| member.common.point.distance(common.point) <= member.radius + common.width)
    }

    fn is_on_boundary(&self) -> bool {
        self.members.iter().any(|member| member.rank == Rank::Boundary)
    }
}

struct Edge<'a> {
    chain: Chain<'a>,
    ends: [usize; 2],
}

pub(super) struct ChainGraph<'a> {
    vertices: Vec<Vertex>,
    /// The vertex that each has been merged into, or itself.
    merged_into: Vec<usize>,
    edges: Vec<Edge<'a>>,
    overlap: bool,
    limits: &'a Limits,
}

impl<'a> ChainGraph<'a> {
    /// Welds the ends of `chains` and the `point_contacts` that are within each other's widths.
    pub fn new(chains: Vec<Chain<'a>>, point_contacts: Vec<PointContact>, limits: &'a Limits) -> Self {
        let end = |chain: &Chain<'_>, end: usize| {
            let rank = if chain.loose[end] { Rank::Cut } else { Rank::Boundary };
            PointContact { common: *chain.end(end), radius: 0.0, rank }
        };
        let members = chains.iter().flat_map(|chain| [end(chain, 0), end(chain, 1)]).chain(point_contacts);
        let members: Vec<PointContact> =
            members.map(|member| PointContact { radius: member.radius.max(member.common.width), ..member }).collect();
        let mut graph = Self {
            vertices: members.iter().map(|&member| Vertex { members: vec![member], is_spent: false }).collect(),
            merged_into: (0..members.len()).collect(),
            edges: chains.into_iter().zip(0..).map(|(chain, i)| Edge { chain, ends: [2 * i, 2 * i + 1] }).collect(),
            overlap: false,
            limits,
        };
        let bounds = |member: &PointContact| Bounds::around(member.common.point, member.radius);
        let tree = BoxTree::new(members.iter().map(bounds));
        for (index, member) in members.iter().enumerate() {
            for other in tree.overlapping(bounds(member)).into_iter().filter(|&other| other < index) {
                if member.common.point.distance(members[other].common.point) <= member.radius + members[other].radius {
                    graph.merge(index, other);
                }
            }
        }
        graph
    }

    /// Reduces the graph, and reads off the section.
    pub fn settle(mut self) -> Result<Joined, Unsettled> {
        while self.collapse(Self::is_stub)
            || self.drop_repeats()
            || self.join_through()
            || self.collapse(Self::is_point_contact)
            || self.prune()
            || self.bridge()
        {}
        self.check()?;
        let incident = self.incident();
        let is_isolated = |&(index, vertex): &(usize, &Vertex)| incident[index].is_empty() && !vertex.is_spent;
        let points = self.vertices.iter().enumerate().filter(is_isolated).filter_map(|(_, vertex)| vertex.centre());
        let points = points.copied().collect();
        let mut curves = Vec::new();
        for Edge { mut chain, ends } in self.edges {
            let is_loop = ends[0] == ends[1] && incident[ends[0]].len() == 2;
            let closed = is_loop && chain.links.len() > 2 && chain.goes_on_as(0, &chain, 1);
            for end in [ends[1], ends[0]] {
                self.vertices[end].centre().into_iter().for_each(|centre| chain.run_to(centre));
                chain.reverse();
            }
            chain.polyline.truncate(chain.polyline.len() - usize::from(closed));
            curves.push((chain.polyline, chain.contact, closed));
        }
        Ok(Joined { curves, points, overlap: self.overlap })
    }

    fn find(&mut self, mut vertex: usize) -> usize {
        while self.merged_into[vertex] != vertex {
            self.merged_into[vertex] = self.merged_into[self.merged_into[vertex]];
            vertex = self.merged_into[vertex];
        }
        vertex
    }

    fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            let gone = std::mem::take(&mut self.vertices[a.max(b)]);
            self.vertices[a.min(b)].members.extend(gone.members);
            self.vertices[a.min(b)].is_spent |= gone.is_spent;
            self.merged_into[a.max(b)] = a.min(b);
        }
    }

    /// Brings the ends of the edges up to date, and lists the edge and end of all that meet at each vertex.
    fn incident(&mut self) -> Vec<Vec<(usize, usize)>> {
        let mut incident = vec![Vec::new(); self.vertices.len()];
        for (edge, end) in (0..self.edges.len()).flat_map(|edge| [(edge, 0), (edge, 1)]) {
            let vertex = self.find(self.edges[edge].ends[end]);
            self.edges[edge].ends[end] = vertex;
            incident[vertex].push((edge, end));
        }
        incident
    }

    /// Keeps one of each set of edges that are the same curve, or none if a shared region lies on both its sides.
    fn drop_repeats(&mut self) -> bool {
        self.incident();
        let count = self.edges.len();
        let key = |edge: &Edge<'_>| (edge.ends[0].min(edge.ends[1]), edge.ends[0].max(edge.ends[1]));
        // An outline is exact, and a tangential curve knows more than a root beside it.
        let mut edges = std::mem::take(&mut self.edges);
        edges.sort_by_key(|edge| (key(edge), !edge.chain.is_outline(), edge.chain.contact == ContactKind::Transversal));
        edges.reverse();
        while let Some(edge) = edges.pop() {
            let first_parallel = edges.partition_point(|other| key(other) > key(&edge));
            if first_parallel == edges.len() && !edge.chain.is_outline() {
                self.edges.push(edge);
                continue;
            }
            let (middle, length) = (edge.chain.place_at(OFF_MIDDLE), edge.chain.length());
            let mut sides = shared_sides(&edge.chain, &middle);
            let repeats = edges.extract_if(first_parallel.., |other| {
                let (CommonPoint { point, width, .. }, other) = (middle.common, &other.chain);
                // Polylines of one curve are about as long as each other, so this spares the search.
                if length.max(other.length()) > 2.0 * length.min(other.length()) {
                    return false;
                }
                let place =
                    (0..other.links.len()).find_map(|link| other.near(link, point, width, self.limits.deflection));
                place.inspect(|place| sides.extend(shared_sides(other, place))).is_some()
            });
            repeats.for_each(drop);
            self.overlap |= !sides.is_empty();
            if sides.iter().any(|side| side.dot(sides[0]) < SAME_SIDE) {
                edge.ends.iter().for_each(|&end| self.vertices[end].is_spent = true);
            } else {
                self.edges.push(edge);
            }
        }
        self.edges.len() < count
    }

    /// Makes one edge of two wherever one goes on as the other, and nothing else ends.
    fn join_through(&mut self) -> bool {
        let mut incident = self.incident();
        let mut edges: Vec<Option<Edge<'a>>> = std::mem::take(&mut self.edges).into_iter().map(Some).collect();
        let mut changed = false;
        for vertex in 0..incident.len() {
            let &[(a, a_end), (b, b_end)] = &incident[vertex][..] else { continue };
            let Ok([Some(first), slot @ Some(_)]) = edges.get_disjoint_mut([a, b]) else { continue };
            let Some(mut second) = slot.take_if(|second| first.chain.goes_on_as(a_end, &second.chain, b_end)) else {
                continue;
            };
            let far_ends = [first.ends[1 - a_end], second.ends[1 - b_end]];
            for (chain, end) in [(&mut first.chain, a_end), (&mut second.chain, b_end)] {
                if end == 0 {
                    chain.reverse();
                }
                self.vertices[vertex].centre().into_iter().for_each(|centre| chain.run_to(centre));
            }
            second.chain.reverse();
            first.chain.append(second.chain);
            first.ends = far_ends;
            incident[far_ends[0]].retain(|&entry| entry != (a, 1 - a_end));
            incident[far_ends[1]].retain(|&entry| entry != (b, 1 - b_end));
            (0..2).for_each(|end| incident[far_ends[end]].push((a, end)));
            (self.vertices[vertex].is_spent, changed) = (true, true);
        }
        self.edges = edges.into_iter().flatten().collect();
        changed
    }

    /// Shrinks the edges that pass `test` to points.
    fn collapse(&mut self, test: fn(&Self, &Edge<'a>) -> bool) -> bool {
        self.incident();
        let (points, edges): (Vec<_>, _) = std::mem::take(&mut self.edges).into_iter().partition(|e| test(self, e));
        self.edges = edges;
        for Edge { chain, ends } in &points {
            self.merge(ends[0], ends[1]);
            let (vertex, common) = (self.find(ends[0]), chain.place_at(0.5).common);
            let rank = if chain.contact == ContactKind::Tangential { Rank::Diffuse } else { Rank::Cut };
            self.vertices[vertex].members.push(PointContact { common, radius: common.width, rank });
        }
        !points.is_empty()
    }

    fn is_stub(&self, Edge { chain, ends }: &Edge<'_>) -> bool {
        let is_held = |common: &CommonPoint| ends.iter().any(|&end| self.vertices[end].holds(common));
        chain.length() <= STUB * chain.place_at(0.5).common.width
            || (chain.polyline.iter().all(is_held) && is_held(&chain.place_at(0.5).common))
    }

    /// Whether it is a short stretch over which branches, or surfaces, come within the tolerance and part again.
    ///
    /// The gap is least in the middle of such a stretch, so it is tested a fifth of the way from each end.
    fn is_point_contact(&self, Edge { chain, ends }: &Edge<'_>) -> bool {
        let least = (PARTING * self.limits.tolerance).max(self.limits.noise);
        chain.contact == ContactKind::Tangential
            && !chain.is_outline()
            && !(ends[0] != ends[1] && ends.iter().all(|&end| self.vertices[end].is_on_boundary()))
            && chain.length() <= self.limits.longest_point_contact()
            && [0.2, 0.8].into_iter().any(|share| chain.place_at(share).common.gap > least)
    }

    /// Drops the spurs that a curve leaves where it glances off an uncertain edge, and runs on just outside.
    fn prune(&mut self) -> bool {
        let (incident, count, vertices) = (self.incident(), self.edges.len(), &mut self.vertices);
        self.edges.retain(|Edge { chain, ends }| {
            let tip = ends.iter().find(|&&end| incident[end].len() == 1 && !vertices[end].is_on_boundary());
            let tip = tip.filter(|_| chain.polyline[chain.polyline.len() / 2].is_doubtful);
            tip.inspect(|&&tip| vertices[tip].is_spent = true).is_none()
        });
        self.edges.len() < count
    }

    /// The vertices at which one edge stops though it was only cut, each with that end.
    fn loose_ends(&mut self) -> Vec<(usize, CommonPoint, ContactKind)> {
        let incident = self.incident();
        let lone = incident.iter().enumerate().filter(|(_, ends)| ends.len() == 1);
        let loose = lone.filter(|&(vertex, _)| self.vertices[vertex].members.iter().all(|m| m.rank == Rank::Cut));
        let describe = |(vertex, ends): (usize, &Vec<(usize, usize)>)| {
            let chain = &self.edges[ends[0].0].chain;
            (vertex, *chain.end(ends[0].1), chain.contact)
        };
        loose.map(describe).collect()
    }

    /// Welds loose ends to the nearest vertex that their curve may have missed.
    fn bridge(&mut self) -> bool {
        let mut changed = false;
        for (vertex, end, _) in self.loose_ends() {
            let range = (GLANCING * end.width).min(BRIDGE_WIDTHS * end.width.max(self.limits.tangent_width()));
            let members = self.vertices.iter().enumerate().filter(|(index, other)| *index != vertex && !other.is_spent);
            let members = members.flat_map(|(index, other)| other.members.iter().map(move |member| (index, member)));
            let distances = members.map(|(index, m)| (m.common.point.distance(end.point) - m.radius, index));
            let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.0 <= range);
            if let Some((_, other)) = nearest.filter(|_| !self.vertices[vertex].members.is_empty()) {
                changed |= self.find(vertex) != self.find(other);
                self.merge(vertex, other);
            }
        }
        changed
    }

    /// Surfaces that cross cannot stop doing so in mid-air, and a point cannot be as large as a region.
    fn check(&mut self) -> Result<(), Unsettled> {
        if let Some((_, end, _)) = self.loose_ends().into_iter().find(|end| end.2 == ContactKind::Transversal) {
            return Err(Unsettled::new(UnsettledKind::DanglingCurve, end.point));
        }
        let mut extents = self.vertices.iter().map(|v| Bounds::of(v.members.iter().map(|m| m.common.point)));
        match extents.find(|extent| extent.diagonal() > LARGEST_VERTEX * self.limits.longest_point_contact()) {
            Some(extent) => Err(Unsettled::new(UnsettledKind::NearlyCoincident, extent.centre())),
            None => Ok(()),
        }
    }
}

fn shared_sides(chain: &Chain<'_>, place: &Place) -> Vec<DVec3> {
    let link = &chain.links[place.link];
    link.path.shared_sides(link.parameter(place.fraction)).to_vec()
}
