//! Writes glTF 2.0, as one `.glb` or one self-contained `.gltf`.

mod buffer;
mod clips;
mod joints;
mod meshes;

use std::collections::BTreeSet;

use base64::Engine;
use doodlebone_creature::Document;
use doodlebone_rig::Pose;
use serde_json::{Value, json};

use self::buffer::Buffer;
pub use self::clips::clip_names;
use self::joints::{JointTree, MOST_JOINTS};
use self::meshes::Wardrobe;
use crate::Cause;
use crate::names::Names;

/// What the user should know about an export of this document.
pub(crate) fn notes(document: &Document) -> Vec<String> {
    let may_overflow = document.parts.iter().map(|part| part.skeleton.bones().len()).sum::<usize>() >= MOST_JOINTS;
    let merged = if may_overflow { JointTree::new(document, &mut Names::default()).merged } else { 0 };
    Vec::from_iter((merged > 0).then(|| {
        format!(
            "a model file holds {MOST_JOINTS} joints, so the {merged} least important were merged into their parents"
        )
    }))
}

pub(crate) fn glb(document: &Document) -> Result<Vec<u8>, Cause> {
    let (json, binary) = describe(document)?;
    let mut text = json.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |value: usize| u32::try_from(value).map(u32::to_le_bytes).map_err(|_| Cause::Limit("4 GB for a GLB"));
    let header = [*b"glTF", word(2)?, word(28 + text.len() + binary.len())?, word(text.len())?, *b"JSON"];
    Ok([header.as_flattened(), &text, &word(binary.len())?, b"BIN\0", &binary].concat())
}

pub(crate) fn gltf(document: &Document) -> Result<Vec<u8>, Cause> {
    let (mut json, binary) = describe(document)?;
    json["buffers"][0]["uri"] =
        format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(binary))
            .into();
    Ok(format!("{json:#}\n").into_bytes())
}

/// The file's JSON and its one buffer. The joints are the first nodes, and the parts follow.
fn describe(document: &Document) -> Result<(Value, Vec<u8>), Cause> {
    let (mut buffer, mut names) = (Buffer::default(), Names::default());
    let (tree, mut wardrobe, mut meshes) = (JointTree::new(document, &mut names), Wardrobe::default(), Vec::new());
    let (joint_count, mut nodes) = (tree.joints.len(), joint_nodes(document, &tree));
    for (part, heirs) in document.parts.iter().zip(&tree.heirs) {
        nodes.push(json!({"name": names.claim(&part.name), "mesh": meshes.len(), "skin": 0}));
        meshes.push(wardrobe.mesh(part, heirs, &mut buffer)?);
    }
    let inverse_binds: Vec<[f32; 16]> = (tree.joints.iter().map(|joint| joint.bind.inverse().to_homogeneous()))
        .map(|matrix| std::array::from_fn(|entry| matrix[entry] as f32))
        .collect();
    let mut json = json!({
        "asset": {"version": "2.0", "generator": concat!("Doodlebone ", env!("CARGO_PKG_VERSION"))},
        "scene": 0,
        "scenes": [{"nodes": std::iter::once(0).chain(joint_count..nodes.len()).collect::<Value>()}],
        "nodes": nodes,
        "meshes": meshes,
        "skins": [{"joints": (0..joint_count).collect::<Value>(), "skeleton": 0, "inverseBindMatrices": buffer.floats(&inverse_binds)}],
    });
    let mut extensions = BTreeSet::new();
    wardrobe.materials.iter().for_each(|material| note_extensions(material, &mut extensions));
    let Wardrobe { materials, textures, images, samplers } = wardrobe;
    let extensions = extensions.into_iter().map(Value::from).collect();
    for (name, list) in [
        ("materials", materials),
        ("textures", textures),
        ("images", images),
        ("samplers", samplers),
        ("extensionsUsed", extensions),
    ] {
        if !list.is_empty() {
            json[name] = list.into();
        }
    }
    if !clip_names(document).is_empty() {
        json["animations"] = clips::animations(document, &tree, &mut buffer).into();
    }
    json["buffers"] = json!([{"byteLength": buffer.bytes.len()}]);
    json["bufferViews"] = buffer.views.into();
    json["accessors"] = buffer.accessors.into();
    Ok((json, buffer.bytes))
}

fn joint_nodes(document: &Document, tree: &JointTree) -> Vec<Value> {
    let locals = tree.locals(document, &vec![Pose::default(); document.parts.len()]);
    let node = |(index, joint): (usize, &joints::ExportedJoint)| {
        let (translation, rotation) = joints::singles(&locals[index].0);
        let mut node = json!({"name": joint.name, "translation": translation, "rotation": rotation});
        let children: Vec<usize> =
            (0..tree.joints.len()).filter(|&child| tree.joints[child].parent == Some(index)).collect();
        if !children.is_empty() {
            node["children"] = children.into();
        }
        node
    };
    tree.joints.iter().enumerate().map(node).collect()
}

fn note_extensions(value: &Value, names: &mut BTreeSet<String>) {
    names.extend(value["extensions"].as_object().into_iter().flat_map(|extensions| extensions.keys().cloned()));
    let fields = value.as_object().into_iter().flatten();
    fields.filter(|field| field.0 != "extras").for_each(|field| note_extensions(field.1, names));
}
