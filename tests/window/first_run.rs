//! What a new user meets: the guide, the recent creatures, and a machine that lacks something.

use std::process::Command;

use crate::driver::{BODY, Window, nearest_joint, new_display, part_count};

#[test]
#[ignore = "needs Xvfb"]
fn the_guide_follows_three_gestures_and_is_not_shown_again() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open_as_it_is(&folder.path().join("first.doodlebone"));
    window.wait("the first lesson", |status| status["guide"] == "Body");
    window.wait_until_idle();
    window.drag(&BODY);
    window.wait("the second", |status| status["guide"] == "Leg");
    window.drag(&[[620.0, 340.0], [640.0, 520.0]]);
    let drawn = window.wait("the third", |status| status["guide"] == "Pull");
    window.choose("Move", "Pose");
    window.drag(&[nearest_joint(&drawn, 0, [640.0, 520.0]).1, [760.0, 470.0]]);
    window.wait("the end", |status| status["guide"].is_null());
    window.send("key ctrl+s");
    window.wait("the save", |status| status["message"] == "Saved first.doodlebone");
    window.wait("the message to go by itself", |status| status["message"].is_null());
    window.wait_until_idle();
    drop(window);

    let window = Window::open_as_it_is(&folder.path().join("second.doodlebone"));
    assert!(window.settle()["guide"].is_null());
    window.wait("the gallery", |status| status["loading"] == false && status["controls"]["first"].is_array());
    window.click("first");
    window.wait("the recent creature", |status| part_count(status) == 1 && status["saved"] == true);
}

#[test]
#[ignore = "needs Xvfb"]
fn the_guide_can_be_skipped_and_new_keeps_the_old_creature_in_sight() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open_as_it_is(&folder.path().join("first.doodlebone"));
    window.click("Skip");
    window.wait("no guide", |status| status["guide"].is_null());
    window.drag(&BODY);
    window.wait("a part", |status| part_count(status) == 1);
    window.send("key ctrl+n");
    window.wait("the gallery", |status| status["loading"] == false && status["controls"]["Yours 1"].is_array());
}

#[test]
#[ignore = "needs Xvfb"]
fn with_no_display_or_no_driver_it_says_what_to_install() {
    let (folder, (server, display)) = (tempfile::tempdir().unwrap(), new_display());
    let assert_advises = |display: &str, advice: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_doodlebone"))
            .env_clear()
            .envs([("DISPLAY", display), ("VK_ICD_FILENAMES", "none.json"), ("WGPU_BACKEND", "vulkan")])
            .envs(["HOME", "XDG_RUNTIME_DIR"].map(|name| (name, folder.path())))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(advice) && !message.contains("panic"), "{message}");
    };
    assert_advises("", "install xvfb");
    assert_advises(&display, "mesa-vulkan-drivers");
    drop(server);
    assert_advises(&display, "libxkbcommon-x11-0");
}
