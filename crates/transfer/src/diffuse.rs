//! Spreads the correspondences' weights over the whole target (section 6.3).

use doodlebone_geometry::{Error, Solver};
use doodlebone_rig::{Influence, Skeleton, SkinWeights};
use nalgebra::DMatrix;
use sprs::TriMat;

use crate::Target;
use crate::matches::Match;

/// A correction to the prior fades over about this many times the distance at which skins correspond.
const REACH: f64 = 12.0;
/// Every weight is lowered by this share of its vertex's largest, since diffusion leaves a trace of every bone.
const FAINT: f64 = 0.01;

/// With `is_prior`, what spreads is the difference from `heat`. Without, heat serves only a piece
/// that nothing reaches.
pub(crate) fn diffuse(
    target: Target,
    skeleton: &Skeleton,
    matches: &[Option<Match>],
    heat: &SkinWeights,
    is_prior: bool,
    near: f64,
) -> Result<SkinWeights, Error> {
    let (positions, index_of, count) = (&target.surface.positions, skeleton.bone_lookup(), matches.len());
    let sides = target.surface.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut edges: Vec<[u32; 2]> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    let ties = edges.into_iter().map(|[a, b]| (a as usize, b as usize, 1.0)).chain(target.fabric.stitches());
    // For each vertex, the paper's `D`, and the same sum with each term times its length squared.
    let (mut matrix, mut sums) = (TriMat::new((count, count)), vec![(1e-6, 0.0); count]);
    for (a, b, share) in ties {
        let length = (positions[a] - positions[b]).norm() / near;
        let strength = share / (length + 0.05);
        for (own, other) in [(a, b), (b, a)] {
            matrix.add_triplet(own, other, -strength);
            sums[own] = (sums[own].0 + strength, sums[own].1 + strength * length * length);
        }
    }
    let mut loads = DMatrix::zeros(count, skeleton.bones().len());
    let warm = |vertex: usize| heat.of(vertex).iter().filter_map(|own| Some((index_of(own.0)?, own.1)));
    for (vertex, (found, (degree, squares))) in matches.iter().zip(sums).enumerate() {
        let fading = if is_prior { squares / (4.0 * REACH * REACH) } else { 1e-7 * degree };
        let (held, trust) = found
            .as_ref()
            .map_or((0.0, 0.0), |found| (found.firmness * (degree + fading), if is_prior { found.trust } else { 1.0 }));
        matrix.add_triplet(vertex, vertex, degree + fading + held);
        found
            .iter()
            .flat_map(|found| &found.weights)
            .for_each(|&(bone, weight)| loads[(vertex, bone)] += held * trust * weight);
        warm(vertex)
            .for_each(|(bone, weight)| loads[(vertex, bone)] += weight * if is_prior { -held * trust } else { fading });
    }
    Solver::new(&matrix.to_csr(), |_| false)?.solve(&mut loads);

    let (mut loads, mut weights) = (loads.transpose(), SkinWeights::default());
    for (vertex, mut own) in loads.column_iter_mut().enumerate() {
        warm(vertex).filter(|_| is_prior).for_each(|(bone, weight)| own[bone] += weight);
        let most = own.max();
        match most > 0.0 {
            true => weights.push_scaled(
                skeleton.bones().iter().zip(&own).map(|(bone, weight)| Influence(bone.id, weight - FAINT * most)),
            ),
            false => weights.push_exact(heat.of(vertex)),
        }
    }
    Ok(weights)
}
