//! Pictures of solids, and of what is wrong with a file.

use std::path::Path;

use glam::DVec3;
use mortice_brep::Body;
use mortice_geom::Bounds;
use mortice_mesh::Mesh;
use mortice_render::{Drawing, Image, View};

use crate::formats::files::Contents;
use crate::pipeline::brep_pipeline;
use crate::pipeline::brep_pipeline::RELATIVE_DEFLECTION;
use crate::solid::Shape;
use crate::{Assembly, Clash, ClashKind, Colour, Error, Fault, Options, Solid};

/// The red of what two parts share.
const OVERLAP: [u8; 4] = [225, 20, 30, 255];

/// A shaded picture with edges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture(Image);

impl Solid {
    /// Draws it, with no display and no GPU. Faces show their colours and textures, or else their operand in a Boolean.
    ///
    /// ```
    /// use mortice::{Options, Solid, View};
    ///
    /// let dented = (Solid::cuboid([2.0; 3])? - Solid::sphere(1.0)?)?;
    /// let png = dented.render(&View::new().size(400, 300).eye([-1.0, -2.0, -1.0]), &Options::new())?.to_png();
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn render(&self, view: &View, options: &Options) -> Result<Picture, Error> {
        options.validate()?;
        let mut sketch = Sketch::default();
        sketch.add(&self.clone().wanted_by(options), options)?;
        Ok(sketch.render(&[], view))
    }
}

impl Assembly {
    /// Draws its parts as [`Solid::render`] would, with no union. Those that have no colour get a different one each.
    pub fn render(&self, view: &View, options: &Options) -> Result<Picture, Error> {
        Ok(Sketch::of_parts(self, options)?.render(&[], view))
    }

    /// Draws the edges of its parts, and what they share of these [clashes](Self::clashes) in red, with a ring around each.
    pub fn render_clashes(&self, clashes: &[Clash], view: &View, options: &Options) -> Result<Picture, Error> {
        let (mut sketch, mut marks) = (Sketch::of_parts(self, &options.clone().ignore_attributes(true))?, Vec::new());
        sketch.see_through = sketch.mesh.triangles().len();
        for Clash { kind, bounds: [min, max], .. } in clashes {
            if let ClashKind::Overlap(shared) = kind {
                sketch
                    .add(&shared.with_colour(Colour::from_bytes(OVERLAP)), &options.clone().ignore_attributes(false))?;
            }
            marks.extend(
                matches!(kind, ClashKind::Overlap(_) | ClashKind::PossibleOverlap(_)).then(|| min.midpoint(*max)),
            );
        }
        Ok(sketch.render(&marks, view))
    }
}

impl Picture {
    /// Draws a file as it stands, unmended, with a red ring around each fault that [`check_file`](crate::check_file)
    /// finds. Open edges are red too, and the backs of triangles pink. A B-rep that cannot be meshed shows its edges.
    pub fn of_faults(path: impl AsRef<Path>, view: &View, options: &Options) -> Result<(Self, Vec<Fault>), Error> {
        options.validate()?;
        let contents = Contents::as_written(path.as_ref(), options)?;
        let faults = contents.faults(options);
        let mut sketch = Sketch::default();
        for solid in &contents.solids {
            match (sketch.add(solid, options), solid.as_brep()) {
                (Err(Error::Failed { .. }), Some(body)) => sketch.add_edges(body),
                (outcome, _) => outcome?,
            }
        }
        let marks: Vec<DVec3> = faults.iter().filter_map(|fault| fault.position).collect();
        Ok((sketch.render(&marks, view), faults))
    }

    /// The width and the height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    /// The red, green and blue of each pixel, in rows from the top.
    pub fn pixels(&self) -> &[[u8; 3]] {
        self.0.pixels()
    }

    /// The bytes of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        self.0.to_png()
    }

    /// Writes it as a PNG file. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        mortice_io::write_atomically(path, |out| out.write_all(&self.to_png()))
            .map_err(|source| Error::Write { path: path.into(), source })
    }
}

/// Solids as one mesh, with the face and the operand of each triangle.
#[derive(Default)]
struct Sketch {
    mesh: Mesh,
    faces: Vec<usize>,
    operands: Vec<usize>,
    lines: Vec<[DVec3; 2]>,
    /// So many of the first triangles show only their edges.
    see_through: usize,
}

impl Sketch {
    fn of_parts(assembly: &Assembly, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        let scene = assembly.to_scene()?;
        // A small part needs no more triangles than the picture of the whole can show.
        let whole = scene.operands().iter().fold(Bounds::EMPTY, |all, part| all.union(part.rough_bounds()));
        let options = options.clone().deflection(options.deflection.unwrap_or(RELATIVE_DEFLECTION * whole.diagonal()));
        let mut sketch = Self::default();
        for (number, part) in scene.operands().iter().enumerate() {
            options.watch.check()?;
            let first = sketch.operands.len();
            sketch.add(&part.clone().wanted_by(&options), &options)?;
            sketch.operands[first..].fill(number);
        }
        Ok(sketch)
    }

    fn add(&mut self, solid: &Solid, options: &Options) -> Result<(), Error> {
        let operands = solid.face_operands().unwrap_or_default();
        match &solid.shape {
            Shape::Brep(body) => {
                let (mesh, faces) = brep_pipeline::tessellate(body, options)?;
                self.mesh.append(&mesh);
                self.operands.extend(faces.iter().map(|face| operands.get(face.index()).copied().unwrap_or(0)));
                self.faces.extend(faces.iter().map(|face| face.index()));
            }
            Shape::Mesh(mesh) => {
                self.mesh.append(mesh);
                self.operands.extend(operands);
                self.operands.resize(self.mesh.triangles().len(), 0);
            }
        }
        Ok(())
    }

    fn add_edges(&mut self, body: &Body) {
        self.lines.extend(body.edges().iter().flat_map(|edge| edge.chords()).map(|chord| chord.ends));
    }

    fn render(&self, marks: &[DVec3], view: &View) -> Picture {
        let _span = tracing::info_span!("render").entered();
        let drawing = Drawing::new(self.mesh.positions(), self.mesh.triangles()).see_through(self.see_through);
        let drawing = drawing.groups(&self.operands).attributes(self.mesh.attributes()).lines(&self.lines).marks(marks);
        let is_all_brep = self.faces.len() == self.mesh.triangles().len();
        Picture(if is_all_brep { drawing.faces(&self.faces) } else { drawing }.render(view))
    }
}
