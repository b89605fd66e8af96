//! Finding a part's tags, and using them to lend its rig to a library or to borrow from one.

use std::sync::Arc;

use doodlebone_geometry::Progress;
use doodlebone_motion::{Body, BodyPlan, Role};
use doodlebone_rig::Skeleton;
use doodlebone_transfer::{Ranking, Source, TagSet, Tags, guess_tags};

use crate::recall::recall;
use crate::{EditError, Part};

impl Part {
    /// Its own tags; or else a guess, from its bones' names or its shape.
    pub fn tags(&self) -> Option<Tags> {
        let guess = || guess_tags(Body { skeleton: &self.telling_skeleton(), ..self.body() }, TagSet::all());
        self.graft.as_ref().map(|graft| graft.tags.clone()).or_else(guess)
    }

    /// Its tags, if it is a biped that stands upright. Limbs 0 and 1 are its arms, and 2 and 3 its legs.
    pub(crate) fn humanoid_tags(&self) -> Option<Tags> {
        /// The cosine of the furthest that the spine may lean: about 45 degrees.
        const UPRIGHT: f64 = 0.7;
        // A bird has two legs and two wings, and is still no humanoid, unless names or tags say so.
        let is_guessed = self.graft.is_none() && self.skeleton.bones().iter().all(|bone| !bone.traits.is_named);
        if is_guessed && self.plan().kind().is_some_and(|kind| kind.name() == "bird") {
            return None;
        }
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
