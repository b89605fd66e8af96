//! Times the edits on made-up strokes, and prints the median and the 99th percentile of each.

#[path = "../tests/common/mod.rs"]
mod common;

use common::*;
use doodlebone_creature::{Brush, Cut, CutStyle, Document, Doodle, Edit, Fill, Merge, MergeMode, Sketch};
use doodlebone_geometry::Vec3;
use doodlebone_paint::Colour;
use doodlebone_rig::{Grab, Joint, Pose, SkeletonGraph};

fn main() {
    report("stroke to rigged part", (0..400).map(random_stroke), |stroke| {
        apply(&Document::default(), Sketch::new(stroke))
    });
    inverse_kinematics();
    merges_and_cuts();
    doodles_and_paint();
}

fn inverse_kinematics() {
    let mut graph = SkeletonGraph::default();
    for joint in 0..=50 {
        graph.add_joint(Joint::new(Vec3::x() * joint as f64 / 50.0, 0.01));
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

/// A body of about 7,000 vertices.
fn large_body() -> Document {
    built([Sketch { detail: 2.75, ..named("body", sausage(1.0, 0.25)) }.into()])
}

fn merges_and_cuts() {
    let body = large_body();
    println!("(the body has {} vertices)", body.parts[0].surface.positions.len());
    let places = || (0..60).map(|step| f64::from(step) / 60.0 - 0.5);
    let with_legs: Vec<Document> =
        places().map(|x| apply(&body, Sketch { detail: 1.0, ..limb("leg", [x, -0.1], [x + 0.1, -0.8]) })).collect();
    let mut reskinning = Vec::new();
    report("merging a leg onto the body", &with_legs, |document| {
        let edited = Edit::from(Merge::new("leg", "body", MergeMode::Connect)).apply(document).unwrap();
        reskinning
            .extend(edited.figures.iter().filter(|figure| figure.0 == "reskin_microseconds").map(|figure| figure.1));
    });
    reskinning.sort_unstable();
    println!("{:48} median {:8.3} ms", "  of which reskinning", reskinning[reskinning.len() / 2] as f64 / 1e3);
    for (name, style) in [("a sharp cut of the body", CutStyle::Sharp), ("a smooth cut of the body", CutStyle::Smooth)]
    {
        report(name, places(), |x| apply(&body, Cut::new(path(&[[x, -1.0], [x + 0.1, 1.0]]), style)));
    }
}

fn doodles_and_paint() {
    let doodle = |seed: u64| {
        let mut strokes = stick_animal();
        strokes.push(random_stroke(seed).iter().map(|point| point * 0.8).collect());
        Doodle::new(Some(strokes))
    };
    report("a doodle with a face", (0..100).map(doodle), |doodle| apply(&Document::default(), doodle));
    let mut painted =
        apply(&large_body(), Fill { part: "body".into(), colour: Colour::WHITE, at: None, mirror: false });
    let dabs = (0..400).map(|step| [f64::from(step % 40) / 40.0 - 0.5, f64::from(step / 40) / 25.0 - 0.2]);
    report("a mirrored brush dab on the body", dabs, |[x, y]| {
        painted = apply(
            &painted,
            Brush {
                mirror: true,
                ..Brush::new(path(&[[x, y], [x + 0.02, y]]), 0.06, Colour([y.to_bits() as u8, 0, 0]))
            },
        );
    });
}
