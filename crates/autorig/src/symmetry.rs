//! Finds the plane between a body's left and right, whatever it carries in one hand.

use doodlebone_geometry::{MirrorPlane, Rotation, Surface, SurfaceIndex, Vec3};
use rayon::prelude::*;

const SAMPLES: usize = 160;
/// A point whose mirror image is within this share of the size of the skin has a twin.
pub(crate) const MATCHED: f64 = 0.012;
/// Each round moves the plane towards the twins that it finds within one of these distances.
const ROUNDS: [f64; 7] = [0.15, 0.08, 0.05, 0.03, 0.02, 0.012, 0.008];
/// A plane at an angle must match this much more of the skin than one along the mesh's own axes.
const ASKEW: f64 = 0.08;

/// A plane, and the share of the skin that it mirrors.
#[derive(Clone, Copy)]
pub(crate) struct Symmetry {
    pub plane: MirrorPlane,
    pub share: f64,
}

/// The best plane across each axis, for a surface of size 1. The axes are the mesh's own, unless it
/// stands at an angle to them, and then they are `turn`ed about y.
pub(crate) struct Axes {
    pub turn: Rotation,
    pub symmetries: [Symmetry; 3],
}

impl Axes {
    /// A modeller builds about the `origin`, so planes through it are tried too.
    pub fn of(surface: &Surface, index: &SurfaceIndex, origin: Vec3) -> Self {
        let points: Vec<Vec3> = samples(surface, SAMPLES).map(|sample| sample.1).collect();
        let search = Search { surface, index, points: &points };
        let median = |normal: Vec3| {
            let mut places: Vec<f64> = points.iter().map(|point| point.dot(&normal)).collect();
            places.sort_by(f64::total_cmp);
            normal * places.get(places.len() / 2).copied().unwrap_or(0.0)
        };
        let across = |normal: Vec3| {
            let [first, others @ ..] =
                [origin, Vec3::zeros(), median(normal)].map(|point| search.score(MirrorPlane { point, normal }));
            search.refined(others.into_iter().fold(first, better), false)
        };
        let along = |turn: Rotation| {
            let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| turn * axis);
            let ((x, y), z) = rayon::join(|| rayon::join(|| across(x), || across(y)), || across(z));
            Self { turn, symmetries: [x, y, z] }
        };
        let straight = along(Rotation::identity());
        let enough = straight.symmetries[0].share.max(straight.symmetries[2].share) + ASKEW;
        if enough > 1.0 {
            return straight;
        }
        let askew = |step: u32| {
            let normal = Rotation::from_scaled_axis(Vec3::y() * (f64::from(step) * 22.5).to_radians()) * Vec3::x();
            search.refined(search.score(MirrorPlane { point: median(normal), normal }), true)
        };
        let tries: Vec<Symmetry> = (0..8).into_par_iter().map(askew).collect();
        let Some(best) = tries.into_iter().reduce(better).filter(|best| best.share > enough) else { return straight };
        let (quarter, angle) = (std::f64::consts::FRAC_PI_2, (-best.plane.normal.z).atan2(best.plane.normal.x));
        along(Rotation::from_scaled_axis(Vec3::y() * (angle - quarter * (angle / quarter).round())))
    }

    /// The plane that mirrors most. Of two that are nearly as good, the one across x.
    pub fn best(&self) -> Symmetry {
        let [x, y, z] = self.symmetries;
        [z, y].into_iter().fold(x, |best, own| if own.share > best.share + ASKEW { own } else { best })
    }
}

fn better(a: Symmetry, b: Symmetry) -> Symmetry {
    if b.share > a.share { b } else { a }
}

struct Search<'a> {
    surface: &'a Surface,
    index: &'a SurfaceIndex,
    points: &'a [Vec3],
}

impl Search<'_> {
    fn score(&self, plane: MirrorPlane) -> Symmetry {
        let twins =
            self.points.iter().filter_map(|&point| self.index.nearest_within(plane.reflect(point), 2.0 * MATCHED));
        let matched: f64 = twins.map(|twin| 1.0 - twin.1 / (2.0 * MATCHED)).sum();
        Symmetry { plane, share: matched / self.points.len().max(1) as f64 }
    }

    /// Iterated closest points, between the samples and their images.
    fn refined(&self, start: Symmetry, may_turn: bool) -> Symmetry {
        if start.share > 0.99 {
            return start;
        }
        let mut plane = start.plane;
        for reach in ROUNDS.into_iter().flat_map(|reach| [reach; 2]) {
            let (mut middles, mut across) = (Vec3::zeros().push(0.0), Vec3::zeros());
            for &point in self.points {
                let Some((twin, _)) = self.index.nearest_within(plane.reflect(point), reach) else { continue };
                let twin = twin.position(self.surface);
                middles += ((point + twin) / 2.0).push(1.0);
                across += (point - twin) * (point - twin).dot(&plane.normal);
            }
            if middles.w > 0.0 {
                let level = Vec3::new(across.x, 0.0, across.z).try_normalize(1e-9).filter(|_| may_turn);
                plane = MirrorPlane { point: middles.xyz() / middles.w, normal: level.unwrap_or(plane.normal) };
            }
        }
        better(start, self.score(plane))
    }
}

/// Points spread evenly over a surface's area, each with its face.
pub(crate) fn samples(surface: &Surface, count: usize) -> impl Iterator<Item = (usize, Vec3)> {
    let (step, mut area) = (2.0 * surface.area() / count as f64, 0.0);
    surface.faces().enumerate().flat_map(move |(face, [a, b, c])| {
        let first = (area / step + 0.5) as usize;
        area += (b - a).cross(&(c - a)).norm();
        (first..((area / step + 0.5) as usize).min(count)).map(move |number| {
            // The plastic number's sequence fills a square evenly, and the square folds into the triangle.
            let [u, v] = [0.754_877_666, 0.569_840_291].map(|step| (0.5 + step * number as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            (face, a + (b - a) * u + (c - a) * v)
        })
    })
}
