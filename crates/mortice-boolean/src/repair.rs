//! Runs the repairs of the intersection graph on the model, and refuses what stays broken.

use glam::DVec3;
use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_repair::{Boundaries, Graph, Link, Node, Repair, RepairKind, feature_tolerance};
use mortice_ssi::{curve_meetings, surface_contacts};
use rustc_hash::FxHashMap;

use crate::contacts::Contacts;
use crate::curves::{Detour, LooseEnd, detours};
use crate::model::{EdgeKind, Model};
use crate::{BooleanError, Stage};

pub(crate) fn mend(
    model: &mut Model,
    contacts: &mut Contacts,
    loose: &[LooseEnd],
) -> Result<Vec<Repair>, BooleanError> {
    let _span = tracing::debug_span!("repair").entered();
    let (mut graph, vertices) = intersection_graph(model, contacts);
    let mut repairs = graph.repair(&ModelBoundaries { model, contacts });
    let mut mended = Vec::new();
    for repair in &repairs {
        tracing::debug!(?repair);
        let mut merged = repair.nodes.map(|node| vertices[node]).to_vec();
        if let RepairKind::MovedToCorner { corner, .. } = repair.kind {
            merged.push(VertexId::new(corner));
        }
        contacts.gather(model, &merged, repair.position);
        mended.extend(merged);
    }
    for repair in extend(model, contacts, loose) {
        tracing::debug!(?repair);
        mended.extend(repair.nodes.map(VertexId::new));
        repairs.push(repair);
    }
    let is_mended = |end: &LooseEnd| mended.iter().any(|&vertex| contacts.root(vertex) == contacts.root(end.vertex));
    match loose.iter().find(|end| !end.has_excuse && !is_mended(end)) {
        Some(end) => {
            Err(model.error(Stage::Repair, "a curve ends in mid-air", &end.faces, model.vertices[end.vertex].point))
        }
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
    let joints = crate::graph::Graph::new(model, contacts).contact_ends();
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

    let nodes = model.vertices.iter().map(|vertex| Node::new(vertex.point, Vec::new())).collect();
    let trusted = |ends: &[VertexId; 2]| Link::new(ends.map(VertexId::index), [0; 2], f64::INFINITY, 0.0);
    let link = |Detour { ends, faces, edge, .. }: &Detour| {
        Link::new(ends.map(VertexId::index), faces.map(FaceId::index), edge.rough_length(), 0.0)
    };
    let links: Vec<Link> = offers.iter().map(link).collect();
    let repairs = Graph::new(nodes, joints.iter().map(trusted).collect()).extend(&links);
    for repair in &repairs {
        if let RepairKind::Extended { detour, .. } = repair.kind {
            model.add_edge(offers[detour].edge.clone(), offers[detour].faces, offers[detour].kind);
        }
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
        for mark in contacts.marks(model, edge) {
            places.extend(model.facts(edge).faces.iter().map(|&face| (mark.vertex, face)));
        }
    }
    for (face, inlays) in contacts.inlays.iter().enumerate() {
        places.extend(inlays.iter().map(|inlay| (contacts.root(inlay.vertex), FaceId::new(face))));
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
fn intersection_graph(model: &Model, contacts: &Contacts) -> (Graph, Vec<VertexId>) {
    let (mut vertices, mut places) = (Vec::new(), FxHashMap::<VertexId, usize>::default());
    let mut node = |vertex: VertexId| {
        *places.entry(vertex).or_insert_with(|| {
            vertices.push(vertex);
            vertices.len() - 1
        })
    };
    let mut links = Vec::new();
    for (edge, facts) in model.edges.iter().zip(&model.edge_facts).filter(|(_, facts)| facts.kind != EdgeKind::Input) {
        let faces = [facts.faces[0], facts.faces[1]];
        let tolerance = feature_tolerance(
            faces.map(|face| model.faces[face].surface()),
            edge.curve(),
            facts.reach,
            model.tolerance(),
        );
        let ends = edge.vertices.map(|vertex| node(contacts.root(vertex)));
        let length = edge.point_at(0.5).distance(edge.point_at(0.0)) + edge.point_at(0.5).distance(edge.point_at(1.0));
        links.push(Link::new(ends, faces.map(FaceId::index), length, tolerance));
    }
    for (face, lying) in
        contacts.lying.iter().enumerate().flat_map(|(face, all)| all.iter().map(move |lying| (face, lying)))
    {
        // Such an edge may carry on from any of its vertices, so none of them is loose.
        for mark in contacts.marks(model, lying.edge).filter(|mark| lying.span.contains(mark.t)) {
            links.extend(places.get(&mark.vertex).map(|&node| Link::new([node; 2], [face; 2], f64::INFINITY, 0.0)));
        }
    }
    for vertex in contacts.twins.edges.iter().flat_map(|&[edge, _]| contacts.marks(model, edge)).map(|mark| mark.vertex)
    {
        links.extend(places.get(&vertex).map(|&node| Link::new([node; 2], [0; 2], f64::INFINITY, 0.0)));
    }
    let mut nodes: Vec<Node> =
        vertices.iter().map(|&vertex| Node::new(model.vertices[vertex].point, Vec::new())).collect();
    for edge in (0..model.edges.len())
        .map(EdgeId::new)
        .filter(|&edge| model.facts(edge).kind == EdgeKind::Input && model.facts(edge).is_exposed)
    {
        for node in contacts.marks(model, edge).filter_map(|mark| places.get(&mark.vertex)) {
            nodes[*node].rims.push(edge.index());
        }
    }
    (Graph::new(nodes, links), vertices)
}

/// Answers the repairs' questions about the operands' edges.
struct ModelBoundaries<'a> {
    model: &'a Model,
    contacts: &'a Contacts,
}

impl Boundaries for ModelBoundaries<'_> {
    fn bounds(&self, edge: usize, face: usize) -> bool {
        self.model.edge_facts[edge].faces.contains(&FaceId::new(face))
    }

    fn common_corners(&self, edges: [usize; 2]) -> Vec<(usize, DVec3)> {
        let [a, b] = edges.map(|edge| self.model.edges[edge].vertices.map(|vertex| self.contacts.root(vertex)));
        a.into_iter()
            .filter(|corner| b.contains(corner))
            .map(|corner| (corner.index(), self.model.vertices[corner].point))
            .collect()
    }

    fn meetings(&self, edges: [usize; 2]) -> Vec<DVec3> {
        let reach = edges.map(|edge| self.model.edge_facts[edge].reach).into_iter().fold(0.0, f64::max);
        let edges = edges.map(|edge| &self.model.edges[edge]);
        let meetings = curve_meetings(edges.map(|edge| edge.curve()), edges.map(|edge| edge.chords()), reach);
        meetings.into_iter().map(|[t, _]| edges[0].curve().point(t)).collect()
    }

    fn is_on_face(&self, corner: usize, face: usize) -> bool {
        let (faces, face) = (self.model.indexed(), FaceId::new(face));
        let foot = faces.foot_within(face, self.model.vertices[corner].point, self.model.vertex_reach[corner]);
        foot.is_some_and(|uv| faces.contains(face, uv))
    }

    fn piercing(&self, edge: usize, face: usize, near: DVec3) -> Option<DVec3> {
        let (model, reach) = (self.model, self.model.edge_facts[edge].reach);
        let (edge, patches) = (&model.edges[edge], || model.indexed().patches(FaceId::new(face)));
        let contacts = surface_contacts(
            edge.curve(),
            edge.chords(),
            model.faces[face].surface(),
            patches,
            model.index.bounds[face],
            reach,
        );
        contacts
            .iter()
            .map(|contact| edge.curve().point(contact.t))
            .min_by(|a, b| a.distance(near).total_cmp(&b.distance(near)))
    }
}
