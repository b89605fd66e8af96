//! What the user makes: a [`Document`] of [`Part`]s, and every [`Edit`] that changes one.
//!
//! [`Edit::apply`] is the only way in. It is a pure function from a document to a new document, so
//! the window, recipes and tests cannot drift apart, and a failed edit damages nothing. Documents
//! share their large values, which makes a copy cheap enough to keep for undo.

mod cast;
mod closing;
mod delivery;
mod document;
mod easel;
mod edit;
mod engine;
mod error;
mod graft;
mod history;
mod joining;
mod model;
mod moment;
mod part;
mod pick;
mod playground;
mod recall;
mod reshaping;
mod show;
mod splines;
mod tagging;
mod troupe;

#[cfg(target_arch = "wasm32")]
use tinyrlibc as _;

pub use document::Document;
pub use easel::{Easel, Poster};
pub use edit::*;
pub use engine::{Delivery, Engine};
pub use error::{EditError, PartFlaw};
pub use graft::Graft;
pub use history::History;
pub use joining::{Joining, MergeMode};
pub use model::{FileClip, FileJoint, FileRig, Mesh, Model, SkinMatrices};
pub use moment::Moment;
pub use part::{Acting, Part, PartId};
pub use pick::{PartRef, Pick};
pub use playground::{Playground, Steering};
pub use show::Show;
pub use splines::{ColourCurves, Splines, Subject};
