use parry3d_f64::math::Vector;
use parry3d_f64::query::PointQueryWithLocation;
use parry3d_f64::shape::Triangle;
use serde::{Deserialize, Serialize};

use crate::boxes::{self, BoxTree};
use crate::polyline::loop_edges;
use crate::{Bounds, Surface, Vec3};

/// A place on a surface. It names the same bit of skin in every pose.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct SurfacePoint {
    pub face: usize,
    pub barycentric: [f64; 3],
}

impl SurfacePoint {
    #[inline]
    pub fn position(&self, surface: &Surface) -> Vec3 {
        let ([a, b, c], [u, v, w]) = (surface.corners(self.face), self.barycentric);
        a * u + b * v + c * w
    }

    /// The three vertices around the point, each with its share of it.
    #[inline]
    pub fn shares(&self, surface: &Surface) -> [(usize, f64); 3] {
        [0, 1, 2].map(|corner| (surface.triangles[self.face][corner] as usize, self.barycentric[corner]))
    }
}

impl Surface {
    /// The place on one face that is nearest to a point.
    pub fn nearest_on_face(&self, face: usize, point: Vec3) -> SurfacePoint {
        let [a, b, c] = self.corners(face);
        let size = ((b - a).amax() + (c - a).amax()).max(f64::MIN_POSITIVE);
        let [a, b, c, point] = [a, b, c, point].map(|own| (own - a) / size).map(|own| Vector::new(own.x, own.y, own.z));
        let shares =
            Triangle::new(a, b, c).project_local_point_and_get_location(point, true).1.barycentric_coordinates();
        let shares = shares.filter(|shares| shares.iter().all(|share| (-1e-6..=1.0 + 1e-6).contains(share)));
        SurfacePoint { face, barycentric: shares.unwrap_or([1.0 / 3.0; 3]) }
    }

    /// The first hit of `origin + t * direction`, and its `t`. For a few rays, trying every
    /// triangle is quicker than building a [`SurfaceIndex`].
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<(SurfacePoint, f64)> {
        let hits = self.faces().enumerate().filter_map(|(face, corners)| {
            ray_hit(origin, direction, corners).map(|(t, barycentric)| (SurfacePoint { face, barycentric }, t))
        });
        hits.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Each `t` at which the whole line `origin + t * direction` crosses the surface, in order, and
    /// whether it goes in there.
    pub fn crossings(&self, origin: Vec3, direction: Vec3) -> Vec<(f64, bool)> {
        let bounds = self.bounds();
        let back = (bounds.size() + (origin - bounds.centre()).norm()) / direction.norm();
        let crossing = |[a, b, c]: [Vec3; 3]| {
            Some((
                ray_hit(origin - direction * back, direction, [a, b, c])?.0 - back,
                (b - a).cross(&(c - a)).dot(&direction) < 0.0,
            ))
        };
        let mut crossings: Vec<(f64, bool)> = self.faces().filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A line through an edge meets both of its faces.
        crossings.dedup_by(|a, b| a.1 == b.1 && a.0 - b.0 < 1e-9 * back);
        crossings
    }
}

/// Answers ray and closest-point queries about a surface.
pub struct SurfaceIndex {
    /// Moved and scaled to unit size, so that fixed tolerances suit every scale.
    points: Vec<Vec3>,
    faces: Vec<[u32; 3]>,
    tree: BoxTree,
    centre: Vec3,
    size: f64,
}

impl SurfaceIndex {
    pub fn new(surface: &Surface) -> Self {
        let bounds = surface.bounds();
        let (centre, size) = (bounds.centre(), bounds.size().max(f64::MIN_POSITIVE));
        let points: Vec<Vec3> = surface.positions.iter().map(|point| (point - centre) / size).collect();
        Self { tree: BoxTree::new(&points, &surface.triangles), faces: surface.triangles.clone(), points, centre, size }
    }

    fn local(&self, point: Vec3) -> Vec3 {
        (point - self.centre) / self.size
    }

    fn corners(&self, face: usize) -> [Vec3; 3] {
        let [a, b, c] = self.faces[face];
        [self.points[a as usize], self.points[b as usize], self.points[c as usize]]
    }

    /// A ray in unit space, with a direction of unit length, and from where it is near the surface,
    /// since the tree has only `f32`. Also gives the `t` of that start, and the `t` of a unit step.
    fn ray(&self, origin: Vec3, direction: Vec3) -> Option<(Vec3, Vec3, f64, f64)> {
        let (origin, length) = (self.local(origin), direction.norm());
        let (way, step) = (direction / length, self.size / length);
        let skipped = (-origin.dot(&way) - 1.0).max(0.0);
        let start = origin + way * skipped;
        (step.is_finite() && start.norm_squared() < 4.0).then_some((start, way, skipped * step, step))
    }

    /// The first hit, its `t`, and whether it is on the inner side of its face.
    fn first_hit(&self, origin: Vec3, direction: Vec3, most: f64) -> Option<(SurfacePoint, f64, bool)> {
        let (start, way, skipped, step) = self.ray(origin, direction)?;
        let hit = |face: usize| ray_hit(start, way, self.corners(face));
        let limit = ((most - skipped) / step).min(f64::MAX);
        let (face, gone) = self.tree.cheapest(limit, boxes::ray_entries(start, way), |face| Some(hit(face)?.0))?;
        let [a, b, c] = self.corners(face);
        let is_leaving = (b - a).cross(&(c - a)).dot(&way) > 0.0;
        Some((SurfacePoint { face, barycentric: hit(face)?.1 }, skipped + gone * step, is_leaving))
    }

    /// The first hit of `origin + t * direction` for `t` up to `most`, and its `t`.
    pub fn cast(&self, origin: Vec3, direction: Vec3, most: f64) -> Option<(SurfacePoint, f64)> {
        self.first_hit(origin, direction, most).map(|(place, t, _)| (place, t))
    }

    /// How far a ray from inside goes before it leaves the body. Pieces that it passes right through
    /// on the way do not count. `None` if it starts outside.
    pub fn exit(&self, origin: Vec3, direction: Vec3) -> Option<f64> {
        const MOST_LAYERS: usize = 12;
        let (step, mut gone, mut depth) = (1e-7 * self.size / direction.norm(), 0.0, 0);
        for _ in 0..MOST_LAYERS {
            let (_, t, is_leaving) = self.first_hit(origin + direction * gone, direction, f64::MAX)?;
            if is_leaving && depth == 0 {
                return Some(gone + t);
            }
            (gone, depth) = (gone + t + step, if is_leaving { depth - 1 } else { depth + 1 });
        }
        None
    }

    /// Whether the line between two points meets a face that `counts`.
    fn is_blocked(&self, from: Vec3, to: Vec3, counts: impl Fn(usize) -> bool) -> bool {
        let Some((start, way, skipped, step)) = self.ray(from, to - from) else { return false };
        let (length, entries) = ((1.0 - skipped) / step, boxes::ray_entries(start, way));
        let limit = wide::f32x4::splat(length.min(4.0) as f32);
        let blocks =
            |face: usize| counts(face) && ray_hit(start, way, self.corners(face)).is_some_and(|(t, _)| t < length);
        self.tree.any(|node| entries(node).simd_le(limit), blocks)
    }

    /// Visits each face whose box meets `bounds`, and a few that only come near.
    pub(crate) fn visit_near(&self, bounds: Bounds, mut visit: impl FnMut(usize)) {
        self.tree.any(boxes::meets(Bounds { min: self.local(bounds.min), max: self.local(bounds.max) }), |face| {
            visit(face);
            false
        });
    }

    /// Whether the straight line between two points, short of its very ends, meets no triangle.
    pub fn sees(&self, from: Vec3, to: Vec3) -> bool {
        !self.meets(from, to, |_| true)
    }

    /// Whether that line goes in through the outer side of a triangle.
    pub fn enters(&self, from: Vec3, to: Vec3) -> bool {
        self.meets(from, to, |face| {
            let [a, b, c] = self.corners(face);
            (b - a).cross(&(c - a)).dot(&(to - from)) < 0.0
        })
    }

    fn meets(&self, from: Vec3, to: Vec3, counts: impl Fn(usize) -> bool) -> bool {
        const CLEAR_OF_ENDS: f64 = 1e-4;
        self.is_blocked(from.lerp(&to, CLEAR_OF_ENDS), to.lerp(&from, CLEAR_OF_ENDS), counts)
    }

    /// The nearest place on the surface, and its distance. `None` if there are no triangles.
    pub fn nearest(&self, point: Vec3) -> Option<(SurfacePoint, f64)> {
        self.nearest_within(point, f64::INFINITY)
    }

    /// [`Self::nearest`], if that is nearer than `reach`.
    pub fn nearest_within(&self, point: Vec3, reach: f64) -> Option<(SurfacePoint, f64)> {
        let limit = (reach / self.size).powi(2).min(f64::MAX);
        let (point, to_parry) = (self.local(point), |point: Vec3| Vector::new(point.x, point.y, point.z));
        let project = |face: usize| {
            let [a, b, c] = self.corners(face).map(to_parry);
            Triangle::new(a, b, c).project_local_point_and_get_location(to_parry(point), true)
        };
        let squared = |face: usize| Some(project(face).0.point.distance_squared(to_parry(point)));
        let (face, squared) = self.tree.cheapest(limit, boxes::squared_distances(point), squared)?;
        let barycentric = project(face).1.barycentric_coordinates().unwrap_or([1.0 / 3.0; 3]);
        Some((SurfacePoint { face, barycentric }, squared.sqrt() * self.size))
    }

    /// Whether a point is inside a closed surface.
    pub fn contains(&self, point: Vec3) -> bool {
        // Any direction would do; this one runs along no edge of a drawn or a boxy mesh.
        self.first_hit(point, Vec3::new(0.27, 0.19, 0.94), f64::MAX).is_some_and(|(.., from_inside)| from_inside)
    }

    /// Whether an edge passes through a face with which it shares no vertex.
    pub fn crosses_itself(&self) -> bool {
        let mut edges = self.faces.iter().flat_map(|vertices| loop_edges(vertices)).filter(|(a, b)| a < b);
        edges.any(|(a, b)| {
            let (from, to) = (self.points[a as usize], self.points[b as usize]);
            self.is_blocked(from * self.size + self.centre, to * self.size + self.centre, |face| {
                let [p, q, r] = self.corners(face);
                let normal = (q - p).cross(&(r - p));
                // Faces in one plane, as on a sharp cut, are told from a crossing by this margin.
                let straddles = normal.dot(&(from - p)) * normal.dot(&(to - p)) < -1e-18 * normal.norm_squared();
                straddles && !self.faces[face].contains(&a) && !self.faces[face].contains(&b)
            })
        })
    }

    /// Whether two closed surfaces cross, or one holds the other.
    pub fn overlaps(&self, other: &Surface) -> bool {
        let is_swallowed = |corner: &Vec3| {
            other.cast(corner * self.size + self.centre, Vec3::z()).is_some_and(|(place, _)| {
                let [a, b, c] = other.corners(place.face);
                (b - a).cross(&(c - a)).z > 0.0
            })
        };
        other.positions.iter().any(|&position| self.contains(position)) || self.points.first().is_some_and(is_swallowed)
    }
}

/// Where a ray meets either side of a triangle: its parameter and the barycentric coordinates.
#[inline]
fn ray_hit(origin: Vec3, direction: Vec3, [a, b, c]: [Vec3; 3]) -> Option<(f64, [f64; 3])> {
    /// Triangles overlap by this much, so that no ray slips between two of them.
    const OVERLAP: f64 = 1e-9;
    let (normal, offset) = ((b - a).cross(&(c - a)), origin - a);
    let (facing, sweep) = (-direction.dot(&normal), offset.cross(&direction));
    let (t, u, v) = (offset.dot(&normal) / facing, (c - a).dot(&sweep) / facing, -(b - a).dot(&sweep) / facing);
    (t >= 0.0 && u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP).then_some((t, [1.0 - u - v, u, v]))
}
