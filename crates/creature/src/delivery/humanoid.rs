//! Gives an upright biped the bones, the names and the T-pose that Godot and Unity retarget by.

use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_geometry::{Rigid, Rotation, Vec3, polyline, turn_between};
use doodlebone_motion::{Limb, Role};
use doodlebone_paint::SceneGraph;
use doodlebone_rig::{BoneId, BoneKind, Parentage, Pose, Skeleton, Skinning};
use doodlebone_transfer::Tags;

use crate::{Document, Edit, EditError, Part, PartId, Pick, SetRoot, SplitBone};

const SIDES: [&str; 2] = ["Left", "Right"];
const LIMBS: [[&str; 3]; 2] = [["UpperArm", "LowerArm", "Hand"], ["UpperLeg", "LowerLeg", "Foot"]];
const KNUCKLES: [&str; 3] = ["Proximal", "Intermediate", "Distal"];
/// A word in a bone's old name, its finger, and that finger's bones.
const FINGERS: [(&str, &str, [&str; 3]); 6] = [
    ("thumb", "Thumb", ["Metacarpal", "Proximal", "Distal"]),
    ("index", "Index", KNUCKLES),
    ("middle", "Middle", KNUCKLES),
    ("ring", "Ring", KNUCKLES),
    ("pinky", "Little", KNUCKLES),
    ("little", "Little", KNUCKLES),
];
/// A tag within this share of its limb's length of a joint is on that joint.
const ON_JOINT: f64 = 0.13;
/// In a T-pose, an arm may be this many radians from level, and a leg the number that follows from upright.
const SLACK: [f64; 2] = [0.06, 0.2];

/// The document as it is, if that part is no upright biped.
pub(super) fn humanoid(
    document: Document,
    id: PartId,
    in_t_pose: bool,
    notes: &mut Vec<String>,
) -> Result<Document, EditError> {
    let part = document.part(&id.into())?;
    let Some(tags) = part.humanoid_tags() else { return Ok(document) };
    let mut skeleton = Skeleton::clone(&part.skeleton);
    (0..skeleton.bones().len()).for_each(|bone| skeleton.traits_mut(bone).is_frozen = false);
    let bare = Part { skeleton: Arc::new(skeleton), splines: Arc::default(), graft: None, ..part.clone() };
    let mut work = Work(Document { parts: vec![bare], ..Document::default() });
    let Some(limbs) = work.limbs(&tags).filter(|limbs| work.name(limbs, tags.neck()).is_some()) else {
        notes.push(format!("{} could not be given a humanoid's bones, so it keeps its own", part.name));
        return Ok(document);
    };
    let done = if in_t_pose { t_posed(work.part(), &limbs) } else { work.part().clone() };
    document.with(done)
}

/// Names the bones that a humanoid needs and an upright biped lacks, if there are any.
/// Unless the engine `is_strict`, a limb with too few bones will do.
pub(super) fn lacking(part: &Part, is_strict: bool) -> Option<String> {
    let (plan, names) = (part.plan(), part.bone_names());
    let is_person = plan.kind().is_some_and(|kind| kind.name() == "person") && plan.is_upright();
    // An artist's bones go by any names, and their tags show that they are there.
    let is_named = part.skeleton.deforming_bones().all(|bone| part.skeleton.bones()[bone].traits.is_named);
    if !is_person || is_named && part.humanoid_tags().is_some() {
        return None;
    }
    let count = |role: Role, side: f64| {
        let is_on_side =
            |limb: &&Limb| (part.skeleton.joints()[limb.tip()].position - plan.centre).dot(&plan.left()) * side > 0.0;
        plan.with_role(role).filter(is_on_side).map(|limb| limb.bones.len()).max().unwrap_or(0)
    };
    let mut lacking: Vec<String> =
        plan.with_role(Role::Head).next().is_none().then(|| "Head".into()).into_iter().collect();
    for (bones, role) in LIMBS.into_iter().zip([Role::Arm, Role::Leg]) {
        for (side, sign) in SIDES.into_iter().zip([1.0, -1.0]) {
            let count = count(role, sign);
            lacking.extend(
                bones.iter().skip(count).filter(|_| is_strict || count == 0).map(|bone| format!("{side}{bone}")),
            );
        }
    }
    lacking.retain(|name| !names.contains(name));
    (!lacking.is_empty())
        .then(|| format!("{} has no {}, so an engine cannot use it as a humanoid", part.name, lacking.join(", ")))
}

/// The arms, left and right, and then the legs.
type Limbs = [[BoneId; 3]; 4];

/// A document of the one part, which is edited in place.
struct Work(Document);

impl Work {
    fn part(&self) -> &Part {
        &self.0.parts[0]
    }

    fn skeleton(&self) -> Arc<Skeleton> {
        self.part().skeleton.clone()
    }

    fn edit(&mut self, edit: impl Into<Edit>) -> Option<()> {
        self.0 = edit.into().apply(&self.0).ok()?.document;
        Some(())
    }

    /// Gives the far half.
    fn split(&mut self, bone: usize, at: f64) -> Option<BoneId> {
        let before = self.skeleton();
        self.edit(SplitBone {
            part: self.part().id.into(),
            bone: Pick::Id(before.bones()[bone].id),
            at: Some(at.clamp(0.15, 0.85)),
            mirror: false,
        })?;
        self.skeleton().bones().iter().map(|bone| bone.id).find(|&id| before.bone_index(id).is_none())
    }

    /// Finds or makes a bone that starts at each tag of each limb. A drawn rig is rooted between its legs first.
    fn limbs(&mut self, tags: &Tags) -> Option<Limbs> {
        let (skeleton, mut limbs) = (self.skeleton(), [[BoneId(0); 3]; 4]);
        if !skeleton.is_fitted() && skeleton.deforming_bones().any(|bone| !skeleton.bones()[bone].traits.is_named) {
            let knees_and_neck = [tags.limb(2)[1], tags.limb(3)[1], tags.neck()];
            let [left, right, neck] = knees_and_neck.map(|tag| skeleton.nearest_bone(tag).unwrap_or(0) + 1);
            let fork =
                skeleton.path(left, right).into_iter().find(|joint| skeleton.path(right, neck).contains(joint))?;
            self.edit(SetRoot { part: self.part().id.into(), joint: Pick::Id(skeleton.joint_id(fork)) })?;
        }
        for (limb, ids) in limbs.iter_mut().enumerate() {
            let mut previous = None;
            for (step, id) in ids.iter_mut().enumerate() {
                *id = self.bone_at_tag(tags.limb(limb), step, previous)?;
                previous = Some(*id);
            }
        }
        Some(limbs)
    }

    /// Finds or makes the bone that starts at one of a limb's tags, beyond the bone of the `previous` tag.
    fn bone_at_tag(&mut self, tags: [Vec3; 3], step: usize, previous: Option<BoneId>) -> Option<BoneId> {
        let (skeleton, tag, [first, middle, last]) = (self.skeleton(), tags[step], tags);
        let reach = ON_JOINT * ((middle - first).norm() + (last - middle).norm());
        let before = previous.and_then(|id| skeleton.bone_index(id));
        let is_after = |bone: usize| before.is_none_or(|before| skeleton.is_under(bone, before));
        // The limb is the line of bones through its middle tag.
        let elbow = skeleton.nearest_bone(middle.lerp(&last, 0.3))?;
        let is_on_line =
            |&bone: &usize| bone == elbow || skeleton.is_under(elbow, bone) || skeleton.is_under(bone, elbow);
        let line: Vec<usize> = skeleton.deforming_bones().filter(is_on_line).collect();
        if let Some(bone) = skeleton.bone_starting_near(tag, reach, line.iter().copied().filter(|&bone| is_after(bone)))
        {
            return Some(skeleton.bones()[bone].id);
        }
        let off = |bone: &usize| (skeleton.nearest_on_bone(*bone, tag) - tag).norm();
        let bone = line
            .into_iter()
            .filter(|&bone| is_after(bone) || Some(bone) == before)
            .min_by(|a, b| off(a).total_cmp(&off(b)))?;
        let [head, tail] = skeleton.segment(bone);
        self.split(bone, polyline::along_segment(tag, head, tail))
    }

    /// The bones from the hips to the head, of which there are at least three.
    fn trunk(&mut self, limbs: &Limbs, neck: Vec3, splits_left: usize) -> Option<Vec<usize>> {
        let (skeleton, names) = (self.skeleton(), self.part().bone_names());
        let is_on_limb = |bone: usize| {
            skeleton.lineage(bone).any(|own| limbs.iter().any(|limb| limb[0] == skeleton.bones()[own].id))
        };
        let height = |bone: &usize| skeleton.joint_along(*bone, 0.5).position.y;
        let above =
            || skeleton.deforming_bones().filter(|&bone| !is_on_limb(bone) && skeleton.segment(bone)[1].y > neck.y);
        let head = above()
            .find(|&bone| names[bone].to_lowercase().contains("head"))
            .or_else(|| above().max_by(|a, b| height(a).total_cmp(&height(b))))?;
        let mut trunk: Vec<usize> = skeleton.ancestors(head).filter(|&bone| skeleton.deforms(bone)).collect();
        trunk.reverse();
        trunk.push(head);
        let leg = skeleton.bone_index(limbs[2][0])?;
        let hips = trunk.iter().rposition(|&bone| skeleton.is_under(leg, bone));
        trunk.drain(..hips.unwrap_or(0));
        if trunk.len() < 3 {
            // Both halves of a bone that the legs hang from would still be below them.
            self.split(*trunk.get(usize::from(hips.is_some()))?, 0.5)?;
            return self.trunk(limbs, neck, splits_left.checked_sub(1)?);
        }
        Some(trunk)
    }

    fn name(&mut self, limbs: &Limbs, neck: Vec3) -> Option<()> {
        let trunk = self.trunk(limbs, neck, 2)?;
        let (old, mut skeleton, mut names) =
            (self.part().bone_names(), Skeleton::clone(&self.skeleton()), BTreeMap::<usize, String>::new());
        let (tree, last, arm) = (self.skeleton(), trunk.len() - 1, skeleton.bone_index(limbs[0][0])?);
        let chest = trunk.iter().rposition(|&bone| tree.is_under(arm, bone)).unwrap_or(0).clamp(1, last - 1);
        names.extend(trunk[..=chest].iter().copied().zip(["Hips", "Spine", "Chest", "UpperChest"].map(String::from)));
        names.extend(
            trunk[chest + 1..last]
                .iter()
                .take(1)
                .map(|&bone| (bone, "Neck".into()))
                .chain([(trunk[last], "Head".into())]),
        );
        let is_mover = |&bone: &usize| tree.deforms(bone);
        for (limb, ids) in limbs.iter().enumerate() {
            let (side, [first, middle, end]) =
                (SIDES[limb % 2], [tree.bone_index(ids[0])?, tree.bone_index(ids[1])?, tree.bone_index(ids[2])?]);
            names.extend([first, middle, end].into_iter().zip(LIMBS[limb / 2].map(|name| format!("{side}{name}"))));
            let own: Vec<usize> = tree
                .ancestors(first)
                .filter(is_mover)
                .take_while(|&bone| !trunk.contains(&bone) && !tree.is_under(trunk[0], bone))
                .collect();
            // Engines want each limb in one line, from the hips or from the chest.
            tree.lineage(end)
                .filter(|&bone| bone >= *own.last().unwrap_or(&first))
                .for_each(|bone| skeleton.traits_mut(bone).parentage = Parentage::Tree);
            skeleton.traits_mut(*own.last().unwrap_or(&first)).parentage =
                Parentage::Under(tree.bones()[trunk[if limb < 2 { chest } else { 0 }]].id);
            let beyond = || tree.deforming_bones().filter(|&bone| tree.is_under(bone, end));
            if limb >= 2 {
                names.extend(beyond().take(1).map(|bone| (bone, format!("{side}Toes"))));
                continue;
            }
            names.extend(own.first().map(|&bone| (bone, format!("{side}Shoulder"))));
            for (word, finger, knuckles) in FINGERS {
                names.extend(
                    beyond()
                        .filter(|&bone| old[bone].to_lowercase().contains(word))
                        .zip(knuckles.map(|knuckle| format!("{side}{finger}{knuckle}"))),
                );
            }
        }
        // A tail that starts at the root hangs from the hips too.
        for bone in
            tree.bones_from(0).filter(|&bone| tree.bones()[trunk[0]].head == 0 && bone != trunk[0] && is_mover(&bone))
        {
            if !matches!(skeleton.traits_mut(bone).parentage, Parentage::Under(_)) {
                skeleton.traits_mut(bone).parentage = Parentage::Under(tree.bones()[trunk[0]].id);
            }
        }
        for (bone, old) in old.iter().enumerate().filter(|own| tree.bones()[own.0].traits.kind != BoneKind::Link) {
            let is_taken =
                names.values().any(|name| name.eq_ignore_ascii_case(old)) || ["Neck", "Chest"].contains(&old.as_str());
            skeleton.rename(
                bone,
                &names
                    .get(&bone)
                    .cloned()
                    .unwrap_or_else(|| if is_taken { format!("Extra{bone}") } else { old.clone() }),
            );
        }
        self.0.parts[0].skeleton = Arc::new(skeleton);
        Some(())
    }
}

/// With the T-pose for its rest pose. Its keys put each bone where they did.
fn t_posed(part: &Part, limbs: &Limbs) -> Part {
    let (old, mut pose) = (&part.skeleton, Pose::default());
    let left = Vec3::y().cross(&part.acting.casting.facing.unwrap_or_else(Vec3::z));
    for (limb, ids) in limbs.iter().enumerate() {
        let (bones, goal) =
            (ids.map(|id| old.bone_index(id).unwrap_or(0)), [left, -left, -Vec3::y(), -Vec3::y()][limb]);
        for (step, &bone) in bones.iter().enumerate() {
            let carried = pose.transforms(old)[bone].rotation;
            let along = bones.get(step + 1).map_or(old.span(bone), |&next| old.segment(next)[0] - old.segment(bone)[0]);
            let turn = turn_between(along, carried.inverse() * goal).scaled_axis();
            // A foot stays level.
            let turn = if limb >= 2 && step == 2 {
                carried.inverse()
            } else {
                Rotation::from_scaled_axis(turn * f64::from(turn.norm() > SLACK[limb / 2]))
            };
            if turn.angle() > 1e-9 {
                pose.bones.entry(old.bones()[bone].id).or_default().turn = turn;
            }
        }
    }
    if pose.is_rest() {
        return part.clone();
    }
    let (transforms, mut skeleton): (Vec<Rigid>, _) = (pose.transforms(old), Skeleton::clone(old));
    pose.joints(old)
        .into_iter()
        .enumerate()
        .for_each(|(joint, position)| skeleton.joint_mut(joint).position = position);
    (0..transforms.len())
        .for_each(|bone| skeleton.traits_mut(bone).up = Some(transforms[bone].rotation * old.frame(bone) * Vec3::z()));
    let carry = |own: &Pose| {
        let stances = own
            .stances(old)
            .zip(&transforms)
            .map(|((id, (transform, stretch)), rest)| (id, (transform * rest.inverse(), stretch)));
        if own.is_rest() { own.clone() } else { own.refitted(old, &skeleton, stances) }
    };
    let surface = doodlebone_rig::skin(&part.surface, old, &part.weights, &pose, Skinning::DualQuaternion);
    let motion = |scene: &SceneGraph, node: usize| {
        let bone = if scene.keeps_joints {
            old.bone_index(BoneId(scene.carrier(node)?))
        } else {
            old.nearest_bone((scene.placement * scene.nodes[node].bind).column(3).xyz())
        };
        Some(transforms[bone?])
    };
    let look = part.posed_look(&pose).map(|look| Arc::new(look.with_scenes(|scene| scene.rebind(motion))));
    Part { look, surface: Arc::new(surface), ..part.reposed(skeleton.clone(), carry, |facing| facing) }
}
