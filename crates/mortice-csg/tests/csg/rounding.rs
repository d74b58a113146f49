//! Results that rounding would make intersect themselves, films, and results that would grow.

use fastrand::Rng;
use glam::{DAffine3, DVec2, DVec3, dvec3};
use mortice_csg::{Boundary, Merging, Options, Precision};
use mortice_mesh::Mesh;
use mortice_tree::Operation::Difference;
use mortice_tree::Tree;

use crate::identities::assert_identities;
use crate::shapes::{ball, cuboid, flipped, on_lattice, rotation, shifted, together};
use crate::{assert_near, assert_valid, combine, solid};

fn nudged_pair(angle: f64) -> [Mesh; 2] {
    let ball = ball(2).transformed(&rotation(&mut Rng::with_seed(1)));
    [ball.transformed(&DAffine3::from_axis_angle(DVec3::ONE.normalize(), angle)), ball]
}

#[track_caller]
fn cleaned(mesh: &Mesh, options: Options) -> Mesh {
    let mesh = Boundary::of(mesh, &options).unwrap().mesh;
    assert_valid(&mesh);
    mesh
}

#[track_caller]
fn dissolved(mesh: &Mesh, tolerance: f64) -> Mesh {
    cleaned(mesh, Options::default().tolerance(tolerance))
}

fn as_single(mesh: &Mesh) -> Mesh {
    let positions = mesh.positions().iter().map(|position| position.as_vec3().as_dvec3());
    Mesh::new(positions.collect(), mesh.triangles().to_vec())
}

/// Rounds to `f32`, which may move the whole surface by half a step.
#[track_caller]
fn assert_narrows(mesh: &Mesh) {
    let narrow = cleaned(mesh, Options::default().precision(Precision::Single));
    let size = mesh.positions().iter().fold(0.0, |size, position| position.abs().max_element().max(size));
    assert_eq!(narrow, as_single(&narrow));
    assert_near(narrow.volume(), mesh.volume(), 0.5 * f64::from(f32::EPSILON) * size * mesh.area());
}

fn prism(sides: u32, radius: f64, heights: [f64; 2]) -> Mesh {
    let corner = |side: u32| radius * DVec2::from_angle(std::f64::consts::TAU * f64::from(side) / f64::from(sides));
    let positions = heights.into_iter().flat_map(|height| (0..sides).map(move |side| corner(side).extend(height)));
    let walls =
        (0..sides).map(|a| (a, (a + 1) % sides)).flat_map(|(a, b)| [[a, b, sides + b], [a, sides + b, sides + a]]);
    let caps = (1..sides - 1).flat_map(|a| [[0, a + 1, a], [sides, sides + a, sides + a + 1]]);
    Mesh::new(positions.collect(), walls.chain(caps).collect())
}

/// Boxes and tetrahedra, or prisms on one axis, with many flush faces. Those that are inside out take away.
fn flush_parts(random: &mut Rng) -> Mesh {
    let sides = (random.u32(0..4) == 0).then(|| random.u32(5..12));
    let parts = (0..random.usize(2..6)).map(|index| {
        let (radius, bottom) = (f64::from(random.u32(1..4)), f64::from(random.u32(0..3)));
        let part = sides.map_or_else(|| on_lattice(random), |sides| prism(sides, radius, [bottom, bottom + 1.0]));
        if index > 0 && random.bool() { flipped(part) } else { part }
    });
    together(&parts.collect::<Vec<_>>())
}

/// A block, less a hole that stops short of its top.
fn block_with_membrane(thickness: f64) -> Mesh {
    combine(Difference, &[cuboid([-2, -2, 0], [2, 2, 1]), prism(24, 1.0, [-1.0, 1.0 - thickness])])
}

fn distance_to_surface(mesh: &Mesh, point: DVec3) -> f64 {
    let distances = (0..mesh.triangles().len()).map(|triangle| {
        let [a, b, c] = mesh.corners(triangle).map(|corner| corner - point);
        let (normal, sides) = ((b - a).cross(c - a).normalize(), [(a, b), (b, c), (c, a)]);
        if sides.iter().all(|&(from, to)| from.cross(to).dot(normal) >= 0.0) {
            return a.dot(normal).abs();
        }
        let nearest =
            sides.map(|(from, to)| from.lerp(to, (from.dot(from - to) / from.distance_squared(to)).clamp(0.0, 1.0)));
        DVec3::from_array(nearest.map(DVec3::length)).min_element()
    });
    distances.fold(f64::INFINITY, f64::min)
}

#[test]
fn a_copy_that_is_turned_by_a_few_bits_gives_valid_results() {
    [1e-15, 1e-14, 1e-12]
        .into_iter()
        .for_each(|angle| assert_identities(&nudged_pair(angle), &Options::default(), 1e-9));
}

#[test]
fn thin_walls_stay_valid_in_single_precision() {
    for angle in [1e-7, 1e-6, 1e-5] {
        let pair = nudged_pair(angle).map(|mesh| shifted(&mesh, [1.0, 0.0, 0.0]));
        let walls = solid(&pair, &Tree::flat(Difference, 2), &Options::default().precision(Precision::Single));
        assert!(walls.positions().iter().all(|&position| position.as_vec3().as_dvec3() == position));
        assert_near(walls.volume(), combine(Difference, &pair).volume(), 3e-6);
    }
}

#[test]
fn walls_and_steps_of_every_thickness_round_to_single_precision() {
    for seed in 0..16 {
        let random = &mut Rng::with_seed(seed);
        let [first, second] = nudged_pair(10f64.powf(-4.0 - 5.0 * random.f64()));
        let pair = together(&[first, if random.bool() { flipped(second) } else { second }]);
        assert_narrows(&cleaned(&shifted(&pair, [10f64.powi(random.i32(0..3)), 0.0, 0.0]), Options::default()));
    }
}

#[test]
fn turned_flush_parts_round_to_single_precision() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        assert_narrows(&cleaned(&flush_parts(random).transformed(&rotation(random)), Options::default()));
    }
}

#[test]
fn triangles_smaller_than_a_step_round_to_single_precision() {
    [1e5, 1e6, 1e7].into_iter().for_each(|offset| assert_narrows(&shifted(&ball(3), [offset, 0.3 * offset, 0.0])));
}

#[test]
fn a_tolerance_gives_turned_flush_parts_the_measures_of_straight_ones() {
    let mut films = 0;
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let parts = flush_parts(random);
        let (straight, turned) = (cleaned(&parts, Options::default()), parts.transformed(&rotation(random)));
        for (turned, tolerance) in [(as_single(&turned), 4e-6), (turned, 1e-13)] {
            let result = dissolved(&turned, tolerance);
            assert_near(result.area(), straight.area(), 1e3 * tolerance);
            assert_near(result.volume(), straight.volume(), 1e2 * tolerance);
            assert!(result.solid_count() <= straight.solid_count());
            films += usize::from(cleaned(&turned, Options::default()).area() > straight.area() + 0.01);
        }
    }
    assert!(films >= 10, "only {films} results had a film to dissolve");
}

#[test]
fn membranes_cracks_and_shells_go_up_to_the_tolerance_and_stay_beyond_it() {
    let turn = rotation(&mut Rng::with_seed(2));
    let shapes: [fn(f64) -> Mesh; 4] = [
        block_with_membrane,
        |gap| together(&[cuboid([0, 0, 0], [2, 2, 1]), shifted(&cuboid([1, 1, 1], [3, 4, 2]), [0.0, 0.0, gap])]),
        |wall| {
            combine(
                Difference,
                &[cuboid([0, 0, 0], [2, 1, 1]), shifted(&cuboid([1, 0, -1], [3, 2, 2]), [0.0, wall, 0.0])],
            )
        },
        |wall| together(&[ball(2), flipped(ball(2).transformed(&DAffine3::from_scale(DVec3::splat(1.0 - wall))))]),
    ];
    for (shape, tolerance) in shapes.into_iter().flat_map(|shape| [1e-12, 1e-7, 1e-4].map(|length| (shape, length))) {
        let [thin, thick] = [0.9, 1.2].map(|share| shape(share * tolerance).transformed(&turn));
        assert_near(
            dissolved(&thin, tolerance).area(),
            cleaned(&shape(0.0), Options::default()).area(),
            100.0 * tolerance,
        );
        assert_eq!(dissolved(&thick, tolerance), cleaned(&thick, Options::default()));
    }
}

#[test]
fn a_tolerance_wider_than_the_triangles_leaves_a_thick_solid_alone() {
    let dome =
        combine(Difference, &[ball(4), cuboid([-2, -2, -2], [2, 2, 0])]).transformed(&rotation(&mut Rng::with_seed(4)));
    assert_eq!(dissolved(&dome, 0.2), cleaned(&dome, Options::default()));
}

#[test]
fn dissolving_moves_the_surface_by_at_most_eight_tolerances() {
    let [first, second] = nudged_pair(1e-2);
    let wedges = combine(Difference, &[first, second]);
    for tolerance in [1e-4, 3e-4, 1e-3] {
        let result = dissolved(&wedges, tolerance);
        assert!(0.0 < result.area() && result.area() < wedges.area());
        for [a, b, c] in (0..result.triangles().len()).map(|triangle| result.corners(triangle)) {
            let samples = [a.midpoint(b), (a + b + c) / 3.0];
            assert!(samples.iter().all(|&point| distance_to_surface(&wedges, point) <= 8.0 * tolerance));
        }
    }
}

#[test]
fn what_is_left_of_a_film_lies_on_the_triangles_that_it_names() {
    let block = block_with_membrane(1e-9);
    let result = Boundary::of(&block, &Options::default().tolerance(2e-9).merging(Merging::WithinTriangles)).unwrap();
    assert!(result.mesh.area() < block.area() - 6.0);
    for (triangle, source) in result.sources.iter().enumerate() {
        let named = Mesh::new(block.corners(source.triangle as usize).to_vec(), vec![[0, 1, 2]]);
        assert!(result.mesh.corners(triangle).iter().all(|&corner| distance_to_surface(&named, corner) < 2e-8));
    }
}

#[test]
fn a_tolerance_that_is_no_length_dissolves_nothing() {
    for length in [0.0, -0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Options::default().tolerance(length), Options::default());
    }
}

#[test]
fn a_chain_of_cuts_leaves_no_more_than_twice_the_triangles_of_one_tree() {
    let mut random = Rng::with_seed(3);
    let tilt = rotation(&mut random);
    let mut meshes = vec![cuboid([0, 0, 0], [20, 20, 5]).transformed(&tilt)];
    for _ in 0..40 {
        let place = DAffine3::from_translation(dvec3(20.0 * random.f64(), 20.0 * random.f64(), random.f64()));
        let turn = DAffine3::from_rotation_z(3.0 * random.f64());
        meshes.push(cuboid([-5, 0, 3], [5, 1, 6]).transformed(&(tilt * place * turn)));
    }
    let tree = combine(Difference, &meshes);
    let chain = meshes.into_iter().reduce(|block, slot| combine(Difference, &[block, slot])).unwrap();
    assert_near(chain.volume(), tree.volume(), 1e-9);
    assert!(chain.triangles().len() < 2 * tree.triangles().len());
}
