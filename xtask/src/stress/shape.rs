//! CSG trees of primitives on a coarse lattice, where flush faces, equal radii and tangency are the rule.

use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;
use mortice::{DAffine3, DVec3};
use serde_json::{Value, json};

#[derive(Clone, Debug)]
pub enum Shape {
    Primitive(&'static str, Value),
    Operation(&'static str, Box<[Shape; 2]>),
}

/// The scene node that moves `node` by `map`.
pub fn moved(map: &DAffine3, node: Value) -> Value {
    let row = |axis: usize| map.matrix3.row(axis).extend(map.translation[axis]).to_array();
    json!({"transform": {"matrix": [row(0), row(1), row(2)], "of": node}})
}

impl Shape {
    pub fn random(rng: &mut Rng, primitives: u32) -> Self {
        if primitives == 1 {
            return primitive(rng);
        }
        let left = rng.u32(1..primitives);
        let operation = ["union", "union", "difference", "difference", "intersection"][rng.usize(..5)];
        Self::Operation(operation, Box::new([Self::random(rng, left), Self::random(rng, primitives - left)]))
    }

    pub fn node(&self) -> Value {
        match self {
            Self::Primitive(_, node) => node.clone(),
            Self::Operation(name, operands) => json!({*name: operands.each_ref().map(Self::node)}),
        }
    }

    /// The kinds of its primitives.
    pub fn primitives(&self) -> Vec<&'static str> {
        match self {
            Self::Primitive(kind, _) => vec![kind],
            Self::Operation(_, operands) => operands.iter().flat_map(Self::primitives).collect(),
        }
    }

    /// The shapes that have one operation replaced by one of its operands.
    pub fn smaller(&self) -> Vec<Self> {
        let Self::Operation(name, operands) = self else { return Vec::new() };
        let [a, b] = &**operands;
        let with = |a: &Self, b: &Self| Self::Operation(name, Box::new([a.clone(), b.clone()]));
        let mut smaller = vec![a.clone(), b.clone()];
        smaller.extend(a.smaller().iter().map(|a| with(a, b)).chain(b.smaller().iter().map(|b| with(a, b))));
        smaller
    }
}

fn primitive(rng: &mut Rng) -> Shape {
    let pick = rng.u32(..12);
    let mut of = |choices: &[f64]| choices[rng.usize(..choices.len())];
    let (lengths, radii) = ([1.0, 2.0, 3.0], [0.5, 1.0, 1.0, 1.5]);
    let (kind, fields) = match pick {
        0..3 => ("box", json!({"size": [of(&lengths), of(&lengths), of(&lengths)]})),
        3..6 => ("cylinder", json!({"radius": of(&radii), "height": of(&lengths)})),
        6..8 => ("sphere", json!({"radius": of(&radii)})),
        8..10 => ("cone", json!({"bottom_radius": of(&radii), "top_radius": of(&[0.0, 0.5]), "height": of(&lengths)})),
        10 => ("torus", json!({"major_radius": of(&[1.5, 2.0]), "minor_radius": of(&[0.5, 1.0])})),
        _ => (
            "prism",
            json!({"polygon": [[0, 0], [of(&lengths), 0], [of(&[0.0, 1.0]), of(&lengths)]], "height": of(&lengths)}),
        ),
    };
    let offsets = [-1.0, -0.5, 0.0, 0.0, 0.5, 1.0];
    let mut map = DAffine3::from_translation(DVec3::new(of(&offsets), of(&offsets), of(&offsets)));
    for axis in DVec3::AXES {
        map *= DAffine3::from_axis_angle(axis, FRAC_PI_2 * of(&[0.0, 1.0, 2.0, 3.0]));
    }
    let exact = DAffine3::from_cols_array(&map.to_cols_array().map(|entry| (2.0 * entry).round() / 2.0));
    Shape::Primitive(kind, moved(&exact, json!({kind: fields})))
}
