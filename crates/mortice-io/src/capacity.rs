//! Which attributes each format can hold.

use mortice_appearance::{Material, Texture, Wrap};
use mortice_mesh::{Attributes, Mesh, Semantic};

use crate::colouring::VertexColours;
use crate::text::printable;
use crate::{MeshFormat, obj};

/// What a format has room for.
struct Capacity {
    name: &'static str,
    colours: bool,
    material_names: bool,
    /// Metallic and roughness.
    finishes: bool,
    textures: bool,
    wrap: fn([Wrap; 2]) -> bool,
    /// Without a texture too.
    tex_coords: bool,
    normals: bool,
    properties: bool,
}

const NOTHING: Capacity = Capacity {
    name: "",
    colours: false,
    material_names: false,
    finishes: false,
    textures: false,
    wrap: |_| true,
    tex_coords: false,
    normals: false,
    properties: false,
};

const EVERYTHING: Capacity = Capacity {
    name: "",
    colours: true,
    material_names: true,
    finishes: true,
    textures: true,
    wrap: |_| true,
    tex_coords: true,
    normals: true,
    properties: true,
};

impl MeshFormat {
    fn capacity(self) -> Capacity {
        match self {
            Self::Stl => Capacity { name: "STL", ..NOTHING },
            Self::Off => Capacity { name: "OFF", colours: true, ..NOTHING },
            Self::Obj => {
                Capacity { name: "OBJ", wrap: |[u, v]| u == v && u != Wrap::Mirror, properties: false, ..EVERYTHING }
            }
            Self::Ply => Capacity {
                name: "PLY",
                material_names: false,
                finishes: false,
                wrap: |wrap| wrap == [Wrap::Repeat; 2],
                ..EVERYTHING
            },
            Self::ThreeMf => Capacity { name: "3MF", colours: true, material_names: true, textures: true, ..NOTHING },
            Self::Glb | Self::Gltf => Capacity { name: "glTF", ..EVERYTHING },
        }
    }

    /// A warning that names the attributes of this mesh that a file of this format would lack, if there are any.
    pub fn loss(self, mesh: &Mesh) -> Option<String> {
        let (attributes, holds) = (mesh.attributes()?, self.capacity());
        let any = |has: fn(&Material) -> bool| attributes.materials().iter().any(has);
        let wraps = || attributes.materials().iter().filter_map(Material::texture).map(Texture::wrap);
        let has_textures = any(|it| it.texture().is_some());
        let is_covered = |triangle| {
            attributes.material(triangle).is_some_and(|it| it.name().is_some() && it.texture().is_none())
                && attributes.colours().is_some_and(|colours| colours.indices(triangle).is_some())
        };
        let has_covered_names = self == Self::ThreeMf && (0..attributes.triangle_count()).any(is_covered);
        let kinds = [
            ("colours", !holds.colours && (attributes.colours().is_some() || any(|it| it.colour().is_some()))),
            ("material names", !holds.material_names && any(|it| it.name().is_some())),
            ("material names under corner colours", has_covered_names),
            ("metalness", !holds.finishes && any(|it| it.metallic() != 0.0)),
            ("roughness", !holds.finishes && any(|it| it.roughness() != 1.0)),
            ("textures", !holds.textures && has_textures),
            ("the wrapping of textures", holds.textures && !wraps().all(holds.wrap)),
        ];
        let kinds = kinds.into_iter().filter(|(_, is_lost)| *is_lost).map(|(kind, _)| kind);
        let channels = attributes.channels().filter(|(semantic, _)| match semantic {
            Semantic::Colour => false,
            Semantic::Normal => !holds.normals,
            Semantic::TexCoord => !(holds.tex_coords || holds.textures && has_textures),
            _ => !holds.properties,
        });
        let mut lost: Vec<String> = kinds.chain(self.colour_losses(mesh, attributes)).map(Into::into).collect();
        lost.extend(channels.map(|(semantic, _)| printable(&semantic.to_string())));
        let list = match lost.split_last()? {
            (only, []) => only.clone(),
            (last, others) => format!("{} and {last}", others.join(", ")),
        };
        Some(format!("{} has no room for {list}: left out", holds.name))
    }

    /// What is lost where colours must be those of vertices.
    fn colour_losses(self, mesh: &Mesh, attributes: &Attributes) -> impl Iterator<Item = &'static str> {
        let colours = match self {
            Self::Obj => obj::vertex_colours(mesh),
            Self::Off => VertexColours::unless_flat(mesh, attributes),
            _ => None,
        };
        let has_seams = colours.as_ref().is_some_and(|colours| colours.has_seams);
        let is_clear = |colours: VertexColours| colours.colours.iter().flatten().any(|colour| colour.opacity() < 1.0);
        let opacity = (self == Self::Obj && colours.is_some_and(is_clear)).then_some("the opacity of vertices");
        has_seams.then_some("the jumps between colours at a vertex").into_iter().chain(opacity)
    }
}
