//! Graphs with plain numbers for ids, which are given each defect, on a scene of straight edges and flat faces.

use glam::{DVec3, dvec3};
use mortice_geom::{Curve, Frame, Surface};
use mortice_repair::{Boundaries, Graph, Link, Node, RepairKind, feature_tolerance};

const TOLERANCE: f64 = 1e-5;

/// Face 0 is the plane z = `level`. Each edge is a segment, with the faces that it bounds.
struct Scene {
    level: f64,
    edges: Vec<([DVec3; 2], [usize; 2])>,
}

impl Boundaries for Scene {
    fn bounds(&self, edge: usize, face: usize) -> bool {
        self.edges[edge].1.contains(&face)
    }

    fn common_corners(&self, [a, b]: [usize; 2]) -> Vec<(usize, DVec3)> {
        (self.edges[a].0[0] == self.edges[b].0[0]).then_some((a, self.edges[a].0[0])).into_iter().collect()
    }

    fn meetings(&self, edges: [usize; 2]) -> Vec<DVec3> {
        let [a, b] = edges.map(|edge| self.edges[edge].0[0].midpoint(self.edges[edge].0[1]));
        (a == b).then_some(a).into_iter().collect()
    }

    fn is_on_face(&self, corner: usize, face: usize) -> bool {
        face == 0 && self.edges[corner].0[0].z == self.level
    }

    fn piercing(&self, edge: usize, _: usize, _: DVec3) -> Option<DVec3> {
        let [a, b] = self.edges[edge].0;
        Some(a.lerp(b, (self.level - a.z) / (b.z - a.z)))
    }
}

fn graph(nodes: &[(DVec3, &[usize])], links: &[([usize; 2], usize)]) -> Graph {
    let link = |&(ends, face): &([usize; 2], usize)| {
        Link::new(ends, [0, face], nodes[ends[0]].0.distance(nodes[ends[1]].0), TOLERANCE)
    };
    Graph::new(
        nodes.iter().map(|(point, edges)| Node::new(*point, edges.to_vec())).collect(),
        links.iter().map(link).collect(),
    )
}

/// A loop that is broken by `gap` where it passes an upright edge between faces 1 and 2.
fn broken_loop(gap: f64) -> (Graph, Scene) {
    let nodes: [(DVec3, &[usize]); 3] =
        [(dvec3(0.0, 0.0, gap), &[0]), (DVec3::X, &[]), (dvec3(0.0, 0.0, -0.5 * gap), &[0])];
    (graph(&nodes, &[([0, 1], 1), ([1, 2], 2)]), Scene { level: 0.0, edges: vec![([-DVec3::Z, DVec3::Z], [1, 2])] })
}

#[test]
fn ends_that_should_meet_are_joined_where_the_edge_pierces_the_face() {
    let (mut graph, scene) = broken_loop(5e-6);
    let repairs = graph.repair(&scene);
    assert_eq!(
        repairs.iter().map(|repair| (repair.kind, repair.position)).collect::<Vec<_>>(),
        [(RepairKind::Reconnected, DVec3::ZERO)]
    );
    assert_eq!(graph.loose_ends(), []);
    assert_eq!(graph.repair(&scene), []);
}

#[test]
fn a_wide_break_is_left_for_the_caller() {
    let (mut graph, scene) = broken_loop(1e-3);
    assert_eq!(graph.repair(&scene), []);
    assert_eq!(graph.loose_ends().len(), 2);
}

fn crossed_edges() -> Scene {
    Scene { level: 0.0, edges: vec![([-DVec3::X, DVec3::X], [0, 3]), ([-DVec3::Y, DVec3::Y], [1, 2])] }
}

#[test]
fn a_short_link_on_its_own_becomes_the_point_where_edges_touch() {
    let mut graph = graph(&[(2e-6 * DVec3::X, &[0]), (2e-6 * DVec3::Y, &[1])], &[([0, 1], 1)]);
    let repairs = graph.repair(&crossed_edges());
    assert!(
        matches!(repairs[..], [repair] if matches!(repair.kind, RepairKind::Collapsed { .. }) && repair.position == DVec3::ZERO)
    );
    assert_eq!(graph.links().count(), 0);
}

#[test]
fn a_short_link_that_holds_a_loop_together_stays() {
    let nodes: [(DVec3, &[usize]); 3] = [(2e-6 * DVec3::X, &[0]), (2e-6 * DVec3::Y, &[1]), (DVec3::ONE, &[])];
    let mut groove = graph(&nodes, &[([0, 1], 1), ([1, 2], 2), ([2, 0], 4)]);
    let before = groove.clone();
    assert_eq!(groove.repair(&crossed_edges()), []);
    assert_eq!(groove, before);
}

#[test]
fn a_link_that_cuts_a_corner_gives_way_to_it_only_if_the_corner_is_on_the_face() {
    let nodes: [(DVec3, &[usize]); 3] = [(2e-6 * DVec3::X, &[0]), (2e-6 * DVec3::Y, &[1]), (-DVec3::ONE, &[])];
    for (level, links_left) in [(0.0, 2), (2e-6, 3)] {
        let scene = Scene { level, edges: vec![([DVec3::ZERO, DVec3::X], [1, 2]), ([DVec3::ZERO, DVec3::Y], [1, 3])] };
        let mut graph = graph(&nodes, &[([0, 1], 1), ([1, 2], 3), ([2, 0], 2)]);
        graph.repair(&scene);
        assert_eq!((graph.links().count(), graph.nodes()[0].point == DVec3::ZERO), (links_left, links_left == 2));
        assert_eq!(graph.loose_ends(), []);
    }
}

#[test]
fn tolerance_grows_with_degree_and_fitting_error() {
    let (plane, torus) =
        (Surface::Plane { frame: Frame::WORLD }, Surface::Torus { frame: Frame::WORLD, major: 2.0, minor: 1.0 });
    let (line, circle) = (Curve::segment(DVec3::ZERO, DVec3::X).0, Curve::Circle { frame: Frame::WORLD, radius: 3.0 });
    assert_eq!(feature_tolerance([&plane, &plane], &line, 0.0, 1e-6), 1e-6);
    assert_eq!(feature_tolerance([&plane, &torus], &circle, 1e-3, 1e-6), 8e-3);
}
