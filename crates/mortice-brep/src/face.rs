//! Faces, and what each remembers of its region.

mod region;

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Surface};
pub use region::Border;

use crate::id::id;
use crate::{Coedge, Contour, Domain, Edge, EdgeId, Label, Loop, TrimLoop};

id!(FaceId, Face);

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
    pub fn replacing(self, original: &Self) -> Self {
        Self { tag: original.tag, label: original.label.clone(), ..self }
    }

    /// Another piece of the same surface, facing the same way and with the same tag and label.
    ///
    /// Pass a `domain` only to spare making it again. It must be what [`Domain::of`] gives for these `loops`.
    #[must_use]
    pub fn with_loops(&self, loops: Vec<Loop>, domain: Option<Domain>) -> Self {
        let shape = Arc::new(FaceShape::new(self.surface().clone(), domain));
        Self { shape, reversed: self.reversed, loops: loops.into(), tag: self.tag, label: self.label.clone() }
    }

    /// Like [`Self::with_loops`], reusing the image in uv of each loop that is in its old place and unchanged.
    ///
    /// `edges` must hold the edges of those loops in their old places.
    #[must_use]
    pub fn with_edited_loops(&self, loops: Vec<Loop>, edges: &[Edge]) -> Self {
        let needs_domain = |_: &_| loops.len() > 1 && self.contour_of(&loops, edges).is_none();
        let domain = self.shape.domain.get().filter(needs_domain).map(|old| {
            let trim_loop = |(place, chain): (usize, &Loop)| match self.loops.get(place) == Some(chain) {
                true => old.trim_loops()[place].clone(),
                false => TrimLoop::of(self.surface(), self.reversed, chain, edges),
            };
            let tolerance = loops.iter().flatten().map(|coedge| edges[coedge.edge].tolerance).fold(0.0, f64::max);
            Domain::new(self.surface(), loops.iter().enumerate().map(trim_loop).collect(), tolerance)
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
    ///
    /// To locate points, prefer [`Self::contains`], which needs no domain on a plain face.
    pub fn domain(&self, edges: &[Edge]) -> &Domain {
        self.shape.domain.get_or_init(|| Box::new(Domain::of(self.surface(), self.reversed, &self.loops, edges)))
    }

    /// A box around it, as tight as can be had cheaply.
    pub fn bounds(&self, edges: &[Edge]) -> Bounds {
        *self.shape.bounds.get_or_init(|| self.find_bounds(edges))
    }

    fn find_bounds(&self, edges: &[Edge]) -> Bounds {
        let boundary = || self.coedges().fold(Bounds::EMPTY, |all, coedge| all.union(edges[coedge.edge].bounds()));
        match &self.shape.surface {
            // Each point of these lies on a straight line between two points of the boundary.
            Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Extrusion { .. } => boundary(),
            Surface::Cone { frame, .. } if self.uv_box(edges)[1].start <= 0.0 => boundary().including(frame.origin),
            Surface::Cone { .. } => boundary(),
            Surface::Sphere { frame, radius } if self.loops.is_empty() => Bounds::around(frame.origin, *radius),
            Surface::Nurbs(spline) => Bounds::of(spline.homogeneous_points().iter().map(|p| p.truncate() / p.w)),
            // Along each axis, it peaks on its boundary or where the whole sphere does.
            surface @ Surface::Sphere { frame, radius } => {
                let peaks =
                    DVec3::AXES.into_iter().flat_map(|axis| [*radius, -radius].map(|far| frame.origin + far * axis));
                peaks
                    .filter(|&peak| self.domain(edges).contains(surface.project(peak)))
                    .fold(boundary(), Bounds::including)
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

    /// The same face, for a list in which its edges have other places. `place` is called once for each coedge, in
    /// order.
    #[must_use]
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

    /// The coedge of loop `index` that a trim with this [position](crate::Trim::position) follows.
    ///
    /// Trims run against the loop on a reversed face. The coedge is as the loop has it.
    pub fn coedge_of(&self, index: usize, position: usize) -> Coedge {
        let chain = &self.loops[index];
        chain[if self.reversed { chain.len() - 1 - position } else { position }]
    }

    /// How messages name this face, such as `face #412 (a cylinder)`: by its tag, or else by its `id`.
    pub fn describe(&self, id: FaceId) -> String {
        let kind = self.surface().name();
        let article = if kind.starts_with('e') { "an" } else { "a" };
        match self.tag {
            Some(tag) => format!("face #{tag} ({article} {kind})"),
            None => format!("face {} ({article} {kind})", id.0),
        }
    }
}
