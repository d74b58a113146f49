//! Attributes through Booleans and files. A property that is a linear function of position must stay that function.

use mortice::{
    Attributes, Channel, Colour, DAffine3, DVec3, Encoding, Engine, Format, Fragments, Material, Mesh, MeshFormat,
    Operation, Options, Scene, Semantic, Solid, Texture, View,
};

const MESH_V2: &[u8] = include_bytes!("../../../../fixtures/native/mesh-v2.mortice");
const OPERATIONS: [Operation; 4] = [Operation::Union, Operation::Intersection, Operation::Difference, Operation::Xor];

fn red() -> Colour {
    Colour::new(1.0, 0.0, 0.0)
}

fn blue() -> Colour {
    Colour::new(0.0, 0.0, 1.0)
}

fn block(min: [f64; 3], max: [f64; 3]) -> Solid {
    Mesh::cuboid(min.into(), max.into()).into()
}

fn ball(radius: f64, centre: [f64; 3]) -> Solid {
    Solid::sphere(radius).unwrap().translated(centre).unwrap().tessellated(&Options::new().deflection(0.02)).unwrap()
}

fn mesh(solid: &Solid) -> &Mesh {
    solid.as_mesh().unwrap()
}

fn attributes(solid: &Solid) -> &Attributes {
    mesh(solid).attributes().unwrap()
}

fn facet_normal(mesh: &Mesh, triangle: usize) -> DVec3 {
    let [a, b, c] = mesh.corners(triangle);
    (b - a).cross(c - a).normalize()
}

fn with_vertex_values<const N: usize>(solid: &Solid, semantic: Semantic, value: impl Fn(DVec3) -> [f64; N]) -> Solid {
    let values = mesh(solid).positions().iter().flat_map(|&position| value(position)).collect();
    let before = mesh(solid).attributes().cloned().unwrap_or(Attributes::new(mesh(solid).triangles().len()));
    let channel = Channel::per_vertex(mesh(solid), N, values).unwrap();
    solid.with_attributes(before.with_channel(semantic, channel).unwrap()).unwrap()
}

fn with_facet_normals(solid: &Solid) -> Solid {
    let count = mesh(solid).triangles().len();
    let values = (0..count).flat_map(|triangle| facet_normal(mesh(solid), triangle).to_array()).collect();
    let normals = Channel::per_triangle(mesh(solid), 3, values).unwrap();
    solid.with_attributes(Attributes::new(count).with_channel(Semantic::Normal, normals).unwrap()).unwrap()
}

/// With its facet normals, and the property `at`: each vertex's position, and then a number for the operand.
fn marked(solid: &Solid, number: f64) -> Solid {
    with_vertex_values(&with_facet_normals(solid), Semantic::property("at"), |at| at.extend(number).to_array())
}

/// `map` has moved the solid since it was marked.
#[track_caller]
fn assert_marked(solid: &Solid, map: DAffine3, within: f64) {
    let (mesh, at) = (mesh(solid), attributes(solid).channel(&Semantic::property("at")).unwrap());
    for triangle in 0..mesh.triangles().len() {
        let (rows, normals) = (at.corners(triangle).unwrap(), attributes(solid).normals().unwrap().corners(triangle));
        for ((row, normal), corner) in rows.into_iter().zip(normals.unwrap()).zip(mesh.corners(triangle)) {
            assert!(map.transform_point3(DVec3::from_slice(row)).distance(corner) <= within, "{row:?} at {corner}");
            assert!(row[3] == rows[0][3] && row[3].fract() == 0.0);
            assert!(DVec3::from_slice(normal).dot(facet_normal(mesh, triangle)) > 0.999, "{normal:?} at {corner}");
        }
    }
}

fn area_of(solid: &Solid, colour: Option<Colour>) -> f64 {
    let has_it = |&triangle: &u32| attributes(solid).corner_colours(triangle as usize) == colour.map(|it| [it; 3]);
    mesh(solid).subset(&(0..mesh(solid).triangles().len() as u32).filter(has_it).collect::<Vec<_>>()).area()
}

fn engines() -> [Options; 3] {
    [Options::new(), Options::new().engine(Engine::Fast), Options::new().tolerance(1e-9)]
}

#[test]
fn a_linear_property_stays_linear_in_every_engine_and_operation() {
    let cube = block([0.0; 3], [2.0; 3]);
    let sets = [
        vec![cube.clone(), ball(1.0, [1.9, 1.7, 1.6])],
        vec![cube.clone(), block([1.0, 0.0, 0.5], [3.0, 2.0, 2.0])],
        vec![
            cube,
            block([1.0, 0.0, 0.5], [3.0, 1.5, 2.0]),
            block([0.5, 0.5, 0.0], [1.5, 3.0, 2.0]),
            ball(0.7, [1.6; 3]),
        ],
    ];
    for set in sets {
        let operands: Vec<Solid> = set.iter().zip(1..).map(|(solid, number)| marked(solid, number.into())).collect();
        for (operation, options) in OPERATIONS.into_iter().flat_map(|it| engines().map(|options| (it, options))) {
            let result = Solid::combine(operation, &operands, &options).unwrap();
            assert_marked(&result, DAffine3::IDENTITY, 1e-12);
            crate::assert_valid(&result, Solid::combine(operation, &set, &options).unwrap().volume());
        }
    }
}

#[test]
fn a_linear_property_survives_a_mirrored_chain_with_flush_faces_and_single_precision() {
    let map = DAffine3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7)
        * DAffine3::from_scale(DVec3::new(-1.0, 2.0, 1.5));
    let placed = |solid: Solid, number| marked(&solid, number).transformed(&map).unwrap();
    let mut part = placed(block([0.0; 3], [8.0, 2.0, 1.0]), 0.0);
    for step in (1..7).map(f64::from) {
        let tool = placed(block([step, 0.0, 0.0], [step + 0.5, 0.25 * step, 1.0]), step);
        part = if step % 3.0 == 0.0 { part | tool } else { part - tool }.unwrap();
        assert_marked(&part, map, 1e-12);
    }
    assert_marked(&part.meshed_for(MeshFormat::Glb, &Options::new()).unwrap(), map, 1e-5);
    let pieces = (part - placed(block([4.6, -1.0, -1.0], [4.8, 3.0, 2.0]), 9.0)).unwrap().components(&Options::new());
    assert_eq!(pieces.unwrap().iter().inspect(|piece| assert_marked(piece, map, 1e-12)).count(), 2);
}

#[test]
fn dissolving_a_film_keeps_a_linear_property() {
    let (cube, tool) = (block([0.0; 3], [2.0; 3]), block([0.5, 0.5, 1.0], [1.5, 1.5, 2.0 - 1e-7]));
    let with_film = (marked(&cube, 1.0) - marked(&tool, 2.0)).unwrap();
    let open = Scene::from(with_film).evaluate(&Options::new().tolerance(1e-6)).unwrap();
    assert!((open.area() - 28.0).abs() < 1e-5);
    assert_marked(&open, DAffine3::IDENTITY, 1e-6);
}

#[test]
fn a_cut_opens_no_seam_and_smooth_normals_point_out_of_a_dent() {
    let smooth = with_vertex_values(&ball(1.0, [0.0; 3]), Semantic::Normal, |at| at.to_array());
    let dented = (block([0.1; 3], [2.0; 3]) - smooth).unwrap();
    let normals = attributes(&dented).normals().unwrap();
    let dent: Vec<u32> =
        (0..).take(normals.triangle_count()).filter(|&at| normals.indices(at as usize).is_some()).collect();
    let dent = mesh(&dented).subset(&dent);
    let at_vertices = dent.attributes().unwrap().normals().unwrap().at_vertices(&dent).unwrap();
    for (position, normal) in dent.positions().iter().zip(at_vertices) {
        assert!(DVec3::from_slice(normal.unwrap()).distance(-position.normalize()) < 1e-12);
    }
}

#[test]
fn flush_faces_of_different_colours_are_not_merged() {
    for options in engines() {
        let (left, right) = (block([0.0; 3], [1.0; 3]), block([1.0, 0.0, 0.0], [3.0, 1.0, 1.0]));
        let bar = left.with_colour(red()).union(&right.with_colour(blue()), &options).unwrap();
        assert_eq!([area_of(&bar, Some(red())), area_of(&bar, Some(blue()))], [5.0, 9.0]);
        // Now the colours meet within one operand.
        let slot = bar.difference(&block([0.5, -1.0, 0.5], [2.0, 2.0, 2.0]), &options).unwrap();
        assert_eq!([Some(red()), Some(blue()), None].map(|colour| area_of(&slot, colour)), [4.0, 7.0, 2.5]);
    }
}

#[test]
fn a_model_of_one_colour_keeps_it_and_grows_no_more_than_a_plain_one() {
    let plain = block([0.0; 3], [9.0, 2.0, 2.0]);
    let by_corners = with_vertex_values(&plain, Semantic::Colour, |_| red().rgb());
    let mut parts = [plain.with_colour(red()), by_corners, with_facet_normals(&plain), plain];
    for step in (1..8).map(f64::from) {
        let tool = block([step, -1.0, 1.0], [step + 1.0, 3.0, 3.0]);
        parts = parts.map(|part| (part - &tool).unwrap());
    }
    assert!(parts.iter().all(|part| mesh(part).triangles() == mesh(&parts[3]).triangles()));
    let (above, below) = parts[0].split_by_plane([0.0, 0.0, 0.5], DVec3::Z, &Options::new()).unwrap();
    assert_eq!([&parts[0], &parts[1], &above, &below].map(|part| mesh(part).uniform_colour()), [Some(red()); 4]);
    // A tool with a colour of its own shows it.
    let cube = block([0.0; 3], [2.0; 3]).with_colour(red());
    assert_eq!(area_of(&(&cube - block([1.0; 3], [3.0; 3]).with_colour(blue())).unwrap(), Some(blue())), 3.0);
}

#[test]
fn a_bare_solid_takes_the_colour_of_the_one_that_it_joins() {
    let cube = |x: f64| block([x, 0.0, 0.0], [x + 2.0, 2.0, 2.0]);
    let pin = |x: f64| block([x + 0.5, 0.5, 2.0], [x + 1.5, 1.5, 3.0]);
    let areas = |solid: &Solid| [Some(red()), Some(blue()), None].map(|colour| area_of(solid, colour));
    let by_corners = with_vertex_values(&cube(4.0), Semantic::Colour, |_| blue().rgb());
    for options in engines() {
        let parts = [pin(0.0), cube(0.0).with_colour(red()), by_corners.clone(), pin(4.0), pin(8.0)];
        assert_eq!(areas(&Solid::combine(Operation::Union, &parts, &options).unwrap()), [28.0, 28.0, 6.0]);
        let hollow = (Scene::from(&parts[0]) | &parts[1]) - block([0.5; 3], [1.5; 3]);
        assert_eq!(mesh(&hollow.evaluate(&options).unwrap()).uniform_colour(), Some(red()));
        // The colour of a tool is no colour of the solid.
        let notched = cube(0.0).difference(&cube(1.0).with_colour(blue()), &options).unwrap();
        assert_eq!(areas(&notched), [0.0, 4.0, 12.0]);
    }
}

#[test]
fn fragments_get_attributes_as_from_booleans() {
    let cube = block([0.0; 3], [2.0; 3]).with_colour(red());
    let (lid, peg) =
        (block([0.0, 0.0, 2.0], [2.0, 1.0, 3.0]).with_colour(blue()), block([1.0, 1.0, -1.0], [2.0, 2.0, 1.0]));
    let fragments = Fragments::of([&cube, &lid, &peg], &Options::new()).unwrap();
    let colours = fragments.cells().iter().map(|cell| (cell.parts(), mesh(cell.solid()).uniform_colour()));
    let expected = [(&[0][..], Some(red())), (&[0, 2], Some(red())), (&[1], Some(blue()))];
    assert_eq!(colours.take(3).collect::<Vec<_>>(), expected);
    assert_eq!(area_of(fragments.cells()[3].solid(), Some(red())), 1.0);

    let map = DAffine3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    let parts =
        [(cube, 1.0), (lid, 2.0), (peg, 3.0)].map(|(part, number)| marked(&part, number).transformed(&map).unwrap());
    let fragments = Fragments::of(&parts, &Options::new()).unwrap();
    for (fragments, within) in
        [(fragments.meshed_for(MeshFormat::Glb, &Options::new()).unwrap(), 1e-5), (fragments, 1e-12)]
    {
        assert_eq!(fragments.cells().iter().inspect(|cell| assert_marked(cell.solid(), map, within)).count(), 4);
    }
}

#[test]
fn attributes_can_be_ignored() {
    let (cube, tool) = (block([0.0; 3], [2.0; 3]), ball(1.0, [2.0; 3]));
    let result = marked(&cube, 1.0).difference(&tool, &Options::new().ignore_attributes(true)).unwrap();
    assert_eq!(mesh(&result), mesh(&(cube - tool).unwrap()));
}

#[test]
fn mending_keeps_attributes() {
    let cube = marked(&block([0.0; 3], [1.0; 3]), 1.0);
    let mut inside_out = mesh(&cube).clone();
    inside_out.flip();
    let mut faulty = mesh(&cube).subset(&[0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    faulty.append(&inside_out.subset(&[11]));
    for given in [inside_out, faulty] {
        let mended = Solid::from_mesh(&given, &Options::new()).unwrap();
        crate::assert_valid(&mended, 1.0);
        assert_marked(&mended, DAffine3::IDENTITY, 0.0);
    }
    let open = mesh(&cube.with_colour(red())).subset(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert_eq!(area_of(&Solid::from_mesh(&open, &Options::new().fill_holes(true)).unwrap(), Some(red())), 6.0);
}

/// Two by two pixels: red and green above blue and white.
fn quarters() -> Texture {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&[255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255]).unwrap();
    Texture::from_bytes(bytes).unwrap()
}

fn textured(solid: &Solid) -> Solid {
    let material = Material::new().with_name("tiles").with_colour(Colour::new(1.0, 1.0, 1.0)).with_texture(quarters());
    let painted = mesh(solid).clone().painted(material.with_roughness(0.5)).into();
    with_vertex_values(&painted, Semantic::TexCoord, |at| [at.x / 2.0, at.y / 2.0])
}

/// A cube with a corner cut away. It has every kind of attribute, and seams and gaps in each.
fn sample() -> Solid {
    let tool = marked(&block([1.5; 3], [3.0; 3]), 2.0);
    let tool = with_vertex_values(&tool, Semantic::Colour, |at| [at.x / 3.0, 0.2, 0.4]);
    (textured(&marked(&block([0.0; 3], [2.0; 3]), 1.0)) - tool).unwrap()
}

fn through_file(solid: &Solid, name: &str, options: &Options) -> (Solid, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    solid.write(folder.path().join(name), options).unwrap();
    let files = folder.path().read_dir().unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let mut files: Vec<String> = files.collect();
    files.sort();
    let copy = Solid::read(folder.path().join(name), options).unwrap();
    assert_eq!((copy.warnings(), mesh(&copy).positions().len()), (&[][..], mesh(solid).positions().len()));
    (copy, files)
}

#[test]
fn obj_keeps_materials_textures_and_corner_values() {
    let part = (textured(&with_facet_normals(&block([0.0; 3], [2.0; 3]))) - ball(1.0, [2.0; 3])).unwrap();
    let (copy, files) = through_file(&part, "my part.obj", &Options::new());
    assert_eq!(files, ["my part-texture1.png", "my part.mtl", "my part.obj"]);
    assert_eq!(attributes(&copy), attributes(&part));
    assert_eq!(through_file(&part.without_attributes(), "bare.obj", &Options::new()).1, ["bare.obj"]);
}

#[test]
fn ply_keeps_seams_without_splitting_vertices() {
    for encoding in [Encoding::Binary, Encoding::Text] {
        let (part, options) = (sample(), Options::new().encoding(encoding));
        let (copy, files) = through_file(&part, "part.ply", &options);
        assert_eq!(files, ["part-texture1.png", "part.ply"]);
        assert_marked(&copy, DAffine3::IDENTITY, 1e-15);
        assert_eq!(attributes(&copy).tex_coords(), attributes(&part).tex_coords());
        for triangle in 0..mesh(&part).triangles().len() {
            let look = |solid| {
                let texture = attributes(solid).material(triangle).and_then(Material::texture);
                (attributes(solid).corner_colours(triangle).unwrap().map(Colour::to_bytes), texture)
            };
            assert_eq!(look(&copy), look(&part));
        }
    }
}

#[test]
fn the_colours_of_a_brep_reach_the_mesh_formats() {
    let mut body = Solid::cuboid([2.0; 3]).unwrap().with_colour(red()).as_brep().unwrap().clone();
    body.face_labels_mut().take(1).for_each(|label| *label = label.with_colour(blue()));
    let cube = Solid::from(body).tessellated(&Options::new()).unwrap();
    for name in ["cube.obj", "cube.ply", "cube.off"] {
        let (copy, _) = through_file(&cube, name, &Options::new());
        assert_eq!([area_of(&copy, Some(red())), area_of(&copy, Some(blue()))], [20.0, 4.0], "{name}");
    }
}

#[test]
fn a_format_warns_of_what_it_leaves_out() {
    let warnings = |solid: &Solid, format| solid.meshed_for(format, &Options::new()).unwrap().warnings().join("\n");
    let formats =
        [MeshFormat::Stl, MeshFormat::Off, MeshFormat::Obj, MeshFormat::Ply, MeshFormat::ThreeMf, MeshFormat::Glb];
    let expected = [
        "STL has no room for colours, material names, roughness, textures, normals, texture coordinates and the property `at`: left out",
        "OFF has no room for material names, roughness, textures, the jumps between colours at a vertex, normals, texture coordinates and the property `at`: left out",
        "OBJ has no room for the jumps between colours at a vertex and the property `at`: left out",
        "PLY has no room for material names and roughness: left out",
        "3MF has no room for roughness, normals and the property `at`: left out",
        "",
    ];
    assert_eq!(formats.map(|format| warnings(&sample(), format)), expected);
    assert_eq!(warnings(&sample().without_attributes(), MeshFormat::Stl), "");
}

#[test]
fn version_2_of_the_native_format_keeps_attributes_and_rounding() {
    let options = Options::new();
    let through = |solid: &Solid| {
        Solid::from_bytes(&solid.to_bytes(Format::Native, &options).unwrap(), Format::Native, &options).unwrap()
    };
    assert_eq!(mesh(&through(&sample())), mesh(&sample()));
    let stored = Solid::from_bytes(MESH_V2, Format::Native, &options).unwrap();
    assert_marked(&stored, DAffine3::IDENTITY, 1e-15);
    assert_eq!(attributes(&stored).materials(), attributes(&sample()).materials());

    // Taken as given, these would leave a film across the hole.
    let turned = |solid: Solid| through(&solid.rotated([1.0, 2.0, 3.0], 0.7).unwrap());
    let (cube, bore) = (turned(block([0.0; 3], [3.0; 3])), turned(block([1.0, 1.0, 0.0], [2.0, 2.0, 3.0])));
    crate::assert_near((cube - bore).unwrap().area(), 64.0);
    assert_eq!(block([0.0; 3], [1.0; 3]).to_bytes(Format::Native, &options).unwrap()[8], 1);
}

#[test]
fn a_picture_shows_textures_the_right_way_up_and_the_colours_of_breps() {
    let lit = |solid: &Solid, [x, y]: [usize; 2]| {
        let picture = solid.render(&View::new().size(100, 100).eye(DVec3::Z), &Options::new()).unwrap();
        picture.pixels()[100 * y + x].map(|part| u8::from(part > 100))
    };
    let cube = textured(&block([0.0; 3], [2.0; 3]));
    assert_eq!(
        [[25, 25], [75, 25], [25, 75], [75, 75]].map(|at| lit(&cube, at)),
        [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1; 3]]
    );
    assert_eq!(lit(&Solid::sphere(1.0).unwrap().with_colour(blue()), [50, 50]), [0, 0, 1]);
}
