//! What must hold for any two shapes, and the search for the smallest two that break it.

use fastrand::Rng;
use mortice::{DAffine3, DVec3, Measures, Operation, Options, Scene, Solid};
use serde_json::{Value, json};

use super::shape::{Shape, moved};

/// Volumes of shapes a few units across agree this closely.
const AGREEMENT: f64 = 2e-5;
const DEFLECTION: f64 = 5e-3;

#[derive(Clone)]
pub struct Trial {
    shapes: [Shape; 2],
    motion: DAffine3,
    meshes: bool,
}

pub struct Failure {
    pub cause: String,
    pub scene: Value,
    pub primitives: Vec<&'static str>,
}

impl Trial {
    pub fn new(seed: u64, most_primitives: u32, meshes: bool) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.u32(2..=most_primitives);
        let first = rng.u32(1..count);
        let shapes = [Shape::random(rng, first), Shape::random(rng, count - first)];
        let mut vector = || DVec3::new(rng.f64(), rng.f64(), rng.f64()) - 0.5;
        let motion = DAffine3::from_translation(20.0 * vector()) * DAffine3::from_axis_angle(vector().normalize(), 1.0);
        Self { shapes, motion, meshes }
    }

    pub fn smallest_failure(&self) -> Option<Failure> {
        let failure = self.hold_to_laws().err()?;
        let with = |side: usize, shape: Shape| {
            let mut trial = self.clone();
            trial.shapes[side] = shape;
            trial
        };
        let mut smaller =
            (0..2).flat_map(|side| self.shapes[side].smaller().into_iter().map(move |shape| with(side, shape)));
        smaller.find_map(|trial| trial.smallest_failure()).or(Some(failure))
    }

    fn hold_to_laws(&self) -> Result<(), Failure> {
        let [a, b] = self.shapes.each_ref().map(Shape::node);
        let scenes = ["union", "intersection", "difference"].map(|name| json!({name: [a, b]}));
        let solids = [self.evaluate(&a)?, self.evaluate(&b)?];
        let [first, second] = solids.each_ref().map(|solid| solid.measure().volume);
        let measure = |scene: &Value| Ok(self.evaluate(scene)?.measure());
        let results: Vec<Measures> = scenes.iter().map(measure).collect::<Result<_, _>>()?;
        self.agree(
            "union plus intersection",
            &scenes[0],
            results[0].volume + results[1].volume,
            first + second,
            AGREEMENT,
        )?;
        self.agree(
            "difference plus intersection",
            &scenes[2],
            results[2].volume + results[1].volume,
            first,
            AGREEMENT,
        )?;

        let (scene, expected) = (&scenes[2], &results[2]);
        let elsewhere = moved(&self.motion, scene.clone());
        let found = measure(&elsewhere)?;
        self.agree("volume after a rigid motion", &elsewhere, found.volume, expected.volume, AGREEMENT)?;
        self.agree("area after a rigid motion", &elsewhere, found.area, expected.area, 100.0 * AGREEMENT)?;
        self.agree("solids after a rigid motion", &elsewhere, found.solids as f64, expected.solids as f64, 0.0)?;

        let options = Options::default().deflection(DEFLECTION);
        let subtract = |solids: [Solid; 2]| Scene::combine(Operation::Difference, solids).evaluate(&options);
        let refused = |error| self.failure(format!("in steps: {error}"), scene);
        let in_steps = subtract(solids.clone()).map_err(refused)?.measure();
        self.agree("volume in steps", scene, in_steps.volume, expected.volume, AGREEMENT)?;
        if self.meshes {
            let slack = DEFLECTION * solids.iter().map(|solid| solid.measure().area).sum::<f64>();
            let [a, b] = solids.map(|solid| solid.tessellated(&options).map_err(refused));
            self.agree(
                "volume of meshes",
                scene,
                subtract([a?, b?]).map_err(refused)?.measure().volume,
                expected.volume,
                slack,
            )?;
        }
        Ok(())
    }

    fn evaluate(&self, scene: &Value) -> Result<Solid, Failure> {
        let options = Options::default();
        let solid = Scene::from_json(&scene.to_string(), ".", &options).and_then(|scene| scene.evaluate(&options));
        solid.map_err(|error| self.failure(error.to_string(), scene))
    }

    fn agree(&self, law: &str, scene: &Value, found: f64, expected: f64, slack: f64) -> Result<(), Failure> {
        let holds = (found - expected).abs() <= slack;
        holds.then_some(()).ok_or_else(|| self.failure(format!("{law} is {found:.7}, not {expected:.7}"), scene))
    }

    fn failure(&self, cause: String, scene: &Value) -> Failure {
        Failure { cause, scene: scene.clone(), primitives: self.shapes.iter().flat_map(Shape::primitives).collect() }
    }
}
