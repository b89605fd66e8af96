//! Splines that follow a path, or that give back a bone's weights (sections 5.1 and 5.2).

use doodlebone_geometry::{Error, SurfacePoint, Vec3};
use nalgebra::{DMatrix, DVector};

use super::{Anchor, Field, Spline, Terrain, basis, isolines};

/// A path gets anchors until its spline strays by less than this share of its length, or it has the
/// number that follows.
const STRAY: f64 = 0.005;
const MOST_ANCHORS: usize = 20;
/// Sets of isolines to try in turn, as shares of the highest weight, until the mean error is under
/// the figure that follows. The first is the paper's.
const LEVELS: [&[f64]; 3] = [&[0.1, 0.9], &[0.07, 0.5, 0.92], &[0.04, 0.2, 0.5, 0.78, 0.94]];
const GOOD_ENOUGH: f64 = 0.022;
/// An isoline with less than this share of the longest one's length is a speck.
const SPECK: f64 = 0.12;
const MOST_SPLINES: usize = 24;
/// Errors are measured where the old or the new weight is above this.
const REGION: f64 = 0.01;

/// The fewest anchors whose spline follows a path on the surface: by least squares in space, and
/// then slid onto the skin. `None` if the path has no length.
pub fn fit_path(terrain: &Terrain, path: &[SurfacePoint], is_closed: bool, value: f64) -> Option<Spline> {
    const SAMPLES: usize = 4 * MOST_ANCHORS;
    let places: Vec<SurfacePoint> = path.iter().chain(path.first().filter(|_| is_closed)).copied().collect();
    let (points, mut lengths): (Vec<Vec3>, _) =
        (places.iter().map(|&place| terrain.position(place)).collect(), vec![0.0]);
    points.array_windows().for_each(|[a, b]| lengths.push(lengths[lengths.len() - 1] + (b - a).norm()));
    let length = lengths.last().copied().filter(|&length| length > 0.0)?;
    // The point at a share of the path's length, and the nearest of its places.
    let at = |share: f64| {
        let next = lengths.partition_point(|&own| own < share * length).clamp(1, lengths.len() - 1);
        let within = (share * length - lengths[next - 1]) / (lengths[next] - lengths[next - 1]).max(f64::MIN_POSITIVE);
        (points[next - 1].lerp(&points[next], within), places[next - usize::from(within < 0.5)])
    };
    let targets =
        DMatrix::from_fn(SAMPLES + 1, 3, |sample, axis| (at(sample as f64 / SAMPLES as f64).0 - points[0])[axis]);
    let fit = |count: usize| {
        let (spans, mut matrix) = ((count - usize::from(!is_closed)) as f64, DMatrix::zeros(SAMPLES + 1, count));
        for sample in 0..=SAMPLES {
            basis(spans * sample as f64 / SAMPLES as f64, count, is_closed)
                .into_iter()
                .for_each(|(anchor, share)| matrix[(sample, anchor)] += share);
        }
        let anchors = matrix.tr_mul(&matrix).cholesky()?.solve(&matrix.tr_mul(&targets));
        let stray = (&matrix * &anchors - &targets).norm() / (SAMPLES as f64).sqrt();
        let place = |anchor: usize| {
            let (on_path, near) = at(anchor as f64 / spans);
            let is_end = !is_closed && (anchor == 0 || anchor + 1 == count);
            terrain.slide(
                near,
                if is_end { on_path } else { points[0] + Vec3::from_fn(|axis, _| anchors[(anchor, axis)]) },
            )
        };
        (stray < STRAY * length || count == MOST_ANCHORS).then(|| Spline::new((0..count).map(place), is_closed, value))
    };
    // Four anchors round a limb are too far apart to say which way round it they go.
    (if is_closed { 5 } else { 3 }..=MOST_ANCHORS).find_map(fit)
}

pub struct Fitted {
    pub splines: Vec<Spline>,
    /// The mean error over the bone's region, without and with the gradients.
    pub errors: [f64; 2],
}

/// `None` if the weights have no isolines.
pub fn fit_weights(terrain: &Terrain, weights: &[f64]) -> Result<Option<Fitted>, Error> {
    let (peak, mut best) = (weights.iter().copied().fold(0.0, f64::max), None::<Fitted>);
    for levels in LEVELS {
        let mut splines = Vec::new();
        for level in levels.iter().map(|share| share * peak) {
            let lines = isolines(&terrain.surface, weights, level);
            let length = |line: &[SurfacePoint]| {
                line.array_windows().map(|&[a, b]| (terrain.position(a) - terrain.position(b)).norm()).sum::<f64>()
            };
            let longest = lines.iter().map(|line| length(&line.0)).fold(0.0, f64::max);
            let long = lines.iter().filter(|line| length(&line.0) > SPECK * longest).take(MOST_SPLINES / levels.len());
            splines.extend(long.filter_map(|(line, is_closed)| fit_path(terrain, line, *is_closed, level)));
        }
        if !splines.is_empty() {
            let fitted = refined(terrain, splines, weights, levels[levels.len() - 1] * peak)?;
            best = best.filter(|best| best.errors[1] <= fitted.errors[1]).or(Some(fitted));
        }
        if best.as_ref().is_some_and(|best| best.errors[1] < GOOD_ENOUGH) {
            break;
        }
    }
    Ok(best)
}

/// Gives the splines at the `top` level a summit, and every anchor its best gradient (equation 28).
fn refined(terrain: &Terrain, mut splines: Vec<Spline>, wanted: &[f64], top: f64) -> Result<Fitted, Error> {
    /// Keeps the gradients of anchors that have little say near zero.
    const RIDGE: f64 = 2e-3;
    let above: Vec<f64> = wanted.iter().copied().filter(|&weight| weight > top).collect();
    let summit = above.iter().sum::<f64>() / above.len() as f64;
    splines
        .iter_mut()
        .filter(|spline| spline.anchors[0].value == top)
        .for_each(|spline| spline.summit = Some(summit.midpoint(above.iter().copied().fold(0.0, f64::max)).min(1.0)));
    let field = Field::new(terrain, &splines, None)?;
    let error = |splines: &[Spline]| {
        let pairs = wanted.iter().copied().zip(field.weights(splines)).filter(|pair| pair.0.max(pair.1) > REGION);
        let (total, count) =
            pairs.fold((0.0, 0.0), |(total, count), (old, new)| (total + (old - new).abs(), count + 1.0));
        total / f64::max(count, 1.0)
    };

    let values: Vec<f64> = splines.iter().flat_map(|spline| &spline.anchors).map(|anchor| anchor.value).collect();
    let (mut normal, mut right, mut slopes) =
        (DMatrix::<f64>::zeros(values.len(), values.len()), DVector::<f64>::zeros(values.len()), Vec::new());
    for (vertex, base) in field.blend(&values, |spline| splines[spline].summit).into_iter().enumerate() {
        slopes.clear();
        field.each_slope(vertex, base, &values, |anchor, slope| slopes.push((anchor, slope)));
        for &(anchor, slope) in &slopes {
            right[anchor] += slope * (wanted[vertex] - base);
            slopes.iter().for_each(|&(other, theirs)| normal[(anchor, other)] += slope * theirs);
        }
    }
    let ridge = RIDGE * normal.trace() / values.len() as f64 + f64::MIN_POSITIVE;
    let gradients =
        (normal + DMatrix::identity(values.len(), values.len()) * ridge).cholesky().map(|factor| factor.solve(&right));
    let with_share = |share: f64| {
        let mut sloped = splines.clone();
        for (anchor, gradient) in
            sloped.iter_mut().flat_map(|spline| &mut spline.anchors).zip(gradients.iter().flatten())
        {
            anchor.gradient = (share * gradient).clamp(*Anchor::GRADIENT.start(), *Anchor::GRADIENT.end());
        }
        (error(&sloped), sloped)
    };
    // The clamps are not in the least squares, so a shorter step can do better.
    let (plain, mut best) = (error(&splines), None);
    for tried in [1.0, 0.5, 0.0].map(with_share) {
        best = best.filter(|best: &(f64, _)| best.0 <= tried.0).or(Some(tried));
    }
    let (sloped, splines) = best.unwrap_or((plain, splines));
    Ok(Fitted { splines, errors: [plain, sloped] })
}
