use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::{PointQueryWithLocation, Ray};
use parry3d_f64::shape::Triangle;

use crate::{Bounds, Surface, Vec3};

/// A place on a surface. It names the same bit of skin in every pose.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SurfacePoint {
    pub face: usize,
    pub barycentric: [f64; 3],
}

impl SurfacePoint {
    pub fn position(&self, surface: &Surface) -> Vec3 {
        self.shares(surface).map(|(vertex, share)| surface.positions[vertex] * share).into_iter().sum()
    }

    /// The three vertices around the point, each with its share of it.
    pub fn shares(&self, surface: &Surface) -> [(usize, f64); 3] {
        [0, 1, 2].map(|corner| (surface.triangles[self.face][corner] as usize, self.barycentric[corner]))
    }
}

impl Surface {
    /// The first hit of `origin + t * direction`, and its `t`. For a few rays, trying every
    /// triangle is quicker than building a [`SurfaceIndex`].
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<(SurfacePoint, f64)> {
        let hits = self.faces().enumerate().filter_map(|(face, corners)| {
            ray_hit(origin, direction, corners).map(|(t, barycentric)| (SurfacePoint { face, barycentric }, t))
        });
        hits.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// Answers ray and closest-point queries about a surface.
pub struct SurfaceIndex {
    /// Moved and scaled to unit size, so that parry's absolute tolerances suit every scale.
    faces: Vec<[Vec3; 3]>,
    tree: Bvh,
    centre: Vec3,
    size: f64,
}

fn to_parry(point: Vec3) -> Vector {
    Vector::new(point.x, point.y, point.z)
}

impl SurfaceIndex {
    pub fn new(surface: &Surface) -> Self {
        let bounds = surface.bounds();
        let (centre, size) = (bounds.centre(), bounds.size().max(f64::MIN_POSITIVE));
        let faces: Vec<[Vec3; 3]> = surface.faces().map(|face| face.map(|point| (point - centre) / size)).collect();
        let boxes =
            faces.iter().filter_map(|&face| Bounds::of(face)).map(|b| Aabb::new(to_parry(b.min), to_parry(b.max)));
        let tree = Bvh::from_iter(BvhBuildStrategy::Binned, boxes.enumerate());
        Self { faces, tree, centre, size }
    }

    fn local(&self, point: Vec3) -> Vec3 {
        (point - self.centre) / self.size
    }

    /// The first hit of `origin + t * direction` for `t` up to `most`, and its `t`.
    pub fn cast(&self, origin: Vec3, direction: Vec3, most: f64) -> Option<(SurfacePoint, f64)> {
        let (origin, direction) = (self.local(origin), direction / self.size);
        let hit = |face: u32| ray_hit(origin, direction, self.faces[face as usize]);
        let ray = Ray::new(to_parry(origin), to_parry(direction));
        let (face, _) = self.tree.cast_ray(&ray, most, |face, _| hit(face).map(|(t, _)| t))?;
        let (t, barycentric) = hit(face).filter(|&(t, _)| t <= most)?;
        Some((SurfacePoint { face: face as usize, barycentric }, t))
    }

    /// Whether the straight line between two points, short of its very ends, meets no triangle.
    pub fn sees(&self, from: Vec3, to: Vec3) -> bool {
        const CLEAR_OF_ENDS: f64 = 1e-4;
        self.cast(from.lerp(&to, CLEAR_OF_ENDS), to - from, 1.0 - 2.0 * CLEAR_OF_ENDS).is_none()
    }

    /// The nearest place on the surface, and its distance. `None` if there are no triangles.
    pub fn nearest(&self, point: Vec3) -> Option<(SurfacePoint, f64)> {
        let point = to_parry(self.local(point));
        let project = |face: u32| {
            let [a, b, c] = self.faces[face as usize].map(to_parry);
            Triangle::new(a, b, c).project_local_point_and_get_location(point, true)
        };
        let (face, (distance, _)) = self.tree.project_point(point, f64::MAX, |face, _| Some(project(face).0))?;
        let barycentric = project(face).1.barycentric_coordinates().unwrap_or([1.0 / 3.0; 3]);
        Some((SurfacePoint { face: face as usize, barycentric }, distance * self.size))
    }

    /// Whether a point is inside, by the winding number, which small holes do not upset.
    pub fn contains(&self, point: Vec3) -> bool {
        let point = self.local(point);
        let half_solid_angle = |face: &[Vec3; 3]| {
            let [a, b, c] = face.map(|corner| corner - point);
            let [la, lb, lc] = [a, b, c].map(|corner| corner.norm());
            a.dot(&b.cross(&c)).atan2(la * lb * lc + a.dot(&b) * lc + b.dot(&c) * la + c.dot(&a) * lb)
        };
        self.faces.iter().map(half_solid_angle).sum::<f64>() > std::f64::consts::PI
    }
}

/// Where a ray meets either side of a triangle: its parameter and the barycentric coordinates.
fn ray_hit(origin: Vec3, direction: Vec3, [a, b, c]: [Vec3; 3]) -> Option<(f64, [f64; 3])> {
    /// Triangles overlap by this much, so that no ray slips between two of them.
    const OVERLAP: f64 = 1e-9;
    let (normal, offset) = ((b - a).cross(&(c - a)), origin - a);
    let (facing, sweep) = (-direction.dot(&normal), offset.cross(&direction));
    let (t, u, v) = (offset.dot(&normal) / facing, (c - a).dot(&sweep) / facing, -(b - a).dot(&sweep) / facing);
    (t >= 0.0 && u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP).then_some((t, [1.0 - u - v, u, v]))
}
