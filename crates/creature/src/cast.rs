//! The creatures on a stage: each is one part or several that touch, with whatever it wears.

use doodlebone_geometry::Bounds;
use doodlebone_motion::{Body, BodyPlan, MotionKind};
use doodlebone_rig::Pose;

use crate::troupe::Troupe;
use crate::{Document, Part};

/// A part with less than this share of another's volume, and right beside it, is worn by
/// it: a halo, or a hat on a creature that has keys.
const WORN: f64 = 0.12;

/// Each is a part's volume and its box.
pub(crate) fn is_worn((volume, bounds): (f64, Bounds), (wearers, around): (f64, Bounds)) -> bool {
    let margin = 0.1 * around.size();
    volume < (WORN * wearers).min(wearers)
        && bounds.min <= around.max.add_scalar(margin)
        && around.min.add_scalar(-margin) <= bounds.max
}

pub(crate) struct Creature {
    /// Its largest part, and that part's index.
    lead: (usize, Part),
    troupe: Option<Troupe>,
    /// The index of each part that it wears, and of the bone that carries that.
    worn: Vec<(usize, usize)>,
}

impl Creature {
    /// The largest first.
    pub fn all(document: &Document) -> Vec<Self> {
        let measures: Vec<_> =
            document.parts.iter().map(|part| (part.surface.volume(), part.surface.bounds())).collect();
        let mut parts: Vec<(usize, &Part)> = document.parts.iter().enumerate().collect();
        parts.sort_by(|a, b| measures[b.0].0.total_cmp(&measures[a.0].0));
        let (mut troupes, mut creatures) = (Troupe::all(&parts), Vec::<Self>::new());
        for (index, part) in parts {
            if creatures.iter().any(|creature| creature.has(index)) {
                continue;
            }
            let troupe =
                troupes.iter().position(|own| own.indices().any(|own| own == index)).map(|at| troupes.remove(at));
            let wearer =
                creatures.iter_mut().find(|own| troupe.is_none() && is_worn(measures[index], measures[own.lead.0]));
            match wearer.and_then(|own| Some((own.body().skeleton.nearest_bone(measures[index].1.centre())?, own))) {
                Some((bone, wearer)) => wearer.worn.push((index, bone)),
                None => creatures.push(Self { lead: (index, part.clone()), troupe, worn: Vec::new() }),
            }
        }
        creatures
    }

    /// Whether a part, by its index, is one of its own or worn by it.
    pub fn has(&self, part: usize) -> bool {
        let members = self.troupe.iter().flat_map(Troupe::indices).chain(self.worn.iter().map(|own| own.0));
        members.chain([self.lead.0]).any(|own| own == part)
    }

    pub fn name(&self) -> &str {
        &self.lead.1.name
    }

    pub fn body(&self) -> Body<'_> {
        self.troupe.as_ref().map_or_else(|| self.lead.1.body(), Troupe::body)
    }

    pub fn bone_names(&self) -> Vec<String> {
        let Some(body) = self.troupe.as_ref().map(Troupe::body) else { return self.lead.1.bone_names() };
        let named = BodyPlan::read(body).bone_names(body.skeleton).into_iter().zip(body.skeleton.bones());
        named.map(|(by_role, bone)| if bone.traits.is_named { bone.name.clone() } else { by_role }).collect()
    }

    /// Each part's index and pose, from a pose of its body.
    pub fn poses(&self, pose: Pose) -> Vec<(usize, Pose)> {
        let transforms = if self.worn.is_empty() { Vec::new() } else { pose.transforms(self.body().skeleton) };
        let worn = self.worn.iter().map(|&(index, bone)| (index, Pose { root: transforms[bone], ..Pose::default() }));
        match &self.troupe {
            Some(troupe) => troupe.poses(&pose).chain(worn).collect(),
            None => [(self.lead.0, pose)].into_iter().chain(worn).collect(),
        }
    }
}

impl Document {
    /// The one-click motions that suit any creature on the stage.
    pub fn suitable_motions(&self) -> Vec<MotionKind> {
        let plans: Vec<BodyPlan> = Creature::all(self).iter().map(|own| BodyPlan::read(own.body())).collect();
        MotionKind::EVERY.iter().copied().filter(|kind| plans.iter().any(|plan| kind.suits(plan))).collect()
    }
}
