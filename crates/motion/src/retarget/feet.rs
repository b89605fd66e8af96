//! Keeps planted feet planted, and the body on its legs and out of the ground.

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved, smoothstep, turn_between};

use super::Target;
use super::chain::Carried;
use super::drive::{Driver, at, yaw};
use crate::skin::Heights;

/// As shares of a leg's length: how far the source's foot moves while ours catches up with where its own leg would
/// put it; the furthest that ours may lag; and between which heights a foot stops being placed by the ground.
const CATCH_UP: f64 = 0.12;
const MOST_LAG: f64 = 0.25;
const ALOFT: [f64; 2] = [0.08, 0.35];
/// A clip's lowest foot is on the ground if it is within this share of where a foot rests.
const NEAR_FLOOR: f64 = 0.15;
/// A leg folds no shorter than this share of itself.
const SHORTEST: f64 = 0.25;

pub(super) struct Foot {
    /// The index of the body's leg.
    pub leg: usize,
    /// The source's hip and ankle.
    pub source: [Carried; 2],
    /// From that hip to that ankle as it stands; `None` if the two legs are alike, and are posed alike.
    pub standing: Option<Vec3>,
    /// The source's leg's length.
    pub length: f64,
    /// The arm that lifts it.
    pub arm: Option<[Carried; 2]>,
}

/// Where a foot should be on one frame, and from 0 to 1 how much the ground has to say about that.
#[derive(Clone, Copy)]
struct Place {
    ankle: Vec3,
    /// How much higher it must be.
    rise: f64,
    grounded: f64,
    /// From 0 to 1: how far it is left to its arm.
    lifted: f64,
}

/// Follows `offsets`, but only as fast as the source's foot moves, and so not at all while that is planted.
fn lagging(offsets: &[Vec3], steps: &[f64], length: f64, is_closed: bool) -> Vec<Vec3> {
    let pass = |order: &[usize]| {
        let (mut lagged, mut now) = (offsets.to_vec(), offsets[order[0]]);
        // Going round twice closes a loop.
        for pair in (0..=usize::from(is_closed)).flat_map(|_| order.windows(2)) {
            let (wanted, step) = (offsets[pair[1]], steps[pair[0].min(pair[1])]);
            now = wanted + ((now - wanted) * (-step / (CATCH_UP * length)).exp()).cap_magnitude(MOST_LAG * length);
            lagged[pair[1]] = now;
        }
        lagged[order[0]] = if is_closed { now } else { lagged[order[0]] };
        lagged
    };
    let forwards: Vec<usize> = (0..offsets.len()).collect();
    let backwards: Vec<usize> = forwards.iter().rev().copied().collect();
    pass(&forwards).iter().zip(pass(&backwards)).map(|(a, b)| (a + b) / 2.0).collect()
}

impl Foot {
    fn places(
        &self,
        driver: &Driver,
        target: &Target,
        frames: &[Vec<Rigid>],
        worlds: &[Vec<Rigid>],
        floor: f64,
        is_closed: bool,
    ) -> Vec<Place> {
        let (leg, [hip, ankle]) = (&target.layout.chains[self.leg], self.source);
        let Some(scale) = driver.scale else {
            return frames
                .iter()
                .map(|frame| Place { ankle: at(frame, ankle), rise: 0.0, grounded: 0.0, lifted: 0.0 })
                .collect();
        };
        let (own_hip, own_ankle) = (leg.main_points()[0], leg.end());
        // Legs that slant in from wide hips would cross if they started from narrow ones.
        let [own_width, width] =
            [(own_hip, driver.anchors[0]), (hip, driver.anchors[1])].map(|(hip, middle)| (hip.1 - middle.1).x.abs());
        let widening = Vec3::x() * (leg.side * (width * scale - own_width).max(0.0));
        let by_leg = |(frame, world): (&Vec<Rigid>, &Vec<Rigid>)| {
            let (source, own) = (frame[driver.anchors[1].0].rotation, world[driver.anchors[0].0].rotation);
            let Some(standing) = self.standing else { return at(world, own_ankle) + own * widening };
            let turn = if source.angle_to(&own) < 1e-6 { own } else { yaw(own) };
            at(world, own_hip)
                + turn * (own_ankle.1 - own_hip.1 - standing * scale)
                + (at(frame, ankle) - at(frame, hip)) * scale
        };
        let (free, path): (Vec<Vec3>, Vec<Vec3>) = (
            frames.iter().zip(worlds).map(by_leg).collect(),
            frames.iter().map(|frame| at(frame, ankle) * scale).collect(),
        );
        let offsets: Vec<Vec3> =
            free.iter().zip(&path).map(|(own, other)| (own - other).component_mul(&Vec3::new(1.0, 0.0, 1.0))).collect();
        let steps: Vec<f64> = path.array_windows().map(|[a, b]| (b - a).norm()).collect();
        let (lagged, length) = (lagging(&offsets, &steps, leg.length(), is_closed), self.length * scale);
        // A leg that is posed like the source's stands on the ground, wherever it was drawn.
        let sole = Some(target.floors[own_ankle.0]).filter(|sole| self.standing.is_none() && sole.is_finite());
        let standing = own_ankle.1.y - sole.map_or(0.0, |sole| sole - target.ground);
        let place = |frame: usize| {
            let height = (path[frame].y - (ankle.1.y + floor) * scale).max(0.0);
            let lifted = self.arm.map_or(0.0, |arm| driver.paw_share(&frames[frame], arm));
            Place {
                ankle: free[frame] + lagged[frame] - offsets[frame],
                rise: standing + height - free[frame].y,
                grounded: (1.0 - smoothstep(ALOFT[0], ALOFT[1], height / length))
                    * (1.0 - lifted)
                    * f64::from(leg.hangs),
                lifted,
            }
        };
        (0..frames.len()).map(place).collect()
    }

    /// Bends the leg at its knee and swings it at its hip, so that its ankle is at `goal`. The foot keeps its turn.
    fn reach(&self, target: &Target, world: &mut [Rigid], goal: Vec3) {
        let leg = &target.layout.chains[self.leg];
        let (hip, ankle) = (at(world, leg.main_points()[0]), at(world, leg.end()));
        let mut bend = Rigid::identity();
        if let Some(knee) = leg.middle.map(|knee| at(world, leg.points[knee])) {
            let (thigh, shin) = (knee - hip, ankle - knee);
            let [a, b] = [thigh.norm(), shin.norm()];
            // A knee that is all but straight bends forwards.
            let across = world[leg.joints[leg.main[0]]].rotation * Vec3::x() * (0.15 * a * b);
            let axis = (thigh.cross(&shin) + across).try_normalize(0.0).unwrap_or_else(Vec3::x);
            let (fixed, distance) = (thigh.dot(&axis) * shin.dot(&axis), (goal - hip).norm().max(SHORTEST * (a + b)));
            let (cosine, sine) = (thigh.dot(&shin) - fixed, thigh.dot(&axis.cross(&shin)));
            let wanted =
                ((distance * distance - a * a - b * b) / 2.0 - fixed) / cosine.hypot(sine).max(f64::MIN_POSITIVE);
            let angle = sine.atan2(cosine) + wanted.clamp(-1.0, 1.0).acos();
            bend = Rigid::rotation_wrt_point(Rotation::from_scaled_axis(axis * angle), knee.into());
        }
        let swing = Rigid::rotation_wrt_point(turn_between(moved(&bend, ankle) - hip, goal - hip), hip.into());
        let mut moves: Vec<Option<Rigid>> = vec![None; world.len()];
        moves[leg.joints[leg.main[0]]] = Some(swing);
        leg.middle.into_iter().for_each(|knee| moves[leg.joints[knee]] = Some(swing * bend));
        leg.joints
            .get(leg.main[1])
            .into_iter()
            .for_each(|&foot| moves[foot] = Some(Rigid::from(moved(&(swing * bend), ankle) - ankle)));
        for node in leg.joints[leg.main[0]]..world.len() {
            moves[node] = moves[node].or(moves[target.skeleton.bones()[node - 1].head]);
            world[node] = moves[node].map_or(world[node], |own| own * world[node]);
        }
    }
}

/// How much higher than at rest the source's floor is in a clip.
fn floor(driver: &Driver, frames: &[Vec<Rigid>], was_elsewhere: bool) -> f64 {
    let lowest = |frame: &Vec<Rigid>| {
        driver.feet.iter().map(|foot| at(frame, foot.source[1]).y - foot.source[1].1.y).fold(f64::INFINITY, f64::min)
    };
    let mut heights: Vec<f64> = frames.iter().map(lowest).collect();
    heights.sort_by(f64::total_cmp);
    // A capture's very lowest frames are noise.
    let (low, length) = (heights[heights.len() / 20], driver.feet.first().map_or(0.0, |foot| foot.length));
    if was_elsewhere || low < NEAR_FLOOR * length { low } else { 0.0 }
}

pub(super) fn plant(
    driver: &Driver,
    target: &Target,
    frames: &[Vec<Rigid>],
    worlds: &mut [Vec<Rigid>],
    [is_closed, was_elsewhere]: [bool; 2],
) {
    /// Even a foot that is in the air has this much say in the body's height, so that there is always some.
    const LEAST_SAY: f64 = 1e-3;
    let floor = floor(driver, frames, was_elsewhere);
    let places: Vec<Vec<Place>> =
        driver.feet.iter().map(|foot| foot.places(driver, target, frames, worlds, floor, is_closed)).collect();
    let into_axes = Rigid::from_parts(Default::default(), target.turn);
    for (frame, world) in worlds.iter_mut().enumerate() {
        let feet = || driver.feet.iter().zip(places.iter().map(|own| own[frame]));
        let say = |place: Place| (place.grounded + LEAST_SAY) * (1.0 - place.lifted);
        let mean = feet().map(|own| own.1.rise * say(own.1)).sum::<f64>()
            / feet().map(|own| say(own.1)).sum::<f64>().max(f64::MIN_POSITIVE);
        let goal = |place: Place| {
            place.ankle
                + Vec3::y() * (mean + (place.rise - mean) * if place.rise > mean { 1.0 } else { place.grounded })
        };
        let shortfall = |(foot, place): (&Foot, Place)| {
            let leg = &target.layout.chains[foot.leg];
            let way = at(world, leg.main_points()[0]) + Vec3::y() * mean - goal(place);
            let reach = leg.middle.map_or(leg.length(), |knee| {
                (leg.points[knee].1 - leg.start()).norm() + (leg.end().1 - leg.points[knee].1).norm()
            });
            (way.y - (reach * reach - way.xz().norm_squared()).max(0.0).sqrt()).min(MOST_LAG * reach) * place.grounded
        };
        let mut rise = mean - feet().map(shortfall).fold(0.0, f64::max);
        if driver.scale.is_some() {
            let posed: Vec<Rigid> = world[1..].iter().map(|own| own * into_axes).collect();
            rise = rise.max(target.ground - target.hull.lowest(&Heights::new(&posed)));
        }
        world.iter_mut().for_each(|own| own.translation.y += rise);
        for (foot, place) in feet() {
            let lifted = at(world, target.layout.chains[foot.leg].end());
            foot.reach(target, world, goal(place).lerp(&lifted, place.lifted));
        }
    }
}
