//! A part's tags, and how its rig was put together from a library.

use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_geometry::{Progress, Vec3};
use doodlebone_motion::{BodyPlan, Role};
use doodlebone_rig::Skeleton;
use doodlebone_transfer::{Matching, Ranking, Source, TagSet, Tags, guess_tags};
use serde::{Deserialize, Serialize};

use crate::recall::recall;
use crate::{EditError, Part};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Graft {
    pub tags: Tags,
    /// The sources that the user has picked, by the names of their pieces.
    pub choices: BTreeMap<String, String>,
    /// Whether a left and a right limb come from one source.
    pub pairs: bool,
    pub matching: Matching,
    /// The source of each piece. Empty until the rig has been transferred.
    pub used: Vec<String>,
    /// The vertices that had a correspondence then.
    pub matched: Vec<u32>,
}

impl Graft {
    pub(crate) fn new(tags: Tags) -> Self {
        Self {
            tags,
            choices: BTreeMap::new(),
            pairs: true,
            matching: Matching::default(),
            used: Vec::new(),
            matched: Vec::new(),
        }
    }

    pub(crate) fn fits(&self, part: &Part) -> bool {
        self.tags.is_valid()
            && [0, self.tags.set().piece_names().len()].contains(&self.used.len())
            && self.matched.iter().all(|&vertex| (vertex as usize) < part.surface.positions.len())
    }

    pub(crate) fn mapped(&self, map: impl Fn(Vec3) -> Vec3, scale: f64) -> Self {
        let mut mapped = Self { matching: self.matching.mapped(&map, scale), ..self.clone() };
        mapped.tags.places.iter_mut().for_each(|place| *place = map(*place));
        mapped
    }

    /// For a mirror image, whose left is the old right.
    pub(crate) fn reflected(&self, reflect: impl Fn(Vec3) -> Vec3) -> Self {
        let mut reflected = self.mapped(reflect, 1.0);
        let places = reflected.tags.places.clone();
        reflected.tags.places = (0..places.len()).map(|tag| places[TagSet::twin(tag)]).collect();
        reflected
    }
}

impl Part {
    /// Its own tags; or else a guess, from its bones' names or its shape.
    pub fn tags(&self) -> Option<Tags> {
        self.graft.as_ref().map(|graft| graft.tags.clone()).or_else(|| guess_tags(self.body(), TagSet::all()))
    }

    /// Its tags, if it is a biped that stands upright. Limbs 0 and 1 are its arms, and 2 and 3 its legs.
    pub(crate) fn humanoid_tags(&self) -> Option<Tags> {
        /// The cosine of the furthest that the spine may lean: about 45 degrees.
        const UPRIGHT: f64 = 0.7;
        self.tags().filter(|tags| tags.set().name == "biped" && tags.spine().normalize().y > UPRIGHT)
    }

    /// Says which limbs are its arms, if tags do. With a hand full of bones, the shape alone can mislead.
    pub(crate) fn cast_arms(&mut self) {
        let Some(tags) = self.humanoid_tags() else { return };
        for [_, elbow, wrist] in [tags.limb(0), tags.limb(1)] {
            let forearm =
                self.skeleton.nearest_bone(elbow.lerp(&wrist, 0.3)).map(|bone| self.skeleton.bones()[bone].id);
            Arc::make_mut(&mut self.acting).casting.roles.extend(forearm.map(|bone| (bone, Role::Arm)));
        }
    }

    /// Tags for a body in which none can be found.
    pub fn usual_tags(&self, set: Option<&TagSet>) -> Tags {
        let (bounds, facing) = (self.surface.bounds(), BodyPlan::read(self.body()).facing);
        let is_long = bounds.extent().dot(&facing.abs()) > bounds.extent().y;
        Tags::usual(set.unwrap_or(&TagSet::all()[usize::from(is_long)]), bounds, facing)
    }

    /// Its rig, as an entry of a library.
    pub fn as_source(&self, name: String) -> Result<Source, EditError> {
        let (tags, mut skeleton) = (self.tags().ok_or(EditError::NoTags)?, Skeleton::clone(&self.skeleton));
        self.bone_names().iter().enumerate().for_each(|(bone, name)| skeleton.rename(bone, name));
        Ok(Source::new(name, &self.surface, &skeleton, &self.weights, &tags)?)
    }

    /// Every piece of a library, fitted to it.
    pub fn ranking(
        &self,
        tags: &Tags,
        library: &[Arc<Source>],
        progress: &Progress,
    ) -> Result<Arc<Ranking>, EditError> {
        Ok(recall(&self.surface).ranking(&self.surface, tags, library, progress)?)
    }
}
