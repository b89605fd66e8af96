//! Pairs each limb with its mirror image.

use doodlebone_geometry::{MirrorPlane, Vec3};

use super::{BodyPlan, Role};

/// Twins' ends mirror each other to within this share of their length.
const TWIN_TOLERANCE: f64 = 0.45;

/// Gives a twin to each limb that lacks one and can have one, and a side to each that has.
pub(super) fn pair(plan: &mut BodyPlan) {
    let roles: Vec<Role> = plan.limbs.iter().map(|limb| limb.role).collect();
    for (limb, &role) in plan.limbs.iter_mut().zip(&roles) {
        limb.twin.take_if(|twin| roles[*twin] != role);
    }
    let found =
        twins(plan, plan.left(), |a, b| roles[a] == roles[b] && plan.limbs[a].twin.or(plan.limbs[b].twin).is_none());
    for (index, found) in found.into_iter().enumerate() {
        let Some(twin) = plan.limbs[index].twin.or(found) else { continue };
        let leftwards = (plan.limbs[index].end - plan.limbs[twin].end).dot(&plan.left());
        let is_left = leftwards > 0.0 || (leftwards == 0.0 && index < twin);
        (plan.limbs[index].twin, plan.limbs[index].side) = (Some(twin), if is_left { 1.0 } else { -1.0 });
    }
    pair_the_rest(plan);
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
