//! Inverse and forward kinematics, and pins.

use std::f64::consts::TAU;

use doodlebone_geometry::{Rotation, Vec3};
use doodlebone_rig::{Grab, Joint, Pose, Skeleton, SkeletonGraph, drag, turn};
use proptest::prelude::*;

/// Straight limbs of length 1 from a root at the origin, each with `bones` bones.
fn limbs(directions: &[Vec3], bones: usize) -> Skeleton {
    let mut graph = SkeletonGraph::default();
    let root = graph.add_joint(Joint::new(Vec3::zeros(), 0.01));
    for direction in directions {
        (1..=bones).fold(root, |last, step| {
            let joint = graph.add_joint(Joint::new(direction * step as f64 / bones as f64, 0.01));
            graph.add_bone(last, joint);
            joint
        });
    }
    graph.rooted_at(root)
}

fn pull(skeleton: &Skeleton, pose: &Pose, joint: usize, target: Vec3) -> Pose {
    let pose = drag(skeleton, pose, Grab::joint(skeleton, joint), target);
    assert_eq!(pose.check(skeleton), Ok(()));
    pose
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_target_within_reach_is_met_at_any_scale(bones in 2_usize..50, turn in [-1.5..1.5, -1.5..1.5, -1.5..1.5], distance in 0.3..1.6, scale in prop::sample::select(vec![1e-4, 1.0, 1e4])) {
        let skeleton = limbs(&[Vec3::x()], bones).mapped(|point| point * scale, scale);
        let target = Rotation::from_scaled_axis(Vec3::from(turn)) * Vec3::x() * distance * scale;
        let joints = pull(&skeleton, &Pose::default(), bones, target).joints(&skeleton);
        prop_assert!((joints[bones] - target).norm() < 2e-3 * scale, "{}", (joints[bones] - target).norm() / scale);
        prop_assert_eq!(joints[0], Vec3::zeros());
    }
}

#[test]
fn a_straight_limb_pushed_end_on_folds_in_the_drawing_plane() {
    let skeleton = limbs(&[Vec3::x()], 2);
    let joints = pull(&skeleton, &Pose::default(), 2, Vec3::x() * 0.6).joints(&skeleton);
    assert!((joints[2] - Vec3::x() * 0.6).norm() < 1e-4 && (joints[1].y.abs() - 0.4).abs() < 1e-3);
}

#[test]
fn a_limb_stretches_towards_a_far_target_and_shrinks_back() {
    let skeleton = limbs(&[Vec3::x()], 4);
    let stretched = pull(&skeleton, &Pose::default(), 4, Vec3::y() * 100.0);
    let tip = stretched.joints(&skeleton)[4];
    assert!(tip.norm() > 1.5 && tip.norm() < 2.0 && tip.angle(&Vec3::y()) < 0.02, "{tip}");
    assert!(pull(&skeleton, &stretched, 4, Vec3::y() * 0.8).bones.values().all(|bone| bone.stretch == 1.0));
}

#[test]
fn dragging_round_and_round_never_flips_a_joint() {
    for bones in [2, 3, 12] {
        let (skeleton, mut pose) = (limbs(&[Vec3::x()], bones), Pose::default());
        for step in 0..1500 {
            let angle = f64::from(step) * TAU / 500.0;
            let next = pull(
                &skeleton,
                &pose,
                bones,
                Vec3::new(angle.cos(), angle.sin(), 0.2 * (2.0 * angle).sin()) * (1.0 + 0.55 * (1.3 * angle).sin()),
            );
            let jump = next
                .joints(&skeleton)
                .iter()
                .zip(pose.joints(&skeleton))
                .map(|(a, b)| (a - b).norm())
                .fold(0.0, f64::max);
            assert!(jump < 0.09, "{bones} bones jumped {jump} at step {step}");
            pose = next;
        }
    }
}

#[test]
fn a_target_on_the_base_or_straight_behind_gives_a_valid_pose() {
    let skeleton = limbs(&[Vec3::x()], 5);
    for target in [Vec3::zeros(), -Vec3::x(), -2.0 * Vec3::x()] {
        assert!((pull(&skeleton, &Pose::default(), 5, target).joints(&skeleton)[5] - target).norm() < 0.3, "{target}");
    }
}

#[test]
fn other_limbs_stay_still() {
    let skeleton = limbs(&[Vec3::x(), Vec3::y()], 3);
    let joints = pull(&skeleton, &Pose::default(), 3, Vec3::new(0.4, -0.5, 0.0)).joints(&skeleton);
    assert!((4..7).all(|joint| joints[joint] == skeleton.joints()[joint].position));
}

#[test]
fn a_pinned_foot_stays_while_the_body_is_carried() {
    let skeleton = limbs(&[-Vec3::y(), Vec3::y()], 3);
    let pinned = Pose { pins: [skeleton.joint_id(3)].into(), ..Pose::default() };
    for target in [Vec3::new(0.2, -0.3, 0.0), Vec3::new(0.5, 0.6, 0.1)] {
        let joints = pull(&skeleton, &pinned, 0, target).joints(&skeleton);
        assert!((joints[0] - target).norm() < 1e-9 && (joints[6] - target - Vec3::y()).norm() < 1e-9);
        assert!((joints[3] + Vec3::y()).norm() < 1e-3);
    }
}

#[test]
fn a_drag_stops_at_a_pin() {
    let skeleton = limbs(&[Vec3::x()], 4);
    let pinned = Pose { pins: [skeleton.joint_id(2)].into(), ..Pose::default() };
    let joints = pull(&skeleton, &pinned, 4, Vec3::new(0.6, 0.4, 0.0)).joints(&skeleton);
    assert!((0..3).all(|joint| (joints[joint] - skeleton.joints()[joint].position).norm() < 1e-12));
    assert!((joints[4] - Vec3::new(0.6, 0.4, 0.0)).norm() < 1e-4);
}

#[test]
fn turning_a_bone_uses_the_worlds_axes_and_carries_its_children() {
    let skeleton = limbs(&[Vec3::x()], 2);
    let quarter = |axis: Vec3| Rotation::from_scaled_axis(axis * TAU / 4.0);
    let raised = turn(&skeleton, &Pose::default(), 0, quarter(Vec3::z()));
    let joints = turn(&skeleton, &raised, 1, quarter(Vec3::x())).joints(&skeleton);
    assert!((joints[2] - Vec3::new(0.0, 0.5, 0.5)).norm() < 1e-12);
}
