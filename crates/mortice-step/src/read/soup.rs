//! The faces of some shells, with their edges and vertices.

use glam::DVec3;
use mortice_brep::{Coedge, Colour, Edge, EdgeId, Face, Loop, Vertex, VertexId};
use mortice_exchange::import::{FaceSoup, OrientedSurface, Role, SenseEvidence, edge_on, seamless_face};
use mortice_geom::{Bounds, Curve, Frame, Surface};
use mortice_parallel::try_map;
use rustc_hash::FxHashMap;

use super::curve;
use super::labels::Styles;
use super::space::{MAX_INDIRECTION, Space};
use crate::part21::{Entity, Id, Result};

/// A shell of the file, with the colour of the shape that it is part of.
pub(super) struct Member<'a> {
    pub shell: Entity<'a>,
    pub role: Role,
    pub colour: Option<Colour>,
}

pub(super) fn read(shells: &[Member<'_>], space: Space, styles: &Styles<'_>) -> Result<FaceSoup> {
    let mut walk = Walk {
        space,
        points: Vec::new(),
        vertex_ids: FxHashMap::default(),
        edges: Vec::new(),
        edge_ids: FxHashMap::default(),
    };
    let (mut drafts, mut roles) = (Vec::new(), Vec::new());
    for &Member { shell, role, colour } in shells {
        let (shell, forward) = unwrapped(shell)?;
        let colour = styles.colour(shell).or(colour);
        let faces = if shell.kind() == "ADVANCED_FACE" { vec![shell] } else { shell.attributes_from(1).entities()? };
        for face in faces {
            drafts.push((walk.face(face, forward)?, colour));
            roles.push(role);
        }
    }
    let size = Bounds::of(walk.points.iter().copied()).diagonal();
    let edges = try_map(&walk.edges, |draft| draft.build(&walk.points, size, space))?;
    let faces = try_map(&drafts, |(draft, colour)| {
        let (mut face, evidence) = draft.build(&edges, &walk.edges, space)?;
        face.label = styles.label(draft.entity, *colour);
        Ok((face, evidence))
    })?;
    let (faces, evidence) = faces.into_iter().unzip();
    Ok(FaceSoup {
        vertices: walk.points.into_iter().map(|point| Vertex::new(point, 0.0)).collect(),
        edges,
        faces,
        roles,
        evidence,
    })
}

/// What an `ORIENTED_…` entity stands for, and whether it keeps its sense.
fn unwrapped(mut entity: Entity<'_>) -> Result<(Entity<'_>, bool)> {
    let mut forward = true;
    for _ in 0..MAX_INDIRECTION {
        if !entity.kind().starts_with("ORIENTED_") {
            return Ok((entity, forward));
        }
        let mut attributes = entity.attributes_from(if entity.kind() == "ORIENTED_EDGE" { 3 } else { 2 });
        entity = attributes.entity()?;
        forward ^= !attributes.flag()?;
    }
    Err(entity.error("it is defined by itself"))
}

/// Numbers the vertices and edges as the faces name them. Their geometry is read afterwards, in parallel.
struct Walk<'a> {
    space: Space,
    points: Vec<DVec3>,
    vertex_ids: FxHashMap<Id, VertexId>,
    edges: Vec<EdgeDraft<'a>>,
    edge_ids: FxHashMap<EdgeKey, EdgeId>,
}

#[derive(PartialEq, Eq, Hash)]
enum EdgeKey {
    Entity(Id),
    /// The side of a polygon.
    Side([VertexId; 2]),
}

struct EdgeDraft<'a> {
    vertices: [VertexId; 2],
    /// The curve, and whether the edge runs with it. The side of a polygon has none.
    curve: Option<(Entity<'a>, bool)>,
}

struct FaceDraft<'a> {
    entity: Entity<'a>,
    forward: bool,
    loops: Vec<Loop>,
    /// The vertices that are loops by themselves, as at the tip of a cone.
    lone_points: Vec<DVec3>,
}

impl<'a> Walk<'a> {
    fn face(&mut self, entity: Entity<'a>, shell_forward: bool) -> Result<FaceDraft<'a>> {
        let (entity, forward) = unwrapped(entity)?;
        if !matches!(entity.kind(), "ADVANCED_FACE" | "FACE_SURFACE" | "FACE") {
            return Err(entity.unexpected("a face"));
        }
        let mut draft =
            FaceDraft { entity, forward: forward == shell_forward, loops: Vec::new(), lone_points: Vec::new() };
        for bound in entity.attributes_from(1).entities()? {
            let mut attributes = bound.attributes_from(1);
            let (ring, forward) = (attributes.entity()?, attributes.flag()?);
            let mut members = ring.attributes_from(1);
            let mut chain = match ring.kind() {
                "EDGE_LOOP" => members.list(|member| self.coedge(member.entity()?))?,
                "POLY_LOOP" => {
                    let corners = members.list(|member| self.vertex(member.entity()?))?;
                    let sides = corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to);
                    sides.map(|(&from, &to)| self.side(from, to)).collect()
                }
                "VERTEX_LOOP" => {
                    draft.lone_points.push(self.position(members.entity()?)?);
                    continue;
                }
                _ => return Err(ring.unexpected("a loop")),
            };
            if !forward {
                chain = chain.into_iter().rev().map(Coedge::opposite).collect();
            }
            draft.loops.push(chain);
        }
        Ok(draft)
    }

    fn coedge(&mut self, entity: Entity<'a>) -> Result<Coedge> {
        let (entity, forward) = unwrapped(entity)?;
        let key = EdgeKey::Entity(entity.id());
        if let Some(&edge) = self.edge_ids.get(&key) {
            return Ok(Coedge { edge, reversed: !forward });
        }
        let mut attributes = entity.own("EDGE_CURVE", 1).ok_or_else(|| entity.unexpected("an edge"))?;
        let vertices = [self.vertex(attributes.entity()?)?, self.vertex(attributes.entity()?)?];
        self.edges.push(EdgeDraft { vertices, curve: Some((attributes.entity()?, attributes.flag()?)) });
        let edge = EdgeId::new(self.edges.len() - 1);
        self.edge_ids.insert(key, edge);
        Ok(Coedge { edge, reversed: !forward })
    }

    fn side(&mut self, from: VertexId, to: VertexId) -> Coedge {
        let vertices = [from.min(to), from.max(to)];
        let edge = *self.edge_ids.entry(EdgeKey::Side(vertices)).or_insert_with(|| {
            self.edges.push(EdgeDraft { vertices, curve: None });
            EdgeId::new(self.edges.len() - 1)
        });
        Coedge { edge, reversed: from > to }
    }

    fn vertex(&mut self, entity: Entity<'_>) -> Result<VertexId> {
        if let Some(&known) = self.vertex_ids.get(&entity.id()) {
            return Ok(known);
        }
        self.points.push(self.position(entity)?);
        self.vertex_ids.insert(entity.id(), VertexId::new(self.points.len() - 1));
        Ok(VertexId::new(self.points.len() - 1))
    }

    fn position(&self, entity: Entity<'_>) -> Result<DVec3> {
        self.space.point(entity.own("VERTEX_POINT", 1).map_or(Ok(entity), |mut attributes| attributes.entity())?)
    }
}

impl EdgeDraft<'_> {
    /// `size` is the extent of all the `points`.
    fn build(&self, points: &[DVec3], size: f64, space: Space) -> Result<Edge> {
        let ends = self.vertices.map(|vertex| points[vertex.index()]);
        let Some((entity, forward)) = self.curve else {
            let (line, range) = Curve::segment(ends[0], ends[1]);
            return Ok(Edge::new(line, range, self.vertices, 0.0));
        };
        let path = space.edge_curve(entity, ends)?.reversed_unless(forward);
        let (curve, range) = curve::between(path, ends, self.vertices[0] == self.vertices[1]);
        edge_on(curve, range, self.vertices, ends, size).map_err(|cause| entity.error(cause))
    }
}

impl FaceDraft<'_> {
    fn build(&self, edges: &[Edge], drafts: &[EdgeDraft<'_>], space: Space) -> Result<(Face, SenseEvidence)> {
        let boundary = || {
            // Enough points of each edge to show on which part of its surface the face lies.
            let samples = self
                .loops
                .iter()
                .flatten()
                .flat_map(|coedge| [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| edges[coedge.edge].point_at(at)));
            samples.chain(self.lone_points.iter().copied()).collect()
        };
        let (surface, reversed, is_sense_known) = if self.entity.kind() == "FACE" {
            (self.plane(edges)?, false, true)
        } else {
            let mut attributes = self.entity.attributes_from(2);
            let entity = attributes.entity()?;
            let OrientedSurface { surface, flipped, is_double } = space.surface(entity, &boundary, 0)?;
            let shown_by = |coedge: &Coedge| {
                let (curve, edge) = (drafts[coedge.edge.index()].curve?.0, &edges[coedge.edge]);
                let normal = space.normal_along(entity, curve, edge)?;
                Some(normal.dot(surface.normal(surface.project(edge.point_at(0.5)))) < 0.0)
            };
            let shown = if is_double { self.loops.iter().flatten().find_map(shown_by) } else { Some(flipped) };
            (surface, attributes.flag()? == shown.unwrap_or(flipped), shown.is_some())
        };
        let (mut face, seams) = seamless_face(surface, reversed, &self.loops, edges);
        face.tag = Some(self.entity.id());
        Ok((if self.forward { face } else { face.flipped() }, SenseEvidence { seams, is_sense_known }))
    }

    /// The plane of a polygon that names no surface.
    fn plane(&self, edges: &[Edge]) -> Result<Surface> {
        let ends =
            |coedge: &Coedge| [coedge.reversed, !coedge.reversed].map(|end| edges[coedge.edge].point_at(end.into()));
        let origin = self.loops.iter().flatten().next().map_or(DVec3::ZERO, |first| ends(first)[0]);
        let normal: DVec3 =
            self.loops.iter().flatten().map(ends).map(|[from, to]| (from - origin).cross(to - origin)).sum();
        let normal =
            normal.try_normalize().ok_or_else(|| self.entity.error("the face has neither a surface nor an area"))?;
        Ok(Surface::Plane { frame: Frame::new(origin, normal, DVec3::X) })
    }
}
