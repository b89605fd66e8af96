//! Making splines that shape a bone's weights (Bang and Lee 2018, sections 4 and 5).

use std::sync::Arc;

use doodlebone_geometry::{Vec2, Vec3};
use doodlebone_rig::{BoneId, BoneKind, Spline, fit_weights};
use serde::{Deserialize, Serialize};

use super::tracing::{MOST_ANCHORS, places_at, places_near, reflected, sides_of, trace_stroke};
use super::{Edited, within, yes};
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef, Pick, Splines, Subject};

/// Adds an isoline of a bone's weight: through anchors, or along a stroke.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeightSpline {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    #[serde(default = "half")]
    pub value: f64,
    /// In place of `value`, one for each anchor.
    pub values: Option<Vec<f64>>,
    #[serde(default = "yes")]
    pub closed: bool,
    /// Each goes to the nearest skin, as it is posed.
    #[serde(default)]
    pub anchors: Vec<Vec3>,
    /// In place of `anchors`. Right across a limb it rings it; otherwise it lies where it is drawn.
    pub stroke: Option<Vec<Vec2>>,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    /// A point on the side that follows the bone. Without it, the side that does so more already.
    pub inside: Option<Vec3>,
    /// Also gives the bone's twin the mirror image.
    #[serde(default)]
    pub mirror: bool,
}

fn half() -> f64 {
    0.5
}

impl WeightSpline {
    /// A loop with no anchors yet.
    pub fn new(part: impl Into<PartRef>, bone: Pick<BoneId>, value: f64) -> Self {
        let (origin, normal, up) = (Vec3::zeros(), Vec3::z(), Vec3::y());
        Self {
            part: part.into(),
            bone,
            value,
            values: None,
            closed: true,
            anchors: Vec::new(),
            stroke: None,
            origin,
            normal,
            up,
            inside: None,
            mirror: false,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (bone, recalled) = (self.bone.bone_in(part)?, recall(&part.surface));
        let (terrain, value) = (recalled.terrain(&part.surface), within("value", self.value, 0.0..=1.0)?);
        let mut spline = match &self.stroke {
            Some(stroke) => trace_stroke(document, part, stroke, (self.origin, self.normal, self.up), true, value)?,
            None => Spline::new(places_at(document, part, &self.anchors, self.closed)?, self.closed, value),
        };
        if let Some(values) = &self.values {
            if values.len() != spline.anchors.len() {
                return Err(EditError::ValueCount { values: values.len(), anchors: spline.anchors.len() });
            }
            spline.anchors.iter_mut().zip(values).try_for_each(|(anchor, &value)| {
                within("values", value, 0.0..=1.0).map(|value| anchor.value = value)
            })?;
        }
        let (id, sides) = (part.skeleton.bones()[bone].id, sides_of(terrain, &spline)?);
        let is_inside_out = match self.inside {
            Some(point) => {
                let place = places_near(document, part, point, false)?[0];
                !sides
                    .is_inside(terrain.nearest_vertex(place))
                    .filter(|_| sides.encloses[0])
                    .ok_or(EditError::NoInside)?
            }
            None => {
                let [(inner, inner_area), (outer, outer_area)] =
                    sides.means(terrain, |vertex| part.weights.weight(vertex, id));
                if (inner - outer).abs() > 1e-3 { inner < outer } else { inner_area > outer_area }
            }
        };
        if is_inside_out {
            spline.anchors.reverse();
        }
        let mut edited = with_spline(part, id, spline.clone())?;
        if let Some(twin) = self.mirror.then(|| part.opposite_bone(bone)).flatten() {
            edited = with_spline(&edited, part.skeleton.bones()[twin].id, reflected(part, spline))?;
        }
        document.clone().with(edited)
    }
}

fn with_spline(part: &Part, bone: BoneId, spline: Spline) -> Result<Part, EditError> {
    with_weight_splines(part, bone, [part.splines.of(Subject::Weight(bone)), vec![spline]].concat())
}

/// The part with these splines for a bone, and the weights that they give. With none, its weights stay.
pub(super) fn with_weight_splines(part: &Part, bone: BoneId, splines: Vec<Spline>) -> Result<Part, EditError> {
    if splines.iter().map(|spline| spline.anchors.len()).sum::<usize>() > MOST_ANCHORS {
        return Err(EditError::TooManyAnchors(MOST_ANCHORS));
    }
    let (mut all, mut edited) = (Splines::clone(&part.splines), part.clone());
    all.weights.retain(|own| own.0 != bone);
    if !splines.is_empty() {
        let field =
            recall(&part.surface).field(&part.surface, &part.splines.of(Subject::Weight(bone)), &splines, None)?;
        edited = with_bone_weights(part, bone, &field.weights(&splines))?;
        all.weights.insert(all.weights.partition_point(|own| own.0 < bone), (bone, splines));
    }
    Ok(Part { splines: Arc::new(all), ..edited })
}

/// The part with one bone's weights set, as far as frozen bones leave room, and the others' scaled to fit.
pub(super) fn with_bone_weights(part: &Part, bone: BoneId, wanted: &[f64]) -> Result<Part, EditError> {
    let index = Pick::Id(bone).bone_in(part)?;
    let traits = part.skeleton.bones()[index].traits;
    if traits.is_frozen {
        return Err(EditError::Frozen);
    }
    let weights = part.weights.with_bone(&part.surface, &part.skeleton, index, wanted).ok_or(EditError::NoOtherBone)?;
    let mut edited = Part { weights: Arc::new(weights), ..part.clone() };
    if traits.kind != BoneKind::Deform {
        Arc::make_mut(&mut edited.skeleton).traits_mut(index).kind = BoneKind::Deform;
    }
    Ok(edited)
}

/// Turns a bone's present weights into splines, in place of any that it has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FitSplines {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    /// Whether the anchors' gradients are optimised.
    #[serde(default = "yes")]
    pub gradients: bool,
}

impl FitSplines {
    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let part = document.part(&self.part)?;
        let id = part.skeleton.bones()[self.bone.bone_in(part)?].id;
        let weights: Vec<f64> =
            (0..part.surface.positions.len()).map(|vertex| part.weights.weight(vertex, id)).collect();
        let mut fitted =
            fit_weights(recall(&part.surface).terrain(&part.surface), &weights)?.ok_or(EditError::NoIsolines)?;
        if !self.gradients {
            fitted.splines.iter_mut().flat_map(|spline| &mut spline.anchors).for_each(|anchor| anchor.gradient = 0.0);
        }
        let figures = vec![
            ("anchors", fitted.splines.iter().map(|spline| spline.anchors.len()).sum()),
            ("error_millionths", (1e6 * fitted.errors[usize::from(self.gradients)]) as usize),
        ];
        let bare = with_weight_splines(part, id, Vec::new())?;
        Ok(Edited { figures, ..document.clone().with(with_weight_splines(&bare, id, fitted.splines)?)?.into() })
    }
}
