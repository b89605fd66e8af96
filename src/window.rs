//! Wires the plugins into an app.

use std::path::PathBuf;

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::settings::{MemoryHints, WgpuSettings};
use doodlebone_creature::{Document, Edit, PictureUse, UsePicture};
use doodlebone_formats::Format;
use doodlebone_geometry::Fault;
use doodlebone_parts::{Editor, PartsPlugin};
use doodlebone_skinning::SkinningPlugin;
use doodlebone_stage::{StagePlugin, ViewCommand};
use doodlebone_tools::ToolsPlugin;
use doodlebone_ui::UiPlugin;

use crate::Outcome;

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
        Some(file) if file.exists() || !Format::Saved.matches(file) => crate::commands::read(file)?,
        _ => Document::default(),
    };
    require_display()?;
    match Fault::catch(|| app(document, file, status).run()) {
        Ok(exit) if exit.is_success() => Ok(()),
        Ok(_) => Err("the window closed because of an error".into()),
        Err(fault) => Err(advice(fault.cause()).into()),
    }
}

fn app(document: Document, file: Option<PathBuf>, status: Option<PathBuf>) -> App {
    let window = Window { title: "Doodlebone".into(), name: Some("doodlebone".into()), ..default() };
    let graphics = WgpuSettings { memory_hints: MemoryHints::MemoryUsage, ..default() };
    let engine = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(LogPlugin { level: Level::ERROR, ..default() })
        // An idle window draws no more frames, so a pipeline must be ready for the frame that needs it.
        .set(RenderPlugin { synchronous_pipeline_compilation: true, render_creation: graphics.into(), ..default() })
        // Drawing in step with the input keeps the ink under the pen.
        .disable::<PipelinedRenderingPlugin>();
    let (mut app, mut editor) = (App::new(), Editor::showing(document, file.clone()));
    if let Some(folder) = doodlebone_formats::user_folder("drafts") {
        editor = editor.with_drafts(folder, file.as_deref());
    }
    app.insert_resource(editor).add_plugins((
        engine,
        PartsPlugin,
        SkinningPlugin,
        StagePlugin,
        ToolsPlugin,
        UiPlugin { status, file },
    ));
    app.world_mut().write_message(ViewCommand::Frame);
    // The systems are so small that handing them to other threads costs more than running them.
    for world in app.sub_apps_mut().iter_mut().map(SubApp::world_mut) {
        for (_, schedule) in world.resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
    }
    app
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
