//! Iterative closest points, with a scale for each axis (section 5.3).

use doodlebone_geometry::{Rotation, Vec3};
use nalgebra::Matrix3;

use crate::affine::Affine;

const MOST_ROUNDS: usize = 12;
/// Closest points alone would let a piece shrink to a speck, or roll round its limb.
const SCALES: [f64; 2] = [0.5, 2.2];
const MOST_TURN: f64 = 0.2;
/// A pair this many times further apart than the median is on something that the target lacks, like a cape.
const OUTLYING: f64 = 4.0;

/// The map that lays `points` best on a surface. They are scaled along the axes of `frame`.
/// It stops once no point moves by `still`.
pub(crate) fn icp(points: &[Vec3], frame: Rotation, still: f64, nearest: impl Fn(Vec3) -> Vec3) -> Affine {
    let mean = |points: &[Vec3]| points.iter().sum::<Vec3>() / points.len() as f64;
    let mut map = Affine::IDENTITY;
    for _ in 0..if points.len() > 8 { MOST_ROUNDS } else { 0 } {
        let found = points
            .iter()
            .map(|&point| (point, nearest(map.of(point))))
            .map(|(point, goal)| ((goal - map.of(point)).norm(), point, goal));
        let mut found: Vec<(f64, Vec3, Vec3)> = found.collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let furthest = (OUTLYING * found[found.len() / 2].0).max(still);
        let (own, goals): (Vec<Vec3>, Vec<Vec3>) =
            found.into_iter().filter(|pair| pair.0 <= furthest).map(|pair| (pair.1, pair.2)).unzip();
        let (middle, goal) = (mean(&own), mean(&goals));
        let pairs =
            || own.iter().zip(&goals).map(|(a, b)| (frame.inverse() * (a - middle), frame.inverse() * (b - goal)));
        let covariance: Matrix3<f64> = pairs().map(|(a, b)| b * a.transpose()).sum();
        let svd = covariance.try_normalize(0.0).and_then(|own| own.try_svd(true, true, 1e-12, 64));
        let best = svd.and_then(|svd| Some(svd.u? * svd.v_t?)).filter(|turn| turn.determinant() > 0.0);
        let turn = best.map(|turn| {
            Rotation::from_rotation_matrix(&nalgebra::Rotation3::from_matrix_unchecked(turn)).scaled_axis()
        });
        let turn = Rotation::from_scaled_axis(turn.unwrap_or_default().cap_magnitude(MOST_TURN));
        let (across, along) =
            pairs().map(|(a, b)| (turn * a, b)).fold((Vec3::zeros(), Vec3::zeros()), |sum, (a, b)| {
                (sum.0 + b.component_mul(&a), sum.1 + a.component_mul(&a))
            });
        let scales =
            across.zip_map(
                &along,
                |across, along| if along > 0.0 { (across / along).clamp(SCALES[0], SCALES[1]) } else { 1.0 },
            );
        let linear = frame.to_rotation_matrix()
            * Matrix3::from_diagonal(&scales)
            * (turn * frame.inverse()).to_rotation_matrix();
        let before = std::mem::replace(&mut map, Affine::taking(middle, goal, linear));
        if points.iter().all(|&point| (map.of(point) - before.of(point)).norm() < still) {
            break;
        }
    }
    map
}
