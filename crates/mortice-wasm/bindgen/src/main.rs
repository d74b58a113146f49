//! `mortice-bindgen MODULE.wasm FOLDER` writes the module and its JavaScript glue.
//!
//! The `wasm-bindgen` command would do, but it must be installed at just the right version, and brings a test server.

mod order;

use std::error::Error;
use std::fs;
use std::path::Path;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: mortice-bindgen MODULE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("mortice").web(true)?.typescript(true).omit_default_module_path(true);
    // `js/kernel.ts` replaces the instance after a call that was cut short.
    bindgen.reset_state_function(true);
    bindgen.generate(folder)?;
    let written = Path::new(folder).join("mortice_bg.wasm");
    Ok(fs::write(&written, order::sorted(&fs::read(&written)?)?)?)
}
