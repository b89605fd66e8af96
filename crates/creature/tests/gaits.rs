//! How each kind of body gets about, and how it is steered.

mod common;

use common::meshes::imported;
use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Bounds, Vec3};
use doodlebone_motion::{MotionKind, Role};
use doodlebone_rig::{Pose, Skinning};

const FRAMES: usize = 60;

struct Take {
    part: Part,
    poses: Vec<Pose>,
    travel: Vec3,
}

impl Take {
    fn new(document: &Document, kind: MotionKind) -> Self {
        let document = apply(document, SetMotion::new(kind));
        let show = Show::new(&document, &document.clips[0]);
        let poses = (0..=FRAMES).map(|frame| show.poses_at(frame as f64 / FRAMES as f64).remove(0)).collect();
        Self { part: document.parts[0].clone(), poses, travel: show.travel() }
    }

    #[track_caller]
    fn bone(&self, name: &str) -> usize {
        self.part
            .bone_names()
            .iter()
            .position(|own| own == name)
            .unwrap_or_else(|| panic!("no {name} in {:?}", self.part.bone_names()))
    }

    fn track(&self, name: &str) -> Vec<Vec3> {
        let joint = self.part.skeleton.bones()[self.bone(name)].head;
        self.poses.iter().map(|pose| pose.joints(&self.part.skeleton)[joint]).collect()
    }

    /// As rotation vectors, in the world.
    fn turns(&self, name: &str) -> Vec<Vec3> {
        self.poses
            .iter()
            .map(|pose| pose.transforms(&self.part.skeleton)[self.bone(name)].rotation.scaled_axis())
            .collect()
    }

    fn skin(&self, frame: usize) -> Vec<Vec3> {
        doodlebone_rig::skin(
            &self.part.surface,
            &self.part.skeleton,
            &self.part.weights,
            &self.poses[frame],
            Skinning::Linear,
        )
        .positions
    }

    /// When a foot is furthest forward, as a share of the loop.
    fn lands(&self, foot: &str) -> f64 {
        let track = self.track(foot);
        (0..FRAMES).max_by(|&a, &b| track[a].dot(&self.travel).total_cmp(&track[b].dot(&self.travel))).unwrap() as f64
            / FRAMES as f64
    }
}

fn range(points: &[Vec3]) -> Vec3 {
    Bounds::of(points.iter().copied()).unwrap().extent()
}

fn drawn(strokes: Vec<Vec<doodlebone_geometry::Vec2>>) -> Document {
    built([Doodle::new(Some(strokes)).into()])
}

fn person(arms: f64) -> Document {
    imported(&[bodies::person(arms, 0.11).skin()])
}

#[test]
fn what_touches_the_ground_moves_with_it_and_no_leg_stretches() {
    let meshes = [bodies::person(45.0, 0.11), bodies::dog(), bodies::hen(), bodies::dinosaur(), bodies::ant()]
        .map(|own| imported(&[own.skin()]));
    let doodles = [doodles::dog(), doodles::bird(), doodles::person(), doodles::spider()].map(drawn);
    for (body, document) in meshes.iter().chain(&doodles).enumerate() {
        for kind in [MotionKind::Walk, MotionKind::Trot, MotionKind::Run] {
            let (take, plan, size) =
                (Take::new(document, kind), document.parts[0].plan(), document.parts[0].surface.bounds().size());
            let (skins, ground): (Vec<_>, _) =
                ((0..=FRAMES).map(|frame| take.skin(frame)).collect(), -take.travel / FRAMES as f64);
            let pairs = skins.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]));
            let slips: Vec<f64> = pairs
                .filter(|(a, b)| a.y.max(b.y) < plan.ground + 0.003 * size)
                .map(|(a, b)| (b - a - ground).xz().norm())
                .collect();
            let slide = slips.iter().sum::<f64>() / slips.len() as f64 / ground.norm();
            assert!(
                slide < 0.25 && take.travel.norm() > 0.16 * size,
                "{body} {kind:?}: slide {slide}, stride {}",
                take.travel.norm() / size
            );
            assert!(
                take.poses.iter().flat_map(|pose| pose.bones.values()).all(|bone| bone.stretch <= 1.0),
                "{body} {kind:?}"
            );
        }
    }
}

#[test]
fn a_person_walks_with_weight_from_any_rest_pose() {
    for arms in [30.0, 60.0, 90.0] {
        let take = Take::new(&person(arms), MotionKind::Walk);
        let [shoulder, elbow, wrist, hip, ankle] =
            ["LeftUpperArm", "LeftLowerArm", "LeftHand", "LeftUpperLeg", "LeftFoot"].map(|name| take.track(name));
        for frame in 0..FRAMES {
            let (upper, lower) = (elbow[frame] - shoulder[frame], wrist[frame] - elbow[frame]);
            assert!(upper.x.abs() < 0.45 * upper.norm() && upper.y < 0.0, "{arms}: the arm is held out");
            assert!(upper.cross(&lower).x < -0.1 * upper.norm() * lower.norm(), "{arms}: the elbow is straight");
        }
        // The left hand is back, and the left hip forward, as the left foot lands on its heel.
        let [hips, chest, head, foot] = ["Hips", "Chest", "Head", "LeftFoot"].map(|name| take.turns(name));
        assert!(wrist[0].z < wrist[FRAMES / 2].z - 0.25 && hips[0].y < -0.03 && chest[0].y > 0.03);
        assert!(foot[0].x < -0.2 && foot[FRAMES / 4].norm() < 1e-6 && foot[FRAMES * 6 / 10].x > 0.5);
        assert!(range(&head).y < 0.4 * range(&chest).y, "the head turns with the chest");
        assert!(hip[FRAMES * 3 / 10].x > hip[FRAMES * 8 / 10].x + 0.02, "the weight does not shift");
        assert!(take.travel.z > 1.3 * (hip[0] - ankle[0]).norm());
    }
}

#[test]
fn four_legs_walk_trot_and_gallop_and_six_step_in_a_wave() {
    let apart = |a: f64, b: f64| (b - a + 0.5).rem_euclid(1.0) - 0.5;
    let dog = imported(&[bodies::dog().skin()]);
    let lags = |kind: MotionKind| {
        let take = Take::new(&dog, kind);
        ["LeftFrontToes", "RightBackToes", "RightFrontToes"]
            .map(|foot| apart(take.lands("LeftBackToes"), take.lands(foot)).abs())
    };
    let [walk, trot, gallop] = [MotionKind::Walk, MotionKind::Trot, MotionKind::Run].map(lags);
    assert!((0.15..0.35).contains(&walk[0]) && walk[1] > 0.45 && trot[2] < 0.05 && trot[0] > 0.45, "{walk:?} {trot:?}");
    assert!((0.05..0.2).contains(&gallop[1]) && gallop[0] > 0.35, "{gallop:?}");

    let ant = Take::new(&imported(&[bodies::ant().skin()]), MotionKind::Walk);
    let [back, middle, front] = ["Back", "Middle", "Front"].map(|row| ant.lands(&format!("Left{row}Foot")));
    assert!(
        [apart(back, middle), apart(middle, front)].iter().all(|lag| (0.2..0.45).contains(lag)),
        "{back} {middle} {front}"
    );
}

fn beast(legs: [f64; 2]) -> Document {
    let leg = |(x, length): (f64, f64)| {
        Edit::from(Sketch {
            name: None,
            on: Some("body".into()),
            both_sides: Some(Twin::Side),
            ..limb("", [x, -0.1], [x, -length])
        })
    };
    let document =
        built([named("body", sausage(2.0, 0.25)).into()].into_iter().chain([-0.5, 0.5].into_iter().zip(legs).map(leg)));
    apply(&document, SetFacing { part: "body".into(), towards: Vec3::x() })
}

#[test]
fn a_body_tilts_to_meet_unequal_legs_and_short_legs_step_faster() {
    let take = Take::new(&beast([0.75, 1.0]), MotionKind::Walk);
    let (plan, rest) = (take.part.plan(), &take.part.surface.positions);
    assert_eq!(plan.with_role(Role::Leg).count(), 4);
    for end in [-1.0, 1.0] {
        let lowest = |frame: usize| {
            take.skin(frame)
                .iter()
                .zip(rest)
                .filter(|own| own.1.x * end > 0.0)
                .map(|own| own.0.y)
                .fold(f64::MAX, f64::min)
        };
        assert!(
            (0..FRAMES).step_by(5).all(|frame| (lowest(frame) - plan.ground).abs() < 0.015),
            "the {end} end is off the ground"
        );
    }
    assert!(take.poses.iter().all(|pose| pose.root.rotation.scaled_axis().z > 0.1));

    let steps = |length: f64| {
        let take = Take::new(&beast([length; 2]), MotionKind::Walk);
        let tip = take.part.plan().with_role(Role::Leg).next().unwrap().tip();
        let xs: Vec<f64> =
            take.poses.iter().cycle().take(FRAMES + 3).map(|pose| pose.joints(&take.part.skeleton)[tip].x).collect();
        xs.windows(3).filter(|own| own[1] > own[0] && own[1] >= own[2]).count()
    };
    assert!(steps(1.0) == 1 && steps(0.38) > 1, "{} {}", steps(1.0), steps(0.38));
}

#[test]
fn a_crab_goes_sideways_and_a_fish_swims_when_it_is_told_to_walk() {
    let mut strokes = vec![ellipse([0.0, 0.0], [0.5, 0.25])];
    for side in [-1.0, 1.0] {
        strokes.extend([0.05, -0.08, -0.18].map(|y: f64| {
            path(&[
                [side * (0.49 + 0.7 * y.min(0.0)), y],
                [side * (0.85 + y), 2.0 * y - 0.05],
                [side * (1.0 + 1.8 * y), y - 0.45],
            ])
        }));
    }
    let crab = apply(&drawn(strokes), SetKind::new(None, "bug".parse().ok()));
    let (travel, plan) = (Take::new(&crab, MotionKind::Walk).travel, crab.parts[0].plan());
    assert!(plan.facing.z > 0.9 && travel.x.abs() > 0.3 && travel.z.abs() < 1e-9, "{} {travel}", plan.facing);

    let fish = imported(&[bodies::fish().skin()]);
    assert!(
        Take::new(&fish, MotionKind::Walk)
            .poses
            .iter()
            .zip(Take::new(&fish, MotionKind::Swim).poses)
            .all(|(a, b)| a.root == b.root)
    );
    let (suits, dogs) = (fish.suitable_motions(), imported(&[bodies::dog().skin()]).suitable_motions());
    assert!(
        suits.contains(&MotionKind::Die)
            && ![MotionKind::Walk, MotionKind::Fly, MotionKind::Sit].iter().any(|kind| suits.contains(kind))
    );
    assert!(dogs.contains(&MotionKind::Trot) && !dogs.contains(&MotionKind::Fly));
}

#[test]
fn a_jump_crouches_before_and_after_and_the_dead_and_the_seated_are_down() {
    let body = person(45.0);
    let heights =
        |kind: MotionKind, name: &str| Take::new(&body, kind).track(name).iter().map(|own| own.y).collect::<Vec<f64>>();
    let (hips, stands) = (heights(MotionKind::Jump, "Hips"), heights(MotionKind::Idle, "Head")[0]);
    assert!(hips[12] < hips[0] - 0.15 && hips[30] > hips[0] + 0.5 && hips[48] < hips[0] - 0.15);
    assert!(
        heights(MotionKind::Die, "Head")[FRAMES] < 0.15 * stands && heights(MotionKind::Sit, "Hips")[0] < 0.15 * stands
    );
    let hand = Take::new(&body, MotionKind::Attack).track("RightHand");
    assert!(range(&hand).z > 0.7 && (hand[0] - hand[FRAMES]).norm() < 1e-6);
    assert!(heights(MotionKind::Fall, "LeftFoot").iter().all(|&height| height > 0.3));
}

#[test]
fn a_steered_creature_keeps_its_feet_on_the_hills_and_another_follows() {
    let dog = imported(&[bodies::dog().skin()]);
    let document = apply(&dog, Duplicate { part: dog.parts[0].id.into(), name: None, shift: Vec3::x() * 2.0 });
    let (mut playground, part) = (Playground::new(&document).unwrap(), &document.parts[0]);
    let (ground, plan, mut last) = (playground.ground(), part.plan(), None::<Vec<Vec3>>);
    let (goal, mut gears) = (Vec3::new(-6.0, 0.0, -3.0) * ground.scale, Vec::new());
    for frame in 0..900 {
        let posed = document.posed(playground.step(Steering::To(goal), 1.0 / 60.0));
        let (joints, gear) = (posed.parts[0].pose.joints(&part.skeleton), playground.walkers().next().unwrap().gear());
        let jerk = last
            .replace(joints.clone())
            .into_iter()
            .flatten()
            .zip(&joints)
            .map(|(a, b)| (a - b).norm())
            .fold(0.0, f64::max);
        assert!(jerk < 0.12 * ground.scale, "it jerks by {jerk} at frame {frame}");
        if frame % 10 == 0 {
            let skin = posed.parts[0].posed_surface(Skinning::Linear).positions;
            let gap = skin.iter().map(|point| point.y - ground.height(*point)).fold(f64::MAX, f64::min) / plan.height;
            assert!(gap > -0.04 && (gap < 0.03 || gear > 1.0), "its feet are {gap} off the ground at frame {frame}");
        }
        gears.push(gear);
    }
    let places: Vec<Vec3> = playground.walkers().map(|walker| walker.place()).collect();
    assert!(gears.contains(&2.0) && gears[899] == 0.0 && (places[0] - goal).xz().norm() < 0.2 * ground.scale);
    assert!((0.5..2.0).contains(&((places[1] - places[0]).norm() / ground.scale)));

    playground.jump();
    let lowest = |_| {
        document.posed(playground.step(Steering::Stop, 1.0 / 30.0)).parts[0]
            .posed_surface(Skinning::Linear)
            .bounds()
            .min
            .y
    };
    let heights: Vec<f64> = (0..45).map(lowest).collect();
    assert!(
        heights.iter().any(|&height| height > heights[0] + 0.25 * plan.height)
            && (heights[44] - heights[0]).abs() < 0.02 * plan.height
    );
}

#[test]
fn only_the_skin_round_an_eye_moves_in_a_blink_wherever_the_creature_is_put() {
    let stuck = apply(
        &body(),
        Eyes { part: "body".into(), at: Vec3::new(0.3, 0.1, 0.5), radius: None, mirror: true, gaze: None },
    );
    for document in [drawn(doodles::dog()), stuck] {
        let moved =
            apply(&document, Duplicate { part: document.parts[0].id.into(), name: None, shift: Vec3::repeat(5.0) });
        let part = &moved.parts[1];
        let eye = part.skeleton.eyes()[0];
        let ball: Vec<Vec3> = part
            .surface
            .positions
            .iter()
            .copied()
            .filter(|point| (point - eye.centre).norm() < 1.1 * eye.radius)
            .collect();
        let shut: Vec<Vec3> = ball.iter().map(|&point| point + part.skeleton.blink_shift(point)).collect();
        let moving =
            part.surface.positions.iter().filter(|&&point| part.skeleton.blink_shift(point) != Vec3::zeros()).count();
        assert!(range(&shut).y < 0.5 * range(&ball).y && moving < part.surface.positions.len() / 2);
    }
}
