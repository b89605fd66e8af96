//! How long the surface's edges should be at each place.

use super::height::HeightField;
use crate::polyline::{self, loop_edges};
use crate::{SurfacePoint, Vec2};

/// Edge length goes as this power of the local radius: thin limbs get shorter edges than the
/// body, but fewer of them around.
const RADIUS_POWER: f64 = 0.6;
/// An edge spans at most this multiple of the local radius: about nine edges around a limb.
const LONGEST_PER_RADIUS: f64 = 0.7;
/// Along the rim, an edge spans at most this turn, in radians.
const RIM_TURN: f64 = 0.55;
/// No rim edge needs to be shorter than this share of the outline's size.
const SHORTEST: f64 = 0.008;
/// Edge length grows by at most this much for each unit of distance.
const GRADING: f64 = 0.3;

pub(super) struct Sizing<'a> {
    height: &'a HeightField,
    /// For each vertex of the height field's mesh.
    lengths: Vec<f64>,
}

impl<'a> Sizing<'a> {
    /// Aims at `vertex_count` for both sides together; a shape with many thin limbs gets more.
    pub fn new(height: &'a HeightField, rings: &[Vec<Vec2>], vertex_count: f64) -> Self {
        let mesh = &height.mesh;
        let lifted = height.lifted().positions;
        // This is the radius of a sphere or a cylinder, from any point of it. It falls to zero in
        // a corner, where the rim's own limit takes over.
        let radii: Vec<f64> = (height.squares.iter().zip(&height.gradients))
            .map(|(square, gradient)| {
                (square + gradient.norm_squared() / 4.0).sqrt().max(SHORTEST / LONGEST_PER_RADIUS)
            })
            .collect();
        let limits = limits(rings, &height.rim, &radii);
        let natural: Vec<f64> = radii.iter().map(|radius| radius.powf(RADIUS_POWER)).collect();
        let mut areas = vec![0.0; lifted.len()];
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| lifted[vertex as usize]);
            let share = (b - a).cross(&(c - a)).norm() / 6.0;
            triangle.iter().for_each(|&vertex| areas[vertex as usize] += share);
        }
        let count = |lengths: &[f64]| {
            areas.iter().zip(lengths).map(|(area, length)| 2.0 * area / (0.866 * length * length)).sum::<f64>()
        };
        let rise =
            |(_, (a, b)): (&f64, (usize, usize))| (a != b).then(|| (a, b, GRADING * (lifted[a] - lifted[b]).norm()));
        let rises: Vec<_> = height.laplacian.stiffness.iter().filter_map(rise).collect();
        let finest_scale = (count(&natural) / vertex_count).sqrt();
        let (mut scale, mut lengths) = (finest_scale, Vec::new());
        for _ in 0..3 {
            lengths = natural.iter().zip(&limits).map(|(length, limit)| (length * scale).min(*limit)).collect();
            grade(&rises, &mut lengths);
            scale = (scale * (count(&lengths) / vertex_count).sqrt()).min(1.5 * finest_scale);
        }
        Self { height, lengths }
    }

    pub fn at(&self, place: SurfacePoint) -> f64 {
        let shares = place.shares(&self.height.mesh).map(|(vertex, share)| (self.lengths[vertex], share.max(0.0)));
        shares.iter().map(|(length, share)| length * share).sum::<f64>()
            / shares.iter().map(|(_, share)| share).sum::<f64>()
    }

    pub fn longest(&self) -> f64 {
        self.lengths.iter().copied().fold(0.0, f64::max)
    }

    /// The outline again, with edges of the wanted length.
    pub fn rim(&self, rings: &[Vec<Vec2>]) -> Vec<Vec<Vec2>> {
        let mut lengths = self.height.rim.iter().map(|&vertex| self.lengths[vertex]);
        let resample = |ring: &Vec<Vec2>| {
            let costs: Vec<f64> =
                loop_edges(ring).zip(&mut lengths).map(|((a, b), length)| (b - a).norm() / length).collect();
            let mut rim = polyline::resample_by(&[ring, &ring[..1]].concat(), &costs);
            rim.pop();
            rim
        };
        rings.iter().map(resample).collect()
    }
}

/// The longest edge at each vertex that keeps limbs round and the rim smooth, whatever the budget.
fn limits(rings: &[Vec<Vec2>], rim: &[usize], radii: &[f64]) -> Vec<f64> {
    let mut limits: Vec<f64> = radii.iter().map(|radius| LONGEST_PER_RADIUS * radius).collect();
    let corners = rings.iter().flat_map(|ring| {
        (0..ring.len()).map(move |at| [ring.len() - 1, 0, 1].map(|step| ring[(at + step) % ring.len()]))
    });
    for (&vertex, [before, at, after]) in rim.iter().zip(corners) {
        let curvature = (at - before).angle(&(after - at)) / (after - at).norm();
        limits[vertex] = limits[vertex].min((RIM_TURN / curvature).max(SHORTEST));
    }
    limits
}

/// Shortens edges until their length changes only gradually over the surface. `rises` has each vertex
/// with each of its neighbours, and how much longer than that one's its edges may be.
fn grade(rises: &[(usize, usize, f64)], lengths: &mut [f64]) {
    for _ in 0..4 {
        for own in rises.chunk_by(|a, b| a.0 == b.0) {
            let limits = own.iter().map(|&(_, other, rise)| lengths[other] + rise);
            lengths[own[0].0] =
                limits.fold(lengths[own[0].0], |least, limit| if limit < least { limit } else { least });
        }
    }
}
