//! Paint, doodles and pictures.

use crate::driver::{BODY, Window, nearest_joint, part_count};

fn is_blue([red, _, blue]: [u8; 3]) -> bool {
    blue > red.saturating_add(50)
}

#[test]
#[ignore = "needs Xvfb"]
fn paint_survives_a_cut_saving_and_reopening() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("painted.doodlebone");
    let window = Window::open(&file);
    window.drag(&BODY);
    let drawn = window.wait("a body", |status| part_count(status) == 1);
    let [left, right] = [0.0, 1280.0].map(|x| nearest_joint(&drawn, 0, [x, 300.0]).1);
    window.choose("Colour", "Brush");
    window.click("Blue");
    window.click("Both sides");
    window.settle();
    window.drag(&[[left[0], left[1] - 30.0], [left[0], left[1] + 30.0]]);
    window.wait("the paint", |_| is_blue(window.colour_at(left)) && !is_blue(window.colour_at(right)));
    window.choose("Draw", "Draw");
    window.choose("Cut", "Cut");
    window.drag(&[[640.0, 150.0], [640.0, 480.0]]);
    window.wait("two pieces", |status| part_count(status) == 2);
    window.send("key ctrl+s");
    window.wait("the save", |status| status["saved"] == true);
    drop(window);

    let window = Window::open(&file);
    window.wait("the paint in place", |status| {
        let [left, right] = [(0, 0.0), (1, 1280.0)].map(|(part, x)| nearest_joint(status, part, [x, 360.0]).1);
        part_count(status) == 2 && is_blue(window.colour_at(left)) && !is_blue(window.colour_at(right))
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn a_doodle_is_erased_undone_and_brought_to_life() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&folder.path().join("doodle.doodlebone"));
    window.choose("Doodle", "Doodle");
    for stroke in [&BODY[..], &[[520.0, 380.0], [520.0, 520.0]], &[[700.0, 280.0]], &[[950.0, 400.0], [950.0, 500.0]]] {
        window.drag(stroke);
    }
    window.wait("four strokes", |status| status["strokes"] == 4);
    window.click("Rub");
    window.settle();
    window.drag(&[[900.0, 450.0], [1000.0, 450.0]]);
    window.wait("three strokes", |status| status["strokes"] == 3);
    window.click("Make it live!");
    window.wait("a creature with a face", |status| {
        part_count(status) == 1 && status["strokes"] == 0 && status["parts"][0]["painted"] == true
    });
    window.send("key ctrl+z");
    window.wait("the strokes again", |status| part_count(status) == 0 && status["strokes"] == 3);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_picture_shows_its_cutout_and_is_corrected_before_it_comes_alive() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("bar.svg");
    std::fs::write(&file, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 30"><ellipse cx="45" cy="15" rx="40" ry="9" fill="blue"/></svg>"#).unwrap();
    let window = Window::open(&file);
    window.wait("the cut-out", |status| status["picture"] == true && is_blue(window.colour_at([600.0, 370.0])));
    window.click("Erase");
    window.settle();
    for x in [560.0, 590.0, 620.0] {
        window.drag(&[[x, 250.0], [x, 500.0]]);
    }
    window.click("Make it live!");
    window.wait("two parts", |status| part_count(status) == 2 && status["picture"] == false);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_doubtful_cutout_invites_a_tap_which_finds_the_figure() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("dashes.svg");
    let ring = r#"<circle cx="50" cy="50" r="40" fill="none" stroke="blue" stroke-dasharray="1 9"/>"#;
    std::fs::write(&file, format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{ring}</svg>"#))
        .unwrap();
    let window = Window::open(&file);
    window.wait("the invitation", |status| {
        status["tool"] == "Find" && status["hint"].as_str().is_some_and(|hint| hint.starts_with("Tap"))
    });
    window.drag(&[[620.0, 360.0]]);
    window.wait("the figure", |status| status["tool"] == "Picture");
    window.click("Make it live!");
    window.wait("one part", |status| part_count(status) == 1);
}
