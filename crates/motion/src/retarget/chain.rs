//! One limb of a [layout](super::layout).

use doodlebone_geometry::Vec3;

use super::layout::Node;
use super::words::Word;
use crate::Role;

/// A first bone with no name is a collar or a pelvis if it is under this share of the next.
const SOCKET: f64 = 0.6;
/// An ankle is within this share of its leg's drop from the ground; or within the next, if its name says so.
const ANKLE: [f64; 2] = [0.2, 0.4];
/// A leg hangs if it drops by this share of its length.
const HANGING: f64 = 0.35;

/// A point at rest, with the joint that carries it.
pub(super) type Carried = (usize, Vec3);

pub(super) struct Chain {
    pub role: Role,
    /// 1 on the left, -1 on the right, and otherwise 0.
    pub side: f64,
    /// Its place among those of its role and side, from the back; and how many those are.
    pub row: usize,
    pub rows: usize,
    /// What it is called: "left front leg". No two are alike.
    pub label: String,
    /// Never empty.
    pub joints: Vec<usize>,
    /// One at each joint, and one at the tip.
    pub points: Vec<Carried>,
    /// The places among those of the shoulder or hip, and of the wrist or ankle, which is further on.
    pub main: [usize; 2],
    /// Of the elbow or knee.
    pub middle: Option<usize>,
    pub hangs: bool,
}

impl Chain {
    pub fn new(nodes: &[Node], joints: Vec<usize>, role: Role, side: f64) -> Self {
        let (count, last) = (joints.len(), joints[joints.len() - 1]);
        let points: Vec<Carried> =
            joints.iter().map(|&own| (own, nodes[own].at)).chain([(last, nodes[last].tip)]).collect();
        let word = |place: usize| joints.get(place).and_then(|&own| nodes[own].name.word);
        let length = |place: usize| (points[place + 1].1 - points[place].1).norm();
        let lowest = points.iter().map(|own| own.1.y).fold(f64::INFINITY, f64::min);
        let is_jointed = matches!(role, Role::Arm | Role::Leg);

        let named_middle = (1..count).find(|&place| matches!(word(place), Some(Word::Middle(_))));
        let unnamed = || (0..count).find(|&place| place + 3 > count || length(place) > SOCKET * length(place + 1));
        let start = (0..count).find(
            |&place| matches!(word(place), Some(Word::Upper(_)) if named_middle.is_none_or(|middle| place < middle)),
        );
        let start =
            start.or(named_middle.map(|middle| middle - 1)).or_else(unnamed).filter(|_| is_jointed).unwrap_or(0);
        let drop = points[start].1.y - lowest;
        let hangs = points[start].1.y - points[count].1.y > HANGING * (start..count).map(length).sum::<f64>();
        let is_named_end = |place: usize| matches!(word(place), Some(Word::End(_) | Word::Finger(_)));
        let end = match role {
            Role::Leg => (start + 1..count)
                .find(|&place| hangs && points[place].1.y - lowest < ANKLE[usize::from(is_named_end(place))] * drop),
            Role::Arm => {
                (start + 1..count).find(|&place| is_named_end(place)).or((start + 2 < count).then_some(start + 2))
            }
            _ => None,
        };
        let label = String::new();
        let mut chain = Self {
            role,
            side,
            row: 0,
            rows: 1,
            label,
            joints,
            points,
            main: [start, end.unwrap_or(count)],
            middle: None,
            hangs,
        };
        let (inner, shares) = (start + 1..chain.main[1], chain.shares());
        let nearest_half =
            inner.clone().min_by(|a, b| (shares[a - start] - 0.5).abs().total_cmp(&(shares[b - start] - 0.5).abs()));
        chain.middle = named_middle.filter(|place| inner.contains(place)).or(nearest_half).filter(|_| is_jointed);
        chain
    }

    /// Gives each its row and its label, and puts them in the order that a person would list them.
    pub fn order(chains: &mut [Self]) {
        const ROLES: [(Role, &str); 6] = [
            (Role::Head, "head"),
            (Role::Arm, "arm"),
            (Role::Leg, "leg"),
            (Role::Wing, "wing"),
            (Role::Tail, "tail"),
            (Role::Ear, "ear"),
        ];
        let rank = |own: &Self| ROLES.iter().position(|role| role.0 == own.role).unwrap_or(0);
        // The longest head or tail is the one that counts.
        let ahead = |own: &Self| {
            if own.side == 0.0 && own.role != Role::Leg { own.length() } else { own.start().z + own.end().1.z }
        };
        chains
            .sort_by(|a, b| rank(a).cmp(&rank(b)).then(b.side.total_cmp(&a.side)).then(ahead(b).total_cmp(&ahead(a))));
        for alike in chains.chunk_by_mut(|a, b| (a.role, a.side) == (b.role, b.side)) {
            let rows = alike.len();
            for (place, own) in alike.iter_mut().enumerate() {
                let (side, role) = (["right ", "", "left "][(own.side + 1.0) as usize], ROLES[rank(own)].1);
                (own.row, own.rows) = (rows - 1 - place, rows);
                own.label = match (rows, own.role) {
                    (1, _) => format!("{side}{role}"),
                    (2, Role::Leg) => format!("{side}{} {role}", ["front", "back"][place]),
                    _ => format!("{side}{role} {}", place + 1),
                };
            }
        }
    }

    /// From the hip or shoulder to the ankle or wrist.
    pub fn main_points(&self) -> &[Carried] {
        &self.points[self.main[0]..=self.main[1]]
    }

    pub fn start(&self) -> Vec3 {
        self.points[self.main[0]].1
    }

    pub fn end(&self) -> Carried {
        self.points[self.main[1]]
    }

    pub fn lowest(&self) -> f64 {
        self.points.iter().map(|own| own.1.y).fold(f64::INFINITY, f64::min)
    }

    pub fn length(&self) -> f64 {
        self.main_points().array_windows().map(|[a, b]| (b.1 - a.1).norm()).sum()
    }

    /// How far along each of the main points is, from 0 to 1.
    pub fn shares(&self) -> Vec<f64> {
        let (length, mut gone) = (self.length().max(f64::MIN_POSITIVE), 0.0);
        let share = |[a, b]: &[Carried; 2]| {
            gone += (b.1 - a.1).norm();
            gone / length
        };
        [0.0].into_iter().chain(self.main_points().array_windows().map(share)).collect()
    }

    /// For each of the main points, the point on `other` that stands for it. Elbows and knees go with each other.
    pub fn counterparts(&self, other: &Self) -> Vec<Carried> {
        let (own, others) = (self.shares(), other.shares());
        if own.len() == others.len() {
            return other.main_points().to_vec();
        }
        let middles = self.middle.zip(other.middle).filter(|_| own.len() == 3 || others.len() == 3);
        let [from, to] = middles.map_or([0.5; 2], |(a, b)| [own[a - self.main[0]], others[b - other.main[0]]]);
        let point = |&share: &f64| {
            let share = if share < from {
                share / from * to
            } else {
                to + (share - from) / (1.0 - from).max(1e-9) * (1.0 - to)
            };
            let next = others.partition_point(|&own| own <= share + 1e-9).clamp(1, others.len() - 1);
            let [a, b] = [next - 1, next].map(|place| other.main_points()[place]);
            let along = (share - others[next - 1]) / (others[next] - others[next - 1]).max(1e-9);
            if along > 1.0 - 1e-6 { b } else { (a.0, a.1.lerp(&b.1, along)) }
        };
        own.iter().map(point).collect()
    }
}
