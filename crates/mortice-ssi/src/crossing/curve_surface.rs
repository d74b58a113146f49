//! Where a curve crosses, touches or runs along a surface.
//!
//! The curve is cut into nearly straight pieces, and a spline surface into flat cells, on which the signed distance is
//! scanned. The contacts come in order along the curve, and their spans do not overlap.

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Cell, Chord, Curve, Interval, Surface};
use smallvec::SmallVec;

use super::scan::{Sample, Scan, Stretch};
use crate::cell_tree::CellTree;

/// Boxes are widened by this many tolerances, so that a scan starts outside the tolerance and sees a contact whole.
const SEARCH_MARGIN: f64 = 2.0;

/// A line that is cut to a box keeps this share more at each end, so that a root on the side is inside its range.
const OVERHANG: f64 = 0.02;

/// It bounds the work on a line that is far longer than the torus.
const MAX_TORUS_PARTS: f64 = 64.0;

/// A curved piece is halved until it is within this many widths of a cell, so that it lies mostly over that cell.
/// Empirical: less makes more scans, and more makes each harder.
const MAX_CHORD_WIDTHS: f64 = 3.0;

/// A thin cell counts as this share of its size wide, or a curve along it would be cut into slivers.
const LEAST_WIDTH: f64 = 0.1;

/// It bounds the pieces of one chord, at a cell that is tiny beside it.
const MAX_HALVINGS: u32 = 12;

/// A stretch of a curve that is within a tolerance of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The curve's parameters over the stretch: a mere sliver where it crosses steeply.
    pub span: Interval,
    /// Where in the span it crosses or comes nearest.
    pub t: f64,
    /// The surface's parameters there.
    pub uv: DVec2,
    /// The distance there. It exceeds the tolerance only where the curve passes beyond the border of a spline.
    pub distance: f64,
    /// The sine of the angle between curve and surface, positive if the curve heads to the normal's side.
    pub sine: f64,
}

/// The contacts of a curve, over the range of its `chords`, with a surface. Only those `within` a box are sure to be
/// found.
///
/// They come in order along the curve. The chords are from [`Curve::chords`] at [`Chord::SEARCH_ANGLE`]. `cell_tree`
/// gives the piece of `surface` to search, and is called only if that is not analytic.
///
/// ```
/// use mortice_ssi::geometry::{Bounds, Chord, Curve, Frame, Surface};
/// use mortice_ssi::{CellTree, DVec3, surface_contacts};
///
/// let ball = Surface::Sphere { frame: Frame::WORLD, radius: 5.0 };
/// let tree = CellTree::new(ball.clone(), ball.domain());
/// let (line, range) = Curve::segment(DVec3::new(0.0, 3.0, 0.0), DVec3::new(9.0, 3.0, 0.0));
/// let (chords, within) = (line.chords(range, Chord::SEARCH_ANGLE), Bounds::around(DVec3::ZERO, 5.0));
/// let found = surface_contacts(&line, &chords, &ball, || &tree, within, 1e-9);
/// assert!(found.len() == 1 && (found[0].t - 4.0).abs() < 1e-9 && (found[0].sine - 0.8).abs() < 1e-9);
/// ```
pub fn surface_contacts<'a>(
    curve: &Curve,
    chords: &[Chord],
    surface: &Surface,
    cell_tree: impl FnOnce() -> &'a CellTree,
    within: Bounds,
    tolerance: f64,
) -> Vec<Contact> {
    let mut search = Search { curve, surface, tolerance, found: SmallVec::new() };
    let within = within.widened(SEARCH_MARGIN * tolerance);
    let mut near = chords.iter().filter_map(|chord| clipped(curve, chord, within)).peekable();
    if surface.is_analytic() {
        near.for_each(|chord| search.against_analytic(&chord));
    } else if near.peek().is_some() {
        let root = cell_tree().root();
        near.for_each(|chord| search.against_cell(chord, root, 0));
    }
    search.through_poles(chords);
    search.contacts()
}

/// The chord if it may enter `within`, cut down to that part if it is straight.
fn clipped(curve: &Curve, chord: &Chord, within: Bounds) -> Option<Chord> {
    let part = within.widened(chord.sag).clip(chord.ends[0], chord.ends[1] - chord.ends[0], Interval::new(0.0, 1.0))?;
    Some(part_of(curve, chord, part))
}

fn part_of(curve: &Curve, chord: &Chord, fractions: Interval) -> Chord {
    if !matches!(curve, Curve::Line { .. }) {
        return *chord;
    }
    let fractions = fractions.widened(OVERHANG * fractions.length()).intersection(Interval::new(0.0, 1.0));
    curve.chord(Interval::new(chord.range.at(fractions.start), chord.range.at(fractions.end)))
}

struct Search<'a> {
    curve: &'a Curve,
    surface: &'a Surface,
    tolerance: f64,
    found: SmallVec<[(Stretch, DVec2); 4]>,
}

impl Search<'_> {
    fn against_analytic(&mut self, chord: &Chord) {
        let (curve, surface) = (self.curve, self.surface);
        let distance = |point: DVec3| surface.signed_distance(point).unwrap_or_default();
        let (start, end) = (distance(chord.ends[0]).0, distance(chord.ends[1]).0);
        let length = chord.ends[0].distance(chord.ends[1]);
        let dip = chord.sag + self.tolerance;
        let clear = match surface {
            Surface::Plane { .. } => start.abs().min(end.abs()) > dip,
            _ => (start + end).abs() > length + 2.0 * dip,
        };
        if clear && start * end > 0.0 {
            return;
        }
        // Only a torus can rise and fall twice under a nearly straight piece. A part is half its radius long at most.
        let parts = match surface {
            Surface::Torus { major, minor, .. } => {
                (2.0 * length / major.abs().max(*minor)).ceil().clamp(1.0, MAX_TORUS_PARTS)
            }
            _ => 1.0,
        };
        for range in chord.range.parts(parts as usize) {
            let stretches = Scan::run(range, self.tolerance, |t| {
                let jet = curve.jet(t);
                let (value, gradient) = distance(jet.point);
                Sample { t, value, slope: gradient.dot(jet.first), speed: jet.first.length() }
            });
            self.found.extend(stretches.into_iter().map(|stretch| (stretch, DVec2::ZERO)));
        }
    }

    /// The distance has a kink at an apex, which no scan resolves.
    fn through_poles(&mut self, chords: &[Chord]) {
        if let Surface::Sphere { .. } = self.surface {
            return;
        }
        for pole in self.surface.poles() {
            if chords.iter().all(|chord| chord.nearest(pole.point).1 > chord.sag + self.tolerance) {
                continue;
            }
            let t = self.curve.project_by_chords(pole.point, chords);
            let jet = self.curve.jet(t);
            if jet.point.distance(pole.point) <= self.tolerance
                && self.found.iter().all(|found| !found.0.span.contains(t))
            {
                let span = Interval::new(t, t).widened(self.tolerance / jet.first.length());
                self.found.push((Stretch { span, t, is_definite: true }, DVec2::splat(pole.value)));
            }
        }
    }

    fn against_cell(&mut self, chord: Chord, cell: &Cell, depth: u32) {
        let Some(part) = cell.enclosure.clip(chord.ends[0], chord.ends[1], chord.sag + SEARCH_MARGIN * self.tolerance)
        else {
            return;
        };
        let chord = part_of(self.curve, &chord, part);
        let half_extents = cell.enclosure.half_extents;
        let width = half_extents.x.min(half_extents.y).max(LEAST_WIDTH * cell.size());
        let too_long =
            chord.ends[0].distance(chord.ends[1]) > MAX_CHORD_WIDTHS * if cell.is_flat() { width } else { cell.size() };
        if too_long && depth < MAX_HALVINGS && !matches!(self.curve, Curve::Line { .. }) {
            chord.range.parts(2).for_each(|half| self.against_cell(self.curve.chord(half), cell, depth + 1));
        } else if !cell.is_flat() {
            cell.halves(self.surface).iter().for_each(|half| self.against_cell(chord, half, depth));
        } else {
            let mut uv = cell.uv_box.middle();
            let stretches = Scan::run(chord.range, self.tolerance, |t| {
                let (along, jet);
                along = self.curve.jet(t);
                (uv, jet) = self.surface.foot(along.point, cell.uv_box.clamp(uv));
                let normal =
                    jet.du.cross(jet.dv).try_normalize().filter(|normal| normal.dot(cell.enclosure.normals.axis) > 0.0);
                let normal = normal.unwrap_or_else(|| self.surface.normal(uv));
                Sample {
                    t,
                    value: normal.dot(along.point - jet.point),
                    slope: normal.dot(along.first),
                    speed: along.first.length(),
                }
            });
            self.found.extend(stretches.into_iter().map(|stretch| (stretch, cell.uv_box.middle())));
        }
    }

    /// Joins the stretches that overlap, as those from neighbouring cells and chords do.
    fn contacts(mut self) -> Vec<Contact> {
        self.found.sort_by(|a, b| a.0.span.start.total_cmp(&b.0.span.start));
        let mut contacts = SmallVec::<[(Contact, bool); 4]>::new();
        for &(Stretch { span, t, is_definite }, guess) in &self.found {
            let along = self.curve.jet(t);
            let (uv, jet) = self.surface.foot(along.point, guess);
            let sine = self.surface.normal(uv).dot(along.first.normalize_or_zero());
            let contact = Contact { span, t, uv, distance: jet.point.distance(along.point), sine };
            let rank =
                |contact: &Contact, definite: bool| (contact.distance > self.tolerance, !definite, contact.distance);
            match contacts.last_mut() {
                Some(last) if span.start <= last.0.span.end => {
                    let span = last.0.span.including(span.end);
                    if rank(&contact, is_definite) < rank(&last.0, last.1) {
                        *last = (contact, is_definite);
                    }
                    last.0.span = span;
                }
                _ => contacts.push((contact, is_definite)),
            }
        }
        contacts.into_iter().map(|(contact, _)| contact).collect()
    }
}
