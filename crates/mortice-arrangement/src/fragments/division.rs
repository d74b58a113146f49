//! The exact arrangement of all operands: every piece of every boundary, once, with what is on its two sides.

use std::cmp::Ordering;

use glam::DVec3;
use mortice_mesh::{Bounds, Mesh};
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tracing::debug_span;

use super::complex::{Complex, Cover, Covers, cancelled, edge, sides, turned};
use super::distance::to_triangle;
use super::refine::bisected;
use crate::classify::regions::Regions;
use crate::cut::{Between, Cutter, Label, TriangleOutline};
use crate::intersect::Arrangement;
use crate::patch::{Finish, merged_walls};
use crate::queue::{LIGHT_GRAIN, share_out};
use crate::stitch::{Search, stitch};
use crate::triangulate::triangulated;
use crate::{Error, Merging, Operand, Precision, Source, Union};

/// The label of the space outside all operands.
pub(super) const OUTSIDE: u32 = 0;

/// The middle of a rounded triangle is within this many epsilons of the exact one, relative to its coordinates.
const MIDDLE_ERROR: f64 = 4.0 * f64::EPSILON;

/// Walls that did not cross before they were rounded. Rounding may have given several the same corners.
pub(super) struct Division {
    pub complex: Complex,
    /// For each wall, the label behind it, and then the lesser one in front.
    pub between: Vec<[u32; 2]>,
    pub labels: Vec<Label>,
}

/// A cell or a gap that is to become part of a neighbour. Side `2 w` is the back of wall `w`, and `2 w + 1` its front.
pub(super) struct Film {
    pub sides: Vec<u32>,
    /// The neighbour's side of a wall between them.
    pub exit: u32,
}

/// A triangle over the exact points, and its labels.
type Wall = ([u32; 3], Source, [u32; 2]);

impl Division {
    /// Divides the boundaries of these operands. `origin` gives the source that each of their triangles stands for.
    pub fn of(operands: &[&Operand], origin: impl Fn(Source) -> Source + Sync, finish: Finish) -> Result<Self, Error> {
        let arrangement = &Arrangement::new(operands);
        drop(debug_span!("rays").in_scope(|| arrangement.find_contacts()));
        let regions: Vec<Regions> = (0..operands.len() as u32)
            .into_par_iter()
            .map(|operand| Regions::find(arrangement, operand, &Union))
            .collect();
        let mut labels = Labels::new();
        let (mut positions, mut walls) = cut_walls(arrangement, &regions, finish.merging, &mut labels)?;
        for (operand, regions) in (0..).zip(&regions) {
            let offset = positions.len() as u32;
            positions.extend_from_slice(operands[operand as usize].mesh().positions());
            walls.extend(arrangement.untouched(operand).filter_map(|(triangle, corners)| {
                let between = labels.numbers(&Between::of(operand, &regions.at(corners[0])?.winding)?);
                Some((corners.map(|vertex| offset + vertex), Source { operand, triangle }, between))
            }));
        }
        let labels = labels.all;
        let covers = walls.par_iter().with_min_len(LIGHT_GRAIN).map(|&(corners, source, between)| {
            let corners = corners.map(|vertex| positions[vertex as usize]);
            let mut covers = covers(operands, source, corners, between.map(|label| &labels[label as usize]));
            covers.iter_mut().for_each(|cover| cover.source = origin(cover.source));
            covers
        });
        let covers: Vec<Covers> = covers.collect();

        let points = Mesh::new(positions.into_iter().map(|at| finish.precision.round(at)).collect(), Vec::new());
        let first = points.first_at_same_position();
        let rounded = walls.into_iter().zip(covers).filter_map(|((corners, _, [back, front]), covers)| {
            let [a, b, c] = corners.map(|vertex| first[vertex as usize]);
            let wall = if back > front { ([a, b, c], [back, front]) } else { ([a, c, b], [front, back]) };
            (a != b && b != c && c != a).then(|| (wall, turned(&covers, back < front)))
        });
        let ((triangles, between), covers) = rounded.unzip();
        Ok(Self { complex: Complex { mesh: Mesh::compact(points.positions(), triangles), covers }, between, labels })
    }

    /// Merges coplanar walls between the same labels, by removing vertices that are `loose`.
    pub fn merge(&mut self, is_loose: impl Fn(DVec3) -> bool, finish: Finish) {
        let (_span, Complex { mesh, covers }) = (debug_span!("merge").entered(), &self.complex);
        let loose: Vec<u32> = (0..).zip(mesh.positions()).filter(|(_, at)| is_loose(**at)).map(|it| it.0).collect();
        if loose.is_empty() {
            return;
        }
        let mut numbers = FxHashMap::default();
        let classes = self.between.iter().zip(covers).map(|(between, covers)| {
            let (next, sources) =
                (numbers.len() as u32, (finish.merging == Merging::WithinTriangles).then_some(covers));
            *numbers.entry((between, sources)).or_insert(next)
        });
        let walls = merged_walls(mesh, &classes.collect::<Vec<_>>(), loose, finish);
        self.replace(mesh.positions().to_vec(), walls);
    }

    /// Gives each of these edges a vertex in its middle.
    pub fn halve(&mut self, edges: &[[u32; 2]], precision: Precision) {
        let mut positions = self.complex.mesh.positions().to_vec();
        let middles: FxHashMap<[u32; 2], u32> = edges.iter().copied().zip(positions.len() as u32..).collect();
        for &[from, to] in edges {
            positions.push(precision.round(positions[from as usize].midpoint(positions[to as usize])));
        }
        let mut walls = Vec::new();
        for (wall, &corners) in (0..).zip(self.complex.mesh.triangles()) {
            let on_edges =
                sides(corners).map(|[from, to]| middles.get(&edge(from, to)).map_or(&[][..], std::slice::from_ref));
            bisected(corners, on_edges, &mut |corners| walls.push((corners, wall)));
        }
        self.replace(positions, walls);
    }

    /// Gives each film the label of its neighbour, and drops the walls that then divide nothing. No vertex moves.
    pub fn absorb(&mut self, films: &[Film]) {
        let Complex { mesh, covers } = &mut self.complex;
        for film in films {
            let (wall, side) = (film.exit as usize / 2, film.exit as usize % 2);
            // The operands whose boundary was the wall between the two are now bounded by the rest of the film.
            let (label, moved) = (self.between[wall][side], turned(&covers[wall], side == 1));
            for (wall, side) in film.sides.iter().map(|&side| (side as usize / 2, side as usize % 2)) {
                self.between[wall][side] = label;
                covers[wall] = cancelled(turned(&moved, side == 1).into_iter().chain(covers[wall].drain(..)).collect());
            }
        }
        let mut walls = Vec::new();
        for (wall, (between, &[a, b, c])) in self.between.iter_mut().zip(mesh.triangles()).enumerate() {
            match between[0].cmp(&between[1]) {
                Ordering::Greater => walls.push(([a, b, c], wall as u32)),
                Ordering::Equal => {}
                Ordering::Less => {
                    between.reverse();
                    covers[wall] = turned(&covers[wall], true);
                    walls.push(([a, c, b], wall as u32));
                }
            }
        }
        let positions = mesh.positions().to_vec();
        self.replace(positions, walls);
    }

    /// Each new wall comes with the old one whose place it takes.
    fn replace(&mut self, positions: Vec<DVec3>, walls: Vec<([u32; 3], u32)>) {
        self.between = walls.iter().map(|&(_, old)| self.between[old as usize]).collect();
        let covers = walls.iter().map(|&(_, old)| self.complex.covers[old as usize].clone()).collect();
        self.complex = Complex { mesh: Mesh::compact(&positions, walls.iter().map(|it| it.0).collect()), covers };
    }
}

/// Numbers the labels as they come.
struct Labels {
    all: Vec<Label>,
    numbers: FxHashMap<Label, u32>,
}

impl Labels {
    fn new() -> Self {
        Self { all: vec![Label::new()], numbers: FxHashMap::from_iter([(Label::new(), OUTSIDE)]) }
    }

    fn numbers(&mut self, between: &Between) -> [u32; 2] {
        between.labels.each_ref().map(|label| {
            *self.numbers.entry(label.clone()).or_insert_with(|| {
                self.all.push(label.clone());
                self.all.len() as u32 - 1
            })
        })
    }
}

/// The walls within triangles that something touches.
fn cut_walls(
    arrangement: &Arrangement,
    regions: &[Regions],
    merging: Merging,
    labels: &mut Labels,
) -> Result<(Vec<DVec3>, Vec<Wall>), Error> {
    // The edges of a covered piece divide the one that stands for it, which only attributes need.
    let is_wanted =
        |(_, between): &(TriangleOutline, Between)| !between.is_covered || merging == Merging::WithinTriangles;
    let divided = debug_span!("cut").in_scope(|| {
        let tools = || Cutter::new(arrangement, regions, &Union);
        share_out(
            &arrangement.touched(),
            |&source| source,
            tools,
            |cutter, batch, all| {
                for &source in batch {
                    match cutter.divide(source) {
                        Some(outlines) => all.extend(outlines.into_iter().filter(is_wanted).map(Ok)),
                        None => all.push(Err(source)),
                    }
                }
            },
        )
    });
    let failure = |source: Source| Error::Assembly {
        position: *arrangement.operands[source.operand as usize].corners(source.triangle)[0],
    };
    let (outlines, between): (Vec<_>, Vec<_>) = divided.into_iter().collect::<Result<_, _>>().map_err(failure)?;
    let (vertices, polygons) = debug_span!("stitch").in_scope(|| stitch(arrangement, &outlines, Search::Everything));
    drop(outlines);
    let (polygons, between): (Vec<_>, Vec<_>) = polygons.into_iter().zip(between).filter(|it| !it.1.is_covered).unzip();
    let mut walls = Vec::new();
    for ((polygon, between), triangles) in
        polygons.iter().zip(&between).zip(triangulated(arrangement, &vertices, &polygons)?)
    {
        let between = labels.numbers(between);
        walls.extend(triangles.into_iter().map(|corners| (corners, polygon.source, between)));
    }
    Ok((vertices.points.iter().map(|point| point.position()).collect(), walls))
}

/// A cover for each operand that is on just one side of a wall, which was cut from the triangle `own`.
fn covers(operands: &[&Operand], own: Source, corners: [DVec3; 3], [back, front]: [&Label; 2]) -> Covers {
    let cover = |operand: u32, is_flipped: bool| {
        let triangle = if operand == own.operand { own.triangle } else { under(operands[operand as usize], corners) };
        Cover { source: Source { operand, triangle }, is_flipped }
    };
    let behind = back.iter().filter(|operand| !front.contains(operand)).map(|&operand| cover(operand, false));
    let ahead = front.iter().filter(|operand| !back.contains(operand)).map(|&operand| cover(operand, true));
    let mut covers: SmallVec<_> = behind.chain(ahead).collect();
    covers.sort_unstable();
    covers
}

/// The triangle of an operand that a piece of its boundary lies in.
fn under(operand: &Operand, corners: [DVec3; 3]) -> u32 {
    let middle = corners.into_iter().sum::<DVec3>() / 3.0;
    let margin = MIDDLE_ERROR * corners.iter().fold(0.0, |size, corner| corner.abs().max_element().max(size));
    let (room, mut near) = (Bounds { min: middle - margin, max: middle + margin }, Vec::new());
    operand.bvh().search(&room, &mut near);
    let distances = near.into_iter().map(|at| (to_triangle(middle, operand.mesh().corners(at as usize)).to_bits(), at));
    distances.min().map_or(0, |(_, triangle)| triangle)
}
