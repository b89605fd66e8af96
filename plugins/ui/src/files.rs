//! Acts on the files that are chosen or dropped, and shows which one is open.

use std::path::Path;

use bevy::prelude::*;
use bevy_egui::EguiContexts;
use doodlebone_formats::Format;
use doodlebone_parts::{Editor, Parts, Request};
use doodlebone_stage::Covered;

use crate::action::Action;
use crate::host::Chooser;
use crate::purpose::Purpose;

pub(crate) fn choose(
    mut contexts: EguiContexts,
    mut chooser: ResMut<Chooser>,
    mut editor: ResMut<Editor>,
    mut covered: ResMut<Covered>,
    mut actions: MessageWriter<Action>,
) -> Result {
    covered.rectangles.extend(chooser.is_open().then(|| Rect::from_corners(Vec2::MIN, Vec2::MAX)));
    let Some(chosen) = chooser.show(contexts.ctx_mut()?) else { return Ok(()) };
    match chosen {
        (Purpose::Open | Purpose::Picture | Purpose::Camera | Purpose::Mesh, path) => {
            _ = actions.write(Action::Open(path))
        }
        (Purpose::AddParts, path) => _ = actions.write(Action::AddParts(path)),
        (Purpose::Clips, path) => _ = actions.write(Action::AddClips(path)),
        (Purpose::Lender, path) => _ = actions.write(Action::LendFile(path)),
        (Purpose::Film(reel), path) => _ = actions.write(Action::Film(reel, path)),
        (Purpose::Write(Format::Saved), path) => editor.send(Request::Save(path)),
        (Purpose::Write(_), path) => editor.send(Request::Export(path)),
    }
    Ok(())
}

pub(crate) fn open_dropped(mut drops: MessageReader<FileDragAndDrop>, mut actions: MessageWriter<Action>) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            actions.write(Action::Drop(path_buf.clone()));
        }
    }
}

pub(crate) fn name_window(editor: Res<Editor>, parts: Parts, window: Single<&mut Window>) {
    let unsaved = if editor.is_saved(&parts.document()) { "" } else { "* " };
    let name = editor.file().and_then(Path::file_stem).map(|stem| format!("{} - ", stem.display())).unwrap_or_default();
    window.into_inner().map_unchanged(|window| &mut window.title).set_if_neq(format!("{unsaved}{name}Doodlebone"));
}
