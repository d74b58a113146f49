//! The face within a contour.

use mortice_brep::VertexId;
use mortice_geom::{Frame, Surface};

use super::side::Contour;
use crate::create::builder::Builder;
use crate::{Error, Options, Sheet};

pub(super) fn sheet(contour: &Contour) -> Result<Sheet, Error> {
    let (mut builder, sides) = (Builder::new(), &contour.sides);
    let corners: Vec<VertexId> = sides.iter().map(|side| builder.vertex(side.ends[0].extend(0.0))).collect();
    let edges = sides.iter().enumerate().map(|(index, side)| {
        let (curve, range) = side.curve(&Frame::WORLD);
        builder.edge(curve, range, [corners[index], corners[(index + 1) % sides.len()]])
    });
    let loops = vec![edges.collect()];
    builder.face(Surface::Plane { frame: Frame::WORLD }, loops);
    builder.build_sheet(&Options::new())
}
