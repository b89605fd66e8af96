//! The camera. It has no perspective, so a part's outline is exactly the stroke that was drawn.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use bevy::prelude::{Local, Message, MessageReader, Res, ResMut, Resource, Single, Time, Window};
use doodlebone_geometry::{Bounds, Rotation, Vec2, Vec3};
use doodlebone_parts::{Easel, Editor, Play, Playback};

use crate::{Covered, Picker};

const RADIANS_PER_PIXEL: f64 = 0.008;
const ZOOM_STEP: f64 = 1.3;
/// The height of the empty stage, in metres.
const STARTING_HEIGHT: f64 = 2.4;
/// The share of the free part of the window that a framed creature fills.
const FRAMED: f64 = 0.78;

/// Screen positions are in logical pixels, from the top left.
#[derive(Resource, Debug, Clone, Copy, PartialEq)]
pub struct View {
    /// The point in the middle of the window.
    pub focus: Vec3,
    yaw: f64,
    /// Positive when looking down.
    pub(crate) pitch: f64,
    pub metres_per_pixel: f64,
    pub size: Vec2,
}

impl Default for View {
    fn default() -> Self {
        let size = Vec2::new(1280.0, 720.0);
        Self { focus: Vec3::new(0.0, 0.7, 0.0), yaw: 0.0, pitch: 0.0, metres_per_pixel: STARTING_HEIGHT / size.y, size }
    }
}

impl View {
    pub fn world_from_view(&self) -> Rotation {
        Rotation::from_scaled_axis(Vec3::y() * self.yaw) * Rotation::from_scaled_axis(Vec3::x() * -self.pitch)
    }

    pub fn towards_viewer(&self) -> Vec3 {
        self.world_from_view() * Vec3::z()
    }

    pub fn up(&self) -> Vec3 {
        self.world_from_view() * Vec3::y()
    }

    pub fn to_screen(&self, point: Vec3) -> Vec2 {
        let seen = self.world_from_view().inverse() * (point - self.focus) / self.metres_per_pixel;
        self.size / 2.0 + Vec2::new(seen.x, -seen.y)
    }

    /// The point under a pixel that is as far from the viewer as `level_with`.
    pub fn to_world(&self, pixel: Vec2, level_with: Vec3) -> Vec3 {
        let offset = (pixel - self.size / 2.0) * self.metres_per_pixel;
        self.focus
            + self.world_from_view()
                * Vec3::new(offset.x, -offset.y, self.towards_viewer().dot(&(level_with - self.focus)))
    }

    pub(crate) fn orbit(&mut self, drag: Vec2, about: Vec3) {
        self.turn_to(self.yaw - drag.x * RADIANS_PER_PIXEL, self.pitch + drag.y * RADIANS_PER_PIXEL, about);
    }

    /// Turns the view, with `about` staying where it is on the screen.
    fn turn_to(&mut self, yaw: f64, pitch: f64, about: Vec3) {
        let offset = self.world_from_view().inverse() * (self.focus - about);
        (self.yaw, self.pitch) = (yaw, pitch.clamp(-FRAC_PI_2, FRAC_PI_2));
        self.focus = about + self.world_from_view() * offset;
    }

    pub(crate) fn pan(&mut self, drag: Vec2) {
        self.focus = self.to_world(self.size / 2.0 - drag, self.focus);
    }

    /// Magnifies, with what is under `pixel` staying there.
    pub(crate) fn zoom(&mut self, factor: f64, pixel: Vec2) {
        let held = self.to_world(pixel, self.focus);
        self.metres_per_pixel = (self.metres_per_pixel / factor).clamp(1e-9, 1e7);
        self.pan(pixel - self.to_screen(held));
    }

    /// From the front and a little to the side, which shows a creature's depth.
    pub(crate) fn showing_off() -> Self {
        Self { yaw: 0.45, pitch: 0.14, ..Self::default() }
    }

    pub(crate) fn turned(mut self, radians: f64, about: Vec3) -> Self {
        self.turn_to(self.yaw + radians, self.pitch, about);
        self
    }

    /// At the same angle, but fitting the points and the ground under them into a picture; if it
    /// `turns`, from every side.
    pub(crate) fn fitted(mut self, points: &[Vec3], ground: f64, size: Vec2, turns: bool) -> Self {
        let middle = Bounds::of(points.iter().copied()).map_or_else(Vec3::zeros, |bounds| bounds.centre());
        let spins = (0..if turns { 12 } else { 1 })
            .map(|step| Rotation::from_scaled_axis(Vec3::y() * (f64::from(step) * FRAC_PI_2 / 3.0)));
        let seen = spins.flat_map(|spin| points.iter().map(move |point| middle + spin * (point - middle)));
        self.size = size;
        self.frame(
            seen.chain([Vec3::new(middle.x, ground, middle.z)]),
            (size.component_mul(&Vec2::new(0.5, 0.48)), size),
        );
        self
    }

    /// Fits points into a rectangle of the window, given by its middle and its size.
    fn frame(&mut self, points: impl Iterator<Item = Vec3>, (middle, room): (Vec2, Vec2)) {
        let turn = self.world_from_view();
        let Some(seen) = Bounds::of(points.map(|point| turn.inverse() * point)) else {
            *self = Self { size: self.size, ..Self::default() };
            return;
        };
        self.focus = turn * seen.centre();
        self.metres_per_pixel = seen.extent().xy().component_div(&room).max().max(1e-9) / FRAMED;
        self.pan(middle - self.size / 2.0);
    }
}

/// What the buttons and keys can do to the view.
#[derive(Message, Debug, Clone, Copy, PartialEq)]
pub enum ViewCommand {
    /// By this many eighths of a turn, to a level view.
    Turn(i32),
    /// In, by this many steps.
    Zoom(i32),
    /// Fits everything into the window.
    Frame,
    /// Looks from the front again.
    Front,
    /// Looks from a little to the side.
    ShowOff,
}

pub(crate) fn follow_window(window: Single<&Window>, mut view: ResMut<View>) {
    view.size = Vec2::new(window.width().into(), window.height().into()).sup(&Vec2::repeat(1.0));
}

/// During play the view follows the steered creature, from a little above. Afterwards it is as it was.
pub(crate) fn follow_play(
    (play, time): (Res<Play>, Res<Time>),
    mut view: ResMut<View>,
    mut before: Local<Option<View>>,
) {
    /// In radians; the window's height, in the hills' scale; and the share of the way that it goes in a second.
    const PITCH: f64 = 0.42;
    const HEIGHT: f64 = 2.3;
    const EASING: f64 = 4.0;
    let Some((ground, steered)) = play.ground().zip(play.players().first()) else {
        before.take().into_iter().for_each(|before| *view = View { size: view.size, ..before });
        return;
    };
    let focus = steered.place + Vec3::y() * (0.35 * ground.scale);
    if before.is_none() {
        *before = Some(*view);
        (view.focus, view.pitch, view.metres_per_pixel) = (focus, PITCH, HEIGHT * ground.scale / view.size.y);
    }
    view.focus = view.focus.lerp(&focus, (EASING * time.delta_secs_f64()).min(1.0));
    view.pitch = view.pitch.max(PITCH / 2.0);
}

pub(crate) fn obey(
    mut commands: MessageReader<ViewCommand>,
    mut waiting: Local<Vec<ViewCommand>>,
    editor: Res<Editor>,
    mut view: ResMut<View>,
    picker: Picker,
    covered: Res<Covered>,
    (easel, playback): (Res<Easel>, Res<Playback>),
) {
    // Framing is of what has been asked for, which may not be there yet.
    waiting.extend(commands.read());
    if editor.is_busy() || playback.is_planning() {
        return;
    }
    for command in waiting.drain(..) {
        let (middle, size) = (picker.middle(), view.size);
        match command {
            ViewCommand::Turn(eighths) => {
                let yaw = ((view.yaw / FRAC_PI_4).round() + f64::from(eighths)) * FRAC_PI_4;
                view.turn_to(yaw, 0.0, middle);
            }
            ViewCommand::Zoom(steps) => view.zoom(ZOOM_STEP.powi(steps), size / 2.0),
            ViewCommand::Frame => view.frame(
                picker.shapes().flat_map(|(_, shape)| shape.positions.iter().copied()).chain(easel.points()).chain(
                    playback
                        .reach()
                        .into_iter()
                        .flat_map(|reach| [reach.min.y, reach.max.y].map(|y| Vec3::new(middle.x, y, middle.z))),
                ),
                covered.free_area(size),
            ),
            ViewCommand::ShowOff => view.turn_to(View::showing_off().yaw, View::showing_off().pitch, middle),
            ViewCommand::Front => view.turn_to(0.0, 0.0, middle),
        }
    }
}
