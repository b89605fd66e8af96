//! Bends every joint in turn, so that a bad rig shows.

use std::f64::consts::{PI, TAU};

use doodlebone_geometry::{Rotation, Vec3};

use super::goals::Goals;
use crate::{Limb, Role};

/// After the spine, each of these that the body has takes its turn.
const TURNS: [&[Role]; 4] =
    [&[Role::Head], &[Role::Arm, Role::Wing], &[Role::Leg], &[Role::Tail, Role::Ear, Role::Stiff]];
/// In radians: how far a limb swings at its root, and how far each further joint of an arm or a leg folds.
const SWING: f64 = 0.9;
const FOLD: f64 = 1.2;

pub(super) fn test(goals: &mut Goals) {
    let (plan, skeleton) = (goals.plan, &goals.mover.skeleton);
    let limbs = |roles: &'static [Role]| plan.limbs.iter().filter(move |limb| roles.contains(&limb.role));
    let turns: Vec<&[Role]> = TURNS.into_iter().filter(|roles| limbs(roles).next().is_some()).collect();
    let time = goals.phase.rem_euclid(1.0) * (turns.len() + 1) as f64;
    // Each turn has two halves, which start and end at rest.
    let (is_first, share, energy) = (time.fract() < 0.5, (2.0 * time).fract(), goals.energy.sqrt());
    let (there, both_ways) =
        (energy * (PI * share).sin().powi(2), 1.3 * energy * (TAU * share).sin() * (PI * share).sin());
    let bend = if is_first { plan.left() } else { Vec3::y() } * both_ways;
    goals.free_legs();
    let Some(&roles) = (time as usize).checked_sub(1).and_then(|turn| turns.get(turn)) else {
        let is_spine = |&bone: &usize| plan.limb_of(bone).is_none() && skeleton.parent(bone).is_some();
        let spine: Vec<usize> = skeleton.deforming_bones().filter(is_spine).collect();
        spine
            .iter()
            .for_each(|&bone| goals.turns[bone] = Rotation::from_scaled_axis(bend * (0.6 / spine.len() as f64)));
        return;
    };
    for limb in limbs(roles) {
        // A collarbone shrugs.
        for &bone in limb.buried.iter().filter(|&&bone| is_first && skeleton.deforms(bone)) {
            goals.turns[bone] = Rotation::from_scaled_axis(goals.raising_axis(limb) * (0.2 * SWING * both_ways));
        }
        match limb.role {
            Role::Arm | Role::Wing if is_first => goals.swing(limb, goals.raising_axis(limb) * (SWING * both_ways)),
            Role::Leg if is_first => goals.swing(limb, plan.left() * (0.7 * SWING * both_ways * limb.side.signum())),
            Role::Arm | Role::Leg => {
                let axis = folding_axis(goals, limb) * there;
                goals.swing(limb, axis * if limb.role == Role::Leg { -0.6 * FOLD } else { 0.3 });
                for (place, &bone) in limb.bones.iter().enumerate().skip(1) {
                    goals.turns[bone] = Rotation::from_scaled_axis(axis * (FOLD / (place * place) as f64));
                }
            }
            Role::Wing | Role::Stiff => goals.curl(limb, |goals, _| goals.raising_axis(limb) * (-SWING * there)),
            _ => goals.curl(limb, |_, _| bend * 0.7),
        }
    }
}

/// An elbow folds forwards, and a knee backwards.
fn folding_axis(goals: &Goals, limb: &Limb) -> Vec3 {
    let towards = goals.plan.facing * if limb.role == Role::Leg { -1.0 } else { 1.0 };
    (limb.end - limb.base).cross(&towards).try_normalize(0.2 * limb.length).unwrap_or_else(|| goals.plan.left())
}
