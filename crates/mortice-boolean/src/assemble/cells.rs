//! Joins walls into the cells that they divide space into.
//!
//! The space that lies in just one set of solids is a region. Each region is sewn as the result of a Boolean is, from
//! the sides of the walls that face it, and its solids are cells.

use std::collections::BTreeMap;

use mortice_brep::{Body, Cell, Coface, Complex, FaceId, Label};
use mortice_parallel::try_map;

use super::{Draft, DraftFace, Sources, shells, without_slits};
use crate::classify::{Holders, Wall};
use crate::error::BooleanError;
use crate::imprint::EdgeGraph;
use crate::model::Model;
use crate::options::Merging;
use crate::outcome::{Fragment, Fragments, Outcome};

/// Faces in one list, with what is known of each.
struct Walls<'a> {
    model: &'a Model,
    complex: Complex,
    sources: Vec<Sources>,
    sides: Vec<&'a [Holders; 2]>,
}

pub(crate) fn fragments(model: &Model, mut graph: EdgeGraph, walls: Vec<Wall>) -> Result<Fragments, BooleanError> {
    let _span = tracing::debug_span!("assemble").entered();
    let all_sides: Vec<[Holders; 2]> = walls.iter().map(|wall| wall.sides.clone()).collect();
    let sides = |draft: &Draft| draft.faces.iter().map(|face| &all_sides[face.wall]).collect();
    let sources = |draft: &Draft| draft.faces.iter().map(|face| face.sources.clone()).collect();
    let imprints = std::mem::take(&mut graph.imprints);
    let mut draft = Draft::new(model, graph, walls);
    if model.is_sheet.contains(&true) {
        let faces = draft.faces.iter().map(|draft| draft.face.clone()).collect();
        let complex = Complex::new(draft.vertices.clone(), draft.edges.clone(), faces, Vec::new());
        let mut divides =
            Walls { model, complex, sources: sources(&draft), sides: sides(&draft) }.dividing()?.into_iter();
        draft.faces.retain(|_| divides.next() == Some(true));
    }
    draft.add_slits(&imprints);
    let is_manifold = draft.manifold_edges();
    draft.simplify(Merging::WithinFaces, |edge| is_manifold[edge.index()]);
    let (sources, sides) = (sources(&draft), sides(&draft));
    let Outcome { body, origins, .. } = draft.finish(|_, _, _| Ok(Vec::new()))?;

    let walls = Walls { model, complex: Complex::from_walls(body, Vec::new()), sources, sides };
    let of_regions = try_map(&walls.regions(), |(operands, cofaces)| walls.cells(operands, cofaces))?;
    let (cells, fragments) = of_regions.into_iter().flatten().unzip();
    let complex = walls.complex.with_cells(cells);
    Ok(Fragments { complex, fragments, origins, repairs: Vec::new(), widenings: Vec::new() })
}

impl Walls<'_> {
    /// The solids that hold each region, and the cofaces that bound it.
    fn regions(&self) -> Vec<(&Holders, Vec<Coface>)> {
        let mut regions = BTreeMap::<_, Vec<_>>::new();
        for (face, sides) in (0..).map(FaceId::new).zip(&self.sides) {
            for (reversed, holders) in [false, true].into_iter().zip(*sides).filter(|side| !side.1.is_empty()) {
                regions.entry(holders).or_default().push(Coface { face, reversed });
            }
        }
        regions.into_iter().collect()
    }

    /// The boundary of a region, with a face for each coface, and two faces on each edge.
    fn sewn(&self, cofaces: &[Coface]) -> Result<Body, BooleanError> {
        let loose = self.complex.body_of(&Cell::new(vec![cofaces.to_vec()], Label::new()));
        let (vertices, edges, faces) = loose.into_parts();
        let face = |(face, coface): (_, &Coface)| {
            let wall = coface.face.index();
            DraftFace { face: without_slits(face, &edges), sources: self.sources[wall].clone(), is_new: false, wall }
        };
        let faces = faces.into_iter().zip(cofaces).map(face).collect();
        let mut draft = Draft { model: self.model, vertices, is_contact: vec![true; edges.len()], edges, faces };
        draft.sew()?;
        Ok(Body::new(
            draft.vertices,
            draft.edges,
            draft.faces.into_iter().map(|draft| draft.face).collect(),
            Vec::new(),
        ))
    }

    /// For each wall, whether it has different cells on its two sides. Only a piece of a sheet may not.
    fn dividing(&self) -> Result<Vec<bool>, BooleanError> {
        let mut divides: Vec<bool> = self.sides.iter().map(|[behind, ahead]| behind != ahead).collect();
        for (_, cofaces) in self.regions() {
            let boundary = self.sewn(&cofaces)?;
            let shells = shells::connected(boundary.faces(), boundary.edges());
            // A closed shell that has just one side of a wall parts that from the other side.
            for place in (1..cofaces.len()).filter(|&place| cofaces[place - 1].face == cofaces[place].face) {
                divides[cofaces[place].face.index()] = shells.find(place - 1) != shells.find(place);
            }
        }
        Ok(divides)
    }

    fn cells(&self, operands: &Holders, cofaces: &[Coface]) -> Result<Vec<(Cell, Fragment)>, BooleanError> {
        let (vertices, edges, faces) = self.sewn(cofaces)?.into_parts();
        let sources: Vec<Sources> = cofaces.iter().map(|coface| self.sources[coface.face.index()].clone()).collect();
        let solids = shells::solids(self.model, &faces, &edges, &sources)?;
        let region = Complex::from(Body::new(vertices, edges, faces, solids));
        let cell = |own: &Cell| {
            let shared = |shell: &Vec<Coface>| shell.iter().map(|own| cofaces[own.face.index()]).collect();
            let fragment = Fragment { body: region.body_of(own), operands: operands.to_vec() };
            (Cell::new(own.shells.iter().map(shared).collect(), Label::new()), fragment)
        };
        Ok(region.cells().iter().map(cell).collect())
    }
}
