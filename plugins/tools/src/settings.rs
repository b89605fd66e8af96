use bevy::prelude::Resource;
use doodlebone_creature::{AnchorId, CutStyle, MergeMode, PartId, Touch, Twin};
use doodlebone_motion::Role;
use doodlebone_paint::Colour;

/// What the panels set and the tools read.
#[derive(Resource, Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    pub pen: Pen,
    /// Whether a stroke that starts on a body grows from it, and a part dropped on another merges.
    pub sticks: bool,
    /// Whether a stroke that grows gets a twin, and which.
    pub both_sides: bool,
    pub twin: Twin,
    pub merge: MergeMode,
    pub cut: CutStyle,
    pub doodle: DoodleMode,
    /// Whether the cut-out brush takes away.
    pub erases: bool,
    pub colour: Colour,
    /// The radius of brushes and of eyes, in pixels.
    pub brush: f64,
    /// Whether paint and eyes also go on the creature's other side.
    pub mirrors: bool,
    /// Whether the brush paints all that lies behind it.
    pub paints_through: bool,
    /// What a tapped limb becomes.
    pub role: Role,
    /// Shows the skeleton through the skin, whatever the tool.
    pub show_bones: bool,
    pub rig: RigSettings,
    pub curve: CurveSettings,
    pub borrow: BorrowMode,
    /// The piece of the body that the ribbon shows candidates for.
    pub piece: usize,
}

/// The rigs that can be borrowed from.
#[derive(Resource, Default, PartialEq)]
pub struct Sources(pub Vec<std::sync::Arc<doodlebone_transfer::Source>>);

/// What the borrowing tool does: moves tags, or makes or deletes correspondences.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BorrowMode {
    Tags,
    Sleeve,
    Link,
    Rub,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CurveSettings {
    /// Whether a new spline is made by tapping its anchors, and not by a stroke.
    pub by_dots: bool,
    /// The weight along a new spline.
    pub value: f64,
    /// The one that the card acts on. It need not exist.
    pub anchor: Option<(PartId, AnchorId)>,
    /// Whether the card's sliders set every anchor of that one's spline.
    pub whole: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RigSettings {
    /// Whether a dragged joint keeps to the middle of its limb.
    pub snaps: bool,
    /// Whether each change is made to the twin too.
    pub mirrors: bool,
    /// Whether moving a joint changes the weights.
    pub reskins: bool,
    /// What the weight brush does, and how much of it in one pass.
    pub touch: Touch,
    pub strength: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            pen: Pen { width: 36.0, thickness: 1.0, detail: 1.0, bones: 1.0 },
            sticks: true,
            both_sides: false,
            twin: Twin::Side,
            merge: MergeMode::Auto,
            cut: CutStyle::Smooth,
            doodle: DoodleMode::Ink,
            erases: false,
            colour: Colour::CHEERFUL[2],
            brush: 18.0,
            mirrors: true,
            paints_through: false,
            role: Role::Leg,
            show_bones: false,
            rig: RigSettings { snaps: true, mirrors: false, reskins: true, touch: Touch::Add, strength: 0.3 },
            curve: CurveSettings { by_dots: false, value: 0.5, anchor: None, whole: true },
            borrow: BorrowMode::Tags,
            piece: 0,
        }
    }
}

/// How the next stroke is puffed up. The fields but `width` are those of a sketch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    /// Of lines and dots, in pixels.
    pub width: f64,
    pub thickness: f64,
    pub detail: f64,
    pub bones: f64,
}

/// What the doodle tool does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum DoodleMode {
    #[default]
    Ink,
    Erase,
    Hole,
}
