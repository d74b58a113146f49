//! The centre of mass and the inertia tensor.

use glam::{DMat3, DVec3};
use mortice_mesh::Mesh;

use crate::Solid;
use crate::solid::Shape;

impl Solid {
    /// The centre of mass at an even density, unless it has no volume. A B-rep is measured on its true surfaces.
    pub fn centre_of_mass(&self) -> Option<DVec3> {
        self.central_moments().map(|(centre, _)| centre)
    }

    /// The inertia tensor about the centre of mass at a density of 1, in mm⁵, unless it has no volume.
    ///
    /// The diagonal holds the moments, such as ∫(y² + z²), and the rest the products with their sign, such as −∫xy.
    ///
    /// ```
    /// let bar = mortice::Solid::cuboid([1.0, 2.0, 3.0])?;
    /// assert!(bar.centre_of_mass().unwrap().distance([0.5, 1.0, 1.5].into()) < 1e-12);
    /// assert!((bar.inertia().unwrap().x_axis.x - 6.0 * (4.0 + 9.0) / 12.0).abs() < 1e-12);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn inertia(&self) -> Option<DMat3> {
        let (_, second) = self.central_moments()?;
        // Adding two entries, not taking one from the trace, keeps the digits of a thin rod's least moment.
        let [xx, yy, zz] = [0, 1, 2].map(|axis| second.col(axis)[axis]);
        let mut tensor = DMat3::ZERO - second;
        (tensor.x_axis.x, tensor.y_axis.y, tensor.z_axis.z) = (yy + zz, zz + xx, xx + yy);
        Some(tensor)
    }

    /// The centroid, and the integral of x xᵀ about it.
    fn central_moments(&self) -> Option<(DVec3, DMat3)> {
        if self.is_empty() {
            return None;
        }
        let (origin, (volume, first, second)) = match &self.shape {
            Shape::Brep(body) => {
                let moments = body.moments();
                (moments.origin, (moments.volume, moments.first, moments.second))
            }
            Shape::Mesh(mesh) => {
                let origin = self.rough_bounds().centre();
                (origin, mesh_moments(mesh, origin))
            }
        };
        let shift = first / volume;
        shift.is_finite().then(|| (origin + shift, second - square(shift) * volume))
    }
}

/// The integrals of 1, x and x xᵀ, as sums over the tetrahedra from `origin` to each triangle.
fn mesh_moments(mesh: &Mesh, origin: DVec3) -> (f64, DVec3, DMat3) {
    (0..mesh.triangles().len()).fold((0.0, DVec3::ZERO, DMat3::ZERO), |(volume, first, second), triangle| {
        let [a, b, c] = mesh.corners(triangle).map(|corner| corner - origin);
        let (own, sum) = (a.dot((b - a).cross(c - a)) / 6.0, a + b + c);
        let squares = square(a) + square(b) + square(c) + square(sum);
        (volume + own, first + sum * (own / 4.0), second + squares * (own / 20.0))
    })
}

/// x xᵀ.
fn square(x: DVec3) -> DMat3 {
    DMat3::from_cols(x * x.x, x * x.y, x * x.z)
}
