//! Paint, and how it comes through other edits.

mod common;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{SurfacePoint, Vec3};
use doodlebone_paint::Colour;

const RED: Colour = Colour([230, 20, 20]);
const BLUE: Colour = Colour([20, 20, 230]);

fn stripe(x: f64) -> Brush {
    Brush::new(path(&[[x, -0.2], [x, 0.2]]), 0.02, RED)
}

fn share_in(part: &Part, colour: Colour) -> f64 {
    let faces = 0..part.surface.triangles.len();
    faces.clone().filter(|&face| part.colour_at(SurfacePoint { face, barycentric: [1.0 / 3.0; 3] }) == colour).count()
        as f64
        / faces.len() as f64
}

#[test]
fn paint_is_crisp_on_the_coarsest_mesh() {
    let document = built([Sketch { detail: 0.1, ..Sketch::new(sausage(1.0, 0.25)) }.into(), stripe(0.1).into()]);
    let skin = document.parts[0].colour;
    assert_eq!([0.075, 0.085, 0.115, 0.125].map(|x| colour_seen(&document, [x, 0.03], 1.0)), [skin, RED, RED, skin]);
    assert_eq!(colour_seen(&document, [0.1, 0.0], -1.0), skin);
}

#[test]
fn no_seam_shows_between_charts() {
    let part = apply(&body(), Brush { through: true, ..Brush::new(path(&[[-1.0, 0.0], [1.0, 0.0]]), 1.0, RED) })
        .parts
        .remove(0);
    for face in 0..part.surface.triangles.len() {
        for barycentric in [[1.0, 0.0, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5], [0.0, 0.0, 1.0]] {
            assert_eq!(part.colour_at(SurfacePoint { face, barycentric }), RED);
        }
    }
}

#[test]
fn mirror_painting_finds_the_creatures_own_left_and_right() {
    let from_the_front = apply(&body(), Brush { mirror: true, ..stripe(0.3) });
    assert_eq!(colour_seen(&from_the_front, [-0.3, 0.0], 1.0), RED);
    let with_a_neck = Sketch { on: Some("body".into()), ..limb("neck", [0.5, 0.1], [1.1, 0.9]) };
    let from_the_side = apply(&apply(&body(), with_a_neck), Brush { mirror: true, ..stripe(0.3) });
    assert!(
        colour_seen(&from_the_side, [0.3, 0.0], -1.0) == RED && colour_seen(&from_the_side, [-0.3, 0.0], 1.0) != RED
    );
}

#[test]
fn paint_goes_where_a_posed_limb_is_seen() {
    let bend = Drag { part: "worm".into(), handle: Pick::Near(Vec3::x() * 2.0).into(), to: Vec3::new(1.2, 0.9, 0.0) };
    let document = built([
        limb("worm", [0.0, 0.0], [2.0, 0.0]).into(),
        bend.into(),
        Brush::new(path(&[[1.2, 0.9]]), 0.05, RED).into(),
        ResetPose { part: None }.into(),
    ]);
    assert_eq!(colour_seen(&document, [2.0, 0.0], 1.0), RED);
}

#[test]
fn a_fill_crosses_seams_and_stops_at_a_line() {
    let belt = Brush { through: true, ..Brush::new(path(&[[0.2, -1.0], [0.2, 1.0]]), 0.01, RED) };
    let document = apply(
        &apply(&body(), belt),
        Fill { part: "body".into(), colour: BLUE, at: Some(Vec3::new(0.5, 0.0, 0.3)), mirror: false },
    );
    assert_eq!(
        [[0.22, 0.1], [0.2, 0.1], [0.18, 0.1]].map(|point| colour_seen(&document, point, -1.0)),
        [BLUE, RED, document.parts[0].colour]
    );
}

#[test]
fn paint_survives_a_merge_a_cut_and_a_mirror() {
    let document = built([
        named("body", sausage(1.0, 0.25)).into(),
        stripe(0.0).into(),
        stripe(0.4).into(),
        limb("leg", [0.0, -0.1], [0.0, -0.8]).into(),
        Fill { part: "leg".into(), colour: BLUE, at: None, mirror: false }.into(),
        Merge::new("leg", "body", MergeMode::Connect).into(),
        Cut::new(path(&[[0.43, -1.0], [0.43, 1.0]]), CutStyle::Sharp).into(),
        Mirror { part: "body".into(), normal: Vec3::x(), about: Some(Vec3::zeros()), copy: None }.into(),
    ]);
    let skin = document.parts[0].colour;
    let seen = [[0.0, 0.1], [0.0, -0.19], [0.035, -0.19], [0.0, -0.3], [-0.415, 0.1], [-0.425, 0.1], [0.6, 0.0]]
        .map(|point| colour_seen(&document, point, 1.0));
    assert_eq!(seen, [RED, RED, skin, BLUE, RED, skin, skin]);
}

#[test]
fn each_pattern_covers_a_fair_share() {
    for kind in [PatternKind::Stripes, PatternKind::Spots, PatternKind::Belly] {
        let document = apply(&body(), Pattern { part: None, kind, colour: Some(RED), scale: 1.0 });
        assert!((0.08..0.6).contains(&share_in(&document.parts[0], RED)), "{kind:?}");
    }
}

#[test]
fn eyes_come_in_pairs_add_no_bones_and_follow_the_skin() {
    let document = apply(
        &body(),
        Eyes {
            part: "body".into(),
            at: Vec3::new(0.4, 0.0, 0.3),
            radius: Some(0.07),
            mirror: true,
            gaze: Some(Vec3::z()),
        },
    );
    assert_sound(&document.parts[0]);
    assert_eq!(document.parts[0].skeleton.bones(), body().parts[0].skeleton.bones());
    assert_eq!(
        [[0.4, -0.01], [-0.4, -0.01], [0.4, -0.05]].map(|point| colour_seen(&document, point, 1.0)),
        [Colour::INK, Colour::INK, Colour::WHITE]
    );
    let carried = apply(
        &document,
        Drag {
            part: "body".into(),
            handle: Pick::Near(document.parts[0].skeleton.joints()[0].position).into(),
            to: document.parts[0].skeleton.joints()[0].position + Vec3::y(),
        },
    );
    assert_eq!(colour_seen(&carried, [0.4, 0.99], 1.0), Colour::INK);
}
