//! What every format with bones needs: one tree of nodes, its meshes, and clips as samples of its joints.

mod bake;
mod joints;
mod kept;
mod meshes;
mod nodes;

use doodlebone_creature::{Delivery, Document, Engine, Part};
use doodlebone_rig::{BoneId, Influence};

pub use self::bake::clip_names;
pub(crate) use self::bake::{Baked, Sampling};
pub(crate) use self::joints::JointTree;
use self::joints::MOST_JOINTS;
pub(crate) use self::kept::KeptScene;
use self::meshes::Meshes;
pub(crate) use self::meshes::{ExportedMesh, ExportedSkin, Space};
use self::nodes::Makings;
pub(crate) use self::nodes::{ExportedNode, NodeTree};
use crate::details::{Family, FileDetails, Matrix};
use crate::names::Names;

/// The weights of a vertex that we have skinned, and the most that any engine is sure to read.
const USUAL_WEIGHTS: usize = 4;

pub(crate) struct Rigged<'a> {
    pub document: &'a Document,
    pub delivery: Delivery,
    /// For each part.
    pub scenes: Vec<Option<KeptScene<'a>>>,
    pub tree: JointTree,
    pub nodes: NodeTree,
    pub meshes: Vec<ExportedMesh>,
    pub skins: Vec<ExportedSkin>,
    /// What the user should know.
    pub notes: Vec<String>,
}

/// The same number of joints for each vertex of a part. An unused place has no weight.
pub(crate) struct Weights {
    width: usize,
    all: Vec<(usize, f32)>,
}

impl Weights {
    /// Those that are used.
    pub fn of(&self, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
        self.all[vertex * self.width..][..self.width].iter().copied().filter(|own| own.1 > 0.0)
    }
}

fn most_weights(engine: Option<Engine>) -> usize {
    match engine {
        None | Some(Engine::Blender | Engine::Unity) => 32,
        Some(Engine::Godot | Engine::Unreal) => 8,
        Some(Engine::Roblox | Engine::Web | Engine::Bevy | Engine::Print) => USUAL_WEIGHTS,
    }
}

impl<'a> Rigged<'a> {
    pub fn new(document: &'a Document, delivery: Delivery, family: Family) -> Self {
        let scenes: Vec<_> =
            document.parts.iter().map(|part| KeptScene::of(document, part, &delivery, family)).collect();
        let (mut names, mut notes) = (Names::default(), Vec::new());
        let mut tree = JointTree::new(document, &delivery, &scenes, family, &mut names);
        if family == Family::Fbx && delivery.engine != Some(Engine::Roblox) {
            crate::fbx::tilt(&mut tree);
        }
        let makings = Makings { document, joints: &tree, scenes: &scenes, family };
        let mut nodes = NodeTree::new(&makings, &mut names, &mut notes);
        let Meshes { meshes, skins } = Meshes::new(&makings, &mut nodes, &mut names, &mut notes);
        let mut rigged = Self { document, delivery, scenes, tree, nodes, meshes, skins, notes };
        rigged.notes.extend(rigged.losses(family));
        rigged
    }

    fn losses(&self, family: Family) -> Vec<String> {
        let (merged, most) = (self.tree.merged, most_weights(self.delivery.engine));
        let details = || self.nodes.nodes.iter().map(|node| &node.details);
        let sources = || {
            self.document
                .parts
                .iter()
                .flat_map(|part| &part.look)
                .flat_map(|look| &look.patches)
                .filter_map(|own| own.channels.source())
        };
        let (is_fbx, had) =
            (family == Family::Fbx, (0..self.scenes.len()).map(|part| self.own_weights(part)).max().unwrap_or(0));
        let had_lods =
            self.scenes.iter().flatten().flat_map(|scene| &scene.nodes).any(|own| !own.lower_lods.is_empty());
        let notes = [
            (merged > 0, format!("a model file holds {MOST_JOINTS} joints, so the {merged} least important were merged into their parents")),
            (had > most, format!("its vertices have up to {had} weights, and keep the strongest {most}")),
            (
                had_lods && details().all(|own| own.lower_lods.is_empty()),
                "its lower levels of detail are only hidden meshes here; its own format, with no engine, keeps them as they were".into(),
            ),
            (
                !is_fbx && self.delivery.engine.is_some() && details().any(|own| own.is_hidden),
                "an engine that does not know KHR_node_visibility will show its hidden meshes; remove them to be sure".into(),
            ),
            (
                is_fbx && details().any(|own| !own.camera.is_null() || !own.light.is_null()),
                "an FBX of ours has only the nodes of cameras and lights; a GLB keeps all that".into(),
            ),
            (
                is_fbx && sources().any(|own| !own.attributes.is_empty()),
                "an FBX leaves out its vertices' own attributes; a GLB keeps all that".into(),
            ),
        ];
        notes.into_iter().filter(|own| own.0).map(|own| own.1).collect()
    }

    /// What its file said, if it is all from one.
    pub fn file(&self) -> Option<&FileDetails> {
        if let [Some(scene)] = &self.scenes[..] { Some(&scene.file) } else { None }
    }

    /// The most weights that a part's file gave a vertex, if they were kept.
    fn own_weights(&self, part: usize) -> usize {
        self.document.parts[part].kept_scene().map_or(0, |scene| scene.influences)
    }

    /// For a part, by its index.
    pub fn weights(&self, part: usize) -> Weights {
        let (Part { skeleton, weights, .. }, heirs) = (&self.document.parts[part], &self.tree.heirs[part]);
        let (index_of, width) =
            (skeleton.bone_lookup(), self.own_weights(part).clamp(USUAL_WEIGHTS, most_weights(self.delivery.engine)));
        let weights = weights.renamed(|_, bone| BoneId(heirs[index_of(bone).unwrap_or(0)] as u32));
        let row = |vertex: usize| {
            let used = weights.limited(vertex, width).map(|Influence(joint, weight)| (joint.0 as usize, weight as f32));
            used.chain(std::iter::repeat((0, 0.0))).take(width)
        };
        Weights { width, all: (0..weights.vertex_count()).flat_map(row).collect() }
    }

    /// From a skin's mesh to one of its joints, in the bind pose.
    pub fn inverse_bind(&self, skin: &ExportedSkin, joint: usize) -> Matrix {
        let (bind, rigid) = (self.nodes.nodes[joint].bind, self.tree.joints[joint].bind);
        // The general inverse would leave its last row a hair from 0, 0, 0, 1.
        let mut inverse =
            if bind == rigid.to_homogeneous() { rigid.inverse().to_homogeneous() } else { nodes::inverse(&bind) }
                * skin.space;
        inverse.set_row(3, &Matrix::identity().row(3));
        inverse
    }
}
