//! Ranges of one parameter, and of two.

use glam::DVec2;

/// The numbers from `start` to `end`. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub start: f64,
    /// The upper end.
    pub end: f64,
}

impl Interval {
    /// Every number.
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// No number: the start for [`Self::including`].
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    /// One full turn.
    pub const TURN: Self = Self::new(0.0, std::f64::consts::TAU);

    /// From `start` to `end`.
    pub const fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// Between two numbers in either order.
    pub fn between(a: f64, b: f64) -> Self {
        Self::new(a.min(b), a.max(b))
    }

    /// `end - start`.
    pub fn length(self) -> f64 {
        self.end - self.start
    }

    /// The number that is `fraction` of the way along.
    pub fn at(self, fraction: f64) -> f64 {
        if fraction == 1.0 { self.end } else { self.start + fraction * self.length() }
    }

    /// Halfway along.
    pub fn middle(self) -> f64 {
        self.at(0.5)
    }

    /// Whether `t` is inside or on an end.
    pub fn contains(self, t: f64) -> bool {
        self.start <= t && t <= self.end
    }

    /// The number inside that is nearest to `t`.
    pub fn clamp(self, t: f64) -> f64 {
        t.max(self.start).min(self.end)
    }

    /// `t`, moved by whole lengths until it is inside.
    #[inline]
    pub fn wrap(self, t: f64) -> f64 {
        let (offset, length) = (t - self.start, self.length());
        // The remainder of a division is slow, and one length is nearly always enough.
        match offset {
            _ if self.contains(t) => t,
            _ if -length < offset && offset < 0.0 => self.start + (offset + length),
            _ if length <= offset && offset < 2.0 * length => self.start + (offset - length),
            _ => self.start + offset.rem_euclid(length),
        }
    }

    /// Stretched to hold `t`.
    pub fn including(self, t: f64) -> Self {
        Self::new(self.start.min(t), self.end.max(t))
    }

    /// Longer by `margin` at each end.
    pub fn widened(self, margin: f64) -> Self {
        Self::new(self.start - margin, self.end + margin)
    }

    /// The common part, whose length is negative if there is none.
    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.start.max(other.start), self.end.min(other.end))
    }

    /// The two parts on either side of `t`.
    pub fn split(self, t: f64) -> [Self; 2] {
        [Self::new(self.start, t), Self::new(t, self.end)]
    }

    /// `count` equal parts, in order.
    pub fn parts(self, count: usize) -> impl Iterator<Item = Self> {
        let at = move |index: usize| self.at(index as f64 / count as f64);
        (0..count).map(move |index| Self::new(at(index), at(index + 1)))
    }
}

/// A rectangle of surface parameters: the range of u, then that of v.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvBox(pub [Interval; 2]);

impl UvBox {
    /// No point: the start for [`Self::including`].
    pub const EMPTY: Self = Self([Interval::EMPTY; 2]);

    /// The point that is these fractions of the way along each side.
    pub fn at(self, u: f64, v: f64) -> DVec2 {
        DVec2::new(self[0].at(u), self[1].at(v))
    }

    /// The centre.
    pub fn middle(self) -> DVec2 {
        self.at(0.5, 0.5)
    }

    /// The lengths of the sides.
    pub fn size(self) -> DVec2 {
        DVec2::new(self[0].length(), self[1].length())
    }

    /// Whether `uv` is inside or on the border.
    pub fn contains(self, uv: DVec2) -> bool {
        self[0].contains(uv.x) && self[1].contains(uv.y)
    }

    /// The point inside that is nearest to `uv`.
    pub fn clamp(self, uv: DVec2) -> DVec2 {
        DVec2::new(self[0].clamp(uv.x), self[1].clamp(uv.y))
    }

    /// Stretched to hold `uv`.
    pub fn including(self, uv: DVec2) -> Self {
        Self([self[0].including(uv.x), self[1].including(uv.y)])
    }

    /// With the range along `axis` replaced.
    pub fn with(mut self, axis: usize, range: Interval) -> Self {
        self.0[axis] = range;
        self
    }
}

impl std::ops::Index<usize> for UvBox {
    type Output = Interval;

    fn index(&self, axis: usize) -> &Interval {
        &self.0[axis]
    }
}
