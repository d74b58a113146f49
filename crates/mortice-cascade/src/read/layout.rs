//! What the compounds of a file place: its solids, each once, and the faces that bound none.

use mortice_io::{ParseError, Place, memory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::file::File;
use super::location::{Location, Locations};
use super::shape::{Data, Orientation, Size, Use};

/// As many as an assembly may have. A few lines can nest to billions.
const MAX_PLACEMENTS: u64 = 1_000_000;

/// About what the most faces that may be placed take.
const MAX_BYTES: u64 = 50 << 30;

/// A solid in its own coordinates.
pub(super) struct Solid {
    pub shape: usize,
    pub boundary: Vec<Use>,
    /// Its faces that are internal or external.
    others: Vec<Use>,
}

#[derive(Default)]
pub(super) struct Layout {
    pub solids: Vec<Solid>,
    /// Each with its place in `solids`.
    pub placements: Vec<(usize, Location)>,
    pub free_faces: Vec<Use>,
    /// How many wires, edges and vertices compounds place.
    pub strays: usize,
}

impl Layout {
    /// There must be room for each use of a solid if all are to be `copied`, and otherwise for each solid.
    pub fn of(file: &File<'_>, locations: &mut Locations, copied: bool) -> Result<Self> {
        let placed = leaves(file, locations)?;
        let mut seen = FxHashSet::default();
        let counts =
            |used: &&Use| copied || !matches!(file.shapes[used.shape].data, Data::Solid) || seen.insert(used.shape);
        require_room(
            placed.iter().filter(counts).map(|used| file.shapes[used.shape].size).fold(Size::default(), Size::plus),
        )?;

        let (mut layout, mut places) = (Self::default(), FxHashMap::default());
        for used in placed {
            match file.shapes[used.shape].data {
                Data::Solid => {
                    let place = *places.entry((used.shape, used.orientation)).or_insert(layout.solids.len());
                    if place == layout.solids.len() {
                        layout.solids.push(Solid::of(file, locations, used)?);
                    }
                    layout.placements.push((place, used.location));
                }
                Data::Shell => add_faces(file, locations, used, &mut layout.free_faces)?,
                Data::Face(_) => layout.free_faces.push(used),
                _ => layout.strays += 1,
            }
        }
        layout.settle_free_faces(file, locations)?;
        Ok(layout)
    }

    /// Adds the faces within solids, and leaves out those that are repeated or do bound one.
    fn settle_free_faces(&mut self, file: &File<'_>, locations: &mut Locations) -> Result<()> {
        if self.free_faces.is_empty() && self.solids.iter().all(|solid| solid.others.is_empty()) {
            return Ok(());
        }
        require_room(file.root.map_or(Size::default(), |root| file.shapes[root.shape].size))?;
        let mut seen = FxHashSet::default();
        for &(place, location) in &self.placements {
            let Solid { shape, boundary, others } = &self.solids[place];
            let solid = Use { shape: *shape, orientation: Orientation::Forward, location };
            for &face in boundary {
                seen.insert((face.shape, solid.then(face, file, locations)?.location));
            }
            for &face in others {
                self.free_faces.push(solid.then(face, file, locations)?);
            }
        }
        self.free_faces.retain(|face| seen.insert((face.shape, face.location)));
        Ok(())
    }
}

impl Solid {
    fn of(file: &File<'_>, locations: &mut Locations, used: Use) -> Result<Self> {
        let orientation = if used.orientation == Orientation::Apart { Orientation::Forward } else { used.orientation };
        let (own, mut faces) = (Use { shape: used.shape, orientation, location: Location::IDENTITY }, Vec::new());
        for &shell in
            file.shapes[used.shape].uses.iter().filter(|used| matches!(file.shapes[used.shape].data, Data::Shell))
        {
            let shell = own.then(shell, file, locations)?;
            add_faces(file, locations, shell, &mut faces)?;
        }
        let (others, boundary) = faces.into_iter().partition(|face| face.orientation == Orientation::Apart);
        Ok(Self { shape: used.shape, boundary, others })
    }
}

fn add_faces(file: &File<'_>, locations: &mut Locations, shell: Use, faces: &mut Vec<Use>) -> Result<()> {
    file.shapes[shell.shape]
        .uses
        .iter()
        .try_for_each(|&face| shell.then(face, file, locations).map(|face| faces.push(face)))
}

/// All that is placed and is no compound, in the file's order.
fn leaves(file: &File<'_>, locations: &mut Locations) -> Result<Vec<Use>> {
    if let Some(root) = file.root.filter(|root| file.shapes[root.shape].size.placements > MAX_PLACEMENTS) {
        return Err(file.error(root.shape, format!("it places more than {MAX_PLACEMENTS} shapes")));
    }
    let (mut stack, mut leaves) = (Vec::from_iter(file.root), Vec::new());
    while let Some(used) = stack.pop() {
        let shape = &file.shapes[used.shape];
        if !matches!(shape.data, Data::Compound) {
            leaves.push(used);
            continue;
        }
        for &member in shape.uses.iter().rev() {
            stack.push(used.then(member, file, locations)?);
        }
    }
    Ok(leaves)
}

fn require_room(size: Size) -> Result<()> {
    let whole = |cause: String| ParseError::new(Place::Whole, cause);
    memory::check_room_to_place(size.faces, 0).map_err(|error| whole(error.to_string()))?;
    match size.bytes <= MAX_BYTES && memory::has_room(size.bytes) {
        true => Ok(()),
        false => {
            Err(whole(format!("there is not enough memory for its {} faces and {} edges", size.faces, size.edges)))
        }
    }
}
