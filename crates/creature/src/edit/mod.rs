//! The edits. Each is a recipe step too, with the same fields; `docs/recipes.md` lists them.

mod anchors;
mod arrange;
mod blend;
mod bones;
mod bump;
mod casting;
mod clips;
mod colour;
mod cut;
mod doodle;
mod eyes;
mod grow;
mod import;
mod influence;
mod joints;
mod keys;
mod merge;
mod meshes;
mod pattern;
mod picture;
mod posing;
mod record;
mod retarget;
mod rigid;
mod sketch;
mod skin;
mod spline;
mod stroke;
mod touch;
mod tracing;
mod transfer;

use doodlebone_geometry::{Progress, Rotation, Vec3};
use serde::{Deserialize, Serialize};

pub use self::anchors::{AnchorAction, AnchorId, EditAnchor};
pub use self::arrange::{Add, Delete, Duplicate, Mirror, Transform};
pub use self::blend::ColourCurve;
pub use self::bones::{DeleteBone, SplitBone};
pub use self::bump::Bump;
pub use self::casting::{MirrorPose, SetFacing, SetRole};
pub use self::clips::{DeleteClip, MakeKeys, SetClip, SetMotion};
pub use self::colour::{Brush, Fill};
pub use self::cut::{Cut, CutStyle};
pub use self::doodle::{Doodle, EraseInk, Ink, PenStroke, SetDoubled, SetKind};
pub use self::eyes::Eyes;
pub use self::grow::Twin;
pub use self::import::{AutoRig, Import, Rigging};
pub use self::influence::{SetBone, SetRange};
pub use self::joints::{AddBone, AlignJoints, DeleteJoint, MoveJoint, SetRoot};
pub use self::keys::{ChangeKey, SetKey};
pub use self::merge::Merge;
pub use self::meshes::{DeleteMesh, MeshRef, SetMorph, ShowMesh};
pub use self::pattern::{Pattern, PatternKind};
pub use self::picture::{BrushCutout, FindFigure, PictureUse, UsePicture};
pub use self::posing::{Drag, Handle, Pin, ResetPose, TurnBone};
pub use self::record::Record;
pub use self::retarget::AddClips;
pub use self::rigid::SetRigid;
pub use self::sketch::Sketch;
pub use self::skin::{Reskin, SetSkinning};
pub use self::spline::{FitSplines, WeightSpline};
pub use self::stroke::MOST_STROKE_POINTS;
pub use self::touch::{Touch, WeightBrush};
pub use self::transfer::{Tag, Transfer};
use crate::error::within;
use crate::{Delivery, Document, EditError};

/// Declares [`Edit`] from the list of its kinds and their names in recipes. A kind that can take
/// long is followed by `(progress)`.
macro_rules! edits {
    ($progress:ident; $($op:literal => $kind:ident $(($watched:ident))?,)*) => {
        /// One change to a document. Its serde form is for messages to a worker, in a binary format, and leaves out
        /// what has been read from files. A recipe's steps come through [`Self::read`].
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
                self.apply_watched(document, &Progress::default())
            }

            /// [`Self::apply`], which another thread can follow and cancel.
            pub fn apply_watched(&self, document: &Document, $progress: &Progress) -> Result<Edited, EditError> {
                let mut edited = match self {
                    $(Self::$kind(edit) => Edited::from(edit.apply(document $(, $watched)?)?),)*
                };
                edited.notes.extend(self.lost_splines(document, &edited.document));
                Ok(edited)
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
    progress;
    "sketch" => Sketch,
    "doodle" => Doodle,
    "ink" => Ink,
    "erase_ink" => EraseInk,
    "picture" => UsePicture,
    "brush_cutout" => BrushCutout,
    "paint" => Brush,
    "fill" => Fill,
    "pattern" => Pattern,
    "eyes" => Eyes,
    "merge" => Merge,
    "cut" => Cut,
    "split_bone" => SplitBone,
    "delete_bone" => DeleteBone,
    "import" => Import(progress),
    "auto_rig" => AutoRig(progress),
    "move_joint" => MoveJoint,
    "add_bone" => AddBone,
    "delete_joint" => DeleteJoint,
    "align_joints" => AlignJoints,
    "root" => SetRoot,
    "bone" => SetBone,
    "range" => SetRange,
    "weight_spline" => WeightSpline,
    "fit_splines" => FitSplines,
    "anchor" => EditAnchor,
    "weight_brush" => WeightBrush,
    "colour_curve" => ColourCurve,
    "bump" => Bump,
    "tag" => Tag,
    "transfer" => Transfer(progress),
    "mirror" => Mirror,
    "add" => Add,
    "transform" => Transform,
    "duplicate" => Duplicate,
    "delete" => Delete,
    "pose" => Drag,
    "turn_bone" => TurnBone,
    "pin" => Pin,
    "reset_pose" => ResetPose,
    "mirror_pose" => MirrorPose,
    "role" => SetRole,
    "facing" => SetFacing,
    "motion" => SetMotion,
    "clip" => SetClip,
    "delete_clip" => DeleteClip,
    "make_keys" => MakeKeys,
    "key" => SetKey,
    "change_key" => ChangeKey,
    "record" => Record,
    "reskin" => Reskin(progress),
    "skinning" => SetSkinning,
    "share" => Delivery,
    "pen" => PenStroke,
    "kind" => SetKind(progress),
    "doubled" => SetDoubled,
    "find_figure" => FindFigure,
    "rigid" => SetRigid,
    "clips" => AddClips(progress),
    "show_mesh" => ShowMesh,
    "delete_mesh" => DeleteMesh,
    "morph" => SetMorph,
}

impl Edit {
    /// Says so if the edit has destroyed splines without being asked to.
    fn lost_splines(&self, before: &Document, after: &Document) -> Option<String> {
        let count = |document: &Document| document.parts.iter().map(|part| part.splines.count()).sum::<usize>();
        let curves = match count(before).checked_sub(count(after))? {
            0 => return None,
            1 => "a curve".into(),
            lost => format!("{lost} curves"),
        };
        match self {
            Self::EditAnchor(_) | Self::FitSplines(_) | Self::Delete(_) => None,
            Self::DeleteBone(_) | Self::DeleteJoint(_) | Self::AutoRig(_) | Self::Transfer(_) | Self::SetBone(_) => {
                Some(format!("{curves} had no bone left to shape, and had to go"))
            }
            _ => Some(format!("{curves} lay in the way and had to go, but the skin keeps its weights and colours")),
        }
    }
}

/// What an edit gives.
#[derive(Debug, Clone)]
pub struct Edited {
    pub document: Document,
    /// Counts for a report, by name.
    pub figures: Vec<(&'static str, usize)>,
    /// What else the user should know: what had to be done first, or could not be read.
    pub notes: Vec<String>,
}

impl From<Document> for Edited {
    fn from(document: Document) -> Self {
        Self { document, figures: Vec::new(), notes: Vec::new() }
    }
}

/// Refuses a point so far out that its squared distances would lose all meaning.
fn on_stage(field: &'static str, point: Vec3) -> Result<Vec3, EditError> {
    point.iter().try_for_each(|&value| within(field, value, -1e12..=1e12).map(drop)).map(|()| point)
}

fn direction(field: &'static str, vector: Vec3) -> Result<Vec3, EditError> {
    on_stage(field, vector)?.try_normalize(0.0).ok_or(EditError::NoDirection(field))
}

fn rotation(axis: Vec3, degrees: f64) -> Result<Rotation, EditError> {
    Ok(Rotation::from_scaled_axis(direction("axis", axis)? * (degrees % 720.0).to_radians()))
}

fn one() -> f64 {
    1.0
}

fn yes() -> bool {
    true
}
