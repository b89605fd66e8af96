use std::ops::RangeInclusive;

use doodlebone_geometry::smoothstep;
use serde::{Deserialize, Serialize};

use crate::{BodyPlan, Role};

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
    /// Between a walk and a run. On two legs, a jog.
    Trot,
    Attack,
    /// Flinches from a blow.
    Hit,
    Die,
    /// Through the air.
    Fall,
    Sit,
}

impl MotionKind {
    /// The first eight of [`Self::EVERY`].
    pub const ALL: [Self; 8] =
        [Self::Idle, Self::Walk, Self::Run, Self::Jump, Self::Dance, Self::Wave, Self::Swim, Self::Fly];
    /// All but [`Self::Test`].
    pub const EVERY: &[Self] = &[
        Self::Idle,
        Self::Walk,
        Self::Run,
        Self::Jump,
        Self::Dance,
        Self::Wave,
        Self::Swim,
        Self::Fly,
        Self::Trot,
        Self::Attack,
        Self::Hit,
        Self::Die,
        Self::Fall,
        Self::Sit,
    ];

    fn name_and_seconds(self) -> (&'static str, f64) {
        match self {
            Self::Idle => ("idle", 2.8),
            Self::Walk => ("walk", 1.1),
            Self::Run => ("run", 0.6),
            Self::Jump => ("jump", 1.3),
            Self::Dance => ("dance", 2.0),
            Self::Wave => ("wave", 1.8),
            Self::Swim => ("swim", 1.5),
            Self::Fly => ("fly", 0.9),
            Self::Test => ("test", 8.0),
            Self::Trot => ("trot", 0.7),
            Self::Attack => ("attack", 0.9),
            Self::Hit => ("hit", 0.6),
            Self::Die => ("die", 1.6),
            Self::Fall => ("fall", 0.8),
            Self::Sit => ("sit", 2.8),
        }
    }

    pub fn name(self) -> &'static str {
        self.name_and_seconds().0
    }

    /// The length of one loop at the usual speed.
    pub fn seconds(self) -> f64 {
        self.name_and_seconds().1
    }

    /// The others play once.
    pub fn loops(self) -> bool {
        !matches!(self, Self::Attack | Self::Hit | Self::Die)
    }

    /// Any body can do any motion in some way. This is whether a game would ask it of this one.
    pub fn suits(self, plan: &BodyPlan) -> bool {
        let (count, is_fish) = (|role| plan.with_role(role).count(), plan.is_a("fish"));
        match self {
            Self::Test => false,
            Self::Walk | Self::Run => !is_fish,
            Self::Trot => !is_fish && count(Role::Leg) == 4,
            Self::Fly => !is_fish && count(Role::Wing) > 0,
            Self::Sit => !is_fish && count(Role::Leg) > 0,
            Self::Wave => !is_fish && count(Role::Leg) + count(Role::Arm) + count(Role::Wing) > 0,
            _ => true,
        }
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

    /// How far shut drawn eyes are, from 0 to 1. The time may run on past the end of a loop, so that a
    /// short loop does not blink each time round.
    pub fn blink(&self, time: f64) -> f64 {
        /// The phases between which the eyes shut, and between which they open.
        const WINCE: [f64; 4] = [0.0, 0.12, 0.45, 0.7];
        const LAST_LOOK: [f64; 4] = [0.45, 0.7, 2.0, 3.0];
        let shut = |[a, b, c, d]: [f64; 4], at: f64| smoothstep(a, b, at) - smoothstep(c, d, at);
        match self.motion.map(|motion| motion.kind) {
            Some(MotionKind::Hit) => shut(WINCE, self.phase(time)),
            Some(MotionKind::Die) => shut(LAST_LOOK, self.phase(time)),
            _ => blink(time),
        }
    }

    pub fn is_valid(&self) -> bool {
        Self::SECONDS.contains(&self.seconds)
            && self.motion.is_none_or(|motion| Motion::ENERGY.contains(&motion.energy))
    }
}

/// How far shut the eyes of a waking creature are, after so many seconds.
pub fn blink(time: f64) -> f64 {
    /// In seconds: between blinks; and when the lids start down, are shut, start up and are open.
    const PERIOD: f64 = 2.8;
    const LIDS: [f64; 4] = [1.5, 1.57, 1.62, 1.74];
    smoothstep(LIDS[0], LIDS[1], time % PERIOD) - smoothstep(LIDS[2], LIDS[3], time % PERIOD)
}

impl std::str::FromStr for MotionKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let kinds = || Self::EVERY.iter().copied().chain([Self::Test]);
        kinds()
            .find(|kind| kind.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| format!("the motions are {}", kinds().map(Self::name).collect::<Vec<_>>().join(", ")))
    }
}
