//! What a page calls. Its workers run this module too, and call only `serveJob`.

use bevy::prelude::{Window, default};
use doodlebone_creature::Document;
use wasm_bindgen::prelude::*;

use crate::app;

#[wasm_bindgen(raw_module = "./faults.js")]
extern "C" {
    #[wasm_bindgen(js_name = notePanic)]
    fn note_panic(cause: &str);
}

/// Runs when the module is loaded. A panic ends the instance, so its cause is handed over first.
pub fn main() {
    std::panic::set_hook(Box::new(|panic| note_panic(panic.payload_as_str().unwrap_or("no cause was given"))));
}

/// Takes over the canvas that a CSS selector finds, which has this size for now, and returns at once.
#[wasm_bindgen(js_name = openWindow)]
pub fn open_window(canvas: String, width: u32, height: u32) {
    let window =
        Window { canvas: Some(canvas), fit_canvas_to_parent: true, resolution: (width, height).into(), ..default() };
    let mut app = app::new(app::engine(window), Document::default(), None, Some("status".into()));
    // Bevy has put its own hook in place of ours.
    main();
    app.run();
}
