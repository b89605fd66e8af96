//! Turns one bone: forward kinematics.

use doodlebone_creature::{PartId, Pick, TurnBone};
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_parts::Request;
use doodlebone_rig::BoneId;
use doodlebone_stage::StageEvent;

use crate::scene::degrees_between;
use crate::{Effects, Grip, Machine, Mark, Overlay, Scene};

const TWIST_DEGREES_PER_PIXEL: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    /// About the bone's head, in the plane of the screen.
    Swing,
    /// About the bone's own length.
    Twist,
}

pub(crate) enum Turn {
    Idle(Way),
    Turning(Way, Hold, Vec2),
}

#[derive(Clone, Copy)]
pub(crate) struct Hold {
    part: PartId,
    bone: BoneId,
    head: Vec3,
    tail: Vec3,
    from: Vec2,
}

impl Hold {
    fn at(from: Vec2, scene: &Scene) -> Option<Self> {
        let (part, bone) = scene.bone_at(from)?;
        let joints = part.pose.joints(&part.skeleton);
        let [head, tail] = part.skeleton.ends(bone).map(|joint| joints[joint]);
        Some(Self { part: part.id, bone: part.skeleton.bones()[bone].id, head, tail, from })
    }

    fn edit(&self, way: Way, to: Vec2, scene: &Scene) -> TurnBone {
        let pivot = scene.view.to_screen(self.head);
        let (axis, degrees) = match way {
            Way::Swing => (scene.view.towards_viewer(), degrees_between(self.from - pivot, to - pivot)),
            Way::Twist => {
                // The near side of the limb rolls with the pointer.
                let along = (scene.view.to_screen(self.tail) - pivot).try_normalize(1e-6).unwrap_or_else(Vec2::y);
                (self.tail - self.head, along.perp(&(to - self.from)) * TWIST_DEGREES_PER_PIXEL)
            }
        };
        TurnBone { part: self.part.into(), bone: Pick::Id(self.bone), degrees, axis }
    }
}

impl Machine for Turn {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&*self, event) {
            (&Self::Idle(way), StageEvent::Press(at)) => {
                *self = Hold::at(at, scene).map_or(Self::Idle(way), |hold| Self::Turning(way, hold, at))
            }
            (&Self::Turning(way, hold, _), StageEvent::Move(to)) => {
                effects.editor.send(Request::Preview(hold.edit(way, to, scene).into()));
                *self = Self::Turning(way, hold, to);
            }
            (&Self::Turning(way, ..), StageEvent::Release(_) | StageEvent::Cancel) => {
                effects.finish(event);
                *self = Self::Idle(way);
            }
            _ => {}
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let (way, hold) = match *self {
            Self::Idle(way) => (way, scene.pointer.and_then(|pointer| Hold::at(pointer, scene))),
            Self::Turning(way, hold, _) => (way, Some(hold)),
        };
        let lit = hold.and_then(|hold| Some((hold.part, scene.part(hold.part)?.skeleton.bone_index(hold.bone)?)));
        let mut marks = scene.skeletons(|part, bone| lit == Some((part, bone)), |_, _| false);
        if let &Self::Turning(_, hold, at) = self {
            let anchor = if way == Way::Swing { scene.view.to_screen(hold.head) } else { hold.from };
            marks.extend([Mark::Guide(vec![anchor, at]), Mark::Handle { at, grip: Grip::Turn, lit: true }]);
        }
        let hint = if way == Way::Swing {
            "Drag a bone to swing it round its joint"
        } else {
            "Drag across a bone to twist it"
        };
        Overlay { hint: scene.or_empty(hint), marks }
    }
}
