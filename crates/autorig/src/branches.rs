//! Cuts a volume into a tree of branches: going outwards from its middle, a branch ends wherever the
//! front of equal distance comes apart.

use doodlebone_anatomy::{Ball, Candidate};
use doodlebone_geometry::{Groups, Vec3};

use crate::line::Line;
use crate::volume::{Marched, Volume};

/// With more than this, only the more prominent are kept.
const MOST_BRANCHES: usize = 56;

pub(crate) struct Branch {
    /// The first branch is its own.
    pub parent: usize,
    /// Where it parts from its siblings: an armpit, a crotch.
    pub fork: usize,
    pub nodes: Vec<usize>,
}

pub(crate) struct Branches {
    /// Of each node, from the root.
    pub distances: Vec<f64>,
    /// Each after its parent.
    pub all: Vec<Branch>,
}

/// A branch, while the front sweeps inwards.
struct Growing {
    /// The distances of its furthest tip, and of its own furthest node.
    peak: f64,
    end: f64,
    fork: usize,
    /// The branch that it ran into, and whether it became a part of that.
    next: Option<(usize, bool)>,
}

impl Branches {
    /// From a root where the limbs meet, which a big head or a fat belly does not draw away.
    pub fn of_body(volume: &Volume, prominence: f64) -> Self {
        let rough = Self::new(volume, volume.core_near(volume.middle()), prominence);
        let pull = |index: usize| {
            let own = &rough.all[index];
            let length = rough.distances[own.nodes[own.nodes.len() - 1]] - rough.distances[own.nodes[0]];
            volume.centres[own.fork].push(1.0) * length * length
        };
        let leaves = (1..rough.all.len()).filter(|&index| rough.children(index).next().is_none());
        match leaves.map(pull).reduce(|a, b| a + b).filter(|sum| sum.w > 0.0) {
            Some(sum) => Self::new(volume, volume.core_near(sum.xyz() / sum.w), prominence),
            None => rough,
        }
    }

    /// A branch that sticks out by less than `prominence` is a part of its parent.
    pub fn new(volume: &Volume, root: usize, mut prominence: f64) -> Self {
        let marched = volume.march([root], |_| true);
        loop {
            let all = sweep(volume, &marched, prominence);
            if all.len() <= MOST_BRANCHES {
                return Self { distances: marched.distances, all };
            }
            prominence *= 1.4;
        }
    }

    /// Other places where the middle of the body may be: the thick of its bulkiest branches that fork.
    pub fn other_roots(&self, volume: &Volume) -> impl Iterator<Item = usize> {
        let forking = (1..self.all.len()).filter(|&index| self.children(index).next().is_some());
        let mut bulks: Vec<&[usize]> = forking.map(|index| &self.all[index].nodes[..]).collect();
        bulks.sort_by_key(|nodes| std::cmp::Reverse(nodes.len()));
        let deepest =
            |nodes: &[usize]| nodes.iter().copied().max_by(|&a, &b| volume.depths[a].total_cmp(&volume.depths[b]));
        bulks.into_iter().filter_map(deepest)
    }

    pub fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        (index + 1..self.all.len()).filter(move |&other| self.all[other].parent == index)
    }

    pub fn line(&self, volume: &Volume, nodes: &[usize]) -> Option<Line> {
        Line::through(volume, nodes, |node| self.distances[node])
    }

    pub fn candidates(&self, volume: &Volume) -> Vec<Candidate> {
        let candidate = |(index, own): (usize, &Branch)| {
            let (mut candidate, root) = (Candidate::default(), own.nodes[0]);
            (candidate.parent, candidate.face, candidate.order) = (own.parent, f64::NAN, f64::NAN);
            match self.line(volume, &own.nodes).filter(|_| index > 0) {
                Some(line) => {
                    let slices = line.slices.iter().rev().step_by(line.slices.len() / 12 + 1).rev();
                    candidate.balls = slices.map(|slice| Ball::new(slice.centre, slice.depth)).collect();
                    (candidate.base, candidate.length) = (line.first().centre, line.length() + volume.cell());
                    candidate.area = 2.0 * line.typical(|slice| slice.radius) * candidate.length;
                    // The cubes of a thin limb all lie on its skin, so it is deeper than they say.
                    candidate.flatness =
                        Some(line.typical(|own| own.radius / (own.depth + 0.4 * volume.cell())).powi(2));
                }
                None => {
                    let (centre, depth): (Vec3, f64) = (volume.centres[root], volume.depths[root]);
                    (candidate.base, candidate.balls) = (centre, vec![Ball::new(centre, depth)]);
                    (candidate.length, candidate.area) = (2.0 * depth, 4.0 * depth * depth);
                }
            }
            candidate
        };
        self.all.iter().enumerate().map(candidate).collect()
    }
}

/// The merge tree of the distance, from the tips inwards. Each branch's nodes are in order of distance.
fn sweep(volume: &Volume, Marched { distances, order }: &Marched, prominence: f64) -> Vec<Branch> {
    let (mut growing, mut owners) = (Vec::<Growing>::new(), vec![usize::MAX; volume.len()]);
    // For each group's leader, the branch that it is growing now.
    let (mut groups, mut current, mut met) = (Groups::new(volume.len()), vec![0; volume.len()], Vec::new());
    for &node in order.iter().rev() {
        met.clear();
        for other in volume.neighbours(node).filter(|&other| owners[other] != usize::MAX) {
            let leader = groups.leader(other);
            if leader != groups.leader(node) {
                met.push(current[leader]);
                groups.join(node, leader);
            }
        }
        met.sort_by(|&a, &b| growing[b].peak.total_cmp(&growing[a].peak));
        let here = distances[node];
        let prominent = met.partition_point(|&own| growing[own].peak - here >= prominence);
        if met.is_empty() || prominent > 1 {
            let peak = met.first().map_or(here, |&own| growing[own].peak);
            growing.push(Growing { peak, end: here, fork: node, next: None });
        }
        let owner = met.first().copied().filter(|_| prominent < 2).unwrap_or(growing.len() - 1);
        for (rank, &own) in met.iter().enumerate().filter(|own| *own.1 != owner) {
            // Limbs that part at nearly one distance are siblings.
            let is_absorbed = rank >= prominent || growing[own].end - here < prominence;
            (growing[own].fork, growing[own].next) = (node, Some((owner, is_absorbed)));
        }
        (owners[node], current[groups.leader(node)]) = (owner, owner);
    }
    let settled = |mut own: usize| {
        while let Some((next, true)) = growing[own].next {
            own = next;
        }
        own
    };
    let settled: Vec<usize> = (0..growing.len()).map(settled).collect();
    let mut nodes = vec![Vec::new(); growing.len()];
    order.iter().for_each(|&node| nodes[settled[owners[node]]].push(node));
    // Depth first, and the longest first, so that the limbs are read before the clutter.
    let kept: Vec<usize> = (0..growing.len()).filter(|&own| settled[own] == own).collect();
    let (mut all, mut waiting) = (Vec::new(), vec![(settled[owners[order[0]]], 0)]);
    while let Some((own, parent)) = waiting.pop() {
        let is_child = |other: &usize| growing[*other].next.is_some_and(|next| settled[next.0] == own);
        let mut children: Vec<usize> = kept.iter().copied().filter(is_child).collect();
        children.sort_by(|&a, &b| growing[a].peak.total_cmp(&growing[b].peak));
        waiting.extend(children.into_iter().map(|child| (child, all.len())));
        all.push(Branch { parent, fork: growing[own].fork, nodes: std::mem::take(&mut nodes[own]) });
    }
    all
}
