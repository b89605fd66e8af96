//! Selects a part, and moves, turns or scales it as a whole. Dropping it on another merges them.

use doodlebone_creature::{Joining, MergeMode, Part, PartId, Transform};
use doodlebone_geometry::{Bounds, Vec2, Vec3};
use doodlebone_parts::Request;
use doodlebone_stage::StageEvent;

use crate::scene::{DRAG_START, degrees_between};
use crate::{Effects, Grip, Machine, Mark, Overlay, Scene};

/// The gap, in pixels, between a part and the frame round it.
const FRAME_GAP: f64 = 14.0;

#[derive(Default)]
pub(crate) enum Arrange {
    #[default]
    Idle,
    /// Pressed, but not yet moved far enough to be a drag.
    Holding(Hold),
    Dragging(Hold, Vec2),
}

#[derive(Clone, Copy)]
pub(crate) struct Hold {
    part: PartId,
    grip: Grip,
    from: Vec2,
    middle: Vec3,
}

impl Hold {
    fn edit(&self, to: Vec2, scene: &Scene) -> Transform {
        let (view, pivot) = (scene.view, scene.view.to_screen(self.middle));
        let still = Transform { about: Some(self.middle), ..Transform::new(self.part) };
        match self.grip {
            Grip::Pull | Grip::Record | Grip::Range | Grip::Up => {
                Transform { shift: view.to_world(to, self.middle) - view.to_world(self.from, self.middle), ..still }
            }
            Grip::Turn => Transform {
                axis: view.towards_viewer(),
                degrees: degrees_between(self.from - pivot, to - pivot),
                ..still
            },
            Grip::Scale => Transform {
                scale: ((to - pivot).norm() / (self.from - pivot).norm().max(1.0)).clamp(0.05, 20.0),
                ..still
            },
        }
    }
}

/// The frame round the selected part.
struct Frame {
    low: Vec2,
    high: Vec2,
}

impl Frame {
    fn of_selection(scene: &Scene) -> Option<Self> {
        let shape = scene.picker.shape(scene.selected?)?;
        let bounds = Bounds::of(shape.positions.iter().map(|&point| scene.view.to_screen(point).push(0.0)))?;
        Some(Self { low: bounds.min.xy().add_scalar(-FRAME_GAP), high: bounds.max.xy().add_scalar(FRAME_GAP) })
    }

    fn handles(&self) -> [(Grip, Vec2); 2] {
        [(Grip::Turn, Vec2::new(self.high.x, self.low.y)), (Grip::Scale, self.high)]
    }

    fn grip_at(&self, pixel: Vec2) -> Option<Grip> {
        self.handles().into_iter().find(|(_, at)| (at - pixel).norm() < Grip::RADIUS).map(|(grip, _)| grip)
    }
}

fn hold_at(pixel: Vec2, scene: &Scene) -> Option<Hold> {
    let on_handle = scene.selected.zip(Frame::of_selection(scene).and_then(|frame| frame.grip_at(pixel)));
    let (part, grip) = on_handle.or_else(|| Some((scene.picker.hit(scene.view, pixel)?.part, Grip::Pull)))?;
    Some(Hold { part, grip, from: pixel, middle: scene.picker.shape(part)?.bounds().centre() })
}

/// How a part would be merged if it were dropped now.
fn joining(part: PartId, scene: &Scene) -> Option<Joining> {
    let shape = scene.picker.shape(part).filter(|_| scene.settings.sticks)?;
    let touches =
        |other: &Part| other.id != part && scene.picker.index(other.id).is_some_and(|index| index.overlaps(shape));
    let host = scene.document.largest(touches)?;
    Some(Joining::plan(scene.part(part)?, host, scene.settings.merge, None))
}

fn preview(joining: Joining, scene: &Scene) -> Overlay {
    let [from, to] = [joining.from, joining.to].map(|point| scene.view.to_screen(point));
    let (hint, link) = match joining.mode {
        MergeMode::Snap => ("Let go to snap these joints together", Mark::Guide(vec![from, to])),
        MergeMode::Split => ("Let go to join it to this bone, with a new joint", Mark::Guide(vec![from, to])),
        _ => ("Let go to join them with a new bone", Mark::Bone { head: to, tail: from, lit: true }),
    };
    let mut marks = scene.skeletons(|_, _| false, |_, _| false);
    marks.extend([link, Mark::Joint { at: to, lit: true }, Mark::Joint { at: from, lit: true }]);
    Overlay { hint, marks }
}

impl Machine for Arrange {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&*self, event) {
            (_, StageEvent::Press(at)) => {
                let hold = hold_at(at, scene);
                effects.selection.0 = hold.map(|hold| hold.part);
                *self = hold.map_or(Self::Idle, Self::Holding);
            }
            (Self::Holding(hold), StageEvent::Move(to)) if (to - hold.from).norm() < DRAG_START => {}
            (&(Self::Holding(hold) | Self::Dragging(hold, _)), StageEvent::Move(to)) => {
                effects.editor.send(Request::Preview(hold.edit(to, scene).into()));
                *self = Self::Dragging(hold, to);
            }
            (&Self::Dragging(hold @ Hold { grip: Grip::Pull, .. }, _), StageEvent::Release(_))
                if scene.settings.sticks =>
            {
                // The move stands even if the merge fails.
                effects.editor.apply(Transform { merge: Some(scene.settings.merge), ..Transform::new(hold.part) });
                *self = Self::Idle;
            }
            (Self::Idle, StageEvent::Cancel) => effects.selection.0 = None,
            (Self::Idle, _) => {}
            (_, StageEvent::Release(_) | StageEvent::Cancel) => {
                effects.finish(event);
                *self = Self::Idle;
            }
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let mut marks = scene.skeletons_if_shown();
        let grip = match self {
            &Self::Dragging(hold, at) => {
                if let Some(joining) = joining(hold.part, scene).filter(|_| hold.grip == Grip::Pull) {
                    return preview(joining, scene);
                }
                if hold.grip != Grip::Pull {
                    marks.extend([
                        Mark::Guide(vec![scene.view.to_screen(hold.middle), at]),
                        Mark::Handle { at, grip: hold.grip, lit: true },
                    ]);
                }
                Some(hold.grip)
            }
            _ => {
                let grip = scene.pointer.and_then(|pointer| hold_at(pointer, scene)).map(|hold| hold.grip);
                if let Some(frame @ Frame { low, high }) = Frame::of_selection(scene) {
                    marks.push(Mark::Guide(vec![low, Vec2::new(high.x, low.y), high, Vec2::new(low.x, high.y), low]));
                    marks.extend(frame.handles().map(|(own, at)| Mark::Handle {
                        at,
                        grip: own,
                        lit: grip == Some(own),
                    }));
                }
                grip
            }
        };
        let hint = match grip {
            Some(Grip::Turn) => "Drag round to turn it",
            Some(Grip::Scale) => "Drag to make it bigger or smaller",
            Some(_) => "Drag to move this part",
            None => scene.or_empty("Tap a part to pick it up"),
        };
        Overlay { hint, marks }
    }
}
