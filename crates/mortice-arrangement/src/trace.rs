//! What remains of a triangle that one other operand crosses cleanly: its hits are only joined up.

use mortice_predicates::{Plane, Point, Projection};
use smallvec::SmallVec;

use crate::arrangement::{Arrangement, Cut, Stop};
use crate::face::{Fate, Judge, Outline};
use crate::regions::Regions;
use crate::winding::{Count, Probe};

/// The triangle needs the exact [`Cutter`](crate::face::Cutter).
pub(crate) struct Intricate;

/// Where a chain of cuts meets the triangle's rim.
struct Gate {
    edge: usize,
    point: u32,
    /// The change of the other operand's winding number, going counter-clockwise.
    step: i32,
}

/// Traces one triangle after another, in the same buffers.
pub(crate) struct Tracer<'a, 'r> {
    arrangement: &'r Arrangement<'a>,
    regions: &'r [Regions],
    judge: Judge<'r>,
    points: Vec<Point<'a>>,
    chains: Vec<([u32; 2], Plane<'a>)>,
    gates: Vec<Gate>,
}

impl<'a, 'r> Tracer<'a, 'r> {
    pub fn new(arrangement: &'r Arrangement<'a>, regions: &'r [Regions], judge: Judge<'r>) -> Self {
        Self { arrangement, regions, judge, points: Vec::new(), chains: Vec::new(), gates: Vec::new() }
    }

    /// The outline of what is kept of a triangle, given all its `cuts` in order.
    pub fn trace(&mut self, cuts: &[Cut]) -> Result<Option<Outline<'a>>, Intricate> {
        let Cut { source, other, .. } = *cuts.first().ok_or(Intricate)?;
        let (operand, regions) =
            (self.arrangement.operands[source.operand as usize], &self.regions[source.operand as usize]);
        let (vertices, corners) =
            (operand.mesh.triangles()[source.triangle as usize], operand.corners(source.triangle));
        let view = Projection::facing(corners.map(|corner| *corner)).ok_or(Intricate)?;
        let known = (0..3).find_map(|corner| Some((corner, regions.at(vertices[corner])?.winding.clone())));
        let (first, mut winding) = known.unwrap_or_else(|| {
            (0, Probe { source, corners: corners.map(|corner| *corner), view }.winding(self.arrangement))
        });
        self.follow(cuts)?;
        self.gates.sort_unstable_by(|a, b| {
            let along = corners[(a.edge + 1) % 3] - corners[a.edge];
            let axis = along.abs().max_position();
            let [from, to] =
                if along[axis] > 0.0 { [a, b] } else { [b, a] }.map(|gate| &self.points[gate.point as usize]);
            ((a.edge + 3 - first) % 3).cmp(&((b.edge + 3 - first) % 3)).then_with(|| from.compare(to, axis).ordering())
        });
        // If the rim goes in and out by turns, the triangle has two kinds of part.
        if self.gates.windows(2).any(|pair| pair[0].step == pair[1].step) {
            return Err(Intricate);
        }
        let step = self.gates[0].step;
        let before = self.judge.fate(source.operand, &winding, &[]).ok_or(Intricate)?;
        winding.add(Count { operand: other.operand, front: step, back: step });
        let beyond = self.judge.fate(source.operand, &winding, &[]).ok_or(Intricate)?;
        if before == Fate::Dropped && beyond == Fate::Dropped {
            return Ok(None);
        }

        let (plane, pins) = (Plane::through(corners), SmallVec::new());
        let mut outline =
            Outline { source, plane, view, points: Vec::new(), edges: Vec::new(), pins, has_contact: false };
        if before == beyond {
            self.gates.clear();
        } else {
            outline.points.reserve(self.points.len() + 3);
            outline.points.extend(self.points.iter().map(Point::rounded));
            outline.edges.reserve(self.chains.len() + self.gates.len() + 3);
            self.chains
                .iter()
                .for_each(|&(ends, plane)| outline.draw(ends, plane, step * (beyond as i32 - before as i32)));
        }
        let (mut fates, mut gates, mut rim) =
            ([before, beyond], self.gates.iter().peekable(), SmallVec::<[_; 8]>::new());
        for edge in (first..first + 3).map(|corner| corner % 3) {
            let corner = outline.points.len() as u32;
            if fates[0] != Fate::Dropped {
                outline.points.push(Point::at(*corners[edge]));
                outline.pins.extend(regions.at(vertices[edge]).map(|_| (corner, vertices[edge])));
            }
            rim.push((corner, edge, fates[0]));
            while let Some(gate) = gates.next_if(|gate| gate.edge == edge) {
                fates.reverse();
                rim.push((gate.point, edge, fates[0]));
            }
        }
        for (&(from, edge, fate), &(to, ..)) in rim.iter().zip(rim.iter().cycle().skip(1)) {
            outline.draw([from, to], Plane::wall([corners[edge], corners[(edge + 1) % 3]], view), fate as i32);
        }
        Ok(Some(outline))
    }

    /// Joins the cuts into chains from rim to rim. A closed loop is not reached that way.
    fn follow(&mut self, cuts: &[Cut]) -> Result<(), Intricate> {
        let Cut { source, other: first_other, .. } = cuts[0];
        if cuts.iter().any(|cut| cut.other.operand != first_other.operand) {
            return Err(Intricate);
        }
        let corners = self.arrangement.operands[source.operand as usize].corners(source.triangle);
        let other = self.arrangement.operands[first_other.operand as usize];
        let Self { points, chains, gates, .. } = self;
        points.clear();
        chains.clear();
        gates.clear();
        let mut stop_at = |stop: Stop, plane: Plane<'a>, step: i32| {
            let point = points.len() as u32;
            points.push(match stop {
                Stop::Inside(ends) => {
                    Point::on_line(ends.map(|end| &other.mesh.positions()[end as usize]), Plane::through(corners))
                }
                Stop::Rim(edge) => {
                    let edge = usize::from(edge);
                    gates.push(Gate { edge, point, step });
                    Point::on_line([corners[edge], corners[(edge + 1) % 3]], plane)
                }
            });
            point
        };
        for mut cut in cuts.iter().filter(|cut| matches!(cut.ends[0], Stop::Rim(_))) {
            let plane_of = |cut: &Cut| Plane::through(other.corners(cut.other.triangle));
            let mut from = stop_at(cut.ends[0], plane_of(cut), -1);
            while chains.len() <= cuts.len() {
                let to = stop_at(cut.ends[1], plane_of(cut), 1);
                chains.push(([std::mem::replace(&mut from, to), to], plane_of(cut)));
                if matches!(cut.ends[1], Stop::Rim(_)) {
                    break;
                }
                cut = &cuts[cuts.binary_search_by_key(&cut.ends[1], |next| next.ends[0]).map_err(|_| Intricate)?];
            }
        }
        if chains.len() == cuts.len() { Ok(()) } else { Err(Intricate) }
    }
}

impl<'a> Outline<'a> {
    /// Adds an edge this many `times`, backwards if that is negative.
    fn draw(&mut self, [from, to]: [u32; 2], plane: Plane<'a>, times: i32) {
        let ends = if times > 0 { [from, to] } else { [to, from] };
        self.edges.extend((0..times.abs()).map(|_| (ends, plane)));
    }
}
