//! The colour of a part as a whole, beside which its faces may have their own.

use std::sync::Arc;

use mortice_brep::Colour;

use crate::Solid;
use crate::solid::Shape;

/// The colour that all the solids of a B-rep have, or all the triangles of a mesh.
pub(super) fn of(solid: &Solid) -> Option<Colour> {
    match &solid.shape {
        Shape::Brep(body) => {
            let mut colours = body.solids().iter().map(|solid| solid.label.colour());
            let first = colours.next()??;
            colours.all(|colour| colour == Some(first)).then_some(first)
        }
        Shape::Mesh(mesh) => mesh.uniform_colour(),
    }
}

/// The solid with another colour as a whole, or with none. Faces with a colour of their own keep it.
pub(super) fn replaced(mut solid: Solid, colour: Option<Colour>) -> Solid {
    let before = of(&solid);
    if before == colour {
        return solid;
    }
    solid.shape = match solid.shape {
        Shape::Brep(body) => Shape::Brep(Arc::new(Arc::unwrap_or_clone(body).with_solid_colour(colour))),
        Shape::Mesh(mesh) => {
            let mesh = Arc::unwrap_or_clone(mesh);
            let bare = if before.is_some() { mesh.without_attributes() } else { mesh };
            Shape::Mesh(Arc::new(colour.into_iter().fold(bare, mortice_mesh::Mesh::painted_where_bare)))
        }
    };
    solid
}
