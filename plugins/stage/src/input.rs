//! Shares pointer input out between the panels, the camera and the tools.

use bevy::input::gestures::PinchGesture;
use bevy::input::mouse::MouseScrollUnit;
use bevy::picking::pointer::{PointerAction, PointerButton, PointerId, PointerInput};
use bevy::prelude::{ButtonInput, KeyCode, Local, Message, MessageReader, MessageWriter, Rect, Res, ResMut, Resource};
use doodlebone_geometry::{Vec2, Vec3};

use crate::{Picker, View};

const ZOOM_PER_NOTCH: f64 = 1.15;
const PIXELS_PER_NOTCH: f64 = 40.0;
/// Once a finger or a pen has drawn this many pixels, a second touch is a resting hand, not a pinch.
const COMMITTED: f64 = 60.0;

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
    /// With where the pointer is, and how far it has come.
    Tool(PointerId, Vec2, f64),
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
        // Touches that were there before a pen are the hand that holds it.
        let is_by_touch = matches!(*gesture, Gesture::Tool(PointerId::Touch(_), ..) | Gesture::TwoFingers(_));
        if is_by_touch && !id.is_touch() && matches!(input.action, PointerAction::Press(_)) {
            sent.extend(matches!(std::mem::take(&mut *gesture), Gesture::Tool(..)).then_some(StageEvent::Cancel));
        }
        match (&mut *gesture, input.action) {
            (_, PointerAction::Scroll { y, unit, .. }) if on_stage => {
                let notches = f64::from(y) / if unit == MouseScrollUnit::Line { 1.0 } else { PIXELS_PER_NOTCH };
                view.zoom(ZOOM_PER_NOTCH.powf(notches), at);
            }
            (Gesture::None, PointerAction::Press(button)) if on_stage => {
                *gesture = match button {
                    PointerButton::Primary => Gesture::Tool(id, at, 0.0),
                    PointerButton::Secondary if !shift => Gesture::Orbit(picker.middle()),
                    _ => Gesture::Pan,
                };
                sent.extend((button == PointerButton::Primary).then_some(StageEvent::Press(at)));
            }
            (Gesture::None, PointerAction::Move { .. }) => sent.push(StageEvent::Move(at)),
            (Gesture::Tool(owner, last, gone), PointerAction::Move { .. }) if *owner == id => {
                (*last, *gone) = (at, *gone + (at - *last).norm());
                sent.push(StageEvent::Move(at));
            }
            (&mut Gesture::Tool(owner, ..), PointerAction::Release(PointerButton::Primary) | PointerAction::Cancel)
                if owner == id =>
            {
                sent.push(if matches!(input.action, PointerAction::Cancel) {
                    StageEvent::Cancel
                } else {
                    StageEvent::Release(at)
                });
                *gesture = Gesture::None;
            }
            (&mut Gesture::Tool(owner, last, gone), PointerAction::Press(_))
                if owner.is_touch() && id.is_touch() && gone < COMMITTED =>
            {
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

#[cfg(test)]
mod tests {
    use bevy::camera::NormalizedRenderTarget;
    use bevy::picking::pointer::Location;
    use bevy::prelude::{App, Messages, Update};

    use super::*;

    const PRESS: PointerAction = PointerAction::Press(PointerButton::Primary);
    const LIFT: PointerAction = PointerAction::Release(PointerButton::Primary);
    const SLIDE: PointerAction = PointerAction::Move { delta: bevy::math::Vec2::ZERO };

    /// Each touch is a finger's number, or zero for a pen, what it does, and how far across the window it is.
    fn routed(touches: &[(u64, PointerAction, f32)]) -> (Vec<StageEvent>, View) {
        let mut app = App::new();
        app.init_resource::<View>()
            .init_resource::<Covered>()
            .init_resource::<ButtonInput<KeyCode>>()
            .init_resource::<doodlebone_parts::Blending>()
            .add_message::<PointerInput>()
            .add_message::<PinchGesture>()
            .add_message::<StageEvent>()
            .add_systems(Update, route);
        for &(finger, action, x) in touches {
            let target = NormalizedRenderTarget::None { width: 1280, height: 720 };
            let location = Location { target, position: [x, 0.0].into() };
            app.world_mut().write_message(PointerInput::new(
                if finger == 0 { PointerId::Mouse } else { PointerId::Touch(finger) },
                location,
                action,
            ));
        }
        app.update();
        (app.world_mut().resource_mut::<Messages<StageEvent>>().drain().collect(), *app.world().resource())
    }

    #[test]
    fn one_finger_draws() {
        let (events, view) = routed(&[(7, PRESS, 1.0), (7, SLIDE, 2.0), (7, LIFT, 2.0)]);
        let (from, to) = (Vec2::x(), 2.0 * Vec2::x());
        assert_eq!(events, [StageEvent::Press(from), StageEvent::Move(to), StageEvent::Release(to)]);
        assert_eq!(view, View::default());
    }

    #[test]
    fn a_second_finger_abandons_the_stroke_and_zooms() {
        let (events, view) =
            routed(&[(1, PRESS, 100.0), (2, PRESS, 200.0), (2, SLIDE, 300.0), (2, LIFT, 300.0), (1, LIFT, 100.0)]);
        assert_eq!(events, [StageEvent::Press(100.0 * Vec2::x()), StageEvent::Cancel]);
        assert!((View::default().metres_per_pixel / view.metres_per_pixel - 2.0).abs() < 1e-9);
    }

    #[test]
    fn a_pen_takes_over_from_the_hand_that_holds_it() {
        let (events, _) = routed(&[(1, PRESS, 500.0), (0, PRESS, 1.0), (1, LIFT, 500.0), (0, LIFT, 2.0)]);
        assert_eq!(
            events[1..],
            [StageEvent::Cancel, StageEvent::Press(Vec2::x()), StageEvent::Release(2.0 * Vec2::x())]
        );
    }

    #[test]
    fn a_hand_that_lands_late_in_a_stroke_does_not_spoil_it() {
        let (events, _) =
            routed(&[(1, PRESS, 0.0), (1, SLIDE, 200.0), (2, PRESS, 500.0), (2, LIFT, 500.0), (1, LIFT, 200.0)]);
        assert!(matches!(events[..], [StageEvent::Press(_), StageEvent::Move(_), StageEvent::Release(_)]));
    }
}
