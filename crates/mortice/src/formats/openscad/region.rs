//! Polygonal regions of the plane, and their Booleans.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;
use mortice_geom::{Bounds, BoxTree};
use mortice_io::MAX_COORDINATE;
use mortice_predicates::{Sign, orient2d};

use super::triangulate;

/// The grid is this many bits below the largest coordinate: corners that only rounding parts are then one, and
/// whatever six digits can tell apart stays apart.
const GRID_BITS: i32 = 40;

/// The most crossings in one Boolean. Their number can be the square of that of the sides.
const MAX_CROSSINGS: usize = 1_000_000;

/// An outer outline and then its holes, each with the material on its left.
pub(super) type Piece = Vec<Vec<DVec2>>;

/// The points that outlines wind around. No winding number is negative, so a union is a longer list.
#[derive(Default)]
pub(super) struct Region(Vec<Vec<DVec2>>);

/// A region in triangles, with no corners but those of its outlines.
pub(super) struct Cap {
    pub corners: Vec<DVec2>,
    /// The sides, with the material on their left, and whether each is of a hole.
    pub sides: Vec<([u32; 2], bool)>,
    pub triangles: Vec<[u32; 3]>,
}

impl Region {
    /// What is inside a counter-clockwise polygon that does not cross itself.
    pub fn simple(outline: Vec<DVec2>) -> Self {
        Self(vec![outline])
    }

    /// What is inside an odd number of any outlines.
    pub fn even_odd(outlines: &[Vec<DVec2>]) -> Result<Self, String> {
        Ok(Overlaid::new(outlines, &[], OverlayRule::Subject, FillRule::EvenOdd)?.region())
    }

    pub fn union(parts: Vec<Self>) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }

    pub fn intersection(parts: Vec<Self>) -> Result<Self, String> {
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_default();
        parts.try_fold(first, |common, part| Ok(common.overlaid(&part, OverlayRule::Intersect)?.region()))
    }

    pub fn difference(mut parts: Vec<Self>) -> Result<Self, String> {
        if parts.len() < 2 {
            return Ok(Self::union(parts));
        }
        Ok(parts.remove(0).overlaid(&Self::union(parts), OverlayRule::Difference)?.region())
    }

    pub fn transformed(mut self, map: &DAffine2) -> Result<Self, String> {
        for outline in &mut self.0 {
            outline.iter_mut().for_each(|corner| *corner = map.transform_point2(*corner));
            if map.matrix2.determinant() < 0.0 {
                outline.reverse();
            }
        }
        let fits = self.corners().all(|corner| corner.abs().cmple(DVec2::splat(MAX_COORDINATE)).all());
        if fits { Ok(self) } else { Err(format!("the matrix takes the shape beyond ±{MAX_COORDINATE:e}")) }
    }

    pub fn corners(&self) -> impl Iterator<Item = DVec2> {
        self.0.iter().flatten().copied()
    }

    /// Its connected pieces, whose outlines do not touch themselves.
    pub fn pieces(&self) -> Result<Vec<Piece>, String> {
        Ok(self.overlaid(&Self::default(), OverlayRule::Subject)?.restored())
    }

    pub fn cap(&self) -> Result<Cap, String> {
        let overlaid = self.overlaid(&Self::default(), OverlayRule::Subject)?;
        let (mut corners, mut indices, mut sides) = (Vec::new(), HashMap::new(), Vec::new());
        for (rank, outline) in overlaid.pieces.iter().flat_map(|piece| piece.iter().enumerate()) {
            let mut index_of = |corner: DVec2| {
                *indices.entry(corner.as_i64vec2()).or_insert_with(|| {
                    corners.push(corner);
                    corners.len() as u32 - 1
                })
            };
            let ring: Vec<u32> = outline.iter().map(|&corner| index_of(corner)).collect();
            sides.extend((0..ring.len()).map(|at| ([ring[at], ring[(at + 1) % ring.len()]], rank > 0)));
        }
        let ends: Vec<[u32; 2]> = sides.iter().map(|side| side.0).collect();
        let triangles = triangulate::within(&corners, &ends).ok_or("its outlines cannot be cut into triangles")?;
        Ok(Cap {
            corners: corners.into_iter().map(|corner| overlaid.grid.restored(corner)).collect(),
            sides,
            triangles,
        })
    }

    fn overlaid(&self, clip: &Self, rule: OverlayRule) -> Result<Overlaid, String> {
        Overlaid::new(&self.0, &clip.0, rule, FillRule::NonZero)
    }
}

/// The result of a Boolean, in the whole coordinates of a grid. There no outline crosses another.
struct Overlaid {
    grid: Grid,
    pieces: Vec<Piece>,
}

impl Overlaid {
    fn new(subject: &[Vec<DVec2>], clip: &[Vec<DVec2>], rule: OverlayRule, fill: FillRule) -> Result<Self, String> {
        require_few_crossings(subject.iter().chain(clip))?;
        let mut grid = Grid::around(subject.iter().chain(clip).flatten());
        let options = IntOverlayOptions { preserve_output_collinear: true, ogc: true, ..Default::default() };
        let mut overlay = Overlay::<i64>::new_custom(0, options, Default::default());
        for (outlines, role) in [(subject, ShapeType::Subject), (clip, ShapeType::Clip)] {
            for outline in outlines {
                overlay.add_path_iter(outline.iter().map(|&corner| grid.rounded(corner)), role);
            }
        }
        let pieces = overlay.overlay(rule, fill);
        let mut uses = HashMap::<[i64; 2], u32>::new();
        pieces.iter().flatten().flatten().for_each(|corner| *uses.entry([corner.x, corner.y]).or_default() += 1);
        // OpenSCAD drops a corner that does not turn. One that another outline touches is needed to close the mesh.
        let turning = |outline: &Vec<IntPoint<i64>>| {
            let (count, at) = (outline.len(), |index: usize| outline[index % outline.len()]);
            let point = |index: usize| DVec2::new(at(index).x as f64, at(index).y as f64);
            let turns = |index: usize| orient2d(point(index + count - 1), point(index), point(index + 1)) != Sign::Zero;
            (0..count).filter(|&index| turns(index) || uses[&[at(index).x, at(index).y]] > 1).map(point).collect()
        };
        Ok(Self { pieces: pieces.iter().map(|piece| piece.iter().map(turning).collect()).collect(), grid })
    }

    fn restored(mut self) -> Vec<Piece> {
        self.pieces.iter_mut().flatten().flatten().for_each(|corner| *corner = self.grid.restored(*corner));
        self.pieces
    }

    fn region(self) -> Region {
        Region(self.restored().into_iter().flatten().collect())
    }
}

/// Rounds coordinates, and gives back those that were given, so that an extrusion stays flush with a cube beside it.
struct Grid {
    step: f64,
    originals: [HashMap<i64, f64>; 2],
}

impl Grid {
    fn around<'a>(corners: impl Iterator<Item = &'a DVec2>) -> Self {
        let largest = corners.map(|corner| corner.abs().max_element()).fold(MAX_COORDINATE.recip(), f64::max);
        Self {
            step: 2_f64.powi(largest.log2().ceil() as i32 - GRID_BITS),
            originals: [0, 1].map(|_| [(0, 0.0)].into()),
        }
    }

    fn rounded(&mut self, corner: DVec2) -> IntPoint<i64> {
        let [x, y] = [0, 1].map(|axis| {
            let line = (corner[axis] / self.step).round() as i64;
            self.originals[axis].entry(line).or_insert(corner[axis]);
            line
        });
        IntPoint::new(x, y)
    }

    fn restored(&self, corner: DVec2) -> DVec2 {
        let original = |axis: usize| self.originals[axis].get(&(corner[axis] as i64)).copied();
        [0, 1].map(|axis| original(axis).unwrap_or(corner[axis] * self.step)).into()
    }
}

fn require_few_crossings<'a>(outlines: impl Iterator<Item = &'a Vec<DVec2>>) -> Result<(), String> {
    let sides_of =
        |outline: &'a Vec<DVec2>| (0..outline.len()).map(|at| [outline[at], outline[(at + 1) % outline.len()]]);
    let sides: Vec<[DVec2; 2]> = outlines.flat_map(sides_of).collect();
    if sides.len().saturating_pow(2) <= 2 * MAX_CROSSINGS {
        return Ok(());
    }
    let bounds = |side: &[DVec2; 2]| Bounds::of(side.map(|end| end.extend(0.0)));
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| orient2d(a, b, c) * orient2d(a, b, d) == Sign::Negative;
    let (tree, mut crossings) = (BoxTree::new(sides.iter().map(bounds)), 0);
    for (index, &side) in sides.iter().enumerate() {
        let own = bounds(&side);
        tree.search(
            |other| other.overlaps(own),
            |other| crossings += usize::from(other < index && parts(side, sides[other]) && parts(sides[other], side)),
        );
        if crossings > MAX_CROSSINGS {
            return Err(format!("its outlines cross more than {MAX_CROSSINGS} times"));
        }
    }
    Ok(())
}
