//! Vertices, edges, loops, faces, shells and solids, which refer to each other by index.

mod contour;
mod region;

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Chord, Curve, Interval, Surface};

use self::contour::Contour;
use crate::{Domain, Label, Outline};

macro_rules! id {
    ($name:ident, $item:ident) => {
        #[doc = concat!("The place of a [`", stringify!($item), "`] in its list.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of the item at `index`.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The index of the item.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for [$item] {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self[id.index()]
            }
        }

        impl std::ops::Index<$name> for Vec<$item> {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self[id.index()]
            }
        }
    };
}

id!(VertexId, Vertex);
id!(EdgeId, Edge);
id!(FaceId, Face);

/// A point where edges end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// The position.
    pub point: DVec3,
    /// How far the ends of its edges may be from it.
    pub tolerance: f64,
}

impl Vertex {
    /// A vertex at `point`.
    pub fn new(point: DVec3, tolerance: f64) -> Self {
        Self { point, tolerance }
    }
}

/// A piece of a curve between two vertices, which are the same if it is closed.
#[derive(Clone, Debug)]
pub struct Edge {
    shape: Arc<EdgeShape>,
    /// The vertices at the start and the end of its range.
    pub vertices: [VertexId; 2],
    /// How far it may be from the surfaces of its faces.
    pub tolerance: f64,
}

/// What an edge shares with its copies in other bodies, so that each result builds on what is known of its operands.
#[derive(Debug)]
struct EdgeShape {
    curve: Curve,
    range: Interval,
    chords: OnceLock<Vec<Chord>>,
    bounds: OnceLock<Bounds>,
}

impl Edge {
    /// The part of `curve` within `range`, which must be finite and rise. It may cross a closed curve's seam.
    pub fn new(curve: Curve, range: Interval, vertices: [VertexId; 2], tolerance: f64) -> Self {
        let shape = Arc::new(EdgeShape { curve, range, chords: OnceLock::new(), bounds: OnceLock::new() });
        Self { shape, vertices, tolerance }
    }

    /// The curve.
    pub fn curve(&self) -> &Curve {
        &self.shape.curve
    }

    /// The curve's parameters from the first vertex to the second.
    pub fn range(&self) -> Interval {
        self.shape.range
    }

    /// The point that is `fraction` of the way along its range.
    pub fn point_at(&self, fraction: f64) -> DVec3 {
        self.shape.curve.point(self.shape.range.at(fraction))
    }

    /// A coarse polyline with known error, made once.
    #[doc(hidden)]
    pub fn chords(&self) -> &[Chord] {
        self.shape.chords.get_or_init(|| self.shape.curve.chords(self.shape.range, Chord::SEARCH_ANGLE))
    }

    /// A box around its curve.
    pub fn bounds(&self) -> Bounds {
        *self.shape.bounds.get_or_init(|| match self.shape.curve {
            Curve::Circle { frame, radius } if self.shape.range.length() >= std::f64::consts::TAU => {
                let half = radius * (frame.x * frame.x + frame.y * frame.y).map(f64::sqrt);
                Bounds { min: frame.origin - half, max: frame.origin + half }
            }
            _ => self.shape.curve.bounds(self.shape.range),
        })
    }

    /// About how long it is: the length of its polyline, unless it is a line or a circle.
    #[doc(hidden)]
    pub fn rough_length(&self) -> f64 {
        match self.shape.curve {
            Curve::Line { .. } | Curve::Circle { .. } => self.shape.curve.length(self.shape.range),
            _ => self.chords().iter().map(|chord| chord.ends[0].distance(chord.ends[1])).sum(),
        }
    }

    /// The parameter of its point nearest to `point`, and the distance.
    pub fn project(&self, point: DVec3) -> (f64, f64) {
        let t = match self.shape.curve {
            Curve::Line { .. } | Curve::Circle { .. } => self.shape.curve.project(point, self.shape.range),
            _ => self.shape.curve.project_by_chords(point, self.chords()),
        };
        (t, self.shape.curve.point(t).distance(point))
    }

    /// Like [`Self::project`], but quick to tell that `point` is further away than `reach`.
    #[doc(hidden)]
    pub fn project_within(&self, point: DVec3, reach: f64) -> Option<(f64, f64)> {
        if self.bounds().distance(point) > reach {
            return None;
        }
        let possible = match self.shape.curve {
            Curve::Line { .. } => true,
            // The whole circle is no further than the arc, and its distance takes no angle. The slack is for rounding.
            Curve::Circle { frame, radius } => frame.meridian(point).distance(radius * DVec2::X) <= 2.0 * reach,
            _ => self.chords().iter().any(|chord| chord.nearest(point).1 - chord.sag <= reach),
        };
        possible.then(|| self.project(point)).filter(|(_, distance)| *distance <= reach)
    }

    /// Whether [`Self::project_within`] would find anything.
    #[doc(hidden)]
    pub fn is_within(&self, point: DVec3, reach: f64) -> bool {
        let bounds = self.bounds();
        let furthest = (point - bounds.min).abs().max((point - bounds.max).abs());
        furthest.length_squared() <= reach * reach || self.project_within(point, reach).is_some()
    }
}

/// One use of an edge by a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coedge {
    /// The edge.
    pub edge: EdgeId,
    /// Whether the loop runs against it.
    pub reversed: bool,
}

impl Coedge {
    /// The same edge, run the other way.
    pub fn opposite(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }

    /// The vertex that it leaves.
    pub fn start(self, edges: &[Edge]) -> VertexId {
        edges[self.edge].vertices[usize::from(self.reversed)]
    }

    /// The vertex that it reaches.
    pub fn end(self, edges: &[Edge]) -> VertexId {
        self.opposite().start(edges)
    }
}

/// A closed chain of coedges. Seen from outside the solid, its face is on the left.
pub type Loop = Vec<Coedge>;

/// A connected piece of a surface.
#[derive(Clone, Debug)]
pub struct Face {
    shape: Arc<FaceShape>,
    reversed: bool,
    loops: Arc<[Loop]>,
    /// The number by which its source knows it, such as a STEP entity's, for messages.
    pub tag: Option<u64>,
    /// Its name and colour. With no colour it shows that of its solid.
    pub label: Label,
}

/// What a face shares with its copies in other bodies.
#[derive(Debug)]
struct FaceShape {
    surface: Surface,
    domain: OnceLock<Box<Domain>>,
    contour: OnceLock<Option<Box<Contour>>>,
    bounds: OnceLock<Bounds>,
}

impl FaceShape {
    fn new(surface: Surface, domain: Option<Domain>) -> Self {
        let domain = domain.map_or_else(OnceLock::new, |domain| Box::new(domain).into());
        Self { surface, domain, contour: OnceLock::new(), bounds: OnceLock::new() }
    }
}

impl Face {
    /// The piece of `surface` left of `loops`, in any order. If `reversed`, the surface's normal points inwards.
    pub fn new(surface: Surface, reversed: bool, loops: Vec<Loop>) -> Self {
        let shape = Arc::new(FaceShape::new(surface, None));
        Self { shape, reversed, loops: loops.into(), tag: None, label: Label::new() }
    }

    /// The same face with the tag and the label of `original`, which it replaces.
    #[must_use]
    #[doc(hidden)]
    pub fn replacing(self, original: &Self) -> Self {
        Self { tag: original.tag, label: original.label.clone(), ..self }
    }

    /// Another piece of the same surface, facing the same way. Its `domain`, if given, must be made from `loops`.
    #[doc(hidden)]
    pub fn with_loops(&self, loops: Vec<Loop>, domain: Option<Domain>) -> Self {
        let shape = Arc::new(FaceShape::new(self.surface().clone(), domain));
        Self { shape, reversed: self.reversed, loops: loops.into(), tag: self.tag, label: self.label.clone() }
    }

    /// Like [`Self::with_loops`], keeping the outline of each loop that is in its old place and unchanged.
    #[doc(hidden)]
    pub fn with_edited_loops(&self, loops: Vec<Loop>, edges: &[Edge]) -> Self {
        let needs_domain = |_: &_| loops.len() > 1 && self.contour_of(&loops, edges).is_none();
        let domain = self.shape.domain.get().filter(needs_domain).map(|old| {
            let outline = |(place, chain): (usize, &Loop)| match self.loops.get(place) == Some(chain) {
                true => old.outlines()[place].clone(),
                false => Outline::of(self.surface(), self.reversed, chain, edges),
            };
            let tolerance = loops.iter().flatten().map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
            Domain::new(self.surface(), loops.iter().enumerate().map(outline).collect(), tolerance)
        });
        self.with_loops(loops, domain)
    }

    /// The surface.
    pub fn surface(&self) -> &Surface {
        &self.shape.surface
    }

    /// Whether the surface's normal points into the solid.
    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    /// The loops, in no particular order.
    pub fn loops(&self) -> &[Loop] {
        &self.loops
    }

    /// The coedges of all loops.
    pub fn coedges(&self) -> impl Iterator<Item = Coedge> + '_ {
        self.loops.iter().flatten().copied()
    }

    /// The unit normal at `uv` that points out of the solid.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        if self.reversed { -self.shape.surface.normal(uv) } else { self.shape.surface.normal(uv) }
    }

    /// The region that it covers in the surface's parameters, made once from the `edges` of its body.
    #[doc(hidden)]
    pub fn domain(&self, edges: &[Edge]) -> &Domain {
        self.shape.domain.get_or_init(|| Box::new(Domain::of(self.surface(), self.reversed, &self.loops, edges)))
    }

    /// A box around it, as tight as can be had cheaply.
    pub fn bounds(&self, edges: &[Edge]) -> Bounds {
        *self.shape.bounds.get_or_init(|| self.find_bounds(edges))
    }

    fn find_bounds(&self, edges: &[Edge]) -> Bounds {
        let rim = || self.coedges().fold(Bounds::EMPTY, |all, coedge| all.union(edges[coedge.edge].bounds()));
        match &self.shape.surface {
            // Each point of these lies on a straight line between two points of the boundary.
            Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Extrusion { .. } => rim(),
            Surface::Cone { frame, .. } if self.uv_box(edges)[1].start <= 0.0 => rim().including(frame.origin),
            Surface::Cone { .. } => rim(),
            Surface::Sphere { frame, radius } if self.loops.is_empty() => Bounds::around(frame.origin, *radius),
            Surface::Nurbs(spline) => Bounds::of(spline.homogeneous_points().iter().map(|p| p.truncate() / p.w)),
            // Along each axis, it peaks on its boundary or where the whole sphere does.
            surface @ Surface::Sphere { frame, radius } => {
                let peaks =
                    DVec3::AXES.into_iter().flat_map(|axis| [*radius, -radius].map(|far| frame.origin + far * axis));
                peaks.filter(|&peak| self.domain(edges).contains(surface.project(peak))).fold(rim(), Bounds::including)
            }
            surface => Bounds::of(surface.net(self.domain(edges).uv_box()).points),
        }
    }

    /// The same face seen from the other side.
    pub fn flipped(mut self) -> Self {
        self.reversed = !self.reversed;
        for chain in Arc::make_mut(&mut self.loops) {
            chain.reverse();
            chain.iter_mut().for_each(|coedge| *coedge = coedge.opposite());
        }
        self
    }

    /// The same face, for a list in which its edges have other places.
    #[doc(hidden)]
    pub fn renumbered(mut self, mut place: impl FnMut(EdgeId) -> EdgeId) -> Self {
        // The loops stay shared with the original if nothing moves.
        let moves = |(position, coedge): (usize, Coedge)| {
            Some((position, place(coedge.edge))).filter(|&(_, new)| new != coedge.edge)
        };
        let first = self.coedges().enumerate().find_map(moves);
        if let Some((position, new)) = first {
            let mut edges =
                Arc::make_mut(&mut self.loops).iter_mut().flatten().skip(position).map(|coedge| &mut coedge.edge);
            edges.next().into_iter().for_each(|edge| *edge = new);
            edges.for_each(|edge| *edge = place(*edge));
        }
        self
    }

    /// The coedge that the trim at `position` of outline `outline` follows, in the direction of its loop.
    #[doc(hidden)]
    pub fn coedge_of(&self, outline: usize, position: usize) -> Coedge {
        let chain = &self.loops[outline];
        chain[if self.reversed { chain.len() - 1 - position } else { position }]
    }
}

/// A closed, connected set of faces.
pub type Shell = Vec<FaceId>;

/// A connected volume.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solid {
    /// The outer shell, then those of its voids, whose normals point into them.
    pub shells: Vec<Shell>,
    /// Its name and colour.
    pub label: Label,
}

impl Solid {
    /// The solid within the first shell and outside the others.
    pub fn new(shells: Vec<Shell>) -> Self {
        Self { shells, label: Label::new() }
    }
}
