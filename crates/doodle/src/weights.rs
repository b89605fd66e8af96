//! Gives each vertex to the member whose skin it is, and smooths the seams.

use doodlebone_geometry::{Neighbours, Surface, Vec3};
use doodlebone_rig::{BoneId, Influence, SkinWeights};
use rayon::prelude::*;

use crate::bones::Bones;
use crate::solid::Flesh;

const SMOOTHING_ROUNDS: usize = 3;
/// A smaller weight is dropped as it spreads.
const NEGLIGIBLE: f64 = 0.004;

/// The member whose skin is nearest to a point.
pub(crate) fn owner(flesh: &[Option<Flesh>], point: Vec3) -> usize {
    let distances =
        flesh.iter().enumerate().filter_map(|(member, flesh)| Some((flesh.as_ref()?.field.at(point), member)));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |nearest| nearest.1)
}

fn pooled(shares: impl Iterator<Item = (BoneId, f64)>) -> Vec<Influence> {
    let mut pooled: Vec<Influence> = Vec::with_capacity(6);
    for (bone, share) in shares {
        match pooled.iter_mut().find(|known| known.0 == bone) {
            Some(known) => known.1 += share,
            None => pooled.push(Influence(bone, share)),
        }
    }
    pooled.retain(|influence| influence.1 > NEGLIGIBLE);
    pooled
}

/// `owners` has each vertex's member.
pub(crate) fn weights(surface: &Surface, owners: &[usize], bones: &Bones) -> SkinWeights {
    let own = |(&position, &member): (&Vec3, &usize)| pooled(bones.shares(member, position).into_iter());
    let mut all: Vec<Vec<Influence>> = surface.positions.par_iter().zip(owners).map(own).collect();
    let neighbours = Neighbours::new(surface);
    for _ in 0..SMOOTHING_ROUNDS {
        let mean = |vertex: usize| {
            let count = (neighbours.of(vertex).len() + 1) as f64;
            pooled(
                neighbours.of(vertex).chain([vertex]).flat_map(|other| &all[other]).map(|own| (own.0, own.1 / count)),
            )
        };
        all = (0..all.len()).into_par_iter().map(mean).collect();
    }
    let mut weights = SkinWeights::default();
    all.into_iter().for_each(|influences| weights.push_normalised(influences));
    weights
}
