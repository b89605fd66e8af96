//! Recipes and saved creatures, good and bad.

use std::io::Read;
use std::path::{Path, PathBuf};

use doodlebone_creature::Document;
use doodlebone_formats::{Recipe, read, read_model, read_picture, read_tags, write};
use doodlebone_geometry::Vec3;
use doodlebone_paint::Colour;
use doodlebone_rig::Skinning;
use serde_json::{Value, json};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn read_bytes(name: &str, bytes: &[u8]) -> Result<Document, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    read(&folder.path().join(name)).map(|(document, _)| document).map_err(|error| error.to_string())
}

#[test]
fn a_saved_creature_reopens_exactly() {
    for recipe in ["version-1.json", "version-2.json", "version-3.json"] {
        let (document, folder) = (read(&fixture(recipe)).unwrap().0, tempfile::tempdir().unwrap());
        let file = folder.path().join("a é.DOODLEBONE");
        write(&document, &file).unwrap();
        assert!(read(&file).unwrap().0 == document, "{recipe}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_version_3_file_opens_whole_and_can_be_drawn_on() {
    use doodlebone_motion::Role;
    let document = read(&fixture("version-3.doodlebone")).unwrap().0;
    let drawing = document.parts[0].drawing().unwrap();
    assert_eq!((drawing.strokes.len(), drawing.strokes[3].width), (4, 1.5));
    let tail = doodlebone_creature::PenStroke::new(vec![[-0.59, 0.08].into(), [-0.95, 0.4].into()]);
    let with_tail = doodlebone_creature::Edit::from(tail).apply(&document).unwrap().document;
    for (part, tails) in [(&document.parts[0], 0), (&with_tail.parts[0], 1)] {
        assert_eq!(part.chosen_kind().unwrap().name(), "four_legs");
        assert_eq!([Role::Leg, Role::Head, Role::Tail].map(|role| part.plan().with_role(role).count()), [3, 1, tails]);
    }
}

#[test]
fn a_version_2_file_opens_whole() {
    let document = read(&fixture("version-2.doodlebone")).unwrap().0;
    let [house, body] = &document.parts[..] else { panic!("two parts were saved") };
    assert!(house.look.as_ref().is_some_and(|look| !look.materials.is_empty()));
    let (mitten, splines) = &body.splines.weights[0];
    let mitten = &body.skeleton.bones()[body.skeleton.bone_index(*mitten).unwrap()];
    assert!(mitten.name == "Mitten" && mitten.traits.is_frozen && splines[0].anchors[0].value == 0.8);
    assert_eq!(body.splines.colours.as_ref().unwrap().curves[0].1, Colour([0, 0, 200]));
    assert!(body.skeleton.joints().iter().any(|joint| joint.handle.y < 0.0));
    let graft = body.graft.as_ref().unwrap();
    assert!(graft.tags.places.len() == 14 && graft.choices["left_arm"] == "Person" && graft.matching.erased.len() == 1);
    assert_eq!((document.delivery.engine.unwrap().name(), document.delivery.height), ("unity", Some(1.8)));
}

#[test]
fn a_version_1_file_opens_whole() {
    let document = read(&fixture("version-1.doodlebone")).unwrap().0;
    let [body, tail] = &document.parts[..] else { panic!("two parts were saved") };
    assert_eq!(
        (body.name.as_str(), tail.colour, document.skinning),
        ("bödy \"1\"", Colour([10, 20, 30]), Skinning::Linear)
    );
    assert_eq!(tail.colour_at(tail.surface.cast(Vec3::new(1.4, 0.6, 1.0), -Vec3::z()).unwrap().0), Colour([200, 0, 0]));
    assert_eq!(
        document.clips.iter().map(|clip| (clip.name.as_str(), clip.seconds)).collect::<Vec<_>>(),
        [("wag", 2.0), ("walk", 0.55)]
    );
    assert!(tail.acting.tracks["wag"].keys[0].phase == 0.25 && tail.acting.tracks["walk"].layers.len() == 1);
    assert!(tail.acting.casting.facing == Some(-Vec3::z()) && !tail.acting.casting.roles.is_empty());
    assert!(
        document.easel.strokes.len() == 1
            && document.easel.holes.len() == 1
            && document.easel.poster.is_some_and(|poster| poster.is_for_tracing)
    );
    assert!(body.surface.check_solid().is_ok() && body.pose.is_rest() && tail.pose.pins.len() == 1);
    assert!(tail.pose.joints(&tail.skeleton).iter().any(|joint| (joint - Vec3::new(1.1, 0.8, 0.1)).norm() < 0.01));
}

#[test]
fn a_damaged_save_is_refused_with_its_cause() {
    let packed = std::fs::read(fixture("version-1.doodlebone")).unwrap();
    let refusal = |bytes: &[u8]| read_bytes("x.doodlebone", bytes).unwrap_err();
    assert!(refusal(&packed[..packed.len() / 2]).contains("damaged"));
    assert!(refusal(b"").contains("not a saved creature"));
    let mut text = String::new();
    flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut text).unwrap();
    for (pointer, value, cause) in [
        ("/version", json!(9999), "newer Doodlebone"),
        ("/document/parts/1/surface/triangles/0/0", json!(1_000_000), "\"tail\", a triangle names a vertex"),
        ("/document/parts/0/skeleton/bones/0/head", json!(50), "do not form a tree"),
        ("/document/parts/0/weights/ends/0", json!(1_000_000), "do not match its vertices"),
        ("/document/parts/0/weights/influences/0/1", json!(7), "sum to 1"),
        ("/document/parts/0/pose/root/rotation/3", json!(0), "not valid"),
        ("/document/parts/1/paint/faces/0/0", json!(9999), "paint does not fit"),
        ("/document/parts/1/paint/charts/0/width", json!(0), "do not fill its rows"),
        ("/document/parts/1/acting/tracks/walk/layers/0/frames", json!([]), "not valid"),
        ("/document/clips/0/seconds", json!(0), "the clip \"wag\""),
        ("/document/parts/1/id", json!(0), "shares its id"),
        ("/document/parts/1/colour", json!("red"), "parts[1].colour"),
    ] {
        let mut json: Value = serde_json::from_str(&text).unwrap();
        *json.pointer_mut(pointer).unwrap() = value;
        let message = refusal(json.to_string().as_bytes());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_bad_recipe_names_the_step_and_the_cause() {
    let good = r#"{"op": "sketch", "name": "a", "stroke": [[0, 0]], "detail": 0.1}"#;
    for (step, cause) in [
        (r#"{"op": "skech"}"#, "step 2: there is no step \"skech\"; did you mean `sketch`?"),
        (r#"{"op": "sketch", "stoke": []}"#, "step 2 (sketch): unknown field `stoke`; did you mean `stroke`?"),
        (r#"{"op": "sketch"}"#, "step 2 (sketch): missing field `stroke`"),
        (r#"{"op": "sketch", "stroke": [[0, 0], [1, "x"]]}"#, "step 2 (sketch): stroke[1][1]: invalid type"),
        (r#"{"op": "sketch", "stroke": [[0, 0, 0]]}"#, "step 2 (sketch): stroke[0]: wrong number of coordinates"),
        (r#"{"op": "sketch", "stroke": [[1e999, 0]]}"#, "step 2: number out of range"),
        (r#"{"op": "sketch", "stroke": []}"#, "step 2 (sketch): the stroke has no points"),
        (r#"{"op": "reskin", "part": "b"}"#, "step 2 (reskin): there is no part named \"b\"; the parts are [\"a\"]"),
        (r#"{"op": "pose", "part": "a", "joint": 3, "to": [0, 0, 0]}"#, "joint: expected a name or a point"),
        (r#"{"op": "pose", "part": "a", "joint": "Knee", "to": [0, 0, 0]}"#, "no bone or joint named \"Knee\""),
        ("7", "step 2: invalid type"),
        ("{\n\n,", "line 3"),
    ] {
        let message = read_bytes("x.json", format!(r#"{{"steps": [{good}, {step}]}}"#).as_bytes()).unwrap_err();
        assert!(message.contains("x.json") && message.contains(cause), "{message}");
    }
    let too_long = format!(r#"{{"steps": [{}]}}"#, vec![good; 10_001].join(","));
    assert!(read_bytes("x.json", too_long.as_bytes()).unwrap_err().contains("10,000 steps"));
}

#[test]
fn a_recipe_reads_the_same_however_an_editor_saved_it() {
    let text = std::fs::read_to_string(fixture("version-1.json")).unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    for bytes in [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
    ] {
        assert_eq!(Recipe::parse(&bytes).unwrap().steps, Recipe::parse(text.as_bytes()).unwrap().steps);
    }
    let latin_1: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    assert!(Recipe::parse(&latin_1).unwrap_err().to_string().contains("line 2 is not UTF-8"));
}

/// `FUZZ=100000` makes a long run of it.
#[test]
fn no_damage_to_a_file_makes_a_reader_panic() {
    const WORDS: [&str; 12] =
        ["-1", "0", "4294967295", "99999999999999999999", "1e999", "nan", "-0.0", "[]", "{}", "null", "\n", "\"\""];
    let (folder, rounds) =
        (tempfile::tempdir().unwrap(), std::env::var("FUZZ").map_or(60, |rounds| rounds.parse().unwrap()));
    let mut seeds: Vec<(&str, Vec<u8>)> = [
        "house.obj",
        "house.ply",
        "house.off",
        "wedge.stl",
        "wedge-draco.gltf",
        "post.fbx",
        "arch.vox",
        "house.zip",
        "knight.gltf",
    ]
    .map(|name| (name, std::fs::read(fixture(name)).unwrap()))
    .into();
    let post = read(&fixture("post.fbx")).unwrap().0;
    seeds.extend(
        ["post.glb", "post.gltf", "post.stl", "post.vrm"]
            .map(|name| (name, doodlebone_formats::encode(&post, name.replace("vrm", "glb").as_ref()).unwrap())),
    );
    let mut saved = Vec::new();
    flate2::read::GzDecoder::new(&doodlebone_formats::encode(&post, "a.doodlebone".as_ref()).unwrap()[..])
        .read_to_end(&mut saved)
        .unwrap();
    seeds.push(("post.doodlebone", saved));
    seeds
        .extend(["version-2.json", "house.mtl", "badge.svg"].map(|name| (name, std::fs::read(fixture(name)).unwrap())));
    seeds.push(("tags.json", br#"{"pelvis": [0, 1.5, 0], "left_knee": [0.25, 0.5, -1e-2]}"#.to_vec()));
    let is_refused = |name: &str, file: &Path| match name {
        "version-2.json" => Recipe::parse(&std::fs::read(file).unwrap()).is_err(),
        "tags.json" => read_tags(file).is_err(),
        "badge.svg" => read_picture(file).is_err(),
        // A damaged MTL costs a model only its materials.
        "house.mtl" => {
            let model = file.with_file_name("dressed.obj");
            std::fs::copy(fixture("house.obj"), &model).unwrap();
            read_model(&model).unwrap().materials.len() < 2
        }
        // What is let in must also be safe to export.
        _ => read(file).and_then(|(document, _)| doodlebone_formats::encode(&document, "out.glb".as_ref())).is_err(),
    };
    for (name, seed) in seeds {
        let (mut chance, file, mut refused) = (fastrand::Rng::with_seed(7), folder.path().join(name), 0);
        for round in 0..rounds {
            let mut bytes = seed.clone();
            for _ in 0..chance.usize(1..4) {
                let at = chance.usize(..bytes.len());
                let is_digit = |byte: &u8| byte.is_ascii_digit() || b".-".contains(byte);
                let number = at + bytes[at..].iter().position(is_digit).unwrap_or(0);
                let end = number + bytes[number..].iter().take_while(|byte| is_digit(byte)).count();
                match chance.u8(..8) {
                    0 => bytes.truncate(at + 1),
                    1 | 2 => bytes[at] = chance.u8(..),
                    3 | 4 => bytes[number] = b'0' + chance.u8(..10),
                    _ => _ = bytes.splice(number..end, WORDS[chance.usize(..WORDS.len())].bytes()),
                }
            }
            std::fs::write(&file, &bytes).unwrap();
            let outcome = std::panic::catch_unwind(|| is_refused(name, &file));
            refused += usize::from(outcome.unwrap_or_else(|_| panic!("{name}, round {round}")));
        }
        assert!(refused > 0, "{name} was never refused");
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (file, document) = (folder.path().join("mine.doodlebone"), read(&fixture("version-1.doodlebone")).unwrap().0);
    std::fs::write(&file, "old").unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&file, permissions).unwrap();
    assert!(write(&document, &file).unwrap_err().to_string().contains("read-only"));
    assert_eq!((std::fs::read(&file).unwrap(), folder.path().read_dir().unwrap().count()), (b"old".into(), 1));
}
