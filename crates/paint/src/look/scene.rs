//! The tree of nodes that an imported file had, and where in it each patch came from. Nothing here is
//! needed to draw or to edit a part. It lets an export give back what was not edited.

use std::sync::Arc;

use doodlebone_geometry::{Rigid, Trs};
use nalgebra::Matrix4;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Look;
use crate::Colour;

/// A file's nodes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SceneGraph {
    /// Each after its parent.
    pub nodes: Vec<SceneNode>,
    /// How the part has been moved, scaled or mirrored since it was read.
    pub placement: Matrix4<f64>,
    /// Whether the part's skeleton is still the file's, so that the nodes' joints are its bones' ids.
    pub keeps_joints: bool,
    /// The joint that was added to hold whatever none of the file's own does.
    pub still_joint: Option<u32>,
    /// The most joints that moved any one vertex.
    pub influences: usize,
    /// Whether each clip loops, by name, where the file says.
    pub loops: Vec<(String, bool)>,
    /// The part's colour when it was read. Until that changes, a mesh that had no material needs none.
    pub colour: Option<Colour>,
    /// What only the file's readers and writers understand.
    pub details: Value,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SceneNode {
    pub name: String,
    pub parent: Option<usize>,
    /// On its parent, as the file has it.
    pub rest: Trs,
    /// World from node in the bind pose, before the scene's placement.
    pub bind: Matrix4<f64>,
    /// In its own axes, what takes it from the bind pose to `rest`, if those differ.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stored_pose: Option<Matrix4<f64>>,
    /// Its number among the file's joints.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub joint: Option<u32>,
    /// The bone of a humanoid that the file says it is, such as `leftUpperArm`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub humanoid: Option<String>,
    /// As the scene's.
    pub details: Value,
}

/// Where a patch came from.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeshSource {
    /// A saved look lists each scene once.
    #[serde(skip)]
    pub scene: Arc<SceneGraph>,
    /// The node that shows it. The patches of one node are one mesh.
    pub node: usize,
    pub is_hidden: bool,
    /// The look's morph targets that its mesh has.
    pub morphs: Vec<u16>,
    /// Its faces before they were cut into triangles, unless all were triangles or it has been reshaped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub polygons: Option<Arc<Vec<Vec<u32>>>>,
    /// Whatever else each vertex has: a name, how many numbers each has, and those. No edit changes them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attributes: Vec<(String, usize, Arc<Vec<f32>>)>,
    /// As the scene's.
    pub details: Value,
}

impl Default for SceneGraph {
    fn default() -> Self {
        Self {
            nodes: Vec::new(),
            placement: Matrix4::identity(),
            keeps_joints: false,
            still_joint: None,
            influences: 0,
            loops: Vec::new(),
            colour: None,
            details: Value::Null,
        }
    }
}

impl SceneGraph {
    /// A node, and then those that it hangs from.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// The joint at or above a node.
    pub fn carrier(&self, node: usize) -> Option<u32> {
        self.lineage(node).find_map(|node| self.nodes[node].joint)
    }

    /// Changes the bind pose. `motion` says how a node moves in the world, if it does.
    pub fn rebind(&mut self, motion: impl Fn(&Self, usize) -> Option<Rigid>) {
        let Some(back) = self.placement.try_inverse() else { return };
        for node in 0..self.nodes.len() {
            if let Some(motion) = motion(self, node) {
                self.nodes[node].bind = back * motion.to_homogeneous() * self.placement * self.nodes[node].bind;
            }
        }
    }

    pub(super) fn is_valid(&self) -> bool {
        let is_sound = |(index, node): (usize, &SceneNode)| {
            let matrices = [node.bind, node.rest.matrix()].into_iter().chain(node.stored_pose);
            node.parent.is_none_or(|parent| parent < index)
                && (node.rest.rotation.coords.norm() - 1.0).abs() < 1e-6
                && matrices.map(|own| own.norm()).sum::<f64>().is_finite()
        };
        self.placement.norm().is_finite() && self.nodes.iter().enumerate().all(is_sound)
    }
}

impl MeshSource {
    /// Its node's.
    pub fn name(&self) -> &str {
        &self.scene.nodes[self.node].name
    }

    /// Whether two patches are of one mesh.
    pub fn shares_mesh(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.scene, &other.scene) && self.node == other.node
    }

    /// For just these vertices.
    pub(super) fn select(&self, vertices: &[usize]) -> Self {
        let select = |(name, width, values): &(String, usize, Arc<Vec<f32>>)| {
            let rows = vertices.iter().flat_map(|vertex| &values[vertex * width..][..*width]);
            (name.clone(), *width, Arc::new(rows.copied().collect()))
        };
        Self { polygons: None, attributes: self.attributes.iter().map(select).collect(), ..self.clone() }
    }

    pub(super) fn fits(&self, vertices: usize, morphs: usize) -> bool {
        let is_polygon = |corners: &Vec<u32>| corners.len() > 2 && corners.iter().all(|&own| (own as usize) < vertices);
        let is_attribute = |(_, width, values): &(String, usize, Arc<Vec<f32>>)| {
            (1..=4).contains(width) && values.len() == vertices * width && values.iter().all(|own| own.is_finite())
        };
        self.node < self.scene.nodes.len()
            && self.morphs.iter().all(|&morph| usize::from(morph) < morphs)
            && self.polygons.iter().all(|all| all.iter().all(is_polygon))
            && self.attributes.iter().all(is_attribute)
    }
}

impl Look {
    /// The scene of the part's own file. A part that was merged into it may have brought another.
    pub fn scene(&self) -> Option<&Arc<SceneGraph>> {
        let scenes = || self.patches.iter().filter_map(|patch| Some(&patch.channels.source()?.scene));
        scenes().find(|scene| scene.keeps_joints).or_else(|| scenes().next())
    }

    /// Each scene that a patch came from, once.
    pub(super) fn scenes(&self) -> Vec<Arc<SceneGraph>> {
        let mut scenes: Vec<Arc<SceneGraph>> = Vec::new();
        for source in self.patches.iter().filter_map(|patch| patch.channels.source()) {
            if !scenes.iter().any(|known| Arc::ptr_eq(known, &source.scene)) {
                scenes.push(source.scene.clone());
            }
        }
        scenes
    }

    /// With a change to each of its scenes.
    pub fn with_scenes(mut self, change: impl Fn(&mut SceneGraph)) -> Self {
        for old in self.scenes() {
            let mut new = SceneGraph::clone(&old);
            change(&mut new);
            let (new, sources) = (Arc::new(new), self.patches.iter_mut().filter_map(|own| own.channels.source_mut()));
            sources.filter(|own| Arc::ptr_eq(&own.scene, &old)).for_each(|own| own.scene = new.clone());
        }
        self
    }

    /// For a part whose skeleton is no longer its file's.
    pub fn without_joints(self) -> Self {
        self.with_scenes(|scene| scene.keeps_joints = false)
    }
}
