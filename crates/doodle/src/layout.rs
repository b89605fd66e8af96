//! Gathers the pieces of a reading into members of a body, and gives each its place in depth.

use doodlebone_anatomy::{Ball, Role, Slot, View};
use doodlebone_geometry::{Vec2, Vec3};

use crate::area::axis_length;
use crate::reading::Body;
use crate::sides::{Dealt, Drawn, fanned, to_flanks};

/// A limb that the user wants single has its tip within this distance of the place that they gave.
const SAME_TIP: f64 = 7.0;

/// The trunk, the head, a limb or the like, still flat.
#[derive(Clone)]
pub(crate) struct Member {
    pub slot: &'static Slot,
    /// The member that it is attached to, which comes before it. The trunk is first, and is its own.
    pub host: usize,
    /// Its own candidate, and then those that only carry it on.
    pub candidates: Vec<usize>,
    /// Its middle line, from its base outwards. Never empty.
    pub axis: Vec<Ball>,
    /// From 1, towards the viewer, to -1.
    pub lean: f64,
    pub twin: Option<usize>,
    pub is_added: bool,
}

impl Member {
    pub fn tip(&self) -> Vec2 {
        self.axis[self.axis.len() - 1].centre.xy()
    }

    /// Whether limbs grow from it.
    pub fn is_core(&self) -> bool {
        matches!(self.slot.role, None | Some(Role::Head))
    }
}

/// A piece's middle line, from where it is attached.
fn own_axis(body: &Body, candidate: usize) -> Vec<Ball> {
    let (piece, measured) = (body.piece(candidate), &body.tree.candidates[candidate]);
    let gap = |ball: &Ball| (ball.centre - measured.base).norm();
    match (&piece.area, &piece.axis[..]) {
        _ if measured.is_end => measured.balls.clone(),
        (Some(area), []) if measured.covered > 0.6 && body.slot(candidate).paired > 0 => {
            // A folded wing is hinged at its front.
            let ahead = |point: &Vec2| point.dot(&body.reading.frame.facing.xy());
            area.axis_from(piece.edge.iter().copied().max_by(|a, b| ahead(a).total_cmp(&ahead(b))).unwrap_or_default())
        }
        (Some(area), []) => area.axis_from(measured.base.xy()),
        (_, [first, .., last]) if gap(last) < gap(first) => piece.axis.iter().rev().copied().collect(),
        (_, axis) => axis.to_vec(),
    }
}

/// From a member's base to the furthest tip of the pieces that carry it on.
fn whole_axis(body: &Body, candidates: &[usize], from: usize) -> Vec<Ball> {
    let own = own_axis(body, from);
    let onwards =
        candidates.iter().filter(|&&next| next != from && body.tree.candidates[next].parent == from).map(|&next| {
            let rest = whole_axis(body, candidates, next);
            let gap = |at: &usize| (own[*at].centre - rest[0].centre).norm();
            let fork = (0..own.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
            [&own[..=fork], &rest[..]].concat()
        });
    let reach = |axis: &Vec<Ball>| axis_length(axis) + (axis[axis.len() - 1].centre - axis[0].centre).norm();
    onwards.chain([own.clone()]).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or_default()
}

/// One member for each thing that was drawn.
fn drawn(body: &Body) -> Vec<Member> {
    let (mut members, mut owners) = (Vec::<Member>::new(), Vec::<usize>::new());
    for (index, candidate) in body.tree.candidates.iter().enumerate() {
        let (slot, mut host) = (body.slot(index), owners.get(candidate.parent).copied().unwrap_or(0));
        if slot.is_marking || (candidate.is_end && slot.role.is_none()) {
            owners.push(host);
        } else if index > 0
            && host > 0
            && (body.reading.continues[index] || (slot.role == Some(Role::Stiff) && !members[host].is_core()))
        {
            members[host].candidates.push(index);
            owners.push(host);
        } else {
            // A leg that was drawn touching another leg still grows from the body.
            while host > 0 && !members[host].is_core() {
                host = members[host].host;
            }
            owners.push(members.len());
            members.push(Member {
                slot,
                host,
                candidates: vec![index],
                axis: Vec::new(),
                lean: 0.0,
                twin: None,
                is_added: false,
            });
        }
    }
    members[0].axis = body.tree.spine.clone();
    members[1..].iter_mut().for_each(|own| own.axis = whole_axis(body, &own.candidates, own.candidates[0]));
    members
}

/// `row` has the indices of some members of one slot, and is put in order.
fn deal(body: &Body, members: &[Member], row: &mut [usize], single: &[Vec2]) -> Vec<Dealt> {
    let (slot, frame, view) = (members[row[0]].slot, body.reading.frame, body.reading.form.view);
    let place = |&index: &usize| {
        let middle = (members[index].axis[0].centre + members[index].tip().push(0.0)) / 2.0;
        let off: Vec3 = middle - body.tree.candidates[0].centre();
        if view == View::Side { off.dot(&frame.facing) } else { off.dot(&frame.left()).atan2(-off.dot(&frame.up)) }
    };
    row.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let drawn = |index: &usize| Drawn {
        place: place(index),
        rank: body.piece(members[*index].candidates[0]).stroke,
        may_double: single.iter().all(|tip| {
            (tip - members[*index].tip()).norm()
                > SAME_TIP + 0.6 * members[*index].axis.last().map_or(0.0, |end| end.radius)
        }),
    };
    let drawn: Vec<Drawn> = row.iter().map(drawn).collect();
    match view {
        View::Side if slot.role == Some(Role::Leg) || slot.paired > 0 => to_flanks(&drawn, slot.paired),
        View::Side => Vec::new(),
        _ if slot.role == Some(Role::Leg) => fanned(&drawn, slot.paired),
        _ => fanned(&drawn, 0).into_iter().map(|dealt| Dealt { lean: 1.0, ..dealt }).collect(),
    }
}

/// `single` has the tips of limbs that are not to be doubled.
pub(crate) fn members(body: &Body, single: &[Vec2]) -> Vec<Member> {
    let mut members = drawn(body);
    for slot in &body.reading.form.slots {
        let is_of_slot = |own: &Member| std::ptr::eq(own.slot, slot) && !body.tree.candidates[own.candidates[0]].is_end;
        let mut row: Vec<usize> = (0..members.len()).filter(|&index| is_of_slot(&members[index])).collect();
        if row.is_empty() || matches!(slot.role, None | Some(Role::Head | Role::Tail | Role::Stiff)) {
            continue;
        }
        let dealt = deal(body, &members, &mut row, single);
        let mut places = Vec::new();
        for limb in &dealt {
            places.push(if limb.is_added { members.len() } else { row[limb.drawn] });
            if limb.is_added {
                members.push(Member { is_added: true, ..members[row[limb.drawn]].clone() });
            }
        }
        for (limb, &place) in dealt.iter().zip(&places) {
            (members[place].lean, members[place].twin) = (limb.lean, limb.twin.map(|twin| places[twin]));
        }
    }
    members
}
