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
        Self::best(surface, index).1
    }

    /// [`Self::of`], if the shape really is its own mirror image there.
    pub fn if_symmetric(surface: &Surface, index: &SurfaceIndex) -> Option<Self> {
        Some(Self::best(surface, index)).filter(|best| best.0 <= SYMMETRIC).map(|best| best.1)
    }

    fn best(surface: &Surface, index: &SurfaceIndex) -> (f64, Self) {
        let (point, size) = (surface.area_centroid(), surface.bounds().size());
        let samples = || surface.positions.iter().step_by(surface.positions.len() / SAMPLES + 1);
        // The principal axes, seen from above, are for a body that stands at an angle.
        let (xx, xz, zz) = samples()
            .map(|position| position - point)
            .fold((0.0, 0.0, 0.0), |(xx, xz, zz), v| (xx + v.x * v.x, xz + v.x * v.z, zz + v.z * v.z));
        let (sine, cosine) = (f64::atan2(2.0 * xz, xx - zz) / 2.0).sin_cos();
        let stray = |plane: &Self| {
            let total: f64 = samples()
                .filter_map(|&position| index.nearest(plane.reflect(position)))
                .map(|(_, distance)| distance)
                .sum();
            total / (samples().count() as f64 * size)
        };
        let least = |a: &(f64, Self), b: &(f64, Self)| a.0.total_cmp(&b.0);
        // A sword in one hand shifts the middle, but an artist builds about the origin.
        let across = |normal: Vec3| {
            let about_origin = (normal.amax() == 1.0 && normal.dot(&point).abs() < 0.2 * size)
                .then(|| point - normal * normal.dot(&point));
            let planes = about_origin.into_iter().chain([point]).map(|point| Self { point, normal });
            planes.map(|plane| (stray(&plane), plane)).min_by(least).map(|(stray, plane)| (stray.max(SYMMETRIC), plane))
        };
        // All that count as symmetric tie, so the first of them wins.
        let normals = [Vec3::x(), Vec3::z(), Vec3::new(cosine, 0.0, sine), Vec3::new(-sine, 0.0, cosine)];
        normals
            .into_iter()
            .filter_map(across)
            .min_by(least)
            .unwrap_or((f64::INFINITY, Self { point, normal: Vec3::x() }))
    }

    /// [`Self::reflect`] for a direction.
    pub fn flip(&self, vector: Vec3) -> Vec3 {
        vector - self.normal * (2.0 * self.normal.dot(&vector))
    }

    pub fn reflect(&self, point: Vec3) -> Vec3 {
        point - self.normal * (2.0 * self.normal.dot(&(point - self.point)))
    }
}
