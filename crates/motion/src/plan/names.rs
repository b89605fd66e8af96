//! Names for bones, from what they are for.

use std::collections::BTreeMap;

use doodlebone_rig::{BoneKind, Skeleton};

use super::{BodyPlan, Limb, Role};

impl BodyPlan {
    /// A name for each bone, all different: Hips, Spine, Head, LeftUpperLeg, Tail1 and so on.
    pub fn bone_names(&self, skeleton: &Skeleton) -> Vec<String> {
        let mut names = vec![String::new(); skeleton.bones().len()];
        for limb in &self.limbs {
            let prefix = self.prefix(limb);
            let (socket, parts): (_, &[&str]) = match limb.role {
                Role::Leg if limb.bones.len() > 1 => ("Hip", &["UpperLeg", "LowerLeg", "Foot", "Toes"]),
                Role::Arm if limb.bones.len() > 1 => ("Shoulder", &["UpperArm", "LowerArm", "Hand"]),
                Role::Leg => ("Hip", &["Leg"]),
                Role::Arm => ("Shoulder", &["Arm"]),
                Role::Wing => ("Shoulder", &["Wing1"]),
                Role::Tail => ("TailBase", &["Tail1"]),
                Role::Ear => ("EarBase", &["Ear1"]),
                Role::Stiff => ("ExtraBase", &["Extra1"]),
                Role::Head => ("Neck", &["Neck"]),
            };
            limb.buried.iter().for_each(|&bone| names[bone] = format!("{prefix}{socket}"));
            for (place, &bone) in limb.bones.iter().enumerate() {
                names[bone] = format!("{prefix}{}", parts[place.min(parts.len() - 1)]);
            }
            let is_numbered = limb.role != Role::Head && limb.names.iter().all(|name| *name == limb.names[0]);
            for (&bone, name) in limb.bones.iter().zip(&limb.names) {
                names[bone] = format!("{prefix}{name}{}", if is_numbered { "1" } else { "" });
            }
            if limb.role == Role::Head && limb.names.is_empty() {
                // The head is the bone that leaves the skull's middle. A trunk or a beak goes on from it.
                let girth = |place: &usize| skeleton.joints()[skeleton.bones()[limb.bones[*place]].head].radius;
                let skull = (1..limb.bones.len())
                    .max_by(|a, b| girth(a).total_cmp(&girth(b)))
                    .filter(|skull| girth(skull) > 0.4 * girth(&0))
                    .unwrap_or(0);
                limb.bones[skull..].iter().for_each(|&bone| names[bone] = "Head".into());
            }
        }
        // A link is no joint of a file, and must not use up a name.
        for (bone, name) in
            names.iter_mut().enumerate().filter(|own| skeleton.bones()[own.0].traits.kind == BoneKind::Link)
        {
            *name = format!("Link{bone}");
        }
        let fitted =
            skeleton.anatomy().filter(|anatomy| anatomy.is_automatic).map_or(&[][..], |anatomy| &anatomy.spine);
        for (bone, name) in fitted.iter().zip(["Hips", "Spine", "Chest"]) {
            skeleton.bone_index(*bone).into_iter().for_each(|bone| names[bone] = name.into());
        }
        skeleton
            .anatomy()
            .and_then(|anatomy| skeleton.bone_index(anatomy.base?))
            .into_iter()
            .for_each(|bone| names[bone] = "Base".into());
        let mut spine: Vec<usize> = (0..names.len()).filter(|&bone| names[bone].is_empty()).collect();
        let forwards = if self.is_face_on { doodlebone_geometry::Vec3::y() } else { self.facing };
        spine.sort_by(|&a, &b| {
            skeleton
                .joint_along(a, 0.5)
                .position
                .dot(&forwards)
                .total_cmp(&skeleton.joint_along(b, 0.5).position.dot(&forwards))
        });
        for (place, bone) in spine.into_iter().enumerate() {
            names[bone] = if place == 0 && fitted.is_empty() { "Hips" } else { "Spine" }.into();
        }
        let mut counts = BTreeMap::<String, usize>::new();
        for name in &mut names {
            let count = *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if count > 1 {
                *name = format!("{}{count}", name.trim_end_matches('1'));
            }
        }
        names
    }

    /// Left or Right, and with several pairs, which pair: LeftFront, LeftBack, LeftMiddle.
    fn prefix(&self, limb: &Limb) -> String {
        if limb.twin.is_none() {
            return String::new();
        }
        let is_alike = |other: &Limb| limb.role != Role::Stiff || other.names.first() == limb.names.first();
        let same_side = || self.with_role(limb.role).filter(|other| other.side == limb.side && is_alike(other));
        let ahead = same_side().filter(|other| other.end.dot(&self.facing) > limb.end.dot(&self.facing)).count();
        let row = match (ahead, same_side().count()) {
            (_, 1) => String::new(),
            (0, _) => "Front".into(),
            (ahead, count) if ahead + 1 == count => "Back".into(),
            (_, 3) => "Middle".into(),
            (ahead, _) => format!("Middle{ahead}_"),
        };
        format!("{}{row}", if limb.side > 0.0 { "Left" } else { "Right" })
    }
}
