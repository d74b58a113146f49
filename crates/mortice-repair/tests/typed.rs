//! Trusted links and detours, on graphs with the caller's own ids.

use mortice_repair::{Correction, CurveLink, DVec3, Defect, IntersectionGraph, NodeId, Topology};

const TOLERANCE: f64 = 1e-5;

type Graph = IntersectionGraph<&'static str, char>;

fn link(ends: [NodeId; 2], length: f64) -> CurveLink<&'static str> {
    CurveLink::new(ends, ["top", "side"], length, TOLERANCE)
}

/// Edge `x` of the top and edge `y` of the side cross at the origin.
struct CrossedEdges;

impl Topology for CrossedEdges {
    type Face = &'static str;
    type Edge = char;
    type Vertex = ();

    fn bounds(&self, edge: char, face: &str) -> bool {
        matches!((edge, face), ('x', "top") | ('y', "side"))
    }

    fn piercing(&self, _: char, _: &str, _: DVec3) -> Option<DVec3> {
        None
    }

    fn crossings(&self, _: [char; 2]) -> Vec<DVec3> {
        vec![DVec3::ZERO]
    }
}

/// A short link from one of the crossed edges to the other.
fn short_link() -> (Graph, [NodeId; 2]) {
    let mut graph = Graph::new();
    let ends = [DVec3::X, DVec3::Y].map(|axis| graph.add_node(2e-6 * axis));
    graph.put_on_edge(ends[0], 'x');
    graph.put_on_edge(ends[1], 'y');
    graph.add_link(link(ends, 3e-6));
    (graph, ends)
}

#[test]
fn a_trusted_link_follows_its_node_into_a_merge() {
    let (mut graph, [kept, gone]) = short_link();
    let far = graph.add_node(DVec3::ONE);
    graph.add_trusted_link([gone, far]);
    let corrections = graph.repair(&CrossedEdges);
    assert!(
        matches!(corrections[..], [Correction { defect: Defect::ShortLink { link, .. }, .. }] if link.index() == 0)
    );
    assert_eq!((graph.point(kept), graph.loose_ends()), (DVec3::ZERO, vec![kept, far]));
}

#[test]
fn a_short_link_that_a_trusted_one_closes_into_a_loop_stays() {
    let (mut graph, ends) = short_link();
    graph.add_trusted_link(ends);
    assert_eq!(graph.repair(&CrossedEdges), []);
    assert_eq!(graph.links().count(), 1);
}

#[test]
fn a_detour_that_joins_two_loose_ends_beats_a_shorter_one() {
    let mut graph = Graph::new();
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|x| graph.add_node(x * DVec3::X));
    graph.add_link(link([a, b], 1.0));
    graph.add_link(link([b, c], 1.0));
    let corrections = graph.extend::<()>(&[link([a, d], 0.1), link([a, b], 0.2), link([a, c], 0.3)]);
    assert!(matches!(corrections[..], [Correction { defect: Defect::LooseEnd { detour: 2, .. }, .. }]));
    assert_eq!(graph.loose_ends(), []);
}
