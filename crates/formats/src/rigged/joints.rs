//! Turns the bones of every part into one tree of joints, as engines want it.
//!
//! Each bone becomes a joint at its head, so that the bones at a fork turn separately. It has +Y along
//! the bone, unless it came from a file with axes of its own. One root, which carries no weight, holds
//! the parts together, unless the creature's own will do.

use std::collections::HashMap;

use doodlebone_creature::{Delivery, Document, Engine};
use doodlebone_geometry::{Rigid, Trs, Vec3};
use doodlebone_rig::{BoneKind, Parentage, Pose, Skeleton};

use super::kept::KeptScene;
use crate::details::Family;
use crate::names::{Names, identifier, unlike};

pub(crate) const MOST_JOINTS: usize = 256;

pub(crate) struct ExportedJoint {
    pub name: String,
    pub parent: Option<usize>,
    /// World from joint, at rest.
    pub bind: Rigid,
    /// The added root has none.
    pub bone: Option<Bone>,
    /// Its node in that part's scene, if it came from there.
    pub node: Option<usize>,
}

/// The indices of a part, and of a bone there.
type Bone = (usize, usize);

/// A joint on its parent, and its scale.
pub(crate) type Local = (Rigid, Vec3);

pub(crate) struct JointTree {
    /// Each after its parent.
    pub joints: Vec<ExportedJoint>,
    /// For each part and each of its bones, the joint that takes its weights.
    pub heirs: Vec<Vec<usize>>,
    /// How many bones there was no room for.
    pub merged: usize,
    /// Whether all hang from the first, so that whatever has no other parent should too.
    has_root: bool,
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

/// What the joints hang from.
#[derive(Clone, Copy, PartialEq)]
enum Root {
    Added,
    Own(Bone),
    /// Whatever their file had them hang from.
    AsImported,
}

/// Every part's bones.
struct Bones<'a> {
    document: &'a Document,
    scenes: &'a [Option<KeptScene<'a>>],
    parents: Vec<Vec<Option<usize>>>,
    names: Vec<Vec<String>>,
}

impl Bones<'_> {
    fn own(&self, (part, bone): Bone) -> &doodlebone_rig::Bone {
        &self.document.parts[part].skeleton.bones()[bone]
    }

    /// Its scene and its node there, if it is a file's joint.
    fn node(&self, bone: Bone) -> Option<(&KeptScene<'_>, usize)> {
        self.scenes[bone.0].as_ref().and_then(|scene| Some((scene, scene.node_of(self.own(bone).id)?)))
    }

    fn lineage(&self, (part, bone): Bone) -> impl Iterator<Item = Bone> {
        std::iter::successors(Some(bone), move |&bone| self.parents[part][bone]).map(move |bone| (part, bone))
    }

    /// Those that are to be joints.
    fn wanted(&self) -> Vec<Bone> {
        let of_part = |(index, part): (usize, &doodlebone_creature::Part)| {
            let idle = self.scenes[index].as_ref().and_then(|scene| scene.idle_bone(self.document, part));
            let bones = (0..self.parents[index].len()).map(move |bone| (index, bone));
            bones.filter(move |&bone| self.own(bone).traits.kind != BoneKind::Link && Some(self.own(bone).id) != idle)
        };
        self.document.parts.iter().enumerate().flat_map(of_part).collect()
    }

    fn root(&self, wanted: &[Bone], delivery: &Delivery, family: Family) -> Root {
        let tops: Vec<Bone> =
            wanted.iter().copied().filter(|&(part, bone)| self.parents[part][bone].is_none()).collect();
        let is_imported = |top: &Bone| self.own(*top).traits.parentage == Parentage::Top;
        let only = tops.first().copied().filter(|top| tops.len() == 1 && is_imported(top));
        if delivery.engine.is_some() || delivery.root_motion {
            let is_free = |top: &Bone| self.own(*top).traits.kind != BoneKind::Deform;
            let is_root = |top: &Bone| self.own(*top).name.eq_ignore_ascii_case("root") && is_imported(top);
            let named = tops
                .iter()
                .copied()
                .find(is_root)
                .filter(|top| is_free(top) || delivery.engine != Some(Engine::Roblox));
            return named.or(only.filter(is_free)).filter(|_| self.scenes.len() == 1).map_or(Root::Added, Root::Own);
        }
        let [Some(scene @ KeptScene { is_exact: true, .. })] = self.scenes else {
            return only.map_or(Root::Added, Root::Own);
        };
        // A glTF's skin needs one node above all its joints.
        let highest: Option<Vec<usize>> = tops.iter().map(|&top| Some(scene.top_of(self.node(top)?.1))).collect();
        let is_whole = |all: Vec<usize>| {
            scene.file.family == family || family == Family::Fbx || all.iter().all(|&own| own == all[0])
        };
        if highest.is_some_and(is_whole) { Root::AsImported } else { only.map_or(Root::Added, Root::Own) }
    }

    fn name(&self, bone: Bone, names: &mut Names) -> String {
        let (parts, name) = (&self.document.parts, &self.names[bone.0][bone.1]);
        match self.node(bone).filter(|own| own.0.is_exact).map(|(scene, node)| &scene.graph.nodes[node].name) {
            Some(own) if own.is_empty() && *name == format!("Joint{}", self.own(bone).id.0) => String::new(),
            Some(own) if own == name => names.keep(bone.0, name),
            _ if self.own(bone).traits.is_named => names.claim(name),
            _ if parts.len() > 1 => names.claim(&format!("{}_{}", identifier(&parts[bone.0].name), identifier(name))),
            _ => names.claim(&identifier(name)),
        }
    }

    fn bind(&self, bone: Bone) -> Rigid {
        let skeleton = &self.document.parts[bone.0].skeleton;
        let axes =
            self.node(bone).map_or_else(|| skeleton.frame(bone.1), |(scene, node)| Trs::of(&scene.bind(node)).rotation);
        Rigid::from_parts(skeleton.segment(bone.1)[0].into(), axes)
    }
}

impl JointTree {
    pub fn new(
        document: &Document,
        delivery: &Delivery,
        scenes: &[Option<KeptScene>],
        family: Family,
        names: &mut Names,
    ) -> Self {
        let parents = document.parts.iter().map(|part| exported_parents(&part.skeleton)).collect();
        let bones =
            Bones { document, scenes, parents, names: document.parts.iter().map(|part| part.bone_names()).collect() };
        let mut kept = bones.wanted();
        let root = bones.root(&kept, delivery, family);
        // A file that had more is evidently read by something that takes them.
        let imported = kept.iter().filter(|&&bone| bones.node(bone).is_some_and(|own| own.0.is_exact)).count();
        let first = usize::from(root == Root::Added);
        let room = if imported + first > MOST_JOINTS { imported + MOST_JOINTS } else { MOST_JOINTS };
        let (merged, is_root) = (kept.len().saturating_sub(room - first), |bone: Bone| root == Root::Own(bone));
        if merged > 0 {
            let importance = importance(document, &bones.parents);
            kept.sort_by(|&a, &b| {
                is_root(b).cmp(&is_root(a)).then(importance[b.0][b.1].total_cmp(&importance[a.0][a.1]))
            });
            kept.truncate(room - first);
        }
        // A joint that hangs from a later one comes right after that.
        kept.sort_by_cached_key(|&bone| (!is_root(bone), bones.lineage(bone).max(), bones.lineage(bone).count()));

        let numbers: HashMap<Bone, usize> = kept.iter().copied().zip(first..).collect();
        let (number, has_root) = (|bone: Bone| numbers.get(&bone).copied(), root != Root::AsImported);
        let mut joints = Vec::from_iter((root == Root::Added).then(|| {
            let name = unlike(
                "Root",
                kept.iter().filter(|&&bone| bones.own(bone).traits.is_named).map(|&bone| &bones.own(bone).name),
            );
            ExportedJoint { name: names.claim(&name), parent: None, bind: Rigid::identity(), bone: None, node: None }
        }));
        for &bone in &kept {
            joints.push(ExportedJoint {
                name: bones.name(bone, names),
                parent: bones.lineage(bone).skip(1).find_map(number).or((has_root && !joints.is_empty()).then_some(0)),
                bind: bones.bind(bone),
                bone: Some(bone),
                node: bones.node(bone).map(|own| own.1),
            });
        }
        let heirs = (bones.parents.iter().enumerate()).map(|(part, own)| {
            (0..own.len()).map(|bone| bones.lineage((part, bone)).find_map(number).unwrap_or(0)).collect()
        });
        let mut tree = Self { heirs: heirs.collect(), joints, merged, has_root };
        if delivery.tips {
            tree.add_tips(&bones, room, names);
        }
        if matches!(root, Root::Own(own) if delivery.engine.is_some() && bones.own(own).traits.kind != BoneKind::Deform)
        {
            tree.joints[0].bind.translation = Default::default();
        }
        if delivery.engine == Some(Engine::Roblox) {
            tree.joints.iter_mut().for_each(|joint| joint.bind.rotation = Default::default());
        }
        tree
    }

    fn add_tips(&mut self, bones: &Bones, room: usize, names: &mut Names) {
        let joints = &mut self.joints;
        for leaf in 0..joints.len() {
            let is_leaf = joints.len() < room && joints.iter().all(|other| other.parent != Some(leaf));
            if let Some(bone) =
                joints[leaf].bone.filter(|&bone| is_leaf && bones.own(bone).traits.kind == BoneKind::Deform)
            {
                let bind = Rigid::from(bones.document.parts[bone.0].skeleton.span(bone.1)) * joints[leaf].bind;
                let name = names.claim(&format!("{}_tip", joints[leaf].name));
                joints.push(ExportedJoint { name, parent: Some(leaf), bind, bone: Some(bone), node: None });
            }
        }
    }

    /// The joint that all others hang from, unless they hang as their file had them.
    pub fn root(&self) -> Option<usize> {
        self.has_root.then_some(0)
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
            // A pose scales along the bone's axes, and the joint may have them in another order.
            let scale = joint.bone.map(|(part, bone)| {
                let skeleton = &document.parts[part].skeleton;
                let scale = poses[part].bone(skeleton.bones()[bone].id).scale;
                let turn = || (joint.bind.rotation.inverse() * skeleton.frame(bone)).to_rotation_matrix().into_inner();
                if scale == Vec3::repeat(scale.x) { scale } else { turn().map(|own| own * own) * scale }
            });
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
