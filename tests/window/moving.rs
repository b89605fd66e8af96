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
    let grown = window
        .wait("a new limb", |status| status["parts"][0]["vertices"].as_u64() > first["parts"][0]["vertices"].as_u64());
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
