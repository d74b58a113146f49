//! Cells are judged by their measures, and by whether all their triangles together meet only in edges and corners.

use std::collections::BTreeMap;

use glam::{DAffine3, DQuat, dvec3};
use mortice_arrangement::{DVec3, Fragment, Merging, Mesh, Operand, Options, Precision, arrange, check};
use mortice_mesh::SelfSearch;

/// Well above the rounding of a turned lattice of the size used here.
const ROUNDING: f64 = 1e-13;

fn block(min: [i32; 3], max: [i32; 3]) -> Mesh {
    Mesh::cuboid(min.map(f64::from).into(), max.map(f64::from).into())
}

fn joined(meshes: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut all = Mesh::default();
    meshes.into_iter().for_each(|mesh| all.append(&mesh));
    all
}

/// The half of a cube that is below its diagonal plane x = y.
fn prism(min: DVec3, size: f64) -> Mesh {
    let base = [dvec3(0.0, 0.0, 0.0), dvec3(1.0, 0.0, 0.0), dvec3(1.0, 1.0, 0.0)];
    let positions = base.into_iter().chain(base.map(|at| at + DVec3::Z)).map(|at| min + size * at).collect();
    let sides = [(0, 1), (1, 2), (2, 0)].into_iter().flat_map(|(a, b)| [[a, b, b + 3], [a, b + 3, a + 3]]);
    Mesh::new(positions, sides.chain([[0, 2, 1], [3, 4, 5]]).collect())
}

#[track_caller]
fn cells(meshes: &[Mesh], options: Options) -> Vec<Fragment> {
    let operands: Vec<Operand> = meshes.iter().map(|mesh| Operand::new(mesh).unwrap()).collect();
    let cells = arrange(&operands.iter().collect::<Vec<_>>(), &options).unwrap().cells;
    let mut walls = BTreeMap::<u32, Vec<[DVec3; 3]>>::new();
    for cell in &cells {
        let mesh = &cell.boundary.mesh;
        assert!(mesh.is_manifold() && mesh.solid_count() == 1);
        assert_eq!(check(mesh).unwrap(), []);
        cell.walls.iter().enumerate().for_each(|(at, &wall)| walls.entry(wall).or_default().push(mesh.corners(at)));
    }
    assert!(walls.keys().copied().eq(0..walls.len() as u32) && cells.is_sorted_by_key(|cell| &cell.operands));
    for uses in walls.values() {
        let [a, b, c] = uses[0];
        assert!(uses.len() == 1 || uses.len() == 2 && [[a, c, b], [c, b, a], [b, a, c]].contains(&uses[1]));
    }
    let all = joined(walls.values().map(|uses| Mesh::new(uses[0].to_vec(), vec![[0, 1, 2]]))).welded();
    assert_eq!(SelfSearch::new(&all).self_intersecting(&all), []);
    cells
}

/// The area of the walls between two cells.
fn shared_area(cells: &[Fragment]) -> f64 {
    let mut is_seen = vec![false; cells.iter().map(|cell| cell.walls.len()).sum()];
    let mut again = |cell: &Fragment| {
        let seen = (0..).zip(&cell.walls).filter(|&(_, &wall)| std::mem::replace(&mut is_seen[wall as usize], true));
        cell.boundary.mesh.subset(&seen.map(|(triangle, _)| triangle).collect::<Vec<_>>()).area()
    };
    cells.iter().map(&mut again).sum()
}

/// The operands, volume and area of each cell, in thousandths.
fn measures(cells: &[Fragment]) -> Vec<(Vec<u32>, [i64; 2])> {
    let of_mesh = |mesh: &Mesh| [mesh.volume(), mesh.area()].map(|measure| (1000.0 * measure).round() as i64);
    let mut all: Vec<_> = cells.iter().map(|cell| (cell.operands.clone(), of_mesh(&cell.boundary.mesh))).collect();
    all.sort();
    all
}

#[track_caller]
fn assert_volumes(cells: &[Fragment], expected: &[(&[u32], i64)]) {
    let found = measures(cells);
    assert_eq!(
        found.iter().map(|(operands, [volume, _])| (&operands[..], volume / 1000)).collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn nested_cells_get_their_own_voids() {
    let hollow = |from: i32, to: i32| {
        let mut void = block([from + 1; 3], [to - 1; 3]);
        void.flip();
        joined([block([from; 3], [to; 3]), void])
    };
    let found = cells(&[block([0; 3], [11; 3]), hollow(1, 10), block([4; 3], [6; 3])], Options::default());
    assert_volumes(&found, &[(&[0], 343 - 8), (&[0], 1331 - 729), (&[0, 1], 729 - 343), (&[0, 2], 8)]);
}

#[test]
fn a_cell_that_touches_itself_is_a_manifold() {
    // The two holes meet along an edge, around both of whose ends the rest is joined.
    let holes = joined([block([1, 1, 1], [2, 2, 2]), block([2, 2, 1], [3, 3, 2])]);
    let found = cells(&[block([0; 3], [4; 3]), holes], Options::default());
    assert_volumes(&found, &[(&[0], 62), (&[0, 1], 1), (&[0, 1], 1)]);
}

#[test]
fn shells_of_one_operand_that_overlap_or_touch_are_one_cell() {
    let overlapping =
        joined([block([0; 3], [2; 3]), block([1; 3], [3; 3]), block([3, 1, 1], [4, 3, 3]), block([0; 3], [2; 3])]);
    let found = cells(&[overlapping, block([0, 0, -1], [1, 1, 1])], Options::default());
    assert_volumes(&found, &[(&[0], 18), (&[0, 1], 1), (&[1], 1)]);
}

#[test]
fn given_faces_are_apart_unless_a_tolerance_joins_them() {
    for (gap, without) in [(1e-9, 2), (-1e-9, 3)] {
        let parts = [block([0; 3], [3; 3]), Mesh::cuboid(dvec3(1.0, 2.0, 3.0 + gap), dvec3(2.0, 4.0, 4.0))];
        assert_eq!(cells(&parts, Options::default()).len(), without);
        let snapped = cells(&parts, Options::default().tolerance(1e-8));
        assert!(snapped.len() == 2 && (shared_area(&snapped) - 1.0).abs() < 1e-7);
    }
}

#[test]
fn each_triangle_lies_in_its_source_on_both_sides_of_a_wall() {
    let parts = [block([0; 3], [3, 2, 1]), block([1, 0, 1], [3, 3, 2])];
    for cell in cells(&parts, Options::default().merging(Merging::WithinTriangles)) {
        for (triangle, source) in cell.boundary.sources.iter().enumerate() {
            let [a, b, c] = parts[source.operand as usize].corners(source.triangle as usize);
            let area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).length();
            let is_within = |at| area([at, b, c]) + area([a, at, c]) + area([a, b, at]) < area([a, b, c]) + ROUNDING;
            assert!(
                cell.operands == [source.operand] && cell.boundary.mesh.corners(triangle).into_iter().all(is_within)
            );
        }
    }
}

/// Random boxes and prisms on a lattice, and the volume in each set of them, counted in halves of its cubes.
fn lattice(random: &mut fastrand::Rng) -> (Vec<Mesh>, BTreeMap<Vec<u32>, f64>) {
    let (mut meshes, mut halves) = (Vec::new(), BTreeMap::<([i32; 3], bool), Vec<u32>>::new());
    for operand in 0..random.u32(2..8) {
        let (min, is_prism, side) = ([(); 3].map(|()| random.i32(0..4)), random.bool(), random.i32(1..4));
        let size = [(); 3].map(|()| if is_prism { side } else { random.i32(1..4) });
        let moved = |by: [i32; 3]| [0, 1, 2].map(|axis| min[axis] + by[axis]);
        meshes.push(if is_prism { prism(min.map(f64::from).into(), side.into()) } else { block(min, moved(size)) });
        for code in 0..2 * size[0] * size[1] * size[2] {
            let (cube, is_lower) = (code / 2, code % 2 == 0);
            let at @ [x, y, _] = [cube % size[0], cube / size[0] % size[1], cube / size[0] / size[1]];
            if !is_prism || x > y || x == y && is_lower {
                halves.entry((moved(at), is_lower)).or_default().push(operand);
            }
        }
    }
    let mut volumes = BTreeMap::new();
    halves.into_values().for_each(|operands| *volumes.entry(operands).or_default() += 0.5);
    (meshes, volumes)
}

#[test]
fn lattices_have_the_same_cells_when_turned_and_in_single_precision() {
    for seed in 0..40 {
        println!("seed {seed}");
        let random = &mut fastrand::Rng::with_seed(seed);
        let (meshes, mut volumes) = lattice(random);
        let options = Options::default().merging([Merging::All, Merging::WithinTriangles][seed as usize % 2]);
        let square = cells(&meshes, options);
        square.iter().for_each(|cell| *volumes.get_mut(&cell.operands).unwrap() -= cell.boundary.mesh.volume());
        assert!(volumes.values().all(|left| left.abs() < 1e-12), "{volumes:?}");

        let turn = DQuat::from_array([(); 4].map(|()| random.f64() - 0.5)).normalize();
        let map = DAffine3::from_rotation_translation(turn, dvec3(random.f64(), random.f64(), random.f64()));
        let meshes: Vec<Mesh> = meshes.iter().map(|mesh| mesh.transformed(&map)).collect();
        let turned = cells(&meshes, options.tolerance(ROUNDING));
        assert_eq!(measures(&turned), measures(&square));
        assert!((shared_area(&turned) - shared_area(&square)).abs() < 1e-9);

        let solids: Vec<Mesh> = turned.iter().map(|cell| cell.boundary.mesh.clone()).collect();
        let narrow = cells(&solids, options.precision(Precision::Single));
        assert_eq!(narrow.len(), solids.len());
        for (mesh, wide) in narrow.iter().map(|cell| &cell.boundary.mesh).zip(&solids) {
            assert!(mesh.positions().iter().all(|&at| at.as_vec3().as_dvec3() == at));
            assert!((mesh.volume() - wide.volume()).abs() < 1e-4);
        }
        assert!((shared_area(&narrow) - shared_area(&square)).abs() < 1e-4);

        // Taken as given, the turned faces leave films, which must be valid too.
        let total = |cells: &[Fragment]| cells.iter().map(|cell| cell.boundary.mesh.volume()).sum::<f64>();
        assert!((total(&cells(&meshes, options)) - total(&square)).abs() < 1e-9);
        let narrowed = |mesh: &Mesh| {
            Mesh::new(mesh.positions().iter().map(|at| at.as_vec3().as_dvec3()).collect(), mesh.triangles().to_vec())
        };
        let meshes: Vec<Mesh> = meshes.iter().map(narrowed).collect();
        assert!((total(&cells(&meshes, options)) - total(&square)).abs() < 1e-4);
        assert_eq!(cells(&meshes, options.tolerance(1e-5)).len(), square.len());
    }
}
