//! Options, read from a JavaScript object.

use mortice::{Encoding, Engine, Options};
use wasm_bindgen::prelude::*;

use crate::host;

#[wasm_bindgen]
extern "C" {
    /// The `Options` of `js/options.ts`.
    #[wasm_bindgen(typescript_type = "object")]
    pub type Settings;

    #[wasm_bindgen(method, getter)]
    fn engine(this: &Settings) -> Option<String>;

    #[wasm_bindgen(method, getter)]
    fn tolerance(this: &Settings) -> Option<f64>;

    #[wasm_bindgen(method, getter)]
    fn deflection(this: &Settings) -> Option<f64>;

    #[wasm_bindgen(method, getter, js_name = angularDeflection)]
    fn angular_deflection(this: &Settings) -> Option<f64>;

    #[wasm_bindgen(method, getter, js_name = keepImprints)]
    fn keep_imprints(this: &Settings) -> Option<bool>;

    #[wasm_bindgen(method, getter, js_name = fillHoles)]
    fn fill_holes(this: &Settings) -> Option<bool>;

    #[wasm_bindgen(method, getter, js_name = ignoreAttributes)]
    fn ignore_attributes(this: &Settings) -> Option<bool>;

    #[wasm_bindgen(method, getter)]
    fn text(this: &Settings) -> Option<bool>;
}

impl Settings {
    pub fn options(&self) -> Options {
        let engine = match self.engine().as_deref() {
            Some("exact") => Engine::Exact,
            Some("fast") => Engine::Fast,
            _ => Engine::Auto,
        };
        Options::new()
            .engine(engine)
            .tolerance(self.tolerance())
            .deflection(self.deflection())
            .angular_deflection(self.angular_deflection().map(f64::to_radians))
            .keep_imprints(self.keep_imprints().unwrap_or_default())
            .fill_holes(self.fill_holes().unwrap_or_default())
            .ignore_attributes(self.ignore_attributes().unwrap_or_default())
            .encoding(if self.text().unwrap_or_default() { Encoding::Text } else { Encoding::Binary })
            .progress(host::report)
    }
}
