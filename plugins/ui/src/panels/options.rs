//! The card on the right, which suits the tab and the tool.

use bevy_egui::egui::Ui;
use doodlebone_creature::{Reskin, SetSkinning};
use doodlebone_formats::Format;
use doodlebone_rig::Skinning;
use doodlebone_tools::Tool;
use egui_phosphor::bold as icon;

use super::{Contents, Shown, colouring, drawing, moving};
use crate::action::Action;
use crate::files::{Purpose, Reel};
use crate::tabs::{Face, Tab};
use crate::widgets::{Controls, Form, State, heading};

pub(super) fn for_what_is(shown: &Shown) -> Contents {
    match (*shown.tab, *shown.tool) {
        (Tab::Draw, Tool::Doodle) => drawing::doodle,
        (Tab::Draw, Tool::Picture) => drawing::picture,
        (Tab::Draw, Tool::Cut) => drawing::cut,
        (Tab::Draw, Tool::Arrange) => drawing::arrange,
        (Tab::Draw, _) => drawing::pen,
        (Tab::Colour, _) => colouring::palette,
        (Tab::Move, Tool::Role) => moving::casting,
        (Tab::Move, _) => moving::motions,
        (Tab::Rig, _) => rigging,
        (Tab::Share, _) => share,
    }
}

fn rigging(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let face = Face(icon::SPARKLE, "Refit skin", "Work out afresh how all the skin follows the bones");
    controls.button(
        ui,
        Form::Row,
        face,
        State::usable_if(!document.parts.is_empty()),
        Action::edit(Reskin { part: None }),
    );
    heading(ui, "Bends look");
    for (method, face) in [
        (
            Skinning::DualQuaternion,
            Face(icon::BALLOON, "Plump", "Joints keep their girth (dual quaternion skinning, DQS)"),
        ),
        (
            Skinning::Linear,
            Face(icon::GAME_CONTROLLER, "As in games", "How game engines bend it (linear blend skinning, LBS)"),
        ),
    ] {
        controls.button(
            ui,
            Form::Row,
            face,
            State::chosen_if(document.skinning == method),
            Action::edit(SetSkinning { method }),
        );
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
