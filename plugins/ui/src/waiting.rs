//! The bar that shows long work, with a button to stop it.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};
use doodlebone_parts::Editor;
use doodlebone_stage::Covered;
use egui_phosphor::bold as icon;

use crate::action::Action;
use crate::filming::Filming;
use crate::layout::Layout;
use crate::tabs::Face;
use crate::theme;
use crate::widgets::{Controls, Form, Landmarks, State, card};

pub(crate) fn show(
    mut contexts: EguiContexts,
    (editor, filming): (Res<Editor>, Res<Filming>),
    (mut covered, mut landmarks): (ResMut<Covered>, ResMut<Landmarks>),
    mut actions: MessageWriter<Action>,
) -> Result {
    let Some(done) = editor.long_work().or(filming.share()) else { return Ok(()) };
    let context = contexts.ctx_mut()?;
    let layout = Layout::of(context);
    let mut controls = Controls { accent: theme::SKY, actions: Vec::new(), landmarks: Landmarks::default() };
    let contents = |ui: &mut egui::Ui| {
        let bar = ui
            .allocate_exact_size(egui::vec2(layout.between_sides().min(352.0) - 52.0, 46.0), egui::Sense::hover())
            .0
            .shrink2(egui::vec2(8.0, 12.0));
        ui.painter().rect_filled(bar, 11, theme::CREAM);
        ui.painter().rect_filled(
            bar.with_max_x(bar.left() + bar.height() + (bar.width() - bar.height()) * done as f32),
            11,
            theme::SKY,
        );
        controls.button(ui, Form::Round, Face(icon::X, "Stop", "Stop (Escape)"), State::Usable, Action::Stop);
    };
    let area = egui::Area::new("waiting".into()).anchor(egui::Align2::CENTER_TOP, [0.0, layout.below_top() + 4.0]);
    card(context, &mut covered, area, |ui| _ = ui.horizontal(contents));
    landmarks.0.extend(controls.landmarks.0);
    actions.write_batch(controls.actions);
    Ok(())
}
