//! The nodes of a glTF file, with their cameras and lights, and its skins.

use gltf::json::scene::UnitQuaternion;
use gltf::json::{Index, Node, Skin};
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::clips::singles;
use super::{extensions, extras};
use crate::rigged::{Baked, ExportedNode, Rigged};

pub(super) struct Nodes {
    pub nodes: Vec<Node>,
    /// For each exported node, its place among those.
    pub numbers: Vec<Index<Node>>,
    /// Those of the scene itself.
    pub tops: Vec<Index<Node>>,
    pub cameras: Vec<Value>,
    pub lights: Vec<Value>,
}

/// The place in a list of a value that is added to it, unless it is null.
fn listed(list: &mut Vec<Value>, value: &Value) -> Option<u32> {
    let known = list.iter().position(|known| known == value).unwrap_or(list.len());
    list.extend((known == list.len() && !value.is_null()).then(|| value.clone()));
    (!value.is_null()).then_some(known as u32)
}

/// Only what is not the default is written. A node that a clip moves cannot have a matrix.
fn placed(own: &ExportedNode, is_joint: bool, is_moved: bool) -> Node {
    let (translation, rotation, scale) = singles(&own.rest);
    if own.details.is_matrix && own.is_unchanged && !is_moved {
        let matrix = own.rest.matrix();
        let is_identity = matrix == crate::details::Matrix::identity();
        return Node {
            matrix: (!is_identity).then(|| std::array::from_fn(|entry| matrix[entry] as f32)),
            ..Node::default()
        };
    }
    let (rotation, is_ours) =
        (own.details.rotation.filter(|_| own.is_unchanged).unwrap_or(rotation), is_joint && own.origin.is_none());
    Node {
        translation: Some(translation).filter(|own| is_ours || *own != [0.0; 3]),
        rotation: Some(UnitQuaternion(rotation)).filter(|own| is_ours || own.0 != [0.0, 0.0, 0.0, 1.0]),
        scale: Some(scale).filter(|own| *own != [1.0; 3]),
        ..Node::default()
    }
}

impl Nodes {
    pub fn new(rigged: &Rigged, clips: &[Baked]) -> Self {
        let (all, order, lods) = (&rigged.nodes.nodes, rigged.nodes.in_order(), rigged.nodes.lod_owners());
        let (mut numbers, mut is_moved) = (vec![Index::new(0); all.len()], vec![false; all.len()]);
        (0..).zip(&order).for_each(|(number, &node)| numbers[node] = Index::new(number));
        clips.iter().flat_map(|clip| &clip.joints).for_each(|own| is_moved[own.0] = true);
        rigged
            .meshes
            .iter()
            .filter(|mesh| mesh.morphs.as_ref().is_none_or(|own| !own.is_empty()))
            .for_each(|mesh| is_moved[mesh.node] = true);
        let mut file = Self { nodes: Vec::new(), numbers, tops: Vec::new(), cameras: Vec::new(), lights: Vec::new() };
        for &node in &order {
            let (own, details) = (&all[node], &all[node].details);
            let ids: Vec<_> = details.lower_lods.iter().map(|&lod| file.numbers[lod]).collect();
            let others = [
                ("KHR_lights_punctual", listed(&mut file.lights, &details.light).map(|light| json!({"light": light}))),
                ("KHR_node_visibility", details.is_hidden.then(|| json!({"visible": false}))),
                ("MSFT_lod", (!ids.is_empty()).then(|| json!({"ids": ids}))),
            ];
            file.nodes.push(Node {
                name: Some(own.name.clone()).filter(|name| !name.is_empty()),
                camera: listed(&mut file.cameras, &details.camera).map(Index::new),
                extensions: extensions(others),
                extras: extras(&details.extras),
                ..placed(own, node < rigged.tree.joints.len(), is_moved[node])
            });
        }
        // Siblings keep their file's order, which need not be that of their numbers.
        let mut siblings: Vec<usize> = (0..all.len()).filter(|node| !lods.contains_key(node)).collect();
        siblings.sort_by_key(|&node| all[node].origin.unwrap_or((usize::MAX, 0)));
        for node in siblings {
            let list = match all[node].parent {
                Some(parent) => file.nodes[file.numbers[parent].value()].children.get_or_insert_default(),
                None => &mut file.tops,
            };
            list.push(file.numbers[node]);
        }
        for (number, mesh) in (0..).zip(&rigged.meshes) {
            let node = &mut file.nodes[file.numbers[mesh.node].value()];
            (node.mesh, node.skin) = (Some(Index::new(number)), mesh.skin.map(|skin| Index::new(skin as u32)));
        }
        file
    }

    pub fn skins(&self, rigged: &Rigged, buffer: &mut Buffer) -> Vec<Skin> {
        let skin = |own: &crate::rigged::ExportedSkin| {
            let matrices = own.joints.iter().flat_map(|&joint| rigged.inverse_bind(own, joint).cast::<f32>().data.0);
            Skin {
                name: own.details.name.clone(),
                joints: own.joints.iter().map(|&joint| self.numbers[joint]).collect(),
                skeleton: own.details.skeleton.map(|node| self.numbers[node]),
                inverse_bind_matrices: Some(buffer.floats(&matrices.flatten().collect::<Vec<_>>(), 16)),
                extensions: None,
                extras: extras(&own.details.extras),
            }
        };
        rigged.skins.iter().map(skin).collect()
    }
}
