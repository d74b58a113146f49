//! Rounding until the result is valid as it stands.

use glam::DVec3;
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use super::pass;
use super::repair::{rechecked, resolved, snapped};
use crate::operand::{Held, validate};
use crate::output::Rounded;
use crate::patch::{Finish, Mender, is_clash, is_film};
use crate::queue::LIGHT_GRAIN;
use crate::{Boundary, Error, Operand, Options, Precision, Rule, Source, Union};

/// A vertex that belongs on a plane is off it by its own rounding and by that of the plane's corners, which adds up
/// over a chain of operations. Relative to the size of the coordinates, tidying takes this much for nothing.
pub(crate) const TOLERANCE: f64 = 8.0 * f64::EPSILON;

/// Rounding to `f32` moves a vertex by less than this, relative to the size of its coordinates.
const SINGLE_EPSILON: f64 = f32::EPSILON as f64;

/// The most repairs in double precision. The last snaps to a grid of 2^30 epsilons, about that of single precision.
const DOUBLE_ROUNDS: i32 = 12;

/// The most repairs in single precision. The last snaps to a grid of 2^8 epsilons.
const SINGLE_ROUNDS: i32 = 11;

/// Snapping moves the most, so this many rounds do without it.
const GENTLE_ROUNDS: i32 = 3;

/// How often mending may double its tolerance. Few faults outlast that, and resolving those exactly moves nothing.
const DOUBLINGS: i32 = 3;

/// The boundary of the points that `rule` calls solid.
///
/// It is computed exactly and then rounded. The rounded mesh is checked, exactly, and repaired until it is valid.
pub fn boundary(operands: &[&Operand], rule: &impl Rule, options: &Options) -> Result<Boundary, Error> {
    let finish = finish(options);
    in_precision(in_double(pass::run(operands, rule, finish)?, finish)?, options)
}

impl Boundary {
    /// The valid surface of one closed mesh at the precision asked for, however it crosses itself before or after.
    ///
    /// Films and gaps no thicker than [`Options::tolerance`] are dissolved.
    pub fn of(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        let (thickness, finish) = (options.film_thickness(), finish(options));
        if thickness > 0.0 {
            return in_precision(without_films(mesh, thickness, finish)?, options);
        }
        if options.precision == Precision::Double {
            return boundary(&[&Operand::new(mesh)?], &Union, options);
        }
        validate(mesh)?;
        let (nearest, sources) = without_collapsed(narrowed(mesh)?);
        let nearest = Operand::owning(nearest)?;
        let faults = nearest.faults();
        // Mending is for what rounding has done. What crossed before may cross deeply.
        let before = |triangle: u32| mesh.corners(sources[triangle as usize].triangle as usize);
        let crossed_before = |&[first, second]: &[u32; 2]| first != second && is_clash([first, second].map(before));
        if faults.par_iter().with_min_len(LIGHT_GRAIN).any(crossed_before) {
            return boundary(&[&Operand::new(mesh)?], &Union, options);
        }
        in_single(single_round(&nearest, faults, &sources, finish)?, finish)
    }
}

fn finish(options: &Options) -> Finish {
    let (merging, precision) = (options.merging, Precision::Double);
    Finish { merging, tolerance: TOLERANCE, least_length: 0.0, precision, is_repair: false }
}

fn own_sources(mesh: &Mesh) -> Vec<Source> {
    (0..mesh.triangles().len() as u32).map(|triangle| Source { operand: 0, triangle }).collect()
}

/// Takes a valid surface to the precision asked for.
fn in_precision(valid: Boundary, options: &Options) -> Result<Boundary, Error> {
    match options.precision {
        Precision::Double => Ok(valid),
        Precision::Single => in_single(Rounded { boundary: valid, self_intersecting: Vec::new() }, finish(options)),
    }
}

fn in_double(mut rounded: Rounded, finish: Finish) -> Result<Boundary, Error> {
    let exactly_cut = rounded.boundary.intricate;
    for round in 0..DOUBLE_ROUNDS {
        if rounded.self_intersecting.is_empty() {
            break;
        }
        tracing::debug!(round, self_intersecting = rounded.self_intersecting.len(), "repairing a rounded mesh");
        let Rounded { boundary: Boundary { mesh, sources, .. }, self_intersecting } = rounded;
        let operand = match round {
            ..GENTLE_ROUNDS => rechecked(&mesh, self_intersecting.into_iter().flatten()),
            // The first grid is 2^14 epsilons, and each later one four times the last.
            _ => Operand::owning(snapped(mesh, &self_intersecting, 2f64.powi(2 * round + 8) * f64::EPSILON))?,
        };
        let mut mender = Mender::new(&operand, operand.faults(), &sources, finish);
        // Each gentle round that fails lets the tolerance grow four times further.
        mender.mend(DOUBLINGS + 2 * round.min(GENTLE_ROUNDS));
        rounded = resolved(mender, finish)?;
    }
    let valid = Boundary { intricate: exactly_cut, ..rounded.boundary };
    rounded.self_intersecting.first().map_or(Ok(valid), |&[position, ..]| Err(Error::Rounding { position }))
}

fn in_single(mut rounded: Rounded, finish: Finish) -> Result<Boundary, Error> {
    let exactly_cut = rounded.boundary.intricate;
    for round in 0..SINGLE_ROUNDS {
        if unsettled(&rounded).next().is_none() {
            break;
        }
        let doubtful = unsettled(&rounded).map(|position| Precision::Single.round(position));
        let mut nearest = rechecked(&narrowed(&rounded.boundary.mesh)?, doubtful);
        let mut faults = nearest.faults();
        tracing::debug!(round, faults = faults.len(), "rounding to single precision");
        if round >= GENTLE_ROUNDS && !faults.is_empty() {
            let self_intersecting: Vec<_> =
                faults.as_flattened().iter().map(|&at| nearest.mesh().corners(at as usize)).collect();
            // Single precision has few bits to spare, so this grid starts at two epsilons and only doubles.
            let spacing = 2f64.powi(round - GENTLE_ROUNDS + 1) * SINGLE_EPSILON;
            nearest = Operand::owning(narrowed(&snapped(nearest.mesh().clone(), &self_intersecting, spacing))?)?;
            faults = nearest.faults();
        }
        rounded = single_round(&nearest, faults, &rounded.boundary.sources, finish)?;
    }
    let trouble = unsettled(&rounded).next();
    trouble.map_or(Ok(Boundary { intricate: exactly_cut, ..rounded.boundary }), |position| {
        Err(Error::Rounding { position })
    })
}

/// The corners of self-intersecting triangles, and the positions that `f32` cannot hold.
fn unsettled(rounded: &Rounded) -> impl Iterator<Item = DVec3> {
    let wide = rounded.boundary.mesh.positions().iter().filter(|&&at| Precision::Single.round(at) != at);
    rounded.self_intersecting.as_flattened().iter().chain(wide).copied()
}

/// The mesh at the nearest `f32` positions.
fn narrowed(mesh: &Mesh) -> Result<Mesh, Error> {
    let positions: Vec<DVec3> = mesh.positions().iter().map(|&position| Precision::Single.round(position)).collect();
    match positions.iter().position(|position| !position.is_finite()) {
        Some(vertex) => Err(Error::OutOfRange { position: mesh.positions()[vertex] }),
        None => Ok(Mesh::new(positions, mesh.triangles().to_vec())),
    }
}

/// A mesh without the triangles that have two corners at one position, and the source of each other.
///
/// Mending would drop them too, but until then all their neighbours count as self-touching, which makes the search
/// dear.
fn without_collapsed(mesh: Mesh) -> (Mesh, Vec<Source>) {
    let mut sources = own_sources(&mesh);
    sources.retain(|source| {
        let [a, b, c] = mesh.corners(source.triangle as usize);
        a != b && b != c && c != a
    });
    if sources.len() == mesh.triangles().len() {
        return (mesh, sources);
    }
    let first = mesh.first_at_same_position();
    let welded = |source: &Source| mesh.triangles()[source.triangle as usize].map(|vertex| first[vertex as usize]);
    (Mesh::compact(mesh.positions(), sources.iter().map(welded).collect()), sources)
}

/// Mends and resolves a mesh with `f32` positions. Only faults that outlast mending leave it any others.
fn single_round(
    nearest: &Operand,
    faults: Vec<[u32; 2]>,
    sources: &[Source],
    finish: Finish,
) -> Result<Rounded, Error> {
    let finish = Finish { precision: Precision::Single, ..finish };
    if faults.is_empty() {
        let rounded = pass::run(&[nearest], &Union, finish)?;
        return Ok(Rounded { boundary: rounded.boundary.traced_through(sources), ..rounded });
    }
    let mut mender = Mender::new(nearest, faults, sources, Finish { tolerance: SINGLE_EPSILON, ..finish });
    mender.mend(DOUBLINGS);
    resolved(mender, finish)
}

fn without_films(mesh: &Mesh, thickness: f64, finish: Finish) -> Result<Boundary, Error> {
    let plain = |operand: &Operand| in_double(pass::run(&[operand], &Union, finish)?, finish);
    // The search for self-contacts finds the films too, if it has their thickness for its slack.
    let (mut operand, mut sources) = (Operand::prepare(Held::Borrowed(mesh), thickness)?, own_sources(mesh));
    if !operand.faults().is_empty() {
        let valid = plain(&operand)?;
        (operand, sources) = (Operand::prepare(Held::Shared(valid.mesh.into()), thickness)?, valid.sources);
    }
    let corners = |triangle: u32| operand.mesh().corners(triangle as usize);
    let suspects = operand.suspects().par_iter().with_min_len(LIGHT_GRAIN).copied();
    let films: Vec<[u32; 2]> = suspects.filter(|pair| is_film(pair.map(corners), thickness)).collect();
    if films.is_empty() {
        return Ok(plain(&operand)?.traced_through(&sources));
    }
    let mut mender = Mender::new(&operand, Vec::new(), &sources, Finish { least_length: thickness, ..finish });
    mender.dissolve_films(films);
    mender.mend(DOUBLINGS);
    in_double(resolved(mender, finish)?, finish)
}
