//! The options of the Draw tab's tools.

use bevy_egui::egui::Ui;
use doodlebone_creature::{CutStyle, MergeMode, Part, PictureUse, SetDoubled, Sketch, Twin, UsePicture};
use doodlebone_tools::{DoodleMode, Settings, Tool};
use egui_phosphor::bold as icon;

use super::{Shown, kinds};
use crate::action::{Action, PartAction};
use crate::purpose::Purpose;
use crate::tabs::{Face, tool_face};
use crate::widgets::{Controls, Form, State};

const MAKE_IT_LIVE: Face = Face(icon::MAGIC_WAND, "Make it live!", "Puff it all up into a creature");

fn puff(ui: &mut Ui, controls: &mut Controls, settings: &mut Settings) {
    controls.slider(ui, "Puff", ["flat", "fat"], &mut settings.pen.thickness, 0.2..=1.6, 1.0);
}

pub(super) fn brush_size(ui: &mut Ui, controls: &mut Controls, settings: &mut Settings) {
    controls.slider(ui, "Size", ["small", "big"], &mut settings.brush, 2.0..=90.0, Settings::default().brush);
}

pub(super) fn pen(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let (document, settings) = (shown.parts.document(), &mut *shown.settings);
    let last_stroke = |part: &Part| part.drawing()?.strokes.last().map(|stroke| stroke.number);
    let latest = document.parts.iter().filter_map(|part| Some((last_stroke(part)?, part))).max_by_key(|own| own.0);
    if let Some((_, part)) = latest {
        kinds::pictures(ui, controls, part);
        let is_in_hand = *shown.tool == Tool::Double;
        let has_pairs = || part.plan().limbs.iter().any(|limb| SetDoubled::state(part, limb.bones[0]).is_some());
        let state = if is_in_hand { State::Chosen } else { State::usable_if(has_pairs()) };
        let tool = if is_in_hand { Tool::Draw } else { Tool::Double };
        controls.button(ui, Form::Row, tool_face(Tool::Double), state, Action::Tool(tool));
    }
    controls.toggle(ui, Face(icon::MAGNET, "Stick on", "Strokes that touch make one creature"), &mut settings.sticks);
    if settings.sticks {
        controls.toggle(
            ui,
            Face(icon::BUTTERFLY, "Both sides", "Grow a pair: left and right"),
            &mut settings.both_sides,
        );
    }
    if settings.sticks && settings.both_sides {
        controls.choice(
            ui,
            &mut settings.twin,
            [
                (Twin::Side, Face(icon::HORSE, "Side on", "I drew my creature from the side")),
                (Twin::Front, Face(icon::PERSON, "Face on", "I drew my creature from the front")),
            ],
        );
    }
    puff(ui, controls, settings);
    controls.slider(
        ui,
        "Lines",
        ["thin", "thick"],
        &mut settings.pen.width,
        12.0..=108.0,
        Settings::default().pen.width,
    );
    // A drawing chooses these for itself.
    if latest.is_some() && settings.sticks && !settings.both_sides {
        return;
    }
    controls.slider(ui, "Bones", ["few", "many"], &mut settings.pen.bones, Sketch::BONES, 1.0);
    controls.slider(ui, "Detail", ["chunky", "smooth"], &mut settings.pen.detail, 0.25..=4.0, 1.0);
}

pub(super) fn doodle(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let has_ink = !shown.parts.document().easel.strokes.is_empty();
    controls.button(
        ui,
        Form::Row,
        MAKE_IT_LIVE,
        if has_ink { State::Chosen } else { State::Unusable },
        Action::BringDoodleToLife,
    );
    controls.choice(
        ui,
        &mut shown.settings.doodle,
        [
            (DoodleMode::Ink, Face(icon::PEN, "Ink", "Draw lines")),
            (DoodleMode::Erase, Face(icon::ERASER, "Rub", "Take lines away")),
            (DoodleMode::Hole, Face(icon::CIRCLE_DASHED, "Hole", "Keep a loop empty, like a doughnut's middle")),
        ],
    );
    puff(ui, controls, &mut shown.settings);
}

pub(super) fn picture(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let thickness = shown.settings.pen.thickness;
    let using = |purpose| Action::edit(UsePicture { thickness, ..UsePicture::new(None, purpose) });
    let then = |action, tool| Action::Several(vec![action, Action::Tool(tool)]);
    let is_for_tracing = shown.parts.document().easel.poster.map(|poster| poster.is_for_tracing);
    if is_for_tracing == Some(false) {
        controls.button(ui, Form::Row, MAKE_IT_LIVE, State::Chosen, then(using(PictureUse::Creature), Tool::Draw));
        let is_finding = *shown.tool == Tool::Find;
        let tool = if is_finding { Tool::Picture } else { Tool::Find };
        controls.button(ui, Form::Row, tool_face(Tool::Find), State::marked_if(is_finding), Action::Tool(tool));
        let before = shown.settings.erases;
        controls.choice(
            ui,
            &mut shown.settings.erases,
            [
                (false, Face(icon::PAINT_BRUSH_BROAD, "Add", "Brush over what was missed")),
                (true, Face(icon::ERASER, "Erase", "Brush over what does not belong")),
            ],
        );
        controls.actions.extend((is_finding && shown.settings.erases != before).then_some(Action::Tool(Tool::Picture)));
        brush_size(ui, controls, &mut shown.settings);
        puff(ui, controls, &mut shown.settings);
        controls.button(
            ui,
            Form::Row,
            Face(icon::PENCIL_LINE, "Trace it", "Lay it on the stage, and draw over it"),
            State::Usable,
            then(using(PictureUse::Trace), Tool::Draw),
        );
    } else {
        controls.button(
            ui,
            Form::Row,
            Face(icon::IMAGE, "Open a picture", "A photo of a drawing, or any other picture"),
            State::Usable,
            Action::Ask(Purpose::Picture),
        );
        if crate::host::HAS_CAMERA {
            let face = Face(icon::CAMERA, "Take a photo", "Hold a drawing up to the camera");
            controls.button(ui, Form::Row, face, State::Usable, Action::Ask(Purpose::Camera));
        }
    }
    if is_for_tracing == Some(true) {
        controls.button(
            ui,
            Form::Row,
            Face(icon::SCISSORS, "Cut it out", "Make a creature straight from the picture"),
            State::Usable,
            using(PictureUse::Cutout),
        );
    }
    if is_for_tracing.is_some() {
        controls.button(
            ui,
            Form::Row,
            Face(icon::X, "Put it away", "Take the picture off the stage"),
            State::Usable,
            using(PictureUse::PutAway),
        );
    }
}

pub(super) fn bump(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    controls.toggle(
        ui,
        Face(icon::BUTTERFLY, "Both sides", "Do the same on the other side too"),
        &mut shown.settings.mirrors,
    );
}

pub(super) fn cut(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    controls.choice(
        ui,
        &mut shown.settings.cut,
        [
            (CutStyle::Smooth, Face(icon::CIRCLE, "Round", "Both pieces are rounded off")),
            (CutStyle::Sharp, Face(icon::CIRCLE_HALF, "Flat", "Both pieces are flat where they were cut")),
        ],
    );
}

pub(super) fn arrange(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    controls.toggle(
        ui,
        Face(icon::MAGNET, "Stick on", "A part that is dropped on another joins it"),
        &mut shown.settings.sticks,
    );
    if shown.settings.sticks {
        controls.choice(
            ui,
            &mut shown.settings.merge,
            [
                (MergeMode::Auto, Face(icon::MAGIC_WAND, "Auto", "Join in whichever way is nearest")),
                (MergeMode::Snap, Face(icon::TARGET, "Snap", "Always join joint to joint")),
                (MergeMode::Split, Face(icon::GIT_BRANCH, "Split", "Always make a new joint on the bone")),
                (MergeMode::Connect, Face(icon::BONE, "Link", "Always join with a new bone, and move nothing")),
            ],
        );
    }
    let state = State::usable_if(shown.selection.0.is_some());
    for (face, action) in [
        (Face(icon::COPY, "Copy", "Make another one (Ctrl+D)"), PartAction::Duplicate),
        (Face(icon::FLIP_HORIZONTAL, "Mirror", "Flip it over, left to right"), PartAction::Mirror),
        (Face(icon::STAR, "Keep on shelf", "Keep it, to use in any creature"), PartAction::Keep),
        (Face(icon::TRASH, "Remove", "Take this part away (Delete)"), PartAction::Delete),
    ] {
        controls.button(ui, Form::Row, face, state, Action::OnSelected(action));
    }
    controls.button(
        ui,
        Form::Row,
        Face(icon::FOLDER_PLUS, "Add from file", "Add a mesh, or the parts of a saved creature"),
        State::Usable,
        Action::Ask(Purpose::AddParts),
    );
}
