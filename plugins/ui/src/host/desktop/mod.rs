//! A window on a desktop.

mod chooser;
mod screen;

use std::path::Path;
use std::time::Duration;

use bevy::prelude::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};
use doodlebone_creature::Document;
use doodlebone_geometry::Progress;
use doodlebone_parts::Phase;
use doodlebone_stage::{Film, Shoot, StudioError};

pub(crate) use self::chooser::Chooser;

/// Whether the [`Chooser`] can take a photo.
pub(crate) const HAS_CAMERA: bool = false;

pub(crate) fn install(app: &mut App) {
    app.add_systems(Update, screen::fit.in_set(Phase::Derived));
}

/// Draws a frame later, and none until then.
pub(crate) fn wake_after(wait: Duration, alarm: &EventLoopProxyWrapper) {
    let alarm = (**alarm).clone();
    std::thread::spawn(move || {
        std::thread::sleep(wait);
        _ = alarm.send_event(WinitUserEvent::WakeUp);
    });
}

/// Films between the window's frames, on its device or another.
pub(crate) fn film(
    (shoot, document, progress): (Shoot, Document, Progress),
    _: (&RenderDevice, &RenderQueue),
    deliver: impl FnOnce(Result<Film, StudioError>) + Send + 'static,
) {
    std::thread::spawn(move || deliver(shoot.film(&document, &progress)));
}

/// Hands the description of the window to scripts.
pub(crate) fn publish_status(file: &Path, status: &str) {
    if let Err(error) = doodlebone_formats::write_atomically(file, status.as_bytes()) {
        warn_once!("{error}");
    }
}
