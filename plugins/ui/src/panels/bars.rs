//! The rows of buttons that are always there.

use bevy_egui::egui::Ui;
use doodlebone_stage::ViewCommand;
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::chooser::Purpose;
use crate::tabs::{Face, Tab, tile_face, tile_of};
use crate::widgets::{Controls, Form, State};

/// Each button is its icon, name, tip, state and action.
fn row<const N: usize>(
    ui: &mut Ui,
    controls: &mut Controls,
    buttons: [(&'static str, &'static str, &'static str, State, Action); N],
) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (icon, name, tip, state, action) in buttons {
            controls.button(ui, Form::Round, Face(icon, name, tip), state, action);
        }
    });
}

pub(super) fn files(ui: &mut Ui, controls: &mut Controls, _: &mut Shown) {
    row(
        ui,
        controls,
        [
            (icon::FILE_PLUS, "New", "Start again (Ctrl+N)", State::Usable, Action::Start(Default::default())),
            (
                icon::FOLDER_OPEN,
                "Open",
                "Open a creature, a mesh or a picture (Ctrl+O)",
                State::Usable,
                Action::Ask(Purpose::Open),
            ),
            (icon::FLOPPY_DISK, "Save", "Save (Ctrl+S)", State::Usable, Action::Save),
        ],
    );
}

pub(super) fn history(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(
        ui,
        controls,
        [
            (icon::ARROW_U_UP_LEFT, "Undo", "Undo (Ctrl+Z)", State::usable_if(shown.editor.can_undo()), Action::Undo),
            (icon::ARROW_U_UP_RIGHT, "Redo", "Redo (Ctrl+Y)", State::usable_if(shown.editor.can_redo()), Action::Redo),
        ],
    );
}

pub(super) fn turning(ui: &mut Ui, controls: &mut Controls, _: &mut Shown) {
    row(
        ui,
        controls,
        [
            (
                icon::CARET_LEFT,
                "Turn left",
                "Turn the stage left (Left arrow)",
                State::Usable,
                Action::View(ViewCommand::Turn(1)),
            ),
            (icon::CUBE, "Front", "Look from the front (Home)", State::Usable, Action::View(ViewCommand::Front)),
            (
                icon::CARET_RIGHT,
                "Turn right",
                "Turn the stage right (Right arrow)",
                State::Usable,
                Action::View(ViewCommand::Turn(-1)),
            ),
        ],
    );
}

pub(super) fn zooming(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(
        ui,
        controls,
        [
            (
                icon::BONE,
                "Show bones",
                "See the bones through the skin (B)",
                State::chosen_if(shown.settings.show_bones),
                Action::ToggleBones,
            ),
            (icon::MINUS, "Zoom out", "Zoom out (-)", State::Usable, Action::View(ViewCommand::Zoom(-1))),
            (icon::CORNERS_OUT, "Frame", "Fit everything in (F)", State::Usable, Action::View(ViewCommand::Frame)),
            (icon::PLUS, "Zoom in", "Zoom in (+)", State::Usable, Action::View(ViewCommand::Zoom(1))),
        ],
    );
}

pub(super) fn tabs(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for tab in Tab::ALL {
            controls.accent = tab.colour();
            controls.button(ui, Form::Tab, tab.face(), State::chosen_if(tab == *shown.tab), Action::Tab(tab));
        }
    });
    controls.accent = shown.tab.colour();
}

pub(super) fn tools(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    for &tool in shown.tab.tools() {
        controls.button(
            ui,
            Form::Tile,
            tile_face(tool),
            State::chosen_if(tool == tile_of(*shown.tool)),
            Action::Tool(tool),
        );
    }
    if *shown.tab == Tab::Move {
        super::moving::starting(ui, controls, shown);
    }
}
