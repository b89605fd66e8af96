//! The card that shows which limb of a file's skeleton moves each of the creature's, and changes that.

use bevy_egui::egui::{Align2, Color32, Sense, Ui, vec2};
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::tabs::Face;
use crate::theme;
use crate::widgets::{CARD_WIDTH, Controls, Form, State, heading};

/// The room that the window's other cards leave for the list is its height less this.
const AROUND: f32 = 335.0;
const STILL: &str = "nothing";
/// Of a joint's name, no more letters than this are shown.
const LETTERS: usize = 24;

/// Whether the clip that is shown is one whose match is known.
pub(super) fn is_known(shown: &Shown) -> bool {
    let known = shown.retargeting.brought.as_ref().zip(shown.playback.moment());
    known.is_some_and(|(brought, moment)| brought.names.contains(&moment.clip))
}

/// A button with a second line.
fn row(ui: &mut Ui, controls: &mut Controls, [name, below]: [&str; 2], is_chosen: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(CARD_WIDTH, 44.0), Sense::CLICK);
    let (fill, ink, faint) = match (is_chosen, response.hovered()) {
        (true, _) => (controls.accent, Color32::WHITE, Color32::WHITE),
        (_, is_hovered) => (if is_hovered { theme::PEACH } else { theme::CREAM }, theme::INK, controls.accent),
    };
    let painter = ui.painter().with_clip_rect(rect.intersect(ui.clip_rect()));
    painter.rect_filled(rect.shrink(1.0), 14, fill);
    painter.text(rect.left_center() + vec2(12.0, -8.0), Align2::LEFT_CENTER, name, theme::letters(15.0), ink);
    painter.text(rect.left_center() + vec2(12.0, 10.0), Align2::LEFT_CENTER, below, theme::letters(12.0), faint);
    controls.landmarks.0.insert(name.into(), rect);
    response.clicked()
}

pub(super) fn card(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let (document, state) = (shown.parts.document(), &mut *shown.retargeting);
    let Some(matching) = state.brought.as_ref().map(|brought| brought.matching(&document)) else { return };
    let chosen = matching.pairs.iter().find(|pair| state.limb.as_ref() == Some(&pair.0));
    match chosen {
        Some((limb, _)) => [&format!("Its {limb}"), "follows…"].into_iter().for_each(|line| heading(ui, line)),
        None if matching.is_made_for_it => heading(ui, "Made for this body"),
        None if matching.pairs.is_empty() => heading(ui, "Its body follows"),
        None => heading(ui, "What moves what"),
    }
    crate::paging::list(ui, &state.limb.clone(), AROUND, |ui| {
        let Some((limb, now)) = chosen else {
            for (limb, source) in &matching.pairs {
                if row(ui, controls, [limb, &format!("follows {}", source.as_deref().unwrap_or(STILL))], false) {
                    state.limb = Some(limb.clone());
                }
            }
            return;
        };
        let sources =
            matching.sources.iter().map(|(source, joint)| (Some(source), joint.chars().take(LETTERS).collect()));
        for (source, joint) in sources.chain([(None, String::from("It keeps still"))]) {
            if row(ui, controls, [source.map_or(STILL, |own| own), &joint], source == now.as_ref()) {
                controls.actions.extend((source != now.as_ref()).then(|| Action::Match(limb.clone(), source.cloned())));
                state.limb = None;
            }
        }
    });
    if controls.clicked(ui, Form::Row, Face(icon::CHECK, "Done", "Go back"), State::Chosen) {
        state.is_open = state.limb.take().is_some();
    }
}
