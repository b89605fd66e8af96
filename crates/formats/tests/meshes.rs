//! OBJ, STL, PLY and OFF, as people have them.

use doodlebone_creature::Model;
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_paint::{Channel, Colour, Picture};

const OBJ: &str = include_str!("fixtures/house.obj");
const MTL: &str = include_str!("fixtures/house.mtl");
const PLY: &str = include_str!("fixtures/house.ply");
const OFF: &str = include_str!("fixtures/house.off");
const STL: &str = include_str!("fixtures/wedge.stl");

/// Reads the first of some files.
fn read(files: &[(&str, &[u8])]) -> Result<Model, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    doodlebone_formats::read_model(&folder.path().join(files[0].0)).map_err(|error| error.to_string())
}

fn area_and_volume(model: &Model) -> [f64; 2] {
    let faces = || {
        model.meshes.iter().flat_map(|mesh| {
            mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.positions[corner as usize]))
        })
    };
    [
        faces().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum(),
        faces().map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum(),
    ]
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The house is an L-shaped block, so a fan over its floor would cover too much.
#[test]
fn polygons_read_alike_in_every_format_and_encoding() {
    for (name, text, expected) in [
        ("a é.OBJ", OBJ, [14.0, 3.0]),
        ("a.Ply", PLY, [14.0, 3.0]),
        ("a.off", OFF, [14.0, 3.0]),
        ("a.STL", STL, [1.5 + 0.75_f64.sqrt(), 1.0 / 6.0]),
    ] {
        let windows = text.replace('\n', "\r\n");
        for bytes in [
            text.into(),
            format!("\u{feff}{windows}").into_bytes(),
            utf16(&windows),
            text.replace('\n', "\r").into_bytes(),
        ] {
            let measured = area_and_volume(&read(&[(name, &bytes)]).unwrap());
            assert!((0..2).all(|at| (measured[at] - expected[at]).abs() < 1e-9), "{name}: {measured:?}");
        }
    }
}

#[test]
fn binary_stl_and_ply_read_as_their_text_does() {
    let (wedge, house) = (read(&[("a.stl", STL.as_bytes())]).unwrap(), read(&[("a.ply", PLY.as_bytes())]).unwrap());
    let mut stl = [format!("{:80}", "solid, though it is binary").as_bytes(), &4_u32.to_le_bytes()].concat();
    for corners in
        (Surface { positions: wedge.meshes[0].positions.clone(), triangles: wedge.meshes[0].triangles.clone() }).faces()
    {
        stl.extend(
            [Vec3::zeros()]
                .iter()
                .chain(&corners)
                .flatten()
                .flat_map(|&value| (value as f32).to_le_bytes())
                .chain([0, 0]),
        );
    }
    assert_eq!(read(&[("a.stl", &stl)]).unwrap(), wedge);
    assert!(read(&[("a.stl", &stl[..200])]).unwrap_err().contains("ends after 2 of its 4 triangles"));

    let (header, body) = PLY.split_once("end_header\n").unwrap();
    let mut ply = format!("{}end_header\n", header.replace("ascii", "binary_big_endian")).into_bytes();
    for (row, line) in body.lines().enumerate() {
        for (column, word) in line.split(' ').enumerate() {
            match (row < 12, column) {
                (true, 0..3) => ply.extend(word.parse::<f32>().unwrap().to_be_bytes()),
                (true, _) | (_, 0) => ply.push(word.parse().unwrap()),
                _ => ply.extend(word.parse::<i32>().unwrap().to_be_bytes()),
            }
        }
    }
    assert_eq!(read(&[("a.ply", &ply)]).unwrap(), house);
    assert_eq!(house.meshes[0].channels.get(Channel::Colour(0)).unwrap()[..4], [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn materials_and_textures_survive_an_export_and_missing_ones_are_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("house.obj"), OBJ).unwrap();
    let notes = || {
        doodlebone_formats::read(&path("house.obj"))
            .unwrap()
            .1
            .into_iter()
            .flat_map(|step| step.notes)
            .collect::<Vec<_>>()
    };
    assert!(matches!(&notes()[..], [only] if only.contains("\"house.mtl\" is missing")));
    std::fs::write(path("HOUSE.MTL"), MTL).unwrap();
    assert!(matches!(&notes()[..], [only] if only.contains("roof tiles.png")));
    let halves = Picture::from_fn(8, 8, |_, y| if y < 4 { [0, 0, 255, 255] } else { [0, 255, 0, 255] });
    doodlebone_formats::write_frames(&[halves], 1.0, &path("roof tiles.png")).unwrap();
    assert!(notes().is_empty());

    let document = doodlebone_formats::read(&path("house.obj")).unwrap().0;
    for name in ["house.glb", "house.gltf", "house.doodlebone"] {
        doodlebone_formats::write(&document, &path(name)).unwrap();
        let part = doodlebone_formats::read(&path(name)).unwrap().0.parts.remove(0);
        let seen = |x, y, side: f64| {
            part.colour_at(part.surface.cast(Vec3::new(x, y, 5.0 * side), -Vec3::z() * side).unwrap().0)
        };
        assert_eq!(
            [seen(0.5, 1.6, 1.0), seen(0.5, 0.4, 1.0), seen(0.5, 0.4, -1.0)],
            [[0, 0, 255], [0, 255, 0], [255, 0, 0]].map(Colour)
        );
        let look = part.look.unwrap();
        assert_eq!(look.textures[0].bytes, std::fs::read(path("roof tiles.png")).unwrap());
        assert_eq!(look.patches.iter().map(|patch| patch.sources.len()).collect::<Vec<_>>(), [6, 12]);
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_cause() {
    for (name, text, cause) in [
        ("a.obj", " \n".into(), "the file is empty"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nl 1 2\n".into(), "no triangles"),
        ("a.obj", OBJ.replace("v 2 0 0", "v 2 zero 0"), "line 4: \"zero\" is not a number"),
        ("a.obj", OBJ.replace("v 2 0 0", "v 2 nan 0"), "line 4: a number is too large, or not finite"),
        ("a.obj", format!("{OBJ}f 1 2 99\n"), "names vertex 99, and there are 12"),
        ("a.obj", format!("{OBJ}f 1 2 -99\n"), "names nothing"),
        ("a.off", OFF.replace("12 8", "12 9"), "ends after 8 of its 9 faces"),
        ("a.off", OFF.replace("12 8", "12 4000000000"), "limit of 2 million triangles"),
        ("a.ply", PLY.replace("face 8", "face 9"), "in face 9 of 9: the file ends early"),
        ("a.ply", PLY.replace("vertex 12", "vertex 4000000000"), "limit of 2 million triangles"),
        ("a.ply", PLY.replace("4 0 1 7 6", "4 0 1 7 60"), "names vertex 60"),
        ("a.stl", STL[..STL.len() / 2].into(), "damaged"),
        ("a.fbx", OBJ.into(), "cannot be read as FBX"),
        ("a.glb", OBJ.into(), "neither GLB nor JSON"),
    ] {
        let message = read(&[(name, text.as_bytes())]).unwrap_err();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}
