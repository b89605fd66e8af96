//! Cutting a part in pieces (RigMesh, section 3.1).

use std::sync::Arc;

use doodlebone_geometry::{Blade, Bounds, Error, Piece, Vec2, Vec3, cut, moved};
use doodlebone_rig::{OldWeights, Skeleton, reskin_piece, split_skeleton};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Edited;
use super::stroke::{checked_stroke, plane};
use crate::{Document, EditError, Part, PartRef};

/// Shakes of the stroke that are smaller than this share of the part's size are ignored.
const GRAIN: f64 = 0.004;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CutStyle {
    /// Each piece is rounded off.
    #[default]
    Smooth,
    /// Each piece is flat where it was cut.
    Sharp,
}

/// Cuts what a stroke fully crosses, straight through its plane. The largest piece keeps the name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cut {
    /// Without it, every part that the stroke crosses.
    pub part: Option<PartRef>,
    pub stroke: Vec<Vec2>,
    #[serde(default)]
    pub style: CutStyle,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
}

impl Cut {
    /// Along z, through every part.
    pub fn new(stroke: Vec<Vec2>, style: CutStyle) -> Self {
        Self { part: None, stroke, style, origin: Vec3::zeros(), normal: Vec3::z(), up: Vec3::y() }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let (mut result, mut notes) = (None, Vec::new());
        for part in document.part_or_all(self.part.as_ref())?.iter().filter(|part| self.may_cross(document, part)) {
            let mut own_notes = Vec::new();
            match self.cut_part(result.as_ref().unwrap_or(document), &part.closed(document, &mut own_notes)) {
                Err(EditError::Shape(Error::CutMisses)) => continue,
                cut => result = Some(cut?),
            }
            notes.extend(own_notes);
        }
        Ok(Edited { notes, ..result.ok_or(Error::CutMisses)?.into() })
    }

    /// Closing an imported part takes a while, so one that is well clear of the stroke is spared that.
    fn may_cross(&self, document: &Document, part: &Part) -> bool {
        let Some(plane) = plane(self.origin, self.normal, self.up).ok().filter(|_| part.look.is_some()) else {
            return true;
        };
        let seen = part.posed_surface(document.skinning).mapped(|point| moved(&plane.inverse(), point)).bounds();
        Bounds::of(self.stroke.iter().map(|point| point.push(seen.centre().z)))
            .is_none_or(|stroke| stroke.min <= seen.max && seen.min <= stroke.max)
    }

    fn cut_part(&self, document: &Document, part: &Part) -> Result<Document, EditError> {
        let part = &Part { paint: part.is_coloured().then(|| Arc::new(document.paint_of(part))), ..part.clone() };
        let (posed, plane) = (part.posed_surface(document.skinning), plane(self.origin, self.normal, self.up)?);
        let blade =
            Blade::new(checked_stroke(&self.stroke)?, plane, GRAIN * posed.bounds().size()).ok_or(Error::CutMisses)?;
        let pieces = cut(&part.surface, &posed, &blade)?;
        let skeletons =
            split_skeleton(&part.skeleton, &pieces.iter().map(|piece| &piece.shape.surface).collect::<Vec<_>>());
        let finish = |(piece, skeleton): (Piece, Skeleton)| -> Result<Part, Error> {
            let shape = if self.style == CutStyle::Smooth { piece.rounded() } else { piece.shape };
            let old: Vec<OldWeights> =
                shape.origins.iter().map(|origin| origin.map(|vertex| part.weights.of(vertex))).collect();
            let weights = reskin_piece(&shape.surface, &skeleton, &old)?;
            Ok(part.reshaped(document, None, shape).with_skeleton(skeleton, |_| Vec::new()).with_weights(
                weights,
                &part.held_bones(),
                |vertex| old[vertex],
            ))
        };
        let mut document = document.clone();
        for (index, mut piece) in
            pieces.into_par_iter().zip(skeletons).map(finish).collect::<Result<Vec<_>, _>>()?.into_iter().enumerate()
        {
            if index > 0 {
                (piece.id, piece.name) = (document.next_id(), document.new_name(None, &part.name)?);
            }
            document = document.with(piece)?;
        }
        Ok(document)
    }
}
