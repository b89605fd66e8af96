//! Tells ink from paper under uneven light.

use doodlebone_geometry::{Mask, Vec2, Vec3};
use nalgebra::{SMatrix, SVector};

use crate::{Colour, Picture};

/// Lines up to twice this share of the picture wide are found by their contrast with the paper
/// right beside them, whatever shadow lies across both.
const WIDEST_LINE: f64 = 0.025;
/// With no ink darker than this share of the paper's brightness, the picture is blank.
const FAINTEST: f64 = 0.045;
/// A change of hue this large is ink, however light it is, as with yellow crayon.
const LEAST_TINT: f64 = 0.16;
/// A background that strays by less than this was made by a program, not photographed.
const CLEAN: f64 = 0.012;

type Terms = SVector<f64, 6>;

/// The paper's colour, as a quadratic over the picture.
pub(super) struct Paper {
    fit: SMatrix<f64, 3, 6>,
    pub is_clean: bool,
}

/// `place` runs from 0 to 1 across the picture.
fn terms(place: Vec2) -> Terms {
    let (x, y) = (place.x - 0.5, place.y - 0.5);
    Terms::from([1.0, x, y, x * x, x * y, y * y])
}

fn percentile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let at = (values.len() as f64 * share) as usize;
    if at < values.len() { *values.select_nth_unstable_by(at, f64::total_cmp).1 } else { 0.0 }
}

impl Paper {
    /// The ink on the part of the picture that is `within`, and its paper. `None` if there is no ink.
    pub fn read(picture: &Picture, within: &Mask) -> Option<(Mask, Self)> {
        let (width, height) = (picture.width(), picture.height());
        let colours: Vec<Vec3> = picture
            .pixels()
            .iter()
            .map(|&[red, green, blue, _]| Vec3::new(red.into(), green.into(), blue.into()) / 255.0)
            .collect();
        let terms_at = |pixel: usize| terms(within.point(pixel).component_div(&Vec2::new(width as f64, height as f64)));
        let inside = || (0..colours.len()).filter(|&pixel| within.get(pixel));
        let (depths, band) = (within.depths(), 0.03 * width.max(height) as f64 + 1.0);
        let from_edge =
            |point: Vec2| point.x.min(point.y).min(width as f64 - 1.0 - point.x).min(height as f64 - 1.0 - point.y);
        let margin: Vec<usize> =
            inside().filter(|&pixel| from_edge(within.point(pixel)).min(depths[pixel].into()) < band).collect();

        let mut fit = SMatrix::<f64, 3, 6>::zeros();
        fit.set_column(
            0,
            &Vec3::from_fn(|channel, _| percentile(margin.iter().map(|&pixel| colours[pixel][channel]), 0.5)),
        );
        let stray = |fit: &SMatrix<f64, 3, 6>, pixel: usize| (colours[pixel] - fit * terms_at(pixel)).amax();
        let is_clean = percentile(margin.iter().map(|&pixel| stray(&fit, pixel)), 0.6) < CLEAN;
        for _ in 0..if is_clean { 0 } else { 6 } {
            // Each round fits the pixels that agree with the last, so the ink drops out.
            let tolerance = 2.5 * percentile(margin.iter().map(|&pixel| stray(&fit, pixel)), 0.5) + 0.01;
            let (mut normal, mut sums) = (SMatrix::<f64, 6, 6>::identity() * 1e-3, SMatrix::<f64, 6, 3>::zeros());
            for pixel in inside().step_by(7).filter(|&pixel| stray(&fit, pixel) < tolerance) {
                normal += terms_at(pixel) * terms_at(pixel).transpose();
                sums += terms_at(pixel) * colours[pixel].transpose();
            }
            fit = normal.cholesky()?.solve(&sums).transpose();
        }
        let paper = Self { fit, is_clean };

        if is_clean {
            let strongest = percentile(inside().map(|pixel| stray(&fit, pixel)), 0.9995);
            let threshold = (0.35 * strongest).min(0.1);
            return (strongest > FAINTEST)
                .then(|| (within.like(|pixel| within.get(pixel) && stray(&fit, pixel) > threshold), paper));
        }
        // Large solid areas differ from the fitted paper by more than shadows do.
        let shadows = percentile(margin.iter().map(|&pixel| stray(&fit, pixel)), 0.93);
        let differs = |pixel: usize| {
            let own = (fit * terms_at(pixel)).add_scalar(0.08);
            let ratio = colours[pixel].add_scalar(0.08).component_div(&own);
            (ratio.max() - ratio.min()) / ratio.max() > LEAST_TINT
                || stray(&fit, pixel) > (3.0 * shadows).clamp(0.25 * own.max(), 0.5)
        };
        let darkness = local_darkness(&colours, within);
        let noise = percentile(inside().map(|pixel| darkness[pixel]), 0.5);
        let contrast = percentile(inside().map(|pixel| darkness[pixel]), 0.997) - noise;
        let floor = (1.2 * noise).max(FAINTEST / 2.0);
        let above = |share: f64, floors: f64| {
            within.like(|pixel| {
                within.get(pixel)
                    && (darkness[pixel] > noise + (share * contrast).max(floors * floor) || differs(pixel))
            })
        };
        // Faint ink counts where it joins ink that is beyond doubt.
        let (faint, sure) = (above(0.2, 0.9), above(0.45, 1.6));
        let ink = faint.of_blobs(
            faint.blobs().iter().filter(|blob| blob.pixels.iter().filter(|&&pixel| sure.get(pixel)).nth(3).is_some()),
        );
        (ink.count() > 0).then_some((ink, paper))
    }

    pub fn brightness(&self) -> f64 {
        self.fit.column(0).mean()
    }

    pub fn colour_at(&self, place: Vec2) -> Colour {
        Colour((self.fit * terms(place)).map(|value| (value * 255.0).round() as u8).into())
    }

    /// A photographed colour as it would be on white paper in even light.
    pub fn whitened(&self, colour: Colour, place: Vec2) -> Colour {
        if self.is_clean || self.brightness() < 0.3 {
            return colour;
        }
        let paper = self.fit * terms(place);
        Colour([0, 1, 2].map(|channel| (f64::from(colour.0[channel]) / paper[channel].max(0.2)) as u8))
    }
}

/// How much darker each pixel is than the paper around it, as a share of that paper's brightness.
fn local_darkness(colours: &[Vec3], within: &Mask) -> Vec<f64> {
    let radius = (WIDEST_LINE * within.width().max(within.height()) as f64).ceil() as usize;
    // The picture is continued past its edges, or the tip of a shadow there would pass for a line.
    let (width, height) = (within.width() + 2 * radius, within.height() + 2 * radius);
    let inner = |place: usize, length: usize| place.saturating_sub(radius).min(length - 1);
    let padded: Vec<f64> = (0..width * height)
        .map(|pixel| inner(pixel / width, within.height()) * within.width() + inner(pixel % width, within.width()))
        .map(|pixel| colours[pixel].mean() + 0.05)
        .collect();
    let filter = |values: &[f64], radius: usize, combine: fn(&[f64]) -> f64| {
        // Each pass runs along the rows and writes columns, so two passes do both ways.
        let pass = |values: &[f64], length: usize| -> Vec<f64> {
            (0..length)
                .flat_map(|x| {
                    values
                        .chunks(length)
                        .map(move |row| combine(&row[x.saturating_sub(radius)..(x + radius + 1).min(length)]))
                })
                .collect()
        };
        pass(&pass(values, width), height)
    };
    let brightness = filter(&padded, 1, |run| run.iter().sum::<f64>() / run.len() as f64);
    let lightest =
        filter(&brightness, radius, |run| run.iter().fold(0.0, |most, &value| if value > most { value } else { most }));
    let closed = filter(&lightest, radius, |run| {
        run.iter().fold(2.0, |least, &value| if value < least { value } else { least })
    });
    (0..colours.len())
        .map(|pixel| (pixel / within.width() + radius) * width + pixel % within.width() + radius)
        .map(|pixel| 1.0 - brightness[pixel] / closed[pixel])
        .collect()
}
