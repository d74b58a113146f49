//! Closes meshes that are nearly closed. Only triangles at open edges are changed, unless they face the wrong way.

mod cracks;
mod holes;
mod orient;
mod outward;

use std::ops::Deref;

use glam::DVec3;
use mortice_mesh::{AttributeTransfer, Mesh, Paint};

use crate::MeshFile;

/// How wide a crack rounding can open, as a fraction of the largest coordinate: in `f64`, in `f32`, and in text of six
/// digits. Each is tried only if the one before left the mesh open.
const ROUNDING: [f64; 3] = [1e-12, 4.0 * f32::EPSILON as f64, 2e-5];
/// A gap wider than this fraction of the mesh is a hole, however far from the origin the mesh lies.
const WIDEST_CRACK: f64 = 1e-4;

/// What to do about a real hole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holes {
    /// Give an error.
    #[default]
    Refuse,
    /// Span it with triangles between the vertices of its boundary.
    Fill,
}

/// An opening that rounding cannot explain.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the mesh is not closed: {open_edges} edges are open")]
#[non_exhaustive]
pub struct Hole {
    /// The number of open edges in the whole mesh.
    pub open_edges: usize,
    /// The middle of the longest.
    pub position: DVec3,
}

/// Makes a mesh with welded vertices closed and outward, with a warning for each kind of repair.
///
/// Triangles keep their attributes. Those that span a hole have none, unless all the others are of one colour.
pub fn mend(mesh: Mesh, holes: Holes) -> Result<MeshFile, Hole> {
    let (mut repairs, mut draft) = (Repairs::default(), Draft { mesh, original: None, sources: Vec::new() });
    if !draft.is_closed() {
        repairs.close(&mut draft, holes)?;
        let (positions, triangles) = draft.mesh.into_arrays();
        draft.mesh = Mesh::compact(&positions, triangles);
    }
    let mut warnings = repairs.warnings();
    warnings.extend(outward::turn_outward(&mut draft));
    Ok(MeshFile { mesh: draft.finish(repairs.widest_crack), warnings })
}

#[derive(Default)]
struct Repairs {
    repeats: usize,
    flipped: usize,
    welded: usize,
    junctions: usize,
    holes: usize,
    widest_crack: f64,
}

impl Repairs {
    fn close(&mut self, mesh: &mut Draft, holes: Holes) -> Result<(), Hole> {
        self.repeats = orient::drop_repeats(mesh);
        self.flipped = orient::agree(mesh);
        let Some(bounds) = mesh.bounds() else { return Ok(()) };
        let magnitude = bounds.min.abs().max(bounds.max.abs()).max_element();
        for rounding in ROUNDING {
            if mesh.is_closed() {
                return Ok(());
            }
            let width = (rounding * magnitude).min(WIDEST_CRACK * bounds.size().length());
            let (welded, junctions) = (cracks::weld(mesh, width), cracks::split_at_junctions(mesh, width));
            if welded + junctions > 0 {
                (self.welded, self.junctions, self.widest_crack) =
                    (self.welded + welded, self.junctions + junctions, width);
                self.flipped += orient::agree(mesh);
            }
        }
        if holes == Holes::Fill {
            self.holes = holes::fill(mesh);
        }
        let open = mesh.open_edges();
        let length = |[a, b]: [u32; 2]| mesh.positions()[a as usize].distance(mesh.positions()[b as usize]);
        match open.iter().max_by(|a, b| length(a.vertices).total_cmp(&length(b.vertices))) {
            Some(longest) => Err(Hole { open_edges: open.len(), position: longest.position }),
            None => Ok(()),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let within = format!(" within {:.1e} mm", self.widest_crack);
        let kinds = [
            (self.repeats, "dropped", ["repeated triangle", "repeated triangles"], ""),
            (self.flipped, "turned over", ["triangle", "triangles"], " that faced the wrong way"),
            (self.welded, "closed cracks by moving", ["vertex", "vertices"], &within),
            (self.junctions, "closed", ["T-junction", "T-junctions"], &within),
            (self.holes, "filled", ["hole", "holes"], ""),
        ];
        let done = kinds.into_iter().filter(|(count, ..)| *count > 0);
        done.map(|(count, verb, nouns, rest)| format!("{verb} {count} {}{rest}", nouns[usize::from(count > 1)]))
            .collect()
    }
}

/// A mesh that is being mended.
struct Draft {
    mesh: Mesh,
    /// As it was before the first edit, if it had attributes.
    original: Option<Mesh>,
    /// For each triangle, the original one that it is part of. Empty until the first edit.
    sources: Vec<Option<u32>>,
}

/// Its corners, and its source.
type Triangle = ([u32; 3], Option<u32>);

impl Draft {
    /// Replaces the triangles, without copying the vertices.
    fn edit(&mut self, change: impl FnOnce(&[DVec3], &mut Vec<Triangle>)) {
        if self.sources.is_empty() {
            self.sources = (0..self.triangles().len() as u32).map(Some).collect();
        }
        if self.attributes().is_some() {
            self.original = Some(self.mesh.clone());
        }
        let (positions, corners) = std::mem::take(&mut self.mesh).into_arrays();
        let mut triangles = corners.into_iter().zip(self.sources.drain(..)).collect();
        change(&positions, &mut triangles);
        let (corners, sources) = triangles.into_iter().unzip();
        (self.mesh, self.sources) = (Mesh::new(positions, corners), sources);
    }

    /// The mesh with its attributes, after cracks of this width were closed.
    fn finish(self, width: f64) -> Mesh {
        let Some(original) = &self.original else { return self.mesh };
        // A vertex moves by up to the width along each axis.
        let transfer = AttributeTransfer { donors: &[original], slack: 2.0 * width, is_repair: true };
        let mesh = transfer.apply(self.mesh, |triangle| Some([0, self.sources[triangle]?]));
        match Paint::of(original).filter(|_| self.sources.contains(&None)) {
            Some(paint) => paint.applied_to(mesh),
            None => mesh,
        }
    }
}

impl Deref for Draft {
    type Target = Mesh;

    fn deref(&self) -> &Mesh {
        &self.mesh
    }
}

fn sides([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}
