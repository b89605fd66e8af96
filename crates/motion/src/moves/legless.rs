//! Getting along without steps: hopping and slithering. Both play on the spot.

use std::f64::consts::{PI, TAU};

use doodlebone_geometry::Vec3;

use super::goals::{Foot, Goals};
use super::stepping::footfall;
use crate::{MotionKind, Role};

/// Lengths are shares of the body's size, but for the crouch, which is of its legs'. Angles are in radians.
struct Hop {
    /// The share of the loop for which it is down, and how far it goes back with the ground meanwhile.
    duty: f64,
    step: f64,
    height: f64,
    crouch: f64,
    /// Nose up as it leaves, nose down as it lands.
    pitch: f64,
    nod: f64,
    tail: f64,
    flap: f64,
}

const HOP: Hop =
    Hop { duty: 0.56, step: 0.14, height: 0.17, crouch: 0.22, pitch: 0.3, nod: 0.22, tail: 0.3, flap: 0.6 };
const BOUND: Hop = Hop { duty: 0.4, step: 0.16, height: 0.2, ..HOP };

/// For one leg or none: the whole body leaves the ground.
pub(super) fn hop(goals: &mut Goals) {
    let (mover, plan, energy, phase) = (goals.mover, goals.plan, goals.energy, goals.phase.rem_euclid(1.0));
    let hop = if mover.motion.kind == MotionKind::Walk { HOP } else { BOUND };
    let (step, (ahead, height)) = (mover.heading * (hop.step * mover.size * energy.sqrt()), footfall(phase, hop.duty));
    let crouch = (PI * (phase / hop.duty).min(1.0)).sin();
    let place = step * ahead + Vec3::y() * (hop.height * mover.size * energy * height);
    goals.travel = step / hop.duty;
    goals.feet.fill(Some(Foot::at(place)));
    goals.shift =
        place - Vec3::y() * (hop.crouch * mover.stance.reach * crouch * f64::from(mover.stance.standing() > 0));
    let nose_up = hop.pitch * energy.sqrt() * height * (PI * (phase - hop.duty) / (1.0 - hop.duty)).cos();
    goals.lean = mover.heading.cross(&Vec3::y()) * nose_up;
    goals.ripple(Role::Head, plan.left() * (hop.nod * energy), 1.0, 0.0);
    goals.ripple(Role::Tail, plan.left() * (hop.tail * energy), 1.0, 0.1);
    goals.flap(&[Role::Arm, Role::Wing], |goals, _, delay| hop.flap * energy * goals.beat(1.0, 0.5 + delay));
}

struct Slither {
    /// How many waves the body holds, and how many radians each turns it by.
    waves: f64,
    sweep: f64,
    /// The share of each wave that is up and down. It is for the eye: from the side, a level wave would not show.
    rise: f64,
    /// The share of a wave's length that it gains in a loop.
    grip: f64,
}

const SLITHER: Slither = Slither { waves: 1.4, sweep: 0.62, rise: 0.3, grip: 0.8 };

pub(super) fn slither(goals: &mut Goals) {
    let Slither { waves, sweep, rise, grip } = SLITHER;
    let (plan, sweep) = (goals.plan, sweep * goals.energy.sqrt());
    goals.undulate(|goals, place| (Vec3::y() + plan.left() * rise) * (sweep * goals.beat(1.0, waves * place)));
    let root_place = 0.5 - (goals.mover.skeleton.joints()[0].position - plan.centre).dot(&plan.facing) / plan.length;
    goals.shift = (plan.left() - Vec3::y() * rise)
        * (sweep * plan.length / (TAU * waves) * goals.beat(1.0, waves * root_place + 0.25));
    goals.travel = plan.facing * (grip * plan.length / waves);
}
