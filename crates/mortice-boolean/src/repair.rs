//! Runs the repairs of the intersection graph on the model, and refuses what stays broken.
//!
//! This stage needs the curves and their loose ends. It may join and move vertices, and add detours as edges. It leaves
//! no end loose where an edge passes cleanly through a face, unless the two faces share an edge that may stand for the
//! curve.

use glam::DVec3;
use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_repair::{CurveLink, Defect, IntersectionGraph, NodeId, Repair, Topology, feature_tolerance};
use mortice_ssi::{curve_intersections, surface_contacts};
use rustc_hash::FxHashMap;

use crate::contacts::Contacts;
use crate::curves::{Detour, LooseEnd, detours};
use crate::error::{BooleanError, BooleanErrorKind};
use crate::imprint::EdgeGraph;
use crate::model::{EdgeKind, Model};

type ModelGraph = IntersectionGraph<FaceId, EdgeId>;

/// Mends the intersection graph, and says what it did. It is an error if one of the `loose` ends stays so.
pub(crate) fn mend(
    model: &mut Model,
    contacts: &mut Contacts,
    loose: &[LooseEnd],
) -> Result<Vec<Repair>, BooleanError> {
    let _span = tracing::debug_span!("repair").entered();
    let (mut graph, vertices) = intersection_graph(model, contacts);
    let (mut repairs, mut mended) = (Vec::new(), Vec::new());
    for correction in graph.repair(&ModelTopology { model, contacts }) {
        tracing::debug!(?correction);
        let mut merged = correction.nodes.map(|node| vertices[node.index()]).to_vec();
        if let Defect::CutCorner { corner, .. } = correction.defect {
            merged.push(corner);
        }
        contacts.gather(model, &merged, correction.position);
        mended.extend(merged);
        repairs.push(correction.numbered(VertexId::index));
    }
    for repair in extend(model, contacts, loose) {
        tracing::debug!(?repair);
        mended.extend(repair.nodes.map(VertexId::new));
        repairs.push(repair);
    }
    let is_mended = |end: &LooseEnd| mended.iter().any(|&vertex| contacts.root(vertex) == contacts.root(end.vertex));
    match loose.iter().find(|end| !end.has_excuse && !is_mended(end)) {
        Some(end) => Err(model.error(BooleanErrorKind::LooseEnd, &end.faces, model.vertices[end.vertex].point)),
        None => Ok(repairs),
    }
}

/// Adds to the model the detours that its loose ends need. The nodes of these repairs are the model's vertices.
///
/// Most attempts look only at the ends that are known to be `loose`, and so cost nothing if there are none.
fn extend(model: &mut Model, contacts: &mut Contacts, loose: &[LooseEnd]) -> Vec<Repair> {
    if loose.is_empty() && !model.attempt.mends_all_ends {
        return Vec::new();
    }
    let joints = EdgeGraph::new(model, contacts).contact_ends();
    let mut neighbours = vec![Vec::new(); model.vertices.len()];
    joints.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).for_each(|(a, b)| neighbours[a.index()].push(b));
    let is_loose = |vertex: VertexId| neighbours[vertex.index()].len() == 1;
    let mut starts: Vec<_> = loose.iter().map(|end| (contacts.root(end.vertex), end.faces)).collect();
    starts.retain(|start| is_loose(start.0));
    if model.attempt.mends_all_ends {
        let unknown = |vertex: VertexId| is_loose(vertex) && starts.iter().all(|start| start.0 != vertex);
        starts.extend(face_pairs_at(model, contacts, unknown));
    }
    let offers = detours(model, contacts, &starts, |vertex| &neighbours[vertex.index()]);

    let mut graph = ModelGraph::new();
    let nodes: Vec<NodeId> = model.vertices.iter().map(|vertex| graph.add_node(vertex.point)).collect();
    let nodes_of = |ends: [VertexId; 2]| ends.map(|end| nodes[end.index()]);
    joints.into_iter().for_each(|ends| graph.add_trusted_link(nodes_of(ends)));
    let link =
        |Detour { ends, faces, edge, .. }: &Detour| CurveLink::new(nodes_of(*ends), *faces, edge.rough_length(), 0.0);
    let mut repairs = Vec::new();
    for correction in graph.extend(&offers.iter().map(link).collect::<Vec<_>>()) {
        if let Defect::LooseEnd { detour, .. } = correction.defect {
            model.add_edge(offers[detour].edge.clone(), offers[detour].faces, offers[detour].kind);
        }
        repairs.push(correction.numbered(VertexId::index));
    }
    contacts.make_room(model);
    repairs
}

/// Each vertex that `is_wanted`, with each pair of faces of different operands that it is on.
fn face_pairs_at(
    model: &Model,
    contacts: &Contacts,
    is_wanted: impl Fn(VertexId) -> bool,
) -> Vec<(VertexId, [FaceId; 2])> {
    let mut places: Vec<(VertexId, FaceId)> = Vec::new();
    for edge in (0..model.edges.len()).map(EdgeId::new) {
        for on_edge in contacts.vertices_on(model, edge) {
            places.extend(model.facts(edge).faces.iter().map(|&face| (on_edge.vertex, face)));
        }
    }
    for (face, vertices_in_faces) in contacts.vertices_in_faces.iter().enumerate() {
        places.extend(vertices_in_faces.iter().map(|in_face| (contacts.root(in_face.vertex), FaceId::new(face))));
    }
    places.retain(|place| is_wanted(place.0));
    places.sort_unstable();
    places.dedup();
    let mut pairs = Vec::new();
    for around in places.chunk_by(|a, b| a.0 == b.0) {
        for &(vertex, first) in around {
            let later = around.iter().filter(|other| model.operand(other.1) > model.operand(first));
            pairs.extend(later.map(|other| (vertex, [first, other.1])));
        }
    }
    pairs
}

/// The graph, and the vertex of each node. An operand's own edge that lies in a face is a link that is trusted.
fn intersection_graph(model: &Model, contacts: &Contacts) -> (ModelGraph, Vec<VertexId>) {
    let (mut graph, mut vertices, mut nodes) = (ModelGraph::new(), Vec::new(), FxHashMap::default());
    for (edge, facts) in model.edges.iter().zip(&model.edge_facts).filter(|(_, facts)| facts.kind != EdgeKind::Input) {
        let faces = [facts.faces[0], facts.faces[1]];
        let surfaces = faces.map(|face| model.faces[face].surface());
        let tolerance = feature_tolerance(surfaces, edge.curve(), facts.local_tolerance, model.tolerance());
        let ends = edge.vertices.map(|end| contacts.root(end)).map(|vertex| {
            *nodes.entry(vertex).or_insert_with(|| {
                vertices.push(vertex);
                graph.add_node(model.vertices[vertex].point)
            })
        });
        // Two chords, since the ends of a closed edge are no distance apart.
        let length = edge.point_at(0.5).distance(edge.point_at(0.0)) + edge.point_at(0.5).distance(edge.point_at(1.0));
        graph.add_link(CurveLink::new(ends, faces, length, tolerance));
    }
    // An edge on a face, or along another edge, may carry on from any of its vertices, so none of them is loose.
    let on_faces = contacts.edges_on_faces.iter().flatten().flat_map(|on_face| {
        contacts.vertices_on(model, on_face.edge).filter(|on_edge| on_face.span.contains(on_edge.t))
    });
    let on_edges = contacts.coincident.edges.iter().flat_map(|&[edge, _]| contacts.vertices_on(model, edge));
    for &node in on_faces.chain(on_edges).filter_map(|on_edge| nodes.get(&on_edge.vertex)) {
        graph.add_trusted_link([node; 2]);
    }
    for edge in (0..model.input_edges).map(EdgeId::new).filter(|&edge| model.facts(edge).is_exposed) {
        for &node in contacts.vertices_on(model, edge).filter_map(|on_edge| nodes.get(&on_edge.vertex)) {
            graph.put_on_edge(node, edge);
        }
    }
    (graph, vertices)
}

/// Answers the repairs' questions about the operands.
struct ModelTopology<'a> {
    model: &'a Model,
    contacts: &'a Contacts,
}

impl Topology for ModelTopology<'_> {
    type Face = FaceId;
    type Edge = EdgeId;
    type Vertex = VertexId;

    fn bounds(&self, edge: EdgeId, face: FaceId) -> bool {
        self.model.facts(edge).faces.contains(&face)
    }

    fn common_vertices(&self, edges: [EdgeId; 2]) -> Vec<(VertexId, DVec3)> {
        let [a, b] = edges.map(|edge| self.model.edges[edge].vertices.map(|vertex| self.contacts.root(vertex)));
        a.into_iter()
            .filter(|corner| b.contains(corner))
            .map(|corner| (corner, self.model.vertices[corner].point))
            .collect()
    }

    fn crossings(&self, edges: [EdgeId; 2]) -> Vec<DVec3> {
        let tolerance = edges.map(|edge| self.model.facts(edge).local_tolerance).into_iter().fold(0.0, f64::max);
        let edges = edges.map(|edge| &self.model.edges[edge]);
        let crossings = curve_intersections(edges.map(|edge| edge.curve()), edges.map(|edge| edge.chords()), tolerance);
        crossings.into_iter().map(|[t, _]| edges[0].curve().point(t)).collect()
    }

    fn is_on_face(&self, vertex: VertexId, face: FaceId) -> bool {
        self.model.indexed().is_on(face, self.model.vertices[vertex].point, self.model.vertex_tolerance(vertex))
    }

    fn piercing(&self, edge: EdgeId, face: FaceId, near: DVec3) -> Option<DVec3> {
        let (model, tolerance) = (self.model, self.model.facts(edge).local_tolerance);
        let (edge, cell_tree) = (&model.edges[edge], || model.indexed().cell_tree(face));
        let (surface, within) = (model.faces[face].surface(), model.index.bounds[face.index()]);
        let contacts = surface_contacts(edge.curve(), edge.chords(), surface, cell_tree, within, tolerance);
        let points = contacts.iter().map(|contact| edge.curve().point(contact.t));
        points.min_by(|a, b| a.distance(near).total_cmp(&b.distance(near)))
    }
}
