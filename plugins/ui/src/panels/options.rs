//! The card that suits the tab and the tool.

use bevy_egui::egui::{self, Ui};
use doodlebone_tools::Tool;

use super::{
    Contents, Shown, bars, borrowing, colouring, drawing, matching, meshes, moving, rigging, sharing, weighting,
};
use crate::layout::{Form, Layout};
use crate::paging::paged;
use crate::tabs::{Tab, tile_of};
use crate::widgets::{CARD_WIDTH, CHIP_HEIGHT, Controls};

/// With the view's buttons, if the window has no card for them.
pub(super) fn all(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    for_what_is(shown)(ui, controls, shown);
    let layout = Layout::of(ui.ctx());
    if layout.is_narrow() || layout.form == Form::Low {
        bars::rest_of_view(ui, controls, shown);
    }
}

/// In one row on a phone, and in a few on a tablet.
pub(super) fn across(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    const MOST_ROWS: f32 = 4.0;
    let (layout, name) = (Layout::of(ui.ctx()), ("Options", salt(shown)));
    let (along, width, gap) =
        (egui::Layout::left_to_right(egui::Align::Center), layout.between_sides(), ui.spacing().item_spacing);
    if layout.is_narrow() {
        ui.spacing_mut().interact_size.y = CHIP_HEIGHT;
        return paged(ui, controls, name, (0, width), |ui, controls| all(ui, controls, shown));
    }
    let columns = ((width + gap.x) / (CARD_WIDTH + gap.x)).floor();
    paged(ui, controls, name, (1, MOST_ROWS * (CHIP_HEIGHT + gap.y)), |ui, controls| {
        let row = egui::vec2(columns * (CARD_WIDTH + gap.x) - gap.x + 1.0, CHIP_HEIGHT);
        ui.allocate_ui_with_layout(row, along.with_main_wrap(true), |ui| all(ui, controls, shown));
    });
}

/// Differs wherever the options do, so that each keeps its own place when it is scrolled.
pub(super) fn salt(shown: &Shown) -> String {
    format!(
        "{:?}",
        (*shown.tab, tile_of(*shown.tool), shown.mesh_list.0, shown.retargeting.is_open, &shown.retargeting.limb)
    )
}

fn for_what_is(shown: &Shown) -> Contents {
    match (*shown.tab, *shown.tool) {
        (Tab::Draw, Tool::Doodle) => drawing::doodle,
        (Tab::Draw, Tool::Picture | Tool::Find) => drawing::picture,
        (Tab::Draw, Tool::Bump) => drawing::bump,
        (Tab::Draw, Tool::Cut) => drawing::cut,
        (Tab::Draw, Tool::Arrange) => drawing::arrange,
        (Tab::Draw, _) => drawing::pen,
        (Tab::Colour, _) => colouring::palette,
        (Tab::Move, Tool::Role) => moving::casting,
        (Tab::Move, _) if shown.retargeting.is_open && matching::is_known(shown) => matching::card,
        (Tab::Move, _) => moving::motions,
        (Tab::Rig, Tool::Skin | Tool::Rigid) => rigging::skin,
        (Tab::Rig, Tool::Curve) => weighting::curves,
        (Tab::Rig, Tool::Dab) => weighting::brush,
        (Tab::Rig, Tool::Borrow) => borrowing::card,
        (Tab::Rig, Tool::Pose) => rigging::bending,
        (Tab::Rig, _) if shown.mesh_list.0 => meshes::card,
        (Tab::Rig, _) => rigging::joints,
        (Tab::Share, _) => sharing::model,
    }
}
