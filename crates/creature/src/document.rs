use std::sync::Arc;

use doodlebone_motion::Clip;
use doodlebone_paint::{Colour, Paint};
use doodlebone_rig::Skinning;
use serde::{Deserialize, Serialize};

use crate::{Delivery, Easel, EditError, Part, PartFlaw, PartId, PartRef};

/// Everything on the stage.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Document {
    /// In order of their ids.
    pub parts: Vec<Part>,
    pub skinning: Skinning,
    #[serde(default)]
    pub clips: Vec<Clip>,
    #[serde(default)]
    pub easel: Easel,
    #[serde(default)]
    pub delivery: Delivery,
}

impl Document {
    pub fn part(&self, wanted: &PartRef) -> Result<&Part, EditError> {
        match wanted {
            PartRef::Id(id) => self.parts.iter().find(|part| part.id == *id).ok_or(EditError::PartGone),
            PartRef::Name(name) => {
                self.parts.iter().find(|part| part.name == *name).ok_or_else(|| EditError::NoSuchPart {
                    name: name.clone(),
                    known: self.parts.iter().map(|part| part.name.clone()).collect(),
                })
            }
        }
    }

    /// A name that differs only in case will do.
    pub fn clip(&self, name: &str) -> Result<&Clip, EditError> {
        let (exact, loose) = (self.clips.iter().find(|clip| clip.name == name), || {
            self.clips.iter().find(|clip| clip.name.eq_ignore_ascii_case(name))
        });
        exact.or_else(loose).ok_or_else(|| EditError::NoSuchClip {
            name: name.into(),
            known: self.clips.iter().map(|clip| clip.name.clone()).collect(),
        })
    }

    /// `stem`, or else `stem` with the first number that neither a clip nor any of `taken` has.
    pub fn free_clip_name(&self, stem: &str, taken: &[String]) -> String {
        std::iter::once(stem.to_owned())
            .chain((2..).map(|number| format!("{stem}{number}")))
            .find(|name| self.clip(name).is_err() && !taken.contains(name))
            .unwrap_or_default()
    }

    /// One part if it is named, and otherwise all of them.
    pub(crate) fn part_or_all(&self, wanted: Option<&PartRef>) -> Result<&[Part], EditError> {
        wanted.map_or(Ok(&self.parts), |wanted| self.part(wanted).map(std::slice::from_ref))
    }

    /// Of the parts that `qualifies` picks, the one with the most volume.
    pub fn largest(&self, qualifies: impl Fn(&Part) -> bool) -> Option<&Part> {
        self.parts
            .iter()
            .filter(|part| qualifies(part))
            .max_by(|a, b| a.surface.volume().total_cmp(&b.surface.volume()))
    }

    /// Whether two documents are alike, without reading their large values: those must be shared.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Part, &Part)| {
            (a.id, &a.name, a.colour, &a.pose, &a.splines) == (b.id, &b.name, b.colour, &b.pose, &b.splines)
                && Arc::ptr_eq(&a.surface, &b.surface)
                && Arc::ptr_eq(&a.skeleton, &b.skeleton)
                && Arc::ptr_eq(&a.weights, &b.weights)
                && Arc::ptr_eq(&a.acting, &b.acting)
                && a.look.as_ref().map(Arc::as_ptr) == b.look.as_ref().map(Arc::as_ptr)
                && a.graft == b.graft
                && a.paint.as_ref().map(Arc::as_ptr) == b.paint.as_ref().map(Arc::as_ptr)
        };
        (self.skinning, &self.clips, self.delivery) == (other.skinning, &other.clips, other.delivery)
            && self.easel.is_same(&other.easel)
            && self.parts.len() == other.parts.len()
            && self.parts.iter().zip(&other.parts).all(is_same)
    }

    /// A part's paint, or a first coat that looks as it does now.
    pub(crate) fn paint_of(&self, part: &Part) -> Paint {
        let first_coat = || {
            let largest = self.parts.iter().chain([part]).map(|part| part.surface.area()).fold(0.0, f64::max);
            // A part much smaller than its neighbours still gets enough texels to be drawn on.
            let texel = Paint::texel_for(largest.min(16.0 * part.surface.area()));
            match part.look.as_ref().filter(|look| look.is_coloured()) {
                // A texture has finer detail than a brush makes.
                Some(look) => look.undercoat(
                    &part.surface,
                    part.colour,
                    if look.textures.is_empty() { texel } else { 0.7 * texel },
                ),
                None => Paint::plain(&part.surface, part.colour, texel),
            }
        };
        part.paint.as_deref().cloned().unwrap_or_else(first_coat)
    }

    pub(crate) fn next_id(&self) -> PartId {
        PartId(self.parts.last().map_or(0, |part| part.id.0 + 1))
    }

    /// The colour that the next new part gets.
    pub fn next_colour(&self) -> Colour {
        Colour::CHEERFUL[self.next_id().0 as usize % Colour::CHEERFUL.len()]
    }

    /// The name that was asked for, if it is free; without one, `stem` and the first free number.
    pub(crate) fn new_name(&self, wanted: Option<&str>, stem: &str) -> Result<String, EditError> {
        let is_free = |name: &str| self.parts.iter().all(|part| part.name != name);
        match wanted {
            Some(name) if is_free(name) => Ok(name.into()),
            Some(name) => Err(EditError::NameTaken(name.into())),
            None => {
                let stem = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
                Ok((1..).map(|number| format!("{stem}{number}")).find(|name| is_free(name)).unwrap_or_default())
            }
        }
    }

    /// With `part` added, or in place of the part that has its id. Every new or changed part
    /// passes through here, so no edit can leave an invalid one.
    pub(crate) fn with(mut self, part: Part) -> Result<Self, EditError> {
        part.check_since(self.parts.iter().find(|earlier| earlier.id == part.id))?;
        match self.parts.binary_search_by_key(&part.id, |other| other.id) {
            Ok(at) => self.parts[at] = part,
            Err(at) => self.parts.insert(at, part),
        }
        Ok(self)
    }

    /// Without the clips that had keys or recordings `before` an edit, and have none now.
    pub(crate) fn without_idle_clips(mut self, before: &Self) -> Self {
        let is_used =
            |parts: &[Part], clip: &Clip| parts.iter().any(|part| part.acting.tracks.contains_key(&clip.name));
        self.clips.retain(|clip| clip.motion.is_some() || is_used(&self.parts, clip) || !is_used(&before.parts, clip));
        self
    }

    pub(crate) fn without(mut self, id: PartId) -> Self {
        self.parts.retain(|part| part.id != id);
        self
    }

    /// Checks a document that came from outside. On failure, says what is at fault and how.
    pub fn check(&self) -> Result<(), String> {
        self.delivery.check().map_err(|error| error.to_string())?;
        for (at, part) in self.parts.iter().enumerate() {
            let is_repeated = part.id.0 > u32::MAX / 2
                || self.parts[..at].iter().any(|other| other.id >= part.id || other.name == part.name);
            if is_repeated { Err(PartFlaw::Repeated) } else { part.check() }
                .map_err(|flaw| format!("in the part {:?}, {flaw}", part.name))?;
        }
        match self
            .clips
            .iter()
            .enumerate()
            .find(|(at, clip)| !clip.is_valid() || self.clips[..*at].iter().any(|other| other.name == clip.name))
        {
            Some((_, clip)) => {
                Err(format!("the clip {:?} is repeated, or its length or energy is out of range", clip.name))
            }
            None => Ok(()),
        }
    }
}
