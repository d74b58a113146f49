//! Rounding until the result is valid as it stands.
//!
//! Where rounded triangles cross, the surface is resolved exactly again, after their corners have been moved by a few
//! steps of the grid. If that does not help, they are snapped to a coarser grid first, as
//! in Valque and Lazard, "Resolving self-intersections in 3D meshes while preserving floating-point
//! coordinates", 2025.

use glam::DVec3;
use mortice_mesh::{Contact, Mesh};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;
use rustc_hash::FxHashSet;

use crate::operand::Held;
use crate::pass::{self, Rounded};
use crate::patch::{Finish, Mender, is_film};
use crate::settle;
use crate::vertices::key;
use crate::{Boundary, Error, Operand, Options, Precision, Rule, Source, Union};

/// A vertex that belongs on a plane is off it by its own rounding and by that of the plane's corners, which adds up
/// over a chain of operations. Relative to the size of the coordinates, tidying takes this much for nothing.
const TOLERANCE: f64 = 8.0 * f64::EPSILON;

/// The most repairs in double precision. The last snaps to a grid of 2^30 epsilons, about that of single precision.
const DOUBLE_ROUNDS: i32 = 12;

/// The most rounds in single precision. The last snaps to a grid of 2^8 epsilons.
const SINGLE_ROUNDS: i32 = 8;

const SINGLE_EPSILON: f64 = f32::EPSILON as f64;

/// The boundary of the points that `rule` calls solid.
///
/// It is computed exactly and then rounded. The rounded mesh is checked, exactly, and repaired until it is valid.
pub fn boundary(operands: &[&Operand], rule: &impl Rule, options: &Options) -> Result<Boundary, Error> {
    let boundary = in_double(operands, rule, finish(options))?;
    match options.precision {
        Precision::Double => Ok(boundary),
        Precision::Single => in_single(boundary, options),
    }
}

fn finish(options: &Options) -> Finish {
    let (merging, precision) = (options.merging, Precision::Double);
    Finish { merging, tolerance: TOLERANCE, least_length: 0.0, precision, is_repair: false }
}

impl Boundary {
    /// The valid surface of one closed mesh at the precision asked for, however it crosses itself before or after.
    pub fn of(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        if options.film_thickness() > 0.0 {
            return without_films(mesh, options);
        }
        match options.precision {
            Precision::Double => boundary(&[&Operand::new(mesh)?], &Union, options),
            Precision::Single => {
                crate::operand::validate(mesh)?;
                in_single(Self::unchecked(mesh), options)
            }
        }
    }

    fn unchecked(mesh: &Mesh) -> Self {
        let sources = (0..mesh.triangles().len() as u32).map(|triangle| Source { operand: 0, triangle });
        Self { mesh: mesh.clone(), sources: sources.collect(), intricate: 0 }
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
        let finish = Finish { precision: Precision::Double, is_repair: true, ..finish };
        let again = pass::run(&[&Operand::owning(mesh)?], &Union, finish)?;
        rounded = Rounded { boundary: again.boundary.traced_through(&rounded.boundary), ..again };
    }
    rounded.spoilt.first().map_or(Ok(rounded.boundary), |&[position, ..]| Err(Error::Rounding { position }))
}

fn without_films(mesh: &Mesh, options: &Options) -> Result<Boundary, Error> {
    let thickness = options.film_thickness();
    let operand = Operand::prepare(Held::Borrowed(mesh), thickness)?;
    let (mesh, search) = (operand.mesh(), operand.search().unwrap());
    let films = search.suspects().par_iter().with_min_len(256).copied();
    let films: Vec<_> =
        films.filter(|pair| is_film(pair.map(|triangle| mesh.corners(triangle as usize)), thickness)).collect();
    if films.is_empty() {
        return boundary(&[&operand], &Union, options);
    }
    let wide = Finish { least_length: thickness, is_repair: true, ..finish(options) };
    let mut mender = Mender::new(mesh, search, Boundary::unchecked(mesh).sources, wide);
    mender.dissolve_films(films);
    let dissolved = mender.into_boundary();
    Ok(Boundary::of(&dissolved.mesh, &options.tolerance(0.0))?.traced_through(&dissolved))
}

fn in_single(mut wide: Boundary, options: &Options) -> Result<Boundary, Error> {
    let first_wide = |boundary: &Boundary| {
        boundary.mesh.positions().iter().copied().find(|&position| Precision::Single.round(position) != position)
    };
    let exact = Finish { precision: Precision::Single, ..finish(options) };
    for round in 0..SINGLE_ROUNDS {
        let positions: Vec<DVec3> = wide.mesh.positions().iter().map(|&at| Precision::Single.round(at)).collect();
        if let Some(vertex) = positions.iter().position(|position| !position.is_finite()) {
            return Err(Error::OutOfRange { position: wide.mesh.positions()[vertex] });
        }
        let nearest = Operand::owning(Mesh::new(positions, wide.mesh.triangles().to_vec()))?;
        let search = nearest.search().unwrap();
        let clashes = if nearest.is_embedded() { Vec::new() } else { search.clashes(nearest.mesh()) };
        tracing::debug!(round, clashes = clashes.len(), "rounding to single precision");
        let crossed = |pair: &[u32; 2]| {
            let [first, second] = pair.map(|triangle| wide.mesh.corners(triangle as usize));
            Contact::between(first, second) == Contact::Clash
                && [first, second].iter().all(|&at| Projection::facing(at).is_some())
        };
        wide = if round == 0 && clashes.iter().any(crossed) {
            in_double(&[&Operand::new(&wide.mesh)?], &Union, finish(options))?.traced_through(&wide)
        } else if clashes.is_empty() && !search.is_degenerate.contains(&true) {
            in_double(&[&nearest], &Union, exact)?.traced_through(&wide)
        } else {
            let coarse = Finish { tolerance: SINGLE_EPSILON, is_repair: true, ..exact };
            let mut mender = Mender::new(nearest.mesh(), search, wide.sources, coarse);
            tracing::debug_span!("mend").in_scope(|| mender.mend(clashes, (3 + round).min(7)));
            let mended = Boundary { intricate: wide.intricate, ..mender.into_boundary() };
            in_double(&[&Operand::new(&mended.mesh)?], &Union, exact)?.traced_through(&mended)
        };
        if first_wide(&wide).is_none() {
            break;
        }
    }
    first_wide(&wide).map_or(Ok(wide), |position| Err(Error::Rounding { position }))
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
