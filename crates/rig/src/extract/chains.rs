//! Fits a few bones to each chain of the tree.

use doodlebone_geometry::{Groups, MirrorPlane, SurfaceIndex, Vec3, polyline};

use super::tree::Tree;
use crate::from_axis::collapse_short_bones;
use crate::{Joint, SkeletonGraph};

/// Douglas-Peucker adds a joint where the curve strays from a bone by more than this multiple of the
/// local radius, plus the share of the body's size that follows.
const TOLERANCE: f64 = 0.45;
const LEAST_TOLERANCE: f64 = 0.005;
/// A straight stretch is divided into bones of this multiple of its radius, or the share of the
/// body's size that follows if that is more.
const BONE_PER_RADIUS: f64 = 1.7;
const BONE_PER_SIZE: f64 = 0.19;
/// Two forks are one if they are nearer than this multiple of the thicker's radius.
const SAME_FORK: f64 = 0.9;
/// The curve is measured at steps of this share of the body's size, or less.
const STEP: f64 = 0.012;
/// Two limbs are twins if their tips miss each other's image by less than this share of their length.
const TIP_SLACK: f64 = 0.1;

/// A limb, or a stretch of the body, between two of the graph's joints.
struct Chain {
    ends: [usize; 2],
    /// The joints between those.
    inner: Vec<Joint>,
}

pub(super) fn fit_bones(tree: &Tree, index: &SurfaceIndex, mirror: Option<MirrorPlane>, size: f64) -> SkeletonGraph {
    let keys = (0..tree.nodes.len()).filter(|&node| tree.around[node].len() != 2);
    let mut paths: Vec<Vec<usize>> = keys
        .flat_map(|start| tree.around[start].iter().map(move |&next| tree.chain(start, next)))
        .filter(|path| path[0] < path[path.len() - 1])
        .collect();
    let mut graph = SkeletonGraph::default();
    graph.joints.clone_from(&tree.nodes);
    let mut forks = merge_forks(tree, &mut paths, &mut graph.joints);
    let mut chains = Vec::new();
    for path in paths {
        let ends = [path[0], path[path.len() - 1]].map(|end| forks.leader(end));
        let mut points: Vec<Vec3> = path.iter().map(|&node| tree.nodes[node].position).collect();
        for end in ends {
            let is_tip = tree.around[end].len() == 1;
            if is_tip {
                extend_to_tip(&mut points, &tree.regions[end], tree.nodes[end].radius)
            } else {
                points[0] = graph.joints[end].position
            }
            points.reverse();
        }
        let forks = ends.map(|end| (tree.around[end].len() > 1).then_some(graph.joints[end]));
        let curve = centred(&points, forks, index, size);
        for ((end, fork), joint) in ends.into_iter().zip(forks).zip([curve[0], curve[curve.len() - 1]]) {
            graph.joints[end] = fork.unwrap_or(joint);
        }
        chains.push(Chain {
            ends,
            inner: pick_joints(&curve, forks, size).into_iter().map(|pick| curve[pick]).collect(),
        });
    }
    if let Some(mirror) = mirror {
        symmetrise(&mut graph.joints, &mut chains, mirror, index);
    }
    for Chain { ends: [mut last, end], inner } in chains {
        for joint in inner {
            let joint = graph.add_joint(joint);
            graph.add_bone(std::mem::replace(&mut last, joint), joint);
        }
        graph.add_bone(last, end);
    }
    collapse_short_bones(&mut graph, 2.0);
    graph.links.retain(|link| graph.joints[link.ends[0]].position != graph.joints[link.ends[1]].position);
    graph
}

/// Takes out the short paths between forks, and moves each group's leader to the group's middle.
fn merge_forks(tree: &Tree, paths: &mut Vec<Vec<usize>>, joints: &mut [Joint]) -> Groups {
    let (mut groups, mut counts) = (Groups::new(joints.len()), vec![1.0; joints.len()]);
    loop {
        let mut room = |path: &Vec<usize>| {
            let [a, b] = [path[0], path[path.len() - 1]];
            let is_bridge = tree.around[a].len() > 2 && tree.around[b].len() > 2;
            let [a, b] = [a, b].map(|end| joints[groups.leader(end)]);
            if is_bridge { (a.position - b.position).norm() / a.radius.max(b.radius) } else { f64::INFINITY }
        };
        let shortest = paths.iter().map(&mut room).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((at, _)) = shortest.filter(|shortest| shortest.1 < SAME_FORK) else { return groups };
        let path = paths.remove(at);
        let [a, b] = [path[0], path[path.len() - 1]].map(|end| groups.leader(end));
        groups.join(a, b);
        let total = counts[a] + counts[b];
        let position = joints[a].position.lerp(&joints[b].position, counts[b] / total);
        (joints[a.min(b)], counts[a.min(b)]) = (Joint::new(position, joints[a].radius.max(joints[b].radius)), total);
    }
}

/// Contraction shortens a limb. This carries its first point on towards the far end of its skin.
fn extend_to_tip(points: &mut Vec<Vec3>, region: &[&Vec3], radius: f64) {
    let behind =
        points.iter().find(|point| (*point - points[0]).norm() > 2.0 * radius).unwrap_or(&points[points.len() - 1]);
    let Some(onwards) = (points[0] - behind).try_normalize(0.0) else { return };
    let reach = |point: &Vec3| (point - points[0]).dot(&onwards);
    let farthest = region.iter().map(|point| reach(point)).fold(0.0, f64::max);
    let cap: Vec<Vec3> = region.iter().map(|&&point| point).filter(|point| reach(point) >= 0.6 * farthest).collect();
    if !cap.is_empty() {
        points.insert(0, points[0].lerp(&(cap.iter().sum::<Vec3>() / cap.len() as f64), 0.7));
    }
}

/// The path, evenly sampled, with each point in the middle of its cross-section. Within a fork's
/// bulk a cross-section means nothing, and the points stay.
fn centred(path: &[Vec3], forks: [Option<Joint>; 2], index: &SurfaceIndex, size: f64) -> Vec<Joint> {
    let points = polyline::resample(path, (STEP * size).min(polyline::length(path) / 8.0).max(f64::MIN_POSITIVE));
    let last = points.len() - 1;
    let window = |at: usize, reach: usize| at.saturating_sub(reach)..=(at + reach).min(last);
    let room = |point: Vec3| index.nearest(point).map_or(0.0, |(_, room)| room).max(1e-4 * size);
    let centre = |at: usize| {
        let (around, point) = (window(at, 3), points[at]);
        let is_clear = forks.iter().flatten().all(|fork| (point - fork.position).norm() > fork.radius);
        let section = index.section(point, points[*around.end()] - points[*around.start()]).filter(|_| is_clear);
        section.map(|section| section.0).filter(|&centre| room(centre) > room(point)).unwrap_or(point)
    };
    let centres: Vec<Vec3> = (0..=last).map(centre).collect();
    let smoothed = |at: usize| {
        let around = &centres[window(at, 2.min(at).min(last - at))];
        let position = around.iter().sum::<Vec3>() / around.len() as f64;
        Joint::new(position, room(position))
    };
    (0..=last).map(smoothed).collect()
}

/// The places along a curve that get a joint, but for its ends.
fn pick_joints(curve: &[Joint], forks: [Option<Joint>; 2], size: f64) -> Vec<usize> {
    let last = curve.len() - 1;
    let mut salient = vec![0, last];
    // A limb gets a hip or a shoulder where it leaves the bulk of a much thicker body.
    for (fork, order) in forks.into_iter().zip([(1..last).collect::<Vec<_>>(), (1..last).rev().collect()]) {
        let Some(fork) = fork else { continue };
        let leaves = |&at: &usize| {
            let gone = (curve[at].position - fork.position).norm();
            gone > 0.8 * fork.radius && curve[at].radius < 0.72 * fork.radius && gone < 2.2 * fork.radius
        };
        let slimmest = order[..order.len() * 2 / 3].iter().map(|&at| curve[at].radius).fold(f64::INFINITY, f64::min);
        salient.extend(order[..order.len() / 2].iter().copied().find(leaves).filter(|_| slimmest < 0.6 * fork.radius));
    }
    salient.sort_unstable();
    for [first, end] in salient.clone().array_windows() {
        douglas_peucker(curve, *first, *end, size, &mut salient);
    }
    salient.sort_unstable();
    salient.dedup();
    let mut picks = Vec::new();
    for &[first, end] in salient.array_windows() {
        let radius = curve[first..=end].iter().map(|joint| joint.radius).sum::<f64>() / (end - first + 1) as f64;
        let length = (curve[end].position - curve[first].position).norm();
        // A limb that one bone would span still gets an elbow, if it is slim enough to bend.
        let wants_elbow = salient.len() <= 3 && 2 * (end - first) > last && length > 4.0 * radius;
        let usual = (BONE_PER_RADIUS * radius).max(BONE_PER_SIZE * size);
        let bones = ((length / usual).round() as usize).max(1 + usize::from(wants_elbow));
        picks.extend((1..=bones).map(|bone| first + (end - first) * bone / bones));
    }
    picks.dedup();
    picks.retain(|&pick| pick != 0 && pick != last);
    picks
}

fn douglas_peucker(curve: &[Joint], first: usize, last: usize, size: f64, picks: &mut Vec<usize>) {
    let strays = |at: usize| {
        polyline::distance_to_segment(curve[at].position, curve[first].position, curve[last].position)
            / (TOLERANCE * curve[at].radius + LEAST_TOLERANCE * size)
    };
    if let Some(worst) =
        (first + 1..last).max_by(|&a, &b| strays(a).total_cmp(&strays(b))).filter(|&at| strays(at) > 1.0)
    {
        picks.push(worst);
        douglas_peucker(curve, first, worst, size, picks);
        douglas_peucker(curve, worst, last, size, picks);
    }
}

/// Makes each chain that has a twin the mirror image of that, and puts the spine on the mirror.
fn symmetrise(joints: &mut [Joint], chains: &mut [Chain], mirror: MirrorPlane, index: &SurfaceIndex) {
    let mut keys: Vec<usize> = chains.iter().flat_map(|chain| chain.ends).collect();
    keys.sort_unstable();
    let degrees: Vec<(usize, usize)> = keys.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
    let nearest = |(key, degree): (usize, usize)| {
        let gap = |other: usize| (mirror.reflect(joints[key].position) - joints[other].position).norm();
        // A long limb's tip may have settled on any of its toes.
        let limb = chains.iter().find(|chain| degree == 1 && chain.ends.contains(&key));
        let slack =
            limb.map_or(0.0, |limb| TIP_SLACK * (joints[limb.ends[0]].position - joints[limb.ends[1]].position).norm());
        let alike = degrees.iter().filter(|other| (other.1 == 1) == (degree == 1)).map(|other| other.0);
        alike
            .min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
            .filter(|&other| gap(other) < (2.0 * joints[key].radius.max(joints[other].radius)).max(slack))
    };
    let wishes: Vec<(usize, Option<usize>)> = degrees.iter().map(|&key| (key.0, nearest(key))).collect();
    let twin =
        |key: usize| wishes.iter().find(|wish| wish.0 == key)?.1.filter(|&other| wishes.contains(&(other, Some(key))));
    let is_roomy = |joint: &Joint| index.contains(joint.position);
    let reflected = |joint: &Joint| Joint::new(mirror.reflect(joint.position), joint.radius);
    let between = |a: &Joint, b: &Joint| {
        Joint::new(a.position.lerp(&mirror.reflect(b.position), 0.5), (a.radius + b.radius) / 2.0)
    };
    for (key, other) in degrees.iter().filter_map(|key| Some((key.0, twin(key.0)?))) {
        let mean = between(&joints[key], &joints[other]);
        if is_roomy(&mean) && is_roomy(&reflected(&mean)) {
            (joints[key], joints[other]) = (mean, reflected(&mean));
        }
    }
    for own in 0..chains.len() {
        let [Some(a), Some(b)] = chains[own].ends.map(twin) else { continue };
        let Some(other) =
            (own..chains.len()).find(|&other| chains[other].ends == [a, b] || chains[other].ends == [b, a])
        else {
            continue;
        };
        let is_spine = chains[own].ends == [a, b];
        let mut inner: Vec<Joint> = chains[own]
            .inner
            .iter()
            .map(|joint| if is_spine { between(joint, joint) } else { reflected(joint) })
            .collect();
        if chains[other].ends != [a, b] {
            inner.reverse();
        }
        if (is_spine || other != own) && inner.iter().all(is_roomy) {
            chains[other].inner = inner;
        }
    }
}
