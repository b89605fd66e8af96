//! Wires the plugins into an app.

use std::path::PathBuf;

use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use doodlebone_creature::{Document, Edit, PictureUse, UsePicture};
use doodlebone_formats::Format;
use doodlebone_parts::{Editor, PartsPlugin};
use doodlebone_skinning::SkinningPlugin;
use doodlebone_stage::{StagePlugin, ViewCommand};
use doodlebone_tools::ToolsPlugin;
use doodlebone_ui::UiPlugin;

use crate::Outcome;

pub fn open(file: Option<PathBuf>, status: Option<PathBuf>) -> Outcome {
    let is_picture = file.as_ref().is_some_and(|file| Format::PICTURES.iter().any(|format| format.matches(file)));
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
    let window = Window {
        title: "Doodlebone".into(),
        name: Some("doodlebone".into()),
        resize_constraints: WindowResizeConstraints { min_width: 960.0, min_height: 640.0, ..default() },
        ..default()
    };
    let engine = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(LogPlugin { level: Level::ERROR, ..default() })
        // An idle window draws no more frames, so a pipeline must be ready for the frame that needs it.
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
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
    if app.run().is_success() { Ok(()) } else { Err("the window closed because of an error".into()) }
}

/// Without a display, winit would panic.
fn require_display() -> Outcome {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let uses_variables = cfg!(all(unix, not(target_vendor = "apple")));
    if uses_variables && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set) {
        return Err(
            "there is no display to open the window on; `make`, `rig`, `export`, `render` and `inspect` work without one"
                .into(),
        );
    }
    Ok(())
}
