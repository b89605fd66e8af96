//! An idle window draws nothing; this keeps it drawing while something is going on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowEvent};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::EguiInput;
use bevy_egui::egui::{Event, Modifiers};
use doodlebone_parts::{Editor, Play, Playback};
use doodlebone_platform::time::Instant;

use crate::action::Action;
use crate::filming::Filming;
use crate::gallery::Gallery;
use crate::guide::Guide;

/// A click takes a few frames to pass through the panels, the tools and the editor.
const FRAMES_TO_SETTLE: u32 = 3;
/// While jobs run, frames are drawn only this often, for the bar. More would take the cores that the jobs need.
const BETWEEN_LOOKS: Duration = Duration::from_millis(200);

static IS_JOB_DONE: AtomicBool = AtomicBool::new(false);

pub(crate) fn after_jobs(alarm: Res<EventLoopProxyWrapper>) {
    let alarm = (**alarm).clone();
    doodlebone_jobs::whenever_done(move || {
        IS_JOB_DONE.store(true, Ordering::Relaxed);
        _ = alarm.send_event(WinitUserEvent::WakeUp);
    });
}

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

pub(crate) fn while_working(
    In(is_popping): In<bool>,
    (editor, guide, gallery, alarm): (Res<Editor>, Res<Guide>, Res<Gallery>, Res<EventLoopProxyWrapper>),
    (mut events, mut actions): (MessageReader<WindowEvent>, MessageReader<Action>),
    (playback, filming, truth): (Res<Playback>, Res<Filming>, Res<crate::truth::Truth>),
    (play, retargeting): (Res<Play>, Res<crate::retargeting::Retargeting>),
    (mut quiet_frames, mut next_look): (Local<u32>, Local<Option<Instant>>),
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let had_input = events.read().count() + actions.read().count() > 0;
    let has_news = IS_JOB_DONE.swap(false, Ordering::Relaxed) || had_input;
    let is_animated = is_popping
        || playback.is_moving()
        || play.is_on()
        || filming.share().is_some()
        || guide.is_moving() && !editor.is_busy();
    let has_jobs = editor.is_busy()
        || editor.is_backing_up()
        || gallery.is_loading()
        || retargeting.is_reading()
        || truth.is_working();
    *quiet_frames = if has_news || is_animated { 0 } else { quiet_frames.saturating_add(1) };
    // What an edit brings will settle when it has come.
    if *quiet_frames < if editor.is_busy() { 1 } else { FRAMES_TO_SETTLE } {
        redraw.write(RequestRedraw);
    } else if has_jobs && next_look.is_none_or(|time| time <= Instant::now()) {
        *next_look = Some(Instant::now() + BETWEEN_LOOKS);
        crate::host::wake_after(BETWEEN_LOOKS, &alarm);
    }
}
