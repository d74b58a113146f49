//! Nearly closed meshes.

use glam::DVec3;
use mortice_io::{Holes, mend};
use mortice_mesh::Mesh;

fn damaged_cube(damage: impl FnOnce(&mut Vec<DVec3>, &mut Vec<[u32; 3]>)) -> Mesh {
    let (mut positions, mut triangles) = Mesh::cuboid(DVec3::ZERO, DVec3::splat(2.0)).into_arrays();
    damage(&mut positions, &mut triangles);
    Mesh::new(positions, triangles)
}

#[track_caller]
fn assert_mended(mesh: Mesh, holes: Holes, warning: &str) {
    let file = mend(mesh, holes).unwrap();
    assert!(file.mesh.is_closed());
    assert!((file.mesh.volume() - 8.0).abs() < 1e-6 && (file.mesh.area() - 24.0).abs() < 1e-6);
    assert_eq!(file.warnings, [warning]);
}

#[test]
fn orientation_follows_the_majority_and_then_the_volume() {
    let turned =
        |count: usize| damaged_cube(|_, triangles| triangles[..count].iter_mut().for_each(|corners| corners.reverse()));
    assert_mended(turned(3), Holes::Refuse, "turned over 3 triangles that faced the wrong way");
    assert_mended(turned(12), Holes::Refuse, "the mesh was inside out; flipped it");
}

#[test]
fn a_void_stays_a_void() {
    let mut void = Mesh::cuboid(DVec3::splat(0.5), DVec3::splat(1.5));
    void.flip();
    let mut mesh = damaged_cube(|_, triangles| triangles[5].reverse());
    mesh.append(&void);
    assert!((mend(mesh, Holes::Refuse).unwrap().mesh.volume() - 7.0).abs() < 1e-12);
}

#[test]
fn a_repeated_triangle_is_dropped() {
    assert_mended(
        damaged_cube(|_, triangles| triangles.push(triangles[4])),
        Holes::Refuse,
        "dropped 1 repeated triangle",
    );
}

#[test]
fn a_crack_of_rounding_is_closed_and_a_wider_one_is_not() {
    let cracked = |width: f64| {
        damaged_cube(|positions, triangles| {
            positions.push(positions[triangles[0][0] as usize] + width);
            triangles[0][0] = 8;
        })
    };
    assert_mended(cracked(2e-7), Holes::Refuse, "closed cracks by moving 1 vertex within 9.5e-7 mm");
    assert_eq!(mend(cracked(0.01), Holes::Refuse).unwrap_err().open_edges, 4);
}

#[test]
fn a_t_junction_is_closed() {
    let mesh = damaged_cube(|positions, triangles| {
        let [a, b, c] = triangles.remove(0);
        positions.push(positions[a as usize].lerp(positions[b as usize], 0.3));
        triangles.extend([[a, 8, c], [8, b, c]]);
    });
    assert_mended(mesh, Holes::Refuse, "closed 1 T-junction within 2.0e-12 mm");
}

#[test]
fn a_hole_is_filled_only_on_request() {
    let mesh = damaged_cube(|_, triangles| drop(triangles.drain(2..4)));
    let hole = mend(mesh.clone(), Holes::Refuse).unwrap_err();
    assert_eq!((hole.open_edges, hole.position.z), (4, 2.0));
    assert_mended(mesh, Holes::Fill, "filled 1 hole");
}
