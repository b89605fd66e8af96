//! Motions, recording, the timeline, and films.

use std::process::Command;

use crate::driver::{BODY, Window, nearest_joint, part_count};

#[test]
#[ignore = "needs Xvfb"]
fn walk_grow_a_leg_record_key_and_share_a_gif() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&folder.path().join("walker.doodlebone"));
    for stroke in [&BODY[..], &[[510.0, 340.0], [510.0, 540.0]], &[[720.0, 340.0], [720.0, 540.0]]] {
        window.drag(stroke);
    }
    window.choose("Move", "Pose");
    window.click("Walk");
    let first =
        window.wait("the walk", |status| status["moment"]["clip"] == "walk" && status["parts"][0]["posed"] == true);
    window.wait("another pose", |status| status["parts"][0]["joints"] != first["parts"][0]["joints"]);

    window.choose("Draw", "Draw");
    let [x, y] = nearest_joint(&window.settle(), 0, [600.0, 0.0]).1;
    window.drag(&[[x, y], [x, y - 170.0]]);
    // A taller drawing is built on a coarser grid, so it need not have more vertices.
    let joints = |status: &serde_json::Value| status["parts"][0]["joints"].as_array().map(Vec::len);
    let grown = window.wait("a new limb", |status| joints(status) > joints(&first));
    assert!(part_count(&grown) == 1 && grown["moment"]["playing"] == true);

    window.choose("Move", "Pose");
    window.hold(&[[x, y], [x + 60.0, y]]);
    window.send("sleep 0.5 mouseup 1");
    window.wait("a recording", |status| status["parts"][0]["layers"] == 1);

    window.click("Keys");
    window.wait("an empty clip", |status| status["moment"]["clip"] == "move");
    window.click("Set key");
    window.wait("a key", |status| status["parts"][0]["keys"] == 1);
    window.click("Timeline");
    window.wait("the middle", |status| status["moment"]["seconds"].as_f64() > Some(0.9));
    let (_, tip) = nearest_joint(&window.settle(), 0, [400.0, 720.0]);
    window.drag(&[tip, [tip[0] - 90.0, tip[1] - 60.0]]);
    window.wait("a second key", |status| status["parts"][0]["keys"] == 2);

    window.choose("Share", "Pose");
    window.click("GIF");
    window.confirm_dialog(&folder.path().join("walker.gif"));
}

#[test]
#[ignore = "needs a graphics adapter"]
fn render_draws_the_creature_and_a_gif_that_loops() {
    let folder = tempfile::tempdir().unwrap();
    let render = |arguments: &str| {
        let recipe = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/starters/bird.json");
        assert!(
            Command::new(env!("CARGO_BIN_EXE_doodlebone"))
                .args(["render", recipe])
                .args(arguments.split(' '))
                .current_dir(&folder)
                .env_remove("DISPLAY")
                .status()
                .unwrap()
                .success()
        );
    };
    render("-o bird.png");
    let picture = doodlebone_formats::read_picture(&folder.path().join("bird.png")).unwrap();
    let blue = picture.pixels().iter().filter(|pixel| pixel[2] > pixel[0].saturating_add(60)).count();
    assert!((picture.pixels().len() / 20..picture.pixels().len() / 2).contains(&blue));

    render("-o bird.gif --clip run");
    let mut decoder = gif::Decoder::new(std::fs::File::open(folder.path().join("bird.gif")).unwrap()).unwrap();
    let mut hundredths = 0;
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        assert!(frame.buffer.iter().any(|&index| Some(index) != frame.transparent), "a frame repeats the one before");
        hundredths += frame.delay;
    }
    assert_eq!((hundredths, decoder.repeat()), (60, gif::Repeat::Infinite));
}

/// A person in a folder of its own, with the window in Move.
fn open_person(folder: &std::path::Path) -> Window {
    let file = folder.join("person.doodlebone");
    let recipe = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/starters/person.json");
    assert!(
        Command::new(env!("CARGO_BIN_EXE_doodlebone"))
            .args(["make", recipe, "-o"])
            .arg(&file)
            .status()
            .unwrap()
            .success()
    );
    let window = Window::open(&file);
    window.choose("Move", "Pose");
    window
}

#[test]
#[ignore = "needs Xvfb"]
fn take_the_clips_of_a_file_correct_the_match_and_undo() {
    let folder = tempfile::tempdir().unwrap();
    let capture = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/formats/tests/fixtures/step.bvh");
    std::fs::copy(capture, folder.path().join("a step.bvh")).unwrap();
    let window = open_person(folder.path());
    window.click("Clips");
    window.pick_in_dialog("a step.bvh");
    let ended =
        |status: &serde_json::Value| status["moment"]["clip"] == "a step" && status["moment"]["playing"] == false;
    let first = window.wait("the clip's end", |status| ended(status) && status["match"]["left arm"] == "left arm");
    window.click("left arm");
    window.click("nothing");
    window.wait("a still arm", |status| status["match"]["left arm"].is_null() && status["parts"] != first["parts"]);
    window.send("key ctrl+z");
    window.wait("the first match", |status| status["match"] == first["match"] && status["parts"] == first["parts"]);
    window.click("Done");
    window.wait("the motions", |status| status["controls"]["Match"].is_array());
    window.send("key ctrl+z");
    window.wait("no clip", |status| status["clips"].as_array().is_some_and(Vec::is_empty));
}

#[test]
#[ignore = "needs Xvfb"]
fn steer_by_keys_and_by_pointing_jump_and_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let window = open_person(folder.path());
    let (before, across) = (window.settle(), |status: &serde_json::Value| status["players"][0]["place"][0].as_f64());
    window.click("Play!");
    let start =
        across(&window.wait("play", |status| status["controls"]["Back"].is_array() && across(status).is_some()));
    window.wait("green hills", |_| matches!(window.colour_at([400.0, 500.0]), [red, green, _] if green > red));
    window.send("keydown Right");
    let running = window.wait("a run", |status| status["players"][0]["gear"] == 2.0 && across(status) > start);
    window.send("keyup Right key space");
    window.wait("a jump", |status| status["players"][0]["jumping"] == true);
    window.wait("a stop", |status| status["players"][0]["gear"] == 0.0);
    window.send("mousemove 100 400 mousedown 1");
    window.wait("the way back", |status| across(status) < across(&running));
    window.send("mouseup 1 key Escape");
    let after =
        window.wait("the stage", |status| status["controls"]["Play!"].is_array() && status["parts"] == before["parts"]);
    assert!(after["steps"] == 0 && after["saved"] == true);
}
