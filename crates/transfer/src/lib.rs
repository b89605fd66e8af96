//! Rigs a mesh from the parts of other rigs (Miller, Arikan and Fussell 2010, *Frankenrigs*).
//!
//! [`Tags`] mark the same few joints on every body. A [`Source`] is a tagged rig, cut at its seams into
//! pieces: the torso is piece 0, and the limbs follow. A [`Ranking`] fits every source's pieces to a
//! target, and [`transfer`] joins the chosen ones and carries their weights over.

mod affine;
mod diffuse;
mod figure;
mod fit;
mod guess;
mod icp;
mod join;
mod matches;
mod rank;
mod source;
mod tags;
mod velocity;

use doodlebone_geometry::{Progress, Surface, SurfaceIndex};
use doodlebone_rig::{Fabric, Skeleton, SkinWeights};

pub use crate::fit::Fit;
pub use crate::guess::{facing_by_names, guess_tags};
pub use crate::matches::{Cylinder, Matching};
pub use crate::rank::Ranking;
pub use crate::source::Source;
pub use crate::tags::{TagSet, Tags};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("the tags {0} and {1} are in the same place")]
    TagOnTag(String, String),
    #[error("the tag {0} is far outside the body; give tags in the mesh's own units")]
    TagOutside(String),
    #[error("the left and right tags are in line with the spine")]
    NoSides,
    #[error("its {0} is not a limb of its own; move the tags onto the right joints")]
    NoLimb(String),
    #[error("the library has no {0}; add one to it")]
    NoSource(String),
    #[error(transparent)]
    Shape(#[from] doodlebone_geometry::Error),
}

/// A mesh that is to be rigged.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub surface: &'a Surface,
    pub index: &'a SurfaceIndex,
    pub fabric: &'a Fabric,
}

pub struct Transferred {
    pub skeleton: Skeleton,
    pub weights: SkinWeights,
    /// The vertices that had a correspondence.
    pub matched: Vec<u32>,
}

/// `fits` has one for each piece, all made for this target.
pub fn transfer(target: Target, fits: &[&Fit], matching: &Matching, progress: &Progress) -> Result<Transferred, Error> {
    let joined = join::Joined::new(target, fits);
    let (heat, tailored) = rayon::join(
        || target.fabric.heat_weights(&joined.skeleton, &progress.stage(0.0, 0.5)),
        || fits.iter().map(|fit| matches::Tailored::new(fit)).collect::<Vec<_>>(),
    );
    let (heat, near) = (heat?, fits[0].near());
    let found = matches::find(target, &joined, &tailored, &heat, matching, near);
    progress.reach(0.7)?;
    let weights = diffuse::diffuse(target, &joined.skeleton, &found, &heat, matching.heat, near)?;
    let matched = (0..).zip(&found).filter_map(|(vertex, own)| own.as_ref().and(Some(vertex))).collect();
    Ok(Transferred { skeleton: joined.skeleton, weights, matched })
}
