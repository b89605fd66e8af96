use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{BoneId, Flaw, Skeleton};

/// Smaller weights are dropped. Every weight is lowered by this much, so that no step is left.
pub(crate) const NEGLIGIBLE: f64 = 3e-3;

/// One bone's share of one vertex.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Influence(pub BoneId, pub f64);

/// For each vertex, positive weights that sum to 1, the largest first.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct SkinWeights {
    /// Where each vertex's run of `influences` ends.
    ends: Vec<u32>,
    influences: Vec<Influence>,
}

fn strongest(influences: &[Influence], count: usize) -> impl Iterator<Item = Influence> {
    // Equal weights would all fall to zero.
    let floor = influences.get(count).map_or(0.0, |next| next.1.min(0.9 * influences[0].1));
    let lowered = influences.iter().take(count).map(move |own| Influence(own.0, (own.1 - floor).max(0.0)));
    let total: f64 = lowered.clone().map(|own| own.1).sum();
    lowered.map(move |own| Influence(own.0, own.1 / total))
}

impl SkinWeights {
    #[inline]
    pub fn of(&self, vertex: usize) -> &[Influence] {
        let start = vertex.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.influences[start as usize..self.ends[vertex] as usize]
    }

    pub fn vertex_count(&self) -> usize {
        self.ends.len()
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.ends.capacity() * size_of::<u32>() + self.influences.capacity() * size_of::<Influence>()
    }

    /// One bone's weight at a vertex.
    #[inline]
    pub fn weight(&self, vertex: usize, bone: BoneId) -> f64 {
        self.of(vertex).iter().find(|influence| influence.0 == bone).map_or(0.0, |influence| influence.1)
    }

    pub fn vertices(&self) -> impl Iterator<Item = &[Influence]> {
        (0..self.ends.len()).map(|vertex| self.of(vertex))
    }

    /// The bone with the most weight at a blend of vertices, each given with its share.
    pub fn strongest(&self, shares: &[(usize, f64)]) -> Option<BoneId> {
        let influences = || {
            shares.iter().flat_map(|&(vertex, share)| {
                self.of(vertex).iter().map(move |influence| (influence.0, influence.1 * share))
            })
        };
        let total = |bone: BoneId| influences().filter(|other| other.0 == bone).map(|other| other.1).sum::<f64>();
        influences().map(|influence| influence.0).max_by(|&a, &b| total(a).total_cmp(&total(b)))
    }

    /// The bones that have the most weight at some vertex.
    pub fn dominant_bones(&self) -> BTreeSet<BoneId> {
        let mut bones = BTreeSet::new();
        // Not `collect`, which would sort every vertex's bone first.
        bones.extend(self.vertices().filter_map(|influences| Some(influences.first()?.0)));
        bones
    }

    /// The same weights, for bones that go by other ids. `rename` is also given the vertex. Bones
    /// that get one id pool their weights.
    pub fn renamed(&self, rename: impl Fn(usize, BoneId) -> BoneId) -> Self {
        let mut weights =
            Self { ends: Vec::with_capacity(self.ends.len()), influences: Vec::with_capacity(self.influences.len()) };
        for (vertex, influences) in self.vertices().enumerate() {
            let start = weights.influences.len();
            for &Influence(bone, weight) in influences {
                let bone = rename(vertex, bone);
                match weights.influences[start..].iter_mut().find(|pooled| pooled.0 == bone) {
                    Some(pooled) => pooled.1 += weight,
                    None => weights.influences.push(Influence(bone, weight)),
                }
            }
            if weights.influences.len() - start < influences.len() {
                weights.influences[start..].sort_by(|a, b| b.1.total_cmp(&a.1));
            }
            weights.ends.push(weights.influences.len() as u32);
        }
        weights
    }

    /// For a skeleton that has lost some of the bones of `old`: each one's weight goes to the
    /// nearest bone that is left.
    pub fn bequeathed(&self, old: &Skeleton, new: &Skeleton) -> Self {
        let lost = (0..old.bones().len()).filter(|&bone| new.bone_index(old.bones()[bone].id).is_none());
        let heirs: Vec<(BoneId, BoneId)> = lost
            .filter_map(|bone| {
                Some((old.bones()[bone].id, new.bones()[new.nearest_bone(old.joint_along(bone, 0.5).position)?].id))
            })
            .collect();
        if heirs.is_empty() {
            self.clone()
        } else {
            self.renamed(|_, bone| heirs.iter().find(|heir| heir.0 == bone).map_or(bone, |heir| heir.1))
        }
    }

    /// Adds a vertex, from another's weights.
    pub fn push_exact(&mut self, influences: &[Influence]) {
        self.influences.extend(influences);
        self.ends.push(self.influences.len() as u32);
    }

    /// Adds a vertex, from weights that sum to about 1 and name each bone once.
    pub fn push_normalised(&mut self, weights: impl IntoIterator<Item = Influence>) {
        self.push_scaled(weights.into_iter().map(|Influence(bone, weight)| Influence(bone, weight - NEGLIGIBLE)));
    }

    /// Adds a vertex, from weights that name each bone once. The positive ones are scaled to sum to 1.
    pub fn push_scaled(&mut self, weights: impl IntoIterator<Item = Influence>) {
        let start = self.influences.len();
        weights.into_iter().filter(|influence| influence.1 > 0.0).for_each(|influence| self.influences.push(influence));
        let added = &mut self.influences[start..];
        added.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total: f64 = added.iter().map(|influence| influence.1).sum();
        added.iter_mut().for_each(|influence| influence.1 /= total);
        self.ends.push(self.influences.len() as u32);
    }

    /// Adds a vertex, from a blend of other vertices' weights, each given with its share.
    pub fn push_blend<'a>(&mut self, shares: impl IntoIterator<Item = (&'a [Influence], f64)>) {
        let mut pooled: Vec<Influence> = Vec::new();
        for (influences, share) in shares {
            for &Influence(bone, weight) in influences {
                match pooled.iter_mut().find(|known| known.0 == bone) {
                    Some(known) => known.1 += weight * share.max(0.0),
                    None => pooled.push(Influence(bone, weight * share.max(0.0))),
                }
            }
        }
        self.push_scaled(pooled);
    }

    /// What a GPU or a game engine takes: four bone indices and weights for each vertex. An
    /// unused place has index 0 and weight 0.
    ///
    /// Each weight is lowered by the fifth largest. So a bone has faded to nothing where it drops
    /// out of the four, and the cut leaves no crease.
    pub fn top_four(&self, skeleton: &Skeleton) -> Vec<([u32; 4], [f32; 4])> {
        self.top_four_by(skeleton.bone_lookup())
    }

    /// [`Self::top_four`], with any numbers for the bones.
    pub fn top_four_by(&self, index_of: impl Fn(BoneId) -> Option<usize>) -> Vec<([u32; 4], [f32; 4])> {
        self.vertices()
            .map(|influences| {
                let mut four = ([0; 4], [0.0; 4]);
                for (place, Influence(bone, weight)) in strongest(influences, 4).enumerate() {
                    if weight as f32 > 0.0 {
                        (four.0[place], four.1[place]) = (index_of(bone).unwrap_or(0) as u32, weight as f32);
                    }
                }
                four
            })
            .collect()
    }

    /// [`Self::top_four`] of one vertex, for any number of bones. A weight may be zero.
    pub fn limited(&self, vertex: usize, count: usize) -> impl Iterator<Item = Influence> {
        strongest(self.of(vertex), count)
    }

    pub fn check(&self, vertex_count: usize, skeleton: &Skeleton) -> Result<(), Flaw> {
        if self.ends.len() != vertex_count
            || !self.ends.is_sorted()
            || self.ends.last().map_or(0, |&end| end as usize) != self.influences.len()
        {
            return Err(Flaw::WeightCount);
        }
        let index_of = skeleton.bone_lookup();
        if self.influences.iter().any(|influence| index_of(influence.0).is_none()) {
            return Err(Flaw::UnknownBone);
        }
        let is_sound = |influences: &[Influence]| {
            let distinct =
                |(at, influence): (usize, &Influence)| influences[..at].iter().all(|other| other.0 != influence.0);
            (influences.iter().map(|influence| influence.1).sum::<f64>() - 1.0).abs() < 1e-9
                && influences.is_sorted_by(|a, b| a.1 >= b.1 && b.1 > 0.0)
                && influences.len() <= skeleton.bones().len()
                && influences.iter().enumerate().all(distinct)
        };
        self.vertices().all(is_sound).then_some(()).ok_or(Flaw::BadWeights)
    }
}

/// Copies vertices' weights exactly.
impl<'a> FromIterator<&'a [Influence]> for SkinWeights {
    fn from_iter<I: IntoIterator<Item = &'a [Influence]>>(vertices: I) -> Self {
        let vertices = vertices.into_iter();
        let count = vertices.size_hint().0;
        let mut weights = Self { ends: Vec::with_capacity(count), influences: Vec::with_capacity(4 * count) };
        vertices.for_each(|influences| weights.push_exact(influences));
        weights
    }
}
