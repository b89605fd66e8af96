//! Pictures: putting one on the easel, correcting its cut-out, and bringing that to life.

use std::path::PathBuf;
use std::sync::Arc;

use doodlebone_geometry::{Mask, Vec2, Vec3, moved};
use doodlebone_paint::{Cutout, Picture};
use serde::{Deserialize, Serialize};

use super::doodle::{cut_out, with_new};
use super::stroke::{checked_radius, checked_stroke, plane};
use super::{Edited, on_stage, one, within};
use crate::{Document, EditError, Poster};

/// What to do with a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PictureUse {
    /// Makes a creature of it, which wears it. The picture leaves the easel.
    #[default]
    Creature,
    /// Keeps it on the easel with its cut-out showing, to be corrected.
    Cutout,
    /// Keeps it on the easel, faintly, to be traced.
    Trace,
    PutAway,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UsePicture {
    /// Whoever reads the recipe reads this file into `picture`. Without it, the picture on the easel.
    pub file: Option<PathBuf>,
    #[serde(skip)]
    pub picture: Option<Arc<Picture>>,
    #[serde(default, rename = "as")]
    pub purpose: PictureUse,
    pub name: Option<String>,
    /// A new picture stands on `origin`, and its longer side is `size` long.
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    #[serde(default = "one")]
    pub size: f64,
    #[serde(default = "one")]
    pub thickness: f64,
}

impl UsePicture {
    pub fn new(picture: Option<Picture>, purpose: PictureUse) -> Self {
        Self {
            file: None,
            picture: picture.map(Arc::new),
            purpose,
            name: None,
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
            size: 1.0,
            thickness: 1.0,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let mut document = document.clone();
        let poster = match &self.picture {
            Some(picture) => Poster {
                cutout: Cutout::find(picture).ok_or(EditError::BlankPicture)?,
                is_for_tracing: false,
                world_from_plane: plane(self.origin, self.normal, self.up)?,
                size: within("size", self.size, 1e-6..=1e6)?,
            },
            None => document.easel.poster.take().ok_or(EditError::NoPicture)?,
        };
        let doubt = poster.cutout.doubt().filter(|_| self.picture.is_some() && self.purpose == PictureUse::Creature);
        let notes = Vec::from_iter(
            doubt.map(|doubt| format!("{doubt}. Open the picture in the window and tap the figure, or crop it")),
        );
        match self.purpose {
            PictureUse::Creature => {
                document = with_new(document, cut_out(&poster, self.thickness)?, self.name.as_deref())?
            }
            PictureUse::Cutout | PictureUse::Trace => {
                document.easel.poster = Some(Poster { is_for_tracing: self.purpose == PictureUse::Trace, ..poster })
            }
            PictureUse::PutAway => {}
        }
        Ok(Edited { notes, ..document.into() })
    }
}

/// Finds the cut-out on the easel again, from a tap on the figure or a loop round it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FindFigure {
    /// Points of the world, on the picture.
    pub path: Vec<Vec3>,
}

impl FindFigure {
    pub fn new(path: Vec<Vec3>) -> Self {
        Self { path }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let mut document = document.clone();
        let poster = document.easel.poster.as_mut().ok_or(EditError::NoPicture)?;
        poster.cutout = poster.cutout.pointed_at(&on_mask(poster, &self.path)?).ok_or(EditError::NoFigure)?;
        Ok(document)
    }
}

fn on_mask(poster: &Poster, path: &[Vec3]) -> Result<Vec<Vec2>, EditError> {
    let on_mask = |&point: &Vec3| {
        on_stage("path", point).map(|point| poster.to_mask(moved(&poster.world_from_plane.inverse(), point).xy()))
    };
    let path = path.iter().map(on_mask).collect::<Result<Vec<_>, _>>()?;
    checked_stroke(&path)?;
    Ok(path)
}

/// Adds to the cut-out on the easel, or erases from it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BrushCutout {
    /// Points of the world, on the picture.
    pub path: Vec<Vec3>,
    pub radius: f64,
    #[serde(default)]
    pub erase: bool,
}

impl BrushCutout {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let mut document = document.clone();
        let poster = document.easel.poster.as_mut().ok_or(EditError::NoPicture)?;
        let path = on_mask(poster, &self.path)?;
        let mut mask = Mask::clone(&poster.cutout.mask);
        mask.stamp(&path, checked_radius(self.radius)? / poster.pixel(), !self.erase);
        if mask != *poster.cutout.mask {
            poster.cutout.mask = Arc::new(mask);
        }
        Ok(document)
    }
}
