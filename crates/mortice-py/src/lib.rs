//! The compiled part of the Python package. `python/mortice/_native.pyi` has its types.

mod arrays;
mod assembly;
mod attributes;
mod errors;
mod fragments;
mod functions;
mod history;
mod lineage;
mod mirror;
mod motion;
mod names;
mod operands;
mod options;
mod output;
mod profile;
mod shared_mirror;
mod sheet;
mod size;
mod solid;
mod threads;
mod topology;
mod work;

#[pyo3::pymodule]
mod _native {
    use crate::options::help;

    #[pymodule_export]
    use crate::functions::{combine, convex_hull, difference, intersection, union, xor};
    #[pymodule_export]
    use crate::functions::{cone, cuboid, cylinder, from_arrays, from_bytes, prism, read, sphere, torus};
    #[pymodule_export]
    use crate::{assembly::Assembly, assembly::Part, profile::Profile, solid::Solid};

    #[pymodule_export]
    use crate::{fragments::Fragment, fragments::Fragments, history::History, sheet::Sheet};

    #[pymodule_export]
    use crate::{lineage::Lineage, mirror::Mirror};

    #[pymodule_export]
    const OPTIONS_HELP: &str = help!(all);

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
