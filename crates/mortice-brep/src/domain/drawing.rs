//! A picture of a face in the parameters of its surface, for finding out why it fails.

use glam::DVec2;

use crate::Domain;

/// The side of the picture and its border, in pixels.
const SIZE: f64 = 800.0;
const MARGIN: f64 = 30.0;
/// The dots along each side of the grid that shows the inside.
const DOTS: u32 = 60;
const COLOURS: [&str; 6] = ["#1f77b4", "#d62728", "#2ca02c", "#9467bd", "#ff7f0e", "#8c564b"];

impl Domain {
    /// An SVG picture: a colour for each trim loop, a numbered ring where each trim starts, and dots over the inside.
    pub fn to_svg(&self) -> String {
        let corners = self
            .trim_loops()
            .iter()
            .flat_map(|trim_loop| [trim_loop.uv_box().at(0.0, 0.0), trim_loop.uv_box().at(1.0, 1.0)]);
        let view = corners.fold(self.uv_box(), mortice_geom::UvBox::including);
        let place = |uv: DVec2| {
            let fraction = (uv - view.at(0.0, 0.0)) / view.size().max(DVec2::splat(f64::MIN_POSITIVE));
            MARGIN + (SIZE - 2.0 * MARGIN) * DVec2::new(fraction.x, 1.0 - fraction.y)
        };
        let mut svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{SIZE}" height="{SIZE}" font-size="12">"#);
        svg += &format!(r#"<rect width="100%" height="100%" fill="white"/><text x="4" y="14">{view:.4?}</text>"#);
        let fraction = |index: u32| (f64::from(index) + 0.5) / f64::from(DOTS);
        for uv in (0..DOTS * DOTS).map(|index| view.at(fraction(index / DOTS), fraction(index % DOTS))) {
            if self.contains(uv) {
                svg += &format!(r##"<circle cx="{:.1}" cy="{:.1}" r="2" fill="#ccc"/>"##, place(uv).x, place(uv).y);
            }
        }
        let polyline = |points: &mut dyn Iterator<Item = DVec2>, colour: &str, dashes: &str| {
            let points: Vec<String> = points.map(place).map(|at| format!("{:.2},{:.2}", at.x, at.y)).collect();
            format!(
                r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-dasharray="{dashes}"/>"#,
                points.join(" ")
            )
        };
        for (trim_loop, colour) in self.trim_loops().iter().zip(COLOURS.iter().cycle()) {
            for (trim, join) in trim_loop.trims().iter().zip(trim_loop.joins()) {
                let DVec2 { x, y } = place(trim.nodes()[0].uv);
                svg += &polyline(&mut trim.nodes().iter().map(|node| node.uv), colour, "none");
                svg += &polyline(&mut join.into_iter(), colour, "4");
                svg += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="none" stroke="{colour}"/>"#);
                svg += &format!(
                    r#"<text x="{:.1}" y="{:.1}" fill="{colour}">{}</text>"#,
                    x + 5.0,
                    y - 5.0,
                    trim.position()
                );
            }
        }
        svg + "</svg>\n"
    }
}
