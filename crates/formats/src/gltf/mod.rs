//! Writes glTF 2.0, as one `.glb` or one self-contained `.gltf`.

mod buffer;
mod clips;
mod meshes;

use std::collections::BTreeSet;

use base64::Engine;
use serde_json::{Value, json};

use self::buffer::Buffer;
use self::meshes::Wardrobe;
use crate::Cause;
use crate::morphs::Morphs;
use crate::rigged::{Baked, Rigged};

pub(crate) fn glb(rigged: &Rigged, clips: &[Baked]) -> Result<Vec<u8>, Cause> {
    let (json, binary) = describe(rigged, clips)?;
    let mut text = json.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |value: usize| u32::try_from(value).map(u32::to_le_bytes).map_err(|_| Cause::Limit("4 GB for a GLB"));
    let header = [*b"glTF", word(2)?, word(28 + text.len() + binary.len())?, word(text.len())?, *b"JSON"];
    Ok([header.as_flattened(), &text, &word(binary.len())?, b"BIN\0", &binary].concat())
}

pub(crate) fn gltf(rigged: &Rigged, clips: &[Baked]) -> Result<Vec<u8>, Cause> {
    let (mut json, binary) = describe(rigged, clips)?;
    json["buffers"][0]["uri"] =
        format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(binary))
            .into();
    Ok(format!("{json:#}\n").into_bytes())
}

/// The file's JSON and its one buffer. The joints are the first nodes, and the parts follow.
fn describe(rigged: &Rigged, clips: &[Baked]) -> Result<(Value, Vec<u8>), Cause> {
    let (tree, mut buffer, mut wardrobe, mut meshes) =
        (&rigged.tree, Buffer::default(), Wardrobe::default(), Vec::new());
    let (joint_count, mut nodes) = (tree.joints.len(), joint_nodes(rigged));
    for (index, part) in rigged.document.parts.iter().enumerate() {
        nodes.push(json!({"name": rigged.names[index], "mesh": index, "skin": 0}));
        meshes.push(wardrobe.mesh(part, &rigged.weights(index), &Morphs::new(rigged.document, part), &mut buffer)?);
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
    if !clips.is_empty() {
        json["animations"] = clips.iter().map(|clip| clips::animation(rigged, clip, &mut buffer)).collect();
    }
    json["buffers"] = json!([{"byteLength": buffer.bytes.len()}]);
    json["bufferViews"] = buffer.views.into();
    json["accessors"] = buffer.accessors.into();
    Ok((json, buffer.bytes))
}

fn joint_nodes(Rigged { document, tree, .. }: &Rigged) -> Vec<Value> {
    let node = |(index, (local, _)): (usize, &(doodlebone_geometry::Rigid, _))| {
        let (translation, rotation) = clips::singles(local);
        let mut node = json!({"name": tree.joints[index].name, "translation": translation, "rotation": rotation});
        let children: Vec<usize> =
            (0..tree.joints.len()).filter(|&child| tree.joints[child].parent == Some(index)).collect();
        if !children.is_empty() {
            node["children"] = children.into();
        }
        node
    };
    tree.rest(document).iter().enumerate().map(node).collect()
}

fn note_extensions(value: &Value, names: &mut BTreeSet<String>) {
    names.extend(value["extensions"].as_object().into_iter().flat_map(|extensions| extensions.keys().cloned()));
    let fields = value.as_object().into_iter().flatten();
    fields.filter(|field| field.0 != "extras").for_each(|field| note_extensions(field.1, names));
}
