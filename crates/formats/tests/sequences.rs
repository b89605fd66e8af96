//! Random sequences of edits, with every invariant checked after each.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Error, Vec2, Vec3};
use doodlebone_motion::MotionKind;
use doodlebone_paint::Colour;
use fastrand::Rng;
use proptest::prelude::*;

/// An edit aimed at a joint of some part, as it is posed.
fn random_edit(document: &Document, chance: &mut Rng) -> Edit {
    let Some(part) = chance.choice(&document.parts) else {
        return Sketch { detail: 0.4, ..Sketch::new(random_stroke(chance.u64(..))) }.into();
    };
    let (id, at) = (PartRef::from(part.id), chance.choice(part.pose.joints(&part.skeleton)).unwrap());
    let way = Vec3::from_fn(|_, _| chance.f64() - 0.5);
    let stroke: Vec<Vec2> = random_stroke(chance.u64(..)).iter().map(|point| point * 0.5 + at.xy()).collect();
    let sketch = Sketch { detail: 0.3, origin: Vec3::z() * at.z, ..Sketch::new(stroke.clone()) };
    let mode = chance.choice([MergeMode::Auto, MergeMode::Snap, MergeMode::Split, MergeMode::Connect]).unwrap();
    let (joint, bone, mirror) = (Pick::Near(at), Pick::Near(at + way * 0.1), chance.bool());
    match chance.u8(..22) {
        0 | 1 => sketch.into(),
        2 => Sketch {
            on: Some(id),
            both_sides: chance.choice([None, Some(Twin::Side), Some(Twin::Front)]).unwrap(),
            ..sketch
        }
        .into(),
        3..=5 => Merge::new(document.parts[document.parts.len() - 1].id, id, mode).into(),
        6 | 7 => Cut {
            part: Some(id),
            ..Cut::new(
                vec![at.xy() - way.xy() * 9.0, at.xy(), at.xy() + way.xz() * 9.0],
                if chance.bool() { CutStyle::Sharp } else { CutStyle::Smooth },
            )
        }
        .into(),
        8 | 9 => Drag { part: id, handle: Pick::Near(at).into(), to: at + way * 0.5 }.into(),
        10 => SplitBone { part: id, bone, at: None, mirror }.into(),
        11 => DeleteBone { part: id, bone, mirror }.into(),
        12 => Brush { mirror: true, ..Brush::new(stroke, 0.02, Colour::INK) }.into(),
        13 => SetKey { clip: "keyed".into(), time: 2.0 * chance.f64(), easing: None }.into(),
        14 => {
            SetMotion { clip: Some("moving".into()), ..SetMotion::new(chance.choice(MotionKind::ALL).unwrap()) }.into()
        }
        15 => MoveJoint { part: id, joint, to: at + way * 0.1, snap: chance.bool(), mirror, reskin: true }.into(),
        16 => AddBone { part: id, from: joint, to: at + way * 0.3, name: None, snap: chance.bool(), mirror }.into(),
        17 => DeleteJoint { part: id, joint, mirror }.into(),
        18 => SetRoot { part: id, joint }.into(),
        19 => SetRange { part: id, joint, to: Some(at + way * 0.2), mirror }.into(),
        20 => SetBone {
            magnitude: Some(0.1 + 9.0 * chance.f64()),
            smoothness: Some(chance.f64()),
            mirror,
            ..SetBone::new(id, bone)
        }
        .into(),
        _ => Mirror { part: id, normal: way, about: None, copy: None }.into(),
    }
}

proptest! {
    #![proptest_config(seeded(std::env::var("SEQUENCES").map_or(10, |cases| cases.parse().unwrap())))]

    #[test]
    fn every_invariant_holds_after_every_step(seed: u64) {
        let (mut chance, folder) = (Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (mut document, mut history, mut past) = (Document::default(), History::default(), Vec::new());
        for _ in 0..24 {
            match chance.u8(..12) {
                0 => {
                    document = history.undo(document.clone()).unwrap_or(document);
                    prop_assert!(past.pop().is_none_or(|before| document == before));
                }
                1 => {
                    let file = folder.path().join("creature.doodlebone");
                    doodlebone_formats::write(&document, &file).unwrap();
                    let reopened = doodlebone_formats::read(&file).unwrap().0;
                    prop_assert!(reopened == std::mem::replace(&mut document, reopened.clone()));
                }
                _ => {
                    let edit = random_edit(&document, &mut chance);
                    match edit.apply(&document) {
                        Ok(edited) => {
                            past.push(document.clone());
                            history.record(std::mem::replace(&mut document, edited.document));
                        }
                        Err(EditError::Shape(Error::NotTouching | Error::CutMisses) | EditError::MergeWithItself | EditError::NotOnBody | EditError::LastBone | EditError::RootJoint | EditError::JointOnJoint) => {}
                        Err(error) => prop_assert!(false, "{edit:.0?}: {error}"),
                    }
                }
            }
            prop_assert!(document.check().is_ok());
            document.parts.iter().for_each(assert_sound);
            for clip in &document.clips {
                prop_assert!(document.posed(Show::new(&document, clip).poses_at(chance.f64())).check().is_ok());
            }
        }
    }
}
