//! Reads what kind of animal a rigged shape is: which way it faces, and what each limb is for.

mod candidates;
mod chains;
mod facing;
mod names;
mod saved;
mod scored;
mod twins;

use std::collections::BTreeMap;

pub use doodlebone_anatomy::{Kind, Role};
use doodlebone_geometry::{MirrorPlane, Vec3};
use doodlebone_rig::{Anatomy, BoneId, Pose, Skeleton};
use serde::{Deserialize, Serialize};

use crate::Body;

/// A reading is in doubt if that of another kind costs less than this much more.
const SURE: f64 = 1.0;
/// The cosine of the furthest that an upright spine leans.
const UPRIGHT: f64 = 0.8;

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
    /// What each of its bones is called, if its role alone does not say.
    names: Vec<String>,
    is_added: bool,
}

impl Limb {
    /// Whether it was not drawn, but added as the double of one that was.
    pub fn is_added(&self) -> bool {
        self.is_added
    }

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
    /// Whether it is widest from left to right, as a drawing from the front is; or has an upright spine.
    pub(crate) is_face_on: bool,
    kind: Option<Kind>,
    margin: Option<f64>,
}

impl BodyPlan {
    /// From the skeleton's anatomy as far as that goes, and otherwise from the shape.
    pub fn read(body: Body) -> Self {
        let bounds = body.surface.bounds();
        let centre = Some(body.surface.centroid())
            .filter(|centre| bounds.min <= *centre && *centre <= bounds.max)
            .unwrap_or_else(|| bounds.centre());
        let mut plan = Self {
            facing: Vec3::z(),
            limbs: Vec::new(),
            centre,
            ground: bounds.min.y,
            height: bounds.extent().y,
            length: 0.0,
            is_face_on: true,
            kind: None,
            margin: None,
        };
        // A limb that has been cut off is a body of its own.
        let is_of_this_body = |own: &&Anatomy| {
            own.spine.is_empty() || own.spine.iter().any(|&bone| body.skeleton.bone_index(bone).is_some())
        };
        let anatomy = body.skeleton.anatomy().filter(is_of_this_body).cloned().unwrap_or_default();
        let level = |facing: Vec3| Vec3::new(facing.x, 0.0, facing.z).try_normalize(1e-6 * facing.norm());
        // A body that lies on its back still has its own left.
        let own = anatomy.facing.map(|facing| anatomy.up.map_or(facing, |up| up.cross(&facing).cross(&Vec3::y())));
        let facing = [body.casting.facing, own, anatomy.facing].into_iter().flatten().find_map(level);
        let (limbs, is_known) = saved::limbs(body.skeleton, &anatomy);
        (plan.limbs, plan.kind, plan.margin) = (limbs, anatomy.kind.clone(), anatomy.margin);
        match facing.filter(|_| !is_known.contains(&false)) {
            Some(facing) => plan.facing = facing,
            None => {
                let scored = scored::read(&plan, body, anatomy.kind.as_ref().filter(|_| anatomy.is_chosen), facing);
                plan.add_new_limbs(body.skeleton, scored.limbs, &is_known);
                plan.facing = scored.facing;
                if plan.kind.is_none() {
                    (plan.kind, plan.margin) = (scored.kind, scored.margin);
                }
            }
        }
        for limb in &mut plan.limbs {
            if let Some(given) = candidates::given_role(body, limb).filter(|&given| given != limb.role) {
                (limb.role, limb.names) = (given, Vec::new());
            }
        }
        // Spread wings and a held spear do not change which way a fitted spine runs.
        let spine = anatomy
            .spine
            .iter()
            .filter_map(|&bone| body.skeleton.bone_index(bone))
            .map(|bone| body.skeleton.span(bone));
        plan.is_face_on = match spine.sum::<Vec3>().try_normalize(0.0).filter(|_| body.skeleton.is_fitted()) {
            Some(spine) => spine.y > UPRIGHT,
            None => plan.facing.dot(&facing::level_axes(body, centre).0).abs() < 0.7,
        };
        plan.length = facing::span(body, plan.facing);
        twins::pair(&mut plan);
        plan
    }

    /// Adds the limbs that the saved anatomy does not account for.
    fn add_new_limbs(&mut self, skeleton: &Skeleton, limbs: Vec<Limb>, is_known: &[bool]) {
        let has_head = self.with_role(Role::Head).next().is_some();
        let is_new = |limb: &Limb| {
            limb.bones.iter().all(|&bone| !is_known[bone] && skeleton.bones_from(bone + 1).all(|next| !is_known[next]))
        };
        for mut limb in limbs.into_iter().filter(is_new) {
            limb.buried.retain(|&bone| !is_known[bone]);
            self.limbs
                .push(Limb { role: if has_head && limb.role == Role::Head { Role::Stiff } else { limb.role }, ..limb });
        }
    }

    pub fn kind(&self) -> Option<&Kind> {
        self.kind.as_ref()
    }

    pub(crate) fn is_a(&self, kind: &str) -> bool {
        self.kind.as_ref().is_some_and(|own| own.name() == kind)
    }

    /// Whether another kind of body fits nearly as well.
    pub fn is_in_doubt(&self) -> bool {
        self.margin.is_some_and(|margin| margin < SURE)
    }

    /// Whether it stands as a person does, or was drawn from the front.
    pub fn is_upright(&self) -> bool {
        self.is_face_on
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
