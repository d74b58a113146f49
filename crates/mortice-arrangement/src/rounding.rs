//! Rounding until the result is valid as it stands.
//!
//! Where rounded triangles cross, their vertices are snapped to a coarser grid and the surface is resolved exactly
//! again, as in Lazard and Valque, "Resolving self-intersections in 3D meshes while preserving floating-point
//! coordinates", 2025.

use glam::DVec3;
use mortice_mesh::Mesh;
use rustc_hash::FxHashSet;

use crate::pass::{self, Rounded};
use crate::patch::Finish;
use crate::vertices::key;
use crate::{Boundary, Error, Operand, Options, Precision, Rule, Union};

/// For each repair in turn, the spacing of its grid as a power of two of the precision's epsilon. Zero snaps nothing.
const DOUBLE_GRIDS: &[i32] = &[0, 10, 12, 14, 16, 18, 20, 22, 24, 24, 26, 26, 28, 28];
const SINGLE_GRIDS: &[i32] = &[0, 0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8];

/// The boundary of the points that `rule` calls solid.
///
/// It is computed exactly and then rounded. The rounded mesh is checked, exactly, and repaired until it is valid.
pub fn boundary(operands: &[&Operand], rule: &impl Rule, options: &Options) -> Result<Boundary, Error> {
    let double = options.precision(Precision::Double);
    let boundary = repaired(pass::run(operands, rule, finish(double, None))?, double)?;
    match options.precision {
        Precision::Double => Ok(boundary),
        Precision::Single => boundary.rounded(options),
    }
}

impl Boundary {
    /// The valid surface of one closed mesh at the precision asked for, however it crosses itself before or after.
    pub fn of(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        crate::operand::validate(mesh)?;
        let mesh = match options.precision {
            Precision::Double => return boundary(&[&Operand::new(mesh)?], &Union, options),
            Precision::Single => narrowed(mesh, options.precision)?,
        };
        repaired(pass::run(&[&Operand::new(&mesh)?], &Union, finish(*options, Some(0)))?, *options)
    }

    fn rounded(&self, options: &Options) -> Result<Self, Error> {
        Ok(Self::of(&self.mesh, options)?.traced_through(self))
    }

    /// Names the sources of the mesh that this was made from, in place of that mesh's triangles.
    fn traced_through(mut self, earlier: &Self) -> Self {
        self.sources.iter_mut().for_each(|source| *source = earlier.sources[source.triangle as usize]);
        self
    }
}

fn narrowed(mesh: &Mesh, precision: Precision) -> Result<Mesh, Error> {
    let narrow = |&position: &DVec3| {
        Some(precision.round(position)).filter(|narrow| narrow.is_finite()).ok_or(Error::OutOfRange { position })
    };
    Ok(Mesh::new(mesh.positions().iter().map(narrow).collect::<Result<_, _>>()?, mesh.triangles().to_vec()))
}

fn finish(options: Options, grid: Option<i32>) -> Finish {
    // A vertex that belongs on a plane is off it by its own rounding and that of the plane's corners, which adds up
    // over a chain of operations. Single precision has no digits to spare for that.
    let epsilons = match options.precision {
        Precision::Double => 8.0f64.max(2f64.powi(grid.unwrap_or(0) / 2)),
        Precision::Single => 1.0f64.max(2f64.powi(grid.unwrap_or(0) - 1)),
    };
    Finish { options, tolerance: epsilons * options.precision.epsilon(), is_repair: grid.is_some() }
}

fn repaired(mut rounded: Rounded, options: Options) -> Result<Boundary, Error> {
    let mut grids = if options.precision == Precision::Double { DOUBLE_GRIDS } else { SINGLE_GRIDS }.iter();
    while let Some(&[position, ..]) = rounded.spoilt.first() {
        let &grid = grids.next().ok_or(Error::Rounding { position })?;
        tracing::debug!(grid, spoilt = rounded.spoilt.len(), "repairing a rounded mesh");
        let (mut positions, triangles) = std::mem::take(&mut rounded.boundary.mesh).into_arrays();
        if grid > 0 {
            snap(&mut positions, &rounded.spoilt, 2f64.powi(grid) * options.precision.epsilon());
        }
        let operand = Operand::owning(Mesh::new(positions, triangles).welded())?;
        let again = pass::run(&[&operand], &Union, finish(options, Some(grid)))?;
        rounded = Rounded { boundary: again.boundary.traced_through(&rounded.boundary), spoilt: again.spoilt };
    }
    Ok(rounded.boundary)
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
