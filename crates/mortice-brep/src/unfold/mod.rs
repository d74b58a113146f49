//! A body cut open along seams, so that each face lies flat in the parameters of its surface.
//!
//! Files and triangulations both need that. A face gets only the seams that it cannot do without: a path along one
//! parameter line, from the loop or pole below it to the one above. So it stays in one piece, even where it is then
//! wider than a period, as the crest of a thread is.

mod crossings;
mod network;
mod rims;
mod seam;
mod sphere;

use glam::DVec2;
use mortice_geom::{Surface, UvBox};
use mortice_parallel::prelude::*;
use network::Network;

use crate::{Body, Coedge, Edge, Face, FaceId, Outline, Trim, TrimNode, Vertex, without_seams};

/// The faces of a body as flat sheets, with the vertices and edges that those refer to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unfolded {
    /// The body's vertices, then those where seams end.
    pub vertices: Vec<Vertex>,
    /// The body's edges, then seams and the parts of the edges that they split. A split edge is no longer used.
    pub edges: Vec<Edge>,
    /// The sheets of each face: one, unless it is pinched or cut into parts.
    pub sheets: Vec<Vec<Sheet>>,
}

/// A region of the uv plane that stands for a face.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sheet {
    /// The face's surface. A sphere may have another axis.
    pub surface: Surface,
    /// The outer rim, counter-clockwise in uv, then those of the holes.
    pub rims: Vec<Rim>,
    /// False if no seam could be found, as on a face with tangled loops. Its rims then still wind around the surface.
    pub is_flat: bool,
}

/// A closed chain of sides.
pub type Rim = Vec<Side>;

/// One use of an edge by a rim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Side {
    /// The edge, in the direction of the rim. That is against the face's loop if the face is reversed.
    pub coedge: Coedge,
    /// Its image.
    pub trim: Trim,
    /// Whether the edge is a seam, along which the sheet meets itself.
    pub is_seam: bool,
    /// The step in uv from its end to the start of the next side: across a small gap, or along a pole.
    pub(crate) join: DVec2,
}

impl Side {
    /// The image of the edge's point at `t`.
    pub fn node_at(&self, surface: &Surface, t: f64) -> TrimNode {
        let mut node = *self.trim.first();
        if !self.is_seam {
            return self.trim.node_at(surface, t);
        }
        (node.t, node.uv) = (t, node.uv + (t - node.t) * node.slope);
        node
    }

    pub(crate) fn start(&self) -> DVec2 {
        self.trim.first().uv
    }

    pub(crate) fn end(&self) -> DVec2 {
        self.trim.last().uv
    }
}

impl Sheet {
    /// A rectangle around it, which may be wider than a period.
    pub fn uv_box(&self) -> UvBox {
        self.rims.iter().flat_map(|rim| rims::polygon(rim)).fold(UvBox::EMPTY, UvBox::including)
    }
}

impl Body {
    /// Cuts the faces open along seams.
    #[doc(hidden)]
    pub fn unfolded(&self) -> Unfolded {
        self.unfold(false, None)
    }

    /// Like [`Self::unfolded`], and a face that winds on around its surface gets a sheet for each turn.
    #[doc(hidden)]
    pub fn unfolded_by_turns(&self) -> Unfolded {
        self.unfold(true, None)
    }

    /// Like [`Self::unfolded_by_turns`], with the seams of each face at these values of u and v wherever they fit there.
    ///
    /// Every sheet has the surface of its face.
    #[doc(hidden)]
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
        let mut drafts: Vec<Draft> = self.faces.par_iter().with_min_len(16).map(draft).collect();
        let mut network = Network::new(self);
        drafts.iter().for_each(|draft| network.split_at_poles(draft));
        // One face after the other, so that each seam can start where a neighbour's has ended.
        for (face, draft) in drafts.iter_mut().enumerate() {
            let wanted = seams.map_or([None; 2], |seams| seams[face]);
            draft.sheet.is_flat = seam::cut_open(draft, wanted, &mut network);
            // OpenCASCADE spoils a sphere or a torus as it joins the turns again, and only a screw winds on for long.
            let is_spared =
                seams.is_some() && matches!(draft.sheet.surface, Surface::Sphere { .. } | Surface::Torus { .. });
            if by_turns && draft.sheet.is_flat && !is_spared {
                seam::cut_into_turns(&mut draft.sheet, wanted, &mut network);
            }
        }
        let finish = |mut draft: Draft| {
            network.follow_splits(&mut draft.sheet);
            rims::arrange(draft.sheet, &network.edges)
        };
        let sheets = drafts.into_par_iter().with_min_len(16).map(finish).collect();
        Unfolded { vertices: network.vertices, edges: network.edges, sheets }
    }
}

impl Unfolded {
    /// All sheets, each with its face.
    pub fn sheets_with_faces(&self) -> impl Iterator<Item = (FaceId, &Sheet)> {
        let faces = self.sheets.iter().enumerate();
        faces.flat_map(|(index, sheets)| sheets.iter().map(move |sheet| (FaceId::new(index), sheet)))
    }
}

/// A sheet whose rims may still wind around the surface.
struct Draft {
    sheet: Sheet,
    /// Whether the face is all of a closed surface but for some holes.
    has_only_holes: bool,
}

impl Draft {
    fn of(face: &Face, edges: &[Edge]) -> Self {
        let domain = face.domain(edges);
        let rim = |(index, outline): (usize, &Outline)| {
            let side = |(trim, [from, to]): (&Trim, [DVec2; 2])| {
                let coedge = face.coedge_of(index, trim.position());
                let coedge = if face.is_reversed() { coedge.opposite() } else { coedge };
                Side { coedge, trim: trim.clone(), is_seam: false, join: to - from }
            };
            outline.trims().iter().zip(outline.joins()).map(side).collect::<Rim>()
        };
        let rims: Vec<Rim> = domain.outlines().iter().enumerate().map(rim).filter(|rim| !rim.is_empty()).collect();
        let has_only_holes = face.surface().periods() != [None; 2]
            && domain.outlines().iter().all(|outline| outline.shift() == DVec2::ZERO)
            && domain.area() - rims.iter().map(|rim| rims::area(rim)).sum::<f64>()
                > 0.5 * face.surface().domain().size().element_product();
        Self { sheet: Sheet { surface: face.surface().clone(), rims, is_flat: true }, has_only_holes }
    }
}
