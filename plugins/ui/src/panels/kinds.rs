//! The pictures of body kinds, one of which says what a creature is.

use bevy_egui::egui::Ui;
use doodlebone_creature::{Part, SetKind};
use doodlebone_motion::Kind;
use egui_phosphor::bold as icon;

use crate::action::Action;
use crate::pictures;
use crate::tabs::Face;
use crate::widgets::{Controls, Form, State, chip_row, heading};

const IN_A_ROW: u8 = 4;

fn face(kind: &Kind) -> Face {
    match kind.name() {
        "person" => Face(icon::PERSON, "Person", "It has two legs and two arms"),
        "four_legs" => Face(icon::PAW_PRINT, "4 legs", "It walks on four legs"),
        "bird" => Face(icon::BIRD, "Bird", "It has two legs, and perhaps wings"),
        "fish" => Face(icon::FISH, "Fish", "It has fins and a tail"),
        "bug" => Face(icon::BUG_BEETLE, "Bug", "It is an ant, a crab, a spider, a bee or a butterfly"),
        "snake" => Face(pictures::SNAKE, "Snake", "It slithers, like a snake or a snail"),
        "octopus" => Face(pictures::OCTOPUS, "8 legs", "It is an octopus"),
        _ => Face(icon::SMILEY, "Other", "It is a face, or something with no limbs"),
    }
}

/// The kind that the part is read as is marked. One that the user chose is lit, and a second tap takes that back.
pub(super) fn pictures(ui: &mut Ui, controls: &mut Controls, part: &Part) {
    let plan = part.plan();
    heading(ui, if plan.is_in_doubt() { "Is it a…?" } else { "It is a…" });
    for row in Kind::all().chunks(IN_A_ROW.into()) {
        chip_row(ui, |ui| {
            for kind in row {
                let is_chosen = part.chosen_kind() == Some(kind);
                let state = if is_chosen { State::Chosen } else { State::marked_if(plan.kind() == Some(kind)) };
                let edit = SetKind::new(Some(part.id.into()), (!is_chosen).then(|| kind.clone()));
                controls.button(ui, Form::Chip(IN_A_ROW), face(kind), state, Action::edit(edit));
            }
        });
    }
}
