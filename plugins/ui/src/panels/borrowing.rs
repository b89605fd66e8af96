//! The card and the ribbon for rigging from a library.

use bevy_egui::egui::{self, Sense, Stroke, Ui};
use doodlebone_creature::{Tag, Transfer};
use doodlebone_tools::BorrowMode;
use doodlebone_transfer::TagSet;
use egui_phosphor::bold as icon;

use super::rigging::BOTH_SIDES;
use super::{Shown, strips};
use crate::action::Action;
use crate::gallery::Rack;
use crate::purpose::Purpose;
use crate::tabs::Face;
use crate::theme;
use crate::widgets::{Controls, Form, State, chip_row, heading};

pub(super) fn card(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let (document, is_ready) = (shown.parts.document(), shown.gallery.library().is_whole());
    let add = (
        Face(icon::FOLDER_PLUS, "Add a rig", "Put a rigged glTF, FBX or creature in your library"),
        State::Usable,
        Action::Ask(Purpose::Lender),
    );
    let Some(part) = shown.parts.subject(&document, *shown.chosen) else { return controls.chips(ui, [add]) };
    let (again, graft) =
        (Transfer::new(part.id, shown.sources.0.clone()), part.graft.as_deref().filter(|graft| !graft.used.is_empty()));
    let face = Face(icon::MAGIC_WAND, "Rig it!", "Build a rig from the library's best-fitting pieces");
    controls.button(
        ui,
        Form::Row,
        face,
        if is_ready { State::Chosen } else { State::Unusable },
        Action::edit(again.clone()),
    );
    let kinds = [
        Face(icon::PERSON, "Two legs", "Find the tags afresh, as a biped"),
        Face(icon::HORSE, "Four legs", "Find the tags afresh, as a quadruped"),
    ];
    let mut sets = TagSet::all().iter().map(|set| set.name.clone());
    controls.chips(
        ui,
        kinds.map(|face| (face, State::Usable, Action::edit(Tag { set: sets.next(), ..Tag::new(part.id) }))),
    );
    let settings = &mut *shown.settings;
    let centre = Face(icon::CROSSHAIR_SIMPLE, "Centre", "Tags keep to the middle of the limb");
    controls.switches(ui, [(centre, &mut settings.rig.snaps), (BOTH_SIDES, &mut settings.rig.mirrors)]);
    if let Some(graft) = graft {
        let modes = [
            (BorrowMode::Tags, Face(icon::TAG, "Tags", "Move the tags")),
            (BorrowMode::Sleeve, Face(icon::CYLINDER, "Sleeve", "Match all the skin round a bone")),
            (BorrowMode::Link, Face(icon::LINK_SIMPLE, "Link", "Match one spot by hand")),
            (BorrowMode::Rub, Face(icon::ERASER, "Rub", "Delete matches")),
        ];
        controls.choice(ui, &mut settings.borrow, modes);
        let pieces = graft.tags.set().piece_names();
        settings.piece %= pieces.len();
        heading(ui, &format!("The {}", pieces[settings.piece].replace('_', " ")));
        chip_row(ui, |ui| {
            let next = Face(icon::CARET_DOUBLE_RIGHT, "Next", "Choose for the next piece of the body");
            settings.piece =
                (settings.piece + usize::from(controls.clicked(ui, Form::Chip(3), next, State::Usable))) % pieces.len();
            let pairs = Face(icon::HANDS_CLAPPING, "Pairs", "Left and right come from the same rig");
            controls.button(
                ui,
                Form::Chip(3),
                pairs,
                State::chosen_if(graft.pairs),
                Action::edit(Transfer { pairs: Some(!graft.pairs), ..again.clone() }),
            );
            let clear = Face(icon::ARROW_U_UP_LEFT, "Usual", "Forget your choices and matches");
            controls.button(ui, Form::Chip(3), clear, State::Usable, Action::edit(Transfer { clear: true, ..again }));
        });
    } else {
        settings.borrow = BorrowMode::Tags;
    }
    let keep = Face(icon::STAR, "Keep", "Put this creature's rig, with these tags, in your library");
    controls.chips(ui, [add, (keep, State::Usable, Action::Lend(part.id))]);
}

/// The candidates for the chosen piece, the best first; or before there are any, the library.
pub(super) fn ribbon(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let grafted = shown
        .parts
        .subject(&document, *shown.chosen)
        .and_then(|part| Some((part, part.graft.as_deref().filter(|graft| !graft.used.is_empty())?)));
    let Some((part, graft)) = grafted else {
        return strips::scrolling(ui, controls, &mut shown.gallery.library().entries, |ui, controls, index, entry| {
            let response = strips::tile(ui, controls, entry, Sense::CLICK);
            let Some(file) = entry.file.clone() else { return };
            let is_on_cross = strips::cross(ui, &response);
            if response.on_hover_text("Open it to correct its tags, and then press Keep").clicked() {
                controls.actions.push(if is_on_cross {
                    Action::Discard(Rack::Library, index)
                } else {
                    Action::Open(file)
                });
            }
        });
    };
    let (piece, sources) = (shown.settings.piece % graft.used.len(), shown.sources.0.clone());
    strips::scrolling(
        ui,
        controls,
        &mut shown.gallery.ribbon(part, piece, &sources).entries,
        |ui, controls, _, entry| {
            let response = strips::tile(ui, controls, entry, Sense::CLICK)
                .on_hover_text(format!("{}: blue where it fits, yellow where it does not", entry.name));
            if entry.name == graft.used[piece] {
                ui.painter().rect_stroke(response.rect, 16, Stroke::new(3.0, theme::PLUM), egui::StrokeKind::Inside);
            } else if response.clicked() {
                let choose = [(graft.tags.set().piece_names().swap_remove(piece), entry.name.clone())].into();
                controls.actions.push(Action::edit(Transfer { choose, ..Transfer::new(part.id, sources.clone()) }));
            }
        },
    );
}
