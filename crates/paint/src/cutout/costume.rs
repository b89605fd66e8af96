//! What a creature that is cut out of a picture wears.

use doodlebone_geometry::{Mask, Vec2};
use rayon::prelude::*;

use super::Cutout;
use super::plane::percentile;
use crate::{Colour, Picture};

/// No outline is wider than this many of the mask's pixels.
const WIDEST_OUTLINE: usize = 24;
/// The back is the median of the colours within this share of the figure's size, on a grid of the spacing that follows.
const PLAIN: f64 = 0.075;
const SPACING: usize = 4;
/// A line or a mark is this much darker than the plain colour there.
const MARKED: i32 = 45;

/// A cut-out's paint. Both pictures cover the whole cut-out.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outfit {
    /// The drawing without its outline. Its colours go on past its edge, so that no paper shows along the rim.
    pub front: Picture,
    /// The same colours, without lines and marks.
    pub back: Picture,
    /// Those lines and marks, on the cut-out's mask.
    pub lines: Mask,
}

impl Cutout {
    /// A picture that covers the mask, at a point of the mask.
    pub fn colour_in(&self, picture: &Picture, point: Vec2) -> Colour {
        picture
            .colour_at((point.add_scalar(0.5) * (picture.width() as f64 / self.mask.width() as f64)).add_scalar(-0.5))
    }

    /// How deep the outline goes: to where the figure is no darker than it is further in.
    fn outline_width(&self, depths: &[f32]) -> f64 {
        // Only plump parts count, as thin ones have no inner rings and may have other colours.
        let deep = depths.iter().copied().fold(0.0, f32::max).min(WIDEST_OUTLINE as f32 / 0.8) * 0.8;
        let from_deep = self.mask.like(|pixel| depths[pixel] >= deep).nearest();
        let mut rings = vec![Vec::new(); WIDEST_OUTLINE + 1];
        for pixel in (0..depths.len())
            .filter(|&pixel| (1.0..=deep).contains(&depths[pixel]) && from_deep[pixel].0 < deep + 1.0 - depths[pixel])
        {
            let Colour(own) = self.colour_in(&self.picture, self.mask.point(pixel));
            rings[depths[pixel] as usize].push(own.map(f64::from));
        }
        let colours: Vec<[f64; 3]> = (rings.iter().filter(|ring| ring.len() > 40))
            .map(|ring| [0, 1, 2].map(|channel| percentile(ring.iter().map(|own| own[channel]), 0.5)))
            .collect();
        let differs = |own: &[f64; 3]| {
            colours.last().is_some_and(|inner| (0..3).any(|channel| (own[channel] - inner[channel]).abs() > 25.0))
        };
        let start = colours.iter().take(3).position(differs).unwrap_or(0);
        (start + colours[start..].iter().take_while(|own| differs(own)).count()) as f64 * 1.2 + 2.5
    }

    /// What is inside the outline, and the middle of any line that is too thin to have an inside.
    fn inside(&self) -> (Mask, Mask) {
        let (mask, depths) = (&self.mask, self.mask.depths());
        let width = self.outline_width(&depths);
        let inside = mask.like(|pixel| f64::from(depths[pixel]) > width);
        let room = inside.nearest();
        let is_crest = |pixel: usize| {
            let sides = [1, mask.width()].into_iter().flat_map(|step| [pixel.saturating_sub(step), pixel + step]);
            mask.get(pixel)
                && f64::from(room[pixel].0) > 2.2 * width
                && sides.into_iter().all(|side| depths.get(side) <= Some(&depths[pixel]))
        };
        (mask.like(|pixel| inside.get(pixel) || is_crest(pixel)), inside)
    }

    /// [`Outfit::front`].
    pub fn costume(&self) -> Picture {
        self.outfit().front
    }

    pub fn outfit(&self) -> Outfit {
        let (mask, picture, (core, inside)) = (&self.mask, &self.picture, self.inside());
        let (nearest, scale) = (core.nearest(), picture.width() as f64 / mask.width() as f64);
        let colours: Vec<Colour> =
            (0..nearest.len()).into_par_iter().map(|pixel| self.colour_in(picture, mask.point(pixel))).collect();
        let size = doodlebone_geometry::Bounds::of(mask.points().map(|point| point.push(0.0)))
            .map_or(0.0, |own| own.extent().max());
        let (columns, reach) = (mask.width().div_ceil(SPACING), (PLAIN * size / 6.0).max(1.0));
        let plain = |cell: usize| {
            let middle =
                mask.pixel(Vec2::new((cell % columns) as f64 + 0.4, (cell / columns) as f64 + 0.4) * SPACING as f64);
            let centre = mask.point(nearest[middle].1 as usize);
            let round = (0..169)
                .map(|step| mask.pixel(centre + Vec2::new(f64::from(step % 13 - 6), f64::from(step / 13 - 6)) * reach));
            let mut round: Vec<Colour> = round
                .take_while(|_| nearest[middle].0 < 40.0)
                .filter(|&pixel| inside.get(pixel))
                .map(|pixel| colours[pixel])
                .collect();
            let (own, half) = (colours[nearest[middle].1 as usize], round.len() / 2);
            if round.len() < 8 {
                own
            } else {
                *round.select_nth_unstable_by_key(half, |colour| colour.0.map(u32::from).iter().sum::<u32>()).1
            }
        };
        let cells: Vec<Colour> = (0..columns * mask.height().div_ceil(SPACING)).into_par_iter().map(plain).collect();
        let back = Picture::from_fn(columns, cells.len() / columns, |x, y| cells[y * columns + x].opaque());
        let mut front = Picture::clone(picture);
        front.pixels_mut().par_iter_mut().enumerate().for_each(|(at, pixel)| {
            let place = (Vec2::new((at % picture.width()) as f64, (at / picture.width()) as f64).add_scalar(0.5)
                / scale)
                .add_scalar(-0.5);
            let (distance, source) = nearest[mask.pixel(place)];
            if distance > 0.0 {
                // A line that runs into the outline fades there, or it would smear round the rim.
                let (own, plain) = (colours[source as usize], || self.colour_in(&back, mask.point(source as usize)));
                *pixel = if inside.get(source as usize) { own.mix(plain(), f64::from(distance) / 4.0) } else { own }
                    .opaque();
            }
        });
        let lightness = |colour: Colour| colour.0.map(i32::from).iter().sum::<i32>() / 3;
        let is_marked = |pixel: usize| {
            // Pale flecks are only paper that the crayon missed, unless the paper is dark.
            let (own, plain) = (lightness(colours[pixel]), lightness(self.colour_in(&back, mask.point(pixel))));
            if plain < 2 * MARKED { (own - plain).abs() > MARKED } else { plain - own > MARKED }
        };
        let lines = mask.like(|pixel| inside.get(pixel) && is_marked(pixel));
        Outfit { front, back, lines }
    }
}
