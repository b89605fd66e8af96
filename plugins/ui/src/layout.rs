//! Which arrangement of the cards suits the window, and the room that it leaves.

use bevy::prelude::{Local, MessageWriter, Res, ResMut};
use bevy_egui::egui::{self, Vec2, vec2};
use doodlebone_stage::{Covered, View, ViewCommand};
use doodlebone_tools::Tool;

use crate::tabs::Tab;
use crate::widgets::CARD_WIDTH;

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub(crate) enum Form {
    /// Cards at every corner and side: a desktop, or a tablet on its side.
    Roomy,
    /// Nothing in the lower corners: a phone on its side.
    Low,
    /// Rows at the top and the bottom: a phone or a tablet held upright.
    Upright,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Layout {
    pub form: Form,
    pub size: Vec2,
}

impl Layout {
    pub fn new(size: Vec2) -> Self {
        /// With less, the corner cards meet the tabs, the hint or the side cards.
        const ROOMY: Vec2 = vec2(950.0, 480.0);
        let form = match size {
            _ if size.x >= ROOMY.x && size.y >= ROOMY.y => Form::Roomy,
            _ if size.x > size.y => Form::Low,
            _ => Form::Upright,
        };
        Self { form, size }
    }

    pub fn of(context: &egui::Context) -> Self {
        Self::new(context.content_rect().size())
    }

    pub fn for_view(view: &View) -> Self {
        Self::new(vec2(view.size.x as f32, view.size.y as f32))
    }

    /// Whether a row holds no more than seven buttons.
    pub fn is_narrow(self) -> bool {
        self.form == Form::Upright && self.size.x < 680.0
    }

    /// Whether every side card fits as it is.
    pub fn is_tall(self) -> bool {
        self.form == Form::Roomy && self.size.y >= 630.0
    }

    /// From a card to the window's edge.
    pub fn edge(self) -> f32 {
        if self.form == Form::Roomy { 14.0 } else { 5.0 }
    }

    /// Where the top row ends, with a gap.
    pub fn below_top(self) -> f32 {
        match self.form {
            Form::Roomy => 96.0,
            Form::Low => 78.0,
            Form::Upright => 70.0,
        }
    }

    /// What the side cards take at the left and at the right.
    pub fn sides(self) -> [f32; 2] {
        match self.form {
            Form::Roomy => [100.0, CARD_WIDTH + 28.0],
            Form::Low => [90.0, CARD_WIDTH + 24.0],
            Form::Upright => [self.edge(); 2],
        }
    }

    /// How wide the inside of a card may be that lies between them.
    pub fn between_sides(self) -> f32 {
        self.size.x - self.sides().iter().sum::<f32>() - 14.0
    }

    /// The room that a tab's cards take, or will take, at the left and top, and at the right and bottom.
    pub fn margins(self, tab: Tab, tool: Tool) -> [doodlebone_geometry::Vec2; 2] {
        let strip = match tab {
            _ if tool == Tool::Borrow => 130.0,
            Tab::Share if self.form != Form::Roomy => 20.0,
            Tab::Move | Tab::Share => 100.0,
            _ => 0.0,
        };
        let rows = match self.form {
            Form::Roomy => 70.0,
            Form::Low => 20.0,
            Form::Upright if self.is_narrow() => 240.0,
            Form::Upright => 340.0,
        };
        let [left, right] = self.sides();
        [[left, self.below_top() - 6.0], [right, rows + strip]].map(|corner| corner.map(f64::from).into())
    }
}

/// Keeps the margins up to date, and finds the creature again when the device is turned.
pub(crate) fn follow(
    (view, tab, tool): (Res<View>, Res<Tab>, Res<Tool>),
    mut covered: ResMut<Covered>,
    mut commands: MessageWriter<ViewCommand>,
    mut last: Local<Option<Layout>>,
) {
    let layout = Layout::for_view(&view);
    covered.margins = layout.margins(*tab, *tool);
    // A keyboard that slides in changes only the height.
    let is_turned = last.replace(layout).is_some_and(|last| last.form != layout.form && last.size.x != layout.size.x);
    commands.write_batch(is_turned.then_some(ViewCommand::Frame));
}
