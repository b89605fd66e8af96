//! Parts that are loose but touch, taken as one body.

use doodlebone_geometry::{Bounds, Groups, Reshaped, Rigid, Surface};
use doodlebone_motion::{Body, Casting};
use doodlebone_rig::{BoneId, Pose, Skeleton, SkeletonGraph, SkinWeights};

use crate::Part;
use crate::recall::recall;

/// Skins touch if they come within this share of the smaller part's size.
const TOUCHING: f64 = 0.04;
/// About this many of the smaller part's vertices are tried.
const SAMPLES: usize = 400;

fn touch(small: &Part, large: &Part, bounds: [Bounds; 2]) -> bool {
    let reach = TOUCHING * bounds[0].size();
    if !(bounds[0].min <= bounds[1].max.add_scalar(reach) && bounds[1].min.add_scalar(-reach) <= bounds[0].max) {
        return false;
    }
    let (recalled, positions) = (recall(&large.surface), &small.surface.positions);
    let index = recalled.index(&large.surface);
    let mut samples = positions.iter().step_by(positions.len() / SAMPLES + 1);
    samples.any(|&position| index.nearest_within(position, reach).is_some() || index.contains(position))
}

/// Several parts' skins side by side, on one skeleton.
pub(crate) struct Troupe {
    surface: Surface,
    skeleton: Skeleton,
    weights: SkinWeights,
    casting: Casting,
    /// Each part's index and skeleton, and what has been added to its bones' ids.
    members: Vec<(usize, Skeleton, u32)>,
}

impl Troupe {
    /// Every set of two or more `parts` that touch. Each part comes with its index, and the largest is first.
    pub fn all(parts: &[(usize, &Part)]) -> Vec<Self> {
        let bounds: Vec<Bounds> = parts.iter().map(|part| part.1.surface.bounds()).collect();
        let (mut groups, mut contacts) = (Groups::new(parts.len()), Vec::new());
        for (small, large) in (0..parts.len()).flat_map(|small| (0..small).map(move |large| (small, large))) {
            if groups.leader(small) != groups.leader(large)
                && touch(parts[small].1, parts[large].1, [bounds[small], bounds[large]])
            {
                groups.join(small, large);
                contacts.push([small, large]);
            }
        }
        let of_leader = |leader: usize| {
            let members: Vec<usize> = (0..parts.len()).filter(|&own| groups.leader(own) == leader).collect();
            (members.len() > 1).then(|| Self::new(parts, &members, &contacts))
        };
        (0..parts.len()).filter_map(of_leader).collect()
    }

    fn new(parts: &[(usize, &Part)], members: &[usize], contacts: &[[usize; 2]]) -> Self {
        let (index, lead) = parts[members[0]];
        let (mut graph, mut joints) = (SkeletonGraph::from(&*lead.skeleton), vec![0..0; parts.len()]);
        joints[members[0]] = 0..graph.joints.len();
        let mut troupe = Self {
            surface: Surface::clone(&lead.surface),
            skeleton: Skeleton::clone(&lead.skeleton),
            weights: SkinWeights::clone(&lead.weights),
            casting: lead.acting.casting.clone(),
            members: vec![(index, Skeleton::clone(&lead.skeleton), 0)],
        };
        for (member, (index, part)) in members[1..].iter().map(|&member| (member, parts[member])) {
            let (first, shift) = graph.adopt(&part.skeleton);
            joints[member] = first..graph.joints.len();
            troupe.surface = Reshaped::side_by_side(&troupe.surface, &part.surface).surface;
            part.weights
                .renamed(|_, bone| BoneId(bone.0 + shift))
                .vertices()
                .for_each(|own| troupe.weights.push_exact(own));
            troupe
                .casting
                .roles
                .extend(part.acting.casting.roles.iter().map(|(bone, &role)| (BoneId(bone.0 + shift), role)));
            troupe.members.push((index, Skeleton::clone(&part.skeleton), shift));
        }
        for [small, large] in contacts.iter().filter(|contact| members.contains(&contact[0])) {
            let gap = |&(a, b): &(usize, usize)| (graph.joints[a].position - graph.joints[b].position).norm();
            let pairs = joints[*small].clone().flat_map(|a| joints[*large].clone().map(move |b| (a, b)));
            match pairs.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                Some((plug, socket)) if gap(&(plug, socket)) > 0.0 => _ = graph.add_bone(socket, plug),
                Some((plug, socket)) => graph.fuse(plug, socket),
                None => {}
            }
        }
        Self { skeleton: graph.rooted_as_before(), ..troupe }
    }

    pub fn body(&self) -> Body<'_> {
        Body { surface: &self.surface, skeleton: &self.skeleton, weights: &self.weights, casting: &self.casting }
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|member| member.0)
    }

    /// Each part's index and pose, from a pose of them all.
    pub fn poses(&self, pose: &Pose) -> impl Iterator<Item = (usize, Pose)> {
        let (transforms, index_of) = (pose.transforms(&self.skeleton), self.skeleton.bone_lookup());
        self.members.iter().map(move |(index, skeleton, shift)| {
            let transform = |bone: usize| {
                index_of(BoneId(skeleton.bones()[bone].id.0 + shift)).map_or(Rigid::identity(), |bone| transforms[bone])
            };
            (*index, Pose::of_transforms(skeleton, &(0..skeleton.bones().len()).map(transform).collect::<Vec<_>>()))
        })
    }
}
