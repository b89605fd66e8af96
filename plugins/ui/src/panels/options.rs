//! The card on the right, which suits the tab and the tool.

use bevy_egui::egui::Ui;
use doodlebone_creature::{ResetPose, Reskin, SetSkinning, Sketch};
use doodlebone_formats::Format;
use doodlebone_rig::Skinning;
use doodlebone_tools::{Pen, Tool};
use egui_phosphor::bold as icon;

use super::{Contents, Shown};
use crate::action::Action;
use crate::tabs::{Face, Tab};
use crate::widgets::{Controls, Form, State, heading};

pub(super) fn for_what_is(shown: &Shown) -> Option<Contents> {
    match (*shown.tab, *shown.tool) {
        (Tab::Share, _) => Some(share),
        (Tab::Move, _) => Some(posing),
        (_, Tool::Draw) => Some(pen),
        _ => shown.selection.0.map(|_| selected as Contents),
    }
}

fn pen(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let (pen, usual) = (&mut shown.settings.pen, Pen::default());
    ui.add_space(6.0);
    controls.slider(ui, "Puff", ["flat", "fat"], &mut pen.thickness, 0.2..=1.6, usual.thickness);
    controls.slider(ui, "Lines", ["thin", "thick"], &mut pen.width, 12.0..=108.0, usual.width);
    controls.slider(ui, "Bones", ["few", "many"], &mut pen.bones, Sketch::BONES, usual.bones);
    controls.slider(ui, "Detail", ["chunky", "smooth"], &mut pen.detail, 0.25..=4.0, usual.detail);
    ui.add_space(2.0);
}

fn selected(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let Some(part) = shown.selection.0 else { return };
    for (icon, name, tip, action) in [
        (icon::COPY, "Copy", "Make another one (Ctrl+D)", Action::DuplicateSelected),
        (
            icon::SPARKLE,
            "Refit skin",
            "Work out afresh how the skin follows the bones",
            Action::edit(Reskin { part: part.into() }),
        ),
        (icon::TRASH, "Remove", "Take this part away (Delete)", Action::DeleteSelected),
    ] {
        controls.button(ui, Form::Row, Face { icon, name, tip }, State::Usable, action);
    }
}

fn posing(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let is_posed = document.parts.iter().any(|part| !part.pose.is_rest() || !part.pose.pins.is_empty());
    let face = Face {
        icon: icon::PERSON_SIMPLE,
        name: "Reset pose",
        tip: "Go back to how it was drawn, and take the pins out",
    };
    controls.button(ui, Form::Row, face, State::usable_if(is_posed), Action::edit(ResetPose { part: None }));
    heading(ui, "Bends look");
    for (method, icon, name, tip) in [
        (Skinning::DualQuaternion, icon::BALLOON, "Plump", "Joints keep their girth (dual quaternion skinning, DQS)"),
        (
            Skinning::Linear,
            icon::GAME_CONTROLLER,
            "As in games",
            "How game engines bend it (linear blend skinning, LBS)",
        ),
    ] {
        controls.button(
            ui,
            Form::Row,
            Face { icon, name, tip },
            State::chosen_if(document.skinning == method),
            Action::edit(SetSkinning { method }),
        );
    }
}

fn share(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let state = State::usable_if(!shown.parts.document().parts.is_empty());
    let mut offer =
        |ui: &mut Ui, icon, name, tip, action| controls.button(ui, Form::Row, Face { icon, name, tip }, state, action);
    heading(ui, "With bones");
    offer(
        ui,
        icon::GAME_CONTROLLER,
        "Game (GLB)",
        "One file for game engines and Blender",
        Action::Export(Format::Glb),
    );
    offer(ui, icon::BRACKETS_CURLY, "Text (glTF)", "The same, as text", Action::Export(Format::Gltf));
    heading(ui, "Just this pose");
    offer(ui, icon::CUBE, "Model (OBJ)", "The surface, for any 3D program", Action::Export(Format::Obj));
    offer(ui, icon::PRINTER, "Print (STL)", "The surface, for a 3D printer", Action::Export(Format::Stl));
    heading(ui, "To work on later");
    offer(ui, icon::FLOPPY_DISK, "Save as…", "Save under a new name (Ctrl+Shift+S)", Action::SaveAs);
}
