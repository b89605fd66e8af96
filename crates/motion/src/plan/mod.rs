//! Reads what kind of animal a rigged shape is: which way it faces, and what each limb is for.

mod chains;
mod facing;
mod head;
mod names;
mod roles;
mod twins;

use std::collections::BTreeMap;

use doodlebone_geometry::{MirrorPlane, Vec3};
use doodlebone_rig::{BoneId, Pose, Skeleton};
use serde::{Deserialize, Serialize};

use crate::Body;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Leg,
    Arm,
    Wing,
    Head,
    Tail,
    /// Anything floppy: an ear, an antenna, a crest.
    Ear,
    /// Moves only with what it is on: a horn, a spike, a toe.
    Stiff,
}

/// The user's corrections to what is read from the shape.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Casting {
    pub facing: Option<Vec3>,
    /// A limb has the role that is given for any of its bones.
    pub roles: BTreeMap<BoneId, Role>,
}

/// A chain of bones that ends at a tip.
#[derive(Debug, Clone)]
pub struct Limb {
    pub role: Role,
    /// Their indices, from the hip or shoulder outwards. Never empty.
    pub bones: Vec<usize>,
    /// The bones before those, which lie within the body.
    pub buried: Vec<usize>,
    /// 1 on the creature's left, -1 on its right, and 0 for a limb with no twin.
    pub side: f64,
    /// The index of the limb's mirror image.
    pub twin: Option<usize>,
    pub length: f64,
    /// Where the first bone starts and the last one ends.
    pub(crate) base: Vec3,
    pub(crate) end: Vec3,
    /// Whether it is too short to count as a limb of the body, like a toe or a small ear.
    is_twig: bool,
}

impl Limb {
    /// The index of the joint at the far end.
    pub fn tip(&self) -> usize {
        self.bones[self.bones.len() - 1] + 1
    }
}

#[derive(Debug, Clone)]
pub struct BodyPlan {
    /// A level unit vector.
    pub facing: Vec3,
    pub limbs: Vec<Limb>,
    /// The middle of the body's mass.
    pub centre: Vec3,
    /// The height of the lowest skin, and from there to the highest.
    pub ground: f64,
    pub height: f64,
    /// From nose to tail.
    pub(crate) length: f64,
    /// Whether it is widest from left to right, as a drawing from the front is.
    pub(crate) is_face_on: bool,
}

impl BodyPlan {
    pub fn read(body: Body) -> Self {
        let bounds = body.surface.bounds();
        let centre = Some(body.surface.centroid())
            .filter(|centre| bounds.min <= *centre && *centre <= bounds.max)
            .unwrap_or_else(|| bounds.centre());
        let limbs = chains::find(body.skeleton, bounds);
        let mut plan = Self {
            facing: Vec3::z(),
            limbs,
            centre,
            ground: bounds.min.y,
            height: bounds.extent().y,
            length: 0.0,
            is_face_on: true,
        };
        roles::assign(&mut plan, body);
        plan
    }

    pub fn left(&self) -> Vec3 {
        Vec3::y().cross(&self.facing)
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Limb> + Clone {
        self.limbs.iter().filter(move |limb| limb.role == role)
    }

    pub fn limb_of(&self, bone: usize) -> Option<&Limb> {
        self.limbs.iter().find(|limb| limb.bones.contains(&bone) || limb.buried.contains(&bone))
    }

    /// The pose with left and right swapped.
    pub fn mirrored(&self, skeleton: &Skeleton, pose: &Pose) -> Pose {
        let reflected = pose.mirrored(MirrorPlane { point: self.centre, normal: self.left() });
        let mut mirrored = reflected.clone();
        for (limb, twin) in self.limbs.iter().filter_map(|limb| Some((limb, &self.limbs[limb.twin?]))) {
            for (own, others) in [(&limb.bones, &twin.bones), (&limb.buried, &twin.buried)] {
                for (place, &bone) in own.iter().enumerate() {
                    let other = others.get(place).map(|&other| reflected.bone(skeleton.bones()[other].id));
                    mirrored.bones.insert(skeleton.bones()[bone].id, other.unwrap_or_default());
                }
            }
        }
        mirrored
    }
}
