//! What was not edited in an imported file comes back as it went in, and what cannot is named.
//!
//! The knight has x along its bones, under an armature in centimetres with z up. It has a skinned body, a sword and a
//! beard that hang from joints, a socket, and six weights on its chest.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use std::collections::HashMap;
use std::path::Path;

use common::*;
use doodlebone_creature::*;
use doodlebone_formats::{Parcel, read_model};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_motion::Role;
use doodlebone_paint::{Batch, Channel};
use fastrand::Rng;
use nalgebra::Matrix4;
use serde_json::{Value, json};

fn import(model: Model) -> Document {
    apply(&Document::default(), meshes::import(model))
}

fn knight() -> Value {
    serde_json::from_str(include_str!("fixtures/knight.gltf")).unwrap()
}

fn try_open(files: &[(&str, &[u8])]) -> Result<(Document, Vec<String>), String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let (document, steps) =
        doodlebone_formats::read(&folder.path().join(files[0].0)).map_err(|error| error.to_string())?;
    Ok((document, steps.into_iter().flat_map(|step| step.notes).collect()))
}

/// Saved and opened again, as a modder who stops for the night has it.
fn open(file: &Value) -> (Document, Vec<String>) {
    let (document, notes) = try_open(&[("knight.gltf", file.to_string().as_bytes())]).unwrap();
    let reopened = doodlebone_formats::decode(&doodlebone_formats::encode(&document, "a.doodlebone".as_ref()).unwrap());
    (reopened.unwrap(), notes)
}

fn exported(document: &Document, name: &str, engine: Option<Engine>) -> (Vec<u8>, Vec<String>) {
    let mut parcel = Parcel::new(document, Some(Delivery { engine, ..Delivery::default() }), name.as_ref()).unwrap();
    (parcel.files.remove(0).1, parcel.notes)
}

fn as_gltf(document: &Document, engine: Option<Engine>) -> (Value, Vec<String>) {
    let (bytes, notes) = exported(document, "a.gltf", engine);
    gltf::Gltf::from_slice(&bytes).unwrap();
    (serde_json::from_slice(&bytes).unwrap(), notes)
}

fn edited(document: &Document, op: &str, mut fields: Value) -> Result<Document, EditError> {
    fields["part"] = json!(document.parts[0].name);
    Ok(Edit::read(op, fields).unwrap().unwrap().apply(document)?.document)
}

fn list<'a>(file: &'a Value, name: &str) -> &'a [Value] {
    file[name].as_array().map_or(&[], Vec::as_slice)
}

fn names(file: &Value) -> Vec<&str> {
    list(file, "nodes").iter().map(|node| node["name"].as_str().unwrap_or_default()).collect()
}

fn number(file: &Value, name: &str) -> usize {
    names(file).iter().position(|own| *own == name).unwrap_or_else(|| panic!("{name} is gone"))
}

fn node<'a>(file: &'a Value, name: &str) -> &'a Value {
    &file["nodes"][number(file, name)]
}

fn push(file: &mut Value, list: &str, item: Value) -> usize {
    let items = file.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
    items.push(item);
    items.len() - 1
}

/// With every number as a file's single precision has it.
fn single(value: &Value) -> Value {
    match value {
        Value::Number(own) => json!(own.as_f64().unwrap() as f32),
        Value::Array(own) => own.iter().map(single).collect(),
        Value::Object(own) => own.iter().map(|(name, own)| (name.clone(), single(own))).collect(),
        _ => value.clone(),
    }
}

/// Where a reader of the file puts a node.
fn world(file: &Value, name: &str) -> Matrix4<f32> {
    let read = gltf::Gltf::from_slice(file.to_string().as_bytes()).unwrap();
    let parent = |child: &gltf::Node| read.nodes().find(|own| own.children().any(|own| own.index() == child.index()));
    let lineage = std::iter::successors(read.nodes().nth(number(file, name)), parent);
    lineage.fold(Matrix4::identity(), |below, own| Matrix4::from(own.transform().matrix()) * below)
}

/// Every vertex of every mesh, at each frame of the first clip.
fn played(model: &Model) -> Vec<Vec3> {
    let frames = &model.rig.as_ref().unwrap().clips[0].frames;
    let vertices = || model.meshes.iter().flat_map(|mesh| mesh.positions.iter().zip(mesh.weights.vertices()));
    let frame = frames.iter().find(|frame| (frame.0 - 0.5).abs() < 1e-3).unwrap();
    vertices()
        .map(|(at, weights)| weights.iter().map(|own| (frame.1[own.0.0 as usize] * at.push(1.0)).xyz() * own.1).sum())
        .collect()
}

fn model(name: &str, bytes: &[u8]) -> Model {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    read_model(&folder.path().join(name)).unwrap()
}

#[track_caller]
fn assert_plays_alike(a: &Model, b: &Model) {
    let (a, b) = (played(a), played(b));
    let gap = |from: &[Vec3], to: &[Vec3]| {
        from.iter().map(|own| to.iter().map(|other| (own - other).norm()).fold(f64::MAX, f64::min)).fold(0.0, f64::max)
    };
    assert!(gap(&a, &b).max(gap(&b, &a)) < 1e-4, "{}", gap(&a, &b));
}

#[test]
fn nodes_meshes_skins_and_materials_come_back_as_they_were() {
    let (before, (document, warnings)) = (knight(), open(&knight()));
    let (after, notes) = as_gltf(&document, None);
    assert_eq!((warnings, notes), (vec![], vec![]));
    for part in ["nodes", "scenes", "materials"] {
        assert_eq!(single(&after[part]), single(&before[part]), "{part}");
    }
    assert_eq!(
        [&after["skins"][0]["joints"], &after["asset"]["copyright"]],
        [&before["skins"][0]["joints"], &before["asset"]["copyright"]]
    );
    for (own, old) in list(&after, "meshes").iter().zip(list(&before, "meshes")) {
        let reach = |file: &Value, mesh: &Value| {
            let positions =
                &file["accessors"][mesh["primitives"][0]["attributes"]["POSITION"].as_u64().unwrap() as usize];
            single(&json!([positions["min"], positions["max"], positions["count"]]))
        };
        assert_eq!(
            (&own["name"], &own["extras"], reach(&after, own)),
            (&old["name"], &old["extras"], reach(&before, old))
        );
    }
    let [after, before] = [after, before].map(|file| model("a.gltf", file.to_string().as_bytes()));
    assert_plays_alike(&after, &before);
}

#[test]
fn a_clip_sets_only_what_it_did_and_says_whether_it_loops() {
    let mut file = knight();
    file["animations"][0]["extras"] = json!({"loop": false, "events": [0.5]});
    let (document, _) = open(&file);
    let clip = &as_gltf(&document, None).0["animations"][0];
    assert_eq!(
        [&clip["channels"], &clip["extras"]],
        [&file["animations"][0]["channels"], &file["animations"][0]["extras"]]
    );
    assert!(!try_open(&[("a.fbx", &exported(&document, "a.fbx", None).0)]).unwrap().0.clips[0].loops);
}

#[test]
fn a_stored_pose_stays_in_the_nodes_and_any_other_is_a_clip() {
    let (mut file, head) = (knight(), number(&knight(), "head"));
    file["nodes"][head]["rotation"] = json!([0.0, 0.6, 0.0, 0.8]);
    let (document, _) = open(&file);
    let after = as_gltf(&document, None).0;
    assert_eq!(
        (single(&after["nodes"]), doodlebone_formats::clip_names(&document)),
        (single(&file["nodes"]), vec!["Wave"])
    );
    let posed = edited(&document, "pose", json!({"joint": "hand_l", "to": [0.5, 1.5, 0.2]})).unwrap();
    assert_eq!(as_gltf(&posed, None).0["animations"][1]["name"], "Pose");
}

#[test]
fn an_edit_changes_only_the_joints_that_it_touches() {
    let (before, (document, _)) = (knight(), open(&knight()));
    let moved = json!({"joint": "calf_l", "to": [0.1, 0.55, 0.03], "snap": false, "mirror": false});
    let document = edited(
        &edited(&document, "move_joint", moved).unwrap(),
        "split_bone",
        json!({"bone": "lowerarm_l", "mirror": false}),
    )
    .unwrap();
    let after = as_gltf(&document, None).0;
    let place = |file: &Value, name: &str| {
        single(&json!(["translation", "rotation", "scale"].map(|path| &node(file, name)[path])))
    };
    let changed: Vec<&str> =
        names(&before).into_iter().filter(|name| place(&before, name) != place(&after, name)).collect();
    assert_eq!(changed, ["hand_l", "calf_l", "foot_l"]);
    assert!((world(&after, "calf_l").column(3).xyz().cast() - Vec3::new(0.1, 0.55, 0.03)).norm() < 1e-5);
    assert!(
        ["hand_l", "foot_l", "ShieldSocket"]
            .iter()
            .all(|name| (world(&after, name) - world(&before, name)).norm() < 1e-5)
    );
    assert_eq!(list(&after["skins"][0], "joints")[..16], *list(&before["skins"][0], "joints"));
    assert_eq!(list(&after["skins"][0], "joints").len(), 17);

    let rolled = edited(&document, "bone", json!({"bone": "head", "up": [1, 0, 0.2], "mirror": false})).unwrap();
    let rolled = as_gltf(&rolled, None).0;
    assert!((world(&rolled, "head") - world(&before, "head")).norm() > 1e-3);
    assert!((world(&rolled, "beard") - world(&before, "beard")).norm() < 1e-5);
}

#[test]
fn moving_the_whole_changes_only_its_top_node_and_a_mirror_leaves_no_reflection() {
    let (before, (document, _)) = (knight(), open(&knight()));
    let after =
        as_gltf(&edited(&document, "transform", json!({"move": [1, 0, 0], "degrees": 90, "scale": 2})).unwrap(), None)
            .0;
    assert_eq!(single(&json!(list(&after, "nodes")[1..])), single(&json!(list(&before, "nodes")[1..])));
    assert!((world(&after, "head").column(0).norm() - 0.02).abs() < 1e-6);
    let both = edited(&document, "mirror", json!({})).unwrap();
    let (file, _) = as_gltf(&both, None);
    assert!(names(&file).iter().all(|name| world(&file, name).determinant() > 0.0));
}

#[test]
fn a_preset_keeps_a_rigs_own_root_its_axes_and_its_sockets() {
    let (before, (document, _)) = (knight(), open(&knight()));
    let (after, notes) = as_gltf(&document, Some(Engine::Unreal));
    assert_eq!(
        names(&after).into_iter().filter(|name| name.to_lowercase().contains("root")).collect::<Vec<_>>(),
        ["root"]
    );
    assert!(notes.len() == 1 && notes[0].contains("\"Armature\""), "{notes:?}");
    for name in ["root", "lowerarm_r", "foot_l", "ShieldSocket"] {
        let [after, before] = [&after, &before].map(|file| world(file, name).fixed_view::<3, 3>(0, 0).into_owned());
        assert!((after - before * 100.0).norm() < 1e-4, "{name}");
    }
    assert!(["body", "sword", "beard"].iter().all(|name| node(&after, name)["skin"] == 0));
    // The socket goes with the hand into a T-pose.
    let posed = as_gltf(&document, Some(Engine::Unity)).0;
    let on_hand = |file: &Value, hand: &str| {
        (world(file, hand).try_inverse().unwrap() * world(file, "ShieldSocket")).column(3).xyz()
    };
    assert!((on_hand(&posed, "LeftHand") * 100.0 - on_hand(&before, "hand_l")).norm() < 1e-2);
    assert!(world(&posed, "LeftHand")[(1, 3)] > world(&before, "hand_l")[(1, 3)] + 0.2);
}

#[test]
fn a_new_skeleton_keeps_the_meshes_and_the_sockets() {
    let (before, (document, _)) = (knight(), open(&knight()));
    let after = as_gltf(&edited(&document, "auto_rig", json!({})).unwrap(), None).0;
    assert!(
        ["body", "sword", "beard"].iter().all(|name| node(&after, name)["skin"] == 0)
            && !names(&after).contains(&"pelvis")
    );
    assert!((world(&after, "ShieldSocket") - world(&before, "ShieldSocket")).column(3).norm() < 1e-5);
}

#[test]
fn a_mesh_that_gains_a_skin_is_named() {
    let walking = apply(&open(&knight()).0, SetMotion::new(doodlebone_motion::MotionKind::Walk));
    let (after, notes) = as_gltf(&walking, None);
    assert!(
        node(&after, "sword")["skin"].is_u64() && notes.len() == 1 && notes[0].ends_with("\"sword\", \"beard\""),
        "{notes:?}"
    );
}

#[test]
fn more_than_four_weights_go_where_they_can_be_read() {
    let (document, _) = open(&knight());
    for (name, engine, kept) in
        [("a.glb", None, 6), ("a.fbx", None, 6), ("a.glb", Some(Engine::Godot), 6), ("a.glb", Some(Engine::Web), 4)]
    {
        let (bytes, notes) = exported(&document, name, engine);
        assert_eq!(
            model(name, &bytes).meshes.iter().flat_map(|mesh| mesh.weights.vertices()).map(<[_]>::len).max(),
            Some(kept)
        );
        assert_eq!(notes.iter().any(|note| note.contains("6 weights")), kept < 6);
    }
}

/// With a node of every kind, and a humanoid map in place of its joints' names.
fn laden_knight() -> Value {
    let mut file = knight();
    let [sword, beard] = ["sword", "beard"].map(|name| number(&file, name));
    let far = push(&mut file, "nodes", json!({"name": "far sword", "mesh": 1, "translation": [5, 0, 0]}));
    file["nodes"][sword]["extensions"] = json!({"MSFT_lod": {"ids": [far]}});
    file["nodes"][beard]["extensions"] = json!({"KHR_node_visibility": {"visible": false}});
    for own in [
        json!({"name": "plinth", "mesh": 1, "matrix": [0.01, 0, 0, 0, 0, 0.01, 0, 0, 0, 0, 0.01, 0, 0, 0, 1, 1]}),
        json!({"name": "eye", "camera": 0, "translation": [0, 1, 5]}),
        json!({"name": "lamp", "extensions": {"KHR_lights_punctual": {"light": 0}}}),
    ] {
        let top = push(&mut file, "nodes", own);
        push(&mut file["scenes"][0], "nodes", top.into());
    }
    file["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.25}}]);
    file["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}, "KHR_materials_variants": {"variants": [{"name": "mossy"}]}});
    let own = &mut file["meshes"][0]["primitives"][0];
    own["extensions"] = json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}});
    own["attributes"]["_WIND"] = own["attributes"]["WEIGHTS_0"].clone();
    file["extras"] = json!({"game": "keep"});
    file["extensionsUsed"] =
        json!(["KHR_lights_punctual", "KHR_materials_variants", "KHR_node_visibility", "MSFT_lod"]);
    file
}

#[test]
fn hidden_meshes_levels_of_detail_cameras_lights_variants_and_attributes_come_back() {
    let (before, (document, warnings)) = (laden_knight(), open(&laden_knight()));
    let look = document.parts[0].look.as_ref().unwrap();
    let hidden: Vec<&str> =
        look.meshes().iter().filter(|own| own.is_hidden()).map(|own| own.source.unwrap().name()).collect();
    assert_eq!((hidden, warnings), (vec!["beard", "far sword"], vec![]));
    let (after, notes) = as_gltf(&document, None);
    let bare = |file: &Value| {
        let mut nodes = single(&file["nodes"]);
        nodes.as_array_mut().unwrap().iter_mut().for_each(|node| node["mesh"] = node["mesh"].is_null().into());
        nodes
    };
    assert_eq!((bare(&after), notes), (bare(&before), vec![]));
    for part in ["scenes", "cameras", "extensions", "extras", "extensionsUsed"] {
        assert_eq!(after[part], before[part], "{part}");
    }
    let own = &after["meshes"][0]["primitives"][0];
    assert!(
        own["extensions"] == before["meshes"][0]["primitives"][0]["extensions"] && own["attributes"]["_WIND"].is_u64()
    );

    let (bytes, notes) = exported(&document, "a.fbx", None);
    let read = ufbx::load_memory(&bytes, Default::default()).unwrap();
    assert_eq!(read.nodes.iter().filter(|node| !node.visible).count(), 2);
    let said = notes.join("; ");
    assert!(
        ["levels of detail", "cameras and lights", "attributes", "variants", "copyright"]
            .iter()
            .all(|own| said.contains(own)),
        "{said}"
    );
}

#[test]
fn what_cannot_come_back_from_a_gltf_is_named_as_it_is_opened() {
    let mut file = laden_knight();
    push(&mut file, "extensionsUsed", json!("OMI_physics_body"));
    push(&mut file, "scenes", json!({}));
    let lamp = number(&file, "lamp");
    push(&mut file["animations"][0], "channels", json!({"sampler": 0, "target": {"path": "pointer"}}));
    push(&mut file["animations"][0], "channels", json!({"sampler": 0, "target": {"node": lamp, "path": "rotation"}}));
    file["meshes"][0]["primitives"][0]["targets"][0]["TEXCOORD_0"] = json!(0);
    let said = open(&file).1.join("; ");
    for words in
        ["OMI_physics_body", "only the default", "anything but nodes", "no longer move \"lamp\"", "UVs and colours"]
    {
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_mesh_can_be_hidden_removed_and_morphed() {
    let (document, _) = open(&knight());
    let hidden = edited(&document, "show_mesh", json!({"mesh": "sword", "visible": false})).unwrap();
    assert_eq!(
        node(&as_gltf(&hidden, None).0, "sword")["extensions"],
        json!({"KHR_node_visibility": {"visible": false}})
    );
    let (text, notes) = exported(&hidden, "a.obj", None);
    let objects: Vec<&str> =
        str::from_utf8(&text).unwrap().lines().filter_map(|line| line.strip_prefix("o ")).collect();
    assert!(objects == ["body", "beard"] && notes[0].contains("sword"), "{notes:?}");
    assert_eq!(as_gltf(&edited(&hidden, "show_mesh", json!({"mesh": 1})).unwrap(), None), as_gltf(&document, None));

    let shaved = edited(&hidden, "delete_mesh", json!({"mesh": "beard"})).unwrap();
    let after = as_gltf(&shaved, None).0;
    assert_eq!((names(&after).len(), list(&after, "materials").len()), (names(&knight()).len() - 1, 3));
    assert_eq!(edited(&shaved, "delete_mesh", json!({"mesh": "body"})), Err(EditError::LastMesh));
    assert!(
        edited(&shaved, "show_mesh", json!({"mesh": "beard"}))
            .unwrap_err()
            .to_string()
            .contains("[\"body\", \"sword\"]")
    );

    let smiling = edited(&document, "morph", json!({"name": "Smile", "weight": 0.5})).unwrap();
    let meshes = as_gltf(&smiling, None).0["meshes"].take();
    assert_eq!([0, 1, 2].map(|mesh| meshes[mesh]["weights"][0].as_f64()), [Some(0.5), None, Some(0.5)]);
    let volume =
        |document: &Document| import(model("a.stl", &exported(document, "a.stl", None).0)).parts[0].surface.volume();
    assert!(volume(&smiling) > volume(&document) + 1e-3);
}

#[test]
fn a_brush_passes_through_a_hidden_mesh() {
    let dab = json!({"stroke": [[0.01, 1.54], [0.011, 1.54]], "radius": 0.03, "colour": [255, 0, 0]});
    for visible in [true, false] {
        let document = edited(&open(&knight()).0, "show_mesh", json!({"mesh": "beard", "visible": visible})).unwrap();
        let part = edited(&document, "paint", dab.clone()).unwrap().parts.remove(0);
        let chin = part.surface.cast(Vec3::new(0.01, 1.54, 0.1), Vec3::z()).unwrap().0;
        assert_eq!(part.colour_at(chin).0 == [255, 0, 0], !visible);
    }
}

#[test]
fn a_vrms_humanoid_map_says_what_its_joints_are() {
    let mut bones = vec![
        ("hips".to_owned(), "pelvis".to_owned()),
        ("spine".into(), "spine".into()),
        ("head".into(), "head".into()),
    ];
    let limbs = [
        ("UpperArm", "upperarm"),
        ("LowerArm", "lowerarm"),
        ("Hand", "hand"),
        ("UpperLeg", "thigh"),
        ("LowerLeg", "calf"),
        ("Foot", "foot"),
    ];
    // Against its shape, the map says that it faces -z, as one of version 0 does.
    for (side, letter) in [("left", 'r'), ("right", 'l')] {
        bones.extend(limbs.map(|(bone, own)| (format!("{side}{bone}"), format!("{own}_{letter}"))));
    }
    let bones = || bones.iter().map(|(bone, own)| (bone.clone(), number(&knight(), own)));
    let older: Value = bones().map(|(bone, node)| json!({"bone": bone, "node": node})).collect();
    let newer: Value = bones().map(|(bone, node)| (bone, json!({"node": node}))).collect();
    for (extension, map) in [("VRM", older), ("VRMC_vrm", newer)] {
        let mut file = knight();
        (file["extensions"], file["extensionsUsed"]) =
            (json!({extension: {"humanoid": {"humanBones": map}}}), json!([extension]));
        file["nodes"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .enumerate()
            .for_each(|(at, node)| node["name"] = format!("n{at}").into());
        let (document, warnings) = open(&file);
        let plan = document.parts[0].plan();
        assert!(
            warnings[0].contains("not written back")
                && plan.kind().unwrap().name() == "person"
                && plan.facing == -Vec3::z()
        );
        assert_eq!([Role::Arm, Role::Leg, Role::Head].map(|role| plan.with_role(role).count()), [2, 2, 1]);
        let hand = world(&as_gltf(&document, Some(Engine::Godot)).0, "LeftHand").column(3).xyz();
        assert!(hand.x > 0.6 && (hand.y - 1.16).abs() < 0.02, "{hand}");
    }
}

#[test]
fn an_fbx_comes_back_with_its_axes_nodes_polygons_and_materials() {
    let [post, knight] = [include_bytes!("fixtures/post.fbx").to_vec(), exported(&open(&knight()).0, "a.fbx", None).0];
    assert_plays_alike(&model("a.fbx", &knight), &model("a.gltf", self::knight().to_string().as_bytes()));
    for bytes in [post, knight] {
        let again = exported(&try_open(&[("a.fbx", &bytes)]).unwrap().0, "a.fbx", None).0;
        let [before, after] = [&bytes, &again].map(|bytes| ufbx::load_memory(bytes, Default::default()).unwrap());
        let settings = |own: &ufbx::Scene| {
            (own.settings.axes.up, own.settings.unit_meters, own.settings.frames_per_second, own.nodes.len())
        };
        assert_eq!(settings(&after), settings(&before));
        for old in &before.nodes {
            let own = after.find_node(&old.element.name).unwrap();
            let facts = |own: &ufbx::Node| {
                let (faces, slot) = (own.mesh.as_ref().map(|own| own.num_faces), own.element.props.find_prop("slot"));
                (
                    own.parent.as_ref().map(|own| own.element.name.to_string()),
                    own.attrib_type,
                    faces,
                    slot.map(|own| own.value_str.to_string()),
                )
            };
            let entries = |own: &ufbx::Node| {
                let ufbx::Matrix { m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23 } = own.node_to_parent;
                nalgebra::SVector::from([m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23])
            };
            assert!(facts(own) == facts(old) && (entries(own) - entries(old)).norm() < 1e-9, "{}", &*old.element.name);
        }
        for old in &before.materials {
            let own = after.materials.iter().find(|own| *own.element.name == *old.element.name).unwrap();
            let value = |own: &ufbx::Prop| [own.value_vec4.x, own.value_vec4.y, own.value_vec4.z];
            assert!(
                old.element
                    .props
                    .props
                    .iter()
                    .all(|old| own.element.props.find_prop(&old.name).map(value) == Some(value(old)))
            );
        }
        assert_plays_alike(&model("a.fbx", &again), &model("a.fbx", &bytes));
    }
}

#[test]
fn an_fbx_keeps_a_material_that_no_face_shows_in_its_slot() {
    let text = r#"; FBX 7.4.0 project file
Objects:  {
    Geometry: 1, "Geometry::Tile", "Mesh" {
        Vertices: *12 { a: 0,0,0,100,0,0,100,100,0,0,100,0 }
        PolygonVertexIndex: *4 { a: 0,1,2,-4 }
        LayerElementMaterial: 0 {
            MappingInformationType: "AllSame"
            ReferenceInformationType: "IndexToDirect"
            Materials: *1 { a: 1 }
        }
    }
    Model: 2, "Model::Tile", "Mesh" { }
    Model: 3, "Model::Bone", "LimbNode" { }
    NodeAttribute: 4, "NodeAttribute::Bone", "LimbNode" { }
    Material: 5, "Material::Spare", "" { }
    Material: 6, "Material::Shown", "" { }
}
Connections:  {
    C: "OO",3,0
    C: "OO",4,3
    C: "OO",2,3
    C: "OO",1,2
    C: "OO",5,2
    C: "OO",6,2
}
"#;
    let bytes = exported(&try_open(&[("a.fbx", text.as_bytes())]).unwrap().0, "a.fbx", None).0;
    let after = ufbx::load_memory(&bytes, Default::default()).unwrap();
    let tile = after.find_node("Tile").unwrap();
    assert_eq!(tile.materials.iter().map(|own| &*own.element.name).collect::<Vec<_>>(), ["Spare", "Shown"]);
    assert_eq!(*tile.mesh.as_ref().unwrap().face_material, [1]);
}

#[test]
fn an_obj_comes_back_with_its_objects_polygons_and_material_lines() {
    let cube = |name: &str, x: usize| {
        let corners = (0..8).map(|own| format!("v {} {} {}\n", x + own / 4, own / 2 % 2, own % 2));
        let faces = ["-8 -7 -5 -6", "-4 -2 -1 -3", "-8 -4 -3 -7", "-6 -5 -1 -2", "-8 -6 -2 -4", "-7 -3 -1 -5"];
        format!(
            "o {name}\n{}usemtl tin\n{}",
            corners.collect::<String>(),
            faces.map(|face| format!("f {face}\n")).concat()
        )
    };
    let (text, lines) = (
        format!("mtllib a.mtl\n{}{}", cube("lid", 0), cube("pot", 2)),
        ["Ks 0.25 0.5 1", "illum 2", "Ni 1.5", "map_Ks -s 2 2 1 gloss.png"],
    );
    let library = format!("newmtl tin\n{}", lines.join("\n"));
    let (document, _) = try_open(&[("a.obj", text.as_bytes()), ("a.mtl", library.as_bytes())]).unwrap();
    let files = Parcel::new(&document, None, Path::new("b.obj")).unwrap().files;
    let [text, library] = [0, 1].map(|file| str::from_utf8(&files[file].1).unwrap());
    assert_eq!(text.lines().filter_map(|line| line.strip_prefix("o ")).collect::<Vec<_>>(), ["lid", "pot"]);
    assert_eq!(
        text.lines().filter(|line| line.starts_with("f ")).map(|line| line.split(' ').count()).collect::<Vec<_>>(),
        [5; 12]
    );
    assert!(lines.iter().all(|line| library.lines().any(|own| own == *line)), "{library}");
    let file = as_gltf(&document, None).0;
    assert!(node(&file, "lid")["mesh"] == 0 && node(&file, "pot")["mesh"] == 1 && list(&file, "materials").len() == 1);
}

#[test]
fn alpha_and_an_stls_colours_are_read() {
    let header = "ply\nformat ascii 1.0\nelement vertex 3\n".to_owned()
        + &["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue", "uchar alpha"]
            .map(|own| format!("property {own}\n"))
            .concat()
        + "element face 1\nproperty list uchar int vertex_indices\nend_header\n";
    let body = "0 0 0 255 0 0 51\n1 0 0 255 0 0 51\n0 1 0 255 0 0 51\n3 0 1 2\n";
    let stl = |header: &[u8], bits: u16| {
        let corners = [0.0_f32, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes);
        [header, &[0; 80][header.len()..], &1_u32.to_le_bytes(), corners.as_flattened(), &bits.to_le_bytes()].concat()
    };
    for (name, bytes, wanted) in [
        ("a.ply", (header + body).into_bytes(), Some([1.0, 0.0, 0.0, 0.2])),
        ("a.off", format!("COFF\n3 1 0\n{body}").into_bytes(), Some([1.0, 0.0, 0.0, 0.2])),
        ("a.stl", stl(b"", 0xfc00), Some([1.0, 0.0, 0.0, 1.0])),
        ("a.stl", stl(b"COLOR=\0\xff\0\xff", 0x7c00), Some([0.0, 0.0, 1.0, 1.0])),
        ("a.stl", stl(b"COLOR=\0\xff\0\xff", 0x8000), Some([0.0, 1.0, 0.0, 1.0])),
        ("a.stl", stl(b"", 0x2020), None),
    ] {
        assert_eq!(
            model(name, &bytes).meshes[0].channels.get(Channel::Colour(0)).map(|all| *all.first_chunk().unwrap()),
            wanted,
            "{name}"
        );
    }
}

/// How many edges have more faces going one way along them than the other.
fn open_edges(surface: &Surface) -> usize {
    let mut turns = HashMap::<[u32; 2], i32>::new();
    for (a, b) in surface.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *turns.entry([a.min(b), a.max(b)]).or_default() += if a < b { 1 } else { -1 };
    }
    turns.values().filter(|&&own| own != 0).count()
}

/// A drum with flat ends and a smooth side, as a modeller makes one: its rims have two normals.
fn drum(radius: f64) -> Mesh {
    const AROUND: u32 = 48;
    let side = (0..=12).map(|step| (1.0, f64::from(step) / 12.0, 0.0));
    let end = |y: f64| {
        (0..=6).map(move |step| (if y == 0.0 { f64::from(step) } else { f64::from(6 - step) } / 6.0, y, 2.0 * y - 1.0))
    };
    let (rings, mut mesh, mut normals): (Vec<_>, _, _) =
        (end(0.0).chain(side).chain(end(1.0)).collect(), Mesh::default(), Vec::new());
    for (ring, &(reach, y, up)) in (0..).zip(&rings) {
        for step in 0..AROUND {
            let (z, x) = (std::f64::consts::TAU * f64::from(step) / f64::from(AROUND)).sin_cos();
            mesh.positions.push(Vec3::new(x * reach * radius, y * radius * 2.0, z * reach * radius));
            normals.extend(if up == 0.0 { [x as f32, 0.0, z as f32] } else { [0.0, up as f32, 0.0] });
            let [a, b] = [step, (step + 1) % AROUND].map(|own| ring * AROUND + own);
            if rings.get(ring as usize + 1).is_some_and(|next| next.2 == up) {
                mesh.triangles.extend([[a, a + AROUND, b], [b, a + AROUND, b + AROUND]]);
            }
        }
    }
    mesh.channels.set(Channel::Normal, normals);
    mesh
}

#[test]
fn thinning_opens_no_holes_and_keeps_hard_edges() {
    let mut bead = drum(0.02);
    bead.positions.iter_mut().for_each(|own| own.y += 1.1);
    let document = import(Model { meshes: vec![drum(0.5), bead], ..Model::default() });
    for most in [1500, 400, 120] {
        let part = document.thinned(most).parts.remove(0);
        assert!(part.surface.triangles.len() <= most && open_edges(&part.surface) == 0);
        let batch = Batch::all(&part.surface, part.look.as_deref(), None, |_| false).remove(0);
        let (positions, normals) = (batch.positions(&part.surface), batch.normals(&part.surface.normals()).unwrap());
        for triangle in &batch.triangles {
            let [a, b, c] = triangle.map(|own| positions[own as usize]);
            let is_end = (b - a).cross(&(c - a)).normalize().y.abs() > 0.99;
            assert!(
                triangle.iter().all(|&own| (normals[own as usize].y.abs() - f64::from(is_end)).abs() < 0.01),
                "{most}"
            );
        }
    }
}

#[test]
fn a_thinned_file_keeps_its_nodes_and_its_thin_pieces() {
    let (mut file, (document, _)) = (knight(), open(&knight()));
    let parcel =
        Parcel::new(&document, Some(Delivery { triangles: Some(190), ..Delivery::default() }), "a.gltf".as_ref())
            .unwrap();
    assert!(parcel.thinned.triangle_count() <= 190 && document.triangle_count() > 190);
    assert_eq!(
        single(&serde_json::from_slice::<Value>(&parcel.files[0].1).unwrap()["nodes"]),
        single(&file["nodes"].take())
    );
}

/// Puts something else in place of one value, somewhere in it.
fn spoil(value: &mut Value, chance: &mut Rng) {
    let inner: Vec<&mut Value> = match value {
        Value::Array(own) => own.iter_mut().collect(),
        Value::Object(own) => own.values_mut().collect(),
        _ => Vec::new(),
    };
    let index = chance.usize(..30);
    match chance.choice(inner).filter(|_| chance.u8(..12) > 0) {
        Some(inner) => spoil(inner, chance),
        None => {
            *value = chance
                .choice([json!(0), json!(1), json!(index), json!(1e30), json!(-1), json!(null), json!([]), json!("")])
                .unwrap()
        }
    }
}

#[test]
fn a_damaged_scene_is_refused_or_exported() {
    let mut file = laden_knight();
    file["extensions"]["VRMC_vrm"] = json!({"humanoid": {"humanBones": {"hips": {"node": 2}, "head": {"node": 4}}}});
    let packed = doodlebone_formats::encode(&open(&file).0, "a.doodlebone".as_ref()).unwrap();
    let saved: Value = serde_json::from_reader(flate2::read::GzDecoder::new(&packed[..])).unwrap();
    let mut exports = 0;
    for seed in 0..std::env::var("CASES").map_or(600, |own| own.parse().unwrap()) {
        let (mut chance, mut file, mut saved) = (Rng::with_seed(seed), file.clone(), saved.clone());
        let (name, text) = if seed % 2 == 0 {
            spoil(
                &mut file[chance
                    .choice(["nodes", "nodes", "meshes", "skins", "scenes", "extensions", "animations"])
                    .unwrap()],
                &mut chance,
            );
            ("a.vrm", file.to_string())
        } else {
            spoil(
                &mut saved["document"]["parts"][0]["look"][chance.choice(["scenes", "scenes", "sources"]).unwrap()],
                &mut chance,
            );
            ("a.doodlebone", saved.to_string())
        };
        let Ok((document, _)) = try_open(&[(name, text.as_bytes())]) else { continue };
        let engine = chance.choice([None, None, Some(Engine::Unity)]).unwrap();
        for name in ["a.glb", "a.fbx", "a.obj"] {
            exports += usize::from(
                Parcel::new(&document, Some(Delivery { engine, ..Delivery::default() }), name.as_ref()).is_ok(),
            );
        }
    }
    assert!(exports > 300, "{exports}");
}
