//! The Colour tab's card: the palette, a picker, and the patterns.

use bevy_egui::egui::ecolor::HsvaGamma;
use bevy_egui::egui::{self, Color32, Sense, Stroke, Ui, pos2, vec2};
use doodlebone_creature::{Pattern, PatternKind};
use doodlebone_paint::Colour;
use doodlebone_tools::Tool;
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::tabs::Face;
use crate::theme::{self, colour32};
use crate::widgets::{CARD_WIDTH, Controls, Form, State, chip_row};

const SWATCH: f32 = CARD_WIDTH / 4.0;
const PALETTE: [(&str, Colour); 16] = [
    ("Red", Colour([238, 76, 76])),
    ("Coral", Colour::CHEERFUL[0]),
    ("Yellow", Colour::CHEERFUL[2]),
    ("Cream", Colour([255, 238, 196])),
    ("Forest", Colour([56, 142, 92])),
    ("Green", Colour::CHEERFUL[4]),
    ("Teal", Colour::CHEERFUL[1]),
    ("Sky", Colour::CHEERFUL[6]),
    ("Blue", Colour([62, 98, 208])),
    ("Purple", Colour::CHEERFUL[3]),
    ("Pink", Colour::CHEERFUL[5]),
    ("White", Colour::WHITE),
    ("Black", Colour::INK),
    ("Brown", Colour([134, 86, 62])),
    ("Tan", Colour::CHEERFUL[7]),
    ("Grey", Colour([168, 168, 180])),
];

pub(super) fn palette(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let settings = &mut *shown.settings;
    // In rows of their own, so that they can also lie end to end.
    let spacing = std::mem::take(&mut ui.spacing_mut().item_spacing.y);
    let rows = [(); 4].map(|()| ui.allocate_exact_size(vec2(CARD_WIDTH, SWATCH), Sense::hover()).0);
    ui.spacing_mut().item_spacing.y = spacing;
    for (index, (name, colour)) in PALETTE.into_iter().enumerate() {
        let rect = egui::Rect::from_min_size(
            rows[index / 4].min + vec2((index % 4) as f32 * SWATCH, 0.0),
            vec2(SWATCH, SWATCH),
        );
        let response = ui.interact(rect, ui.id().with(name), Sense::CLICK);
        let ring =
            if settings.colour == colour { Stroke::new(3.0, theme::INK) } else { Stroke::new(1.0, theme::PEACH) };
        ui.painter().circle(rect.center(), if response.hovered() { 19.0 } else { 17.0 }, colour32(colour), ring);
        controls.landmarks.0.insert(name.into(), rect);
        if response.clicked() {
            settings.colour = colour;
        }
    }
    picker(ui, &mut settings.colour);
    if *shown.tool != Tool::Blend {
        super::drawing::brush_size(ui, controls, settings);
    }
    controls.toggle(
        ui,
        Face(icon::BUTTERFLY, "Both sides", "Do the same on the other side too"),
        &mut settings.mirrors,
    );
    if *shown.tool == Tool::Blend {
        return super::weighting::colour_curve(ui, controls, shown);
    }
    if *shown.tool == Tool::Brush {
        controls.toggle(
            ui,
            Face(icon::ARROW_LINE_RIGHT, "Right through", "Paint the back and the sides too"),
            &mut settings.paints_through,
        );
    }
    let state = State::usable_if(!shown.parts.document().parts.is_empty());
    chip_row(ui, |ui| {
        for (kind, face) in [
            (PatternKind::Stripes, Face(icon::WAVES, "Stripes", "Stripes all over, in this colour")),
            (PatternKind::Spots, Face(icon::DOTS_NINE, "Spots", "Spots all over, in this colour")),
            (PatternKind::Belly, Face(icon::EGG, "Belly", "A pale belly")),
        ] {
            let colour = (kind != PatternKind::Belly).then_some(shown.settings.colour);
            controls.button(
                ui,
                Form::Chip(3),
                face,
                state,
                Action::edit(Pattern { part: None, kind, colour, scale: 1.0 }),
            );
        }
    });
}

/// Any hue across, from pale at the top through vivid to dark at the bottom.
fn picker(ui: &mut Ui, colour: &mut Colour) {
    const COLUMNS: u32 = 18;
    let (rect, response) = ui.allocate_exact_size(vec2(CARD_WIDTH, 52.0), Sense::CLICK | Sense::DRAG);
    let field = rect.shrink2(vec2(8.0, 3.0));
    let colour_at = |x: f32, y: f32| {
        Color32::from(HsvaGamma { h: x, s: (0.12 + 1.76 * y).min(1.0), v: (1.8 - 1.6 * y).min(1.0), a: 1.0 })
    };
    let mut mesh = egui::Mesh::default();
    for (column, row) in (0..=COLUMNS).flat_map(|column| (0..3).map(move |row| (column, row))) {
        let (x, y, index) = (column as f32 / COLUMNS as f32, row as f32 / 2.0, 3 * column + row);
        mesh.colored_vertex(field.lerp_inside([x, y]), colour_at(x, y));
        if column > 0 && row > 0 {
            mesh.indices.extend([index, index - 1, index - 4, index, index - 4, index - 3]);
        }
    }
    ui.painter().add(mesh);
    ui.painter().rect_stroke(field, 10, Stroke::new(5.0, theme::PAPER), egui::StrokeKind::Outside);
    if let Some(pointer) = response.interact_pointer_pos() {
        let share = (field.clamp(pointer) - field.min) / field.size();
        *colour = Colour::from(colour_at(share.x, share.y).to_array());
    }
    let own = HsvaGamma::from(colour32(*colour));
    let y = if own.v < 0.99 { (1.8 - own.v) / 1.6 } else { (own.s - 0.12) / 1.76 };
    ui.painter().circle(
        field.clamp(pos2(field.left() + own.h * field.width(), field.top() + y * field.height())),
        9.0,
        colour32(*colour),
        Stroke::new(2.5, Color32::WHITE),
    );
}
