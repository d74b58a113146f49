//! The face that covers a rectangle of a surface's parameters.

use glam::DVec3;
use mortice_brep::{Loop, VertexId};
use mortice_geom::{Bounds, Surface, UvBox};

use super::Sheet;
use crate::create::builder::{Builder, is_length};
use crate::{Error, Options};

/// Points closer than this share of the patch's size are one: far above rounding, and below any Boolean's tolerance.
const SAME_POINT: f64 = 1e-9;

impl Sheet {
    /// The part of `surface` within `uv_box`, facing the way of its normal. It may go all the way round, or reach a pole.
    ///
    /// ```
    /// use mortice::Sheet;
    /// use mortice::geometry::{Frame, Interval, Surface, UvBox};
    ///
    /// let cylinder = Surface::Cylinder { frame: Frame::WORLD, radius: 1.0 };
    /// let tube = Sheet::patch(cylinder, UvBox([Interval::TURN, Interval::new(0.0, 5.0)]))?;
    /// assert!((tube.area() - 5.0 * std::f64::consts::TAU).abs() < 1e-6);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn patch(surface: Surface, uv_box: UvBox) -> Result<Self, Error> {
        let (domain, periods) = (surface.domain(), surface.periods());
        let fits = |axis: usize| match periods[axis] {
            Some(period) => uv_box[axis].length() <= period * (1.0 + SAME_POINT),
            None => domain[axis].contains(uv_box[axis].start) && domain[axis].contains(uv_box[axis].end),
        };
        if !(0..2).all(|axis| is_length(uv_box[axis].length()) && fits(axis)) {
            return Err(Error::Argument("a patch needs finite ranges that rise, within those of its surface".into()));
        }
        let at = |u: f64, v: f64| surface.point(uv_box.at(u, v));
        let grid = [0.0, 0.3, 0.7, 1.0];
        let tolerance = SAME_POINT * Bounds::of(grid.iter().flat_map(|&u| grid.map(|v| at(u, v)))).diagonal();
        let is_closed =
            |axis: usize| periods[axis].is_some_and(|period| uv_box[axis].length() >= period * (1.0 - SAME_POINT));

        let (mut builder, mut corners) = (Builder::new(), Vec::<(DVec3, VertexId)>::new());
        let mut loops = vec![Loop::new()];
        // Counter-clockwise from the least corner: the parameter that is fixed, where, and whether the side runs back.
        for (axis, end, reversed) in [(1, 0.0, false), (0, 1.0, false), (1, 1.0, true), (0, 0.0, true)] {
            let along = |fraction: f64| if axis == 0 { at(end, fraction) } else { at(fraction, end) };
            if is_closed(axis) {
                loops.push(Loop::new());
            } else if grid.iter().any(|&fraction| along(fraction).distance(along(0.0)) > tolerance) {
                let ends = [0.0, 1.0].map(along).map(|point| {
                    let known =
                        corners.iter().find(|corner| corner.0.distance(point) <= tolerance).map(|corner| corner.1);
                    known.unwrap_or_else(|| {
                        corners.push((point, builder.vertex(point)));
                        corners[corners.len() - 1].1
                    })
                });
                let side = builder.edge(surface.iso_curve(axis, uv_box[axis].at(end)), uv_box[1 - axis], ends);
                loops.last_mut().expect("there is a loop").push(if reversed { side.opposite() } else { side });
            }
        }
        loops.retain(|chain| !chain.is_empty());
        builder.face(surface, loops);
        builder.build_sheet(&Options::new())
    }
}
