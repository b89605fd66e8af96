//! Tells ink from paper under uneven light.

use doodlebone_geometry::{Mask, Vec2, Vec3, smoothstep};
use nalgebra::{SMatrix, SVector};

use super::plane::{Plane, percentile};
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

/// The paper in a picture, and how much each pixel looks like ink on it.
pub(super) struct Paper {
    /// Its colour, as a quadratic over the picture.
    fit: SMatrix<f64, 3, 6>,
    pub is_clean: bool,
    picture: Picture,
    within: Mask,
    /// For each pixel: 1 is faint ink, and [`SURE`] is ink beyond doubt.
    strengths: Vec<f64>,
}

/// Faint ink counts where it joins ink that is this many times as strong.
const SURE: f64 = 2.0;

/// A speck has no more pixels than this.
const SPECK: usize = 24;
const MANY_SPECKS: usize = 60;

/// The light that falls on a drawing, shadows and all.
pub(super) struct Light {
    /// The colour that bare paper would have at each pixel.
    paper: [Plane; 3],
    /// From 0 on the figure's bare paper to 1 on its ink, and off the figure.
    kept: Plane,
    /// Whether the picture's colours are true as they are.
    is_even: bool,
}

impl Light {
    pub fn paper_at(&self, place: Vec2) -> Colour {
        Colour(self.paper.each_ref().map(|plane| ((plane.at(place) - 0.05) * 255.0).round() as u8))
    }

    /// A photographed colour as it would be on white paper in even light.
    pub fn evened(&self, colour: Colour, place: Vec2) -> Colour {
        if self.is_even {
            return colour;
        }
        let evened = [0, 1, 2]
            .map(|channel| (f64::from(colour.0[channel]) / (self.paper[channel].at(place) - 0.05).max(0.2)) as u8);
        Colour::WHITE.mix(Colour(evened), self.kept.at(place))
    }
}

/// `place` runs from 0 to 1 across the picture.
fn terms(place: Vec2) -> Terms {
    let (x, y) = (place.x - 0.5, place.y - 0.5);
    Terms::from([1.0, x, y, x * x, x * y, y * y])
}

impl Paper {
    /// Of the part of the picture that is `within`. `None` if that is blank.
    pub fn read(picture: &Picture, within: &Mask) -> Option<Self> {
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
        let margin: Vec<usize> = inside()
            .filter(|&pixel| from_edge(within.point(pixel)).min(depths[pixel].into()) < band)
            .step_by(3)
            .collect();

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
            for pixel in inside().step_by(23).filter(|&pixel| stray(&fit, pixel) < tolerance) {
                normal += terms_at(pixel) * terms_at(pixel).transpose();
                sums += terms_at(pixel) * colours[pixel].transpose();
            }
            fit = normal.cholesky()?.solve(&sums).transpose();
        }
        let with = |strength: &dyn Fn(usize) -> f64| {
            let strengths =
                (0..colours.len()).map(|pixel| if within.get(pixel) { strength(pixel) } else { 0.0 }).collect();
            Self { fit, is_clean, picture: picture.clone(), within: within.clone(), strengths }
        };
        if is_clean {
            let strongest = percentile(inside().map(|pixel| stray(&fit, pixel)), 0.9995);
            return (strongest > FAINTEST).then(|| with(&|pixel| stray(&fit, pixel) / (0.35 * strongest).min(0.1)));
        }
        // Large solid areas differ from the fitted paper by more than shadows do.
        let shadows = percentile(margin.iter().map(|&pixel| stray(&fit, pixel)), 0.93);
        let difference = |pixel: usize| {
            let own = (fit * terms_at(pixel)).add_scalar(0.08);
            let ratio = colours[pixel].add_scalar(0.08).component_div(&own);
            ((ratio.max() - ratio.min()) / ratio.max() / LEAST_TINT)
                .max(stray(&fit, pixel) / (3.0 * shadows).clamp((0.25 * own.max()).min(0.5), 0.5))
        };
        let darkness =
            Plane::of(picture, 0..3).blurred(1).darkness((WIDEST_LINE * width.max(height) as f64).ceil() as usize);
        let darkness = |pixel: usize| f64::from(darkness.values[pixel]);
        let noise = percentile(inside().step_by(3).map(darkness), 0.5);
        let contrast = percentile(inside().map(darkness), 0.997) - noise;
        let faint = (0.21 * contrast).max(0.85 * (1.2 * noise).max(FAINTEST / 2.0));
        Some(with(&|pixel| {
            ((darkness(pixel) - noise) / faint)
                .max(Some(SURE * difference(pixel)).filter(|&own| own > SURE).unwrap_or(0.0))
        }))
    }

    /// What is at least `least` times as strong as faint ink.
    pub fn ink(&self, least: f64) -> Mask {
        let faint = self.within.like(|pixel| self.strengths[pixel] > least);
        let is_sure =
            |&&pixel: &&usize| self.is_clean || self.strengths[pixel] > (SURE * least.min(1.0)).max(1.1 * least);
        let mut blobs = faint.blobs();
        blobs.retain(|blob| blob.pixels.iter().filter(is_sure).nth(3).is_some());
        // Specks all over the page, far from any line, are printed dots or the paper's grain.
        let large = blobs.partition_point(|blob| blob.pixels.len() > SPECK);
        if blobs.len() - large > MANY_SPECKS {
            let room = faint.of_blobs(&blobs[..large]).nearest();
            let stray = blobs[large..].iter().filter(|speck| room[speck.pixels[0]].0 > 30.0).count();
            blobs.truncate(if stray > MANY_SPECKS { large } else { blobs.len() });
        }
        faint.of_blobs(&blobs)
    }

    pub fn brightness(&self) -> f64 {
        self.fit.column(0).mean()
    }

    /// Under ink and colour, the light is carried on from the bare paper round them.
    pub fn light(&self, ink: &Mask, figure: &Mask) -> Light {
        /// Crayon that is too pale to be ink is still kept, from this tint on.
        const PALE: [f64; 2] = [0.05, 0.11];
        let (near_ink, near_figure) = (ink.dilated(2.0), figure.dilated(2.0));
        let planes = [0, 1, 2].map(|channel| Plane::of(&self.picture, channel..channel + 1).blurred(1));
        let is_bare: Vec<bool> =
            (0..self.strengths.len()).map(|pixel| self.within.get(pixel) && !near_ink.get(pixel)).collect();
        let outside: Vec<bool> = (0..is_bare.len()).map(|pixel| is_bare[pixel] && !near_figure.get(pixel)).collect();
        let (paper, beside) = rayon::join(
            || planes.each_ref().map(|plane| plane.inpainted(&is_bare).blurred(2)),
            || planes.each_ref().map(|plane| plane.inpainted(&outside)),
        );
        // It covers an area, which printed dots do not.
        let wash = planes.each_ref().map(|plane| plane.blurred(3));
        let tint = |pixel: usize| {
            let ratio =
                Vec3::from_fn(|channel, _| f64::from(wash[channel].values[pixel] / beside[channel].values[pixel]));
            smoothstep(PALE[0], PALE[1], (ratio.max() - ratio.min()) / ratio.max()) as f32
        };
        let tints: Vec<f32> =
            (0..is_bare.len()).map(|pixel| if near_figure.get(pixel) { tint(pixel) } else { 0.0 }).collect();
        let kept = (0..is_bare.len())
            .map(|pixel| if near_ink.get(pixel) || !near_figure.get(pixel) { 1.0 } else { tints[pixel] });
        // Pale crayon is no measure of the light.
        let paper = std::array::from_fn(|channel| {
            let mix = |pixel: usize| paper[channel].values[pixel].max(tints[pixel] * beside[channel].values[pixel]);
            Plane { width: ink.width(), values: (0..tints.len()).map(mix).collect() }
        });
        Light {
            paper,
            kept: Plane { width: ink.width(), values: kept.collect() },
            is_even: self.is_clean || self.brightness() < 0.3,
        }
    }
}
