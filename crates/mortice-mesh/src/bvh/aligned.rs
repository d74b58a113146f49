//! A search tree in a turned frame, for meshes of long triangles that run askew to the axes.

use glam::{DMat3, DVec3};

use crate::{Bounds, Bvh, Mesh};

/// With fewer triangles, even trying every pair is quick.
const FEWEST_TRIANGLES: usize = 256;

/// How many triangles show which way the mesh runs.
const SAMPLES: usize = 64;

/// A second tree pays once its boxes have this many times less area, which the number of pairs follows.
const LEAST_GAIN: f64 = 3.0;

impl Mesh {
    /// A tree whose boxes touch for any two triangles within `margin` along each axis, if turned boxes are far tighter.
    pub(crate) fn aligned_tree(&self, margin: f64) -> Option<Bvh> {
        let count = Some(self.triangles().len()).filter(|&count| count >= FEWEST_TRIANGLES)?;
        // An odd step does not fall in with triangles that come in pairs.
        let sample: Vec<_> = (0..count).step_by((count / SAMPLES) | 1).map(|triangle| self.corners(triangle)).collect();
        let longest = sample
            .iter()
            .max_by(|a, b| longest_side(a).length_squared().total_cmp(&longest_side(b).length_squared()))?;
        let along = longest_side(longest).try_normalize()?;
        let normal =
            (longest[1] - longest[0]).cross(longest[2] - longest[0]).reject_from_normalized(along).try_normalize()?;
        let turn = DMat3::from_cols(along, normal, along.cross(normal)).transpose();
        let area = |turn: DMat3| -> f64 {
            let sizes = sample.iter().map(|corners| Bounds::of(corners.map(|corner| turn * corner)).size());
            sizes.map(|size| size.dot(DVec3::new(size.y, size.z, size.x))).sum()
        };
        (LEAST_GAIN * area(turn) < area(DMat3::IDENTITY)).then(|| {
            let turned: Vec<DVec3> = self.positions().iter().map(|&position| turn * position).collect();
            Bvh::new(count, |triangle| {
                let Bounds { min, max } = Bounds::of(self.triangles()[triangle].map(|corner| turned[corner as usize]));
                // A step along all three axes is under twice as long as one, and turning rounds three products.
                let margin = 2.0 * margin + 4.0 * f64::EPSILON * min.abs().max(max.abs()).element_sum();
                Bounds { min: min - margin, max: max + margin }
            })
        })
    }
}

fn longest_side(&[a, b, c]: &[DVec3; 3]) -> DVec3 {
    let sides = [b - a, c - b, a - c];
    sides[DVec3::from_array(sides.map(DVec3::length_squared)).max_position()]
}

#[cfg(test)]
mod tests {
    use glam::DAffine3;

    use super::*;
    use crate::SelfSearch;

    #[test]
    fn turned_rods_clash_where_straight_ones_do() {
        let mut rods = Mesh::default();
        for rod in 0..40 {
            // Every tenth rod runs into the next.
            let (low, width) = (
                DVec3::new(f64::from(rod), 0.01 * f64::from(rod), f64::from(rod)),
                if rod % 10 == 0 { 1.2 } else { 0.8 },
            );
            rods.append(&Mesh::cuboid(low, low + DVec3::new(width, 1.0, 1000.0)));
        }
        let turned = rods.transformed(&DAffine3::from_axis_angle(DVec3::new(0.6, 0.8, 0.0), 0.9));
        assert!(rods.aligned_tree(0.0).is_none() && turned.aligned_tree(0.0).is_some());
        let [straight, askew] = [rods, turned].map(|mesh| SelfSearch::new(&mesh).self_intersecting(&mesh));
        assert!(!straight.is_empty());
        assert_eq!(straight, askew);
    }
}
