//! Building a creature from parts.

use serde_json::Value;

use crate::driver::{BODY, Window, nearest_joint, part_count, pixel};

fn joints_below(status: &Value, y: f64) -> usize {
    status["parts"][0]["joints"].as_array().into_iter().flatten().filter(|joint| pixel(joint)[1] > y).count()
}

#[test]
#[ignore = "needs Xvfb"]
fn build_a_quadruped_pose_a_leg_merge_onto_it_and_cut_off_the_tail() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&folder.path().join("beast.doodlebone"));
    window.drag(&BODY);
    window.drag(&[[460.0, 280.0], [330.0, 200.0]]);
    window.wait("a tail", |status| part_count(status) == 1 && nearest_joint(status, 0, [330.0, 200.0]).0 < 20.0);
    window.click("Both sides");
    window.settle();
    window.drag(&[[510.0, 340.0], [510.0, 560.0]]);
    window.drag(&[[720.0, 340.0], [720.0, 560.0]]);
    window.wait("four feet", |status| part_count(status) == 1 && joints_below(status, 540.0) == 4);

    window.choose("Move", "Pose");
    window.drag(&[[720.0, 555.0], [870.0, 480.0]]);
    window.wait("a raised foot", |status| joints_below(status, 540.0) == 3);
    window.choose("Draw", "Draw");
    window.drag(&[[940.0, 200.0], [990.0, 200.0], [1000.0, 250.0], [950.0, 270.0], [925.0, 235.0], [940.0, 203.0]]);
    let apart = window.wait("a shoe", |status| part_count(status) == 2);
    window.choose("Pick", "Arrange");
    window.hold(&[[965.0, 230.0], [895.0, 470.0]]);
    window.wait("the preview", |status| status["hint"].as_str().is_some_and(|hint| hint.starts_with("Let go")));
    window.send("mouseup 1");
    let shod = window.wait("the merge", |status| part_count(status) == 1);
    assert!(
        shod["parts"][0]["posed"] == true
            && shod["parts"][0]["vertices"].as_u64() > apart["parts"][0]["vertices"].as_u64()
    );

    window.choose("Cut", "Cut");
    window.drag(&[[300.0, 500.0], [320.0, 520.0]]);
    window.wait("a plain refusal", |status| {
        status["message"].as_str().is_some_and(|message| message.contains("right across"))
    });
    window.drag(&[[420.0, 180.0], [370.0, 290.0]]);
    window.wait("a loose tail", |status| part_count(status) == 2 && nearest_joint(status, 1, [330.0, 200.0]).0 < 25.0);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_starter_goes_on_the_shelf_and_into_another_creature() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&folder.path().join("first.doodlebone"));
    window.wait("every starter", |status| status["controls"]["Elephant"].is_array());
    window.click("Fish");
    window.wait("the fish", |status| status["parts"][0]["name"] == "Fish");
    window.choose("Pick", "Arrange");
    window.drag(&[[640.0, 350.0]]);
    window.wait("the selection", |status| status["parts"][0]["selected"] == true);
    window.click("Keep on shelf");
    window.wait("the shelf", |status| status["controls"]["Fish"].is_array());
    drop(window);

    let window = Window::open(&folder.path().join("second.doodlebone"));
    window.choose("Pick", "Arrange");
    window.wait("the shelf again", |status| status["controls"]["Fish"].is_array());
    let thumbnail = pixel(&window.settle()["controls"]["Fish"]);
    window.hold(&[thumbnail]);
    for step in [[thumbnail[0], 480.0], [600.0, 300.0]] {
        window.settle();
        window.send(&format!("mousemove {:.0} {:.0}", step[0], step[1]));
    }
    window.settle();
    window.send("mouseup 1");
    window
        .wait("the kept fish", |status| status["parts"][0]["name"] == "Fish" && status["parts"][0]["painted"] == true);
}
