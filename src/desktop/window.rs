//! Opens the window, or says why it cannot.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use doodlebone_creature::{Document, Edit, PictureUse, UsePicture};
use doodlebone_formats::Format;
use doodlebone_geometry::Fault;

use super::Outcome;
use crate::app;

pub fn open(file: Option<PathBuf>, status: Option<PathBuf>) -> Outcome {
    let is_picture = file.as_ref().is_some_and(|file| doodlebone_formats::is_picture(file));
    let document = match &file {
        Some(file) if is_picture => {
            let shown = UsePicture::new(Some(doodlebone_formats::read_picture(file)?), PictureUse::Cutout);
            Edit::from(shown)
                .apply(&Document::default())
                .map_err(|cause| format!("{}: {cause}", file.display()))?
                .document
        }
        Some(file) if file.exists() || !Format::Saved.matches(file) => super::commands::read(file)?,
        _ => Document::default(),
    };
    require_display()?;
    match Fault::catch(|| run(document, file, status)) {
        Ok(exit) if exit.is_success() => Ok(()),
        Ok(_) => Err("the window closed because of an error".into()),
        Err(fault) => Err(advice(fault.cause()).into()),
    }
}

fn run(document: Document, file: Option<PathBuf>, status: Option<PathBuf>) -> AppExit {
    // Drawing in step with the input keeps the ink under the pen.
    let engine = app::engine(Window::default()).disable::<PipelinedRenderingPlugin>();
    let mut app = app::new(engine, document, file, status);
    #[cfg(windows)]
    super::windows::set_icon(&mut app);
    app.run()
}

const DESKTOP_LIBRARIES: &str = "libxkbcommon-x11-0, libxcursor1 and libxi6";
const WITHOUT_DISPLAY: &str = "`make`, `rig`, `export`, `render` and `inspect` work without one";

fn require_display() -> Outcome {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let uses_variables = cfg!(all(unix, not(target_vendor = "apple")));
    if uses_variables && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set) {
        return Err(format!(
            "there is no display to open the window on; start it from an X11 or Wayland desktop, or install xvfb and use xvfb-run. {WITHOUT_DISPLAY}"
        )
        .into());
    }
    Ok(())
}

/// Bevy and winit panic when they find no graphics driver, no display or no desktop library.
fn advice(cause: &str) -> String {
    let mentions = |words: &[&str]| words.iter().any(|word| cause.contains(word));
    if mentions(&["event loop", "libxkbcommon"]) {
        format!(
            "the display cannot be used. Check that it is running, and on Debian or Ubuntu install {DESKTOP_LIBRARIES}. {WITHOUT_DISPLAY} ({cause})"
        )
    } else if let Err(missing) = doodlebone_stage::find_adapter() {
        missing.to_string()
    } else {
        format!("a fault in Doodlebone closed the window; unsaved work comes back at the next start ({cause})")
    }
}
