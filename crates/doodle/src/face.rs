//! Finds the eyes among the marks, and the marks that are left to be painted.

use doodlebone_anatomy::{Ball, Role, View};
use doodlebone_geometry::{Vec2, polyline};

use crate::ink::{distance, extent};
use crate::layout::Member;
use crate::pieces::Mark;
use crate::reading::Body;
use crate::shape::Shape;

/// An eye is at least this share of its head's radius, and at most the share that follows.
const EYE_SHARES: [f64; 2] = [0.2, 0.45];
const SMALLEST_EYE: f64 = 4.6;
/// The ball's middle lies this share of its radius under the skin.
const SUNK: f64 = 0.3;
/// No more marks than these are tried as eyes.
const MOST_TRIED: usize = 40;

/// The marks that make up one eye, or that might.
#[derive(Clone)]
struct Spot {
    marks: Vec<usize>,
    centre: Vec2,
    size: f64,
    /// How little it looks like an eye.
    doubt: f64,
}

pub(crate) struct Face {
    pub eyes: Vec<Ball>,
    pub painted: Vec<Mark>,
}

/// The candidate that has the face: the head, or else whatever looks most like one.
fn bearer(body: &Body) -> usize {
    let candidates = &body.tree.candidates;
    let merit = |&index: &usize| {
        let slot = body.slot(index);
        let place = match slot.role {
            Some(Role::Head) if slot.name == "Head" => 3.0,
            Some(Role::Head) => 1.2,
            None if !slot.is_marking => 1.0,
            _ => 0.0,
        };
        candidates[index].face * place
    };
    (0..candidates.len()).rev().max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0)
}

fn spots(body: &Body, marks: &[&Mark], bearer: usize) -> Vec<Spot> {
    let (candidates, up) = (&body.tree.candidates, body.reading.frame.up.xy());
    let (head, radius) = (candidates[bearer].centre().xy(), candidates[bearer].radius());
    let is_on_head = |mark: &Mark| {
        let host = body.tree.host_of(&body.ink.pieces, mark.centre());
        // A frog's eyes are on bumps of their own.
        let is_bump = |host: usize| matches!(body.slot(host).role, None | Some(Role::Ear | Role::Stiff | Role::Head));
        host.is_some_and(|host| host == bearer || (candidates[host].parent == bearer && is_bump(host)))
            || (candidates[bearer].is_end && (mark.centre() - head).norm() < radius)
    };
    let mut order: Vec<usize> = (0..marks.len())
        .filter(|&mark| marks[mark].is_whole && marks[mark].size() < 0.95 * radius + 3.0 && is_on_head(marks[mark]))
        .collect();
    order.sort_by(|&a, &b| marks[b].size().total_cmp(&marks[a].size()));
    let mut spots: Vec<Spot> = Vec::new();
    for (index, mark) in order.into_iter().take(MOST_TRIED).map(|index| (index, marks[index])) {
        let (centre, size) = (mark.centre(), mark.size());
        let holds = |spot: &&mut Spot| {
            let outer = marks[spot.marks[0]];
            (outer.is_loop && polyline::encloses(&outer.points, centre)) || (spot.centre - centre).norm() < 3.0
        };
        if let Some(spot) = spots.iter_mut().find(holds) {
            // A ring with a dot in it is an eye, and a ring with two is a snout.
            spot.doubt += if spot.marks.len() == 1 { -0.5 } else { 0.9 };
            spot.marks.push(index);
            continue;
        }
        let [wide, tall] = [up.perp(&extent(&mark.points)).abs(), up.abs().dot(&extent(&mark.points))];
        let is_dash = !mark.is_loop && size > 0.25 * radius + 2.0;
        let mouthlike = if is_dash { 0.6 + 1.2 * wide / (wide + tall) } else { 0.0 };
        let low = -(centre - head).dot(&up) / radius;
        spots.push(Spot {
            marks: vec![index],
            centre,
            size,
            doubt: mouthlike + 0.9 * low + (size / radius - 0.5).max(0.0),
        });
    }
    spots
}

/// The likeliest eye or pair of eyes, if any is likelier than none.
fn likeliest(spots: &[Spot], up: Vec2, radius: f64) -> Vec<&Spot> {
    /// What there is to gain by one eye, and by two.
    const GAINS: [f64; 2] = [0.85, 1.9];
    let pair = |(a, b): (&'_ Spot, &'_ Spot)| {
        let apart = b.centre - a.centre;
        let unlike = ((a.size + 4.0) / (b.size + 4.0)).ln().abs();
        a.doubt
            + b.doubt
            + 1.5 * unlike
            + 2.0 * (apart.dot(&up) / apart.norm()).powi(2)
            + (apart.norm() / radius - 1.3).max(0.0)
            - GAINS[1]
    };
    let singles = spots.iter().map(|spot| (spot.doubt - GAINS[0], vec![spot]));
    let pairs =
        spots.iter().enumerate().flat_map(|(at, a)| spots[..at].iter().map(move |b| (pair((a, b)), vec![a, b])));
    singles
        .chain(pairs)
        .chain([(0.0, Vec::new())])
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
        .unwrap_or_default()
}

impl Face {
    pub fn new(body: &Body, members: &[Member], shapes: &[Shape]) -> Self {
        // The outline of a wing or a head that lies on the body has become its edge.
        let inner = members.iter().flat_map(|member| &member.candidates).map(|&own| body.piece(own));
        let inner: Vec<_> = inner.collect();
        let is_outline = |mark: &Mark| {
            let along = |edge: &[Vec2]| mark.points.iter().filter(|&&point| distance(point, edge) < 4.5).count();
            inner.iter().any(|piece| {
                (piece.is_inner || piece.is_seam)
                    && piece.stroke == mark.stroke
                    && 2 * along(&piece.edge) > mark.points.len()
            })
        };
        let marks: Vec<&Mark> = body.ink.marks.iter().filter(|mark| !is_outline(mark)).collect();

        let bearer = bearer(body);
        let (radius, spots) = (body.tree.candidates[bearer].radius(), spots(body, &marks, bearer));
        let chosen = likeliest(&spots, body.reading.frame.up.xy(), radius);
        let room = if let [a, b] = chosen[..] { 0.56 * (a.centre - b.centre).norm() } else { f64::INFINITY };
        let drawn = chosen.iter().map(|spot| spot.size / 2.0 + 1.0).sum::<f64>() / chosen.len().max(1) as f64;
        let eye = drawn.clamp(EYE_SHARES[0] * radius, EYE_SHARES[1] * radius).min(room).max(SMALLEST_EYE);
        let sides: &[f64] = if body.reading.form.view == View::Side { &[1.0, -1.0] } else { &[1.0] };
        let ball = |centre: Vec2, side: f64| {
            let under =
                shapes.iter().map(|shape| (shape.lift.at(centre), shape.height(centre))).filter(|under| under.1 > 0.0);
            let skin = under.map(|(middle, height)| side * middle + height).fold(0.0, f64::max);
            Ball::new(centre.push(side * (skin - SUNK * eye).max(0.6 * eye * (sides.len() - 1) as f64)), eye)
        };
        let eyes = chosen.iter().flat_map(|spot| sides.iter().map(|&side| ball(spot.centre, side))).collect();
        let is_left = |index: &usize| chosen.iter().all(|spot| !spot.marks.contains(index));
        // A whisker begins on the face.
        let stiff = members
            .iter()
            .filter(|member| member.slot.role == Some(Role::Stiff))
            .map(|member| body.piece(member.candidates[0]));
        let roots = stiff.filter(|line| line.root.len() > 4).map(|line| Mark {
            points: line.root.clone(),
            is_loop: false,
            is_whole: false,
            stroke: line.stroke,
        });
        Self {
            eyes,
            painted: (0..marks.len()).filter(is_left).map(|index| marks[index].clone()).chain(roots).collect(),
        }
    }
}
