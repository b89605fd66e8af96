//! Edits that concern the body plan.

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_motion::{Body, BodyPlan, Casting, Role};
use doodlebone_rig::BoneId;
use serde::{Deserialize, Serialize};

use super::direction;
use super::doodle::redrawn;
use super::posing::with_pose;
use crate::{Document, EditError, Part, PartRef, Pick};

fn recast(document: Document, part: &Part, change: impl FnOnce(&mut Casting)) -> Result<Document, EditError> {
    let mut acting = (*part.acting).clone();
    change(&mut acting.casting);
    document.with(Part { acting: Arc::new(acting), ..part.clone() })
}

/// Says what a limb is for. Its twin gets the same role.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetRole {
    pub part: PartRef,
    /// Any bone of the limb.
    pub bone: Pick<BoneId>,
    pub role: Role,
}

impl SetRole {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (mut plan, bone) = (part.plan(), self.bone.bone_in(part)?);
        // A branch that was read as trunk is a limb if the user says so.
        let only_child = |&bone: &usize| {
            let mut children = part.skeleton.bones_from(bone + 1);
            children.next().filter(|_| children.next().is_none())
        };
        let bone = std::iter::successors(Some(bone), only_child)
            .take_while(|_| plan.limb_of(bone).is_none())
            .last()
            .unwrap_or(bone);
        if plan.limb_of(bone).is_none() {
            let mut casting = part.acting.casting.clone();
            casting.roles.insert(part.skeleton.bones()[bone].id, self.role);
            plan = Arc::new(BodyPlan::read(Body { casting: &casting, ..part.body() }));
        }
        let limb = plan.limb_of(bone).ok_or(EditError::NotOnLimb)?;
        // Legs in a row are paired only to take turns; a true twin is as long and as far forward.
        let is_true_twin = |twin: &&doodlebone_motion::Limb| {
            (part.skeleton.joints()[twin.tip()].position - part.skeleton.joints()[limb.tip()].position)
                .dot(&plan.facing)
                .abs()
                < 0.1 * limb.length
        };
        let limbs = [
            Some(limb),
            limb.twin.map(|twin| &plan.limbs[twin]).filter(is_true_twin).filter(|_| self.role != Role::Head),
        ];
        recast(document.clone(), part, |casting| {
            casting.roles.retain(|_, role| self.role != Role::Head || *role != Role::Head);
            let bones = limbs.iter().flatten().flat_map(|limb| limb.bones.iter().chain(&limb.buried));
            casting.roles.extend(bones.map(|&bone| (part.skeleton.bones()[bone].id, self.role)));
        })
    }
}

/// Says which way a part faces.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetFacing {
    pub part: PartRef,
    /// Only its level part counts.
    pub towards: Vec3,
}

impl SetFacing {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let facing = direction("towards", Vec3::new(self.towards.x, 0.0, self.towards.z))?;
        let part = document.part(&self.part)?;
        let document = recast(document.clone(), part, |casting| casting.facing = Some(facing))?;
        // A drawing that is turned right round has its head at the other end.
        let is_turned_round =
            part.skeleton.anatomy().and_then(|anatomy| anatomy.facing).is_some_and(|old| old.dot(&facing) < -0.7);
        match part.drawing().filter(|_| is_turned_round) {
            Some(drawing) => {
                Ok(redrawn(&document, &[document.part(&self.part)?], drawing.clone(), part.chosen_kind())?.document)
            }
            None => Ok(document),
        }
    }
}

/// Swaps left and right in the pose of a part, or of every part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MirrorPose {
    pub part: Option<PartRef>,
}

impl MirrorPose {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let posed = document.part_or_all(self.part.as_ref())?.iter().filter(|part| !part.pose.is_rest());
        posed.into_iter().try_fold(document.clone(), |document, part| {
            with_pose(&document, part, part.plan().mirrored(&part.skeleton, &part.pose))
        })
    }
}
