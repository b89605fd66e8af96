//! Finds the head.

use doodlebone_geometry::Vec3;
use doodlebone_rig::Skeleton;

use super::chains::{neck_to, thickest_end};
use super::{BodyPlan, Limb, Role};

/// The index of the highest thick joint.
pub(super) fn highest_bulk(skeleton: &Skeleton) -> usize {
    let joints = skeleton.joints();
    let thickest = skeleton.thickest();
    (0..joints.len())
        .filter(|&joint| joints[joint].radius > 0.45 * thickest)
        .max_by(|&a, &b| joints[a].position.y.total_cmp(&joints[b].position.y))
        .unwrap_or(0)
}

/// A head that only carries ears, horns or a beak is a fork, not a limb. This makes a limb of its neck.
pub(super) fn add_forked_head(plan: &mut BodyPlan, skeleton: &Skeleton) {
    let skull = highest_bulk(skeleton);
    let is_on_skull = |limb: &Limb| skeleton.lineage(limb.bones[0]).any(|bone| bone + 1 == skull);
    let is_a_body = plan.limbs.iter().any(|limb| {
        limb.role == Role::Head || (matches!(limb.role, Role::Leg | Role::Arm | Role::Wing) && is_on_skull(limb))
    });
    let is_free = |neck: &Limb| plan.limbs.iter().all(|limb| !limb.bones.iter().any(|bone| neck.bones.contains(bone)));
    if let Some(neck) = neck_to(skeleton, skull).filter(|neck| !is_a_body && is_free(neck)) {
        plan.limbs.iter_mut().for_each(|limb| limb.buried.retain(|bone| !neck.bones.contains(bone)));
        plan.limbs.push(Limb { role: Role::Head, ..neck });
    }
}

/// On two legs, whatever rises to the very top, midway between two long limbs that match. A grown
/// person's head is too small to be found by its girth.
pub(super) fn head_between_arms(
    plan: &BodyPlan,
    roles: &[Option<Role>],
    face_twins: &[Option<usize>],
    along: Vec3,
) -> Option<usize> {
    let free = || (0..roles.len()).filter(|&limb| roles[limb].is_none());
    let are_arms = |[own, twin]: &[&Limb; 2]| {
        own.length > 0.25 * plan.height
            && (own.length - twin.length).abs() < 0.2 * own.length
            && (own.end.y - twin.end.y).abs() < 0.08 * own.length
    };
    let [left, right] =
        free().filter_map(|limb| Some([&plan.limbs[limb], &plan.limbs[face_twins[limb]?]])).find(are_arms)?;
    let is_crown = |limb: &Limb| {
        (limb.end - (left.base + right.base) / 2.0).dot(&along).abs() < 0.03 * plan.height
            && limb.end.y > plan.ground + 0.85 * plan.height
    };
    let stands_on_two = roles.iter().filter(|role| **role == Some(Role::Leg)).count() == 2;
    free()
        .filter(|&limb| stands_on_two && is_crown(&plan.limbs[limb]))
        .max_by(|&a, &b| plan.limbs[a].length.total_cmp(&plan.limbs[b].length))
}

/// The limb that ends highest and thickest, if it is thick at all.
pub(super) fn head_by_girth(
    plan: &BodyPlan,
    skeleton: &Skeleton,
    roles: &[Option<Role>],
    flank_twins: &[Option<usize>],
    face_twins: &[Option<usize>],
) -> Option<usize> {
    let thickest = skeleton.thickest();
    let girth = |limb: usize| {
        let base = skeleton.joints()[skeleton.bones()[plan.limbs[limb].bones[0]].head];
        // A muzzle or a trunk on a head counts as that head.
        let is_on_head =
            base.position.y > plan.centre.y + 0.1 * plan.height && (base.position - plan.centre).norm() > thickest;
        thickest_end(&plan.limbs[limb], skeleton).1.max(if is_on_head { 0.7 * base.radius } else { 0.0 }) / thickest
    };
    let score = |limb: usize| {
        (plan.limbs[limb].end.y - plan.ground) / plan.height + girth(limb).min(0.6)
            - if face_twins[limb].is_some() { 0.2 } else { 0.0 }
    };
    let candidates = (0..roles.len())
        .filter(|&limb| roles[limb].is_none() && !plan.limbs[limb].is_twig && flank_twins[limb].is_none());
    candidates.filter(|&limb| girth(limb) > 0.3).max_by(|&a, &b| score(a).total_cmp(&score(b)))
}
