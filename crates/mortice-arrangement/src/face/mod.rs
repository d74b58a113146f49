//! What remains of one touched triangle.
//!
//! Each triangle is decided alone, in its own plane. The other surfaces are sliced by that plane, pushed infinitely
//! little to its front and to its back. Those slices are closed curves whatever the contact, and winding numbers change
//! only across them, so coplanar faces need no treatment of their own. The triangle is then split into convex cells,
//! but only for as long as the rule cannot tell a cell's fate: hidden crossings are never computed. The idea is from
//! Trettner, Nehring-Wirxel and Kobbelt, "EMBER: exact mesh Booleans via efficient & robust local arrangements", 2022.

mod cells;
mod fate;
mod outline;
mod slice;

use glam::DVec3;
use mortice_mesh::Bounds;
use mortice_predicates::{Gauge, Plane, Point, Projection};
use smallvec::smallvec;

use self::cells::{Cell, Corner};
pub(crate) use self::fate::{Fate, Judge};
pub(crate) use self::outline::Outline;
use crate::arrangement::Arrangement;
use crate::operand::State;
use crate::regions::Regions;
use crate::winding::Probe;
use crate::{Rule, Source};

/// A piece of an operand's slice within a cell. The operand's inside is to its left.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    ends: [End; 2],
    /// The plane that cuts it out of the triangle's plane.
    plane: u32,
    operand: u32,
    is_in_front: bool,
    is_behind: bool,
}

#[derive(Clone, Copy)]
struct End {
    point: u32,
    /// The edge of the cell that it lies on, or `NONE`. A corner belongs to the edge that arrives there.
    edge: u32,
}

/// The triangle being cut.
struct Face<'a> {
    source: Source,
    vertices: [u32; 3],
    corners: [&'a DVec3; 3],
    bounds: Bounds,
    view: Projection,
    gauge: Gauge<'a>,
    /// Through each edge, positive towards the triangle.
    walls: [Gauge<'a>; 3],
}

/// Cuts one triangle after another, in the same buffers.
pub(crate) struct Cutter<'a, 'r> {
    arrangement: &'r Arrangement<'a>,
    regions: &'r [Regions],
    judge: Judge<'r>,
    /// The triangle's corners come first.
    points: Vec<Point<'a>>,
    /// The triangle's walls come first.
    planes: Vec<Plane<'a>>,
    near_operands: Vec<u32>,
    near_triangles: Vec<u32>,
    /// The edges of the cells that are kept.
    strokes: Vec<outline::Stroke>,
    /// Whether something meets the triangle other than in general position.
    has_contact: bool,
}

impl<'a, 'r> Cutter<'a, 'r> {
    pub fn new(arrangement: &'r Arrangement<'a>, regions: &'r [Regions], rule: &'r dyn Rule) -> Self {
        Self {
            arrangement,
            regions,
            judge: Judge::new(rule),
            points: Vec::new(),
            planes: Vec::new(),
            near_operands: Vec::new(),
            near_triangles: Vec::new(),
            strokes: Vec::new(),
            has_contact: false,
        }
    }

    /// The outline of the part of a triangle that is on the result's boundary, if any is.
    pub fn cut(&mut self, source: Source) -> Option<Outline<'a>> {
        let operand = self.arrangement.operands[source.operand as usize];
        let mut vertices = operand.mesh.triangles()[source.triangle as usize];
        let regions = &self.regions[source.operand as usize];
        let known = (0..3).find_map(|corner| Some((corner, regions.at(vertices[corner])?)));
        let mut corners = operand.corners(source.triangle);
        if let Some((corner, _)) = known {
            corners.rotate_left(corner);
            vertices.rotate_left(corner);
        }
        let face = self.begin(source, vertices, corners)?;

        let is_tangled = operand.states[source.triangle as usize] == State::Tangled;
        self.has_contact = false;
        let mut segments = Vec::new();
        self.arrangement.operands_near(&face.bounds, &mut self.near_operands);
        for index in 0..self.near_operands.len() {
            if self.near_operands[index] != source.operand || is_tangled {
                self.slice(&face, self.near_operands[index], &mut segments);
            }
        }
        segments.sort_by_key(|segment| segment.operand);
        let winding = match known {
            Some((_, region)) => region.winding.clone(),
            None => Probe { source, corners: corners.map(|corner| *corner), view: face.view }.winding(self.arrangement),
        };
        let corners =
            smallvec![Corner { point: 0, plane: 0 }, Corner { point: 1, plane: 1 }, Corner { point: 2, plane: 2 }];
        self.decide(&face, Cell { corners, segments, winding });
        self.outline(&face)
    }

    fn begin(&mut self, source: Source, vertices: [u32; 3], corners: [&'a DVec3; 3]) -> Option<Face<'a>> {
        let positions = corners.map(|corner| *corner);
        let view = Projection::facing(positions)?;
        let walls = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| Plane::wall([corners[from], corners[to]], view));
        self.strokes.clear();
        self.points.clear();
        self.points.extend(positions.map(Point::at));
        self.planes.clear();
        self.planes.extend(walls);
        let (bounds, gauge) = (Bounds::of(positions), Plane::through(corners).gauge());
        Some(Face { source, vertices, corners, bounds, view, gauge, walls: walls.map(Plane::gauge) })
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
        self.add_point(Point::meeting([face.gauge.plane(), self.planes[first as usize], self.planes[second as usize]]))
    }
}
