//! The separate pieces of a solid.

use std::collections::BTreeMap;

use mortice_brep::{Body, FaceId, Label, Shell};
use mortice_mesh::Mesh;

use crate::query::classify::MeshLocator;
use crate::solid::Shape;
use crate::{Error, Options, Solid};

impl Solid {
    /// Its separate pieces, each with its voids. Pieces that touch only along edges or in points are separate.
    ///
    /// ```
    /// use mortice::{Options, Solid};
    ///
    /// let gap = Solid::cuboid([1.0, 1.0, 1.0])?.translated([1.0, 0.0, 0.0])?;
    /// let ends = (Solid::cuboid([4.0, 1.0, 1.0])? - gap)?;
    /// assert_eq!(ends.components(&Options::new())?.len(), 2);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn components(&self, options: &Options) -> Result<Vec<Self>, Error> {
        let whole = self.resolved(options)?;
        let pieces: Vec<Self> = match &whole.shape {
            Shape::Brep(body) => {
                let piece = if body.is_validated() { Self::from_valid } else { Self::from };
                body.solids()
                    .iter()
                    .map(|solid| piece(labelled(extracted(body, &solid.shells), &solid.label)))
                    .collect()
            }
            Shape::Mesh(mesh) => {
                mesh_components(mesh).into_iter().map(|piece| Self::from(piece).with_rounding(whole.rounding)).collect()
            }
        };
        Ok(pieces.into_iter().map(|piece| piece.with_warnings(self.warnings().iter().cloned())).collect())
    }
}

fn labelled(mut body: Body, label: &Label) -> Body {
    body.solid_labels_mut().for_each(|own| own.clone_from(label));
    body
}

/// The one solid that these shells of `body` bound.
pub(crate) fn extracted(body: &Body, shells: &[Shell]) -> Body {
    let faces = shells.iter().flatten().map(|&face| body.faces()[face].clone()).collect();
    let mut ids = (0..).map(FaceId::new);
    let shells = shells.iter().map(|shell| ids.by_ref().take(shell.len()).collect()).collect();
    Body::from_used(body.vertices(), body.edges(), faces, vec![mortice_brep::Solid::new(shells)])
}

/// For each shell of negative volume the smallest that `encloses(outer, void)`, and for every other itself.
pub(crate) fn owners(volumes: &[f64], encloses: impl Fn(usize, usize) -> bool) -> Vec<Option<usize>> {
    let mut outers: Vec<usize> = (0..volumes.len()).filter(|&shell| volumes[shell] > 0.0).collect();
    outers.sort_by(|&a, &b| volumes[a].total_cmp(&volumes[b]));
    let owner = |shell: usize| match volumes[shell] > 0.0 {
        true => Some(shell),
        false => outers.iter().copied().find(|&outer| volumes[outer] > -volumes[shell] && encloses(outer, shell)),
    };
    (0..volumes.len()).map(owner).collect()
}

fn mesh_components(mesh: &Mesh) -> Vec<Mesh> {
    triangles_of_pieces(mesh).iter().map(|triangles| mesh.subset(triangles)).collect()
}

/// The triangles of each separate piece of a valid mesh, with those of its voids.
pub(crate) fn triangles_of_pieces(mesh: &Mesh) -> Vec<Vec<u32>> {
    let roots = mesh.shells();
    let mut by_root = BTreeMap::<u32, Vec<u32>>::new();
    for (triangle, corners) in (0..).zip(mesh.triangles()) {
        by_root.entry(roots[corners[0] as usize]).or_default().push(triangle);
    }
    if by_root.len() < 2 {
        return by_root.into_values().collect();
    }
    let shells: Vec<Mesh> = by_root.values().map(|triangles| mesh.subset(triangles)).collect();
    let locators: Vec<_> = shells.iter().map(MeshLocator::new).collect();
    // A void touches its outer shell at most in edges, so the middle of a triangle is clear of it.
    let encloses =
        |outer: usize, void: usize| locators[outer].encloses(shells[void].corners(0).iter().sum::<glam::DVec3>() / 3.0);
    let owners = owners(&shells.iter().map(Mesh::volume).collect::<Vec<_>>(), encloses);
    let mut pieces = BTreeMap::<usize, Vec<u32>>::new();
    for (index, (triangles, owner)) in by_root.into_values().zip(owners).enumerate() {
        pieces.entry(owner.unwrap_or(index)).or_default().extend(triangles);
    }
    pieces.into_values().collect()
}
