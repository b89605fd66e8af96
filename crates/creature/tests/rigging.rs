//! Editing a rig, on drawn and imported parts alike.

mod common;

use common::meshes::*;
use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::Vec3;
use doodlebone_rig::JointId;
use proptest::prelude::*;

fn near<Id>(point: [f64; 3]) -> Pick<Id> {
    Pick::Near(point.into())
}

fn move_joint(from: Vec3, to: Vec3) -> MoveJoint {
    MoveJoint { part: "mesh".into(), joint: Pick::Near(from), to, snap: true, mirror: false, reskin: true }
}

fn nearest_joint(part: &Part, point: [f64; 3]) -> Vec3 {
    let joints = part.skeleton.joints().iter().map(|joint| joint.position);
    joints.min_by(|a, b| (a - Vec3::from(point)).norm().total_cmp(&(b - Vec3::from(point)).norm())).unwrap()
}

/// A tube along x, of radius 0.1, named "mesh".
fn tube() -> Document {
    built([Sketch { radius: Some(0.1), ..named("mesh", path(&[[-1.0, 0.0], [1.0, 0.0]])) }.into()])
}

/// The weights of the bone that is nearest to a point, over all the vertices.
fn weights_of(document: &Document, point: [f64; 3]) -> Vec<f64> {
    let part = &document.parts[0];
    let id = part.skeleton.bones()[part.skeleton.nearest_bone(point.into()).unwrap()].id;
    (0..part.surface.positions.len()).map(|vertex| part.weights.weight(vertex, id)).collect()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_dragged_joint_reskins_as_a_global_solve_would(pick: prop::sample::Index, way: [i8; 3], is_in_pieces: bool) {
        static BODIES: std::sync::LazyLock<[Document; 2]> = std::sync::LazyLock::new(|| [imported(&[animal()]), imported(&doll())]);
        let before = &BODIES[usize::from(is_in_pieces)];
        let joint = *pick.get(before.parts[0].skeleton.joints());
        let to = joint.position + Vec3::from(way.map(f64::from)) * (joint.radius / 160.0);
        let after = apply(before, move_joint(joint.position, to));
        prop_assert!(difference_from_global(&after.parts[0]) < 0.03);
        let kept = after.parts[0].weights.vertices().zip(before.parts[0].weights.vertices()).filter(|(a, b)| a == b).count();
        prop_assert!(kept > 0 && kept < after.parts[0].surface.positions.len());
    }
}

#[test]
fn a_joint_snaps_to_the_middle_of_its_limb_unless_told_not_to() {
    let (before, to) = (tube(), Vec3::new(0.43, 0.06, -0.04));
    let from = nearest_joint(&before.parts[0], [0.4, 0.0, 0.0]);
    let snapped = nearest_joint(&apply(&before, move_joint(from, to)).parts[0], to.into());
    assert!((snapped - Vec3::x() * 0.43).norm() < 0.01, "{snapped}");
    let free = apply(&before, MoveJoint { snap: false, reskin: false, ..move_joint(from, to) });
    assert!(nearest_joint(&free.parts[0], to.into()) == to && free.parts[0].weights == before.parts[0].weights);
}

#[test]
fn mirrored_edits_keep_a_skeleton_symmetric() {
    let mut document = imported(&[animal()]);
    let (part, knee) = (PartRef::from("mesh"), nearest_joint(&document.parts[0], [0.45, -0.5, 0.14]));
    let count = document.parts[0].skeleton.bones().len();
    let edits: [(Edit, usize); 4] = [
        (MoveJoint { mirror: true, ..move_joint(knee, knee - Vec3::y() * 0.05) }.into(), 0),
        (SplitBone { part: part.clone(), bone: near([0.45, -0.7, 0.14]), at: Some(0.5), mirror: true }.into(), 2),
        (
            AddBone {
                part: part.clone(),
                from: Pick::Near(knee),
                to: knee + Vec3::x() * 0.1,
                name: None,
                snap: false,
                mirror: true,
            }
            .into(),
            4,
        ),
        (DeleteJoint { part, joint: Pick::Near(knee + Vec3::x() * 0.1), mirror: true }.into(), 2),
    ];
    for (edit, added) in edits {
        document = apply(&document, edit);
        let part = &document.parts[0];
        assert_eq!(part.skeleton.bones().len(), count + added);
        for joint in part.skeleton.joints() {
            let reflected = part.mirror_plane().reflect(joint.position);
            assert!((nearest_joint(part, reflected.into()) - reflected).norm() < 1e-6);
        }
    }
    let named = apply(
        &document,
        SetBone { name: Some("Pièce.L".into()), mirror: true, ..SetBone::new("mesh", Pick::Near(knee)) },
    );
    assert!(["Pièce.L", "Pièce.R"].iter().all(|name| named.parts[0].bone_names().contains(&name.to_string())));
    let again = Edit::from(SetBone { name: Some("Pièce.L".into()), ..SetBone::new("mesh", near([0.0; 3])) });
    assert_eq!(again.apply(&named).unwrap_err(), EditError::BoneNameTaken("Pièce.L".into()));
}

#[test]
fn a_new_branch_takes_the_skin_around_it() {
    let mut document = imported(&[star(4)]);
    while nearest_joint(&document.parts[0], [0.9, 0.0, 0.0]).x > 0.2 {
        document = apply(&document, DeleteJoint { part: "mesh".into(), joint: near([0.9, 0.0, 0.0]), mirror: false });
    }
    let grown = apply(
        &document,
        AddBone {
            part: "mesh".into(),
            from: near([0.0; 3]),
            to: Vec3::x() * 0.8,
            name: Some("Arm".into()),
            snap: true,
            mirror: false,
        },
    );
    let arm = weights_of(&grown, [0.6, 0.0, 0.0]);
    assert!(
        grown.parts[0].surface.positions.iter().zip(arm).all(|(position, weight)| position.x < 0.5 || weight > 0.95)
    );
    assert!(difference_from_global(&grown.parts[0]) < 0.03);
}

#[test]
fn deleting_a_joint_moves_no_other_and_the_root_can_be_changed_first() {
    let posed = apply(
        &tube(),
        Drag { part: "mesh".into(), handle: near([1.0, 0.0, 0.0]).into(), to: Vec3::new(0.6, 0.5, 0.0) },
    );
    let delete = |joint| Edit::from(DeleteJoint { part: "mesh".into(), joint, mirror: false });
    assert_eq!(delete(Pick::Id(JointId::Root)).apply(&posed).unwrap_err(), EditError::RootJoint);
    let rerooted = apply(&posed, SetRoot { part: "mesh".into(), joint: near([-1.0, 0.0, 0.0]) });
    let [before, after] = [&posed, &rerooted].map(|document| document.parts[0].posed_surface(document.skinning));
    assert!(rerooted.parts[0].skeleton.joints()[0].position.x < -0.8);
    assert!(before.positions.iter().zip(&after.positions).all(|(a, b)| (a - b).norm() < 1e-9));
    let fewer = apply(&rerooted, delete(Pick::Near(posed.parts[0].skeleton.joints()[0].position)));
    let (old, new) = (rerooted.parts[0].skeleton.joints(), fewer.parts[0].skeleton.joints());
    assert!(new.len() + 1 == old.len() && new.iter().all(|joint| old.contains(joint)));
}

#[test]
fn aligned_joints_lie_in_one_plane_and_bend_about_one_axis() {
    let mut document = tube();
    let align = Edit::from(AlignJoints {
        part: "mesh".into(),
        from: near([-1.0, 0.0, 0.0]),
        to: near([1.0, 0.0, 0.0]),
        mirror: false,
    });
    assert_eq!(align.apply(&document).unwrap_err(), EditError::NoBend);
    for (step, joint) in document.parts[0].skeleton.clone().joints().iter().enumerate() {
        let to = joint.position + Vec3::new(0.0, 0.08 * (1.0 - joint.position.x.powi(2)), 0.02 * (step % 2) as f64);
        document = apply(&document, MoveJoint { snap: false, ..move_joint(joint.position, to) });
    }
    let skeleton = apply(&document, align).parts[0].skeleton.clone();
    let axis = skeleton.frame(0) * Vec3::x();
    for bone in 0..skeleton.bones().len() {
        assert!(
            skeleton.span(bone).dot(&axis).abs() < 1e-9
                && (skeleton.frame(bone) * Vec3::x()).dot(&axis).abs() > 1.0 - 1e-9
        );
    }
}

#[test]
fn a_bones_range_magnitude_and_smoothness_each_do_their_own_work() {
    let before = apply(&tube(), Reskin { part: None });
    let joint = nearest_joint(&before.parts[0], [0.5, 0.0, 0.0]);
    let within = [joint.x - 0.1, 0.0, 0.0];
    let (usual, set) = (weights_of(&before, within), SetBone::new("mesh", near(within)));
    let changed = |edit: Edit| {
        let after = apply(&before, edit);
        assert!(difference_from_global(&after.parts[0]) < 0.03);
        assert_eq!(
            after.parts[0].pose.joints(&after.parts[0].skeleton),
            before.parts[0].pose.joints(&before.parts[0].skeleton)
        );
        weights_of(&after, within)
    };
    let total = |weights: &[f64]| weights.iter().sum::<f64>();
    let wider = changed(
        SetRange { part: "mesh".into(), joint: Pick::Near(joint), to: Some(joint + Vec3::x() * 0.2), mirror: false }
            .into(),
    );
    assert!(total(&wider) > 1.3 * total(&usual));
    assert!(total(&changed(SetBone { magnitude: Some(10.0), ..set.clone() }.into())) > 1.05 * total(&usual));
    let steepest = |weights: &[f64]| {
        before.parts[0]
            .surface
            .triangles
            .iter()
            .map(|&[a, b, _]| (weights[a as usize] - weights[b as usize]).abs())
            .fold(0.0, f64::max)
    };
    assert!(steepest(&changed(SetBone { smoothness: Some(1.0), ..set.clone() }.into())) < 0.7 * steepest(&usual));
    let idle = apply(&before, SetBone { deforms: Some(false), ..set }).parts.remove(0);
    let id = before.parts[0].skeleton.bones()[before.parts[0].skeleton.nearest_bone(within.into()).unwrap()].id;
    assert!(idle.weights.vertices().flatten().all(|influence| influence.0 != id));
}

#[test]
fn smooth_weights_are_the_same_at_any_scale() {
    let smoothed = |scale: f64| {
        let scaled = apply(&tube(), Transform { scale, ..Transform::new("mesh") });
        apply(
            &apply(&scaled, SetBone { smoothness: Some(0.7), ..SetBone::new("mesh", Pick::Name("Bone2".into())) }),
            Reskin { part: None },
        )
        .parts
        .remove(0)
    };
    let (small, large) = (smoothed(1e-3), smoothed(1e3));
    assert!(small.weights.vertices().zip(large.weights.vertices()).all(|(a, b)| weight_difference(a, b) < 1e-3));
}
