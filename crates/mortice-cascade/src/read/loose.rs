//! A compound of faces, unmended and with the parameters that its writer knows them by.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use mortice_brep::Coedge;
use mortice_exchange::export::Trace;
use mortice_exchange::import::{FaceSoup, Role};
use mortice_geom::Interval;
use mortice_io::{ParseError, Place};
use rustc_hash::FxHashMap;

use super::Result;
use super::draft::{Draft, EdgeDraft, FaceDraft};
use super::file::File;
use super::location::{Location, Locations};
use super::shape::{Data, Orientation, Use};
use super::wire::Side;

pub(crate) struct LooseFaces {
    /// Each face has the normal of the file's surface.
    pub soup: FaceSoup,
    pub faces: Vec<LooseFace>,
    /// The file's range of each edge.
    pub ranges: Vec<Interval>,
    /// For each edge, whether the file has its vertices in that order.
    pub lists_end_first: Vec<bool>,
    pub vertices: Explored,
    pub edges: Explored,
}

/// Where our vertices or edges come among the distinct ones that OpenCASCADE's `TopExp_Explorer` visits.
pub(crate) struct Explored {
    pub places: Vec<usize>,
    pub count: usize,
}

pub(crate) struct LooseFace {
    /// The point at the file's parameters.
    pub point: Box<dyn Fn(DVec2) -> DVec3>,
    pub is_plane: bool,
    pub is_trimmed: bool,
    /// Its edges as its wires list them, with seams and without degenerate ones. On a plane they have no trace.
    pub sides: Vec<(Coedge, Option<Trace>)>,
}

impl LooseFaces {
    pub fn read(text: &[u8]) -> Result<Self> {
        let (file, mut locations) = File::parse(text)?;
        let root = file.root.ok_or_else(|| ParseError::new(Place::Whole, "the file is empty"))?;
        let forward = |&face: &Use| root.then(Use { orientation: Orientation::Forward, ..face }, &file, &mut locations);
        let faces = file.shapes[root.shape].uses.iter().map(forward).collect::<Result<Vec<Use>>>()?;
        let draft = Draft::of(&file, &mut locations, &faces)?;
        let ranges = draft.edges.iter().map(|edge| match edge.data.curve {
            Some((_, range)) if edge.data.is_synchronous => Ok(range),
            _ => Err(file.error(edge.shape, "its curves in space and in uv have no common parameter")),
        });
        let mut explorer = Explorer { file: &file, locations: &mut locations, seen: Default::default() };
        faces.iter().try_for_each(|&face| explorer.visit(face))?;
        let [vertices, edges] = &explorer.seen;
        let first_vertex = |edge: &EdgeDraft<'_>| file.shapes[edge.shape].uses[0].orientation;
        Ok(Self {
            lists_end_first: draft.edges.iter().map(|edge| first_vertex(edge) == Orientation::Reversed).collect(),
            ranges: ranges.collect::<Result<_>>()?,
            soup: draft.soup(Role::Loose)?,
            faces: draft.faces.iter().map(|face| LooseFace::of(&file, face)).collect(),
            vertices: Explored::of(draft.vertex_ids.iter().map(|(key, id)| (key, id.index())), vertices),
            edges: Explored::of(draft.edge_ids.iter().map(|(key, id)| (key, id.index())), edges),
        })
    }
}

impl LooseFace {
    fn of(file: &File<'_>, draft: &FaceDraft<'_>) -> Self {
        let (record, map) = (file.surfaces[draft.surface].clone(), draft.map);
        let (is_plane, is_trimmed) = (record.is_plane(), record.is_trimmed);
        let side = |side: &Side<'_>| {
            let curve = side.image.filter(|_| !is_plane).map(|(curve, _)| curve.clone());
            let trace = curve.map(|curve| Arc::new(move |t| curve.point(t).truncate()) as Trace);
            Some((Coedge { edge: side.edge?, reversed: side.reversed }, trace))
        };
        let sides = draft.wires.iter().flatten().filter_map(side).collect();
        let point = Box::new(move |uv| map.transform_point3(record.point_and_normal(uv).0));
        Self { point, is_plane, is_trimmed, sides }
    }
}

/// A shape in one of its places.
type Key = (usize, Location);

impl Explored {
    fn of<'a>(ours: impl ExactSizeIterator<Item = (&'a Key, usize)>, seen: &FxHashMap<Key, usize>) -> Self {
        let mut places = vec![0; ours.len()];
        ours.for_each(|(key, id)| places[id] = seen[key]);
        Self { places, count: seen.len() }
    }
}

struct Explorer<'a> {
    file: &'a File<'a>,
    locations: &'a mut Locations,
    /// The place of each vertex, and of each edge.
    seen: [FxHashMap<Key, usize>; 2],
}

impl Explorer<'_> {
    fn visit(&mut self, used: Use) -> Result<()> {
        let shape = &self.file.shapes[used.shape];
        if let Data::Vertex(_) | Data::Edge(_) = shape.data {
            let seen = &mut self.seen[usize::from(matches!(shape.data, Data::Edge(_)))];
            let next = seen.len();
            if *seen.entry((used.shape, used.location)).or_insert(next) != next {
                return Ok(());
            }
        }
        shape.uses.iter().try_for_each(|&inner| {
            let inner = used.then(inner, self.file, self.locations)?;
            self.visit(inner)
        })
    }
}
