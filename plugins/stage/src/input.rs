//! Shares pointer input out between the panels, the camera and the tools.

use bevy::input::gestures::PinchGesture;
use bevy::input::mouse::MouseScrollUnit;
use bevy::picking::pointer::{PointerAction, PointerButton, PointerId, PointerInput};
use bevy::prelude::{ButtonInput, KeyCode, Local, Message, MessageReader, MessageWriter, Rect, Res, ResMut, Resource};
use doodlebone_geometry::{Vec2, Vec3};

use crate::{Picker, View};

const ZOOM_PER_NOTCH: f64 = 1.15;
const PIXELS_PER_NOTCH: f64 = 40.0;

/// What the drawing pointer (the left button, a pen or one finger) does on the stage.
#[derive(Message, Debug, Clone, Copy, PartialEq)]
pub enum StageEvent {
    Press(Vec2),
    /// Pressed or not.
    Move(Vec2),
    Release(Vec2),
    /// Abandons the gesture.
    Cancel,
}

/// The parts of the window that panels cover. A press there is not meant for the stage.
#[derive(Resource, Debug, Default)]
pub struct Covered {
    pub rectangles: Vec<Rect>,
    /// The room that panels take at the left and top, and at the right and bottom.
    pub margins: [Vec2; 2],
}

impl Covered {
    pub fn contains(&self, pixel: Vec2) -> bool {
        self.rectangles.iter().any(|rectangle| rectangle.contains([pixel.x as f32, pixel.y as f32].into()))
    }

    /// The middle and the size of what the margins leave of a window.
    pub(crate) fn free_area(&self, window: Vec2) -> (Vec2, Vec2) {
        let [before, after] = self.margins;
        ((window + before - after) / 2.0, (window - before - after).sup(&(window / 3.0)))
    }
}

#[derive(Default)]
pub(crate) enum Gesture {
    #[default]
    None,
    Tool(PointerId, Vec2),
    Orbit(Vec3),
    Pan,
    TwoFingers([(PointerId, Vec2); 2]),
}

#[derive(bevy::ecs::system::SystemParam)]
pub(crate) struct Inputs<'w, 's> {
    pointers: MessageReader<'w, 's, PointerInput>,
    pinches: MessageReader<'w, 's, PinchGesture>,
    keys: Res<'w, ButtonInput<KeyCode>>,
}

pub(crate) fn route(
    mut inputs: Inputs,
    covered: Res<Covered>,
    picker: Picker,
    mut view: ResMut<View>,
    mut gesture: Local<Gesture>,
    mut events: MessageWriter<StageEvent>,
) {
    let mut sent = Vec::new();
    let shift = inputs.keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]);
    for input in inputs.pointers.read() {
        let (id, at) =
            (input.pointer_id, Vec2::new(input.location.position.x.into(), input.location.position.y.into()));
        let on_stage = !covered.contains(at);
        match (&mut *gesture, input.action) {
            (_, PointerAction::Scroll { y, unit, .. }) if on_stage => {
                let notches = f64::from(y) / if unit == MouseScrollUnit::Line { 1.0 } else { PIXELS_PER_NOTCH };
                view.zoom(ZOOM_PER_NOTCH.powf(notches), at);
            }
            (Gesture::None, PointerAction::Press(button)) if on_stage => {
                *gesture = match button {
                    PointerButton::Primary => Gesture::Tool(id, at),
                    PointerButton::Secondary if !shift => Gesture::Orbit(picker.middle()),
                    _ => Gesture::Pan,
                };
                sent.extend((button == PointerButton::Primary).then_some(StageEvent::Press(at)));
            }
            (Gesture::None, PointerAction::Move { .. }) => sent.push(StageEvent::Move(at)),
            (Gesture::Tool(owner, last), PointerAction::Move { .. }) if *owner == id => {
                *last = at;
                sent.push(StageEvent::Move(at));
            }
            (&mut Gesture::Tool(owner, _), PointerAction::Release(PointerButton::Primary) | PointerAction::Cancel)
                if owner == id =>
            {
                sent.push(if matches!(input.action, PointerAction::Cancel) {
                    StageEvent::Cancel
                } else {
                    StageEvent::Release(at)
                });
                *gesture = Gesture::None;
            }
            (&mut Gesture::Tool(owner, last), PointerAction::Press(_)) if owner.is_touch() && id.is_touch() => {
                sent.push(StageEvent::Cancel);
                *gesture = Gesture::TwoFingers([(owner, last), (id, at)]);
            }
            (Gesture::Orbit(about), PointerAction::Move { delta }) => {
                view.orbit(Vec2::new(delta.x.into(), delta.y.into()), *about)
            }
            (Gesture::Pan, PointerAction::Move { delta }) => view.pan(Vec2::new(delta.x.into(), delta.y.into())),
            (Gesture::TwoFingers(fingers), PointerAction::Move { .. }) => pinch(&mut view, fingers, id, at),
            (
                Gesture::Orbit(_) | Gesture::Pan | Gesture::TwoFingers(_),
                PointerAction::Release(_) | PointerAction::Cancel,
            ) => *gesture = Gesture::None,
            _ => {}
        }
    }
    for PinchGesture(amount) in inputs.pinches.read() {
        let middle = view.size / 2.0;
        view.zoom(f64::from(*amount).exp(), middle);
    }
    // Keys and pointers come in separate streams. Within one frame, Escape beats a release.
    if inputs.keys.just_pressed(KeyCode::Escape) {
        let release = sent.iter().rposition(|event| matches!(event, StageEvent::Release(_)));
        sent.insert(release.unwrap_or(sent.len()), StageEvent::Cancel);
    }
    events.write_batch(sent);
}

/// Two fingers pan and zoom together.
fn pinch(view: &mut View, fingers: &mut [(PointerId, Vec2); 2], moved: PointerId, to: Vec2) {
    let measure = |[(_, a), (_, b)]: [(PointerId, Vec2); 2]| ((a + b) / 2.0, (a - b).norm().max(1.0));
    let (middle_before, spread_before) = measure(*fingers);
    fingers.iter_mut().filter(|finger| finger.0 == moved).for_each(|finger| finger.1 = to);
    let (middle, spread) = measure(*fingers);
    view.pan(middle - middle_before);
    view.zoom(spread / spread_before, middle);
}
