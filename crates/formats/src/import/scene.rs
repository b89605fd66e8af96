//! A tree of nodes with meshes, skins and animations, as glTF and FBX both have, and how that is
//! flattened into one model in its bind pose.

use std::collections::BTreeSet;

use doodlebone_creature::{FileClip, FileJoint, FileRig, Mesh, Model, SkinMatrices};
use doodlebone_geometry::{Bounds, Trs, Vec3};
use doodlebone_rig::{BoneId, Influence, SkinWeights};
use serde_json::Value;

use super::graph::{self, Bound};
use super::tracks::{Blend, Curve, Target, turn};
use crate::Cause;
use crate::details::{ClipDetails, FileDetails, Matrix, NodeDetails, listed};
use crate::error::damaged;
use crate::limits::{MOST_TRIANGLES, MOST_VERTICES, TOO_MANY_TRIANGLES, Tally};

pub(super) const MOST_JOINTS: usize = 4096;
pub(super) const TOO_MANY_JOINTS: Cause = Cause::Limit("4,096 joints");
const MOST_CLIPS: usize = 2048;
pub(super) const MOST_JOINT_FRAMES: usize = 3_000_000;
/// A joint has up to three curves, and what is no joint may have curves too.
const MOST_CURVE_FRAMES: usize = 10 * MOST_JOINT_FRAMES;
pub(super) const TOO_MANY_FRAMES: Cause = Cause::Limit("3 million poses of a joint, in all its clips");
/// Even when empty, a mesh and each of its channels cost as much as this many numbers.
pub(super) const MESH_COST: usize = 64;
const CHANNEL_COST: usize = 8;
/// Matrices that differ by less than this share are the same, but for rounding.
const SAME: f64 = 1e-4;
/// Frames nearer than this many seconds are one.
const SAME_TIME: f64 = 2e-5;

pub(super) struct Scene {
    /// Each after its parent.
    pub nodes: Vec<Node>,
    instances: Vec<Instance>,
    /// For each skin, its nodes, each with its inverse bind matrix.
    pub skins: Vec<Vec<(usize, Matrix)>>,
    clips: Vec<(String, Vec<Curve>)>,
    /// The materials and the morph targets.
    pub model: Model,
    pub details: FileDetails,
    triangles: usize,
    vertices: usize,
    curve_frames: usize,
    /// Each copy of a mesh counts.
    numbers: Tally,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub place: Trs,
    /// Whether it is a joint even if no skin names it.
    pub is_bone: bool,
    pub humanoid: Option<String>,
    pub details: NodeDetails,
}

/// A mesh in its node's coordinates; or with a skin, in that skin's, and weighted to its places.
struct Instance {
    node: usize,
    skin: Option<usize>,
    mesh: Mesh,
}

fn set(place: &mut Trs, target: Target, values: &[f64]) {
    match target {
        Target::Translation(_) => place.translation = Vec3::from_column_slice(values),
        Target::Rotation(_) => place.rotation = turn(values),
        Target::Scale(_) => place.scale = Vec3::from_column_slice(values),
        Target::Morphs(_) => {}
    }
}

fn inverse(matrix: &Matrix) -> Result<Matrix, Cause> {
    matrix
        .try_inverse()
        .filter(|inverse| inverse.norm().is_finite())
        .ok_or_else(|| damaged("a joint's matrix is flat, or not finite"))
}

/// `size` is that of what they act on.
fn are_same(a: &Matrix, b: &Matrix, size: f64) -> bool {
    let scale = a.fixed_view::<3, 3>(0, 0).norm();
    (a - b).fixed_view::<3, 3>(0, 0).norm() <= SAME * scale && (a - b).column(3).norm() <= SAME * scale * size
}

impl Scene {
    pub fn new(nodes: Vec<Node>, details: FileDetails) -> Self {
        Self {
            nodes,
            details,
            instances: Vec::new(),
            skins: Vec::new(),
            clips: Vec::new(),
            model: Model::default(),
            triangles: 0,
            vertices: 0,
            curve_frames: 0,
            numbers: Tally::of_numbers(),
        }
    }

    pub fn add_mesh(&mut self, node: usize, skin: Option<usize>, mut mesh: Mesh) -> Result<(), Cause> {
        let mut source = mesh.channels.source().cloned().unwrap_or_default();
        source.node = node;
        mesh.channels.set_source(Some(source));
        self.triangles += mesh.triangles.len();
        self.vertices += mesh.positions.len();
        if self.triangles > MOST_TRIANGLES || self.vertices > MOST_VERTICES {
            return Err(TOO_MANY_TRIANGLES);
        }
        let joints = skin.map_or(0, |skin| self.skins[skin].len());
        if joints > MOST_JOINTS {
            return Err(TOO_MANY_JOINTS);
        }
        let channels: usize = mesh.channels.iter().map(|own| CHANNEL_COST + own.1.len()).sum();
        let weights: usize = mesh.weights.vertices().map(|own| 2 * own.len()).sum();
        self.numbers.add(MESH_COST + channels + weights + 16 * joints)?;
        self.instances.extend((!mesh.triangles.is_empty()).then_some(Instance { node, skin, mesh }));
        Ok(())
    }

    pub fn add_clip(&mut self, name: String, curves: Vec<Curve>, extras: Value) -> Result<(), Cause> {
        if self.clips.len() == MOST_CLIPS {
            return Err(Cause::Limit("2,048 clips"));
        }
        self.curve_frames += curves.iter().flat_map(|curve| curve.frames()).take(MOST_CURVE_FRAMES + 1).count();
        if self.curve_frames > MOST_CURVE_FRAMES {
            return Err(TOO_MANY_FRAMES);
        }
        self.details.clips.push(ClipDetails { extras, ..graph::clip_details(&name, &curves) });
        self.clips.push((name, curves));
        Ok(())
    }

    fn worlds(&self, places: &[Trs]) -> Vec<Matrix> {
        let mut worlds: Vec<Matrix> = Vec::with_capacity(places.len());
        for (node, place) in self.nodes.iter().zip(places) {
            worlds.push(node.parent.map_or(place.matrix(), |parent| worlds[parent] * place.matrix()));
        }
        worlds
    }

    fn places(&self) -> Vec<Trs> {
        self.nodes.iter().map(|node| node.place).collect()
    }

    /// Which nodes are joints: those of a skin, and any other that moves and has a joint above it, or a joint or a
    /// mesh below. Also gives the rest of those that move.
    fn joint_nodes(&self) -> (Vec<bool>, BTreeSet<usize>) {
        let mut is_joint: Vec<bool> = self.nodes.iter().map(|node| node.is_bone).collect();
        self.instances
            .iter()
            .filter_map(|instance| instance.skin)
            .flat_map(|skin| &self.skins[skin])
            .for_each(|joint| is_joint[joint.0] = true);
        if self.instances.is_empty() {
            // A file of clips alone need not say which nodes are its skeleton.
            self.skins.iter().flatten().for_each(|joint| is_joint[joint.0] = true);
            if !is_joint.contains(&true) {
                is_joint.fill(true);
            }
        }
        let (mut matters, mut idle) = (is_joint.clone(), BTreeSet::new());
        for (node, own) in self.nodes.iter().enumerate() {
            matters[node] |= own.parent.is_some_and(|parent| matters[parent]);
        }
        self.instances
            .iter()
            .filter(|instance| instance.skin.is_none())
            .for_each(|instance| matters[instance.node] = true);
        for (node, own) in self.nodes.iter().enumerate().rev() {
            own.parent.into_iter().for_each(|parent| matters[parent] |= matters[node]);
        }
        for (node, curve) in self.clips.iter().flat_map(|clip| &clip.1).filter_map(|curve| Some((curve.node()?, curve)))
        {
            let (stored, mut place) = (self.nodes[node].place, self.nodes[node].place);
            let mut has_moved = |time: f64| {
                set(&mut place, curve.target, &curve.at(time));
                !are_same(
                    &stored.matrix(),
                    &place.matrix(),
                    1e-2 * stored.translation.norm() / stored.scale.norm() + 1e-3,
                )
            };
            if !is_joint[node] && !idle.contains(&node) && curve.frames().any(&mut has_moved) {
                is_joint[node] = matters[node];
                idle.extend((!matters[node] && !self.nodes[node].details.is_absent).then_some(node));
            }
        }
        (is_joint, idle)
    }

    /// What takes a skin's mesh into the world in its bind pose. If the file was saved in another
    /// pose, only the quarter turns of its root count, so that the pose does not tilt it.
    fn placement(
        &self,
        instance: Option<&Instance>,
        skin: usize,
        worlds: &[Matrix],
        binds: &[Option<Matrix>],
    ) -> Matrix {
        let joints = &self.skins[skin];
        if let Some(shared) = joints.iter().find_map(|(node, inverse_bind)| Some(binds[*node]? * inverse_bind)) {
            return shared;
        }
        let heads = || joints.iter().filter_map(|own| Some(own.1.try_inverse()?.column(3).xyz()));
        let bounds = instance.map_or_else(|| Bounds::of(heads()), |own| Bounds::of(own.mesh.positions.iter().copied()));
        let size = bounds.map_or(1.0, |bounds| bounds.size());
        let is_root = |joint: &&(usize, Matrix)| joints.iter().all(|other| self.nodes[joint.0].parent != Some(other.0));
        let mut placement = joints
            .iter()
            .find(is_root)
            .map_or(instance.map_or_else(Matrix::identity, |own| worlds[own.node]), |(node, inverse_bind)| {
                worlds[*node] * inverse_bind
            });
        let mut upright = placement;
        for axis in 0..3 {
            let own = placement.column(axis).xyz();
            upright.set_column(axis, &Vec3::ith(own.iamax(), own.norm().copysign(own[own.iamax()])).push(0.0));
        }
        let is_bound = joints
            .iter()
            .all(|(node, inverse_bind)| are_same(&placement, &(worlds[*node] * inverse_bind), 10.0 * size));
        if upright.determinant() * placement.determinant() > 0.0 && (!is_bound || are_same(&placement, &upright, size))
        {
            placement = upright;
        }
        placement
    }

    pub fn flatten(mut self) -> Result<Model, Cause> {
        let (worlds, (is_joint, idle)) = (self.worlds(&self.places()), self.joint_nodes());
        let idle = listed(idle.iter().map(|&node| self.nodes[node].name.as_str()));
        self.model
            .warnings
            .extend(idle.map(|names| format!("its clips will no longer move {names}, which carry no mesh")));
        if is_joint.iter().filter(|&&is_joint| is_joint).count() > MOST_JOINTS {
            return Err(TOO_MANY_JOINTS);
        }
        let (mut binds, mut placements) = (vec![None; worlds.len()], vec![None; self.skins.len()]);
        let bare = (0..self.skins.len()).filter(|_| self.instances.is_empty()).map(|skin| (None, skin));
        for (instance, skin) in self.instances.iter().filter_map(|own| Some((Some(own), own.skin?))).chain(bare) {
            let placement = *placements[skin].get_or_insert_with(|| self.placement(instance, skin, &worlds, &binds));
            for (node, inverse_bind) in &self.skins[skin] {
                binds[*node] = binds[*node].or(Some(placement * inverse(inverse_bind)?));
            }
        }
        // For each node, the joint at or above it, and where it is in the bind pose.
        let (mut joints, mut nodes, mut carriers, mut rests) =
            (Vec::new(), Vec::new(), Vec::<Option<usize>>::new(), Vec::<Matrix>::new());
        for (node, own) in self.nodes.iter().enumerate() {
            let parent = own.parent.and_then(|parent| carriers[parent]);
            rests.push(
                binds[node]
                    .unwrap_or_else(|| own.parent.map_or(worlds[node], |parent| rests[parent] * own.place.matrix())),
            );
            carriers.push(if is_joint[node] { Some(joints.len()) } else { parent });
            if is_joint[node] {
                joints.push(FileJoint { name: own.name.clone(), parent, bind: rests[node] });
                nodes.push(Some((node, inverse(&rests[node])?)));
            }
        }
        let is_rigged =
            !joints.is_empty() || self.clips.iter().flat_map(|clip| &clip.1).any(|curve| curve.node().is_none());
        for Instance { node, skin, mut mesh } in std::mem::take(&mut self.instances) {
            match skin.and_then(|skin| Some((skin, placements[skin]?))) {
                Some((skin, placement)) => {
                    bind_mesh(&mut mesh, &self.skins[skin], &placement, &rests, &carriers)?;
                    self.nodes[node].details.mesh.get_or_insert_default().skin = Some((skin, placement));
                }
                None => {
                    mesh.transform(&rests[node]);
                    if is_rigged && carriers[node].is_none() && nodes.last().is_none_or(Option::is_some) {
                        joints.push(FileJoint { name: "Still".into(), parent: None, bind: Matrix::identity() });
                        nodes.push(None);
                    }
                    let rigid =
                        [Influence(BoneId(carriers[node].unwrap_or(joints.len().saturating_sub(1)) as u32), 1.0)];
                    mesh.weights =
                        std::iter::repeat_n(&rigid[..], if is_rigged { mesh.positions.len() } else { 0 }).collect();
                }
            }
            self.model.meshes.push(mesh);
        }
        let bound = Bound {
            joints: carriers
                .iter()
                .zip(&is_joint)
                .map(|(joint, &is_own)| joint.filter(|_| is_own).map(|own| own as u32))
                .collect(),
            still_joint: nodes.iter().position(Option::is_none).map(|joint| joint as u32),
            binds: rests,
        };
        if !self.model.meshes.is_empty() {
            graph::attach(&mut self.model, &self.nodes, &bound, std::mem::take(&mut self.details));
        }
        if is_rigged {
            let skin = |worlds: &[Matrix]| -> SkinMatrices {
                nodes
                    .iter()
                    .map(|own| own.map_or_else(Matrix::identity, |(node, inverse)| worlds[node] * inverse))
                    .collect()
            };
            self.model.rig = Some(FileRig {
                clips: self.sampled_clips(&is_joint, joints.len(), skin)?,
                pose: skin(&worlds),
                joints,
            });
        }
        Ok(self.model)
    }

    fn sampled_clips(
        &self,
        is_joint: &[bool],
        joint_count: usize,
        skin: impl Fn(&[Matrix]) -> SkinMatrices,
    ) -> Result<Vec<FileClip>, Cause> {
        let (mut clips, mut cost, sampled) = (Vec::new(), 0, Tally::of_numbers());
        for (name, curves) in &self.clips {
            let curves: Vec<&Curve> =
                curves.iter().filter(|curve| curve.node().is_none_or(|node| is_joint[node])).collect();
            let mut times: Vec<f64> =
                curves.iter().flat_map(|curve| curve.frames()).chain([0.0]).map(|time| time.max(0.0)).collect();
            times.sort_by(f64::total_cmp);
            times.dedup_by(|later, earlier| *later - *earlier < SAME_TIME);
            cost += times.len() * joint_count.max(self.nodes.len() / 4).max(self.model.morphs.len() / 16);
            if cost > MOST_JOINT_FRAMES {
                return Err(TOO_MANY_FRAMES);
            }
            sampled.add(times.len().saturating_mul(curves.iter().map(|curve| curve.width()).sum()))?;
            let mut clip = FileClip { name: name.clone(), frames: Vec::new(), morphs: Vec::new() };
            let (mut places, mut morphs): (_, Vec<f32>) =
                (self.places(), self.model.morphs.iter().map(|morph| morph.1).collect());
            for time in times {
                for curve in &curves {
                    // A jump within the times that were taken for one has been made by then.
                    let values = curve.at(if curve.blend == Blend::Step { time + SAME_TIME } else { time });
                    match (curve.target, curve.node()) {
                        (Target::Morphs(first), _) => {
                            morphs.iter_mut().skip(first).zip(values).for_each(|(own, value)| *own = value as f32)
                        }
                        (target, node) => node.into_iter().for_each(|node| set(&mut places[node], target, &values)),
                    }
                }
                clip.frames.push((time, skin(&self.worlds(&places))));
                clip.morphs.extend(curves.iter().any(|curve| curve.node().is_none()).then(|| morphs.clone()));
            }
            clips.extend((!curves.is_empty()).then_some(clip));
        }
        Ok(clips)
    }
}

/// Puts a skinned mesh in the world, and weights it to the model's joints. If its skin was bound in
/// another pose than an earlier one, it is bent into that one's.
fn bind_mesh(
    mesh: &mut Mesh,
    skin: &[(usize, Matrix)],
    placement: &Matrix,
    rests: &[Matrix],
    carriers: &[Option<usize>],
) -> Result<(), Cause> {
    mesh.transform(placement);
    let (back, size) =
        (inverse(placement)?, Bounds::of(mesh.positions.iter().copied()).map_or(1.0, |bounds| bounds.size()));
    let bends: Vec<Matrix> = skin.iter().map(|(node, inverse_bind)| rests[*node] * inverse_bind * back).collect();
    let is_bent = !bends.iter().all(|bend| are_same(bend, &Matrix::identity(), size));
    let mut weights = SkinWeights::default();
    for (position, influences) in mesh.positions.iter_mut().zip(mesh.weights.vertices()) {
        if is_bent && !influences.is_empty() {
            *position = influences.iter().map(|own| (bends[own.0.0 as usize] * position.push(1.0)).xyz() * own.1).sum();
        }
        weights.push_exact(influences);
    }
    mesh.weights = weights.renamed(|_, place| BoneId(carriers[skin[place.0 as usize].0].unwrap_or(0) as u32));
    Ok(())
}
