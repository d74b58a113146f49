//! Sections whose topology and length are known by construction.

mod graphs;
mod topology;

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DQuat, DVec2, DVec3, DVec4};
use graphs::{Polynomial, circle, graph, pair, product, sheet};
use mortice_geom::{Frame, Interval, Knots, NurbsSurface, Surface, UvBox};
use mortice_ssi::{
    ContactKind, Implicit, ImplicitError, Method, Section, SectionOptions, Sheet, UnsettledKind, section, section_all,
};

/// In rising order, how many ends of curves meet at each point where several do.
fn junction_degrees(section: &Section) -> Vec<usize> {
    let open = section.curves.iter().filter(|curve| !curve.closed);
    let ends: Vec<DVec3> = open.flat_map(|curve| [0, curve.points.len() - 1].map(|i| curve.points[i].point)).collect();
    let firsts = ends.iter().enumerate().filter(|&(index, end)| !ends[..index].contains(end));
    let mut degrees: Vec<usize> = firsts.map(|(_, end)| ends.iter().filter(|&other| other == end).count()).collect();
    degrees.retain(|&degree| degree > 1);
    degrees.sort_unstable();
    degrees
}

/// Transversal and tangential curves, closed ones, the degrees of the junctions, and isolated points.
fn outline(section: &Section) -> String {
    let count = |kind| section.curves.iter().filter(|curve| curve.contact == kind).count();
    let (crossing, tangent) = (count(ContactKind::Transversal), count(ContactKind::Tangential));
    let closed = section.curves.iter().filter(|curve| curve.closed).count();
    let (degrees, overlap) = (junction_degrees(section), if section.overlap { " overlap" } else { "" });
    format!("{crossing}+{tangent} closed {closed} {degrees:?} points {}{overlap}", section.points.len())
}

fn length(section: &Section) -> f64 {
    let chords = section.curves.iter().flat_map(|curve| {
        let next = curve.points[1..].iter().chain(curve.points.first().filter(|_| curve.closed));
        curve.points.iter().zip(next).map(|(a, b)| a.point.distance(b.point))
    });
    chords.sum()
}

/// The section, after checking that each point is where its parameters say on both surfaces.
fn checked(a: &Sheet<'_>, b: &Sheet<'_>, options: SectionOptions, max_gap: f64) -> Section {
    let found = section(a, b, &options).unwrap();
    for point in found.curves.iter().flat_map(|curve| &curve.points).chain(&found.points) {
        for (sheet, uv) in [a, b].into_iter().zip(point.uv) {
            assert!(sheet.surface().point(uv).distance(point.point) <= max_gap, "{point:?}");
        }
    }
    found
}

fn whole(surface: Surface) -> Sheet<'static> {
    let uv_box = UvBox(surface.domain().0.map(|range| range.intersection(Interval::new(-4.0, 7.0))));
    Sheet::new(surface, uv_box)
}

fn placement(index: usize) -> DAffine3 {
    let turn = DQuat::from_scaled_axis(index as f64 * DVec3::new(0.7, -0.4, 1.1));
    DAffine3::from_rotation_translation(turn, index as f64 * DVec3::new(3.0, -2.0, 0.5))
}

fn heights() -> Vec<(&'static str, Polynomial, &'static str)> {
    let (line, slanted) = (vec![(1.0, 0, 1), (-0.3, 1, 0), (0.1, 0, 0)], vec![(1.0, 1, 0), (0.2, 0, 1)]);
    let bowl = |depth: f64| vec![(1.0, 2, 0), (2.0, 0, 2), (-depth, 0, 0)];
    let trefoil = [product(&[&circle(0.0, 0.0); 2]), vec![(-0.8, 3, 0), (2.4, 1, 2)]].concat();
    vec![
        ("tiny loop", bowl(2e-7), "1+0 closed 1 [] points 0"),
        ("touch", bowl(0.0), "0+0 closed 0 [] points 1"),
        ("near miss", bowl(-2e-7), "0+0 closed 0 [] points 0"),
        ("flat touch", vec![(1.0, 4, 0), (1.0, 0, 2)], "0+0 closed 0 [] points 1"),
        ("neck", vec![(1.0, 1, 1), (2e-7, 0, 0)], "2+0 closed 0 [] points 0"),
        ("crossing on parameter lines", vec![(1.0, 1, 1)], "4+0 closed 0 [4] points 0"),
        ("cusp", vec![(1.0, 0, 2), (-0.8, 3, 0)], "2+0 closed 0 [2] points 0"),
        ("tacnode", vec![(1.0, 0, 2), (-0.8, 4, 0)], "4+0 closed 0 [4] points 0"),
        ("three petals", trefoil, "3+0 closed 0 [6] points 0"),
        ("tangent loop", product(&[&circle(0.1, 0.6); 2]), "0+1 closed 1 [] points 0"),
        ("threefold line", product(&[&line; 3]), "0+1 closed 0 [] points 0"),
        ("fourfold line", product(&[&line; 4]), "0+1 closed 0 [] points 0"),
        ("crossed tangent", product(&[&line, &line, &slanted]), "2+2 closed 0 [4] points 0"),
        ("tangent across a loop", product(&[&circle(0.0, 0.4), &vec![(1.0, 0, 2)]]), "2+3 closed 0 [4, 4] points 0"),
        ("along a side", vec![(1.0, 1, 0), (1.0, 0, 0)], "1+0 closed 0 [] points 0"),
        ("at a corner", vec![(1.0, 1, 0), (1.0, 0, 1), (2.0, 0, 0)], "0+0 closed 0 [] points 1"),
        ("loop against a side", circle(0.5, 0.5), "1+0 closed 1 [] points 0"),
        ("shared region", vec![], "0+4 closed 0 [2, 2, 2, 2] points 0 overlap"),
    ]
}

#[test]
fn every_kind_of_contact_has_its_topology_wherever_it_is_placed() {
    for (name, height, expected) in heights() {
        for (index, method) in [Method::Algebraic, Method::Auto].into_iter().enumerate() {
            let [a, b] = pair(&height, &placement(index)).map(sheet);
            let (a, b) = if index == 0 { (a, b) } else { (b, a) };
            let options = SectionOptions::new().method(method).deflection(2e-3);
            assert_eq!(outline(&checked(&a, &b, options, 1e-8)), expected, "{name}, {method:?}");
        }
    }
}

/// The same surface with a knot through the middle each way, and its control points shaken by up to `noise`.
fn shaken(spline: &NurbsSurface, noise: f64) -> NurbsSurface {
    let finer = spline.with_knot(0, 0.0).with_knot(1, 0.0);
    let shake = |(index, point): (usize, &DVec4)| *point + DVec4::Z * noise * (index as f64 * 2.399).sin();
    NurbsSurface::new(finer.knots().clone(), finer.homogeneous_points().iter().enumerate().map(shake).collect())
        .unwrap()
}

#[test]
fn a_wide_tolerance_sees_through_noise_and_across_knots() {
    let wanted = ["touch", "crossing on parameter lines", "tangent loop", "crossed tangent", "shared region"];
    for (name, height, expected) in heights().into_iter().filter(|case| wanted.contains(&case.0)) {
        let [a, b] = pair(&height, &DAffine3::IDENTITY).map(|spline| sheet(shaken(&spline, 1e-7)));
        let options = SectionOptions::new().tolerance(1e-6).deflection(2e-3);
        assert_eq!(outline(&checked(&a, &b, options, 4e-6)), expected, "{name}");
    }
}

#[test]
fn tracing_finds_small_loops_and_refuses_what_it_cannot_settle() {
    let options = SectionOptions::new().method(Method::Seeded);
    let [a, b] = pair(&product(&[&circle(-0.5, 0.003), &circle(0.4, 0.3)]), &placement(1)).map(sheet);
    assert_eq!(outline(&checked(&a, &b, options, 1e-8)), "2+0 closed 2 [] points 0");

    let [a, b] = pair(&circle(0.25, 0.0), &DAffine3::IDENTITY).map(sheet);
    let unsettled = section(&a, &b, &options).unwrap_err();
    assert!(unsettled.position.truncate().distance(DVec2::new(0.25, 0.0)) < 1e-2, "{unsettled:?}");
}

#[test]
fn a_steep_bend_keeps_within_the_deflection() {
    let (level, neck) = (sheet(graph(&vec![], 1.3)), vec![(1.0, 1, 1), (-0.13, 1, 0), (-1e-5, 0, 0)]);
    let found = section(&level, &sheet(graph(&neck, 1.0)), &SectionOptions::new().deflection(1e-5)).unwrap();
    for chord in found.curves.iter().flat_map(|curve| curve.points.windows(2)) {
        let offset = chord[0].point.midpoint(chord[1].point).truncate() - DVec2::new(0.0, 0.13);
        assert!((offset.x * offset.y - 1e-5).abs() / offset.length() <= 1e-5);
    }
}

#[test]
fn quadrics_and_tori_agree_with_their_splines() {
    let torus = Surface::Torus { frame: Frame::WORLD, major: 2.0, minor: 1.0 };
    let plane = |origin, normal| Surface::Plane { frame: Frame::new(origin, normal, DVec3::Y) };
    let sphere = |x: f64, radius| Surface::Sphere { frame: Frame::WORLD.at(x * DVec3::X), radius };
    let pipe = |axis, radius| Surface::Cylinder { frame: Frame::new(DVec3::ZERO, axis, DVec3::Y), radius };
    let villarceau = plane(DVec3::ZERO, DVec3::new(1.0, 0.0, 3.0_f64.sqrt()));
    let cases = [
        (torus.clone(), villarceau, "4+0 closed 0 [4, 4] points 0", 8.0 * PI),
        (torus.clone(), plane(DVec3::Z, DVec3::Z), "0+1 closed 1 [] points 0", 2.0 * TAU),
        (torus, sphere(0.0, 1.0), "0+1 closed 1 [] points 0", TAU),
        // Viviani's curve passes through both poles.
        (sphere(1.0, 2.0), pipe(DVec3::Z, 1.0), "2+0 closed 0 [4] points 0", 15.280_79),
        (pipe(DVec3::Z, 1.0), pipe(DVec3::X, 1.0), "4+0 closed 0 [4, 4] points 0", 15.280_79),
        (sphere(0.0, 1.0), plane(DVec3::Z, DVec3::Z), "0+0 closed 0 [] points 1", 0.0),
        (sphere(0.0, 1.0), sphere(0.0, 1.0), "0+0 closed 0 [] points 0 overlap", 0.0),
    ];
    for (a, b, expected, true_length) in cases {
        let analytic = [a, b].map(whole);
        let splines = analytic.each_ref().map(|part| sheet(part.surface().to_nurbs(part.uv_box())));
        for ([a, b], method) in [(&analytic, Method::Auto), (&analytic, Method::Algebraic), (&splines, Method::Auto)] {
            let found = checked(a, b, SectionOptions::new().method(method), 1e-7);
            let names = [a, b].map(|part| part.surface().name());
            assert_eq!(outline(&found), expected, "{names:?}, {method:?}");
            assert!((length(&found) - true_length).abs() <= 1e-3 * true_length, "{names:?}, {method:?}");
        }
    }
}

#[test]
fn triangles_are_joined_across_their_edges() {
    let square = |corners: [DVec3; 4]| [[0, 1, 2], [0, 2, 3]].map(|t| Sheet::triangle(t.map(|i| corners[i])).unwrap());
    let flat = [(0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0)].map(|(x, y)| DVec3::new(x, y, 0.0));
    let upright = flat.map(|corner| DVec3::new(corner.x + 0.5, 0.7, corner.y - 1.0));
    let options = SectionOptions::new();

    let cut = section_all(&square(flat), &square(upright), &options).unwrap();
    assert_eq!(outline(&cut), "1+0 closed 0 [] points 0");
    assert!((length(&cut) - 1.5).abs() < 1e-12);

    let shifted = flat.map(|corner| corner + DVec3::new(1.0, 0.5, 0.0));
    let shared = section_all(&square(flat), &square(shifted), &options).unwrap();
    assert_eq!(outline(&shared), "0+4 closed 0 [2, 2, 2, 2] points 0 overlap");
    assert!((length(&shared) - 5.0).abs() < 1e-12);
}

#[test]
fn an_endless_uv_box_is_refused() {
    let plane = Surface::Plane { frame: Frame::WORLD };
    let endless = Sheet::new(plane.clone(), plane.domain());
    let refusal = section(&endless, &whole(plane), &SectionOptions::new()).unwrap_err();
    assert_eq!((refusal.kind, refusal.cause), (UnsettledKind::InvalidSheet, "a sheet is empty or not finite"));
}

/// Example 1 of Yang, Jia and Yan (2023): a bicubic form of Enneper's surface, which has base points.
#[test]
fn the_dixon_matrix_of_ennepers_surface_has_the_published_rank_and_inverses() {
    let x = [
        (-32.0, 3, 0),
        (96.0, 1, 2),
        (48.0, 2, 0),
        (-96.0, 1, 1),
        (-48.0, 0, 2),
        (6.0, 1, 0),
        (48.0, 0, 1),
        (-11.0, 0, 0),
    ];
    let (y, z) = (x.map(|(c, i, j)| (c, j, i)), [(24.0, 2, 0), (-24.0, 0, 2), (-24.0, 1, 0), (24.0, 0, 1)]);
    let blossom =
        |power: usize, index: usize| (0..power).map(|k| (index as f64 - k as f64) / (3 - k) as f64).product::<f64>();
    let point = |index: usize| {
        let term = |&(c, i, j): &(f64, usize, usize)| 0.5 * c * blossom(i, index / 4) * blossom(j, index % 4);
        DVec3::from([&x[..], &y, &z].map(|terms| terms.iter().map(term).sum())).extend(1.0)
    };
    let knots = Knots::new(3, [[0.0; 4], [1.0; 4]].concat()).unwrap();
    let enneper = NurbsSurface::new([knots.clone(), knots], (0..16).map(point).collect()).unwrap();
    let implicit = Implicit::new(&enneper).unwrap();
    assert_eq!((implicit.size(), implicit.rank()), (18, 9));

    let inside =
        (DVec3::new(-0.866_086_493_8, -2.474_813_428, 1.846_465_226), DVec2::new(0.055_142_381_83, 0.290_175_792));
    let outside = (DVec3::new(0.188_274_618_8, -2.534_024_645, 2.683_854_645), DVec2::new(1.003_407_729, 0.327_475_27));
    for (point, uv) in [inside, outside] {
        let found = implicit.invert(point, 1e-6);
        assert!(found.len() == 1 && found[0].distance(uv) < 1e-7, "{found:?}");
        let off = point + 0.01 * DVec3::ONE;
        assert!(implicit.value(point).abs() < 1e-5 * implicit.value(off).abs());
        assert_eq!(implicit.invert(off, 1e-6), []);
    }
}

#[test]
fn a_rational_patch_is_inverted_in_its_own_parameters() {
    let torus = Surface::Torus { frame: Frame::WORLD, major: 3.0, minor: 1.0 };
    let patch = torus.to_nurbs(UvBox([Interval::new(0.5, 1.5), Interval::new(0.2, 1.4)]));
    let (implicit, uv) = (Implicit::new(&patch).unwrap(), DVec2::new(0.8, 1.1));
    assert_eq!((implicit.size(), implicit.rank()), (8, 4));
    assert!(implicit.invert(patch.point(uv), 1e-9)[0].distance(uv) < 1e-9);
    assert_eq!(Implicit::new(&torus.to_nurbs(torus.domain())).unwrap_err(), ImplicitError::SeveralSpans);
}
