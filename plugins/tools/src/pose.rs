//! Poses a part by dragging any spot of it. While a clip plays, the drag is recorded into it.

use doodlebone_creature::{Drag, Handle, PartId, Record};
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_parts::Request;
use doodlebone_rig::Grab;
use doodlebone_stage::StageEvent;

use crate::{Effects, Grip, Machine, Mark, Overlay, Scene};

#[derive(Default)]
pub(crate) enum PoseByDrag {
    #[default]
    Idle,
    Dragging(Hold),
    /// With the times and places of the drag so far, from when the pointer first moved.
    Recording(Hold, Vec<(f64, Vec3)>),
}

#[derive(Clone, Copy)]
pub(crate) struct Hold {
    part: PartId,
    grab: Grab,
    /// The spot stays as far from the viewer as this.
    start: Vec3,
    at: Vec2,
}

impl Hold {
    fn handle(&self, scene: &Scene) -> Option<Handle> {
        Some(Handle::Point(scene.part(self.part)?.skeleton.bones().get(self.grab.bone)?.id, self.grab.point))
    }

    fn target(&self, scene: &Scene) -> Vec3 {
        scene.view.to_world(self.at, self.start)
    }
}

impl Machine for PoseByDrag {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&mut *self, event) {
            (_, StageEvent::Press(at)) => {
                *self = match scene.touch(at).map(|touch| Hold {
                    part: touch.part.id,
                    grab: touch.grab,
                    start: touch.position,
                    at,
                }) {
                    Some(hold) if scene.clip_plays == Some(true) => Self::Recording(hold, Vec::new()),
                    hold => hold.map_or(Self::Idle, Self::Dragging),
                };
                effects.playback.is_held = false;
            }
            (Self::Dragging(hold), StageEvent::Move(to)) => {
                hold.at = to;
                if let Some(handle) = hold.handle(scene) {
                    effects
                        .editor
                        .send(Request::Step(Drag { part: hold.part.into(), handle, to: hold.target(scene) }.into()));
                }
            }
            (Self::Recording(hold, path), StageEvent::Move(to)) => {
                path.extend(path.is_empty().then_some((effects.playback.seconds, hold.start)));
                hold.at = to;
            }
            (Self::Dragging(_) | Self::Recording(..), StageEvent::Release(_) | StageEvent::Cancel) => {
                self.tick(scene, effects);
                effects.finish(event);
                *self = Self::Idle;
            }
            (Self::Idle, _) => {}
        }
    }

    fn tick(&mut self, scene: &Scene, effects: &mut Effects) {
        if let Self::Recording(hold, path) = self
            && let (Some(&(earlier, _)), Some(handle), Some(moment)) =
                (path.last(), hold.handle(scene), effects.playback.moment())
        {
            path.push((effects.playback.seconds.max(earlier), hold.target(scene)));
            let record = Record { clip: moment.clip.clone(), part: hold.part.into(), handle, path: path.clone() };
            effects.editor.send(Request::Preview(record.into()));
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let (held, grip) = match self {
            Self::Idle => {
                (scene.pointer.and_then(|at| scene.touch(at).map(|touch| (touch.part, touch.grab, at))), None)
            }
            Self::Dragging(hold) | Self::Recording(hold, _) => {
                let part = scene.part(hold.part).filter(|part| hold.grab.bone < part.skeleton.bones().len());
                (
                    part.map(|part| (part, hold.grab, hold.at)),
                    Some(if matches!(self, Self::Dragging(_)) { Grip::Pull } else { Grip::Record }),
                )
            }
        };
        let chain = held.map(|(part, grab, _)| (part.id, grab.chain(&part.skeleton, &part.pose)));
        let mut marks = if scene.settings.show_bones || scene.chosen().is_some() {
            let is_lit = |part, bone| chain.as_ref().is_some_and(|(id, bones)| *id == part && bones.contains(&bone));
            scene.skeletons(is_lit, |_, _| false)
        } else {
            scene.pins()
        };
        if let (Some(grip), Some((part, grab, at))) = (grip, held) {
            let spot = scene.view.to_screen(grab.position(&part.skeleton, &part.pose));
            marks.extend([Mark::Guide(vec![spot, at]), Mark::Handle { at, grip, lit: true }]);
        }
        let hint = match (scene.clip_plays, chain) {
            _ if grip == Some(Grip::Record) => "Recording! Let go when you like it",
            (Some(true), _) => "Pull a limb while it plays, and it remembers",
            (Some(false), _) => "Pull to set the pose at this moment",
            (None, Some((_, bones))) if bones.is_empty() => "Drag to carry the whole body",
            (None, Some(_)) => "Drag to bend it. Pull hard, and it stretches!",
            (None, None) => scene.or_empty("Grab your creature and pull, or press Walk"),
        };
        Overlay { hint, marks }
    }
}
