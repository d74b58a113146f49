//! The records of curves, in space and in uv.

use glam::DVec3;
use mortice_exchange::import::offset_curve;
use mortice_geom::{Curve, Frame, Interval};

use super::Result;
use super::scanner::Scanner;

/// Ranges are written with fifteen digits and knots with seventeen, so they may differ by this share.
const ROUNDING: f64 = 1e-12;

/// An edge may go on past a whole period by this share of it. Its ends then overlap within their vertex.
const OVERLAP: f64 = 1e-2;

/// Axes that meet at a smaller sine span no plane.
const LEAST_SINE: f64 = 1e-6;

/// A curve with its trims and offsets gathered. One in uv lies in the plane of x and y.
#[derive(Clone)]
pub(super) struct CurveRecord {
    pub basis: Curve,
    /// What turns the file's parameter into ours.
    pub scale: f64,
    /// What trims leave, in the file's parameter.
    pub trim: Interval,
    /// It is moved by the length of this, along its tangent crossed with this.
    offset: DVec3,
}

impl CurveRecord {
    /// The curve, and our parameters for the file's `range`. They lie within the domain, or about one period.
    pub fn part(&self, range: Interval) -> std::result::Result<(Curve, Interval), String> {
        let (domain, mut range) =
            (self.basis.domain(), Interval::new(self.scale * range.start, self.scale * range.end));
        if range.start > range.end {
            return Err("the range of its curve runs backwards".into());
        }
        if let Some(period) = self.basis.period().filter(|_| range.length().is_finite()) {
            if range.length() > (1.0 + OVERLAP) * period {
                return Err("it goes round its curve more than once".into());
            }
            let start = range.start - period * ((range.middle() - domain.start) / period).floor();
            let start = if (start - domain.start).abs() <= ROUNDING * period { domain.start } else { start };
            let end = start + if range.length() >= (1.0 - ROUNDING) * period { period } else { range.length() };
            range = Interval::new(start, if (end - domain.end).abs() <= ROUNDING * period { domain.end } else { end });
        } else {
            range = Interval::new(domain.clamp(range.start), domain.clamp(range.end));
        }
        let curve = match self.offset.try_normalize() {
            Some(reference) => offset_curve(&self.basis, range, self.offset.length(), -reference)?,
            None => self.basis.clone(),
        };
        Ok((curve, range))
    }

    /// The point at the file's parameter `t`.
    pub fn point(&self, t: f64) -> DVec3 {
        let jet = self.basis.jet(self.scale * t);
        jet.point + self.offset.length() * jet.first.cross(self.offset).normalize_or_zero()
    }
}

/// Whether a conic has collapsed to a point or a line, as the format allows.
pub(super) fn is_flat(curve: &Curve) -> bool {
    match *curve {
        Curve::Circle { radius: a @ b, .. } | Curve::Ellipse { a, b, .. } | Curve::Hyperbola { a, b, .. } => {
            a * b == 0.0
        }
        _ => false,
    }
}

impl Scanner<'_> {
    pub fn curve(&mut self, dimensions: usize) -> Result<CurveRecord> {
        let (mut trim, mut offset, mut scale) = (None, DVec3::ZERO, 1.0);
        let basis = loop {
            break match self.count()? {
                1 => Curve::Line { origin: self.point(dimensions)?, direction: self.direction(dimensions)? },
                2 => Curve::Circle { frame: self.plane(dimensions)?, radius: self.size()? },
                3 => match (self.plane(dimensions)?, self.size()?, self.size()?) {
                    (frame, a, b) if a == b => Curve::Circle { frame, radius: a },
                    (frame, a, b) => Curve::Ellipse { frame, a, b },
                },
                4 => match (self.plane(dimensions)?, self.size()?) {
                    (frame, focal) if !focal.is_normal() => Curve::Line { origin: frame.origin, direction: frame.x },
                    (frame, focal) => {
                        scale = 0.5 / focal;
                        Curve::Parabola { frame, focal }
                    }
                },
                5 => Curve::Hyperbola { frame: self.plane(dimensions)?, a: self.size()?, b: self.size()? },
                kind @ (6 | 7) => Curve::Nurbs(self.spline_curve(kind == 6, dimensions)?),
                8 => {
                    trim = trim.or(Some(self.range()?));
                    continue;
                }
                // As OpenCASCADE means it, an offset of an offset is one by their sum.
                9 => {
                    offset += self.real()? * if dimensions == 3 { self.direction(3)? } else { DVec3::Z };
                    continue;
                }
                kind => return Err(self.error(format!("there is no kind of curve with the number {kind}"))),
            };
        };
        Ok(CurveRecord { basis, scale, trim: trim.unwrap_or(Interval::ALL), offset })
    }

    pub fn range(&mut self) -> Result<Interval> {
        Ok(Interval::new(self.bound()?, self.bound()?))
    }

    /// The right-handed frame on the x and y of a conic.
    fn plane(&mut self, dimensions: usize) -> Result<Frame> {
        let frame = self.frame(dimensions)?;
        Ok(Frame { z: frame.z * frame.x.cross(frame.y).dot(frame.z).signum(), ..frame })
    }

    /// An origin and axes, which may be left-handed.
    pub fn frame(&mut self, dimensions: usize) -> Result<Frame> {
        let origin = self.point(dimensions)?;
        let z = if dimensions == 3 { self.direction(3)? } else { DVec3::Z };
        let (x, y) = (self.direction(dimensions)?, self.direction(dimensions)?);
        let (frame, handedness) = (Frame::new(origin, z, x), x.cross(y).dot(z));
        match handedness.abs() >= LEAST_SINE {
            true => Ok(Frame { y: frame.y * handedness.signum(), ..frame }),
            false => Err(self.error("the three axes lie in one plane")),
        }
    }
}
