//! The tools: stage events in, requests to the editor out.
//!
//! Each tool is a state machine. One gesture commits or aborts as a whole, and what the tool shows
//! (its [`Overlay`]) is derived from its state afresh on every frame.

mod align;
mod arrange;
mod borrow;
mod brush;
mod bump;
mod curves;
mod draw;
mod handles;
mod joints;
mod lines;
mod overlay;
mod pose;
mod scene;
mod settings;
mod tap;
mod turn;

use std::collections::VecDeque;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use doodlebone_parts::{ChosenBone, Editor, Parts, Phase, Playback, Request};
use doodlebone_stage::{Picker, Selection, StageEvent, View};

use crate::brush::{Bristles, Brush};
use crate::draw::{Draw, Purpose};
pub use crate::overlay::{Grip, Mark, Overlay};
use crate::scene::Scene;
pub use crate::settings::{BorrowMode, CurveSettings, DoodleMode, Pen, RigSettings, Settings, Sources};
use crate::tap::Tap;

/// The tool in hand.
#[derive(Resource, Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Tool {
    /// Each stroke joins the creature under way at once.
    #[default]
    Draw,
    /// Strokes gather on the easel, to be brought to life together.
    Doodle,
    /// Corrects a picture's cut-out.
    Picture,
    Cut,
    /// Selects, moves, turns, scales and merges whole parts.
    Arrange,
    Brush,
    Fill,
    Eyes,
    /// Takes a colour from the skin.
    Dropper,
    /// Poses by dragging the body.
    Pose,
    /// Turns one bone.
    Turn,
    /// Rolls one bone about its own length.
    Twist,
    Pin,
    /// Says what a limb is for.
    Role,
    MoveJoint,
    AddBone,
    SplitBone,
    /// Takes out a joint, or a bone.
    DeleteBone,
    Align,
    /// Turns a bone's up-vector.
    Up,
    Root,
    /// Sets how a bone holds the skin.
    Skin,
    /// Shapes a bone's weights with splines.
    Curve,
    /// Paints a bone's weights.
    Dab,
    /// Draws coloured curves.
    Blend,
    Bump,
    /// Rigs from a library.
    Borrow,
    /// Takes back the double that a drawn limb was given, or gives it again.
    Double,
    /// Finds a picture's figure, from a tap on it or a loop round it.
    Find,
    /// Makes a piece of a mesh move wholly with one bone, or lets it bend again.
    Rigid,
}

impl Tool {
    fn machine(self, doodle: DoodleMode) -> Box<dyn Machine> {
        match (self, doodle) {
            (Self::Draw, _) => Box::new(Draw::new(Purpose::Part)),
            (Self::Doodle, DoodleMode::Ink) => Box::new(Draw::new(Purpose::Doodle)),
            (Self::Doodle, DoodleMode::Erase) => Box::new(Brush::new(Bristles::Eraser)),
            (Self::Doodle, DoodleMode::Hole) => Box::new(Tap::Hole),
            (Self::Picture, _) => Box::new(Brush::new(Bristles::Cutout)),
            (Self::Find, _) => Box::new(Draw::new(Purpose::Figure)),
            (Self::Cut, _) => Box::new(Draw::new(Purpose::Cut)),
            (Self::Arrange, _) => Box::<arrange::Arrange>::default(),
            (Self::Brush, _) => Box::new(Brush::new(Bristles::Paint)),
            (Self::Fill, _) => Box::new(Tap::Fill),
            (Self::Eyes, _) => Box::new(Tap::Eyes),
            (Self::Dropper, _) => Box::new(Tap::Dropper),
            (Self::Pose, _) => Box::<pose::PoseByDrag>::default(),
            (Self::Turn, _) => Box::new(turn::Turn::Idle(turn::Way::Swing)),
            (Self::Twist, _) => Box::new(turn::Turn::Idle(turn::Way::Twist)),
            (Self::Pin, _) => Box::new(Tap::Pin),
            (Self::Double, _) => Box::new(Tap::Double),
            (Self::Rigid, _) => Box::new(Tap::Rigid),
            (Self::Role, _) => Box::new(Tap::Role),
            (Self::MoveJoint, _) => Box::new(joints::Joints::Idle(joints::Deed::Move)),
            (Self::AddBone, _) => Box::new(joints::Joints::Idle(joints::Deed::Grow)),
            (Self::Align, _) => Box::<align::Align>::default(),
            (Self::Up, _) => Box::new(handles::Handles::Idle(handles::Kind::Up)),
            (Self::Skin, _) => Box::new(handles::Handles::Idle(handles::Kind::Range)),
            (Self::Curve, _) => Box::new(curves::Curves::new(lines::Kind::Weight)),
            (Self::Blend, _) => Box::new(curves::Curves::new(lines::Kind::Colour)),
            (Self::Dab, _) => Box::new(Brush::new(Bristles::Weight)),
            (Self::Bump, _) => Box::<bump::Bumps>::default(),
            (Self::Borrow, _) => Box::<borrow::Borrow>::default(),
            (Self::Root, _) => Box::new(Tap::Root),
            (Self::SplitBone, _) => Box::new(Tap::SplitBone),
            (Self::DeleteBone, _) => Box::new(Tap::DeleteBone),
        }
    }
}

trait Machine: Send + Sync {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects);
    /// Called once a frame, after the events.
    fn tick(&mut self, _: &Scene, _: &mut Effects) {}
    fn show(&self, scene: &Scene) -> Overlay;
}

/// What a tool can change.
#[derive(SystemParam)]
struct Effects<'w> {
    editor: ResMut<'w, Editor>,
    selection: ResMut<'w, Selection>,
    chosen: ResMut<'w, ChosenBone>,
    settings: ResMut<'w, Settings>,
    playback: ResMut<'w, Playback>,
}

impl Effects<'_> {
    /// Chooses a bone, by its index, or none.
    fn choose(&mut self, bone: Option<(&doodlebone_creature::Part, usize)>) {
        self.chosen.set_if_neq(ChosenBone(bone.map(|(part, bone)| (part.id, part.skeleton.bones()[bone].id))));
    }

    /// Ends a gesture as the event asks.
    fn finish(&mut self, event: StageEvent) {
        self.editor.send(if event == StageEvent::Cancel { Request::Abort } else { Request::Commit });
    }
}

pub struct ToolsPlugin;

impl Plugin for ToolsPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Tool>()
            .init_resource::<Settings>()
            .init_resource::<Sources>()
            .init_resource::<Overlay>()
            .init_resource::<Hand>()
            .add_systems(Update, feed.in_set(Phase::Tools))
            .add_systems(Update, show.in_set(Phase::Overlay));
    }
}

/// The running tool, and the events that it has not seen yet.
#[derive(Resource)]
pub struct Hand {
    tool: (Tool, DoodleMode),
    machine: Box<dyn Machine>,
    waiting: VecDeque<StageEvent>,
    pointer: Option<doodlebone_geometry::Vec2>,
    is_pressed: bool,
}

impl Default for Hand {
    fn default() -> Self {
        Self {
            tool: default(),
            machine: Tool::default().machine(default()),
            waiting: VecDeque::new(),
            pointer: None,
            is_pressed: false,
        }
    }
}

impl Hand {
    /// Whether a drag is going on, or waiting to begin.
    pub fn is_pressed(&self) -> bool {
        self.is_pressed || self.is_waiting()
    }

    /// Whether events are waiting for an edit to finish.
    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }
}

#[derive(SystemParam)]
struct Sights<'w, 's> {
    parts: Parts<'w, 's>,
    picker: Picker<'w, 's>,
    view: Res<'w, View>,
    sources: Res<'w, Sources>,
    play: Res<'w, doodlebone_parts::Play>,
}

impl Sights<'_, '_> {
    fn scene<'a>(&'a self, hand: &Hand, effects: &Effects) -> Scene<'a> {
        Scene {
            document: self.parts.shown(),
            clip_plays: effects.playback.moment().map(|_| effects.playback.is_playing),
            parts: &self.parts,
            picker: &self.picker,
            view: &self.view,
            sources: &self.sources.0,
            settings: *effects.settings,
            pointer: hand.pointer,
            selected: effects.selection.0,
            chosen: *effects.chosen,
            is_busy: effects.editor.is_busy(),
        }
    }
}

fn feed(
    mut events: MessageReader<StageEvent>,
    tool: Res<Tool>,
    sights: Sights,
    mut hand: ResMut<Hand>,
    mut effects: Effects,
) {
    if sights.play.is_on() {
        return events.clear();
    }
    let scene = sights.scene(&hand, &effects);
    if hand.tool != (*tool, scene.settings.doodle) {
        // To an idle tool, Escape would mean "choose nothing"; a change of tool does not.
        let chosen = *effects.chosen;
        hand.machine.handle(StageEvent::Cancel, &scene, &mut effects);
        effects.chosen.set_if_neq(chosen);
        (hand.tool, hand.machine) = ((*tool, scene.settings.doodle), tool.machine(scene.settings.doodle));
    }
    hand.waiting.extend(events.read());
    // A gesture must begin on what the last one made, so a press waits for the editor.
    while let Some(event) =
        hand.waiting.pop_front_if(|event| !(matches!(event, StageEvent::Press(_)) && effects.editor.is_busy()))
    {
        if let StageEvent::Press(at) | StageEvent::Move(at) = event {
            hand.pointer = Some(at);
        }
        // A creature holds still while it is drawn on, cut or painted. A recording lets it go on.
        match event {
            StageEvent::Press(_) => (effects.playback.is_held, hand.is_pressed) = (true, true),
            StageEvent::Release(_) | StageEvent::Cancel => (effects.playback.is_held, hand.is_pressed) = (false, false),
            StageEvent::Move(_) => {}
        }
        hand.machine.handle(event, &scene, &mut effects);
    }
    hand.machine.tick(&scene, &mut effects);
}

fn show(sights: Sights, hand: Res<Hand>, effects: Effects, mut overlay: ResMut<Overlay>) {
    if sights.play.is_on() {
        *overlay = Overlay::default();
        return;
    }
    let scene = sights.scene(&hand, &effects);
    *overlay = hand.machine.show(&scene);
    overlay.marks.splice(..0, scene.easel_marks());
}
