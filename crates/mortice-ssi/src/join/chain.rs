//! Runs of pieces, end to end, that can still be evaluated exactly.

use glam::DVec3;
use mortice_geom::numeric::bracketed_root;
use mortice_geom::{Bounds, Interval};

use crate::findings::pair::CommonPoint;
use crate::findings::piece::{CurvePiece, Path};
use crate::findings::sampling::chord_slack;
use crate::result::ContactKind;

/// Two curves go on from each other if the cosine of the turn between their chords is over this. That is 37°: twice
/// what neighbouring chords of a smooth curve turn by.
const SMOOTH: f64 = 0.8;

/// The share of a link, each way, over which its tangent is taken: short beside its bend, and long beside its noise.
const TANGENT_STEP: f64 = 0.01;

/// The nearest place is found to this share of the radius that it is compared with.
const NEAR_PRECISION: f64 = 0.01;

/// The curve between two points of a chain.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    pub path: &'a dyn Path,
    pub ends: [f64; 2],
}

impl Link<'_> {
    /// The path's parameter at `fraction` of the way along.
    pub fn parameter(&self, fraction: f64) -> f64 {
        self.ends[0] + fraction * (self.ends[1] - self.ends[0])
    }
}

/// A place on a chain.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub link: usize,
    pub fraction: f64,
    pub common: CommonPoint,
}

/// A polyline with the true curve behind each of its chords.
pub(super) struct Chain<'a> {
    pub polyline: Vec<CommonPoint>,
    pub links: Vec<Link<'a>>,
    pub contact: ContactKind,
    /// Whether each end is a mere cut.
    pub loose: [bool; 2],
}

impl<'a> Chain<'a> {
    pub fn of(piece: &'a CurvePiece<'a>) -> Self {
        let links = piece.samples.windows(2).map(|pair| Link { path: &*piece.path, ends: [pair[0].0, pair[1].0] });
        let polyline = piece.samples.iter().map(|sample| sample.1).collect();
        Self { polyline, links: links.collect(), contact: piece.contact, loose: piece.loose }
    }

    pub fn end(&self, end: usize) -> &CommonPoint {
        &self.polyline[end * self.links.len()]
    }

    pub fn is_outline(&self) -> bool {
        self.links[0].path.is_outline()
    }

    pub fn length(&self) -> f64 {
        self.polyline.windows(2).map(|pair| pair[0].point.distance(pair[1].point)).sum()
    }

    /// The direction in which it leaves an end, seen from further away than the end is wide.
    pub fn heading(&self, end: usize) -> DVec3 {
        let (from, count) = (self.end(end), self.links.len());
        let onward = (1..=count).map(|step| self.polyline[if end == 0 { step } else { count - step }].point);
        let mut offset = DVec3::ZERO;
        for point in onward {
            offset = point - from.point;
            // Both points are uncertain by about the width.
            if offset.length() > 2.0 * from.width {
                break;
            }
        }
        offset.normalize_or_zero()
    }

    /// Whether `other`, from its end `other_end`, is the same curve going on from this one's `end`.
    pub fn goes_on_as(&self, end: usize, other: &Self, other_end: usize) -> bool {
        self.contact == other.contact && self.heading(end).dot(other.heading(other_end)) < -SMOOTH
    }

    pub fn reverse(&mut self) {
        self.polyline.reverse();
        self.links.reverse();
        self.links.iter_mut().for_each(|link| link.ends.reverse());
        self.loose.reverse();
    }

    /// Adds `next`, which starts where this one ends.
    pub fn append(&mut self, next: Self) {
        self.polyline.extend(&next.polyline[1..]);
        self.links.extend(next.links);
        self.loose[1] = next.loose[1];
    }

    /// Makes it end at `vertex`, which the tolerance cannot tell from its last point.
    pub fn run_to(&mut self, vertex: &CommonPoint) {
        let radius = self.end(1).point.distance(vertex.point) + self.end(1).width;
        while let [.., before, last] = self.polyline[..]
            && self.links.len() > 2
            && before.point.distance(vertex.point) <= radius
            && (vertex.point - before.point).dot(last.point - before.point) <= 0.0
        {
            self.polyline.pop();
            self.links.pop();
        }
        let (last, link) = (self.links.len(), self.links[self.links.len() - 1]);
        let (before, end) = (self.polyline[last - 1].point, self.polyline[last]);
        let ahead = (vertex.point - end.point).dot((end.point - before).normalize_or_zero());
        // A vertex well ahead gets a chord of its own. Under a tenth of the last, that would be a sliver with no
        // direction.
        if ahead > end.width.max(0.1 * end.point.distance(before)) {
            self.links.push(Link { ends: [link.ends[1]; 2], ..link });
            self.polyline.push(*vertex);
        } else {
            self.polyline[last] = *vertex;
        }
    }

    /// Takes off the part after `place`.
    pub fn split_off(&mut self, place: &Place) -> Self {
        let t = self.links[place.link].parameter(place.fraction);
        let mut rest = Self {
            polyline: self.polyline[place.link..].to_vec(),
            links: self.links[place.link..].to_vec(),
            contact: self.contact,
            loose: [true, self.loose[1]],
        };
        (rest.polyline[0], rest.links[0].ends[0]) = (place.common, t);
        self.polyline.truncate(place.link + 1);
        self.polyline.push(place.common);
        self.links.truncate(place.link + 1);
        (self.links[place.link].ends[1], self.loose[1]) = (t, true);
        // A cut on a point leaves a link of no length.
        if place.fraction == 0.0 && self.links.len() > 1 {
            self.polyline.pop();
            self.links.pop();
        } else if place.fraction == 1.0 && rest.links.len() > 1 {
            rest.polyline.remove(0);
            rest.links.remove(0);
        }
        rest
    }

    pub fn place(&self, link: usize, fraction: f64) -> Place {
        let (from, to, curve) = (&self.polyline[link], &self.polyline[link + 1], &self.links[link]);
        let mut common = match fraction {
            0.0 => *from,
            1.0 => *to,
            _ => curve.path.at(curve.parameter(fraction), Some(from)),
        };
        common.width = common.width.max(from.width.min(to.width));
        Place { link, fraction, common }
    }

    pub fn tangent(&self, link: usize, fraction: f64) -> DVec3 {
        let [behind, ahead] =
            [-TANGENT_STEP, TANGENT_STEP].map(|step: f64| self.place(link, (fraction + step).clamp(0.0, 1.0)));
        (ahead.common.point - behind.common.point).normalize_or_zero()
    }

    /// The place that is about `share` of its length along.
    pub fn place_at(&self, share: f64) -> Place {
        let mut left = share * self.length();
        for (link, pair) in self.polyline.windows(2).enumerate() {
            let chord = pair[0].point.distance(pair[1].point);
            if left < chord {
                return self.place(link, left / chord);
            }
            left -= chord;
        }
        self.place(self.links.len() - 1, 1.0)
    }

    /// How far the true curve, with its width, may be from a chord.
    fn slack(&self, link: usize, deflection: f64) -> f64 {
        chord_slack(self.links[link].path, [&self.polyline[link], &self.polyline[link + 1]], deflection)
    }

    pub fn bounds(&self, link: usize, deflection: f64) -> Bounds {
        Bounds::of([link, link + 1].map(|end| self.polyline[end].point)).widened(self.slack(link, deflection))
    }

    /// The place on a link that is nearest to `point`, if the curve's width comes within `radius` of it.
    pub fn near(&self, link: usize, point: DVec3, radius: f64, deflection: f64) -> Option<Place> {
        let [from, to] = [link, link + 1].map(|end| self.polyline[end].point);
        let direction = (to - from).normalize_or_zero();
        let values = [from, to].map(|end| (end - point).dot(direction));
        let on_chord = from + direction * (-values[0]).clamp(0.0, from.distance(to));
        if on_chord.distance(point) > radius + self.slack(link, deflection) {
            return None;
        }
        let mut place = self.place(link, if values[0] >= 0.0 { 0.0 } else { 1.0 });
        if values[0] < 0.0 && values[1] > 0.0 {
            bracketed_root(Interval::new(0.0, 1.0), values, NEAR_PRECISION * radius, |fraction| {
                place = self.place(link, fraction);
                (place.common.point - point).dot(direction)
            });
        }
        (place.common.point.distance(point) <= radius + place.common.width).then_some(place)
    }
}
