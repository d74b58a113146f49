//! Stage 7: the triangles of the polygons, rounded, tidied and checked.
//!
//! It assumes a closed surface on exact points. Every edit keeps it closed. It leaves slivers removed, coplanar
//! fragments merged and touching sheets parted, and lists exactly the triangles that still intersect.

mod folds;
mod junctions;
mod manifold;
mod mend;
mod merge;
mod slivers;
mod verify;

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tracing::debug_span;

use crate::classify::regions::Regions;
use crate::geometry::key;
use crate::intersect::Arrangement;
use crate::stitch::vertices::{Pin, Vertices};
use crate::{Error, Merging, NONE, Precision, Source};

pub(crate) use junctions::merged_walls;
pub(crate) use mend::{Hull, Mender, is_clash, is_film};

/// How many tolerances the edits at one place may add up to, where that is limited. It is the bound that
/// [`Options::tolerance`](crate::Options::tolerance) promises. Less would refuse more edits, and leave more films.
const MOST_DRIFT: f64 = 8.0;

/// How a patch is rounded and tidied.
#[derive(Clone, Copy)]
pub(crate) struct Finish {
    pub merging: Merging,
    /// How far tidying may move the surface, relative to the size of the coordinates there.
    pub tolerance: f64,
    /// The least that this comes to, as a length.
    pub least_length: f64,
    /// The format of the vertices that edits add.
    pub precision: Precision,
    /// Whether the input is itself the outcome of rounding, so that none of its slivers is worth keeping.
    pub is_repair: bool,
}

pub(crate) struct Patch {
    finish: Finish,
    positions: Vec<DVec3>,
    /// A pinned vertex has untouched triangles too, which are not here. It is never moved or removed.
    pins: Vec<Option<Pin>>,
    is_rounded: Vec<bool>,
    /// If drift is limited, how far edits have moved the surface at each vertex. In between, the bound is linear.
    drifts: Option<Vec<f64>>,
    /// The triangles around each vertex.
    stars: Vec<SmallVec<[u32; 8]>>,
    /// A removed triangle has `NONE` for corners.
    triangles: Vec<[u32; 3]>,
    sources: Vec<Source>,
    /// How many triangles have been removed.
    removed: usize,
}

/// A triangle seen from one of its corners.
#[derive(Clone, Copy)]
struct Wedge {
    triangle: u32,
    next: u32,
    previous: u32,
}

type Wedges = SmallVec<[Wedge; 12]>;

impl Patch {
    /// Rounds the vertices. Those that round alike become one.
    pub fn new(vertices: &Vertices, polygons: impl Iterator<Item = (Source, Vec<[u32; 3]>)>, finish: Finish) -> Self {
        let all = vertices
            .points
            .iter()
            .zip(&vertices.pins)
            .map(|(point, &pin)| (point.position(), pin, !point.is_explicit()));
        let triangles =
            polygons.flat_map(|(source, triangles)| triangles.into_iter().map(move |corners| (corners, source)));
        Self::weld(all, triangles, finish)
    }

    /// These vertices, all taken as rounded, and no triangles yet.
    fn over(positions: &[DVec3], finish: Finish) -> Self {
        let count = positions.len();
        Self {
            finish,
            positions: positions.to_vec(),
            pins: vec![None; count],
            is_rounded: vec![true; count],
            drifts: None,
            stars: vec![SmallVec::new(); count],
            triangles: Vec::with_capacity(2 * count),
            sources: Vec::with_capacity(2 * count),
            removed: 0,
        }
    }

    fn welded(&self) -> Self {
        let all = (0..self.positions.len())
            .map(|vertex| (self.positions[vertex], self.pins[vertex], self.is_rounded[vertex]));
        Self::weld(all, self.triangles(), self.finish)
    }

    fn weld(
        vertices: impl ExactSizeIterator<Item = (DVec3, Option<Pin>, bool)>,
        triangles: impl Iterator<Item = ([u32; 3], Source)>,
        finish: Finish,
    ) -> Self {
        let count = vertices.len();
        let mut patch = Self {
            finish,
            positions: Vec::with_capacity(count),
            pins: Vec::with_capacity(count),
            is_rounded: Vec::with_capacity(count),
            drifts: None,
            stars: Vec::with_capacity(count),
            triangles: Vec::with_capacity(3 * count),
            sources: Vec::with_capacity(3 * count),
            removed: 0,
        };
        let mut at_position = FxHashMap::with_capacity_and_hasher(count, Default::default());
        let welded = vertices.map(|(position, pin, is_rounded)| {
            let vertex = *at_position.entry(key(position)).or_insert_with(|| patch.add_vertex(position, false));
            patch.is_rounded[vertex as usize] |= is_rounded;
            patch.pins[vertex as usize] = patch.pins[vertex as usize].or(pin);
            vertex
        });
        let welded: Vec<u32> = welded.collect();
        triangles.for_each(|(corners, source)| patch.add(corners.map(|vertex| welded[vertex as usize]), source));
        patch
    }

    /// Tidies and checks the patch. Returns the triangles that are self-intersecting even so.
    pub fn finish(&mut self, arrangement: &Arrangement, regions: &[Regions]) -> Result<Vec<[DVec3; 3]>, Error> {
        debug_span!("slivers").in_scope(|| self.remove_slivers(0));
        debug_span!("merge").in_scope(|| self.merge_flat_stars());
        let mut self_intersecting = debug_span!("sheets").in_scope(|| self.separate_sheets());
        self.remove_films();
        self_intersecting.extend(debug_span!("verify").in_scope(|| self.verify(arrangement, regions))?);
        Ok(self_intersecting)
    }

    /// A copy without the films that could be zipped away. It has to be finished again.
    pub fn zipped(&self) -> Self {
        let mut copy = self.welded();
        copy.finish.is_repair = true;
        copy.remove_slivers(0);
        copy.zip_folds();
        copy
    }

    /// Each vertex's position and pin, or `None` if it is no longer used.
    pub fn vertices(&self) -> impl Iterator<Item = Option<(DVec3, Option<Pin>)>> {
        let all = self.positions.iter().zip(&self.pins).zip(&self.stars);
        all.map(|((&position, &pin), star)| (!star.is_empty()).then_some((position, pin)))
    }

    pub fn triangles(&self) -> impl Iterator<Item = ([u32; 3], Source)> {
        self.triangles.iter().copied().zip(self.sources.iter().copied()).filter(|(corners, _)| corners[0] != NONE)
    }

    #[inline]
    fn position(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize]
    }

    #[inline]
    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        let [a, b, c] = self.triangles[triangle as usize];
        [self.position(a), self.position(b), self.position(c)]
    }

    fn is_pinned(&self, vertex: u32) -> bool {
        self.pins[vertex as usize].is_some()
    }

    /// The length that tidying takes for nothing among these positions.
    #[inline]
    fn tolerance(&self, positions: impl IntoIterator<Item = DVec3>) -> f64 {
        let size = positions.into_iter().fold(DVec3::ZERO, |size, position| size.max(position.abs())).max_element();
        (self.finish.tolerance * size).max(self.finish.least_length)
    }

    fn is_live(&self, triangle: u32) -> bool {
        self.triangles[triangle as usize][0] != NONE
    }

    fn drift(&self, vertex: u32) -> f64 {
        self.drifts.as_ref().map_or(0.0, |drifts| drifts[vertex as usize])
    }

    /// Records that the surface at a vertex has moved this far in all, unless that is too far for the tolerance.
    fn allow_drift(&mut self, vertex: u32, drift: f64, tolerance: f64) -> bool {
        let Some(drifts) = &mut self.drifts else { return true };
        let is_allowed = drift <= MOST_DRIFT * tolerance;
        if is_allowed {
            drifts[vertex as usize] = drift.max(drifts[vertex as usize]);
        }
        is_allowed
    }

    #[inline]
    fn wedges(&self, vertex: u32) -> impl Iterator<Item = Wedge> {
        self.stars[vertex as usize].iter().map(move |&triangle| {
            let corners = self.triangles[triangle as usize];
            let at = usize::from(corners[1] == vertex) + 2 * usize::from(corners[2] == vertex);
            Wedge { triangle, next: corners[(at + 1) % 3], previous: corners[(at + 2) % 3] }
        })
    }

    /// The wedges at `from` that have `to` for a corner.
    fn wedges_on_edge(&self, from: u32, to: u32) -> impl Iterator<Item = Wedge> {
        self.wedges(from).filter(move |wedge| wedge.next == to || wedge.previous == to)
    }

    /// The wedges around a vertex in counter-clockwise order, if they form one cycle.
    fn cycle(&self, vertex: u32) -> Option<Wedges> {
        let mut sorted: Wedges = self.wedges(vertex).collect();
        sorted.sort_unstable_by_key(|wedge| wedge.next);
        let (first, mut cycle) = (*sorted.first()?, Wedges::new());
        cycle.push(first);
        while cycle.len() < sorted.len() {
            let at = sorted.binary_search_by_key(&cycle.last()?.previous, |wedge| wedge.next).ok()?;
            cycle.push(Some(sorted[at]).filter(|wedge| wedge.next != first.next)?);
        }
        (cycle.last()?.previous == first.next).then_some(cycle)
    }

    fn add_vertex(&mut self, position: DVec3, is_rounded: bool) -> u32 {
        self.positions.push(position);
        self.pins.push(None);
        self.is_rounded.push(is_rounded);
        self.drifts.iter_mut().for_each(|drifts| drifts.push(0.0));
        self.stars.push(SmallVec::new());
        self.positions.len() as u32 - 1
    }

    /// Adds a triangle, unless it repeats a vertex or cancels against its own reverse.
    fn add(&mut self, mut corners: [u32; 3], source: Source) {
        let lightest = (0..3).min_by_key(|&corner| self.stars[corners[corner] as usize].len()).unwrap_or(0);
        corners = [corners[lightest], corners[(lightest + 1) % 3], corners[(lightest + 2) % 3]];
        let [a, b, c] = corners;
        if a == b || b == c || c == a {
            return;
        }
        let reverse = self.wedges(a).find(|wedge| wedge.next == c && wedge.previous == b);
        match reverse {
            Some(reverse) => _ = self.remove(reverse.triangle),
            None => self.push(corners, source),
        }
    }

    #[inline]
    fn push(&mut self, corners: [u32; 3], source: Source) {
        corners.into_iter().for_each(|vertex| self.stars[vertex as usize].push(self.triangles.len() as u32));
        self.triangles.push(corners);
        self.sources.push(source);
    }

    fn remove(&mut self, triangle: u32) -> ([u32; 3], Source) {
        let corners = std::mem::replace(&mut self.triangles[triangle as usize], [NONE; 3]);
        self.removed += 1;
        for vertex in corners {
            let star = &mut self.stars[vertex as usize];
            if let Some(at) = star.iter().position(|&other| other == triangle) {
                star.swap_remove(at);
            }
        }
        (corners, self.sources[triangle as usize])
    }

    /// An odd number of triangles means that an untouched one has the edge too. Many would multiply without end.
    fn can_split(&self, [from, to]: [u32; 2]) -> bool {
        matches!(self.wedges_on_edge(from, to).take(5).count(), 2 | 4)
    }

    /// Makes one vertex of two, unless both are pinned. An exact one stays where it is.
    fn collapse(&mut self, mut pair: [u32; 2], tolerance: f64) {
        // Where drift is limited, each changed triangle is checked again, so the vertex with fewer of them goes.
        let weight = |vertex: u32| self.drifts.as_ref().map(|_| self.stars[vertex as usize].len());
        pair.sort_unstable_by_key(|&vertex| {
            (self.is_pinned(vertex), !self.is_rounded[vertex as usize], weight(vertex), vertex)
        });
        let [gone, kept] = pair;
        let drift = self.drift(gone) + self.position(gone).distance(self.position(kept));
        if !self.is_pinned(gone) && self.allow_drift(kept, drift, tolerance) {
            self.replace_vertex(gone, kept);
        }
    }

    fn replace_vertex(&mut self, gone: u32, kept: u32) {
        let star = std::mem::take(&mut self.stars[gone as usize]);
        let removed: SmallVec<[_; 8]> = star.into_iter().map(|triangle| self.remove(triangle)).collect();
        removed.into_iter().for_each(|(corners, source)| self.add(replaced(corners, gone, kept), source));
        self.is_rounded[kept as usize] = true;
    }

    /// Leads an edge through a vertex, if it can be split.
    fn split_edge(&mut self, ends: [u32; 2], middle: u32, tolerance: f64) {
        let [from, to, bend] = [ends[0], ends[1], middle].map(|vertex| (self.position(vertex), self.drift(vertex)));
        if self.can_split(ends) && self.allow_drift(middle, drift_of_bend([from, to], bend.0), tolerance) {
            self.split(&self.triangles_on_edge(ends), ends, middle);
        }
    }

    fn triangles_on_edge(&self, [from, to]: [u32; 2]) -> SmallVec<[u32; 4]> {
        self.wedges_on_edge(from, to).map(|wedge| wedge.triangle).collect()
    }

    /// Splits these triangles, each of which has the edge between `ends`, at a vertex.
    fn split(&mut self, triangles: &[u32], ends: [u32; 2], middle: u32) {
        let removed: SmallVec<[_; 4]> = triangles.iter().map(|&triangle| self.remove(triangle)).collect();
        for (corners, source) in removed {
            ends.into_iter().for_each(|end| self.add(replaced(corners, end, middle), source));
        }
    }
}

fn replaced(corners: [u32; 3], old: u32, new: u32) -> [u32; 3] {
    corners.map(|vertex| if vertex == old { new } else { vertex })
}

/// The drift at the point through which an edge is led. Each end comes with its own drift.
fn drift_of_bend([(from, from_drift), (to, to_drift)]: [(DVec3, f64); 2], bend: DVec3) -> f64 {
    let along = ((bend - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
    from_drift + along * (to_drift - from_drift) + (bend - from).distance(along * (to - from))
}
