//! Strokes are read as the parts of a body, all at once or one by one.

mod common;

use common::doodles::{self, Strokes, dog};
use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Vec2, Vec3, moved};
use doodlebone_motion::{MotionKind, Role};
use doodlebone_paint::Colour;
use proptest::prelude::*;

fn alive(strokes: Strokes) -> Document {
    built([Doodle::new(Some(strokes)).into()])
}

fn drawn_on(document: &Document, strokes: &[Vec<Vec2>]) -> Document {
    strokes.iter().fold(document.clone(), |document, stroke| apply(&document, PenStroke::new(stroke.clone())))
}

#[track_caller]
fn only(document: &Document) -> &Part {
    let [part] = &document.parts[..] else { panic!("{} parts", document.parts.len()) };
    assert_sound(part);
    part
}

fn count(part: &Part, role: Role) -> usize {
    part.plan().with_role(role).count()
}

fn tips(part: &Part, role: Role) -> Vec<Vec3> {
    part.plan().with_role(role).map(|limb| part.skeleton.joints()[limb.tip()].position).collect()
}

fn kind(part: &Part) -> String {
    part.plan().kind().unwrap().name().into()
}

fn as_kind(name: &str) -> SetKind {
    SetKind::new(None, Some(name.parse().unwrap()))
}

/// The name of the bone that moves the skin in front of a point.
fn bone_seen(part: &Part, point: [f64; 2]) -> String {
    let (place, _) = part.surface.cast(Vec2::from(point).push(9.0), -Vec3::z()).unwrap();
    let bone = part.weights.strongest(&place.shares(&part.surface)).unwrap();
    part.bone_names().swap_remove(part.skeleton.bone_index(bone).unwrap())
}

#[test]
fn a_dog_has_a_head_a_tail_two_ears_and_legs_on_both_sides() {
    let document = alive(dog());
    let part = only(&document);
    assert_eq!([Role::Head, Role::Tail, Role::Ear].map(|role| count(part, role)), [1, 1, 2]);
    assert_eq!(tips(part, Role::Leg).iter().filter(|foot| foot.z > 0.1).count(), 2);
    assert_eq!(tips(part, Role::Leg).iter().filter(|foot| foot.z < -0.1).count(), 2);
    assert_eq!(part.plan().facing, Vec3::x());
    assert_eq!([[0.76, 0.3], [0.415, -0.6]].map(|point| bone_seen(part, point)), ["Head", "LeftFrontLowerLeg"]);
    // The mouth is paint, and the line between the head and the body is gone.
    assert_eq!(
        [[0.87, 0.19], [0.56, 0.16]].map(|point| colour_seen(&document, point, -1.0)),
        [Colour::INK, part.colour]
    );
}

#[test]
fn wings_are_thin_and_one_that_is_drawn_over_the_body_gets_a_twin() {
    let (butterfly, bird) = (alive(doodles::butterfly()), alive(doodles::bird()));
    assert!(count(only(&butterfly), Role::Wing) >= 2 && bone_seen(only(&butterfly), [0.6, 0.35]).starts_with("Left"));
    let crossings = only(&butterfly).surface.crossings(Vec3::new(0.55, 0.38, 9.0), -Vec3::z());
    assert!(crossings.len() == 2 && (crossings[1].0 - crossings[0].0).abs() < 0.2, "{crossings:?}");
    let [near, far] = tips(only(&bird), Role::Wing)[..] else { panic!("it has no pair of wings") };
    assert!((near.z + far.z).abs() < 1e-6 && near.z.abs() > 0.3);
    assert!(bone_seen(only(&bird), [-0.15, 0.0]).contains("Wing"));
}

#[test]
fn a_person_has_the_usual_joints_and_a_face_only_in_front() {
    let document = alive(doodles::person());
    let names = only(&document).bone_names();
    for name in
        ["Hips", "Head", "LeftUpperArm", "RightLowerArm", "LeftHand", "RightUpperLeg", "LeftLowerLeg", "RightFoot"]
    {
        assert!(names.iter().any(|own| own == name), "{name} in {names:?}");
    }
    assert!(bone_seen(only(&document), [0.3, 0.13]).starts_with("Left"));
    assert_eq!([1.0, -1.0].map(|side| colour_seen(&document, [0.0, 0.555], side) == Colour::INK), [true, false]);
}

#[test]
fn legs_round_a_body_fan_out_so_that_it_stands() {
    for strokes in [doodles::spider(), doodles::octopus()] {
        let feet = tips(only(&alive(strokes)), Role::Leg);
        assert!(feet.iter().any(|foot| foot.z > 0.3) && feet.iter().any(|foot| foot.z < -0.3), "{feet:?}");
    }
}

#[test]
fn the_pen_makes_what_the_doodle_step_makes() {
    for (strokes, kind, _) in doodles::all() {
        let (whole, by_strokes) = (alive(strokes.clone()), drawn_on(&Document::default(), &strokes));
        assert!(only(&whole).surface == only(&by_strokes).surface, "{kind}");
        assert_eq!(only(&whole).bone_names(), only(&by_strokes).bone_names());
    }
}

#[test]
fn strokes_join_in_any_order_and_from_either_end_but_not_from_afar() {
    let backwards: Strokes = dog().into_iter().rev().map(|stroke| stroke.into_iter().rev().collect()).collect();
    let document = drawn_on(&Document::default(), &backwards);
    assert_eq!(count(only(&document), Role::Leg), 4);
    let with_sun = drawn_on(&document, &[ellipse([-1.6, 1.4], [0.2; 2])]);
    assert!(with_sun.parts.len() == 2 && with_sun.parts[0] == document.parts[0]);
}

#[test]
fn writing_and_the_ground_are_no_limbs() {
    let letters = [
        path(&[[-0.6, 0.75], [-0.6, 0.5], [-0.42, 0.6], [-0.6, 0.75]]),
        ellipse([-0.28, 0.62], [0.08, 0.12]),
        path(&[[0.05, 0.75], [-0.12, 0.68], [-0.1, 0.5], [0.06, 0.5]]),
    ];
    let strokes = [dog(), vec![path(&[[-1.4, -0.8], [1.5, -0.78]])], letters.into()].concat();
    let edited = Edit::from(Doodle::new(Some(strokes))).apply(&Document::default()).unwrap();
    assert!(only(&edited.document).surface == only(&alive(dog())).surface && edited.notes[0].contains("ground"));
}

#[test]
fn a_finished_leg_stays_where_it_was_drawn() {
    let (strokes, mut feet) = (dog(), Vec::new());
    for count in 4..=strokes.len() {
        let now = tips(only(&alive(strokes[..count].to_vec())), Role::Leg);
        assert!(feet.iter().all(|old: &Vec3| now.iter().any(|new| (new - old).xy().norm() < 0.03)), "{feet:?} {now:?}");
        feet = now;
    }
    assert_eq!(feet.len(), 4);
}

#[test]
fn paint_keys_and_names_survive_the_next_stroke() {
    let (strokes, blue) = (dog(), Colour([0, 0, 255]));
    let start = drawn_on(&Document::default(), &strokes[..7]);
    let (part, tail) = (start.parts[0].id, Vec3::new(-0.9, 0.35, 0.0));
    let edits: [Edit; 4] = [
        Brush::new(path(&[[-0.1, 0.0], [0.1, 0.0]]), 0.1, blue).into(),
        Drag { part: part.into(), handle: Pick::Near(tail).into(), to: Vec3::new(-0.6, 0.6, 0.0) }.into(),
        SetKey { clip: "wag".into(), time: 0.5, easing: None }.into(),
        ResetPose { part: None }.into(),
    ];
    let before = edits.into_iter().fold(start, |document, edit| apply(&document, edit));
    let after = drawn_on(&before, &strokes[7..]);
    let seen = [([0.0, 0.0], 1.0), ([0.0, 0.0], -1.0), ([0.87, 0.19], 1.0)]
        .map(|(point, side)| colour_seen(&after, point, side));
    assert_eq!((seen, only(&after).id), ([blue, before.parts[0].colour, Colour::INK], part));
    let [old, new] = [&before, &after].map(|document| {
        let (part, poses) = (&document.parts[0], Show::new(document, &document.clips[0]).poses_at(0.25));
        poses[0].joints(&part.skeleton)[part.plan().with_role(Role::Tail).next().unwrap().tip()]
    });
    assert!((old - new).norm() < 0.08 && (new - tail).norm() > 0.2, "{old} {new}");
}

#[test]
fn the_users_word_wins_and_survives_the_next_stroke() {
    let strokes = dog();
    let two_legs = alive([0, 1, 2, 5].map(|stroke| strokes[stroke].clone()).into());
    assert_eq!((kind(only(&two_legs)).as_str(), count(only(&two_legs), Role::Leg)), ("four_legs", 4));

    let bird = drawn_on(&apply(&two_legs, as_kind("bird")), &strokes[8..9]);
    assert_eq!((kind(only(&bird)).as_str(), count(only(&bird), Role::Leg)), ("bird", 2));
    assert_eq!(kind(only(&apply(&bird, SetKind::new(None, None)))), "four_legs");

    let double = |document: &Document, doubled| {
        apply(document, SetDoubled::new(document.parts[0].id.into(), Pick::Near(Vec3::new(0.41, -0.6, 0.1)), doubled))
    };
    let lame = drawn_on(&double(&two_legs, false), &strokes[6..7]);
    assert_eq!([&lame, &double(&lame, true)].map(|document| count(only(document), Role::Leg)), [3, 4]);

    let turned = apply(&two_legs, SetFacing { part: two_legs.parts[0].id.into(), towards: -Vec3::x() });
    assert!(tips(only(&drawn_on(&turned, &strokes[6..7])), Role::Head)[0].x < 0.0);
}

#[test]
fn every_kind_can_be_asked_of_every_doodle() {
    for ((strokes, ..), wanted) in doodles::all()
        .into_iter()
        .flat_map(|own| doodlebone_motion::Kind::all().into_iter().map(move |kind| (own.clone(), kind)))
    {
        let document = apply(&alive(strokes), SetKind::new(None, Some(wanted.clone())));
        assert_eq!(only(&document).plan().kind(), Some(&wanted));
    }
}

#[test]
fn the_anatomy_comes_through_edits_and_the_drawing_only_through_moves() {
    let document = alive(dog());
    let part = || PartRef::from(document.parts[0].id);
    let mirrored = apply(&document, Mirror { part: part(), normal: Vec3::x(), about: Some(Vec3::zeros()), copy: None });
    assert_eq!(only(&mirrored).plan().facing, -Vec3::x());
    assert_eq!(only(&drawn_on(&mirrored, &[path(&[[0.0, 0.1], [0.05, -0.1]])])).drawing().unwrap().strokes.len(), 11);

    let split = apply(
        &document,
        SplitBone { part: part(), bone: Pick::Name("LeftFrontUpperLeg".into()), at: None, mirror: false },
    );
    let docked = apply(&document, Cut::new(path(&[[-0.85, 0.6], [-0.85, 0.1]]), CutStyle::Smooth));
    for edited in [&split, &docked] {
        let part = edited.largest(|_| true).unwrap();
        assert!(part.drawing().is_none() && kind(part) == "four_legs");
        assert_eq!([Role::Leg, Role::Head, Role::Ear].map(|role| count(part, role)), [4, 1, 2]);
    }
    assert_eq!(drawn_on(&split, &[path(&[[0.0, -0.3], [0.0, -0.8]])]).parts.len(), 2);
    let grown = apply(
        &split,
        Sketch { name: None, on: Some(part()), both_sides: Some(Twin::Side), ..limb("", [0.0, -0.1], [0.0, -0.78]) },
    );
    assert_eq!(count(only(&grown), Role::Leg), 6);
}

#[test]
fn loose_parts_that_touch_walk_as_one() {
    let legs = [-0.4, 0.4].map(|x| limb(&format!("leg {x}"), [x, -0.15], [x, -0.9]).into());
    let loose = built([named("body", sausage(1.0, 0.25)).into()].into_iter().chain(legs));
    let document = apply(&loose, SetMotion::new(MotionKind::Walk));
    let (show, mut swing) = (Show::new(&document, &document.clips[0]), 0.0_f64);
    for poses in (0..12).map(|step| show.poses_at(f64::from(step) / 12.0)) {
        let carried = |part: usize, point: Vec3| {
            let skeleton = &document.parts[part].skeleton;
            moved(&poses[part].transforms(skeleton)[skeleton.nearest_bone(point).unwrap()], point)
        };
        let [hip, foot] = [-0.2, -0.9].map(|y| Vec3::new(-0.4, y, 0.0));
        assert!((carried(1, hip) - carried(0, hip)).norm() < 0.08);
        swing = swing.max((carried(1, foot) - carried(0, foot)).norm());
    }
    assert!(swing > 0.1, "{swing}");
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn shaky_doodles_are_read_as_their_kind_at_any_scale(seed: u64, scale in -6.0..6.0_f64, flip: bool) {
        for (strokes, wanted, legs) in doodles::all() {
            let place = |point: &Vec2| Vec2::new(if flip { -point.x } else { point.x } + 3.0, point.y) * scale.exp();
            let document = alive(doodles::shaken(&strokes, seed).iter().map(|stroke| stroke.iter().map(place).collect()).collect());
            let part = only(&document);
            prop_assert_eq!((kind(part), count(part, Role::Leg)), (wanted.into(), legs));
            prop_assert!(thin_share(part) < 0.02);
        }
    }
}
