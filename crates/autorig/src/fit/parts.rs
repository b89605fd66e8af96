//! Gathers a reading's branches into a trunk, a head and limbs, and pairs the limbs.

use doodlebone_anatomy::{Form, Role, Slot, Socket};
use doodlebone_geometry::{Bounds, Surface, Vec3};

use crate::line::{Line, Slice};
use crate::reading::Body;
use crate::volume::Volume;

/// A limb's mirror image serves for its twin if the body holds this share of it.
const HELD: f64 = 0.85;
/// Twins' middles mirror each other to within this share of their length.
const TWINS: f64 = 0.7;

#[derive(Clone)]
pub(super) struct Limb<'f> {
    pub slot: &'f Slot,
    pub nodes: Vec<usize>,
    /// Outwards. Once the spine is fitted, it starts at the limb's first joint.
    pub line: Line,
    /// Where it parts from the body.
    pub fork: Vec3,
    pub twin: Option<usize>,
    /// Whether its line is exactly its twin's mirror image.
    pub is_mirrored: bool,
}

impl Limb<'_> {
    pub fn is(&self, role: Role) -> bool {
        self.slot.role == Some(role)
    }

    /// Of its first stretch, past the slices that the body cuts askew.
    pub fn root(&self) -> Slice {
        self.line.at((0.8 * self.line.typical(|slice| slice.radius)).min(0.25 * self.line.length()))
    }
}

pub(super) struct Parts<'b, 'f> {
    pub form: &'f Form,
    pub volume: &'b Volume,
    /// Of each node, from the middle of the trunk.
    pub distances: &'b [f64],
    /// For each node, whether it is in the trunk or the head.
    pub is_axial: Vec<bool>,
    pub head: Vec<usize>,
    pub limbs: Vec<Limb<'f>>,
}

impl<'b, 'f> Parts<'b, 'f> {
    pub fn of(Body { volume, branches, reading }: &'b Body<'f>) -> Self {
        let slot_of = |branch: usize| &reading.form.slots[reading.slots[branch]];
        let (mut owners, mut nodes) = (vec![0; branches.all.len()], vec![Vec::new(); branches.all.len()]);
        for (index, own) in branches.all.iter().enumerate() {
            owners[index] = if slot_of(index).carries_on { owners[own.parent] } else { index };
            nodes[owners[index]].extend(&own.nodes);
        }
        let mut parts = Self {
            form: reading.form,
            volume,
            distances: &branches.distances,
            is_axial: vec![false; volume.len()],
            head: Vec::new(),
            limbs: Vec::new(),
        };
        for (index, nodes) in nodes.into_iter().enumerate() {
            let (slot, fork) = (slot_of(index), volume.centres[branches.all[index].fork]);
            let line = branches.line(volume, &nodes).filter(|line| line.length() > volume.cell());
            // A lone leg in the middle is a robe, or two legs that are pressed together.
            let is_lone = || reading.slots.iter().filter(|&&other| other == reading.slots[index]).count() == 1;
            let is_central = |line: &Line| line.typical(|slice| slice.centre.x.abs() / slice.radius) < 0.4;
            if index == 0 || slot.socket == Socket::Hip && is_lone() && line.as_ref().is_some_and(is_central) {
                nodes.iter().for_each(|&node| parts.is_axial[node] = true);
            } else if slot.role == Some(Role::Head) {
                nodes.iter().for_each(|&node| parts.is_axial[node] = true);
                parts.head.extend(nodes);
            } else if let Some(line) = line.filter(|_| slot.role.is_some()) {
                parts.limbs.push(Limb { slot, nodes, line, fork, twin: None, is_mirrored: false });
            }
        }
        parts.limbs.sort_by_key(|limb| (limb.slot.role.map(|role| role as u8), limb.line.last().centre.x < 0.0));
        parts.pair();
        parts
    }

    pub fn axial_nodes(&self) -> Vec<usize> {
        (0..self.is_axial.len()).filter(|&node| self.is_axial[node]).collect()
    }

    /// Whether the top of a piece of cloth is nearer to the trunk or the head than to any limb.
    pub fn hangs_from_trunk(&self, cloth: &Surface) -> bool {
        let bounds = cloth.bounds();
        let top = cloth.positions.iter().copied().filter(|point| point.y >= bounds.max.y - 0.1 * bounds.extent().y);
        let middle = Bounds::of(top).unwrap_or(bounds).centre();
        let gap = |node: &usize| (self.volume.centres[*node] - middle).norm_squared();
        (0..self.volume.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).is_some_and(|node| self.is_axial[node])
    }

    /// Adds a limb's mirror image as its twin.
    pub fn double(&mut self, index: usize) {
        let (twin, own) = (self.limbs.len(), &mut self.limbs[index]);
        (own.twin, own.is_mirrored) = (Some(twin), true);
        let fork = Vec3::new(-own.fork.x, own.fork.y, own.fork.z);
        let image = Limb { line: own.line.mapped(Slice::mirrored), twin: Some(index), fork, ..own.clone() };
        self.limbs.push(image);
    }

    fn holds_image_of(&self, line: &Line) -> bool {
        let held = line.slices.iter().filter(|slice| self.volume.holds(slice.mirrored().centre)).count();
        held as f64 >= HELD * line.slices.len() as f64
    }

    /// Twins become exact mirror images wherever the body allows. A limb that lacks its twin, which
    /// may be pressed against the body, gets one likewise.
    fn pair(&mut self) {
        let (limbs, middle) = (&self.limbs, |limb: &Limb| limb.line.at_share(0.6));
        let is_aside = |limb: &Limb| middle(limb).centre.x.abs() > middle(limb).depth && !limb.is(Role::Tail);
        let stray = |a: &Limb, b: &Limb| {
            let gap = (middle(a).mirrored().centre - middle(b).centre).norm() + (a.fork.yz() - b.fork.yz()).norm();
            gap / (a.line.length() + b.line.length())
        };
        let mut pairs: Vec<(f64, usize, usize)> = (0..limbs.len())
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|&(a, b)| limbs[a].slot.name == limbs[b].slot.name && limbs[a].slot.role == limbs[b].slot.role)
            .filter(|&(a, b)| middle(&limbs[a]).centre.x * middle(&limbs[b]).centre.x < 0.0 && is_aside(&limbs[a]))
            .map(|(a, b)| (stray(&limbs[a], &limbs[b]), a, b))
            .filter(|pair| pair.0 < TWINS)
            .collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, a, b) in pairs {
            if self.limbs[a].twin.or(self.limbs[b].twin).is_some() {
                continue;
            }
            // Where one is longer and the body does not mirror that, it holds something.
            let mut both = [a, b];
            both.sort_by(|&a, &b| self.limbs[b].line.length().total_cmp(&self.limbs[a].line.length()));
            let model = both.into_iter().find(|&own| self.holds_image_of(&self.limbs[own].line));
            for (own, twin) in [(a, b), (b, a)] {
                (self.limbs[own].twin, self.limbs[own].is_mirrored) = (Some(twin), model.is_some());
                if model == Some(twin) {
                    let Limb { line, fork, .. } = &self.limbs[twin];
                    (self.limbs[own].line, self.limbs[own].fork) =
                        (line.mapped(Slice::mirrored), Vec3::new(-fork.x, fork.y, fork.z));
                }
            }
        }
        for index in 0..self.limbs.len() {
            let own = &self.limbs[index];
            let image = self.volume.node_at(middle(own).mirrored().centre);
            let is_free = image.is_some_and(|node| self.limbs.iter().all(|limb| !limb.nodes.contains(&node)));
            if own.twin.is_none() && is_aside(own) && is_free && self.holds_image_of(&own.line) {
                self.double(index);
            }
        }
    }
}
