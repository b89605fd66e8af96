//! Clips from other skeletons, on every kind of body.

mod captured;
#[path = "../../creature/tests/common/mod.rs"]
mod common;

use std::f64::consts::FRAC_PI_2;
use std::path::Path;
use std::sync::LazyLock;

use captured::*;
use common::meshes::imported;
use common::*;
use doodlebone_creature::*;
use doodlebone_formats::{load_files, read, read_clips, write};
use doodlebone_geometry::{Rigid, Rotation, Vec3, moved, turn_between};
use doodlebone_motion::{MotionKind, SourceClip, SourceJoint, SourceRig};
use doodlebone_rig::Skinning;
use proptest::prelude::*;

static PERSON: LazyLock<Document> = LazyLock::new(|| imported(&[bodies::person(45.0, 0.11).skin()]));
static DOG: LazyLock<Document> = LazyLock::new(|| imported(&[bodies::dog().skin()]));

fn from_file(path: &Path) -> Result<AddClips, String> {
    let mut edit = Edit::from(AddClips::new(path.into()));
    load_files(&mut edit, Path::new("")).map_err(|error| error.to_string())?;
    let Edit::AddClips(clips) = edit else { unreachable!() };
    Ok(clips)
}

fn from_text(text: impl AsRef<[u8]>) -> Result<AddClips, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("step.bvh"), text).unwrap();
    from_file(&folder.path().join("step.bvh"))
}

fn from_source(source: SourceRig) -> AddClips {
    let mut edit = AddClips::new("source".into());
    edit.source = Some(source.into());
    edit
}

/// Where a bone starts, at each of 31 moments of the last clip.
#[track_caller]
fn track(document: &Document, name: &str) -> Vec<Vec3> {
    let (part, show) = (&document.parts[0], Show::new(document, document.clips.last().unwrap()));
    let bone = part.bone_names().iter().position(|own| own == name).unwrap();
    let at =
        |frame: u32| show.poses_at(f64::from(frame) / 30.0)[0].joints(&part.skeleton)[part.skeleton.bones()[bone].head];
    (0..=30).map(at).collect()
}

fn spread(points: &[Vec3]) -> f64 {
    points.iter().map(|point| (point - points[0]).norm()).fold(0.0, f64::max)
}

#[track_caller]
fn assert_plays_the_capture(document: &Document) {
    let [shoulder, wrist, hip, knee, planted, stepping] =
        ["LeftUpperArm", "LeftHand", "RightUpperLeg", "RightLowerLeg", "RightFoot", "LeftFoot"]
            .map(|name| track(document, name));
    let plan = document.parts[0].plan();
    for frame in 10..=30 {
        let raised = left_arm(frame as f64 / 30.0);
        let miss = (wrist[frame] - shoulder[frame]).angle(&(plan.left() * raised.cos() + Vec3::y() * raised.sin()));
        assert!(miss < 0.12, "the arm is {miss} off at frame {frame}");
    }
    let leg = (knee[0] - hip[0]).norm() + (planted[0] - knee[0]).norm();
    assert!(spread(&planted) < 0.004 * leg, "a planted foot moves by {}", spread(&planted) / leg);
    let travel = (hip[30] - hip[0]).dot(&plan.facing) / leg;
    assert!((travel / (TRAVEL / (2.0 * THIGH)) - 1.0).abs() < 0.12, "it travels {travel}");
    assert!(stepping[15].y - stepping[0].y > 0.12 * leg && (stepping[30].y - stepping[0].y).abs() < 0.01 * leg);
}

proptest! {
    #![proptest_config(seeded(30))]
    #[test]
    fn a_capture_plays_alike_whatever_its_names_units_axes_and_rest_pose(
        naming in 0..NAMINGS.len(), scale in -1.0..3.0_f64, is_z_up: bool, quarters in 0..4, droop in 0.0..1.4,
    ) {
        let yaw = Rotation::from_scaled_axis(Vec3::y() * (FRAC_PI_2 * f64::from(quarters)));
        let axes = Rotation::from_scaled_axis(Vec3::x() * (FRAC_PI_2 * f64::from(is_z_up))) * yaw;
        let capture = Capture { naming, scale: 10.0_f64.powf(scale), axes, droop, ..Capture::default() };
        assert_plays_the_capture(&apply(&PERSON, from_text(capture.bvh()).unwrap()));
    }

    #[test]
    fn a_damaged_bvh_is_refused_or_gives_a_valid_creature(place in 0.0..1.0_f64, length in 1..60_usize, word in "(-1e9|0|nan|\\{|\\}|JOINT x|)") {
        let mut text = Capture { frames: 3, ..Capture::default() }.bvh();
        let start = (place * text.len() as f64) as usize;
        text.replace_range(start..text.len().min(start + length), &word);
        if let Some(edited) = from_text(text).ok().and_then(|edit| Edit::from(edit).apply(&PERSON).ok()) {
            prop_assert_eq!(edited.document.check(), Ok(()));
        }
    }
}

#[test]
fn a_capture_plays_on_a_doodle_keeps_its_name_and_length_and_is_saved() {
    let doodle = built([Doodle::new(Some(doodles::person())).into()]);
    let document = apply(&doodle, from_text(Capture::default().bvh()).unwrap());
    assert_plays_the_capture(&document);
    let clip = &document.clips[0];
    assert!(clip.name == "step" && (clip.seconds - 1.0).abs() < 1e-6 && !clip.loops);
    let folder = tempfile::tempdir().unwrap();
    write(&document, &folder.path().join("kid.doodlebone")).unwrap();
    assert!(read(&folder.path().join("kid.doodlebone")).unwrap().0 == document);

    let again = Edit::from(from_text(Capture::default().bvh()).unwrap()).apply(&document).unwrap();
    assert!(again.document.clips[1].name == "step_2" && again.notes[0].contains("already"));
}

#[test]
fn a_dog_stays_on_its_feet_and_lifts_a_paw_for_a_raised_arm() {
    let edit = from_text(Capture::default().bvh()).unwrap();
    let pairs = edit.matching(&DOG).unwrap().pairs;
    assert!(
        pairs.contains(&("left front leg".into(), Some("left arm".into()))) && pairs.contains(&("tail".into(), None))
    );
    let (document, height) = (apply(&DOG, edit), DOG.parts[0].plan().height);
    let [paw, hind, head] = ["LeftFrontToes", "RightBackToes", "Head"].map(|name| track(&document, name));
    assert!(paw[30].y - paw[0].y > 0.2 * height && spread(&hind) < 0.01 * height, "{paw:?} {}", spread(&hind));
    assert!(head.iter().all(|own| (own.y - head[0].y).abs() < 0.2 * height));
}

#[test]
fn every_body_takes_a_capture_and_stays_above_the_ground() {
    for (strokes, kind, _) in doodles::all() {
        let document = apply(&built([Doodle::new(Some(strokes)).into()]), from_text(Capture::default().bvh()).unwrap());
        let (show, plan) = (Show::new(&document, &document.clips[0]), document.parts[0].plan());
        let bounds = [0.0, 0.5, 1.0]
            .map(|phase| document.posed(show.poses_at(phase)).parts[0].posed_surface(Skinning::Linear).bounds());
        assert!(
            bounds.iter().all(|own| (own.min.y - plan.ground).abs() < 0.1 * plan.height),
            "{kind}: {bounds:?} {}",
            plan.ground
        );
        assert!((bounds[2].centre() - bounds[0].centre()).dot(&plan.facing) > 0.0, "{kind}");
    }
}

#[test]
fn a_match_can_be_corrected() {
    let mut edit = from_text(Capture::default().bvh()).unwrap();
    edit.corrections = [("right arm".into(), Some("left arm".into())), ("left arm".into(), None)].into();
    let document = apply(&PERSON, edit.clone());
    let from_shoulder = |side: &str| {
        let [shoulder, wrist] = ["UpperArm", "Hand"].map(|name| track(&document, &format!("{side}{name}")));
        wrist.iter().zip(shoulder).map(|(a, b)| a - b).collect::<Vec<_>>()
    };
    let right = from_shoulder("Right");
    assert!(spread(&from_shoulder("Left")) < 1e-6 && right[30].y > 0.3 && right[30].x < 0.0, "{}", right[30]);
    edit.corrections.insert("trunk".into(), None);
    assert!(Edit::from(edit).apply(&PERSON).unwrap_err().to_string().contains("no limb named \"trunk\""));
}

#[test]
fn feet_that_hang_from_handles_outside_the_leg_move_the_same() {
    let mut source = SourceRig::clone(&from_text(Capture::default().bvh()).unwrap().source.unwrap());
    for joint in source.joints.iter_mut().filter(|joint| joint.name.ends_with("Foot")) {
        (joint.parent, joint.name) = (None, joint.name.replace("Foot", "IK"));
    }
    assert_plays_the_capture(&apply(&PERSON, from_source(source)));
}

#[test]
fn a_file_that_rests_with_every_bone_along_one_axis_moves_the_same() {
    let mut source = SourceRig::clone(&from_text(Capture::default().bvh()).unwrap().source.unwrap());
    let (old, mut into_new) = (source.joints.clone(), Vec::<Rigid>::new());
    for (index, joint) in old.iter().enumerate() {
        let along = old.iter().find(|child| child.parent == Some(index)).map_or(joint.tip, |child| child.position)
            - joint.position;
        let place = joint.parent.map_or(joint.position, |parent| moved(&into_new[parent], joint.position));
        let turn = turn_between(along, Vec3::x());
        into_new.push(Rigid::from_parts((place - turn * joint.position).into(), turn));
        (source.joints[index].position, source.joints[index].tip) = (place, moved(&into_new[index], joint.tip));
    }
    for frame in &mut source.clips[0].frames {
        frame.1.iter_mut().zip(&into_new).for_each(|(own, into_new)| *own *= into_new.inverse());
    }
    assert_plays_the_capture(&apply(&PERSON, from_source(source)));
}

#[test]
fn a_creatures_clips_come_through_every_format_onto_its_own_bare_mesh_and_onto_another_body() {
    let (walking, folder) = (apply(&DOG, SetMotion::new(MotionKind::Walk)), tempfile::tempdir().unwrap());
    let (small, paw) = (built([Doodle::new(Some(doodles::dog())).into()]), "LeftBackFoot");
    for name in ["dog.doodlebone", "dog.glb", "dog.fbx", "bare.gltf"] {
        let path = folder.path().join(name);
        write(&walking, &path).unwrap();
        if name.starts_with("bare") {
            let mut json: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
            json.as_object_mut().unwrap().remove("meshes");
            json["nodes"]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|node| node.as_object_mut().unwrap().retain(|key, _| key != "mesh" && key != "skin"));
            std::fs::write(&path, json.to_string()).unwrap();
        }
        assert_eq!(read_clips(&path).unwrap().has_mesh, !name.starts_with("bare"));
        let edit = from_file(&path).unwrap();
        assert_eq!([&DOG, &small].map(|own| edit.matching(own).unwrap().is_made_for_it), [true, false], "{name}");
        let again = apply(&DOG, edit.clone());
        let miss = track(&again, paw).iter().zip(track(&walking, paw)).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
        assert!(miss < 0.01 && again.clips[0].loops, "{name}: {miss}");
        let (other, leg) =
            (apply(&small, edit), small.parts[0].plan().with_role(doodlebone_motion::Role::Leg).next().unwrap().length);
        assert!(spread(&track(&other, paw)) > 0.4 * leg, "{name}");
    }
}

#[test]
fn a_file_with_nothing_to_match_is_refused_in_those_words() {
    let mut door = SourceRig::default();
    door.joints = vec![
        SourceJoint::new("Hinge".into(), None, Vec3::zeros(), Vec3::x()),
        SourceJoint::new("Knob".into(), Some(0), Vec3::x(), Vec3::x()),
    ];
    let still = door.clone();
    door.clips.push(SourceClip::new(
        "Open".into(),
        vec![(0.0, vec![Rigid::identity(); 2]), (1.0, vec![Rigid::rotation(Vec3::y()); 2])],
    ));
    for source in [door, still, SourceRig::default()] {
        assert!(Edit::from(from_source(source)).apply(&PERSON).unwrap_err().to_string().contains("nothing to match"));
    }
}

#[test]
fn a_bvh_reads_the_same_however_it_is_saved() {
    let text = Capture { frames: 4, ..Capture::default() }.bvh();
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace("\n{", " {").replace(' ', " \t"),
        text.replace('.', ","),
        text.replace("Frame Time:", "frame time :").replace("JOINT", "Joint").replace('\n', "\n\n"),
    ];
    let plain = from_text(&text).unwrap().source;
    assert!(
        others.into_iter().map(String::into_bytes).chain([wide]).all(|bytes| from_text(bytes).unwrap().source == plain)
    );
}

#[test]
fn a_damaged_or_oversized_bvh_names_its_fault() {
    let text = Capture { frames: 4, ..Capture::default() }.bvh();
    let deep = format!("HIERARCHY\nROOT a\n{}", "{\nOFFSET 0 1 0\nJOINT a\n".repeat(5000));
    for (text, fault) in [
        (text.replace("Frames: 4", "Frames: 9"), "cut short, at 4 of its 9 frames"),
        (text.replace("Frames: 4", "Frames: 900000000"), "limit of 3 million poses"),
        (text.replace("0.03333333", "0"), "Frame Time is 0"),
        (text.replacen("Yrotation", "Wrotation", 1), "line 5: \"Wrotation\" is no channel"),
        (text.replacen("OFFSET 0.00000", "OFFSET nan", 1), "line 4: a number is too large"),
        (text[..text.len() - 20].into(), "numbers, and the joints have 66 channels"),
        (text[..text.len() / 4].rsplit_once('\n').unwrap().0.into(), "cut short before its MOTION"),
        (deep, "limit of 4,096 joints"),
        ("Dear diary".into(), "line 1: \"Dear\" does not belong"),
    ] {
        let error = from_text(text).unwrap_err();
        assert!(error.contains("step.bvh") && error.contains(fault), "{error}");
    }
    assert!(from_text(text.replace("Frames: 4", "Frames: 3")).unwrap().warnings[0].contains("has 4"));
}

#[test]
fn what_plays_once_is_marked_in_every_export_and_drawn_eyes_shut() {
    let dog = built([Doodle::new(Some(doodles::dog())).into()]);
    let document =
        [MotionKind::Idle, MotionKind::Die].into_iter().fold(dog, |own, kind| apply(&own, SetMotion::new(kind)));
    let encoded = |name: &str| doodlebone_formats::encode(&document, Path::new(name)).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&encoded("dog.gltf")).unwrap();
    assert_eq!([0, 1].map(|clip| json["animations"][clip]["extras"]["loop"].as_bool()), [Some(true), Some(false)]);
    let scene = ufbx::load_memory(&encoded("dog.fbx"), Default::default()).unwrap();
    let marks: Vec<_> =
        scene.anim_stacks.iter().map(|stack| stack.element.props.find_prop("Loop").map(|own| own.value_int)).collect();
    assert_eq!(marks, [Some(1), Some(0)]);

    let folder = tempfile::tempdir().unwrap();
    write(&document, &folder.path().join("dog.glb")).unwrap();
    let back = read(&folder.path().join("dog.glb")).unwrap().0;
    assert_eq!(back.clips.iter().map(|clip| clip.loops).collect::<Vec<_>>(), [true, false]);
    let lids = |clip: &str| back.parts[0].acting.tracks[clip].morphs.iter().map(|key| key.1[0]).collect::<Vec<f32>>();
    assert_eq!(back.parts[0].look.as_ref().unwrap().morphs[0].0, "Blink");
    assert!(lids("idle").contains(&1.0) && lids("idle").last() == Some(&0.0) && lids("die").last() == Some(&1.0));
}
