//! Times the real window's frames with twenty creatures in motion, and weighs it after 500 edits. Needs
//! what the window tests need.

#[path = "../tests/window/driver.rs"]
#[expect(dead_code, reason = "the window tests use the rest")]
mod driver;

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use doodlebone_creature::{Add, Document, Edit, SetMotion};
use doodlebone_formats::STARTERS;
use doodlebone_geometry::Vec3;
use doodlebone_motion::MotionKind;
use driver::{BODY, Window, pixel};

fn main() {
    crowd();
    edits();
}

fn crowd() {
    let (folder, mut document) = (tempfile::tempdir().unwrap(), Document::default());
    for (number, starter) in (0..20).zip(STARTERS.iter().cycle()) {
        let shift = Vec3::new(f64::from(number % 5) * 2.4, f64::from(number / 5) * 2.0, 0.0);
        let add = Add { source: starter.build().unwrap(), shift, ..Add::default() };
        document = Edit::from(add).apply(&document).unwrap().document;
    }
    document = Edit::from(SetMotion::new(MotionKind::Walk)).apply(&document).unwrap().document;
    let file = folder.path().join("crowd.doodlebone");
    doodlebone_formats::write(&document, &file).unwrap();
    println!("{} parts, {} triangles", document.parts.len(), document.triangle_count());

    let window = Window::open(&file);
    window.choose("Move", "Pose");
    window.click("Walk");
    let playing = window.wait("the walk", |status| status["moment"]["playing"] == true);
    let on_creature = pixel(&playing["parts"][7]["joints"][0]);
    for (name, [x, y]) in [("beside them", [150.0, 560.0]), ("on one", on_creature)] {
        window.send(&format!("mousemove {x:.0} {y:.0}"));
        window.settle();
        let mut frames = BTreeMap::new();
        while frames.len() < 100 {
            let status = window.wait("a frame", |status| !frames.contains_key(&status["frame"].as_u64()));
            frames.insert(status["frame"].as_u64(), status["milliseconds"].as_f64().unwrap());
        }
        let mut times: Vec<f64> = frames.into_values().collect();
        times.sort_by(f64::total_cmp);
        println!("a frame, with the pointer {name}: median {:.2} ms, 90th percentile {:.2} ms", times[50], times[90]);
    }
    window.send("key space");
    window.wait_until_idle();
    let before = window.wait("the window", |_| true)["frame"].as_u64().unwrap();
    window.send("sleep 10");
    println!("frames in 10 idle seconds: {}", window.wait("the window", |_| true)["frame"].as_u64().unwrap() - before);
}

/// Rounds of growing limbs, painting and posing. Every fifth round begins a new creature.
fn edits() {
    let folder = tempfile::tempdir().unwrap();
    let (window, mut chance) = (Window::open(&folder.path().join("busy.doodlebone")), fastrand::Rng::with_seed(1));
    let (mut made, mut spoke) = (0, |from: f64, to: f64| {
        let (sin, cos) = (TAU * chance.f64()).sin_cos();
        [from, to].map(|reach| [620.0 + 190.0 * reach * cos, 300.0 + 85.0 * reach.powi(2) * sin])
    });
    for round in 0.. {
        window.choose("Draw", "Draw");
        if round % 5 == 0 {
            window.send("key ctrl+n");
            window.settle();
            window.drag(&BODY);
        }
        for (button, tool, count, [from, to]) in
            [("Draw", "Draw", 3, [0.8, 1.5]), ("Colour", "Brush", 8, [0.1, 0.9]), ("Move", "Pose", 4, [0.5, 0.55])]
        {
            window.choose(button, tool);
            for _ in 0..count {
                window.drag(&spoke(from, to));
                window.send("sleep 0.15");
                window.wait("the edit", |_| true);
                made += 1;
            }
            window.settle();
        }
        if made >= 500 {
            break;
        }
    }
    println!(
        "after {made} edits, with {} undo steps kept: peak memory {:.0} MB",
        window.settle()["steps"],
        window.peak_memory()
    );
}
