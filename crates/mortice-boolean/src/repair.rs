//! Runs the repairs of the intersection graph on the model, and refuses what stays broken.

use glam::DVec3;
use mortice_brep::{Edge, EdgeId, FaceId, VertexId};
use mortice_repair::{Boundaries, Graph, Link, Node, Repair, RepairKind, feature_tolerance};
use mortice_ssi::{curve_meetings, surface_contacts};
use rustc_hash::FxHashMap;

use crate::contacts::Contacts;
use crate::curves::LooseEnd;
use crate::model::{EdgeKind, Model};
use crate::{BooleanError, Stage};

pub(crate) fn mend(
    model: &mut Model,
    contacts: &mut Contacts,
    loose: &[LooseEnd],
) -> Result<Vec<Repair>, BooleanError> {
    let _span = tracing::debug_span!("repair").entered();
    let (mut graph, vertices) = intersection_graph(model, contacts, loose);
    let mut repairs = graph.repair(&Operands { model, contacts });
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
    for repair in extend(model, contacts, &mut graph, &vertices, loose) {
        tracing::debug!(?repair);
        mended.extend(repair.nodes.map(|node| vertices[node]));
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

/// Adds to the model those detours from `loose` ends that the graph needs. Its nodes stand for `vertices`.
fn extend(
    model: &mut Model,
    contacts: &mut Contacts,
    graph: &mut Graph,
    vertices: &[VertexId],
    loose: &[LooseEnd],
) -> Vec<Repair> {
    let node = |vertex: VertexId| vertices.iter().position(|&other| contacts.root(other) == contacts.root(vertex));
    let offers = loose.iter().flat_map(|end| end.detours.iter().map(move |detour| (end, detour)));
    let link = |(end, detour): (&LooseEnd, &Edge)| {
        let other = detour.vertices[usize::from(detour.vertices[0] == end.vertex)];
        let ends = Some([node(end.vertex)?, node(other)?]).filter(|ends| ends[0] != ends[1])?;
        Some((Link::new(ends, end.faces.map(FaceId::index), detour.rough_length(), 0.0), (detour.clone(), end.faces)))
    };
    let (links, edges): (Vec<Link>, Vec<_>) = offers.filter_map(link).unzip();
    let repairs = if links.is_empty() { Vec::new() } else { graph.extend(&links) };
    for repair in &repairs {
        if let RepairKind::Extended { detour, .. } = repair.kind {
            model.add_edge(edges[detour].0.clone(), edges[detour].1, EdgeKind::Crossing);
        }
    }
    contacts.make_room(model);
    repairs
}

/// The graph, and the vertex of each node. An operand's own edge that lies in a face is a link that is trusted.
fn intersection_graph(model: &Model, contacts: &Contacts, loose: &[LooseEnd]) -> (Graph, Vec<VertexId>) {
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
    for vertex in loose.iter().flat_map(|end| &end.detours).flat_map(|detour| detour.vertices) {
        node(contacts.root(vertex));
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

struct Operands<'a> {
    model: &'a Model,
    contacts: &'a Contacts,
}

impl Boundaries for Operands<'_> {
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
