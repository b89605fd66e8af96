//! Finds the figure again, from a tap inside it or a loop round it.

use std::sync::Arc;

use doodlebone_geometry::{Bounds, Mask, Vec2, polyline};
use rayon::prelude::*;

use super::figure::figure;
use super::paper::Paper;
use super::{Attempt, Cutout, Doubt, MASK_SIDE, longer_side};

/// A path that spans less than this share of the picture is a tap.
const TAP: f64 = 0.06;
/// The strengths of ink that are tried, where 1 is the usual.
const STRENGTHS: [f64; 6] = [0.6, 1.0, 1.8, 3.0, 4.2, 6.0];
/// The radii of the balls that are tried inside an outline, until one is too large to roll out of it.
const BALLS: [f64; 6] = [0.008, 0.016, 0.028, 0.045, 0.07, 0.1];

/// All that a ball which starts at a pixel can reach, if it cannot get out.
fn trapped(ink: &Mask, within: &Mask, pixel: usize, radius: f64) -> Option<Mask> {
    let (walls, inner) = (ink.dilated(radius), within.eroded(1.0));
    let rooms = ink.like(|own| !walls.get(own) && within.get(own));
    let (distance, start) = rooms.nearest()[pixel];
    let room = rooms
        .blobs()
        .into_iter()
        .find(|room| f64::from(distance) <= radius && room.pixels.contains(&(start as usize)))?;
    let is_closed = room.on_edge == 0 && room.pixels.iter().all(|&own| inner.get(own));
    is_closed.then(|| ink.of_blobs([&room]).dilated(radius + 1.0).filled())
}

/// The figure at a pixel, if it is beyond doubt.
fn figure_at(paper: &Paper, within: &Mask, pixel: usize) -> Option<Mask> {
    let inner = within.eroded(1.0);
    let is_clear_of_frame = |own: &Mask| own.blobs().iter().all(|blob| (blob.on_edge as f64) < 0.3 * longer_side(own));
    let is_sure = |own: &Mask| {
        own.get(pixel)
            && is_clear_of_frame(own)
            && Doubt::of(own).is_none()
            && own.points().all(|point| inner.get(own.pixel(point)))
    };
    let own = |ink: &Mask| {
        let all = figure(ink, within, false)?;
        Some(all.of_blobs(all.blobs().iter().filter(|blob| blob.pixels.contains(&pixel)))).filter(is_sure)
    };
    let inks = STRENGTHS.map(|least| paper.ink(least));
    // What the ball reaches is taken with the ink that joins it, or failing that by itself.
    let by_ball = |ink: &Mask| {
        let reached = BALLS.iter().find_map(|share| trapped(ink, within, pixel, share * longer_side(ink)))?;
        own(&ink.like(|at| ink.get(at) || reached.get(at))).or_else(|| Some(reached.dilated(2.0)).filter(is_sure))
    };
    // Clutter falls away as fainter ink is left out.
    inks.par_iter().filter_map(own).min_by_key(Mask::count).or_else(|| inks.iter().find_map(by_ball))
}

impl Cutout {
    /// With the figure that a path of the mask's points taps, or goes round. `None` if a tap finds none.
    /// A loop with no figure in it is itself the cut-out.
    pub fn pointed_at(&self, path: &[Vec2]) -> Option<Self> {
        let (side, small) = (longer_side(&self.mask), self.picture.shrunk(MASK_SIDE));
        // The picture of a damaged file need not match its mask.
        let whole = Mask::from_fn(small.width(), small.height(), |_| true);
        let path: Vec<Vec2> =
            path.iter().map(|point| point * (whole.width() as f64 / self.mask.width() as f64)).collect();
        let span = Bounds::of(path.iter().map(|point| point.push(0.0)))?.extent().max();
        let mask = if span < TAP * side {
            let pixel = whole.pixel(path[0]);
            // Failing a sheet, ever smaller windows round the tap shut out what is not paper.
            let windows = [0.45, 0.3].map(|reach| whole.like(|own| (whole.point(own) - path[0]).amax() < reach * side));
            let sheets = super::sheet::sheets(&small, &whole).into_iter().chain([whole.clone()]).chain(windows);
            sheets
                .filter(|sheet| sheet.get(pixel))
                .find_map(|sheet| figure_at(&Paper::read(&small, &sheet)?, &sheet, pixel))?
        } else {
            let ring = polyline::resample(&path, polyline::length(&path) / 120.0);
            let within = whole.like(|pixel| polyline::encloses(&ring, whole.point(pixel)));
            let depths = within.depths();
            let middle = (0..depths.len())
                .max_by(|&a, &b| depths[a].total_cmp(&depths[b]))
                .filter(|&pixel| within.get(pixel))?;
            match Attempt::on_paper(&self.picture, &small, &within) {
                // Clutter fills the loop.
                Some(found) if Doubt::of(&found.mask).is_none() && found.mask.count() * 10 < within.count() * 7 => {
                    found.mask
                }
                found => found.and_then(|found| figure_at(&found.paper?, &within, middle)).unwrap_or(within),
            }
        };
        Some(Self { picture: self.picture.clone(), mask: Arc::new(mask) })
    }
}
