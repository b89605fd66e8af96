//! Draws splines on the skin, and drags their anchors.

use doodlebone_creature::{AnchorAction, ColourCurve, Edit, EditAnchor, MOST_STROKE_POINTS, Pick, WeightSpline};
use doodlebone_geometry::{Vec2, Vec3, polyline};
use doodlebone_paint::Colour;
use doodlebone_parts::Request;
use doodlebone_stage::StageEvent;

use crate::lines::{Kind, Lines, Spot, Traces};
use crate::scene::DRAG_START;
use crate::{Effects, Machine, Mark, Overlay, Scene};

/// How near, in pixels, the pointer must be to an anchor, to a curve, and to the anchor that a
/// dragged one is to merge with.
const ANCHOR_REACH: f64 = 14.0;
const CURVE_REACH: f64 = 7.0;
const MERGE_REACH: f64 = 8.0;

pub(crate) struct Curves {
    kind: Kind,
    state: State,
    traces: Traces,
}

enum State {
    Idle,
    Inking(Vec<Vec2>),
    /// The anchors that have been tapped so far, in the world.
    Dotting(Vec<Vec3>),
    /// An anchor, and where it was pressed; or nowhere, once that has become a drag.
    Holding(Spot, Option<Vec2>),
}

/// A spline of the chosen bone, with no anchors yet.
fn new_spline(scene: &Scene, (part, bone): (&doodlebone_creature::Part, usize)) -> WeightSpline {
    let bone = Pick::Id(part.skeleton.bones()[bone].id);
    WeightSpline { mirror: scene.settings.rig.mirrors, ..WeightSpline::new(part.id, bone, scene.settings.curve.value) }
}

fn change(spot: &Spot, action: AnchorAction, to: Vec3) -> EditAnchor {
    EditAnchor { to: Some(to), ..EditAnchor::new(spot.part, Pick::Id(spot.id), action) }
}

impl Curves {
    pub fn new(kind: Kind) -> Self {
        Self { kind, state: State::Idle, traces: Traces::default() }
    }

    fn press(&self, at: Vec2, scene: &Scene, effects: &mut Effects) -> State {
        let anchor = Lines::nearest(self.traces.lines(self.kind, scene).anchors.iter(), at, ANCHOR_REACH);
        effects.settings.curve.anchor = anchor.map(|spot| (spot.part, spot.id));
        anchor.map_or_else(|| State::Inking(vec![at]), |spot| State::Holding(spot, Some(at)))
    }

    /// A tap adds an anchor to the curve that it is on, starts a row of dots, or chooses a bone.
    fn tap(&self, at: Vec2, scene: &Scene, effects: &mut Effects) -> State {
        if let Some(spot) = self.traces.lines(self.kind, scene).along(at, CURVE_REACH) {
            effects.editor.apply(change(&spot, AnchorAction::Insert, spot.position));
        } else if self.kind == Kind::Weight {
            match scene.touch(at).filter(|_| scene.settings.curve.by_dots && scene.chosen().is_some()) {
                Some(touch) => return State::Dotting(vec![touch.position]),
                None => effects.choose(scene.bone_at(at)),
            }
        }
        State::Idle
    }

    fn stroke(&self, pixels: &[Vec2], scene: &Scene, effects: &mut Effects) {
        let ((origin, normal, up), stroke) = (scene.plane(), scene.in_plane(pixels));
        let Some(touch) = scene.touch_along(pixels) else { return };
        let edit: Edit = if self.kind == Kind::Colour {
            let (colour, mirror) = (scene.settings.colour, scene.settings.mirrors);
            ColourCurve { part: touch.part.id.into(), colour, stroke, origin, normal, up, mirror }.into()
        } else {
            let chosen =
                scene.chosen().filter(|chosen| chosen.0.id == touch.part.id).unwrap_or((touch.part, touch.grab.bone));
            effects.choose(Some(chosen));
            WeightSpline { stroke: Some(stroke), origin, normal, up, ..new_spline(scene, chosen) }.into()
        };
        effects.editor.apply(edit);
    }

    /// A tap on the first dot makes a loop, and one on the last an open spline.
    fn dot(mut dots: Vec<Vec3>, at: Vec2, scene: &Scene, effects: &mut Effects) -> State {
        let is_on = |dot: usize| (scene.view.to_screen(dots[dot]) - at).norm() < ANCHOR_REACH;
        if let Some(chosen) = scene.chosen().filter(|_| is_on(0) || is_on(dots.len() - 1)) {
            effects.editor.apply(WeightSpline {
                closed: !is_on(dots.len() - 1),
                anchors: dots,
                ..new_spline(scene, chosen)
            });
            return State::Idle;
        }
        dots.extend(scene.touch(at).map(|touch| touch.position));
        State::Dotting(dots)
    }

    fn drag(&self, mut held: Spot, to: Vec2, scene: &Scene, effects: &mut Effects) -> State {
        // Off the body, the anchor goes to the skin that is nearest at its own depth.
        let touch = scene.touch(to).filter(|touch| touch.part.id == held.part);
        held.position = touch.map_or_else(|| scene.view.to_world(to, held.position), |touch| touch.position);
        effects.editor.send(Request::Preview(change(&held, AnchorAction::Set, held.position).into()));
        State::Holding(held, None)
    }

    /// The anchor that a dragged one would merge with.
    fn partner(&self, held: &Spot, at: Vec2, scene: &Scene) -> Option<Spot> {
        let anchors = self.traces.lines(self.kind, scene).anchors;
        Lines::nearest(anchors.iter().filter(|spot| spot.part == held.part && spot.id != held.id), at, MERGE_REACH)
    }
}

impl Machine for Curves {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        self.state = match (std::mem::replace(&mut self.state, State::Idle), event) {
            (State::Dotting(dots), StageEvent::Press(at)) => Self::dot(dots, at, scene, effects),
            (_, StageEvent::Press(at)) => self.press(at, scene, effects),
            (State::Inking(mut pixels), StageEvent::Move(at)) if pixels.len() < MOST_STROKE_POINTS => {
                pixels.push(at);
                State::Inking(pixels)
            }
            (State::Inking(pixels), StageEvent::Release(at)) if polyline::length(&pixels) < 2.0 * DRAG_START => {
                self.tap(at, scene, effects)
            }
            (State::Inking(pixels), StageEvent::Release(_)) => {
                self.stroke(&pixels, scene, effects);
                State::Idle
            }
            (State::Holding(held, from), StageEvent::Move(to))
                if from.is_none_or(|from| (to - from).norm() > DRAG_START) =>
            {
                self.drag(held, to, scene, effects)
            }
            (State::Holding(held, from), StageEvent::Release(at)) => {
                if let Some(other) = self.partner(&held, at, scene).filter(|_| from.is_none()) {
                    effects.editor.push(change(&held, AnchorAction::Merge, other.position));
                    effects.settings.curve.anchor = None;
                }
                effects.finish(event);
                State::Idle
            }
            (state, StageEvent::Cancel) => {
                match state {
                    State::Holding(..) => effects.finish(event),
                    State::Idle => effects.choose(None),
                    _ => {}
                }
                State::Idle
            }
            (state, _) => state,
        };
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let lines = self.traces.lines(self.kind, scene);
        let under = scene.pointer.and_then(|at| Lines::nearest(lines.anchors.iter(), at, ANCHOR_REACH));
        let lit = [scene.settings.curve.anchor, under.map(|spot| (spot.part, spot.id))];
        let mut marks = match self.kind {
            // Joints would be taken for anchors.
            Kind::Weight => scene
                .rigs(|_, _| false, |_, _| false)
                .into_iter()
                .filter(|mark| matches!(mark, Mark::Bone { lit, .. } if *lit || lines.anchors.is_empty()))
                .collect(),
            Kind::Colour => scene.skeletons_if_shown(),
        };
        marks.extend(lines.marks(|spot| lit.contains(&Some((spot.part, spot.id)))));
        let colour = if self.kind == Kind::Colour { scene.settings.colour } else { Colour::WHITE };
        let hint = match &self.state {
            State::Inking(pixels) => {
                marks.push(Mark::Spline { points: pixels.clone(), colour });
                "Go right across a limb to ring it"
            }
            State::Dotting(dots) => {
                let points: Vec<Vec2> = dots.iter().map(|&dot| scene.view.to_screen(dot)).collect();
                marks.push(Mark::Guide(points.iter().copied().chain(scene.pointer).collect()));
                marks.extend(points.into_iter().map(|at| Mark::Anchor { at, colour, lit: false }));
                "Tap the first dot for a loop, or the last one again to stop"
            }
            State::Holding(..) => "Drop it on the next dot to make the two into one",
            State::Idle if under.is_some() => "Drag this dot",
            State::Idle if scene.pointer.is_some_and(|at| lines.along(at, CURVE_REACH).is_some()) => {
                "Tap to add a dot here"
            }
            State::Idle if self.kind == Kind::Colour => "Draw a line or a loop on the skin, and its colour spreads",
            State::Idle if scene.chosen().is_none() => "Tap a bone to shape the skin that it moves",
            State::Idle if scene.settings.curve.by_dots => "Tap a row of dots on the skin",
            State::Idle => "Draw across a limb, or round the skin that should follow",
        };
        Overlay { hint: scene.or_empty(hint), marks }
    }
}
