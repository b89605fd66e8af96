//! The edits. Each is a recipe step too, with the same fields; `docs/recipes.md` lists them.

mod arrange;
mod posing;
mod sketch;
mod skin;

use std::ops::RangeInclusive;

use doodlebone_geometry::{Rotation, Vec3};
use serde::Deserialize;

pub use self::arrange::{Delete, Duplicate, Transform};
pub use self::posing::{Drag, Handle, Pin, ResetPose, TurnBone};
pub use self::sketch::{MOST_STROKE_POINTS, Sketch};
pub use self::skin::{Reskin, SetSkinning};
use crate::{Document, EditError};

/// Declares [`Edit`] from the list of its kinds and their names in recipes.
macro_rules! edits {
    ($($op:literal => $kind:ident,)*) => {
        /// One change to a document.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Edit {
            $($kind($kind),)*
        }

        impl Edit {
            /// Every value of a recipe step's `op`.
            pub const OPS: &[&str] = &[$($op,)*];

            pub fn op(&self) -> &'static str {
                match self {
                    $(Self::$kind(_) => $op,)*
                }
            }

            /// Reads the fields of the step `op`. `None` if there is no such step.
            pub fn read<'de, D: serde::Deserializer<'de>>(op: &str, fields: D) -> Option<Result<Self, D::Error>> {
                match op {
                    $($op => Some($kind::deserialize(fields).map(Self::$kind)),)*
                    _ => None,
                }
            }

            pub fn apply(&self, document: &Document) -> Result<Edited, EditError> {
                match self {
                    $(Self::$kind(edit) => edit.apply(document).map(Edited::from),)*
                }
            }
        }

        $(impl From<$kind> for Edit {
            fn from(edit: $kind) -> Self {
                Self::$kind(edit)
            }
        })*
    };
}

edits! {
    "sketch" => Sketch,
    "transform" => Transform,
    "duplicate" => Duplicate,
    "delete" => Delete,
    "pose" => Drag,
    "turn_bone" => TurnBone,
    "pin" => Pin,
    "reset_pose" => ResetPose,
    "reskin" => Reskin,
    "skinning" => SetSkinning,
}

/// What an edit gives.
#[derive(Debug, Clone)]
pub struct Edited {
    pub document: Document,
    /// Counts for a report, by name.
    pub figures: Vec<(&'static str, usize)>,
}

impl From<Document> for Edited {
    fn from(document: Document) -> Self {
        Self { document, figures: Vec::new() }
    }
}

fn within(field: &'static str, value: f64, range: RangeInclusive<f64>) -> Result<f64, EditError> {
    range.contains(&value).then_some(value).ok_or(EditError::OutOfRange {
        field,
        least: *range.start(),
        most: *range.end(),
        value,
    })
}

/// Refuses a point so far out that its squared distances would lose all meaning.
fn on_stage(field: &'static str, point: Vec3) -> Result<Vec3, EditError> {
    point.iter().try_for_each(|&value| within(field, value, -1e12..=1e12).map(drop)).map(|()| point)
}

fn rotation(axis: Vec3, degrees: f64) -> Result<Rotation, EditError> {
    let axis = on_stage("axis", axis)?.try_normalize(0.0).ok_or(EditError::NoDirection("axis"))?;
    Ok(Rotation::from_scaled_axis(axis * (degrees % 720.0).to_radians()))
}

fn one() -> f64 {
    1.0
}
