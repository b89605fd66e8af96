//! One number for each pixel of a picture, and the filters that work on those.

use doodlebone_geometry::Vec2;

use crate::Picture;

#[derive(Clone)]
pub(super) struct Plane {
    pub width: usize,
    pub values: Vec<f32>,
}

pub(super) fn percentile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let at = (values.len() as f64 * share) as usize;
    if at < values.len() { *values.select_nth_unstable_by(at, f64::total_cmp).1 } else { 0.0 }
}

impl Plane {
    /// The mean of some channels, from just above 0 to just above 1, so that it can be divided by.
    pub fn of(picture: &Picture, channels: std::ops::Range<usize>) -> Self {
        let mean = |pixel: &[u8; 4]| {
            pixel[channels.clone()].iter().copied().map(f32::from).sum::<f32>() / channels.len() as f32
        };
        Self {
            width: picture.width(),
            values: picture.pixels().iter().map(|pixel| mean(pixel) / 255.0 + 0.05).collect(),
        }
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }

    /// At the nearest pixel.
    #[inline]
    pub fn at(&self, point: Vec2) -> f64 {
        let row = (((point.y + 0.5) as usize) * self.width).min(self.values.len() - self.width);
        self.values[row + ((point.x + 0.5) as usize).min(self.width - 1)].into()
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self {
            width: self.width,
            values: self.values.iter().zip(&other.values).map(|(&a, &b)| combine(a, b)).collect(),
        }
    }

    /// Folds each square of this radius into one value. The result is smaller by the radius on every side.
    fn folded(&self, radius: usize, fold: impl Fn(f32, f32) -> f32) -> Self {
        let (width, height) = (self.width - 2 * radius, self.height() - 2 * radius);
        let fold_into = |into: &mut [f32], from: &[f32]| {
            into.iter_mut().zip(from).for_each(|(own, &other)| *own = fold(*own, other))
        };
        let mut tall = self.values[..height * self.width].to_vec();
        (1..=2 * radius).for_each(|step| fold_into(&mut tall, &self.values[step * self.width..]));
        let mut values = Vec::with_capacity(width * height);
        for row in tall.chunks(self.width) {
            let start = values.len();
            values.extend(&row[..width]);
            (1..=2 * radius).for_each(|step| fold_into(&mut values[start..], &row[step..]));
        }
        Self { width, values }
    }

    /// Continued past its edges, or the tip of a shadow there would pass for a line.
    fn padded(&self, border: usize) -> Self {
        let rows = (0..self.height() + 2 * border).map(|y| y.saturating_sub(border).min(self.height() - 1));
        let mut values = Vec::new();
        for row in rows.map(|y| &self.values[y * self.width..][..self.width]) {
            values.extend(
                std::iter::repeat_n(row[0], border)
                    .chain(row.iter().copied())
                    .chain(std::iter::repeat_n(row[self.width - 1], border)),
            );
        }
        Self { width: self.width + 2 * border, values }
    }

    pub fn blurred(&self, radius: usize) -> Self {
        let mut sums = self.padded(radius).folded(radius, |a, b| a + b);
        sums.values.iter_mut().for_each(|sum| *sum /= (2 * radius + 1).pow(2) as f32);
        sums
    }

    /// Without whatever is dark and no wider than twice the radius.
    pub fn closed(&self, radius: usize) -> Self {
        self.padded(2 * radius)
            .folded(radius, |a, b| if b > a { b } else { a })
            .folded(radius, |a, b| if b < a { b } else { a })
    }

    /// How much darker each pixel is than what is round it, as a share of that.
    pub fn darkness(&self, radius: usize) -> Self {
        self.zip(&self.closed(radius), |own, round| 1.0 - own / round)
    }

    /// Each pixel that is not `known` gets a blend of the nearest that are, from ever coarser copies.
    pub fn inpainted(&self, known: &[bool]) -> Self {
        if self.values.len() == 1 || !known.contains(&false) {
            return self.clone();
        }
        let width = self.width.div_ceil(2);
        let mut sums = vec![(0.0, 0.0); width * self.height().div_ceil(2)];
        let coarse_of = |pixel: usize| pixel / self.width / 2 * width + pixel % self.width / 2;
        for pixel in (0..known.len()).filter(|&pixel| known[pixel]) {
            let sum = &mut sums[coarse_of(pixel)];
            *sum = (sum.0 + self.values[pixel], sum.1 + 1.0);
        }
        let coarse = Self {
            width,
            values: sums.iter().map(|&(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect(),
        };
        let coarse = coarse.inpainted(&sums.iter().map(|sum| sum.1 > 0.0).collect::<Vec<_>>());
        let guess =
            Self { width: self.width, values: (0..known.len()).map(|pixel| coarse.values[coarse_of(pixel)]).collect() }
                .blurred(1);
        Self {
            width: self.width,
            values: (0..known.len()).map(|pixel| if known[pixel] { self } else { &guess }.values[pixel]).collect(),
        }
    }
}
