//! Strokes and checks that the tests and the benchmarks share.
#![allow(dead_code, reason = "each test file uses its own share of these")]

pub mod bodies;
pub mod doodles;
pub mod meshes;

use std::f64::consts::TAU;

use doodlebone_creature::{Document, Edit, Part, Sketch};
use doodlebone_geometry::{SurfaceIndex, Vec2, Vec3};
use doodlebone_paint::Colour;
pub use doodlebone_rig::weight_difference;
use proptest::test_runner::{Config, RngSeed};

/// As in the product.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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

pub fn named(name: &str, stroke: Vec<Vec2>) -> Sketch {
    Sketch { name: Some(name.into()), ..Sketch::new(stroke) }
}

/// A tube of radius 0.06.
pub fn limb(name: &str, from: [f64; 2], to: [f64; 2]) -> Sketch {
    Sketch { radius: Some(0.06), detail: 0.4, ..named(name, path(&[from, to])) }
}

/// Applies edits to an empty document, and checks every part after each.
#[track_caller]
pub fn built(edits: impl IntoIterator<Item = Edit>) -> Document {
    edits.into_iter().fold(Document::default(), |document, edit| {
        let document = apply(&document, edit);
        document.parts.iter().for_each(assert_sound);
        document
    })
}

/// A document with a sausage named "body", 1.5 long and 0.5 thick, about the origin.
pub fn body() -> Document {
    built([named("body", sausage(1.0, 0.25)).into()])
}

/// The 90th percentile of [`weight_difference`], between a part's weights and a global solve's.
pub fn difference_from_global(part: &Part) -> f64 {
    let global = doodlebone_rig::heat_weights(&part.surface, &part.skeleton).unwrap();
    let mut differences: Vec<f64> =
        part.weights.vertices().zip(global.vertices()).map(|(a, b)| weight_difference(a, b)).collect();
    differences.sort_by(f64::total_cmp);
    differences[differences.len() * 9 / 10]
}

/// The colour of the posed skin that is seen at a point, from the front (`side` 1) or the back (-1).
pub fn colour_seen(document: &Document, [x, y]: [f64; 2], side: f64) -> Colour {
    let hit = |part: &Part| {
        part.posed_surface(document.skinning)
            .cast(Vec3::new(x, y, 100.0 * side), -Vec3::z() * side)
            .map(|(place, depth)| (depth, part.colour_at(place)))
    };
    document.parts.iter().filter_map(hit).min_by(|a, b| a.0.total_cmp(&b.0)).expect("skin at that point").1
}

/// The milliseconds that `work` takes on each input, the least first.
pub fn times<I, O>(inputs: impl IntoIterator<Item = I>, mut work: impl FnMut(I) -> O) -> Vec<f64> {
    let time = |input| {
        let start = std::time::Instant::now();
        std::hint::black_box(work(std::hint::black_box(input)));
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<f64> = inputs.into_iter().map(time).collect();
    times.sort_by(f64::total_cmp);
    times
}

pub fn report<I, O>(name: &str, inputs: impl IntoIterator<Item = I>, work: impl FnMut(I) -> O) {
    let times = times(inputs, work);
    let (median, slow, runs) = (times[times.len() / 2], times[times.len() * 99 / 100], times.len());
    println!("{name:48} median {median:8.3} ms   p99 {slow:8.3} ms   ({runs} runs)");
}

/// Runs a benchmark on threads like those that the product gives an edit.
pub fn on_crew(benchmark: impl FnOnce() + Send) {
    doodlebone_geometry::Crew::one_of(1).run(benchmark).unwrap();
}

/// A sausage of about 7,000 vertices.
pub fn large_body() -> Document {
    built([Sketch { detail: 2.7, ..named("body", sausage(1.0, 0.25)) }.into()])
}

/// The same shape and skeleton, with at least this many vertices.
pub fn dense_body(vertices: usize) -> Document {
    let mut document = large_body();
    let part = &mut document.parts[0];
    part.surface = meshes::with_vertices(&part.surface, vertices).into();
    part.weights = doodlebone_rig::heat_weights(&part.surface, &part.skeleton).unwrap().into();
    document
}

/// A body and a head that both stay a little open, two stick legs that just miss, and an eye at (0.66, 0.3).
pub fn stick_animal() -> Vec<Vec<Vec2>> {
    vec![
        curve(0.48, |angle| [0.5 * angle.cos(), 0.25 * angle.sin()]),
        curve(0.48, |angle| [-0.5 * angle.cos(), -0.25 * angle.sin()]),
        curve(0.93, |angle| [0.6 + 0.2 * angle.cos(), 0.25 + 0.2 * angle.sin()]),
        path(&[[-0.2, -0.26], [-0.2, -0.8]]),
        path(&[[0.0, -0.28], [0.0, -0.8]]),
        path(&[[0.66, 0.3]]),
    ]
}

/// The most memory that the process has held. Only Linux says.
pub fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    peak.unwrap_or(f64::NAN) * 1024.0 / 1e6
}

pub fn print_peak_memory(work: &str) {
    println!("  peak memory, with {work}: {:.0} MB", peak_megabytes());
}

/// Times steps of a drag of each joint, and prints how far their results are from a global solve's.
pub fn drag_every_joint(document: &Document) {
    let part = &document.parts[0];
    let step = |(joint, share): (&doodlebone_rig::Joint, f64)| {
        let (to, joint) = (
            joint.position + Vec3::new(0.6, 0.6, 0.3) * (share * joint.radius),
            doodlebone_creature::Pick::Near(joint.position),
        );
        apply(
            document,
            doodlebone_creature::MoveJoint { part: part.id.into(), joint, to, snap: true, mirror: false, reskin: true },
        )
    };
    let joints = part.skeleton.joints();
    let worst = joints.iter().map(|joint| difference_from_global(&step((joint, 1.0)).parts[0])).fold(0.0, f64::max);
    report(
        "  a step of a joint's drag",
        joints.iter().flat_map(|joint| [0.25, 0.5, 0.75, 1.0].map(|share| (joint, share))),
        step,
    );
    println!("  from a global solve, at the 90th percentile, for the worst joint: {worst:.3}");
}
