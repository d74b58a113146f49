//! A case of a suite.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Result;

#[derive(Serialize, Deserialize)]
pub struct Case {
    pub id: String,
    /// As JSON text, with absolute paths.
    pub scene: String,
    /// The extension of the format that the result is meant for.
    pub output: String,
    pub deflection: Option<f64>,
    pub expect: Expected,
}

#[derive(Serialize, Deserialize)]
pub struct Expected {
    pub volume: f64,
    pub volume_tolerance: Option<f64>,
    pub area: Option<f64>,
    pub area_tolerance: Option<f64>,
    pub solids: Option<usize>,
    /// A number of faces that is enough.
    pub faces: Option<usize>,
}

/// A case as a suite has it.
#[derive(Deserialize)]
struct Line {
    id: String,
    scene: Value,
    output: Option<String>,
    deflection: Option<f64>,
    expect: Expected,
}

impl Case {
    pub fn load(suite: &Path) -> Result<Vec<Self>> {
        let text = fs::read_to_string(suite).map_err(|error| format!("{}: {error}", suite.display()))?;
        let path = suite.canonicalize()?;
        let folder = path.ancestors().nth(2).unwrap_or(&path);
        let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
        let located = |index: usize, error| format!("{}: line {}: {error}", suite.display(), index + 1).into();
        lines.map(|(index, line)| Self::parse(line, folder).map_err(|error| located(index, error))).collect()
    }

    fn parse(line: &str, folder: &Path) -> serde_json::Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(line);
        parser.disable_recursion_limit();
        let Line { id, mut scene, output, deflection, expect } = Line::deserialize(&mut parser)?;
        locate_files(&mut scene, folder);
        Ok(Self { id, scene: scene.to_string(), output: output.unwrap_or("step".into()), deflection, expect })
    }
}

fn locate_files(value: &mut Value, folder: &Path) {
    if let Some(Value::String(name)) = value.get_mut("file") {
        *name = folder.join(&name).to_string_lossy().into_owned();
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| locate_files(item, folder)),
        Value::Object(entries) => entries.values_mut().for_each(|item| locate_files(item, folder)),
        _ => {}
    }
}
