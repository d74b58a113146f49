//! Looks at the faces that an error names: draws one in its parameters, or saves two for replay.

use std::path::{Path, PathBuf};

use mortice::brep::Body;
use mortice::{Options, Scene};
use serde_json::json;

use crate::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene or solid
    input: PathBuf,
    /// Faces as errors name them, each OPERAND:FACE. `2:#412` is face #412 of operand 2, and `1:5` face 5 of operand 1
    #[arg(required = true)]
    faces: Vec<String>,
    /// The folder for the files
    #[arg(short, long, default_value = "target/inspect")]
    output: PathBuf,
}

/// Writes for each face a picture of its domain, and its surface as a scene that `mortice section` takes.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let scene = Scene::read(&arguments.input, &Options::default())?;
    std::fs::create_dir_all(&arguments.output)?;
    for name in &arguments.faces {
        let (body, face) =
            find(&scene, name).ok_or_else(|| format!("{} has no face {name}", arguments.input.display()))?;
        save(body, face, &arguments.output.join(name.replace(':', "-").replace('#', "")))?;
    }
    Ok(true)
}

fn find<'a>(scene: &'a Scene, name: &str) -> Option<(&'a Body, usize)> {
    let (operand, face) = name.split_once(':')?;
    let body = scene.operands().get(operand.parse::<usize>().ok()?.checked_sub(1)?)?.as_brep()?;
    let place = match face.strip_prefix('#') {
        Some(tag) => body.faces().iter().position(|face| face.tag.is_some() && face.tag == tag.parse().ok()),
        None => face.parse().ok().filter(|&place| place < body.faces().len()),
    };
    Some((body, place?))
}

fn save(body: &Body, face: usize, stem: &Path) -> Result<()> {
    let face = &body.faces()[face];
    let domain = face.domain(body.edges());
    let spline = face.surface().to_nurbs(domain.uv_box());
    let [along_u, along_v] = spline.knots();
    let point = |index: usize| {
        let point = spline.homogeneous_points()[index];
        (point.truncate() / point.w).extend(point.w).to_array()
    };
    let columns = along_v.point_count();
    let rows: Vec<Vec<_>> =
        (0..along_u.point_count()).map(|row| (row * columns..(row + 1) * columns).map(point).collect()).collect();
    let degree = [along_u.degree(), along_v.degree()];
    let surface = json!({"surface": {"degree": degree, "knots_u": along_u.values(), "knots_v": along_v.values(), "points": rows}});
    for (extension, text) in [("svg", domain.to_svg()), ("json", surface.to_string())] {
        std::fs::write(stem.with_extension(extension), text)?;
        println!("{}", stem.with_extension(extension).display());
    }
    Ok(())
}
