//! Decides what each limb is for, and which way the body faces.

use doodlebone_geometry::{MirrorPlane, Vec3};
use doodlebone_rig::Skeleton;
use nalgebra::Matrix3;

use super::{BodyPlan, Limb, Role, chains};
use crate::Body;

/// A leg comes within this share of the body's height of the ground.
const NEAR_GROUND: f64 = 0.24;
/// Twins' ends mirror each other to within this share of their length.
const TWIN_TOLERANCE: f64 = 0.45;
/// A head that is this share of the body's length off the middle says which way it faces.
const OFF_CENTRE: f64 = 0.16;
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
        .or_else(|| head(plan, skeleton, &roles, &flank_twins, &face_twins));

    let extent = |axis: Vec3| {
        body.surface
            .positions
            .iter()
            .map(|position| position.dot(&axis))
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
    };
    let span = |axis: Vec3| extent(axis)[1] - extent(axis)[0];
    // With no head to go by, the highest thick joint stands in for it.
    let lead = head.map_or_else(
        || skeleton.joints()[highest_bulk(skeleton)].position,
        |head| (plan.limbs[head].end + thickest_end(&plan.limbs[head], skeleton).0) / 2.0,
    );
    let offset = (lead - plan.centre).dot(&along) / span(along);
    let leg_count = roles.iter().filter(|role| **role == Some(Role::Leg)).count();
    let is_long = span(along) > 1.25 * span(across) && span(along) > plan.height;
    let [has_flanks, has_front] = [across, along].map(|normal| is_symmetric(plan, skeleton, normal));
    let is_side_on = offset.abs() > OFF_CENTRE
        || (flank_twins.iter().any(Option::is_some) && has_flanks && (is_long || !has_front))
        || (is_long && head.is_none() && leg_count == plan.limbs.len() && leg_count <= 4)
        || (is_long && leg_count != 2 && face_twins.iter().flatten().count() < 4);
    // With wings wider than it is long, a body lies across its longest axis.
    let leans_back = has_front && !has_flanks && (lead - plan.centre).dot(&across) < -0.05 * span(across);
    let toes = Some(toes(plan, body).dot(&across)).filter(|toes| leg_count == 2 && toes.abs() > 0.01 * plan.height);
    let forwards = if toes.map_or(leans_back, |toes| toes < 0.0) { -across } else { across };
    let chosen = body.casting.facing.and_then(|facing| Vec3::new(facing.x, 0.0, facing.z).try_normalize(0.0));
    plan.facing =
        chosen.unwrap_or(if is_side_on && between_arms.is_none() { along * 1_f64.copysign(offset) } else { forwards });
    (plan.is_face_on, plan.length) = (plan.facing.dot(&along).abs() < 0.7, span(plan.facing));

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
    // Fingers are as high, and as small, as ears.
    let on_arms: Vec<usize> =
        plan.limbs.iter().filter(|limb| !limb.is_twig && limb.role == Role::Arm).map(|limb| limb.bones[0]).collect();
    for (limb, _) in plan.limbs.iter_mut().zip(&given).filter(|(limb, given)| limb.is_twig && given.is_none()) {
        if skeleton.ancestors(limb.bones[0]).any(|bone| on_arms.contains(&bone)) {
            limb.role = Role::Stiff;
        }
    }
    pair_the_rest(plan);
    add_forked_head(plan, skeleton);
}

/// The level axis along which the body is longest, and the one across it, which points towards +z.
fn level_axes(body: Body, centre: Vec3) -> (Vec3, Vec3) {
    let (xx, xz, zz) = body
        .surface
        .positions
        .iter()
        .map(|position| position - centre)
        .fold((0.0, 0.0, 0.0), |(xx, xz, zz), v| (xx + v.x * v.x, xz + v.x * v.z, zz + v.z * v.z));
    // A round body has no axis of its own, and was most likely drawn along x.
    let angle = f64::atan2(2.0 * xz, 1.3 * xx - zz) / 2.0;
    let angle = if angle.abs() < 0.15 { 0.0 } else { angle };
    (Vec3::new(angle.cos(), 0.0, angle.sin()), Vec3::new(-angle.sin(), 0.0, angle.cos()))
}

/// From the middle of the shins to the middle of the feet, which stick out forwards.
fn toes(plan: &BodyPlan, body: Body) -> Vec3 {
    let middle = |heights: std::ops::Range<f64>| {
        let level = body
            .surface
            .positions
            .iter()
            .filter(|position| heights.contains(&((position.y - plan.ground) / plan.height)));
        doodlebone_geometry::Bounds::of(level.copied()).map(|bounds| bounds.centre())
    };
    middle(0.0..0.04).zip(middle(0.07..0.13)).map_or_else(Vec3::zeros, |(feet, shins)| feet - shins)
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

/// The place and the radius of the thickest joint in a limb, beyond its base.
fn thickest_end(limb: &Limb, skeleton: &Skeleton) -> (Vec3, f64) {
    let outer = limb.bones[limb.bones.len() / 3..].iter().map(|&bone| skeleton.joints()[bone + 1]);
    outer.map(|joint| (joint.position, joint.radius)).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// The index of the highest thick joint.
fn highest_bulk(skeleton: &Skeleton) -> usize {
    let joints = skeleton.joints();
    let thickest = skeleton.thickest();
    (0..joints.len())
        .filter(|&joint| joints[joint].radius > 0.45 * thickest)
        .max_by(|&a, &b| joints[a].position.y.total_cmp(&joints[b].position.y))
        .unwrap_or(0)
}

/// Whether the skeleton is its own mirror image across the plane that faces along `normal`.
fn is_symmetric(plan: &BodyPlan, skeleton: &Skeleton, normal: Vec3) -> bool {
    let mirrored =
        skeleton.joints().iter().map(|joint| MirrorPlane { point: plan.centre, normal }.reflect(joint.position));
    let strays = mirrored
        .filter_map(|point| Some((skeleton.nearest_on_bone(skeleton.nearest_bone(point)?, point) - point).norm()));
    strays.sum::<f64>() < 0.025 * plan.height * skeleton.joints().len() as f64
}

/// A head that only carries ears, horns or a beak is a fork, not a limb. This makes a limb of its neck.
fn add_forked_head(plan: &mut BodyPlan, skeleton: &Skeleton) {
    let skull = highest_bulk(skeleton);
    let is_on_skull = |limb: &Limb| skeleton.lineage(limb.bones[0]).any(|bone| bone + 1 == skull);
    let is_a_body = plan.limbs.iter().any(|limb| {
        limb.role == Role::Head || (matches!(limb.role, Role::Leg | Role::Arm | Role::Wing) && is_on_skull(limb))
    });
    let is_free = |neck: &Limb| plan.limbs.iter().all(|limb| !limb.bones.iter().any(|bone| neck.bones.contains(bone)));
    if let Some(neck) = chains::neck_to(skeleton, skull).filter(|neck| !is_a_body && is_free(neck)) {
        plan.limbs.iter_mut().for_each(|limb| limb.buried.retain(|bone| !neck.bones.contains(bone)));
        plan.limbs.push(Limb { role: Role::Head, ..neck });
    }
}

/// On two legs, whatever rises to the very top, midway between two long limbs that match. A grown
/// person's head is too small to be found by its girth.
fn head_between_arms(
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
fn head(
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

/// For each limb, the one that mirrors it across the plane that faces along `normal`.
fn twins(plan: &BodyPlan, normal: Vec3, may_pair: impl Fn(usize, usize) -> bool) -> Vec<Option<usize>> {
    let (mirror, limbs) = (MirrorPlane { point: plan.centre, normal }, &plan.limbs);
    let mismatch = |a: usize, b: usize| {
        let strays = (mirror.reflect(limbs[a].end) - limbs[b].end).norm()
            + (mirror.reflect(limbs[a].base) - limbs[b].base).norm() / 2.0;
        let is_apart = (limbs[a].end - limbs[b].end).dot(&normal).abs() > strays.max(0.02 * limbs[a].length);
        if is_apart && may_pair(a, b) { strays / limbs[a].length.max(limbs[b].length) } else { f64::INFINITY }
    };
    let mut pairs: Vec<(f64, usize, usize)> = (0..limbs.len())
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .map(|(a, b)| (mismatch(a, b), a, b))
        .filter(|pair| pair.0 < TWIN_TOLERANCE)
        .collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut twins = vec![None; limbs.len()];
    for (_, a, b) in pairs {
        if twins[a].is_none() && twins[b].is_none() {
            (twins[a], twins[b]) = (Some(b), Some(a));
        }
    }
    twins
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

/// A flat drawing has its legs in a row. Neighbours become a left and a right.
fn pair_the_rest(plan: &mut BodyPlan) {
    let along = if plan.is_face_on { -plan.left() } else { plan.facing };
    for role in [Role::Leg, Role::Arm, Role::Wing] {
        let mut single: Vec<usize> = (0..plan.limbs.len())
            .filter(|&limb| plan.limbs[limb].role == role && plan.limbs[limb].twin.is_none())
            .collect();
        single.sort_by(|&a, &b| plan.limbs[a].end.dot(&along).total_cmp(&plan.limbs[b].end.dot(&along)));
        for &[left, right] in single.as_chunks().0 {
            (plan.limbs[left].twin, plan.limbs[left].side) = (Some(right), 1.0);
            (plan.limbs[right].twin, plan.limbs[right].side) = (Some(left), -1.0);
        }
    }
}
