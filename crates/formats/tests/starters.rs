//! The starter creatures.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use common::*;
use doodlebone_creature::{Document, Edit, SetMotion, Show};
use doodlebone_formats::STARTERS;
use doodlebone_motion::{BodyPlan, MotionKind, Role};
use doodlebone_rig::Skinning;

#[test]
fn every_starter_is_one_sound_painted_solid_that_does_every_motion() {
    for starter in STARTERS {
        let document = starter.build().unwrap();
        assert!(
            document.parts.len() == 1 && document.parts[0].paint.is_some() && thin_share(&document.parts[0]) < 0.02,
            "{}",
            starter.name
        );
        assert_sound(&document.parts[0]);
        let plan = BodyPlan::read(document.parts[0].body());
        let legs = [("Camel", 4), ("Cat", 4), ("Elephant", 4), ("Fish", 0), ("Octopus", 8), ("Snail", 0)]
            .iter()
            .find(|own| own.0 == starter.name)
            .map_or(2, |own| own.1);
        assert_eq!(
            (plan.with_role(Role::Leg).count(), plan.with_role(Role::Head).count()),
            (legs, 1),
            "{}",
            starter.name
        );
        for &kind in MotionKind::EVERY {
            let moving = apply(&document, SetMotion::new(kind));
            let show = Show::new(&moving, &moving.clips[0]);
            let lowest = |step: u32| {
                moving.posed(show.poses_at(f64::from(step) / 16.0)).parts[0]
                    .posed_surface(Skinning::Linear)
                    .bounds()
                    .min
                    .y
            };
            let sinking = (plan.ground - (0..16).map(lowest).fold(f64::INFINITY, f64::min)) / plan.height;
            assert!(sinking < 0.01, "{} sinks by {sinking} in {kind:?}", starter.name);
        }
    }
}

#[test]
fn a_recipe_makes_the_same_surface_every_time() {
    let surfaces = [(); 3].map(|()| STARTERS[0].build().unwrap().parts.remove(0).surface);
    assert!(surfaces[0] == surfaces[1] && surfaces[1] == surfaces[2]);
}

#[test]
fn local_reskinning_stays_close_to_global_at_each_of_the_camels_merges() {
    let (mut document, mut merges) = (Document::default(), 0);
    for edit in STARTERS[0].recipe().unwrap().steps {
        let is_merge = matches!(edit, Edit::Merge(_));
        document = apply(&document, edit);
        assert!(
            !is_merge || difference_from_global(&document.parts[0]) <= 0.06,
            "merge {merges}: {}",
            difference_from_global(&document.parts[0])
        );
        merges += usize::from(is_merge);
    }
    assert_eq!(merges, 6);
}

#[test]
fn the_snails_spline_keeps_its_shell_rigid_while_its_body_bends() {
    let steps = STARTERS.iter().find(|starter| starter.name == "Snail").unwrap().recipe().unwrap().steps;
    let spline = steps.iter().position(|edit| matches!(edit, Edit::WeightSpline(_))).unwrap();
    // The most that the distance between two places changes, on the shell and on the body.
    let strains = |steps: &[Edit]| {
        let moving = apply(&built(steps.iter().cloned()), SetMotion::new(MotionKind::Walk));
        let (rest, show) = (&moving.parts[0].surface.positions, Show::new(&moving, &moving.clips[0]));
        let poses =
            [0.1, 0.35, 0.6].map(|phase| moving.posed(show.poses_at(phase)).parts[0].posed_surface(Skinning::Linear));
        [true, false].map(|is_shell| {
            let own: Vec<usize> = (0..rest.len())
                .filter(|&vertex| (rest[vertex].y > 0.34 && rest[vertex].x < 0.3) == is_shell)
                .step_by(23)
                .collect();
            let pairs = poses.iter().flat_map(|posed| {
                own.iter().flat_map(|&a| own.iter().map(move |&b| (a, b))).map(move |pair| (posed, pair))
            });
            let change = |(posed, (a, b)): (&doodlebone_geometry::Surface, (usize, usize))| {
                (posed.positions[a] - posed.positions[b]).norm() - (rest[a] - rest[b]).norm()
            };
            pairs.map(change).map(f64::abs).fold(0.0, f64::max)
        })
    };
    let ([soft, _], [shell, body]) = (strains(&steps[..spline]), strains(&steps));
    assert!(soft > 0.01 && shell < 0.001 && body > 0.03, "{soft} {shell} {body}");
}
