//! A mesh gets the skeleton of its kind, whatever it wears and however it lies.

mod common;

use std::sync::LazyLock;

use common::bodies::*;
use common::meshes::*;
use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Rotation, Surface, Vec3};
use doodlebone_motion::{MotionKind, Role};
use doodlebone_rig::{BoneKind, Skinning};
use proptest::prelude::*;

static PERSON: LazyLock<Surface> = LazyLock::new(|| person(45.0, 0.11).skin());
static PLAIN: LazyLock<Document> = LazyLock::new(|| with([]));

fn names(part: &Part) -> Vec<String> {
    let names = part.bone_names().into_iter().zip(part.skeleton.bones());
    names.filter(|own| own.1.traits.kind != BoneKind::Link).map(|own| own.0).collect()
}

#[track_caller]
fn joint(part: &Part, name: &str) -> Vec3 {
    let bone = part.bone_names().iter().position(|own| own == name);
    part.skeleton.segment(bone.unwrap_or_else(|| panic!("no {name} in {:?}", names(part))))[0]
}

/// The names of all the bones that move some vertices.
fn movers(part: &Part, vertices: impl Iterator<Item = usize>) -> Vec<String> {
    let (names, bones) = (part.bone_names(), vertices.flat_map(|vertex| part.weights.of(vertex)));
    let mut movers: Vec<String> = bones.map(|own| names[part.skeleton.bone_index(own.0).unwrap()].clone()).collect();
    movers.sort();
    movers.dedup();
    movers
}

/// The vertices of one of the pieces that a part was imported from.
fn piece(part: &Part, number: usize) -> impl Iterator<Item = usize> + Clone + use<> {
    part.surface.split().swap_remove(number).1.into_iter()
}

fn with(pieces: impl IntoIterator<Item = Surface>) -> Document {
    imported(&[PERSON.clone()].into_iter().chain(pieces).collect::<Vec<_>>())
}

#[track_caller]
fn assert_has_plain_joints(part: &Part, map: impl Fn(Vec3) -> Vec3) {
    assert_eq!(names(part), names(&PLAIN.parts[0]));
    for name in names(part) {
        let gap = (map(joint(part, &name)) - joint(&PLAIN.parts[0], &name)).norm();
        assert!(gap < 0.05, "{name} is {gap} off");
    }
}

fn frames(document: &Document, kind: MotionKind) -> Vec<Document> {
    let document = apply(document, SetMotion::new(kind));
    let show = Show::new(&document, &document.clips[0]);
    (0..40).map(|frame| document.posed(show.poses_at(f64::from(frame) / 40.0))).collect()
}

fn right_hand() -> Vec3 {
    arm(45.0)[2].lerp(&arm(45.0)[3], 0.5).component_mul(&Vec3::new(-1.0, 1.0, 1.0))
}

fn sword(hand: Vec3) -> Surface {
    cuboid(hand + Vec3::z() * 0.35, Vec3::new(0.02, 0.05, 0.95), 10)
}

#[test]
fn a_person_gets_the_humanoid_joints_and_nothing_else() {
    let limbs = ["Shoulder", "UpperArm", "LowerArm", "Hand", "UpperLeg", "LowerLeg", "Foot", "Toes"];
    let sides = ["Left", "Right"].into_iter().flat_map(|side| limbs.map(|bone| format!("{side}{bone}")));
    let mut wanted: Vec<String> = sides.chain(["Hips", "Spine", "Chest", "Neck", "Head"].map(String::from)).collect();
    wanted.sort();
    for degrees in [8.0, 45.0, 90.0] {
        let part = imported(&[person(degrees, 0.11).skin()]).parts.remove(0);
        let mut found = names(&part);
        found.sort();
        assert_eq!(found, wanted);
        for (bone, place) in limbs[1..7].iter().zip(arm(degrees)[..3].iter().chain(&LEG)) {
            let [left, right] = ["Left", "Right"].map(|side| joint(&part, &format!("{side}{bone}")));
            assert!((left - place).norm() < 0.06, "at {degrees} degrees, {bone} is at {left:?}, not {place:?}");
            assert!((left.yz() - right.yz()).norm() < 1e-9 && (left.x + right.x).abs() < 2e-3, "{bone}");
        }
    }
}

#[test]
fn fingers_get_bones_in_their_order() {
    let part = imported(&[person_with_fingers().skin()]).parts.remove(0);
    for side in ["Left", "Right"] {
        let ahead =
            ["Thumb", "Index", "Middle", "Ring", "Little"].map(|own| joint(&part, &format!("{side}{own}Distal")).z);
        assert!(ahead.is_sorted_by(|a, b| a > b), "{ahead:?}");
    }
}

#[test]
fn each_kind_of_animal_gets_its_limbs() {
    let roles = [Role::Head, Role::Leg, Role::Arm, Role::Wing, Role::Tail];
    for (rods, kind, counts) in [
        (dog(), "four_legs", [1, 4, 0, 0, 1]),
        (dragon(), "four_legs", [1, 4, 0, 2, 1]),
        (hen(), "bird", [1, 2, 0, 0, 1]),
        (gull(), "bird", [1, 2, 0, 2, 1]),
        (dinosaur(), "person", [1, 2, 2, 0, 1]),
        (fish(), "fish", [1, 0, 0, 2, 1]),
        (snake(), "snake", [1, 0, 0, 0, 1]),
        (ant(), "bug", [1, 6, 0, 0, 1]),
        (octopus(), "octopus", [1, 8, 0, 0, 0]),
    ] {
        let part = imported(&[rods.skin()]).parts.remove(0);
        let plan = part.plan();
        assert_eq!((plan.kind().unwrap().name(), roles.map(|role| plan.with_role(role).count())), (kind, counts));
        assert!(part.skeleton.is_fitted() && plan.facing.z > 0.9, "{kind}");
        let is_inside = |bone: usize| covers(&part, part.skeleton.segment(bone)[0].into());
        assert!(part.skeleton.deforming_bones().all(is_inside), "{kind}");
    }
}

#[test]
fn a_hock_is_a_joint_and_a_hip_lies_within_the_trunk() {
    let part = imported(&[dog().skin()]).parts.remove(0);
    assert!((joint(&part, "LeftBackFoot") - Vec3::new(0.1, 0.2, -0.42)).norm() < 0.05);
    assert!((joint(&part, "LeftBackUpperLeg") - Vec3::new(0.1, 0.6, -0.34)).norm() < 0.07);
}

#[test]
fn a_shape_of_no_kind_keeps_a_free_skeleton_and_a_kind_can_be_forced() {
    for shape in [Surface::ball(Vec3::zeros(), 1.0), star(3), star(4)] {
        assert!(!imported(&[shape]).parts[0].skeleton.is_fitted());
    }
    let free = apply(&PLAIN, SetKind::new(None, "free".parse().ok()));
    assert!(!free.parts[0].skeleton.is_fitted());
    let bird = apply(&free, SetKind::new(None, "bird".parse().ok()));
    assert_eq!(bird.parts[0].plan().with_role(Role::Wing).count(), 2);
    assert_eq!(apply(&bird, AutoRig { part: None }).parts[0].chosen_kind().unwrap().name(), "bird");
    assert_has_plain_joints(&apply(&bird, SetKind::new(None, None)).parts[0], |point| point);
}

#[test]
fn legs_that_a_robe_hides_are_guessed_with_a_warning() {
    let wizard = person(50.0, 0.11).line(&[[0.0, 1.0, 0.0, 0.14], [0.0, 0.25, 0.0, 0.3]]).skin();
    let edited = import(model_of(&[wizard])).apply(&Document::default()).unwrap();
    assert!(edited.notes.iter().any(|note| note.contains("no legs")), "{:?}", edited.notes);
    assert!(joint(&edited.document.parts[0], "LeftLowerLeg").x > 0.05);
}

#[test]
fn a_big_head_is_one_hard_head() {
    let part = imported(&[person(60.0, 0.4).skin()]).parts.remove(0);
    assert_eq!(
        movers(&part, (0..part.surface.positions.len()).filter(|&own| part.surface.positions[own].y > 1.7)),
        ["Head"]
    );
    assert!((joint(&part, "LeftLowerArm") - arm(60.0)[1]).norm() < 0.08);
}

#[test]
fn weapons_follow_the_hands_and_change_no_joint() {
    let left_hand = right_hand().component_mul(&Vec3::new(-1.0, 1.0, 1.0));
    let pennant = cuboid(right_hand() + Vec3::new(0.0, 0.1, 0.8), Vec3::new(0.01, 0.2, 0.1), 1);
    let shield = cuboid(left_hand + Vec3::z() * 0.03, Vec3::new(0.35, 0.5, 0.03), 1);
    for (pieces, hands) in [
        ([sword(right_hand()), pennant], ["RightHand", "RightHand"]),
        ([sword(right_hand()), shield], ["RightHand", "LeftHand"]),
        ([sword(right_hand()), sword(left_hand)], ["RightHand", "LeftHand"]),
    ] {
        let part = with(pieces).parts.remove(0);
        assert_has_plain_joints(&part, |point| point);
        assert_eq!([1, 2].map(|number| movers(&part, piece(&part, number))), hands.map(|hand| [hand]));
    }
}

#[test]
fn a_cape_and_a_skirt_hide_no_limb_and_keep_off_the_arms() {
    for (cloth, has_legs) in
        [(cloth([(1.47, 0.2), (0.4, 0.55)], 75.0), false), (cloth([(1.05, 0.16), (0.4, 0.4)], 180.0), true)]
    {
        let part = with([cloth]).parts.remove(0);
        assert_has_plain_joints(&part, |point| point);
        let movers = movers(&part, piece(&part, 1));
        assert!(movers.iter().all(|name| !name.contains("Arm") && !name.contains("Hand")), "{movers:?}");
        assert_eq!(movers.iter().any(|name| name.contains("Leg")), has_legs, "{movers:?}");
    }
}

#[test]
fn a_base_stays_where_it_is() {
    let document = with([cuboid(Vec3::y() * -0.03, Vec3::new(0.8, 0.08, 0.8), 4)]);
    let part = &document.parts[0];
    assert_eq!(movers(part, piece(part, 1)), ["Base"]);
    assert!(!movers(part, piece(part, 0)).contains(&"Base".into()));
    for frame in frames(&document, MotionKind::Walk).iter().step_by(7) {
        let posed = frame.parts[0].posed_surface(Skinning::Linear);
        assert!(piece(part, 1).all(|vertex| (posed.positions[vertex] - part.surface.positions[vertex]).norm() < 1e-9));
    }
}

#[test]
fn boxes_that_touch_move_one_by_one() {
    let part = imported(&blocks()).parts.remove(0);
    let movers: Vec<Vec<String>> = (0..6).map(|number| movers(&part, piece(&part, number))).collect();
    assert_eq!(
        movers,
        ["Hips", "Head", "LeftUpperArm", "RightUpperArm", "LeftUpperLeg", "RightUpperLeg"].map(|name| [name])
    );
    assert_eq!(names(&part).len(), 21);
}

#[test]
fn a_piece_can_be_made_rigid_on_any_bone_and_let_go() {
    let document = with([cloth([(1.47, 0.2), (0.4, 0.55)], 75.0)]);
    let (cape, hem) = (piece(&document.parts[0], 1), Vec3::new(0.0, 0.4, -0.42));
    let rigid = apply(&document, SetRigid::new("mesh".into(), hem, Some(Pick::Name("Neck".into())), true));
    let reskinned =
        apply(&apply(&rigid, Transform { scale: 2.0, degrees: 30.0, ..Transform::new("mesh") }), Reskin { part: None });
    for part in [&rigid.parts[0], &reskinned.parts[0]] {
        assert_eq!(movers(part, cape.clone()), ["Neck"]);
    }
    assert!(piece(&rigid.parts[0], 0).all(|own| rigid.parts[0].weights.of(own) == document.parts[0].weights.of(own)));
    let back = apply(&rigid, SetRigid::new("mesh".into(), hem, None, false));
    assert_eq!(movers(&back.parts[0], cape.clone()), movers(&document.parts[0], cape));
}

#[test]
fn a_mesh_with_z_up_stays_as_it_came_until_it_is_stood_up() {
    let turn = Rotation::from_scaled_axis(Vec3::x() * std::f64::consts::FRAC_PI_2);
    let edited = import(model_of(&[PERSON.mapped(|point| turn * point)])).apply(&Document::default()).unwrap();
    assert!(matches!(&edited.notes[..], [note] if note.contains("z up")), "{:?}", edited.notes);
    let lying = &edited.document;
    assert_has_plain_joints(&lying.parts[0], |point| turn.inverse() * point);
    let stood = apply(lying, Transform::standing_up(&lying.parts[0]).unwrap());
    assert_has_plain_joints(&stood.parts[0], |point| point);
    assert!(Transform::standing_up(&stood.parts[0]).is_none());
    let for_web = Delivery { engine: Some(Engine::Web), ..Delivery::default() };
    assert!(lying.delivered(&for_web, 1.0, &mut Vec::new()).unwrap().parts[0].surface.bounds().extent().y > 1.7);
    let laid_down = apply(&stood, Transform { axis: Vec3::x(), degrees: 90.0, ..Transform::new("mesh") });
    assert!(Transform::standing_up(&laid_down.parts[0]).is_none());
}

#[test]
fn an_absurd_size_gets_a_warning() {
    for (scale, count) in [(100.0, 1), (1.0, 0), (0.001, 1)] {
        let edited = import(model_of(&[PERSON.mapped(|point| point * scale)])).apply(&Document::default()).unwrap();
        assert_eq!(edited.notes.iter().filter(|note| note.contains("metres")).count(), count);
    }
}

#[test]
fn the_joint_test_bends_every_bone() {
    let (part, frames) = (&PLAIN.parts[0], frames(&PLAIN, MotionKind::Test));
    let turn =
        |bone: usize| frames.iter().map(move |own| own.parts[0].pose.bone(part.skeleton.bones()[bone].id).turn.angle());
    let still: Vec<String> = (part.skeleton.deforming_bones().filter(|&bone| turn(bone).all(|angle| angle < 0.1)))
        .map(|bone| part.bone_names().remove(bone))
        .collect();
    assert_eq!(still, ["Hips"]);
}

#[test]
fn tags_are_the_fitted_joints() {
    let (part, tags) = (&PLAIN.parts[0], PLAIN.parts[0].tags().unwrap());
    assert_eq!(tags.limb(0), ["LeftUpperArm", "LeftLowerArm", "LeftHand"].map(|name| joint(part, name)));
    assert_eq!(tags.limb(3), ["RightUpperLeg", "RightLowerLeg", "RightFoot"].map(|name| joint(part, name)));
}

#[test]
fn an_engine_gets_the_same_bones_and_a_warning_of_any_that_is_missing() {
    let for_engine = |document: &Document, engine: Engine| {
        let (delivery, mut notes) = (Delivery { engine: Some(engine), ..Delivery::default() }, Vec::new());
        (names(&document.delivered(&delivery, 1.0, &mut notes).unwrap().parts[0]), notes)
    };
    assert_eq!(for_engine(&PLAIN, Engine::Godot), (names(&PLAIN.parts[0]), vec![]));
    let stiff = SetRole { part: "mesh".into(), bone: Pick::Name("LeftLowerArm".into()), role: Role::Stiff };
    let (_, notes) = for_engine(&apply(&PLAIN, stiff), Engine::Godot);
    assert!(matches!(&notes[..], [note] if note.contains("no LeftUpperArm, LeftLowerArm, LeftHand,")), "{notes:?}");
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn any_kind_can_be_forced_on_any_heap_of_boxes(seed: u64, count in 1_usize..9) {
        let mut chance = fastrand::Rng::with_seed(seed);
        let mut point = || Vec3::from_fn(|_, _| chance.f64());
        let heap = imported(&(0..count).map(|_| cuboid(point(), point().map(|side| side.powi(3)), 1)).collect::<Vec<_>>());
        for kind in doodlebone_motion::Kind::all() {
            let forced = apply(&heap, SetKind::new(None, Some(kind.clone())));
            prop_assert_eq!((forced.parts[0].chosen_kind(), forced.parts[0].check()), (Some(&kind), Ok(())));
        }
    }

    #[test]
    fn the_fit_is_the_same_at_any_scale_place_and_turn(power in -2.0..3.0_f64, yaw in 0.0..std::f64::consts::TAU, shift in -5.0..5.0_f64) {
        let (scale, turn) = (10_f64.powf(power), Rotation::from_scaled_axis(Vec3::y() * yaw));
        let placed = [PERSON.clone(), sword(right_hand())].map(|own| own.mapped(|point| turn * point.add_scalar(shift) * scale));
        assert_has_plain_joints(&imported(&placed).parts[0], |point| (turn.inverse() * point / scale).add_scalar(-shift));
    }
}
