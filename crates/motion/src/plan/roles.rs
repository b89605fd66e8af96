//! Decides what each limb is for.

use doodlebone_geometry::Vec3;
use doodlebone_rig::Skeleton;
use nalgebra::Matrix3;

use super::chains::{self, thickest_end};
use super::facing::{Clues, level_axes, orient};
use super::head::{add_forked_head, head_between_arms, head_by_girth};
use super::twins::{pair_the_rest, twins};
use super::{BodyPlan, Limb, Role};
use crate::Body;

/// A leg comes within this share of the body's height of the ground.
const NEAR_GROUND: f64 = 0.24;
/// A wing is this many times as wide as it is thick.
const FLAT: f64 = 2.2;

pub(super) fn assign(plan: &mut BodyPlan, body: Body) {
    let skeleton = body.skeleton;
    let mut shed = plan.clone();
    shed.limbs.iter_mut().for_each(|limb| *limb = chains::beyond_bulk(skeleton, limb).unwrap_or_else(|| limb.clone()));
    legs(&shed, skeleton).into_iter().for_each(|leg| plan.limbs[leg] = shed.limbs[leg].clone());
    let given: Vec<Option<Role>> = plan
        .limbs
        .iter()
        .map(|limb| {
            limb.bones
                .iter()
                .chain(&limb.buried)
                .find_map(|&bone| body.casting.roles.get(&skeleton.bones()[bone].id).copied())
        })
        .collect();
    let mut roles = given.clone();
    for leg in legs(plan, skeleton) {
        roles[leg].get_or_insert(Role::Leg);
    }
    let (along, across) = level_axes(body, plan.centre);
    let [flank_twins, face_twins] = [across, along].map(|normal| twins(plan, normal, |_, _| true));
    let between_arms = head_between_arms(plan, &roles, &face_twins, along);
    let head = roles
        .iter()
        .position(|role| *role == Some(Role::Head))
        .or(between_arms)
        .or_else(|| head_by_girth(plan, skeleton, &roles, &flank_twins, &face_twins));

    let leg_count = roles.iter().filter(|role| **role == Some(Role::Leg)).count();
    let clues = Clues {
        head,
        is_head_between_arms: between_arms.is_some(),
        leg_count,
        flank_twins: &flank_twins,
        face_twins: &face_twins,
    };
    orient(plan, body, (along, across), clues);

    head.into_iter().for_each(|head| _ = roles[head].get_or_insert(Role::Head));
    let others = plan.limbs.iter_mut().zip(&roles).filter(|(_, role)| **role != Some(Role::Head));
    others.for_each(|(limb, _)| chains::trim(skeleton, limb));
    let paired = twins(plan, plan.left(), |a, b| roles[a] == roles[b]);
    let has_pairs = !plan.is_face_on && paired.iter().any(Option::is_some);
    for index in 0..plan.limbs.len() {
        let role = roles[index].unwrap_or_else(|| {
            other_role(plan, &plan.limbs[index], paired[index].is_some(), has_pairs, leg_count, body)
        });
        plan.limbs[index].role = role;
    }
    for (index, twin) in paired.into_iter().enumerate() {
        let Some(twin) = twin else { continue };
        let role = given[index].unwrap_or(plan.limbs[index.min(twin)].role);
        let side = (plan.limbs[index].end - plan.limbs[twin].end).dot(&plan.left()).signum();
        (plan.limbs[index].twin, plan.limbs[index].side, plan.limbs[index].role) = (Some(twin), side, role);
    }
    stiffen_fingers(plan, skeleton, &given);
    pair_the_rest(plan);
    add_forked_head(plan, skeleton);
}

/// Fingers are as high, and as small, as ears. Only being on an arm tells them apart.
fn stiffen_fingers(plan: &mut BodyPlan, skeleton: &Skeleton, given: &[Option<Role>]) {
    let on_arms: Vec<usize> =
        plan.limbs.iter().filter(|limb| !limb.is_twig && limb.role == Role::Arm).map(|limb| limb.bones[0]).collect();
    for (limb, _) in plan.limbs.iter_mut().zip(given).filter(|(limb, given)| limb.is_twig && given.is_none()) {
        if skeleton.ancestors(limb.bones[0]).any(|bone| on_arms.contains(&bone)) {
            limb.role = Role::Stiff;
        }
    }
}

fn legs(plan: &BodyPlan, skeleton: &Skeleton) -> Vec<usize> {
    let joints = skeleton.joints();
    let thickest = skeleton.thickest();
    let lowest = |limb: &Limb| {
        limb.bones
            .iter()
            .map(|&bone| joints[bone + 1])
            .map(|joint| joint.position.y - joint.radius)
            .fold(f64::INFINITY, f64::min)
    };
    let fork_radius =
        |limb: &Limb| joints[skeleton.bones()[*limb.buried.first().unwrap_or(&limb.bones[0])].head].radius;
    let is_slim = |limb: &Limb| thickest_end(limb, skeleton).1 < 0.72 * thickest;
    let stands = |limb: &Limb| {
        let drop = limb.base.y - lowest(limb);
        !limb.is_twig
            && lowest(limb) - plan.ground < NEAR_GROUND * plan.height
            && drop > limb.length * if is_slim(limb) { 0.45 } else { 0.8 }
    };
    let mut legs: Vec<usize> = (0..plan.limbs.len()).filter(|&limb| stands(&plan.limbs[limb])).collect();
    // The lower lobe of a tail fin hangs from a slim stalk, clear of the ground.
    if legs.iter().any(|&leg| fork_radius(&plan.limbs[leg]) > 0.7 * thickest) {
        legs.retain(|&leg| {
            fork_radius(&plan.limbs[leg]) > 0.45 * thickest
                || lowest(&plan.limbs[leg]) - plan.ground < 0.08 * plan.height
        });
    }
    // One thick limb that hangs down is just the body's own bottom.
    if matches!(legs[..], [only] if !is_slim(&plan.limbs[only])) { Vec::new() } else { legs }
}

/// For a limb that is neither a leg nor the head. In a body that `has_pairs` of limbs on its flanks,
/// a lone one is never an arm or a wing.
fn other_role(plan: &BodyPlan, limb: &Limb, has_twin: bool, has_pairs: bool, leg_count: usize, body: Body) -> Role {
    let (girth, high) = (thickest_end(limb, body.skeleton).1, (limb.base.y - plan.ground) / plan.height);
    let ahead = (limb.end - plan.centre).dot(&plan.facing) / plan.length;
    let rises = (limb.end - limb.base).y > 0.6 * limb.length;
    match () {
        () if !plan.is_face_on && !has_twin && ahead < -0.36 && limb.length > 1.2 * girth => Role::Tail,
        () if limb.is_twig && !plan.is_face_on && !has_twin && ahead > 0.25 => Role::Stiff,
        () if limb.is_twig && has_twin && high > 0.25 && high < 0.68 => Role::Arm,
        () if limb.is_twig => {
            if high > 0.7 && (has_twin || limb.length > 3.0 * girth) {
                Role::Ear
            } else {
                Role::Stiff
            }
        }
        // A grown person's shoulders are as high as a doodle's ears.
        () if high > 0.78 && !(leg_count == 2 && has_twin && !rises && limb.length > 0.28 * plan.height)
            || (rises && high > 0.6 && limb.length < 0.4 * plan.height)
            || (leg_count >= 4 && ahead > 0.1 && high > 0.55) =>
        {
            Role::Ear
        }
        () if has_pairs && !has_twin => {
            if ahead < 0.0 && !rises {
                Role::Tail
            } else {
                Role::Stiff
            }
        }
        () if has_twin && is_flat(limb, body) => Role::Wing,
        () if plan.is_face_on || has_twin || ahead > 0.0 => Role::Arm,
        () if rises => {
            if limb.length > 0.25 * plan.height {
                Role::Wing
            } else {
                Role::Stiff
            }
        }
        () => Role::Tail,
    }
}

fn is_flat(limb: &Limb, body: Body) -> bool {
    let ids: Vec<_> = limb.bones[limb.bones.len() / 2..].iter().map(|&bone| body.skeleton.bones()[bone].id).collect();
    let points: Vec<Vec3> = body
        .surface
        .positions
        .iter()
        .zip(body.weights.vertices())
        .filter(|(_, influences)| ids.contains(&influences[0].0))
        .map(|(position, _)| *position)
        .collect();
    let mean = points.iter().sum::<Vec3>() / points.len().max(1) as f64;
    let spread: Matrix3<f64> = points.iter().map(|point| (point - mean) * (point - mean).transpose()).sum();
    let mut variances: [f64; 3] = spread.symmetric_eigenvalues().into();
    variances.sort_by(f64::total_cmp);
    variances[1] > FLAT * FLAT * variances[0]
}
