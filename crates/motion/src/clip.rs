use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MotionKind {
    Idle,
    Walk,
    Run,
    Jump,
    Dance,
    Wave,
    Swim,
    Fly,
    /// Bends every joint in turn. It is for checking a rig, and is not among [`Self::ALL`].
    Test,
}

impl MotionKind {
    pub const ALL: [Self; 8] =
        [Self::Idle, Self::Walk, Self::Run, Self::Jump, Self::Dance, Self::Wave, Self::Swim, Self::Fly];

    pub fn name(self) -> &'static str {
        ["idle", "walk", "run", "jump", "dance", "wave", "swim", "fly", "test"][self as usize]
    }

    /// The length of one loop at the usual speed.
    pub fn seconds(self) -> f64 {
        [2.8, 1.1, 0.6, 1.3, 2.0, 1.8, 1.5, 0.9, 8.0][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Motion {
    pub kind: MotionKind,
    /// Multiplies the size of the movements.
    pub energy: f64,
}

impl Motion {
    pub const ENERGY: RangeInclusive<f64> = 0.25..=2.0;
    pub const SPEED: RangeInclusive<f64> = 0.25..=4.0;
}

/// An animation of the whole stage. Each part keeps its own [`Track`](crate::Track) for it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Clip {
    pub name: String,
    pub seconds: f64,
    /// Whether the end leads back into the start.
    pub loops: bool,
    /// Whether tails, ears and antennae follow through.
    pub springy: bool,
    /// What moves a part that has no keys.
    pub motion: Option<Motion>,
}

impl Clip {
    pub const SECONDS: RangeInclusive<f64> = 0.01..=3600.0;

    /// How far through the clip a time is, from 0 to 1.
    pub fn phase(&self, time: f64) -> f64 {
        if self.loops { (time / self.seconds).rem_euclid(1.0) } else { (time / self.seconds).clamp(0.0, 1.0) }
    }

    pub fn is_valid(&self) -> bool {
        Self::SECONDS.contains(&self.seconds)
            && self.motion.is_none_or(|motion| Motion::ENERGY.contains(&motion.energy))
    }
}

impl std::str::FromStr for MotionKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let kinds = || Self::ALL.into_iter().chain([Self::Test]);
        kinds()
            .find(|kind| kind.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| format!("the motions are {}", kinds().map(Self::name).collect::<Vec<_>>().join(", ")))
    }
}
