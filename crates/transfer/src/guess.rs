//! Finds a rig's tags: from its bones' names if it has them, and otherwise from its shape.

use doodlebone_geometry::Vec3;
use doodlebone_motion::{Body, BodyPlan, Limb, Role};
use doodlebone_rig::Skeleton;

use crate::tags::{Pair, Tag, seam};
use crate::{TagSet, Tags};

/// Parts of names that say nothing about which joint of a limb a bone is.
const NOISE: [&str; 18] = [
    "l",
    "r",
    "left",
    "right",
    "front",
    "back",
    "hind",
    "rear",
    "b",
    "bip",
    "def",
    "org",
    "jnt",
    "joint",
    "bone",
    "skeleton",
    "mixamorig",
    "base",
];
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

/// The way that a rig faces, if its bones are named for their sides.
pub fn facing_by_names(skeleton: &Skeleton) -> Option<Vec3> {
    let middle = |side: usize| {
        let is_own = |&bone: &usize| Name::read(&skeleton.bones()[bone].name).side == Some(side);
        let heads: Vec<Vec3> =
            skeleton.deforming_bones().filter(is_own).map(|bone| skeleton.segment(bone)[0]).collect();
        (!heads.is_empty()).then(|| heads.iter().sum::<Vec3>() / heads.len() as f64)
    };
    let facing = (middle(0)? - middle(1)?).try_normalize(0.0)?.cross(&Vec3::y()).try_normalize(0.5)?;
    // A pose that is a little lopsided still faces along an axis.
    Some(if facing.amax() > 0.95 { Vec3::ith(facing.iamax(), facing[facing.iamax()].signum()) } else { facing })
}

struct Name {
    /// Its telling letters, in lower case.
    word: String,
    /// 0 on the left and 1 on the right.
    side: Option<usize>,
}

impl Name {
    fn read(name: &str) -> Self {
        let (mut spaced, mut was_lower) = (String::new(), false);
        for letter in name.rsplit([':', '|']).next().unwrap_or_default().chars() {
            spaced.extend((letter.is_uppercase() && was_lower).then_some(' '));
            spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
            was_lower = letter.is_lowercase();
        }
        let side =
            [["l", "left"], ["r", "right"]].iter().position(|own| spaced.split(' ').any(|token| own.contains(&token)));
        Self { word: spaced.split(' ').filter(|token| !NOISE.contains(token)).collect(), side }
    }
}

fn by_names(set: &TagSet, skeleton: &Skeleton, names: &[Name], plan: &BodyPlan) -> Option<Tags> {
    let bones = || skeleton.deforming_bones();
    let head = |bone: usize| skeleton.segment(bone)[0];
    let first = |tag: &Tag, counts: &dyn Fn(usize) -> bool| {
        tag.words.iter().find_map(|word| bones().find(|&bone| names[bone].word == *word && counts(bone)))
    };
    let [pelvis, neck] = set.trunk.each_ref().map(|tag| first(tag, &|bone| names[bone].side.is_none()).map(head));
    let front = neck.unwrap_or(plan.centre + (plan.facing + Vec3::y()) * plan.height);
    let (mut places, mut tops) = (vec![Vec3::zeros(); seam(0)], Vec::<usize>::new());
    for limb in 0..set.limb_count() {
        let Pair { tags, is_near_head, .. } = &set.limbs[limb / 2];
        let side = |bone: usize| {
            names[bone].side.unwrap_or_else(|| usize::from((head(bone) - plan.centre).dot(&plan.left()) < 0.0))
        };
        // Of several limbs, each gives the bone with its surest name.
        let mut found: Vec<usize> = Vec::new();
        for bone in tags[0]
            .words
            .iter()
            .flat_map(|word| bones().filter(move |&bone| names[bone].word == *word && side(bone) == limb % 2))
        {
            let is_related =
                |&other: &usize| other == bone || skeleton.is_under(bone, other) || skeleton.is_under(other, bone);
            found.extend((!found.iter().chain(&tops).any(is_related)).then_some(bone));
        }
        let cost = |&bone: &usize| (head(bone) - front).norm() * if *is_near_head { 1.0 } else { -1.0 };
        let mut bone = found.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        tops.push(bone);
        places.push(head(bone));
        for tag in &tags[1..] {
            let is_onwards = |other: usize| skeleton.is_under(other, bone) && head(other) != head(bone);
            let next = first(tag, &is_onwards).or_else(|| bones().find(|&other| is_onwards(other)));
            places.push(next.map_or(skeleton.segment(bone)[1], head));
            bone = next.unwrap_or(bone);
        }
    }
    let above =
        |pair: usize| bones().rfind(|&bone| tops[2 * pair..][..2].iter().all(|&top| skeleton.is_under(top, bone)));
    let of_pair = |is_near_head: bool| above(set.limbs.iter().position(|pair| pair.is_near_head == is_near_head)?);
    let hips = (places[seam(set.limb_count() - 2)] + places[seam(set.limb_count() - 1)]) / 2.0;
    places[0] = pelvis.or(of_pair(false).map(head)).unwrap_or(hips);
    places[1] = neck.or(of_pair(true).map(|chest| skeleton.segment(chest)[1]))?;
    Some(Tags::new(set, places))
}

/// The point at a distance along a line of points.
fn along(points: &[Vec3], mut distance: f64) -> Vec3 {
    for [a, b] in points.array_windows() {
        if distance <= (b - a).norm() {
            return a.lerp(b, distance / (b - a).norm());
        }
        distance -= (b - a).norm();
    }
    points[points.len() - 1]
}

fn length(points: &[Vec3]) -> f64 {
    points.array_windows().map(|[a, b]| (b - a).norm()).sum()
}

fn by_shape(set: &TagSet, skeleton: &Skeleton, plan: &BodyPlan) -> Option<Tags> {
    let line = |limb: &Limb| {
        let bones = || limb.buried.iter().chain(&limb.bones);
        bones()
            .take(1)
            .map(|&bone| skeleton.segment(bone)[0])
            .chain(bones().map(|&bone| skeleton.segment(bone)[1]))
            .collect::<Vec<_>>()
    };
    let (mut places, mut taken) = (vec![Vec3::zeros(); seam(0)], Vec::new());
    for limb in 0..set.limb_count() {
        let pair = &set.limbs[limb / 2];
        let suits = |own: &&Limb| {
            own.side == [1.0, -1.0][limb % 2]
                && !taken.contains(&own.tip())
                && if pair.stands { own.role == Role::Leg } else { matches!(own.role, Role::Arm | Role::Wing) }
        };
        let worth = |own: &&Limb| {
            if set.is_upright {
                own.length
            } else {
                skeleton.joints()[own.tip()].position.dot(&plan.facing) * if pair.is_near_head { 1.0 } else { -1.0 }
            }
        };
        let own = plan.limbs.iter().filter(suits).max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
        taken.push(own.tip());
        let (points, fork) =
            (line(own), skeleton.joints()[skeleton.bones()[*own.buried.first().unwrap_or(&own.bones[0])].head]);
        if pair.stands {
            // A hip is nearly as high as the fork, but above its own leg.
            let at_height = |height: f64| {
                let crossing = points.array_windows().find(|[a, b]| b.y <= height && a.y > b.y);
                crossing.map_or(points[points.len() - 1], |[a, b]| a.lerp(b, ((a.y - height) / (a.y - b.y)).max(0.0)))
            };
            let top = fork.position.y - 0.4 * fork.radius;
            let [mut hip, knee, ankle] =
                pair.tags.each_ref().map(|tag| at_height(top + (plan.ground - top) * tag.along));
            hip += plan.left() * (0.75 * (knee - hip).dot(&plan.left()));
            places.extend([hip, knee, ankle]);
        } else {
            let aside = |step: &u32| {
                (along(&points, f64::from(*step) / 100.0 * length(&points)) - fork.position).dot(&plan.left()).abs()
            };
            let start = f64::from((0..25).find(|step| aside(step) > 1.2 * fork.radius).unwrap_or(25)) / 100.0;
            places.extend(
                pair.tags.iter().map(|tag| along(&points, (start + (1.0 - start) * tag.along) * length(&points))),
            );
        }
    }
    let middle = |is_near_head: bool| {
        let pair = set.limbs.iter().position(|pair| pair.is_near_head == is_near_head)?;
        Some((places[seam(2 * pair)] + places[seam(2 * pair + 1)]) / 2.0)
    };
    let (hips, chest) = (middle(false)?, middle(true)?);
    let on_spine = |point: Vec3| {
        let trunk = (0..skeleton.bones().len()).filter(|&bone| plan.limb_of(bone).is_none_or(|limb| limb.side == 0.0));
        trunk
            .map(|bone| skeleton.nearest_on_bone(bone, point))
            .min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()))
            .unwrap_or(point)
    };
    (places[0], places[1]) =
        (on_spine(hips.lerp(&chest, 0.04)), on_spine(hips.lerp(&chest, if set.is_upright { 1.08 } else { 1.2 })));
    Some(Tags::new(set, places))
}
