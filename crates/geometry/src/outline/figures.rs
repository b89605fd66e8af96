//! Sorts ink into figures, one for each part, attaching the pieces that nearly touch.

use super::closing::Ink;
use super::{MOST_POINTS, Outline, SPACING};
use crate::{Bounds, Error, Groups, Mask, Vec2, polyline};

/// With more pieces than this, the nearest are attached however far apart they are.
const MOST_FIGURES: usize = 12;

/// Connected ink: everything that it encloses is body, but for its holes.
#[derive(Debug, Clone)]
pub struct Figure {
    paths: Vec<Vec<Vec2>>,
    /// A point in each area that stays empty.
    holes: Vec<Vec2>,
    /// Nothing is thinner than twice this.
    radius: f64,
}

impl Figure {
    /// The figures in a cut-out, the largest first, in the coordinates of its pixels.
    pub fn in_mask(mask: &Mask) -> Vec<Self> {
        /// As shares of the cut-out's size: the least radius, and the gap that is a near miss.
        const RADIUS: f64 = 0.013;
        const NEAR_MISS: f64 = 0.05;
        let contours = mask.contours();
        let Some(bounds) = Bounds::of(contours.iter().flatten().map(|point| point.push(0.0))) else {
            return Vec::new();
        };
        let (size, room) = (bounds.extent().max(), mask.nearest());
        let deepest = |hole: &crate::Blob| hole.pixels.iter().copied().max_by(|&a, &b| room[a].0.total_cmp(&room[b].0));
        let holes: Vec<Vec2> = mask.holes().iter().filter_map(deepest).map(|pixel| mask.point(pixel)).collect();
        gather(mask, contours, &holes, NEAR_MISS * size, RADIUS * size)
    }

    /// `scale` is what `map` multiplies lengths by.
    pub fn mapped(&self, map: impl Fn(&Vec2) -> Vec2, scale: f64) -> Self {
        let paths = self.paths.iter().map(|path| path.iter().map(&map).collect());
        Self { paths: paths.collect(), holes: self.holes.iter().map(&map).collect(), radius: self.radius * scale }
    }

    pub fn outline(&self) -> Result<Outline, Error> {
        let bounds = Bounds::of(self.paths.iter().flatten().map(|point| point.push(0.0))).ok_or(Error::EmptyStroke)?;
        let (centre, size) = (bounds.centre().xy(), bounds.extent().max());
        if size <= self.radius {
            return Outline::ball(centre, self.radius + size / 2.0);
        }
        let Self { paths, holes, radius } = self.mapped(|point| (point - centre) / size, 1.0 / size);
        let step = SPACING.max(paths.iter().map(|path| polyline::length(path)).sum::<f64>() / MOST_POINTS);
        let ink = Ink { paths: paths.iter().map(|path| polyline::resample(path, step)).collect(), holes, closed: true };
        Outline::around(&ink, |_| radius, centre, size)
    }
}

/// Shares `paths` out among the blobs of `solid` that they lie on, and joins blobs whose ink comes
/// within `near_miss`, by the shortest lines that do it.
pub(super) fn gather(solid: &Mask, paths: Vec<Vec<Vec2>>, holes: &[Vec2], near_miss: f64, radius: f64) -> Vec<Figure> {
    const SAMPLES: usize = 1500;
    let (blobs, nearest) = (solid.blobs(), solid.nearest());
    let labels = solid.labels(&blobs);
    let label_of = |path: &Vec<Vec2>| labels[nearest[solid.pixel(path[0])].1 as usize];
    let stride = paths.iter().map(Vec::len).sum::<usize>() / SAMPLES + 1;
    let samples: Vec<(usize, Vec2)> = paths
        .iter()
        .flat_map(|path| path.iter().step_by(stride).chain(path.last()).map(|&point| (label_of(path), point)))
        .collect();

    let mut links = spanning_tree(&samples);
    links.sort_by(|a, b| {
        (samples[a[0]].1 - samples[a[1]].1).norm().total_cmp(&(samples[b[0]].1 - samples[b[1]].1).norm())
    });
    let mut groups = Groups::new(blobs.len());
    let mut owned: Vec<(usize, Vec<Vec2>)> = paths.into_iter().map(|path| (label_of(&path), path)).collect();
    for (done, link) in links.iter().enumerate() {
        let [(a, from), (b, to)] = link.map(|sample| samples[sample]);
        if (to - from).norm() < near_miss || links.len() - done >= MOST_FIGURES {
            groups.join(a, b);
            owned.push((a, vec![from, to]));
        }
    }
    let (leaders, _) = groups.labels();
    owned.sort_by_key(|(label, _)| leaders[*label]);
    let groups = owned.chunk_by(|a, b| leaders[a.0] == leaders[b.0]);
    groups
        .map(|group| Figure {
            paths: group.iter().map(|(_, path)| path.clone()).collect(),
            holes: holes.to_vec(),
            radius,
        })
        .collect()
}

/// Prim's tree over labelled points, where points with one label are joined already. Gives the
/// pairs of points that link different labels.
fn spanning_tree(samples: &[(usize, Vec2)]) -> Vec<[usize; 2]> {
    // Each point not reached yet, with its squared distance from the nearest one reached, and that one.
    let mut left: Vec<(usize, f64, usize)> = (0..samples.len()).map(|sample| (sample, f64::INFINITY, 0)).collect();
    let mut links = Vec::new();
    while let Some(&(next, distance, from)) = left.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
        links.extend(distance.is_finite().then_some([from, next]));
        let reached: Vec<usize> =
            left.extract_if(.., |entry| samples[entry.0].0 == samples[next].0).map(|entry| entry.0).collect();
        for entry in &mut left {
            for &sample in &reached {
                let distance = (samples[sample].1 - samples[entry.0].1).norm_squared();
                if distance < entry.1 {
                    *entry = (entry.0, distance, sample);
                }
            }
        }
    }
    links
}
