//! Strokes and checks that the tests and the benchmarks share.
#![allow(dead_code, reason = "each test file uses its own share of these")]

use std::f64::consts::TAU;

use doodlebone_creature::{Document, Edit, Part, Sketch};
use doodlebone_geometry::{SurfaceIndex, Vec2, Vec3};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 64, ..Config::default() }
}

pub fn path(points: &[[f64; 2]]) -> Vec<Vec2> {
    points.iter().map(|&point| point.into()).collect()
}

/// `point` is given angles from zero to `turns` whole turns.
pub fn curve(turns: f64, point: impl Fn(f64) -> [f64; 2]) -> Vec<Vec2> {
    (0..=200).map(|step| point(f64::from(step) / 200.0 * turns * TAU).into()).collect()
}

pub fn ellipse(centre: [f64; 2], radii: [f64; 2]) -> Vec<Vec2> {
    curve(1.0, |angle| [centre[0] + radii[0] * angle.cos(), centre[1] + radii[1] * angle.sin()])
}

/// Two half circles of radius `radius`, `length` apart along x.
pub fn sausage(length: f64, radius: f64) -> Vec<Vec2> {
    curve(1.0, |angle| [radius * angle.cos() + (length / 2.0).copysign(angle.cos()), radius * angle.sin()])
}

/// A round body of radius 0.25 with slim limbs that reach out to 0.85, the first along +x.
pub fn starfish(limbs: u32) -> Vec<Vec2> {
    curve(1.0, |angle| {
        let radius = 0.25 + 0.6 * (angle * f64::from(limbs) / 2.0).cos().powi(12);
        [radius * angle.cos(), radius * angle.sin()]
    })
}

/// A shaky stroke about one metre across: a lumpy outline, an animal with limbs, a line or a scribble.
pub fn random_stroke(seed: u64) -> Vec<Vec2> {
    let mut chance = fastrand::Rng::with_seed(seed);
    let kind = chance.u8(..4);
    let waves: Vec<[f64; 3]> = (0..6).map(|_| [chance.f64(), chance.f64() * TAU, chance.f64() * TAU]).collect();
    let wave = |angle: f64, phase: usize| {
        (1..)
            .zip(&waves)
            .map(|(k, wave)| wave[0] * (f64::from(k) * angle + wave[phase]).sin() / f64::from(k))
            .sum::<f64>()
    };
    let limb =
        |angle: f64| waves.iter().map(|wave| wave[0] * ((angle - wave[1]) / 2.0).cos().powi(300)).fold(0.0, f64::max);
    let stroke = curve(0.93 + 0.12 * chance.f64(), |angle| {
        let radius = 0.3 + 0.08 * wave(angle, 1) + if kind == 1 { 0.5 * limb(angle) } else { 0.0 };
        match kind {
            0 | 1 => [1.3 * radius * angle.cos(), radius * angle.sin()],
            2 => [angle / TAU - 0.5, 0.15 * wave(angle, 1)],
            _ => [0.4 * wave(2.0 * angle, 1), 0.4 * wave(3.0 * angle, 2)],
        }
    });
    stroke.into_iter().map(|point| point + Vec2::new(chance.f64(), chance.f64()) * 0.006).collect()
}

#[track_caller]
pub fn apply(document: &Document, edit: impl Into<Edit>) -> Document {
    edit.into().apply(document).unwrap().document
}

#[track_caller]
pub fn sketched(sketch: Sketch) -> Part {
    let part = apply(&Document::default(), sketch).parts.remove(0);
    assert_sound(&part);
    part
}

/// What every edit promises of every part.
#[track_caller]
pub fn assert_sound(part: &Part) {
    assert_eq!(part.check(), Ok(()));
    assert_eq!(part.surface.check_solid(), Ok(()));
}

pub fn covers(part: &Part, point: [f64; 3]) -> bool {
    SurfaceIndex::new(&part.surface).contains(point.into())
}

/// How far the skin is from a point inside, along a direction.
pub fn reach(part: &Part, from: [f64; 3], direction: Vec3) -> f64 {
    part.surface.cast(from.into(), direction).unwrap().1
}

/// The share of triangles with an angle under 15 degrees.
pub fn thin_share(part: &Part) -> f64 {
    let is_thin = |corners: &[Vec3; 3]| {
        (0..3).any(|i| {
            (corners[(i + 1) % 3] - corners[i]).angle(&(corners[(i + 2) % 3] - corners[i])) < 15_f64.to_radians()
        })
    };
    part.surface.faces().filter(is_thin).count() as f64 / part.surface.triangles.len() as f64
}
