//! The triangles of one uv face.
//!
//! A patch that is not stale tiles the polygons through the current samples of its edges, with ears where those cross.

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Surface};

use super::boundary::Boundary;
use super::chart::Chart;
use super::limits::Limits;
use super::polyline::{Anchor, Polylines, Segment};
use super::refine::{self, RefinementZone, Refiner};
use super::triangulation::{Node, Triangulation};
use crate::{FaceId, Unfolded, UvFace};

/// Triangles that cross are refined until they are this fraction of the deflection from their surfaces.
const TIGHTEST: f64 = 1e-4;

/// Where this many triangles cross, and one in so many of a uv face's more, all of the area around them is refined. One
/// zone for each would be slow to search.
const WIDESPREAD: usize = 50;
const WIDESPREAD_ONE_IN: usize = 20;

/// The boundary of a plane may cross itself by this share of its size. Ears there stay in the plane, so they cost no
/// accuracy, and exporters leave such slivers between two fits of one curve.
const PLANAR_OVERLAP: f64 = 1e-3;

/// A uv face asks for no more samples once they have grown by this factor, and by this many more. Edges that run along
/// each other would double theirs in every round.
const SAMPLE_GROWTH: usize = 8;
const FEW_SAMPLES: usize = 16_000;

/// The links that may be triangulated in all attempts to untangle one uv face, which takes a few seconds.
const UNTANGLING_WORK: usize = 1_000_000;

/// An ear may be this many of the widest gaps high, beyond the deflection: two edges may each be off by one, and as
/// much again is allowed for the error of measuring them.
const EAR_GAPS: f64 = 4.0;

/// A refinement zone is this part of its triangle's box, so as not to touch the neighbours.
const ZONE_EXTENT: [f64; 2] = [0.05, 0.95];

pub(super) struct Patch<'a> {
    pub face: FaceId,
    /// Whether it must be built again.
    pub is_stale: bool,
    uv_face: &'a UvFace,
    chart: Chart<'a>,
    limits: Limits,
    /// Set when it is first built.
    most_samples: Option<usize>,
    /// What is left of [`UNTANGLING_WORK`].
    allowance: usize,
    zones: Vec<RefinementZone>,
    /// The nodes on the loops, which are numbered first.
    boundary_nodes: Vec<Node>,
    /// The others, in the chart and in space. Those of all uv faces are held at once, so no more is kept.
    inner_nodes: Vec<(DVec2, DVec3)>,
    corners: Vec<[u32; 3]>,
    /// Triangles that fill in where the loops cross.
    ears: Vec<[u32; 3]>,
}

pub(super) enum Outcome {
    Done,
    /// These segments must be halved first.
    Wants(Vec<Segment>),
    /// The loops, one of which passes here, bound no region.
    Tangled(DVec3),
    /// Refinement passed its `limit` of triangles, and was last at work here.
    Irregular {
        position: DVec3,
        limit: usize,
    },
}

impl<'a> Patch<'a> {
    pub fn new(face: FaceId, uv_face: &'a UvFace, limits: Limits) -> Self {
        Self {
            face,
            is_stale: true,
            uv_face,
            chart: Chart::new(uv_face, limits),
            limits,
            most_samples: None,
            allowance: UNTANGLING_WORK,
            zones: Vec::new(),
            boundary_nodes: Vec::new(),
            inner_nodes: Vec::new(),
            corners: Vec::new(),
            ears: Vec::new(),
        }
    }

    /// What the first nodes lie on.
    pub fn anchors(&self) -> impl Iterator<Item = Anchor> {
        self.boundary_nodes.iter().map(|node| node.anchor)
    }

    /// Where the later nodes are.
    pub fn inner_points(&self) -> impl Iterator<Item = DVec3> {
        self.inner_nodes.iter().map(|node| node.1)
    }

    fn nodes_of(&self, corners: [u32; 3]) -> [Node; 3] {
        let inner = |node: usize| self.chart.node(self.inner_nodes[node - self.boundary_nodes.len()].0);
        corners.map(|node| self.boundary_nodes.get(node as usize).copied().unwrap_or_else(|| inner(node as usize)))
    }

    /// The triangles, counter-clockwise in uv.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.corners.iter().chain(&self.ears).copied()
    }

    /// The middle of a triangle, in the parameters of the face's own `surface`.
    pub fn centre(&self, triangle: usize, surface: &Surface) -> DVec2 {
        let corners = self.corners.get(triangle).unwrap_or_else(|| &self.ears[triangle - self.corners.len()]);
        let uv = self.chart.uv(self.nodes_of(*corners).iter().map(|node| node.at).sum::<DVec2>() / 3.0);
        // A sphere may have been given another axis.
        if surface.is_analytic() { surface.project(self.chart.surface.point(uv)) } else { uv }
    }

    /// Triangulates the uv face between the samples of its edges. If it `may_ask` for more of those, it may stop short.
    pub fn build(&mut self, polylines: &Polylines, may_ask: bool) -> Outcome {
        let sides = || self.uv_face.loops.iter().flatten();
        let tangled =
            || Outcome::Tangled(sides().next().map_or(DVec3::ZERO, |side| self.chart.surface.point(side.start())));
        if !self.uv_face.is_flat || self.uv_face.loops.is_empty() {
            return tangled();
        }
        let mut boundary = Boundary::new(self.uv_face, &self.chart, polylines);
        let samples = boundary.link_count();
        let may_ask = samples < *self.most_samples.get_or_insert(SAMPLE_GROWTH * samples + FEW_SAMPLES) && may_ask;
        let mut mesh = boundary.triangulate_with_lattice(self.limits).or_else(|| boundary.triangulate());
        if may_ask && (mesh.is_none() || boundary.has_collapsed()) {
            let coarse = boundary.too_coarse();
            if !coarse.is_empty() {
                return Outcome::Wants(coarse);
            }
        }
        let Unfolded { vertices, edges, .. } = polylines.unfolded;
        let tolerance = sides().map(|side| edges[side.coedge.edge].tolerance).fold(0.0, f64::max);
        let widest_gap = sides().map(|side| vertices[side.coedge.start(edges)].tolerance).fold(tolerance, f64::max);
        let height = self.limits.deflection + EAR_GAPS * widest_gap;
        // More samples do not help, so the edges truly cross. Ears go first at the crossings, and else from the tips.
        mesh = mesh.or_else(|| boundary.untangle(&mut self.allowance, |boundary| boundary.cut_ears(height)));
        if mesh.is_none() {
            let height = height + if self.chart.is_plane() { PLANAR_OVERLAP * self.chart.size } else { 0.0 };
            boundary = Boundary::new(self.uv_face, &self.chart, polylines);
            mesh = boundary.untangle(&mut self.allowance, |boundary| boundary.cut_shortest_ears(height));
        }
        let Some(mut mesh) = mesh else { return tangled() };
        let mut wanted = Vec::new();
        if !self.chart.is_plane() {
            let segments = boundary.segments();
            let can_be_halved =
                |ends| may_ask && segments.get(&ends).is_some_and(|&segment| polylines.can_halve(segment));
            let refiner = Refiner::new(&self.chart, self.limits, &self.zones, tolerance);
            let limit = refiner.triangle_limit(samples);
            let Some(obstacles) = refiner.refine(&mut mesh, limit, can_be_halved) else {
                if self.limits.angular.take().is_some() {
                    tracing::debug!(face = self.face.0, limit, "too rough for the angular limit");
                    return self.build(polylines, may_ask);
                }
                return Outcome::Irregular { position: mesh.nodes[mesh.nodes.len() - 1].point, limit };
            };
            tracing::trace!(face = self.face.0, triangles = mesh.corners.len(), limit, "refined");
            wanted.extend(obstacles.iter().map(|ends| segments[ends]));
        }
        if !boundary.ears.is_empty() {
            tracing::debug!(face = self.face.0, ears = boundary.ears.len(), "loops cross");
        }
        self.keep(&mesh, boundary.ears);
        if wanted.is_empty() { Outcome::Done } else { Outcome::Wants(wanted) }
    }

    /// Copies what later rounds need of a finished `mesh`.
    fn keep(&mut self, mesh: &Triangulation, ears: Vec<[u32; 3]>) {
        let (on_boundary, inner) = mesh.nodes.split_at(mesh.nodes.partition_point(|node| node.anchor != Anchor::Inner));
        self.inner_nodes = inner.iter().map(|node| (node.at, node.point)).collect();
        (self.boundary_nodes, self.corners) = (on_boundary.to_vec(), mesh.corners.to_vec());
        (self.ears, self.is_stale) = (ears, false);
    }

    /// Learns which edges have been given more samples.
    pub fn notice(&mut self, changed: &[bool]) {
        self.is_stale |= self.uv_face.loops.iter().flatten().any(|side| changed[side.coedge.edge.index()]);
    }

    /// About how far a triangle is from the surface. Zero if refining cannot bring it closer.
    pub fn deviation(&self, triangle: usize) -> f64 {
        if self.chart.is_plane() || triangle >= self.corners.len() {
            return 0.0;
        }
        refine::deviation(&self.chart, self.nodes_of(self.corners[triangle]).each_ref())
    }

    /// Asks for a smaller deflection around these triangles, unless it is already tiny.
    pub fn tighten(&mut self, triangles: impl Iterator<Item = usize>) {
        let deviations = triangles.map(|triangle| (triangle, self.deviation(triangle)));
        let zone = |(triangle, deviation): (usize, f64)| {
            let Bounds { min, max } = refine::chart_bounds(self.nodes_of(self.corners[triangle]).each_ref());
            RefinementZone {
                bounds: Bounds { min: min.lerp(max, ZONE_EXTENT[0]), max: min.lerp(max, ZONE_EXTENT[1]) },
                deflection: 0.5 * deviation,
            }
        };
        let zones: Vec<RefinementZone> =
            deviations.filter(|pair| pair.1 > TIGHTEST * self.limits.deflection).map(zone).collect();
        self.is_stale |= !zones.is_empty();
        if zones.len() < WIDESPREAD + self.corners.len() / WIDESPREAD_ONE_IN {
            return self.zones.extend(zones);
        }
        let bounds = zones.iter().fold(Bounds::EMPTY, |all, zone| all.union(zone.bounds));
        let deflection = zones.iter().map(|zone| zone.deflection).sum::<f64>() / zones.len() as f64;
        self.zones.push(RefinementZone { bounds, deflection });
    }
}
