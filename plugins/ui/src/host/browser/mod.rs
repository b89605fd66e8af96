//! A canvas in a page.

mod chooser;

use std::path::Path;
use std::time::Duration;

use bevy::prelude::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};
use doodlebone_creature::Document;
use doodlebone_geometry::Progress;
use doodlebone_parts::Phase;
use doodlebone_stage::{Film, Shoot, StudioError};
use wasm_bindgen::closure::Closure;

pub(crate) use self::chooser::Chooser;

mod page {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen(raw_module = "./page.js")]
    extern "C" {
        /// Gives the page the function that asks for a frame.
        #[wasm_bindgen(js_name = setWaker)]
        pub fn set_waker(wake: JsValue);
        #[wasm_bindgen(js_name = wakeAfter)]
        pub fn wake_after(milliseconds: f64);
        #[wasm_bindgen(js_name = setStatus)]
        pub fn set_status(json: &str);
    }
}

pub(crate) const HAS_CAMERA: bool = true;

pub(crate) fn install(app: &mut App) {
    let hand_over = |alarm: Res<EventLoopProxyWrapper>| {
        let alarm = (**alarm).clone();
        page::set_waker(Closure::<dyn Fn()>::new(move || _ = alarm.send_event(WinitUserEvent::WakeUp)).into_js_value());
    };
    app.add_systems(Startup, hand_over).add_systems(Update, chooser::open_dropped.before(Phase::Input));
}

pub(crate) fn wake_after(wait: Duration, _: &EventLoopProxyWrapper) {
    page::wake_after(1e3 * wait.as_secs_f64());
}

/// A page has only the one device.
pub(crate) fn film(
    (shoot, document, progress): (Shoot, Document, Progress),
    (device, queue): (&RenderDevice, &RenderQueue),
    deliver: impl FnOnce(Result<Film, StudioError>) + 'static,
) {
    let (device, queue) = (device.clone(), queue.clone());
    wasm_bindgen_futures::spawn_local(async move {
        deliver(shoot.film_on(device.wgpu_device(), &queue, &document, &progress).await);
    });
}

pub(crate) fn publish_status(_: &Path, status: &str) {
    page::set_status(status);
}
