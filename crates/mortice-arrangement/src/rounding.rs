//! Rounding until the result is valid as it stands.
//!
//! Where rounded triangles cross, the surface is resolved exactly again, after their corners have been moved by a few
//! steps of the grid. If that does not help, they are snapped to a coarser grid first, as
//! in Valque and Lazard, "Resolving self-intersections in 3D meshes while preserving floating-point
//! coordinates", 2025.

use glam::DVec3;
use mortice_mesh::Mesh;
use rustc_hash::FxHashSet;

use crate::pass::{self, Rounded};
use crate::patch::Finish;
use crate::settle;
use crate::vertices::key;
use crate::{Boundary, Error, Operand, Options, Precision, Rule, Union};

/// A vertex that belongs on a plane is off it by its own rounding and by that of the plane's corners, which adds up
/// over a chain of operations. Relative to the size of the coordinates, tidying takes this much for nothing.
const TOLERANCE: f64 = 8.0 * f64::EPSILON;

/// The most repairs in double precision. The last snaps to a grid of 2^30 epsilons, about that of single precision.
const DOUBLE_ROUNDS: i32 = 12;

/// The most rounds in single precision. The last snaps to a grid of 2^8 epsilons.
const SINGLE_ROUNDS: i32 = 24;

const SINGLE_EPSILON: f64 = f32::EPSILON as f64;

/// The boundary of the points that `rule` calls solid.
///
/// It is computed exactly and then rounded. The rounded mesh is checked, exactly, and repaired until it is valid.
pub fn boundary(operands: &[&Operand], rule: &impl Rule, options: &Options) -> Result<Boundary, Error> {
    let finish = Finish { merging: options.merging, tolerance: TOLERANCE, is_repair: false };
    let boundary = in_double(operands, rule, finish)?;
    match options.precision {
        Precision::Double => Ok(boundary),
        Precision::Single => Ok(Boundary::of(&boundary.mesh, options)?.traced_through(&boundary)),
    }
}

impl Boundary {
    /// The valid surface of one closed mesh at the precision asked for, however it crosses itself before or after.
    pub fn of(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        let double = options.precision(Precision::Double);
        if options.precision == Precision::Double {
            return boundary(&[&Operand::new(mesh)?], &Union, &double);
        }
        crate::operand::validate(mesh)?;
        let positions: Vec<DVec3> =
            mesh.positions().iter().map(|&position| Precision::Single.round(position)).collect();
        if let Some(vertex) = positions.iter().position(|position| !position.is_finite()) {
            return Err(Error::OutOfRange { position: mesh.positions()[vertex] });
        }
        let nearest = Operand::owning(Mesh::new(positions, mesh.triangles().to_vec()))?;
        if nearest.is_embedded() {
            boundary(&[&nearest], &Union, &double)
        } else {
            in_single(Self::of(mesh, &double)?, options)
        }
    }

    /// Names the sources of the mesh that this was made from, in place of that mesh's triangles.
    fn traced_through(mut self, earlier: &Self) -> Self {
        self.sources.iter_mut().for_each(|source| *source = earlier.sources[source.triangle as usize]);
        Self { intricate: earlier.intricate, ..self }
    }
}

fn in_double(operands: &[&Operand], rule: &dyn Rule, finish: Finish) -> Result<Boundary, Error> {
    let mut rounded = pass::run(operands, rule, finish)?;
    for round in 0..DOUBLE_ROUNDS {
        if rounded.spoilt.is_empty() {
            break;
        }
        tracing::debug!(round, spoilt = rounded.spoilt.len(), "repairing a rounded mesh");
        // Resolving alone moves nothing, so it is tried first. Snapping moves the most, so it is tried last.
        let (mesh, spoilt) = match round {
            0 => (std::mem::take(&mut rounded.boundary.mesh), Vec::new()),
            _ => settle::untangle(&rounded.boundary.mesh, round + 2),
        };
        let mesh = snapped(mesh, &spoilt, (round >= 3).then_some(2 * round + 8), f64::EPSILON);
        let finish = Finish { tolerance: TOLERANCE, is_repair: true, ..finish };
        let again = pass::run(&[&Operand::owning(mesh)?], &Union, finish)?;
        rounded = Rounded { boundary: again.boundary.traced_through(&rounded.boundary), ..again };
    }
    rounded.spoilt.first().map_or(Ok(rounded.boundary), |&[position, ..]| Err(Error::Rounding { position }))
}

fn in_single(mut valid: Boundary, options: &Options) -> Result<Boundary, Error> {
    let wide = |valid: &Boundary| {
        valid.mesh.positions().iter().copied().find(|&position| Precision::Single.round(position) != position)
    };
    for round in 0..SINGLE_ROUNDS {
        if wide(&valid).is_none() {
            break;
        }
        let (settled, stuck) = settle::narrow(&valid.mesh);
        tracing::debug!(
            round,
            stuck = stuck.len(),
            triangles = settled.triangles().len(),
            "settling in single precision"
        );
        // Details that leave no room for their vertices are taken away, on a scale that grows slowly.
        let grid = (round % 3 == 2 && !stuck.is_empty()).then_some(round / 3 + 1);
        let tolerance = grid.map_or(TOLERANCE, |grid| 2f64.powi(grid - 1) * SINGLE_EPSILON);
        let mesh = snapped(settled, &stuck, grid, SINGLE_EPSILON);
        let finish = Finish { merging: options.merging, tolerance, is_repair: true };
        valid = in_double(&[&Operand::owning(mesh)?], &Union, finish)?.traced_through(&valid);
    }
    wide(&valid).map_or(Ok(valid), |position| Err(Error::Rounding { position }))
}

fn snapped(mesh: Mesh, spoilt: &[[DVec3; 3]], grid: Option<i32>, epsilon: f64) -> Mesh {
    let (mut positions, triangles) = mesh.into_arrays();
    if let Some(grid) = grid {
        snap(&mut positions, spoilt, 2f64.powi(grid) * epsilon);
    }
    Mesh::new(positions, triangles).welded()
}

/// Moves the corners of the spoilt triangles, and every vertex in a cell with one of them, to the centre of its cell.
fn snap(positions: &mut [DVec3], spoilt: &[[DVec3; 3]], relative_spacing: f64) {
    let center = |position: DVec3, spacing: f64| (position / spacing).round() * spacing;
    let mut cells = FxHashSet::default();
    let mut spacings = Vec::new();
    for corners in spoilt {
        let size = corners.iter().fold(f64::MIN_POSITIVE, |size, corner| size.max(corner.abs().max_element()));
        let power_of_two = f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
        let spacing = (power_of_two * relative_spacing).max(f64::MIN_POSITIVE);
        cells.extend(corners.map(|corner| (spacing.to_bits(), key(center(corner, spacing)))));
        spacings.push(spacing);
    }
    spacings.sort_unstable_by(|a, b| b.total_cmp(a));
    spacings.dedup();
    for position in positions {
        let is_hit = |&&spacing: &&f64| cells.contains(&(spacing.to_bits(), key(center(*position, spacing))));
        if let Some(&spacing) = spacings.iter().find(is_hit) {
            *position = center(*position, spacing);
        }
    }
}
