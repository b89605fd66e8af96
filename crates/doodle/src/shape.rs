//! Lifts each member out of the plane, with its own roundness, and ties it into its host.

use doodlebone_anatomy::{Ball, Candidate, Role, View};
use doodlebone_geometry::{Vec2, Vec3, smoothstep};

use crate::area::axis_length;
use crate::ink::smoothed;
use crate::layout::Member;
use crate::reading::Body;

/// Nothing is thinner than twice this.
pub(crate) const THINNEST: f64 = 3.2;
/// A line becomes a tube of this share of the body's radius, but within a range.
const LINE_SHARE: f64 = 0.17;
const LINE_RADII: [f64; 2] = [4.3, 6.5];
/// The radius of a trunk that is only a line.
const LINE_TRUNK: f64 = 8.5;
/// Legs stand this share of the body's radius from its middle plane.
const STANCE: f64 = 0.58;
/// A limb's first joint lies this share of the way from the middle of its host to the skin.
const SOCKET: f64 = 0.68;

/// A plane that leans out of the drawing's.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Lift {
    /// The depth at the grid's origin.
    depth: f64,
    pub slope: Vec2,
}

impl Lift {
    #[inline]
    pub fn at(&self, point: Vec2) -> f64 {
        self.depth + self.slope.dot(&point)
    }

    fn ball(&self, centre: Vec3, radius: f64) -> Ball {
        Ball::new(centre.xy().push(self.at(centre.xy())), radius)
    }
}

/// A member in three dimensions.
#[derive(Debug, Clone, Default)]
pub(crate) struct Shape {
    pub lift: Lift,
    /// Its depth as a share of its width.
    pub roundness: f64,
    /// Of the areas that it was drawn with, in the plane.
    pub discs: Vec<Ball>,
    /// Chains of balls: the lines that it was drawn with, and what ties it to its host.
    pub tubes: Vec<Vec<Ball>>,
    /// Its middle line, from inside its host outwards.
    pub axis: Vec<Ball>,
}

impl Shape {
    fn balls(&self) -> impl Iterator<Item = &Ball> {
        self.discs.iter().chain(self.tubes.iter().flatten())
    }

    pub fn radius(&self) -> f64 {
        self.balls().map(|ball| ball.radius).fold(THINNEST, f64::max)
    }

    /// How far its skin stands from its own plane at a point.
    pub fn height(&self, point: Vec2) -> f64 {
        let power = |ball: &Ball| ball.radius.powi(2) - (ball.centre.xy() - point).norm_squared();
        self.roundness * self.balls().map(power).fold(0.0, f64::max).sqrt()
    }

    /// The thick ball whose skin is nearest to a point, in its own plane.
    fn ball_near(&self, point: Vec2) -> Ball {
        let gap = |ball: &&Ball| (ball.centre.xy() - point).norm() - 1.35 * ball.radius;
        let nearest = self.balls().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        nearest.map_or(Ball::new(point.push(0.0), THINNEST), |ball| self.lift.ball(ball.centre, ball.radius))
    }
}

pub(crate) struct Lifter<'a> {
    pub body: &'a Body,
    /// By stroke.
    pub widths: &'a [f64],
    pub thickness: f64,
}

impl Lifter<'_> {
    fn bulk(&self) -> f64 {
        self.body.ink.pieces.iter().map(|piece| piece.radius()).fold(LINE_TRUNK, f64::max)
    }

    fn line_radius(&self, member: &Member, stroke: usize) -> f64 {
        let usual = (LINE_SHARE * self.bulk()).clamp(LINE_RADII[0], LINE_RADII[1]);
        let radius = match member.slot.role {
            None => LINE_TRUNK,
            Some(Role::Ear | Role::Stiff) => THINNEST,
            // Many legs must be slim, or they would run together.
            Some(Role::Leg) if member.slot.splay > 0.0 => 0.8 * usual,
            _ => usual.min(axis_length(&member.axis) / 4.0 + 1.0),
        };
        (radius * self.widths[stroke]).max(THINNEST)
    }

    /// In the drawing's own plane.
    fn flat(&self, member: &Member) -> Shape {
        let roundness = member.slot.depth.unwrap_or(1.0) * self.thickness;
        let mut shape = Shape { roundness, axis: member.axis.clone(), ..Shape::default() };
        for piece in member.candidates.iter().map(|&candidate| self.body.piece(candidate)) {
            if piece.area.is_some() || !piece.flesh.is_empty() {
                shape.discs.extend(&piece.flesh);
            } else {
                let radius = self.line_radius(member, piece.stroke);
                let points = smoothed(&piece.edge, 4);
                let ends = points.iter().step_by(2).chain(points.last());
                shape.tubes.push(ends.map(|point| Ball::new(point.push(0.0), radius)).collect());
            }
        }
        // A piece that carries it on is tied across any gap.
        for &own in member.candidates[1..].iter().filter(|&&own| self.body.tree.candidates[own].gap > 0.0) {
            let Candidate { base, parent, .. } = self.body.tree.candidates[own];
            let nearest = |candidate: usize| {
                let gap = |ball: &&Ball| (ball.centre - base).norm() - ball.radius / 2.0;
                self.body
                    .piece(candidate)
                    .discs
                    .iter()
                    .min_by(|a, b| gap(a).total_cmp(&gap(b)))
                    .map(|ball| Ball::new(ball.centre, THINNEST))
            };
            shape.tubes.push([own, parent].into_iter().filter_map(nearest).collect());
        }
        let line = self.body.piece(member.candidates[0]);
        if line.area.is_none() && line.flesh.is_empty() {
            shape.axis.iter_mut().for_each(|ball| ball.radius = ball.radius.max(self.line_radius(member, line.stroke)));
        }
        // A foot, a hand, or the knob of a feeler.
        if shape.discs.is_empty() && matches!(member.slot.role, Some(Role::Leg | Role::Arm | Role::Ear)) {
            shape.tubes.extend(shape.axis.last().map(|tip| vec![Ball::new(tip.centre, 1.28 * tip.radius); 2]));
        }
        shape
    }

    /// The plane that a member lies in.
    fn lift(&self, member: &Member, own: &Shape, host: &Shape) -> Lift {
        let (base, centre) =
            (member.axis[0].centre.xy(), self.body.tree.candidates[member.candidates[0]].centre().xy());
        let (covered, seat) = (self.body.tree.candidates[member.candidates[0]].covered, host.ball_near(base));
        let (is_leg, half) = (member.slot.role == Some(Role::Leg), own.roundness * own.radius());
        let girth = self.thickness * if is_leg { seat.radius.max(0.7 * self.bulk()) } else { seat.radius };
        let stance = match self.body.reading.form.view {
            View::Side if is_leg => (STANCE * girth).max(half.min(0.6 * girth) + 3.0),
            View::Side => (0.42 * girth).max(half + 1.0),
            _ if is_leg => STANCE * girth,
            _ => 0.0,
        };
        // What is drawn over its host stands in front of it.
        let proud = if own.discs.is_empty() { 0.0 } else { smoothstep(0.35, 0.9, covered) * host.height(centre) };
        let along = (member.tip() - base).try_normalize(0.0).unwrap_or_default();
        let slope = along * (member.lean * member.slot.splay);
        let depth = if member.lean == 0.0 {
            0.85 * proud
        } else {
            member.lean * stance.max(proud + half.min(proud) - member.slot.splay * along.dot(&(centre - base)))
        };
        Lift { depth: host.lift.at(base) + depth - slope.dot(&base), slope }
    }

    fn attached(&self, member: &Member, host: &Shape) -> Shape {
        let mut shape = self.flat(member);
        let lift = self.lift(member, &shape, host);
        shape.lift = lift;
        shape
            .tubes
            .iter_mut()
            .flatten()
            .chain(&mut shape.axis)
            .for_each(|ball| *ball = lift.ball(ball.centre, ball.radius));

        // The tie is as thick as a limb's start, or as a neck, and ends where the member can hide it.
        let (radius, seat) = (shape.radius(), host.ball_near(shape.axis[0].centre.xy()));
        let start = shape.axis.iter().take_while(|ball| (ball.centre - shape.axis[0].centre).norm() < 1.2 * radius);
        let start = start.map(|ball| ball.radius).fold(0.0, f64::max);
        let share = if shape.discs.is_empty() {
            1.0
        } else if member.is_core() {
            0.5
        } else {
            0.75 * shape.roundness.min(1.0)
        };
        let tie = (share * start).min(seat.radius).max(THINNEST);
        let first = shape.axis.iter().position(|ball| ball.radius >= tie).unwrap_or(0);
        shape.axis.drain(..first);
        let outwards = shape.axis[0].centre - seat.centre;
        let skin = outwards.component_div(&Vec3::new(1.0, 1.0, host.roundness)).norm().max(seat.radius);
        let mut inner = vec![Ball::new(
            seat.centre + outwards * (SOCKET * seat.radius / skin),
            (1.2 * tie).min(seat.radius.max(tie)),
        )];

        // A line that was begun well inside the body runs over its flank.
        let root = &self.body.piece(member.candidates[0]).root;
        if member.lean != 0.0
            && self.body.reading.form.view == View::Side
            && root.len() > 8
            && host.height(root[0]) > 0.0
        {
            let over = |point: &Vec2| {
                let depth =
                    (host.height(*point) - 0.4 * tie).max((shape.axis[0].centre.z - host.lift.at(*point)).abs());
                point.push(host.lift.at(*point) + member.lean * depth)
            };
            let mut path: Vec<Vec3> = root.iter().step_by(3).map(over).collect();
            path.push(shape.axis[0].centre);
            inner = smoothed(&path, 3)[..path.len() - 1].iter().map(|&point| Ball::new(point, 1.1 * tie)).collect();
            let sunk = inner[0].centre.xy().push(host.lift.at(root[0]) + member.lean * SOCKET * host.height(root[0]));
            inner.insert(0, Ball::new(sunk, 1.3 * tie));
        }
        shape.tubes.push([&inner[..], &[Ball::new(shape.axis[0].centre, tie)]].concat());
        shape.axis.splice(..0, inner);
        shape
    }

    /// An end of the trunk gets the trunk's shape, for the sake of what is attached to it.
    pub fn shapes(&self, members: &[Member]) -> Vec<Shape> {
        let mut shapes = vec![self.flat(&members[0])];
        for member in &members[1..] {
            let is_end = self.body.tree.candidates[member.candidates[0]].is_end;
            shapes.push(if is_end { shapes[0].clone() } else { self.attached(member, &shapes[member.host]) });
        }
        shapes
    }
}
