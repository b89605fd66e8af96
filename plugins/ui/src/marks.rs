//! Paints a tool's marks over the stage.

use bevy_egui::egui::{self, Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, vec2};
use doodlebone_geometry::Vec2;
use doodlebone_tools::{Grip, Mark};
use egui_phosphor::bold as icon;

use crate::{labels, theme};

const INK_WIDTH: f32 = 7.0;
/// Round the words of a label.
const PADDING: egui::Vec2 = vec2(8.0, 3.0);

pub(crate) fn pixel(point: &Vec2) -> Pos2 {
    Pos2::new(point.x as f32, point.y as f32)
}

/// Limbs' labels go on top, and clear of each other.
pub(crate) fn paint_all(painter: &Painter, marks: &[Mark]) {
    marks.iter().for_each(|mark| paint(painter, mark));
    let as_label =
        |mark: &Mark| if let Mark::Label(at, role) = mark { Some((pixel(at), format!("{role:?}"))) } else { None };
    let all: Vec<(Pos2, String)> = marks.iter().filter_map(as_label).collect();
    let wanted = |(at, words): &(Pos2, String)| {
        Rect::from_center_size(*at, lettered(painter, words.clone()).size() + 2.0 * PADDING)
    };
    let places = labels::spread(&all.iter().map(wanted).collect::<Vec<_>>());
    for ((at, _), place) in all.iter().zip(&places) {
        painter.line_segment([*at, place.center()], Stroke::new(2.0, theme::TEAL));
    }
    all.into_iter().zip(places).for_each(|((_, words), place)| label(painter, place.center(), words, theme::TEAL));
}

fn paint(painter: &Painter, mark: &Mark) {
    let edge = Stroke::new(1.5, theme::INK);
    let fill = |lit: bool| if lit { theme::SUN } else { Color32::WHITE };
    match mark {
        Mark::Ink { points, colour } => {
            round_line(painter, points, INK_WIDTH + 5.0, Color32::WHITE);
            round_line(painter, points, INK_WIDTH, theme::colour32(*colour));
        }
        Mark::Spline { points, colour } => {
            round_line(painter, points, 6.0, theme::INK);
            round_line(painter, points, 3.0, theme::colour32(*colour));
        }
        Mark::Anchor { at, colour, lit } => {
            let radius = if *lit { 10.0 } else { 6.0 };
            painter.circle(pixel(at), radius, if *lit { theme::CORAL } else { Color32::WHITE }, edge);
            painter.circle_filled(pixel(at), 0.6 * radius, theme::colour32(*colour));
        }
        Mark::Dots(points) => painter
            .extend(points.iter().map(|at| Shape::circle_filled(pixel(at), 1.7, Color32::WHITE.gamma_multiply(0.85)))),
        Mark::Tag { at, name, lit, is_chosen } => {
            painter.circle(
                pixel(at),
                if *lit { 12.0 } else { 8.0 },
                if *is_chosen { theme::SUN } else { theme::PLUM },
                Stroke::new(2.5, Color32::WHITE),
            );
            if *lit {
                label(painter, pixel(at) - vec2(0.0, 28.0), name.clone(), theme::PLUM);
            }
        }
        Mark::Blade(points) => {
            round_line(painter, points, 7.0, Color32::WHITE);
            painter.extend(Shape::dashed_line(
                &points.iter().map(pixel).collect::<Vec<_>>(),
                Stroke::new(3.0, theme::CORAL),
                10.0,
                6.0,
            ));
        }
        Mark::Ring { at, radius } => {
            painter.circle_stroke(pixel(at), *radius as f32, Stroke::new(3.5, Color32::WHITE));
            painter.circle_stroke(pixel(at), *radius as f32, edge);
        }
        Mark::Label(at, _) => drop(painter.circle_filled(pixel(at), 4.0, theme::TEAL)),
        Mark::Arrow(from, to) => {
            painter.circle(pixel(from), 7.0, theme::SUN, edge);
            painter.arrow(pixel(from), pixel(to) - pixel(from), Stroke::new(5.0, theme::SUN));
        }
        Mark::Hole(at) => {
            _ = painter.text(pixel(at), Align2::CENTER_CENTER, icon::CIRCLE_DASHED, theme::icons(26.0), theme::CORAL)
        }
        Mark::Bone { head, tail, lit } => {
            let (head, tail) = (pixel(head), pixel(tail));
            let along = tail - head;
            let (waist, across) =
                (head + along * 0.22, along.normalized().rot90() * (along.length() * 0.14).clamp(2.0, 6.5));
            if along.length() > 6.0 {
                painter.add(Shape::convex_polygon(
                    vec![head, waist + across, tail, waist - across],
                    fill(*lit),
                    Stroke::NONE,
                ));
                for (from, to) in
                    [(head, waist + across), (waist + across, tail), (tail, waist - across), (waist - across, head)]
                {
                    painter.line_segment([from, to], Stroke::new(1.2, theme::INK));
                }
            }
        }
        Mark::Joint { at, lit } => drop(painter.circle(pixel(at), if *lit { 12.0 } else { 5.5 }, fill(*lit), edge)),
        Mark::SmallJoint(at) => drop(painter.circle(pixel(at), 2.6, Color32::WHITE, Stroke::new(1.0, theme::INK))),
        Mark::Root(at) => drop(painter.circle_stroke(pixel(at), 10.0, Stroke::new(3.0, theme::CORAL))),
        Mark::Idle(head, tail) => painter.extend(Shape::dashed_line(
            &[pixel(head), pixel(tail)],
            Stroke::new(1.2, theme::INK.gamma_multiply(0.55)),
            3.0,
            3.0,
        )),
        Mark::Tie(points) => {
            round_line(painter, points, 5.0, theme::INK);
            round_line(painter, points, 3.0, Color32::WHITE);
        }
        Mark::Pin { at, lit } => {
            painter.circle(pixel(at), if *lit { 17.0 } else { 14.0 }, theme::CORAL, Stroke::new(2.5, fill(*lit)));
            painter.text(pixel(at), Align2::CENTER_CENTER, icon::PUSH_PIN, theme::icons(17.0), Color32::WHITE);
        }
        Mark::Guide(points) => painter.extend(Shape::dashed_line(
            &points.iter().map(pixel).collect::<Vec<_>>(),
            Stroke::new(2.0, theme::INK.gamma_multiply(0.5)),
            7.0,
            6.0,
        )),
        Mark::Handle { at, grip, lit } => {
            let symbol = match grip {
                Grip::Pull => icon::HAND_GRABBING,
                Grip::Turn => icon::ARROW_CLOCKWISE,
                Grip::Scale => icon::ARROWS_OUT,
                Grip::Record => icon::RECORD,
                Grip::Range => icon::ARROWS_OUT_LINE_HORIZONTAL,
                Grip::Up => icon::COMPASS,
            };
            // The Rig tab's handles sit among joints, and must not hide them.
            let radius = Grip::RADIUS as f32 * if matches!(grip, Grip::Range | Grip::Up) { 0.72 } else { 1.0 };
            painter.circle_filled(pixel(at) + vec2(0.0, 2.5), radius, theme::SHADOW.color);
            painter.circle_filled(pixel(at), radius, fill(*lit));
            painter.text(pixel(at), Align2::CENTER_CENTER, symbol, theme::icons(1.1 * radius), theme::INK);
        }
    }
}

/// Segment by segment, since egui's own joins spike where a stroke doubles back.
fn round_line(painter: &Painter, points: &[Vec2], width: f32, colour: Color32) {
    painter.extend(points.iter().map(|point| Shape::circle_filled(pixel(point), width / 2.0, colour)));
    painter.extend(
        points
            .windows(2)
            .map(|pair| Shape::line_segment([pixel(&pair[0]), pixel(&pair[1])], Stroke::new(width, colour))),
    );
}

fn lettered(painter: &Painter, words: String) -> std::sync::Arc<egui::Galley> {
    painter.layout_no_wrap(words, theme::letters(13.0), theme::PAPER)
}

fn label(painter: &Painter, at: Pos2, words: String, fill: Color32) {
    let words = lettered(painter, words);
    let rect = Align2::CENTER_CENTER.anchor_size(at, words.size());
    painter.rect_filled(rect.expand2(PADDING), 12, fill);
    painter.galley(rect.min, words, theme::PAPER);
}
