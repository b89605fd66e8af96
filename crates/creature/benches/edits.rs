//! Times the edits on made-up strokes, and prints the median and the 99th percentile of each.

#[path = "../tests/common/mod.rs"]
mod common;

use common::*;
use doodlebone_creature::{
    Add, Brush, Cut, CutStyle, Document, Doodle, Edit, Fill, Merge, MergeMode, PenStroke, Sketch,
};
use doodlebone_geometry::Vec3;
use doodlebone_paint::Colour;
use doodlebone_rig::{Grab, Joint, Pose, SkeletonGraph};

fn main() {
    on_crew(measure);
}

fn measure() {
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

/// Ten large bodies, end to end.
fn long_body() -> Document {
    let link = |document: Document, link: i32| {
        let shift = Vec3::x() * 1.3 * f64::from((link + 1) / 2 * (1 - 2 * (link % 2)));
        apply(&document, Add { source: large_body(), shift, merge: Some(MergeMode::Connect), ..Add::default() })
    };
    (1..11).fold(large_body(), link)
}

fn merges(kind: &str, body: &Document) {
    let leg = |step: i32| {
        let x = f64::from(step) / 40.0 - 0.5;
        apply(body, Sketch { detail: 1.0, ..limb("leg", [x, -0.1], [x + 0.1, -0.8]) })
    };
    let (with_legs, mut reskinning) = ((0..40).map(leg).collect::<Vec<_>>(), Vec::new());
    report(
        &format!("merging a leg onto {kind}, of {} vertices", body.parts[0].surface.positions.len()),
        &with_legs,
        |document| {
            let edited = Edit::from(Merge::new("leg", "body", MergeMode::Connect)).apply(document).unwrap();
            reskinning.extend(
                edited.figures.iter().filter(|figure| figure.0 == "reskin_microseconds").map(|figure| figure.1),
            );
        },
    );
    reskinning.sort_unstable();
    println!("{:48} median {:8.3} ms", "  of which reskinning", reskinning[reskinning.len() / 2] as f64 / 1e3);
}

fn merges_and_cuts() {
    let body = large_body();
    merges("a sausage", &body);
    merges("a longer one", &long_body());
    merges("a denser one", &dense_body(10 * body.parts[0].surface.positions.len()));
    let places = || (0..60).map(|step| f64::from(step) / 60.0 - 0.5);
    for (name, style) in [("a sharp cut of the body", CutStyle::Sharp), ("a smooth cut of the body", CutStyle::Smooth)]
    {
        report(name, places(), |x| apply(&body, Cut::new(path(&[[x, -1.0], [x + 0.1, 1.0]]), style)));
    }
}

fn doodles_and_paint() {
    let dogs = || (0..100).map(|seed| doodles::shaken(&doodles::dog(), seed));
    report("a doodle of ten strokes", dogs(), |strokes| apply(&Document::default(), Doodle::new(Some(strokes))));
    let nine_strokes = |mut strokes: doodles::Strokes| {
        let last = strokes.remove(6);
        (apply(&Document::default(), Doodle::new(Some(strokes))), PenStroke::new(last))
    };
    let unfinished: Vec<_> = dogs().map(nine_strokes).collect();
    report("its tenth stroke, with the Pen", unfinished.iter(), |(document, stroke)| apply(document, stroke.clone()));
    let blue =
        |document: &Document| apply(document, Brush::new(path(&[[-0.3, 0.0], [0.3, 0.0]]), 0.1, Colour([0, 0, 255])));
    let coloured: Vec<_> = unfinished[..20].iter().map(|(document, stroke)| (blue(document), stroke.clone())).collect();
    report("the same, once it has been painted on", coloured, |(document, stroke)| apply(&document, stroke));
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
