//! Scrolling for what does not fit a small screen.

use bevy_egui::egui::scroll_area::ScrollBarVisibility;
use bevy_egui::egui::{self, Align2, Sense, Ui, Vec2, vec2};
use egui_phosphor::bold as icon;

use crate::layout::Layout;
use crate::theme;
use crate::widgets::Controls;

const ARROW: f32 = 30.0;
const WAYS: [[(&str, &str); 2]; 2] =
    [[(icon::CARET_LEFT, "left"), (icon::CARET_RIGHT, "right")], [(icon::CARET_UP, "up"), (icon::CARET_DOWN, "down")]];

/// How things were on the last frame.
#[derive(Clone, Copy, Default, PartialEq)]
struct Seen {
    contents: Vec2,
    /// How much was hidden before and after what showed.
    hidden: [f32; 2],
}

/// Lays contents along an axis, in at most `room`. If they need more, they scroll, and there is an arrow at each end,
/// since a finger that drags on a slider moves that instead. `name` is what they are, and `salt` tells them from others
/// that come in their place.
pub(crate) fn paged(
    ui: &mut Ui,
    controls: &mut Controls,
    (name, salt): (&str, impl std::hash::Hash + std::fmt::Debug),
    (axis, room): (usize, f32),
    contents: impl FnOnce(&mut Ui, &mut Controls),
) {
    let id = egui::Id::new((name, axis, salt));
    let seen = ui.data(|data| data.get_temp::<Seen>(id)).unwrap_or_default();
    let overflows = seen.contents[axis] > room + 0.5;
    let length = if overflows { room - 2.0 * ARROW } else { room };
    let step = id.with("step");
    let arrow = |ui: &mut Ui, controls: &mut Controls, end: usize| {
        let size = if axis == 0 { vec2(ARROW, seen.contents.y) } else { vec2(seen.contents.x, ARROW) };
        let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);
        let ((symbol, way), has_more) = (WAYS[axis][end], seen.hidden[end] > 0.5);
        let (fill, ink) = if has_more { (theme::PEACH, theme::INK) } else { (theme::PAPER, theme::FAINT_INK) };
        ui.painter().rect_filled(rect.shrink(2.0), 13, fill);
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, symbol, theme::icons(20.0), ink);
        controls.landmarks.0.extend(has_more.then(|| (format!("{name} {way}"), rect)));
        if response.clicked() {
            ui.data_mut(|data| data.insert_temp(step, [0.65, -0.65][end] * length));
            ui.ctx().request_repaint();
        }
    };
    let all = |ui: &mut Ui| {
        let spacing = std::mem::take(&mut ui.spacing_mut().item_spacing);
        overflows.then(|| arrow(ui, controls, 0));
        let area = match axis {
            0 => egui::ScrollArea::horizontal().max_width(length).min_scrolled_width(length),
            _ => egui::ScrollArea::vertical().max_height(length).min_scrolled_height(length),
        };
        let mut landmarks = std::mem::take(&mut controls.landmarks);
        let shown = area.id_salt(id).scroll_bar_visibility(ScrollBarVisibility::AlwaysHidden).show(ui, |ui| {
            ui.spacing_mut().item_spacing = spacing;
            contents(ui, controls);
            if let Some(step) = ui.data_mut(|data| data.remove_temp::<f32>(step)) {
                ui.scroll_with_delta_animation(
                    [Vec2::X, Vec2::Y][axis] * step,
                    egui::style::ScrollAnimation::duration(0.2),
                );
            }
        });
        let in_sight = shown.inner_rect.min[axis] + 8.0..=shown.inner_rect.min[axis] + length - 8.0;
        std::mem::swap(&mut landmarks, &mut controls.landmarks);
        controls.landmarks.0.extend(landmarks.0.into_iter().filter(|own| in_sight.contains(&own.1.center()[axis])));
        overflows.then(|| arrow(ui, controls, 1));
        let before = shown.state.offset[axis];
        let now = Seen { contents: shown.content_size, hidden: [before, shown.content_size[axis] - length - before] };
        if now != seen {
            ui.data_mut(|data| data.insert_temp(id, now));
            ui.ctx().request_repaint();
        }
    };
    _ = if axis == 0 { ui.horizontal(all) } else { ui.vertical(all) };
}

/// A list of any length within the options. The other cards take `around` of a tall window's height; in any other, the
/// options scroll as a whole.
pub(crate) fn list(ui: &mut Ui, salt: &Option<String>, around: f32, contents: impl FnOnce(&mut Ui)) {
    let layout = Layout::of(ui.ctx());
    if layout.is_tall() {
        let room = layout.size.y - around;
        egui::ScrollArea::vertical().id_salt(salt).max_height(room).min_scrolled_height(room).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            contents(ui);
        });
    } else {
        contents(ui);
    }
}
