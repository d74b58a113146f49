//! Operands.

use fastrand::Rng;
use glam::{DAffine3, DVec3, IVec3};
use mortice_mesh::Mesh;

pub fn cuboid(min: [i32; 3], max: [i32; 3]) -> Mesh {
    Mesh::cuboid(IVec3::from(min).as_dvec3(), IVec3::from(max).as_dvec3())
}

pub fn tetrahedron(corners: [[i32; 3]; 4]) -> Mesh {
    let positions = corners.map(|corner| IVec3::from(corner).as_dvec3());
    let mut mesh = Mesh::new(positions.to_vec(), vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]);
    if mesh.volume() < 0.0 {
        mesh.flip();
    }
    mesh
}

/// A box or a tetrahedron, perhaps a flat one, on a lattice so small that contact is the rule.
pub fn on_lattice(random: &mut Rng) -> Mesh {
    let corners = [0; 4].map(|_| [0; 3].map(|_| random.i32(0..4)));
    let far = corners[0].map(|low| low + random.i32(1..3));
    if random.bool() { tetrahedron(corners) } else { cuboid(corners[0], far) }
}

pub fn rotation(random: &mut Rng) -> DAffine3 {
    let axis = DVec3::from_array([0; 3].map(|_| random.f64() - 0.5));
    DAffine3::from_axis_angle(axis.normalize(), 6.0 * random.f64())
}

/// A unit ball of `8 * 4^levels` triangles.
pub fn ball(levels: u32) -> Mesh {
    let octant = |bits: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| DVec3::AXES[axis] * if bits >> axis & 1 == 0 { 1.0 } else { -1.0 });
        if bits.count_ones().is_multiple_of(2) { [x, y, z] } else { [x, z, y] }
    };
    let quarters = |[a, b, c]: [DVec3; 3]| {
        let [p, q, r] = [a + b, b + c, c + a].map(DVec3::normalize);
        [[a, p, r], [p, b, q], [r, q, c], [p, q, r]]
    };
    let octants: Vec<[DVec3; 3]> = (0..8).map(octant).collect();
    let corners = (0..levels).fold(octants, |corners, _| corners.into_iter().flat_map(quarters).collect());
    let triangles = (0..corners.len() as u32).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect();
    Mesh::new(corners.into_flattened(), triangles).welded()
}

pub fn shifted(mesh: &Mesh, offset: [f64; 3]) -> Mesh {
    mesh.transformed(&DAffine3::from_translation(offset.into()))
}

pub fn together(shells: &[Mesh]) -> Mesh {
    let mut mesh = Mesh::default();
    shells.iter().for_each(|shell| mesh.append(shell));
    mesh
}

pub fn flipped(mut mesh: Mesh) -> Mesh {
    mesh.flip();
    mesh
}
