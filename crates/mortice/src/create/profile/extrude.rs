//! Raises a contour along the z axis.

use glam::DVec3;
use mortice_brep::{Coedge, VertexId};
use mortice_geom::{Frame, Surface};

use super::side::{Arc, Contour};
use crate::create::builder::{Builder, is_length};
use crate::{Error, Options, Solid};

pub(super) fn solid(contour: &Contour, height: f64) -> Result<Solid, Error> {
    if !is_length(height) {
        return Err(Error::Argument(format!("the height must be a positive length, not {height}")));
    }
    let (mut builder, sides) = (Builder::new(), &contour.sides);
    let next = |index: usize| (index + 1) % sides.len();
    let levels = [Frame::WORLD, Frame::WORLD.at(height * DVec3::Z)];
    let corners: Vec<[VertexId; 2]> =
        sides.iter().map(|side| levels.map(|level| builder.vertex(level.point(side.ends[0].extend(0.0))))).collect();
    let uprights: Vec<Coedge> = corners.iter().map(|&[low, high]| builder.line(low, high)).collect();
    let (mut floor, mut roof) = (Vec::new(), Vec::new());
    for (index, side) in sides.iter().enumerate() {
        let [low, high] = [0, 1].map(|level| {
            let (curve, range) = side.curve(&levels[level]);
            builder.edge(curve, range, [corners[index][level], corners[next(index)][level]])
        });
        let loops = vec![vec![low, uprights[next(index)], high.opposite(), uprights[index].opposite()]];
        let [from, to] = side.ends.map(|end| end.extend(0.0));
        match side.arc {
            Some(Arc { centre, radius, turn }) => {
                let frame = Frame::WORLD.at(centre.extend(0.0));
                builder.add_face(Surface::Cylinder { frame, radius }, turn < 0.0, loops)
            }
            None => {
                builder.face(Surface::Plane { frame: Frame::new(from, (to - from).cross(DVec3::Z), to - from) }, loops)
            }
        };
        floor.push(low.opposite());
        roof.push(high);
    }
    floor.reverse();
    builder.reversed_face(Surface::Plane { frame: levels[0] }, vec![floor]);
    builder.face(Surface::Plane { frame: levels[1] }, vec![roof]);
    builder.build(&Options::new())
}
