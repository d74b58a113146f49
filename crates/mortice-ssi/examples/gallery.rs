//! Draws some hard sections as SVG: `cargo run -p mortice-ssi --example gallery > docs/intersection.svg`.

#[path = "../tests/graphs/mod.rs"]
mod graphs;

use glam::{DAffine3, DVec2, DVec3};
use graphs::{Polynomial, circle, pair, product, sheet};
use mortice_geom::{Frame, Surface};
use mortice_ssi::{ContactKind, SectionOptions, Sheet, Unsettled, section};

const PANEL: DVec2 = DVec2::new(280.0, 230.0);
const COLUMNS: usize = 3;
/// Parameter lines drawn each way, and the chords of each.
const LINES: usize = 12;
const CHORDS: usize = 24;

fn main() -> Result<(), Unsettled> {
    let graphs = |height: Polynomial| pair(&height, &DAffine3::IDENTITY).map(sheet);
    let whole = |surface: Surface| Sheet::new(surface.clone(), surface.domain());
    let torus =
        |z: DVec3| whole(Surface::Torus { frame: Frame::new(DVec3::ZERO, z, DVec3::X), major: 1.0, minor: 0.4 });
    let petals = [product(&[&circle(0.0, 0.0); 2]), vec![(-0.95, 3, 0), (2.85, 1, 2)]].concat();
    let (ring, line) = (circle(0.0, 0.6), vec![(1.0, 0, 1), (-0.4, 1, 0), (0.1, 0, 0)]);
    let panels = [
        ("a triple point", graphs(petals)),
        ("a cusp", graphs(vec![(1.0, 0, 2), (-0.8, 3, 0)])),
        ("a tangent loop, crossed", graphs(product(&[&ring, &ring, &line]))),
        ("a small loop and a touch", graphs(product(&[&circle(-0.5, 0.05), &circle(0.5, 0.0)]))),
        ("a shared region", graphs(vec![])),
        ("two equal tori", [torus(DVec3::Z), torus(DVec3::new(0.0, 0.6, 0.8))]),
    ];
    let size = PANEL * DVec2::new(COLUMNS as f64, panels.len().div_ceil(COLUMNS) as f64);
    println!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}" fill="none">"#, size.x, size.y);
    println!(r#"<rect width="100%" height="100%" fill="white"/>"#);
    for (index, (title, sheets)) in panels.iter().enumerate() {
        let corner = PANEL * DVec2::new((index % COLUMNS) as f64, (index / COLUMNS) as f64);
        println!(r#"<g transform="translate({} {})">"#, corner.x + 0.5 * PANEL.x, corner.y + 0.48 * PANEL.y);
        draw(sheets)?;
        println!(
            r#"<text y="108" fill="black" font-family="sans-serif" font-size="13" text-anchor="middle">{title}</text></g>"#
        );
    }
    println!("</svg>");
    Ok(())
}

fn draw([a, b]: &[Sheet<'_>; 2]) -> Result<(), Unsettled> {
    for (sheet, colour) in [(a, "#c5ccd3"), (b, "#e6c9a0")] {
        let lines = (0..=LINES).flat_map(|line| [false, true].map(|turned| (line as f64 / LINES as f64, turned)));
        let lines = lines.map(|(fixed, turned)| {
            let places = (0..=CHORDS).map(|chord| chord as f64 / CHORDS as f64);
            let uv_box = sheet.uv_box();
            path(places.map(|t| sheet.surface().point(if turned { uv_box.at(t, fixed) } else { uv_box.at(fixed, t) })))
        });
        println!(r#"<path stroke="{colour}" stroke-width="0.6" d="{}"/>"#, lines.collect::<String>());
    }
    let found = section(a, b, &SectionOptions::new().deflection(2e-3))?;
    let dot = |point: DVec3, colour: &str| {
        let DVec2 { x, y } = seen(point);
        println!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.8" fill="{colour}"/>"#);
    };
    for curve in &found.curves {
        let colour = if curve.contact == ContactKind::Tangential { "#d1342f" } else { "#1f5fbf" };
        let (line, end) = (path(curve.points.iter().map(|point| point.point)), if curve.closed { "Z" } else { "" });
        println!(r#"<path stroke="{colour}" stroke-width="2" d="{line}{end}"/>"#);
    }
    for curve in found.curves.iter().filter(|curve| !curve.closed) {
        [0, curve.points.len() - 1].into_iter().for_each(|end| dot(curve.points[end].point, "black"));
    }
    found.points.iter().for_each(|point| dot(point.point, "#d1342f"));
    Ok(())
}

/// Where a point appears, from above and a little to one side.
fn seen(point: DVec3) -> DVec2 {
    let level = DVec2::from_angle(0.45).rotate(point.truncate());
    68.0 * DVec2::new(level.x, -0.72 * level.y - 0.69 * point.z)
}

fn path(points: impl Iterator<Item = DVec3>) -> String {
    let steps = points.map(seen).enumerate();
    steps.map(|(index, at)| format!("{}{:.1} {:.1}", if index == 0 { 'M' } else { ' ' }, at.x, at.y)).collect()
}
