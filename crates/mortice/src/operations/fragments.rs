//! The cells into which parts divide space, joined by the faces that they share.

mod breps;
mod meshes;
mod write;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use mortice_brep::Complex;

use crate::assembly::placed_solids;
use crate::control::cancel::watched;
use crate::pipeline::validate;
use crate::{Assembly, Error, Kind, Options, Part, Sheet, Solid, Task};

const NO_SHEETS: &str = "a sheet can divide only B-reps, and some part is a mesh: cut that by a plane or a solid";

/// Cells that do not overlap, and that have the very same faces, edges and vertices where they meet.
///
/// This is what a mesher for simulation needs, and what OpenCASCADE calls a general fuse.
///
/// ```
/// use mortice::{Assembly, Options, Solid};
///
/// let plate = Assembly::part("plate", Solid::cuboid([10.0, 10.0, 2.0])?);
/// let pin = Assembly::part("pin", Solid::cylinder(1.0, 5.0)?).translated([5.0, 5.0, 1.0])?;
/// let fragments = Assembly::group("", [plate, pin])?.fragments(&Options::new())?;
/// assert!(fragments.cells().iter().map(|cell| cell.name()).eq(["plate", "plate & pin", "pin"]));
/// assert_eq!(fragments.interfaces().len(), 2);
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fragments {
    parts: Arc<[Part]>,
    cells: Arc<[Fragment]>,
    complex: Option<Arc<Complex>>,
    warnings: Arc<[String]>,
}

/// A connected volume that lies in some parts, and outside all the others.
#[derive(Clone, Debug)]
pub struct Fragment {
    solid: Solid,
    parts: Vec<usize>,
    name: String,
    /// A number for each face or triangle, which is the same in the cell on its other side.
    walls: Vec<u32>,
}

/// What two cells share.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interface {
    /// Their places in [`Fragments::cells`], the lower first.
    pub cells: [usize; 2],
    /// Each shared face or triangle, by its place in the first cell and in the second.
    pub faces: Vec<[usize; 2]>,
}

impl Assembly {
    /// Every cell of its parts. They are B-reps if all parts are, and meshes otherwise.
    pub fn fragments(&self, options: &Options) -> Result<Fragments, Error> {
        self.fragments_by(&[], options)
    }

    /// Like [`Self::fragments`], where `sheets` also divide the cells that they pass right through.
    ///
    /// A sheet that lies on a face is imprinted there. In the cells' histories, the sheets count after the parts.
    pub fn fragments_by(&self, sheets: &[Sheet], options: &Options) -> Result<Fragments, Error> {
        if options.watch.is_set() {
            let input = (self.clone(), sheets.to_vec());
            return watched(input, options, |(whole, sheets), options| whole.fragments_by(sheets, options));
        }
        options.validate()?;
        let _span = tracing::info_span!("fragments").entered();
        let parts = self.parts();
        let solids = placed_solids(&parts)?;
        let solids = validate::operands(&solids)?.unwrap_or(solids);
        let step = options.progress.begin(Task::Combining, 1);
        let ((mut cells, warnings), complex) = match solids.iter().map(Solid::shared_brep).collect() {
            Some(bodies) => {
                let (cells, complex, warnings) = step.count(breps::cells(bodies, sheets, options))?;
                ((cells, warnings), Some(Arc::new(complex)))
            }
            None if sheets.is_empty() => (step.count(meshes::cells(&solids, options))?, None),
            None => return Err(Error::Argument(NO_SHEETS.into())),
        };
        let given = self.warnings().iter().chain(sheets.iter().flat_map(Sheet::warnings)).cloned();
        let warnings = crate::error::distinct(given.chain(warnings));
        for cell in &mut cells {
            cell.name = cell.parts.iter().map(|&part| parts[part].short_path()).collect::<Vec<_>>().join(" & ");
            cell.solid = cell.solid.clone().with_warnings(warnings.iter().cloned());
        }
        Ok(Fragments { parts: parts.into(), cells: cells.into(), complex, warnings })
    }
}

impl Fragments {
    /// Every cell of these solids, as the parts of an assembly that have no names of their own.
    pub fn of<'a>(solids: impl IntoIterator<Item = &'a Solid>, options: &Options) -> Result<Self, Error> {
        Assembly::group("", solids.into_iter().cloned().map(Assembly::from))?.fragments(options)
    }

    /// The same cells, if no two parts overlap: each part is then whole, with its neighbours imprinted on its faces.
    ///
    /// Otherwise the error names the largest overlap.
    pub fn without_overlaps(self) -> Result<Self, Error> {
        let overlaps: Vec<(f64, &Fragment)> =
            self.cells.iter().filter(|cell| cell.parts.len() > 1).map(|cell| (cell.solid.volume(), cell)).collect();
        let Some(&(volume, cell)) = overlaps.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(self) };
        let [first, second] = [0, 1].map(|place| self.parts[cell.parts[place]].shown_path());
        let among =
            if overlaps.len() > 1 { format!(", the largest of {} overlaps,", overlaps.len()) } else { String::new() };
        let cause = format!("{first} and {second} overlap by {} mm³{among}", volume as f32);
        Err(Error::failed("imprinting", cause, cell.solid.bounds().map(|[min, max]| min.midpoint(max))))
    }

    /// The parts that were divided, as [`Assembly::parts`] lists them.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The cells, ordered by the parts that they lie in.
    pub fn cells(&self) -> &[Fragment] {
        &self.cells
    }

    /// Each pair of cells that share faces, in order.
    pub fn interfaces(&self) -> Vec<Interface> {
        let (mut firsts, mut shared) = (HashMap::new(), BTreeMap::<[usize; 2], Vec<[usize; 2]>>::new());
        for (cell, fragment) in self.cells.iter().enumerate() {
            for (face, &wall) in fragment.walls.iter().enumerate() {
                if let Some((first, its_face)) = firsts.insert(wall, (cell, face)).filter(|first| first.0 != cell) {
                    shared.entry([first, cell]).or_default().push([its_face, face]);
                }
            }
        }
        shared.into_iter().map(|(cells, faces)| Interface { cells, faces }).collect()
    }

    /// Whether the cells are meshes or B-reps.
    pub fn kind(&self) -> Kind {
        if self.complex.is_some() { Kind::Brep } else { Kind::Mesh }
    }

    /// The B-rep in which each shared face, edge and vertex is held once, unless the cells are meshes.
    pub fn as_brep(&self) -> Option<&Complex> {
        self.complex.as_deref()
    }

    /// What was mended, assumed or skipped on the way.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The cells as meshes, which have the same triangles wherever they had the same face. Meshes stay as they are.
    pub fn tessellated(&self, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            return watched(self.clone(), options, Self::tessellated);
        }
        options.validate()?;
        let Some(complex) = &self.complex else { return Ok(self.clone()) };
        let step = options.progress.begin(Task::Tessellating, 1);
        let (cells, warnings) = step.count(breps::tessellated(&self.cells, complex, options))?;
        let warnings = crate::error::distinct(self.warnings.iter().cloned().chain(warnings));
        Ok(Self { parts: self.parts.clone(), cells: cells.into(), complex: None, warnings })
    }

    /// A part for each cell, with its name and the colour of the first part that it lies in. Each has its own faces.
    pub fn to_assembly(&self) -> Result<Assembly, Error> {
        let part = |cell: &Fragment| {
            let colour = self.parts[cell.parts[0]].colour();
            colour.into_iter().fold(Assembly::part(&cell.name, cell.solid.clone()), |part, own| part.with_colour(own))
        };
        Ok(Assembly::group("", self.cells.iter().map(part))?.with_warnings(self.warnings.iter().cloned()))
    }
}

impl Fragment {
    /// The cell as a solid of its own. A B-rep has its [history](Solid::history), in which the parts are the operands.
    ///
    /// It has the warnings of the whole operation, as the result of a Boolean does.
    pub fn solid(&self) -> &Solid {
        &self.solid
    }

    /// The parts that it lies in, by their places in [`Fragments::parts`], in order.
    pub fn parts(&self) -> &[usize] {
        &self.parts
    }

    /// The names of those parts, such as `plate & screw[2]`.
    pub fn name(&self) -> &str {
        &self.name
    }
}
