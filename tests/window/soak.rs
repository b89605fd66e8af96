//! Random clicks, drags and keys. `GESTURES` sets how many, and `SEED` which.

use fastrand::Rng;
use serde_json::Value;

use crate::driver::{BODY, Pixel, Window, part_count, pixel};

const KEYS: [&str; 16] = [
    "1", "2", "3", "4", "5", "ctrl+z", "ctrl+y", "ctrl+d", "Delete", "Escape", "space", "f", "b", "Left", "Home",
    "plus",
];

#[test]
#[ignore = "needs Xvfb"]
fn no_gesture_breaks_the_window_or_the_creature() {
    let setting = |name: &str, usual: u64| std::env::var(name).map_or(usual, |number| number.parse().unwrap());
    let (folder, mut chance) = (tempfile::tempdir().unwrap(), Rng::with_seed(setting("SEED", 1)));
    let file = folder.path().join("soaked.doodlebone");
    let window = Window::open(&file);
    for number in 0..setting("GESTURES", 150) {
        let status = window.settle();
        let message = status["message"].as_str().unwrap_or_default();
        assert!(!message.contains("fault in Doodlebone"), "before gesture {number}: {message}");
        gesture(&window, &status, &mut chance);
    }
    window.send("key Escape");
    println!("peak memory {:.0} MB", window.peak_memory());

    // What the window holds at the end is in its file or its draft, and reading that checks every invariant.
    window.send("sleep 2");
    let (last, drafts) = (window.settle(), folder.path().join(".data/doodlebone/drafts"));
    let kept = [drafts.join("recent"), drafts, folder.path().into()]
        .into_iter()
        .flat_map(|folder| doodlebone_formats::in_folder(&folder, &[doodlebone_formats::Format::Saved]).unwrap());
    let counts: Vec<usize> = kept.map(|file| doodlebone_formats::read(&file).unwrap().0.parts.len()).collect();
    assert!(last["saved"] == true || part_count(&last) == 0 || counts.contains(&part_count(&last)), "{counts:?}");
}

fn gesture(window: &Window, status: &Value, chance: &mut Rng) {
    let joints = status["parts"].as_array().unwrap().iter().flat_map(|part| part["joints"].as_array().unwrap());
    let targets: Vec<Pixel> = joints.chain(status["handles"].as_array().unwrap()).map(pixel).collect();
    let near = |[x, y]: Pixel, reach: f64, chance: &mut Rng| {
        let mut stray = || reach * (2.0 * chance.f64() - 1.0);
        [(x + stray()).clamp(0.0, 1279.0), (y + stray()).clamp(0.0, 719.0)]
    };
    let start = match chance.choice(targets).filter(|_| chance.u8(..4) > 0) {
        Some(target) => near(target, 12.0, chance),
        None => near([640.0, 360.0], 300.0, chance),
    };
    match chance.u8(..20) {
        // Random clicks in the file dialog could reach any folder.
        _ if status["dialog"] == true => window.send("key Escape"),
        0..10 if part_count(status) == 0 => {
            window.send("key 1");
            window.settle();
            window.drag(&BODY);
        }
        0..7 => {
            let [x, y] =
                pixel(chance.choice(Vec::from_iter(status["controls"].as_object().unwrap().values())).unwrap());
            window.send(&format!("mousemove {x:.0} {y:.0} click 1"));
        }
        7..10 => window.send(&format!("key {}", chance.choice(KEYS).unwrap())),
        10 => window.send(&format!(
            "mousemove {:.0} {:.0} mousedown {2} mousemove_relative 40 15 mouseup {2}",
            start[0],
            start[1],
            chance.u8(2..6)
        )),
        kind => {
            let count = chance.usize(1..7);
            let path = std::iter::successors(Some(start), |&last| Some(near(last, 120.0, chance)));
            window.hold(&path.take(count).collect::<Vec<_>>());
            // A key in mid-drag.
            if kind == 11 {
                window.send(&format!("key {}", chance.choice(KEYS).unwrap()));
            }
            window.send("mouseup 1");
        }
    }
}
