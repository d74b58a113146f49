//! A solid that JavaScript holds.

use mortice::{Colour, DAffine3, DVec2, DVec3, Error, Format, Kind, Location, Mesh, Options, Profile, Solid};
use wasm_bindgen::prelude::*;

use crate::arrays;
use crate::error::{Result, fault_object, unwritable};
use crate::options::Settings;

/// What a `Solid` of `js/solid.ts` wraps. The methods are documented there.
#[wasm_bindgen]
pub struct Handle(Solid);

impl From<Solid> for Handle {
    fn from(solid: Solid) -> Self {
        Self(solid)
    }
}

impl Handle {
    pub fn solid(&self) -> &Solid {
        &self.0
    }

    fn with_mesh(&self, settings: &Settings, convert: fn(&Mesh) -> JsValue) -> Result<JsValue> {
        Ok(convert(self.0.tessellated(&settings.options())?.as_mesh().expect("a tessellation is a mesh")))
    }
}

fn points(coordinates: &[f64]) -> Vec<DVec2> {
    coordinates.chunks_exact(2).map(DVec2::from_slice).collect()
}

/// Ways to make one.
#[wasm_bindgen]
impl Handle {
    pub fn cuboid(size: &[f64]) -> Result<Self> {
        Ok(Solid::cuboid(DVec3::from_slice(size))?.into())
    }

    pub fn sphere(radius: f64) -> Result<Self> {
        Ok(Solid::sphere(radius)?.into())
    }

    pub fn cylinder(radius: f64, height: f64) -> Result<Self> {
        Ok(Solid::cylinder(radius, height)?.into())
    }

    pub fn cone(bottom_radius: f64, top_radius: f64, height: f64) -> Result<Self> {
        Ok(Solid::cone(bottom_radius, top_radius, height)?.into())
    }

    pub fn torus(major_radius: f64, minor_radius: f64) -> Result<Self> {
        Ok(Solid::torus(major_radius, minor_radius)?.into())
    }

    pub fn prism(polygon: &[f64], height: f64) -> Result<Self> {
        Ok(Solid::prism(&points(polygon), height)?.into())
    }

    pub fn revolve(polygon: &[f64], degrees: f64) -> Result<Self> {
        Ok(Profile::polygon(points(polygon)).revolve(degrees.to_radians(), &Options::new())?.into())
    }

    #[wasm_bindgen(js_name = fromTriangles)]
    pub fn from_triangles(positions: &[f64], indices: &[u32], settings: &Settings) -> Result<Self> {
        let positions = positions.as_chunks().0.iter().copied().map(DVec3::from_array).collect();
        Ok(Solid::from_triangles(positions, indices.as_chunks().0.to_vec(), &settings.options())?.into())
    }

    /// Takes back what [`Self::store`] gave.
    pub fn restore(bytes: &[u8]) -> Result<Self> {
        Ok(Solid::from_bytes(bytes, Format::Native, &Options::new())?.into())
    }
}

/// Solids from one.
#[wasm_bindgen]
impl Handle {
    /// By the four columns of a 3×4 matrix.
    pub fn transform(&self, columns: &[f64]) -> Result<Self> {
        Ok(self.0.transformed(&DAffine3::from_cols_slice(columns))?.into())
    }

    pub fn translate(&self, offset: &[f64]) -> Result<Self> {
        Ok(self.0.translated(DVec3::from_slice(offset))?.into())
    }

    pub fn rotate(&self, axis: &[f64], degrees: f64) -> Result<Self> {
        Ok(self.0.rotated(DVec3::from_slice(axis), degrees.to_radians())?.into())
    }

    pub fn scale(&self, factors: &[f64]) -> Result<Self> {
        Ok(self.0.scaled(DVec3::from_slice(factors))?.into())
    }

    pub fn mirror(&self, normal: &[f64]) -> Result<Self> {
        Ok(self.0.mirrored(DVec3::from_slice(normal))?.into())
    }

    pub fn paint(&self, hex: &str) -> Result<Self> {
        let refusal = || Error::Argument(format!("a colour is written as #rrggbb or #rrggbbaa, not {hex:?}"));
        Ok(self.0.with_colour(Colour::from_hex(hex).ok_or_else(refusal)?).into())
    }

    pub fn tessellate(&self, settings: &Settings) -> Result<Self> {
        Ok(self.0.tessellated(&settings.options())?.into())
    }

    pub fn components(&self, settings: &Settings) -> Result<Vec<Handle>> {
        Ok(self.0.components(&settings.options())?.into_iter().map(Self).collect())
    }
}

/// What can be asked of one.
#[wasm_bindgen]
impl Handle {
    #[wasm_bindgen(js_name = isBrep)]
    pub fn is_brep(&self) -> bool {
        self.0.kind() == Kind::Brep
    }

    #[wasm_bindgen(js_name = isEmpty)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    pub fn volume(&self) -> f64 {
        self.0.volume()
    }

    pub fn area(&self) -> f64 {
        self.0.area()
    }

    /// The least corner and then the greatest, or nothing.
    pub fn bounds(&self) -> Vec<f64> {
        self.0.bounds().iter().flatten().flat_map(DVec3::to_array).collect()
    }

    /// Of solids, and of faces.
    pub fn counts(&self) -> Vec<usize> {
        let measures = self.0.measure();
        vec![measures.solids, measures.faces]
    }

    pub fn classify(&self, point: &[f64], settings: &Settings) -> Result<String> {
        let name = match self.0.classify(DVec3::from_slice(point), &settings.options())? {
            Location::Inside => "inside",
            Location::Boundary => "boundary",
            Location::Outside => "outside",
        };
        Ok(name.into())
    }

    pub fn check(&self, settings: &Settings) -> Vec<JsValue> {
        self.0.check(&settings.options()).iter().map(fault_object).collect()
    }

    #[wasm_bindgen(js_name = toMesh)]
    pub fn to_mesh(&self, settings: &Settings) -> Result<JsValue> {
        self.with_mesh(settings, arrays::indexed)
    }

    #[wasm_bindgen(js_name = toRenderMesh)]
    pub fn to_render_mesh(&self, settings: &Settings) -> Result<JsValue> {
        self.with_mesh(settings, arrays::shaded)
    }

    pub fn write(&self, extension: &str, settings: &Settings) -> std::result::Result<Vec<u8>, JsValue> {
        let format = Format::of_output(format!("solid.{extension}"));
        format.and_then(|format| self.0.to_bytes(format, &settings.options())).map_err(unwritable)
    }

    /// The solid exactly. This fills no cache, so it is safe after a call that was cut short.
    pub fn store(&self) -> Result<Vec<u8>> {
        Ok(self.0.to_bytes(Format::Native, &Options::new())?)
    }
}
