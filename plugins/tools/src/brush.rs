//! The tools that act all along a drag, as it goes.

use doodlebone_creature::{BrushCutout, Edit, EraseInk, Pick, WeightBrush};
use doodlebone_geometry::Vec2;
use doodlebone_parts::Request;
use doodlebone_stage::StageEvent;

use crate::{Effects, Machine, Mark, Overlay, RigSettings, Scene};

/// Within this many pixels of a joint, the weight brush chooses its bone.
const ON_JOINT: f64 = 7.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bristles {
    Paint,
    /// Changes the chosen bone's weights.
    Weight,
    /// Takes strokes off the easel.
    Eraser,
    /// Adds to a picture's cut-out, or takes from it.
    Cutout,
}

pub(crate) struct Brush {
    bristles: Bristles,
    state: State,
    /// How many pixels of a weight stroke the editor has.
    sent: usize,
}

enum State {
    Idle,
    /// The pixels that the editor has not been given yet, after the last one that it has.
    Down(Vec<Vec2>),
}

impl Brush {
    pub fn new(bristles: Bristles) -> Self {
        Self { bristles, state: State::Idle, sent: 0 }
    }

    fn edit(&self, pixels: &[Vec2], scene: &Scene) -> Option<Edit> {
        let ((origin, normal, up), settings) = (scene.plane(), scene.settings);
        let radius = settings.brush * scene.view.metres_per_pixel;
        Some(match self.bristles {
            Bristles::Paint => {
                let stroke = doodlebone_creature::Brush::new(scene.in_plane(pixels), radius, settings.colour);
                doodlebone_creature::Brush {
                    mirror: settings.mirrors,
                    through: settings.paints_through,
                    origin,
                    normal,
                    up,
                    ..stroke
                }
                .into()
            }
            Bristles::Weight => {
                let ((part, bone), RigSettings { touch: mode, strength, mirrors: mirror, .. }) =
                    (scene.chosen()?, settings.rig);
                let (bone, stroke) = (Pick::Id(part.skeleton.bones()[bone].id), scene.in_plane(pixels));
                WeightBrush { part: part.id.into(), bone, stroke, radius, mode, strength, mirror, origin, normal, up }
                    .into()
            }
            Bristles::Eraser => EraseInk { path: scene.in_world(pixels), radius, normal }.into(),
            Bristles::Cutout => BrushCutout { path: scene.on_picture(pixels)?, radius, erase: settings.erases }.into(),
        })
    }

    fn flush(&mut self, scene: &Scene, effects: &mut Effects) {
        if let State::Down(pixels) = &self.state
            && let [_, .., last] = pixels[..]
        {
            // Weight adds up, so the whole stroke is made afresh each time.
            if self.bristles == Bristles::Weight {
                let edit = (pixels.len() > self.sent).then(|| self.edit(pixels, scene)).flatten();
                self.sent = pixels.len();
                return edit.into_iter().for_each(|edit| effects.editor.send(Request::Preview(edit)));
            }
            self.edit(pixels, scene).into_iter().for_each(|edit| effects.editor.push(edit));
            self.state = State::Down(vec![last]);
        }
    }
}

impl Machine for Brush {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        match (&mut self.state, event) {
            (_, StageEvent::Press(at))
                if self.bristles == Bristles::Weight
                    && (scene.chosen().is_none()
                        || scene.joint_at(at).is_some_and(|(part, joint)| {
                            (scene.joints_on_screen(part)[joint] - at).norm() < ON_JOINT
                        })) =>
            {
                effects.choose(
                    scene
                        .joint_at(at)
                        .map(|(part, joint)| (part, part.bone_of_joint(joint)))
                        .or_else(|| scene.bone_at(at)),
                );
            }
            (_, StageEvent::Press(at)) => (self.state, self.sent) = (State::Down(vec![at, at]), 0),
            (State::Idle, StageEvent::Cancel) if self.bristles == Bristles::Weight => effects.choose(None),
            (State::Down(pixels), StageEvent::Move(at)) => pixels.push(at),
            (State::Down(_), StageEvent::Release(_) | StageEvent::Cancel) => {
                self.flush(scene, effects);
                effects.finish(event);
                self.state = State::Idle;
            }
            (State::Idle, _) => {}
        }
    }

    fn tick(&mut self, scene: &Scene, effects: &mut Effects) {
        if !effects.editor.is_busy() {
            self.flush(scene, effects);
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let hint = match (self.bristles, &scene.document.easel.poster) {
            (Bristles::Paint, _) => scene.or_empty("Drag on your creature to paint it"),
            (Bristles::Weight, _) if scene.chosen().is_none() => {
                scene.or_empty("Tap a bone to paint the skin that it moves")
            }
            (Bristles::Weight, _) => "Brush over the skin. Tap a joint to take its bone instead",
            (Bristles::Eraser, _) => "Rub over a line to take it away",
            (Bristles::Cutout, None) => {
                return Overlay { hint: "Open a photo of your drawing, or drop one here", marks: Vec::new() };
            }
            (Bristles::Cutout, Some(poster)) if poster.is_for_tracing => {
                return Overlay { hint: "Take the pen, and trace over the picture", marks: Vec::new() };
            }
            (Bristles::Cutout, _) if scene.settings.erases => "Brush over what is not your creature",
            (Bristles::Cutout, _) => "The bright part comes alive. Brush over anything that was missed",
        };
        let mut marks = if self.bristles == Bristles::Weight {
            scene.rigs(|_, _| false, |_, _| false)
        } else {
            scene.skeletons_if_shown()
        };
        marks.extend(scene.pointer.map(|at| Mark::Ring { at, radius: scene.settings.brush }));
        Overlay { hint, marks }
    }
}
