//! The cards for splines and for the weight brush.

use bevy_egui::egui::Ui;
use doodlebone_creature::{AnchorAction, Document, EditAnchor, FitSplines, Pick, SetBone, Subject, Touch};
use doodlebone_rig::Anchor;
use egui_phosphor::bold as icon;

use super::Shown;
use super::rigging::{BOTH_SIDES, chosen_bone, set_bone};
use crate::action::Action;
use crate::tabs::Face;
use crate::widgets::{Controls, State};

const WEIGHT: (&str, [&str; 2]) = ("Weight", ["stays", "follows"]);

/// The chosen anchor, if it is one of `subject`'s, and a way to make edits of it.
fn chosen_anchor(
    document: &Document,
    shown: &Shown,
    subject: Subject,
) -> Option<(Anchor, impl Fn(AnchorAction) -> EditAnchor + use<>)> {
    let (part, id) = shown.settings.curve.anchor.filter(|own| own.1.subject == subject)?;
    let anchor = *document.part(&part.into()).ok()?.splines.of(subject).get(id.spline)?.anchors.get(id.anchor)?;
    Some((anchor, move |action| EditAnchor::new(part, Pick::Id(id), action)))
}

const DELETE: Face = Face(icon::MINUS_CIRCLE, "Dot", "Take this dot out");
const REMOVE: Face = Face(icon::TRASH, "Curve", "Take this whole curve away");

/// The Freeze button, which every card of weights has.
fn freeze(document: &Document, shown: &Shown) -> (Face, State, Action) {
    let face = Face(icon::SNOWFLAKE, "Freeze", "Nothing may change this bone's weights");
    let Some((part, bone)) = shown.chosen.find(document) else {
        return (face, State::Unusable, Action::Edits(Vec::new()));
    };
    let is_frozen = part.skeleton.bones()[bone].traits.is_frozen;
    (
        face,
        State::chosen_if(is_frozen),
        Action::edit(SetBone { frozen: Some(!is_frozen), ..set_bone(part, bone, shown) }),
    )
}

pub(super) fn curves(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let chosen = shown.chosen.find(&document).map(|(part, bone)| (part.id, part.skeleton.bones()[bone].id));
    chosen_bone(ui, controls, shown, &document);
    let fit = chosen.map(|(part, bone)| FitSplines { part: part.into(), bone: Pick::Id(bone), gradients: true }.into());
    let face = Face(icon::MAGIC_WAND, "To curves", "Turn this bone's weights into curves");
    controls.chips(
        ui,
        [(face, State::usable_if(fit.is_some()), Action::Edits(Vec::from_iter(fit))), freeze(&document, shown)],
    );
    let Some((anchor, edit)) = chosen.and_then(|(_, bone)| chosen_anchor(&document, shown, Subject::Weight(bone)))
    else {
        let settings = &mut *shown.settings;
        let ways = [
            (false, Face(icon::SCRIBBLE, "Line", "Draw a curve in one stroke")),
            (true, Face(icon::LINE_SEGMENTS, "Dots", "Tap a curve's dots one by one")),
        ];
        controls.choice(ui, &mut settings.curve.by_dots, ways);
        controls.slider(ui, WEIGHT.0, WEIGHT.1, &mut settings.curve.value, 0.0..=1.0, 0.5);
        return controls.toggle(ui, BOTH_SIDES, &mut settings.rig.mirrors);
    };
    let set = EditAnchor { whole: shown.settings.curve.whole, ..edit(AnchorAction::Set) };
    controls.editing_slider(ui, WEIGHT, anchor.value, (0.0..=1.0, 0.5), |value| {
        EditAnchor { value: Some(value), ..set.clone() }.into()
    });
    controls.editing_slider(ui, ("Slope", ["steep", "gentle"]), anchor.gradient, (Anchor::GRADIENT, 0.0), |gradient| {
        EditAnchor { gradient: Some(gradient), ..set.clone() }.into()
    });
    controls.toggle(
        ui,
        Face(icon::CIRCLES_THREE, "Every dot", "The sliders set the whole curve, not just this dot"),
        &mut shown.settings.curve.whole,
    );
    let actions = [
        (Face(icon::SCISSORS, "Open", "Split the curve at this dot"), AnchorAction::Split),
        (Face(icon::SWAP, "Flip", "Swap the side that follows the bone"), AnchorAction::Flip),
        (DELETE, AnchorAction::Delete),
        (REMOVE, AnchorAction::DeleteSpline),
    ];
    controls.chips(ui, actions.map(|(face, action)| (face, State::Usable, Action::edit(edit(action)))));
}

/// What can be done to the chosen colour curve.
pub(super) fn colour_curve(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let Some((_, edit)) = chosen_anchor(&shown.parts.document(), shown, Subject::Colour) else { return };
    let recolour = EditAnchor { colour: Some(shown.settings.colour), ..edit(AnchorAction::Set) };
    let edits = [
        (Face(icon::DROP, "Dye", "Give this curve the chosen colour"), recolour),
        (DELETE, edit(AnchorAction::Delete)),
        (REMOVE, edit(AnchorAction::DeleteSpline)),
    ];
    controls.chips(ui, edits.map(|(face, edit)| (face, State::Usable, Action::edit(edit))));
}

pub(super) fn brush(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    chosen_bone(ui, controls, shown, &document);
    let touches = [
        (Touch::Add, Face(icon::PLUS, "More", "The skin follows this bone more")),
        (Touch::Subtract, Face(icon::MINUS, "Less", "The skin follows this bone less")),
        (Touch::Smooth, Face(icon::WAVES, "Smooth", "Soften a hard edge")),
    ];
    controls.choice(ui, &mut shown.settings.rig.touch, touches);
    super::drawing::brush_size(ui, controls, &mut shown.settings);
    controls.slider(ui, "Strength", ["light", "full"], &mut shown.settings.rig.strength, 0.05..=1.0, 0.3);
    controls.toggle(ui, BOTH_SIDES, &mut shown.settings.rig.mirrors);
    controls.chips(ui, [freeze(&document, shown)]);
}
