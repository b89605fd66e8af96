//! Traces a spline by Lane and Riesenfeld's subdivision, with every average taken along a geodesic.
//! In a plane that is exactly the cubic B-spline. It needs no embedding, and nothing from the curve's
//! last position, so no drag is too fast for it.

use doodlebone_geometry::{SurfacePoint, Vec3};

use super::{Spline, Terrain};

const SUBDIVISIONS: usize = 3;
/// A gap is halved at most this often to bring its ends onto neighbouring faces.
const MOST_HALVINGS: u32 = 7;

#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub place: SurfacePoint,
    /// At rest.
    pub position: Vec3,
    /// In anchors, from the first.
    pub along: f64,
}

/// Samples close enough that each one's face touches the next one's. A loop's last is its first.
#[derive(Debug, Clone)]
pub struct Curve(pub Vec<Sample>);

impl Curve {
    pub fn trace(terrain: &Terrain, spline: &Spline) -> Self {
        let mut places: Vec<SurfacePoint> = spline.anchors.iter().map(|anchor| anchor.place).collect();
        for _ in 0..SUBDIVISIONS {
            places = subdivided(terrain, &places, spline.is_closed);
        }
        places.extend(spline.is_closed.then_some(places[0]));
        let sample = |place: SurfacePoint, along: f64| Sample { place, position: terrain.position(place), along };
        let mut waiting: Vec<(Sample, u32)> = places
            .iter()
            .enumerate()
            .rev()
            .map(|(step, &place)| (sample(place, step as f64 / f64::from(1 << SUBDIVISIONS)), 0))
            .collect();
        let mut samples = Vec::from_iter(waiting.pop().map(|first| first.0));
        while let Some((next, halvings)) = waiting.pop() {
            let last = samples[samples.len() - 1];
            let [own, others] = [last, next].map(|sample| terrain.surface.triangles[sample.place.face]);
            // Faces that share only a corner get one more try, so that few faces are passed over.
            let shared = own.iter().filter(|vertex| others.contains(vertex)).count();
            if shared >= 2 || halvings >= if shared == 1 { 2 } else { MOST_HALVINGS } {
                samples.push(next);
            } else {
                let middle = sample(terrain.under_chord(last.place, next.place).0, (last.along + next.along) / 2.0);
                waiting.extend([(next, halvings + 1), (middle, halvings + 1)]);
            }
        }
        Self(samples)
    }

    pub fn length(&self) -> f64 {
        self.0.array_windows().map(|[a, b]| (b.position - a.position).norm()).sum()
    }

    /// Whether, as a loop, it only goes there and back.
    pub fn is_flat(&self) -> bool {
        let offset = |sample: &Sample| sample.position - self.0[0].position;
        let swept: Vec3 = self.0.array_windows().map(|[a, b]| offset(a).cross(&offset(b))).sum();
        swept.norm() < 0.004 * self.length().powi(2)
    }

    /// The way that it runs at a sample.
    pub(super) fn tangent(&self, at: usize) -> Vec3 {
        self.0[(at + 1).min(self.0.len() - 1)].position - self.0[at.saturating_sub(1)].position
    }

    pub fn nearest(&self, point: Vec3) -> &Sample {
        self.0
            .iter()
            .min_by(|a, b| (a.position - point).norm_squared().total_cmp(&(b.position - point).norm_squared()))
            .unwrap_or(&self.0[0])
    }
}

/// Each side gets its middle, and each corner moves an eighth of the way to each of its neighbours.
fn subdivided(terrain: &Terrain, places: &[SurfacePoint], is_closed: bool) -> Vec<SurfacePoint> {
    let (count, half) = (places.len(), |a, b| terrain.midpoint(a, b));
    let middles: Vec<SurfacePoint> =
        (0..count - usize::from(!is_closed)).map(|side| half(places[side], places[(side + 1) % count])).collect();
    let corner = |at: usize| {
        let is_end = !is_closed && (at == 0 || at + 1 == count);
        if is_end {
            places[at]
        } else {
            half(half(middles[(at + count - 1) % count], places[at]), half(places[at], middles[at]))
        }
    };
    (0..count).flat_map(|at| std::iter::once(corner(at)).chain(middles.get(at).copied())).collect()
}
