//! The scene that a part was imported with, and how much of it an export keeps.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_creature::{Delivery, Document, Part};
use doodlebone_paint::{LookMesh, SceneGraph};
use doodlebone_rig::{BoneId, Influence, Pose};

use crate::details::{Family, FileDetails, Matrix, NodeDetails, loaded};

pub(crate) struct KeptScene<'a> {
    pub graph: &'a Arc<SceneGraph>,
    pub file: FileDetails,
    pub nodes: Vec<NodeDetails>,
    /// Whether its nodes come back as they were. Otherwise a joint keeps only its axes, and only the nodes that hang
    /// from joints stay.
    pub is_exact: bool,
    /// Whether a mesh that had no skin may stay so. In a glTF with a one-click motion, every mesh has one, for the
    /// programs that judge a motion by its skin alone.
    allows_rigid: bool,
    /// By the id of its bone.
    joint_nodes: HashMap<u32, usize>,
}

impl<'a> KeptScene<'a> {
    pub fn of(document: &Document, part: &'a Part, delivery: &Delivery, family: Family) -> Option<Self> {
        let graph = part.look.as_ref()?.scene()?;
        let joints = graph.nodes.iter().enumerate().filter(|_| graph.keeps_joints);
        let is_plain = delivery.engine.is_none() && !delivery.root_motion;
        let is_exact = graph.keeps_joints && is_plain && graph.placement.determinant() > 0.0;
        Some(Self {
            graph,
            file: loaded(&graph.details),
            nodes: graph.nodes.iter().map(|node| loaded(&node.details)).collect(),
            is_exact,
            allows_rigid: is_exact
                && (family == Family::Fbx || document.clips.iter().all(|clip| clip.motion.is_none())),
            joint_nodes: joints.filter_map(|(index, node)| Some((node.joint?, index))).collect(),
        })
    }

    pub fn node_of(&self, bone: BoneId) -> Option<usize> {
        self.joint_nodes.get(&bone.0).copied()
    }

    /// World from node, in the bind pose.
    pub fn bind(&self, node: usize) -> Matrix {
        self.graph.placement * self.graph.nodes[node].bind
    }

    /// The node of one of the part's meshes, unless that came from another file.
    pub fn node_showing(&self, mesh: &LookMesh) -> Option<usize> {
        mesh.source.filter(|source| Arc::ptr_eq(&source.scene, self.graph)).map(|source| source.node)
    }

    /// The bone that a mesh hangs from, if it had no skin and still needs none.
    pub fn rigid_bone(&self, part: &Part, mesh: &LookMesh) -> Option<BoneId> {
        let node = self
            .node_showing(mesh)
            .filter(|&node| self.nodes[node].mesh.as_ref().is_some_and(|own| own.skin.is_none()))?;
        let (look, bone) = (part.look.as_ref()?, BoneId(self.graph.carrier(node).or(self.graph.still_joint)?));
        let mut vertices = mesh.patches.iter().flat_map(|&patch| &look.patches[patch].sources);
        (self.allows_rigid
            && vertices.all(|&vertex| matches!(part.weights.of(vertex as usize), [own] if own.0 == bone)))
        .then_some(bone)
    }

    /// The bone that was added to hold what no joint does, if it still does only that, and never moves.
    pub fn idle_bone(&self, document: &Document, part: &Part) -> Option<BoneId> {
        let (look, bone) = (part.look.as_ref()?, BoneId(self.graph.still_joint.filter(|_| self.is_exact)?));
        let tracks = || part.acting.tracks.values();
        let is_still = |pose: &Pose| pose.root == Default::default() && !pose.bones.contains_key(&bone);
        let holds = |&vertex: &u32| part.weights.of(vertex as usize).iter().any(|Influence(own, _)| *own == bone);
        let skinned = look.meshes().into_iter().filter(|mesh| self.rigid_bone(part, mesh).is_none());
        let is_idle = document.clips.iter().all(|clip| clip.motion.is_none() && !clip.springy)
            && tracks().all(|track| track.layers.is_empty())
            && tracks().flat_map(|track| &track.keys).map(|key| &key.pose).chain([&*part.pose]).all(is_still)
            && part.skeleton.bones_from(part.skeleton.bone_index(bone)? + 1).next().is_none()
            && !skinned.flat_map(|mesh| mesh.patches).any(|patch| look.patches[patch].sources.iter().any(holds));
        is_idle.then_some(bone)
    }

    /// Whether a mesh that had no material can do without one, as the part has not been given another colour.
    pub fn needs_no_material(&self, part: &Part) -> bool {
        self.is_exact && self.graph.colour == Some(part.colour)
    }

    /// The highest node that a node hangs from, or itself.
    pub fn top_of(&self, node: usize) -> usize {
        self.graph.lineage(node).take_while(|&own| !self.nodes[own].is_absent).last().unwrap_or(node)
    }
}
