//! What became of faces, edges and vertices.

use mortice::brep::{EdgeId, FaceId, VertexId};
use mortice::{Change, Entity, Fragments, Operation, Options, Solid};

use crate::cubes;

fn entities(solid: &Solid) -> [Vec<Entity>; 3] {
    let body = solid.as_brep().unwrap();
    [
        (0..body.faces().len()).map(|place| FaceId::new(place).into()).collect(),
        (0..body.edges().len()).map(|place| EdgeId::new(place).into()).collect(),
        (0..body.vertices().len()).map(|place| VertexId::new(place).into()).collect(),
    ]
}

/// For faces, edges and vertices of an operand, how many were kept, modified and deleted.
fn changes(result: &Solid, operand: usize, given: &Solid) -> [[usize; 3]; 3] {
    let history = result.history().unwrap();
    entities(given).map(|all| {
        [Change::Kept, Change::Modified, Change::Deleted]
            .map(|change| all.iter().filter(|&&entity| history.change(operand, entity) == change).count())
    })
}

/// For faces, edges and vertices of the result, how many were generated. Every one must have a source.
fn generated(result: &Solid) -> [usize; 3] {
    let history = result.history().unwrap();
    let is_new = |&&entity: &&Entity| history.sources(entity)[0].change == Change::Generated;
    entities(result).map(|all| all.iter().filter(is_new).count())
}

#[test]
fn a_notch_keeps_modifies_generates_and_deletes() {
    let ([cube, _], [tool, _]) = (cubes(0.0, 2.0), cubes(1.0, 3.0));
    let notched = (&cube - &tool).unwrap();
    assert_eq!(changes(&notched, 0, &cube), [[3, 3, 0], [9, 3, 0], [7, 0, 1]]);
    assert_eq!(changes(&notched, 1, &tool), [[0, 3, 3], [0, 3, 9], [1, 0, 7]]);
    assert_eq!(generated(&notched), [0, 6, 6]);

    // Each new edge is of two faces, and each new vertex of an edge and a face.
    let (history, [_, edges, vertices]) = (notched.history().unwrap(), entities(&notched));
    let faces = |&entity: &Entity| {
        let sources = Some(history.sources(entity)).filter(|sources| sources[0].change == Change::Generated)?;
        assert!(sources.iter().map(|link| link.operand).eq([0, 1]));
        Some(sources.iter().filter(|link| matches!(link.input, Entity::Face(_))).count())
    };
    assert!(edges.iter().filter_map(faces).eq([2; 6]) && vertices.iter().filter_map(faces).eq([1; 6]));
}

#[test]
fn merged_faces_and_edges_have_all_their_sources_however_the_tree_is_evaluated() {
    // Eight that pile up are united in pairs.
    for count in [2, 8] {
        let [cube, _] = cubes(0.0, 2.0);
        let row: Vec<Solid> =
            (0..count).map(|place| cube.translated([0.1 * place as f64, 0.0, 0.0]).unwrap()).collect();
        let bar = Solid::combine(Operation::Union, &row, &Options::new()).unwrap();
        assert_eq!(changes(&bar, 0, &cube), [[1, 4, 1], [4, 4, 4], [4, 0, 4]]);
        assert_eq!(generated(&bar), [0; 3]);
        let mut sources: Vec<usize> =
            entities(&bar)[1].iter().map(|&edge| bar.history().unwrap().sources(edge).len()).collect();
        sources.sort_unstable();
        assert_eq!(sources, [[1; 4], [1; 4], [count; 4]].concat());
    }
}

#[test]
fn a_split_face_has_each_piece_as_an_image() {
    let (rod, [cube, _]) = (Solid::cylinder(0.5, 6.0).unwrap().translated([1.0, 1.0, -2.0]).unwrap(), cubes(0.0, 2.0));
    let ends = (&rod - &cube).unwrap();
    let side = rod.as_brep().unwrap().faces().iter().position(|face| face.surface().name() == "cylinder").unwrap();
    let (history, side) = (ends.history().unwrap(), FaceId::new(side));
    assert_eq!((history.images(0, side).len(), history.generated(0, side).len()), (2, 4));
    assert_eq!(changes(&ends, 0, &rod), [[2, 1, 0], [2, 0, 0], [2, 0, 0]]);
}

#[test]
fn history_holds_through_transforms_and_in_cells() {
    let ([cube, cube_mesh], [tool, tool_mesh]) = (cubes(0.0, 2.0), cubes(1.0, 3.0));
    let moved = |solid: &Solid| solid.mirrored([1.0, 0.0, 0.0]).unwrap().scaled([1.0, 2.0, 3.0]).unwrap();
    let (notched, mesh) = (moved(&(&cube - &tool).unwrap()), (cube_mesh - tool_mesh).unwrap());
    for link in notched.history().unwrap().links().iter().filter(|link| link.change == Change::Kept) {
        if let (Entity::Vertex(input), Entity::Vertex(output)) = (link.input, link.output) {
            let point = |solid: &Solid, id: VertexId| solid.as_brep().unwrap().vertices()[id].point;
            assert_eq!(point(&notched, output), point(&moved([&cube, &tool][link.operand]), input));
        }
    }
    assert_eq!(changes(&notched, 0, &cube)[2], [7, 0, 1]);
    assert!(notched.without_history().history().is_none());
    assert_eq!(moved(&mesh).face_operands().unwrap(), mesh.face_operands().unwrap());

    let common = Fragments::of([&cube, &tool], &Options::new()).unwrap().cells()[1].solid().clone();
    assert_eq!(changes(&common, 1, &tool), [[0, 3, 3], [0, 3, 9], [1, 0, 7]]);
}
