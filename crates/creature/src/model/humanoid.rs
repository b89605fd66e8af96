//! A file's own word on which of its joints are a humanoid's, as a VRM gives it.

use std::sync::Arc;

use doodlebone_motion::{Kind, Role};
use doodlebone_rig::{Anatomy, BoneId, Member, Skeleton};

use crate::Part;

const SPINE: [&str; 4] = ["hips", "spine", "chest", "upperChest"];
/// Each limb's role, the side in its bones' names, and the rest of those. Pairs are side by side.
const LIMBS: [(Role, &str, &[&str]); 5] = [
    (Role::Leg, "left", &["UpperLeg", "LowerLeg", "Foot"]),
    (Role::Leg, "right", &["UpperLeg", "LowerLeg", "Foot"]),
    (Role::Arm, "left", &["UpperArm", "LowerArm", "Hand"]),
    (Role::Arm, "right", &["UpperArm", "LowerArm", "Hand"]),
    (Role::Head, "", &["Neck", "Head"]),
];

impl Part {
    /// The bones that its file has given a humanoid's names, by their indices.
    fn humanoid_bones(&self) -> Vec<(usize, &str)> {
        let nodes = self.kept_scene().into_iter().flat_map(|scene| &scene.nodes);
        let named = nodes.filter_map(|node| node.joint.zip(node.humanoid.as_deref()));
        named.filter_map(|(joint, name)| Some((self.skeleton.bone_index(BoneId(joint))?, name))).collect()
    }

    /// Its skeleton, with those names in place of all others if there are any.
    pub(crate) fn telling_skeleton(&self) -> Arc<Skeleton> {
        let named = self.humanoid_bones();
        if named.is_empty() {
            return self.skeleton.clone();
        }
        let mut skeleton = Skeleton::clone(&self.skeleton);
        (0..skeleton.bones().len()).for_each(|bone| skeleton.rename(bone, ""));
        named.into_iter().for_each(|(bone, name)| skeleton.rename(bone, name));
        Arc::new(skeleton)
    }

    /// `None` unless the file names a bone of every limb.
    pub(crate) fn humanoid_anatomy(&self) -> Option<Anatomy> {
        let named = self.humanoid_bones();
        let find = |name: &str| {
            named.iter().find(|own| own.1.eq_ignore_ascii_case(name)).map(|own| self.skeleton.bones()[own.0].id)
        };
        let limb = |(index, &(role, side, names)): (usize, &(Role, &str, &[&str]))| {
            let bones = names.iter().filter_map(|&name| Some((find(&format!("{side}{name}"))?, name.to_owned())));
            let mut limb = Member::new(role, bones.collect());
            limb.twin = (!side.is_empty()).then_some(index ^ 1);
            (!limb.bones.is_empty()).then_some(limb)
        };
        let limbs = LIMBS.iter().enumerate().map(limb).collect::<Option<_>>()?;
        let mut anatomy = Anatomy::chosen("person".parse::<Kind>().ok()?);
        (anatomy.spine, anatomy.limbs) = (SPINE.into_iter().filter_map(find).collect(), limbs);
        anatomy.facing = doodlebone_transfer::facing_by_names(&self.telling_skeleton());
        Some(anatomy)
    }
}
