//! A glTF file's JSON, as the `gltf` crate's types, and what those cannot hold.

use std::borrow::Cow;
use std::collections::BTreeMap;

use gltf::json::{Extras, Root};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::error::damaged;
use crate::limits::check_json;
use crate::{Cause, text};

const GLB_HEADER: usize = 12;

pub(super) struct File<'a> {
    pub root: Root,
    /// A GLB's binary data.
    pub chunk: Option<Cow<'a, [u8]>>,
    pub verbatim: Verbatim,
    /// Whether a clip sets anything but nodes, or a morph target moves anything but the surface.
    pub has_pointers: bool,
    pub has_odd_targets: bool,
}

/// These go back out as they came, and the crate's types would fill in their defaults.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Verbatim {
    pub materials: Vec<Map<String, Value>>,
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    pub cameras: Vec<Value>,
}

/// `EXT_meshopt_compression`, of a buffer view. The crate has no types for this extension or the next two.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(super) struct Meshopt {
    pub buffer: usize,
    pub byte_offset: u64,
    pub byte_length: u64,
    pub byte_stride: usize,
    pub count: usize,
    pub mode: String,
    pub filter: String,
}

/// `KHR_draco_mesh_compression`, and `EXT_mesh_gpu_instancing`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub(super) struct Packed {
    pub buffer_view: usize,
    pub attributes: BTreeMap<String, usize>,
}

fn typed<'de, T: Deserialize<'de>>(from: impl serde::Deserializer<'de>) -> Result<T, Cause> {
    serde_path_to_error::deserialize(from).map_err(|error| damaged(error.to_string().trim_start_matches(".: ")))
}

/// The first that an object has of some extensions.
pub(super) fn extension<T: DeserializeOwned>(
    all: Option<&Map<String, Value>>,
    names: &[&str],
) -> Result<Option<T>, Cause> {
    names.iter().find_map(|&name| all?.get(name)).map(typed).transpose()
}

pub(super) fn extras(own: &Extras) -> Value {
    own.as_ref().and_then(|raw| serde_json::from_str(raw.get()).ok()).unwrap_or_default()
}

fn unsupported(version: impl std::fmt::Display) -> Cause {
    Cause::Unsupported(format!("glTF {version}; only version 2 can be read"))
}

fn container(bytes: &[u8]) -> Result<gltf::Glb<'_>, Cause> {
    use gltf::binary::Error::{ChunkType, UnknownChunkType, Version};
    let length = bytes.get(8..).and_then(<[u8]>::first_chunk).map_or(20, |&word| u32::from_le_bytes(word) as usize);
    // The crate takes the header's size from this, unchecked.
    if length < GLB_HEADER {
        return Err(damaged(format!("it says that it has {length} bytes")));
    }
    gltf::Glb::from_slice(bytes.get(..length).unwrap_or(bytes)).map_err(|error| match error {
        gltf::Error::Binary(Version(version)) => unsupported(version),
        gltf::Error::Binary(ChunkType(_) | UnknownChunkType(_)) => damaged("its chunks are not JSON and binary data"),
        _ => damaged(format!("it is cut short, at {} of its {length} bytes", bytes.len())),
    })
}

fn items<'a>(value: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    value.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
}

fn supply(value: &mut Value, field: &str, usual: Value) {
    value.as_object_mut().map(|fields| fields.entry(field).or_insert(usual));
}

/// The crate insists on these fields, and files do without them.
fn supply_omissions(tree: &mut Value) {
    supply(tree, "asset", json!({}));
    supply(&mut tree["asset"], "version", json!("2.0"));
    let lists = [
        ("scenes", "nodes"),
        ("meshes", "primitives"),
        ("skins", "joints"),
        ("animations", "channels"),
        ("animations", "samplers"),
    ];
    for (list, field) in lists {
        items(tree, list).for_each(|own| supply(own, field, json!([])));
    }
    items(tree, "bufferViews").for_each(|view| supply(view, "buffer", json!(0)));
    items(tree, "animations").flat_map(|own| items(own, "channels")).for_each(|own| supply(own, "sampler", json!(0)));
}

impl<'a> File<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Cause> {
        let glb = bytes.starts_with(b"glTF").then(|| container(bytes)).transpose()?;
        let (json, chunk) = glb.map_or((bytes.into(), None), |glb| (glb.json, glb.bin));
        let json = text::decode_loosely(&json);
        if !json.trim_start().starts_with('{') {
            return Err(damaged("it is neither GLB nor JSON"));
        }
        check_json([&*json])?;
        let mut tree: Value = typed(&mut serde_json::Deserializer::from_str(json.trim_end_matches('\0')))?;
        if let Some(version) = tree["asset"]["version"].as_str().filter(|version| !version.starts_with('2')) {
            return Err(unsupported(version));
        }
        let lists = ["materials", "textures", "samplers", "cameras"];
        let verbatim = lists.iter().filter_map(|&list| tree.as_object_mut()?.remove_entry(list)).collect::<Map<_, _>>();

        supply_omissions(&mut tree);
        let mut has_pointers = false;
        for channels in items(&mut tree, "animations").filter_map(|own| own.get_mut("channels")?.as_array_mut()) {
            has_pointers |= channels.extract_if(.., |channel| channel["target"]["node"].is_null()).count() > 0;
        }
        let targets =
            items(&mut tree, "meshes").flat_map(|mesh| items(mesh, "primitives")).flat_map(|own| items(own, "targets"));
        let has_odd_targets = (targets.filter_map(|target| target.as_object()).flat_map(Map::keys))
            .any(|name| !["POSITION", "NORMAL", "TANGENT"].contains(&name.as_str()));
        Ok(Self { root: typed(tree)?, chunk, verbatim: typed(Value::Object(verbatim))?, has_pointers, has_odd_targets })
    }
}
