//! Hangs the pieces from a trunk, and measures them as candidates.

use doodlebone_anatomy::{Ball, Candidate};
use doodlebone_geometry::Vec2;

use crate::area::{axis_length, thinned};
use crate::ink::{SIZE, distance, mean};
use crate::pieces::{Mark, Piece, Pieces};

/// Pieces this near to each other touch.
const TOUCHING: f64 = 3.0;
/// In choosing a piece's parent, each of these counts as a gap of so many pixels: another step from
/// the trunk; a parent that is thinner, or that was drawn later; and, in its favour, being one region.
const STEP: f64 = 2.0;
const THINNER: f64 = 4.0;
const LATER: f64 = 1.5;
const SAME_REGION: f64 = 6.0;
/// A trunk whose spine is this many radii long has ends that could be a head.
const LONG: f64 = 1.1;

/// How a piece meets another that could be its parent.
#[derive(Clone, Copy)]
struct Contact {
    gap: f64,
    base: Vec2,
    covered: f64,
}

impl Contact {
    fn new(own: &Piece, parent: &Piece) -> Self {
        let gap_at = |point: Vec2| if parent.contains(point) { 0.0 } else { distance(point, &parent.edge) };
        if own.area.is_none() {
            let covered = (own.root.len() as f64 / (own.root.len() + own.edge.len()) as f64).min(0.6);
            let [start, end] =
                [own.edge[0], own.edge[own.edge.len() - 1]].map(|base| Self { gap: gap_at(base), base, covered });
            return if start.gap <= end.gap { start } else { end };
        }
        let gaps: Vec<f64> = own.edge.iter().map(|&point| gap_at(point)).collect();
        let gap = gaps.iter().copied().fold(f64::INFINITY, f64::min);
        let near: Vec<Vec2> =
            own.edge.iter().zip(&gaps).filter(|near| *near.1 <= gap + TOUCHING).map(|near| *near.0).collect();
        let covered = own
            .area
            .as_ref()
            .zip(parent.area.as_ref())
            .filter(|_| gap == 0.0)
            .map_or(0.0, |(own, parent)| own.share_in(parent));
        Self { gap, base: own.hinge.unwrap_or_else(|| mean(&near)), covered }
    }
}

/// By piece, and then by parent.
pub(crate) struct Contacts(Vec<Vec<Contact>>);

impl Contacts {
    pub fn new(pieces: &[Piece]) -> Self {
        let mut contacts: Vec<Vec<Contact>> =
            pieces.iter().map(|own| pieces.iter().map(|parent| Contact::new(own, parent)).collect()).collect();
        for (own, (parent, base)) in pieces.iter().enumerate().filter_map(|(own, piece)| Some((own, piece.link?))) {
            (contacts[own][parent], contacts[parent][own]) =
                (Contact { gap: 0.0, base, covered: 0.0 }, Contact { gap: 0.0, base, covered: 0.0 });
        }
        Self(contacts)
    }

    /// The pieces that could be the trunk: the largest, those that most is attached to, the first drawn, and the seams.
    pub fn trunks(&self, pieces: &[Piece]) -> Vec<usize> {
        let best = |count: usize, merit: &dyn Fn(usize) -> f64| {
            let mut order: Vec<usize> =
                (0..pieces.len()).filter(|&piece| !pieces[piece].is_inner && !pieces[piece].is_seam).collect();
            order.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
            order.into_iter().take(count)
        };
        let attached = |parent: usize| {
            let near = (0..pieces.len()).filter(|&own| own != parent && self.0[own][parent].gap < 2.0 * TOUCHING);
            near.map(|own| pieces[own].length()).sum()
        };
        let mut trunks: Vec<usize> = (best(3, &|piece| pieces[piece].size()))
            .chain(best(2, &attached))
            .chain(best(1, &|piece| -(pieces[piece].stroke as f64)))
            .chain((0..pieces.len()).filter(|&piece| pieces[piece].is_seam))
            .collect();
        trunks.sort_unstable();
        trunks.dedup();
        trunks
    }
}

/// The pieces as they hang from one of them.
pub(crate) struct Tree {
    pub candidates: Vec<Candidate>,
    /// Each candidate's piece. The trunk's ends have the trunk.
    pub pieces: Vec<usize>,
    /// The trunk's middle line.
    pub spine: Vec<Ball>,
}

/// A small mark or a few are an eye. Two that are alike and side by side are more, and most of all with
/// another below them. Many are spots, and long ones are stripes.
fn faceness(marks: &[&Mark], radius: f64) -> f64 {
    const MANY: usize = 14;
    let small: Vec<&&Mark> =
        marks.iter().filter(|mark| mark.is_whole && mark.size() < 0.75 * radius + 3.0).take(MANY).collect();
    let as_eyes = |a: &Mark, b: &Mark| {
        let (apart, middle) = (b.centre() - a.centre(), (a.centre() + b.centre()) / 2.0);
        let is_alike = ((a.size() + 5.0) / (b.size() + 5.0)).ln().abs() < 0.6;
        let is_pair = is_alike && apart.y.abs() < 0.6 * apart.x.abs() && (0.2..1.5).contains(&(apart.norm() / radius));
        let is_below = |mark: &&Mark| {
            middle.y - mark.centre().y > 0.15 * radius && (mark.centre().x - middle.x).abs() < 0.7 * apart.norm()
        };
        if is_pair { 1.4 + 0.6 * f64::from(marks.iter().any(is_below)) } else { 0.0 }
    };
    let pairs = small.iter().enumerate().flat_map(|(at, a)| small[..at].iter().map(move |b| as_eyes(a, b)));
    match (small.len(), marks.len()) {
        (0, 0) => 0.0,
        (0, _) => 0.2,
        (MANY, _) => 0.5,
        (small, all) => pairs.fold(0.5 + 0.5 * small as f64 / all as f64, f64::max),
    }
}

/// The stretch at the start of a spine that a head would take.
pub(crate) fn end_of(spine: &[Ball]) -> &[Ball] {
    let length = (0.25 * axis_length(spine)).min(1.5 * spine[0].radius);
    &spine[..(1..spine.len()).find(|&count| axis_length(&spine[..count]) >= length).unwrap_or(1)]
}

impl Tree {
    pub fn new(all: &Pieces, contacts: &Contacts, trunk: usize) -> Self {
        let pieces = &all.pieces;
        let candidate = |piece: &Piece| {
            let mut candidate = Candidate::default();
            (candidate.balls, candidate.length, candidate.area) =
                (thinned(piece.discs.clone(), 4.0), piece.length(), piece.size());
            candidate.balls.extend(piece.axis.last());
            candidate.order = piece.stroke as f64 / all.stroke_count as f64;
            candidate
        };
        let spine = pieces[trunk].area.as_ref().map_or_else(|| pieces[trunk].axis.clone(), |area| area.spine());
        let mut tree = Self { candidates: vec![candidate(&pieces[trunk])], pieces: vec![trunk], spine };
        tree.candidates[0].base = tree.candidates[0].centre();
        tree.add_ends(pieces[trunk].radius());

        let radii: Vec<f64> = pieces.iter().map(Piece::radius).collect();
        let cost = |own: usize, parent: usize| {
            let is_linked = |a: usize, b: usize| pieces[a].link.is_some_and(|link| link.0 == b);
            let is_branch = (is_linked(own, parent) || is_linked(parent, own))
                && !(pieces[own].axis.is_empty() && pieces[parent].axis.is_empty());
            let gap =
                contacts.0[own][parent].gap * if pieces[parent].area.is_none() && parent != trunk { 2.5 } else { 1.0 };
            let unlikely = THINNER * f64::from(radii[parent] <= 1.2 * radii[own])
                + LATER * f64::from(pieces[parent].stroke > pieces[own].stroke);
            gap + if parent == trunk { 0.0 } else { unlikely } + SIZE * f64::from(pieces[parent].is_inner)
                - SAME_REGION
                    * (f64::from(is_branch)
                        + 3.0 * contacts.0[own][parent].covered * f64::from(pieces[own].area.is_some()))
        };
        // Each piece that is not in the tree yet, with its least cost and the candidate that gives it.
        let mut left: Vec<(usize, f64, usize)> = (0..pieces.len())
            .filter(|&own| own != trunk && !pieces[own].is_seam)
            .map(|own| (own, cost(own, trunk), 0))
            .collect();
        let mut steps = vec![0.0; tree.pieces.len()];
        // Thick pieces go first, so that a line can choose among them all.
        let urgency = |entry: &(usize, f64, usize)| {
            entry.1 + if pieces[entry.0].area.is_none() { 3.0 * SAME_REGION } else { 0.0 }
        };
        while let Some(next) = (0..left.len()).min_by(|&a, &b| urgency(&left[a]).total_cmp(&urgency(&left[b]))) {
            let (own, _, parent) = left.remove(next);
            let (contact, mut added) = (contacts.0[own][tree.pieces[parent]], candidate(&pieces[own]));
            (added.base, added.gap, added.covered) = (contact.base.push(0.0), contact.gap, contact.covered);
            added.is_parted =
                Some(pieces[own].axis.is_empty() || pieces[own].region != pieces[tree.pieces[parent]].region);
            added.parent = if parent == 0 { tree.end_at(contact.base).unwrap_or(0) } else { parent };
            steps.push(steps[parent] + STEP);
            for entry in &mut left {
                let cost = cost(entry.0, own) + steps[tree.pieces.len()];
                if cost < entry.1 {
                    *entry = (entry.0, cost, tree.pieces.len());
                }
            }
            tree.candidates.push(added);
            tree.pieces.push(own);
        }
        let hosts: Vec<Option<usize>> = all.marks.iter().map(|mark| tree.host_of(pieces, mark.centre())).collect();
        for (index, candidate) in tree.candidates.iter_mut().enumerate() {
            let own = all.marks.iter().zip(&hosts).filter(|mark| *mark.1 == Some(index)).map(|mark| mark.0);
            candidate.face = faceness(&own.collect::<Vec<_>>(), candidate.radius());
        }
        tree
    }

    fn add_ends(&mut self, radius: f64) {
        if axis_length(&self.spine) < LONG * radius {
            return;
        }
        for spine in [self.spine.clone(), self.spine.iter().rev().copied().collect()] {
            let (end, mut candidate) = (end_of(&spine), self.candidates[0].clone());
            let inner = end[end.len() - 1];
            let outwards = (end[0].centre - spine[spine.len() / 2].centre).try_normalize(0.0).unwrap_or_default();
            (candidate.balls, candidate.base, candidate.is_end) =
                (thinned(end.to_vec(), 2.0), inner.centre - outwards * (0.3 * inner.radius), true);
            candidate.is_parted = Some(false);
            candidate.length = axis_length(end) + 2.0 * end[0].radius;
            candidate.area = 1.5 * candidate.length * candidate.radius();
            self.candidates.push(candidate);
            self.pieces.push(self.pieces[0]);
        }
    }

    /// The end of the trunk that a point is at: beyond that end's base, and nearer to it than to the spine's middle.
    fn end_at(&self, point: Vec2) -> Option<usize> {
        let point = point.push(0.0);
        let nearest = self.spine.iter().map(|ball| (ball.centre - point).norm()).fold(f64::INFINITY, f64::min);
        let is_at = |end: &Candidate| end.balls.iter().any(|ball| (ball.centre - point).norm() < 1.1 * nearest + 1.0);
        self.candidates.iter().position(|end| end.is_end && is_at(end))
    }

    /// The candidate that a point of the skin is on. Where two overlap, it is the smaller.
    pub fn host_of(&self, pieces: &[Piece], point: Vec2) -> Option<usize> {
        let piece = |index: usize| &pieces[self.pieces[index]];
        let hosts = (0..self.pieces.len())
            .filter(|&index| !self.candidates[index].is_end && !piece(index).is_inner && piece(index).contains(point));
        let host = hosts.min_by(|&a, &b| piece(a).size().total_cmp(&piece(b).size()))?;
        Some(if host == 0 { self.end_at(point).unwrap_or(0) } else { host })
    }
}
