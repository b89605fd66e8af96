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
    Move,
    Share,
}

/// How a tab or a tool is shown.
pub(crate) struct Face {
    pub icon: &'static str,
    pub name: &'static str,
    pub tip: &'static str,
}

impl Tab {
    pub const ALL: [Self; 3] = [Self::Draw, Self::Move, Self::Share];

    pub fn face(self) -> Face {
        let (icon, name, tip) = match self {
            Self::Draw => (icon::PENCIL_SIMPLE, "Draw", "Make parts"),
            Self::Move => (icon::PERSON_SIMPLE_RUN, "Move", "Pose your creature"),
            Self::Share => (icon::GIFT, "Share", "Take it to a game or a printer"),
        };
        Face { icon, name, tip }
    }

    pub fn colour(self) -> Color32 {
        match self {
            Self::Draw => theme::CORAL,
            Self::Move => theme::TEAL,
            Self::Share => theme::SKY,
        }
    }

    /// The first is in hand when the tab opens.
    pub fn tools(self) -> &'static [Tool] {
        match self {
            Self::Draw => &[Tool::Draw, Tool::Arrange],
            Self::Move => &[Tool::Pose, Tool::Turn, Tool::Twist, Tool::Pin],
            Self::Share => &[Tool::Pose],
        }
    }
}

pub(crate) fn tool_face(tool: Tool) -> Face {
    let (icon, name, tip) = match tool {
        Tool::Draw => (icon::SCRIBBLE_LOOP, "Pen", "Draw a new part"),
        Tool::Arrange => (icon::ARROWS_OUT_CARDINAL, "Pick", "Move, turn and resize parts"),
        Tool::Pose => (icon::HAND_GRABBING, "Pull", "Pose by pulling the body"),
        Tool::Turn => (icon::ARROW_CLOCKWISE, "Swing", "Turn one bone"),
        Tool::Twist => (icon::SPIRAL, "Twist", "Roll one bone"),
        Tool::Pin => (icon::PUSH_PIN, "Pin", "Hold joints in place"),
    };
    Face { icon, name, tip }
}
