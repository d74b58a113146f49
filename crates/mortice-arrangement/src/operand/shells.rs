//! The boxes of the shells of a mesh that has many, such as a tray of parts.
//!
//! A closed shell adds nothing to the winding number outside its box. So a ray need not follow a row of them to its
//! end.

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh, Mesh};

#[derive(Debug)]
pub(crate) struct Shells {
    /// The number of each vertex's shell.
    of_vertex: Vec<u32>,
    boxes: Vec<Bounds>,
    tree: Bvh,
}

impl Shells {
    /// Below this many, a ray through them all costs less than finding them.
    pub const MANY: usize = 256;

    /// `None` unless it is closed by index, since only then is each shell.
    pub fn of(mesh: &Mesh) -> Option<Self> {
        let (mut of_vertex, mut boxes) = (mesh.is_closed().then(|| mesh.shells())?, Vec::new());
        for (vertex, &position) in mesh.positions().iter().enumerate() {
            // Each shell is known by its least vertex, which has its number by now.
            of_vertex[vertex] = match of_vertex[vertex] as usize {
                least if least < vertex => of_vertex[least],
                _ => boxes.len() as u32,
            };
            match boxes.get_mut(of_vertex[vertex] as usize) {
                Some(bounds) => *bounds = Bounds::of([position]).union(bounds),
                None => boxes.push(Bounds::of([position])),
            }
        }
        Some(Self { of_vertex, tree: Bvh::new(boxes.len(), |shell| boxes[shell]), boxes })
    }

    /// Finds the triangles that a ray from `origin` may cross, of the shells whose boxes hold that point.
    pub fn search(&self, mesh: &Mesh, triangles: &Bvh, origin: DVec3, ray: &Bounds, found: &mut Vec<u32>) {
        let (point, mut around) = (Bounds::of([origin]), Vec::new());
        self.tree.search(&point, &mut around);
        around.retain(|&shell| self.boxes[shell as usize].touches(&point));
        around.sort_unstable();
        let extent = around.iter().fold(point, |all, &shell| all.union(&self.boxes[shell as usize]));
        triangles.search(&Bounds { min: ray.min.max(extent.min), max: ray.max.min(extent.max) }, found);
        let shell = |triangle: u32| self.of_vertex[mesh.triangles()[triangle as usize][0] as usize];
        found.retain(|&triangle| around.binary_search(&shell(triangle)).is_ok());
    }
}
