//! The exact cutter: what remains of a triangle, however it is touched.
//!
//! Each triangle is decided alone, in its own plane. The other surfaces are sliced by that plane, pushed infinitely
//! little to its front and to its back. Those slices are closed curves whatever the contact, and winding numbers change
//! only across them, so coplanar faces need no treatment of their own. The triangle is then split into convex cells,
//! but only for as long as the rule cannot tell a cell's fate: hidden crossings are never computed. The idea is from
//! Trettner, Nehring-Wirxel and Kobbelt, "EMBER: exact mesh Booleans via efficient & robust local arrangements", 2022.

mod cells;
mod divide;
mod outline;
mod slice;

use glam::DVec3;
use mortice_mesh::Bounds;
use mortice_predicates::{Plane, Point, PreparedPlane, Projection};

use self::cells::Cell;
pub(crate) use self::divide::{Between, Label};
use super::TriangleOutline;
use crate::classify::fate::{Classifier, Fate};
use crate::classify::regions::{Region, Regions};
use crate::classify::segment::{Segment, SegmentEnd};
use crate::classify::winding::Probe;
use crate::intersect::Arrangement;
use crate::operand::State;
use crate::{Rule, Sides, Source};

/// How many operands, its own included, a triangle is first tried against.
const FIRST_BATCH: usize = 2;

/// The triangle being cut.
struct Face<'a> {
    source: Source,
    vertices: [u32; 3],
    corners: [&'a DVec3; 3],
    bounds: Bounds,
    view: Projection,
    /// Its supporting plane.
    support: PreparedPlane<'a>,
    /// Through each edge, positive towards the triangle.
    walls: [PreparedPlane<'a>; 3],
}

/// Cuts one triangle after another, in the same buffers.
pub(crate) struct Cutter<'a, 'r> {
    arrangement: &'r Arrangement<'a>,
    regions: &'r [Regions],
    classifier: Classifier<'r>,
    /// The triangle's corners come first.
    points: Vec<Point<'a>>,
    /// The triangle's walls come first.
    planes: Vec<Plane<'a>>,
    near_operands: Vec<u32>,
    near_triangles: Vec<u32>,
    /// Those that are still to be decided.
    cells: Vec<Cell>,
    /// The emptied lists of finished cells.
    spare_segments: Vec<Vec<Segment>>,
    /// The edges of the cells that are kept.
    cell_edges: Vec<outline::CellEdge>,
    /// Whether something meets the triangle other than in general position.
    has_contact: bool,
}

impl<'a, 'r> Cutter<'a, 'r> {
    pub fn new(arrangement: &'r Arrangement<'a>, regions: &'r [Regions], rule: &'r dyn Rule) -> Self {
        Self {
            arrangement,
            regions,
            classifier: Classifier::new(rule),
            points: Vec::new(),
            planes: Vec::new(),
            near_operands: Vec::new(),
            near_triangles: Vec::new(),
            cells: Vec::new(),
            spare_segments: Vec::new(),
            cell_edges: Vec::new(),
            has_contact: false,
        }
    }

    /// The outline of the part of a triangle that is on the result's boundary, if any is.
    pub fn cut(&mut self, source: Source) -> Option<TriangleOutline<'a>> {
        let (face, first_corner) = self.begin_at_region(source)?;
        let mut near = std::mem::take(&mut self.near_operands);
        self.arrangement.operands_near(&face.bounds, &mut near);
        let is_decided = self.decide_among(&face, &mut near, first_corner);
        self.near_operands = near;
        is_decided.and_then(|()| self.outline(&face))
    }

    /// Among many operands most triangles are hidden, and a few operands show it. So those are tried first.
    fn decide_among(&mut self, face: &Face<'a>, near: &mut [u32], first_corner: Option<&Region>) -> Option<()> {
        let own = face.source.operand;
        let touches_itself =
            self.arrangement.operands[own as usize].states[face.source.triangle as usize] == State::SelfTouching;
        let mut batch = near.len();
        if near.len() > FIRST_BATCH + 1 && first_corner.is_none_or(|region| region.fate == Fate::Dropped) {
            near.sort_by_cached_key(|&operand| self.rank(face, operand));
            batch = FIRST_BATCH;
        }
        let probe = Probe { source: face.source, corners: face.corners.map(|corner| *corner), view: face.view };
        let (mut segments, mut done) = (self.spare_segments.pop().unwrap_or_default(), 0);
        let mut winding = first_corner.map(|region| region.winding.clone()).unwrap_or_default();
        loop {
            for &operand in &near[done..batch] {
                if operand != own || touches_itself {
                    self.slice(face, operand, &mut segments);
                }
                if first_corner.is_none() {
                    probe.cast(self.arrangement, operand, &mut winding, &mut self.near_triangles);
                }
            }
            near[..batch].sort_unstable();
            self.classifier.expect(&near[..batch], &near[batch..]);
            if batch == near.len() {
                return self.decide(face, Cell::whole(segments, winding));
            }
            let mut copy = self.spare_segments.pop().unwrap_or_default();
            copy.extend_from_slice(&segments);
            if self.decide(face, Cell::whole(copy, winding.only(&near[..batch]))).is_some() {
                return Some(());
            }
            // The batches are 2, 6, 22 and so on. Each try starts its cells afresh, so they grow fast to keep tries
            // few.
            (done, batch) = (batch, near.len().min(4 * batch - 2));
        }
    }

    /// Lower for an operand that is likelier to hide the triangle, whose own comes first.
    fn rank(&mut self, face: &Face, operand: u32) -> i32 {
        let (own, bounds) = (face.source.operand, &self.arrangement.operands[operand as usize].bounds);
        // The distance from the centre of the operand's box, in thousandths of its half extents, is capped just beyond
        // the corners, which are at 1732. An operand that hides its inside ranks by nearness, one that hides its
        // outside by distance, and one that hides neither after both.
        let thousandths_outward = (2000.0 * ((face.bounds.center() - bounds.center()) / bounds.size()).length()) as i32;
        match (thousandths_outward.min(2000), self.classifier.hiding_side(own, operand)) {
            _ if operand == own => i32::MIN,
            (outward, Sides::INSIDE) => outward,
            (outward, Sides::OUTSIDE) => 2000 - outward,
            (outward, _) => 2000 + outward,
        }
    }

    /// Starts at a corner whose winding numbers are known, if there is one, and gives its region.
    fn begin_at_region(&mut self, source: Source) -> Option<(Face<'a>, Option<&'r Region>)> {
        let operand = self.arrangement.operands[source.operand as usize];
        let mut vertices = operand.mesh.triangles()[source.triangle as usize];
        let regions: &'r Regions = &self.regions[source.operand as usize];
        let known = (0..3).find_map(|corner| Some((corner, regions.at(vertices[corner])?)));
        let mut corners = operand.corners(source.triangle);
        if let Some((corner, _)) = known {
            corners.rotate_left(corner);
            vertices.rotate_left(corner);
        }
        Some((self.begin(source, vertices, corners)?, known.map(|(_, region)| region)))
    }

    fn begin(&mut self, source: Source, vertices: [u32; 3], corners: [&'a DVec3; 3]) -> Option<Face<'a>> {
        let positions = corners.map(|corner| *corner);
        let view = Projection::facing(positions)?;
        let walls = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| Plane::wall([corners[from], corners[to]], view));
        self.has_contact = false;
        self.cell_edges.clear();
        self.points.clear();
        self.points.extend(positions.map(Point::at));
        self.planes.clear();
        self.planes.extend(walls);
        let (bounds, support) = (Bounds::of(positions), Plane::through(corners).prepared());
        Some(Face { source, vertices, corners, bounds, view, support, walls: walls.map(Plane::prepared) })
    }

    fn add_point(&mut self, point: Point<'a>) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    fn add_plane(&mut self, plane: Plane<'a>) -> u32 {
        self.planes.push(plane);
        self.planes.len() as u32 - 1
    }

    /// The point of the triangle's plane that is on these two.
    fn add_crossing(&mut self, face: &Face<'a>, first: u32, second: u32) -> u32 {
        self.add_point(Point::meeting([
            face.support.plane(),
            self.planes[first as usize],
            self.planes[second as usize],
        ]))
    }
}
