//! Drawing one part, and posing and arranging it.

use crate::driver::{BODY, Pixel, Window, nearest_joint, part_count};

/// A body with a long neck that ends at the top right.
const SWAN: [Pixel; 12] = [
    [400., 400.],
    [500., 350.],
    [620., 380.],
    [680., 330.],
    [690., 160.],
    [740., 160.],
    [745., 350.],
    [700., 480.],
    [600., 540.],
    [470., 530.],
    [400., 470.],
    [398., 410.],
];

/// The backdrop has much blue in it, and the first part's colour has little.
fn is_skin([_, _, blue]: [u8; 3]) -> bool {
    blue < 170
}

#[test]
#[ignore = "needs Xvfb"]
fn draw_pose_undo_save_and_reopen() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("swan.doodlebone");
    let window = Window::open(&file);
    window.drag(&SWAN);
    let drawn = window.wait("a part", |status| part_count(status) == 1);
    let (_, head) = nearest_joint(&drawn, 0, [715.0, 160.0]);
    let target = [880.0, 300.0];

    window.choose("Move", "Pose");
    window.drag(&[head, target]);
    window.wait("the head at the pointer", |status| {
        nearest_joint(status, 0, target).0 < 15.0 && is_skin(window.colour_at([850.0, 305.0]))
    });
    window.send("key ctrl+z");
    window.wait("the rest pose", |status| {
        status["parts"] == drawn["parts"] && !is_skin(window.colour_at([850.0, 305.0]))
    });
    window.send("key ctrl+shift+z");
    let posed = window.wait("the pose again", |status| status["parts"][0]["posed"] == true);

    // Picking follows the pose, and Escape abandons the drag.
    window.hold(&[nearest_joint(&posed, 0, target).1, [860.0, 480.0]]);
    window.wait("a second drag", |status| nearest_joint(status, 0, [860.0, 480.0]).0 < 15.0);
    window.send("key Escape");
    window.wait("the first pose", |status| status["parts"] == posed["parts"]);
    window.send("mouseup 1 key ctrl+s");
    window.wait("the save", |status| status["saved"] == true);
    drop(window);

    let reopened = Window::open(&file).wait("the saved part", |status| part_count(status) == 1);
    assert_eq!(
        (&reopened["parts"][0]["vertices"], &reopened["parts"][0]["posed"]),
        (&drawn["parts"][0]["vertices"], &true.into())
    );
}

#[test]
#[ignore = "needs Xvfb"]
fn arrange_pin_and_export() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&folder.path().join("worm.doodlebone"));
    window.drag(&[[400.0, 300.0], [700.0, 300.0]]);
    window.choose("Pick", "Arrange");
    window.drag(&[[550.0, 300.0], [550.0, 450.0]]);
    window.wait("the move", |status| nearest_joint(status, 0, [700.0, 450.0]).0 < 20.0);
    window.click("Copy");
    window.wait("the copy", |status| part_count(status) == 2);
    window.send("key Delete");
    let copy = window.wait("the removal", |status| part_count(status) == 1);

    window.choose("Move", "Pose");
    window.choose("Pin", "Pin");
    let (_, tip) = nearest_joint(&copy, 0, [1000.0, 490.0]);
    window.drag(&[tip]);
    window.wait("the pin", |status| status["parts"][0]["pins"] == 1);
    window.click("Reset");
    window.wait("no pin", |status| status["parts"][0]["pins"] == 0);
    window.choose("Swing", "Turn");
    window.drag(&[[tip[0] - 20.0, tip[1]], [tip[0] - 40.0, tip[1] - 90.0]]);
    window.wait("the swing", |status| status["parts"][0]["posed"] == true);

    window.choose("Share", "Pose");
    window.click("Export GLB");
    window.confirm_dialog(&folder.path().join("worm.glb"));
}

#[test]
#[ignore = "needs Xvfb"]
fn unsaved_work_comes_back_after_a_kill_and_outlasts_new() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.doodlebone");
    let wait_for_draft = |window: &Window, place: &str| {
        let drafts = folder.path().join(".data/doodlebone").join(place);
        window.wait("a draft", |_| {
            doodlebone_formats::in_folder(&drafts, &[doodlebone_formats::Format::Saved])
                .is_ok_and(|files| !files.is_empty())
        });
    };
    let window = Window::open(&file);
    window.drag(&BODY);
    let drawn = window.wait("a part", |status| part_count(status) == 1);
    wait_for_draft(&window, "drafts");
    drop(window);

    let window = Window::open(&file);
    let back = window.wait("the part", |status| part_count(status) == 1);
    assert!(back["parts"][0]["vertices"] == drawn["parts"][0]["vertices"] && back["saved"] == false && !file.exists());
    window.send("key ctrl+n");
    wait_for_draft(&window, "drafts/recent");
    drop(window);

    let window = Window::open(&folder.path().join("other.doodlebone"));
    window.wait("the gallery", |status| status["loading"] == false && status["controls"]["Yours 1"].is_array());
    window.click("Yours 1");
    window.wait("the part again", |status| status["parts"][0]["vertices"] == drawn["parts"][0]["vertices"]);
}
