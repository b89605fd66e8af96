//! Chooses a bone, and drags the handles on it: the two ends of its influence, or its up-vector.

use std::f64::consts::TAU;

use doodlebone_creature::{Edit, Part, Pick, SetBone, SetRange};
use doodlebone_geometry::{Rotation, Vec2, Vec3, moved};
use doodlebone_parts::Request;
use doodlebone_stage::StageEvent;

use crate::{Effects, Grip, Machine, Mark, Overlay, Scene};

/// The length of the up-vector on the screen, and the steps in which it turns.
const UP_PIXELS: f64 = 64.0;
const UP_STEPS: u32 = 72;
/// A range handle is drawn this far to the side of the place that it marks, clear of the joint.
const BESIDE: f64 = 30.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Range,
    Up,
}

pub(crate) enum Handles {
    Idle(Kind),
    /// Which handle, and the way from the pointer to the place that it marks.
    Dragging(Kind, usize, Vec2),
}

struct Handle {
    /// What it is tied to, the place that it marks, and where it is drawn.
    anchor: Vec3,
    place: Vec3,
    at: Vec2,
}

fn handles(kind: Kind, scene: &Scene) -> Vec<Handle> {
    let Some((part, bone)) = scene.chosen() else { return Vec::new() };
    let (joints, carriers, ends) =
        (part.pose.joints(&part.skeleton), part.pose.transforms(&part.skeleton), part.skeleton.ends(bone));
    if kind == Kind::Up {
        let anchor = (joints[ends[0]] + joints[ends[1]]) / 2.0;
        let place = anchor
            + carriers[bone].rotation
                * part.skeleton.frame(bone)
                * Vec3::z()
                * (UP_PIXELS * scene.view.metres_per_pixel);
        return vec![Handle { anchor, place, at: scene.view.to_screen(place) }];
    }
    let along = (scene.view.to_screen(joints[ends[1]]) - scene.view.to_screen(joints[ends[0]]))
        .try_normalize(1e-6)
        .unwrap_or_else(Vec2::x);
    let handle = |(joint, side): (usize, f64)| {
        let carrier = joint.checked_sub(1).map_or(part.pose.root, |bone| carriers[bone]);
        let place = moved(&carrier, part.skeleton.joints()[joint].range());
        Handle {
            anchor: joints[joint],
            place,
            at: scene.view.to_screen(place) + Vec2::new(along.y, -along.x) * (side * BESIDE),
        }
    };
    ends.into_iter().zip([1.0, -1.0]).map(handle).collect()
}

fn handle_at(kind: Kind, pixel: Vec2, scene: &Scene) -> Option<usize> {
    handles(kind, scene).iter().position(|handle| (handle.at - pixel).norm() < Grip::RADIUS)
}

fn edit(kind: Kind, which: usize, pixel: Vec2, (part, bone): (&Part, usize), scene: &Scene) -> Option<Edit> {
    let (Handle { anchor, place, .. }, mirror) =
        (handles(kind, scene).into_iter().nth(which)?, scene.settings.rig.mirrors);
    if kind == Kind::Range {
        let to = Some(scene.within_limb(part.id, scene.view.to_world(pixel, place)));
        return Some(
            SetRange {
                part: part.id.into(),
                joint: Pick::Id(part.skeleton.joint_id(part.skeleton.ends(bone)[which])),
                to,
                mirror,
            }
            .into(),
        );
    }
    // Seen from the side, two turns put the handle under the pointer; the smaller one is meant.
    let axis = part.pose.transforms(&part.skeleton)[bone].rotation * part.skeleton.span(bone).normalize();
    let turned =
        |step: u32| Rotation::from_scaled_axis(axis * (TAU * f64::from(step) / f64::from(UP_STEPS))) * (place - anchor);
    let miss = |step: u32| {
        (scene.view.to_screen(anchor + turned(step)) - pixel).norm() + 0.1 * f64::from(step.min(UP_STEPS - step))
    };
    let up = (0..UP_STEPS).min_by(|&a, &b| miss(a).total_cmp(&miss(b))).map(turned);
    Some(SetBone { up, mirror, ..SetBone::new(part.id, Pick::Id(part.skeleton.bones()[bone].id)) }.into())
}

impl Machine for Handles {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&*self, event) {
            (&Self::Idle(kind), StageEvent::Press(at)) => match handle_at(kind, at, scene) {
                Some(which) => {
                    *self = Self::Dragging(kind, which, scene.view.to_screen(handles(kind, scene)[which].place) - at)
                }
                None => effects.choose(scene.bone_at(at)),
            },
            (&Self::Dragging(kind, which, offset), StageEvent::Move(to)) => {
                let edit = scene.chosen().and_then(|chosen| edit(kind, which, to + offset, chosen, scene));
                edit.into_iter().for_each(|edit| effects.editor.send(Request::Preview(edit)));
            }
            (&Self::Dragging(kind, ..), StageEvent::Release(_) | StageEvent::Cancel) => {
                effects.finish(event);
                *self = Self::Idle(kind);
            }
            (Self::Idle(_), StageEvent::Cancel) => effects.choose(None),
            _ => {}
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let (kind, held) = match *self {
            Self::Idle(kind) => (kind, scene.pointer.and_then(|at| handle_at(kind, at, scene))),
            Self::Dragging(kind, which, _) => (kind, Some(which)),
        };
        let under = scene
            .pointer
            .filter(|_| held.is_none())
            .and_then(|at| scene.bone_at(at))
            .map(|(part, bone)| (part.id, bone));
        let mut marks = scene.rigs(|part, bone| under == Some((part, bone)), |_, _| false);
        for (which, Handle { anchor, place, at }) in handles(kind, scene).into_iter().enumerate() {
            let [anchor, place] = [anchor, place].map(|point| scene.view.to_screen(point));
            let (tie, grip) = if kind == Kind::Up {
                (Mark::Arrow(anchor, at), Grip::Up)
            } else {
                (Mark::Tie(vec![anchor, place, at]), Grip::Range)
            };
            marks.extend([tie, Mark::Handle { at, grip, lit: held == Some(which) }]);
        }
        let hint = match (kind, scene.chosen()) {
            (Kind::Range, None) => "Tap a bone to see which skin it moves",
            (Kind::Range, _) => "Drag a handle to give the bone more skin, or less",
            (Kind::Up, None) => "Tap a bone to see which way up it is",
            (Kind::Up, _) => "Drag the arrow round the bone",
        };
        Overlay { hint: scene.or_empty(hint), marks }
    }
}
