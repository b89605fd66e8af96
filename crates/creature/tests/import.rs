//! The base rig of an imported mesh, and that it is then a part like any other.

mod common;

use common::meshes::*;
use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Error, Progress, Rotation, Surface, SurfaceIndex, Vec3};
use doodlebone_motion::{BodyPlan, MotionKind, Role};
use doodlebone_paint::{Colour, Material};
use proptest::prelude::*;

fn tips(part: &Part) -> Vec<Vec3> {
    let is_tip = |&joint: &usize| part.skeleton.bones_at(joint).count() == 1;
    (0..part.skeleton.joints().len()).filter(is_tip).map(|joint| part.skeleton.joints()[joint].position).collect()
}

/// With the skeleton that contraction finds, whatever kind of body it looks like.
fn free(surfaces: &[Surface]) -> Part {
    apply(&imported(surfaces), SetKind::new(None, "free".parse().ok())).parts.remove(0)
}

fn vertex_near(part: &Part, point: [f64; 3]) -> usize {
    let distance = |vertex: &usize| (part.surface.positions[*vertex] - Vec3::from(point)).norm();
    (0..part.surface.positions.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn each_limb_gets_one_branch_at_any_size_and_angle(limbs in 3_u32..8, power in -3_i32..4, turn: [i8; 3]) {
        let (scale, turn) = (10_f64.powi(power), Rotation::from_scaled_axis(Vec3::from(turn.map(f64::from))));
        let part = &free(&[star(limbs).mapped(|point| turn * point * scale)]);
        prop_assert_eq!(tips(part).len(), limbs as usize);
        prop_assert!(tips(part).iter().all(|tip| tip.norm() > 0.7 * scale));
        let index = SurfaceIndex::new(&part.surface);
        prop_assert!(part.skeleton.joints().iter().all(|joint| index.contains(joint.position)));
    }

    #[test]
    fn any_heap_of_triangles_gets_a_valid_rig(seed: u64, count in 1_usize..200, flatness in 0_u8..3) {
        let mut chance = fastrand::Rng::with_seed(seed);
        let positions = (0..count + 2).map(|_| Vec3::new(chance.f64(), chance.f64(), chance.f64() * f64::from(flatness) / 2.0)).collect();
        let triangles = (0..count as u32).map(|face| [face, face + 1, chance.u32(face + 2..count as u32 + 2)]).collect();
        prop_assert_eq!(imported(&[Surface { positions, triangles }]).parts[0].check(), Ok(()));
    }
}

#[test]
fn holes_repeated_vertices_and_flipped_faces_do_not_change_the_limbs() {
    let clean = star(5);
    let part = &free(&[soup(&holed(&clean, Vec3::new(0.0, 0.0, 0.25), 0.12))]);
    assert_eq!(tips(part).len(), 5);
    assert!(part.surface.pieces().1 == 1 && part.surface.volume() > 0.8 * clean.volume());
    assert_eq!(part.look.as_ref().unwrap().patches[0].sources.len(), 3 * part.surface.triangles.len());
}

#[test]
fn a_symmetric_body_gets_a_symmetric_skeleton_and_up_vectors_in_its_bends() {
    let part = &imported(&[animal()]).parts[0];
    for joint in 0..part.skeleton.joints().len() {
        let [own, twin] = [joint, part.twin_joint(joint).unwrap()].map(|joint| part.skeleton.joints()[joint].position);
        assert!((part.mirror_plane().reflect(own) - twin).norm() < 1e-6);
    }
    let bent = surface_of(Sketch { radius: Some(0.06), ..Sketch::new(path(&[[-0.6, 0.0], [0.0, 0.4], [0.6, 0.0]])) });
    let skeleton = &free(&[bent]).skeleton;
    let with_up: Vec<usize> =
        (0..skeleton.bones().len()).filter(|&bone| skeleton.bones()[bone].traits.up.is_some()).collect();
    assert!(!with_up.is_empty() && with_up.iter().all(|&bone| (skeleton.frame(bone) * Vec3::x()).z.abs() > 0.95));
}

#[test]
fn loose_pieces_follow_what_they_sit_on_and_close_limbs_do_not_leak() {
    let part = &imported(&doll()).parts[0];
    assert_eq!([Role::Head, Role::Arm, Role::Leg].map(|role| part.plan().with_role(role).count()), [1, 2, 2]);
    let [button, under] = [[0.1, -0.7, 0.11], [0.1, -0.7, 0.06]].map(|point| part.weights.of(vertex_near(part, point)));
    assert!(weight_difference(button, under) < 0.1);
    for (position, influences) in
        part.surface.positions.iter().zip(part.weights.vertices()).filter(|own| own.0.y < -0.4)
    {
        let side = |bone| part.skeleton.segment(part.skeleton.bone_index(bone).unwrap())[1].x;
        assert!(influences.iter().all(|influence| side(influence.0) * position.x > 0.0));
    }
}

#[test]
fn no_area_or_a_cancelled_run_gives_its_own_error() {
    let line = Surface { positions: vec![Vec3::zeros(), Vec3::x(), 2.0 * Vec3::x()], triangles: vec![[0, 1, 2]] };
    assert_eq!(import(model_of(&[line])).apply(&Document::default()).unwrap_err(), EditError::NoTriangles);
    let (edit, progress) = (import(model_of(&[star(3)])), Progress::default());
    assert!(edit.apply_watched(&Document::default(), &progress).is_ok() && progress.share() > 0.5);
    progress.cancel();
    assert_eq!(edit.apply_watched(&Document::default(), &progress).unwrap_err(), Error::Cancelled.into());
}

#[test]
fn an_imported_animal_walks_on_its_four_legs() {
    let document = apply(&imported(&[animal()]), SetMotion::new(MotionKind::Walk));
    assert_eq!(BodyPlan::read(document.parts[0].body()).with_role(Role::Leg).count(), 4);
    let (show, skeleton) = (Show::new(&document, &document.clips[0]), &document.parts[0].skeleton);
    let [first, second] = [0.0, 0.5].map(|phase| show.poses_at(phase)[0].joints(skeleton));
    assert!(first.iter().zip(second).any(|(a, b)| (a.x - b.x).abs() > 0.1));
}

const RED: Colour = Colour([255, 0, 0]);

fn red(surfaces: &[Surface]) -> Document {
    let mut model = Model { materials: vec![Material::plain("red", RED.linear())], ..model_of(surfaces) };
    model.meshes.iter_mut().for_each(|mesh| mesh.material = Some(0));
    apply(&Document::default(), import(model))
}

#[test]
fn a_cut_closes_an_open_mesh_says_so_and_keeps_its_colour() {
    for (surfaces, said) in [(vec![holed(&star(4), Vec3::new(0.0, 0.0, 0.25), 0.1)], "holes"), (doll(), "wrapped")] {
        let edited =
            Edit::from(Cut::new(path(&[[0.5, -2.0], [0.5, 2.0]]), CutStyle::Sharp)).apply(&red(&surfaces)).unwrap();
        assert!(edited.notes[0].contains(said), "{:?}", edited.notes);
        assert_eq!(edited.document.parts.len(), 2);
        edited.document.parts.iter().for_each(assert_sound);
        assert_eq!(colour_seen(&edited.document, [0.0, 0.05], 1.0), RED);
    }
}

#[test]
fn a_horn_is_welded_to_a_solid_and_set_into_anything_else() {
    let horn = |from| Edit::from(Sketch { on: Some("mesh".into()), name: None, ..limb("", from, [0.5, 1.5]) });
    let welded = horn([0.1, 0.1]).apply(&red(&[star(4)])).unwrap();
    assert_sound(&welded.document.parts[0]);
    assert!(welded.notes.is_empty());

    let before = red(&doll());
    let Edited { document, notes, .. } = horn([0.05, 1.0]).apply(&before).unwrap();
    let (old, new) = (&before.parts[0], &document.parts[0]);
    assert!(notes[0].contains("not one closed skin") && new.surface.positions.starts_with(&old.surface.positions));
    assert!(new.skeleton.bones().len() > old.skeleton.bones().len());
    assert_eq!(colour_seen(&document, [0.4, 1.39], 1.0), RED);
    let eyed = apply(
        &document,
        Eyes { part: "mesh".into(), at: Vec3::new(0.07, 0.95, 0.2), radius: None, mirror: false, gaze: None },
    );
    assert_eq!(eyed.parts[0].surface.pieces().1, new.surface.pieces().1 + 1);
}

#[test]
fn paint_covers_only_the_faces_that_it_touches() {
    let painted = apply(&red(&[star(4)]), Brush::new(path(&[[0.0, 0.0]]), 0.08, Colour::WHITE));
    assert_eq!([0.0, 0.2].map(|x| colour_seen(&painted, [x, 0.0], 1.0)), [Colour::WHITE, RED]);
    let faces = painted.parts[0].paint.as_ref().unwrap().painted_faces();
    assert!((1..faces.len() / 10).contains(&faces.iter().filter(|&&is_painted| is_painted).count()));
}
