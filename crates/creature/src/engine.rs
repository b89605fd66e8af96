//! Where a creature is going, and the settings for its export.

use serde::{Deserialize, Serialize};

use crate::EditError;
use crate::error::within;

/// `docs/engines.md` has each one's rules, with their sources.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    Godot,
    Unity,
    Unreal,
    Roblox,
    Blender,
    Web,
    Bevy,
    /// A 3D printer.
    Print,
}

impl Engine {
    pub const ALL: [Self; 8] =
        [Self::Godot, Self::Unity, Self::Unreal, Self::Roblox, Self::Blender, Self::Web, Self::Bevy, Self::Print];

    pub fn name(self) -> &'static str {
        ["godot", "unity", "unreal", "roblox", "blender", "web", "bevy", "print"][self as usize]
    }

    /// Its unit of length, in metres.
    pub fn unit(self) -> f64 {
        match self {
            Self::Unreal => 0.01,
            Self::Roblox => 0.28,
            Self::Print => 0.001,
            _ => 1.0,
        }
    }

    fn most_triangles(self) -> Option<usize> {
        (self == Self::Roblox).then_some(20_000)
    }
}

impl std::str::FromStr for Engine {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|engine| engine.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("the choices are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// How a creature is exported. The default changes nothing.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Delivery {
    #[serde(rename = "for")]
    pub engine: Option<Engine>,
    /// The most that the whole file may have.
    pub triangles: Option<usize>,
    /// In metres. Without it, its own; or for a printer, a toy's.
    pub height: Option<f64>,
    /// Whether a clip's root travels, rather than playing on the spot.
    pub root_motion: bool,
    /// Whether the last bone of each limb gets a joint at its tip.
    pub tips: bool,
}

impl Delivery {
    pub const TRIANGLES: std::ops::RangeInclusive<f64> = 4.0..=2e6;
    const HEIGHT: std::ops::RangeInclusive<f64> = 0.001..=1000.0;
    pub const TOY_HEIGHT: f64 = 0.1;

    pub fn check(&self) -> Result<(), EditError> {
        self.triangles.map(|count| within("triangles", count as f64, Self::TRIANGLES)).transpose()?;
        self.height.map(|height| within("height", height, Self::HEIGHT)).transpose().map(drop)
    }

    /// Its own, or its engine's if that is less.
    pub fn budget(&self) -> Option<usize> {
        self.triangles.into_iter().chain(self.engine.and_then(Engine::most_triangles)).min()
    }
}
