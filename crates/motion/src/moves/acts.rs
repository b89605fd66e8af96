//! The motions that are not ways of walking.

use std::f64::consts::{PI, TAU};

use doodlebone_geometry::{Vec3, smoothstep};

use super::goals::Goals;
use crate::Role;

/// A half sine between two phases, and nothing outside them.
fn hump(phase: f64, from: f64, to: f64) -> f64 {
    (PI * ((phase - from) / (to - from)).clamp(0.0, 1.0)).sin()
}

/// How much a tilt must be toned down so that the ends of the body stay within its legs' reach.
fn leverage(goals: &Goals) -> f64 {
    let spread = goals.mover.legs.iter().map(|leg| (leg.hip - goals.plan.centre).xz().norm()).fold(0.0, f64::max);
    (0.5 * goals.mover.reach / spread).min(1.0)
}

pub(super) fn idle(goals: &mut Goals) {
    let (plan, energy, reach) = (goals.plan, goals.energy, goals.mover.reach);
    goals.shift = Vec3::y() * (-0.018 * reach * energy * (1.2 + goals.beat(2.0, 0.0)))
        + plan.left() * (0.02 * reach * energy * goals.beat(1.0, 0.0));
    goals.lean = goals.rocking_axis() * (0.03 * energy * leverage(goals) * goals.beat(1.0, 0.1));
    goals.lower_arms();
    goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| 0.07 * energy * goals.beat(2.0, 0.1 + delay));
    goals.ripple(Role::Head, Vec3::y() * (0.3 * energy), 1.0, 0.2);
    goals.ripple(Role::Head, plan.left() * (0.06 * energy), 2.0, 0.1);
    goals.ripple(Role::Tail, (Vec3::y() + plan.left() * 0.4) * (0.35 * energy), 2.0, 0.0);
}

pub(super) fn jump(goals: &mut Goals) {
    const TAKE_OFF: f64 = 0.3;
    const LANDING: f64 = 0.74;
    let (plan, energy, reach, phase) = (goals.plan, goals.energy, goals.mover.reach, goals.phase);
    let through = ((phase - TAKE_OFF) / (LANDING - TAKE_OFF)).clamp(0.0, 1.0);
    let flight = 4.0 * through * (1.0 - through);
    // The crouch sinks slowly and springs fast; the landing is the other way round.
    let crouch = hump((phase / TAKE_OFF).powi(2), 0.0, 1.0) + hump(((1.0 - phase) / (1.0 - LANDING)).powi(2), 0.0, 1.0);
    let height = 0.4 * plan.height.max(0.5 * plan.length) * energy * flight;
    goals.shift = Vec3::y() * (height - 0.26 * reach * energy.sqrt() * crouch);
    goals.feet.fill(Some(Vec3::y() * (height + 0.25 * reach * flight * flight)));
    goals.lean = plan.left() * (leverage(goals) * (0.14 * crouch - 0.28 * flight * (1.0 - 2.0 * through)));
    goals.lower_arms();
    goals.flap(
        &[Role::Arm, Role::Wing],
        |_, limb, _| if limb.role == Role::Arm { 1.5 } else { 0.8 } * flight - 0.2 * crouch,
    );
    for head in plan.with_role(Role::Head) {
        goals.curl(head, |_, _| plan.left() * (0.22 * crouch - 0.18 * flight));
    }
}

pub(super) fn dance(goals: &mut Goals) {
    let (mover, plan, energy) = (goals.mover, goals.plan, goals.energy);
    let (axis, sway, bounce) = (goals.rocking_axis(), goals.beat(2.0, 0.0), goals.beat(4.0, 0.0));
    let across = axis.cross(&Vec3::y());
    let rise =
        if mover.legs.is_empty() { 0.1 * plan.height * (1.0 + bounce) } else { -0.07 * mover.reach * (1.3 + bounce) };
    goals.shift = across * (0.16 * mover.reach * energy.sqrt() * sway) + Vec3::y() * (rise * energy);
    goals.lean = (axis * (0.2 * goals.beat(2.0, 0.12)) + Vec3::y() * (0.3 * goals.beat(1.0, 0.0)))
        * (energy.sqrt() * leverage(goals));
    for (foot, leg) in goals.feet.iter_mut().zip(&mover.legs) {
        // A foot comes up when the weight is on the other end of the body.
        let end = (leg.ankle - plan.centre).dot(&across).signum();
        let turn = if plan.is_face_on || leg.side == 0.0 {
            1.0
        } else {
            smoothstep(-0.2, 0.2, leg.side * (TAU * goals.phase).sin())
        };
        *foot = Some(Vec3::y() * (0.3 * mover.reach * energy.sqrt() * turn * (-end * sway).max(0.0).powi(2)));
    }
    goals.flap(&[Role::Arm, Role::Wing], |goals, limb, delay| {
        (0.25 - 0.5 * Goals::elevation(limb)) + 0.8 * energy.sqrt() * goals.beat(2.0, delay + 0.25 * limb.side)
    });
    goals.ripple(Role::Head, axis * (0.3 * energy), 2.0, 0.2);
    goals.ripple(Role::Head, plan.left() * (0.12 * energy), 4.0, 0.1);
    goals.ripple(Role::Tail, (Vec3::y() + plan.left() * 0.6) * (0.6 * energy), 4.0, 0.0);
}

/// With an arm or a wing; failing that a front leg; failing that the tail, or the whole body.
pub(super) fn wave(goals: &mut Goals) {
    let (mover, plan, energy) = (goals.mover, goals.plan, goals.energy.sqrt());
    let nearest = |role: Role| {
        plan.with_role(role).max_by(|a, b| (a.end.z + 0.01 * a.end.x).total_cmp(&(b.end.z + 0.01 * b.end.x)))
    };
    let front_leg = plan.with_role(Role::Leg).filter(|_| mover.legs.len() > 1).max_by(|a, b| {
        let showing = |limb: &crate::Limb| {
            limb.end.dot(&(plan.facing + if plan.is_face_on { 4.0 * Vec3::x() } else { 0.3 * Vec3::z() }))
        };
        showing(a).total_cmp(&showing(b))
    });
    goals.shift = Vec3::y() * (-0.03 * mover.reach * (1.0 + 0.5 * goals.beat(3.0, 0.0)));
    goals.ripple(Role::Head, plan.facing * (0.16 * energy), 1.0, 0.0);
    goals.ripple(Role::Tail, Vec3::y() * (0.4 * energy), 3.0, 0.0);
    let Some(hand) = nearest(Role::Arm).or_else(|| nearest(Role::Wing)).or(front_leg) else {
        goals.lean = goals.rocking_axis() * (0.16 * energy * goals.beat(3.0, 0.0)) * f64::from(!mover.slithers);
        for limb in plan.with_role(Role::Head).chain(plan.with_role(Role::Tail)).take(1) {
            let axis = goals.raising_axis(limb);
            goals.curl(limb, |goals, along| axis * (0.7 + 0.4 * energy * goals.beat(3.0, 0.3 * along)));
        }
        return;
    };
    goals.lower_arms();
    let is_leg = hand.role == Role::Leg;
    let axis = if is_leg && !plan.is_face_on { -plan.left() } else { goals.raising_axis(hand) };
    goals.turns[hand.bones[0]] = Default::default();
    let raised = if is_leg && !(plan.is_face_on && mover.legs.len() > 2) { -0.25 } else { 0.55 };
    goals.swing(hand, axis * (raised - Goals::elevation(hand)).max(0.0));
    // An arm of one bone has no wrist to wave with, so all of it waves.
    let at_shoulder = if hand.bones.len() == 1 { 0.8 } else { 0.3 };
    goals.curl(hand, |goals, along| {
        axis * (f64::from(along > 0.0) * 0.6 + (at_shoulder + along) * energy * goals.beat(3.0, 0.2 * along))
    });
    goals.lean = axis * (0.1 * leverage(goals));
    if let Some(leg) = mover.legs.iter().position(|leg| is_leg && leg.hip == hand.base) {
        goals.feet[leg] = None;
    }
}

/// Frees the legs, and lifts the body clear of the ground however it then tilts.
fn float(goals: &mut Goals, height: f64) {
    goals.feet.fill(None);
    goals.shift = Vec3::y() * (height * goals.plan.height.max(0.6 * goals.plan.length));
}

pub(super) fn swim(goals: &mut Goals) {
    let (mover, plan, energy, left) = (goals.mover, goals.plan, goals.energy.sqrt(), goals.plan.left());
    float(goals, 0.24 + 0.03 * goals.beat(1.0, 0.1));
    goals.travel = 0.6 * plan.length.max(plan.height);
    let pulses = plan.is_face_on && mover.legs.len() != 2;
    for (index, leg) in plan.with_role(Role::Leg).enumerate() {
        if pulses {
            // Like a jellyfish: all the arms open and close together.
            let axis = (leg.end - plan.centre).cross(&Vec3::y()).try_normalize(0.0).unwrap_or(left);
            goals.curl(leg, |goals, along| axis * (0.75 * energy * goals.beat(1.0, 0.45 * along) - 0.1));
        } else {
            let delay = if leg.side == 0.0 { 0.5 * index as f64 } else { 0.25 * leg.side }
                + 0.5 * f64::from(leg.base.dot(&plan.facing) > plan.centre.dot(&plan.facing));
            goals.curl(leg, |goals, along| {
                left * (if plan.is_face_on { 0.0 } else { 0.45 } + 0.55 * energy * goals.beat(2.0, delay + 0.4 * along))
            });
        }
    }
    if pulses {
        goals.shift.y += 0.07 * plan.height * goals.beat(1.0, 0.45);
        goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| 0.7 * energy * goals.beat(1.0, delay));
    } else if plan.is_face_on {
        // Front crawl, on the tummy.
        goals.lean = left * 1.25 + plan.facing * (0.15 * goals.beat(1.0, 0.0));
        goals.lower_arms();
        for arm in plan.with_role(Role::Arm) {
            goals.swing(arm, left * (TAU * (goals.phase + 0.25 * arm.side)));
        }
        plan.with_role(Role::Head).for_each(|head| goals.curl(head, |_, _| left * -0.6));
    } else {
        let sweep = if mover.legs.len() > 2 { 0.3 } else { 0.6 } * energy;
        goals.undulate(|goals, place| {
            (Vec3::y() + left * 0.3) * (sweep * (0.2 + place * place) * goals.beat(1.0, 0.8 * place))
        });
        goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| 0.5 * energy * goals.beat(2.0, delay));
    }
}

/// With wings or arms; failing those with ears; failing those by paddling.
pub(super) fn fly(goals: &mut Goals) {
    let (plan, energy, left) = (goals.plan, goals.energy.sqrt(), goals.plan.left());
    float(goals, 0.42 + 0.06 * energy * goals.beat(1.0, 0.55));
    goals.travel = plan.length.max(plan.height);
    let is_upright = plan.is_face_on && goals.mover.legs.len() == 2;
    goals.lean = left * (if is_upright { 0.5 } else { 0.04 } + 0.06 * goals.beat(1.0, 0.3));
    let has = |role: Role| plan.with_role(role).any(|limb| role != Role::Ear || limb.twin.is_some());
    let wings = [Role::Wing, Role::Arm, Role::Ear].into_iter().find(|&role| has(role));
    goals.flap(wings.as_slice(), |goals, limb, delay| {
        (0.15 - Goals::elevation(limb)).clamp(-0.5, 0.8) + 0.9 * energy * goals.beat(1.0, delay)
    });
    for leg in plan.with_role(Role::Leg) {
        // With no wings, the legs spread and beat; otherwise they trail.
        let outwards = if plan.is_face_on {
            goals.raising_axis(leg)
        } else {
            -left * (leg.base - plan.centre).dot(&plan.facing).signum()
        };
        let (axis, beat) = if wings.is_none() || (!plan.is_face_on && goals.mover.legs.len() > 2) {
            (outwards, 0.4)
        } else {
            (left, 0.15)
        };
        goals.swing(leg, axis * if is_upright { 0.15 } else { 0.75 });
        goals.curl(leg, |goals, along| axis * (beat * energy * goals.beat(1.0, 0.1 + 0.3 * along)));
    }
    if goals.mover.slithers {
        goals.undulate(|goals, place| left * (0.5 * energy * goals.beat(1.0, 1.2 * place)));
    }
    goals.ripple(Role::Head, left * (0.1 * energy), 1.0, 0.7);
    goals.ripple(Role::Tail, left * (0.3 * energy), 1.0, 0.2);
}
