//! The big, round controls that the panels are made of.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use bevy::prelude::Resource;
use bevy_egui::egui::{self, Align2, Color32, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};
use doodlebone_creature::Edit;
use doodlebone_stage::Covered;

use crate::action::Action;
use crate::layout::{self, Layout};
use crate::tabs::Face;
use crate::theme;

/// The width of what is inside the options card.
pub(crate) const CARD_WIDTH: f32 = 176.0;
pub(crate) const CHIP_HEIGHT: f32 = 54.0;

/// Where each control was last drawn, by its name.
#[derive(Resource, Default)]
pub(crate) struct Landmarks(pub BTreeMap<String, Rect>);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// The icon alone.
    Round,
    /// The icon over a word.
    Tile,
    /// The same, small enough for this many to share the card's width.
    Chip(u8),
    /// The icon beside a word, large.
    Tab,
    /// The icon beside some words, as wide as the card.
    Row,
}

impl Form {
    /// On a small screen, tabs and tiles look like chips, and share the room that there is.
    pub fn fitted(self, layout: Layout) -> (Self, Vec2) {
        /// What the other cards of the top row take of a low window's width.
        const BESIDE_TABS: f32 = 400.0;
        let chip = |width: f32| (Self::Chip(1), vec2(width, CHIP_HEIGHT));
        let size = match self {
            Self::Tab if layout.is_narrow() => return chip(layout.between_sides() / 5.0),
            Self::Tile if layout.is_narrow() => return chip(layout.between_sides() / 6.0),
            Self::Tab if layout.form == layout::Form::Low => {
                return chip(((layout.size.x - BESIDE_TABS) / 5.0).clamp(34.0, 72.0));
            }
            Self::Tile if layout.form != layout::Form::Upright && !layout.is_tall() => return chip(66.0),
            Self::Round => vec2(46.0, 46.0),
            Self::Tile => vec2(66.0, 66.0),
            Self::Tab => vec2(if layout.size.x < 1060.0 { 110.0 } else { 126.0 }, 56.0),
            Self::Chip(count) => vec2(CARD_WIDTH / f32::from(count), CHIP_HEIGHT),
            Self::Row => vec2(CARD_WIDTH, 46.0),
        };
        (self, size)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    Usable,
    Chosen,
    /// Chosen, but of less importance.
    Marked,
    Unusable,
}

impl State {
    pub fn chosen_if(is_chosen: bool) -> Self {
        if is_chosen { Self::Chosen } else { Self::Usable }
    }

    pub fn marked_if(is_marked: bool) -> Self {
        if is_marked { Self::Marked } else { Self::Usable }
    }

    pub fn usable_if(is_usable: bool) -> Self {
        if is_usable { Self::Usable } else { Self::Unusable }
    }
}

/// Draws controls, and gathers what they ask for.
pub(crate) struct Controls {
    pub accent: Color32,
    pub actions: Vec<Action>,
    pub landmarks: Landmarks,
}

impl Controls {
    pub fn button(&mut self, ui: &mut Ui, form: Form, face: Face, state: State, action: Action) {
        if self.clicked(ui, form, face, state) {
            self.actions.push(action);
        }
    }

    pub fn toggle(&mut self, ui: &mut Ui, face: Face, value: &mut bool) {
        *value ^= self.clicked(ui, Form::Row, face, State::chosen_if(*value));
    }

    /// A row of small buttons that share the card's width.
    pub fn chips<const N: usize>(&mut self, ui: &mut Ui, chips: [(Face, State, Action); N]) {
        chip_row(ui, |ui| {
            chips
                .into_iter()
                .for_each(|(face, state, action)| self.button(ui, Form::Chip(N as u8), face, state, action));
        });
    }

    /// A row of small toggles.
    pub fn switches<const N: usize>(&mut self, ui: &mut Ui, switches: [(Face, &mut bool); N]) {
        chip_row(ui, |ui| {
            switches.into_iter().for_each(|(face, value)| {
                *value ^= self.clicked(ui, Form::Chip(N as u8), face, State::chosen_if(*value))
            });
        });
    }

    /// A name that can be typed over. Gives the new one when the typing is done.
    pub fn name_field(&mut self, ui: &mut Ui, landmark: &str, name: &str, width: f32) -> Option<String> {
        let id = egui::Id::new((landmark, name));
        let mut typed = ui.data(|data| data.get_temp::<String>(id)).unwrap_or_else(|| name.into());
        let field = egui::TextEdit::singleline(&mut typed)
            .id(id)
            .desired_width(width)
            .margin(vec2(12.0, 12.0))
            .background_color(theme::PEACH);
        let response = ui.add(field).on_hover_text("Click to rename");
        self.landmarks.0.insert(landmark.into(), response.rect);
        let (new, is_typing) = (typed.trim().to_owned(), response.has_focus());
        ui.data_mut(|data| if is_typing { _ = data.insert_temp(id, typed) } else { data.remove::<String>(id) });
        (response.lost_focus() && !new.is_empty() && new != name).then_some(new)
    }

    /// A row of values, of which one is chosen.
    pub fn choice<T: PartialEq, const N: usize>(&mut self, ui: &mut Ui, chosen: &mut T, values: [(T, Face); N]) {
        chip_row(ui, |ui| {
            for (value, face) in values {
                if self.clicked(
                    ui,
                    Form::Chip(N as u8),
                    face,
                    if value == *chosen { State::Marked } else { State::Usable },
                ) {
                    *chosen = value;
                }
            }
        });
    }

    pub fn clicked(&mut self, ui: &mut Ui, form: Form, Face(icon, name, tip): Face, state: State) -> bool {
        let (form, size) = form.fitted(Layout::of(ui.ctx()));
        // Not focusable, so that Space and the arrow keys stay with the stage.
        let (rect, response) =
            ui.allocate_exact_size(size, if state == State::Unusable { Sense::hover() } else { Sense::CLICK });
        let (fill, ink) = match state {
            State::Chosen => (self.accent, Color32::WHITE),
            State::Marked => (self.accent.lerp_to_gamma(theme::PAPER, 0.78), theme::INK),
            State::Unusable => (Color32::TRANSPARENT, theme::FAINT_INK),
            State::Usable if response.hovered() => (theme::PEACH, theme::INK),
            State::Usable => (if form == Form::Row { theme::CREAM } else { Color32::TRANSPARENT }, theme::INK),
        };
        let painter = ui.painter();
        painter.rect_filled(rect.shrink(if response.is_pointer_button_down_on() { 3.0 } else { 1.0 }), 16, fill);
        let (icon_at, icon_size, words) = match form {
            Form::Round => (rect.center(), 25.0, None),
            Form::Tile => (
                rect.center() - vec2(0.0, 9.0),
                30.0,
                Some((rect.center() + vec2(0.0, 19.0), Align2::CENTER_CENTER, 13.0)),
            ),
            Form::Chip(_) => (
                rect.center() - vec2(0.0, 8.0),
                24.0,
                Some((rect.center() + vec2(0.0, 15.0), Align2::CENTER_CENTER, 12.0)),
            ),
            Form::Tab => (
                rect.left_center() + vec2(0.2 * size.x, 0.0),
                28.0,
                Some((rect.left_center() + vec2(0.2 * size.x + 19.0, 0.0), Align2::LEFT_CENTER, 0.158 * size.x)),
            ),
            Form::Row => (
                rect.left_center() + vec2(24.0, 0.0),
                23.0,
                Some((rect.left_center() + vec2(45.0, 0.0), Align2::LEFT_CENTER, 15.0)),
            ),
        };
        let icon_ink =
            if matches!(state, State::Usable | State::Marked) && form != Form::Round { self.accent } else { ink };
        crate::pictures::paint(painter, icon, icon_at, icon_size, icon_ink);
        if let Some((at, align, size)) = words {
            painter.text(at, align, name, theme::letters(size), ink);
        }
        self.landmarks.0.insert(name.into(), rect);
        response.on_hover_text(tip).clicked()
    }

    /// A slider on which equal steps multiply the value equally. `ends` name its two directions. Returns whether
    /// it has just been let go.
    pub fn slider(
        &mut self,
        ui: &mut Ui,
        name: &str,
        ends: [&str; 2],
        value: &mut f64,
        range: RangeInclusive<f64>,
        usual: f64,
    ) -> bool {
        const KNOB: f32 = 11.0;
        let (rect, response) = ui.allocate_exact_size(vec2(CARD_WIDTH, 46.0), Sense::CLICK | Sense::DRAG);
        let track = Rect::from_center_size(rect.center() + vec2(0.0, 10.0), vec2(CARD_WIDTH - 2.0 * KNOB - 4.0, 10.0));
        // Steps multiply, unless the range has zero in it.
        let adds = *range.start() <= 0.0;
        let level = |value: f64| if adds { value } else { value.ln() };
        let (low, span) = (level(*range.start()), level(*range.end()) - level(*range.start()));
        let x_of = |value: f64| track.left() + track.width() * ((level(value) - low) / span).clamp(0.0, 1.0) as f32;
        if let Some(pointer) = response.interact_pointer_pos() {
            let level = low + span * f64::from((pointer.x - track.left()) / track.width());
            let snaps = (pointer.x - x_of(usual)).abs() < 5.0;
            *value = if snaps {
                usual
            } else {
                (if adds { level } else { level.exp() }).clamp(*range.start(), *range.end())
            };
        }
        let (painter, knob) = (ui.painter(), Pos2::new(x_of(*value), track.center().y));
        painter.text(rect.left_top() + vec2(6.0, 0.0), Align2::LEFT_TOP, name, theme::letters(15.0), theme::INK);
        painter.rect_filled(track.expand2(vec2(5.0, 0.0)), 5, theme::PEACH);
        painter.rect_filled(track.expand2(vec2(5.0, 0.0)).with_max_x(knob.x), 5, self.accent);
        painter.circle_filled(Pos2::new(x_of(usual), knob.y), 2.5, theme::PAPER);
        painter.circle(
            knob,
            KNOB - if response.hovered() { 0.0 } else { 1.5 },
            Color32::WHITE,
            Stroke::new(3.0, self.accent),
        );
        painter.text(
            rect.right_top() + vec2(-6.0, 4.0),
            Align2::RIGHT_TOP,
            ends.join(" – ").trim_start_matches(" – "),
            theme::letters(11.0),
            theme::INK.lerp_to_gamma(theme::PAPER, 0.35),
        );
        self.landmarks.0.insert(name.into(), track);
        response.drag_stopped() || response.clicked()
    }

    /// A slider for a value of the document. One drag of it is one undo step.
    pub fn editing_slider(
        &mut self,
        ui: &mut Ui,
        (name, ends): (&str, [&str; 2]),
        value: f64,
        (range, usual): (RangeInclusive<f64>, f64),
        edit: impl Fn(f64) -> Edit,
    ) {
        let mut wanted = value;
        let is_released = self.slider(ui, name, ends, &mut wanted, range, usual);
        self.actions.extend(((wanted - value).abs() > 1e-9).then(|| Action::Preview(Box::new(edit(wanted)))));
        self.actions.extend(is_released.then_some(Action::Commit));
    }
}

/// Chips side by side, which stay together wherever the options wrap.
pub(crate) fn chip_row(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let along = egui::Layout::left_to_right(egui::Align::Center);
    ui.allocate_ui_with_layout(vec2(CARD_WIDTH, CHIP_HEIGHT), along, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        contents(ui);
    });
}

/// Shows a card, which then takes the presses that land on it, and gives its place.
pub(crate) fn card(
    context: &egui::Context,
    covered: &mut Covered,
    area: egui::Area,
    contents: impl FnOnce(&mut Ui),
) -> Rect {
    let shown = area.fade_in(false).show(context, |ui| {
        theme::card().show(ui, contents);
        // On its first frame it is only measured, unseen and in the wrong place.
        ui.is_visible()
    });
    let Rect { min, max } = shown.response.rect;
    covered.rectangles.extend(shown.inner.then(|| bevy::math::Rect::new(min.x, min.y, max.x, max.y)));
    shown.response.rect
}

pub(crate) fn heading(ui: &mut Ui, words: &str) {
    let words = ui.painter().layout_no_wrap(words.into(), theme::letters(15.0), theme::INK);
    let width = if Layout::of(ui.ctx()).is_narrow() { words.size().x + 12.0 } else { CARD_WIDTH };
    let (rect, _) = ui.allocate_exact_size(vec2(width, 24.0), Sense::hover());
    ui.painter().galley(rect.left_center() + vec2(6.0, -words.size().y / 2.0), words, theme::INK);
}

/// Words in a rounded box, which the pointer passes through.
pub(crate) fn bubble(painter: &egui::Painter, align: Align2, at: Pos2, words: &str, fill: Color32, ink: Color32) {
    let layout = Layout::of(painter.ctx());
    let (size, padding, widest) = match layout.form {
        layout::Form::Roomy => (17.0, vec2(20.0, 10.0), 0.5 * layout.size.x),
        _ => (if layout.size.min_elem() < 680.0 { 13.0 } else { 17.0 }, vec2(14.0, 6.0), layout.between_sides() - 20.0),
    };
    let galley = painter.layout(words.into(), theme::letters(size), ink, widest);
    let rect = align.anchor_size(at, galley.size() + 2.0 * padding);
    painter.add(theme::SHADOW.as_shape(rect, 22));
    painter.rect_filled(rect, 22, fill);
    painter.galley(rect.min + padding, galley, ink);
}
