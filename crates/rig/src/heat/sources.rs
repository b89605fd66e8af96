//! Which bones warm a vertex.

use std::array::from_fn;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use doodlebone_geometry::Vec3;
use wide::f32x4;

use super::fabric::{Fabric, Piece};
use super::holds;
use crate::{Hold, Skeleton};

/// Bones whose distances differ by less than this share are equally near, as at a joint.
const TIE: f32 = 1e-4;
const MOST_TIED: usize = 7;
/// A vertex tries this many bones, and none that is this many times as far as the nearest. A
/// further bone that happens to be in sight has no claim on it, and its neighbours decide.
const MOST_TRIES: usize = 8;
const TOO_FAR: f64 = 1.1;
/// A limb is slim if it is less than this share as thick as the bone that it is set into.
const SLIM: f64 = 0.7;

/// The lines that give off heat: the bones, between their range handles.
pub(super) struct Embers<'a> {
    pub skeleton: &'a Skeleton,
    embers: Vec<Ember>,
    /// The same, four at a time, with the fabric moved and scaled to unit size.
    quartets: Vec<Quartet>,
    centre: Vec3,
    size: f64,
    /// For each piece and each lookout, the first few bones that it has looked for: one more than
    /// twice the bone's index if it is hidden, and two more if it is seen.
    sightings: Vec<Vec<[AtomicU32; 3]>>,
    /// For each piece that is draped, whether it follows each bone.
    followed: Vec<Option<Vec<bool>>>,
    /// Keeps the heat finite where a bone touches the skin.
    pub least_distance: f64,
}

struct Ember {
    bone: usize,
    start: Vec3,
    span: Vec3,
    /// The span over its squared length.
    gauge: Vec3,
    /// Whether it is the first bone of a slim limb. Skin behind its start then counts as further away,
    /// so a thigh does not claim the waist, nor an ear the cheek.
    is_set_in: bool,
}

impl Ember {
    #[inline]
    fn nearest(&self, point: Vec3) -> Vec3 {
        self.start + self.span * (point - self.start).dot(&self.gauge).clamp(0.0, 1.0)
    }
}

/// The starts, spans and gauges of four embers, by axis; and the length of each that is set in.
struct Quartet([[f32x4; 3]; 3], f32x4);

impl Quartet {
    /// The square of each ember's [`Source::distance`].
    #[inline]
    fn costs(&self, position: &[f32x4; 3], normal: &[f32x4; 3]) -> f32x4 {
        let Self([start, span, gauge], set_in) = self;
        let dot = |a: &[f32x4; 3], b: &[f32x4; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let offset = from_fn(|axis| position[axis] - start[axis]);
        let along = dot(&offset, gauge);
        let share = along.fast_max(f32x4::ZERO).fast_min(f32x4::ONE);
        let away = from_fn(|axis| offset[axis] - span[axis] * share);
        let squared = dot(&away, &away).fast_max(f32x4::splat(1e-16));
        let distance = squared.sqrt();
        let cost = 2.0 * squared / (distance + dot(normal, &away)).fast_max(1e-3 * distance);
        let cost = cost - along.fast_min(f32x4::ZERO) * set_in;
        cost * cost
    }
}

/// What warms a vertex.
#[derive(Clone, Copy)]
pub(super) struct Source {
    bones: [u32; MOST_TIED],
    count: u8,
    /// If not, the bone is merely the nearest.
    pub is_seen: bool,
    /// To the bone if it is straight behind the skin; twice that if it is to the side, and far more
    /// if it is in front.
    pub distance: f64,
}

impl Source {
    /// For a vertex whose weights only diffuse.
    pub const NONE: Self = Self { bones: [0; MOST_TIED], count: 0, is_seen: true, distance: 1.0 };

    /// The nearest bones that it sees: several if they are equally near.
    pub fn bones(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.bones[..self.count as usize].iter().map(|&bone| bone as usize)
    }

    fn add(&mut self, bone: usize) {
        if (self.count as usize) < MOST_TIED && self.bones().all(|known| known != bone) {
            self.bones[self.count as usize] = bone as u32;
            self.count += 1;
        }
    }
}

impl<'a> Embers<'a> {
    pub fn new(skeleton: &'a Skeleton, fabric: &Fabric) -> Self {
        let ember = |bone: usize| {
            let [start, end] = skeleton.ends(bone).map(|joint| skeleton.joints()[joint].range());
            let span = end - start;
            let is_set_in = skeleton.ancestors(bone).find(|&host| skeleton.deforms(host)).is_some_and(|host| {
                let [head, tail] = skeleton.ends(host).map(|joint| skeleton.joints()[joint]);
                tail.position != skeleton.segment(bone)[0]
                    && skeleton.joints()[bone + 1].radius < SLIM * head.radius.max(tail.radius)
            });
            Ember { bone, start, span, gauge: span / span.norm_squared().max(f64::MIN_POSITIVE), is_set_in }
        };
        let base = skeleton.anatomy().and_then(|anatomy| anatomy.base);
        let mut embers: Vec<Ember> =
            skeleton.deforming_bones().filter(|&bone| Some(skeleton.bones()[bone].id) != base).map(ember).collect();
        if embers.is_empty() {
            embers.extend((0..skeleton.bones().len()).take(1).map(ember));
        }
        let sightings =
            fabric.pieces.iter().map(|piece| piece.lookouts.1.iter().map(|_| Default::default()).collect()).collect();
        let (centre, size) = (fabric.centre, fabric.size.max(f64::MIN_POSITIVE));
        let quartet = |four: &[Ember]| {
            // A lane that is not used repeats the last.
            let lanes: [[Vec3; 3]; 4] = from_fn(|lane| {
                let Ember { start, span, gauge, .. } = four[lane.min(four.len() - 1)];
                [(start - centre) / size, span / size, gauge * size].map(|own| own.map(|value| value.clamp(-1e9, 1e9)))
            });
            let set_in: [f32; 4] =
                from_fn(|lane| (f64::from(four[lane.min(four.len() - 1)].is_set_in) * lanes[lane][1].norm()) as f32);
            Quartet(from_fn(|kind| from_fn(|axis| lanes.map(|lane| lane[kind][axis] as f32).into())), set_in.into())
        };
        let quartets = embers.chunks(4).map(quartet).collect();
        let followed =
            |piece| (holds::stated(piece, skeleton) == Some(Hold::Draped)).then(|| holds::followed(piece, skeleton));
        let followed = fabric.pieces.iter().map(followed).collect();
        Self { skeleton, embers, quartets, centre, size, sightings, followed, least_distance: 1e-4 * fabric.size }
    }

    /// If a piece is draped, whether it follows each bone.
    pub fn followed(&self, piece: &Piece) -> Option<&[bool]> {
        self.followed[piece.rank].as_deref()
    }

    /// Only going into the body hides a bone, so one that strays out of a thin wing still counts.
    /// Other pieces hide nothing, or a sleeve could not see its arm.
    fn sees(&self, piece: &Piece, vertex: usize, ember: &Ember) -> bool {
        let (lookout, hidden) = (piece.lookouts.0[vertex] as usize, 2 * ember.bone as u32 + 1);
        let slots = &self.sightings[piece.rank][lookout];
        if let Some(known) =
            slots.iter().map(|slot| slot.load(Relaxed)).find(|known| (hidden..=hidden + 1).contains(known))
        {
            return known > hidden;
        }
        let position = piece.surface.positions[piece.lookouts.1[lookout]];
        let is_seen = !piece.index.enters(position, ember.nearest(position));
        slots
            .iter()
            .find(|slot| slot.load(Relaxed) == 0)
            .into_iter()
            .for_each(|slot| slot.store(hidden + u32::from(is_seen), Relaxed));
        is_seen
    }

    /// `is_in_sight` may vouch for a bone, which spares a ray.
    pub fn source(&self, piece: &Piece, vertex: usize, is_in_sight: impl Fn(usize) -> bool) -> Source {
        let [position, normal] = [(piece.surface.positions[vertex] - self.centre) / self.size, piece.normals[vertex]]
            .map(|own| from_fn(|axis| f32x4::splat(own[axis] as f32)));
        let mut costs: Vec<f32x4> = self.quartets.iter().map(|four| four.costs(&position, &normal)).collect();
        if let Some(followed) = self.followed(piece) {
            for (costs, four) in costs.iter_mut().zip(self.embers.chunks(4)) {
                let is_followed = |lane: usize| four.get(lane).is_some_and(|ember| followed[ember.bone]);
                *costs += f32x4::from(from_fn::<_, 4, _>(|lane| if is_followed(lane) { 0.0 } else { f32::INFINITY }));
            }
        }
        let sees = |ember: &Ember| is_in_sight(ember.bone) || self.sees(piece, vertex, ember);
        let (tried, mut blind) = (f32x4::splat(f32::INFINITY), None::<Source>);
        for _ in 0..MOST_TRIES {
            let least = costs.iter().fold(tried, |least, &own| least.fast_min(own)).fast_reduce_min();
            let distance = (f64::from(least).sqrt() * self.size).max(self.least_distance);
            if !least.is_finite() || blind.is_some_and(|nearest| distance > TOO_FAR * nearest.distance) {
                break;
            }
            // The nearest that has not been tried, with all that tie.
            let (mut seen, limit) = (Source { distance, ..Source::NONE }, f32x4::splat(least * (1.0 + 2.0 * TIE)));
            let mut hidden = Source { is_seen: false, ..seen };
            for (costs, four) in costs.iter_mut().zip(self.embers.chunks(4)) {
                let ties = costs.simd_le(limit);
                let lanes = ties.to_bitmask();
                if lanes == 0 {
                    continue;
                }
                *costs = ties.select(tried, *costs);
                for (_, ember) in four.iter().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
                    let is_seen = seen.bones().any(|bone| self.skeleton.touch(bone, ember.bone)) || sees(ember);
                    if is_seen { seen.add(ember.bone) } else { hidden.add(ember.bone) }
                }
            }
            if seen.count > 0 {
                return seen;
            }
            blind.get_or_insert(hidden);
        }
        blind.unwrap_or(Source { count: 1, is_seen: false, ..Source::NONE })
    }

    /// Whether a vertex's bone is within its own piece.
    pub fn is_housed(&self, piece: &Piece, vertex: usize) -> bool {
        let (position, source) = (piece.surface.positions[vertex], self.source(piece, vertex, |_| true));
        let point = self.skeleton.nearest_on_bone(source.bones[0] as usize, position);
        piece.normals[vertex].dot(&(point - position)) <= 0.0 && piece.index.sees(position, point)
    }

    pub fn has_smoothness(&self) -> bool {
        self.skeleton.bones().iter().any(|bone| bone.traits.smoothness > 0.0)
    }

    /// How smooth the weights should be at a point, and its distance from the nearest bone. A bone's
    /// smoothness reaches a little past where it is the nearest, to take in both sides of its border.
    pub fn smoothness(&self, point: Vec3) -> (f64, f64) {
        let distance = |ember: &Ember| (ember.nearest(point) - point).norm().max(self.least_distance);
        let nearest = self.embers.iter().map(distance).fold(f64::INFINITY, f64::min);
        let own = |ember: &Ember| {
            let smoothness = self.skeleton.bones()[ember.bone].traits.smoothness;
            if smoothness > 0.0 {
                smoothness * doodlebone_geometry::smoothstep(3.5, 1.5, distance(ember) / nearest)
            } else {
                0.0
            }
        };
        (self.embers.iter().map(own).fold(0.0, f64::max), nearest)
    }
}
