//! Tailors a source's piece to a target, and scores it (sections 5.2 to 5.4).
//!
//! Unlike in the paper, the tags have the last word: after ICP has found the girth, the piece is
//! stretched to them again. Its end, which no tag bounds, is sized to the target's.

use std::sync::Arc;

use doodlebone_geometry::{Rotation, Surface, SurfaceIndex, Vec3, turn_between};

use crate::affine::Affine;
use crate::figure::{Figure, last_tag};
use crate::icp::icp;
use crate::source::{Piece, Stretches};
use crate::tags::{NECK, PELVIS, seam};
use crate::{Source, Target};

/// Surfaces within this many metres of each other correspond.
const NEAR: f64 = 0.01;
/// The paper's weights for the joints' drift and for the correspondences, beside the mean distance's 1.
const DRIFT: f64 = 0.01;
const MATCHES: f64 = 0.05;
/// A hand or a foot turns by at most this many radians to point as the target's does.
const MOST_END_TURN: f64 = 0.9;

pub struct Fit {
    pub source: Arc<Source>,
    pub(crate) piece: usize,
    /// Lower is better.
    pub score: f64,
    /// The mean distance from its skin to the target's, in metres of a person's size.
    pub distance: f64,
    metre: f64,
    /// One for each stretch.
    maps: [Affine; 3],
    /// For a torso, where its first map puts each of its tags, and the way from there to the target's.
    pulls: Vec<(Vec3, Vec3)>,
}

impl Fit {
    /// `skin` is the share of the `whole` target that is this piece.
    pub(crate) fn new(
        source: Arc<Source>,
        piece: usize,
        (whole, target): (Target, &Figure),
        (skin, index): &(Surface, SurfaceIndex),
    ) -> Self {
        let (own, set, samples) = (&source.figure, target.tags.set(), &source.pieces[piece].samples);
        let (from, to, body) = (&own.tags.places, &target.tags.places, target.frame * own.frame.inverse());
        // A piece may reach beyond that share. Where it lies right on other skin, it is in its place.
        let nearest = |point: Vec3| {
            let found = whole
                .index
                .nearest_within(point, 0.1 * NEAR * target.metre)
                .map(|found| found.0.position(whole.surface));
            found.or_else(|| Some(index.nearest(point)?.0.position(skin))).unwrap_or(point)
        };
        let snug = |maps: &[Affine; 2], frame: Rotation| {
            let place =
                |(point, [a, b, _]): &(Vec3, Stretches)| (maps[0].of(*point) * *a + maps[1].of(*point) * *b) / (a + b);
            icp(
                &samples.iter().filter(|sample| sample.1[2] < 0.5).map(place).collect::<Vec<_>>(),
                frame,
                0.1 * NEAR * target.metre,
                nearest,
            )
        };
        let (maps, pulls, drift, turn, scale) = if let Some(limb) = piece.checked_sub(1) {
            let ([a, b, c], [p, q, r]) = (own.tags.limb(limb), target.tags.limb(limb));
            let turn = turn_between(body * (c - a), r - p) * body;
            let scale = ((q - p).norm() + (r - q).norm()) / ((b - a).norm() + (c - b).norm());
            let stretch = |maps: [Affine; 2]| [maps[0].stretched([a, b], [p, q]), maps[1].stretched([b, c], [q, r])];
            let laid = stretch([Affine::similar(a, p, turn, scale); 2]);
            let tight = snug(&laid, turn_between(target.frame * Vec3::y(), r - p) * target.frame);
            let drift = [p, q, r].into_iter().map(|tag| (tight.of(tag) - tag).norm_squared()).sum::<f64>();
            let turn = if set.limbs[limb / 2].stands { body } else { turn_between(turn * (c - b), r - q) * turn };
            (stretch(laid.map(|map| map.then(&tight))), Vec::new(), drift, turn, scale)
        } else {
            let tags = || [PELVIS, NECK].into_iter().chain((0..set.limb_count()).map(seam));
            let middle = |places: &[Vec3]| tags().map(|tag| places[tag]).sum::<Vec3>() / tags().count() as f64;
            let spread =
                |places: &[Vec3]| tags().map(|tag| (places[tag] - middle(places)).norm_squared()).sum::<f64>().sqrt();
            let laid = Affine::similar(middle(from), middle(to), body, spread(to) / spread(from));
            let map = laid.then(&snug(&[laid; 2], target.frame));
            let pulls: Vec<(Vec3, Vec3)> = tags().map(|tag| (map.of(from[tag]), to[tag] - map.of(from[tag]))).collect();
            let drift = pulls.iter().map(|pull| pull.1.norm_squared()).sum();
            ([map; 2], pulls, drift, body, spread(to) / spread(from))
        };
        let (turn, scale) = own.ends[piece].zip(target.ends[piece]).map_or((turn, scale), |(own, wanted)| {
            let further = turn_between(turn * own.offset, wanted.offset).scaled_axis().cap_magnitude(MOST_END_TURN);
            let say = (own.offset.norm() / own.spread).min(wanted.offset.norm() / wanted.spread);
            (
                Rotation::from_scaled_axis(further * say) * turn,
                (wanted.spread / own.spread).clamp(0.2 * scale, 5.0 * scale),
            )
        });
        let maps = [maps[0], maps[1], Affine::similar(from[last_tag(piece)], to[last_tag(piece)], turn, scale)];
        let fit = Self { source: source.clone(), piece, score: 0.0, distance: 0.0, metre: target.metre, maps, pulls };

        let gaps: Vec<f64> = samples
            .iter()
            .map(|&(point, stretches)| fit.place(point, stretches))
            .map(|point| (nearest(point) - point).norm() / target.metre)
            .collect();
        let (distance, matches) = (
            gaps.iter().sum::<f64>() / gaps.len() as f64,
            gaps.iter().filter(|&&gap| gap < NEAR).count() as f64 / gaps.len() as f64,
        );
        Self { score: distance + DRIFT * drift / target.metre.powi(2) - MATCHES * matches, distance, ..fit }
    }

    /// How near two surfaces must be to correspond, in the target's units.
    pub fn near(&self) -> f64 {
        NEAR * self.metre
    }

    pub(crate) fn own(&self) -> &Piece {
        &self.source.pieces[self.piece]
    }

    pub(crate) fn place(&self, point: Vec3, [first, second, end]: Stretches) -> Vec3 {
        let trunk = self.maps[0].of(point);
        // Shepard's interpolation, which is exact at the tags.
        let (pull, total) = self.pulls.iter().fold((Vec3::zeros(), f64::MIN_POSITIVE), |(pull, total), (at, way)| {
            let say = ((at - trunk).norm_squared() / self.metre.powi(2) + 1e-20).powf(-1.5);
            (pull + way * say, total + say)
        });
        (trunk + pull / total) * first + self.maps[1].of(point) * second + self.maps[2].of(point) * end
    }

    /// The piece's skin, as it is tailored.
    pub(crate) fn surface(&self) -> Surface {
        let Piece { surface, stretches, .. } = self.own();
        Surface {
            positions: surface.positions.iter().zip(stretches).map(|(&point, &own)| self.place(point, own)).collect(),
            triangles: surface.triangles.clone(),
        }
    }

    /// [`Self::surface`], with only the faces that are mostly this piece's.
    pub fn core(&self) -> Surface {
        let (mut surface, share) = (self.surface(), |&vertex: &u32| {
            self.own().weights.of(vertex as usize).iter().map(|own| own.1).sum::<f64>()
        });
        surface.triangles.retain(|triangle| triangle.iter().map(share).sum::<f64>() > 1.0);
        surface
    }
}
