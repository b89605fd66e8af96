//! Turns the arrow keys and the pointer into steering, during play.

use bevy::prelude::{ButtonInput, KeyCode, Local, MessageReader, Res, ResMut, Time};
use doodlebone_creature::Steering;
use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_motion::Ground;
use doodlebone_parts::Play;
use doodlebone_stage::{StageEvent, View};

/// After an arrow key has been held for this many seconds, the creature runs.
const WARM_UP: f64 = 1.2;
const ARROWS: [(KeyCode, [f64; 2]); 4] = [
    (KeyCode::ArrowLeft, [-1.0, 0.0]),
    (KeyCode::ArrowRight, [1.0, 0.0]),
    (KeyCode::ArrowUp, [0.0, -1.0]),
    (KeyCode::ArrowDown, [0.0, 1.0]),
];

#[derive(Default)]
pub(crate) struct Held {
    seconds: f64,
    pointer: Option<Vec2>,
}

/// The point of the hills that is under a pixel.
fn on_ground(view: &View, ground: &Ground, pixel: Vec2) -> Vec3 {
    /// From a level view, the ground is taken as seen from this steeply above.
    const LEAST_SLOPE: f64 = 0.2;
    let way = Vec3::new(view.towards_viewer().x, view.towards_viewer().y.max(LEAST_SLOPE), view.towards_viewer().z);
    (0..6).fold(view.to_world(pixel, view.focus), |point, _| {
        point + way * (0.8 * (ground.height(point) - point.y) / way.y)
    })
}

pub(crate) fn steer(
    (keys, time, view): (Res<ButtonInput<KeyCode>>, Res<Time>, Res<View>),
    mut events: MessageReader<StageEvent>,
    mut play: ResMut<Play>,
    mut held: Local<Held>,
) {
    let Some(ground) = play.ground() else {
        events.clear();
        *held = Held::default();
        return;
    };
    // A tap is a place to go to. While the pointer is held, that place moves on with the view.
    let mut pointed = held.pointer;
    for event in events.read() {
        held.pointer = match *event {
            StageEvent::Press(at) => Some(at),
            StageEvent::Move(at) => held.pointer.and(Some(at)),
            StageEvent::Release(_) | StageEvent::Cancel => None,
        };
        pointed = held.pointer.or(pointed);
    }
    let right = view.world_from_view() * Vec3::x();
    let down = ARROWS.iter().filter(|own| keys.pressed(own.0) || keys.just_pressed(own.0));
    let way = down.map(|(_, [x, z])| right * *x + right.cross(&Vec3::y()) * *z).sum::<Vec3>().try_normalize(1e-6);
    held.seconds = way.map_or(0.0, |_| held.seconds + time.delta_secs_f64());
    play.steering = match (way, pointed, play.steering) {
        (Some(way), ..) => Steering::Along(way * if held.seconds > WARM_UP { 2.0 } else { 1.0 }),
        (None, Some(pixel), _) => Steering::To(on_ground(&view, &ground, pixel)),
        (None, None, Steering::To(goal)) => Steering::To(goal),
        (None, None, _) => Steering::Stop,
    };
}
