//! A body cut open along seams, so that each face lies flat in the parameters of its surface.
//!
//! Files and triangulations both need that. A face gets only the seams that it cannot do without: a path along one
//! parameter line, from the loop or pole below it to the one above. So it stays in one piece, even where it is then
//! wider than a period, as the crest of a thread is.
//!
//! The body is assumed to be valid. Afterwards each loop of a uv face that `is_flat` closes in the plane, the first is
//! the outer one, and the others lie in it. An edge that a seam splits is split in all its faces, so the result is as
//! closed as the body. `crossings` finds what a parameter line meets, `seam` chooses lines and splices them in, and
//! `nesting` sorts the loops. `seamless` goes the other way.

mod crossings;
mod draft;
mod links;
mod nesting;
mod seam;
mod seamless;
mod sphere;
mod uv_face;
mod wireframe;

use draft::Draft;
use mortice_geom::Surface;
use mortice_parallel::prelude::*;
pub use seamless::without_seams;
pub use uv_face::{UvFace, UvLoop, UvSide};
use wireframe::Wireframe;

use crate::body::MIN_BATCH;
use crate::{Body, Coedge, Edge, Face, FaceId, Vertex};

/// A body with seams, as other kernels and files have it: each face is a region of the uv plane. See
/// [`Body::unfolded`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unfolded {
    /// The body's vertices, then those where seams end.
    pub vertices: Vec<Vertex>,
    /// The body's edges, then seams and the parts of the edges that they split. A split edge is no longer used.
    pub edges: Vec<Edge>,
    /// The uv faces of each face: one, unless it is pinched or cut into parts.
    pub uv_faces: Vec<Vec<UvFace>>,
}

impl Body {
    /// Cuts the faces open along seams, so that their loops close in the uv plane.
    ///
    /// ```
    /// let unfolded = mortice_brep::Body::torus(3.0, 1.0)?.unfolded();
    /// // A rectangle, whose opposite sides are the two uses of one seam.
    /// let sides = &unfolded.uv_faces[0][0].loops[0];
    /// assert_eq!((unfolded.edges.len(), sides.len()), (2, 4));
    /// assert!(sides.iter().all(|side| side.is_seam));
    /// # Ok::<(), mortice_brep::PrimitiveError>(())
    /// ```
    pub fn unfolded(&self) -> Unfolded {
        self.unfold(false, None)
    }

    /// Like [`Self::unfolded`], and a face that winds on around its surface gets a uv face for each turn.
    pub fn unfolded_by_turns(&self) -> Unfolded {
        self.unfold(true, None)
    }

    /// Like [`Self::unfolded_by_turns`], with the seams of each face at these values of u and v wherever they fit
    /// there.
    ///
    /// `seams` has an entry for each face. Every uv face has the surface of its face, so a sphere keeps its axis.
    /// Spheres and tori are not cut into turns.
    pub fn unfolded_along(&self, seams: &[[Option<f64>; 2]]) -> Unfolded {
        self.unfold(true, Some(seams))
    }

    fn unfold(&self, by_turns: bool, seams: Option<&[[Option<f64>; 2]]>) -> Unfolded {
        let users = self.faces_by_edge();
        let draft = |face: &Face| {
            let is_alone_on = |coedge: Coedge| matches!(users[coedge.edge.index()][..], [a, b] if a == b);
            // An edge that only one face uses parts nothing, and would be in the way of a seam.
            let whole = (face.coedges().any(is_alone_on))
                .then(|| without_seams(face.loops()))
                .filter(|(_, seams)| seams.iter().all(|seam| users[seam.index()].len() == 2))
                .map(|(loops, _)| Face::new(face.surface().clone(), face.is_reversed(), loops));
            let face = whole.as_ref().unwrap_or(face);
            let turned = seams.is_none().then(|| sphere::with_clear_poles(face, &self.edges)).flatten();
            Draft::of(turned.as_ref().unwrap_or(face), &self.edges)
        };
        let mut drafts: Vec<Draft> = self.faces.par_iter().with_min_len(MIN_BATCH).map(draft).collect();
        let mut wireframe = Wireframe::new(self);
        drafts.iter().for_each(|draft| wireframe.split_at_poles(draft));
        // One face after the other, so that each seam can start where a neighbour's has ended.
        for (face, draft) in drafts.iter_mut().enumerate() {
            let wanted = seams.map_or([None; 2], |seams| seams[face]);
            draft.uv_face.is_flat = seam::cut_open(draft, wanted, &mut wireframe);
            // OpenCASCADE breaks a sphere or a torus as it joins the turns again, and only a screw winds on for long.
            let is_spared =
                seams.is_some() && matches!(draft.uv_face.surface, Surface::Sphere { .. } | Surface::Torus { .. });
            if by_turns && draft.uv_face.is_flat && !is_spared {
                seam::cut_into_turns(&mut draft.uv_face, wanted, &mut wireframe);
            }
        }
        let finish = |mut draft: Draft| {
            wireframe.follow_splits(&mut draft.uv_face);
            nesting::arrange(draft.uv_face, &wireframe.edges)
        };
        let uv_faces = drafts.into_par_iter().with_min_len(MIN_BATCH).map(finish).collect();
        Unfolded { vertices: wireframe.vertices, edges: wireframe.edges, uv_faces }
    }
}

impl Unfolded {
    /// All uv faces in order, each with the id of its face.
    pub fn uv_faces_with_ids(&self) -> impl Iterator<Item = (FaceId, &UvFace)> {
        let faces = self.uv_faces.iter().enumerate();
        faces.flat_map(|(index, uv_faces)| uv_faces.iter().map(move |uv_face| (FaceId::new(index), uv_face)))
    }
}
