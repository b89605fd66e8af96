//! The squared height `f` of the inflated surface over the outline.
//!
//! `f = s u`. The profile `u` solves `Δu = −2` with `u = 0` on the outline: it is smooth, and an
//! exact half circle across a strip or a disc, but only half as large over a disc as a ball
//! needs. The gain `s` mends that. It is fitted by least squares so that each chord of the axis
//! carries a round cross-section. As in RigMesh, a chord counts for more the further it is from a
//! connecting region, and the surface between the limbs is left to be as fair as it can.

use super::locate::Locator;
use crate::triangulate::Triangulated;
use crate::{ChordalAxis, Error, Laplacian, Outline, Solver, Surface, SurfacePoint, Vec2, Vec3, smoothstep};

/// The longest edge of the mesh on which `f` is solved, as a share of the outline's size.
const COARSEST: f64 = 0.05;
/// How firmly cross-sections hold the gain. It varies over no less than the local radius
/// divided by the square root of this.
const FIT: f64 = 8.0;
/// A chord has its full say this many of its radii away from a connecting region.
const FULL_SAY: f64 = 2.5;

pub(super) struct HeightField {
    /// The outline's interior.
    pub mesh: Surface,
    /// For each point of the outline, the vertex that it is or that it follows.
    pub rim: Vec<usize>,
    pub laplacian: Laplacian,
    /// `f` and its gradient at each vertex.
    pub squares: Vec<f64>,
    pub gradients: Vec<Vec2>,
    locator: Locator,
}

/// A place where the height is known.
struct Anchor {
    centre: Vec2,
    radius: f64,
    height: f64,
    say: f64,
}

impl HeightField {
    pub fn new(outline: &Outline, axis: &ChordalAxis) -> Result<Self, Error> {
        let sparse = |is_kept: &[bool]| {
            let mut is_kept = is_kept.iter();
            let own = |ring: &Vec<Vec2>| ring.iter().copied().filter(|_| is_kept.next() == Some(&true)).collect();
            Triangulated::new(&outline.rings.iter().map(own).collect::<Vec<_>>())
        };
        let mut is_kept: Vec<bool> = outline.rings.iter().flat_map(|ring| needed_points(ring, axis)).collect();
        // A sparse rim can cut across a narrow slit; the outline itself never does.
        let flat = sparse(&is_kept).or_else(|_| {
            is_kept.fill(true);
            sparse(&is_kept)
        })?;
        let kept_so_far = is_kept.iter().scan(0, |count, &is_kept| {
            *count += usize::from(is_kept);
            Some(*count - 1)
        });
        let (rim_length, rim, mesh) = (flat.ring_length, kept_so_far.collect(), flat.refined(COARSEST).surface());
        let (anchors, laplacian, locator) = (anchors(axis), Laplacian::new(&mesh), Locator::new(&mesh));
        let mut field = Self { mesh, rim, laplacian, squares: Vec::new(), gradients: Vec::new(), locator };
        let (profile, fit) = rayon::join(|| field.profile(rim_length), || GainFit::new(&field, &anchors));
        (field.squares, field.gradients) = profile?;
        let wanted = |anchor: &Anchor| {
            (anchor.height.powi(2) / field.square_at(anchor.centre, None).0.max(1e-12)).clamp(0.5, 2.5)
        };
        let gains = fit?.gains(&anchors.iter().map(wanted).collect::<Vec<_>>());
        field.squares.iter_mut().zip(gains).for_each(|(square, gain)| *square *= gain);
        field.gradients = field.gradients_of(&field.squares);
        Ok(field)
    }

    /// `u`, and its gradient.
    fn profile(&self, rim_length: usize) -> Result<(Vec<f64>, Vec<Vec2>), Error> {
        let mass = &self.laplacian.mass;
        let on_rim = |vertex: usize| vertex < rim_length || mass[vertex] == 0.0;
        let load = (0..mass.len()).map(|vertex| if on_rim(vertex) { 0.0 } else { 2.0 * mass[vertex] }).collect();
        let profile = Solver::new(&self.laplacian.stiffness, on_rim)?.solve_one(load);
        let gradients = self.gradients_of(&profile);
        Ok((profile, gradients))
    }

    /// Averages the triangles' gradients, then corrects for the curvature that those averages
    /// reveal. Without that they lag at the rim, where all the triangles lie to one side.
    fn gradients_of(&self, values: &[f64]) -> Vec<Vec2> {
        let mut gradients = vec![Vec2::zeros(); values.len()];
        for _ in 0..3 {
            let mut sums = vec![Vec3::zeros(); values.len()];
            for (face, corners) in self.mesh.faces().enumerate() {
                let (vertices, slopes) =
                    (self.mesh.triangles[face].map(|vertex| vertex as usize), self.locator.slopes(face));
                let area = (corners[1] - corners[0]).cross(&(corners[2] - corners[0])).z;
                for i in 0..3 {
                    let rise = |j: usize| {
                        let bend =
                            (gradients[vertices[j]] - gradients[vertices[i]]).dot(&(corners[j] - corners[i]).xy());
                        slopes[j] * (values[vertices[j]] - values[vertices[i]] - bend / 2.0)
                    };
                    sums[vertices[i]] += (rise((i + 1) % 3) + rise((i + 2) % 3)).push(1.0) * area;
                }
            }
            gradients = sums.iter().map(|sum| sum.xy() / sum.z.max(f64::MIN_POSITIVE)).collect();
        }
        gradients
    }

    /// `f` and its gradient, by an interpolation that is exact for a sphere and a cylinder.
    fn square_at(&self, point: Vec2, near: Option<usize>) -> (f64, Vec2, SurfacePoint) {
        let place = self.locator.locate(point, near);
        let (mut square, mut gradient) = (0.0, Vec2::zeros());
        for (vertex, share) in place.shares(&self.mesh) {
            square += share
                * (self.squares[vertex]
                    + self.gradients[vertex].dot(&(point - self.mesh.positions[vertex].xy())) / 2.0);
            gradient += share * self.gradients[vertex];
        }
        (square, gradient, place)
    }

    /// The radius of the sphere or cylinder that the surface is like above a point.
    pub fn radius_at(&self, point: Vec2) -> f64 {
        let (square, gradient, _) = self.square_at(point, None);
        (square.max(1e-12) + gradient.norm_squared() / 4.0).sqrt()
    }

    /// The mesh, raised to the front of the surface.
    pub fn lifted(&self) -> Surface {
        let positions = self
            .mesh
            .positions
            .iter()
            .zip(&self.squares)
            .map(|(point, square)| point.xy().push(square.max(0.0).sqrt()));
        Surface { positions: positions.collect(), triangles: self.mesh.triangles.clone() }
    }

    pub fn above(&self, point: Vec2) -> f64 {
        self.square_at(point, None).0.max(0.0).sqrt()
    }

    /// A nearby point of the surface's front side, the normal there, and the place beneath it.
    pub fn project(&self, mut point: Vec3, mut near: Option<usize>) -> (Vec3, Vec3, SurfacePoint) {
        const MOST_STEPS: usize = 8;
        point.z = point.z.abs();
        let mut steps = 0;
        loop {
            let (square, gradient, place) = self.square_at(point.xy(), near);
            near = Some(place.face);
            let outwards = (-gradient).push(2.0 * point.z);
            let normal = outwards.try_normalize(0.0).unwrap_or_else(Vec3::z);
            // Half the gradient's length is the local radius, which bounds Newton's step.
            let radius = (outwards.norm() / 2.0).max(square.max(0.0).sqrt()).max(1e-6);
            let distance = ((point.z * point.z - square) / (2.0 * radius)).clamp(-radius / 2.0, radius / 2.0);
            point -= normal * distance;
            steps += 1;
            if distance.abs() < 0.01 * radius || steps == MOST_STEPS {
                return (point, normal, place);
            }
        }
    }
}

/// Which points of a ring the mesh needs: all at a corner or along a slim limb, and a few round a plump body.
fn needed_points(ring: &[Vec2], axis: &ChordalAxis) -> Vec<bool> {
    /// An edge spans at most these shares of the body's radius and of the outline's size, and this turn.
    const PER_RADIUS: f64 = 0.36;
    const LONGEST: f64 = 0.026;
    const TURN: f64 = 0.25;
    let circles: Vec<(Vec2, f64)> = axis.circles().step_by(2).collect();
    let (mut is_needed, mut last) = (vec![true; ring.len()], 0);
    for at in 1..ring.len() - 1 {
        let (span, first, onwards) = (ring[at + 1] - ring[last], ring[last + 1] - ring[last], ring[at + 1] - ring[at]);
        // A circle that is large enough must come near to this point.
        let least_radius = span.norm() / PER_RADIUS;
        let is_beside = |&(centre, radius): &(Vec2, f64)| {
            radius > least_radius && (ring[at] - centre).norm_squared() < (1.25 * radius).powi(2)
        };
        is_needed[at] = span.norm() > LONGEST || first.angle(&onwards) > TURN || !circles.iter().any(is_beside);
        last = if is_needed[at] { at } else { last };
    }
    is_needed
}

/// The fit of the gain to the anchors. Each asks for its gain over the whole of its circle; a point
/// constraint would leave a ridge along the axis.
struct GainFit {
    solver: Solver,
    /// A vertex, an anchor, and how hard that pulls it.
    pulls: Vec<(usize, usize, f64)>,
    vertex_count: usize,
}

impl GainFit {
    fn new(field: &HeightField, anchors: &[Anchor]) -> Result<Self, Error> {
        let (Laplacian { mass, .. }, mut holds, mut pulls) = (&field.laplacian, Vec::new(), Vec::new());
        for (vertex, point) in field.mesh.positions.iter().enumerate() {
            let first = pulls.len();
            for (number, anchor) in anchors.iter().enumerate() {
                let inside = anchor.radius.powi(2) - (point.xy() - anchor.centre).norm_squared();
                if inside > 0.0 {
                    pulls.push((vertex, number, anchor.say * inside.powi(2) / anchor.radius.powi(6)));
                }
            }
            let (most, total) =
                pulls[first..].iter().fold((0.0, 0.0), |(most, total), pull| (pull.2.max(most), total + pull.2));
            holds.push(FIT * mass[vertex] * most);
            pulls[first..].iter_mut().for_each(|pull| pull.2 *= holds[vertex] / f64::max(total, f64::MIN_POSITIVE));
        }
        let solver = Solver::new(&field.laplacian.screened(&holds), |vertex| mass[vertex] == 0.0)?;
        Ok(Self { solver, pulls, vertex_count: holds.len() })
    }

    /// At each vertex, given the gain that each anchor wants.
    fn gains(&self, wanted: &[f64]) -> Vec<f64> {
        let mut loads = vec![0.0; self.vertex_count];
        self.pulls.iter().for_each(|&(vertex, anchor, pull)| loads[vertex] += pull * wanted[anchor]);
        self.solver.solve_one(loads)
    }
}

fn anchors(axis: &ChordalAxis) -> Vec<Anchor> {
    let junctions = axis.nodes.iter().filter(|node| node.is_junction);
    let mut anchors: Vec<Anchor> = junctions
        .map(|node| Anchor { centre: node.centre, radius: node.radius, height: node.radius, say: 1.0 })
        .collect();
    for cylinder in &axis.cylinders {
        for section in cylinder.sections.iter().step_by(2) {
            let height = section.half_chord.norm();
            let ends = cylinder.ends.iter().map(|&node| axis.nodes[node]).filter(|node| node.is_junction);
            let from_junctions = ends
                .map(|node| (section.centre - node.centre).norm() - node.radius / 2.0)
                .fold(f64::INFINITY, f64::min);
            // Where a limb flares into a bulge, the chord spans the bulge and not the limb.
            let roundness = smoothstep(0.6, 0.95, section.radius / height);
            anchors.push(Anchor {
                centre: section.centre,
                radius: section.radius,
                height,
                say: 1e-3 + roundness * smoothstep(0.0, FULL_SAY * section.radius, from_junctions),
            });
        }
    }
    anchors
}
