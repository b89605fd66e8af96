//! Keeps the window within a screen that is small for its scale.

use bevy::prelude::*;
use bevy::window::Monitor;

/// The panels need this many points. With fewer, they would overlap.
const LEAST: Vec2 = Vec2::new(960.0, 640.0);
/// Of a screen, this share is left once the desktop has had its bars.
const FREE: Vec2 = Vec2::new(1.0, 0.89);

pub(crate) fn fit(screens: Query<&Monitor>, mut window: Single<&mut Window>, mut is_done: Local<bool>) {
    let largest = screens.iter().map(|screen| (screen.physical_size().as_vec2(), screen.scale_factor as f32));
    let Some((pixels, scale)) = largest.max_by(|a, b| (a.0.y / a.1).total_cmp(&(b.0.y / b.1))) else { return };
    if std::mem::replace(&mut *is_done, true) {
        return;
    }
    let fitting = (pixels * FREE / LEAST).min_element().min(scale);
    let least = LEAST * fitting / scale;
    window.resize_constraints = WindowResizeConstraints { min_width: least.x, min_height: least.y, ..default() };
    if fitting < scale {
        let size = (window.size() * fitting).min(pixels * FREE).as_uvec2();
        window.resolution.set_scale_factor_override(Some(fitting));
        window.resolution.set_physical_resolution(size.x, size.y);
    }
}
