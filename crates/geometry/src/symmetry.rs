use crate::{Surface, SurfaceIndex, Vec3};

/// A shape is symmetric if its mirror image strays by less than this share of its size, on average.
const SYMMETRIC: f64 = 0.012;
const SAMPLES: usize = 96;

/// A plane to reflect in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MirrorPlane {
    pub point: Vec3,
    /// Of unit length.
    pub normal: Vec3,
}

impl MirrorPlane {
    /// The upright plane between a creature's left and right.
    ///
    /// Anything puffed up from a drawing is symmetric front to back. So if it is also symmetric
    /// across x, it was drawn from the front, and that is the plane that matters.
    pub fn of(surface: &Surface, index: &SurfaceIndex) -> Self {
        let (point, size) = (surface.centroid(), surface.bounds().size());
        let point = if point.norm().is_finite() { point } else { surface.bounds().centre() };
        let samples = || surface.positions.iter().step_by(surface.positions.len() / SAMPLES + 1);
        let (xx, xz, zz) = samples()
            .map(|position| position - point)
            .fold((0.0, 0.0, 0.0), |(xx, xz, zz), v| (xx + v.x * v.x, xz + v.x * v.z, zz + v.z * v.z));
        let (sine, cosine) = (f64::atan2(2.0 * xz, xx - zz) / 2.0).sin_cos();
        let stray = |plane: &Self| {
            let total: f64 = samples()
                .filter_map(|&position| index.nearest(plane.reflect(position)))
                .map(|(_, distance)| distance)
                .sum();
            (total / (samples().count() as f64 * size)).max(SYMMETRIC)
        };
        let planes = [Vec3::x(), Vec3::z(), Vec3::new(cosine, 0.0, sine), Vec3::new(-sine, 0.0, cosine)]
            .map(|normal| Self { point, normal });
        planes
            .into_iter()
            .map(|plane| (stray(&plane), plane))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(planes[0], |(_, plane)| plane)
    }

    pub fn reflect(&self, point: Vec3) -> Vec3 {
        point - self.normal * (2.0 * self.normal.dot(&(point - self.point)))
    }
}
