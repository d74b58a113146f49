//! Meshes whose faces are flush but for rounding.

use mortice::{DAffine3, DVec3, Fragments, Mesh, MeshFormat, Operation, Options, Scene, Solid};

fn block(min: [f64; 3], max: [f64; 3]) -> Solid {
    Mesh::cuboid(min.into(), max.into()).into()
}

fn turn(random: &mut fastrand::Rng) -> DAffine3 {
    let mut vector = || DVec3::from_array([(); 3].map(|()| random.f64() - 0.5));
    DAffine3::from_translation(20.0 * vector()) * DAffine3::from_axis_angle(vector().normalize(), 6.0 * vector().x)
}

fn in_single_precision(solid: &Solid) -> Solid {
    let mesh = solid.as_mesh().unwrap();
    let positions = mesh.positions().iter().map(|position| position.as_vec3().as_dvec3());
    Mesh::new(positions.collect(), mesh.triangles().to_vec()).into()
}

#[track_caller]
fn assert_measures(solid: &Solid, volume: f64, area: f64, within: f64) {
    let measures = solid.measure();
    assert!((measures.volume - volume).abs() < within && (measures.area - area).abs() < within, "{measures:?}");
    assert_eq!(solid.check(&Options::new()), []);
}

#[test]
fn a_flush_hole_in_a_turned_cube_is_open() {
    let random = &mut fastrand::Rng::with_seed(1);
    for map in (0..20).map(|_| turn(random)) {
        let [cube, hole] = [block([0.0; 3], [10.0; 3]), block([3.0, 3.0, 0.0], [7.0, 7.0, 10.0])];
        let drilled = (cube.transformed(&map).unwrap() - hole.transformed(&map).unwrap()).unwrap();
        assert_measures(&drilled, 840.0, 728.0, 1e-9);
    }
}

#[test]
fn turned_bricks_united_one_by_one_make_a_box() {
    let random = &mut fastrand::Rng::with_seed(2);
    for is_shuffled in [false, true, true] {
        let (map, brick) = (turn(random), block([0.0; 3], [0.3, 0.7, 0.1]));
        let mut places: Vec<_> = (0..144).map(|at| [at % 6, at / 6 % 6, at / 36].map(f64::from)).collect();
        if is_shuffled {
            random.shuffle(&mut places);
        }
        let placed = |[x, y, z]: [f64; 3]| brick.translated([0.3 * x, 0.7 * y, 0.1 * z])?.transformed(&map);
        let wall = places.into_iter().map(placed).reduce(|wall, brick| wall? | brick?).unwrap().unwrap();
        assert_measures(&wall, 1.8 * 4.2 * 0.4, 2.0 * (1.8 * 4.2 + 4.2 * 0.4 + 0.4 * 1.8), 1e-9);
        assert_eq!(wall.measure().faces, 12);
    }
}

#[test]
fn a_difference_has_nothing_in_common_with_its_tool() {
    let random = &mut fastrand::Rng::with_seed(3);
    for deflection in [0.5, 0.1, 0.02] {
        let options = Options::new().deflection(deflection);
        let ring = Solid::torus(4.0, 1.5).unwrap().tessellated(&options).unwrap();
        let ball = Solid::sphere(3.0).unwrap().translated([3.0, 0.5, 1.0]).unwrap().tessellated(&options).unwrap();
        let [ring, ball] = [turn(random); 2]
            .into_iter()
            .zip([ring, ball])
            .map(|(map, solid)| solid.transformed(&map).unwrap())
            .collect::<Vec<_>>()
            .try_into()
            .unwrap();
        let (bitten, bite) = ((&ring - &ball).unwrap(), (&ring & &ball).unwrap());
        assert_eq!((&bitten & &ball).unwrap().measure().faces, 0);
        assert_measures(&(bitten | bite).unwrap(), ring.volume(), ring.measure().area, 1e-9);
    }
}

#[test]
fn given_coordinates_keep_their_meaning_beside_rounded_ones() {
    let (left, right) = (block([0.0; 3], [1.0; 3]), block([1f64.next_up(), 0.0, 0.0], [2.0, 1.0, 1.0]));
    let knob = block([0.0; 3], [0.2; 3]).rotated([1.0, 2.0, 3.0], 0.4).unwrap();
    let all = Solid::combine(Operation::Union, [&left, &knob, &right], &Options::new()).unwrap();
    assert_eq!(all.measure().solids, 2);
}

#[test]
fn a_wall_that_is_thicker_than_rounding_stays() {
    let map = turn(&mut fastrand::Rng::with_seed(4));
    let [cube, hole] = [block([0.0; 3], [10.0; 3]), block([3.0, 3.0, 1e-11], [7.0, 7.0, 10.0])];
    let drilled = (cube.transformed(&map).unwrap() - hole.transformed(&map).unwrap()).unwrap();
    assert_measures(&drilled, 840.0, 760.0, 1e-8);
}

/// Trees of boxes on a lattice, whose measures are counted from its cells.
fn lattice_tree(random: &mut fastrand::Rng, depth: u32, place: &dyn Fn(Solid) -> Solid) -> (Scene, Vec<bool>) {
    if depth == 0 {
        let min = [(); 3].map(|()| random.usize(0..4));
        let max = min.map(|low| random.usize(low + 1..6));
        let holds =
            |cell: usize| (0..3).all(|axis| (min[axis]..max[axis]).contains(&(cell / 6usize.pow(axis as u32) % 6)));
        let [min, max] = [min, max].map(|corner| corner.map(|at| 0.1 * at as f64));
        return (place(block(min, max)).into(), (0..216).map(holds).collect());
    }
    let operation =
        [Operation::Union, Operation::Union, Operation::Difference, Operation::Xor, Operation::Intersection]
            [random.usize(..5)];
    let (scenes, cells): (Vec<_>, Vec<_>) =
        (0..random.usize(2..4)).map(|_| lattice_tree(random, depth - 1, place)).unzip();
    let is_inside =
        |cell| cells.iter().map(|cells: &Vec<bool>| cells[cell]).reduce(|a, b| operation.apply(a, b)).unwrap();
    (Scene::combine(operation, scenes), (0..216).map(is_inside).collect())
}

fn lattice_measures(cells: &[bool]) -> (f64, f64) {
    // The last layer along each axis is empty, so it can stand for the one before the first too.
    let walls = (0..216).flat_map(|cell| [1, 6, 36].map(|step| cells[cell] != cells[(cell + step) % 216]));
    (cells.iter().filter(|&&cell| cell).count() as f64 * 1e-3, walls.filter(|&wall| wall).count() as f64 * 1e-2)
}

#[test]
fn turned_lattice_trees_have_the_measures_of_their_cells() {
    for seed in 0..150 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let map = turn(random);
        let (scene, cells) = lattice_tree(random, 1 + seed as u32 % 3, &|solid| solid.transformed(&map).unwrap());
        let (volume, area) = lattice_measures(&cells);
        println!("seed {seed}");
        assert_measures(&scene.evaluate(&Options::new()).unwrap(), volume, area, 1e-10);
    }
}

#[test]
fn a_tolerance_dissolves_the_films_of_single_precision() {
    for seed in 0..150 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let map = turn(random);
        let place = |solid: Solid| in_single_precision(&solid.transformed(&map).unwrap());
        let (scene, cells) = lattice_tree(random, 1 + seed as u32 % 3, &place);
        let (volume, area) = lattice_measures(&cells);
        println!("seed {seed}");
        assert_measures(&scene.evaluate(&Options::new().tolerance(2e-5)).unwrap(), volume, area, 1e-4);
    }
}

#[test]
fn a_tolerance_dissolves_the_film_that_a_mesh_came_with() {
    let closed = (block([0.0; 3], [10.0; 3]) - block([3.0, 3.0, 1e-6], [7.0, 7.0, 10.0])).unwrap();
    let cleaned = |tolerance: f64| Scene::from(&closed).evaluate(&Options::new().tolerance(tolerance)).unwrap();
    assert_measures(&cleaned(1e-8), 840.0, 760.0, 1e-3);
    assert_measures(&cleaned(1e-5), 840.0, 728.0, 1e-3);
}

#[test]
fn the_rounding_of_a_vast_operand_does_not_swallow_a_small_one() {
    for reach in [1e3, 1e9, 1e14, 1e20, 1e38] {
        let above = |level: f64| block([-reach, -reach, 0.0], [reach; 3]).translated([0.0, 0.0, level]).unwrap();
        let slab = (Scene::from(above(1.0)) - above(1.5)) & block([0.0; 3], [2.0; 3]).translated([0.1; 3]).unwrap();
        assert_measures(&slab.evaluate(&Options::new()).unwrap(), 2.0, 12.0, 1e-6);
    }
}

#[test]
fn turned_fragments_share_their_flush_faces_and_given_ones_warn_of_a_film() {
    let options = Options::new();
    let pad = |bottom: f64| block([1.0, 1.0, bottom], [2.0, 5.0, 2.0]);
    let plate = Solid::cuboid([4.0, 4.0, 1.0]).unwrap();
    let turned = [&plate, &pad(1.0)].map(|part| part.rotated([1.0, 2.0, 3.0], 0.7).unwrap());
    let fragments = Fragments::of(&turned, &options).unwrap();
    assert_eq!((fragments.cells().len(), fragments.warnings()), (2, &[][..]));
    let shared: Vec<u32> = fragments.interfaces()[0].faces.iter().map(|faces| faces[0] as u32).collect();
    crate::assert_near(fragments.cells()[0].solid().as_mesh().unwrap().subset(&shared).area(), 3.0);
    fragments.cells().iter().zip([16.0, 4.0]).for_each(|(cell, volume)| crate::assert_valid(cell.solid(), volume));

    let sunk = [plate.tessellated(&options).unwrap(), pad(1.0 - 1e-9)];
    let with_film = Fragments::of(&sunk, &options).unwrap();
    assert!(with_film.cells().len() == 3 && with_film.warnings()[0].contains("films"));
    assert!(with_film.meshed_for(MeshFormat::Glb, &options).unwrap_err().to_string().contains("too thin"));
    assert_eq!(Fragments::of(&sunk, &options.tolerance(1e-8)).unwrap().cells().len(), 2);
}
