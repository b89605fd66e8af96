//! Times the edits on made-up strokes, and prints the median and the 99th percentile of each.

#[path = "../tests/common/mod.rs"]
mod common;

use std::hint::black_box;
use std::time::Instant;

use common::*;
use doodlebone_creature::{Document, Sketch};
use doodlebone_geometry::Vec3;
use doodlebone_rig::{Grab, Joint, Pose, SkeletonGraph};

/// Times `work` on each input.
fn report<I, O>(name: &str, inputs: impl IntoIterator<Item = I>, mut work: impl FnMut(I) -> O) {
    let time = |input| {
        let start = Instant::now();
        black_box(work(black_box(input)));
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<f64> = inputs.into_iter().map(time).collect();
    times.sort_by(f64::total_cmp);
    println!(
        "{name:48} median {:8.3} ms   p99 {:8.3} ms   ({} runs)",
        times[times.len() / 2],
        times[times.len() * 99 / 100],
        times.len()
    );
}

fn main() {
    report("stroke to rigged part", (0..400).map(random_stroke), |stroke| {
        apply(&Document::default(), Sketch::new(stroke))
    });
    inverse_kinematics();
}

fn inverse_kinematics() {
    let mut graph = SkeletonGraph::default();
    for joint in 0..=50 {
        graph.add_joint(Joint { position: Vec3::x() * joint as f64 / 50.0, radius: 0.01 });
        if joint > 0 {
            graph.add_bone(joint - 1, joint);
        }
    }
    let (skeleton, mut chance) = (graph.rooted_at(0), fastrand::Rng::with_seed(1));
    let targets = (0..2000).map(|_| Vec3::from_fn(|_, _| 2.4 * chance.f64() - 1.2));
    report("IK on 50 bones, from rest to a random target", targets, |target| {
        doodlebone_rig::drag(&skeleton, &Pose::default(), Grab::joint(&skeleton, 50), target)
    });
}
