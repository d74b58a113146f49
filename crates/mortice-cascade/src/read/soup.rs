//! Makes the edges and faces of a draft.

use glam::{DAffine3, DVec3};
use mortice_brep::{Edge, Face, Loop, Vertex};
use mortice_exchange::import::{
    FaceSoup, OrientedSurface, Role, SenseEvidence, edge_on, fitted_curve, recognized, seamless_face,
};
use mortice_geom::{Bounds, Curve, Interval};
use mortice_io::MAX_COORDINATE;
use mortice_parallel::try_map;

use super::Result;
use super::curve::is_flat;
use super::draft::{Draft, EdgeDraft, FaceDraft};
use super::shape::Image;
use super::wire::{self, Side};

const ENDLESS: &str = "it has no end";

impl Draft<'_> {
    /// The file does not say which shells are voids, so all faces have one `role`.
    pub fn soup(&self, role: Role) -> Result<FaceSoup> {
        let size = Bounds::of(self.points.iter().copied()).diagonal();
        let edges =
            try_map(&self.edges, |edge| self.edge(edge, size).map_err(|cause| self.file.error(edge.shape, cause)))?;
        let faces =
            try_map(&self.faces, |face| self.face(face, &edges).map_err(|cause| self.file.error(face.shape, cause)))?;
        let (faces, evidence) = faces.into_iter().unzip();
        let vertices = self.points.iter().map(|&point| Vertex::new(point, 0.0)).collect();
        Ok(FaceSoup { vertices, edges, faces, roles: vec![role; self.faces.len()], evidence })
    }

    /// `size` is the extent of all vertices.
    fn edge(&self, draft: &EdgeDraft<'_>, size: f64) -> std::result::Result<Edge, String> {
        let (mut curve, mut range) = match draft.data.curve {
            Some((_, range)) if !range.length().is_finite() => return Err(ENDLESS.into()),
            Some((curve, range)) => self.file.curves[curve.record].part(range)?,
            None => self.curve_of(&draft.data.images[0])?,
        };
        if is_flat(&curve) {
            (curve, range) = Curve::segment(curve.point(range.start), curve.point(range.end));
        }
        if draft.map != DAffine3::IDENTITY {
            (curve, range) = curve.transformed(&draft.map, range);
        }
        let is_near = |at: f64| curve.point(range.at(at)).abs().cmple(DVec3::splat(MAX_COORDINATE)).all();
        if ![0.0, 0.5, 1.0].into_iter().all(is_near) {
            return Err(format!("it reaches beyond ±{MAX_COORDINATE:e}"));
        }
        Ok(edge_on(curve, range, draft.vertices, draft.vertices.map(|vertex| self.points[vertex.index()]), size)?)
    }

    /// The curve in space of an edge that has one only in uv.
    fn curve_of(&self, image: &Image) -> std::result::Result<(Curve, Interval), String> {
        let (flat, surface) = (&self.file.uv_curves[image.curves[0]], &self.file.surfaces[image.surface.record]);
        if !image.range.length().is_finite() {
            return Err(ENDLESS.into());
        }
        // On a closed curve that moves it into the first period, where the breaks are known.
        let range = if matches!(flat.basis, Curve::Nurbs(_)) { flat.part(image.range)?.1 } else { image.range };
        let point = |t: f64| surface.point_and_normal(flat.point(t).truncate()).0;
        recognized(range, point).map(Ok).unwrap_or_else(|| {
            let fit = fitted_curve(range, &flat.basis.breaks(range), point).map_err(|error| error.to_string())?;
            Ok((Curve::Nurbs(fit), range))
        })
    }

    fn face(&self, draft: &FaceDraft<'_>, edges: &[Edge]) -> std::result::Result<(Face, SenseEvidence), String> {
        let (record, sides) = (&self.file.surfaces[draft.surface], || draft.wires.iter().flatten());
        // Enough points of each edge to show on which part of its surface the face lies.
        let boundary = || {
            let own = sides().filter_map(|side| side.edge).map(|edge| &edges[edge]);
            own.flat_map(|edge| [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| edge.point_at(at))).collect()
        };
        let OrientedSurface { surface, flipped, is_double } = record.oriented(&draft.map, &boundary)?;
        let shown_by = |side: &Side<'_>| {
            let (point, normal) = record.point_and_normal(side.edge.and(side.uv(0.5))?);
            let normal = draft.map.transform_vector3(normal).try_normalize()? * draft.map.matrix3.determinant();
            Some(normal.dot(surface.normal(surface.project(draft.map.transform_point3(point)))) < 0.0)
        };
        let shown = if is_double { sides().find_map(shown_by) } else { Some(flipped) };
        let loops: Vec<Loop> = draft.wires.iter().flat_map(|wire| wire::loops(wire)).collect();
        let (mut face, seams) = seamless_face(surface, shown.unwrap_or(flipped), &loops, edges);
        face.tag = Some(self.file.number(draft.shape) as u64);
        Ok((
            if draft.reversed { face.flipped() } else { face },
            SenseEvidence { seams, is_sense_known: shown.is_some() },
        ))
    }
}
