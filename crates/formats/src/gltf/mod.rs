//! Writes glTF 2.0, as one `.glb` or one self-contained `.gltf`.

mod buffer;
mod clips;
mod joints;

use base64::Engine;
use doodlebone_creature::{Document, Part};
use doodlebone_geometry::Vec3;
use doodlebone_paint::Sheet;
use serde_json::{Value, json};

use self::buffer::Buffer;
pub use self::clips::clip_names;
use self::joints::JointTree;
use crate::names::Names;
use crate::{Cause, pictures};

const LINEAR: u32 = 9729;
const CLAMP_TO_EDGE: u32 = 33071;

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
    let tree = JointTree::new(document, &mut names)?;
    let joint_count = tree.joints.len();
    let mut nodes: Vec<Value> = (0..joint_count).map(|joint| joint_node(&tree, joint)).collect();
    let (mut meshes, mut materials, mut images) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (part, &first_joint)) in document.parts.iter().zip(&tree.firsts).enumerate() {
        let sheet = part.paint.as_ref().map(|paint| paint.sheet(&part.surface));
        nodes.push(json!({"name": names.claim(&part.name), "mesh": index, "skin": 0}));
        meshes.push(json!({"name": part.name, "primitives": [primitive(part, sheet.as_ref(), first_joint, index, &mut buffer)]}));
        let mut finish = json!({"metallicFactor": 0.0, "roughnessFactor": 0.7});
        if let Some((paint, sheet)) = part.paint.as_ref().zip(sheet) {
            finish["baseColorTexture"] = json!({"index": images.len()});
            images.push(
                json!({"mimeType": "image/png", "bufferView": buffer.view(pictures::png(&paint.baked(&sheet))?)}),
            );
        } else {
            let [red, green, blue] = part.colour.linear();
            finish["baseColorFactor"] = json!([red, green, blue, 1.0]);
        }
        materials.push(json!({"name": part.name, "pbrMetallicRoughness": finish}));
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
        "materials": materials,
        "skins": [{"joints": (0..joint_count).collect::<Value>(), "skeleton": 0, "inverseBindMatrices": buffer.floats(&inverse_binds)}],
    });
    if !images.is_empty() {
        json["samplers"] =
            json!([{"magFilter": LINEAR, "minFilter": LINEAR, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE}]);
        json["textures"] = (0..images.len()).map(|image| json!({"source": image, "sampler": 0})).collect();
        json["images"] = images.into();
    }
    if !clip_names(document).is_empty() {
        json["animations"] = clips::animations(document, &tree, &mut buffer).into();
    }
    json["buffers"] = json!([{"byteLength": buffer.bytes.len()}]);
    json["bufferViews"] = buffer.views.into();
    json["accessors"] = buffer.accessors.into();
    Ok((json, buffer.bytes))
}

fn joint_node(tree: &JointTree, index: usize) -> Value {
    let joint = &tree.joints[index];
    let (translation, rotation) = joints::singles(&tree.local(index, |joint| tree.joints[joint].bind));
    let mut node = json!({"name": joint.name, "translation": translation, "rotation": rotation});
    let children: Vec<usize> =
        (0..tree.joints.len()).filter(|&child| tree.joints[child].parent == Some(index)).collect();
    if !children.is_empty() {
        node["children"] = children.into();
    }
    node
}

fn primitive(part: &Part, sheet: Option<&Sheet>, first_joint: usize, material: usize, buffer: &mut Buffer) -> Value {
    let vertices: Vec<usize> = sheet.map_or_else(
        || (0..part.surface.positions.len()).collect(),
        |sheet| sheet.vertices.iter().map(|vertex| vertex.0).collect(),
    );
    let singles =
        |vectors: &[Vec3]| -> Vec<[f32; 3]> { vertices.iter().map(|&vertex| vectors[vertex].cast().into()).collect() };
    let top_four = part.weights.top_four(&part.skeleton);
    let (joints, weights): (Vec<[u8; 4]>, Vec<[f32; 4]>) = (vertices.iter().map(|&vertex| top_four[vertex]))
        .map(|(bones, weights)| {
            (
                std::array::from_fn(
                    |place| if weights[place] > 0.0 { (first_joint + bones[place] as usize) as u8 } else { 0 },
                ),
                weights,
            )
        })
        .unzip();
    let mut attributes = json!({
        "POSITION": buffer.attribute(&singles(&part.surface.positions)),
        "NORMAL": buffer.attribute(&singles(&part.surface.normals())),
        "JOINTS_0": buffer.joints(&joints),
        "WEIGHTS_0": buffer.attribute(&weights),
    });
    if let Some(sheet) = sheet {
        attributes["TEXCOORD_0"] =
            buffer.attribute(&sheet.vertices.iter().map(|vertex| vertex.1).collect::<Vec<_>>()).into();
    }
    json!({"attributes": attributes, "indices": buffer.indices(sheet.map_or(&part.surface.triangles, |sheet| &sheet.triangles)), "material": material})
}
