//! The Rig tab, on an imported mesh.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::driver::{Pixel, Window, nearest_joint, pixel};

/// A tube that lies along x, as an OBJ.
pub fn tube(folder: &Path) -> PathBuf {
    let (recipe, file) =
        (br#"{"steps": [{"op": "sketch", "radius": 0.14, "stroke": [[-1, 0], [1, 0]]}]}"#, folder.join("tube.obj"));
    doodlebone_formats::write(&doodlebone_formats::Recipe::parse(recipe).unwrap().run().unwrap().0, &file).unwrap();
    file
}

/// The chosen bone's weight, summed over the vertices.
pub fn weight(status: &Value) -> f64 {
    status["bone"]["weight"].as_f64().unwrap_or(f64::NAN)
}

/// The joint left of the middle, and the middle of the bone to the left of that.
pub fn joint_and_bone(window: &Window) -> (Pixel, Pixel) {
    let status = window.settle();
    let joint = nearest_joint(&status, 0, [480.0, 360.0]).1;
    let before = status["parts"][0]["joints"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| pixel(own)[0])
        .filter(|&x| x < joint[0])
        .fold(0.0, f64::max);
    (joint, [(joint[0] + before) / 2.0, joint[1]])
}

#[test]
#[ignore = "needs Xvfb"]
fn import_a_mesh_drag_a_joint_and_a_range_handle_and_undo_both() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&folder.path().join("mine.doodlebone"));
    tube(folder.path());
    window.choose("Rig", "MoveJoint");
    window.click("Import");
    window.pick_in_dialog("tube.obj");
    window.wait("the mesh", |status| status["parts"][0]["name"] == "tube");
    let ([x, y], [on_bone, _]) = joint_and_bone(&window);
    let beside = [on_bone, y + 25.0];
    let plain = window.colour_at(beside);

    window.choose("Skin", "Skin");
    window.drag(&[[on_bone, y]]);
    let first =
        window.wait("a chosen bone", |status| status["bone"].is_object() && status["controls"]["Legend"].is_array());
    window.settle();
    let ([red, green, blue], far) = (window.colour_at(beside), window.colour_at([900.0, y + 25.0]));
    assert!(green > plain[1] && red > blue && far[2] > far[1], "the weights show as colours");

    window.choose("Bones", "MoveJoint");
    window.drag(&[[x, y], [x + 50.0, y + 15.0]]);
    let moved =
        window.wait("the joint, in the middle of the limb", |status| nearest_joint(status, 0, [x + 50.0, y]).0 < 4.0);

    window.choose("Skin", "Skin");
    window.drag(&[[on_bone, y]]);
    let longer = window.wait("the longer bone", |status| status["bone"]["name"] == first["bone"]["name"]);
    assert!(weight(&longer) > 1.1 * weight(&first));
    let handles = window.settle()["handles"].as_array().unwrap().iter().map(pixel).collect::<Vec<_>>();
    let [x, y] = if handles[0][0] > handles[1][0] { handles[0] } else { handles[1] };
    window.drag(&[[x, y], [x + 60.0, y]]);
    let wider = window.wait("more skin", |status| weight(status) > 1.1 * weight(&longer));
    assert_eq!(wider["parts"][0]["joints"], moved["parts"][0]["joints"]);

    window.send("key ctrl+z");
    window.wait("the handle back", |status| weight(status) == weight(&longer));
    window.send("key ctrl+z");
    window.wait("the joint back", |status| {
        weight(status) == weight(&first) && status["parts"][0]["joints"] == first["parts"][0]["joints"]
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn rig_a_mesh_from_the_library_pick_another_arm_and_share_it_within_a_budget() {
    let folder = tempfile::tempdir().unwrap();
    let (mesh, person) =
        (folder.path().join("hero.obj"), doodlebone_formats::STARTERS.iter().find(|own| own.name == "Person").unwrap());
    doodlebone_formats::write(&person.build().unwrap(), &mesh).unwrap();
    let window = Window::open(&folder.path().join("hero.doodlebone"));
    window.choose("Rig", "MoveJoint");
    window.click("Import");
    window.pick_in_dialog("hero.obj");
    window.wait("the mesh", |status| status["parts"][0]["name"] == "hero");
    window.choose("Borrow", "Borrow");
    window.wait("the library and the tags", |status| {
        status["loading"] == false && status["controls"]["Cat"].is_array() && status["handles"][13].is_array()
    });
    window.click("Rig it!");
    let first = window.wait("a rig", |status| status["parts"][0]["borrowed"][1] == "Person");

    window.drag(&[pixel(&window.settle()["handles"][3])]);
    window.settle();
    window.wait("the ribbon", |status| status["loading"] == false && status["controls"]["Cat"].is_null());
    window.click("Dinosaur");
    let second = window.wait("the other arm", |status| status["parts"][0]["borrowed"][1] == "Dinosaur");
    assert!(
        second["parts"][0]["borrowed"][0] == "Person" && second["parts"][0]["joints"] != first["parts"][0]["joints"]
    );
    window.send("key ctrl+z");
    window.wait("the first arm", |status| status["parts"][0]["borrowed"][1] == "Person");

    window.choose("Share", "Pose");
    window.click("Unity");
    window.settle();
    window.click("2k");
    window.wait("its sizes", |status| {
        status["controls"].as_object().unwrap().keys().any(|words| words.starts_with("2000 triangles"))
    });
    window.click("Export FBX");
    let file = folder.path().join("hero-rigged.fbx");
    window.confirm_dialog(&file);
    assert_eq!(doodlebone_formats::read(&file).unwrap().0.triangle_count(), 2000);
}

/// Six boxes with z up, as a printer's file has them.
fn lying_robot(folder: &Path) {
    let boxes = [
        ([0.0, 0.0, 1.1], [0.5, 0.25, 0.7]),
        ([0.0, 0.0, 1.65], [0.4, 0.4, 0.4]),
        ([0.6, 0.0, 1.33], [0.7, 0.2, 0.2]),
        ([-0.6, 0.0, 1.33], [0.7, 0.2, 0.2]),
        ([0.15, 0.0, 0.375], [0.2, 0.2, 0.75]),
        ([-0.15, 0.0, 0.375], [0.2, 0.2, 0.75]),
    ];
    let mut text = String::new();
    for (centre, size) in boxes {
        for corner in 0..8 {
            let [x, y, z] = [0, 1, 2].map(|axis| centre[axis] + size[axis] * (f64::from(corner >> axis & 1) - 0.5));
            text += &format!("v {x} {y} {z}\n");
        }
        text += "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n";
    }
    std::fs::write(folder.join("robot.obj"), text).unwrap();
}

#[test]
#[ignore = "needs Xvfb"]
fn a_lying_mesh_stands_up_tests_its_joints_and_lets_a_rigid_piece_bend() {
    let folder = tempfile::tempdir().unwrap();
    lying_robot(folder.path());
    let window = Window::open(&folder.path().join("robot.obj"));
    window.choose("Rig", "MoveJoint");
    let joints =
        |status: &Value| status["parts"][0]["joints"].as_array().unwrap().iter().map(pixel).collect::<Vec<_>>();
    let standing = joints(&window.settle());
    let spread = |axis: usize| {
        let places = || standing.iter().map(|joint| joint[axis]);
        places().fold(0.0, f64::max) - places().fold(f64::INFINITY, f64::min)
    };
    assert!(spread(1) > 0.8 * spread(0), "it stands");

    window.click("Test");
    window.wait("the joints to move", |status| status["clips"][0] == "test" && joints(status) != standing);
    window.click("Test");
    window.wait("the test to go", |status| status["clips"][0].is_null());

    let rightmost = joints(&window.settle()).into_iter().max_by(|a, b| a[0].total_cmp(&b[0])).unwrap();
    let on_arm = [rightmost[0] - 0.2 * spread(0), rightmost[1]];
    window.choose("Skin", "Skin");
    window.drag(&[[rightmost[0] - 0.29 * spread(0), rightmost[1]]]);
    window.wait("an upper arm with all of its box", |status| weight(status) == 8.0);
    window.choose("Rigid", "Rigid");
    window.drag(&[on_arm]);
    window.wait("the box to bend", |status| weight(status) < 7.0);
    window.drag(&[on_arm]);
    window.wait("the box to be rigid again", |status| weight(status) == 8.0);
    window.send("key ctrl+z");
    window.wait("that to be undone", |status| weight(status) < 7.0);
}

#[test]
#[ignore = "needs Xvfb"]
fn an_imports_meshes_are_morphed_hidden_and_removed_and_each_is_undone() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("knight.gltf");
    std::fs::write(&file, include_bytes!("../../crates/formats/tests/fixtures/knight.gltf")).unwrap();
    let window = Window::open(&file);
    window.wait("the knight", |status| status["parts"][0]["name"] == "knight");
    window.choose("Rig", "MoveJoint");
    window.click("Meshes");
    let status = window.settle();
    // Its neck is 1.5 m above its root. Its head is 0.11 m to each side, and a smile widens that.
    let [floor, neck] = [0, 3].map(|joint| pixel(&status["parts"][0]["joints"][joint]));
    let metre = (floor[1] - neck[1]) / 1.5;
    let [cheek, beside] = [0.08, 0.13].map(|out| [neck[0] + out * metre, neck[1] - 0.2 * metre]);
    let is_blue = |at: Pixel| {
        window.settle();
        let [red, _, blue] = window.colour_at(at);
        blue > red
    };
    assert!(is_blue(cheek) && !is_blue(beside));
    window.click("Smile");
    window.wait("the smile", |status| status["steps"] == 1);
    assert!(is_blue(beside));
    window.click("Hide body");
    window.wait("the body to be hidden", |status| status["controls"]["Show body"].is_array());
    assert!(!is_blue(cheek));
    window.click("Remove sword");
    window.wait("the sword to go", |status| status["controls"]["Hide sword"].is_null());
    for back in ["Hide sword", "Hide body"] {
        window.click("Undo");
        window.wait(back, |status| status["controls"][back].is_array());
    }
    window.click("Undo");
    window.wait_until_idle();
    assert!(is_blue(cheek) && !is_blue(beside));
}
