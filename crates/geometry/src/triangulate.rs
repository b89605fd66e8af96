//! Constrained Delaunay triangulation of a polygon.

use spade::handles::{FixedFaceHandle, InnerTag};
use spade::{AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation};

use crate::{Error, Surface, Vec2, Vec3};

/// Refinement may add this many vertices for each one on the outline, which bounds its work.
const ADDED_PER_OUTLINE_VERTEX: usize = 12;

/// A triangulated polygon. The polygon's own vertices come first, in their order.
pub(crate) struct Triangulated {
    triangulation: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// Of all the rings together.
    pub ring_length: usize,
}

impl Triangulated {
    /// The first ring runs counter-clockwise, and the holes in it clockwise. Fails if they touch
    /// or cross.
    pub fn new(rings: &[Vec<Vec2>]) -> Result<Self, Error> {
        let (mut points, mut edges) = (Vec::new(), Vec::new());
        for ring in rings {
            edges.extend((0..ring.len()).map(|i| [points.len() + i, points.len() + (i + 1) % ring.len()]));
            points.extend(ring.iter().map(|point| spade::mitigate_underflow(Point2::new(point.x, point.y))));
        }
        let (count, mut crosses) = (points.len(), false);
        let triangulation = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(points, edges, |_| crosses = true)
            .map_err(|_| Error::Tangled)?;
        let intact = count >= 3 && triangulation.num_vertices() == count && triangulation.num_constraints() == count;
        if crosses || !intact {
            return Err(Error::Tangled);
        }
        Ok(Self { triangulation, ring_length: count })
    }

    /// Adds vertices inside until the triangles are well shaped, with sides of about `longest`
    /// at most.
    pub fn refined(mut self, longest: f64) -> Self {
        self.triangulation.refine(
            RefinementParameters::new()
                .keep_constraint_edges()
                .exclude_outer_faces(true)
                .with_angle_limit(AngleLimit::from_deg(28.0))
                .with_max_allowed_area(0.6 * longest * longest)
                .with_max_additional_vertices(ADDED_PER_OUTLINE_VERTEX * self.ring_length),
        );
        self
    }

    /// The triangles inside the polygon, in the plane z = 0, facing +z.
    pub fn surface(&self) -> Surface {
        let starts_ring = |edge: &spade::handles::DirectedEdgeHandle<'_, _, _, _, _>| {
            edge.from().index() == 0 && edge.to().index() == 1
        };
        let first = self.triangulation.directed_edges().find(starts_ring).and_then(|edge| edge.face().as_inner());
        let mut waiting: Vec<FixedFaceHandle<InnerTag>> = first.iter().map(|face| face.fix()).collect();
        let mut seen = vec![false; self.triangulation.num_all_faces()];
        let mut triangles = Vec::new();
        while let Some(face) = waiting.pop() {
            if std::mem::replace(&mut seen[face.index()], true) {
                continue;
            }
            let face = self.triangulation.face(face);
            triangles.push(face.vertices().map(|vertex| vertex.index() as u32));
            let open_sides = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            waiting.extend(open_sides.filter_map(|edge| edge.rev().face().as_inner()).map(|face| face.fix()));
        }
        let positions = self
            .triangulation
            .vertices()
            .map(|vertex| Vec3::new(vertex.position().x, vertex.position().y, 0.0))
            .collect();
        Surface { positions, triangles }
    }
}

/// Triangles that fill a polygon in space, by its corners' places in `corners`, and wound as it is.
/// One that crosses itself, or is vast, gets a fan.
pub fn polygon_triangles(corners: &[Vec3]) -> Vec<[usize; 3]> {
    let fan = || (2..corners.len()).map(|last| [0, last - 1, last]).collect();
    let corner = |at: usize| corners[at % corners.len()];
    let normal: Vec3 = (0..corners.len()).map(|at| (corner(at) - corner(0)).cross(&(corner(at + 1) - corner(0)))).sum();
    let turn = |at: usize| (corner(at + 1) - corner(at)).cross(&(corner(at + 2) - corner(at + 1))).dot(&normal);
    if corners.len() < 4 || (0..corners.len()).all(|at| turn(at) > 0.0) {
        return fan();
    }
    let (flatten, size) = (crate::turn_between(normal, Vec3::z()), normal.norm().sqrt());
    let ring = corners.iter().map(|point| (flatten * (point - corners[0]) / size).xy()).collect::<Vec<_>>();
    /// Finding the crossings in a longer one can take minutes.
    const MOST_CORNERS: usize = 10_000;
    let is_usable = ring.len() <= MOST_CORNERS && ring.iter().all(|point| point.norm() < 1e9);
    let filled = is_usable.then(|| Triangulated::new(&[ring]).ok()).flatten().map(|filled| filled.surface().triangles);
    match filled.filter(|triangles| triangles.len() + 2 == corners.len()) {
        Some(triangles) => triangles.into_iter().map(|triangle| triangle.map(|corner| corner as usize)).collect(),
        None => fan(),
    }
}
