//! Black-and-white pictures, and the morphology that finds figures in them.

use std::f32::consts::SQRT_2;

use contour::ContourBuilder;
use serde::{Deserialize, Serialize};

use crate::{Vec2, polyline};

/// Pixel `(x, y)` is at index `y * width + x`, and its centre is at the point `(x, y)`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Runs", into = "Runs")]
pub struct Mask {
    width: usize,
    pixels: Vec<bool>,
}

/// A connected group of set pixels.
#[derive(Debug, Clone)]
pub struct Blob {
    pub pixels: Vec<usize>,
    /// How many of them lie on the picture's edge.
    pub on_edge: usize,
}

impl Mask {
    pub fn from_fn(width: usize, height: usize, is_set: impl FnMut(usize) -> bool) -> Self {
        Self { width, pixels: (0..width * height).map(is_set).collect() }
    }

    /// Of the same size as this one.
    pub fn like(&self, is_set: impl FnMut(usize) -> bool) -> Self {
        Self::from_fn(self.width, self.height(), is_set)
    }

    /// Of the same size as this one, with only some blobs set.
    pub fn of_blobs<'a>(&self, blobs: impl IntoIterator<Item = &'a Blob>) -> Self {
        let mut mask = self.like(|_| false);
        blobs.into_iter().flat_map(|blob| &blob.pixels).for_each(|&pixel| mask.pixels[pixel] = true);
        mask
    }

    /// For each pixel of a mask of this size, the index of the blob that it is in; or 0 if it is in none.
    pub fn labels(&self, blobs: &[Blob]) -> Vec<usize> {
        let mut labels = vec![0; self.pixels.len()];
        for (label, blob) in blobs.iter().enumerate() {
            blob.pixels.iter().for_each(|&pixel| labels[pixel] = label);
        }
        labels
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    #[inline]
    pub fn get(&self, pixel: usize) -> bool {
        self.pixels[pixel]
    }

    pub fn count(&self) -> usize {
        self.pixels.iter().filter(|&&set| set).count()
    }

    #[inline]
    pub fn point(&self, pixel: usize) -> Vec2 {
        Vec2::new((pixel % self.width) as f64, (pixel / self.width) as f64)
    }

    /// The centre of each set pixel.
    pub fn points(&self) -> impl Iterator<Item = Vec2> {
        (0..self.pixels.len()).filter(move |&pixel| self.pixels[pixel]).map(move |pixel| self.point(pixel))
    }

    /// The pixel nearest to a point.
    #[inline]
    pub fn pixel(&self, point: Vec2) -> usize {
        ((point.y + 0.5) as usize).min(self.height() - 1) * self.width + ((point.x + 0.5) as usize).min(self.width - 1)
    }

    fn inverted(&self) -> Self {
        self.like(|pixel| !self.pixels[pixel])
    }

    /// Sets or clears every pixel within `radius` of a path.
    pub fn stamp(&mut self, path: &[Vec2], radius: f64, value: bool) {
        let sides = [self.width, self.height()];
        for (at, &a) in path.iter().enumerate() {
            let b = *path.get(at + 1).unwrap_or(&a);
            let span = |axis: usize| {
                (a[axis].min(b[axis]) - radius).ceil() as usize
                    ..((a[axis].max(b[axis]) + radius + 1.0) as usize).min(sides[axis])
            };
            for pixel in span(1).flat_map(|y| span(0).map(move |x| y * sides[0] + x)) {
                if self.pixels[pixel] != value && polyline::distance_to_segment(self.point(pixel), a, b) <= radius {
                    self.pixels[pixel] = value;
                }
            }
        }
    }

    /// For each pixel, about how far away the nearest set pixel is, and which one that is.
    pub fn nearest(&self) -> Vec<(f32, u32)> {
        let mut nearest: Vec<(f32, u32)> =
            (0..).zip(&self.pixels).map(|(pixel, &set)| (if set { 0.0 } else { f32::INFINITY }, pixel)).collect();
        let width = self.width;
        for _ in 0..2 {
            for row in (0..nearest.len()).step_by(width) {
                for x in 0..width {
                    let (pixel, above) = (row + x, row > 0);
                    let steps = [
                        (x > 0, 1, 1.0),
                        (above, width, 1.0),
                        (above && x > 0, width + 1, SQRT_2),
                        (above && x + 1 < width, width - 1, SQRT_2),
                    ];
                    for (exists, back, length) in steps {
                        if exists && nearest[pixel - back].0 + length < nearest[pixel].0 {
                            nearest[pixel] = (nearest[pixel - back].0 + length, nearest[pixel - back].1);
                        }
                    }
                }
            }
            nearest.reverse();
        }
        nearest
    }

    /// The distances of [`Self::nearest`] to the pixels that are `wanted`, which are much quicker alone.
    fn distances(&self, wanted: bool) -> Vec<f32> {
        let mut distances: Vec<f32> =
            self.pixels.iter().map(|&set| if set == wanted { 0.0 } else { f32::INFINITY }).collect();
        let lower = |own: &mut [f32], others: &[f32], step: f32| {
            own.iter_mut()
                .zip(others)
                .for_each(|(own, other)| *own = if other + step < *own { other + step } else { *own });
        };
        for _ in 0..2 {
            let mut above: &[f32] = &[];
            for row in distances.chunks_mut(self.width) {
                lower(row, above, 1.0);
                lower(row, above.get(1..).unwrap_or_default(), SQRT_2);
                lower(&mut row[1..], above, SQRT_2);
                row.iter_mut().fold(f32::INFINITY, |before, own| {
                    *own = if before + 1.0 < *own { before + 1.0 } else { *own };
                    *own
                });
                above = row;
            }
            distances.reverse();
        }
        distances
    }

    /// For each pixel, about how far inside it is.
    pub fn depths(&self) -> Vec<f32> {
        self.distances(false)
    }

    pub fn dilated(&self, radius: f64) -> Self {
        Self {
            width: self.width,
            pixels: self.distances(true).into_iter().map(|distance| f64::from(distance) <= radius).collect(),
        }
    }

    pub fn eroded(&self, radius: f64) -> Self {
        Self { width: self.width, pixels: self.depths().into_iter().map(|depth| f64::from(depth) > radius).collect() }
    }

    /// The largest first. Pixels that only meet at a corner are not connected.
    pub fn blobs(&self) -> Vec<Blob> {
        let (mut left, mut blobs) = (self.pixels.clone(), Vec::new());
        for start in 0..left.len() {
            if !std::mem::take(&mut left[start]) {
                continue;
            }
            let (mut blob, mut done) = (Blob { pixels: vec![start], on_edge: 0 }, 0);
            while let Some(&pixel) = blob.pixels.get(done) {
                let x = pixel % self.width;
                let sides = [
                    (x > 0).then(|| pixel - 1),
                    (x + 1 < self.width).then_some(pixel + 1),
                    pixel.checked_sub(self.width),
                    Some(pixel + self.width).filter(|&below| below < left.len()),
                ];
                blob.on_edge += usize::from(sides.contains(&None));
                blob.pixels.extend(sides.into_iter().flatten().filter(|&side| std::mem::take(&mut left[side])));
                done += 1;
            }
            blobs.push(blob);
        }
        blobs.sort_by_key(|blob| std::cmp::Reverse(blob.pixels.len()));
        blobs
    }

    /// The clear areas that cannot be reached from the edge, the largest first.
    pub fn holes(&self) -> Vec<Blob> {
        self.inverted().blobs().into_iter().filter(|blob| blob.on_edge == 0).collect()
    }

    pub fn filled(&self) -> Self {
        let holes = self.of_blobs(&self.holes());
        self.like(|pixel| self.pixels[pixel] || holes.pixels[pixel])
    }

    /// Every edge between set and clear, as a path that ends where it began.
    pub fn contours(&self) -> Vec<Vec<Vec2>> {
        let values: Vec<f64> = self.pixels.iter().map(|&set| f64::from(set)).collect();
        let lines = ContourBuilder::new(self.width, self.height(), false).lines(&values, &[0.5]).unwrap_or_default();
        // The crate puts pixel centres at halves.
        lines
            .iter()
            .flat_map(|line| line.geometry())
            .map(|ring| ring.coords().map(|at| Vec2::new(at.x - 0.5, at.y - 0.5)).collect())
            .collect()
    }
}

/// A mask as it is saved: the lengths of its runs, clear and set in turn.
#[derive(Serialize, Deserialize)]
struct Runs {
    width: u16,
    runs: Vec<u32>,
}

impl From<Mask> for Runs {
    fn from(mask: Mask) -> Self {
        let runs = mask.pixels.chunk_by(|a, b| a == b).map(|run| run.len() as u32);
        Self { width: mask.width as u16, runs: mask.pixels[0].then_some(0).into_iter().chain(runs).collect() }
    }
}

impl TryFrom<Runs> for Mask {
    type Error = &'static str;

    fn try_from(Runs { width, runs }: Runs) -> Result<Self, Self::Error> {
        const MOST_PIXELS: u64 = 1 << 24;
        let count: u64 = runs.iter().map(|&run| u64::from(run)).sum();
        if !(1..=MOST_PIXELS).contains(&count) || !count.is_multiple_of(width.into()) {
            return Err("the mask's runs do not fill a picture");
        }
        let pixels =
            runs.iter().enumerate().flat_map(|(index, &run)| std::iter::repeat_n(index % 2 == 1, run as usize));
        Ok(Self { width: width.into(), pixels: pixels.collect() })
    }
}
