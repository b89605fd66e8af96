//! How time and memory grow at ten times the usual size. Each case runs in a process of its own.

#[path = "../tests/common/mod.rs"]
mod common;

use std::f64::consts::TAU;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_motion::MotionKind;
use doodlebone_paint::Colour;
use doodlebone_rig::{Joint, SkeletonGraph};

/// Given 1 or 10, prepares the work.
type Case = (&'static str, fn(usize) -> Box<dyn Fn()>);

const CASES: [Case; 13] = [
    ("a stroke of 500 points", |size| edit(Document::default(), Sketch::new(wavy(500 * size)))),
    ("a brush stroke of 500 points", |size| edit(painted(), Brush::new(wavy(500 * size), 0.03, Colour::INK))),
    ("reskinning 7,000 vertices", |size| edit(dense_body(7000 * size), Reskin { part: None })),
    ("a new rig for 7,000 vertices", |size| edit(dense_body(7000 * size), AutoRig { part: None })),
    ("cutting 7,000 vertices", |size| {
        edit(dense_body(7000 * size), Cut::new(path(&[[0.0, -1.0], [0.1, 1.0]]), CutStyle::Smooth))
    }),
    ("a stroke beside 10 parts", |size| edit(crowd(10 * size), Sketch::new(wavy(200)))),
    ("spots on 10 parts", |size| edit(crowd(10 * size), step("pattern", r#"{"kind": "spots"}"#))),
    ("a frame of a walk of 10 parts", |size| frame(crowd(10 * size))),
    ("reskinning for 24 bones", |size| edit(centipede(24 * size), Reskin { part: None })),
    ("a pull on 24 bones", |size| {
        edit(centipede(24 * size), Drag { part: "body".into(), handle: Pick::Near(Vec3::x()).into(), to: Vec3::y() })
    }),
    ("planning a walk for 24 bones", |size| {
        let document = apply(&centipede(24 * size), SetMotion::new(MotionKind::Walk));
        Box::new(move || drop(Show::new(&document, &document.clips[0])))
    }),
    ("a frame of a walk of 24 bones", |size| frame(centipede(24 * size))),
    ("500 poses, all undone", |size| Box::new(move || undo(500 * size))),
];

fn main() {
    let Ok(case) = std::env::var("CASE") else {
        println!("| Work | ms | At ten times | Peak MB | At ten times |");
        for (number, (name, _)) in CASES.iter().enumerate() {
            let [usual, large] = [1, 10].map(|size| {
                let mut own = std::process::Command::new(std::env::current_exe().unwrap());
                let output = own.env("CASE", format!("{number} {size}")).output().unwrap();
                assert!(output.status.success(), "{output:?}");
                String::from_utf8(output.stdout).unwrap().split_whitespace().map(String::from).collect::<Vec<_>>()
            });
            println!("| {name} | {} | {} | {} | {} |", usual[0], large[0], usual[1], large[1]);
        }
        return;
    };
    let [number, size]: [usize; 2] = [0, 1].map(|word| case.split(' ').nth(word).unwrap().parse().unwrap());
    on_crew(|| {
        let work = CASES[number].1(size);
        println!("{:.2} {:.0}", times(0..7, |_| work())[3], peak_megabytes());
    });
}

fn step(op: &str, fields: &str) -> Edit {
    Edit::read(op, &mut serde_json::Deserializer::from_str(fields)).unwrap().unwrap()
}

/// Each run gets a copy of the surfaces, so that nothing is recalled from the last.
fn edit(document: Document, edit: impl Into<Edit>) -> Box<dyn Fn()> {
    let edit: Edit = edit.into();
    Box::new(move || {
        let mut document = document.clone();
        document.parts.iter_mut().take(1).for_each(|part| _ = std::sync::Arc::make_mut(&mut part.surface));
        edit.apply(&document).unwrap();
    })
}

fn frame(document: Document) -> Box<dyn Fn()> {
    let document = apply(&document, SetMotion::new(MotionKind::Walk));
    let show = Show::new(&document, &document.clips[0]);
    Box::new(move || drop(show.poses_at(0.3)))
}

fn wavy(points: usize) -> Vec<Vec2> {
    let angles = (0..=points).map(|point| TAU * point as f64 / points as f64);
    angles.map(|angle| Vec2::new(2.0 * angle.cos(), angle.sin()) * (0.2 + 0.03 * (7.0 * angle).sin())).collect()
}

fn painted() -> Document {
    apply(&large_body(), Brush::new(wavy(9), 0.01, Colour::WHITE))
}

fn crowd(count: usize) -> Document {
    let copy = |number: usize| Duplicate { part: "body".into(), name: None, shift: Vec3::z() * number as f64 }.into();
    built(std::iter::once(named("body", starfish(5)).into()).chain((1..count).map(copy)))
}

/// The large body, with a spine that has a leg at every other joint.
fn centipede(bones: usize) -> Document {
    let (mut document, mut graph) = (large_body(), SkeletonGraph::default());
    let mut last = graph.add_joint(Joint::new(Vec3::x() * -0.6, 0.2));
    for segment in 1..=bones / 3 {
        let (x, side) = (3.6 * segment as f64 / bones as f64 - 0.6, [1.0, -1.0][segment % 2]);
        let [spine, knee, foot] = [(0.0, 0.0, 0.2), (-0.1, 0.08, 0.03), (-0.22, 0.1, 0.03)]
            .map(|(y, z, radius)| graph.add_joint(Joint::new(Vec3::new(x, y, z * side), radius)));
        [[last, spine], [spine, knee], [knee, foot]]
            .into_iter()
            .for_each(|[head, tail]| _ = graph.add_bone(head, tail));
        last = spine;
    }
    let part = &mut document.parts[0];
    part.skeleton = graph.rooted_at(0).into();
    part.weights = doodlebone_rig::heat_weights(&part.surface, &part.skeleton).unwrap().into();
    document
}

fn undo(steps: usize) {
    let (mut document, mut history) = (body(), History::default());
    for step in 0..steps {
        let to = Vec3::new(0.5, 0.3 * (step as f64).sin(), 0.0);
        let posed = apply(&document, Drag { part: "body".into(), handle: Pick::Near(Vec3::x()).into(), to });
        let bytes = document.bytes_beyond(&posed);
        history.record(std::mem::replace(&mut document, posed), bytes);
    }
    (0..steps).for_each(|_| document = history.undo(document.clone()).unwrap());
}
