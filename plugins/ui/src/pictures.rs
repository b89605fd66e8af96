//! Icons: those of the font, and the few that it lacks, drawn in its style.

use std::f32::consts::PI;

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

use crate::theme;

pub(crate) const OCTOPUS: &str = "octopus";
pub(crate) const SNAKE: &str = "snake";

pub(crate) fn paint(painter: &Painter, icon: &str, at: Pos2, size: f32, ink: Color32) {
    let line = |path: &dyn Fn(f32) -> Vec2| {
        let points = (0..=20_u8).map(|step| at + path(f32::from(step) / 20.0) * size).collect();
        painter.add(Shape::line(points, Stroke::new(0.09 * size, ink)));
    };
    let dot = |place: Vec2, radius: f32| painter.circle_filled(at + place * size, radius * size, ink);
    match icon {
        OCTOPUS => {
            line(&|t| vec2(0.0, -0.14) + 0.28 * Vec2::angled(PI * (0.75 + 1.5 * t)));
            for side in [-1.0, 1.0] {
                dot(vec2(0.1 * side, -0.14), 0.055);
                line(&|t| vec2(side * (0.19 + 0.3 * t), 0.05 + 0.22 * (0.72 * PI * t).sin()));
                line(&|t| vec2(side * (0.07 + 0.17 * t * t * t), 0.1 + 0.34 * (0.5 * PI * t).sin()));
            }
        }
        SNAKE => {
            line(&|t| vec2(0.74 * t - 0.48, 0.12 - 0.24 * (0.4 + 0.6 * t) * (2.5 * PI * t).sin()));
            dot(vec2(0.3, -0.16), 0.13);
            line(&|t| vec2(0.4 + 0.12 * t, -0.16 - 0.04 * t));
        }
        _ => _ = painter.text(at, Align2::CENTER_CENTER, icon, theme::icons(size), ink),
    }
}
