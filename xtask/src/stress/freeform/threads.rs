//! Screw threads on a core of radius 1, as ridges and as grooves.

use std::f64::consts::TAU;

use fastrand::Rng;
use mortice::DVec2;
use mortice::brep::{Body, Coedge, Face};
use mortice::geometry::{Curve, Frame, Interval, Surface};

use super::bodies::{Operand, ShellBuilder};
use super::pair::{CLEARANCE, Overlap, Pair, Topology};
use super::quadrature::Estimate;
use super::random::Random;
use super::screw::Screw;

/// Degrees and points a turn, from a fit good to about 1e-3 to one good to about 1e-7.
const FITS: [(usize, u32); 5] = [(3, 16), (3, 24), (5, 16), (5, 24), (5, 48)];

/// The share of its depth by which a sunk base may be off, so that it stays clear of the core's surface.
const SUNK_FIT_SHARE: f64 = 0.2;

pub fn pair(rng: &mut Rng) -> Pair {
    let (pitch, turns) = (rng.between(0.2, 0.5), rng.between(1.2, 3.0));
    let (is_ridge, is_flush) = (rng.bool(), rng.u32(..3) == 0);
    // The profile's base is this far beyond the core's surface, and its tip on the other side.
    let depth = if is_flush { 0.0 } else { rng.log_between(CLEARANCE, 0.1) };
    let outward = if is_ridge { 1.0 } else { -1.0 };
    let (base, tip) = (1.0 - outward * depth, 1.0 + outward * pitch * rng.between(0.4, 0.7));
    let base_width = pitch * rng.between(0.6, 0.9);
    let tip_width = if rng.u32(..3) == 0 { 0.0 } else { pitch * rng.between(0.1, 0.3) };
    // Counter-clockwise in (r, z), starting along the base.
    let corners = [(base, base_width), (base, -base_width), (tip, -tip_width), (tip, tip_width)];
    let mut profile = corners.map(|(r, width)| DVec2::new(r, 0.5 * outward * width)).to_vec();
    profile.dedup();

    let mut fits = FITS[rng.usize(..3)..].iter().map(|&(degree, count)| Screw::new(turns, pitch, degree, count));
    let screw =
        fits.find(|screw| is_flush || screw.fit_error() < SUNK_FIT_SHARE * depth).expect("the last fit is that good");
    let (contact, body) = match (is_flush, rng.bool()) {
        (false, _) => ("sunk", thread(&screw, &screw, &profile, None)),
        (true, true) => {
            let cylinder = (Surface::Cylinder { frame: Frame::WORLD, radius: 1.0 }, is_ridge);
            ("flush-cylinder", thread(&screw, &screw, &profile, Some(cylinder)).with_measured_tolerances())
        }
        (true, false) => {
            let (degree, count) = FITS[FITS.len() - 1];
            let edges = Screw::new(turns, pitch, degree, count);
            ("flush-spline", thread(&screw, &edges, &profile, None).with_measured_tolerances())
        }
    };

    let runs_out = !is_flush && turns > 2.0 && rng.bool();
    let heights = Interval::new(0.0, turns * pitch).widened(if runs_out { -0.6 * pitch } else { pitch });
    // The moment about the axis of the profile between two radii. Simpson's rule is exact for it.
    let moment = |from: f64, to: f64| {
        let density = |r: f64| r * (base_width + (tip_width - base_width) * (r - base) / (tip - base));
        (to - from).abs() * (density(from) + 4.0 * density(from.midpoint(to)) + density(to)) / 6.0
    };
    let angle = if runs_out { TAU * heights.length() / pitch } else { screw.swept_angle() };
    let perimeter: f64 = (0..profile.len()).map(|i| profile[i].distance(profile[(i + 1) % profile.len()])).sum();
    let overlap = Estimate {
        value: angle * moment(1.0, if is_ridge { base } else { tip }),
        // No point of the boundary is further from the true thread than the fit's error at its radius.
        error: screw.fit_error() * base.max(tip).powi(2) * perimeter * angle,
    };
    let thread = Operand { body, volume: screw.swept_angle() * moment(base, tip) };
    let shells = [1, usize::from(!(is_flush && is_ridge)), 1, usize::from(!is_flush || is_ridge)];
    let variant = format!("{}-{contact}", if is_ridge { "ridge" } else { "groove" });
    let operands = [Operand::cylinder(1.0, heights), thread];
    Pair { topology: Topology::Shells(shells), ..Pair::new(variant, operands, Overlap::Quadrature(overlap)) }
}

/// The solid that a polygon sweeps, with faces and edges from two fits of one motion.
///
/// `base` replaces the surface of the first side, and says whether its normal points inwards.
fn thread(faces: &Screw, edges: &Screw, profile: &[DVec2], mut base: Option<(Surface, bool)>) -> Body {
    let (mut shell, angles, count) = (ShellBuilder::default(), edges.angles(), profile.len());
    let mut rail = |&corner: &DVec2| {
        let curve = edges.rail(corner);
        let ends = [angles.start, angles.end].map(|t| shell.vertex(curve.point(t)));
        (shell.edge(Curve::Nurbs(curve), angles, ends), ends)
    };
    let (rails, ends): (Vec<_>, Vec<_>) = profile.iter().map(&mut rail).unzip();
    let [first, last]: [Vec<Coedge>; 2] =
        [0, 1].map(|end| (0..count).map(|i| shell.line(ends[i][end], ends[(i + 1) % count][end])).collect());
    for (side, next) in (0..count).map(|side| (side, (side + 1) % count)) {
        let (line, range) = Curve::segment(profile[side].extend(0.0), profile[next].extend(0.0));
        let ruled = || (Surface::Nurbs(faces.sweep(&line.to_nurbs(range))), false);
        let (surface, reversed) = base.take().unwrap_or_else(ruled);
        let chain = vec![rails[side], last[side], rails[next].opposite(), first[side].opposite()];
        shell.faces.push(Face::new(surface, reversed, vec![chain]));
    }
    shell.planar_face(first);
    shell.planar_face(last.iter().rev().map(|coedge| coedge.opposite()).collect());
    shell.into_body(false)
}
