//! Finding where a mesh meets itself, in a way that carries over to its moved copies.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;

use crate::{Bvh, Contact, Fan, Mesh};

/// The slack, as a fraction of a typical triangle: far above the rounding of a motion, and far below real gaps.
const RELATIVE_SLACK: f64 = 1e-7;

/// Boxes grow by this many slacks: one for the triangle's own motion, and one to spare for rounding.
const PADDING: f64 = 2.0;

/// A whole search skips neighbours and takes each pair once, so it is the quicker once one triangle in this many is
/// in doubt.
const WHOLE_SEARCH_SHARE: usize = 8;

/// How many triangles show the typical size. Only its order of magnitude matters.
const SAMPLES: usize = 32;

/// A search for self-intersections: the pairs of a mesh's triangles that may meet.
///
/// All other pairs are shown to be apart with some slack. An affine map keeps them apart and its rounding is within
/// the slack, so a moved copy needs no new search. Each method that takes a mesh must be given the one that was
/// searched.
///
/// ```
/// use mortice_mesh::{DVec3, Mesh, SelfSearch};
///
/// let mut cubes = Mesh::cuboid(DVec3::ZERO, DVec3::splat(2.0));
/// assert!(SelfSearch::new(&cubes).self_intersecting(&cubes).is_empty());
///
/// cubes.append(&Mesh::cuboid(DVec3::ONE, DVec3::splat(3.0)));
/// let pairs = SelfSearch::new(&cubes).clashes(&cubes);
/// assert!(!pairs.is_empty() && pairs.iter().all(|&[a, b]| (a < 12) != (b < 12)));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SelfSearch {
    /// A tree over the triangles.
    pub bvh: Bvh,
    /// The fan of each vertex.
    pub fans: Arc<Vec<Fan>>,
    /// For each triangle, whether its corners are on one line.
    pub is_degenerate: Vec<bool>,
    /// How far each box of the tree reaches beyond its triangle.
    pub padding: f64,
    suspects: Arc<Vec<[u32; 2]>>,
    /// How far each coordinate may move. A copy has used it up.
    slack: f64,
}

impl SelfSearch {
    /// Searches this mesh.
    pub fn new(mesh: &Mesh) -> Self {
        Self::with_slack(mesh, 0.0)
    }

    /// Like [`Self::new`], but the [suspects](Self::suspects) include all pairs that could meet if each coordinate
    /// moved by up to `slack`.
    pub fn with_slack(mesh: &Mesh, slack: f64) -> Self {
        let mut search = Self::without_suspects(mesh, slack.max(RELATIVE_SLACK * typical_size(mesh)));
        let is_embedded_at = |vertex: u32| search.fans[vertex as usize] == Fan::Embedded;
        let aligned = mesh.aligned_tree(search.padding);
        search.suspects = aligned
            .as_ref()
            .unwrap_or(&search.bvh)
            .non_adjacent_pairs(mesh, search.slack, is_embedded_at, |first, second| Some([first, second]))
            .into();
        search
    }

    /// Searches only around the `doubtful` triangles. The others must meet only in vertices and edges that they share.
    pub fn around(mesh: &Mesh, doubtful: &[u32]) -> Self {
        if WHOLE_SEARCH_SHARE * doubtful.len() > mesh.triangles().len() {
            return Self::new(mesh);
        }
        let (search, mut is_doubtful) = (Self::without_suspects(mesh, 0.0), vec![false; mesh.triangles().len()]);
        doubtful.iter().for_each(|&triangle| is_doubtful[triangle as usize] = true);
        let is_wanted = |[own, other]: [u32; 2]| own < other || !is_doubtful[other as usize];
        let tree = Bvh::of_items(doubtful, |triangle| mesh.triangle_bounds(triangle, 0.0));
        let suspects = tree.triangle_pairs(&search.bvh, [mesh, mesh], 0.0, is_wanted, |own, other| Some([own, other]));
        Self { suspects: suspects.into(), ..search }
    }

    fn without_suspects(mesh: &Mesh, slack: f64) -> Self {
        let (bvh, (is_degenerate, fans)) = mortice_parallel::join(
            || Bvh::new(mesh.triangles().len(), |triangle| mesh.triangle_bounds(triangle, PADDING * slack)),
            || {
                let fans = mesh.fans(slack);
                (degenerate(mesh, &fans), fans)
            },
        );
        Self { bvh, fans: fans.into(), is_degenerate, padding: PADDING * slack, suspects: Arc::default(), slack }
    }

    /// The search of a `copy` of `mesh`, for which this was made by [`Self::new`].
    ///
    /// `None` unless the map `back` takes each vertex of the copy to that of the mesh, within the slack.
    pub fn for_copy(&self, mesh: &Mesh, copy: &Mesh, back: &DAffine3) -> Option<Self> {
        let size = DAffine3 { matrix3: back.matrix3.abs(), translation: back.translation.abs() };
        let returns = |(&from, &to): (&DVec3, &DVec3)| {
            let miss = back.transform_point3(from) - to;
            // Mapping back rounds three products and three sums, by half an epsilon each.
            (miss.abs() + 4.0 * f64::EPSILON * size.transform_point3(from.abs())).cmplt(DVec3::splat(self.slack)).all()
        };
        let is_mirrored = || mesh.triangles().iter().zip(copy.triangles()).all(|(&own, &[a, b, c])| own == [a, c, b]);
        let is_copy = (mesh.positions().len(), mesh.triangles().len())
            == (copy.positions().len(), copy.triangles().len())
            && (mesh.triangles() == copy.triangles() || is_mirrored())
            && copy.positions().iter().zip(mesh.positions()).all(returns);
        is_copy.then(|| {
            let padding = PADDING * (RELATIVE_SLACK * typical_size(copy));
            let bvh = || self.bvh.refitted(|triangle| copy.triangle_bounds(triangle, padding));
            let (bvh, is_degenerate) = mortice_parallel::join(bvh, || degenerate(copy, &self.fans));
            Self { bvh, fans: self.fans.clone(), is_degenerate, padding, suspects: self.suspects.clone(), slack: 0.0 }
        })
    }

    /// The pairs of triangles that may be within the slack of each other, other than neighbours in an embedded fan.
    pub fn suspects(&self) -> &[[u32; 2]] {
        &self.suspects
    }

    /// The pairs of triangles that clash in the mesh for which this was made. Degenerate ones are left out.
    pub fn clashes(&self, mesh: &Mesh) -> Vec<[u32; 2]> {
        self.contacts(mesh, |pair, contact| (contact == Contact::Clash).then_some(pair))
    }

    /// The triangles that [clash](Contact::Clash) with another or are degenerate, in rising order.
    pub fn self_intersecting(&self, mesh: &Mesh) -> Vec<u32> {
        let mut self_intersecting = self.clashes(mesh).into_flattened();
        self_intersecting.extend(
            (0..).zip(&self.is_degenerate).filter(|(_, is_degenerate)| **is_degenerate).map(|(index, _)| index),
        );
        self_intersecting.sort_unstable();
        self_intersecting.dedup();
        self_intersecting
    }

    /// What `judge` makes of the pairs that meet, other than neighbours in an embedded fan and degenerate triangles.
    pub fn contacts<T: Send>(&self, mesh: &Mesh, judge: impl Fn([u32; 2], Contact) -> Option<T> + Sync) -> Vec<T> {
        let judged = self.suspects.par_iter().with_min_len(256).filter_map(|&[first, second]| {
            if self.is_degenerate[first as usize] || self.is_degenerate[second as usize] {
                return None;
            }
            match Contact::between(mesh.corners(first as usize), mesh.corners(second as usize)) {
                Contact::Apart => None,
                contact => judge([first, second], contact),
            }
        });
        judged.collect()
    }
}

/// The median size of a sample of the triangles.
fn typical_size(mesh: &Mesh) -> f64 {
    let sample = (0..mesh.triangles().len()).step_by(mesh.triangles().len() / SAMPLES + 1);
    let mut sizes: Vec<f64> = sample.map(|triangle| mesh.triangle_bounds(triangle, 0.0).size().max_element()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

fn degenerate(mesh: &Mesh, fans: &[Fan]) -> Vec<bool> {
    let flags = mesh.triangles().iter().enumerate().map(|(triangle, corners)| {
        corners.iter().all(|&vertex| fans[vertex as usize] != Fan::Embedded)
            && Projection::facing(mesh.corners(triangle)).is_none()
    });
    flags.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_finds_what_rounding_has_pushed_together() {
        let mut mesh = Mesh::cuboid(DVec3::NEG_ONE, DVec3::ZERO);
        mesh.append(&Mesh::cuboid(DVec3::new(1e-20, -0.7, -0.6), DVec3::new(1.0, -0.1, -0.3)));
        let (search, shift) = (SelfSearch::new(&mesh), DAffine3::from_translation(DVec3::X));
        let copy = mesh.transformed(&shift);
        let inherited = search.for_copy(&mesh, &copy, &shift.inverse()).unwrap();
        assert_eq!(search.self_intersecting(&mesh), []);
        assert_eq!(inherited.self_intersecting(&copy), SelfSearch::new(&copy).self_intersecting(&copy));
        assert_ne!(inherited.self_intersecting(&copy), []);
        assert!(search.for_copy(&mesh, &copy, &shift).is_none());
    }
}
