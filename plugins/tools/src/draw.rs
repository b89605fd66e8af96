//! Draws a stroke in the plane that faces the camera, and puffs it up.

use doodlebone_creature::{MOST_STROKE_POINTS, Sketch};
use doodlebone_geometry::Vec2;
use doodlebone_parts::Editor;
use doodlebone_stage::{Selection, StageEvent};

use crate::{Machine, Mark, Overlay, Scene};

/// How the next stroke is puffed up. The fields but `width` are those of [`Sketch`].
#[derive(Debug, Clone, Copy)]
pub struct Pen {
    /// Of lines and dots, in pixels.
    pub width: f64,
    pub thickness: f64,
    pub detail: f64,
    pub bones: f64,
}

impl Default for Pen {
    fn default() -> Self {
        Self { width: 36.0, thickness: 1.0, detail: 1.0, bones: 1.0 }
    }
}

#[derive(Default)]
pub(crate) enum Draw {
    #[default]
    Idle,
    Inking(Vec<Vec2>),
    /// The ink stays until its part appears.
    Inflating(Vec<Vec2>),
}

impl Machine for Draw {
    fn handle(&mut self, event: StageEvent, scene: &Scene, editor: &mut Editor, selection: &mut Selection) {
        match (&mut *self, event) {
            (_, StageEvent::Press(at)) => {
                selection.0 = None;
                *self = Self::Inking(vec![at]);
            }
            (Self::Inking(points), StageEvent::Move(at)) if points.len() < MOST_STROKE_POINTS => points.push(at),
            (Self::Inking(points), StageEvent::Release(_)) => {
                editor.apply(sketch(points, scene));
                *self = Self::Inflating(std::mem::take(points));
            }
            (Self::Inflating(_), _) if !editor.is_busy() => *self = Self::Idle,
            (_, StageEvent::Cancel) => *self = Self::Idle,
            _ => {}
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let (hint, ink) = match self {
            Self::Inking(points) => ("Let go, and it puffs up!", Some(points)),
            Self::Inflating(points) if scene.is_busy => ("Puffing up…", Some(points)),
            _ if scene.document.parts.is_empty() => ("Draw any shape, and watch it puff up!", None),
            _ => ("Draw another part: a loop, a line or a dot", None),
        };
        let mut marks = scene.skeletons_if_shown();
        marks.extend(ink.map(|points| Mark::Ink { points: points.clone(), colour: scene.document.next_colour() }));
        Overlay { hint, marks }
    }
}

/// The stroke lies as deep as the middle of what is already there.
fn sketch(pixels: &[Vec2], scene: &Scene) -> Sketch {
    let (view, pen) = (scene.view, scene.settings.pen);
    let in_plane =
        |pixel: &Vec2| Vec2::new(pixel.x - view.size.x / 2.0, view.size.y / 2.0 - pixel.y) * view.metres_per_pixel;
    Sketch {
        origin: view.to_world(view.size / 2.0, scene.picker.middle()),
        normal: view.towards_viewer(),
        up: view.up(),
        radius: Some(pen.width / 2.0 * view.metres_per_pixel),
        thickness: pen.thickness,
        detail: pen.detail,
        bones: pen.bones,
        ..Sketch::new(pixels.iter().map(in_plane).collect())
    }
}
