//! Reads a rig by what riggers call its bones.

use doodlebone_geometry::Vec3;
use doodlebone_motion::BodyPlan;
use doodlebone_rig::Skeleton;

use crate::tags::{NECK, PELVIS, Pair, Tag, seam};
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

pub(super) struct Name {
    /// Its telling letters, in lower case.
    word: String,
    /// 0 on the left and 1 on the right.
    side: Option<usize>,
}

impl Name {
    pub fn read(name: &str) -> Self {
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

pub(super) fn by_names(set: &TagSet, skeleton: &Skeleton, names: &[Name], plan: &BodyPlan) -> Option<Tags> {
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
    places[PELVIS] = pelvis.or(of_pair(false).map(head)).unwrap_or(hips);
    places[NECK] = neck.or(of_pair(true).map(|chest| skeleton.segment(chest)[1]))?;
    Some(Tags::new(set, places))
}
