use bevy::prelude::Resource;
use doodlebone_geometry::Vec2;
use doodlebone_motion::Role;
use doodlebone_paint::Colour;

/// What the tool in hand shows over the stage. It says what things are; the theme says how they look.
#[derive(Resource, Debug, Clone, Default)]
pub struct Overlay {
    /// What a drag would do now.
    pub hint: &'static str,
    /// From the back to the front.
    pub marks: Vec<Mark>,
}

/// Positions are in pixels. A mark is `lit` under the pointer, or while it is being moved.
#[derive(Debug, Clone, PartialEq)]
pub enum Mark {
    Ink {
        points: Vec<Vec2>,
        colour: Colour,
    },
    Bone {
        head: Vec2,
        tail: Vec2,
        lit: bool,
    },
    Joint {
        at: Vec2,
        lit: bool,
    },
    /// A joint among others that are too close for it to be drawn at full size.
    SmallJoint(Vec2),
    /// The ring round the root joint.
    Root(Vec2),
    /// A bone that moves no skin.
    Idle(Vec2, Vec2),
    /// A line from a handle to what it moves.
    Tie(Vec<Vec2>),
    Pin {
        at: Vec2,
        lit: bool,
    },
    /// The reach of a brush.
    Ring {
        at: Vec2,
        radius: f64,
    },
    /// An area of a doodle that stays empty.
    Hole(Vec2),
    /// A stretch of a spline that faces the viewer.
    Spline {
        points: Vec<Vec2>,
        colour: Colour,
    },
    Anchor {
        at: Vec2,
        colour: Colour,
        lit: bool,
    },
    /// It `is_chosen` if it is on the piece that the ribbon shows.
    Tag {
        at: Vec2,
        name: String,
        lit: bool,
        is_chosen: bool,
    },
    /// Vertices that have a correspondence.
    Dots(Vec<Vec2>),
    Blade(Vec<Vec2>),
    /// What a limb is for, at its tip.
    Label(Vec2, Role),
    /// The way that a creature faces.
    Arrow(Vec2, Vec2),
    /// A dashed line.
    Guide(Vec<Vec2>),
    Handle {
        at: Vec2,
        grip: Grip,
        lit: bool,
    },
}

/// What a handle does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Grip {
    Pull,
    Turn,
    Scale,
    Record,
    Range,
    Up,
}

impl Grip {
    /// In pixels.
    pub const RADIUS: f64 = 22.0;
}
