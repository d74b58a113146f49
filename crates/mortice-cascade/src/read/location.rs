//! Locations, as products of powers of the file's matrices.
//!
//! Two uses of a shape are one vertex, edge or face just if their products are the same, whatever rounding does.

use glam::{DAffine3, DMat3, DVec3};
use mortice_geom::nearest_orthogonal;
use mortice_io::MAX_COORDINATE;
use rustc_hash::FxHashMap;

use super::Result;
use super::scanner::Scanner;

/// A matrix written with six digits is orthogonal to about this.
const SKEW: f64 = 1e-5;

/// One written with fifteen digits scales by less than this if it is meant to be rigid.
const RIGID: f64 = 1e-12;

/// Four for each placement that a file may have, in half a gigabyte.
const MAX_PRODUCTS: usize = 4_000_000;

/// A few seconds of work. A short line can ask for the millionth power of a long product.
const MAX_STEPS: u64 = 100_000_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Location(u32);

impl Location {
    pub const IDENTITY: Self = Self(0);
}

/// A location times a power of one matrix, which is not the last of that location.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Product {
    rest: Location,
    matrix: u32,
    power: i32,
}

pub(super) struct Locations {
    /// As the file numbers them.
    listed: Vec<Location>,
    matrices: Vec<DAffine3>,
    products: Vec<(Product, DAffine3)>,
    known: FxHashMap<Product, Location>,
    steps: u64,
}

type Outcome = std::result::Result<Location, String>;

impl Locations {
    pub fn parse(scanner: &mut Scanner<'_>) -> Result<Self> {
        let products = vec![(Product::default(), DAffine3::IDENTITY)];
        let mut all =
            Self { listed: Vec::new(), matrices: Vec::new(), products, known: FxHashMap::default(), steps: 0 };
        for _ in 0..scanner.count()? {
            let location = all.record(scanner)?;
            all.listed.push(location);
        }
        Ok(all)
    }

    fn record(&mut self, scanner: &mut Scanner<'_>) -> Result<Location> {
        let outcome = match scanner.count()? {
            1 => {
                self.matrices.push(similarity(scanner)?);
                self.times(Location::IDENTITY, self.matrices.len() as u32 - 1, 1)
            }
            2 => {
                let mut factors = Vec::new();
                while let Some(place) = scanner.reference(self.listed.len(), "location")? {
                    factors.push((self.listed[place], scanner.integer()?));
                }
                // The first that is listed acts first.
                factors
                    .into_iter()
                    .rev()
                    .try_fold(Location::IDENTITY, |left, (right, power)| self.times_power(left, right, power))
            }
            kind => Err(format!("there is no kind of location with the number {kind}")),
        };
        outcome.map_err(|cause| scanner.error(cause))
    }

    /// Reads the number of one.
    pub fn reference(&self, scanner: &mut Scanner<'_>) -> Result<Location> {
        Ok(scanner.reference(self.listed.len(), "location")?.map_or(Location::IDENTITY, |place| self.listed[place]))
    }

    pub fn map(&self, location: Location) -> DAffine3 {
        self.products[location.0 as usize].1
    }

    /// `inner`, and then `outer`.
    pub fn product(&mut self, outer: Location, inner: Location) -> Outcome {
        match (outer, inner) {
            (only, Location::IDENTITY) | (Location::IDENTITY, only) => Ok(only),
            _ => self.times_power(outer, inner, 1),
        }
    }

    fn times_power(&mut self, mut left: Location, mut right: Location, power: i64) -> Outcome {
        let mut factors = Vec::new();
        while right != Location::IDENTITY && power != 0 {
            let product = self.products[right.0 as usize].0;
            factors.push((product.matrix, i64::from(product.power)));
            right = product.rest;
        }
        if let [(matrix, own)] = factors[..] {
            return self.times(left, matrix, own.saturating_mul(power));
        }
        if power > 0 {
            factors.reverse();
        }
        let count = power.unsigned_abs().saturating_mul(factors.len() as u64);
        for &(matrix, own) in factors.iter().cycle().take(count.try_into().unwrap_or(usize::MAX)) {
            left = self.times(left, matrix, own * power.signum())?;
        }
        Ok(left)
    }

    fn times(&mut self, mut rest: Location, matrix: u32, mut power: i64) -> Outcome {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.products.len() > MAX_PRODUCTS {
            return Err(format!("the locations multiply to more than {MAX_PRODUCTS}"));
        }
        let last = self.products[rest.0 as usize].0;
        if rest != Location::IDENTITY && last.matrix == matrix {
            (rest, power) = (last.rest, power.saturating_add(last.power.into()));
        }
        if power == 0 {
            return Ok(rest);
        }
        let power = power.try_into().map_err(|_| format!("a location is raised to the power of {power}"))?;
        let product = Product { rest, matrix, power };
        if let Some(&known) = self.known.get(&product) {
            return Ok(known);
        }
        let map = self.map(rest) * raised(self.matrices[matrix as usize], power);
        let scale = map.matrix3.x_axis.length();
        if !(map.translation.abs().max_element() <= MAX_COORDINATE
            && scale.max(1.0 / scale) <= MAX_COORDINATE
            && map.is_finite())
        {
            return Err(format!("a location moves or scales by more than {MAX_COORDINATE:e}"));
        }
        self.products.push((product, map));
        Ok(*self.known.entry(product).or_insert(Location(self.products.len() as u32 - 1)))
    }
}

fn raised(map: DAffine3, power: i32) -> DAffine3 {
    let (mut square, mut result) = (if power < 0 { map.inverse() } else { map }, DAffine3::IDENTITY);
    for bit in 0..=power.unsigned_abs().ilog2() {
        if power.unsigned_abs() >> bit & 1 == 1 {
            result *= square;
        }
        square *= square;
    }
    result
}

/// Three rows of four numbers, made to keep angles exactly.
fn similarity(scanner: &mut Scanner<'_>) -> Result<DAffine3> {
    let rows = scanner.repeat(3, |scanner| Ok((scanner.point(3)?, scanner.real()?)))?;
    let matrix = DMat3::from_cols(rows[0].0, rows[1].0, rows[2].0).transpose();
    let scale = matrix.determinant().abs().cbrt();
    let unit = matrix / scale;
    if !(unit.transpose() * unit).abs_diff_eq(DMat3::IDENTITY, SKEW) {
        return Err(scanner.error("a location may only turn, mirror, move and scale evenly"));
    }
    let matrix3 = nearest_orthogonal(unit) * if (scale - 1.0).abs() < RIGID { 1.0 } else { scale };
    Ok(DAffine3 { matrix3, translation: DVec3::new(rows[0].1, rows[1].1, rows[2].1) })
}
