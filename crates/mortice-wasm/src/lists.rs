//! Arguments of any length. wasm-bindgen passes no list of borrowed values, so these are filled one by one.

use mortice::{Error, Operation, Solid};
use wasm_bindgen::prelude::*;

use crate::error::Result;
use crate::options::Settings;
use crate::solid::Handle;

/// The solids of one Boolean.
#[wasm_bindgen]
#[derive(Default)]
pub struct Operands(Vec<Solid>);

#[wasm_bindgen]
impl Operands {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn push(&mut self, operand: &Handle) {
        self.0.push(operand.solid().clone());
    }

    pub fn combine(self, operation: &str, settings: &Settings) -> Result<Handle> {
        let operation = match operation {
            "union" => Operation::Union,
            "intersect" => Operation::Intersection,
            "subtract" => Operation::Difference,
            "xor" => Operation::Xor,
            _ => return Err(Error::Argument(format!("there is no operation `{operation}`")).into()),
        };
        // A history would keep every solid of a chain alive, and JavaScript cannot ask for it.
        Ok(Solid::combine(operation, &self.0, &settings.options())?.without_history().into())
    }
}

/// The names and contents of files.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files(Vec<(String, Vec<u8>)>);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn push(&mut self, name: String, contents: Vec<u8>) {
        self.0.push((name, contents));
    }

    pub fn read(self, root: &str, settings: &Settings) -> Result<Handle> {
        let files = self.0.iter().map(|(name, contents)| (name.as_str(), contents.as_slice()));
        Ok(Solid::from_files(root, files, &settings.options())?.without_history().into())
    }
}
