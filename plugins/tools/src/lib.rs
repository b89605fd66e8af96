//! The tools: stage events in, requests to the editor out.
//!
//! Each tool is a state machine. One gesture commits or aborts as a whole, and what the tool shows
//! (its [`Overlay`]) is derived from its state afresh on every frame.

mod arrange;
mod draw;
mod overlay;
mod pin;
mod pose;
mod scene;
mod turn;

use std::collections::VecDeque;

use bevy::prelude::*;
use doodlebone_parts::{Editor, Parts, Phase};
use doodlebone_stage::{Picker, Selection, StageEvent, View};

pub use crate::draw::Pen;
pub use crate::overlay::{Grip, Mark, Overlay};
use crate::scene::Scene;

/// The tool in hand.
#[derive(Resource, Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Tool {
    #[default]
    Draw,
    /// Selects, moves, turns and scales whole parts.
    Arrange,
    /// Poses by dragging the body.
    Pose,
    /// Turns one bone.
    Turn,
    /// Rolls one bone about its own length.
    Twist,
    Pin,
}

impl Tool {
    fn machine(self) -> Box<dyn Machine> {
        match self {
            Self::Draw => Box::<draw::Draw>::default(),
            Self::Arrange => Box::<arrange::Arrange>::default(),
            Self::Pose => Box::<pose::PoseByDrag>::default(),
            Self::Turn => Box::new(turn::Turn::Idle(turn::Way::Swing)),
            Self::Twist => Box::new(turn::Turn::Idle(turn::Way::Twist)),
            Self::Pin => Box::new(pin::PinJoints),
        }
    }
}

/// What the panels set and the tools read.
#[derive(Resource, Debug, Clone, Default)]
pub struct Settings {
    pub pen: Pen,
    /// Shows the skeleton through the skin, whatever the tool.
    pub show_bones: bool,
}

trait Machine: Send + Sync {
    fn handle(&mut self, event: StageEvent, scene: &Scene, editor: &mut Editor, selection: &mut Selection);
    fn show(&self, scene: &Scene) -> Overlay;
}

pub struct ToolsPlugin;

impl Plugin for ToolsPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Tool>()
            .init_resource::<Settings>()
            .init_resource::<Overlay>()
            .init_resource::<Hand>()
            .add_systems(Update, feed.in_set(Phase::Tools))
            .add_systems(Update, show.after(Phase::Derived));
    }
}

/// The running tool, and the events that it has not seen yet.
#[derive(Resource)]
pub struct Hand {
    tool: Tool,
    machine: Box<dyn Machine>,
    waiting: VecDeque<StageEvent>,
    pointer: Option<doodlebone_geometry::Vec2>,
}

impl Default for Hand {
    fn default() -> Self {
        Self { tool: Tool::default(), machine: Tool::default().machine(), waiting: VecDeque::new(), pointer: None }
    }
}

impl Hand {
    /// Whether events are waiting for an edit to finish.
    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }
}

#[derive(bevy::ecs::system::SystemParam)]
struct Sights<'w, 's> {
    parts: Parts<'w, 's>,
    picker: Picker<'w, 's>,
    view: Res<'w, View>,
    settings: Res<'w, Settings>,
}

impl<'w, 's> Sights<'w, 's> {
    fn scene<'a>(&'a self, hand: &Hand, editor: &Editor, selection: &Selection) -> Scene<'a> {
        Scene {
            document: self.parts.document(),
            picker: &self.picker,
            view: &self.view,
            settings: &self.settings,
            pointer: hand.pointer,
            selected: selection.0,
            is_busy: editor.is_busy(),
        }
    }
}

fn feed(
    mut events: MessageReader<StageEvent>,
    tool: Res<Tool>,
    sights: Sights,
    mut hand: ResMut<Hand>,
    mut editor: ResMut<Editor>,
    mut selection: ResMut<Selection>,
) {
    let scene = sights.scene(&hand, &editor, &selection);
    if hand.tool != *tool {
        hand.machine.handle(StageEvent::Cancel, &scene, &mut editor, &mut selection);
        (hand.tool, hand.machine) = (*tool, tool.machine());
    }
    hand.waiting.extend(events.read());
    // A gesture must begin on what the last one made, so a press waits for the editor.
    while let Some(event) =
        hand.waiting.pop_front_if(|event| !(matches!(event, StageEvent::Press(_)) && editor.is_busy()))
    {
        if let StageEvent::Press(at) | StageEvent::Move(at) = event {
            hand.pointer = Some(at);
        }
        hand.machine.handle(event, &scene, &mut editor, &mut selection);
    }
}

fn show(sights: Sights, hand: Res<Hand>, editor: Res<Editor>, selection: Res<Selection>, mut overlay: ResMut<Overlay>) {
    *overlay = hand.machine.show(&sights.scene(&hand, &editor, &selection));
}
