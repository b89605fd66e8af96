//! Lays the cards out round the edge of the window.

mod bars;
mod borrowing;
mod colouring;
mod drawing;
mod kinds;
mod matching;
mod meshes;
mod moving;
mod options;
mod rigging;
mod sharing;
mod strips;
mod timeline;
mod weighting;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::EguiContexts;
use bevy_egui::egui::{self, Align2, vec2};
use doodlebone_parts::{ChosenBone, Editor, Parts, Play, Playback};
use doodlebone_stage::{Covered, Selection, View};
use doodlebone_tools::{Overlay, Settings, Sources, Tool};

pub(crate) use self::meshes::MeshList;
use crate::action::Action;
use crate::gallery::Gallery;
use crate::layout::{Form, Layout};
use crate::paging::paged;
use crate::retargeting::Retargeting;
use crate::tabs::Tab;
use crate::widgets::{self, Controls, Landmarks};
use crate::{marks, theme};

const SHARE_HINT: &str = "This is how a game will show it. Choose where it is going";
const PLAY_HINT: &str = "Point, or hold the arrow keys. Space jumps";
const ABOVE_HINT: f32 = 84.0;
/// Between cards that are stacked.
const GAP: f32 = 4.0;

/// What the panels show.
#[derive(SystemParam)]
pub(crate) struct Shown<'w, 's> {
    parts: Parts<'w, 's>,
    editor: Res<'w, Editor>,
    tab: Res<'w, Tab>,
    tool: Res<'w, Tool>,
    selection: Res<'w, Selection>,
    chosen: Res<'w, ChosenBone>,
    settings: ResMut<'w, Settings>,
    gallery: ResMut<'w, Gallery>,
    playback: Res<'w, Playback>,
    play: Res<'w, Play>,
    retargeting: ResMut<'w, Retargeting>,
    mesh_list: ResMut<'w, MeshList>,
    view: Res<'w, View>,
    truth: Res<'w, crate::truth::Truth>,
    sources: Res<'w, Sources>,
}

type Contents = fn(&mut egui::Ui, &mut Controls, &mut Shown);

/// Puts cards in the window.
struct Table<'a, 'w, 's> {
    context: &'a egui::Context,
    layout: Layout,
    covered: &'a mut Covered,
    controls: &'a mut Controls,
    shown: &'a mut Shown<'w, 's>,
}

pub(crate) fn show(
    mut contexts: EguiContexts,
    mut shown: Shown,
    overlay: Res<Overlay>,
    mut covered: ResMut<Covered>,
    mut landmarks: ResMut<Landmarks>,
    mut actions: MessageWriter<Action>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let stage = context.layer_painter(egui::LayerId::background());
    marks::paint_all(&stage, &overlay.marks);
    let hint = match *shown.tab {
        _ if shown.play.is_on() => PLAY_HINT,
        Tab::Share if !shown.parts.document().parts.is_empty() => SHARE_HINT,
        _ => overlay.hint,
    };
    let mut controls = Controls { accent: shown.tab.colour(), actions: Vec::new(), landmarks: Landmarks::default() };
    covered.rectangles.clear();
    let (layout, strip) = (Layout::of(context), strips::for_what_is(&mut shown, !overlay.marks.is_empty()));
    let mut table = Table { context, layout, covered: &mut covered, controls: &mut controls, shown: &mut shown };
    let place = match layout.form {
        _ if table.shown.play.is_on() => Some(table.at_play()),
        Form::Upright => Some(table.upright(strip)),
        Form::Roomy | Form::Low => table.sideways(strip),
    };
    if let Some(place) = place {
        widgets::bubble(
            &stage,
            Align2::CENTER_BOTTOM,
            context.content_rect().center_bottom() + place,
            hint,
            theme::INK,
            theme::PAPER,
        );
    }
    *landmarks = controls.landmarks;
    actions.write_batch(controls.actions);
    Ok(())
}

/// Each arrangement gives the hint's place, from the middle of the window's bottom.
impl Table<'_, '_, '_> {
    /// Gives its size.
    fn card(
        &mut self,
        name: &str,
        corner: Align2,
        offset: [f32; 2],
        contents: impl FnOnce(&mut egui::Ui, &mut Controls, &mut Shown),
    ) -> egui::Vec2 {
        let area = egui::Area::new(egui::Id::new(("card", name, self.layout.form))).anchor(corner, offset);
        widgets::card(self.context, self.covered, area, |ui| contents(ui, self.controls, self.shown)).size()
    }

    fn corner(&mut self, name: &str, corner: Align2, contents: Contents) -> egui::Vec2 {
        self.card(name, corner, (corner.to_sign() * -self.layout.edge()).into(), contents)
    }

    fn at_play(&mut self) -> egui::Vec2 {
        self.corner("leaving", Align2::LEFT_TOP, moving::leaving);
        let jump = self.corner("jumping", Align2::RIGHT_BOTTOM, moving::jumping);
        vec2(0.0, -self.layout.edge() - 8.0 - if self.layout.form == Form::Upright { jump.y } else { 0.0 })
    }

    fn sideways(&mut self, strip: Option<Contents>) -> Option<egui::Vec2> {
        let (layout, edge, is_roomy) = (self.layout, self.layout.edge(), self.layout.form == Form::Roomy);
        self.corner("files", Align2::LEFT_TOP, bars::files);
        self.card("tabs", Align2::CENTER_TOP, [if is_roomy { 0.0 } else { -24.0 }, edge], bars::tabs);
        self.corner("history", Align2::RIGHT_TOP, if is_roomy { bars::history } else { bars::view_and_history });
        // The lower corners' cards stand beside the tools and the options, or below them.
        let room = layout.size.y - layout.below_top() - edge - 14.0 - if is_roomy { 66.0 } else { 0.0 };
        for (name, corner, x, contents) in [
            ("Tools", Align2::LEFT_TOP, edge, bars::tools as Contents),
            ("Options", Align2::RIGHT_TOP, -edge, options::all),
        ] {
            self.card(name, corner, [x, layout.below_top()], |ui, controls, shown| match layout.is_tall() {
                true => contents(ui, controls, shown),
                false => paged(ui, controls, (name, options::salt(shown)), (1, room), |ui, controls| {
                    contents(ui, controls, shown)
                }),
            });
        }
        if is_roomy {
            strip.map(|strip| self.card("strip", Align2::CENTER_BOTTOM, [0.0, -ABOVE_HINT], strip));
            self.corner("turning", Align2::LEFT_BOTTOM, bars::turning);
            self.corner("zooming", Align2::RIGHT_BOTTOM, bars::zooming);
            return Some(vec2(0.0, -edge - 8.0));
        }
        // There is room for a strip or a hint, and not both.
        let place = vec2((layout.sides()[0] - layout.sides()[1]) / 2.0, -edge);
        strip.map(|strip| self.card("strip", Align2::CENTER_BOTTOM, place.into(), strip)).is_none().then_some(place)
    }

    fn upright(&mut self, strip: Option<Contents>) -> egui::Vec2 {
        let (layout, edge) = (self.layout, self.layout.edge());
        if layout.is_narrow() {
            self.corner("top", Align2::CENTER_TOP, bars::all_in_one);
        } else {
            self.corner("files", Align2::LEFT_TOP, bars::files);
            self.card("view", Align2::CENTER_TOP, [24.0, edge], bars::view);
            self.corner("history", Align2::RIGHT_TOP, bars::history);
        }
        let mut height = edge;
        for (name, contents) in [("tabs", bars::tools_and_tabs as Contents), ("options", options::across)]
            .into_iter()
            .chain(strip.map(|strip| ("strip", strip)))
        {
            height += self.card(name, Align2::CENTER_BOTTOM, [0.0, -height], contents).y + GAP;
        }
        vec2(0.0, -height)
    }
}
