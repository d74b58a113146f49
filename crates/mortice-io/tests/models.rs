//! Models of named, coloured and placed parts, through the formats that keep them.

use std::io::ErrorKind;

use glam::{DAffine3, DMat3, DVec3};
use mortice_io::{
    Attributes, Channel, Colour, Content, Encoding, Instance, Label, Material, Mesh, MeshFormat, MeshModel, Operation,
    Semantic, Texture, Wrap, read_mesh, read_model, write_model,
};

const FORMATS: [MeshFormat; 3] = [MeshFormat::ThreeMf, MeshFormat::Glb, MeshFormat::Gltf];

fn label(name: &str, colour: &str) -> Label {
    Label::new().with_name(name).with_colour(Colour::from_hex(colour))
}

fn brick() -> Content<Mesh> {
    Content::Shape(Mesh::cuboid(DVec3::ZERO, DVec3::new(1.5, 2.0, 4.0)))
}

fn group(members: impl Into<Vec<Instance>>) -> Content<Mesh> {
    Content::Combination(Operation::Union, members.into())
}

fn along(x: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::X * x)
}

fn instance(object: usize, map: DAffine3, label: Label) -> Instance {
    let mut instance = Instance::new(object, map);
    instance.label = label;
    instance
}

fn written(model: &MeshModel, format: MeshFormat) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_model(model, format, Encoding::Binary, &mut bytes).map(|()| bytes)
}

fn again(model: &MeshModel, format: MeshFormat) -> MeshModel {
    let read = read_model(&written(model, format).unwrap(), format).unwrap();
    assert_eq!(read.warnings, [""; 0]);
    read
}

/// Each placed shape's path of names, the colour that it shows, and its triangles in their place.
fn parts(model: &MeshModel) -> Vec<(String, Option<Colour>, Mesh)> {
    let mut stack: Vec<_> =
        model.items.iter().rev().map(|item| (item, String::new(), None, DAffine3::IDENTITY)).collect();
    let mut parts = Vec::new();
    while let Some((instance, path, colour, map)) = stack.pop() {
        let object = &model.objects[instance.object];
        let [own, its] = [&instance.label, &object.label].map(|label| label.name().unwrap_or_default());
        let (path, map) = (format!("{path}/{own}:{its}"), map * instance.map);
        let colour = instance.label.or(&object.label).colour().or(colour);
        match &object.content {
            Content::Shape(mesh) => parts.push((path, colour, mesh.transformed(&map))),
            Content::Combination(_, members) => {
                stack.extend(members.iter().rev().map(|member| (member, path.clone(), colour, map)));
            }
        }
    }
    parts
}

#[test]
fn a_tree_comes_back_with_its_names_colours_and_exact_placements() {
    let mut model = MeshModel::default();
    let bolt = model.add(label("bolt <M6> & \"nut\" 'é'", "#C08040"), brick());
    let glass = model.add(label("", "#0080FF80"), brick());
    let turn = DAffine3::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 1.0) * along(0.1);
    let pair = group([instance(bolt, turn, label("left", "")), Instance::new(glass, along(10.1))]);
    let pair = model.add(label("pair", ""), pair);
    let lone = model.add(Label::new(), group([Instance::new(pair, DAffine3::IDENTITY)]));
    let twins = [20.0, 40.0].map(|x| instance(pair, along(x) * turn, label("twin", "")));
    model.items = [&twins[..], &[Instance::new(lone, along(1e6 / 3.0))]].concat();
    for format in FORMATS {
        let read = again(&model, format);
        assert_eq!(parts(&read), parts(&model), "{format:?}");
        assert_eq!((read.objects.len(), &read.items), (4, &model.items), "{format:?}");
    }
}

#[test]
fn a_use_replaces_its_objects_colour_and_a_group_colours_what_has_none() {
    let mut model = MeshModel::default();
    let (red, bare) = (model.add(label("red", "#FF0000"), brick()), model.add(label("bare", ""), brick()));
    let pair =
        model.add(label("pair", "#00FF00"), group([Instance::new(red, along(0.0)), Instance::new(bare, along(2.0))]));
    let blue = || label("", "#0000FF");
    model.items = vec![
        Instance::new(pair, along(0.0)),
        instance(pair, along(4.0), blue()),
        instance(red, along(8.0), blue()),
        Instance::new(bare, along(10.0)),
    ];
    for format in FORMATS {
        let colours: Vec<_> = parts(&again(&model, format)).into_iter().map(|part| part.1).collect();
        assert_eq!(colours, ["#FF0000", "#00FF00", "#FF0000", "#0000FF", "#0000FF", ""].map(Colour::from_hex));
    }
}

#[test]
fn mirrors_and_shears_keep_their_places_and_their_outsides() {
    let mut model = MeshModel::default();
    let part = model.add(label("part", ""), brick());
    let mirror = DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0));
    let shear = DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::new(0.5, 1.0, 0.0), DVec3::Z));
    let all = model.add(
        Label::new(),
        group([along(0.0), along(4.0) * mirror, along(8.0) * shear].map(|map| Instance::new(part, map))),
    );
    model.items = [along(0.0), along(20.0) * mirror, along(40.0) * shear].map(|map| Instance::new(all, map)).into();
    for format in FORMATS {
        let read = parts(&again(&model, format));
        assert_eq!(read.len(), 9);
        for (read, original) in read.iter().zip(parts(&model)) {
            assert_eq!((&read.0, read.2.bounds()), (&original.0, original.2.bounds()), "{format:?}");
            assert!((read.2.volume() - 12.0).abs() < 1e-12, "{format:?}");
        }
    }
}

#[test]
fn mirrored_and_recoloured_uses_come_back_as_uses_of_one_object() {
    let mut model = MeshModel::default();
    let mirror = DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0));
    let part = model.add(label("part", "#FF0000"), brick());
    let pair = group([Instance::new(part, along(0.0)), instance(part, along(2.0) * mirror, label("", "#0000FF"))]);
    let pair = model.add(label("pair", ""), pair);
    model.items = [along(0.0), along(9.0) * mirror].map(|map| Instance::new(pair, map)).into();
    for format in FORMATS {
        let read = again(&model, format);
        assert_eq!((parts(&read), read.objects.len(), &read.items), (parts(&model), 2, &model.items), "{format:?}");
    }
}

/// A brick whose sides are bare, plain, of a named material, textured, tinted, and coloured at their corners.
fn decorated() -> Mesh {
    let image = Texture::from_bytes(&include_bytes!("../../../fixtures/models/image.png")[..]).unwrap();
    let print = Material::new().with_name("print").with_texture(image.with_wrap([Wrap::Clamp, Wrap::Mirror]));
    let [blue, gold] = ["#0000FF80", "#FFD700"].map(|hex| Colour::from_hex(hex).unwrap());
    let brass = Material::from(gold).with_name("<brass>").with_metallic(1.0).with_roughness(0.3);
    let materials = [blue.into(), brass, print.clone(), print.with_colour(gold)];
    let on = |sides: &'static [u32]| (0..12).map(move |at| sides.contains(&(at / 2)).then_some([0, 1, 2]));
    let channel = |width, values: &[f64], sides| Channel::indexed(width, values.to_vec(), on(sides)).unwrap();
    let wide: Vec<f64> = (0..27).map(f64::from).collect();
    let attributes =
        Attributes::new(12).with_materials(&materials, (0..12).map(|at| (2..10).contains(&at).then(|| at / 2 - 1)));
    let channels = [
        (Semantic::TexCoord, channel(2, &[0.0, 0.0, 1.5, 0.25, 0.5, 1.0], &[3, 4])),
        (Semantic::Colour, channel(4, &[1.0, 0.0, 0.0, 1.0, 0.2, 0.4, 0.6, 0.8, 0.0, 0.0, 0.0, 1.0], &[5])),
        (Semantic::Normal, channel(3, &DMat3::IDENTITY.to_cols_array(), &[0, 1, 5])),
        (Semantic::property("Stress"), channel(9, &wide, &[0, 2])),
    ];
    let attributes =
        channels.into_iter().fold(attributes.unwrap(), |all, (what, one)| all.with_channel(what, one).unwrap());
    Mesh::cuboid(DVec3::ZERO, DVec3::new(1.5, 2.0, 4.0)).with_attributes(attributes).unwrap()
}

fn through(mesh: Mesh, colour: &str, format: MeshFormat) -> (Option<Colour>, Mesh) {
    let mut model = MeshModel::default();
    let mirror = DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0));
    model.items = vec![Instance::new(model.add(label("", colour), Content::Shape(mesh)), mirror)];
    let object = again(&model, format).objects.remove(0);
    let Content::Shape(mesh) = object.content else { panic!("a shape became a group") };
    (object.label.colour(), mesh)
}

#[test]
fn gltf_keeps_every_attribute() {
    let (mesh, green) = (decorated(), Colour::from_hex("#00FF00").unwrap());
    for (colour, expected) in [("", mesh.clone()), ("#00FF00", mesh.clone().painted_where_bare(green))] {
        let (_, read) = through(mesh.clone(), colour, MeshFormat::Glb);
        assert!((0..12).all(|at| read.corners(at) == mesh.corners(at)));
        assert_eq!((read.positions().len(), read.attributes()), (8, expected.attributes()));
    }
}

#[test]
fn three_mf_keeps_colours_textures_and_the_names_of_materials() {
    let looks = |mesh: &Mesh| {
        let attributes = mesh.attributes().unwrap();
        let look = |at| {
            let material = attributes.material(at).cloned().unwrap_or_default();
            let coordinates = attributes.tex_coords().and_then(|channel| channel.corners(at)).map(|rows| rows.concat());
            let material = material.with_colour(None).with_metallic(0.0).with_roughness(1.0);
            (mesh.corners(at), attributes.corner_colours(at), coordinates, material)
        };
        (0..12).map(look).collect::<Vec<_>>()
    };
    let covered =
        decorated().attributes().unwrap().clone().with_materials(&[Material::new().with_name("PLA")], [Some(0); 12]);
    let loss = MeshFormat::ThreeMf.loss(&decorated().with_attributes(covered.unwrap()).unwrap());
    assert!(loss.unwrap().contains("material names under corner colours"));
    let brass =
        decorated().without_attributes().painted(decorated().attributes().unwrap().material(4).unwrap().clone());
    for (mesh, colour) in [(decorated(), ""), (decorated(), "#00FF00"), (brass, "#00FF00")] {
        let read = through(mesh.clone(), colour, MeshFormat::ThreeMf);
        assert_eq!((read.0, looks(&read.1)), (Colour::from_hex(colour), looks(&mesh)));
    }
}

#[test]
fn what_is_empty_is_left_out_and_what_xml_forbids_is_replaced() {
    let mut model = MeshModel::default();
    let nothing = model.add(label("nothing", "#123456"), Content::Shape(Mesh::default()));
    let hollow = model.add(label("hollow", ""), group([Instance::new(nothing, along(0.0))]));
    model.items.push(Instance::new(hollow, along(0.0)));
    assert!(FORMATS.iter().all(|&format| again(&model, format).objects.is_empty()));
    let part = model.add(label("a\u{1}\tb", ""), brick());
    model.items.push(Instance::new(part, along(0.0)));
    let names = FORMATS.map(|format| parts(&again(&model, format)).into_iter().map(|part| part.0).collect::<String>());
    assert_eq!(names, ["/:a\u{fffd}\tb", "/:a\u{1}\tb", "/:a\u{1}\tb"]);
}

#[test]
fn a_format_of_one_mesh_gets_every_placed_triangle() {
    let mut model = MeshModel::default();
    let part = model.add(Label::new(), brick());
    model.items = [0.0, 5.0].map(|x| Instance::new(part, along(x))).into();
    for format in [MeshFormat::Stl, MeshFormat::Obj, MeshFormat::Ply, MeshFormat::Off] {
        assert!(!format.keeps_parts());
        assert_eq!(read_mesh(&written(&model, format).unwrap(), format).unwrap().mesh.volume(), 24.0);
    }
    // Parts that touch keep their own vertices, so that each edge has two triangles.
    model.items[1].map = along(1.5);
    assert!(written(&model, MeshFormat::Off).unwrap().starts_with(b"OFF\n16 24"));
}

#[test]
fn a_model_that_no_file_can_hold_is_refused() {
    let refusal = |content: Content<Mesh>| {
        let mut model = MeshModel::default();
        model.add(Label::new(), brick());
        model.items = vec![Instance::new(model.add(Label::new(), content), along(0.0))];
        let error = written(&model, MeshFormat::ThreeMf).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        error.to_string()
    };
    assert!(refusal(group([Instance::new(1, along(0.0))])).contains("used before it is added"));
    assert!(refusal(group([Instance::new(0, along(f64::NAN))])).contains("not finite"));
    let cut = Content::Combination(Operation::Difference, vec![Instance::new(0, along(0.0)); 2]);
    assert!(refusal(cut).contains("only unions"));
}

#[test]
fn instances_cost_nothing_by_their_triangles_until_they_are_placed() {
    let (mut model, mut row) = (MeshModel::default(), Mesh::default());
    (0..1000)
        .for_each(|at| row.append(&Mesh::cuboid(DVec3::splat(2.0 * at as f64), DVec3::splat(2.0 * at as f64 + 1.0))));
    let row = model.add(Label::new(), Content::Shape(row));
    model.items = (0..6000).map(|at| Instance::new(row, along(2.0 * at as f64))).collect();
    for format in FORMATS {
        let read = again(&model, format);
        assert_eq!((read.objects.len(), read.items.len()), (1, 6000));
        assert!(read.into_file().unwrap_err().cause.contains("more than 100000000"));
    }
}
