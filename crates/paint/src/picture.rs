use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use doodlebone_geometry::Vec2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Colour;

/// The longest side that every graphics device takes.
pub(crate) const LONGEST_SIDE: usize = 8192;

/// Rows from the top, of sRGB pixels with straight alpha. Never empty. The centre of pixel `(x, y)`
/// is at the point `(x, y)`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct Picture {
    width: usize,
    pixels: Vec<[u8; 4]>,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Picture({} x {})", self.width, self.height())
    }
}

impl Picture {
    /// A side of zero counts as one.
    pub fn from_fn(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> [u8; 4]) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let mut pixels = Vec::with_capacity(width * height);
        (0..height).for_each(|y| pixels.extend((0..width).map(|x| pixel(x, y))));
        Self { width, pixels }
    }

    /// The size that a picture is shrunk to, and each pixel there.
    fn averaged<F: Fn(usize, usize) -> [u8; 4]>(
        width: usize,
        height: usize,
        longest: usize,
        pixel: &F,
    ) -> ([usize; 2], impl Fn(usize, usize) -> [u8; 4]) {
        let [new_width, new_height] =
            [width, height].map(|own| (own * longest.min(width.max(height))).div_ceil(width.max(height)));
        let starts = |old: usize, new: usize| (0..=new).map(|at| at * old / new.max(1)).collect::<Vec<_>>();
        let (columns, rows) = (starts(width, new_width), starts(height, new_height));
        ([new_width, new_height], move |x: usize, y: usize| {
            let (mut sums, mut count) = ([0_u64; 4], 0);
            for row in rows[y]..rows[y + 1] {
                for column in columns[x]..columns[x + 1] {
                    let [red, green, blue, alpha] = pixel(column, row).map(u64::from);
                    sums = [sums[0] + red * alpha, sums[1] + green * alpha, sums[2] + blue * alpha, sums[3] + alpha];
                    count += 1;
                }
            }
            let [red, green, blue] = [0, 1, 2].map(|channel| sums[channel].checked_div(sums[3]).unwrap_or(255) as u8);
            [red, green, blue, (sums[3] / count) as u8]
        })
    }

    /// Averages a larger picture down, so that its longer side is at most `longest`.
    pub fn shrunk_from(width: usize, height: usize, longest: usize, pixel: impl Fn(usize, usize) -> [u8; 4]) -> Self {
        let ([width, height], mean) = Self::averaged(width, height, longest, &pixel);
        Self::from_fn(width, height, mean)
    }

    /// [`Self::shrunk_from`], on every core. No side may be zero.
    pub fn shrunk_in_parallel(
        width: usize,
        height: usize,
        longest: usize,
        pixel: impl Fn(usize, usize) -> [u8; 4] + Sync,
    ) -> Self {
        let ([width, height], mean) = Self::averaged(width, height, longest, &pixel);
        let mut picture = Self::from_fn(width, height, |_, _| [0; 4]);
        let fill =
            |(y, row): (usize, &mut [[u8; 4]])| row.iter_mut().enumerate().for_each(|(x, own)| *own = mean(x, y));
        picture.pixels.par_chunks_mut(width).enumerate().for_each(fill);
        picture
    }

    pub fn shrunk(&self, longest: usize) -> Self {
        if self.width.max(self.height()) <= longest && self.pixels.iter().all(|pixel| pixel[3] > 0) {
            return self.clone();
        }
        Self::shrunk_in_parallel(self.width, self.height(), longest, |x, y| self.get(x, y))
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// The width and the height.
    #[inline]
    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width, self.height()]
    }

    #[inline]
    pub fn get(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * self.width + x]
    }

    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    pub fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        &mut self.pixels
    }

    /// Bilinear. Beyond the edge, the edge goes on.
    #[inline]
    pub fn colour_at(&self, point: Vec2) -> Colour {
        let (last_x, last_y) = (self.width - 1, self.height() - 1);
        let (x, y) = ((point.x as usize).min(last_x), (point.y as usize).min(last_y));
        let row =
            |y: usize| Colour::from(self.get(x, y)).mix(self.get((x + 1).min(last_x), y).into(), point.x - x as f64);
        row(y).mix(row((y + 1).min(last_y)), point.y - y as f64)
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    width: usize,
    /// In base64.
    rgba: String,
}

impl From<Picture> for Saved {
    fn from(picture: Picture) -> Self {
        Self { width: picture.width, rgba: STANDARD.encode(picture.pixels.as_flattened()) }
    }
}

impl TryFrom<Saved> for Picture {
    type Error = &'static str;

    fn try_from(Saved { width, rgba }: Saved) -> Result<Self, Self::Error> {
        let bytes = STANDARD.decode(rgba).map_err(|_| "a picture's pixels are not base64")?;
        let fits = (1..=LONGEST_SIDE).contains(&width)
            && bytes.len().is_multiple_of(4 * width)
            && (1..=LONGEST_SIDE).contains(&(bytes.len() / (4 * width)));
        fits.then(|| Self { width, pixels: bytes.as_chunks().0.to_vec() })
            .ok_or("a picture's pixels do not fill its rows")
    }
}
