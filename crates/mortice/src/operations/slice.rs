//! The outlines of a solid in a plane.

use std::collections::BTreeMap;

use glam::DVec3;
use mortice_brep::{Body, Coedge, Edge};
use mortice_geom::{Chord, Frame};
use mortice_mesh::Mesh;

use crate::operations::split::plane;
use crate::pipeline::brep_pipeline;
use crate::solid::Shape;
use crate::{Error, Options, Solid};

/// A closed polygon of a slice. Seen from where the normal points, the material is on its left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The corners. The first is not repeated.
    pub points: Vec<DVec3>,
    /// The area of the polygon, which is negative if it bounds a hole.
    pub area: f64,
}

impl Solid {
    /// Its outlines in the plane through `point`. Those of a B-rep have their corners on the true curves, and are
    /// within the deflection of them.
    ///
    /// Where faces lie in the plane, the slice is of the material that the normal points into.
    /// For many layers of one B-rep it is quicker to slice its [tessellation](Self::tessellated).
    ///
    /// ```
    /// use mortice::{DVec3, Options, Solid};
    ///
    /// let outlines = Solid::torus(3.0, 1.0)?.slice(DVec3::ZERO, DVec3::Z, &Options::new())?;
    /// assert_eq!(outlines.len(), 2);
    /// assert_eq!(outlines.iter().filter(|outline| outline.area < 0.0).count(), 1);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn slice(
        &self,
        point: impl Into<DVec3>,
        normal: impl Into<DVec3>,
        options: &Options,
    ) -> Result<Vec<Outline>, Error> {
        let plane = plane(point.into(), normal.into())?;
        let polygons = match &self.resolved(options)?.shape {
            Shape::Brep(body) => {
                let above = self.intersection(&self.half_space(&plane)?, options)?;
                cap_loops(&above, brep_pipeline::deflection(body, options))?
            }
            Shape::Mesh(mesh) => mesh_loops(mesh, &plane),
        };
        Ok(polygons.into_iter().filter_map(|points| Outline::of(points, plane.z)).collect())
    }
}

impl Outline {
    fn of(mut points: Vec<DVec3>, normal: DVec3) -> Option<Self> {
        points.dedup();
        let first = *points.first()?;
        if points.last() == Some(&first) {
            points.pop();
        }
        let area: f64 = points.windows(2).map(|side| 0.5 * (side[0] - first).cross(side[1] - first).dot(normal)).sum();
        (area != 0.0).then_some(Self { points, area })
    }
}

/// The finest deflection, as a fraction of an edge's length. A circle then has some tens of thousands of sides.
const FINEST: f64 = 1e-9;

/// The loops of the faces that the half-space left. They face down, so each is run backwards.
fn cap_loops(above: &Solid, deflection: f64) -> Result<Vec<Vec<DVec3>>, Error> {
    let (Some(body), Some(origins)) = (above.as_brep(), above.origins()) else { return Ok(Vec::new()) };
    let caps = body.faces().iter().zip(origins).filter(|(_, origins)| origins.iter().any(|origin| origin.operand == 1));
    let polygon = |chain: &Vec<Coedge>| {
        let sides = chain.iter().rev().map(|coedge| polyline(body, coedge.opposite(), deflection));
        Ok(sides.collect::<Result<Vec<_>, Error>>()?.concat())
    };
    caps.flat_map(|(face, _)| face.loops()).map(polygon).collect()
}

/// The points along `coedge`, without its last.
fn polyline(body: &Body, coedge: Coedge, deflection: f64) -> Result<Vec<DVec3>, Error> {
    fn add_inner(edge: &Edge, chord: Chord, deflection: f64, points: &mut Vec<DVec3>) {
        if chord.sag > deflection && chord.ends[0].distance(chord.ends[1]) > deflection {
            for half in chord.range.split(chord.range.middle()) {
                add_inner(edge, edge.curve().chord(half), deflection, points);
            }
        } else {
            points.push(chord.ends[1]);
        }
    }
    let (edge, mut points) = (&body.edges()[coedge.edge], Vec::new());
    if deflection < FINEST * edge.rough_length() {
        return Err(Error::Argument(format!("the deflection is {deflection:e} mm, too fine for a solid of this size")));
    }
    edge.chords().iter().for_each(|&chord| add_inner(edge, chord, deflection, &mut points));
    points.pop();
    if coedge.reversed {
        points.reverse();
    }
    points.insert(0, body.vertices()[coedge.start(body.edges())].point);
    Ok(points)
}

/// Follows the triangles that cross the plane. A vertex in it counts as below, so no triangle lies in it.
fn mesh_loops(mesh: &Mesh, plane: &Frame) -> Vec<Vec<DVec3>> {
    let heights: Vec<f64> = mesh.positions().iter().map(|&position| (position - plane.origin).dot(plane.z)).collect();
    let is_above = |vertex: u32| heights[vertex as usize] > 0.0;
    // An edge that crosses is known by its lower and its upper end.
    let step = |&[a, b, c]: &[u32; 3]| {
        let sides = [[a, b], [b, c], [c, a]];
        let [upper, lower] = sides.into_iter().find(|&[from, to]| is_above(from) && !is_above(to))?;
        Some(([lower, upper], sides.into_iter().find(|&[from, to]| !is_above(from) && is_above(to))?))
    };
    let crossing = |edge: [u32; 2]| {
        let [(lower, depth), (upper, height)] = edge.map(|end| (mesh.positions()[end as usize], heights[end as usize]));
        lower + (upper - lower) * (depth / (depth - height))
    };
    let mut steps: BTreeMap<[u32; 2], [u32; 2]> = mesh.triangles().iter().filter_map(step).collect();
    let mut loops = Vec::new();
    while let Some((_, second)) = steps.pop_first() {
        loops.push(std::iter::successors(Some(second), |edge| steps.remove(edge)).map(crossing).collect());
    }
    loops
}
