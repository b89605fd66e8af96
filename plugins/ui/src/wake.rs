//! An idle window draws nothing; this keeps it drawing while something is going on.

use std::time::Duration;

use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowEvent};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::EguiInput;
use bevy_egui::egui::{Event, Modifiers};
use doodlebone_parts::{Editor, Play, Playback};
use doodlebone_tools::Hand;

use crate::action::Action;
use crate::filming::Filming;
use crate::gallery::Gallery;
use crate::guide::Guide;

/// A click takes a few frames to pass through the panels, the tools and the editor.
const FRAMES_TO_SETTLE: u32 = 3;

pub(crate) fn only_when_needed() -> WinitSettings {
    let mode = UpdateMode::reactive_low_power(Duration::from_hours(1));
    WinitSettings { focused_mode: mode, unfocused_mode: mode }
}

/// `bevy_egui` reports the modifier keys on every frame, and egui asks for another frame after any report.
pub(crate) fn hush_egui(mut inputs: Query<&mut EguiInput>, mut last: Local<Modifiers>) {
    for mut input in &mut inputs {
        if let Some(&Event::ModifiersChanged(now)) = input.events.last()
            && std::mem::replace(&mut *last, now) == now
            && input.events.len() == 1
        {
            input.events.clear();
        }
    }
}

/// Draws a frame later, and none until then.
pub(crate) fn after(wait: Duration, alarm: &EventLoopProxyWrapper) {
    let alarm = (**alarm).clone();
    std::thread::spawn(move || {
        std::thread::sleep(wait);
        _ = alarm.send_event(WinitUserEvent::WakeUp);
    });
}

pub(crate) fn while_working(
    In(is_popping): In<bool>,
    (editor, hand, guide, gallery): (Res<Editor>, Res<Hand>, Res<Guide>, Res<Gallery>),
    (mut events, mut actions): (MessageReader<WindowEvent>, MessageReader<Action>),
    (playback, filming, truth): (Res<Playback>, Res<Filming>, Res<crate::truth::Truth>),
    (play, retargeting): (Res<Play>, Res<crate::retargeting::Retargeting>),
    mut quiet_frames: Local<u32>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let had_input = events.read().count() + actions.read().count() > 0;
    let is_working = had_input
        || is_popping
        || editor.is_busy()
        || hand.is_waiting()
        || gallery.is_loading()
        || playback.is_moving()
        || play.is_on()
        || retargeting.is_reading()
        || truth.is_working()
        || filming.share().is_some()
        || guide.is_moving();
    *quiet_frames = if is_working { 0 } else { quiet_frames.saturating_add(1) };
    if *quiet_frames < FRAMES_TO_SETTLE {
        redraw.write(RequestRedraw);
    }
}
