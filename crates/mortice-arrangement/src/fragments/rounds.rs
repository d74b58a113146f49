//! One attempt at one tolerance: snapping, cutting and rounding, until the walls are valid.

use glam::DVec3;
use mortice_mesh::{Bounds, Mesh, SelfSearch};
use mortice_parallel::prelude::*;
use rustc_hash::FxHashSet;

use super::cells::{self, Defect, Fragment};
use super::complex::Complex;
use super::division::Division;
use super::snap::{Snap, VERTEX_FACTOR};
use crate::geometry::{key, magnitude};
use crate::patch::{Finish, Mender};
use crate::{Boundary, Error, Operand, Options, Precision, Source, Union, boundary};

/// Cutting brings new vertices within the tolerance of each other where more than three faces meet. This many rounds
/// snap those too. What is left after them is about as large as the tolerance, and may stay.
const CONTACT_ROUNDS: i32 = 2;

/// Merging could make the same fault again and again, so it ends after this many rounds.
const MERGING_ROUNDS: i32 = 4;

/// The most repairs. Each snaps twice as far as the one before, and the last 64 times as far as the first.
const ROUNDS: i32 = 7;

/// One fault invalidates the walls around a few vertices. A round that adds more than this many is making things worse.
const SETBACK: usize = 32;

/// Beyond this many invalid walls, whole sheets lie on each other, and nudging their vertices is slow and no help.
const MOST_NUDGED: usize = 4096;

/// The steps of the floating-point grid by which vertices are nudged, in turn.
const NUDGES: [f64; 2] = [1.0, 2.0];

/// The most that the surface of an operand may move for rounding in double precision, as a share of its size. More
/// comes only of another operand whose coordinates are vastly larger.
const MOST_MOVED: f64 = 1e-6;

pub(super) struct Rounds<'a> {
    operands: &'a [&'a Operand<'a>],
    /// The positions of the operands' vertices, which merging leaves.
    given: &'a FxHashSet<[u64; 3]>,
    /// Its least length is the tolerance.
    finish: Finish,
    /// The tolerance that the caller gave.
    asked: f64,
    /// The sum of the distances by which repairs may have moved a vertex.
    repaired: f64,
}

/// Walls, the search among them, and their cells or those of them that are invalid.
struct Judged {
    complex: Complex,
    search: SelfSearch,
    cells: Result<Vec<Fragment>, Vec<u32>>,
}

impl<'a> Rounds<'a> {
    pub fn new(operands: &'a [&'a Operand<'a>], given: &'a FxHashSet<[u64; 3]>, finish: Finish, asked: f64) -> Self {
        Self { operands, given, finish, asked, repaired: 0.0 }
    }

    pub fn checked_cells(mut self) -> Result<Vec<Fragment>, Error> {
        let cells = self.cells()?;
        self.check_volumes(&cells).map(|()| cells)
    }

    fn cells(&mut self) -> Result<Vec<Fragment>, Error> {
        let mut division = self.first_division()?;
        let (mut valid, mut round, mut most_invalid) = (None, 0, usize::MAX);
        loop {
            if round < MERGING_ROUNDS {
                division.merge(|position| !self.is_given(position), self.finish);
            }
            let Judged { complex, search, cells } = self.judged(division);
            let invalid = cells.as_ref().err().map_or(&[][..], Vec::as_slice);
            tracing::debug!(round, walls = complex.covers.len(), invalid = invalid.len());
            if let [first, ..] = *invalid {
                if invalid.len() > most_invalid || round == ROUNDS {
                    return valid.ok_or(Error::Rounding { position: complex.mesh.corners(first as usize)[0] });
                }
                most_invalid = most_invalid.min(invalid.len() + SETBACK);
            }
            let closer = (round < CONTACT_ROUNDS).then(|| self.in_contact(&complex, &search)).flatten();
            let next = match (cells, closer) {
                (Ok(cells), None) => return Ok(cells),
                (cells, Some(closer)) => {
                    valid = cells.ok().or(valid);
                    closer
                }
                (Err(invalid), None) => self.repaired(&complex, &search, &invalid, round),
            };
            drop((complex, search));
            (division, round) = (self.divided(&next)?, round + 1);
        }
    }

    fn first_division(&mut self) -> Result<Division, Error> {
        let is_single = self.finish.precision == Precision::Single;
        if is_single || self.finish.least_length > 0.0 {
            let complex = Complex::of(self.operands, self.finish.precision);
            let search = SelfSearch::with_slack(&complex.mesh, self.slack());
            if let Some(closer) = self.in_contact(&complex, &search) {
                return self.divided(&closer);
            }
            if is_single {
                let invalid = search.self_intersecting(&complex.mesh);
                let complex = if invalid.is_empty() { complex } else { self.repaired(&complex, &search, &invalid, 0) };
                return self.divided(&complex);
            }
        }
        Division::of(self.operands, |source| source, self.finish)
    }

    fn divided(&self, complex: &Complex) -> Result<Division, Error> {
        let (meshes, origins): (Vec<Mesh>, Vec<_>) = complex.boundaries(self.operands.len()).into_iter().unzip();
        let operands = meshes.into_par_iter().map(Operand::owning).collect::<Vec<_>>();
        let operands = operands.into_iter().collect::<Result<Vec<_>, _>>()?;
        let origin = |it: Source| Source { triangle: origins[it.operand as usize][it.triangle as usize], ..it };
        Division::of(&operands.iter().collect::<Vec<_>>(), origin, self.finish)
    }

    fn is_given(&self, position: DVec3) -> bool {
        self.given.contains(&key(position))
    }

    /// The slack with which a search finds all contacts.
    fn slack(&self) -> f64 {
        VERTEX_FACTOR * self.finish.least_length
    }

    fn judged(&self, mut division: Division) -> Judged {
        let mut is_halved = false;
        loop {
            let mesh = &division.complex.mesh;
            let search = tracing::debug_span!("verify").in_scope(|| SelfSearch::with_slack(mesh, self.slack()));
            let invalid = search.self_intersecting(mesh);
            let cells = match if invalid.is_empty() {
                cells::cells(&division, self.finish.least_length)
            } else {
                Err(Defect::Invalid(invalid))
            } {
                Ok(cells) => self.without_surplus(cells),
                Err(Defect::Invalid(walls)) => Err(walls),
                Err(Defect::Films(films)) => {
                    division.absorb(&films);
                    continue;
                }
                Err(Defect::Seams(edges)) if is_halved => {
                    let is_on_seam =
                        |corners: &[u32; 3]| edges.iter().any(|it| it.iter().all(|end| corners.contains(end)));
                    Err((0..).zip(mesh.triangles()).filter(|it| is_on_seam(it.1)).map(|it| it.0).collect())
                }
                Err(Defect::Seams(edges)) => {
                    division.halve(&edges, self.finish.precision);
                    is_halved = true;
                    continue;
                }
            };
            return Judged { complex: division.complex, search, cells };
        }
    }

    /// Where cells were given, the walls of any other are invalid: rounding has made it.
    fn without_surplus(&self, cells: Vec<Fragment>) -> Result<Vec<Fragment>, Vec<u32>> {
        if self.finish.precision == Precision::Double {
            return Ok(cells);
        }
        let mut invalid = Vec::new();
        for alike in cells.chunk_by(|a, b| a.operands == b.operands) {
            let mut surplus: Vec<&Fragment> = alike.iter().collect();
            surplus.sort_by_cached_key(|cell| cell.boundary.mesh.volume().to_bits());
            surplus.pop_if(|largest| largest.operands.len() == 1);
            invalid.extend(surplus.into_iter().flat_map(|cell| &cell.walls));
        }
        if invalid.is_empty() { Ok(cells) } else { Err(invalid) }
    }

    fn snap(&self, complex: &Complex, pairs: &[[u32; 2]], distance: f64) -> Option<Complex> {
        let snap =
            Snap { pairs, tolerance: distance, precision: self.finish.precision, is_given: &|at| self.is_given(at) };
        if pairs.is_empty() { None } else { snap.apply(complex) }
    }

    /// The walls with all that is within the tolerance in contact. `None` if it is already.
    fn in_contact(&self, complex: &Complex, search: &SelfSearch) -> Option<Complex> {
        let tolerance = Some(self.finish.least_length).filter(|&length| length > 0.0)?;
        self.snap(complex, search.suspects(), tolerance)
    }

    /// Mends the invalid walls, as far as it can. What still crosses, the next division resolves.
    fn repaired(&mut self, complex: &Complex, search: &SelfSearch, invalid: &[u32], round: i32) -> Complex {
        let bounds = Bounds::of(invalid.iter().flat_map(|&wall| complex.mesh.corners(wall as usize)));
        let distance = self.finish.tolerance * 2f64.powi(round) * magnitude(&bounds);
        self.repaired += distance + NUDGES.iter().sum::<f64>() * self.finish.precision.step(&bounds);
        let Some(nudged) = self.nudged(complex, search, invalid) else {
            return self.snapped(complex, search, invalid, distance).unwrap_or_else(|| complex.clone());
        };
        let search = SelfSearch::new(&nudged.mesh);
        self.snapped(&nudged, &search, &search.self_intersecting(&nudged.mesh), distance).unwrap_or(nudged)
    }

    /// Moves single vertices to neighbouring floats. That comes first, since it parts and joins no cells.
    fn nudged(&self, complex: &Complex, search: &SelfSearch, invalid: &[u32]) -> Option<Complex> {
        let degenerate = invalid.iter().filter(|&&wall| search.is_degenerate[wall as usize]).map(|&wall| [wall; 2]);
        let faults: Vec<[u32; 2]> = search.clashes(&complex.mesh).into_iter().chain(degenerate).collect();
        // The mender would let a wall cancel against its reverse, whatever their covers.
        if faults.is_empty() || invalid.len() > MOST_NUDGED || complex.has_repeats(invalid) {
            return None;
        }
        let walls: Vec<Source> =
            (0..complex.covers.len() as u32).map(|triangle| Source { operand: 0, triangle }).collect();
        let mut mender = Mender::over(&complex.mesh, &search.bvh, faults, &walls, self.finish);
        NUDGES.into_iter().for_each(|steps| mender.nudge_only(steps));
        let Boundary { mesh, sources, .. } = mender.finish().boundary;
        let (positions, triangles) = mesh.into_arrays();
        let covers = sources.iter().map(|wall| complex.covers[wall.triangle as usize].clone());
        Some(Complex::welded(positions, triangles.into_iter().zip(covers).collect()))
    }

    /// Snaps the invalid walls to each other.
    fn snapped(&self, complex: &Complex, search: &SelfSearch, invalid: &[u32], distance: f64) -> Option<Complex> {
        let mut is_invalid = vec![false; complex.covers.len()];
        invalid.iter().for_each(|&wall| is_invalid[wall as usize] = true);
        let pairs = search.suspects().iter().copied().filter(|pair| pair.iter().all(|&wall| is_invalid[wall as usize]));
        self.snap(complex, &pairs.chain(invalid.iter().map(|&wall| [wall; 2])).collect::<Vec<_>>(), distance)
    }

    /// The cells of each operand must add up to it, but for how far its surface may have moved.
    fn check_volumes(&self, cells: &[Fragment]) -> Result<(), Error> {
        let mut sums = vec![0.0; self.operands.len()];
        for (cell, volume) in cells.iter().zip(cells.par_iter().map(|it| it.boundary.mesh.volume()).collect::<Vec<_>>())
        {
            cell.operands.iter().for_each(|&operand| sums[operand as usize] += volume);
        }
        let parts: Vec<_> = self.operands.iter().zip(sums).filter(|(operand, _)| !operand.mesh().is_empty()).collect();
        let checked = mortice_parallel::try_map(&parts, |&(operand, sum)| {
            let allowed = self.most_moved(operand) * operand.mesh().area();
            let agrees = |mesh: &Mesh| (mesh.volume() - sum).abs() <= allowed;
            // The triangles of an operand whose shells overlap count some of its volume twice.
            match agrees(operand.mesh()) || agrees(&boundary(&[operand], &Union, &Options::default())?.mesh) {
                true => Ok(()),
                false => Err(Error::Assembly { position: operand.bounds.center() }),
            }
        });
        checked.map(drop)
    }

    /// How far an operand's surface may have moved on average, or seem to have for the rounding of its volume.
    fn most_moved(&self, operand: &Operand) -> f64 {
        let (Finish { tolerance, least_length, precision, .. }, size) = (self.finish, operand.bounds.size().length());
        let most = if precision == Precision::Double { MOST_MOVED * size } else { f64::INFINITY };
        let contact = least_length.min(most.max(self.asked));
        let by_snaps = f64::from(CONTACT_ROUNDS + 1) * (contact + tolerance * magnitude(&operand.bounds));
        // A snap moves a vertex, and then bends an edge to it.
        (VERTEX_FACTOR + 1.0) * (by_snaps + self.repaired.min(most))
            // The roundings in the sum for the volume add up like a random walk.
            + (operand.mesh().triangles().len() as f64).sqrt() * f64::EPSILON * size
    }
}
