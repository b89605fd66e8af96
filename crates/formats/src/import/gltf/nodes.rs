//! A glTF file's nodes. Of its scenes, the default one is read.

use doodlebone_geometry::{Trs, Vec3};
use gltf::json::{Node as FileNode, Root};
use serde_json::{Value, json};

use super::data::item;
use super::json::{File, extras};
use crate::Cause;
use crate::details::{Matrix, NodeDetails};
use crate::error::damaged;
use crate::import::scene::Node;
use crate::import::tracks::turn;

pub(super) fn extension<'a>(node: &'a FileNode, name: &str) -> &'a Value {
    node.extensions.as_ref().and_then(|own| own.others.get(name)).unwrap_or(&Value::Null)
}

pub(super) fn root_extension<'a>(root: &'a Root, name: &str) -> &'a Value {
    root.extensions.as_ref().and_then(|own| own.others.get(name)).unwrap_or(&Value::Null)
}

fn index(value: &Value) -> Option<usize> {
    value.as_u64().map(|index| index as usize)
}

fn lower_lods(node: &FileNode) -> impl Iterator<Item = usize> {
    extension(node, "MSFT_lod")["ids"].as_array().into_iter().flatten().filter_map(index)
}

/// A lower level of detail hangs where the node does that it stands in for, and is in its scene.
fn parents_and_tops(root: &Root) -> Result<(Vec<Option<usize>>, Vec<bool>), Cause> {
    let mut parents = vec![None; root.nodes.len()];
    for (parent, node) in root.nodes.iter().enumerate() {
        for child in node.children.iter().flatten().map(|child| child.value()) {
            if item(&parents, child, "node")?.is_some() {
                return Err(damaged(format!("node {child} has two parents")));
            }
            parents[child] = Some(parent);
        }
    }
    let mut is_listed = vec![root.scenes.is_empty(); parents.len()];
    if !root.scenes.is_empty() {
        for node in &item(&root.scenes, root.scene.map_or(0, |scene| scene.value()), "scene")?.nodes {
            item(&root.nodes, node.value(), "node")?;
            is_listed[node.value()] = true;
        }
    }
    for (owner, node) in root.nodes.iter().enumerate() {
        for lod in lower_lods(node) {
            if item(&parents, lod, "node")?.is_none() {
                (parents[lod], is_listed[lod]) = (parents[owner], is_listed[owner]);
            }
        }
    }
    Ok((parents, is_listed))
}

/// Each bone of a VRM's humanoid, of version 1 or 0, and its node.
fn humanoid(root: &Root) -> impl Iterator<Item = (&str, usize)> {
    let bones = |name: &str| &root_extension(root, name)["humanoid"]["humanBones"];
    let newer = bones("VRMC_vrm").as_object().into_iter().flatten().map(|(name, bone)| (Some(name.as_str()), bone));
    let older = bones("VRM").as_array().into_iter().flatten().map(|bone| (bone["bone"].as_str(), bone));
    newer.chain(older).filter_map(|(name, bone)| name.zip(index(&bone["node"])))
}

fn node(file: &File, order: usize, parent: Option<usize>, is_absent: bool) -> Result<Node, Cause> {
    let own = &file.root.nodes[order];
    let (triple, rotation) = (|own: [f32; 3]| Vec3::from(own.map(f64::from)), own.rotation.map(|own| own.0));
    let place = match own.matrix {
        Some(matrix) => Trs::of(&Matrix::from_column_slice(&matrix.map(f64::from))),
        None => Trs::new(
            triple(own.translation.unwrap_or_default()),
            turn(&rotation.unwrap_or_default().map(f64::from)),
            triple(own.scale.unwrap_or([1.0; 3])),
        ),
    };
    let is_unit = |own: &[f32; 4]| (own.iter().map(|own| own * own).sum::<f32>() - 1.0).abs() < 1e-5;
    let light = index(&extension(own, "KHR_lights_punctual")["light"])
        .map(|light| root_extension(&file.root, "KHR_lights_punctual")["lights"][light].clone());
    let camera = own.camera.map(|camera| item(&file.verbatim.cameras, camera.value(), "camera")).transpose()?;
    let details = NodeDetails {
        order: Some(order),
        is_absent,
        is_hidden: extension(own, "KHR_node_visibility")["visible"] == json!(false),
        is_matrix: own.matrix.is_some(),
        rotation: rotation.filter(is_unit),
        extras: extras(&own.extras),
        camera: camera.cloned().unwrap_or_default(),
        light: light.unwrap_or_default(),
        ..NodeDetails::default()
    };
    Ok(Node { name: own.name.clone().unwrap_or_default(), parent, place, details, ..Node::default() })
}

/// The nodes, each after its parent; and for each of the file's, its place among those.
pub(super) fn read(file: &File) -> Result<(Vec<Node>, Vec<usize>), Cause> {
    let (root, (parents, is_listed)) = (&file.root, parents_and_tops(&file.root)?);
    let mut children: Vec<Vec<usize>> =
        root.nodes.iter().map(|own| own.children.iter().flatten().map(|child| child.value()).collect()).collect();
    let mut is_child = vec![false; parents.len()];
    children.iter().flatten().for_each(|&child| is_child[child] = true);
    for lod in (0..parents.len()).filter(|&node| !is_child[node]) {
        parents[lod].into_iter().for_each(|parent| children[parent].push(lod));
    }
    let (mut nodes, mut numbers) = (Vec::<Node>::new(), vec![None; parents.len()]);
    let mut waiting: Vec<usize> = (0..parents.len()).rev().filter(|&node| parents[node].is_none()).collect();
    while let Some(own) = waiting.pop() {
        let parent = parents[own].and_then(|parent| numbers[parent]);
        let is_absent = !is_listed[own] && parent.is_none_or(|parent: usize| nodes[parent].details.is_absent);
        numbers[own] = Some(nodes.len());
        nodes.push(node(file, own, parent, is_absent)?);
        waiting.extend(children[own].iter().rev());
    }
    let number = |(node, number): (usize, Option<usize>)| {
        number.ok_or_else(|| damaged(format!("node {node} is its own ancestor")))
    };
    let numbers: Vec<usize> = numbers.into_iter().enumerate().map(number).collect::<Result<_, _>>()?;
    for (own, &number) in root.nodes.iter().zip(&numbers) {
        nodes[number].details.lower_lods = lower_lods(own).map(|lod| numbers[lod]).collect();
    }
    for (name, &number) in humanoid(root).filter_map(|(name, node)| Some((name, numbers.get(node)?))) {
        (nodes[number].humanoid, nodes[number].is_bone) = (Some(name.into()), true);
    }
    Ok((nodes, numbers))
}
