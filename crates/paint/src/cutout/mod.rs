//! Finds the figure in a picture: by transparency if it has any, and otherwise against its paper.
//!
//! Lengths are shares of the picture's longer side.

mod costume;
mod figure;
mod gaps;
mod ground;
mod hint;
mod paper;
mod plane;
mod ruling;
mod sheet;

use std::sync::Arc;

use doodlebone_geometry::{Mask, Vec2};
use doodlebone_platform::shared;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::costume::Outfit;
use self::figure::{figure, is_line_art, size_of};
use self::paper::Paper;
use crate::{Colour, Picture};

/// The longer side of the mask, and of the colours that the creature wears.
const MASK_SIDE: usize = 512;
const PICTURE_SIDE: usize = 1024;
/// A picture is cut out by its transparency if more than one pixel in this many is clear.
const PIXELS_PER_CLEAR: usize = 200;

/// A picture, and which of it is the creature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cutout {
    /// With the light evened out, and opaque.
    #[serde(with = "shared")]
    pub picture: Arc<Picture>,
    /// It covers the whole picture, usually with fewer pixels.
    #[serde(with = "shared")]
    pub mask: Arc<Mask>,
}

/// Why a cut-out is probably not the figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    FillsTheFrame,
    Wire,
    Crumbs,
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::FillsTheFrame => "the cut-out fills the frame, so it may be the page and not the figure",
            Self::Wire => "the cut-out is all thin lines, so the figure's outline may have a gap",
            Self::Crumbs => "the cut-out is only scattered crumbs, so the figure may have been missed",
        })
    }
}

impl Doubt {
    fn of(mask: &Mask) -> Option<Self> {
        let (blobs, side, count) = (mask.blobs(), longer_side(mask), mask.count() as f64);
        let (largest, share) = (blobs.first()?, count / (mask.width() * mask.height()) as f64);
        let (size, depths) = (size_of(mask, largest), mask.depths());
        let deepest = f64::from(depths.iter().copied().fold(0.0, f32::max));
        let is_page = || share > 0.35 && sheet::is_polygon(mask);
        if share > 0.85 || largest.on_edge as f64 > side || is_page() {
            Some(Self::FillsTheFrame)
        } else if size < 0.1 * side || (blobs.len() > 4 && (largest.pixels.len() as f64) < 0.35 * count) {
            Some(Self::Crumbs)
        } else {
            // A stick figure has a head.
            (deepest < 0.035 * size || figure::is_hollow(mask, size)).then_some(Self::Wire)
        }
    }
}

/// One guess at where the paper is, and what is then found on it.
struct Attempt {
    /// Without its ruling, if it had any.
    picture: Option<Picture>,
    paper: Option<Paper>,
    ink: Mask,
    mask: Mask,
}

impl Attempt {
    fn on_paper(picture: &Picture, small: &Picture, within: &Mask) -> Option<Self> {
        let picture = ruling::erased(picture, small, within);
        let paper =
            Paper::read(&picture.as_ref().map_or_else(|| small.clone(), |picture| picture.shrunk(MASK_SIDE)), within)?;
        let ink = paper.ink(1.0);
        Some(Self { mask: figure(&ink, within, paper.is_clean)?, picture, ink, paper: Some(paper) })
    }

    fn by_transparency(opaque: &Mask) -> Option<Self> {
        Some(Self {
            mask: figure(opaque, &opaque.like(|_| true), true)?,
            picture: None,
            ink: opaque.clone(),
            paper: None,
        })
    }

    /// The whole frame, and each sheet in it, are tried. A figure that lies clear on a sheet is the best.
    fn best(picture: &Picture, small: &Picture) -> Option<Self> {
        let count = small.pixels().len();
        let opaque = Mask::from_fn(small.width(), small.height(), |pixel| small.pixels()[pixel][3] >= 128);
        let is_clear = (count - opaque.count()) * PIXELS_PER_CLEAR > count;
        // Behind a clear margin, only a background that fills the picture is paper.
        let is_backdrop = |all: &Mask| all.count() * 10 > count * 7 && sheet::is_polygon(all);
        let page = if is_clear {
            Some(opaque.filled()).filter(is_backdrop).map(|all| all.eroded(0.008 * MASK_SIDE as f64))
        } else {
            Some(opaque.clone())
        };
        let Some(page) = page else { return Self::by_transparency(&opaque) };
        let (whole, (sheets, on_sheets)): (_, (_, Vec<Option<Self>>)) = rayon::join(
            || Self::on_paper(picture, small, &page).or_else(|| Self::by_transparency(&opaque).filter(|_| is_clear)),
            || {
                let mut sheets = sheet::sheets(small, &page);
                sheets.retain(|sheet| !is_clear || sheet.count() * 10 < page.count() * 9);
                let attempts = sheets.par_iter().map(|sheet| Self::on_paper(picture, small, sheet)).collect();
                (sheets, attempts)
            },
        );
        let outer = whole.as_ref().and_then(|whole| whole.paper.as_ref());
        let rank = |(own, sheet): (Option<Self>, &Mask)| {
            let (own, inner) = (own?, sheet.eroded(2.0));
            // A coloured body with a face on it is no sheet.
            let is_paper = |outer: &Paper| {
                own.paper.as_ref().is_some_and(|paper| paper.brightness() > outer.brightness())
                    || (!outer.is_clean && sheet.count() * 3 > count)
            };
            let is_figure = own.mask.count() * 100 > sheet.count() && Doubt::of(&own.mask).is_none();
            let is_cut = (0..count).any(|pixel| own.mask.get(pixel) && !inner.get(pixel));
            (outer.is_none_or(is_paper) && is_figure).then_some((if is_cut { 2 } else { 0 }, own))
        };
        let mut ranked: Vec<(u8, Self)> = on_sheets.into_iter().zip(&sheets).filter_map(rank).collect();
        ranked.extend(whole.map(|whole| (if Doubt::of(&whole.mask).is_some() { 3 } else { 1 }, whole)));
        ranked.into_iter().min_by_key(|own| own.0).map(|best| best.1)
    }

    /// Evens out the light everywhere. On the figure, bare paper becomes white.
    fn into_cutout(self, picture: Picture, small: &Picture) -> Cutout {
        let Self { paper, ink, mask, .. } = self;
        let (mut picture, stencil) = (self.picture.unwrap_or(picture), stencil_colour(small, &ink));
        let light = paper.as_ref().map(|paper| paper.light(&ink, &mask));
        let (width, scale) = (picture.width(), small.width() as f64 / picture.width() as f64);
        picture.pixels_mut().par_iter_mut().enumerate().for_each(|(at, pixel)| {
            let place = Vec2::new((at % width) as f64 + 0.5, (at / width) as f64 + 0.5) * scale - Vec2::repeat(0.5);
            let (own, alpha) = (Colour::from(*pixel), f64::from(pixel[3]) / 255.0);
            *pixel = match (stencil, &light) {
                (Some(stencil), Some(light)) => Colour::CHEERFUL[0].mix(
                    Colour::INK,
                    f64::from(own.distance(stencil)) / f64::from(light.paper_at(place).distance(stencil).max(1)),
                ),
                (Some(_), None) => Colour::INK.mix(Colour::CHEERFUL[0], alpha),
                (None, Some(light)) => Colour::WHITE.mix(light.evened(own, place), alpha),
                (None, None) => Colour::WHITE.mix(own, alpha),
            }
            .opaque();
        });
        Cutout { picture: Arc::new(picture), mask: Arc::new(mask) }
    }
}

impl Cutout {
    /// `None` if the picture is blank.
    pub fn find(picture: &Picture) -> Option<Self> {
        let picture = picture.shrunk(PICTURE_SIDE);
        let small = picture.shrunk(MASK_SIDE);
        Some(Attempt::best(&picture, &small)?.into_cutout(picture, &small))
    }

    /// Why it is probably not the figure, if there is a reason.
    pub fn doubt(&self) -> Option<Doubt> {
        Doubt::of(&self.mask)
    }
}

fn longer_side(mask: &Mask) -> f64 {
    mask.width().max(mask.height()) as f64
}

/// The black or white of a solid shape that has no other colour. Such an icon is a stencil, and is
/// given a cheerful colour.
fn stencil_colour(picture: &Picture, ink: &Mask) -> Option<Colour> {
    let core = ink.eroded(2.0);
    let colours = || {
        picture.pixels().iter().enumerate().filter(|(pixel, _)| core.get(*pixel)).map(|(_, &pixel)| Colour::from(pixel))
    };
    [Colour([0; 3]), Colour::WHITE].into_iter().find(|&pure| {
        colours().filter(|colour| colour.distance(pure) < 12).count() * 100 > core.count() * 97 && !is_line_art(ink)
    })
}
