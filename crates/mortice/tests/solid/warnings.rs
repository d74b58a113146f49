//! A fitted face that is taken as flush gives the same warning in every kind of result.

use mortice::brep::{Body, Face, FaceId};
use mortice::geometry::{Knots, NurbsSurface, Surface};
use mortice::{DVec4, Fragments, Options, Sheet, Solid};

/// A slab from z = -10 to 0 whose top is a spline that sags by up to 6e-4 mm, and that face.
fn fitted_slab() -> (Solid, FaceId) {
    let knots: Vec<f64> = (0..17_u8).map(|knot| 10.0 * f64::from(knot.clamp(3, 13) - 3)).collect();
    let place = |index: usize| knots[index + 1..index + 4].iter().sum::<f64>() / 3.0;
    let point = |index: usize| {
        let is_inner = [index / 13, index % 13].iter().all(|at| (1..12).contains(at));
        let height = if is_inner { -2e-4 * (1 + index % 3) as f64 } else { 0.0 };
        DVec4::new(place(index / 13), place(index % 13), height, 1.0)
    };
    let both = [(); 2].map(|()| Knots::new(3, knots.clone()).unwrap());
    let spline = NurbsSurface::new(both, (0..13 * 13).map(point).collect()).unwrap();

    let flat = Solid::cuboid([100.0, 100.0, 10.0]).unwrap().translated([0.0, 0.0, -10.0]).unwrap();
    let flat = flat.as_brep().unwrap();
    let mut faces = flat.faces().to_vec();
    let top = faces.iter().position(|face| face.bounds(flat.edges()).min.z > -1.0).unwrap();
    faces[top] = Face::new(Surface::Nurbs(spline), false, faces[top].loops().to_vec());
    let body = Body::new(flat.vertices().to_vec(), flat.edges().to_vec(), faces, flat.solids().to_vec());
    (body.into(), FaceId::new(top))
}

#[test]
fn cells_and_sheets_warn_as_a_boolean_does() {
    let (options, (slab, top)) = (Options::new(), fitted_slab());
    let lid = Solid::cuboid([120.0, 120.0, 20.0]).unwrap().translated([-10.0, -10.0, 0.0]).unwrap();
    let (fused, cells) = (slab.union(&lid, &options).unwrap(), Fragments::of([&slab, &lid], &options).unwrap());
    let (meshes, parts) = (cells.tessellated(&options).unwrap(), cells.to_assembly().unwrap());
    let sheet = Sheet::of_faces(&slab, [top]).unwrap().inside(&lid, &options).unwrap();

    let of_cells = cells.cells().iter().chain(meshes.cells()).map(|cell| cell.solid().warnings());
    let of_wholes = [fused.warnings(), cells.warnings(), meshes.warnings(), parts.warnings(), sheet.warnings()];
    for (place, warnings) in of_wholes.into_iter().chain(of_cells).enumerate() {
        assert!(matches!(warnings, [only] if only.starts_with("fitted faces within")), "{place}: {warnings:?}");
    }
    assert_eq!(cells.interfaces().len(), 1);
    assert!((sheet.area() - 1e4).abs() < 1e-3);
}
