//! Merging, growing, and refining bones.

mod common;

use std::collections::HashMap;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Error, SurfaceIndex, Vec3};
use doodlebone_rig::Skinning;

fn merged(guest: Sketch, mode: MergeMode) -> Part {
    let document =
        apply(&apply(&body(), Sketch { name: Some("guest".into()), ..guest }), Merge::new("guest", "body", mode));
    let [part] = &document.parts[..] else { panic!("two parts became {}", document.parts.len()) };
    assert_sound(part);
    assert!(thin_share(part) < 0.02);
    part.clone()
}

fn handles(part: &Part) -> usize {
    (part.surface.triangles.len() / 2 + 2 - part.surface.positions.len()) / 2
}

fn lowest(part: &Part) -> Vec3 {
    part.skeleton.joints().iter().map(|joint| joint.position).min_by(|a, b| a.y.total_cmp(&b.y)).unwrap()
}

#[test]
fn skin_away_from_the_seam_keeps_its_place_and_weights_exactly() {
    let (before, after) = (body().parts.remove(0), merged(limb("", [0.45, -0.1], [0.45, -0.8]), MergeMode::Connect));
    let key = |position: &Vec3| <[u64; 3]>::from(position.map(f64::to_bits));
    let weights_at: HashMap<_, _> = after.surface.positions.iter().map(key).zip(after.weights.vertices()).collect();
    let far = before.surface.positions.iter().zip(before.weights.vertices()).filter(|(position, _)| position.x < -0.3);
    assert!(far.map(|(position, weights)| assert_eq!(weights_at[&key(position)], weights)).count() > 500);
    assert!(difference_from_global(&after) < 0.06, "{}", difference_from_global(&after));
    assert!(!SurfaceIndex::new(&after.surface).crosses_itself());
}

#[test]
fn the_seam_is_a_fillet_not_a_crease() {
    let part = merged(limb("", [0.1, -0.1], [0.1, -0.8]), MergeMode::Connect);
    let normals: Vec<Vec3> = part.surface.faces().map(|[a, b, c]| (b - a).cross(&(c - a))).collect();
    for (face, others) in part.surface.adjacent_faces().into_iter().enumerate() {
        assert!(others.into_iter().flatten().all(|other| normals[face].angle(&normals[other]) < 0.9));
    }
}

#[test]
fn each_mode_joins_the_skeletons_in_its_own_way() {
    let host = body().parts.remove(0);
    let [head, tail] = host.skeleton.segment(0);
    let plan =
        |x: f64, y: f64| Joining::plan(&sketched(limb("", [x, y], [x, -0.9])), &host, MergeMode::Auto, None).mode;
    assert_eq!(
        [plan(head.x + 0.02, 0.0), plan((head.x + tail.x) / 2.0, 0.0), plan(head.x, -0.22)],
        [MergeMode::Snap, MergeMode::Split, MergeMode::Connect]
    );

    let leg = limb("", [head.x * 0.6 + tail.x * 0.4, -0.15], [head.x * 0.6 + tail.x * 0.4, -0.9]);
    let foot = lowest(&sketched(leg.clone()));
    let [snap, split, connect] =
        [MergeMode::Snap, MergeMode::Split, MergeMode::Connect].map(|mode| lowest(&merged(leg.clone(), mode)));
    assert!((connect - foot).norm() < 1e-9);
    assert!((split.x - foot.x).abs() < 0.01 && split.y > foot.y + 0.1);
    assert!((snap.x - head.x).abs() < 0.01 && (snap.y - split.y).abs() < 0.01);
}

#[test]
fn a_part_that_crosses_twice_makes_a_handle() {
    let hoop =
        Sketch { radius: Some(0.06), ..Sketch::new(curve(0.5, |angle| [0.45 * angle.cos(), 0.7 * angle.sin()])) };
    assert_eq!(handles(&merged(hoop, MergeMode::Connect)), 1);
}

#[test]
fn an_identical_or_swallowed_part_leaves_the_host_as_it_was() {
    let host = body().parts.remove(0);
    for guest in [sausage(1.0, 0.25), ellipse([0.1, 0.0], [0.1, 0.1])] {
        let part = merged(Sketch::new(guest), MergeMode::Auto);
        assert!((part.surface.volume() / host.surface.volume() - 1.0).abs() < 1e-3);
        assert_eq!((part.skeleton.bones().len(), handles(&part)), (host.skeleton.bones().len(), 0));
    }
    let swallowing = merged(Sketch::new(ellipse([0.0, 0.0], [1.2, 1.2])), MergeMode::Connect);
    assert_eq!(swallowing.skeleton.bones().len(), 1);
}

#[test]
fn nearly_identical_and_grazing_parts_join() {
    for shift in [1e-9, 1e-4, 0.004] {
        merged(
            Sketch { origin: Vec3::new(shift, shift / 2.0, 0.0), ..Sketch::new(sausage(1.0, 0.25)) },
            MergeMode::Connect,
        );
    }
    let top = body().parts[0].surface.cast(Vec3::zeros(), Vec3::y()).unwrap().1;
    for overlap in [-0.001, 0.0, 0.001] {
        let part = merged(
            Sketch { radius: Some(0.2), ..Sketch::new(path(&[[0.0, top + 0.2 - overlap]])) },
            MergeMode::Connect,
        );
        assert!(covers(&part, [0.0, top, 0.01]));
    }
}

#[test]
fn parts_that_do_not_touch_are_refused() {
    let document = apply(&body(), limb("leg", [0.0, -0.4], [0.0, -0.9]));
    let error = |merge| Edit::from(merge).apply(&document).unwrap_err();
    assert_eq!(error(Merge::new("leg", "body", MergeMode::Auto)), Error::NotTouching.into());
    assert_eq!(error(Merge::new("leg", "leg", MergeMode::Auto)), EditError::MergeWithItself);
}

#[test]
fn a_part_merged_onto_a_posed_limb_stays_where_it_was_put_and_follows_it_back() {
    let posed = built([
        named("body", sausage(1.0, 0.25)).into(),
        limb("leg", [0.0, -0.1], [0.0, -1.0]).into(),
        Merge::new("leg", "body", MergeMode::Connect).into(),
        Drag { part: "body".into(), handle: Pick::Near(-Vec3::y()).into(), to: Vec3::new(0.8, -0.6, 0.0) }.into(),
        named("shoe", ellipse([0.88, -0.6], [0.14, 0.14])).into(),
        Merge::new("shoe", "body", MergeMode::Connect).into(),
    ]);
    let part = &posed.parts[0];
    assert!(SurfaceIndex::new(&part.posed_surface(Skinning::default())).contains(Vec3::new(0.98, -0.6, 0.0)));
    assert!(part.surface.bounds().min.y < -1.15 && part.surface.bounds().max.x < 0.8);
}

#[test]
fn a_posed_part_keeps_its_pose_when_it_is_merged() {
    let bend = Drag { part: "tail".into(), handle: Pick::Near(Vec3::x() * 2.0).into(), to: Vec3::new(1.2, 0.6, 0.0) };
    let document = apply(&apply(&body(), limb("tail", [0.6, 0.0], [1.6, 0.0])), bend);
    let part = apply(&document, Merge::new("tail", "body", MergeMode::Connect)).parts.remove(0);
    assert!(part.pose.joints(&part.skeleton).iter().any(|joint| (joint - Vec3::new(1.2, 0.6, 0.0)).norm() < 0.01));
}

#[test]
fn three_strokes_make_a_four_legged_animal() {
    let legs = |x: f64, twin| Sketch {
        name: None,
        on: Some("body".into()),
        both_sides: Some(twin),
        ..limb("", [x, -0.1], [x, -0.8])
    };
    let feet = |document: Document| -> Vec<[bool; 2]> {
        let mut feet: Vec<_> = document.parts[0]
            .skeleton
            .joints()
            .iter()
            .filter(|joint| joint.position.y < -0.75)
            .map(|joint| [joint.position.x > 0.0, joint.position.z > 0.05])
            .collect();
        feet.sort_unstable();
        feet
    };
    let quadruped =
        built([named("body", sausage(1.0, 0.25)).into(), legs(-0.4, Twin::Side).into(), legs(0.4, Twin::Side).into()]);
    assert_eq!(feet(quadruped), [[false, false], [false, true], [true, false], [true, true]]);
    assert_eq!(feet(apply(&body(), legs(0.3, Twin::Front))), [[false, false], [true, false]]);
    assert_eq!(Edit::from(legs(3.0, Twin::Side)).apply(&body()).unwrap_err(), EditError::NotOnBody);
}

#[test]
fn splitting_and_deleting_a_bone_reskin_only_nearby() {
    let before = built([limb("worm", [0.0, 0.0], [3.0, 0.0]).into()]);
    let near_the_end = || Pick::Near(Vec3::new(2.2, 0.0, 0.0));
    let edits: [(Edit, isize); 2] = [
        (SplitBone { part: "worm".into(), bone: near_the_end(), at: Some(0.5), mirror: false }.into(), 1),
        (DeleteBone { part: "worm".into(), bone: near_the_end(), mirror: false }.into(), -1),
    ];
    for (edit, change) in edits {
        let (old, new) = (&before.parts[0], &apply(&before, edit).parts[0]);
        assert_eq!(new.skeleton.bones().len() as isize, old.skeleton.bones().len() as isize + change);
        assert_eq!(new.weights.dominant_bones().len(), new.skeleton.bones().len());
        assert!(
            (0..old.surface.positions.len())
                .filter(|&vertex| old.surface.positions[vertex].x < 0.6)
                .all(|vertex| old.weights.of(vertex) == new.weights.of(vertex))
        );
        assert!(difference_from_global(new) < 0.06);
    }
    let ball = built([named("ball", path(&[[0.0, 0.0]])).into()]);
    assert_eq!(
        Edit::from(DeleteBone { part: "ball".into(), bone: near_the_end(), mirror: false }).apply(&ball).unwrap_err(),
        EditError::LastBone
    );
}

#[test]
fn a_mirrored_part_is_the_mirror_image_in_its_pose_too() {
    let carry = Drag { part: "star".into(), handle: Pick::Near(Vec3::zeros()).into(), to: Vec3::new(0.1, 0.2, 0.3) };
    let bend = Drag { handle: Pick::Near(Vec3::x()).into(), to: Vec3::new(0.5, 0.7, 0.1), ..carry.clone() };
    let mirror = Mirror { part: "star".into(), normal: Vec3::x(), about: Some(Vec3::x()), copy: Some("twin".into()) };
    let document = built([named("star", starfish(3)).into(), carry.into(), bend.into(), mirror.into()]);
    let [original, twin] = [0, 1].map(|part| document.parts[part].posed_surface(document.skinning).positions);
    assert!(original.iter().zip(twin).all(|(a, b)| (Vec3::new(2.0 - a.x, a.y, a.z) - b).norm() < 1e-9));
}
