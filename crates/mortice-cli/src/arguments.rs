//! What the command line accepts.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use mortice::{Encoding, Engine, Facets, Format, MeshFormat, Method, Operation, Options, View};

/// Boolean operations on solids: STEP parts, meshes and CSG scenes.
///
/// An operand is a STEP, .brep, STL, OBJ, PLY, OFF, 3MF, glTF (.glb, .gltf) or .mortice file, a scene (.json) or an OpenSCAD model (.csg).
/// The operand - is a scene on standard input. The output's extension picks its format. Lengths are millimetres.
#[derive(Parser)]
#[command(name = "mortice", version)]
#[command(
    after_help = "Exit status: 0 done; 1 the operation failed, `check` found a fault, or `clash` an overlap; 2 bad usage or unreadable input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Subcommand)]
pub enum Command {
    /// Keep what is inside any operand
    #[command(after_help = "Example: mortice union scan.stl bracket.stl -o both.obj")]
    Union(Boolean),
    /// Keep what is inside every operand
    #[command(after_help = "Example: mortice intersect part.step stock.step -o common.step")]
    Intersect(Boolean),
    /// Take all the other operands from the first
    #[command(after_help = "Example: mortice subtract housing.step insert.step -o pocket.step")]
    Subtract(Boolean),
    /// Keep what is inside an odd number of operands
    #[command(after_help = "Example: mortice xor before.stl after.stl -o changes.ply")]
    Xor(Boolean),
    /// Evaluate a whole CSG tree
    #[command(after_help = include_str!("eval_help.txt"))]
    Eval {
        /// The scene (.json), - for one on standard input, or an OpenSCAD model (.csg)
        scene: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// Divide parts into cells that share the faces where they meet, for a mesher
    #[command(after_help = "Example: mortice fragment heatsink.step air.step -o cells.brep")]
    Fragment(Fragment),
    /// Combine open shells and faces, or trim them by solids
    #[command(after_help = "Example: mortice sheet intersect parting.step stock.step -o trimmed.step")]
    Sheet {
        /// In `intersect` and `subtract`, a later operand that holds a solid trims the first
        operation: OperationName,
        #[command(flatten)]
        boolean: Boolean,
    },
    /// Find the curves and points where two boundaries or bare surfaces meet
    #[command(after_help = "Example: mortice section pipe.step flange.step -o seam.json")]
    Section {
        /// A solid, or a scene that is a bare surface
        a: PathBuf,
        /// Another
        b: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// Write a solid in another format; a B-rep is tessellated for a mesh format
    #[command(after_help = "Example: mortice convert part.step -o part.stl --deflection 0.01")]
    Convert {
        /// The solid
        input: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// Measure a solid, and list its parts
    #[command(after_help = "Example: mortice info part.step --json")]
    Info {
        /// The solid
        input: PathBuf,
    },
    /// Say whether a file is a valid solid as it stands, and if not, what is wrong and where
    #[command(after_help = "Example: mortice check scan.stl")]
    Check {
        /// The file
        input: PathBuf,
    },
    /// Say which parts overlap, by how much and where, and which touch
    #[command(after_help = "Example: mortice clash gearbox.step -o overlaps.png")]
    Clash(Clash),
    /// Draw a solid as a PNG; the faces of a scene are coloured by their operand
    #[command(after_help = "Example: mortice render scene.json -o part.png --eye 1,1,0.5")]
    Render(Render),
    /// Print the JSON Schema of scenes, for an editor
    #[command(after_help = "Example: mortice schema > scene.schema.json")]
    Schema,
    /// Print a script that completes commands and options in a shell
    #[command(after_help = "Example: source <(mortice completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// The format that its operands are read for.
    pub fn target(&self) -> Option<Format> {
        match self {
            Self::Union(Boolean { output, .. })
            | Self::Intersect(Boolean { output, .. })
            | Self::Subtract(Boolean { output, .. })
            | Self::Xor(Boolean { output, .. })
            | Self::Fragment(Fragment { output, .. })
            | Self::Eval { output, .. }
            | Self::Convert { output, .. } => Format::of(&output.path).ok(),
            // These are about the mesh that OpenSCAD itself would show.
            Self::Info { .. } | Self::Check { .. } | Self::Clash(_) | Self::Render(_) => {
                Some(Format::Mesh(MeshFormat::Obj))
            }
            Self::Sheet { .. } => Some(Format::Step),
            Self::Section { .. } | Self::Schema | Self::Completions { .. } => None,
        }
    }

    /// Its operands that are not read as scenes, and so cannot be on standard input.
    pub fn files_only(&self) -> Vec<&PathBuf> {
        match self {
            Self::Check { input } | Self::Render(Render { input, faults: true, .. }) => vec![input],
            Self::Section { a, b, .. } => vec![a, b],
            Self::Sheet { boolean: Boolean { operands: paths, .. }, .. }
            | Self::Fragment(Fragment { sheets: paths, .. }) => paths.iter().collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Args)]
pub struct Render {
    /// The solid
    pub input: PathBuf,
    /// The picture to write, a .png file
    #[arg(short, long, value_name = "OUT", value_parser = png_path)]
    pub output: PathBuf,
    /// Draw the file unmended, and mark in red what `check` finds
    #[arg(long)]
    pub faults: bool,
    #[command(flatten)]
    pub camera: Camera,
}

#[derive(Args)]
pub struct Clash {
    /// An assembly, or several files whose parts are taken together
    #[arg(required = true, num_args = 1..)]
    pub inputs: Vec<PathBuf>,
    /// Also draw the overlaps, in a .png file
    #[arg(short, long, value_name = "OUT", value_parser = png_path)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub camera: Camera,
}

#[derive(Args)]
pub struct Fragment {
    /// An assembly, or several files whose parts are taken together
    #[arg(required = true, num_args = 1..)]
    pub inputs: Vec<PathBuf>,
    /// Keep every part whole, and refuse parts that overlap
    #[arg(long)]
    pub imprint: bool,
    /// Also divide them by the open shells or faces of this file
    #[arg(long = "sheet", value_name = "FILE")]
    pub sheets: Vec<PathBuf>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Camera {
    /// The width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = size, default_value = "1200x900")]
    size: [u32; 2],
    /// The direction from the solid to the eye; z is up [default: 0.6,-1,0.7]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
}

impl Camera {
    pub fn view(&self) -> View {
        self.eye.into_iter().fold(View::new().size(self.size[0], self.size[1]), View::eye)
    }
}

#[derive(Args)]
pub struct Boolean {
    /// Two or more operands, or one for `union`
    #[arg(required = true, num_args = 1..)]
    pub operands: Vec<PathBuf>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Output {
    /// The file to write; it may be one of the inputs
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: PathBuf,
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// The engine for meshes
    #[arg(long, global = true, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
    /// How `section` finds its curves
    #[arg(long, global = true, value_enum, default_value_t = MethodName::Auto)]
    method: MethodName,
    /// The largest distance between a surface or curve and its tessellation [default: by the solid's size]
    #[arg(long, global = true, value_name = "D", value_parser = length, allow_negative_numbers = true)]
    deflection: Option<f64>,
    /// The angle by which a curve or face may turn along one edge of its tessellation [default: 15, or more if D is coarse]
    #[arg(long, global = true, value_name = "DEGREES", value_parser = angle, allow_negative_numbers = true)]
    angular_deflection: Option<f64>,
    /// The distance under which two entities are one, and a film is none [default: by the operands' size]
    #[arg(long, global = true, value_name = "T", value_parser = length, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Span the holes of open meshes with triangles, instead of refusing them
    #[arg(long, global = true)]
    fill_holes: bool,
    /// Leave out the colours, materials, normals, texture coordinates and properties of meshes
    #[arg(long, global = true)]
    ignore_attributes: bool,
    /// Which curves of an OpenSCAD model keep their facets: all, none, or those whose $fn is from 3 to N; auto is all for a mesh, else 12
    #[arg(long, global = true, value_name = "auto|all|none|N", value_parser = facets, default_value = "auto")]
    facets: Facets,
    /// Take only these parts or groups of the first operand: a name or a path that `info` lists, with * and ? as wildcards
    #[arg(long = "part", global = true, value_name = "NAME")]
    pub parts: Vec<String>,
    /// Keep the parts of the first operand apart, with their names, colours and tree; `subtract` and `intersect` cut each, and `union` gathers all operands
    #[arg(long, global = true)]
    pub keep_parts: bool,
    /// Write STL and PLY as text, not binary
    #[arg(long, global = true)]
    ascii: bool,
    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Print a JSON report on standard output, and nothing else there
    #[arg(long, global = true)]
    pub json: bool,
    /// Print the time of each stage; twice, a log of every step
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum OperationName {
    Union,
    Intersect,
    Subtract,
    Xor,
}

impl From<OperationName> for Operation {
    fn from(name: OperationName) -> Self {
        match name {
            OperationName::Union => Self::Union,
            OperationName::Intersect => Self::Intersection,
            OperationName::Subtract => Self::Difference,
            OperationName::Xor => Self::Xor,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Always exact
    Auto,
    /// Exact predicates; operands may intersect themselves
    Exact,
    /// Casts edges as rays; trusts that no operand intersects itself
    Fast,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// The cheapest that can show its answer to be complete
    Auto,
    /// Zeros of a polynomial; settles every kind of contact
    Algebraic,
    /// Traced from where meshes cross; transversal curves only
    Seeded,
}

impl Settings {
    pub fn options(&self) -> Options {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Exact => Engine::Exact,
            EngineName::Fast => Engine::Fast,
        };
        let method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Algebraic => Method::Algebraic,
            MethodName::Seeded => Method::Seeded,
        };
        let encoding = if self.ascii { Encoding::Text } else { Encoding::Binary };
        let options = Options::new().engine(engine).method(method).encoding(encoding).fill_holes(self.fill_holes);
        let options = options.ignore_attributes(self.ignore_attributes).angular_deflection(self.angular_deflection);
        options.deflection(self.deflection).tolerance(self.tolerance).facets(self.facets)
    }
}

fn facets(text: &str) -> Result<Facets, &'static str> {
    match text {
        "auto" => Ok(Facets::Auto),
        "all" => Ok(Facets::All),
        "none" => Ok(Facets::UpTo(0)),
        sides => {
            sides.parse().map(Facets::UpTo).map_err(|_| "expected auto, all, none or a number of sides, such as 12")
        }
    }
}

fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_png = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    Some(PathBuf::from(text)).filter(is_png).ok_or("a picture is written as .png")
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let sides = numbers(text, 'x').filter(|sides| sides.iter().all(|side| (1..=View::MAX_SIDE).contains(side)));
    sides.ok_or_else(|| format!("expected a width and height of 1 to {} pixels, such as 800x600", View::MAX_SIDE))
}

fn direction(text: &str) -> Result<[f64; 3], &'static str> {
    let is_direction = |vector: &[f64; 3]| mortice::DVec3::from(*vector).try_normalize().is_some();
    numbers(text, ',').filter(is_direction).ok_or("expected three numbers that are not all zero, such as 1,-1,0.5")
}

fn numbers<T: std::str::FromStr, const N: usize>(text: &str, separator: char) -> Option<[T; N]> {
    text.split(separator).map(|part| part.trim().parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}

/// From degrees to radians.
fn angle(text: &str) -> Result<f64, String> {
    let (angles, radians) = (Options::ANGULAR_DEFLECTIONS, text.parse().map(f64::to_radians));
    let [least, most] = [angles.start(), angles.end()].map(|angle| angle.to_degrees());
    radians.ok().filter(|angle| angles.contains(angle)).ok_or(format!("expected {least} to {most} degrees, such as 10"))
}

fn length(text: &str) -> Result<f64, &'static str> {
    match text.parse::<f64>() {
        Ok(length) if length.is_finite() && length > 0.0 => Ok(length),
        _ if text.contains(',') => Err("write decimals with a point, not a comma"),
        _ => Err("expected a positive length in millimetres, such as 0.01"),
    }
}
