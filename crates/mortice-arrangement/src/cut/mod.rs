//! Stage 4: the outline of what the result keeps of each touched triangle.
//!
//! It assumes the cuts of stage 2 and the regions of stage 3. A triangle that one operand crosses cleanly is traced,
//! and any other goes to the exact cutter. Each outline is closed and has exact points. It is made without regard to
//! the others, so neighbours may not yet have the same vertices.

mod exact;
mod trace;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mortice_predicates::{Plane, Point, Projection};
use smallvec::SmallVec;

pub(crate) use self::exact::{Between, Cutter, Label};
use self::trace::{NeedsCutter, Tracer};
use crate::classify::fate::Classifier;
use crate::classify::regions::Regions;
use crate::intersect::{Arrangement, Cut};
use crate::queue::share_out;
use crate::{Rule, Source};

/// The part of a triangle that is in the result.
pub(crate) struct TriangleOutline<'a> {
    pub source: Source,
    pub plane: Plane<'a>,
    pub view: Projection,
    /// Rounded, and not all distinct.
    pub points: Vec<Point<'a>>,
    /// Each with the plane that cuts it out of the triangle's. One between a kept and a flipped part is here twice.
    pub edges: Vec<([u32; 2], Plane<'a>)>,
    /// The points that are also vertices of untouched triangles, each with its index in the operand.
    pub pins: SmallVec<[(u32, u32); 3]>,
    pub has_contact: bool,
}

impl<'a> TriangleOutline<'a> {
    /// Adds an edge this many `times`, backwards if that is negative.
    fn draw(&mut self, [from, to]: [u32; 2], plane: Plane<'a>, times: i32) {
        let ends = if times > 0 { [from, to] } else { [to, from] };
        self.edges.extend((0..times.abs()).map(|_| (ends, plane)));
    }
}

/// What is kept of each touched triangle, and how many of them needed the exact cutter.
pub(crate) fn outlines<'a>(
    arrangement: &Arrangement<'a>,
    regions: &[Regions],
    rule: &dyn Rule,
    cuts: Vec<Cut>,
) -> (Vec<TriangleOutline<'a>>, usize) {
    let exactly_cut = AtomicUsize::new(0);
    let tools = || (Tracer::new(arrangement, regions, Classifier::new(rule)), Cutter::new(arrangement, regions, rule));
    let outlines = share_out(
        &arrangement.touched(),
        |&source| source,
        tools,
        |(tracer, cutter), batch, outlines| {
            let mut rest = &cuts[cuts.partition_point(|cut| cut.source < batch[0])..];
            for &source in batch {
                let own;
                (own, rest) = rest.split_at(rest.iter().take_while(|cut| cut.source == source).count());
                outlines.extend(tracer.trace(own).unwrap_or_else(|NeedsCutter| {
                    exactly_cut.fetch_add(1, Relaxed);
                    cutter.cut(source)
                }));
            }
        },
    );
    (outlines, exactly_cut.into_inner())
}
