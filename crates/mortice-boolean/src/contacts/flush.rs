//! Fitted edges that follow a face all along, to within the accuracy of a fit, as a thread's crest does its cylinder.

use mortice_brep::{EdgeId, FaceId};
use mortice_geom::numeric::BETWEEN_SAMPLES;
use mortice_geom::{Curve, Interval};
use mortice_ssi::{Contact, surface_contacts};

use super::Contacts;
use crate::model::Model;
use crate::model::amendment::Amendment;

/// An edge that wavers about a surface by the error of its fit crosses it at a smaller sine than this.
const WAVERING_SINE: f64 = 0.01;

/// A gap beyond this share of a stretch's length is part of the edge's shape, and no error of a fit.
const FLUSH_SLOPE: f64 = 1e-4;

/// The gap is measured at this many places on each nearly straight piece.
const SAMPLES: usize = 6;

impl Contacts {
    /// The amendments for spline edges that cross a face again and again, only because they are fits.
    pub fn flush_edges(&self, model: &Model) -> Vec<Amendment> {
        let wavering = self.approaches.iter().filter(|approach| {
            matches!(model.edges[approach.edge].curve(), Curve::Nurbs(_))
                && approach.contact.sine.abs() < WAVERING_SINE
                && !approach.is_whole_edge(model)
        });
        let pairs: Vec<(EdgeId, FaceId)> = wavering.map(|approach| (approach.edge, approach.face)).collect();
        // An edge that really dips through a face crosses it twice. It takes more crossings to suggest a fit.
        let repeated =
            pairs.chunk_by(|a, b| a == b).filter(|crossings| crossings.len() > 2).map(|crossings| crossings[0]);
        repeated
            .filter_map(|(edge, face)| Some(Amendment::FlushEdge { edge, face, gap: flush_gap(model, edge, face)? }))
            .collect()
    }
}

/// How far `id` is from the surface of `face`, if it never leaves the accuracy of a fit while it is near the face.
fn flush_gap(model: &Model, id: EdgeId, face: FaceId) -> Option<f64> {
    let (edge, facts, surface) = (&model.edges[id], model.facts(id), model.faces[face].surface());
    let (curve, accuracy) = (edge.curve(), model.accuracy(facts.faces[0]));
    let cell_tree = || model.indexed().cell_tree(face);
    let contacts = (accuracy > facts.local_tolerance).then(|| {
        surface_contacts(curve, edge.chords(), surface, cell_tree, model.index.bounds[face.index()], accuracy)
    })?;
    let gap = |contact: &Contact| {
        let pieces = edge.chords().iter().map(|chord| chord.range.intersection(contact.span));
        let places =
            pieces.filter(|piece| piece.length() > 0.0).flat_map(|piece| piece.parts(SAMPLES).map(Interval::middle));
        let distance = |t: f64| {
            let point = curve.point(t);
            // The stretch is within `accuracy`, so twice that is sure to find the foot.
            let foot = || Some(surface.point(cell_tree().project_within(point, 2.0 * accuracy)?).distance(point));
            surface.signed_distance(point).map(|found| found.0.abs()).or_else(foot).unwrap_or(0.0)
        };
        let gap =
            BETWEEN_SAMPLES * places.chain([contact.span.start, contact.span.end]).map(distance).fold(0.0, f64::max);
        // A stretch that ends by leaving the surface is as far off there as it may be.
        (gap < accuracy.min(FLUSH_SLOPE * curve.length(contact.span))).then_some(gap)
    };
    contacts.iter().filter_map(gap).max_by(f64::total_cmp).filter(|&gap| gap > facts.local_tolerance)
}
