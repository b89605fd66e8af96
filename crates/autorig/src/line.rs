//! The middle line of a limb or a trunk, and the places on it where joints belong.

use doodlebone_geometry::{Vec3, polyline};
use doodlebone_rig::Joint;

use crate::volume::Volume;

/// A slice is this many cubes thick.
const THICKNESS: f64 = 1.5;
/// Joints are chosen among this many places along a line.
const PLACES: usize = 41;

/// A cross-section.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slice {
    pub centre: Vec3,
    /// Of a disc of the same area.
    pub radius: f64,
    /// Of the largest ball that it holds.
    pub depth: f64,
}

impl Slice {
    pub fn round(centre: Vec3, radius: f64) -> Self {
        Self { centre, radius, depth: radius }
    }

    pub fn at(self, centre: Vec3) -> Self {
        Self { centre, ..self }
    }

    pub fn lerp(self, other: Self, share: f64) -> Self {
        Self {
            centre: self.centre.lerp(&other.centre, share),
            radius: self.radius + (other.radius - self.radius) * share,
            depth: self.depth + (other.depth - self.depth) * share,
        }
    }

    pub fn mirrored(self) -> Self {
        self.at(Vec3::new(-self.centre.x, self.centre.y, self.centre.z))
    }

    pub fn joint(self) -> Joint {
        Joint::new(self.centre, self.depth)
    }
}

/// A *station* is a distance along it.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    /// Never empty.
    pub slices: Vec<Slice>,
    stations: Vec<f64>,
}

impl Line {
    pub fn new(first: Slice, rest: impl IntoIterator<Item = Slice>) -> Self {
        let slices: Vec<Slice> = std::iter::once(first).chain(rest).collect();
        let steps = slices.array_windows().map(|[a, b]| (b.centre - a.centre).norm());
        let sums = steps.scan(0.0, |sum, step| {
            *sum += step;
            Some(*sum)
        });
        Self { stations: std::iter::once(0.0).chain(sums).collect(), slices }
    }

    /// Through the level sets of a distance over some nodes. It keeps to the thick of each.
    pub fn through(volume: &Volume, nodes: &[usize], distance: impl Fn(usize) -> f64) -> Option<Self> {
        let nodes = || nodes.iter().map(|&node| (node, distance(node))).filter(|own| own.1.is_finite());
        let (least, thickness) = (nodes().map(|own| own.1).reduce(f64::min)?, THICKNESS * volume.cell());
        // Each level's weighted sum of centres with the sum of its weights, its count, and its depth.
        let mut levels = Vec::new();
        for (node, distance) in nodes() {
            let (level, depth) = (((distance - least) / thickness) as usize, volume.depths[node]);
            levels.resize(levels.len().max(level + 1), (Vec3::zeros().push(0.0), 0.0, 0.0_f64));
            let own = &mut levels[level];
            *own = (own.0 + volume.centres[node].push(1.0) * (depth * depth), own.1 + 1.0, own.2.max(depth));
        }
        levels.retain(|level| level.1 > 0.0);
        let slice = |level: usize| {
            let reach = level.min(levels.len() - 1 - level).min(2);
            let around = &levels[level - reach..=level + reach];
            let count = around.len() as f64;
            let area = around.iter().map(|own| own.1).sum::<f64>() / count * volume.cell().powi(3) / thickness;
            Slice {
                centre: around.iter().map(|own| own.0.xyz() / own.0.w).sum::<Vec3>() / count,
                radius: (area / std::f64::consts::PI).sqrt(),
                depth: levels[level].2,
            }
        };
        Some(Self::new(slice(0), (1..levels.len()).map(slice)))
    }

    pub fn mapped(&self, map: impl Fn(Slice) -> Slice) -> Self {
        Self::new(map(self.first()), self.slices[1..].iter().map(|&slice| map(slice)))
    }

    pub fn length(&self) -> f64 {
        self.stations[self.stations.len() - 1]
    }

    pub fn first(&self) -> Slice {
        self.slices[0]
    }

    pub fn last(&self) -> Slice {
        self.slices[self.slices.len() - 1]
    }

    pub fn stations(&self) -> impl DoubleEndedIterator<Item = (f64, Slice)> + Clone {
        self.stations.iter().copied().zip(self.slices.iter().copied())
    }

    pub fn at(&self, station: f64) -> Slice {
        match self.stations.partition_point(|&own| own <= station) {
            0 => self.first(),
            next if next == self.slices.len() => self.last(),
            next => {
                let [from, to] = [self.stations[next - 1], self.stations[next]];
                self.slices[next - 1].lerp(self.slices[next], (station - from) / (to - from))
            }
        }
    }

    pub fn at_share(&self, share: f64) -> Slice {
        self.at(share * self.length())
    }

    /// The first station whose slice passes a test.
    pub fn find(&self, test: impl Fn(Slice) -> bool) -> Option<f64> {
        self.stations().find(|own| test(own.1)).map(|own| own.0)
    }

    /// The station that is nearest to a point.
    pub fn nearest(&self, point: Vec3) -> f64 {
        let gap = |own: &(f64, Slice)| (own.1.centre - point).norm_squared();
        self.stations().min_by(|a, b| gap(a).total_cmp(&gap(b))).map_or(0.0, |own| own.0)
    }

    pub fn between(&self, from: f64, to: f64) -> Self {
        let inner = self.stations().filter(|own| from < own.0 && own.0 < to).map(|own| own.1);
        Self::new(self.at(from), inner.chain([self.at(to)]))
    }

    pub fn beyond(&self, station: f64) -> Self {
        self.between(station, self.length())
    }

    pub fn after(&self, start: Slice) -> Self {
        Self::new(start, self.slices.iter().copied())
    }

    /// The median of a measure over its slices.
    pub fn typical(&self, measure: impl Fn(&Slice) -> f64) -> f64 {
        let mut values: Vec<f64> = self.slices.iter().map(measure).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    }

    /// Its ends, and between them a joint near each of some rising shares of its length. A joint goes to
    /// a bend, if that brings the bones nearer to the line by enough to pay for straying. `freedom` is
    /// the share by which it readily strays.
    pub fn joints(&self, shares: &[f64], freedom: f64) -> Vec<Slice> {
        let share_of = |place: usize| place as f64 / (PLACES - 1) as f64;
        let places: Vec<Slice> = (0..PLACES).map(|place| self.at_share(share_of(place))).collect();
        // A bend shows once it takes the line this far from a straight bone.
        let slack = 0.015 * self.length() + f64::MIN_POSITIVE;
        let misfit = |from: usize, to: usize| {
            let off = |own: &Slice| {
                own.centre - polyline::nearest_on_segment(own.centre, places[from].centre, places[to].centre)
            };
            places[from..to].iter().map(|own| (off(own) / slack).norm_squared()).sum::<f64>() / PLACES as f64
        };
        // The cheapest way to have the latest joint at each place.
        let mut ways: Vec<(f64, Vec<usize>)> = vec![(0.0, vec![0])];
        for (step, share) in shares.iter().chain(&[1.0]).enumerate() {
            let way_to = |place: usize| {
                let earlier = ways.iter().filter(|way| way.1[step] < place);
                let (cost, way) =
                    earlier.map(|way| (way.0 + misfit(way.1[step], place), way)).min_by(|a, b| a.0.total_cmp(&b.0))?;
                Some((cost + ((share_of(place) - share) / freedom).powi(2), [&way.1[..], &[place]].concat()))
            };
            ways = (1..PLACES).filter_map(way_to).collect();
        }
        ways.pop()
            .map_or_else(|| vec![self.first(), self.last()], |way| way.1.iter().map(|&place| places[place]).collect())
    }

    /// [`Self::joints`] for a number of bones of about one length.
    pub fn divided(&self, count: usize) -> Vec<Slice> {
        self.joints(&(1..count).map(|joint| joint as f64 / count as f64).collect::<Vec<_>>(), 0.2 / count as f64)
    }
}
