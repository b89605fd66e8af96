//! Writes glTF 2.0, as one `.glb` or one self-contained `.gltf`.

mod buffer;
mod clips;
mod materials;
mod meshes;
mod nodes;

use std::collections::BTreeSet;

use base64::Engine;
use gltf::json::{Asset, Extras, Index, Root, Scene};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use self::buffer::Buffer;
use self::materials::Materials;
use self::nodes::Nodes;
use crate::Cause;
use crate::rigged::{Baked, Rigged};

pub(crate) fn glb(rigged: &Rigged, clips: &[Baked]) -> Result<Vec<u8>, Cause> {
    let (json, binary) = describe(rigged, clips)?;
    let json = json.to_string().into_bytes();
    // The header and the chunks' padding take less than this.
    let length = u32::try_from(json.len() + binary.len() + 64).map_err(|_| Cause::Limit("4 GB for a GLB"))?;
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length };
    gltf::Glb { header, json: json.into(), bin: Some(binary.into()) }
        .to_vec()
        .map_err(|error| Cause::Write(std::io::Error::other(error)))
}

pub(crate) fn gltf(rigged: &Rigged, clips: &[Baked]) -> Result<Vec<u8>, Cause> {
    let (mut json, binary) = describe(rigged, clips)?;
    json["buffers"][0]["uri"] =
        format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(binary))
            .into();
    Ok(format!("{json:#}\n").into_bytes())
}

fn extras(value: &Value) -> Extras {
    serde_json::value::to_raw_value(value).ok().filter(|_| !value.is_null() && *value != json!({}))
}

/// An object's extensions, if it has any of these.
fn extensions<T: DeserializeOwned, const N: usize>(all: [(&str, Option<Value>); N]) -> Option<T> {
    let fields: Map<String, Value> = all.into_iter().filter_map(|(name, own)| Some((name.into(), own?))).collect();
    (!fields.is_empty()).then(|| serde_json::from_value(fields.into()).ok()).flatten()
}

/// The file's JSON and its one buffer.
fn describe(rigged: &Rigged, clips: &[Baked]) -> Result<(Value, Vec<u8>), Cause> {
    let (mut buffer, mut materials, mut meshes) = (Buffer::default(), Materials::default(), Vec::new());
    for part in 0..rigged.document.parts.len() {
        meshes.extend(meshes::meshes(rigged, part, &mut materials, &mut buffer)?);
    }
    let (nodes, file) = (Nodes::new(rigged, clips), rigged.file().cloned().unwrap_or_default());
    let skins = nodes.skins(rigged, &mut buffer);
    let animations =
        clips.iter().filter_map(|clip| clips::animation(rigged, clip, &nodes.numbers, &mut buffer)).collect();
    // Whoever made a part of it keeps their credit.
    let credits: BTreeSet<&str> =
        rigged.scenes.iter().flatten().filter_map(|scene| scene.file.copyright.as_deref()).collect();
    let [of_file, of_asset, of_scene] = file.extras.each_ref().map(extras);
    let root = Root {
        asset: Asset {
            generator: Some(concat!("Doodlebone ", env!("CARGO_PKG_VERSION")).into()),
            copyright: (!credits.is_empty()).then(|| Vec::from_iter(credits).join("; ")),
            extras: of_asset,
            ..Asset::default()
        },
        scene: Some(Index::new(0)),
        scenes: vec![Scene { name: file.scene_name, nodes: nodes.tops, extensions: None, extras: of_scene }],
        nodes: nodes.nodes,
        meshes,
        skins,
        animations,
        images: materials.images,
        accessors: buffer.accessors,
        buffer_views: buffer.views,
        buffers: vec![gltf::json::Buffer {
            byte_length: buffer.bytes.len().into(),
            name: None,
            uri: None,
            extensions: None,
            extras: None,
        }],
        extensions: extensions([
            ("KHR_lights_punctual", (!nodes.lights.is_empty()).then(|| json!({"lights": nodes.lights}))),
            ("KHR_materials_variants", Some(file.variants).filter(Value::is_object)),
        ]),
        extras: of_file,
        ..Root::default()
    };
    let mut json = serde_json::to_value(root).map_err(|error| Cause::Write(error.into()))?;
    let verbatim = [
        ("materials", materials.materials),
        ("textures", materials.textures),
        ("samplers", materials.samplers),
        ("cameras", nodes.cameras),
    ];
    verbatim.into_iter().filter(|own| !own.1.is_empty()).for_each(|(name, list)| json[name] = list.into());
    let mut used = BTreeSet::new();
    note_extensions(&json, &mut used);
    if !used.is_empty() {
        json["extensionsUsed"] = used.into_iter().collect();
    }
    Ok((json, buffer.bytes))
}

fn note_extensions(value: &Value, names: &mut BTreeSet<String>) {
    names.extend(value["extensions"].as_object().into_iter().flat_map(|extensions| extensions.keys().cloned()));
    let fields = value.as_object().into_iter().flatten().filter(|field| field.0 != "extras").map(|field| field.1);
    fields.chain(value.as_array().into_iter().flatten()).for_each(|inner| note_extensions(inner, names));
}
