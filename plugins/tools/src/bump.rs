//! Draws a loop on the skin, and then pulls it out or pushes it in.

use doodlebone_creature::{Bump, MOST_STROKE_POINTS};
use doodlebone_geometry::{Vec2, polyline};
use doodlebone_paint::Colour;
use doodlebone_parts::Request;
use doodlebone_stage::{StageEvent, View};

use crate::scene::DRAG_START;
use crate::{Effects, Grip, Machine, Mark, Overlay, Scene};

#[derive(Default)]
pub(crate) enum Bumps {
    #[default]
    Idle,
    Inking(Vec<Vec2>),
    /// With the pixel that it is pulled from, once it is.
    Ready(Box<Patch>, Option<Vec2>),
}

pub(crate) struct Patch {
    bump: Bump,
    pixels: Vec<Vec2>,
    /// The view that it was drawn in. It is dropped if that changes.
    view: View,
}

impl Patch {
    fn new(pixels: Vec<Vec2>, scene: &Scene) -> Option<Self> {
        let part = scene.touch_along(&pixels).filter(|_| polyline::length(&pixels) > 4.0 * DRAG_START)?.part.id.into();
        let ((origin, normal, up), stroke) = (scene.plane(), scene.in_plane(&pixels));
        Some(Self {
            bump: Bump { part, stroke, height: 0.0, origin, normal, up, mirror: false },
            pixels,
            view: *scene.view,
        })
    }

    fn middle(&self) -> Vec2 {
        let even = polyline::resample(&self.pixels, DRAG_START);
        even.iter().sum::<Vec2>() / even.len() as f64
    }
}

impl Machine for Bumps {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        *self = match (std::mem::take(self), event) {
            (Self::Ready(patch, _), StageEvent::Press(at)) if (at - patch.middle()).norm() < 1.3 * Grip::RADIUS => {
                Self::Ready(patch, Some(at))
            }
            (_, StageEvent::Press(at)) => Self::Inking(vec![at]),
            (Self::Inking(mut pixels), StageEvent::Move(at)) if pixels.len() < MOST_STROKE_POINTS => {
                pixels.push(at);
                Self::Inking(pixels)
            }
            (Self::Inking(pixels), StageEvent::Release(_)) => {
                Patch::new(pixels, scene).map_or(Self::Idle, |patch| Self::Ready(Box::new(patch), None))
            }
            (Self::Ready(patch, Some(from)), StageEvent::Move(to)) => {
                let (height, mirror) = ((from.y - to.y) * scene.view.metres_per_pixel, scene.settings.mirrors);
                effects.editor.send(Request::Preview(Bump { height, mirror, ..patch.bump.clone() }.into()));
                Self::Ready(patch, Some(from))
            }
            (Self::Ready(_, Some(_)), StageEvent::Release(_) | StageEvent::Cancel) => {
                effects.finish(event);
                Self::Idle
            }
            (_, StageEvent::Cancel) => Self::Idle,
            (state, _) => state,
        };
    }

    fn tick(&mut self, scene: &Scene, _: &mut Effects) {
        if matches!(self, Self::Ready(patch, None) if patch.view != *scene.view) {
            *self = Self::Idle;
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let (hint, marks) = match self {
            Self::Idle => ("Draw a loop on the skin", Vec::new()),
            Self::Inking(pixels) => {
                ("Draw a loop on the skin", vec![Mark::Spline { points: pixels.clone(), colour: Colour::WHITE }])
            }
            Self::Ready(patch, from) => {
                let at = patch.middle()
                    + from.zip(scene.pointer).map_or(Vec2::zeros(), |(from, to)| Vec2::y() * (to.y - from.y));
                let arrows = [-1.0, 1.0]
                    .into_iter()
                    .filter(|_| from.is_none())
                    .map(|way| Mark::Arrow(at, at + Vec2::y() * (2.4 * way * Grip::RADIUS)));
                let handle = Mark::Handle { at, grip: Grip::Pull, lit: from.is_some() };
                (
                    "Pull the hand up for a bump, or down for a dent",
                    [Mark::Guide(patch.pixels.clone())].into_iter().chain(arrows).chain([handle]).collect(),
                )
            }
        };
        Overlay { hint: scene.or_empty(hint), marks }
    }
}
