//! The Pen reads a doodle as it is drawn.

use serde_json::Value;

use crate::driver::{BODY, Window, part_count};

fn reads_as(status: &Value, kind: &str, legs: u64) -> bool {
    part_count(status) == 1 && status["parts"][0]["kind"] == kind && status["parts"][0]["legs"] == legs
}

#[test]
#[ignore = "needs Xvfb"]
fn a_doodle_is_one_creature_and_a_wrong_reading_costs_one_tap() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("dog.doodlebone");
    let window = Window::open(&file);
    window.drag(&BODY);
    window.drag(&[[770.0, 250.0], [780.0, 190.0], [850.0, 170.0], [900.0, 220.0], [850.0, 275.0], [775.0, 255.0]]);
    window.drag(&[[500.0, 560.0], [500.0, 370.0]]);
    window.drag(&[[730.0, 370.0], [730.0, 560.0]]);
    window.wait("four legs", |status| reads_as(status, "four_legs", 4));

    window.click("Bird");
    window.wait("a bird", |status| reads_as(status, "bird", 2));
    window.send("key ctrl+z");
    window.choose("Pairs", "Double");
    window.drag(&[[730.0, 500.0]]);
    window.wait("three legs", |status| reads_as(status, "four_legs", 3));
    window.send("key ctrl+s");
    window.wait("the save", |status| status["saved"] == true);
    drop(window);

    let window = Window::open(&file);
    let root = crate::driver::pixel(&window.wait("the dog", |status| part_count(status) == 1)["parts"][0]["joints"][0]);
    window.drag(&[root, [root[0] + 30.0, root[1] + 10.0]]);
    window.wait("a stripe", |status| reads_as(status, "four_legs", 3) && status["parts"][0]["painted"] == true);
}
