//! Drags a joint to a new place, or drags a new bone out of one.

use doodlebone_creature::{AddBone, Edit, MoveJoint, PartId, Pick};
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_parts::Request;
use doodlebone_rig::JointId;
use doodlebone_stage::StageEvent;

use crate::scene::DRAG_START;
use crate::{Effects, Machine, Mark, Overlay, Scene};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Deed {
    Move,
    Grow,
}

pub(crate) enum Joints {
    Idle(Deed),
    /// Pressed, but not yet moved far enough to be a drag.
    Holding(Deed, Hold),
    Dragging(Deed, Hold),
}

#[derive(Clone, Copy)]
pub(crate) struct Hold {
    part: PartId,
    joint: JointId,
    from: Vec2,
    /// Where the joint was, and where the drag has come to.
    start: Vec3,
    at: Vec3,
}

impl Hold {
    fn edit(&self, deed: Deed, scene: &Scene) -> Edit {
        let (part, joint, to, rig) = (self.part.into(), Pick::Id(self.joint), self.at, scene.settings.rig);
        match deed {
            Deed::Move => {
                MoveJoint { part, joint, to, snap: rig.snaps, mirror: rig.mirrors, reskin: rig.reskins }.into()
            }
            Deed::Grow => AddBone { part, from: joint, to, name: None, snap: rig.snaps, mirror: rig.mirrors }.into(),
        }
    }
}

impl Machine for Joints {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&*self, event) {
            (&Self::Idle(deed), StageEvent::Press(from)) => {
                let Some((part, joint)) = scene.joint_at(from) else { return effects.choose(scene.bone_at(from)) };
                effects.choose(Some((part, part.bone_of_joint(joint))));
                let start = part.pose.joints(&part.skeleton)[joint];
                *self = Self::Holding(
                    deed,
                    Hold { part: part.id, joint: part.skeleton.joint_id(joint), from, start, at: start },
                );
            }
            (Self::Holding(_, hold), StageEvent::Move(to)) if (to - hold.from).norm() < DRAG_START => {}
            (&(Self::Holding(deed, mut hold) | Self::Dragging(deed, mut hold)), StageEvent::Move(to)) => {
                let pixel = scene.view.to_screen(hold.start) + (to - hold.from);
                let level = scene.view.to_world(pixel, hold.at);
                hold.at = if scene.settings.rig.snaps { scene.within_limb(hold.part, level) } else { level };
                // A bone too short to see is not made yet.
                if deed == Deed::Move || (to - hold.from).norm() > 3.0 * DRAG_START {
                    effects.editor.send(Request::Preview(hold.edit(deed, scene)));
                }
                *self = Self::Dragging(deed, hold);
            }
            (&(Self::Holding(deed, _) | Self::Dragging(deed, _)), StageEvent::Release(_) | StageEvent::Cancel) => {
                effects.finish(event);
                *self = Self::Idle(deed);
            }
            (Self::Idle(_), StageEvent::Cancel) => effects.choose(None),
            _ => {}
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let (deed, lit) = match *self {
            Self::Idle(deed) => {
                (deed, scene.pointer.and_then(|at| scene.joint_at(at)).map(|(part, joint)| (part.id, joint)))
            }
            Self::Holding(deed, hold) | Self::Dragging(deed, hold) => {
                (deed, scene.part(hold.part).and_then(|part| Some((part.id, part.skeleton.joint_index(hold.joint)?))))
            }
        };
        let mut marks = scene.rigs(|_, _| false, |part, joint| lit == Some((part, joint)));
        if let (Self::Dragging(Deed::Grow, hold), Some(pointer)) = (self, scene.pointer) {
            marks.push(Mark::Guide(vec![scene.view.to_screen(hold.start), pointer]));
        }
        let hint = match deed {
            Deed::Move if scene.settings.rig.snaps => "Drag a joint along its limb",
            Deed::Move => "Drag a joint anywhere",
            Deed::Grow => "Drag out from a joint to grow a new bone",
        };
        Overlay { hint: scene.or_empty(hint), marks }
    }
}
