//! The card on the right, which suits the tab and the tool.

use bevy_egui::egui::Ui;
use doodlebone_formats::Format;
use doodlebone_tools::Tool;
use egui_phosphor::bold as icon;

use super::{Contents, Shown, borrowing, colouring, drawing, moving, rigging, weighting};
use crate::action::Action;
use crate::files::{Purpose, Reel};
use crate::tabs::{Face, Tab};
use crate::widgets::{Controls, Form, State, heading};

pub(super) fn for_what_is(shown: &Shown) -> Contents {
    match (*shown.tab, *shown.tool) {
        (Tab::Draw, Tool::Doodle) => drawing::doodle,
        (Tab::Draw, Tool::Picture) => drawing::picture,
        (Tab::Draw, Tool::Bump) => drawing::bump,
        (Tab::Draw, Tool::Cut) => drawing::cut,
        (Tab::Draw, Tool::Arrange) => drawing::arrange,
        (Tab::Draw, _) => drawing::pen,
        (Tab::Colour, _) => colouring::palette,
        (Tab::Move, Tool::Role) => moving::casting,
        (Tab::Move, _) => moving::motions,
        (Tab::Rig, Tool::Skin) => rigging::skin,
        (Tab::Rig, Tool::Curve) => weighting::curves,
        (Tab::Rig, Tool::Dab) => weighting::brush,
        (Tab::Rig, Tool::Borrow) => borrowing::card,
        (Tab::Rig, Tool::Pose) => rigging::bending,
        (Tab::Rig, _) => rigging::joints,
        (Tab::Share, _) => share,
    }
}

fn share(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let state = State::usable_if(!shown.parts.document().parts.is_empty());
    heading(ui, "Show it off");
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (reel, face, state) in [
            (Reel::Still, Face(icon::CAMERA, "Picture", "A PNG of this moment"), state),
            (
                Reel::Loop,
                Face(icon::GIF, "GIF", "A loop of the move that is playing"),
                if shown.playback.moment().is_some() { state } else { State::Unusable },
            ),
            (Reel::Turntable, Face(icon::ARROWS_CLOCKWISE, "Spin", "A GIF from all the way round"), state),
        ] {
            controls.button(ui, Form::Chip(3), face, state, Action::Ask(Purpose::Film(reel)));
        }
    });
    let mut offer = |ui: &mut Ui, face, action| controls.button(ui, Form::Row, face, state, action);
    heading(ui, "With bones and moves");
    offer(
        ui,
        Face(icon::GAME_CONTROLLER, "Game (GLB)", "One file for game engines and Blender"),
        Action::Export(Format::Glb),
    );
    offer(ui, Face(icon::BRACKETS_CURLY, "Text (glTF)", "The same, as text"), Action::Export(Format::Gltf));
    offer(ui, Face(icon::FLOPPY_DISK, "Save as…", "Save under a new name (Ctrl+Shift+S)"), Action::SaveAs);
    heading(ui, "Just this pose");
    offer(ui, Face(icon::CUBE, "Model (OBJ)", "The surface, for any 3D program"), Action::Export(Format::Obj));
    offer(ui, Face(icon::PRINTER, "Print (STL)", "The surface, for a 3D printer"), Action::Export(Format::Stl));
}
