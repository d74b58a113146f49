//! Snapshots of the topology that each method finds.

use glam::{DAffine3, DVec3};
use mortice_geom::{Bounds, Frame, Surface};
use mortice_ssi::{ClosedForm, ContactKind, Method, Section, SectionOptions, Sheet, section};

use crate::graphs::{Polynomial, circle, graph, pair, product, sheet};
use crate::{junction_degrees, whole};

type Case = (&'static str, [Sheet<'static>; 2]);

/// A line for each case: what its section consists of, or why it is refused.
fn table(method: Method, cases: impl IntoIterator<Item = Case>) -> String {
    let options = SectionOptions::new().method(method).deflection(2e-3);
    let row = |(name, [a, b]): Case| match section(&a, &b, &options) {
        Ok(found) => format!("{name:<36}{}", topology(&found)),
        Err(unsettled) => format!("{name:<36}refused: {:?}", unsettled.kind),
    };
    cases.into_iter().map(row).collect::<Vec<_>>().join("\n")
}

fn topology(section: &Section) -> String {
    let closed = section.curves.iter().filter(|curve| curve.closed).count();
    let tangential = section.curves.iter().filter(|curve| curve.contact == ContactKind::Tangential).count();
    format!(
        "open {}, closed {closed}, tangential {tangential}, junctions {:?}, isolated points {}, overlap {}",
        section.curves.len() - closed,
        junction_degrees(section),
        section.points.len(),
        section.overlap
    )
}

fn plane(origin: DVec3, normal: DVec3) -> Surface {
    Surface::Plane { frame: Frame::new(origin, normal, DVec3::Y) }
}

fn sphere(x: f64, radius: f64) -> Surface {
    Surface::Sphere { frame: Frame::WORLD.at(x * DVec3::X), radius }
}

fn cylinder(origin: DVec3, axis: DVec3, radius: f64) -> Surface {
    Surface::Cylinder { frame: Frame::new(origin, axis, DVec3::Y), radius }
}

const PIPE: Surface = Surface::Cylinder { frame: Frame::WORLD, radius: 1.0 };
const CONE: Surface = Surface::Cone { frame: Frame::WORLD, half_angle: 0.4 };
const TORUS: Surface = Surface::Torus { frame: Frame::WORLD, major: 2.0, minor: 1.0 };

/// Two wavy splines that meet where `height` is zero.
fn splines(height: &Polynomial) -> [Sheet<'static>; 2] {
    pair(height, &DAffine3::IDENTITY).map(sheet)
}

#[test]
fn closed_forms() {
    let (origin, [x, y, z]) = (DVec3::ZERO, DVec3::AXES);
    let cases = [
        ("two planes", [plane(origin, z), plane(0.5 * x, x + z)]),
        ("parallel planes", [plane(origin, z), plane(z, z)]),
        ("one plane, shifted", [plane(origin, z), plane(x + y, z)]),
        ("crossing spheres", [sphere(0.0, 1.0), sphere(1.0, 1.0)]),
        ("touching spheres", [sphere(0.0, 1.0), sphere(2.0, 1.0)]),
        ("one sphere", [sphere(0.0, 1.0), sphere(0.0, 1.0)]),
        ("sphere that fits a cylinder", [PIPE, sphere(0.0, 1.0)]),
        ("cylinder, slanted plane", [PIPE, plane(z, x + 2.0 * z)]),
        ("cylinder, tangent plane", [PIPE, plane(x, x)]),
        ("parallel cylinders", [PIPE, cylinder(x, z, 1.0)]),
        ("equal crossing cylinders", [PIPE, cylinder(origin, x, 1.0)]),
        ("cone, plane along its axis", [CONE, plane(origin, x)]),
        ("cone, plane beside its axis", [CONE, plane(0.5 * x, x)]),
        ("cone, plane on its apex", [CONE, plane(origin, z)]),
        ("torus, plane along its axis", [TORUS, plane(origin, x)]),
        ("torus, plane on top", [TORUS, plane(z, z)]),
    ];
    // The automatic method takes a closed form wherever there is one.
    for (name, [a, b]) in &cases {
        assert!(ClosedForm::of(a, b, Bounds::around(origin, 8.0), 1e-9).is_some(), "{name}");
    }
    insta::assert_snapshot!(table(Method::Auto, cases.map(|(name, surfaces)| (name, surfaces.map(whole)))));
}

#[test]
fn seeded() {
    let line = vec![(1.0, 0, 1), (-0.1, 1, 0), (0.7, 0, 0)];
    let cases = [
        ("near miss", splines(&vec![(1.0, 2, 0), (1.0, 0, 2), (1e-5, 0, 0)])),
        ("arc", splines(&line)),
        ("small loop", splines(&circle(0.2, 0.003))),
        ("nested loops", splines(&product(&[&circle(0.1, 0.2), &circle(0.0, 0.5)]))),
        ("loop beside an arc", splines(&product(&[&circle(0.1, 0.3), &line]))),
        ("loop cut by a side", splines(&circle(0.9, 0.4))),
        ("neck", splines(&vec![(1.0, 1, 1), (1e-4, 0, 0)])),
        ("thin cylinder through a thick one", [PIPE, cylinder(0.2 * DVec3::Y, DVec3::X, 0.5)].map(whole)),
        ("touch", splines(&circle(0.25, 0.0))),
        ("crossing branches", splines(&vec![(1.0, 1, 1)])),
        ("loop against a side", splines(&circle(0.5, 0.5))),
    ];
    insta::assert_snapshot!(table(Method::Seeded, cases));
}

#[test]
fn algebraic() {
    let (origin, [x, _, z]) = (DVec3::ZERO, DVec3::AXES);
    let line = vec![(1.0, 0, 1), (-0.1, 1, 0), (0.7, 0, 0)];
    let lemniscate = [product(&[&circle(0.0, 0.0); 2]), vec![(-0.6, 2, 0), (0.6, 0, 2)]].concat();
    // A bilinear patch, whose Dixon matrix has rank two, under the same raised by `height`. Between equals, the second
    // sheet gives the equation.
    let on_saddle = |height: Polynomial| {
        let saddle = vec![(0.5, 1, 1)];
        [graph(&[saddle.clone(), height].concat(), 1.0), graph(&saddle, 1.3)].map(sheet)
    };
    let cases = [
        ("equation: Viviani's curve", [sphere(1.0, 2.0), PIPE].map(whole)),
        ("equation: Villarceau circles", [TORUS, plane(origin, x + 3.0_f64.sqrt() * z)].map(whole)),
        ("equation: plane at a torus's throat", [TORUS, plane(x, x)].map(whole)),
        ("equation: sphere on a torus", [TORUS, sphere(4.0, 1.0)].map(whole)),
        ("Dixon: loop", on_saddle(circle(0.1, 0.5))),
        ("Dixon: touch", on_saddle(circle(0.1, 0.0))),
        ("Dixon: cusp", on_saddle(vec![(1.0, 0, 2), (-0.8, 3, 0)])),
        ("Dixon: shared region", on_saddle(vec![])),
        ("height: figure of eight", splines(&lemniscate)),
        ("height: crossing loops", splines(&product(&[&circle(-0.2, 0.5), &circle(0.3, 0.4)]))),
        ("height: touch within a loop", splines(&product(&[&circle(0.1, 0.0), &circle(0.0, 0.6)]))),
        ("height: tangent arc and a loop", splines(&product(&[&line, &line, &circle(0.1, 0.3)]))),
        ("height: shared region", splines(&vec![])),
    ];
    insta::assert_snapshot!(table(Method::Algebraic, cases));
}
