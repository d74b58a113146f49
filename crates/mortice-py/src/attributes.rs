//! Colours, materials and channels to and from Python.

use mortice::{AttributeError, Attributes, Channel, Colour, Material, Mesh, Semantic, Texture, Wrap};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::{self, Numbers};
use crate::errors::bad_argument;

/// The keys of the channels that are not a caller's own.
const KEYS: [(&str, Semantic); 4] = [
    ("colours", Semantic::Colour),
    ("normals", Semantic::Normal),
    ("tex_coords", Semantic::TexCoord),
    ("colors", Semantic::Colour),
];
const WRAPS: [(&str, Wrap); 3] = [("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)];

/// `mortice.Material`.
#[derive(FromPyObject)]
pub struct GivenMaterial<'py> {
    name: Option<String>,
    colour: Option<Bound<'py, PyAny>>,
    texture: Option<Bound<'py, PyBytes>>,
    metallic: f64,
    roughness: f64,
    wrap: [String; 2],
}

impl GivenMaterial<'_> {
    fn material(&self) -> PyResult<Material> {
        let [u, v] = self.wrap.each_ref().map(|given| {
            let found = WRAPS.iter().find(|(name, _)| name == given).map(|&(_, wrap)| wrap);
            found.ok_or_else(|| bad_argument(format!("a wrap must be 'repeat', 'mirror' or 'clamp', not '{given}'")))
        });
        let wrap = [u?, v?];
        let texture = self.texture.as_ref().map(|bytes| {
            Texture::from_bytes(bytes.as_bytes()).ok_or_else(|| bad_argument("a texture must be a PNG or JPEG file"))
        });
        Ok(Material::new()
            .with_name(self.name.as_deref().unwrap_or_default())
            .with_colour(self.colour.as_ref().map(colour).transpose()?)
            .with_texture(texture.transpose()?.map(|texture| texture.with_wrap(wrap)))
            .with_metallic(self.metallic)
            .with_roughness(self.roughness))
    }
}

/// `#RRGGBB`, `#RRGGBBAA`, or three or four numbers from 0 to 1.
pub fn colour(given: &Bound<'_, PyAny>) -> PyResult<Colour> {
    let numbers = || {
        let numbers = given.extract::<Vec<f64>>().ok().filter(|all| all.iter().all(|it| (0.0..=1.0).contains(it)))?;
        match numbers[..] {
            [red, green, blue] => Some(Colour::new(red, green, blue)),
            _ => numbers.try_into().ok().map(Colour::from_rgba),
        }
    };
    given.extract::<String>().map_or_else(|_| numbers(), |text| Colour::from_hex(&text)).ok_or_else(|| {
        bad_argument(format!("a colour must be '#RRGGBB', or three or four numbers from 0 to 1, not {given:?}"))
    })
}

/// The mesh with these channels and materials. With no indices, there may be one material, which all triangles get.
pub fn attached(
    mesh: Mesh,
    channels: Option<&Bound<'_, PyDict>>,
    materials: &[GivenMaterial<'_>],
    indices: Option<Vec<i64>>,
) -> PyResult<Mesh> {
    let refusal = |name: &str, error: AttributeError| bad_argument(format!("{name}: {error}"));
    let count = mesh.triangles().len();
    let indices = match (indices, materials.len()) {
        (Some(indices), _) => indices,
        (None, 0) if channels.is_none() => return Ok(mesh),
        (None, materials @ 0..=1) => vec![materials as i64 - 1; count],
        _ => return Err(bad_argument("several materials need material_indices")),
    };
    let indices = indices.into_iter().map(|index| (index >= 0).then(|| u32::try_from(index).unwrap_or(u32::MAX)));
    let materials = materials.iter().map(GivenMaterial::material).collect::<PyResult<Vec<_>>>()?;
    let mut attributes =
        Attributes::new(count).with_materials(&materials, indices).map_err(|it| refusal("material_indices", it))?;
    for (key, values) in channels.into_iter().flatten() {
        let key: String = key.extract()?;
        let semantic = KEYS.into_iter().find(|(name, _)| *name == key).map_or(Semantic::property(&key), |it| it.1);
        let array = values.py().import("numpy")?.call_method1("asarray", (values,))?;
        let is_whole = ["i", "u"].contains(&array.getattr("dtype")?.getattr("kind")?.extract::<String>()?.as_str());
        let scale = if is_whole && semantic == Semantic::Colour { 255.0 } else { 1.0 };
        let channel = channel(&mesh, &key, &array.extract()?, scale)?;
        attributes.insert_channel(semantic, channel).map_err(|it| refusal(&key, it))?;
    }
    mesh.with_attributes(attributes).map_err(|it| refusal("attributes", it))
}

/// A triangle whose values are all NaN has none.
fn channel(mesh: &Mesh, key: &str, numbers: &Numbers<'_>, scale: f64) -> PyResult<Channel> {
    let (array, vertices, triangles) = (numbers.as_array(), mesh.positions().len(), mesh.triangles().len());
    let (corners, width) = match *array.shape() {
        [count] | [count, _] if count == vertices => (None, array.shape().get(1).copied().unwrap_or(1)),
        [count] | [count, _] if count == triangles => (Some(1), array.shape().get(1).copied().unwrap_or(1)),
        [count, corners @ (1 | 3), width] if count == triangles => (Some(corners as u32), width),
        ref shape => {
            let shapes = format!("({vertices}, k), ({triangles}, k) or ({triangles}, 3, k)");
            return Err(bad_argument(format!("{key} must have the shape {shapes}, not {shape:?}")));
        }
    };
    let values: Vec<f64> = array.iter().map(|value| value / scale).collect();
    let is_blank = |&row: &u32| {
        let numbers = values.get(row as usize * width..(row as usize + 1) * width);
        numbers.is_some_and(|numbers| numbers.iter().all(|value| value.is_nan()))
    };
    let indices = (0..).zip(mesh.triangles()).map(|(triangle, &vertices)| {
        let rows = corners.map_or(vertices, |count| [0, 1, 2].map(|corner| count * triangle + corner % count));
        (!rows.iter().all(is_blank)).then_some(rows)
    });
    let indices: Vec<_> = indices.collect();
    Channel::indexed(width, values, indices).map_err(|error| bad_argument(format!("{key}: {error}")))
}

/// A `mortice.MeshArrays`.
pub fn mesh_arrays<'py>(py: Python<'py>, mesh: &Mesh) -> PyResult<Bound<'py, PyAny>> {
    let (package, count, channels) = (py.import("mortice")?, mesh.triangles().len(), PyDict::new(py));
    let none = Attributes::new(count);
    let attributes = mesh.attributes().unwrap_or(&none);
    for (semantic, channel) in attributes.channels() {
        let blank = vec![f64::NAN; channel.width()];
        let values = (0..count).flat_map(|triangle| channel.corners(triangle).unwrap_or([&blank; 3])).flatten();
        let values = PyArray1::from_iter(py, values.copied()).reshape([count, 3, channel.width()])?;
        let key = match (semantic, KEYS.iter().find(|(_, known)| known == semantic)) {
            (Semantic::Property(name), _) if KEYS.iter().any(|(key, _)| *key == &**name) => format!("{name}_"),
            (Semantic::Property(name), _) => name.to_string(),
            (_, known) => known.map_or_else(|| semantic.to_string(), |(key, _)| key.to_string()),
        };
        channels.set_item(key, values)?;
    }
    let materials = attributes.materials().iter().map(|it| {
        let wraps = it.texture().map(Texture::wrap).unwrap_or_default();
        let [u, v] = wraps.map(|wrap| WRAPS.iter().find(|(_, known)| *known == wrap).unwrap_or(&WRAPS[0]).0);
        let colour = it.colour().map(|colour| <(f64, f64, f64, f64)>::from(colour.rgba()));
        let texture = it.texture().map(|texture| PyBytes::new(py, texture.bytes()));
        package.getattr("Material")?.call1((it.name(), colour, texture, it.metallic(), it.roughness(), (u, v)))
    });
    package.getattr("MeshArrays")?.call1((
        arrays::point_table(py, mesh.positions())?,
        arrays::table(py, mesh.triangles().to_vec())?,
        channels,
        materials.collect::<PyResult<Vec<_>>>()?,
        PyArray1::from_iter(py, (0..count).map(|triangle| attributes.material_index(triangle).map_or(-1, i64::from))),
    ))
}
