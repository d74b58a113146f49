//! Cuts the lines and conics of a closed form at the stops, and keeps the pieces that are in both faces.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Interval};
use mortice_ssi::{ClosedForm, Role};
use smallvec::SmallVec;

use super::{Arc, Meeting, Pair};
use crate::model::EdgeKind;
use crate::sample::ODD_FRACTION;

/// A stop or a new point, on a curve.
#[derive(Clone, Copy)]
struct Cut {
    t: f64,
    /// Nothing at a point outside the faces, where the curves cross and change their sense.
    end: Option<usize>,
    role: Role,
}

type Cuts = SmallVec<[Cut; 4]>;

impl Pair<'_> {
    pub(super) fn cut_closed_form(&self, form: ClosedForm, meeting: &mut Meeting) {
        let crossing = form.crossing.iter().map(|curve| (curve, EdgeKind::Crossing));
        let curves: SmallVec<[_; 2]> =
            crossing.chain(form.tangent.iter().map(|curve| (curve, EdgeKind::Tangent))).collect();
        if curves.is_empty() {
            return;
        }
        // Each place where curves must be cut, with how far from them it may be.
        let mut places: SmallVec<[(DVec3, Role, f64); 4]> = SmallVec::new();
        for (stop, vertex) in self.stops.iter().zip(&self.vertices) {
            let reach = self.model.vertex_reach[vertex.index()].max(self.gap_at(stop.point, stop.uv)) + self.tolerance;
            let floor = if stop.role == Role::Unknown { self.blur_sine() } else { 0.0 };
            places.push((stop.point, stop.role, 3.0 * reach / self.crossing_direction(stop.uv).length().max(floor)));
        }
        let mut barriers = Vec::new();
        for &point in &form.points {
            if places.iter().any(|&(place, _, reach)| place.distance(point) <= reach) {
                continue;
            }
            if self.is_open(point) { &mut meeting.points } else { &mut barriers }.push(point);
        }
        let ends = places.len() + meeting.points.len();
        places
            .extend(meeting.points.iter().chain(&barriers).map(|&point| (point, Role::Unknown, 3.0 * self.tolerance)));
        let mut cuts: SmallVec<[Cuts; 2]> = curves.iter().map(|_| Cuts::new()).collect();
        for (end, &(point, role, reach)) in places.iter().enumerate() {
            let foot = |(curve, _): &(&Curve, EdgeKind)| {
                let t = match **curve {
                    // Only a foot that is close counts, and that is beside the point's own angle.
                    Curve::Ellipse { frame, a, b } => {
                        let angle = (frame.local(point).truncate() / DVec2::new(a, b)).to_angle();
                        curve.domain().wrap(curve.project_near(point, angle, Interval::ALL))
                    }
                    _ => curve.project(point, curve.domain()),
                };
                (t, curve.point(t).distance(point))
            };
            let feet: SmallVec<[(f64, f64); 2]> = curves.iter().map(foot).collect();
            let nearest = feet.iter().map(|foot| foot.1).fold(f64::INFINITY, f64::min);
            let slack = if role == Role::Unknown { 2.0 * nearest + 3.0 * self.tolerance } else { nearest };
            for (cuts, (t, distance)) in cuts.iter_mut().zip(feet) {
                cuts.extend((distance <= reach.min(slack)).then_some(Cut {
                    t,
                    end: (end < ends).then_some(end),
                    role,
                }));
            }
        }
        for ((curve, kind), cuts) in curves.into_iter().zip(cuts) {
            self.keep_pieces(curve, kind, cuts, meeting);
        }
    }

    fn is_open(&self, point: DVec3) -> bool {
        let on_both = || self.gap_at(point, [DVec2::ZERO; 2]) <= 3.0 * self.tolerance;
        let analytic = self.surfaces().iter().all(|surface| surface.is_analytic());
        self.region.contains(point)
            && (!analytic || on_both())
            && self.is_open_at(point, self.surfaces().map(|surface| surface.project(point)))
    }

    fn keep_pieces(&self, curve: &Curve, kind: EdgeKind, mut cuts: Cuts, meeting: &mut Meeting) {
        cuts.sort_by(|a, b| a.t.total_cmp(&b.t));
        if let Some(period) = curve.period() {
            if cuts.is_empty() {
                if !self.is_open(curve.point(ODD_FRACTION)) {
                    return;
                }
                cuts.push(Cut { t: 0.0, end: Some(self.stops.len() + meeting.points.len()), role: Role::Unknown });
                meeting.points.push(curve.point(0.0));
            }
            cuts.push(Cut { t: cuts[0].t + period, ..cuts[0] });
        }
        for ends in cuts.windows(2) {
            let range = Interval::new(ends[0].t, ends[1].t);
            let middle = curve.jet(range.at(ODD_FRACTION));
            if range.length() * middle.first.length() <= 0.01 * self.model.tolerance() {
                continue;
            }
            let uv = self.surfaces().map(|surface| surface.project(middle.point));
            let forward = kind == EdgeKind::Tangent || self.crossing_direction(uv).dot(middle.first) > 0.0;
            let (from, to) = if forward { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            let (Some(start), Some(end)) = (from.end, to.end) else { continue };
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
                meeting.arcs.push(Arc { curve, range, ends: [start, end], gap: gap.min(2.0 * self.tolerance), kind });
            }
        }
    }
}
