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
pub(crate) use self::moving::free_name;
use crate::action::Action;
use crate::gallery::Gallery;
use crate::retargeting::Retargeting;
use crate::tabs::Tab;
use crate::widgets::{self, Controls, Landmarks};
use crate::{marks, theme};

const SHARE_HINT: &str = "This is how a game will show it. Choose where it is going";
const PLAY_HINT: &str = "Point, or hold the arrow keys. Space jumps";
/// From a card to the window's edge.
const EDGE: f32 = 14.0;
/// The side cards begin below the top row.
const BELOW_TOP: f32 = 96.0;
const ABOVE_HINT: f32 = 84.0;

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

/// The room that a tab's cards take, or will take.
pub(crate) fn margins(tab: Tab, tool: Tool) -> Covered {
    let bottom = if tool == Tool::Borrow {
        200.0
    } else if matches!(tab, Tab::Move | Tab::Share) {
        170.0
    } else {
        70.0
    };
    Covered {
        rectangles: Vec::new(),
        margins: [[100.0, 90.0].into(), [f64::from(widgets::CARD_WIDTH + 2.0 * EDGE), bottom].into()],
    }
}

type Contents = fn(&mut egui::Ui, &mut Controls, &mut Shown);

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
    widgets::bubble(
        &stage,
        Align2::CENTER_BOTTOM,
        context.content_rect().center_bottom() - vec2(0.0, EDGE + 8.0),
        hint,
        theme::INK,
        theme::PAPER,
    );

    let mut controls = Controls { accent: shown.tab.colour(), actions: Vec::new(), landmarks: Landmarks::default() };
    let cards: [(Align2, [f32; 2], Option<Contents>); 8] = [
        (Align2::LEFT_TOP, [EDGE, EDGE], Some(bars::files)),
        (Align2::CENTER_TOP, [0.0, EDGE], Some(bars::tabs)),
        (Align2::RIGHT_TOP, [-EDGE, EDGE], Some(bars::history)),
        (
            Align2::LEFT_TOP,
            [EDGE, BELOW_TOP],
            Some(if *shown.tab == Tab::Share { sharing::pictures } else { bars::tools }),
        ),
        (Align2::RIGHT_TOP, [-EDGE, BELOW_TOP], Some(options::for_what_is(&shown))),
        (Align2::CENTER_BOTTOM, [0.0, -ABOVE_HINT], strips::for_what_is(&mut shown, !overlay.marks.is_empty())),
        (Align2::LEFT_BOTTOM, [EDGE, -EDGE], Some(bars::turning)),
        (Align2::RIGHT_BOTTOM, [-EDGE, -EDGE], Some(bars::zooming)),
    ];
    let at_play: [(Align2, [f32; 2], Option<Contents>); 2] = [
        (Align2::LEFT_TOP, [EDGE, EDGE], Some(moving::leaving)),
        (Align2::RIGHT_BOTTOM, [-EDGE, -EDGE], Some(moving::jumping)),
    ];
    covered.rectangles.clear();
    let (is_playing, usual) = (shown.play.is_on(), cards.len());
    for (index, (corner, offset, contents)) in
        cards.into_iter().chain(at_play).enumerate().filter(|own| (own.0 >= usual) == is_playing)
    {
        let Some(contents) = contents else { continue };
        let area = egui::Area::new(egui::Id::new(("card", index))).anchor(corner, offset);
        widgets::card(context, &mut covered, area, |ui| contents(ui, &mut controls, &mut shown));
    }
    covered.margins = margins(*shown.tab, *shown.tool).margins;
    *landmarks = controls.landmarks;
    actions.write_batch(controls.actions);
    Ok(())
}
