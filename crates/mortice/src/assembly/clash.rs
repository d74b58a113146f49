//! Which parts of an assembly overlap, and which only touch.

use glam::DVec3;
use mortice_geom::{Bounds, BoxTree};
use mortice_parallel::try_map;

use super::parts::placed_solids;
use super::{Assembly, Part};
use crate::control::cancel::watched;
use crate::{Boundary, Error, Options, Solid, Task};

/// Two parts that meet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clash {
    /// In the order of [`Assembly::parts`].
    pub parts: [Part; 2],
    /// How they meet.
    pub kind: ClashKind,
    /// The least and greatest coordinates of what they share.
    pub bounds: [DVec3; 2],
}

/// The most that two parts share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ClashKind {
    /// This solid.
    Overlap(Solid),
    /// A region of their faces.
    FaceContact,
    /// Curves.
    CurveContact,
    /// Points.
    PointContact,
    /// They do not overlap, but it could not be settled whether they touch, for this reason. The bounds are those that
    /// their boxes share.
    PossibleContact(String),
    /// It could not be settled whether they overlap, for this reason. The bounds are those that their boxes share.
    PossibleOverlap(String),
}

impl Assembly {
    /// Every pair of parts that overlap or touch, within the options' tolerance. A pair that fails spoils no other.
    ///
    /// ```
    /// use mortice::{Assembly, ClashKind, Options, Solid};
    ///
    /// let cube = Assembly::part("cube", Solid::cuboid([2.0; 3])?);
    /// let row = Assembly::group("row", [cube.translated([-2.0, 0.0, 0.0])?, cube.translated([1.5, 0.0, 0.0])?, cube])?;
    /// let clashes = row.clashes(&Options::new())?;
    /// assert!(matches!(clashes[0].kind, ClashKind::FaceContact));
    /// assert!(matches!(&clashes[1].kind, ClashKind::Overlap(shared) if (shared.volume() - 2.0).abs() < 1e-9));
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn clashes(&self, options: &Options) -> Result<Vec<Clash>, Error> {
        if options.watch.is_set() {
            return watched(self.clone(), options, Self::clashes);
        }
        options.validate()?;
        let _span = tracing::info_span!("clashes").entered();
        let (parts, quiet) = (self.parts(), options.without_progress().ignore_attributes(true));
        let solids = placed_solids(&parts)?;
        let boxes: Vec<Bounds> =
            solids.iter().map(|solid| solid.rough_bounds().widened(solid.tolerance(options))).collect();
        let pairs = near_pairs(&boxes)?;
        let steps = options.progress.begin(Task::Combining, pairs.len());
        let clashes = try_map(&pairs, |&[a, b]| {
            let found = steps.count(meeting([&solids[a], &solids[b]], boxes[a].intersection(boxes[b]), &quiet))?;
            let clash = |(kind, Bounds { min, max })| Clash {
                parts: [a, b].map(|at| parts[at].clone()),
                kind,
                bounds: [min, max],
            };
            Ok::<_, Error>(found.map(clash))
        })?;
        Ok(clashes.into_iter().flatten().collect())
    }
}

/// The pairs of boxes that overlap, in order.
fn near_pairs(boxes: &[Bounds]) -> Result<Vec<[usize; 2]>, Error> {
    /// A part has a few neighbours, so only a heap of parts in one place has this many pairs, and it would take hours.
    const MAX_PAIRS: usize = 5_000_000;
    let (tree, mut pairs) = (BoxTree::new(boxes.iter().copied()), Vec::new());
    for (first, &bounds) in boxes.iter().enumerate() {
        pairs.extend(
            tree.overlapping(bounds).into_iter().filter(|&second| second > first).map(|second| [first, second]),
        );
        if pairs.len() > MAX_PAIRS {
            return Err(Error::Argument(format!("the boxes of more than {MAX_PAIRS} pairs of parts overlap")));
        }
    }
    pairs.sort_unstable();
    Ok(pairs)
}

/// How two solids meet, and where. `near` is what their boxes share.
fn meeting([a, b]: [&Solid; 2], near: Bounds, options: &Options) -> Result<Option<(ClashKind, Bounds)>, Error> {
    let unsettled = |error: Error, kind: fn(String) -> ClashKind| match error {
        Error::Failed { .. } => Ok(Some((kind(error.to_string()), near))),
        other => Err(other),
    };
    match a.intersection(b, options) {
        Ok(shared) if shared.is_empty() => {}
        Ok(shared) => {
            let bounds = Bounds::of(shared.bounds().into_iter().flatten());
            return Ok(Some((ClashKind::Overlap(shared), bounds)));
        }
        Err(error) => return unsettled(error, ClashKind::PossibleOverlap),
    }
    // A section's own tolerance is a hundred times finer than the one by which the overlap was found empty.
    let touching = options.clone().tolerance(a.tolerance(options).max(b.tolerance(options)));
    let section = match Boundary::from(a.clone()).section(&b.clone().into(), &touching) {
        Ok(section) => section,
        Err(error) => return unsettled(error, ClashKind::PossibleContact),
    };
    let bounds = Bounds::of(section.curves.iter().flat_map(|curve| &curve.points).chain(&section.points).copied());
    Ok(match (section.overlap, section.curves.is_empty(), section.points.is_empty()) {
        // A region with no outline is the whole of a ball or a ring.
        (true, ..) => Some((ClashKind::FaceContact, if bounds.is_empty() { near } else { bounds })),
        (_, false, _) => Some((ClashKind::CurveContact, bounds)),
        (.., false) => Some((ClashKind::PointContact, bounds)),
        _ => None,
    })
}
