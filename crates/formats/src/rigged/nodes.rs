//! Every node of an export: the joints, what an imported file had round them, and the meshes' own.

use std::collections::HashMap;

use doodlebone_creature::{Document, Part};
use doodlebone_geometry::Trs;
use doodlebone_paint::LookMesh;

use super::joints::{JointTree, Local};
use super::kept::KeptScene;
use crate::details::{Family, Matrix, NodeDetails, listed};
use crate::names::Names;

/// A joint that is nearer than this share of the body's size to where its file had it has not been moved.
const UNMOVED: f64 = 1e-4;
/// What rounding leaves of a transform that has not changed.
const UNCHANGED: f64 = 1e-7;

#[derive(Default)]
pub(crate) struct ExportedNode {
    pub name: String,
    pub parent: Option<usize>,
    /// On its parent.
    pub rest: Trs,
    /// World from node, in the bind pose.
    pub bind: Matrix,
    /// The indices of its part and of its node in that part's scene, if it is as that file had it.
    pub origin: Option<(usize, usize)>,
    /// Whether `rest` is the very one that the file had.
    pub is_unchanged: bool,
    /// Its `lower_lods` are exported nodes.
    pub details: NodeDetails,
}

/// The joints come first, in their own order.
pub(crate) struct NodeTree {
    pub nodes: Vec<ExportedNode>,
    /// What takes the file's axes and units to the world's.
    pub basis: Matrix,
    /// For each part and each of its scene's nodes, the exported one.
    pub numbers: Vec<Vec<Option<usize>>>,
    /// For each joint, what goes before and after its rigid transform on its parent joint, to give its node's own.
    frames: Vec<Option<[Matrix; 2]>>,
}

/// What a tree is made from.
pub(super) struct Makings<'a> {
    pub document: &'a Document,
    pub joints: &'a JointTree,
    pub scenes: &'a [Option<KeptScene<'a>>],
    pub family: Family,
}

pub(super) fn inverse(matrix: &Matrix) -> Matrix {
    matrix.try_inverse().filter(|own| own.norm().is_finite()).unwrap_or_else(Matrix::identity)
}

impl KeptScene<'_> {
    /// Whether a mesh can be shown by the node that showed it. A glTF of ours has its skins at the top.
    pub(super) fn stays_in_place(&self, part: &Part, mesh: &LookMesh, family: Family) -> Option<usize> {
        let node = self.node_showing(mesh).filter(|_| self.is_exact)?;
        let had_skin = self.nodes[node].mesh.as_ref()?.skin.is_some();
        (had_skin && (family == Family::Fbx || self.file.family == family) || self.rigid_bone(part, mesh).is_some())
            .then_some(node)
    }

    /// Whether a node only shows where a joint's bone ends, as `Head_end` does.
    fn marks_tip(&self, node: usize) -> bool {
        let (own, nodes) = (&self.graph.nodes[node], &self.graph.nodes);
        let suffix = own
            .parent
            .filter(|&parent| nodes[parent].joint.is_some())
            .and_then(|parent| own.name.strip_prefix(&nodes[parent].name));
        suffix.is_some_and(|own| {
            ["end", "tip", "nub"].contains(&own.trim_matches(|own: char| !own.is_alphabetic()).to_lowercase().as_str())
        })
    }

    /// Which nodes stay, given the exported joint of each. Also names those whose loss the user should know of.
    fn staying(&self, joints: &[Option<usize>], shows_mesh: &[bool]) -> (Vec<bool>, Vec<&str>) {
        let nodes = &self.graph.nodes;
        // Whether a joint or a mesh hangs from it, and whether anything does that stays.
        let (mut is_group, mut is_needed) = (vec![false; nodes.len()], vec![false; nodes.len()]);
        let (mut stays, mut lost) = (vec![false; nodes.len()], Vec::new());
        // The groups round a skeleton that has been replaced go with it.
        let was_wanted = self.graph.keeps_joints || nodes.iter().all(|own| own.joint.is_none());
        for (node, own) in nodes.iter().enumerate().rev() {
            let is_empty = own.joint.is_none() && self.nodes[node].mesh.is_none();
            let has_lost_joint = own.parent.is_some_and(|parent| joints[parent].is_none()) && self.marks_tip(node);
            stays[node] = match () {
                () if joints[node].is_some() || shows_mesh[node] => true,
                () if self.nodes[node].is_absent || own.joint.is_some() || has_lost_joint => false,
                () if self.is_exact => is_empty || is_needed[node],
                () => is_empty && !is_group[node],
            };
            if is_empty
                && is_group[node]
                && !stays[node]
                && was_wanted
                && !self.nodes[node].is_absent
                && !own.name.is_empty()
            {
                lost.push(own.name.as_str());
            }
            if let Some(parent) = own.parent {
                is_group[parent] |= is_group[node] || !is_empty;
                is_needed[parent] |= stays[node] || is_needed[node];
            }
        }
        lost.reverse();
        (stays, lost)
    }
}

impl NodeTree {
    pub(super) fn new(makings: &Makings, names: &mut Names, notes: &mut Vec<String>) -> Self {
        let joint = |own: &super::joints::ExportedJoint| ExportedNode {
            name: own.name.clone(),
            parent: own.parent,
            bind: own.bind.to_homogeneous(),
            ..ExportedNode::default()
        };
        let settings = match makings.scenes {
            [Some(scene)] if scene.is_exact && makings.family == Family::Fbx => scene.file.fbx.as_ref(),
            _ => None,
        };
        let mut tree = Self {
            nodes: makings.joints.joints.iter().map(joint).collect(),
            basis: settings.map_or_else(Matrix::identity, |own| own.basis),
            numbers: vec![Vec::new(); makings.scenes.len()],
            frames: Vec::new(),
        };
        for (part, scene) in makings.scenes.iter().enumerate() {
            scene.iter().for_each(|scene| tree.add_scene(makings, part, scene, names, notes));
        }
        tree.settle(makings);
        tree
    }

    fn add_scene(
        &mut self,
        makings: &Makings,
        index: usize,
        scene: &KeptScene,
        names: &mut Names,
        notes: &mut Vec<String>,
    ) {
        let (part, graph, joints) = (&makings.document.parts[index], scene.graph, makings.joints);
        let mut numbers: Vec<Option<usize>> = vec![None; graph.nodes.len()];
        for (joint, own) in
            joints.joints.iter().enumerate().filter(|own| own.1.bone.is_some_and(|bone| bone.0 == index))
        {
            own.node.into_iter().for_each(|node| numbers[node] = Some(joint));
        }
        let mut shows_mesh = vec![false; numbers.len()];
        let meshes = part.look.iter().flat_map(|look| look.meshes());
        meshes
            .filter_map(|mesh| scene.stays_in_place(part, &mesh, makings.family))
            .for_each(|node| shows_mesh[node] = true);
        let (stays, lost) = scene.staying(&numbers, &shows_mesh);
        notes.extend(
            listed(lost).map(|lost| format!("the groups {lost} are left out, and what was in them stays where it was")),
        );

        // For each node: how far it has moved, and the nearest exported node and joint at or above it.
        let mut known: Vec<(doodlebone_geometry::Vec3, Option<usize>, Option<usize>)> = Vec::new();
        let (size, root) = (part.surface.bounds().size(), joints.root());
        for (node, own) in graph.nodes.iter().enumerate() {
            let (mut shift, above, joint_above) = own.parent.map_or_else(Default::default, |parent| known[parent]);
            let (joint, bind) = (numbers[node], scene.bind(node));
            if let Some(joint) = joint {
                shift = joints.joints[joint].bind.translation.vector - bind.column(3).xyz();
                shift *= f64::from(shift.norm() > UNMOVED * size);
                let is_rehung = joints.joints[joint].parent != joint_above.or(root.filter(|&root| root != joint));
                if scene.is_exact && !is_rehung && above.is_some() {
                    self.nodes[joint].parent = above;
                }
            } else if stays[node] {
                let is_staging = !scene.nodes[node].camera.is_null() || !scene.nodes[node].light.is_null();
                let nearest = || Some(joints.heirs[index][part.skeleton.nearest_bone(bind.column(3).xyz())?]);
                let is_skin = shows_mesh[node] && scene.nodes[node].mesh.as_ref().is_some_and(|own| own.skin.is_some());
                let holder = if graph.keeps_joints || is_staging { root.filter(|_| !is_skin) } else { nearest() };
                numbers[node] = Some(self.nodes.len());
                let name = if scene.is_exact { names.keep(index, &own.name) } else { names.claim(&own.name) };
                self.nodes.push(ExportedNode { name, parent: above.or(holder), ..ExportedNode::default() });
            }
            known.push((shift, numbers[node].or(above), joint.or(joint_above)));
            let Some(exported) = numbers[node].map(|number| &mut self.nodes[number]) else { continue };
            let NodeDetails { extras, camera, light, .. } = scene.nodes[node].clone();
            exported.details = NodeDetails { extras, camera, light, ..NodeDetails::default() };
            if scene.is_exact {
                (exported.bind, exported.origin) = (bind.append_translation(&shift), Some((index, node)));
                exported.details = scene.nodes[node].clone();
                exported.details.order = exported.details.order.filter(|_| makings.scenes.len() == 1);
            } else if joint.is_none() {
                let place = Trs::of(&bind);
                exported.bind = place.rotation.to_homogeneous().append_translation(&(place.translation + shift));
            }
        }
        for &number in numbers.iter().flatten() {
            let lods = &mut self.nodes[number].details.lower_lods;
            *lods = lods.iter().filter_map(|&lod| *numbers.get(lod)?).filter(|&lod| lod != number).collect();
        }
        self.numbers[index] = numbers;
    }

    /// Works out each node's transform on its parent.
    fn settle(&mut self, makings: &Makings) {
        let (joints, rests) = (&makings.joints.joints, makings.joints.rest(makings.document));
        // A new joint is at the scale of the one that it hangs from.
        for (joint, own) in joints.iter().enumerate().filter(|own| own.1.node.is_none()) {
            let above = own.parent.map_or(self.basis, |parent| self.nodes[parent].bind);
            let scale = above.fixed_view::<3, 3>(0, 0).determinant().abs().cbrt();
            if (scale - 1.0).abs() > UNCHANGED && scale > 0.0 {
                self.nodes[joint].bind.prepend_scaling_mut(scale);
            }
        }
        for node in 0..self.nodes.len() {
            let ExportedNode { parent, bind, origin, .. } = self.nodes[node];
            let above = parent.map_or(self.basis, |parent| self.nodes[parent].bind);
            let scene = origin.and_then(|(part, own)| Some((part, makings.scenes[part].as_ref()?, own)));
            let (mut rest, mut is_unchanged) = (Trs::of(&(inverse(&above) * bind)), false);
            if let Some((part, scene, own)) = scene {
                // In another format, the nodes hold the bind pose as ours do.
                let own = &scene.graph.nodes[own];
                let pose = own.stored_pose.filter(|_| scene.file.family == makings.family);
                rest = own.rest.like(&(inverse(&above) * bind * pose.unwrap_or_else(Matrix::identity)));
                let size = makings.document.parts[part].surface.bounds().size() / above.column(0).norm();
                is_unchanged = own.rest.is_near(&rest, UNCHANGED, size);
                rest = if is_unchanged { own.rest } else { rest };
            }
            if let Some((joint, plain)) = joints.get(node).zip(rests.get(node)) {
                let rigid_above =
                    joint.parent.map_or_else(Matrix::identity, |parent| joints[parent].bind.to_homogeneous());
                let is_plain = above == rigid_above && bind == joint.bind.to_homogeneous() && origin.is_none();
                self.frames.push(
                    (!is_plain).then(|| [inverse(&above) * rigid_above, joint.bind.inverse().to_homogeneous() * bind]),
                );
                rest = if is_plain { plain.0.into() } else { rest };
            }
            (self.nodes[node].rest, self.nodes[node].is_unchanged) = (rest, is_unchanged);
        }
    }

    /// A joint's node on its parent.
    pub fn local(&self, joint: usize, (rigid, scale): &Local) -> Trs {
        let like =
            |[before, after]: [Matrix; 2]| self.nodes[joint].rest.like(&(before * rigid.to_homogeneous() * after));
        let mut local = self.frames[joint].map_or((*rigid).into(), like);
        local.scale.component_mul_assign(scale);
        local
    }

    /// What turns a joint's rigid transform on its parent joint into its node's on its parent node.
    pub fn turn_above(&self, joint: usize) -> doodlebone_geometry::Rotation {
        self.frames[joint].map(|own| Trs::of(&own[0]).rotation).unwrap_or_default()
    }

    /// A node for a mesh alone, at the top and with no transform.
    pub(super) fn add_top(&mut self, name: String, details: NodeDetails) -> usize {
        self.nodes.push(ExportedNode { name, bind: self.basis, details, ..ExportedNode::default() });
        self.nodes.len() - 1
    }

    /// A node, and then those that it hangs from.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// The nodes as their file listed them, and then any others.
    pub fn in_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        order.sort_by_key(|&node| self.nodes[node].details.order.unwrap_or(usize::MAX));
        order
    }

    /// For each node that is a lower level of detail, the one that it belongs to.
    pub fn lod_owners(&self) -> HashMap<usize, usize> {
        self.nodes
            .iter()
            .enumerate()
            .flat_map(|(owner, own)| own.details.lower_lods.iter().map(move |&lod| (lod, owner)))
            .collect()
    }
}
