//! Merging one part into another (RigMesh, section 3.2).

use std::sync::Arc;
use std::time::Instant;

use doodlebone_geometry::{Error, Rigid, SurfaceIndex, Vec3, unite};
use doodlebone_paint::{Coat, Paint};
use doodlebone_rig::{BoneId, JointId, OldWeights, Skeleton, SkeletonGraph, SkinWeights, reskin_locally};
use serde::Deserialize;

use super::Edited;
use crate::{Document, EditError, Joining, MergeMode, Part, PartId, PartRef, Pick};

/// A connecting bone shorter than this share of its joint's radius is left out.
const NO_LENGTH: f64 = 0.02;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Merge {
    pub part: PartRef,
    /// The host, which keeps its name, its place and its bones' ids.
    pub into: PartRef,
    #[serde(default)]
    pub mode: MergeMode,
    /// The part's joining joint. Without it, the one that is deepest in the host.
    pub joint: Option<Pick<JointId>>,
}

impl Merge {
    pub fn new(part: impl Into<PartRef>, into: impl Into<PartRef>, mode: MergeMode) -> Self {
        Self { part: part.into(), into: into.into(), mode, joint: None }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let (guest, host) = (document.part(&self.part)?, document.part(&self.into)?);
        if guest.id == host.id {
            return Err(EditError::MergeWithItself);
        }
        let joint = self.joint.as_ref().map(|joint| joint.joint_in(guest)).transpose()?;
        merge(document.clone().without(guest.id), guest, host.id, Joining::plan(guest, host, self.mode, joint))
    }
}

/// Merges a part into the largest other part that it touches, if there is one.
pub(super) fn merge_if_touching(document: Document, part: PartId, mode: MergeMode) -> Result<Edited, EditError> {
    let shape = document.part(&part.into())?.posed_surface(document.skinning);
    match document
        .largest_other(part, |other| SurfaceIndex::new(&other.posed_surface(document.skinning)).overlaps(&shape))
    {
        Some(host) => Merge::new(part, host.id, mode).apply(&document),
        None => Ok(document.into()),
    }
}

/// Adds `guest`, which is not in the document, to the part `host`.
pub(super) fn merge(document: Document, guest: &Part, host: PartId, joining: Joining) -> Result<Edited, EditError> {
    let host = document.part(&host.into())?.clone();
    // The guest goes to the host's rest pose by undoing the pose of the bone that it lands on.
    let landing = Rigid::from_parts(joining.to.into(), host.pose.transforms(&host.skeleton)[joining.bone].rotation)
        * Rigid::from(-host.skeleton.joint_along(joining.bone, joining.share).position);
    let landing = if host.pose.is_rest() { Rigid::identity() } else { landing };
    let own_pose =
        joining.joint.checked_sub(1).map_or(guest.pose.root, |bone| guest.pose.transforms(&guest.skeleton)[bone]);
    let to_rest = landing.inverse() * Rigid::from(joining.shift()) * own_pose;
    let placed = guest.placed(&to_rest, 1.0);
    let united = unite(&host.surface, &placed.surface)?;

    let start = Instant::now();
    let Joined { mut graph, id_shift, far_half, bridge } = join_skeletons(&host.skeleton, &placed.skeleton, &joining);
    let new_id = |bone: BoneId| BoneId(bone.0 + id_shift);
    let host_weights =
        far_half.map(|far_half| super::bones::shared_with_half(&host, joining.bone, joining.share, far_half));
    let (host_weights, guest_weights) =
        (host_weights.as_ref().unwrap_or(&host.weights), guest.weights.renamed(|_, bone| new_id(bone)));
    let host_count = host.surface.positions.len();
    let weights_of = |origin: usize| {
        if origin < host_count { host_weights.of(origin) } else { guest_weights.of(origin - host_count) }
    };
    let old: Vec<OldWeights> = united.origins.iter().map(|origin| origin.map(weights_of)).collect();
    let (skeleton, weights, reskinned) = prune_and_reskin(&united.surface, &mut graph, old)?;
    let reskin_time = start.elapsed();

    let guest_stances = guest.pose.stances(&guest.skeleton).map(|(bone, (transform, stretch))| {
        (new_id(bone), (Rigid::from(joining.shift()) * transform * to_rest.inverse(), stretch))
    });
    let stretch = host.pose.bone(host.skeleton.bones()[joining.bone].id).stretch;
    let added = guest_stances
        .chain(bridge.map(|bone| (bone, (landing, 1.0))))
        .chain(far_half.map(|bone| (bone, (landing, stretch))));
    let pose = host.pose.refitted(&host.skeleton, &skeleton, added);

    let figures = vec![
        ("reskinned", reskinned),
        ("vertices", united.origins.len()),
        ("reskin_microseconds", reskin_time.as_micros() as usize),
    ];
    let paint = (host.paint.is_some() || guest.paint.is_some()).then(|| {
        // An unpainted limb takes the colour of the skin that it joins.
        let socket =
            host.skeleton.joint_along(joining.bone, joining.share).position.lerp(&placed.surface.centroid(), 0.5);
        let colour =
            SurfaceIndex::new(&host.surface).nearest(socket).map_or(host.colour, |(place, _)| host.colour_at(place));
        let (own, added) = (document.paint_of(&host), document.paint_of(&Part { colour, ..placed.clone() }));
        let coats = [Coat { surface: &host.surface, paint: &own }, Coat { surface: &placed.surface, paint: &added }];
        Arc::new(Paint::carried(&coats, &united, own.texel(&host.surface)))
    });
    let merged = Part {
        paint,
        surface: Arc::new(united.surface),
        skeleton: Arc::new(skeleton),
        weights: Arc::new(weights),
        pose: Arc::new(pose),
        ..host
    };
    Ok(Edited { document: document.with(merged)?, figures })
}

struct Joined {
    graph: SkeletonGraph,
    /// Added to the ids of the guest's bones.
    id_shift: u32,
    /// The new half of a split bone, and the bone that connects.
    far_half: Option<BoneId>,
    bridge: Option<BoneId>,
}

fn join_skeletons(host: &Skeleton, guest: &Skeleton, joining: &Joining) -> Joined {
    let mut graph = SkeletonGraph::from(host);
    let split = (joining.share.fract() > 0.0)
        .then(|| graph.split(host.bones()[joining.bone].id, host.joint_along(joining.bone, joining.share)))
        .flatten();
    let socket = split.map_or(host.ends(joining.bone)[joining.share as usize], |(joint, _)| joint);
    let (joint_shift, id_shift) = graph.adopt(guest);
    let plug = joining.joint + joint_shift;
    let gap: Vec3 = graph.joints[plug].position - graph.joints[socket].position;
    let bridge = (gap.norm() > NO_LENGTH * graph.joints[plug].radius).then(|| graph.add_bone(socket, plug));
    if bridge.is_none() {
        graph.fuse(plug, socket);
    }
    Joined { graph, id_shift, far_half: split.map(|(_, bone)| bone), bridge }
}

/// Prunes the bones that dominate no vertex, and reskins around the seam. New weights can leave
/// another bone idle, so this goes round again. Also returns how many vertices were reskinned.
fn prune_and_reskin(
    surface: &doodlebone_geometry::Surface,
    graph: &mut SkeletonGraph,
    old: Vec<OldWeights>,
) -> Result<(Skeleton, SkinWeights, usize), Error> {
    const MOST_ROUNDS: usize = 3;
    let reskin = |graph: &SkeletonGraph, old: &[OldWeights]| {
        let skeleton = graph.rooted_as_before();
        let index_of = skeleton.bone_lookup();
        let valid: Vec<OldWeights> = old
            .iter()
            .map(|old| old.filter(|influences| influences.iter().all(|influence| index_of(influence.0).is_some())))
            .collect();
        reskin_locally(surface, &skeleton, &valid).map(|weights| (skeleton, weights))
    };
    let dominant = doodlebone_rig::dominant_bones(old.iter().flatten().copied());
    // Where the seam covers everything, there are no old weights to judge by.
    graph.prune(|bone| dominant.is_empty() || dominant.contains(&bone));
    let (mut skeleton, mut weights) = reskin(graph, &old)?;
    for _ in 1..MOST_ROUNDS {
        let dominant = weights.dominant_bones();
        if !graph.prune(|bone| dominant.contains(&bone)) {
            break;
        }
        (skeleton, weights) = reskin(graph, &weights.vertices().map(Some).collect::<Vec<_>>())?;
    }
    let reskinned = weights.vertices().zip(old).filter(|(new, old)| Some(*new) != *old).count();
    Ok((skeleton, weights, reskinned))
}
