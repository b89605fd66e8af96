//! The card on the right, which suits the tab and the tool.

use doodlebone_tools::Tool;

use super::{Contents, Shown, borrowing, colouring, drawing, matching, meshes, moving, rigging, sharing, weighting};
use crate::tabs::Tab;

pub(super) fn for_what_is(shown: &Shown) -> Contents {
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
