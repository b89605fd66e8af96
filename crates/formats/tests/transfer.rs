//! Rigging from a library.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use std::sync::Arc;

use common::*;
use doodlebone_creature::*;
use doodlebone_formats::{Lender, read_library, read_tags};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_motion::MotionKind;
use doodlebone_rig::BoneKind;
use doodlebone_transfer::{Cylinder, Source};

fn lender(name: &str) -> &'static Lender {
    Lender::starters().iter().find(|own| own.source.name == name).unwrap()
}

fn starters() -> Vec<Arc<Source>> {
    Lender::starters().iter().map(|own| own.source.clone()).collect()
}

/// The person's bare skin, fatter and at a hundred times the size.
fn stout() -> Surface {
    lender("Person").document.parts[0].surface.mapped(|point| point.component_mul(&Vec3::new(120.0, 100.0, 140.0)))
}

fn transfer() -> Transfer {
    Transfer::new(PartId(0), starters())
}

fn graft(document: &Document) -> &Graft {
    document.parts[0].graft.as_ref().unwrap()
}

/// The mean L1 distance between two rigs' weights on one surface, by their bones' names.
fn difference(a: &Part, b: &Part) -> f64 {
    let named = |part: &Part, bone| part.skeleton.bones()[part.skeleton.bone_index(bone).unwrap()].name.clone();
    let renamed =
        b.weights.renamed(|_, bone| a.skeleton.bones().iter().find(|own| own.name == named(b, bone)).unwrap().id);
    a.weights.vertices().zip(renamed.vertices()).map(|(a, b)| weight_difference(a, b)).sum::<f64>()
        / a.surface.positions.len() as f64
}

#[test]
fn the_starters_lend_both_kinds_and_a_rig_gets_its_own_weights_back() {
    let kinds: Vec<&str> = Lender::starters().iter().map(|own| own.source.tags().set().name.as_str()).collect();
    assert_eq!(kinds, ["quadruped", "biped", "biped", "quadruped", "quadruped"]);
    for name in ["Person", "Cat"] {
        // Weights that heat would not give.
        let once = apply(
            &apply(&lender(name).document, transfer()),
            SetBone { magnitude: Some(20.0), ..SetBone::new(name, Pick::Near(Vec3::y() * 0.6)) },
        );
        let own = Arc::new(once.parts[0].as_source("own".into()).unwrap());
        for heat in [true, false] {
            let again = apply(&once, Transfer { heat: Some(heat), ..Transfer::new(name, vec![own.clone()]) });
            assert!(
                difference(&once.parts[0], &again.parts[0]) < 0.05,
                "{name}: {}",
                difference(&once.parts[0], &again.parts[0])
            );
        }
    }
}

#[test]
fn a_bare_mesh_in_pieces_is_rigged_with_no_tags_and_is_not_changed() {
    let skin = meshes::holed(&stout(), stout().centroid() + Vec3::z() * 30.0, 15.0);
    let start = meshes::imported(&[skin.clone(), Surface::ball(Vec3::y() * (skin.bounds().max.y + 12.0), 10.0)]);
    let rigged = apply(&start, transfer());
    let part = &rigged.parts[0];
    assert!(Arc::ptr_eq(&part.surface, &start.parts[0].surface) && part.check().is_ok());
    assert_eq!(graft(&rigged).used, ["Person"; 5]);
    for tag in &graft(&rigged).tags.places[1..] {
        assert!(part.skeleton.joints().iter().any(|joint| (joint.position - tag).norm() < 1e-3));
    }
    let strongest =
        |vertex: usize| &part.skeleton.bones()[part.skeleton.bone_index(part.weights.of(vertex)[0].0).unwrap()].name;
    assert!(strongest(part.surface.positions.len() - 1).starts_with("Head"));
    for (vertex, position) in part.surface.positions.iter().enumerate().filter(|own| own.1.y < 10.0) {
        assert!(strongest(vertex).starts_with(if position.x > 0.0 { "Left" } else { "Right" }));
    }

    // It is an ordinary rig.
    let knee = graft(&rigged).tags.places[9];
    let edits: [Edit; 3] = [
        MoveJoint {
            part: PartId(0).into(),
            joint: Pick::Near(knee),
            to: knee + Vec3::y(),
            snap: true,
            mirror: true,
            reskin: true,
        }
        .into(),
        FitSplines { part: PartId(0).into(), bone: Pick::Near(knee - Vec3::y() * 5.0), gradients: true }.into(),
        SetMotion::new(MotionKind::Walk).into(),
    ];
    let walking = edits.into_iter().fold(rigged.clone(), |document, edit| apply(&document, edit));
    assert!(Show::new(&walking, &walking.clips[0]).travel().z > 10.0);
}

#[test]
fn pieces_are_chosen_tags_moved_and_correspondences_made_and_deleted() {
    let rigged = apply(&meshes::imported(&[stout()]), transfer());
    let choose =
        |pairs| Transfer { choose: [("left_arm".into(), "Dinosaur".into())].into(), pairs: Some(pairs), ..transfer() };
    assert_eq!(graft(&apply(&rigged, choose(false))).used[1..3], ["Dinosaur", "Person"]);
    assert_eq!(graft(&apply(&apply(&rigged, choose(true)), transfer())).used[1..3], ["Dinosaur"; 2]);

    let [shoulder, elbow] = [2, 3].map(|tag| graft(&rigged).tags.places[tag]);
    let to = elbow.lerp(&shoulder, 0.3);
    let tag =
        Tag { tags: [("left_elbow".into(), to + Vec3::z())].into(), mirror: true, centre: true, ..Tag::new(PartId(0)) };
    let moved = apply(&rigged, Transfer { tag: Some(tag), ..transfer() });
    let [left, right] = [3, 6].map(|tag| graft(&moved).tags.places[tag]);
    assert!((left - to).norm() < 4.0 && left.z.abs() < 0.3 && (left.x + right.x).abs() < 0.5, "{left} {right} {to}");
    for place in [left, right] {
        assert!(moved.parts[0].skeleton.joints().iter().any(|joint| (joint.position - place).norm() < 1e-3));
    }

    let matched = |document: &Document| {
        graft(document)
            .matched
            .iter()
            .map(|&vertex| document.parts[0].surface.positions[vertex as usize])
            .collect::<Vec<_>>()
    };
    assert!(matched(&rigged).iter().any(|own| (own - elbow).norm() < 20.0));
    assert!(
        matched(&apply(&rigged, Transfer { erase: vec![(elbow, 20.0)], ..transfer() }))
            .iter()
            .all(|own| (own - elbow).norm() >= 20.0)
    );
    let none = apply(&rigged, Transfer { automatic: Some(false), ..transfer() });
    let sleeve = matched(&apply(
        &none,
        Transfer { cylinders: vec![Cylinder { from: to, to: elbow, radius: 14.0 }], ..transfer() },
    ));
    assert!(matched(&none).is_empty() && sleeve.len() > 5 && sleeve.iter().all(|own| (own - elbow).norm() < 20.0));
    let linked = apply(&none, Transfer { links: vec![[elbow, shoulder.lerp(&elbow, 0.4)]], ..transfer() });
    let vertex = graft(&linked).matched[0] as usize;
    assert!(weight_difference(linked.parts[0].weights.of(vertex), none.parts[0].weights.of(vertex)) > 0.2);
}

#[test]
fn tags_are_found_under_many_naming_schemes() {
    let rigged = apply(&lender("Person").document, transfer());
    let (part, tags) = (&rigged.parts[0], &graft(&rigged).tags.places);
    let schemes = [
        ["upperarm_#", "lowerarm_#", "hand_#", "thigh_#", "calf_#", "foot_#"],
        [
            "mixamorig:@Arm",
            "mixamorig:@ForeArm",
            "mixamorig:@Hand",
            "mixamorig:@UpLeg",
            "mixamorig:@Leg",
            "mixamorig:@Foot",
        ],
        ["DEF-upper_arm.#", "DEF-forearm.#", "DEF-hand.#", "DEF-thigh.#", "DEF-shin.#", "DEF-foot.#"],
        ["Bip01 # UpperArm", "Bip01 # Forearm", "Bip01 # Hand", "Bip01 # Thigh", "Bip01 # Calf", "Bip01 # Foot"],
    ];
    for scheme in schemes {
        let mut skeleton = doodlebone_rig::Skeleton::clone(&part.skeleton);
        for bone in
            (0..skeleton.bones().len()).filter(|&bone| part.skeleton.bones()[bone].traits.kind == BoneKind::Deform)
        {
            let name = tags[2..].iter().position(|tag| (skeleton.segment(bone)[0] - tag).norm() < 1e-6).map_or(
                format!("b{bone}"),
                |tag| {
                    scheme[tag / 6 * 3 + tag % 3]
                        .replace('#', ["l", "R"][tag / 3 % 2])
                        .replace('@', ["Left", "Right"][tag / 3 % 2])
                },
            );
            skeleton.rename(bone, &name);
        }
        let turned = skeleton.mapped(|point| Vec3::new(point.z, point.y, -point.x), 1.0);
        assert_eq!(doodlebone_transfer::facing_by_names(&turned), Some(Vec3::x()));
        let found = Part { skeleton: skeleton.into(), graft: None, ..part.clone() }.tags().unwrap().places;
        assert!(found[2..].iter().zip(&tags[2..]).all(|(a, b)| (a - b).norm() < 1e-6), "{scheme:?}");
    }
}

#[test]
fn a_library_keeps_its_tags_and_skips_what_it_cannot_use_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    std::fs::write(file("broken.glb"), "not a model").unwrap();
    assert!(read_library(folder.path()).unwrap_err().to_string().contains("no rig that can be used; skipped"));
    doodlebone_formats::write(&body(), &file("sausage.glb")).unwrap();
    doodlebone_formats::write(&lender("Cat").document, &file("cat.fbx")).unwrap();
    let kept = Lender::new("a/b".into(), &lender("Person").document.parts[0]).unwrap().kept_in(folder.path()).unwrap();
    let (sources, skipped) = read_library(folder.path()).unwrap();
    assert_eq!(
        (sources.len(), sources[0].tags(), &*sources[1].tags().set().name),
        (2, kept.source.tags(), "quadruped")
    );
    assert!(
        skipped[0].contains("broken.glb") && skipped[1].contains("sausage.glb: it has neither two arms"),
        "{skipped:?}"
    );

    std::fs::write(file("tags.json"), "\u{feff}{\"left_elbw\": [0, 1, 0]}\r\n").unwrap();
    assert!(read_tags(&file("tags.json")).unwrap_err().to_string().contains("did you mean `left_elbow`"));
    let far = Tag { tags: [("neck".into(), Vec3::y() * 170.0)].into(), ..Tag::new("Person") };
    assert!(Edit::from(far).apply(&lender("Person").document).unwrap_err().to_string().contains("neck is far outside"));
}
