//! From stroke to rigged part.

mod common;

use common::*;
use doodlebone_creature::{Document, Edit, EditError, Part, Reskin, Sketch};
use doodlebone_geometry::{Error, SurfaceIndex, Vec2, Vec3};
use proptest::prelude::*;

fn part_of(stroke: Vec<Vec2>) -> Part {
    sketched(Sketch::new(stroke))
}

fn bone_count(part: &Part) -> usize {
    part.skeleton.bones().len()
}

#[test]
fn a_circle_gives_a_ball_with_one_bone() {
    let ball = part_of(ellipse([0.0, 0.0], [1.0, 1.0]));
    assert!(ball.surface.positions.iter().all(|position| (position.norm() - 1.0).abs() < 0.04));
    assert!((2000..4000).contains(&ball.surface.positions.len()));
    assert_eq!(bone_count(&ball), 1);
}

#[test]
fn a_sausage_is_as_deep_as_it_is_wide_all_along() {
    let part = part_of(sausage(1.0, 0.15));
    for x in [-0.5, -0.25, 0.0, 0.25, 0.5] {
        for direction in [Vec3::y(), Vec3::z(), Vec3::new(0.0, 0.6, 0.8)] {
            assert!((reach(&part, [x, 0.0, 0.0], direction) / 0.15 - 1.0).abs() < 0.07, "at {x} along {direction}");
        }
    }
}

#[test]
fn there_is_no_crease_along_the_rim() {
    let part = part_of(sausage(1.0, 0.2));
    let normals = part.surface.normals();
    for (triangle, [a, b, c]) in part.surface.triangles.iter().zip(part.surface.faces()) {
        assert!(triangle.iter().all(|&vertex| normals[vertex as usize].angle(&(b - a).cross(&(c - a))) < 0.25));
    }
}

#[test]
fn a_dot_is_a_ball_and_a_line_is_a_tube_with_bones_along_it() {
    let dot = part_of(path(&[[2.0, 3.0]])).surface.bounds();
    assert!((dot.centre() - Vec3::new(2.0, 3.0, 0.0)).norm() < 1e-3 && dot.extent().min() > 0.95 * dot.extent().max());
    let tube = sketched(Sketch { radius: Some(0.05), ..Sketch::new(path(&[[0.0, 0.0], [0.0, 1.0]])) });
    assert!((tube.surface.bounds().extent() - Vec3::new(0.1, 1.1, 0.1)).abs().max() < 0.012);
    assert!(bone_count(&tube) >= 3 && tube.skeleton.joints().iter().all(|joint| joint.position.x.abs() < 0.01));
}

#[test]
fn a_gap_closes_but_an_arc_stays_a_tube() {
    let arc = |turns| part_of(curve(turns, |angle| [angle.cos(), angle.sin()]));
    assert!(covers(&arc(0.85), [0.0, 0.3, 0.0]));
    assert!(!covers(&arc(0.5), [0.0, 0.3, 0.0]));
}

#[test]
fn an_overshoot_is_trimmed() {
    let part = part_of(path(&[[-0.12, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, -0.12]]));
    assert!(part.surface.bounds().min.xy().min() > -0.04);
}

#[test]
fn a_figure_of_eight_is_one_body_with_a_neck() {
    let fish = part_of(curve(1.0, |angle| [angle.cos(), 0.4 * (2.0 * angle).sin()]));
    assert!(covers(&fish, [0.7, 0.3, 0.0]) && covers(&fish, [-0.7, 0.3, 0.0]) && covers(&fish, [0.0; 3]));
    assert!(reach(&fish, [0.0; 3], Vec3::y()) < 0.1);
}

#[test]
fn a_thin_spike_is_thickened_rather_than_lost() {
    let part = part_of(path(&[
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 0.5],
        [0.501, 0.5],
        [0.5, 1.0],
        [0.499, 0.5],
        [0.0, 0.5],
        [0.0, 0.0],
    ]));
    assert!(covers(&part, [0.5, 0.98, 0.0]) && reach(&part, [0.5, 0.8, 0.0], Vec3::z()) > 0.012);
}

#[test]
fn a_bulge_on_a_straight_axis_gets_joints_and_the_root() {
    let half_width = |x: f64| 0.05 + 0.13 * (-((x - 0.3) / 0.16).powi(2)).exp();
    let bulged = curve(1.0, |angle| [angle.cos(), half_width(angle.cos()).copysign(angle.sin())]);
    let fewest = |stroke| sketched(Sketch { bones: 0.25, ..Sketch::new(stroke) });
    let part = fewest(bulged);
    assert!(bone_count(&part) >= bone_count(&fewest(sausage(1.9, 0.05))) + 2);
    assert!((part.skeleton.joints()[0].position.x - 0.3).abs() < 0.08);
}

#[test]
fn limbs_meet_at_one_junction_and_move_only_themselves() {
    let part = part_of(starfish(5));
    assert_eq!(part.skeleton.bones_from(0).count(), 5);
    assert!(part.skeleton.joints()[0].position.norm() < 0.05);
    for (position, influences) in
        part.surface.positions.iter().zip(part.weights.vertices()).filter(|(position, _)| position.norm() > 0.6)
    {
        let on_own_limb =
            |bone| part.skeleton.segment(part.skeleton.bone_index(bone).unwrap())[1].angle(position) < 0.4;
        assert!(
            influences.iter().filter(|influence| on_own_limb(influence.0)).map(|influence| influence.1).sum::<f64>()
                > 0.99
        );
    }
}

#[test]
fn no_weight_leaks_to_a_thin_limb_that_is_merely_close() {
    // The thin arm's bones are nearer to the fat arm's side than the fat arm's own are.
    let mut part = part_of(path(&[
        [0.0, 0.0],
        [0.52, 0.0],
        [0.52, 1.5],
        [0.45, 1.5],
        [0.45, 0.3],
        [0.4, 0.3],
        [0.4, 1.5],
        [0.0, 1.5],
        [0.0, 0.0],
    ]));
    for _ in 0..2 {
        for (_, influences) in part
            .surface
            .positions
            .iter()
            .zip(part.weights.vertices())
            .filter(|(position, _)| position.x < 0.42 && position.y > 0.9)
        {
            let in_thin_arm = |bone| part.skeleton.segment(part.skeleton.bone_index(bone).unwrap())[0].x > 0.43;
            assert!(
                influences
                    .iter()
                    .filter(|influence| in_thin_arm(influence.0))
                    .map(|influence| influence.1)
                    .sum::<f64>()
                    < 0.02
            );
        }
        part = apply(&Document { parts: vec![part.clone()], ..Document::default() }, Reskin { part: None })
            .parts
            .remove(0);
    }
}

#[test]
fn the_settings_change_what_they_name() {
    let usual = Sketch::new(sausage(1.0, 0.08));
    let count = |detail| sketched(Sketch { detail, ..usual.clone() }).surface.positions.len() as f64;
    assert!((3.0..5.0).contains(&(count(2.0) / count(0.5))));
    let bones = [0.25, 1.0, 4.0].map(|bones| bone_count(&sketched(Sketch { bones, ..usual.clone() })));
    assert!(bones[0] < bones[1] && bones[1] < bones[2], "{bones:?}");
    let flat = sketched(Sketch { thickness: 0.25, ..usual.clone() }).surface.bounds().extent();
    assert!((flat.z / flat.y - 0.25).abs() < 0.03);
    let turned = sketched(Sketch { normal: Vec3::x(), origin: Vec3::new(3.0, 0.0, 0.0), ..usual }).surface.bounds();
    assert!(turned.extent().z > 1.0 && (turned.centre().x - 3.0).abs() < 1e-6);
}

#[test]
fn bad_strokes_are_refused_by_cause() {
    let error = |sketch: Sketch| Edit::from(sketch).apply(&Document::default()).unwrap_err();
    assert_eq!(error(Sketch::new(Vec::new())), Error::EmptyStroke.into());
    assert_eq!(error(Sketch::new(path(&[[0.0, f64::NAN]]))), Error::NotFinite.into());
    assert_eq!(error(Sketch::new(path(&[[0.0, 0.0], [1e300, 0.0]]))), Error::NotFinite.into());
    assert!(matches!(error(Sketch::new(vec![Vec2::zeros(); 100_001])), EditError::TooManyPoints { .. }));
    assert!(matches!(
        error(Sketch { detail: 0.0, ..Sketch::new(sausage(1.0, 0.1)) }),
        EditError::OutOfRange { field: "detail", .. }
    ));
}

#[test]
fn the_longest_wildest_scribble_gives_a_part() {
    let mut chance = fastrand::Rng::with_seed(3);
    let part = part_of((0..100_000).map(|_| Vec2::new(chance.f64(), chance.f64())).collect());
    assert!(covers(&part, [0.5, 0.5, 0.0]));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_stroke_gives_a_well_shaped_solid_around_its_joints(seed: u64) {
        let part = part_of(random_stroke(seed));
        let index = SurfaceIndex::new(&part.surface);
        prop_assert!(thin_share(&part) < 0.02);
        prop_assert!(part.skeleton.joints().iter().all(|joint| index.contains(joint.position)));
    }

    #[test]
    fn any_few_points_give_a_solid_at_any_settings(
        points in prop::collection::vec([-4..4, -4..4], 1..9),
        radius in prop::option::of(0.001..3.0),
        detail in 0.1..2.0,
        thickness in Sketch::THICKNESS,
        bones in Sketch::BONES,
    ) {
        let stroke = points.iter().map(|point| point.map(f64::from).into()).collect();
        assert_sound(&sketched(Sketch { radius, detail, thickness, bones, ..Sketch::new(stroke) }));
    }

    #[test]
    fn an_outline_gives_the_same_part_at_any_scale(seed: u64, scale in prop::sample::select(vec![0.03, 7.0, 1e4])) {
        let stroke = random_stroke(seed);
        let (usual, scaled) = (part_of(stroke.clone()), part_of(stroke.iter().map(|point| point * scale).collect()));
        prop_assert_eq!(&usual.surface.triangles, &scaled.surface.triangles);
        prop_assert_eq!(bone_count(&usual), bone_count(&scaled));
        prop_assert!((scaled.surface.volume() / scale.powi(3) / usual.surface.volume() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn an_end_that_passes_the_start_steeply_is_a_corner_and_is_not_trimmed() {
    let stroke = [[0.08, 0.56], [0.3, 0.75], [0.7, 0.7], [1.0, 0.3], [0.5, 0.0], [0.1, 0.35], [0.0, 0.63]];
    let document = apply(&Document::default(), Sketch::new(path(&stroke)));
    let tip = doodlebone_geometry::Vec3::new(0.0, 0.63, 0.0);
    assert!(document.parts[0].surface.positions.iter().any(|position| (position - tip).norm() < 0.04));
}
