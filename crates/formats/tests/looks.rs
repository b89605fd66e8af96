//! Colours, materials and shading come through every format that can hold them, and what cannot is named.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use common::meshes::{import, model_of};
use common::*;
use doodlebone_creature::*;
use doodlebone_formats::{Parcel, read_model};
use doodlebone_geometry::{Bounds, Surface, Vec3};
use doodlebone_motion::MotionKind;
use doodlebone_paint::{Batch, Channel, Colour, Material, Picture, Texture};
use serde_json::{Value, json};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn png(shade: u8) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    doodlebone_formats::write_frames(
        &[Picture::from_fn(2, 2, |_, _| [shade, 0, 0, 255])],
        1.0,
        &folder.path().join("a.png"),
    )
    .unwrap();
    std::fs::read(folder.path().join("a.png")).unwrap()
}

/// Reads the first of some files.
fn read(files: &[(&str, &[u8])]) -> Result<Model, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    read_model(&folder.path().join(files[0].0)).map_err(|error| error.to_string())
}

/// What is read from an export, and what the export said.
fn round_trip(document: &Document, name: &str, engine: Option<Engine>) -> (Model, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let parcel = Parcel::new(document, Some(Delivery { engine, ..Delivery::default() }), &path).unwrap();
    parcel.write().unwrap();
    (read_model(&path).unwrap(), parcel.notes)
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[track_caller]
fn assert_near(value: &Value, wanted: f64) {
    assert!(value.as_f64().is_some_and(|own| (own - wanted).abs() < 2e-3), "{value} is not {wanted}");
}

fn opened(model: Model) -> Document {
    import(model).apply(&Document::default()).unwrap().document
}

/// Three balls. The first two share a material with everything; the third has a plain one.
fn dressed_balls() -> Model {
    let mut model = model_of(&[0.0, 1.5, 3.0].map(|x| Surface::ball(Vec3::x() * x, 1.0)));
    model.textures = [10, 20, 30].map(|shade| Arc::new(Texture::new(png(shade), json!({})).unwrap())).into();
    let finish = json!({"baseColorFactor": [1, 1, 1, 0.3], "baseColorTexture": {"index": 0}, "roughnessFactor": 0.4, "metallicFactor": 0.6});
    let glass = json!({"name": "Glass", "pbrMetallicRoughness": finish, "alphaMode": "BLEND", "normalTexture": {"index": 1},
        "emissiveTexture": {"index": 2}, "emissiveFactor": [1, 1, 1]});
    (model.materials, model.morphs) =
        (vec![Material(glass), Material::plain("Wood", [0.5, 0.25, 0.125])], vec![("Swell".into(), 0.25)]);
    for (mesh, material) in model.meshes.iter_mut().zip([0, 0, 1]) {
        let uvs = |scale: f64| {
            mesh.positions.iter().flat_map(|own| [own.x, own.y].map(|value| (value * scale) as f32)).collect()
        };
        let (first, second) = (uvs(1.0), uvs(0.5));
        mesh.material = Some(material);
        mesh.channels.set(Channel::Uv(0), first);
        mesh.channels.set(Channel::Uv(1), second);
        mesh.channels.set(Channel::Colour(0), [0.2, 0.2, 0.2, 1.0].repeat(mesh.positions.len()));
    }
    let count = model.meshes[2].positions.len();
    model.meshes[2].channels.set(Channel::MorphShift(0), [0.0, 0.5, 0.0].repeat(count));
    model
}

#[test]
fn materials_colours_and_uvs_come_back_from_fbx_and_obj() {
    let before = dressed_balls();
    let document = opened(before.clone());
    for (name, sets) in [("balls.fbx", 2), ("my balls.obj", 1)] {
        let (after, notes) = round_trip(&document, name, None);
        assert_eq!(
            (after.materials.len(), notes.len(), &after.warnings[..]),
            (2, 2 * (2 - sets), &[][..]),
            "{name}: {notes:?}"
        );
        let [glass, wood] =
            ["Glass", "Wood"].map(|name| &after.materials.iter().find(|own| own.0["name"] == name).unwrap().0);
        let finish = &glass["pbrMetallicRoughness"];
        for (value, wanted) in
            [(&finish["baseColorFactor"][3], 0.3), (&finish["roughnessFactor"], 0.4), (&finish["metallicFactor"], 0.6)]
        {
            assert_near(value, wanted);
        }
        assert_near(&wood["pbrMetallicRoughness"]["baseColorFactor"][1], 0.25);
        for (texture, own) in [&finish["baseColorTexture"], &glass["normalTexture"], &glass["emissiveTexture"]]
            .into_iter()
            .zip(&before.textures)
        {
            assert_eq!(after.textures[texture["index"].as_u64().unwrap() as usize].bytes, own.bytes, "{name}");
        }
        for mesh in &after.meshes {
            assert_near(&mesh.channels.get(Channel::Colour(0)).unwrap()[0].into(), 0.2);
            // An OBJ has the wooden ball where its morph target puts it.
            let lift = if name.ends_with("obj") && mesh.material == Some(1) { 0.125 } else { 0.0 };
            for set in 0..sets {
                assert_near(
                    &mesh.channels.get(Channel::Uv(set as u8)).unwrap()[1].into(),
                    (mesh.positions[0].y - lift) / (1 + set) as f64,
                );
            }
        }
    }
}

#[test]
fn morph_targets_and_blinks_come_back_from_fbx() {
    let after = round_trip(&opened(dressed_balls()), "balls.fbx", None).0;
    assert_eq!(after.morphs, [("Swell".into(), 0.25)]);
    let rises = after.meshes.iter().map(|mesh| mesh.channels.get(Channel::MorphShift(0)).unwrap()[1]);
    assert_eq!(rises.collect::<Vec<_>>(), [0.0, 0.5]);

    let dog = apply(&built([Doodle::new(Some(doodles::dog())).into()]), SetMotion::new(MotionKind::Die));
    let after = round_trip(&dog, "dog.fbx", None).0;
    let lids = &after.rig.unwrap().clips[0].morphs;
    assert!(after.morphs[0].0 == "Blink" && lids[0] == [0.0] && lids[lids.len() - 1] == [1.0]);
}

#[test]
fn roblox_gets_a_mesh_for_each_material() {
    let document = opened(dressed_balls());
    let delivery = Delivery { engine: Some(Engine::Roblox), ..Delivery::default() };
    let parcel = Parcel::new(&document, Some(delivery), Path::new("balls.fbx")).unwrap();
    let scene = ufbx::load_memory(&parcel.files[0].1, Default::default()).unwrap();
    let meshes: Vec<_> =
        scene.meshes.iter().map(|mesh| (mesh.materials.len(), mesh.num_vertices, mesh.skin_deformers.len())).collect();
    let ball = Surface::ball(Vec3::zeros(), 1.0).positions.len();
    assert_eq!(meshes, [(1, 2 * ball, 1), (1, ball, 1)]);
}

#[test]
fn what_a_format_cannot_hold_is_named() {
    let mut model = dressed_balls();
    model.materials[0].0["occlusionTexture"] = json!({"index": 1});
    model.materials[1].0["extensions"] = json!({"KHR_materials_sheen": {}});
    let document = opened(model);
    let said = |name: &str| round_trip(&document, name, None).1.join(" ");
    assert!(
        ["a.fbx", "a.obj"]
            .map(said)
            .iter()
            .all(|own| own.contains("occlusion maps") && own.contains("KHR_materials_sheen"))
    );
    assert_eq!(said("a.glb"), "");
}

#[test]
fn a_painted_creature_goes_into_an_obj_with_its_paint_and_is_still_a_solid() {
    let dog = built([Doodle::new(Some(doodles::dog())).into()]);
    let after = round_trip(&dog, "dog.obj", None).0;
    assert!(after.textures.len() == 1 && after.meshes[0].channels.get(Channel::Uv(0)).is_some());
    let again = built([import(after)]);
    assert_sound(&again.parts[0]);
    let eye = dog.parts[0].skeleton.eyes()[0].centre;
    assert!(colour_seen(&again, [eye.x, eye.y], 1.0).distance(colour_seen(&dog, [eye.x, eye.y], 1.0)) < 40);
    assert_eq!(
        Parcel::new(&dog, Some(Delivery { engine: Some(Engine::Print), ..Delivery::default() }), Path::new("a.obj"))
            .unwrap()
            .files
            .len(),
        1
    );
}

#[test]
fn an_mtl_keeps_its_options_and_names_the_maps_that_it_loses() {
    let obj = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n";
    let mtl = "newmtl a\nTr 0.25\nmap_Kd -s 2 4 1 -o 0.5 0.25 0 -clamp on a b.png\nmap_Bump -imfchan l -bm 0.5 c.png\nmap_Ks c.png\n";
    let model = read(&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes()), ("a b.png", &png(1)), ("c.png", &png(2))])
        .unwrap();
    let (own, finish) = (&model.materials[0].0, &model.materials[0].0["pbrMetallicRoughness"]);
    assert_eq!(
        finish["baseColorTexture"]["extensions"]["KHR_texture_transform"],
        json!({"scale": [2.0, 4.0], "offset": [0.5, -3.25]})
    );
    assert!(
        !model.textures[0].repeats() && own["normalTexture"]["scale"] == 0.5 && finish["baseColorFactor"][3] == 0.75
    );
    assert_eq!(model.warnings, ["the material \"a\" keeps its maps of gloss only if it is exported as an OBJ"]);
}

#[test]
fn faces_keep_their_colours_and_those_that_share_no_vertex_are_flat() {
    let ply = |count: usize, body: &str| {
        let colour = "property uchar red\nproperty uchar green\nproperty uchar blue";
        let head = "property float x\nproperty float y\nproperty float z\nelement face 2\nproperty list uchar int vertex_indices";
        format!("ply\nformat ascii 1.0\nelement vertex {count}\n{head}\n{colour}\nend_header\n{body}")
    };
    let joined = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 1 2 255 0 0\n3 0 3 1 0 0 255\n";
    let apart = "0 0 0\n1 0 0\n0 1 0\n0 0 0\n0 0 1\n1 0 0\n3 0 1 2 255 0 0\n3 3 4 5 0 0 255\n";
    for (count, body) in [(4, joined), (6, apart)] {
        for (name, text) in [("a.ply", ply(count, body)), ("a.off", format!("OFF\n{count} 2 0\n{body}"))] {
            let mesh = read(&[(name, text.as_bytes())]).unwrap().meshes.remove(0);
            let colours = mesh.channels.get(Channel::Colour(0)).unwrap().as_chunks::<4>().0;
            assert_eq!(
                [0, 1].map(|face| colours[mesh.triangles[face][2] as usize]),
                [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]
            );
            assert_eq!(mesh.is_faceted, count == 6, "{name}");
        }
    }
}

#[test]
fn flat_normals_stay_flat_through_a_t_pose() {
    let mut model = model_of(&[meshes::soup(&bodies::person(45.0, 0.11).skin())]);
    let mesh = &mut model.meshes[0];
    let mut normals = vec![[0.0; 3]; mesh.positions.len()];
    let normal = |[a, b, c]: [Vec3; 3]| (b - a).cross(&(c - a)).normalize();
    for triangle in &mesh.triangles {
        triangle.iter().for_each(|&corner| {
            normals[corner as usize] = normal(triangle.map(|own| mesh.positions[own as usize])).cast().into()
        });
    }
    mesh.channels.set(Channel::Normal, normals.concat());
    let delivery = Delivery { engine: Some(Engine::Unity), ..Delivery::default() };
    let part = opened(model).delivered(&delivery, 1.0, &mut Vec::new()).unwrap().parts.remove(0);
    let batch = Batch::all(&part.surface, part.look.as_deref(), None, |_| false).remove(0);
    let (positions, normals) = (batch.positions(&part.surface), batch.normals(&part.surface.normals()).unwrap());
    let of_hands = batch.triangles.iter().filter(|own| positions[own[0] as usize].x.abs() > 0.7);
    let leans: Vec<f64> =
        of_hands.map(|own| normal(own.map(|at| positions[at as usize])).angle(&normals[own[0] as usize])).collect();
    assert!(leans.len() > 20 && leans.iter().sum::<f64>() < 0.02 * leans.len() as f64, "{leans:?}");
}

#[test]
fn a_vox_is_placed_coloured_and_closed() {
    let model = read_model(&fixture("arch.vox")).unwrap();
    let (bounds, part) = (
        Bounds::of(model.meshes[0].positions.iter().copied()).unwrap(),
        built([import(model.clone())]).parts.remove(0),
    );
    assert!((bounds.extent() - Vec3::new(0.4, 0.3, 0.1)).norm() < 1e-9 && bounds.min.y == 0.0, "{bounds:?}");
    assert!((part.surface.volume() - 8e-3).abs() < 1e-9 && model.meshes[0].is_faceted);
    let document = Document { parts: vec![part], ..Document::default() };
    assert_eq!(
        [[-0.15, 0.05], [0.05, 0.25]].map(|point| colour_seen(&document, point, 1.0)),
        [Colour([255, 0, 0]), Colour([0, 0, 255])]
    );
    assert_eq!(model.warnings, ["its hidden models were left out"]);

    let bytes = std::fs::read(fixture("arch.vox")).unwrap();
    let with = |from: &[u8], to: &[u8]| {
        let at = bytes.windows(from.len()).position(|own| own == from).unwrap();
        [&bytes[..at], to, &bytes[at + from.len()..]].concat()
    };
    let looped = with(&[3, 0, 0, 0, 2, 0, 0, 0, 4], &[3, 0, 0, 0, 0, 0, 0, 0, 4]);
    for (bytes, cause) in
        [(bytes[..100].to_vec(), "cut short"), (with(b"52", b"15"), "none of the 48"), (looped, "inside itself")]
    {
        assert!(read(&[("a.vox", &bytes)]).unwrap_err().contains(cause), "{cause}");
    }
}

#[test]
fn a_zip_gives_its_likeliest_model_or_the_one_that_is_named_and_nothing_from_outside() {
    let first = read_model(&fixture("house.zip")).unwrap();
    assert!(
        first.materials.len() == 2 && first.warnings[0].contains("\"house.zip/wedge.stl\""),
        "{:?}",
        first.warnings
    );
    assert_eq!(read_model(&fixture("house.zip/wedge.stl")).unwrap(), read_model(&fixture("wedge.stl")).unwrap());
    assert!(read_model(&fixture("house.zip/shed.obj")).unwrap_err().to_string().contains("source/House.OBJ"));

    let obj = b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\n";
    let inner = zipped(&[("a.obj", obj), ("a.mtl", b"newmtl a\nmap_Kd C:\\mine\\Skin.png\nnorm ../../outside.png\n")]);
    let outer = zipped(&[("source/inner.zip", &inner), ("textures/skin.png", &png(1)), ("__MACOSX/._a.obj", b"junk")]);
    let model = read(&[("a.zip", &outer), ("outside.png", &png(2))]).unwrap();
    assert!(
        model.textures.len() == 1 && model.warnings.len() == 1 && model.warnings[0].contains("outside.png"),
        "{:?}",
        model.warnings
    );
    for (bytes, cause) in [
        (zipped(&[("a.txt", b"hello")]), "holds no glTF"),
        (outer[..outer.len() / 2].to_vec(), "cannot be read as a zip"),
    ] {
        assert!(read(&[("a.zip", &bytes)]).unwrap_err().contains(cause), "{cause}");
    }
}

#[test]
fn a_vrm_opens_with_a_warning_and_a_file_of_clips_alone_says_what_it_is() {
    let walking = apply(&body(), SetMotion::new(MotionKind::Walk));
    let mut json: Value =
        serde_json::from_slice(&doodlebone_formats::encode(&walking, Path::new("a.gltf")).unwrap()).unwrap();
    (json["extensionsUsed"], json["extensionsRequired"]) = (json!(["VRMC_vrm"]), json!(["VRMC_vrm"]));
    let model = read(&[("a.vrm", json.to_string().as_bytes())]).unwrap();
    assert!(model.rig.is_some() && model.warnings[0].contains("not written back"));
    json["nodes"].as_array_mut().unwrap().iter_mut().for_each(|node| _ = node.as_object_mut().unwrap().remove("mesh"));
    assert!(read(&[("a.gltf", json.to_string().as_bytes())]).unwrap_err().contains("--clips"));
}
