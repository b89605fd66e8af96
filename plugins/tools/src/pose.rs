//! Poses a part by dragging any spot of it.

use doodlebone_creature::{Drag, Handle, PartId};
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_parts::Request;
use doodlebone_rig::Grab;
use doodlebone_stage::StageEvent;

use crate::{Effects, Grip, Machine, Mark, Overlay, Scene};

#[derive(Default)]
pub(crate) enum PoseByDrag {
    #[default]
    Idle,
    /// The spot stays as far from the viewer as `start`.
    Dragging { part: PartId, grab: Grab, start: Vec3, at: Vec2 },
}

impl Machine for PoseByDrag {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&mut *self, event) {
            (_, StageEvent::Press(at)) => {
                *self = scene.touch(at).map_or(Self::Idle, |touch| Self::Dragging {
                    part: touch.part.id,
                    grab: touch.grab,
                    start: touch.position,
                    at,
                });
            }
            (Self::Dragging { part, grab, start, at }, StageEvent::Move(to)) => {
                *at = to;
                if let Some(bone) = scene.part(*part).and_then(|part| part.skeleton.bones().get(grab.bone)) {
                    let drag = Drag {
                        part: (*part).into(),
                        handle: Handle::Point(bone.id, grab.point),
                        to: scene.view.to_world(to, *start),
                    };
                    effects.editor.send(Request::Step(drag.into()));
                }
            }
            (Self::Dragging { .. }, StageEvent::Release(_) | StageEvent::Cancel) => {
                effects.finish(event);
                *self = Self::Idle;
            }
            (Self::Idle, _) => {}
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let held = match *self {
            Self::Dragging { part, grab, at, .. } => {
                scene.part(part).filter(|part| grab.bone < part.skeleton.bones().len()).map(|part| (part, grab, at))
            }
            Self::Idle => scene.pointer.and_then(|at| scene.touch(at).map(|touch| (touch.part, touch.grab, at))),
        };
        let chain = held.map(|(part, grab, _)| (part.id, grab.chain(&part.skeleton, &part.pose)));
        let mut marks = scene.skeletons(
            |part, bone| chain.as_ref().is_some_and(|(id, bones)| *id == part && bones.contains(&bone)),
            |_, _| false,
        );
        marks.retain(|mark| scene.settings.show_bones || matches!(mark, Mark::Pin { .. }));
        if let (Self::Dragging { .. }, Some((part, grab, at))) = (self, held) {
            let spot = scene.view.to_screen(grab.position(&part.skeleton, &part.pose));
            marks.extend([Mark::Guide(vec![spot, at]), Mark::Handle { at, grip: Grip::Pull, lit: true }]);
        }
        let hint = match chain {
            Some((_, bones)) if bones.is_empty() => "Drag to carry the whole body",
            Some(_) => "Drag to bend it. Pull hard, and it stretches!",
            None => scene.or_empty("Grab your creature anywhere, and pull"),
        };
        Overlay { hint, marks }
    }
}
