//! The rows of buttons that are always there.

use bevy_egui::egui::{Sense, Ui, vec2};
use doodlebone_stage::ViewCommand;
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::layout::Layout;
use crate::purpose::Purpose;
use crate::tabs::{Face, Tab, tile_face, tile_of};
use crate::theme;
use crate::widgets::{Controls, Form, State};

type Button = (Face, State, Action);

fn row(ui: &mut Ui, controls: &mut Controls, buttons: impl IntoIterator<Item = Button>) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        buttons.into_iter().for_each(|(face, state, action)| controls.button(ui, Form::Round, face, state, action));
    });
}

fn file_buttons() -> [Button; 3] {
    [
        (Face(icon::FILE_PLUS, "New", "Start again (Ctrl+N)"), Action::Start(Default::default())),
        (Face(icon::FOLDER_OPEN, "Open", "Open a creature, a mesh or a picture (Ctrl+O)"), Action::Ask(Purpose::Open)),
        (Face(icon::FLOPPY_DISK, "Save", "Save (Ctrl+S)"), Action::Save),
    ]
    .map(|(face, action)| (face, State::Usable, action))
}

fn history_buttons(shown: &Shown) -> [Button; 2] {
    [
        (Face(icon::ARROW_U_UP_LEFT, "Undo", "Undo (Ctrl+Z)"), State::usable_if(shown.editor.can_undo()), Action::Undo),
        (
            Face(icon::ARROW_U_UP_RIGHT, "Redo", "Redo (Ctrl+Y)"),
            State::usable_if(shown.editor.can_redo()),
            Action::Redo,
        ),
    ]
}

/// Three that turn the stage, the one that shows the bones, and three that zoom.
fn view_buttons(shown: &Shown) -> [Button; 7] {
    let view = |face, command| (face, State::Usable, Action::View(command));
    let bones = Face(icon::BONE, "Show bones", "See the bones through the skin (B)");
    [
        view(Face(icon::CARET_LEFT, "Turn left", "Turn the stage left (Left arrow)"), ViewCommand::Turn(1)),
        view(Face(icon::CUBE, "Front", "Look from the front (Home)"), ViewCommand::Front),
        view(Face(icon::CARET_RIGHT, "Turn right", "Turn the stage right (Right arrow)"), ViewCommand::Turn(-1)),
        (bones, State::chosen_if(shown.settings.show_bones), Action::ToggleBones),
        view(Face(icon::MINUS, "Zoom out", "Zoom out (-)"), ViewCommand::Zoom(-1)),
        view(Face(icon::CORNERS_OUT, "Frame", "Fit everything in (F)"), ViewCommand::Frame),
        view(Face(icon::PLUS, "Zoom in", "Zoom in (+)"), ViewCommand::Zoom(1)),
    ]
}

/// The two that a phone has room for. Fingers zoom.
fn few_view_buttons(shown: &Shown) -> [Button; 2] {
    let [_, _, (Face(_, name, tip), state, turn), _, _, frame, _] = view_buttons(shown);
    [(Face(icon::ARROWS_CLOCKWISE, name, tip), state, turn), frame]
}

pub(super) fn rest_of_view(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let [_, front, _, bones, ..] = view_buttons(shown);
    controls.chips(ui, [front, bones]);
}

pub(super) fn files(ui: &mut Ui, controls: &mut Controls, _: &mut Shown) {
    row(ui, controls, file_buttons());
}

pub(super) fn history(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(ui, controls, history_buttons(shown));
}

pub(super) fn turning(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(ui, controls, view_buttons(shown).into_iter().take(3));
}

pub(super) fn zooming(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(ui, controls, view_buttons(shown).into_iter().skip(3));
}

pub(super) fn view(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(ui, controls, view_buttons(shown));
}

pub(super) fn view_and_history(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(ui, controls, few_view_buttons(shown).into_iter().chain(history_buttons(shown)));
}

pub(super) fn all_in_one(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    row(ui, controls, file_buttons().into_iter().chain(few_view_buttons(shown)).chain(history_buttons(shown)));
}

/// In two rows of one card.
pub(super) fn tools_and_tabs(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let layout = Layout::of(ui.ctx());
    let (tile, tab) = (Form::Tile.fitted(layout).1.x, Form::Tab.fitted(layout).1.x);
    let (width, count) = (
        Tab::ALL.len() as f32 * tab,
        if matches!(*shown.tab, Tab::Move | Tab::Share) { 6 } else { shown.tab.tools().len() },
    );
    ui.spacing_mut().item_spacing = vec2(0.0, 2.0);
    ui.horizontal(|ui| {
        ui.add_space((width - count as f32 * tile) / 2.0);
        tools(ui, controls, shown);
    });
    let rule = ui.allocate_exact_size(vec2(width, 2.0), Sense::hover()).0;
    ui.painter().rect_filled(rule.shrink2(vec2(8.0, 0.0)), 1, theme::PEACH);
    tabs(ui, controls, shown);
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
    if *shown.tab == Tab::Share {
        return super::sharing::pictures(ui, controls, shown);
    }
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
