//! Splines and the tools that build on them.

use crate::driver::{Window, pixel};
use crate::rigging::{joint_and_bone, tube, weight};

#[test]
#[ignore = "needs Xvfb"]
fn ring_a_limb_drag_an_anchor_and_the_weights_change() {
    let folder = tempfile::tempdir().unwrap();
    let window = Window::open(&tube(folder.path()));
    window.wait("the mesh", |status| status["parts"][0]["name"] == "tube");
    window.choose("Rig", "MoveJoint");
    window.choose("Curves", "Curve");
    let ([x, y], on_bone) = joint_and_bone(&window);
    window.drag(&[on_bone]);
    let plain = window.wait("a chosen bone", |status| status["bone"].is_object());

    window.drag(&[[x + 80.0, y - 120.0], [x + 80.0, y], [x + 80.0, y + 120.0]]);
    window.wait("a ring", |status| status["parts"][0]["splines"] == 1);
    let ringed = window.settle();
    assert_ne!(weight(&ringed), weight(&plain));
    let anchors = ringed["handles"].as_array().unwrap().iter().map(pixel);
    let [x, y] = anchors.min_by(|a, b| (a[1] - y).abs().total_cmp(&(b[1] - y).abs())).unwrap();
    window.drag(&[[x, y], [x + 70.0, y]]);
    window.wait("more skin", |status| weight(status) > 1.01 * weight(&ringed));
    let dragged = window.settle();
    assert!(dragged["handles"].as_array().unwrap().iter().any(|anchor| (pixel(anchor)[0] - x - 70.0).abs() < 3.0));

    window.click("Freeze");
    window.settle();
    window.click("Flip");
    window.wait("a refusal", |status| status["message"].as_str().is_some_and(|message| message.contains("frozen")));
    assert_eq!(weight(&window.settle()), weight(&dragged));
    window.send("key ctrl+z ctrl+z");
    window.wait("the anchor back", |status| weight(status) == weight(&ringed));
}
