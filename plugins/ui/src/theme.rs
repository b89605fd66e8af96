//! Colours, letters and shapes.

use bevy::prelude::{Added, Assets, Query, ResMut, Result, Shader};
use bevy_egui::EguiContext;
use bevy_egui::egui::{self, Color32, CornerRadius, FontData, FontFamily, FontId, Shadow, Stroke, TextStyle};
use doodlebone_paint::Colour;

pub(crate) const INK: Color32 = Color32::from_rgb(84, 56, 66);
pub(crate) const FAINT_INK: Color32 = Color32::from_rgb(204, 188, 182);
pub(crate) const PAPER: Color32 = Color32::from_rgb(255, 253, 249);
pub(crate) const CREAM: Color32 = Color32::from_rgb(252, 240, 226);
pub(crate) const PEACH: Color32 = Color32::from_rgb(255, 224, 194);
pub(crate) const CORAL: Color32 = Color32::from_rgb(240, 98, 78);
pub(crate) const TEAL: Color32 = Color32::from_rgb(22, 160, 148);
pub(crate) const BERRY: Color32 = Color32::from_rgb(226, 78, 146);
pub(crate) const PLUM: Color32 = Color32::from_rgb(128, 100, 220);
pub(crate) const SKY: Color32 = Color32::from_rgb(56, 138, 226);
pub(crate) const SUN: Color32 = Color32::from_rgb(255, 205, 60);

pub(crate) const SHADOW: Shadow =
    Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_rgba_premultiplied(22, 10, 5, 40) };

pub(crate) fn colour32(Colour([red, green, blue]): Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(crate) fn card() -> egui::Frame {
    egui::Frame::new().fill(PAPER).corner_radius(22).inner_margin(7).shadow(SHADOW)
}

pub(crate) fn letters(size: f32) -> FontId {
    FontId::proportional(size)
}

pub(crate) fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

pub(crate) fn replace_shader(mut shaders: ResMut<Assets<Shader>>) -> Result {
    let shader = Shader::from_wgsl(include_str!("../../../assets/shaders/panels.wgsl"), "panels.wgsl");
    Ok(shaders.insert(&bevy_egui::render::EGUI_SHADER_HANDLE, shader)?)
}

pub(crate) fn install(mut contexts: Query<&mut EguiContext, Added<EguiContext>>) {
    for mut context in &mut contexts {
        let context = context.get_mut();
        context.set_fonts(fonts());
        context.set_theme(egui::Theme::Light);
        context.all_styles_mut(dress);
        context.options_mut(|options| options.zoom_with_keyboard = false);
    }
}

fn fonts() -> egui::FontDefinitions {
    let mut fonts = egui::FontDefinitions::default();
    fonts.font_data.insert("letters".into(), FontData::from_static(notosans::BOLD_TTF).into());
    fonts.font_data.insert("icons".into(), FontData::from_static(egui_phosphor::Variant::Bold.font_bytes()).into());
    fonts.families.entry(FontFamily::Proportional).or_default().insert(0, "letters".into());
    fonts.families.entry(FontFamily::Monospace).or_default().push("letters".into());
    fonts.families.insert(FontFamily::Name("icons".into()), vec!["icons".into(), "letters".into()]);
    fonts
}

fn dress(style: &mut egui::Style) {
    for (kind, size) in
        [(TextStyle::Body, 15.0), (TextStyle::Button, 15.0), (TextStyle::Small, 12.0), (TextStyle::Heading, 20.0)]
    {
        style.text_styles.insert(kind, letters(size));
    }
    style.spacing.item_spacing = egui::vec2(6.0, 6.0);
    style.spacing.button_padding = egui::vec2(10.0, 5.0);
    style.spacing.window_margin = 14.into();
    style.interaction.selectable_labels = false;
    let visuals = &mut style.visuals;
    *visuals = egui::Visuals::light();
    (visuals.window_fill, visuals.panel_fill, visuals.extreme_bg_color, visuals.faint_bg_color) =
        (PAPER, PAPER, CREAM, CREAM);
    (visuals.window_corner_radius, visuals.menu_corner_radius) = (CornerRadius::same(22), CornerRadius::same(12));
    (visuals.window_shadow, visuals.popup_shadow, visuals.window_stroke) = (SHADOW, SHADOW, Stroke::NONE);
    (visuals.selection.bg_fill, visuals.selection.stroke) = (PEACH, Stroke::new(1.5, INK));
    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.noninteractive, PAPER),
        (&mut widgets.inactive, CREAM),
        (&mut widgets.hovered, PEACH),
        (&mut widgets.active, SUN),
        (&mut widgets.open, CREAM),
    ] {
        (widget.bg_fill, widget.weak_bg_fill, widget.corner_radius) = (fill, fill, CornerRadius::same(10));
        (widget.fg_stroke, widget.bg_stroke) = (Stroke::new(1.5, INK), Stroke::NONE);
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, PEACH);
}
