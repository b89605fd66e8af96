//! The card that lists an imported part's meshes and morph targets.

use bevy::prelude::Resource;
use bevy_egui::egui::{Align2, Rect, Sense, Ui, vec2};
use doodlebone_creature::{DeleteMesh, MeshRef, Part, SetMorph, ShowMesh};
use doodlebone_paint::LookMesh;
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::tabs::Face;
use crate::theme;
use crate::widgets::{CARD_WIDTH, Controls, Form, State, heading};

pub(super) const FACE: Face = Face(icon::STACK, "Meshes", "Hide or remove the meshes that it came with, and morph it");
/// The room that the window's other cards leave for the list is its height less this.
const AROUND: f32 = 290.0;
const ROW: f32 = 40.0;
/// Of a name, no more letters than this are shown.
const LETTERS: usize = 15;

/// Whether the card has been asked for.
#[derive(Resource, Default)]
pub(crate) struct MeshList(pub bool);

pub(super) fn has_meshes(part: &Part) -> bool {
    part.look.as_ref().is_some_and(|look| look.scene().is_some())
}

/// Names often differ only in their ends.
fn shortened(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    match letters.len() {
        ..=LETTERS => name.into(),
        count => letters[..4].iter().chain(&['…']).chain(&letters[count + 5 - LETTERS..]).collect(),
    }
}

/// A tap hides or shows the mesh, and one on its bin removes it. The part's `last` that shows allows neither.
fn row(ui: &mut Ui, controls: &mut Controls, part: &Part, (index, mesh): (usize, &LookMesh), is_last: bool) {
    let name = mesh.source.map(|own| own.name()).filter(|name| !name.is_empty());
    let name = name.map_or_else(|| format!("Mesh {}", index + 1), Into::into);
    let (rect, _) = ui.allocate_exact_size(vec2(CARD_WIDTH, ROW), Sense::hover());
    let (label, bin) = rect.split_left_right_at_x(rect.right() - ROW + 6.0);
    let painter = ui.painter().with_clip_rect(rect.intersect(ui.clip_rect()));
    painter.rect_filled(rect.shrink(1.0), 14, theme::CREAM);
    let is_hidden = mesh.is_hidden();
    let mut clicked = |area: Rect, verb: &str| {
        let (landmark, sense) = (format!("{verb} {name}"), if is_last { Sense::hover() } else { Sense::CLICK });
        let response = ui.interact(area, ui.id().with((index, area == bin)), sense);
        if response.hovered() && !is_last {
            painter.rect_filled(area.shrink(1.0), 14, theme::PEACH);
        }
        controls.landmarks.0.insert(landmark.clone(), area);
        response.on_hover_text(if is_last { "It is the only mesh that shows".into() } else { landmark }).clicked()
    };
    let (toggles, removes) = (clicked(label, if is_hidden { "Show" } else { "Hide" }), clicked(bin, "Remove"));
    let ink = |colour, is_faint: bool| if is_faint { theme::FAINT_INK } else { colour };
    let (eye, at) = (if is_hidden { icon::EYE_SLASH } else { icon::EYE }, label.left_center());
    crate::pictures::paint(&painter, eye, at + vec2(18.0, 0.0), 19.0, ink(controls.accent, is_hidden));
    crate::pictures::paint(&painter, icon::TRASH, bin.center(), 17.0, ink(theme::INK, is_last));
    let (at, painter) = (at + vec2(34.0, 0.0), painter.with_clip_rect(label));
    painter.text(at, Align2::LEFT_CENTER, shortened(&name), theme::letters(13.0), ink(theme::INK, is_hidden));
    controls
        .actions
        .extend(toggles.then(|| Action::edit(ShowMesh::new(part.id.into(), MeshRef::Index(index), is_hidden))));
    controls.actions.extend(removes.then(|| Action::edit(DeleteMesh::new(part.id.into(), MeshRef::Index(index)))));
}

pub(super) fn card(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let part = shown.parts.subject(&document, *shown.chosen).filter(|part| has_meshes(part));
    let Some((part, look)) = part.and_then(|part| Some((part, part.look.as_deref()?))) else {
        shown.mesh_list.0 = false;
        return;
    };
    let meshes = look.meshes();
    let showing = meshes.iter().filter(|mesh| !mesh.is_hidden()).count();
    crate::paging::list(ui, &None, AROUND, |ui| {
        heading(ui, "Its meshes");
        for mesh in meshes.iter().enumerate().filter(|own| own.1.source.is_some()) {
            row(ui, controls, part, mesh, showing == 1 && !mesh.1.is_hidden());
        }
        for (name, weight) in look.morph_names() {
            ui.add_space(6.0);
            let edit = |weight| SetMorph::new(part.id.into(), name.into(), weight).into();
            controls.editing_slider(ui, (&shortened(name), ["", "morph"]), weight.into(), (0.0..=1.0, 0.0), edit);
        }
    });
    shown.mesh_list.0 = !controls.clicked(ui, Form::Row, Face(icon::CHECK, "Done", "Go back"), State::Chosen);
}
