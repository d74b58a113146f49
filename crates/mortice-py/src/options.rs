//! The keyword arguments that every long call takes, and what `help` says of them.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use mortice::{Engine, Facets, Options};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::bad_argument;
use crate::names::format;
use pyo3::types::PyDict;

/// The paragraph of a docstring on the options that matter to a kind of call, or on those that are listed.
macro_rules! help {
    (all) => { help!(tolerance, deflection, angular_deflection, engine, fill_holes, ignore_attributes, facets, target) };
    (combining) => { help!(tolerance, engine, deflection, angular_deflection, ignore_attributes) };
    (meshing) => { help!(deflection, angular_deflection, ignore_attributes) };
    (@tolerance) => { "The distance in mm under which two entities are one. The default follows the size." };
    (@deflection) => { "How far in mm a tessellation may be from its surface. The default follows the size." };
    (@angular_deflection) => { "How far in radians a face may turn along one edge of its tessellation." };
    (@engine) => { "For meshes: \"auto\", \"exact\", or \"fast\", which trusts that no operand intersects itself." };
    (@fill_holes) => { "Span the holes of an open mesh, instead of refusing it." };
    (@ignore_attributes) => { "Leave out the colours, materials and other attributes of meshes." };
    (@facets) => { "Which curves of an OpenSCAD model keep their facets: \"auto\", \"all\", \"none\" or a greatest $fn." };
    (@target) => { "The extension that an OpenSCAD model is read for. A mesh format gives OpenSCAD's own mesh." };
    ($($name:ident),*) => {
        concat!(
            "\nOptions:\n",
            $("    ", stringify!($name), ": ", help!(@$name), "\n",)*
            "    threads: How many to use. The default is this call's share of the cores, or one in a Dask task.\n",
            "    timeout: Raise `TimedOutError` after this many seconds."
        )
    };
}
pub(crate) use help;

const NAMES: [&str; 10] = [
    "tolerance",
    "deflection",
    "angular_deflection",
    "engine",
    "fill_holes",
    "ignore_attributes",
    "facets",
    "target",
    "threads",
    "timeout",
];

/// A keyword that is at least this like an option, from 0 to 1, is taken for a misspelling of it.
const MISSPELLING: f64 = 0.8;

/// The library's options, and the number of threads if that is given.
pub fn parse(keywords: Option<&Keywords<'_>>) -> PyResult<(Options, Option<NonZeroUsize>)> {
    let (mut options, mut threads) = (Options::new(), None);
    for (name, value) in keywords.into_iter().flatten() {
        let name = name.extract::<String>()?;
        let given = Given { name: &name, value: &value };
        options = match given.name {
            "deflection" => options.deflection(given.number()?),
            "angular_deflection" => options.angular_deflection(given.number()?),
            "tolerance" => options.tolerance(given.number()?),
            "fill_holes" => options.fill_holes(given.get("True or False")?),
            "ignore_attributes" => options.ignore_attributes(given.get("True or False")?),
            "facets" => options.facets(facets(&value)?),
            "target" => {
                options.target(given.get::<Option<String>>("an extension")?.as_deref().map(format).transpose()?)
            }
            "engine" => options.engine(engine(&given.get::<String>("'auto', 'exact' or 'fast'")?)?),
            "timeout" => deadline(given.number()?)?.into_iter().fold(options, Options::deadline),
            "threads" => {
                threads = given.get::<Option<i64>>("a whole number")?.map(thread_count).transpose()?;
                options
            }
            other => return Err(unknown(other)),
        };
    }
    Ok((options, threads))
}

struct Given<'a, 'py> {
    name: &'a str,
    value: &'a Bound<'py, PyAny>,
}

impl<'py> Given<'_, 'py> {
    fn get<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        let Self { name, value } = self;
        value.extract().map_err(|_| PyTypeError::new_err(format!("{name} must be {expected}, not {value:?}")))
    }

    fn number(&self) -> PyResult<Option<f64>> {
        self.get("a number")
    }
}

fn unknown(keyword: &str) -> PyErr {
    let likeness = |name: &&str| strsim::jaro_winkler(keyword, name);
    let likest = NAMES.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let advice = match likest.filter(|name| likeness(name) >= MISSPELLING) {
        Some(name) => format!("did you mean '{name}'?"),
        None => format!("the options are {}", NAMES.join(", ")),
    };
    PyTypeError::new_err(format!("unexpected keyword argument '{keyword}': {advice}"))
}

fn thread_count(count: i64) -> PyResult<NonZeroUsize> {
    /// More than any machine has cores. A slip of the finger must not start millions.
    const MOST: usize = 1024;
    let valid = usize::try_from(count).ok().filter(|&count| count <= MOST).and_then(NonZeroUsize::new);
    valid.ok_or_else(|| bad_argument(format!("threads must be from 1 to {MOST}, not {count}")))
}

fn facets(value: &Bound<'_, PyAny>) -> PyResult<Facets> {
    match (value.extract::<String>().as_deref(), value.extract()) {
        (Ok("auto"), _) => Ok(Facets::Auto),
        (Ok("all"), _) => Ok(Facets::All),
        (Ok("none"), _) => Ok(Facets::UpTo(0)),
        (_, Ok(sides)) => Ok(Facets::UpTo(sides)),
        _ => Err(bad_argument(format!("facets must be 'auto', 'all', 'none' or a number of sides, not {value:?}"))),
    }
}

fn engine(name: &str) -> PyResult<Engine> {
    match name {
        "auto" => Ok(Engine::Auto),
        "exact" => Ok(Engine::Exact),
        "fast" => Ok(Engine::Fast),
        _ => Err(bad_argument(format!("the engine must be 'auto', 'exact' or 'fast', not '{name}'"))),
    }
}

fn deadline(seconds: Option<f64>) -> PyResult<Option<Instant>> {
    match seconds {
        Some(seconds @ 0.0..) => {
            Ok(Duration::try_from_secs_f64(seconds).ok().and_then(|wait| Instant::now().checked_add(wait)))
        }
        Some(seconds) => Err(bad_argument(format!("the timeout must be zero or more seconds, not {seconds}"))),
        None => Ok(None),
    }
}

/// The keyword arguments that every long call takes.
pub type Keywords<'py> = Bound<'py, PyDict>;
