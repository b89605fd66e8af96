use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::{PointQueryWithLocation, Ray};
use parry3d_f64::shape::Triangle;

use crate::polyline::loop_edges;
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

/// How many neighbouring faces share a leaf of the tree. Building it is then several times quicker.
const FACES_PER_LEAF: usize = 8;

/// Answers ray and closest-point queries about a surface.
pub struct SurfaceIndex {
    /// Each face's number and corners, sorted so that neighbours are listed together. They are moved
    /// and scaled to unit size, so that parry's absolute tolerances suit every scale.
    faces: Vec<(usize, [Vec3; 3])>,
    tree: Bvh,
    centre: Vec3,
    size: f64,
}

fn to_parry(point: Vec3) -> Vector {
    Vector::new(point.x, point.y, point.z)
}

/// A point's place along a curve that winds through the unit cube about the origin.
fn morton_code(point: Vec3) -> u32 {
    let spread = |value: f64| {
        let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        steps.into_iter().fold(((value + 0.5) * 1023.0) as u32, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}

impl SurfaceIndex {
    pub fn new(surface: &Surface) -> Self {
        let bounds = surface.bounds();
        let (centre, size) = (bounds.centre(), bounds.size().max(f64::MIN_POSITIVE));
        let points: Vec<Vec3> = surface.positions.iter().map(|point| (point - centre) / size).collect();
        let mut order: Vec<u64> = (0..)
            .zip(&surface.triangles)
            .map(|(face, triangle)| u64::from(morton_code(points[triangle[0] as usize])) << 32 | face)
            .collect();
        order.sort_unstable();
        let faces: Vec<_> = order
            .iter()
            .map(|&key| key as u32 as usize)
            .map(|face| (face, surface.triangles[face].map(|vertex| points[vertex as usize])))
            .collect();
        let boxes = faces.chunks(FACES_PER_LEAF).filter_map(|leaf| Bounds::of(leaf.iter().flat_map(|face| face.1)));
        let tree = Bvh::from_iter(
            BvhBuildStrategy::Binned,
            boxes.map(|bounds| Aabb::new(to_parry(bounds.min), to_parry(bounds.max))).enumerate(),
        );
        Self { faces, tree, centre, size }
    }

    fn local(&self, point: Vec3) -> Vec3 {
        (point - self.centre) / self.size
    }

    fn leaf(&self, leaf: u32) -> impl Iterator<Item = &(usize, [Vec3; 3])> {
        self.faces[leaf as usize * FACES_PER_LEAF..].iter().take(FACES_PER_LEAF)
    }

    /// The first hit, its `t`, and whether it is on the inner side of its face.
    fn first_hit(&self, origin: Vec3, direction: Vec3, most: f64) -> Option<(SurfacePoint, f64, bool)> {
        let (origin, direction) = (self.local(origin), direction / self.size);
        let hit = |leaf: u32| {
            self.leaf(leaf)
                .filter_map(|face| Some((ray_hit(origin, direction, face.1)?, face)))
                .min_by(|a, b| a.0.0.total_cmp(&b.0.0))
        };
        let (leaf, _) = self.tree.cast_ray(&Ray::new(to_parry(origin), to_parry(direction)), most, |leaf, _| {
            hit(leaf).map(|found| found.0.0)
        })?;
        let ((t, barycentric), &(face, [a, b, c])) = hit(leaf).filter(|found| found.0.0 <= most)?;
        Some((SurfacePoint { face, barycentric }, t, (b - a).cross(&(c - a)).dot(&direction) > 0.0))
    }

    /// The first hit of `origin + t * direction` for `t` up to `most`, and its `t`.
    pub fn cast(&self, origin: Vec3, direction: Vec3, most: f64) -> Option<(SurfacePoint, f64)> {
        self.first_hit(origin, direction, most).map(|(place, t, _)| (place, t))
    }

    /// Whether the straight line between two points, short of its very ends, meets no triangle.
    pub fn sees(&self, from: Vec3, to: Vec3) -> bool {
        const CLEAR_OF_ENDS: f64 = 1e-4;
        self.cast(from.lerp(&to, CLEAR_OF_ENDS), to - from, 1.0 - 2.0 * CLEAR_OF_ENDS).is_none()
    }

    /// The nearest place on the surface, and its distance. `None` if there are no triangles.
    pub fn nearest(&self, point: Vec3) -> Option<(SurfacePoint, f64)> {
        let point = to_parry(self.local(point));
        let project = |leaf: u32| {
            let onto = |&(face, corners): &(usize, [Vec3; 3])| {
                let [a, b, c] = corners.map(to_parry);
                (face, Triangle::new(a, b, c).project_local_point_and_get_location(point, true))
            };
            self.leaf(leaf)
                .map(onto)
                .min_by(|a, b| a.1.0.point.distance_squared(point).total_cmp(&b.1.0.point.distance_squared(point)))
        };
        let (leaf, (distance, _)) = self.tree.project_point(point, f64::MAX, |leaf, _| Some(project(leaf)?.1.0))?;
        let (face, (_, location)) = project(leaf)?;
        Some((
            SurfacePoint { face, barycentric: location.barycentric_coordinates().unwrap_or([1.0 / 3.0; 3]) },
            distance * self.size,
        ))
    }

    /// Whether a point is inside a closed surface.
    pub fn contains(&self, point: Vec3) -> bool {
        // Any direction would do; this one runs along no edge of a drawn or a boxy mesh.
        self.first_hit(point, Vec3::new(0.27, 0.19, 0.94), f64::MAX).is_some_and(|(.., from_inside)| from_inside)
    }

    /// Whether an edge passes through a face with which it shares no vertex.
    pub fn crosses_itself(&self) -> bool {
        let edges =
            self.faces.iter().flat_map(|(_, corners)| loop_edges(corners)).filter(|(a, b)| a.as_slice() < b.as_slice());
        edges.into_iter().any(|(a, b)| {
            let reach = Aabb::new(to_parry(a.inf(&b)), to_parry(a.sup(&b)));
            let near = self.tree.intersect_aabb(&reach).flat_map(|leaf| self.leaf(leaf));
            let is_pierced = |[p, q, r]: [Vec3; 3]| {
                let normal = (q - p).cross(&(r - p));
                // Faces in one plane, as on a sharp cut, are told from a crossing by this margin.
                let heights = normal.dot(&(a - p)) * normal.dot(&(b - p));
                heights < -1e-18 * normal.norm_squared()
                    && ray_hit(a, b - a, [p, q, r]).is_some()
                    && ![p, q, r].iter().any(|corner| *corner == a || *corner == b)
            };
            near.into_iter().any(|face| is_pierced(face.1))
        })
    }

    /// Whether two closed surfaces cross, or one holds the other.
    pub fn overlaps(&self, other: &Surface) -> bool {
        let is_swallowed = |&(_, [corner, ..]): &(usize, [Vec3; 3])| {
            other.cast(corner * self.size + self.centre, Vec3::z()).is_some_and(|(place, _)| {
                let [a, b, c] = other.corners(place.face);
                (b - a).cross(&(c - a)).z > 0.0
            })
        };
        other.positions.iter().any(|&position| self.contains(position)) || self.faces.first().is_some_and(is_swallowed)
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
