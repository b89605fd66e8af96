//! Turns the bones of every part into one tree of joints, as engines want it.
//!
//! Each bone becomes a joint at its head, with +Y along the bone, so that the bones at a fork
//! turn separately. One root, which carries no weight, holds the parts together, unless the creature
//! came from a file that had its own and no engine is asked for.

use doodlebone_creature::{Delivery, Document, Engine};
use doodlebone_geometry::{Rigid, Vec3};
use doodlebone_rig::{BoneKind, Parentage, Pose, Skeleton};

use crate::names::{Names, identifier};

pub(crate) const MOST_JOINTS: usize = 256;

pub(crate) struct ExportedJoint {
    pub name: String,
    pub parent: Option<usize>,
    /// World from joint, at rest.
    pub bind: Rigid,
    /// The indices of its part and its bone. The added root has none.
    pub bone: Option<(usize, usize)>,
}

/// A joint on its parent, and its scale.
pub(crate) type Local = (Rigid, Vec3);

pub(crate) struct JointTree {
    /// The root first, and each after its parent.
    pub joints: Vec<ExportedJoint>,
    /// For each part and each of its bones, the joint that takes its weights.
    pub heirs: Vec<Vec<usize>>,
    /// How many bones there was no room for.
    pub merged: usize,
}

/// For each bone, the one that its joint hangs from. There are no loops.
fn exported_parents(skeleton: &Skeleton) -> Vec<Option<usize>> {
    let (bones, index_of) = (skeleton.bones(), skeleton.bone_lookup());
    let in_tree = |bone: usize| {
        std::iter::successors(skeleton.parent(bone), |&bone| skeleton.parent(bone))
            .find(|&bone| bones[bone].traits.kind != BoneKind::Link)
    };
    let mut parents: Vec<Option<usize>> = (0..bones.len()).map(in_tree).collect();
    for (bone, own) in bones.iter().enumerate() {
        let is_clear =
            |other: &usize| std::iter::successors(Some(*other), |&above| parents[above]).all(|above| above != bone);
        parents[bone] = match own.traits.parentage {
            Parentage::Tree => parents[bone],
            Parentage::Top => None,
            Parentage::Under(id) => index_of(id).filter(is_clear).or(parents[bone]),
        };
    }
    parents
}

impl JointTree {
    pub fn new(document: &Document, delivery: &Delivery, names: &mut Names) -> Self {
        let parents: Vec<_> = document.parts.iter().map(|part| exported_parents(&part.skeleton)).collect();
        let traits = |(part, bone): (usize, usize)| document.parts[part].skeleton.bones()[bone].traits;
        let all = parents.iter().enumerate().flat_map(|(part, own)| (0..own.len()).map(move |bone| (part, bone)));
        let mut kept: Vec<(usize, usize)> = all.filter(|&bone| traits(bone).kind != BoneKind::Link).collect();
        let tops: Vec<_> = kept.iter().copied().filter(|&(part, bone)| parents[part][bone].is_none()).collect();
        let needs_root = delivery.engine.is_some() || delivery.root_motion;
        let own_root = tops
            .first()
            .copied()
            .filter(|&top| !needs_root && tops.len() == 1 && traits(top).parentage == Parentage::Top);
        let root_name = needs_root.then(|| names.claim("Root"));
        let room = MOST_JOINTS - usize::from(own_root.is_none());
        let merged = kept.len().saturating_sub(room);
        if merged > 0 {
            let importance = importance(document, &parents);
            kept.sort_by(|a, b| {
                (Some(*b) == own_root)
                    .cmp(&(Some(*a) == own_root))
                    .then(importance[b.0][b.1].total_cmp(&importance[a.0][a.1]))
            });
            kept.truncate(room);
        }
        let ancestors = |(part, bone): (usize, usize)| {
            let parents = &parents[part];
            std::iter::successors(Some(bone), move |&bone| parents[bone]).map(move |bone| (part, bone))
        };
        // A joint that hangs from a later one comes right after that.
        kept.sort_by_cached_key(|&bone| (ancestors(bone).max(), ancestors(bone).count()));

        let bone_names: Vec<Vec<String>> = document.parts.iter().map(|part| part.bone_names()).collect();
        let first = usize::from(own_root.is_none());
        let number = |bone: (usize, usize)| kept.iter().position(|&own| own == bone).map(|place| first + place);
        let mut joints = Vec::from_iter(own_root.is_none().then(|| ExportedJoint {
            name: String::new(),
            parent: None,
            bind: Rigid::identity(),
            bone: None,
        }));
        for &(part, bone) in &kept {
            let (skeleton, name) = (&document.parts[part].skeleton, &bone_names[part][bone]);
            let prefix =
                if document.parts.len() > 1 { identifier(&document.parts[part].name) + "_" } else { String::new() };
            joints.push(ExportedJoint {
                name: names.claim(&if traits((part, bone)).is_named {
                    name.clone()
                } else {
                    prefix + &identifier(name)
                }),
                parent: ancestors((part, bone)).skip(1).find_map(number).or((!joints.is_empty()).then_some(0)),
                bind: Rigid::from_parts(skeleton.segment(bone)[0].into(), skeleton.frame(bone)),
                bone: Some((part, bone)),
            });
        }
        if own_root.is_none() {
            joints[0].name = root_name.unwrap_or_else(|| names.claim("Root"));
        }
        for leaf in (0..joints.len()).filter(|_| delivery.tips) {
            let is_leaf = joints.len() < MOST_JOINTS && joints.iter().all(|other| other.parent != Some(leaf));
            if let Some((part, bone)) =
                joints[leaf].bone.filter(|&bone| is_leaf && traits(bone).kind == BoneKind::Deform)
            {
                let bind = Rigid::from(document.parts[part].skeleton.span(bone)) * joints[leaf].bind;
                joints.push(ExportedJoint {
                    name: names.claim(&format!("{}_tip", joints[leaf].name)),
                    parent: Some(leaf),
                    bind,
                    bone: Some((part, bone)),
                });
            }
        }
        if delivery.engine == Some(Engine::Roblox) {
            joints.iter_mut().for_each(|joint| joint.bind.rotation = Default::default());
        }
        let heirs = parents.iter().enumerate().map(|(part, own)| {
            (0..own.len()).map(|bone| ancestors((part, bone)).find_map(number).unwrap_or(0)).collect()
        });
        Self { heirs: heirs.collect(), joints, merged }
    }

    pub fn rest(&self, document: &Document) -> Vec<Local> {
        self.locals(document, &vec![Pose::default(); document.parts.len()])
    }

    /// Every joint on its parent, given each part's pose.
    pub fn locals(&self, document: &Document, poses: &[Pose]) -> Vec<Local> {
        let transforms: Vec<Vec<Rigid>> =
            document.parts.iter().zip(poses).map(|(part, pose)| pose.unscaled_transforms(&part.skeleton)).collect();
        let world =
            |joint: &ExportedJoint| joint.bone.map_or(joint.bind, |(part, bone)| transforms[part][bone] * joint.bind);
        let local = |joint: &ExportedJoint| {
            let scale =
                joint.bone.map(|(part, bone)| poses[part].bone(document.parts[part].skeleton.bones()[bone].id).scale);
            (
                joint.parent.map_or(world(joint), |parent| world(&self.joints[parent]).inv_mul(&world(joint))),
                scale.unwrap_or(Vec3::repeat(1.0)),
            )
        };
        self.joints.iter().map(local).collect()
    }
}

/// For each part and each bone, how much would be lost without its joint: the skin that it and the
/// bones beyond it move, times how far that is from the joint. So no bone counts for less than a child.
fn importance(document: &Document, parents: &[Vec<Option<usize>>]) -> Vec<Vec<f64>> {
    let of_part = |(part, parents): (&doodlebone_creature::Part, &Vec<Option<usize>>)| {
        let (index_of, mut own) = (part.skeleton.bone_lookup(), vec![0.0; parents.len()]);
        let area = part.surface.area() / part.surface.positions.len() as f64;
        for (position, influences) in part.surface.positions.iter().zip(part.weights.vertices()) {
            for (bone, weight) in influences.iter().filter_map(|influence| Some((index_of(influence.0)?, influence.1)))
            {
                own[bone] += area * weight * (position - part.skeleton.segment(bone)[0]).norm();
            }
        }
        let mut total = vec![0.0; own.len()];
        for (bone, own) in own.into_iter().enumerate() {
            std::iter::successors(Some(bone), |&bone| parents[bone]).for_each(|above| total[above] += own);
        }
        total
    };
    document.parts.iter().zip(parents).map(of_part).collect()
}
