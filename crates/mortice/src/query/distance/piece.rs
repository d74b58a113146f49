//! A part of a feature within the convex hull of control points, which is halved only where it is looked at.

use std::cell::OnceCell;
use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use glam::{DVec2, DVec3};
use mortice_brep::Edge;
use mortice_geom::{Bounds, Chord, Enclosure, NormalCone, UvBox};

use super::feature::{Feature, widened};
use super::separation;

/// The normals of a free-form piece are bounded this share beyond it, and so on both sides of a crease along its side.
const CREASE_MARGIN: f64 = 1e-3;

/// A chord is halved until it sags by less than this share of the piece that it is tested against.
const CHORD_SAG: f64 = 0.1;

/// A direction that no design favours, of just under unit length.
const GENERIC: DVec3 = DVec3::new(0.413_7, 0.571_9, 0.708_3);

pub(super) struct FeaturePiece<'a> {
    pub feature: Feature<'a>,
    pub uv_box: UvBox,
    /// Points whose convex hull holds it.
    pub hull: Vec<DVec3>,
    pub bounds: Bounds,
    /// Of a face.
    enclosure: Option<Box<Enclosure>>,
    /// The stretches of its face's edges that may pass through it. With none, it is all within the face.
    boundary: Vec<(&'a Edge, Chord)>,
    halves: OnceCell<Vec<Rc<Self>>>,
}

impl<'a> FeaturePiece<'a> {
    pub fn whole(feature: Feature<'a>) -> Self {
        let mut boundary = Vec::new();
        if let Feature::Face(face, edges) = feature {
            let own = face.coedges().map(|coedge| &edges[coedge.edge]);
            boundary.extend(own.flat_map(|edge| edge.chords().iter().map(move |&chord| (edge, chord))));
        }
        Self { boundary, ..Self::untrimmed(feature, feature.uv_box()) }
    }

    fn untrimmed(feature: Feature<'a>, uv_box: UvBox) -> Self {
        let hull = match feature {
            Feature::Pole(point) => vec![point],
            Feature::Edge(edge) => edge.curve().hull(uv_box[0]),
            Feature::Face(face, _) => face.surface().net(uv_box).points,
        };
        let enclosure = feature.surface().map(|surface| {
            let margin = if surface.is_analytic() { 0.0 } else { CREASE_MARGIN };
            Box::new(surface.enclose(widened(surface, uv_box, margin)))
        });
        let bounds = Bounds::of(hull.iter().copied());
        Self { feature, uv_box, hull, bounds, enclosure, boundary: Vec::new(), halves: OnceCell::new() }
    }

    pub fn size(&self) -> f64 {
        self.bounds.diagonal()
    }

    /// Whether the point at `uv`, within its uv box, is on its feature.
    pub fn contains(&self, uv: DVec2) -> bool {
        self.boundary.is_empty() || self.feature.contains(uv)
    }

    /// Those of its halves that are not outside its face. Lengths under `slack` do not matter.
    pub fn halves(&self, slack: f64) -> &[Rc<Self>] {
        self.halves.get_or_init(|| {
            let axis = self.enclosure.as_ref().map_or(0, |own| usize::from(own.lengths[1] > own.lengths[0]));
            let halves =
                self.uv_box[axis].parts(2).map(|half| Self::untrimmed(self.feature, self.uv_box.with(axis, half)));
            halves.filter_map(|half| half.trimmed(&self.boundary, slack)).map(Rc::new).collect()
        })
    }

    /// Takes what concerns it of its parent's `boundary`. If nothing does, its middle says where all of it is.
    fn trimmed(mut self, boundary: &[(&'a Edge, Chord)], slack: f64) -> Option<Self> {
        let (Some(enclosure), false) = (&self.enclosure, boundary.is_empty()) else { return Some(self) };
        let (size, mut pending) = (self.size(), boundary.to_vec());
        while let Some((edge, chord)) = pending.pop() {
            // Nothing says more closely where the face ends, so a piece that is no larger goes by its middle.
            let margin = edge.tolerance + slack;
            if size <= margin || enclosure.clip(chord.ends[0], chord.ends[1], chord.sag + margin).is_none() {
                continue;
            }
            if chord.sag > CHORD_SAG * size {
                pending.extend(chord.range.parts(2).map(|half| (edge, edge.curve().chord(half))));
            } else {
                self.boundary.push((edge, chord));
            }
        }
        (!self.boundary.is_empty() || self.feature.contains(self.uv_box.middle())).then_some(self)
    }

    /// Whether it is of a face, and none of its normals meets `other` within `limit`.
    pub fn normals_miss(&self, other: &Self, limit: f64) -> bool {
        let Some((enclosure, NormalCone { axis, angle, .. })) = self.enclosure.as_ref().zip(self.normals()) else {
            return false;
        };
        let apart = |direction: DVec3| separation(&self.hull, &other.hull, direction);
        let height = -apart(axis).min(apart(-axis));
        let spread = (height * angle.tan()).min(limit * angle.sin());
        let sideways = |direction: DVec3| axis.cross(direction).cross(axis).try_normalize();
        let (x, y, towards) = (enclosure.frame.x, enclosure.frame.y, other.bounds.centre() - self.bounds.centre());
        // The second pass squares a direction that was along the axis but for rounding.
        let directions = [towards, x, -x, y, -y].into_iter().filter_map(|direction| sideways(sideways(direction)?));
        directions.into_iter().any(|direction| apart(direction) > spread)
    }

    /// Whether both are of faces, whose normals are nowhere parallel.
    ///
    /// Pieces that `may_cross` must also have no highest point on their intersection, in one fixed direction. Faces
    /// that cross have such a point on an edge or in some other pair of pieces, and to find that one is enough.
    pub fn is_oblique_to(&self, other: &Self, may_cross: bool) -> bool {
        let Some((own, other)) = self.normals().zip(other.normals()) else { return false };
        let tangent = own.axis.cross(other.axis);
        // Turning a unit vector by an angle moves a cross product with another by less than that.
        (if may_cross { tangent.dot(GENERIC).abs() } else { tangent.length() }) > own.angle + other.angle
    }

    fn normals(&self) -> Option<NormalCone> {
        /// A cone is widened by this angle, for the rounding of the control points that it is found from.
        const ROUNDING: f64 = 1e-7;
        let mut cone = self.enclosure.as_ref()?.normals;
        cone.angle += ROUNDING;
        (cone.angle < FRAC_PI_2).then_some(cone)
    }
}
