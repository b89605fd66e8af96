//! What a windowed program must do for itself on Windows.

use bevy::ecs::system::NonSendMarker;
use bevy::prelude::{App, MessageReader, Update};
use bevy::window::WindowCreated;
use bevy::winit::WINIT_WINDOWS;
use winit::platform::windows::{IconExtWindows, WindowExtWindows};
use winit::window::Icon;
use winsafe::prelude::Handle;
use winsafe::{HWND, PidParent, co};

/// As `packaging/windows` numbers it. A plain `cargo build` has none.
const ICON_RESOURCE: u16 = 1;

/// Lets it print to the console that it was started from, and says whether there is one.
pub fn attach_console() -> bool {
    winsafe::AttachConsole(PidParent::Parent).is_ok()
}

pub fn show_error(message: &str) {
    _ = HWND::NULL.MessageBox(message, "Doodlebone", co::MB::ICONERROR);
}

pub fn set_icon(app: &mut App) {
    app.add_systems(Update, |mut created: MessageReader<WindowCreated>, _: NonSendMarker| {
        for WindowCreated { window } in created.read() {
            WINIT_WINDOWS.with_borrow(|windows| {
                let (Some(window), icon) = (windows.get_window(*window), Icon::from_resource(ICON_RESOURCE, None).ok())
                else {
                    return;
                };
                window.set_window_icon(icon.clone());
                window.set_taskbar_icon(icon);
            });
        }
    });
}
