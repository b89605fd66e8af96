//! Editing a spline, anchor by anchor (Bang and Lee 2018, section 5.3).

use doodlebone_geometry::Vec3;
use doodlebone_paint::Colour;
use doodlebone_rig::{Anchor, BoneId, Spline};
use serde::{Deserialize, Serialize};

use super::blend::with_colour_curves;
use super::spline::with_weight_splines;
use super::tracing::posed;
use super::{on_stage, within};
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef, Pick, Subject};

/// An anchor, by its spline's place among its subject's, and its own in that.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct AnchorId {
    pub subject: Subject,
    pub spline: usize,
    pub anchor: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AnchorAction {
    /// Sets what is given.
    #[default]
    Set,
    /// Adds an anchor at `to`, or else at the point that picked this one, to the same spline.
    Insert,
    /// A spline that would have too few goes as a whole.
    Delete,
    /// Opens a loop there, or makes two splines of one.
    Split,
    /// Makes one anchor of this and the one that is nearest to `to`: two neighbours, or two ends.
    Merge,
    /// Swaps the spline's inside and outside.
    Flip,
    DeleteSpline,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EditAnchor {
    pub part: PartRef,
    /// The nearest to a point.
    pub anchor: Pick<AnchorId>,
    /// Only this bone's anchors are looked at.
    pub bone: Option<Pick<BoneId>>,
    #[serde(default)]
    pub action: AnchorAction,
    /// The skin nearest to this, as it is posed.
    pub to: Option<Vec3>,
    pub value: Option<f64>,
    pub gradient: Option<f64>,
    /// Of a colour curve.
    pub colour: Option<Colour>,
    /// Gives `value` and `gradient` to every anchor of the spline.
    #[serde(default)]
    pub whole: bool,
}

/// Each spline of one subject; for a colour curve, with its colour.
type Group = Vec<(Spline, Colour)>;

impl EditAnchor {
    pub fn new(part: impl Into<PartRef>, anchor: Pick<AnchorId>, action: AnchorAction) -> Self {
        Self {
            part: part.into(),
            anchor,
            bone: None,
            action,
            to: None,
            value: None,
            gradient: None,
            colour: None,
            whole: false,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let (surface, bone) = (posed(document, part), self.bone.as_ref().map(|bone| bone.bone_in(part)).transpose()?);
        let nearest = |point: Vec3, counts: &dyn Fn(AnchorId) -> bool| {
            let all = part.splines.subjects().flat_map(|subject| {
                let splines = part.splines.of(subject).into_iter().enumerate();
                splines.flat_map(move |(spline, own)| {
                    own.anchors
                        .into_iter()
                        .enumerate()
                        .map(move |(anchor, own)| (AnchorId { subject, spline, anchor }, own))
                })
            });
            let gaps =
                all.filter(|own| counts(own.0)).map(|(id, own)| (id, (own.place.position(&surface) - point).norm()));
            gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|found| found.0).ok_or(EditError::NoAnchor)
        };
        let (id, point) = match &self.anchor {
            &Pick::Id(id) => (nearest(Vec3::zeros(), &|own| own == id)?, self.to),
            &Pick::Near(point) => {
                let is_wanted = |own: AnchorId| {
                    bone.is_none_or(|bone| own.subject == Subject::Weight(part.skeleton.bones()[bone].id))
                };
                (
                    nearest(on_stage("anchor", point)?, &is_wanted)?,
                    self.to.or((self.action == AnchorAction::Insert).then_some(point)),
                )
            }
            Pick::Name(_) => return Err(EditError::NoAnchor),
        };
        let point = point.map(|point| on_stage("to", point)).transpose()?;
        let place = point.and_then(|point| Some(recall(&surface).index(&surface).nearest(point)?.0));
        let mut group: Group = match (id.subject, &part.splines.colours) {
            (Subject::Colour, Some(colours)) => colours.curves.clone(),
            _ => part.splines.of(id.subject).into_iter().map(|spline| (spline, Colour::WHITE)).collect(),
        };
        let spline = &mut group[id.spline].0;
        match self.action {
            AnchorAction::Set => {
                spline.anchors[id.anchor].place = place.unwrap_or(spline.anchors[id.anchor].place);
                self.set_values(spline, id.anchor)?;
                group[id.spline].1 = self.colour.unwrap_or(group[id.spline].1);
            }
            AnchorAction::Insert => insert(part, spline, place.ok_or(EditError::Needs("insert", "to"))?),
            AnchorAction::Delete => _ = spline.anchors.remove(id.anchor),
            AnchorAction::Split => split(&mut group, id)?,
            AnchorAction::Merge => {
                let other = nearest(point.ok_or(EditError::Needs("merge", "to"))?, &|own| {
                    own.subject == id.subject && own != id
                })?;
                merge(part, &mut group, id, other)?;
            }
            AnchorAction::Flip => spline.anchors.reverse(),
            AnchorAction::DeleteSpline => spline.anchors.clear(),
        }
        group.retain(|(spline, _)| spline.anchors.len() >= Spline::fewest_anchors(spline.is_closed));
        document.clone().with(match id.subject {
            Subject::Weight(bone) => with_weight_splines(part, bone, group.into_iter().map(|own| own.0).collect())?,
            Subject::Colour => with_colour_curves(document, part, group, None)?,
        })
    }

    fn set_values(&self, spline: &mut Spline, anchor: usize) -> Result<(), EditError> {
        let value = self.value.map(|value| within("value", value, 0.0..=1.0)).transpose()?;
        let gradient = self.gradient.map(|gradient| within("gradient", gradient, Anchor::GRADIENT)).transpose()?;
        if let Some((summit, value)) = spline.summit.as_mut().zip(value).filter(|_| self.whole) {
            *summit = (*summit + value - spline.anchors[anchor].value).clamp(0.0, 1.0);
        }
        for (_, own) in spline.anchors.iter_mut().enumerate().filter(|own| self.whole || own.0 == anchor) {
            (own.value, own.gradient) = (value.unwrap_or(own.value), gradient.unwrap_or(own.gradient));
        }
        Ok(())
    }
}

fn mean(a: Anchor, b: Anchor, place: doodlebone_geometry::SurfacePoint) -> Anchor {
    Anchor { place, value: a.value.midpoint(b.value), gradient: a.gradient.midpoint(b.gradient) }
}

fn insert(part: &Part, spline: &mut Spline, place: doodlebone_geometry::SurfacePoint) {
    let count = spline.anchors.len();
    let before = (part.curve(spline).nearest(place.position(&part.surface)).along as usize)
        .min(count - if spline.is_closed { 1 } else { 2 });
    spline.anchors.insert(before + 1, mean(spline.anchors[before], spline.anchors[(before + 1) % count], place));
}

fn split(group: &mut Group, id: AnchorId) -> Result<(), EditError> {
    let (spline, colour) = &mut group[id.spline];
    if std::mem::take(&mut spline.is_closed) {
        spline.anchors.rotate_left(id.anchor);
        spline.anchors.push(spline.anchors[0]);
    } else if id.anchor == 0 || id.anchor + 1 == spline.anchors.len() {
        return Err(EditError::SplitAtEnd);
    } else {
        let rest = (Spline { anchors: spline.anchors[id.anchor..].to_vec(), ..spline.clone() }, *colour);
        spline.anchors.truncate(id.anchor + 1);
        group.push(rest);
    }
    Ok(())
}

fn merge(part: &Part, group: &mut Group, one: AnchorId, other: AnchorId) -> Result<(), EditError> {
    let [a, b] = [one, other].map(|id| group[id.spline].0.anchors[id.anchor]);
    let merged = mean(a, b, recall(&part.surface).terrain(&part.surface).midpoint(a.place, b.place));
    let is_end = |id: AnchorId| {
        !group[id.spline].0.is_closed && (id.anchor == 0 || id.anchor + 1 == group[id.spline].0.anchors.len())
    };
    let (are_ends, count) = (is_end(one) && is_end(other), group[one.spline].0.anchors.len());
    if one.spline == other.spline {
        let (spline, apart) = (&mut group[one.spline].0, one.anchor.abs_diff(other.anchor));
        if !(are_ends || apart == 1 || spline.is_closed && apart + 1 == count) {
            return Err(EditError::CannotMerge);
        }
        spline.is_closed |= are_ends;
        if count <= Spline::fewest_anchors(spline.is_closed) {
            return Err(EditError::TooFewAnchors(Spline::fewest_anchors(spline.is_closed)));
        }
        spline.anchors[one.anchor.min(other.anchor)] = merged;
        spline.anchors.remove(one.anchor.max(other.anchor));
    } else if are_ends {
        // The other is turned to run on from this one, which keeps its direction, and so its inside.
        let mut added = std::mem::take(&mut group[other.spline].0.anchors);
        added.remove(other.anchor);
        if (one.anchor == 0) == (other.anchor == 0) {
            added.reverse();
        }
        let anchors = &mut group[one.spline].0.anchors;
        anchors[one.anchor] = merged;
        let at = if one.anchor == 0 { 0 } else { count };
        anchors.splice(at..at, added);
    } else {
        return Err(EditError::CannotMerge);
    }
    Ok(())
}
