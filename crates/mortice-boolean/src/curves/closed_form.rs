//! Cuts the lines and conics of a closed form at the endpoints, and keeps the pieces that are in both faces.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Interval};
use mortice_ssi::{ClosedForm, Role};
use smallvec::SmallVec;

use super::{FacePair, NewEdge, PairIntersection};
use crate::margins::{DRIFT_FACTOR, PAIR_FACTOR};
use crate::model::EdgeKind;
use crate::query::sample::ODD_FRACTION;

/// An endpoint with no known role may be where curves cross, so it cuts every curve up to this many times as far from
/// it as the nearest. The ratio is empirical: at one, such ties would be split by rounding.
const RIVAL_RATIO: f64 = 2.0;

/// A piece shorter than this share of the tolerance lies between two cuts at one place. A longer one is kept for the
/// repairs to judge, since dropping it could open a loop.
const NULL_PIECE: f64 = 0.01;

/// An endpoint or a new point, on a curve.
#[derive(Clone, Copy)]
struct CurveCut {
    t: f64,
    /// Nothing at a point outside the faces, where the curves cross and change their sense.
    end: Option<usize>,
    role: Role,
}

type Cuts = SmallVec<[CurveCut; 4]>;

impl FacePair<'_> {
    /// Adds the pieces of the curves of `form` that are in both faces.
    pub(super) fn cut_closed_form(&self, form: ClosedForm, result: &mut PairIntersection) {
        let crossing = form.crossing.iter().map(|curve| (curve, EdgeKind::Crossing));
        let curves: SmallVec<[_; 2]> =
            crossing.chain(form.tangent.iter().map(|curve| (curve, EdgeKind::Tangent))).collect();
        if curves.is_empty() {
            return;
        }
        // Each place where curves must be cut, with how far from them it may be.
        let mut places: SmallVec<[(DVec3, Role, f64); 4]> = SmallVec::new();
        for (endpoint, &vertex) in self.endpoints.iter().zip(&self.vertices) {
            let local_tolerance =
                self.model.vertex_tolerance(vertex).max(self.gap_at(endpoint.point, endpoint.uv)) + self.tolerance;
            // An error across the surfaces moves their curve sideways by that error over the sine between them.
            let floor = if endpoint.role == Role::Unknown { self.touching_sine() } else { 0.0 };
            let sine = self.crossing_direction(endpoint.uv).length().max(floor);
            places.push((endpoint.point, endpoint.role, DRIFT_FACTOR * local_tolerance / sine));
        }
        // Where curves cross, each changes its sense, so it must be cut there even outside the faces.
        let mut barriers = Vec::new();
        for &point in &form.points {
            if places.iter().any(|&(place, _, radius)| place.distance(point) <= radius) {
                continue;
            }
            if self.is_open(point) { &mut result.points } else { &mut barriers }.push(point);
        }
        let ends = places.len() + result.points.len();
        places.extend(
            result.points.iter().chain(&barriers).map(|&point| (point, Role::Unknown, DRIFT_FACTOR * self.tolerance)),
        );
        let mut cuts: SmallVec<[Cuts; 2]> = curves.iter().map(|_| Cuts::new()).collect();
        for (end, &(point, role, radius)) in places.iter().enumerate() {
            let feet: SmallVec<[(f64, f64); 2]> = curves.iter().map(|(curve, _)| foot(curve, point)).collect();
            let nearest = feet.iter().map(|foot| foot.1).fold(f64::INFINITY, f64::min);
            let slack =
                if role == Role::Unknown { RIVAL_RATIO * nearest + DRIFT_FACTOR * self.tolerance } else { nearest };
            for (cuts, (t, distance)) in cuts.iter_mut().zip(feet) {
                cuts.extend((distance <= radius.min(slack)).then_some(CurveCut {
                    t,
                    end: (end < ends).then_some(end),
                    role,
                }));
            }
        }
        for ((curve, kind), cuts) in curves.into_iter().zip(cuts) {
            self.keep_pieces(curve, kind, cuts, result);
        }
    }

    fn is_open(&self, point: DVec3) -> bool {
        let on_both = || self.gap_at(point, [DVec2::ZERO; 2]) <= DRIFT_FACTOR * self.tolerance;
        let analytic = self.surfaces().iter().all(|surface| surface.is_analytic());
        self.region.contains(point)
            && (!analytic || on_both())
            && self.is_open_at(point, self.surfaces().map(|surface| surface.project(point)))
    }

    fn keep_pieces(&self, curve: &Curve, kind: EdgeKind, mut cuts: Cuts, result: &mut PairIntersection) {
        cuts.sort_by(|a, b| a.t.total_cmp(&b.t));
        if let Some(period) = curve.period() {
            if cuts.is_empty() {
                if !self.is_open(curve.point(ODD_FRACTION)) {
                    return;
                }
                cuts.push(CurveCut {
                    t: 0.0,
                    end: Some(self.endpoints.len() + result.points.len()),
                    role: Role::Unknown,
                });
                result.points.push(curve.point(0.0));
            }
            cuts.push(CurveCut { t: cuts[0].t + period, ..cuts[0] });
        }
        for ends in cuts.windows(2) {
            let range = Interval::new(ends[0].t, ends[1].t);
            let middle = curve.jet(range.at(ODD_FRACTION));
            if range.length() * middle.first.length() <= NULL_PIECE * self.model.tolerance() {
                continue;
            }
            let uv = self.surfaces().map(|surface| surface.project(middle.point));
            let forward = kind == EdgeKind::Tangent || self.crossing_direction(uv).dot(middle.first) > 0.0;
            let (from, to) = if forward { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            let (Some(start), Some(end)) = (from.end, to.end) else { continue };
            // Known roles decide, so that neighbouring faces agree. Only failing those is a point tested.
            let wanted = match (from.role, to.role) {
                (Role::Start, Role::End) => true,
                (Role::End, _) | (_, Role::Start) => false,
                _ => self.is_open(middle.point),
            };
            if wanted {
                let (curve, range) = if forward {
                    (curve.clone(), range)
                } else {
                    (curve.reversed(), Interval::new(-range.end, -range.start))
                };
                let gap = [range.start, range.middle(), range.end]
                    .map(|t| self.gap_at(curve.point(t), uv))
                    .into_iter()
                    .fold(0.0, f64::max);
                // The form holds to the tolerance on each surface, so its curves claim no wider gap than that.
                result.edges.push(NewEdge {
                    curve,
                    range,
                    ends: [start, end],
                    gap: gap.min(PAIR_FACTOR * self.tolerance),
                    kind,
                });
            }
        }
    }
}

/// The parameter of the foot of `point` on a line or conic, and the distance to it.
fn foot(curve: &Curve, point: DVec3) -> (f64, f64) {
    let t = match *curve {
        // Only a foot that is close counts, and that is beside the point's own angle.
        Curve::Ellipse { frame, a, b } => {
            let angle = (frame.local(point).truncate() / DVec2::new(a, b)).to_angle();
            curve.domain().wrap(curve.project_near(point, angle, Interval::ALL))
        }
        _ => curve.project(point, curve.domain()),
    };
    (t, curve.point(t).distance(point))
}
