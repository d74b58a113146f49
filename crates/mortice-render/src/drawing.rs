//! What is drawn, and in which colours and light.

use glam::{DVec3, U8Vec3};
use mortice_mesh::Attributes;

use crate::canvas::Canvas;
use crate::features::Features;
use crate::surface::Surface;
use crate::view::Camera;
use crate::{Image, View};

const PAPER: [u8; 3] = [255; 3];
const INK: [u8; 3] = [32, 38, 48];
const ALARM: [u8; 3] = [225, 20, 30];
const BACK: [u8; 3] = [240, 150, 190];
const FIRST: [u8; 3] = [176, 196, 220];
/// None is red, which is kept for faults.
const OTHERS: [[u8; 3]; 6] =
    [[250, 178, 84], [110, 200, 160], [186, 150, 226], [240, 220, 104], [96, 176, 240], [200, 160, 130]];

/// Lights that move with the camera: above its left shoulder, and a weak one low on its right.
const KEY_LIGHT: DVec3 = DVec3::new(-0.35, -0.7, 0.62);
const FILL_LIGHT: DVec3 = DVec3::new(0.7, 0.2, 0.68);

/// A mesh with what is known of it. Edges that are open are drawn in red, and the backs of triangles in pink.
#[derive(Clone, Copy, Debug)]
pub struct Drawing<'a> {
    positions: &'a [DVec3],
    triangles: &'a [[u32; 3]],
    faces: Option<&'a [usize]>,
    groups: &'a [usize],
    attributes: Option<&'a Attributes>,
    lines: &'a [[DVec3; 2]],
    marks: &'a [DVec3],
    see_through: usize,
}

impl<'a> Drawing<'a> {
    /// Triangles that share their vertices, and are counter-clockwise seen from outside.
    pub fn new(positions: &'a [DVec3], triangles: &'a [[u32; 3]]) -> Self {
        Self {
            positions,
            triangles,
            faces: None,
            groups: &[],
            attributes: None,
            lines: &[],
            marks: &[],
            see_through: 0,
        }
    }

    /// Gives the face of each triangle. Edges are then drawn between faces, and not along creases.
    #[must_use]
    pub fn faces(self, faces: &'a [usize]) -> Self {
        Self { faces: Some(faces), ..self }
    }

    /// Gives the group of each triangle, which picks its colour unless it has one. Group 0 has its own, and the others share six.
    #[must_use]
    pub fn groups(self, groups: &'a [usize]) -> Self {
        Self { groups, ..self }
    }

    /// Gives the triangles their own colours, PNG or JPEG textures and normals. All are drawn opaque.
    #[must_use]
    pub fn attributes(self, attributes: impl Into<Option<&'a Attributes>>) -> Self {
        Self { attributes: attributes.into(), ..self }
    }

    /// Adds lines, drawn as edges are.
    #[must_use]
    pub fn lines(self, lines: &'a [[DVec3; 2]]) -> Self {
        Self { lines, ..self }
    }

    /// Puts a red ring around each point, with a dot in it if nothing hides the point.
    #[must_use]
    pub fn marks(self, marks: &'a [DVec3]) -> Self {
        Self { marks, ..self }
    }

    /// Draws only the edges of so many of the first triangles, so that what is behind them shows.
    #[must_use]
    pub fn see_through(self, count: usize) -> Self {
        Self { see_through: count, ..self }
    }

    /// Draws it.
    ///
    /// # Panics
    ///
    /// If a triangle names a vertex that there is not, or the attributes are for fewer triangles.
    pub fn render(&self, view: &View) -> Image {
        let mut canvas = Canvas::new(view.size, PAPER);
        let points = self.positions.iter().chain(self.lines.as_flattened()).chain(self.marks);
        let camera = Camera::framing(points.copied(), view, canvas.size());
        let place = |vertex: u32| camera.project(self.positions[vertex as usize]);
        let entry = |list: &[usize], triangle: usize| list.get(triangle).copied().unwrap_or(0);
        let (eye, face) = (camera.turn.row(2), |triangle| entry(self.faces.unwrap_or(self.groups), triangle));
        let features = Features::new(self.positions, self.triangles, face, self.faces.is_some(), eye);

        // Where solids touch, a back lies on a front, and in a closed mesh no back can be seen.
        let shows_backs = !features.open_edges.is_empty() || self.is_inside_out();
        let surface = self.attributes.map(Surface::new);
        for (triangle, corners) in self.triangles.iter().enumerate().skip(self.see_through) {
            let (colour, side) = match entry(self.groups, triangle) {
                _ if features.normals[triangle].dot(eye) < 0.0 => (BACK, -1.0),
                0 => (FIRST, 1.0),
                group => (OTHERS[(group - 1) % OTHERS.len()], 1.0),
            };
            if side > 0.0 || shows_backs {
                let surface = surface.as_ref().filter(|_| side > 0.0);
                let colours =
                    surface.and_then(|it| it.colours(triangle)).unwrap_or([U8Vec3::from(colour).as_dvec3(); 3]);
                let colours = [0, 1, 2].map(|corner| {
                    let given = surface.and_then(|it| it.normal(triangle, corner));
                    let normal = given.unwrap_or_else(|| features.corner_normal(triangle, corner));
                    colours[corner] * light(camera.turn * normal * side)
                });
                canvas.triangle(corners.map(place), colours, surface.and_then(|it| it.texture(triangle)));
            }
        }
        features.edges.iter().for_each(|edge| canvas.line(edge.map(place), 1.0, INK));
        self.lines.iter().for_each(|line| canvas.line(line.map(|end| camera.project(end)), 1.0, INK));
        features.open_edges.iter().for_each(|edge| canvas.line(edge.map(place), 2.5, ALARM));
        for mark in self.marks.iter().map(|&mark| camera.project(mark)) {
            canvas.ring(mark, [10.0, 15.0], PAPER, f32::INFINITY);
            canvas.ring(mark, [11.0, 14.0], ALARM, f32::INFINITY);
            canvas.ring(mark, [0.0, 3.5], ALARM, (mark.z + 8.0 * canvas.stroke) as f32);
        }
        canvas.into_image()
    }

    fn is_inside_out(&self) -> bool {
        let cone = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|vertex| self.positions[vertex as usize] - self.positions[0]);
            a.dot(b.cross(c))
        };
        self.triangles.iter().map(cone).sum::<f64>() < 0.0
    }
}

fn light(normal: DVec3) -> f64 {
    0.5 + 0.5 * normal.dot(KEY_LIGHT).max(0.0) + 0.14 * normal.dot(FILL_LIGHT).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: [DVec3; 4] = [DVec3::ZERO, DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::Y];
    const HALVES: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

    fn from_above(drawing: Drawing<'_>) -> impl Fn(usize, usize) -> [u8; 3] + use<> {
        let image = drawing.render(&View::new().size(100, 100).eye(DVec3::Z));
        move |x, y| image.pixels()[100 * y + x]
    }

    #[test]
    fn an_edge_is_drawn_only_where_the_group_changes() {
        let plain = from_above(Drawing::new(&SQUARE, &HALVES));
        assert_eq!(plain(49, 50), plain(20, 20));
        assert_eq!((plain(1, 1), plain(5, 50)), (PAPER, ALARM));
        let parted = from_above(Drawing::new(&SQUARE, &HALVES).groups(&[1, 0]));
        assert_eq!(parted(20, 20), plain(20, 20));
        assert!(parted(80, 80)[0] > parted(80, 80)[2] && parted(49, 50)[0] < 100);
    }

    #[test]
    fn what_is_behind_is_hidden_but_for_a_mark_s_ring() {
        let (lines, marks) = ([[DVec3::new(0.0, 0.5, -1.0), DVec3::new(1.0, 0.5, -1.0)]], [DVec3::new(0.5, 0.5, -1.0)]);
        let pixel = from_above(Drawing::new(&SQUARE, &HALVES).lines(&lines).marks(&marks));
        assert_eq!([pixel(20, 50), pixel(50, 50), pixel(62, 50)], [pixel(20, 20), pixel(20, 20), ALARM]);
    }

    #[test]
    fn nothing_gives_a_blank_picture() {
        assert_eq!(Drawing::new(&[], &[]).render(&View::new().size(0, 2)).pixels(), [PAPER; 2]);
    }
}
