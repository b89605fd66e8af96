//! The strip above the hint: starter creatures on an empty stage, the shelf, or the timeline.

use bevy_egui::egui::{self, Align2, Color32, Rect, Response, Sense, Ui, pos2, vec2};
use doodlebone_tools::Tool;
use egui_phosphor::bold as icon;

use super::{Contents, Shown};
use crate::action::Action;
use crate::gallery::{Entry, Gallery, Rack};
use crate::layout::{Form, Layout};
use crate::paging::paged;
use crate::tabs::Tab;
use crate::theme;
use crate::widgets::Controls;

const TILE: egui::Vec2 = vec2(84.0, 100.0);

pub(super) fn for_what_is(shown: &mut Shown, is_drawing: bool) -> Option<Contents> {
    let document = shown.parts.document();
    match *shown.tool {
        Tool::Draw if document.parts.is_empty() && document.easel.points().next().is_none() && !is_drawing => {
            (!shown.gallery.starters().entries.is_empty()).then_some(starters)
        }
        Tool::Borrow => (!shown.gallery.library().entries.is_empty()).then_some(super::borrowing::ribbon),
        Tool::Arrange => (!shown.gallery.shelf().entries.is_empty()).then_some(shelf),
        _ if *shown.tab == Tab::Share && !document.parts.is_empty() => Some(super::sharing::sizes),
        _ if *shown.tab == Tab::Move && !document.clips.is_empty() => Some(super::timeline::timeline),
        _ => None,
    }
}

fn picture(painter: &egui::Painter, entry: &mut Entry, rect: Rect) {
    painter.image(
        entry.thumbnail(painter.ctx()),
        rect,
        Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
        Color32::WHITE,
    );
}

pub(super) fn tile(ui: &mut Ui, controls: &mut Controls, entry: &mut Entry, sense: Sense) -> Response {
    scaled_tile(ui, controls, entry, sense, 1.0)
}

fn scaled_tile(ui: &mut Ui, controls: &mut Controls, entry: &mut Entry, sense: Sense, scale: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(TILE * scale, sense);
    let is_lit = response.contains_pointer();
    ui.painter().rect_filled(rect, 16, if is_lit { theme::PEACH } else { Color32::TRANSPARENT });
    picture(ui.painter(), entry, rect.with_max_y(rect.top() + rect.width()).shrink(if is_lit { 1.0 } else { 5.0 }));
    // Files' names often start alike.
    let letters = entry.name.chars().count();
    let short = if letters > 10 {
        format!("…{}", entry.name.chars().skip(letters - 9).collect::<String>())
    } else {
        entry.name.clone()
    };
    ui.painter_at(rect).text(
        rect.center_bottom() - vec2(0.0, 3.0),
        Align2::CENTER_BOTTOM,
        short,
        theme::letters(13.0 * scale.sqrt()),
        theme::INK,
    );
    controls.landmarks.0.insert(entry.name.clone(), rect);
    response
}

/// The recent creatures and the starters. They shrink to share one row, so that the stage stays free to draw on.
fn starters(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    /// What the cards at the sides take of a roomy window's width.
    const SIDES: f32 = 230.0;
    /// Any smaller, and they are hard to tap, so they scroll instead.
    const LEAST_SCALE: f32 = 0.6;
    let [recent, starters] = [Gallery::recent, Gallery::starters].map(|row| row(&mut shown.gallery).entries.len());
    let layout = Layout::of(ui.ctx());
    let room = if layout.form == Form::Roomy { layout.size.x - SIDES } else { layout.between_sides() };
    let most = if layout.form == Form::Low { LEAST_SCALE } else { 1.0 };
    let scale = ((room - 14.0) / ((recent + starters) as f32 * (TILE.x + 3.0))).clamp(LEAST_SCALE, most);
    paged(ui, controls, ("Creatures", ()), (0, room), |ui, controls| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (row, has_rule) in [Gallery::recent, Gallery::starters].into_iter().zip([recent > 0, false]) {
            for entry in &mut row(&mut shown.gallery).entries {
                let tip = entry.file.as_ref().map_or("Start from this one".into(), |file| file.display().to_string());
                if scaled_tile(ui, controls, entry, Sense::CLICK, scale).on_hover_text(tip).clicked() {
                    let start = || entry.document().map(Action::Start);
                    controls.actions.extend(entry.file.clone().map(Action::Open).or_else(start));
                }
            }
            if has_rule {
                let rule = ui.allocate_exact_size(vec2(11.0, TILE.y * scale), Sense::hover()).0;
                ui.painter().rect_filled(rule.shrink2(vec2(4.0, 8.0)), 2, theme::PEACH);
            }
        }
    });
}

/// A row of tiles that is at most half as wide as a roomy window.
pub(super) fn scrolling(
    ui: &mut Ui,
    controls: &mut Controls,
    entries: &mut [Entry],
    mut show: impl FnMut(&mut Ui, &mut Controls, usize, &mut Entry),
) {
    let layout = Layout::of(ui.ctx());
    let widest = if layout.form == Form::Roomy { layout.size.x / 2.0 } else { layout.between_sides() };
    paged(ui, controls, ("Tiles", ()), (0, widest), |ui, controls| {
        ui.set_min_size(TILE);
        entries.iter_mut().enumerate().for_each(|(index, entry)| show(ui, controls, index, entry));
    });
}

/// Draws the cross that discards a tile, and says whether the pointer is on that.
pub(super) fn cross(ui: &Ui, tile: &Response) -> bool {
    let cross = Rect::from_center_size(tile.rect.right_top() + vec2(-12.0, 12.0), vec2(24.0, 24.0));
    let is_on = ui.ctx().pointer_interact_pos().is_some_and(|pointer| cross.contains(pointer));
    // A finger does not hover.
    if (tile.contains_pointer() || ui.input(egui::InputState::has_touch_screen)) && !tile.dragged() {
        ui.painter().circle_filled(cross.center(), 11.0, if is_on { theme::SUN } else { theme::PAPER });
        ui.painter().text(cross.center(), Align2::CENTER_CENTER, icon::X, theme::icons(14.0), theme::INK);
    }
    is_on
}

fn shelf(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    scrolling(ui, controls, &mut shown.gallery.shelf().entries, |ui, controls, index, entry| {
        let response = tile(ui, controls, entry, Sense::CLICK | Sense::DRAG).on_hover_text("Drag it onto the stage");
        let pointer = ui.ctx().pointer_interact_pos().unwrap_or_default();
        if response.dragged() {
            let carried = ui.ctx().layer_painter(egui::LayerId::new(egui::Order::Tooltip, "carried".into()));
            picture(&carried, entry, Rect::from_center_size(pointer, vec2(120.0, 120.0)));
        }
        if cross(ui, &response) && response.clicked() {
            controls.actions.push(Action::Discard(Rack::Shelf, index));
        } else if response.clicked() || (response.drag_stopped() && !response.rect.contains(pointer)) {
            let dropped_at = response.drag_stopped().then(|| [pointer.x.into(), pointer.y.into()].into());
            controls.actions.extend(entry.document().map(|document| Action::Take(document, dropped_at)));
        }
    });
}
