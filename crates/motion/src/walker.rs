//! A body that is steered: it blends its idle, walk and run, turns, jumps, and puts its feet on the ground.

use std::f64::consts::{PI, TAU};

use doodlebone_geometry::{Rigid, Rotation, Vec2, Vec3, moved, smoothstep, turn_between};
use doodlebone_rig::{Pose, Skeleton};

use crate::moves::{FLIGHT, Mover};
use crate::{Body, BodyPlan, Motion, MotionKind, Springs};

/// For each of the ground's waves: its heading in radians, and its length and height as shares of the ground's scale.
const WAVES: [[f64; 3]; 3] = [[0.4, 6.1, 0.085], [1.9, 4.3, 0.05], [3.7, 2.3, 0.018]];
/// In a second: how many gears it speeds up by and slows down by, and how many radians it turns at most.
const SPEEDING: f64 = 3.0;
const SLOWING: f64 = 5.0;
const TURNING: f64 = 5.5;
/// In radians, for each radian a second that it turns at a run.
const BANKING: f64 = 0.035;
/// A jump starts this far into its crouch; and on the move, it crouches this many times as fast.
const JUMP_START: f64 = 0.08;
const HURRY: f64 = 3.0;

/// Gentle hills.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ground {
    /// A point at its mean height.
    pub origin: Vec3,
    /// About the size of what walks on it.
    pub scale: f64,
}

impl Ground {
    pub fn new(origin: Vec3, scale: f64) -> Self {
        Self { origin, scale }
    }

    /// It is a sum of sines about its origin. Each has its radians for a step along x and z, and its height.
    pub fn waves(&self) -> [(Vec2, f64); 3] {
        WAVES.map(|[heading, length, height]| {
            (Vec2::new(heading.cos(), heading.sin()) * (TAU / (length * self.scale)), height * self.scale)
        })
    }

    pub fn height(&self, point: Vec3) -> f64 {
        self.origin.y
            + self
                .waves()
                .iter()
                .map(|(wave, height)| wave.dot(&(point - self.origin).xz()).sin() * height)
                .sum::<f64>()
    }
}

pub struct Walker {
    skeleton: Skeleton,
    /// For each gear from 0 to 2: idle, walk and run.
    gears: [Mover; 3],
    jumper: Mover,
    springs: Option<Springs>,
    plan: BodyPlan,
    /// At rest: the ground under its middle, and the way that it goes.
    base: Vec3,
    heading: Vec3,
    radius: f64,
    /// Where its base is now, and how far it has turned.
    place: Vec3,
    yaw: f64,
    bank: f64,
    gear: f64,
    /// Through the idle and through a cycle of steps, from 0 to 1; and through a jump, while there is one.
    idling: f64,
    cycle: f64,
    jump: Option<f64>,
}

const GEARS: [MotionKind; 3] = [MotionKind::Idle, MotionKind::Walk, MotionKind::Run];

impl Walker {
    pub fn new(body: Body) -> Self {
        let (plan, bounds) = (BodyPlan::read(body), body.surface.bounds());
        let mover = |kind: MotionKind| Mover::new(body, plan.clone(), Motion { kind, energy: 1.0 });
        let (gears, base) = (GEARS.map(mover), Vec3::new(plan.centre.x, plan.ground, plan.centre.z));
        Self {
            skeleton: body.skeleton.clone(),
            heading: gears[1].travel().try_normalize(0.0).unwrap_or(plan.facing),
            jumper: mover(MotionKind::Jump),
            springs: None,
            radius: (bounds.extent().x.max(bounds.extent().z) / 2.0).max(0.15 * bounds.size()),
            place: base,
            yaw: 0.0,
            bank: 0.0,
            gear: 0.0,
            idling: 0.0,
            cycle: 0.0,
            jump: None,
            gears,
            plan,
            base,
        }
    }

    /// The ground under its middle.
    pub fn place(&self) -> Vec3 {
        self.place
    }

    /// The room that it takes on the ground.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// 0 standing, 1 walking and 2 running, and anything between.
    pub fn gear(&self) -> f64 {
        self.gear
    }

    pub fn is_jumping(&self) -> bool {
        self.jump.is_some()
    }

    pub fn jump(&mut self) {
        self.jump.get_or_insert(JUMP_START);
    }

    /// Moves it aside, as when it is in another's way.
    pub fn push(&mut self, shift: Vec3) {
        self.place += shift;
    }

    /// Lets `seconds` pass. It is to go the level way of `wish`, in the gear that is its length.
    pub fn step(&mut self, wish: Vec3, ground: &Ground, seconds: f64) -> Pose {
        let (mut gear, mut turning) = (wish.xz().norm().min(2.0), 0.0);
        if gear > 0.0 {
            let off =
                (wish.x.atan2(wish.z) - self.heading.x.atan2(self.heading.z) - self.yaw + PI).rem_euclid(TAU) - PI;
            turning = (2.0 * TURNING * off)
                .clamp(-TURNING, TURNING)
                .clamp(-off.abs() / seconds.max(1e-9), off.abs() / seconds.max(1e-9));
            // It turns round in small steps.
            gear *= 1.0 - 0.7 * smoothstep(0.6, 2.0, off.abs());
        }
        self.yaw += turning * seconds;
        self.gear += (gear - self.gear).clamp(-SLOWING * seconds, SPEEDING * seconds);
        self.bank += (-BANKING * turning * self.gear / 2.0 - self.bank) * (8.0 * seconds).min(1.0);

        let (walks, runs) = (self.gear.min(1.0), (self.gear - 1.0).max(0.0));
        let mix = |of: &dyn Fn(usize) -> f64| of(1) + (of(2) - of(1)) * runs;
        let cycles = seconds * mix(&|gear| self.gears[gear].cycles() / GEARS[gear].seconds());
        let stride = walks * mix(&|gear| self.gears[gear].travel().norm() / self.gears[gear].cycles());
        let turn = Rotation::from_scaled_axis(Vec3::y() * self.yaw);
        self.place += turn * self.heading * (stride * cycles);
        self.place.y = ground.height(self.place);
        (self.cycle, self.idling) =
            ((self.cycle + cycles).fract(), (self.idling + seconds / GEARS[0].seconds()).fract());

        let in_gear = |gear: usize| {
            self.gears[gear].pose_at(if gear == 0 { self.idling } else { self.cycle / self.gears[gear].cycles() })
        };
        let (lower, share) = if self.gear < 1.0 { (0, walks) } else { (1, runs) };
        let mut pose =
            if share > 0.0 { self.blended(&in_gear(lower), &in_gear(lower + 1), share) } else { in_gear(lower) };
        if let Some(phase) = self.jump {
            let is_aloft = (FLIGHT[0]..FLIGHT[1]).contains(&phase);
            let phase = phase + seconds / MotionKind::Jump.seconds() * if is_aloft { 1.0 } else { 1.3 + HURRY * walks };
            let share = smoothstep(JUMP_START, FLIGHT[0] - 0.05, phase) - smoothstep(FLIGHT[1] + 0.08, 1.0, phase);
            pose = self.blended(&pose, &self.jumper.pose_at(phase.min(1.0)), share);
            self.jump = (phase < 1.0).then_some(phase);
        }
        self.placed(pose, turn, ground, seconds)
    }

    /// About its own middle, however far that is from the origin.
    fn blended(&self, from: &Pose, to: &Pose, share: f64) -> Pose {
        let (mut pose, centre) = (from.blended(to, share), self.plan.centre);
        pose.root.translation.vector +=
            moved(&from.root, centre).lerp(&moved(&to.root, centre), share) - moved(&pose.root, centre);
        pose
    }

    /// A long body lies along the slope, and an upright one stays so. The legs make up the rest.
    fn placed(&mut self, mut pose: Pose, turn: Rotation, ground: &Ground, seconds: f64) -> Pose {
        let slope = |way: Vec3| {
            (ground.height(self.place + way * self.radius) - ground.height(self.place - way * self.radius))
                / (2.0 * self.radius)
        };
        let lean = if self.plan.is_face_on && self.heading.dot(&self.plan.facing) > 0.5 { 0.0 } else { 1.0 };
        let tilt = turn_between(Vec3::y(), Vec3::new(-lean * slope(Vec3::x()), 1.0, -lean * slope(Vec3::z())));
        let turn = tilt * turn * Rotation::from_scaled_axis(self.heading * self.bank);
        let into_world = Rigid::from_parts((self.place - turn * self.base).into(), turn);
        self.gears[1].tread(&mut pose, |foot| {
            let under = moved(&into_world, Vec3::new(foot.x, self.base.y, foot.z));
            ground.height(under) - under.y
        });
        pose.root = into_world * pose.root;
        let springs = self.springs.get_or_insert_with(|| Springs::new(&self.plan, &self.skeleton, &pose));
        springs.step(&self.skeleton, &pose, seconds);
        springs.bend(&self.skeleton, &mut pose, &springs.lags(), |_| false);
        pose
    }
}
