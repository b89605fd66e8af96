//! The curve skeleton as a tree, without the twigs that bumps and wrinkles give it.

use doodlebone_geometry::{CurveSkeleton, Groups, MirrorPlane, SurfaceIndex, Vec3, polyline};
use rayon::prelude::*;

use crate::Joint;

/// A branch is a limb if it stands clear of the rest by this share of the body's size. A slim one,
/// like a finger, needs only the share that follows, and the multiple of its radius after that.
const CLEARLY_A_LIMB: f64 = 0.13;
const SLIM_LIMB: f64 = 0.022;
const SLIMNESS: f64 = 2.4;
const TWIN_STUMPS: f64 = 1.7;
/// On a symmetric body, a toe that was found on only one foot counts for this share. Keeping it would make the legs differ.
const LONE_DIGIT: f64 = 0.5;

/// A muzzle stands out by at least this multiple of the head's radius.
const MUZZLE: f64 = 0.5;

pub(super) struct Tree<'a> {
    pub nodes: Vec<Joint>,
    /// Empty for a node that has been pruned.
    pub around: Vec<Vec<usize>>,
    /// The skin that belongs to each node.
    pub regions: Vec<Vec<&'a Vec3>>,
}

impl<'a> Tree<'a> {
    /// Each loop is cut where it is thinnest, which is where two limbs merely touch.
    pub fn new(curve: &'a CurveSkeleton) -> Self {
        let regions: Vec<Vec<&Vec3>> = curve
            .nodes
            .iter()
            .map(|node| node.region.iter().map(|&vertex| &curve.proxy.positions[vertex]).collect())
            .collect();
        let least = 1e-4 * curve.proxy.bounds().size();
        let joint = |(node, region): (&doodlebone_geometry::CurveNode, &Vec<&Vec3>)| {
            let mean = region.iter().map(|&point| (point - node.centre).norm()).sum::<f64>() / region.len() as f64;
            // A long region's skin is mostly far from its middle, however slim it is.
            let room = curve.index.nearest(node.centre).map_or(mean, |(_, room)| room);
            Joint::new(node.centre, mean.min(1.6 * room).max(room).max(least))
        };
        let nodes: Vec<Joint> = curve.nodes.par_iter().zip(&regions).map(joint).collect();
        let (mut edges, mut groups) = (curve.edges.clone(), Groups::new(nodes.len()));
        let girth = |&[a, b]: &[usize; 2]| nodes[a].radius + nodes[b].radius;
        edges.sort_by(|a, b| girth(b).total_cmp(&girth(a)));
        let mut around = vec![Vec::new(); nodes.len()];
        for [a, b] in edges.into_iter().filter(|&[a, b]| groups.join(a, b)) {
            around[a].push(b);
            around[b].push(a);
        }
        Self { nodes, around, regions }
    }

    /// The nodes from `start`, by way of `next`, up to and including the first tip or fork.
    pub fn chain(&self, start: usize, next: usize) -> Vec<usize> {
        let mut chain = vec![start, next];
        while let [.., before, last] = chain[..]
            && let [one, other] = self.around[last][..]
        {
            chain.push(if one == before { other } else { one });
        }
        chain
    }

    /// Takes off twigs, the slightest first. Twigs of one fork go together, so that a head with
    /// two small ears does not end in one of them.
    pub fn prune(&mut self, size: f64, mirror: Option<MirrorPlane>, index: &SurfaceIndex) {
        loop {
            let tips = (0..self.nodes.len()).filter(|&node| self.around[node].len() == 1);
            let branches = tips.map(|tip| self.chain(tip, self.around[tip][0]));
            let forked = branches.filter(|branch| self.around[branch[branch.len() - 1]].len() > 2);
            let measured: Vec<([f64; 2], Vec<usize>)> =
                forked.map(|branch| (self.standing(&branch, size), branch)).collect();
            // Twins stay or go together, and a pair of stumps are legs more surely than one stump is a limb.
            let opposite = |own: usize| {
                let (mirror, tip) = (mirror?, self.nodes[measured[own].1[0]]);
                let gap = |other: usize| {
                    let other = self.nodes[measured[other].1[0]];
                    (mirror.reflect(other.position) - tip.position).norm() / (other.radius + tip.radius)
                };
                let others = (0..measured.len()).filter(|&other| other != own && gap(other) < 1.0);
                others.min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
            };
            let with_twin = |(own, ([stout, slim], branch)): (usize, &([f64; 2], Vec<usize>))| {
                let tip = self.nodes[branch[0]];
                let twin = opposite(own).filter(|&other| opposite(other) == Some(own));
                let is_missed_opposite = |mirror: MirrorPlane| {
                    let image = mirror.reflect(tip.position);
                    (image - tip.position).norm() > 2.0 * tip.radius && index.contains(image)
                };
                let standing = match twin.map(|twin| measured[twin].0) {
                    Some(twin) => slim.max(TWIN_STUMPS * stout.min(twin[0])).max(twin[1].min(2.0 * slim)),
                    None if mirror.is_some_and(is_missed_opposite) => LONE_DIGIT * slim,
                    None => *slim,
                };
                (stout.max(standing), branch.clone())
            };
            let mut twigs: Vec<(f64, Vec<usize>)> =
                measured.iter().enumerate().map(with_twin).filter(|twig| twig.0 < 1.0).collect();
            twigs.sort_by(|a, b| a.0.total_cmp(&b.0));
            let Some(slightest) = twigs.first().map(|twig| twig.0) else { return };
            // Many go in one round, but only those that are nearly as slight as the slightest.
            for (_, twig) in twigs.iter().take_while(|twig| twig.0 < (1.6 * slightest).max(slightest + 0.2)) {
                let (fork, own) = (twig[twig.len() - 1], &twig[..twig.len() - 1]);
                self.around[fork].retain(|node| !own.contains(node));
                for &node in own {
                    self.around[node].clear();
                    let region = std::mem::take(&mut self.regions[node]);
                    self.regions[fork].extend(region);
                }
            }
        }
    }

    /// Contraction draws a whole head into the fork of its ears. This gives it a muzzle again.
    pub fn add_muzzles(&mut self, size: f64, index: &SurfaceIndex) {
        for fork in (0..self.nodes.len()).filter(|&node| self.around[node].len() > 2).collect::<Vec<_>>() {
            let own = self.nodes[fork];
            let is_ear = |next: usize| {
                let chain = self.chain(fork, next);
                let (tip, skin) = (chain[chain.len() - 1], chain.iter().skip(1).map(|&node| self.nodes[node]));
                self.around[tip].len() == 1
                    && (self.nodes[tip].position - own.position).norm() < 4.5 * own.radius
                    && skin
                        .filter(|node| (node.position - own.position).norm() > own.radius)
                        .all(|node| node.radius < 0.5 * own.radius)
            };
            let live = || (0..self.nodes.len()).filter(|&node| !self.around[node].is_empty());
            let clearance = |point: &Vec3| {
                live()
                    .map(|node| (point - self.nodes[node].position).norm() - self.nodes[node].radius)
                    .fold(f64::INFINITY, f64::min)
            };
            let near = live().filter(|&node| (self.nodes[node].position - own.position).norm() < own.radius);
            let skin: Vec<(f64, &Vec3)> =
                near.flat_map(|node| &self.regions[node]).map(|&point| (clearance(point), point)).collect();
            let Some(&(most, nose)) = skin.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let region: Vec<&Vec3> = skin
                .iter()
                .filter(|point| point.0 > 0.4 * most && (point.1 - nose).norm() < 1.5 * own.radius)
                .map(|point| point.1)
                .collect();
            let centre = region.iter().copied().sum::<Vec3>() / region.len() as f64;
            if self.around[fork].iter().filter(|&&next| is_ear(next)).count() >= 2
                && most > (MUZZLE * own.radius).max(2.0 * SLIM_LIMB * size)
                && index.contains(centre)
            {
                self.around[fork].push(self.nodes.len());
                self.nodes.push(Joint::new(centre, index.nearest(centre).map_or(own.radius, |(_, room)| room)));
                self.around.push(vec![fork]);
                self.regions.push(region);
            }
        }
    }

    /// How much of a stout limb a branch is, and of a slim one: 1 or more for a real one. It runs from
    /// its tip to its fork.
    fn standing(&self, branch: &[usize], size: f64) -> [f64; 2] {
        let (fork, own) = (self.nodes[branch[branch.len() - 1]], &branch[..branch.len() - 1]);
        let others: Vec<(Joint, Joint)> = (0..self.nodes.len())
            .filter(|node| !own.contains(node))
            .flat_map(|a| self.around[a].iter().filter(move |&&b| a < b && !own.contains(&b)).map(move |&b| (a, b)))
            .map(|(a, b)| (self.nodes[a], self.nodes[b]))
            // Only the body at its base counts: a finger stands out though it lies beside another.
            .filter(|(a, b)| [a, b].iter().any(|end| (end.position - fork.position).norm() < end.radius + fork.radius))
            .collect();
        let clearance = |point: Vec3| {
            let above = |(a, b): &(Joint, Joint)| {
                let share = polyline::along_segment(point, a.position, b.position);
                (point - a.position.lerp(&b.position, share)).norm() - (a.radius + (b.radius - a.radius) * share)
            };
            others.iter().map(above).fold((point - fork.position).norm() - fork.radius, f64::min)
        };
        let reach = |node: usize| self.regions[node].iter().map(|&&point| clearance(point)).fold(0.0, f64::max);
        let standing = own.iter().map(|&node| reach(node)).fold(0.0, f64::max);
        // The radius of its outer part, which a hand or a foot does not swell much.
        let mut radii: Vec<f64> = own
            .iter()
            .map(|&node| self.nodes[node])
            .filter(|node| clearance(node.position) > 0.0)
            .map(|node| node.radius)
            .collect();
        radii.sort_by(f64::total_cmp);
        let radius = radii.get(radii.len() / 2).copied().unwrap_or(fork.radius);
        [standing / (CLEARLY_A_LIMB * size), (standing / (SLIM_LIMB * size)).min(standing / (SLIMNESS * radius))]
    }
}
