//! Pins joints in place, and frees them.

use doodlebone_creature::{Pick, Pin};
use doodlebone_geometry::Vec2;
use doodlebone_parts::Editor;
use doodlebone_stage::{Selection, StageEvent};

use crate::{Machine, Overlay, Scene};

pub(crate) struct PinJoints;

fn toggle_at(pixel: Vec2, scene: &Scene) -> Option<Pin> {
    let (part, joint) = scene.joint_at(pixel)?;
    let joint = part.skeleton.joint_id(joint);
    Some(Pin { part: part.id.into(), joint: Pick::Id(joint), pinned: !part.pose.pins.contains(&joint) })
}

impl Machine for PinJoints {
    fn handle(&mut self, event: StageEvent, scene: &Scene, editor: &mut Editor, _: &mut Selection) {
        if let StageEvent::Press(at) = event
            && let Some(toggle) = toggle_at(at, scene)
        {
            editor.apply(toggle);
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let lit = scene.pointer.and_then(|pointer| scene.joint_at(pointer)).map(|(part, joint)| (part.id, joint));
        let hint = match scene.pointer.and_then(|pointer| toggle_at(pointer, scene)) {
            Some(Pin { pinned: false, .. }) => "Tap to take the pin out",
            _ => scene.or_empty("Tap a joint to pin it, and it stays put"),
        };
        Overlay { hint, marks: scene.skeletons(|_, _| false, |part, joint| lit == Some((part, joint))) }
    }
}
