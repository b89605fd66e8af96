//! A few vertices that stand for the whole skin, so that it can be kept above the ground on every frame.

use std::collections::BTreeSet;

use doodlebone_geometry::{Rigid, Vec3, moved};
use doodlebone_rig::Joint;

use crate::Body;

/// This many vertices are sampled under each joint.
const UNDER_JOINT: usize = 5;
/// Turning by this many radians at each step spreads directions evenly over a sphere.
const GOLDEN_ANGLE: f64 = 2.399_963;
/// Of a denser skin, only about this many vertices are looked at, besides each bone's lowest.
const MOST_VERTICES: usize = 12_000;

/// A body's vertices, each with the index of the bone that has most of it.
pub(crate) struct Skin<'a> {
    pub body: Body<'a>,
    owned: Vec<(usize, usize)>,
}

pub(crate) struct Sample {
    pub position: Vec3,
    /// The bone that has most of it is first.
    influences: Vec<(usize, f64)>,
}

pub(crate) struct Samples(pub Vec<Sample>);

/// For each bone of a pose, the row of its matrix that gives heights. That is all that the ground needs.
pub(crate) struct Heights(Vec<(Vec3, f64)>);

impl Heights {
    pub fn new(transforms: &[Rigid]) -> Self {
        Self(
            transforms
                .iter()
                .map(|own| (own.rotation.inverse_transform_vector(&Vec3::y()), own.translation.y))
                .collect(),
        )
    }
}

impl<'a> Skin<'a> {
    pub fn new(body: Body<'a>) -> Self {
        let (positions, index_of) = (&body.surface.positions, body.skeleton.bone_lookup());
        let (mut owned, mut lowest) = (Vec::new(), vec![None; body.skeleton.bones().len()]);
        for (vertex, position) in positions.iter().enumerate() {
            let Some(bone) = body.weights.of(vertex).first().and_then(|own| index_of(own.0)) else { continue };
            if lowest[bone].is_none_or(|other: usize| position.y < positions[other].y) {
                lowest[bone] = Some(vertex);
            }
            owned.extend((vertex % (positions.len() / MOST_VERTICES + 1) == 0).then_some((vertex, bone)));
        }
        owned.extend(lowest.into_iter().enumerate().filter_map(|(bone, vertex)| Some((vertex?, bone))));
        Self { body, owned }
    }

    /// The positions of the vertices of the bones that `belongs` picks.
    pub fn of(&self, belongs: impl Fn(usize) -> bool) -> impl Iterator<Item = Vec3> {
        self.owned.iter().filter(move |own| belongs(own.1)).map(|own| self.body.surface.positions[own.0])
    }

    /// A few times `count` of some bones' vertices: those that can touch the ground while it is the right way up.
    pub fn underside(&self, count: usize, belongs: impl Fn(usize) -> bool) -> Samples {
        let positions = &self.body.surface.positions;
        let all: Vec<usize> = self.owned.iter().filter(|own| belongs(own.1)).map(|own| own.0).collect();
        // The vertices that stand out most in each of many directions are the ones that can touch.
        let extreme = |sample: usize| {
            let (down, turn) = (1.0 - sample as f64 / count as f64 * 1.2, sample as f64 * GOLDEN_ANGLE);
            let direction =
                Vec3::new(turn.cos() * (1.0 - down * down).sqrt(), -down, turn.sin() * (1.0 - down * down).sqrt());
            let along = all.iter().map(|&vertex| (positions[vertex].dot(&direction), vertex));
            along.max_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
        };
        // A long flat belly has few of those, and sags most under a joint.
        let under = |joint: &Joint| {
            let distance = |vertex: usize| (positions[vertex] - joint.position + Vec3::y() * joint.radius).norm();
            let mut near: Vec<usize> = all.iter().copied().filter(|&vertex| distance(vertex) < joint.radius).collect();
            near.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            near.into_iter().take(UNDER_JOINT)
        };
        let mut low = all.clone();
        low.sort_by(|&a, &b| positions[a].y.total_cmp(&positions[b].y));
        let spread = low[..low.len() / 8].iter().copied().step_by(low.len() / 8 / count + 1);
        let joints = self.body.skeleton.joints();
        let chosen = (0..count).filter_map(extreme).chain(joints.iter().flat_map(under)).chain(spread);
        self.samples(chosen.chain(all.iter().copied().step_by(all.len() / count + 1)).collect())
    }

    /// For a body that may lie any way up: the vertices of each bone that stand out most in `count` directions.
    pub fn hull(&self, count: usize, belongs: impl Fn(usize) -> bool) -> Samples {
        let direction = |sample: usize| {
            let (up, turn) = (2.0 * sample as f64 / (count - 1) as f64 - 1.0, sample as f64 * GOLDEN_ANGLE);
            Vec3::new(turn.cos() * (1.0 - up * up).sqrt(), up, turn.sin() * (1.0 - up * up).sqrt())
        };
        let directions: Vec<Vec3> = (0..count).map(direction).collect();
        let mut furthest = vec![(f64::NEG_INFINITY, None); count * self.body.skeleton.bones().len()];
        for &(vertex, bone) in self.owned.iter().filter(|own| belongs(own.1)) {
            for (best, direction) in furthest[bone * count..].iter_mut().zip(&directions) {
                let along = self.body.surface.positions[vertex].dot(direction);
                if along > best.0 {
                    *best = (along, Some(vertex));
                }
            }
        }
        self.samples(furthest.into_iter().filter_map(|own| own.1).collect())
    }

    fn samples(&self, vertices: BTreeSet<usize>) -> Samples {
        let index_of = self.body.skeleton.bone_lookup();
        let sample = |vertex: usize| Sample {
            position: self.body.surface.positions[vertex],
            influences: self.body.weights.of(vertex).iter().filter_map(|own| Some((index_of(own.0)?, own.1))).collect(),
        };
        Samples(vertices.into_iter().map(sample).collect())
    }
}

impl Sample {
    pub fn bone(&self) -> usize {
        self.influences[0].0
    }

    pub fn height(&self, heights: &Heights) -> f64 {
        self.influences
            .iter()
            .map(|&(bone, weight)| (heights.0[bone].0.dot(&self.position) + heights.0[bone].1) * weight)
            .sum()
    }

    pub fn posed(&self, transforms: &[Rigid]) -> Vec3 {
        self.influences.iter().map(|&(bone, weight)| moved(&transforms[bone], self.position) * weight).sum()
    }
}

impl Samples {
    /// The height of the lowest, at rest.
    pub fn floor(&self) -> f64 {
        self.0.iter().map(|sample| sample.position.y).fold(f64::INFINITY, f64::min)
    }

    pub fn lowest(&self, heights: &Heights) -> f64 {
        self.0.iter().map(|sample| sample.height(heights)).fold(f64::INFINITY, f64::min)
    }
}
