//! Ways of getting along: stepping, hopping and slithering. All play on the spot.

use std::f64::consts::{PI, TAU};

use doodlebone_geometry::Vec3;

use super::goals::Goals;
use crate::{MotionKind, Role};

/// Where a foot is in its cycle: from ½ ahead to ½ behind while it is down, and how high it is,
/// from 0 to 1. `duty` is the share of the cycle for which it is down.
fn footfall(cycle: f64, duty: f64) -> (f64, f64) {
    let cycle = cycle.rem_euclid(1.0);
    if cycle < duty {
        return (0.5 - cycle / duty, 0.0);
    }
    // It leaves the ground and lands moving with it, so it never scuffs.
    let (t, ground_speed) = ((cycle - duty) / (1.0 - duty), (1.0 - duty) / duty);
    (-0.5 + t * t * (3.0 - 2.0 * t) - ground_speed * t * (1.0 - t) * (1.0 - 2.0 * t), (PI * t).sin())
}

fn is_running(goals: &Goals) -> bool {
    goals.mover.motion.kind == MotionKind::Run
}

pub(super) fn step(goals: &mut Goals) {
    let (mover, plan, energy, runs) = (goals.mover, goals.plan, goals.energy, is_running(goals));
    let (legs, reach, left) = (&mover.legs, mover.reach, plan.left());
    let gallops = runs && legs.len() == 4;
    let duty = if runs { 0.38 } else { 0.6 };
    let stride = reach * (if runs { 0.8 } else { 0.62 } * energy.sqrt()).min(1.0);
    let lift = reach * if runs { 0.3 } else { 0.19 } * energy.sqrt();
    goals.travel = stride / duty;
    for (index, leg) in legs.iter().enumerate() {
        let row = legs[..index].iter().filter(|other| other.side == leg.side).count() as f64;
        let side = if leg.side == 0.0 { 0.5 * (index % 2) as f64 + 0.25 } else { 0.25 - 0.25 * leg.side };
        let delay = match legs.len() {
            4 if gallops => 0.5 * row + 0.22 * side,
            // Back left, front left, back right, front right: nearly a trot, which reads well.
            4 => side + 0.36 * row,
            _ => side + 0.5 * row,
        };
        let (ahead, height) = footfall(goals.phase - delay, duty);
        goals.feet[index] = Some(plan.facing * (ahead * stride) + Vec3::y() * (height * lift));
    }

    // Walking, the body is highest over a planted leg. Running, it is lowest there.
    let (beats, over_foot) = (if gallops { 1.0 } else { 2.0 }, duty / 2.0);
    let bob = goals.beat(beats, beats * over_foot - 0.25)
        * reach
        * energy
        * if runs {
            -0.07
        } else if legs.len() == 2 {
            0.028
        } else {
            0.016
        };
    let crouch = 0.8 * (reach - (reach * reach - stride * stride / 4.0).sqrt()) + 0.02 * reach;
    let sway = goals.beat(1.0, over_foot - 0.25) * energy * if legs.len() == 2 { 1.0 } else { 0.4 };
    goals.shift = Vec3::y() * (bob - crouch) + left * (0.04 * reach * sway);
    // A long body on short legs must tilt less, or its ends would outrun its legs.
    let leverage = (reach / plan.length).min(1.0);
    goals.lean = plan.facing * (-0.045 * sway)
        + Vec3::y() * (0.09 * leverage * energy * goals.beat(1.0, -0.25)) * f64::from(!gallops);
    if gallops {
        goals.lean += left * (0.3 * leverage * energy * goals.beat(1.0, 0.45));
    } else if legs.len() == 2 {
        goals.lean +=
            left * (if runs { 0.2 } else { 0.04 } * energy.sqrt() * if plan.is_face_on { 1.0 } else { leverage });
    }

    goals.lower_arms();
    for arm in plan.with_role(Role::Arm) {
        let side = if arm.side == 0.0 { 1.0 } else { arm.side };
        goals.swing(arm, left * (side * energy * if runs { 0.85 } else { 0.5 } * goals.beat(1.0, -0.25)));
        goals.curl(arm, |_, along| left * if runs && along > 0.0 && plan.is_face_on { -1.7 } else { 0.0 });
    }
    goals.flap(&[Role::Wing], |goals, _, delay| energy * if runs { 0.5 } else { 0.14 } * goals.beat(2.0, delay));
    goals.ripple(Role::Head, left * (0.09 * energy), beats, 0.15);
    goals.ripple(Role::Tail, Vec3::y() * (0.4 * energy) + left * (0.1 * energy), 1.0, 0.1);
}

/// For one leg or none: the whole body leaves the ground, and goes back with it while it is down.
pub(super) fn hop(goals: &mut Goals) {
    const DUTY: f64 = 0.4;
    let (plan, energy) = (goals.plan, goals.energy);
    let size = (plan.height + plan.length) / 2.0 * if is_running(goals) { 1.3 } else { 1.0 };
    let (stride, (ahead, height)) = (0.18 * size * energy.sqrt(), footfall(goals.phase, DUTY));
    let crouch = if goals.phase < DUTY { (PI * goals.phase / DUTY).sin() } else { 0.0 };
    let place = plan.facing * (ahead * stride) + Vec3::y() * (0.3 * size * energy * height);
    goals.travel = stride / DUTY;
    goals.feet.fill(Some(place));
    goals.shift = place - Vec3::y() * (0.22 * goals.mover.reach * crouch);
    // Nose up as it leaves, nose down as it lands.
    goals.lean = plan.left() * (-0.3 * energy.sqrt() * height * (PI * (goals.phase - DUTY) / (1.0 - DUTY)).cos());
    goals.ripple(Role::Head, plan.left() * (0.22 * energy), 1.0, 0.0);
    goals.ripple(Role::Tail, plan.left() * (0.3 * energy), 1.0, 0.1);
    goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| 0.6 * energy * goals.beat(1.0, 0.4 + delay));
}

pub(super) fn slither(goals: &mut Goals) {
    const WAVES: f64 = 1.4;
    let (plan, sweep) = (goals.plan, 0.62 * goals.energy.sqrt());
    // The slight rise and fall is for the eye: from the side, a level wave would not show.
    goals.undulate(|goals, place| (Vec3::y() + plan.left() * 0.3) * (sweep * goals.beat(1.0, WAVES * place)));
    let root_place = 0.5 - (goals.mover.skeleton.joints()[0].position - plan.centre).dot(&plan.facing) / plan.length;
    goals.shift = (plan.left() - Vec3::y() * 0.3)
        * (sweep * plan.length / (TAU * WAVES) * goals.beat(1.0, WAVES * root_place + 0.25));
    goals.travel = 0.8 * plan.length / WAVES;
}
