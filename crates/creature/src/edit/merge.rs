//! Merging one part into another (RigMesh, section 3.2).

use std::sync::Arc;

use doodlebone_geometry::{Error, Reshaped, Rigid, Surface, SurfaceIndex, Vec3, smoothstep, unite};
use doodlebone_motion::Layer;
use doodlebone_platform::time::Instant;
use doodlebone_rig::{BoneId, JointId, OldWeights, Pose, Skeleton, SkeletonGraph, SkinWeights, reskin_locally};
use serde::{Deserialize, Serialize};

use super::Edited;
use crate::{Acting, Document, EditError, Joining, MergeMode, Part, PartId, PartRef, Pick};

/// A connecting bone shorter than this share of its joint's radius is left out.
const NO_LENGTH: f64 = 0.02;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
    match document.largest(|other| {
        other.id != part && SurfaceIndex::new(&other.posed_surface(document.skinning)).overlaps(&shape)
    }) {
        Some(host) => Merge::new(part, host.id, mode).apply(&document),
        None => Ok(document.into()),
    }
}

/// Adds `guest`, which is not in the document, to the part `host`.
pub(super) fn merge(document: Document, guest: &Part, host: PartId, joining: Joining) -> Result<Edited, EditError> {
    let (host, mut notes) = (document.part(&host.into())?, Vec::new());
    // What was only ever drawn is a solid already.
    let mut solid =
        |part: &Part| if part.look.is_some() { part.patched(&document, &mut notes) } else { Some(part.clone()) };
    let solids = solid(guest).and_then(|guest| Some((solid(host)?, guest)));
    let is_welded = solids.is_some();
    let (host, guest) = &solids.unwrap_or_else(|| (host.clone(), guest.clone()));
    // The guest goes to the host's rest pose by undoing the pose of the bone that it lands on.
    let landing = Rigid::from_parts(joining.to.into(), host.pose.transforms(&host.skeleton)[joining.bone].rotation)
        * Rigid::from(-host.skeleton.joint_along(joining.bone, joining.share).position);
    let landing = if host.pose.is_rest() { Rigid::identity() } else { landing };
    let own_pose =
        joining.joint.checked_sub(1).map_or(guest.pose.root, |bone| guest.pose.transforms(&guest.skeleton)[bone]);
    let to_rest = landing.inverse() * Rigid::from(joining.shift()) * own_pose;
    let placed = guest.placed(&to_rest, 1.0);
    let united = if is_welded {
        unite(&host.surface, &placed.surface)?
    } else {
        notes = vec![format!(
            "{} is not one closed skin, so the parts are joined by their bones, and their skins stay as they are",
            if host.look.is_some() { &host.name } else { &guest.name }
        )];
        Reshaped::side_by_side(&host.surface, &placed.surface)
    };

    let start = Instant::now();
    let Joined { mut graph, id_shift, far_half, bridge } = join_skeletons(&host.skeleton, &placed.skeleton, &joining);
    let new_id = |bone: BoneId| BoneId(bone.0 + id_shift);
    let held: Vec<BoneId> = host.held_bones().into_iter().chain(guest.held_bones().into_iter().map(new_id)).collect();
    let host_weights = (far_half.filter(|_| !held.contains(&host.skeleton.bones()[joining.bone].id)))
        .map(|far_half| super::bones::shared_with_half(host, joining.bone, joining.share, far_half));
    let (host_weights, guest_weights) =
        (host_weights.as_ref().unwrap_or(&host.weights), guest.weights.renamed(|_, bone| new_id(bone)));
    let guest_weights =
        if is_welded { guest_weights } else { set_into(&host.surface, host_weights, &placed, &guest_weights)? };
    let host_count = host.surface.positions.len();
    let weights_of = |origin: usize| {
        if origin < host_count { host_weights.of(origin) } else { guest_weights.of(origin - host_count) }
    };
    let old: Vec<OldWeights> = united.origins.iter().map(|origin| origin.map(weights_of)).collect();
    let (skeleton, weights, reskinned) = prune_and_reskin(&united.surface, &mut graph, &old, &held)?;
    let reskin_time = start.elapsed();

    // In any pose of the host, the new bones ride on the bone that they were joined to.
    let riders = |pose: &Pose| {
        let (_, (carrier, stretch)) =
            pose.stances(&host.skeleton).nth(joining.bone).unwrap_or((BoneId(0), (Rigid::identity(), 1.0)));
        let on_carrier =
            guest.skeleton.bones().iter().map(|bone| new_id(bone.id)).chain(bridge).map(|bone| (bone, (carrier, 1.0)));
        on_carrier.chain(far_half.map(|bone| (bone, (carrier, stretch)))).collect::<Vec<_>>()
    };
    let mut merged = host.with_skeleton(skeleton, riders);
    let own_bones = |pose: &Pose| {
        let plug = joining.joint.checked_sub(1).map_or(pose.root, |bone| pose.transforms(&placed.skeleton)[bone]);
        let stances = pose
            .stances(&placed.skeleton)
            .map(|(bone, (transform, stretch))| (new_id(bone), (plug.inv_mul(&transform), stretch)));
        Pose::default().refitted(&host.skeleton, &merged.skeleton, stances)
    };
    let mut pose = Pose::clone(&merged.pose);
    pose.bones.extend(own_bones(&placed.pose).bones);
    let acting = carry_acting(&document, &merged, &placed, new_id, own_bones);
    (merged.pose, merged.acting) = (Arc::new(pose), Arc::new(acting));

    let figures = vec![
        ("reskinned", reskinned),
        ("vertices", united.origins.len()),
        ("reskin_microseconds", reskin_time.as_micros() as usize),
    ];
    // An unpainted limb takes the colour of the skin that it joins.
    let socket = host.skeleton.joint_along(joining.bone, joining.share).position.lerp(&placed.surface.centroid(), 0.5);
    let skin = (host.is_coloured() && !placed.is_coloured())
        .then(|| SurfaceIndex::new(&host.surface).nearest(socket))
        .flatten();
    let placed = Part {
        colour: skin.map_or(host.colour, |(place, _)| host.colour_at(place)),
        splines: Arc::new(placed.splines.of_bones(|bone| Some(new_id(bone)))),
        ..placed.clone()
    };
    let merged = merged.reshaped(&document, Some(&placed), united).with_weights(weights, &held, |vertex| old[vertex]);
    Ok(Edited { document: document.with(merged)?, figures, notes })
}

/// A guest's weights when it is not welded on: where it enters the host, it moves as the skin there does.
fn set_into(host: &Surface, host_weights: &SkinWeights, guest: &Part, own: &SkinWeights) -> Result<SkinWeights, Error> {
    let (index, joints) = (SurfaceIndex::new(host), guest.skeleton.joints());
    let reach = 1.5 * joints.iter().map(|joint| joint.radius).sum::<f64>() / joints.len() as f64;
    let is_buried = |position: Vec3| {
        [Vec3::x(), -Vec3::y(), Vec3::z()].iter().all(|way| index.exit(position, way.add_scalar(0.1)).is_some())
    };
    let (mut weights, mut touches) = (SkinWeights::default(), false);
    for (&position, own) in guest.surface.positions.iter().zip(own.vertices()) {
        let (place, distance) = index.nearest(position).ok_or(Error::NotTouching)?;
        let hold = if is_buried(position) { 1.0 } else { smoothstep(reach, 0.0, distance) };
        touches |= hold > 0.9;
        let below = place.shares(host).map(|(vertex, share)| (host_weights.of(vertex), hold * share));
        weights.push_blend(below.into_iter().chain([(own, 1.0 - hold)]));
    }
    touches.then_some(weights).ok_or(Error::NotTouching)
}

/// The host's acting, with the guest's roles, and with the guest's animation as a layer over its
/// own bones. `own_bones` takes a pose of the guest to one of the merged part.
fn carry_acting(
    document: &Document,
    merged: &Part,
    guest: &Part,
    new_id: impl Fn(BoneId) -> BoneId,
    own_bones: impl Fn(&Pose) -> Pose,
) -> Acting {
    let mut acting = Acting::clone(&merged.acting);
    let survivor = |bone: BoneId| Some(new_id(bone)).filter(|&bone| merged.skeleton.bone_index(bone).is_some());
    acting
        .casting
        .roles
        .extend(guest.acting.casting.roles.iter().filter_map(|(&bone, &role)| Some((survivor(bone)?, role))));
    for (clip, track) in document.clips.iter().filter_map(|clip| Some((clip, guest.acting.tracks.get(&clip.name)?))) {
        let frames = Layer::phases(clip).map(|phase| {
            let mut pose = track.keyed(phase, clip.loops).unwrap_or_default();
            track.lay_over(&mut pose, phase);
            own_bones(&pose)
        });
        let frames: Vec<Pose> = frames.collect();
        let bones = frames.iter().flat_map(|frame| frame.bones.keys().copied()).collect();
        acting.tracks.entry(clip.name.clone()).or_default().add_layer(Layer { bones, moves_root: false, frames });
    }
    acting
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

/// Prunes the bones that dominate no vertex and are not `held`, and reskins around the seam; the new weights can leave
/// more bones idle. Also returns how many vertices have changed their weights.
fn prune_and_reskin(
    surface: &Surface,
    graph: &mut SkeletonGraph,
    old: &[OldWeights],
    held: &[BoneId],
) -> Result<(Skeleton, SkinWeights, usize), Error> {
    let prune = |graph: &mut SkeletonGraph, skeleton: Skeleton, weights: SkinWeights| {
        let dominant = weights.dominant_bones();
        // Where the seam covers everything, there are no old weights to judge by.
        if dominant.is_empty() || !graph.prune(|bone| dominant.contains(&bone) || held.contains(&bone)) {
            return (skeleton, weights);
        }
        let pruned = graph.rooted_as_before();
        let weights = weights.bequeathed(&skeleton, &pruned);
        (pruned, weights)
    };
    let whole = graph.rooted_as_before();
    let (skeleton, kept) = prune(graph, whole, old.iter().map(|old| old.unwrap_or_default()).collect());
    let weights = reskin_locally(
        surface,
        &skeleton,
        &kept.vertices().map(|kept| (!kept.is_empty()).then_some(kept)).collect::<Vec<_>>(),
    )?;
    let (skeleton, weights) = prune(graph, skeleton, weights);
    let reskinned = weights.vertices().zip(old).filter(|(new, old)| Some(*new) != **old).count();
    Ok((skeleton, weights, reskinned))
}
