//! Points of a surface, close enough for each of its bumps to lift one.

use glam::{DVec2, DVec3};
use mortice_geom::{Interval, Surface, UvBox};

/// A grid has at least this many lines each way, so that a peak has lower nodes around it. It has two for each
/// polynomial piece, which may hold a bump and a dip, up to a limit on its cost.
const MIN_LINES: usize = 5;
const MAX_LINES: usize = 48;

pub(super) struct Grid {
    pub uv_box: UvBox,
    lines: [Vec<f64>; 2],
    /// With v varying fastest.
    pub points: Vec<DVec3>,
    /// The longest diagonal of a cell.
    pub spacing: f64,
}

impl Grid {
    pub fn new(surface: &Surface, uv_box: UvBox) -> Self {
        let lines = [0, 1].map(|axis| {
            let range = uv_box[axis];
            let ends = [vec![range.start], surface.breaks(axis, range), vec![range.end]].concat();
            let pieces = ends.len() - 1;
            let count = (2 * pieces).clamp(MIN_LINES, MAX_LINES);
            let at = |place: f64| Interval::new(ends[place as usize], ends[place as usize + 1]).at(place.fract());
            // Each line is in the middle of its strip, so none is on a side of the box, where a pole may be.
            (0..count).map(|line| at((line as f64 + 0.5) * pieces as f64 / count as f64)).collect::<Vec<f64>>()
        });
        let points = surface.grid(&lines[0], &lines[1]);
        let columns = lines[1].len();
        let cells = (0..points.len() - columns).filter(|node| (node + 1) % columns != 0);
        let spacing = cells.map(|node| points[node].distance_squared(points[node + columns + 1])).fold(0.0, f64::max);
        Self { uv_box, lines, points, spacing: spacing.sqrt() }
    }

    /// The row and the column.
    pub fn place(&self, node: usize) -> [usize; 2] {
        [node / self.lines[1].len(), node % self.lines[1].len()]
    }

    pub fn uv(&self, node: usize) -> DVec2 {
        let [row, column] = self.place(node);
        DVec2::new(self.lines[0][row], self.lines[1][column])
    }

    /// The size in uv of a cell at `node`.
    pub fn cell(&self, node: usize) -> DVec2 {
        let side = |axis: usize| {
            let line = self.place(node)[axis].max(1);
            self.lines[axis][line] - self.lines[axis][line - 1]
        };
        DVec2::new(side(0), side(1))
    }

    /// The node and those around it.
    pub fn around(&self, node: usize) -> impl Iterator<Item = usize> {
        let (place, columns) = (self.place(node), self.lines[1].len());
        let span = |axis: usize| place[axis].saturating_sub(1)..(place[axis] + 2).min(self.lines[axis].len());
        let across = span(1);
        span(0).flat_map(move |row| across.clone().map(move |column| row * columns + column))
    }
}
