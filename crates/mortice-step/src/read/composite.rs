//! The parameter of a composite curve, which runs through the parameters of its segments in turn.

use mortice_geom::{Curve, Interval, SplineError};

use super::spline::joined;

/// A bounded curve, and how far the file's parameter runs along it.
pub(super) struct Segment {
    pub curve: Curve,
    pub range: Interval,
    pub file_length: f64,
}

/// Turns the file's parameter into that of the one spline that the segments were joined into.
pub(super) struct Composite {
    whole: Curve,
    /// Each with its range in the file's parameter, and in the spline's.
    segments: Vec<(Segment, Interval, Interval)>,
}

impl Composite {
    pub fn new(segments: Vec<Segment>) -> Result<Self, SplineError> {
        let pieces: Vec<_> = segments.iter().map(|segment| (segment.curve.clone(), segment.range)).collect();
        let (mut in_file, mut in_spline) = (Interval::new(0.0, 0.0), Interval::new(0.0, 0.0));
        let placed = segments.into_iter().zip(&pieces).map(|(segment, piece)| {
            let length = joined(std::slice::from_ref(piece)).map_or(0.0, |alone| alone.knots().domain().length());
            in_file = Interval::new(in_file.end, in_file.end + segment.file_length);
            in_spline = Interval::new(in_spline.end, in_spline.end + length);
            (segment, in_file, in_spline)
        });
        Ok(Self { segments: placed.collect(), whole: Curve::Nurbs(joined(&pieces)?) })
    }

    pub fn curve(&self) -> &Curve {
        &self.whole
    }

    pub fn file_range(&self) -> Interval {
        Interval::new(0.0, self.segments.last().map_or(0.0, |last| last.1.end))
    }

    /// The spline's parameter where the file's is `t`.
    pub fn ours(&self, t: f64) -> f64 {
        let domain = self.whole.domain();
        match self.segments.get(self.segments.partition_point(|segment| segment.1.end <= t)) {
            None => domain.end,
            Some((_, in_file, in_spline)) if t <= in_file.start => in_spline.start.min(domain.end),
            Some((segment, in_file, in_spline)) => {
                let point = segment.curve.point(segment.range.at((t - in_file.start) / in_file.length()));
                self.whole.project(point, in_spline.intersection(domain))
            }
        }
    }

    /// The file's parameter where the spline's is `t`.
    pub fn theirs(&self, t: f64) -> f64 {
        match self.segments.get(self.segments.partition_point(|segment| segment.2.end <= t)) {
            None => self.file_range().end,
            Some((_, in_file, in_spline)) if t <= in_spline.start => in_file.start,
            Some((segment, in_file, _)) => {
                let along = segment.curve.project(self.whole.point(t), segment.range);
                in_file.at((along - segment.range.start) / segment.range.length())
            }
        }
    }
}
