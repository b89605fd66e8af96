//! Finds a rig's tags: from its bones' names if it has them, and otherwise from its shape.

mod names;
mod shape;

use doodlebone_motion::{Body, BodyPlan};

pub use self::names::facing_by_names;
use self::names::{Name, by_names};
use self::shape::by_shape;
use crate::{TagSet, Tags};

/// A hand is at least this share of the body's height off the ground.
const RAISED: f64 = 0.15;

/// The first of `sets` that suits the body, with its tags there.
pub fn guess_tags(body: Body, sets: &[TagSet]) -> Option<Tags> {
    let (plan, bounds) = (BodyPlan::read(body), body.surface.bounds());
    let names: Vec<Name> = body
        .skeleton
        .bones()
        .iter()
        .map(|bone| Name::read(if bone.traits.is_named { &bone.name } else { "" }))
        .collect();
    let suits = |tags: &Tags| {
        let is_lifted = |limb: usize| {
            tags.set().limbs[limb / 2].stands || tags.limb(limb)[2].y > plan.ground + RAISED * plan.height
        };
        tags.check(bounds).is_ok() && (sets.len() == 1 || (0..tags.set().limb_count()).all(is_lifted))
    };
    let named = sets.iter().filter_map(|set| by_names(set, body.skeleton, &names, &plan));
    named.chain(sets.iter().filter_map(|set| by_shape(set, body.skeleton, &plan))).find(suits)
}
