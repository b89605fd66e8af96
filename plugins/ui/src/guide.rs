//! The wordless guide of a first run. A hand shows three gestures, each until the user has made it.

use std::f32::consts::TAU;

use bevy::prelude::{MessageWriter, Res, ResMut, Resource, Result};
use bevy_egui::EguiContexts;
use bevy_egui::egui::{self, Align2, Color32, Painter, Pos2, Shape, Stroke, vec2};
use doodlebone_creature::{Document, Part};
use doodlebone_formats::user_folder;
use doodlebone_parts::{Editor, Parts};
use doodlebone_platform::storage;
use doodlebone_platform::time::Instant;
use doodlebone_stage::{Covered, View};
use doodlebone_tools::{Hand, Tool};
use egui_phosphor::bold as icon;

use crate::action::Action;
use crate::layout::{self, Layout};
use crate::tabs::Face;
use crate::theme;
use crate::widgets::{Controls, Form, Landmarks, State, card};

/// Once this file is in the user's folder, the guide is not shown.
const TOKEN: &str = "guided";
const SHOWING_SECONDS: f32 = 2.4;
/// Then the hand rests at the end of its path, so that the window can idle.
const SHOWINGS: f32 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Lesson {
    Body,
    Leg,
    Pull,
}

#[derive(Resource)]
pub(crate) struct Guide {
    lesson: Option<Lesson>,
    /// The stage when the lesson began.
    before: Document,
    /// The tool that was in hand when the hand set off, and when that was.
    since: Option<(Tool, Instant)>,
}

impl Guide {
    pub fn new(is_stage_empty: bool) -> Self {
        let is_new_user = user_folder(TOKEN).is_some_and(|token| !storage::exists(&token));
        Self {
            lesson: (is_stage_empty && is_new_user).then_some(Lesson::Body),
            before: Document::default(),
            since: None,
        }
    }

    pub fn lesson(&self) -> Option<Lesson> {
        self.lesson
    }

    pub fn is_moving(&self) -> bool {
        self.lesson.is_some() && self.showings() < SHOWINGS
    }

    fn showings(&self) -> f32 {
        self.since.map_or(0.0, |since| since.1.elapsed().as_secs_f32() / SHOWING_SECONDS)
    }

    /// If the token cannot be written, the guide merely shows again.
    pub fn finish(&mut self) {
        self.lesson = None;
        if let Some(token) = user_folder(TOKEN) {
            drop(token.parent().map(storage::make_folder));
            drop(storage::write(&token, &[]));
        }
    }
}

pub(crate) fn follow(
    mut guide: ResMut<Guide>,
    (parts, editor, hand, tool): (Parts, Res<Editor>, Res<Hand>, Res<Tool>),
) {
    let Some(lesson) = guide.lesson.filter(|_| !editor.is_busy() && !hand.is_pressed()) else { return };
    let document = parts.document();
    let vertices = |document: &Document| document.parts.iter().map(|part| part.surface.positions.len()).sum::<usize>();
    let strokes = |document: &Document| {
        document.parts.iter().filter_map(Part::drawing).map(|own| own.strokes.len()).sum::<usize>()
    };
    let has_grown = strokes(&document) > strokes(&guide.before) || vertices(&document) > vertices(&guide.before);
    let has_moved = document.parts.iter().any(|part| !part.pose.is_rest()) || !document.clips.is_empty();
    let next = match lesson {
        _ if document.parts.is_empty() => Lesson::Body,
        Lesson::Body => Lesson::Leg,
        _ if has_moved => return guide.finish(),
        Lesson::Leg if has_grown => Lesson::Pull,
        same => same,
    };
    if next != lesson {
        (guide.lesson, guide.before, guide.since) = (Some(next), document, None);
    }
    if guide.since.is_none_or(|since| since.0 != *tool) {
        guide.since = Some((*tool, Instant::now()));
    }
}

pub(crate) fn show(
    mut contexts: EguiContexts,
    (guide, parts, view, tool, hand): (Res<Guide>, Parts, Res<View>, Res<Tool>, Res<Hand>),
    (mut covered, mut landmarks): (ResMut<Covered>, ResMut<Landmarks>),
    mut actions: MessageWriter<Action>,
) -> Result {
    // Whoever has found the other tools is not nagged.
    let Some(lesson) = guide.lesson.filter(|_| matches!(*tool, Tool::Draw | Tool::Pose)) else { return Ok(()) };
    let (context, document) = (contexts.ctx_mut()?, parts.shown());
    let body = parts.subject(&document, Default::default());
    let on_tab = |tab: &egui::Rect| {
        if tab.top() < context.content_rect().center().y { tab.center_bottom() } else { tab.center_top() }
    };
    let path = match (lesson, *tool, body) {
        (Lesson::Body, Tool::Draw, _) => oval(context.content_rect()),
        (Lesson::Leg, Tool::Draw, Some(body)) => leg(body, &view),
        (_, Tool::Pose, Some(body)) => pull(body, &view),
        (_, Tool::Draw, _) => Vec::from_iter(landmarks.0.get("Move").map(on_tab)),
        _ => Vec::from_iter(landmarks.0.get("Draw").map(on_tab)),
    };
    if !hand.is_pressed() && guide.since.is_some() {
        let share = if guide.is_moving() { (1.25 * guide.showings().fract()).min(1.0) } else { 1.0 };
        trace(&context.layer_painter(egui::LayerId::new(egui::Order::Middle, "guide's hand".into())), &path, share);
    }

    let mut controls = Controls { accent: theme::CORAL, actions: Vec::new(), landmarks: Landmarks::default() };
    let contents = |ui: &mut egui::Ui| {
        for (own, symbol) in
            [(Lesson::Body, icon::CIRCLE), (Lesson::Leg, icon::LINE_SEGMENT), (Lesson::Pull, icon::HAND_GRABBING)]
        {
            let middle = ui.allocate_exact_size(vec2(36.0, 46.0), egui::Sense::hover()).0.center();
            let (fill, symbol) = if own < lesson { (theme::PAPER, icon::CHECK) } else { (theme::CREAM, symbol) };
            ui.painter().circle_filled(middle, 18.0, if own == lesson { theme::SUN } else { fill });
            let ink = if own < lesson { theme::TEAL } else { theme::INK };
            ui.painter().text(middle, Align2::CENTER_CENTER, symbol, theme::icons(20.0), ink);
        }
        controls.button(ui, Form::Round, Face(icon::X, "Skip", "Skip the guide"), State::Usable, Action::SkipGuide);
    };
    let layout = Layout::of(context);
    let area = egui::Area::new("guide".into()).anchor(Align2::LEFT_TOP, [layout.sides()[0] + 8.0, layout.below_top()]);
    card(context, &mut covered, area, |ui| _ = ui.horizontal(contents));
    landmarks.0.extend(controls.landmarks.0);
    actions.write_batch(controls.actions);
    Ok(())
}

fn sampled(at: impl Fn(f32) -> Pos2) -> Vec<Pos2> {
    (0..=60_u8).map(|step| at(f32::from(step) / 60.0)).collect()
}

fn oval(window: egui::Rect) -> Vec<Pos2> {
    let half = vec2(0.22, 0.13) * window.height().min(1.4 * window.width());
    // There must be room for a leg below it.
    let lift = if Layout::new(window.size()).form == layout::Form::Upright { 0.2 } else { 0.09 };
    let middle = window.center() - vec2(20.0, lift * window.height());
    sampled(|share| middle + half * egui::Vec2::angled(TAU * (0.96 * share + 0.1)))
}

fn joints(part: &Part, view: &View) -> Vec<Pos2> {
    part.pose.joints(&part.skeleton).into_iter().map(|joint| crate::marks::pixel(&view.to_screen(joint))).collect()
}

/// From the root joint, down out of the body.
fn leg(body: &Part, view: &View) -> Vec<Pos2> {
    let (start, depth) = (joints(body, view)[0], (body.skeleton.joints()[0].radius / view.metres_per_pixel) as f32);
    sampled(|share| start + vec2(24.0 * share * share, 0.5 * depth + (0.5 * depth + 120.0) * share))
}

/// From the lowest joint, round to the side.
fn pull(body: &Part, view: &View) -> Vec<Pos2> {
    let start = joints(body, view).into_iter().max_by(|a, b| a.y.total_cmp(&b.y)).unwrap_or_default();
    sampled(|share| start + vec2(150.0 * share, -70.0 * share * share))
}

/// The hand, `share` of the way along a path. On a single point, it taps.
fn trace(painter: &Painter, path: &[Pos2], share: f32) {
    let done = &path[..(path.len() as f32 * share).ceil().max(1.0).min(path.len() as f32) as usize];
    let Some(&tip) = done.last() else { return };
    painter.extend(Shape::dotted_line(done, Color32::WHITE, 15.0, 6.0));
    painter.extend(Shape::dotted_line(done, theme::CORAL, 15.0, 4.0));
    let ring = if path.len() == 1 { 6.0 + 8.0 * share } else { 11.0 };
    painter.circle_stroke(tip, ring, Stroke::new(4.0, theme::SUN));
    let has_room = tip.y + 68.0 < painter.clip_rect().bottom();
    let (palm, symbol) = if has_room {
        (tip + vec2(20.0, 36.0), icon::HAND_POINTING)
    } else {
        (tip - vec2(0.0, 44.0), icon::ARROW_FAT_DOWN)
    };
    painter.circle_filled(palm + vec2(0.0, 3.0), 32.0, theme::SHADOW.color);
    painter.circle_filled(palm, 32.0, theme::SUN);
    painter.text(palm, Align2::CENTER_CENTER, symbol, theme::icons(42.0), theme::INK);
}
