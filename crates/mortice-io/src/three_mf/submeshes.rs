//! From an object's own triangles to welded meshes with attributes.

use rustc_hash::FxHashMap;

use super::part::Object;
use super::properties::{Paint, Properties};
use super::slicer::{Extent, Role, Volume};
use crate::builder::MeshBuilder;
use crate::distinct::Distinct;
use crate::indexed::add_triangles;
use crate::{AttributeError, Attributes, Channel, Colour, Label, Material, Mesh, Semantic};

/// Some of an object's own triangles.
pub(super) struct Submesh {
    pub role: Role,
    pub label: Label,
    pub mesh: Mesh,
    /// What could not be kept of their properties.
    pub skipped: Option<&'static str>,
}

/// The triangles by volume. Those that are material make one submesh, unless each of their volumes is closed.
pub(super) fn of(object: &Object, volumes: &[Volume], properties: &Properties) -> Result<Vec<Submesh>, String> {
    let is_solid = |submesh: &Submesh| submesh.role != Role::Material || submesh.mesh.is_closed();
    match split(object, volumes.iter(), properties) {
        Ok(submeshes) if submeshes.len() == 1 || submeshes.iter().all(is_solid) => Ok(submeshes),
        _ => split(object, volumes.iter().filter(|volume| volume.role != Role::Material), properties),
    }
}

/// The triangles of each of these volumes, and then all the rest.
fn split<'a>(
    object: &Object,
    volumes: impl Iterator<Item = &'a Volume>,
    properties: &Properties,
) -> Result<Vec<Submesh>, String> {
    let (mut groups, mut is_taken) = (Vec::new(), vec![false; object.triangles.len()]);
    for volume in volumes {
        if let Extent::Triangles(range) = &volume.extent {
            let flags = is_taken.get_mut(range.clone()).filter(|flags| !flags.contains(&true));
            flags.ok_or("the slicer's settings name triangles that it lacks, or name them twice")?.fill(true);
            groups.push((volume.role, volume.label.clone(), range.clone().collect::<Vec<_>>()));
        }
    }
    groups.push((Role::Material, Label::new(), (0..is_taken.len()).filter(|&at| !is_taken[at]).collect()));
    let submesh = |(role, label, triangles): (Role, Label, Vec<usize>)| {
        let corners: Vec<_> = triangles.iter().map(|&triangle| object.triangles[triangle]).collect();
        let mut builder = MeshBuilder::default();
        add_triangles(&mut builder, &corners, |vertex| object.vertices[vertex as usize])?;
        if !object.is_painted() {
            return Ok(Submesh {
                role,
                label,
                mesh: builder.finish().map_err(|error| error.cause)?.mesh,
                skipped: None,
            });
        }
        let (file, origins) = builder.finish_with_origins().map_err(|error| error.cause)?;
        let paints = origins.iter().map(|origin| object.paint_of(triangles[origin.face as usize]));
        let mut table = Table::new(properties);
        let (colour, mesh) = table.painted(file.mesh, object.paint, paints).map_err(|error| error.to_string())?;
        Ok(Submesh { role, label: label.with_colour(colour), mesh, skipped: table.skipped })
    };
    groups.into_iter().filter(|(.., triangles)| !triangles.is_empty()).map(submesh).collect()
}

/// The places of what a corner has, in a [`Table`].
#[derive(Clone, Copy, Default)]
struct Corner {
    material: Option<u32>,
    colour: Option<u32>,
    coordinates: Option<u32>,
}

/// The entries of groups that one mesh uses.
struct Table<'a> {
    properties: &'a Properties,
    known: FxHashMap<(u32, u32), Corner>,
    materials: Distinct<Material>,
    colours: Vec<[f64; 4]>,
    coordinates: Vec<[f64; 2]>,
    skipped: Option<&'static str>,
}

impl<'a> Table<'a> {
    fn new(properties: &'a Properties) -> Self {
        let (known, materials, colours, coordinates) = Default::default();
        Self { properties, known, materials, colours, coordinates, skipped: None }
    }

    /// The colour of the whole, and the mesh with what that leaves unsaid.
    fn painted(
        &mut self,
        mesh: Mesh,
        default: Option<Paint>,
        paints: impl Iterator<Item = Option<Paint>>,
    ) -> Result<(Option<Colour>, Mesh), AttributeError> {
        // A default that is at most a colour is the object's own, and not that of its triangles.
        let own = default
            .and_then(|paint| self.properties.look(paint.group, paint.indices[0]))
            .filter(|look| look.colour.is_none() && look.material.clone().with_colour(None) == Material::new());
        let paints = paints.map(|paint| if own.is_some() { paint } else { paint.or(default) });
        let corners: Vec<[Corner; 3]> = paints
            .map(|paint| paint.map(|paint| paint.indices.map(|at| self.corner(paint.group, at))).unwrap_or_default())
            .collect();
        let channel = |width, values: &[f64], row: fn(&Corner) -> Option<u32>| {
            Channel::indexed(width, values.to_vec(), corners.iter().map(|[a, b, c]| Some([row(a)?, row(b)?, row(c)?])))
        };
        // Only colours and coordinates may differ between corners.
        let attributes = Attributes::new(corners.len())
            .with_materials(&self.materials.values, corners.iter().map(|[first, ..]| first.material))?
            .with_channel(Semantic::Colour, channel(4, self.colours.as_flattened(), |corner| corner.colour)?)?
            .with_channel(
                Semantic::TexCoord,
                channel(2, self.coordinates.as_flattened(), |corner| corner.coordinates)?,
            )?;
        let first =
            attributes.corner_colours(0).filter(|[a, b, c]| a == b && b == c && attributes.materials().len() <= 1);
        let is_same = |at| {
            attributes.corner_colours(at) == first && attributes.material(at).and_then(Material::texture).is_none()
        };
        let common = first.filter(|_| (0..corners.len()).all(is_same)).map(|[colour, ..]| colour);
        // Every material must have a name, so that of a whole object's says little, unless it was set apart.
        let is_set_apart = own.is_some() && attributes.materials().iter().any(|material| material.name().is_some());
        let mesh = if common.is_none() || is_set_apart { mesh.with_attributes(attributes)? } else { mesh };
        let own = own.and_then(|look| look.material.colour());
        Ok((if is_set_apart { own.or(common) } else { common.or(own) }, mesh))
    }

    fn corner(&mut self, group: u32, at: u32) -> Corner {
        *self.known.entry((group, at)).or_insert_with(|| {
            let Some(look) = self.properties.look(group, at) else {
                self.skipped = Some("properties that are missing or malformed");
                return Corner::default();
            };
            if look.is_partial {
                self.skipped = Some("the layers over a texture");
            }
            Corner {
                material: (look.material != Material::new()).then(|| self.materials.index(look.material)),
                colour: look.colour.map(|colour| push(&mut self.colours, colour.rgba())),
                coordinates: look.coordinates.map(|coordinates| push(&mut self.coordinates, coordinates)),
            }
        })
    }
}

fn push<T>(list: &mut Vec<T>, value: T) -> u32 {
    list.push(value);
    list.len() as u32 - 1
}
