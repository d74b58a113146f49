//! Snapshots of the topology of Booleans on boxes, as they are given and after a turn has rounded them.

use glam::{DAffine3, DVec3, IVec3};
use mortice_polyhedron::Operation::{self, Difference, Intersection, Union};
use mortice_polyhedron::{Contradiction, Facet, Mesh, Polyhedron, Rules};

/// Both are well above the rounding of these coordinates, and the tolerance is above the flatness.
const FLATNESS: f64 = 1e-14;
const TOLERANCE: f64 = 1e-12;

/// The second operand of each case. The first is the box from 0 to 4.
const CASES: [(&str, Operation, [i32; 3], [i32; 3]); 12] = [
    ("union at a corner", Union, [1, 2, 3], [5, 6, 7]),
    ("intersection at a corner", Intersection, [1, 2, 3], [5, 6, 7]),
    ("difference at a corner", Difference, [1, 2, 3], [5, 6, 7]),
    ("shared face", Union, [4, 0, 0], [8, 4, 4]),
    ("shared edge", Union, [4, 4, 0], [8, 8, 4]),
    ("shared corner", Union, [4, 4, 4], [8, 8, 8]),
    ("boss", Union, [1, 1, 4], [2, 3, 5]),
    ("flush step", Difference, [2, 0, 2], [4, 4, 4]),
    ("flush hole", Difference, [1, 1, 0], [2, 3, 4]),
    ("void", Difference, [1, 1, 1], [2, 2, 2]),
    ("cut in two", Difference, [1, -1, -1], [2, 5, 5]),
    ("itself taken away", Difference, [0, 0, 0], [4, 4, 4]),
];

fn cuboid(min: [i32; 3], max: [i32; 3]) -> Mesh {
    Mesh::cuboid(IVec3::from(min).as_dvec3(), IVec3::from(max).as_dvec3())
}

fn report(map: DAffine3) -> String {
    let import = |mesh: Mesh, operand| Polyhedron::from_mesh(&mesh.transformed(&map), operand, Some(FLATNESS));
    let lines = CASES.map(|(name, operation, min, max)| {
        let (block, tool) = (import(cuboid([0; 3], [4; 3]), 0), import(cuboid(min, max), 1));
        let (result, _) = block.0.combine(&tool.0, operation, TOLERANCE, &()).unwrap();
        let mesh = result.triangulate(|operand| [&block.1, &tool.1][operand as usize]).unwrap().mesh;
        assert!(mesh.is_closed(), "{name}");
        let (faces, edges, vertices) = (result.face_count(), result.edge_count(), mesh.positions().len());
        let (shells, triangles) = (mesh.shell_count(), mesh.triangles().len());
        format!("{name}: shells {shells}, faces {faces}, edges {edges}, vertices {vertices}, triangles {triangles}\n")
    });
    lines.concat()
}

/// Solids that touch share their vertices, and so are one shell. A face that is cut in two is still one face.
#[test]
fn boxes() {
    insta::assert_snapshot!(report(DAffine3::IDENTITY));
}

#[test]
fn a_turn_changes_no_topology() {
    assert_eq!(report(DAffine3::from_axis_angle(DVec3::new(0.36, 0.48, 0.8), 0.7)), report(DAffine3::IDENTITY));
}

#[test]
fn faces_that_may_not_coincide_are_named_as_the_cause() {
    struct Apart;
    impl Rules for Apart {
        fn may_coincide(&self, _: Facet, _: Facet) -> bool {
            false
        }

        fn may_merge(&self, _: Facet, _: Facet) -> bool {
            true
        }
    }
    let (block, _) = Polyhedron::from_mesh(&cuboid([0; 3], [4; 3]), 0, Some(FLATNESS));
    let (boss, _) = Polyhedron::from_mesh(&cuboid([1, 1, 4], [2, 3, 5]), 1, Some(FLATNESS));
    let error = block.combine(&boss, Union, TOLERANCE, &Apart).unwrap_err();
    assert_eq!((error.cause(), error.position().z), (Contradiction::FacesKeptApart, 4.0));
}
