//! The editor in an app with no window.

use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use doodlebone_creature::{Delete, Document, Drag, Pick, SetMotion, Sketch, Transform};
use doodlebone_motion::MotionKind;
use doodlebone_parts::{
    Editor, Notice, Parts, PartsPlugin, Playback, Request, ShownPose, Skeleton, SkinWeights, Surface,
};

struct Bench(App);

impl Bench {
    fn with_a_tube() -> Self {
        let mut bench = Self(App::new());
        bench.0.add_plugins((TaskPoolPlugin::default(), bevy::time::TimePlugin, PartsPlugin));
        let tube = Sketch {
            name: Some("tube".into()),
            detail: 0.2,
            ..Sketch::new(vec![[0.0, 0.0].into(), [1.0, 0.0].into()])
        };
        bench.run([Request::Step(tube.into()), Request::Commit]);
        bench
    }

    /// Sends the requests, and gives the document and the notices once they are all done.
    fn run(&mut self, requests: impl IntoIterator<Item = Request>) -> (Document, Vec<Notice>) {
        let mut notices = Vec::new();
        requests.into_iter().for_each(|request| self.0.world_mut().resource_mut::<Editor>().send(request));
        while self.editor().is_busy() {
            self.0.update();
            notices.extend(self.0.world_mut().resource_mut::<Messages<Notice>>().drain());
        }
        (self.0.world_mut().run_system_once(|parts: Parts| parts.document()).unwrap(), notices)
    }

    fn editor(&self) -> &Editor {
        self.0.world().resource()
    }
}

fn lift(height: f64) -> Request {
    Request::Preview(Transform { shift: [0.0, height, 0.0].into(), ..Transform::new("tube") }.into())
}

#[test]
fn a_gesture_is_one_undo_step_and_can_be_abandoned() {
    let mut bench = Bench::with_a_tube();
    let start = bench.run([]).0;
    bench.run([lift(1.0)]);
    let lifted = bench.run([lift(2.0), lift(3.0), Request::Commit]).0;
    assert!((lifted.parts[0].surface.bounds().centre().y - 3.0).abs() < 0.01);
    assert_ne!(bench.run([lift(5.0)]).0, lifted);
    assert_eq!(bench.run([Request::Abort]).0, lifted);
    assert_eq!(bench.run([Request::Undo]).0, start);
    assert_eq!(bench.run([Request::Redo]).0, lifted);
    assert!(bench.run([Request::Undo, Request::Undo, Request::Undo]).0.parts.is_empty());
}

#[test]
fn a_failed_edit_says_why_and_leaves_no_undo_step() {
    let mut bench = Bench::with_a_tube();
    let start = bench.run([]).0;
    let (after, notices) = bench.run([Request::Step(Delete { part: "hat".into() }.into()), Request::Commit]);
    assert!(after == start && matches!(&notices[..], [Notice::Failed(why)] if why.contains("hat")));
    assert!(bench.run([Request::Undo]).0.parts.is_empty());
}

#[test]
fn posing_leaves_the_surface_component_untouched() {
    let mut bench = Bench::with_a_tube();
    let stamp =
        |bench: &mut Bench| bench.0.world_mut().query::<Ref<Surface>>().single(bench.0.world()).unwrap().last_changed();
    let before = stamp(&mut bench);
    let drag =
        Drag { part: "tube".into(), handle: Pick::Near([1.0, 0.0, 0.0].into()).into(), to: [0.8, 0.3, 0.0].into() };
    assert!(!bench.run([Request::Step(drag.into()), Request::Commit]).0.parts[0].pose.is_rest());
    assert_eq!(stamp(&mut bench), before);
}

#[test]
fn undoing_new_brings_back_the_creature_and_its_file() {
    let (mut bench, folder) = (Bench::with_a_tube(), tempfile::tempdir().unwrap());
    let file = folder.path().join("tube.doodlebone");
    let saved = bench.run([Request::Save(file.clone())]).0;
    assert!(bench.run([Request::New(Document::default())]).0.parts.is_empty() && bench.editor().file().is_none());
    let restored = bench.run([Request::Undo]).0;
    assert!(bench.editor().is_saved(&restored) && bench.editor().file() == Some(&file));
    assert_eq!(bench.run([Request::New(Document::default()), Request::Open(file)]).0, saved);
}

/// A mesh is uploaded again only when its surface, skeleton or weights change.
#[test]
fn playback_changes_the_shown_pose_and_not_the_mesh() {
    let mut bench = Bench::with_a_tube();
    bench.run([Request::Step(SetMotion::new(MotionKind::Dance).into()), Request::Commit]);
    let mut at = |seconds: f64| {
        let mut playback = bench.0.world_mut().resource_mut::<Playback>();
        (playback.clip, playback.seconds) = (Some("dance".into()), seconds);
        bench.0.update();
        while bench.0.world().resource::<Playback>().is_planning() {
            bench.0.update();
        }
        let mut query = bench.0.world_mut().query::<(Ref<Surface>, Ref<Skeleton>, Ref<SkinWeights>, &ShownPose)>();
        let (surface, skeleton, weights, pose) = query.single(bench.0.world()).unwrap();
        ([surface.last_changed(), skeleton.last_changed(), weights.last_changed()], pose.0.clone())
    };
    let (first, second) = (at(0.1), at(0.3));
    assert!(first.0 == second.0 && first.1 != second.1);
}

#[test]
fn closing_keeps_the_very_last_edit_and_a_failed_save_loses_nothing() {
    let (mut bench, folder) = (Bench::with_a_tube(), tempfile::tempdir().unwrap());
    let reopen = |bench: &mut Bench| {
        bench.0.insert_resource(Editor::default().with_drafts(folder.path().into(), None));
        bench.run([]).0
    };
    let tube = bench.run([]).0;
    reopen(&mut bench);
    let lifted = bench.run([Request::New(tube), lift(1.0), Request::Commit]).0;
    let (kept, notices) = bench.run([Request::Save(folder.path().join("nowhere/tube.doodlebone"))]);
    assert!(kept == lifted && !bench.editor().is_saved(&kept) && matches!(notices[..], [Notice::Failed(_)]));
    bench.0.world_mut().write_message(AppExit::Success);
    bench.0.update();
    assert_eq!(reopen(&mut bench), lifted);
}
