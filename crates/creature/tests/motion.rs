//! One-click motions on every kind of body, and keyed clips through edits.

mod common;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Vec3, moved};
use doodlebone_motion::{BodyPlan, Easing, MotionKind, Performance, Role, Track};
use doodlebone_rig::{Pose, Skinning};

fn grown(from: [f64; 2], to: [f64; 2], both_sides: Option<Twin>) -> Edit {
    Sketch { name: None, on: Some("body".into()), both_sides, ..limb("", from, to) }.into()
}

/// A body with a head towards +x, a tail, and legs: in pairs, or one, or all in one plane.
fn beast(legs: usize, are_paired: bool) -> Document {
    let rows = if are_paired { legs / 2 } else { legs };
    let places = (0..rows).map(|row| if rows == 1 { 0.0 } else { row as f64 / (rows - 1) as f64 - 0.5 });
    let head = Sketch {
        on: Some("body".into()),
        ..Sketch::new(
            ellipse([0.75, 0.32], [0.22, 0.22])
                .into_iter()
                .rev()
                .skip(75)
                .chain(ellipse([0.75, 0.32], [0.22, 0.22]).into_iter().rev().take(75))
                .collect(),
        )
    };
    let trunk = [
        Sketch { detail: 0.5, ..named("body", sausage(1.0, 0.25)) }.into(),
        head.into(),
        grown([-0.6, 0.05], [-1.3, 0.3], None),
    ];
    built(trunk.into_iter().chain(places.map(|x| grown([x, -0.1], [x, -0.85], are_paired.then_some(Twin::Side)))))
}

fn every_body() -> Vec<(String, usize, Document)> {
    let beasts = [(1, false), (2, true), (4, true), (6, true), (8, true), (4, false)]
        .map(|(legs, paired)| (format!("{legs} legs, paired {paired}"), legs, beast(legs, paired)));
    let others = [
        ("a blob", 0, built([Sketch::new(ellipse([0.0; 2], [0.5; 2])).into()])),
        ("a snake", 0, built([limb("snake", [0.0, 0.0], [2.0, 0.0]).into()])),
        ("a doodle", 4, built([Doodle::new(Some(stick_animal())).into()])),
    ];
    beasts.into_iter().chain(others.map(|(name, legs, document)| (name.into(), legs, document))).collect()
}

fn performance(document: &Document, kind: MotionKind, energy: f64) -> Performance {
    let document = apply(document, SetMotion { energy, ..SetMotion::new(kind) });
    Performance::new(document.parts[0].body(), &document.clips[0], Track::default())
}

fn farthest_apart(part: &Part, a: &Pose, b: &Pose) -> f64 {
    a.joints(&part.skeleton).iter().zip(b.joints(&part.skeleton)).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

#[test]
fn every_motion_moves_every_body_in_a_closed_loop_above_the_ground() {
    // Fine steps tell a true jump from a knee that straightens fast.
    const STEPS: u32 = 1000;
    for (name, legs, document) in every_body() {
        let (part, plan) = (&document.parts[0], BodyPlan::read(document.parts[0].body()));
        assert_eq!(plan.with_role(Role::Leg).count(), legs, "{name}");
        for (kind, energy) in MotionKind::EVERY.iter().flat_map(|&kind| [(kind, 1.0), (kind, 2.0)]) {
            let show = performance(&document, kind, energy);
            let poses: Vec<Pose> = (0..=STEPS).map(|step| show.pose_at(f64::from(step) / f64::from(STEPS))).collect();
            let steps: Vec<f64> = poses.windows(2).map(|pair| farthest_apart(part, &pair[0], &pair[1])).collect();
            let size = part.surface.bounds().size();
            assert!(
                kind == MotionKind::Die || farthest_apart(part, &poses[0], &poses[poses.len() - 1]) < 1e-6 * size,
                "{name} {kind:?} does not close"
            );
            assert!(
                steps.iter().all(|&step| step < 0.02 * size) && steps.iter().sum::<f64>() > 0.02 * size,
                "{name} {kind:?} jumps or is still at energy {energy}: {:?}",
                steps.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))
            );
            for pose in poses.iter().step_by(40) {
                let lowest = doodlebone_rig::skin(&part.surface, &part.skeleton, &part.weights, pose, Skinning::Linear)
                    .bounds()
                    .min
                    .y;
                assert!(
                    plan.ground - lowest < 0.01 * plan.height,
                    "{name} {kind:?} sinks by {}",
                    (plan.ground - lowest) / plan.height
                );
            }
        }
    }
}

#[test]
fn every_foot_is_lifted_and_put_down_and_knees_bend_one_way() {
    const STEPS: u32 = 200;
    for (name, _, document) in every_body().into_iter().filter(|body| body.1 > 0) {
        let (part, plan) = (&document.parts[0], BodyPlan::read(document.parts[0].body()));
        for (kind, leg) in [MotionKind::Walk, MotionKind::Run]
            .into_iter()
            .flat_map(|kind| plan.with_role(Role::Leg).map(move |leg| (kind, leg)))
        {
            let (show, rest) = (performance(&document, kind, 1.0), part.skeleton.joints()[leg.tip()]);
            assert!(show.travel().norm() > 0.2 * leg.length && show.travel().dot(&plan.facing) > -1e-9);
            let (mut planted, mut highest) = (0, 0.0_f64);
            for phase in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
                let joints = show.pose_at(phase).joints(&part.skeleton);
                // A doodle's leg ends in a foot.
                let last = leg.bones.len() - 1 - usize::from(part.drawing().is_some());
                let (hip, knee) = (joints[part.skeleton.bones()[leg.bones[0]].head], joints[leg.bones[last / 2] + 1]);
                assert!(
                    (knee - hip).cross(&(joints[leg.bones[last] + 1] - knee)).dot(&plan.left()) > -1e-3,
                    "{name} {kind:?}: a knee bends backwards at {phase}"
                );
                let height = (joints[leg.tip()].y - rest.radius - plan.ground) / leg.length;
                (planted, highest) = (planted + u32::from(height < 0.04), highest.max(height));
            }
            assert!(planted > STEPS / 4 && highest > 0.07, "{name} {kind:?}: planted {planted}, lifted {highest}");
        }
    }
}

#[test]
fn a_snake_slithers_and_a_blob_hops() {
    let extent = |document: Document| {
        let show = performance(&document, MotionKind::Walk, 1.0);
        let places = (0..24).map(|step| show.pose_at(f64::from(step) / 24.0).joints(&document.parts[0].skeleton)[0]);
        doodlebone_geometry::Bounds::of(places).unwrap().extent()
    };
    let (snake, blob) = (
        extent(built([limb("snake", [0.0, 0.0], [2.0, 0.0]).into()])),
        extent(built([Sketch::new(ellipse([0.0; 2], [0.5; 2])).into()])),
    );
    assert!(snake.z > 0.1 && snake.z > snake.y && blob.y > 0.2 && blob.x < 1e-9, "{snake} {blob}");
}

#[test]
fn legs_at_the_very_ends_of_a_body_do_not_take_the_body_with_them() {
    let legs = [-0.5, 0.5].map(|x| grown([x, -0.1], [x, -0.85], None));
    let document = built([named("body", ellipse([0.0; 2], [0.7, 0.3])).into()].into_iter().chain(legs));
    let plan = BodyPlan::read(document.parts[0].body());
    let upright = plan
        .with_role(Role::Leg)
        .filter(|leg| leg.bones.iter().all(|&bone| document.parts[0].skeleton.span(bone).x.abs() < 0.05));
    assert_eq!((upright.count(), plan.facing.x.abs()), (2, 1.0));
}

#[test]
fn the_plan_names_the_bones_and_can_be_corrected() {
    let document = beast(4, true);
    let names = document.parts[0].bone_names();
    for name in ["Hips", "Head", "Tail1", "LeftFrontUpperLeg", "RightBackLowerLeg"] {
        assert_eq!(names.iter().filter(|own| *own == name).count(), 1, "{name} in {names:?}");
    }
    let left_leg = names.iter().position(|name| name == "LeftFrontUpperLeg").unwrap();
    assert!(
        BodyPlan::read(document.parts[0].body()).facing == Vec3::x()
            && document.parts[0].skeleton.segment(left_leg)[1].z < 0.0
    );

    let armed = apply(
        &document,
        SetRole { part: "body".into(), bone: Pick::Name("LeftFrontUpperLeg".into()), role: Role::Arm },
    );
    let plan = BodyPlan::read(apply(&armed, SetFacing { part: "body".into(), towards: -Vec3::x() }).parts[0].body());
    assert_eq!((plan.with_role(Role::Arm).count(), plan.with_role(Role::Leg).count(), plan.facing), (2, 2, -Vec3::x()));
}

#[test]
fn a_tail_follows_through() {
    let springy = apply(&beast(4, true), SetMotion::new(MotionKind::Jump));
    let stiff = apply(&springy, SetClip { name: "jump".into(), springy: Some(false), ..SetClip::default() });
    let shows = [&springy, &stiff].map(|document| Show::new(document, &document.clips[0]));
    let mut longest = 0.0_f64;
    for phase in (0..20).map(|step| f64::from(step) / 20.0) {
        let [swung, still] = shows.each_ref().map(|show| show.poses_at(phase)[0].joints(&stiff.parts[0].skeleton));
        let lags: Vec<f64> = swung.iter().zip(&still).filter(|(a, b)| a != b).map(|(a, b)| (a - b).norm()).collect();
        assert!(lags.len() < 6, "more than the tail lags at {phase}");
        longest = lags.into_iter().fold(longest, f64::max);
    }
    assert!(longest > 0.05, "{longest}");
}

fn pull(from: Vec3, to: Vec3) -> Drag {
    Drag { part: "body".into(), handle: Pick::Near(from).into(), to }
}

fn key(time: f64, easing: Easing) -> Edit {
    SetKey { clip: "wag".into(), time, easing: Some(easing) }.into()
}

const TAIL_TIP: Vec3 = Vec3::new(-1.3, 0.3, 0.0);
const TAIL_UP: Vec3 = Vec3::new(-0.9, 0.7, 0.0);

/// The tail is down at 0 seconds and up at 1, in a loop of 2.
fn wagging() -> Document {
    let edits = [
        key(0.0, Easing::Linear),
        pull(TAIL_TIP, TAIL_UP).into(),
        key(1.0, Easing::In),
        ResetPose { part: None }.into(),
    ];
    edits.into_iter().fold(beast(4, true), |document, edit| apply(&document, edit))
}

/// Where the tip of the tail is at a time of the first clip, whichever part it is in.
fn tail_at(document: &Document, time: f64) -> Vec3 {
    let poses = Show::new(document, &document.clips[0]).poses_at(time / document.clips[0].seconds);
    let joints = document
        .parts
        .iter()
        .zip(poses)
        .flat_map(|(part, pose)| part.skeleton.joints().iter().zip(pose.joints(&part.skeleton)));
    joints.min_by(|a, b| a.0.position.x.total_cmp(&b.0.position.x)).unwrap().1
}

#[test]
fn keys_are_eased_moved_copied_and_deleted() {
    let (document, change) = (wagging(), ChangeKey { clip: "wag".into(), time: 1.0, ..ChangeKey::default() });
    assert!((tail_at(&document, 1.0) - TAIL_UP).norm() < 1e-3 && tail_at(&document, 2.0) == tail_at(&document, 0.0));
    // Half way back, an ease-in has covered a quarter of the way.
    assert!((tail_at(&document, 1.5) - tail_at(&document, 0.75)).norm() < 1e-9);
    let copied = apply(&document, ChangeKey { to: Some(1.5), copy: true, ..change.clone() });
    assert!((tail_at(&copied, 1.25) - TAIL_UP).norm() < 1e-3);
    assert!((tail_at(&apply(&document, ChangeKey { to: Some(0.4), ..change.clone() }), 0.4) - TAIL_UP).norm() < 1e-3);
    let deleted = apply(&document, ChangeKey { delete: true, ..change.clone() });
    assert!(
        tail_at(&deleted, 1.0) == tail_at(&document, 0.0)
            && Edit::from(change).apply(&deleted).unwrap_err() == EditError::NoSuchKey(1.0)
    );
}

#[test]
fn keyed_motion_is_unchanged_by_edits_elsewhere_even_while_it_plays() {
    let before = wagging();
    let split =
        SplitBone { part: "body".into(), bone: Pick::Name("LeftFrontUpperLeg".into()), at: None, mirror: false };
    for edit in [
        grown([0.75, 0.4], [0.9, 1.0], None),
        Cut::new(path(&[[0.2, -0.6], [0.8, -0.6]]), CutStyle::Smooth).into(),
        split.into(),
    ] {
        let after = edit
            .apply_during(&before, &Moment { clip: "wag".into(), seconds: 0.7 }, &Default::default())
            .unwrap()
            .document;
        assert!(
            after.parts[0].skeleton != before.parts[0].skeleton && after.parts.iter().all(|part| part.pose.is_rest())
        );
        assert!(
            [0.0, 0.3, 1.0, 1.6].iter().all(|&time| (tail_at(&after, time) - tail_at(&before, time)).norm() < 1e-9),
            "{}",
            edit.op()
        );
    }
}

#[test]
fn a_tail_that_is_cut_off_and_merged_back_still_wags() {
    let cut = apply(&wagging(), Cut::new(path(&[[-0.9, -0.1], [-0.9, 0.6]]), CutStyle::Smooth));
    let whole = apply(&cut, Merge::new("body1", "body", MergeMode::Connect));
    assert!((tail_at(&cut, 1.0) - TAIL_UP).norm() < 0.02 && (tail_at(&whole, 1.0) - TAIL_UP).norm() < 0.08);
}

#[test]
fn a_leg_that_is_drawn_during_the_walk_joins_it() {
    let walking = apply(&beast(4, true), SetMotion::new(MotionKind::Walk));
    let document = grown([0.0, -0.1], [0.0, -0.85], Some(Twin::Side))
        .apply_during(&walking, &Moment { clip: "walk".into(), seconds: 0.3 }, &Default::default())
        .unwrap()
        .document;
    let (part, show) = (&document.parts[0], Show::new(&document, &document.clips[0]));
    let plan = BodyPlan::read(part.body());
    let stride = |tip: usize| {
        doodlebone_geometry::Bounds::of(
            (0..16).map(|step| show.poses_at(f64::from(step) / 16.0)[0].joints(&part.skeleton)[tip]),
        )
        .unwrap()
        .extent()
        .x
    };
    assert_eq!(plan.with_role(Role::Leg).filter(|leg| stride(leg.tip()) > 0.3).count(), 6);
}

#[test]
fn a_recording_is_layered_over_the_walk_and_all_of_it_can_become_keys() {
    let walking = apply(&beast(4, true), SetMotion::new(MotionKind::Walk));
    let path = vec![(0.2, TAIL_TIP), (0.55, TAIL_UP), (0.8, TAIL_TIP)];
    let recorded =
        apply(&walking, Record { clip: "walk".into(), part: "body".into(), handle: Pick::Near(TAIL_TIP).into(), path });
    assert!(
        (tail_at(&recorded, 0.55) - TAIL_UP).norm() < 0.05
            && (tail_at(&recorded, 0.0) - tail_at(&recorded, 1.1)).norm() < 1e-6
    );
    let keyed = apply(&recorded, MakeKeys { clip: "walk".into() });
    let [before, layered, baked] =
        [&walking, &recorded, &keyed].map(|document| Show::new(document, &document.clips[0]).poses_at(0.25).remove(0));
    let (part, changed) =
        (&keyed.parts[0], layered.bones.iter().filter(|(bone, pose)| before.bone(**bone) != **pose).count());
    assert!(
        (1..5).contains(&changed) && keyed.clips[0].motion.is_none() && farthest_apart(part, &layered, &baked) < 1e-9
    );
}

#[test]
fn mirroring_a_pose_raises_the_other_leg() {
    let posed = apply(&beast(4, true), pull(Vec3::new(0.5, -0.85, 0.14), Vec3::new(0.9, -0.5, 0.14)));
    let part = &apply(&posed, MirrorPose { part: None }).parts[0];
    let transforms = part.pose.transforms(&part.skeleton);
    let raised: Vec<Vec3> = (0..transforms.len())
        .filter(|&bone| part.skeleton.segment(bone)[1].y < -0.8)
        .map(|bone| moved(&transforms[bone], part.skeleton.segment(bone)[1]))
        .filter(|foot| foot.y > -0.7)
        .collect();
    assert!(matches!(raised[..], [foot] if (foot - Vec3::new(0.9, -0.5, -0.14)).norm() < 0.03), "{raised:?}");
}

#[test]
fn a_grown_person_with_a_small_head_and_fingers_faces_the_way_of_its_toes() {
    let grown = |radius: f64, from, to| Sketch {
        on: Some("body".into()),
        name: None,
        radius: Some(radius),
        ..limb("", from, to)
    };
    let pair = |sketch: Sketch| Edit::from(Sketch { both_sides: Some(doodlebone_creature::Twin::Front), ..sketch });
    let mut document = built([
        Sketch { radius: Some(0.15), ..limb("body", [0.0, 0.95], [0.0, 1.4]) }.into(),
        grown(0.04, [0.0, 1.45], [0.0, 1.76]).into(),
        pair(grown(0.06, [0.08, 0.9], [0.12, 0.06])),
        pair(grown(0.05, [0.1, 1.45], [0.85, 1.45])),
        pair(grown(0.015, [0.78, 1.45], [0.84, 1.56])),
    ]);
    // Its feet are drawn out backwards.
    let part = &mut document.parts[0];
    part.surface = part.surface.mapped(|point| point - Vec3::z() * (0.15 - point.y).max(0.0)).into();
    let plan = BodyPlan::read(part.body());
    assert_eq!([Role::Leg, Role::Arm, Role::Head, Role::Ear].map(|role| plan.with_role(role).count()), [2, 2, 1, 0]);
    assert!(plan.facing.z < -0.99);
}

#[test]
fn the_envelope_holds_the_skin_in_any_pose() {
    let (mut document, mut chance) = (built([named("star", starfish(5)).into()]), fastrand::Rng::with_seed(3));
    let rest = document.parts[0].clone();
    let envelope = doodlebone_rig::Envelope::new(&rest.surface, &rest.skeleton, &rest.weights);
    for _ in 0..40 {
        let [from, to] = [(); 2].map(|()| Vec3::from_fn(|_, _| 3.0 * chance.f64() - 1.5));
        document = apply(&document, Drag { part: "star".into(), handle: Pick::Near(from).into(), to });
        let part = &document.parts[0];
        let room = envelope.posed(&part.skeleton, &part.pose, |point| point).unwrap();
        let skin = part.posed_surface(document.skinning).bounds();
        assert!(room.min <= skin.min && skin.max <= room.max && room.size() < 2.5 * skin.size());
    }
}
