//! The tools that take one whole stroke, in the plane that faces the camera, and then act.

use doodlebone_creature::{Cut, Edit, FindFigure, Ink, MOST_STROKE_POINTS, Part, PartId, PenStroke, Sketch};
use doodlebone_geometry::Vec2;
use doodlebone_paint::Colour;
use doodlebone_stage::StageEvent;

use crate::{Effects, Machine, Mark, Overlay, Scene, Settings};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Part,
    Doodle,
    Cut,
    Figure,
}

pub(crate) struct Draw {
    purpose: Purpose,
    state: State,
}

enum State {
    Idle,
    Inking(Vec<Vec2>),
    /// The ink stays until its result appears.
    Working(Vec<Vec2>),
}

/// The part that a stroke from this pixel would grow from.
fn host_at(pixel: Vec2, scene: &Scene) -> Option<PartId> {
    scene.picker.hit(scene.view, pixel).filter(|_| scene.settings.sticks).map(|hit| hit.part)
}

/// Whether a stroke comes near a part on the screen.
fn is_near(part: &Part, pixels: &[Vec2], scene: &Scene) -> bool {
    /// As a share of the part's size.
    const NEAR: f64 = 0.15;
    let reach = NEAR * part.surface.bounds().extent().max();
    let mut balls = scene.joints_on_screen(part).into_iter().zip(part.skeleton.joints());
    balls.any(|(at, joint)| {
        pixels.iter().any(|pixel| (pixel - at).norm() * scene.view.metres_per_pixel < joint.radius + reach)
    })
}

fn is_live(part: &Part, scene: &Scene) -> bool {
    PenStroke::could_join(part, scene.view.towards_viewer())
}

/// Whether a stroke is read together with those before it, rather than being puffed up by itself.
fn is_for_drawing(pixels: &[Vec2], scene: &Scene) -> bool {
    if let Some(host) = host_at(pixels[0], scene).and_then(|host| scene.part(host)) {
        return is_live(host, scene) && !scene.settings.both_sides;
    }
    let near = || scene.document.parts.iter().filter(|part| is_near(part, pixels, scene));
    scene.settings.sticks && (near().next().is_none() || near().any(|part| is_live(part, scene)))
}

impl Draw {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, state: State::Idle }
    }

    fn edit(&self, pixels: &[Vec2], scene: &Scene) -> Edit {
        let ((origin, normal, up), stroke, settings) = (scene.plane(), scene.in_plane(pixels), scene.settings);
        match self.purpose {
            Purpose::Figure => FindFigure::new(scene.on_picture(pixels).unwrap_or_default()).into(),
            Purpose::Doodle => Ink { path: scene.in_world(pixels), hole: false }.into(),
            Purpose::Cut => Cut { origin, normal, up, ..Cut::new(stroke, settings.cut) }.into(),
            Purpose::Part if is_for_drawing(pixels, scene) => {
                let (mut edit, pen) = (PenStroke::new(stroke), settings.pen);
                (edit.origin, edit.normal, edit.up, edit.thickness) = (origin, normal, up, Some(pen.thickness));
                edit.width = (pen.width / Settings::default().pen.width)
                    .clamp(*PenStroke::WIDTH.start(), *PenStroke::WIDTH.end());
                edit.radius = Some(pen.width / 2.0 * scene.view.metres_per_pixel);
                edit.into()
            }
            Purpose::Part => {
                let (host, pen) = (host_at(pixels[0], scene), settings.pen);
                Edit::from(Sketch {
                    origin,
                    normal,
                    up,
                    radius: Some(pen.width / 2.0 * scene.view.metres_per_pixel),
                    thickness: pen.thickness,
                    detail: pen.detail,
                    bones: pen.bones,
                    on: host.map(Into::into),
                    both_sides: host.and(settings.both_sides.then_some(settings.twin)),
                    ..Sketch::new(stroke)
                })
            }
        }
    }

    fn idle_hint(&self, scene: &Scene) -> &'static str {
        let is_on_body = scene.pointer.is_some_and(|pointer| host_at(pointer, scene).is_some());
        match self.purpose {
            Purpose::Figure => "Tap your creature, or draw a loop round it",
            Purpose::Cut => scene.or_empty("Draw a line right across a part to cut it"),
            Purpose::Doodle if scene.document.easel.strokes.is_empty() => {
                "Draw a whole creature, with as many lines as you like"
            }
            Purpose::Doodle => "Finished? Press Make it live!",
            Purpose::Part if scene.document.parts.is_empty() => "Draw any shape, and watch it puff up!",
            Purpose::Part if is_on_body && scene.settings.both_sides => {
                "Draw from here to grow a pair of legs, ears or wings"
            }
            Purpose::Part if scene.settings.sticks && scene.document.parts.iter().any(|part| is_live(part, scene)) => {
                "Keep drawing: a head, legs, a tail, a face…"
            }
            Purpose::Part if is_on_body => "Draw from here to grow a leg, a tail or a head",
            Purpose::Part if scene.settings.sticks => "Start on the body to add to it, or beside it for a new part",
            Purpose::Part => "Draw another part: a loop, a line or a dot",
        }
    }
}

impl Machine for Draw {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        self.state = match (std::mem::replace(&mut self.state, State::Idle), event) {
            (_, StageEvent::Press(at)) => State::Inking(vec![at]),
            (State::Inking(mut points), StageEvent::Move(at)) if points.len() < MOST_STROKE_POINTS => {
                points.push(at);
                State::Inking(points)
            }
            (State::Inking(points), StageEvent::Release(_)) => {
                effects.editor.apply(self.edit(&points, scene));
                State::Working(points)
            }
            (_, StageEvent::Cancel) => State::Idle,
            (state, _) => state,
        };
    }

    fn tick(&mut self, _: &Scene, effects: &mut Effects) {
        if matches!(self.state, State::Working(_)) && !effects.editor.is_busy() {
            self.state = State::Idle;
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let mut marks = scene.skeletons_if_shown();
        let points = match &self.state {
            State::Inking(points) => points.clone(),
            State::Working(points) if scene.is_busy => points.clone(),
            _ => return Overlay { hint: self.idle_hint(scene), marks },
        };
        let (hint, mark) = match self.purpose {
            Purpose::Cut => ("Let go to cut", Mark::Blade(points)),
            Purpose::Doodle | Purpose::Figure => (self.idle_hint(scene), Mark::Ink { points, colour: Colour::INK }),
            Purpose::Part => {
                let host = host_at(points[0], scene).and_then(|host| scene.part(host));
                let is_joined =
                    |part: &&Part| scene.settings.sticks && is_live(part, scene) && is_near(part, &points, scene);
                let host = host.or_else(|| scene.document.parts.iter().find(is_joined));
                (
                    "Let go, and it puffs up!",
                    Mark::Ink { points, colour: host.map_or(scene.document.next_colour(), |host| host.colour) },
                )
            }
        };
        marks.push(mark);
        Overlay { hint, marks }
    }
}
