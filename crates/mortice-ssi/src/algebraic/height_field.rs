//! The far patch as the graph of a function over a cell of the near one, evaluated by Newton's method.

use glam::{DVec2, DVec3};
use mortice_geom::UvBox;

use crate::implicit::patch::{Patch, Tangents, position};
use crate::polynomial::bernstein::MAX_DEGREE;
use crate::polynomial::interpolate::nodes;

/// Beyond the tiles, the far patch may tilt to this cosine before the height is given up.
const STEEPEST: f64 = 0.35;

const COUNT: usize = MAX_DEGREE + 1;

/// A foot starts from its neighbour's, and converges in a few steps. One that needs more than this is on no graph.
const FOOT_STEPS: usize = 10;

/// The far patch as a graph under a cell of the near one.
pub(super) struct HeightField<'a> {
    pub patch: &'a Patch,
    direction: DVec3,
    /// A step of Newton's method that is shorter leaves no error that matters.
    last_step: f64,
    /// The parameters of the near patch that it lies under.
    pub extent: UvBox,
    /// The far patch's parameters under each node of the cell.
    feet: Vec<DVec2>,
}

/// The point of a graph under a given one.
pub(super) struct Foot {
    pub at: DVec2,
    pub height: f64,
    pub tangents: Tangents,
    /// The cosine of the angle between the normal and the direction of the height.
    cosine: f64,
}

impl<'a> HeightField<'a> {
    /// `patch`, seen along `direction`. It has no feet until its [heights](Self::heights) are taken.
    pub fn new(patch: &'a Patch, direction: DVec3, last_step: f64, extent: UvBox) -> Self {
        Self { patch, direction, last_step, extent, feet: Vec::with_capacity(COUNT * COUNT) }
    }

    /// The change of parameters that moves the foot by `offset`, and the change of height.
    fn resolve(&self, Tangents { du, dv, .. }: &Tangents, offset: DVec3) -> (DVec2, f64) {
        let (normal, across) = (du.cross(*dv), offset.cross(self.direction));
        let scale = 1.0 / normal.dot(self.direction);
        (DVec2::new(-across.dot(*dv), across.dot(*du)) * scale, offset.dot(normal) * scale)
    }

    fn foot(&self, point: DVec3, mut at: DVec2) -> Option<Foot> {
        for _ in 0..FOOT_STEPS {
            let mut tangents = self.patch.tangents(at);
            let (step, height) = self.resolve(&tangents, point - tangents.point);
            at += step;
            if step.abs().max_element() <= self.last_step {
                let normal = tangents.du.cross(tangents.dv);
                tangents.point = point - height * self.direction;
                return Some(Foot { at, height, tangents, cosine: normal.dot(self.direction) / normal.length() });
            }
        }
        None
    }

    /// The foot of the `point` that the near patch has at `near`.
    pub fn foot_under(&self, point: DVec3, near: DVec2) -> Foot {
        let [row, column] = [0, 1].map(|axis| {
            let fraction = (near[axis] - self.extent[axis].start) / self.extent[axis].length();
            nodes(MAX_DEGREE).windows(2).take_while(|pair| pair[0] + pair[1] < 2.0 * fraction).count()
        });
        let at = self.feet[row * COUNT + column];
        self.foot(point, at).unwrap_or_else(|| {
            let tangents = self.patch.tangents(at);
            Foot { at, height: tangents.point.distance(point), tangents, cosine: 1.0 }
        })
    }

    /// The heights of `near` over the nodes, scaled to be about distances. `start` is a guess for the middle.
    pub fn heights(&mut self, near: &Patch, start: DVec2) -> Option<Vec<f64>> {
        let follow = |field: &Self, last: &Foot, point: DVec3| {
            let guess = last.at + field.resolve(&last.tangents, point - last.tangents.point).0;
            field.foot(point, guess).filter(|foot| foot.cosine > STEEPEST)
        };
        let middle = self.foot(near.point(self.extent.middle()), start).filter(|foot| foot.cosine > STEEPEST)?;
        let mut first = follow(self, &middle, near.point(self.extent.at(0.0, 0.0)))?;
        let (mut heights, mut row) = (Vec::with_capacity(COUNT * COUNT), Vec::new());
        for &u in nodes(MAX_DEGREE) {
            near.line(self.extent[0].at(u), &mut row);
            let point = |v: f64| position(Patch::on_line(&row, self.extent[1].at(v)));
            first = follow(self, &first, point(0.0))?;
            let mut last = None;
            for &v in nodes(MAX_DEGREE) {
                let foot = follow(self, last.as_ref().unwrap_or(&first), point(v))?;
                heights.push(foot.height * middle.cosine);
                self.feet.push(foot.at);
                last = Some(foot);
            }
        }
        Some(heights)
    }
}
