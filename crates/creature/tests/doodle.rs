//! Whole drawings.

mod common;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_paint::Colour;
use proptest::prelude::*;

fn alive(strokes: Vec<Vec<Vec2>>) -> Document {
    built([Doodle::new(Some(strokes)).into()])
}

/// Whether it is behind a point of the drawing.
fn shows(part: &Part, point: [f64; 2]) -> bool {
    part.surface.cast(Vec2::from(point).push(9.0), -Vec3::z()).is_some()
}

#[test]
fn strokes_make_a_body_across_gaps_with_limbs_and_a_face_on_both_sides() {
    let document = alive(stick_animal());
    let [part] = &document.parts[..] else { panic!("the near misses were not attached") };
    assert!(covers(part, [0.0, 0.0, 0.2]) && shows(part, [-0.2, -0.75]) && shows(part, [0.0, -0.75]));
    assert!(!shows(part, [-0.1, -0.6]), "the legs are webbed");
    let knees = part.skeleton.joints().iter().filter(|joint| (-0.7..-0.35).contains(&joint.position.y));
    assert!(knees.count() >= 2);
    for side in [1.0, -1.0] {
        let seen = [[0.67, 0.3], [0.632, 0.3], [0.5, 0.2]].map(|point| colour_seen(&document, point, side));
        assert_eq!(seen, [Colour::INK, Colour::WHITE, part.colour]);
    }
}

#[test]
fn what_is_truly_apart_stays_a_part_of_its_own() {
    let strokes = vec![ellipse([0.0; 2], [0.1; 2]), ellipse([1.0, 0.0], [0.4; 2])];
    let document = built([Doodle { name: Some("sun".into()), ..Doodle::new(Some(strokes)) }.into()]);
    assert!(
        document.parts.len() == 2 && document.parts[0].name == "sun" && covers(&document.parts[0], [1.0, 0.0, 0.0])
    );
}

#[test]
fn a_doughnut_keeps_its_hole_but_eyes_make_none() {
    let head = ellipse([0.0; 2], [1.0; 2]);
    let doughnut = alive(vec![head.clone(), ellipse([0.0; 2], [0.4; 2])]).parts.remove(0);
    assert!(!covers(&doughnut, [0.0; 3]) && (reach(&doughnut, [0.7, 0.0, 0.0], Vec3::z()) / 0.3 - 1.0).abs() < 0.12);
    assert_eq!(doughnut.surface.triangles.len(), 2 * doughnut.surface.positions.len());
    let face = alive(vec![head, ellipse([-0.4, 0.2], [0.28; 2]), ellipse([0.4, 0.2], [0.28; 2])]);
    assert!(covers(&face.parts[0], [0.4, 0.2, 0.0]) && colour_seen(&face, [0.4, 0.2], 1.0) != face.parts[0].colour);
}

#[test]
fn the_easel_gathers_strokes_and_holes_which_can_be_erased() {
    let ink = |stroke: Vec<Vec2>, hole| Ink { path: stroke.iter().map(|point| point.push(0.0)).collect(), hole }.into();
    let document = built([
        ink(ellipse([0.0; 2], [0.3, 0.6]), false),
        ink(path(&[[0.25, 0.3], [0.8, 0.0], [0.25, -0.3]]), false),
        ink(path(&[[0.5, 0.0]]), true),
        ink(path(&[[-2.0, 0.0], [-2.0, 1.0]]), false),
        EraseInk { path: vec![Vec3::new(-2.5, 0.5, 7.0), Vec3::new(-1.5, 0.5, 7.0)], radius: 0.05, normal: Vec3::z() }
            .into(),
        Doodle::new(None).into(),
    ]);
    let [part] = &document.parts[..] else { panic!("the erased stroke came alive") };
    assert!(document.easel == Easel::default() && covers(part, [0.79, 0.0, 0.0]) && !covers(part, [0.5, 0.0, 0.0]));
    assert_eq!(Edit::from(Doodle::new(None)).apply(&document).unwrap_err(), EditError::NothingDrawn);
}

#[test]
fn a_shower_of_dots_gives_few_enough_parts_to_export() {
    let dots = (0..100).map(|dot| path(&[[f64::from(dot % 10), f64::from(dot / 10) * 1.1]])).collect();
    let document = alive(dots);
    assert!(document.parts.iter().map(|part| part.skeleton.bones().len()).sum::<usize>() < 256);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_strokes_give_sound_parts_that_cover_the_ink(seeds in prop::collection::vec((any::<u64>(), [-0.6..0.6, -0.6..0.6], 0.05..1.0), 1..6)) {
        let strokes: Vec<Vec<Vec2>> = seeds.iter().map(|&(seed, place, size)| random_stroke(seed).iter().map(|point| point * size + Vec2::from(place)).collect()).collect();
        let parts = alive(strokes.clone()).parts;
        let skin: Vec<Vec2> = parts.iter().flat_map(|part| &part.surface.positions).map(|position| position.xy()).collect();
        for &point in strokes.iter().flatten().step_by(9) {
            prop_assert!(parts.iter().any(|part| shows(part, point.into())) || skin.iter().any(|own| (own - point).norm() < 0.05));
        }
    }
}
