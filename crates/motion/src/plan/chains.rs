//! Splits a skeleton into limbs. What is left over is the spine.

use doodlebone_geometry::Bounds;
use doodlebone_rig::Skeleton;

use super::{Limb, Role};

/// A branch that stands out from its fork by less than this share of the body's size is a twig.
/// One that reaches the ground from the body's bulk need only stand out by the share that follows.
const SHORTEST_LIMB: f64 = 0.075;
const SHORTEST_LEG: f64 = 0.025;
/// On a slim limb, so is a branch under this share of the limb's length: a finger or a toe.
const DIGIT: f64 = 0.45;
/// A bone whose head is this many times as thick as the rest of its limb lies within the body.
const BURIED: f64 = 1.55;

/// Twigs are taken off one by one, shortest first. So a leg with toes, or a neck with a head and
/// ears, is one limb.
pub(super) fn find(skeleton: &Skeleton, bounds: Bounds) -> Vec<Limb> {
    let (joints, size) = (skeleton.joints(), bounds.extent().max());
    let thickest = skeleton.thickest();
    // A file's tips and IK targets are no limbs.
    let mut is_taken: Vec<bool> = skeleton.bearing().into_iter().map(|bears| !bears).collect();
    let mut children: Vec<usize> =
        (0..joints.len()).map(|joint| skeleton.bones_from(joint).filter(|&bone| !is_taken[bone]).count()).collect();
    let length = |bones: &[usize]| bones.iter().map(|&bone| skeleton.span(bone).norm()).sum::<f64>();
    // The bones from the nearest fork above `last` down to it.
    let chain_to = |last: usize, children: &[usize]| {
        let mut bones: Vec<usize> =
            std::iter::successors(Some(last), |&bone| skeleton.parent(bone).filter(|parent| children[parent + 1] == 1))
                .collect();
        bones.reverse();
        bones
    };
    let mut limbs = Vec::new();
    loop {
        let branches: Vec<Vec<usize>> = (0..is_taken.len())
            .filter(|&bone| !is_taken[bone] && children[bone + 1] == 0)
            .map(|leaf| chain_to(leaf, &children))
            .collect();
        let fork_of = |branch: &[usize]| skeleton.bones()[branch[0]].head;
        let reach = |branch: &[usize]| {
            let beyond_fork = (length(branch) - joints[fork_of(branch)].radius).min(limb(skeleton, branch).length);
            beyond_fork + joints[branch[branch.len() - 1] + 1].radius
        };
        let is_twig = |branch: &&Vec<usize>| {
            let (fork, tip) = (fork_of(branch), joints[branch[branch.len() - 1] + 1]);
            let is_on_bulk = joints[fork].radius > 0.55 * thickest;
            let is_grounded = tip.position.y - tip.radius - bounds.min.y < 0.08 * bounds.extent().y;
            let is_digit = fork > 0
                && !is_on_bulk
                && reach(branch) < (DIGIT * length(&chain_to(fork - 1, &children))).min(2.0 * SHORTEST_LIMB * size);
            children[fork] > 1 + usize::from(fork == 0)
                && (is_digit
                    || reach(branch) < size * if is_grounded && is_on_bulk { SHORTEST_LEG } else { SHORTEST_LIMB })
        };
        let Some(shortest) = branches.iter().filter(is_twig).min_by(|a, b| reach(a).total_cmp(&reach(b))) else {
            limbs.extend(branches.iter().map(|branch| limb(skeleton, branch)));
            return limbs;
        };
        // Of two like ears, neither is the head's own continuation.
        let is_alike =
            |other: &&Vec<usize>| fork_of(other) == fork_of(shortest) && reach(other) < 1.15 * reach(shortest).max(0.0);
        let twigs: Vec<&Vec<usize>> = branches
            .iter()
            .filter(is_twig)
            .filter(|other| *other == shortest || (fork_of(shortest) > 0 && is_alike(other)))
            .collect();
        for twig in twigs {
            children[fork_of(twig)] -= 1;
            twig.iter().for_each(|&bone| is_taken[bone] = true);
            limbs.push(limb(skeleton, twig));
        }
    }
}

/// Moves to `buried` the short, thick bones that a slim limb begins with, such as a skull under an ear.
pub(super) fn trim(skeleton: &Skeleton, own: &mut Limb) {
    let radius = |bone: usize| skeleton.joints()[bone + 1].radius;
    while let [first, rest @ ..] = &own.bones[..]
        && !rest.is_empty()
        && skeleton.span(*first).norm() < 4.0 * radius(*first)
        && radius(*first) > 2.0 * rest.iter().map(|&bone| radius(bone)).fold(0.0, f64::max)
    {
        own.length -= skeleton.span(*first).norm();
        own.base = skeleton.segment(*first)[1];
        own.buried.push(own.bones.remove(0));
    }
}

/// A limb that hangs from the very end of the body's bulk has no fork, so its chain begins with
/// bones of that bulk. This is the limb without them.
pub(super) fn beyond_bulk(skeleton: &Skeleton, own: &Limb) -> Option<Limb> {
    let (joints, branch) = (skeleton.joints(), [&own.buried[..], &own.bones[..]].concat());
    let thickest = skeleton.thickest();
    let is_level_bulk = |&&bone: &&usize| {
        let span = skeleton.span(bone);
        joints[bone + 1].radius > 0.5 * thickest && span.y.abs() < 0.7 * span.norm()
    };
    let count = branch.iter().take_while(is_level_bulk).count().min(branch.len() - 1);
    (count > 0).then(|| limb(skeleton, &branch[count..]))
}

/// The chains that lead to each fork from which only `limbs` go on.
pub(super) fn forks(skeleton: &Skeleton, limbs: &[Limb]) -> Vec<Limb> {
    let mut is_spine = skeleton.bearing();
    limbs.iter().flat_map(|limb| limb.bones.iter().chain(&limb.buried)).for_each(|&bone| is_spine[bone] = false);
    let is_free = |bone: usize| skeleton.lineage(bone).all(|own| is_spine[own]);
    let is_last = |&bone: &usize| is_free(bone) && skeleton.bones_from(bone + 1).all(|next| !is_spine[next]);
    let onwards = |&bone: &usize| skeleton.parent(bone).filter(|&parent| skeleton.bones_from(parent + 1).count() == 1);
    let chain = |last: usize| {
        let mut bones: Vec<usize> = std::iter::successors(Some(last), onwards).collect();
        bones.reverse();
        let whole = limb(skeleton, &bones);
        beyond_bulk(skeleton, &whole).unwrap_or(whole)
    };
    (0..is_spine.len()).filter(is_last).map(chain).collect()
}

fn limb(skeleton: &Skeleton, branch: &[usize]) -> Limb {
    let joints = skeleton.joints();
    let own_girth = |from: usize| branch[from..].iter().map(|&bone| joints[bone + 1].radius).fold(0.0, f64::max);
    let is_buried = |&place: &usize| {
        let head = joints[skeleton.bones()[branch[place]].head];
        let fork = joints[skeleton.bones()[branch[0]].head];
        let stays_within_fork = place + 2 < branch.len()
            && (joints[branch[place] + 1].position - fork.position).norm() < 1.25 * fork.radius;
        if !skeleton.deforms(branch[place]) {
            return true;
        }
        (head.radius > BURIED * own_girth(place) && skeleton.span(branch[place]).norm() < 2.0 * head.radius)
            || (place > 0 && stays_within_fork)
    };
    let (buried, bones) = branch.split_at((0..branch.len() - 1).take_while(is_buried).count());
    of_bones(skeleton, buried, bones)
}

/// With no role yet.
pub(super) fn of_bones(skeleton: &Skeleton, buried: &[usize], bones: &[usize]) -> Limb {
    Limb {
        role: Role::Stiff,
        side: 0.0,
        twin: None,
        length: bones.iter().map(|&bone| skeleton.span(bone).norm()).sum(),
        base: skeleton.segment(bones[0])[0],
        end: skeleton.segment(bones[bones.len() - 1])[1],
        bones: bones.to_vec(),
        buried: buried.to_vec(),
        names: Vec::new(),
        is_added: false,
    }
}
