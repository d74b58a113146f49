//! The leaves of a model, and its 2D shapes as polygons.

use glam::{DVec2, DVec3};
use mortice_mesh::Mesh;
use mortice_openscad::{self as scad, Kind::*, Resolution};

use super::region::Region;
use super::translate::{Outcome, Space, Translator, boolean, in_plane, moved};
use super::{faceted, triangulate};
use crate::scene::Node;
use crate::{Error, Kind, Operation, Solid};

/// The most sides of a circle, steps of a turn or layers of an extrusion.
const MAX_STEPS: usize = 100_000;

impl Translator<'_> {
    #[inline(never)]
    pub(super) fn shape(&mut self, node: &scad::Node, space: Space) -> Outcome<Option<Node>> {
        let tree = match (&node.kind, space) {
            (&Cube { corner, size, .. }, Space::Solids) => match self.form.kind {
                Kind::Mesh => self.leaf(node, Mesh::cuboid(corner, corner + size).into()),
                Kind::Brep => moved(corner, self.true_leaf(node, Solid::cuboid(size))?),
            },
            (&Sphere { radius, resolution, .. }, Space::Solids) => match self.sides(node, radius, resolution)? {
                Some(sides) => {
                    self.spend(node, sides * sides)?;
                    self.convex_leaf(node, faceted::sphere(radius, sides))?
                }
                None => self.true_leaf(node, Solid::sphere(radius))?,
            },
            (&Cylinder { bottom, height, radii: [low, high], resolution, .. }, Space::Solids) => {
                match self.sides(node, low.max(high), resolution)? {
                    Some(sides) => {
                        self.convex_leaf(node, faceted::lathed(&[(low, bottom), (high, bottom + height)], sides))?
                    }
                    None => {
                        let solid =
                            if low == high { Solid::cylinder(low, height) } else { Solid::cone(low, high, height) };
                        moved(bottom * DVec3::Z, self.true_leaf(node, solid)?)
                    }
                }
            }
            (Polyhedron { points, faces, .. }, Space::Solids) => return self.polyhedron(node, points, faces),
            (Import { file, is_centred, .. }, _) => return self.import(node, file, *is_centred, space),
            (&Circle { radius, resolution, .. }, Space::Slab(height)) if !self.form.keeps_facets(resolution) => {
                self.true_leaf(node, Solid::cylinder(radius, height))?
            }
            (Circle { .. } | Polygon { .. }, Space::Slab(height)) => return self.prisms(node, height),
            _ => {
                self.skip(node, space);
                return Ok(None);
            }
        };
        Ok(Some(tree))
    }

    /// The number of sides of a circle, unless it is true.
    fn sides(&mut self, node: &scad::Node, radius: f64, resolution: Resolution) -> Outcome<Option<usize>> {
        if !self.form.keeps_facets(resolution) {
            return Ok(None);
        }
        let sides = self.steps(node, resolution.fragments(radius))?;
        self.spend(node, 4 * sides).map(|()| Some(sides))
    }

    /// The count, if it is within the limit.
    pub(super) fn steps(&self, node: &scad::Node, count: usize) -> Outcome<usize> {
        match count > MAX_STEPS {
            true => Err(self.refusal(node, format!("it has more than {MAX_STEPS} fragments or slices"))),
            false => Ok(count),
        }
    }

    fn polyhedron(&mut self, node: &scad::Node, points: &[DVec3], faces: &[Vec<u32>]) -> Outcome<Option<Node>> {
        self.spend(node, faces.iter().map(|face| face.len().saturating_sub(2)).sum())?;
        let triangles = faces.iter().flat_map(|face| triangulate::face(points, face)).map(|[a, b, c]| [a, c, b]);
        let solid = match Solid::from_triangles(points.into(), triangles.collect(), &self.options) {
            Err(Error::Invalid { fault }) => return Err(self.opening(node, fault)),
            solid => solid.map_err(|error| self.refusal(node, error))?,
        };
        solid.warnings().iter().for_each(|warning| self.warn(node, warning));
        self.faceted_leaf(node, Solid::new(solid.shape))
    }

    fn prisms(&mut self, node: &scad::Node, height: f64) -> Outcome<Option<Node>> {
        let pieces = self.region(node)?.pieces().map_err(|cause| self.refusal(node, cause))?;
        self.spend_faces(node, pieces.iter().flatten().map(Vec::len).sum())?;
        let mut trees = Vec::new();
        for outlines in pieces {
            let prism = |outline: &Vec<DVec2>| self.true_leaf(node, Solid::prism(outline, height));
            trees.extend(boolean(Operation::Difference, outlines.iter().map(prism).collect::<Outcome<_>>()?));
        }
        Ok(boolean(Operation::Union, trees))
    }

    /// Whether nothing in a 2D node becomes a true circle.
    pub(super) fn is_polygonal(&self, node: &scad::Node) -> bool {
        match node.kind {
            Circle { resolution, .. } => self.form.keeps_facets(resolution),
            _ => node.children.iter().all(|child| self.is_polygonal(child)),
        }
    }

    /// A 2D node that [is polygonal](Self::is_polygonal).
    fn region(&mut self, node: &scad::Node) -> Outcome<Region> {
        let mut parts = Vec::new();
        if matches!(node.kind, Union | Intersection | Difference | Hull | Transform(_) | Colour(_)) {
            for child in &node.children {
                parts.push(self.region(child)?);
            }
        }
        self.region_of_parts(node, parts)
    }

    /// The union of an extrusion's children, which are polygonal.
    pub(super) fn extruded_region(&mut self, node: &scad::Node) -> Outcome<Region> {
        node.children.iter().map(|child| self.region(child)).collect::<Outcome<_>>().map(Region::union)
    }

    #[inline(never)]
    fn region_of_parts(&mut self, node: &scad::Node, parts: Vec<Region>) -> Outcome<Region> {
        let plane = Space::Slab(1.0);
        if matches!(node.kind, Intersection | Difference | Hull) {
            // Their work is counted too, since it is done again at each level of nesting.
            self.spend(node, parts.iter().map(|part| part.corners().count()).sum())?;
        }
        let region = match &node.kind {
            Union | Colour(_) => Ok(Region::union(parts)),
            Intersection => Region::intersection(parts),
            Difference => Region::difference(parts),
            Hull => Region::even_odd(&[crate::create::hull::polygon(Region::union(parts).corners())]),
            Transform(map) if parts.is_empty() || !self.is_invertible(node, &plane.map(map)) => Ok(Region::default()),
            Transform(map) => Region::union(parts).transformed(&in_plane(map)),
            Polygon { outlines, .. } => {
                self.spend(node, outlines.iter().map(Vec::len).sum())?;
                Region::even_odd(outlines)
            }
            &Circle { radius, resolution, .. } => {
                let sides = self.steps(node, resolution.fragments(radius))?;
                self.spend(node, sides)?;
                Ok(Region::simple(faceted::circle(radius, sides).collect()))
            }
            _ => return self.shape(node, plane).map(|_| Region::default()),
        };
        region.map_err(|cause| self.refusal(node, cause))
    }
}
