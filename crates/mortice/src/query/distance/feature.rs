//! The parts of a boundary on which a nearest point can lie, each as a map from two parameters.

use glam::{DVec2, DVec3};
use mortice_brep::{Body, Edge, Face};
use mortice_geom::{Bounds, Interval, Surface, UvBox};

/// A face's uv box is widened by this share of itself, since it may come from polylines.
const BOX_MARGIN: f64 = 0.01;

/// A face is asked whether it holds a pole at this share of the way from there to the middle of its uv box.
const BESIDE_POLE: f64 = 1e-9;

/// The range of a parameter that a feature does not have.
const UNUSED: Interval = Interval::new(0.0, 0.0);

#[derive(Clone, Copy)]
pub(super) enum Feature<'a> {
    /// A point of a face at which it may have no normal, such as an apex.
    Pole(DVec3),
    /// With its ends, so vertices need no features of their own.
    Edge(&'a Edge),
    /// With the edges of its body.
    Face(&'a Face, &'a [Edge]),
}

/// A point of a feature with its derivatives.
pub(super) struct Jet {
    pub point: DVec3,
    pub first: [DVec3; 2],
    /// By uu, uv and vv.
    pub second: [DVec3; 3],
}

impl<'a> Feature<'a> {
    pub fn all(body: &'a Body) -> Vec<Self> {
        let poles = body.faces().iter().flat_map(|face| {
            let holds = move |pole: &mortice_geom::Pole| {
                let mut uv = face.uv_box(body.edges()).middle();
                uv[pole.axis] = pole.value + BESIDE_POLE * (uv[pole.axis] - pole.value);
                face.contains(body.edges(), uv)
            };
            face.surface().poles().into_iter().filter(holds).map(|pole| Self::Pole(pole.point))
        });
        let faces = body.faces().iter().map(|face| Self::Face(face, body.edges()));
        poles.chain(body.edges().iter().map(Self::Edge)).chain(faces).collect()
    }

    pub fn surface(&self) -> Option<&'a Surface> {
        if let Self::Face(face, _) = self { Some(face.surface()) } else { None }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Pole(point) => Bounds::of([*point]),
            Self::Edge(edge) => edge.bounds(),
            Self::Face(face, edges) => face.bounds(edges),
        }
    }

    /// A box around its parameters.
    pub fn uv_box(&self) -> UvBox {
        match self {
            Self::Pole(_) => UvBox([UNUSED; 2]),
            Self::Edge(edge) => UvBox([edge.range(), UNUSED]),
            Self::Face(face, edges) => widened(face.surface(), face.uv_box(edges), BOX_MARGIN),
        }
    }

    /// Whether it holds the point at parameters that are within its uv box.
    pub fn contains(&self, uv: DVec2) -> bool {
        if let Self::Face(face, edges) = self { face.contains(edges, uv) } else { true }
    }

    pub fn any_point(&self) -> DVec3 {
        match self {
            Self::Pole(point) => *point,
            Self::Edge(edge) => edge.point_at(0.0),
            Self::Face(face, edges) => match face.coedges().next() {
                Some(coedge) => edges[coedge.edge].point_at(0.0),
                None => face.surface().point(face.uv_box(edges).middle()),
            },
        }
    }

    pub fn jet(&self, uv: DVec2) -> Jet {
        const NONE: DVec3 = DVec3::ZERO;
        match self {
            Self::Pole(point) => Jet { point: *point, first: [NONE; 2], second: [NONE; 3] },
            Self::Edge(edge) => {
                let jet = edge.curve().jet(uv.x);
                Jet { point: jet.point, first: [jet.first, NONE], second: [jet.second, NONE, NONE] }
            }
            Self::Face(face, _) => {
                let jet = face.surface().jet(uv);
                Jet { point: jet.point, first: [jet.du, jet.dv], second: [jet.duu, jet.duv, jet.dvv] }
            }
        }
    }
}

/// A uv box that is larger by this `share` on each side, within the surface's domain and one period.
pub(super) fn widened(surface: &Surface, uv_box: UvBox, share: f64) -> UvBox {
    UvBox([0, 1].map(|axis| {
        let (range, margin) = (uv_box[axis], share * uv_box[axis].length());
        match surface.periods()[axis] {
            Some(period) => range.widened(margin.min(0.5 * (period - range.length())).max(0.0)),
            None => range.widened(margin).intersection(surface.domain()[axis]),
        }
    }))
}
