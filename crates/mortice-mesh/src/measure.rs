use glam::DVec3;

use crate::{Bounds, DisjointSets, Mesh};

impl Mesh {
    /// The signed volume of a closed mesh: negative if it is inside out.
    pub fn volume(&self) -> f64 {
        // Measuring from a vertex, not from the origin, keeps the digits of a small part far away.
        let Some(&[first, ..]) = self.triangles().first() else { return 0.0 };
        let apex = self.positions()[first as usize];
        (0..self.triangles().len()).map(|triangle| cone_volume(apex, self.corners(triangle))).sum()
    }

    /// The total area of the triangles.
    pub fn area(&self) -> f64 {
        let corners = (0..self.triangles().len()).map(|triangle| self.corners(triangle));
        corners.fold(0.0, |sum, [a, b, c]| sum + 0.5 * (b - a).cross(c - a).length())
    }

    /// The box around the vertices, or `None` if there is none.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(Bounds::of(self.positions().iter().copied())).filter(|bounds| !bounds.is_empty())
    }

    /// The box around one triangle, grown by `margin` on each side.
    #[inline]
    pub(crate) fn triangle_bounds(&self, triangle: usize, margin: f64) -> Bounds {
        let [a, b, c] = self.corners(triangle);
        Bounds { min: a.min(b).min(c) - margin, max: a.max(b).max(c) + margin }
    }

    /// The number of shells, connected by vertex index. A vertex that no triangle uses counts as one.
    pub fn shell_count(&self) -> usize {
        (0..).zip(self.shells()).filter(|(vertex, shell)| vertex == shell).count()
    }

    /// For each vertex, the least vertex of its shell. Shells are connected by vertex index.
    pub fn shells(&self) -> Vec<u32> {
        let mut shells = DisjointSets::new(self.positions().len());
        for &[a, b, c] in self.triangles() {
            shells.join(a, b);
            shells.join(a, c);
        }
        shells.into_roots()
    }

    /// The number of solids: shells, connected by vertex index, of positive volume. A void is not a solid.
    pub fn solid_count(&self) -> usize {
        self.shell_volumes(&self.shells()).into_iter().filter(|&volume| volume > 0.0).count()
    }

    /// The signed volume of each of these [`Self::shells`], at its least vertex. Other vertices have zero.
    pub fn shell_volumes(&self, shells: &[u32]) -> Vec<f64> {
        let mut volumes = vec![0.0; shells.len()];
        for (triangle, corners) in self.triangles().iter().enumerate() {
            let shell = shells[corners[0] as usize] as usize;
            volumes[shell] += cone_volume(self.positions()[shell], self.corners(triangle));
        }
        volumes
    }
}

fn cone_volume(apex: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    (a - apex).dot((b - a).cross(c - a)) / 6.0
}

#[cfg(test)]
mod tests {
    use glam::{DAffine3, dvec3};

    use super::*;

    #[test]
    fn a_mirrored_box_keeps_its_measures() {
        let mirror = DAffine3::from_scale(dvec3(-1.0, 2.0, 3.0));
        let mesh = Mesh::cuboid(DVec3::ZERO, DVec3::ONE).transformed(&mirror);
        assert!((mesh.volume() - 6.0).abs() < 1e-12);
        assert_eq!(mesh.area(), 22.0);
        assert_eq!(mesh.bounds(), Some(Bounds { min: dvec3(-1.0, 0.0, 0.0), max: dvec3(0.0, 2.0, 3.0) }));
    }

    #[test]
    fn a_void_is_not_a_solid() {
        let mut mesh = Mesh::cuboid(DVec3::ONE, DVec3::splat(2.0));
        mesh.flip();
        mesh.append(&Mesh::cuboid(DVec3::ZERO, DVec3::splat(3.0)));
        mesh.append(&Mesh::cuboid(DVec3::splat(4.0), DVec3::splat(5.0)));
        assert_eq!(mesh.solid_count(), 2);
    }
}
