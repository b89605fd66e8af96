//! A smooth field with splines for its isolines (section 4).
//!
//! Between splines it is interpolated. Outside them all it diffuses away to nothing, and inside a
//! lone one it levels off. Only the skin near the curves, or between them, is solved for: the rest
//! is clamped to zero, or to that level.

use std::f64::consts::TAU;

use doodlebone_geometry::{Error, Vec3, smoothstep};
use nalgebra::DMatrix;

use super::system::{self, Constraint, Pull};
use super::zones::{Sides, Zone};
use super::{Curve, Sample, Spline, Terrain, basis};

/// A field's reach is this share of its curves' mean radius, and at most the share of the body's size
/// that follows.
const REACH: f64 = 0.4;
const LONGEST_REACH: f64 = 0.022;
/// How strongly diffusion draws the field away: the paper's `β`.
const DIFFUSION: f64 = 0.5;
/// Beyond this many reaches from the curves, the field is clamped. A moved stretch of curve changes
/// it within the number that follows.
const CLAMP: f64 = 4.0;
const LOCAL: f64 = 3.0;
/// Less than this is nothing.
const FAINT: f64 = 0.004;

/// It is made for splines of one shape, and serves for any values that they have.
pub struct Field {
    curves: Vec<Curve>,
    sides: Sides,
    reach: f64,
    /// For each spline, its first anchor's column. After the anchors come the zones' levels.
    firsts: Vec<usize>,
    /// For each zone, whether the field levels off in it.
    levels_off: Vec<bool>,
    /// One for each face that a curve crosses, and one for each of its samples.
    constraints: Vec<Constraint>,
    samples: Vec<Constraint>,
    /// Whether it is interpolated between loops that lie side by side.
    bridges: bool,
    /// For each vertex that is not clamped, its row of `shares`.
    rows: Vec<Option<u32>>,
    /// The paper's anchor weights, transposed: a column for each such vertex.
    shares: DMatrix<f32>,
}

impl Field {
    /// `reach` is about how far it takes to fade by a factor of three. With it, as for colours, the
    /// field also bridges loops that lie side by side. Without it, it is a weight, and fades as suits a limb.
    pub fn new(terrain: &Terrain, splines: &[Spline], reach: Option<f64>) -> Result<Self, Error> {
        let curves: Vec<Curve> = splines.iter().map(|spline| Curve::trace(terrain, spline)).collect();
        let radius = curves.iter().map(Curve::length).sum::<f64>() / (TAU * curves.len() as f64);
        let usual = (REACH * radius).clamp(1e-4 * terrain.size, LONGEST_REACH * terrain.size);
        Self::unsolved(terrain, splines, curves, (reach.unwrap_or(usual), reach.is_some())).solved(terrain, None)
    }

    /// The field of `splines`, which are `before`, this field's own, with some anchors moved. Only the
    /// skin near what has moved is solved for (section 4.6).
    pub fn moved(&self, terrain: &Terrain, before: &[Spline], splines: &[Spline]) -> Result<Self, Error> {
        let retraced = |((old, new), curve): ((&Spline, &Spline), &Curve)| {
            if old.has_shape_of(new) { curve.clone() } else { Curve::trace(terrain, new) }
        };
        let field = Self::unsolved(
            terrain,
            splines,
            before.iter().zip(splines).zip(&self.curves).map(retraced).collect(),
            (self.reach, self.bridges),
        );
        if field.sides.zones != self.sides.zones || field.firsts != self.firsts {
            return field.solved(terrain, None);
        }
        // Each stretch that has moved, as balls that cover the way that it went.
        let mut balls: Vec<(Vec3, f64)> = Vec::new();
        for ((old, new), _) in self
            .curves
            .iter()
            .zip(&field.curves)
            .zip(before.iter().zip(splines))
            .filter(|(_, (old, new))| !old.has_shape_of(new))
        {
            for sample in &new.0 {
                let was = old.0[old.0.partition_point(|own| own.along < sample.along).min(old.0.len() - 1)];
                let (middle, half) =
                    ((was.position + sample.position) / 2.0, (was.position - sample.position).norm() / 2.0);
                let is_new = balls.last().is_none_or(|last| (last.0 - middle).norm() > 0.5 * self.reach);
                balls.extend(
                    (was.along == sample.along && half > 0.005 * self.reach && is_new)
                        .then_some((middle, half + LOCAL * self.reach)),
                );
            }
        }
        field.solved(terrain, Some((self, &balls)))
    }

    fn unsolved(terrain: &Terrain, splines: &[Spline], curves: Vec<Curve>, (reach, bridges): (f64, bool)) -> Self {
        let (sides, mut firsts) = (Sides::new(terrain, splines, &curves), vec![0]);
        let (mut constraints, mut samples) = (Vec::new(), Vec::new());
        for (spline, curve) in splines.iter().zip(&curves) {
            let first = firsts[firsts.len() - 1];
            let constraint = |sample: &Sample| Constraint {
                corners: sample.place.shares(&terrain.surface),
                anchors: basis(sample.along, spline.anchors.len(), spline.is_closed)
                    .map(|(anchor, share)| (first + anchor, share)),
            };
            samples.extend(curve.0.iter().map(constraint));
            // No linear function could meet several in one face.
            constraints.extend(
                curve.0.chunk_by(|a, b| a.place.face == b.place.face).map(|run| constraint(&run[run.len() / 2])),
            );
            firsts.push(first + spline.anchors.len());
        }
        let levels_off = |zone: &Zone| {
            let has_summit = zone.inside.iter().any(|&spline| splines[spline].summit.is_some());
            zone.outside.is_empty() && (has_summit || zone.inside.len() == 1 && zone.loose.is_empty())
        };
        Self {
            levels_off: sides.zones.iter().map(levels_off).collect(),
            curves,
            sides,
            reach,
            firsts,
            constraints,
            samples,
            bridges,
            rows: Vec::new(),
            shares: DMatrix::zeros(0, 0),
        }
    }

    fn anchor_count(&self) -> usize {
        self.firsts[self.firsts.len() - 1]
    }

    /// The column of the level that a vertex is drawn to, if it has one.
    fn level(&self, vertex: usize) -> Option<usize> {
        self.sides.zone(vertex).filter(|&zone| self.levels_off[zone]).map(|zone| self.anchor_count() + zone)
    }

    /// From 0 to 1: how far a vertex is from lying between two splines, where nothing draws the field away.
    fn openness(&self, terrain: &Terrain, vertex: usize) -> f64 {
        let Some(number) = self.sides.zone(vertex) else { return 1.0 };
        let (zone, position) = (&self.sides.zones[number], terrain.surface.positions[vertex]);
        if self.levels_off[number]
            || !zone.inside.is_empty()
            || zone.loose.is_empty() && !self.bridges
            || zone.loose.len() + zone.outside.len() < 2
        {
            return f64::from(self.levels_off[number] || zone.inside.is_empty());
        }
        // Open splines bound nothing, so it is between two if they lie in opposite directions.
        let nearest = |&curve: &usize| {
            let samples = &self.curves[curve].0;
            let offsets = samples.iter().step_by(samples.len() / 24 + 1).map(|sample| sample.position - position);
            offsets.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default()
        };
        let mut offsets: Vec<Vec3> = zone.loose.iter().chain(&zone.outside).map(nearest).collect();
        offsets.sort_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
        let cosine = |other: &Vec3| other.dot(&offsets[0]) / (other.norm() * offsets[0].norm()).max(f64::MIN_POSITIVE);
        smoothstep(-0.1, 0.5, offsets[1..].iter().map(cosine).fold(1.0, f64::min))
    }

    /// With `earlier`, only the vertices within some balls are solved for, and the others keep that field's shares.
    fn solved(mut self, terrain: &Terrain, earlier: Option<(&Self, &[(Vec3, f64)])>) -> Result<Self, Error> {
        let (positions, columns) = (&terrain.surface.positions, self.anchor_count() + self.sides.zones.len());
        let openness: Vec<f64> = (0..positions.len()).map(|vertex| self.openness(terrain, vertex)).collect();
        let is_near = |vertex: usize| {
            self.sides.zone(vertex).is_some()
                && (positions[vertex] - self.sides.feet[vertex]).norm() < CLAMP * self.reach
        };
        let mut is_active: Vec<bool> =
            (0..positions.len()).map(|vertex| openness[vertex] < 1.0 || is_near(vertex)).collect();
        // On a coarse mesh, the faces beside a curve are wider than the reach.
        let corners = self.constraints.iter().flat_map(|own| own.corners).flat_map(|corner| terrain.around(corner.0));
        corners.for_each(|&vertex| is_active[vertex] = true);
        let is_free = |vertex: usize| {
            earlier.is_none_or(|(earlier, balls)| {
                earlier.sides.zone(vertex) != self.sides.zone(vertex)
                    || balls
                        .iter()
                        .any(|(centre, radius)| (positions[vertex] - centre).norm_squared() < radius * radius)
            })
        };
        let active: Vec<usize> = (0..positions.len()).filter(|&vertex| is_active[vertex]).collect();
        let free: Vec<usize> = active.iter().copied().filter(|&vertex| is_free(vertex)).collect();
        let fixed = |vertex: usize, add: &mut dyn FnMut(usize, f64)| match earlier.filter(|_| is_active[vertex]) {
            Some((earlier, _)) => earlier.each_share(vertex, add),
            None => self.level(vertex).into_iter().for_each(|column| add(column, 1.0)),
        };
        let pull = |vertex: usize| -> Pull { (DIFFUSION * openness[vertex], self.level(vertex)) };
        let solved = system::solve(terrain, (&free, columns, self.reach), &self.constraints, pull, fixed)?;

        let (mut shares, mut rows, mut free) =
            (DMatrix::zeros(columns, active.len()), vec![None; positions.len()], free.iter().enumerate().peekable());
        for (row, &vertex) in active.iter().enumerate() {
            rows[vertex] = Some(row as u32);
            match free.next_if(|own| *own.1 == vertex) {
                Some((own, _)) => (0..columns).for_each(|column| shares[(column, row)] = solved[(own, column)] as f32),
                None => fixed(vertex, &mut |column, share| shares[(column, row)] = share as f32),
            }
        }
        (self.shares, self.rows) = (shares, rows);
        Ok(self)
    }

    /// Visits each column, with its share of a vertex.
    fn each_share(&self, vertex: usize, mut visit: impl FnMut(usize, f64)) {
        match self.rows[vertex] {
            Some(row) => self
                .shares
                .column(row as usize)
                .iter()
                .enumerate()
                .for_each(|(column, &share)| visit(column, share.into())),
            None => self.level(vertex).into_iter().for_each(|column| visit(column, 1.0)),
        }
    }

    fn anchors_of(&self, spline: usize) -> std::ops::Range<usize> {
        self.firsts[spline]..self.firsts[spline + 1]
    }

    /// The field at every vertex, unbounded, given a value for each anchor of each spline in turn,
    /// and any summit that each spline has.
    pub fn blend(&self, anchors: &[f64], summit: impl Fn(usize) -> Option<f64>) -> Vec<f64> {
        let level = |zone: &Zone| {
            let mean = |&spline: &usize| {
                anchors[self.anchors_of(spline)].iter().sum::<f64>() / self.anchors_of(spline).len() as f64
            };
            zone.inside.iter().find_map(|&spline| summit(spline)).or(zone.inside.first().map(mean)).unwrap_or(0.0)
        };
        let values: Vec<f64> = anchors.iter().copied().chain(self.sides.zones.iter().map(level)).collect();
        let at = |vertex: usize| {
            let mut sum = 0.0;
            self.each_share(vertex, |column, share| sum += share * values[column]);
            sum
        };
        (0..self.rows.len()).map(at).collect()
    }

    /// Visits each anchor, with what a gradient of 1 there adds at a vertex whose value is `base`:
    /// the paper's `G`.
    pub(super) fn each_slope(&self, vertex: usize, base: f64, anchors: &[f64], mut visit: impl FnMut(usize, f64)) {
        self.each_share(vertex, |column, share| {
            anchors
                .get(column)
                .filter(|_| share > FAINT)
                .into_iter()
                .for_each(|value| visit(column, (share - FAINT) * (value - base)))
        });
    }

    /// The weights, from 0 to 1, that splines of this field's shape give.
    pub fn weights(&self, splines: &[Spline]) -> Vec<f64> {
        let (anchors, gradients): (Vec<f64>, Vec<f64>) =
            splines.iter().flat_map(|spline| &spline.anchors).map(|own| (own.value, own.gradient)).unzip();
        let mut weights = self.blend(&anchors, |spline| splines[spline].summit);
        // The bi-Laplacian overshoots a little, which nobody expects between two splines.
        let range = |(zone, &levels_off): (&Zone, &bool)| {
            let bounding = zone.inside.iter().chain(&zone.outside).chain(&zone.loose);
            let summits = zone.inside.iter().filter_map(|&spline| splines[spline].summit).filter(|_| levels_off);
            let values = bounding.flat_map(|&spline| &anchors[self.anchors_of(spline)]).copied().chain(summits);
            let [low, high] = values.fold([1.0_f64, 0.0_f64], |[low, high], value| [low.min(value), high.max(value)]);
            [if zone.inside.is_empty() { 0.0 } else { low }, high]
        };
        let ranges: Vec<[f64; 2]> = self.sides.zones.iter().zip(&self.levels_off).map(range).collect();
        let has_gradients = gradients.iter().any(|&gradient| gradient != 0.0);
        for (vertex, weight) in weights.iter_mut().enumerate().filter(|own| self.rows[own.0].is_some()) {
            if has_gradients {
                self.each_slope(vertex, *weight, &anchors, |anchor, slope| *weight += gradients[anchor] * slope);
            }
            let [low, high] = self.sides.zone(vertex).map_or([0.0, 1.0], |zone| ranges[zone]);
            *weight = if *weight < FAINT { low } else { weight.clamp(low, high) };
        }
        self.hold_curves(&mut weights, &anchors);
        weights
    }

    /// Clamping and gradients pull the field off its curves a little. Kaczmarz's sweeps put it back.
    fn hold_curves(&self, weights: &mut [f64], anchors: &[f64]) {
        const SWEEPS: usize = 24;
        const NEAR_ENOUGH: f64 = 0.01;
        for Constraint { corners, anchors: shares } in std::iter::repeat_n(&self.samples, SWEEPS).flatten() {
            let blend = |shares: &[(usize, f64)], values: &[f64]| {
                shares.iter().map(|&(at, share)| values[at] * share).sum::<f64>()
            };
            let miss = blend(shares, anchors) - blend(corners, weights);
            let step = (miss - miss.clamp(-NEAR_ENOUGH, NEAR_ENOUGH))
                / corners.iter().map(|corner| corner.1 * corner.1).sum::<f64>();
            corners
                .iter()
                .for_each(|&(vertex, share)| weights[vertex] = (weights[vertex] + step * share).clamp(0.0, 1.0));
        }
    }
}
