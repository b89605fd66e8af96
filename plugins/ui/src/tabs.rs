//! The tabs, and the tools in each.

use bevy::prelude::Resource;
use bevy_egui::egui::Color32;
use doodlebone_tools::Tool;
use egui_phosphor::bold as icon;

use crate::theme;

#[derive(Resource, Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Tab {
    #[default]
    Draw,
    Colour,
    Move,
    Rig,
    Share,
}

/// How a control is shown: its icon, its name and its tip.
pub(crate) struct Face(pub &'static str, pub &'static str, pub &'static str);

impl Tab {
    pub const ALL: [Self; 5] = [Self::Draw, Self::Colour, Self::Move, Self::Rig, Self::Share];

    pub fn face(self) -> Face {
        match self {
            Self::Draw => Face(icon::PENCIL_SIMPLE, "Draw", "Make a creature (1)"),
            Self::Colour => Face(icon::PALETTE, "Colour", "Paint it (2)"),
            Self::Move => Face(icon::PERSON_SIMPLE_RUN, "Move", "Make it move (3)"),
            Self::Rig => Face(icon::BONE, "Rig", "Change its bones (4)"),
            Self::Share => Face(icon::GIFT, "Share", "Take it to a game or a printer (5)"),
        }
    }

    pub fn colour(self) -> Color32 {
        match self {
            Self::Draw => theme::CORAL,
            Self::Colour => theme::BERRY,
            Self::Move => theme::TEAL,
            Self::Rig => theme::PLUM,
            Self::Share => theme::SKY,
        }
    }

    /// The first is in hand when the tab opens.
    pub fn tools(self) -> &'static [Tool] {
        match self {
            Self::Draw => &[Tool::Draw, Tool::Doodle, Tool::Picture, Tool::Bump, Tool::Cut, Tool::Arrange],
            Self::Colour => &[Tool::Brush, Tool::Fill, Tool::Blend, Tool::Eyes, Tool::Dropper],
            Self::Move => &[Tool::Pose, Tool::Turn, Tool::Twist, Tool::Pin, Tool::Role],
            Self::Rig => &[Tool::MoveJoint, Tool::Skin, Tool::Curve, Tool::Dab, Tool::Borrow, Tool::Pose],
            Self::Share => &[Tool::Pose],
        }
    }
}

/// The tool on whose tile a tool is: some are ways of another, and are chosen in its card.
pub(crate) fn tile_of(tool: Tool) -> Tool {
    match tool {
        Tool::AddBone | Tool::SplitBone | Tool::DeleteBone | Tool::Align | Tool::Up | Tool::Root => Tool::MoveJoint,
        Tool::Rigid => Tool::Skin,
        Tool::Double => Tool::Draw,
        Tool::Find => Tool::Picture,
        own => own,
    }
}

pub(crate) fn tile_face(tool: Tool) -> Face {
    match tool {
        Tool::MoveJoint => Face(icon::BONE, "Bones", "Move, add and take out joints"),
        own => tool_face(own),
    }
}

pub(crate) fn tool_face(tool: Tool) -> Face {
    match tool {
        Tool::Draw => Face(icon::SCRIBBLE_LOOP, "Pen", "Draw, and it comes alive stroke by stroke"),
        Tool::Double => Face(icon::COPY, "Pairs", "Take away a leg or a wing that was added on the far side"),
        Tool::Doodle => Face(icon::SMILEY, "Doodle", "Draw it all, then bring it to life"),
        Tool::Picture => Face(icon::CAMERA, "Photo", "Make a creature from a picture"),
        Tool::Find => Face(icon::HAND_TAP, "Find it", "Tap your creature in the picture, or draw a loop round it"),
        Tool::Cut => Face(icon::SCISSORS, "Cut", "Cut a part in two"),
        Tool::Arrange => Face(icon::ARROWS_OUT_CARDINAL, "Pick", "Move, turn, resize and join parts"),
        Tool::Brush => Face(icon::PAINT_BRUSH, "Brush", "Paint on the skin"),
        Tool::Fill => Face(icon::PAINT_BUCKET, "Fill", "Fill a patch with colour"),
        Tool::Eyes => Face(icon::EYES, "Eyes", "Stick eyes on"),
        Tool::Dropper => Face(icon::EYEDROPPER, "Match", "Take a colour from the skin"),
        Tool::Pose => Face(icon::HAND_GRABBING, "Pull", "Pose by pulling the body"),
        Tool::Turn => Face(icon::ARROW_CLOCKWISE, "Swing", "Turn one bone"),
        Tool::Twist => Face(icon::SPIRAL, "Twist", "Roll one bone"),
        Tool::Pin => Face(icon::PUSH_PIN, "Pin", "Hold joints in place"),
        Tool::Role => Face(icon::TAG, "Limbs", "Say which are legs, arms, wings and tails"),
        Tool::MoveJoint => Face(icon::ARROWS_OUT_CARDINAL, "Drag", "Move a joint"),
        Tool::AddBone => Face(icon::GIT_BRANCH, "Grow", "Drag a new bone out of a joint"),
        Tool::Align => Face(icon::RULER, "Align", "Make a limb bend in one plane"),
        Tool::Up => Face(icon::COMPASS, "Up", "Set which way up a bone is in the exported file"),
        Tool::Root => Face(icon::ANCHOR_SIMPLE, "Root", "Choose the joint that all the others hang from"),
        Tool::Skin => Face(icon::DROP_HALF, "Skin", "See and set which skin each bone moves"),
        Tool::Rigid => Face(icon::SWORD, "Rigid", "Make a piece move with one bone only, or let it bend again"),
        Tool::Curve => Face(icon::BEZIER_CURVE, "Curves", "Draw where a bone's hold on the skin fades"),
        Tool::Dab => Face(icon::PAINT_BRUSH_HOUSEHOLD, "Dab", "Brush a bone's weight on or off"),
        Tool::Blend => Face(icon::RAINBOW, "Blend", "Coloured lines that melt into each other"),
        Tool::Bump => Face(icon::WAVE_SINE, "Bump", "Raise a bump, or press a dent"),
        Tool::Borrow => Face(icon::PUZZLE_PIECE, "Borrow", "Build a rig from the pieces of other rigs"),
        Tool::SplitBone => Face(icon::PLUS_CIRCLE, "Split", "Put a new joint in a bone"),
        Tool::DeleteBone => Face(icon::MINUS_CIRCLE, "Delete", "Take a joint or a bone out"),
    }
}
