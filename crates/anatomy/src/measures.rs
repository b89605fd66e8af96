//! Measures each candidate in the body's own frame, so that no measure depends on scale or place.

use doodlebone_geometry::{Bounds, Vec3};
use serde::Deserialize;

use crate::{Ball, Candidate, Frame};

macro_rules! measures {
    ($($(#[$doc:meta])* $name:ident $slack:literal,)*) => {
        /// A *limb* here is a candidate with all that hangs from it. Lengths are shares of the body's size.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub(crate) enum Measure { $($(#[$doc])* $name,)* }

        /// For each measure, how far outside its usual range a value is mildly surprising.
        pub(crate) const SLACK: [f64; [$($slack),*].len()] = [$($slack),*];
    };
}

measures! {
    /// How far the limb reaches from its base.
    Reach 0.07,
    /// Its radius, as a share of the thickest candidate's.
    Girth 0.13,
    /// The greatest girth in the limb.
    Load 0.13,
    /// Its area, as a share of the largest candidate's.
    Bulk 0.17,
    /// The base-2 logarithm of its length over its width.
    Slender 0.5,
    /// The direction from the limb's base to its tip: upwards, forwards, and away from the middle plane.
    Rise 0.25,
    Forward 0.3,
    Outward 0.3,
    /// Where it is attached, from -1 at its parent's underside to 1 at the top; and from back to front.
    SeatUp 0.35,
    SeatAhead 0.4,
    /// Where it is attached, on the scales of `Height` and `Ahead`.
    Mount 0.1,
    MountAhead 0.22,
    /// The height of its centre, and of the limb's lowest and highest points, from 0 to 1.
    Height 0.13,
    Low 0.1,
    Top 0.13,
    /// Where its centre is, from -1 at the very back to 1 at the very front.
    Ahead 0.22,
    /// How far the limb reaches forwards and backwards, on that scale.
    Front 0.2,
    Back 0.2,
    /// How far its centre is from the middle plane.
    Aside 0.06,
    /// From 0 to 1: how well another limb mirrors the limb.
    Mirror 0.25,
    /// The same, from front to back. A head and a tail do not.
    Opposite 0.2,
    /// From 0 to 1: how well another limb repeats it, side by side.
    Alike 0.3,
    /// The share of its length that is lost to bends.
    Curl 0.2,
    /// The radius of its outer half, as a share of that of its inner half.
    Taper 0.25,
    /// The radius of the limb's outer tenth, as a share of its greatest.
    Blunt 0.15,
    /// The base-2 logarithm of its reach over that of the longest other limb on its parent.
    Lead 0.4,
    /// How many candidates are attached to it.
    Branches 0.4,
    Gap 0.04,
    Covered 0.25,
    Face 0.4,
    Order 0.4,
    Flatness 0.5,
    End 0.3,
    Parted 0.8,
    /// The base-2 logarithm of its height over its greater level extent.
    Upright 0.45,
    /// The same, of the whole body.
    Tall 0.35,
    /// The base-2 logarithm of the whole body's length, from front to back, over its height.
    Long 0.35,
    /// How far the whole body is from being its own mirror image.
    Lopsided 0.025,
    /// The angle in radians by which the body leans.
    Tilt 0.45,
}

/// By [`Measure`]. One that the input cannot show is not a number.
pub(crate) type Measures = [f64; SLACK.len()];

/// A candidate with all that hangs from it. Its axes are left, up and forwards.
struct Limb {
    base: Vec3,
    tip: Vec3,
    bounds: Bounds,
    radius: f64,
}

impl Limb {
    fn span(&self) -> Vec3 {
        self.tip - self.base
    }
}

fn bounds_of(balls: &[Ball]) -> Bounds {
    let around =
        |ball: &Ball| Bounds { min: ball.centre.add_scalar(-ball.radius), max: ball.centre.add_scalar(ball.radius) };
    balls.iter().map(around).reduce(Bounds::union).unwrap_or(Bounds { min: Vec3::zeros(), max: Vec3::zeros() })
}

/// The point of some balls that is furthest from `from`.
fn furthest(balls: &[Ball], from: Vec3) -> Vec3 {
    let far_side =
        |ball: &Ball| ball.centre + (ball.centre - from).try_normalize(0.0).unwrap_or_default() * ball.radius;
    balls
        .iter()
        .map(far_side)
        .max_by(|a, b| (a - from).norm_squared().total_cmp(&(b - from).norm_squared()))
        .unwrap_or(from)
}

fn taper(balls: &[Ball], base: Vec3) -> f64 {
    let half = (furthest(balls, base) - base).norm() / 2.0;
    let radius = |is_outer: bool| {
        balls
            .iter()
            .filter(|ball| ((ball.centre - base).norm() > half) == is_outer)
            .map(|ball| ball.radius)
            .reduce(f64::max)
    };
    radius(true).zip(radius(false)).map_or(1.0, |(outer, inner)| outer / inner)
}

/// The mean distance from the mirror image of a ball to the body.
fn lopsidedness(balls: &[Vec<Ball>]) -> f64 {
    const SAMPLES: usize = 8;
    let all = || balls.iter().flatten();
    let stray = |ball: &Ball| {
        let image = Vec3::new(-ball.centre.x, ball.centre.y, ball.centre.z);
        all()
            .map(|other| (other.centre - image).norm() + ball.radius - other.radius)
            .fold(f64::INFINITY, f64::min)
            .max(0.0)
    };
    let strays: Vec<f64> =
        balls.iter().flat_map(|own| own.iter().step_by(own.len() / SAMPLES + 1)).map(stray).collect();
    strays.iter().sum::<f64>() / strays.len() as f64
}

pub(crate) fn measure(candidates: &[Candidate], frame: Frame) -> Vec<Measures> {
    let origin = candidates[0].centre();
    let local = |point: Vec3| frame.local(point - origin);
    let balls: Vec<Vec<Ball>> = candidates
        .iter()
        .map(|own| own.balls.iter().map(|ball| Ball::new(local(ball.centre), ball.radius)).collect())
        .collect();
    let mut carried = balls.clone();
    for index in (1..candidates.len()).rev() {
        let own = carried[index].clone();
        carried[candidates[index].parent].extend(own);
    }
    let limb = |(own, balls): (&Candidate, &Vec<Ball>)| Limb {
        base: local(own.base),
        tip: furthest(balls, local(own.base)),
        bounds: bounds_of(balls),
        radius: balls.iter().map(|ball| ball.radius).fold(0.0, f64::max),
    };
    let limbs: Vec<Limb> = candidates.iter().zip(&carried).map(limb).collect();
    let boxes: Vec<Bounds> = balls.iter().map(|balls| bounds_of(balls)).collect();
    let (whole, thickest) = (limbs[0].bounds, limbs[0].radius);
    let (size, largest) = (whole.extent().max(), candidates.iter().map(|own| own.area).fold(0.0, f64::max));
    let height = |y: f64| (y - whole.min.y) / whole.extent().y;
    let ahead = |z: f64| 2.0 * (z - whole.centre().z) / whole.extent().z;
    let upright = |bounds: &Bounds| (bounds.extent().y / bounds.extent().x.max(bounds.extent().z)).log2();
    let lopsided = lopsidedness(&balls) / size;

    let measures_of = |(index, own): (usize, &Candidate)| {
        let (limb, centre, radius) = (&limbs[index], local(own.centre()), own.radius());
        let (reach, direction) = (limb.span().norm(), limb.span().try_normalize(0.0).unwrap_or_default());
        // An end of the trunk is no seat of its own.
        let seat = boxes[if candidates[own.parent].is_end { 0 } else { own.parent }];
        let seat = (limb.base - seat.centre()).component_div(&seat.extent()) * 2.0;
        let others = || {
            let is_peer =
                move |other: usize| other != index && other != own.parent && candidates[other].parent != index;
            (1..limbs.len())
                .filter(move |&other| is_peer(other) && !candidates[other].is_end)
                .map(|other| &limbs[other])
        };
        let likeness = |other: &Limb, stray: f64| {
            let unlike = (other.radius / limb.radius).ln().abs() * (limb.radius + other.radius);
            1.0 - (stray + unlike) / (0.6 * (reach + other.span().norm()) + 0.05 * size)
        };
        let mirror = |axis: usize| {
            let stray = |a: Vec3, b: Vec3| (a - b + Vec3::ith(axis, 2.0 * b[axis])).norm();
            let across = others().filter(|other| limb.bounds.centre()[axis] * other.bounds.centre()[axis] < 0.0);
            let of_other = |other: &Limb| {
                let stray = stray(limb.bounds.centre(), other.bounds.centre()) + stray(limb.base, other.base) / 2.0;
                likeness(other, stray + (reach - other.span().norm()).abs() / 2.0)
            };
            across.map(of_other).fold(0.0, f64::max)
        };
        let chord = (furthest(&balls[index], limb.base) - limb.base).norm();
        let outer = carried[index].iter().filter(|ball| (ball.centre - limb.base).norm() + ball.radius > 0.9 * reach);
        let siblings = (1..limbs.len()).filter(|&other| other != index && candidates[other].parent == own.parent);
        let mut values = [f64::NAN; SLACK.len()];
        for (measure, value) in [
            (Measure::Reach, reach / size),
            (Measure::Girth, radius / thickest),
            (Measure::Load, limb.radius / thickest),
            (Measure::Bulk, own.area / largest),
            (Measure::Slender, (own.length / (2.0 * radius)).log2()),
            (Measure::Rise, direction.y),
            (Measure::Forward, direction.z),
            (Measure::Outward, direction.x * limb.tip.x.signum()),
            (Measure::SeatUp, seat.y.clamp(-1.0, 1.0)),
            (Measure::SeatAhead, seat.z.clamp(-1.0, 1.0)),
            (Measure::Mount, height(limb.base.y)),
            (Measure::MountAhead, ahead(limb.base.z)),
            (Measure::Height, height(centre.y)),
            (Measure::Low, height(limb.bounds.min.y)),
            (Measure::Top, height(limb.bounds.max.y)),
            (Measure::Ahead, ahead(centre.z)),
            (Measure::Front, ahead(limb.bounds.max.z)),
            (Measure::Back, ahead(limb.bounds.min.z)),
            (Measure::Aside, centre.x.abs() / size),
            (Measure::Mirror, mirror(0)),
            (Measure::Opposite, mirror(2)),
            (
                Measure::Alike,
                others().map(|other| likeness(other, (other.span() - limb.span()).norm())).fold(0.0, f64::max),
            ),
            (Measure::Curl, (1.0 - chord / own.length).max(0.0)),
            (Measure::Taper, taper(&carried[index], limb.base)),
            (Measure::Blunt, outer.map(|ball| ball.radius).fold(0.0, f64::max) / limb.radius),
            (Measure::Lead, (reach / siblings.map(|other| limbs[other].span().norm()).fold(0.0, f64::max)).log2()),
            (Measure::Branches, candidates[1..].iter().filter(|other| other.parent == index).count() as f64),
            (Measure::Gap, own.gap / size),
            (Measure::Covered, own.covered),
            (Measure::Face, own.face),
            (Measure::Order, own.order),
            (Measure::Flatness, own.flatness.unwrap_or(f64::NAN)),
            (Measure::End, f64::from(own.is_end)),
            (Measure::Parted, own.is_parted.map_or(f64::NAN, f64::from)),
            (Measure::Upright, upright(&boxes[index])),
            (Measure::Tall, upright(&whole)),
            (Measure::Long, (whole.extent().z / whole.extent().y).log2()),
            (Measure::Lopsided, lopsided),
            (Measure::Tilt, frame.up.angle(&Vec3::y())),
        ] {
            values[measure as usize] = value;
        }
        values
    };
    candidates.iter().enumerate().map(measures_of).collect()
}
