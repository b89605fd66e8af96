//! Colours, pictures, and [`Paint`] on a surface.
//!
//! Paint lives in many small pictures, one for each chart of the surface, and is tied to the faces.
//! So it is as crisp as its texels whatever the mesh, follows any pose, and comes through an edit
//! untouched except on the faces that the edit made. UV seams exist only in the [`Sheet`] that is
//! drawn and exported, never in the solid.

mod batch;
mod carry;
mod charts;
mod colour;
mod cutout;
mod flood;
mod layout;
mod look;
mod pack;
mod paint;
mod picture;
mod ramp;
mod sheet;

pub use batch::{Batch, BatchVertex};
pub use carry::Coat;
pub use colour::Colour;
pub use cutout::{Cutout, Doubt, Outfit};
pub use look::{Channel, Channels, Look, LookMesh, Material, MeshSource, Patch, SceneGraph, SceneNode, Texture};
pub use paint::{Paint, Texel};
pub use picture::Picture;
pub use ramp::weight_colour;
pub use sheet::Sheet;
