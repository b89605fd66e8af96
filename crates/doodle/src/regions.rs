//! Finds the regions that the strokes enclose, in the order in which they were drawn.
//!
//! A closed stroke is a region, whatever crosses it. So is any area that a stroke newly encloses
//! with the help of others. A line across an area that is already enclosed makes none.

use doodlebone_geometry::{Blob, Mask, Vec2};

use crate::area::Area;
use crate::gaps::Bridge;
use crate::ink::{INK_RADIUS, Stroke, blank, extent};

/// A region takes in its own ink.
const SPREAD: f64 = 2.0 * INK_RADIUS + 0.3;
/// A face of fewer pixels is only a kink in a line.
const LEAST_FACE: usize = 14;
/// At least this share of a face's edge is ink that bounds no other region. Otherwise it is only a gap between them,
/// unless its radius is more than what follows.
const OWN_EDGE: f64 = 0.3;
const WIDEST_GAP: f64 = 9.0;
/// A stroke that encloses more faces than this is shading.
const SHADING: usize = 7;
/// Strokes are taken in no more batches than this, which bounds the work.
const MOST_BATCHES: usize = 48;

pub(crate) struct Region {
    pub area: Area,
    /// The stroke that completed it.
    pub stroke: usize,
    /// Whether its stroke closes only if the line between its ends is imagined.
    pub is_open: bool,
}

fn points(mask: &Mask, blob: &Blob) -> Vec<Vec2> {
    blob.pixels.iter().map(|&pixel| mask.point(pixel)).collect()
}

/// The areas that some paths enclose by themselves.
pub(crate) fn enclosed_by(paths: &[&[Vec2]]) -> Vec<Area> {
    let corner = paths[0].iter().fold(paths[0][0], |low, point| low.inf(point)).map(|low| low.floor() - 3.0);
    let [width, height] = extent(paths[0]).map(|side| side as usize + 8).into();
    let mut ink = Mask::from_fn(width, height, |_| false);
    for path in paths {
        ink.stamp(&path.iter().map(|point| point - corner).collect::<Vec<_>>(), INK_RADIUS, true);
    }
    let faces = ink.holes();
    let on_grid = |blob: &Blob| points(&ink, blob).iter().map(|point| point + corner).collect::<Vec<_>>();
    if faces.iter().filter(|face| face.pixels.len() > 2).count() > SHADING {
        let filled = ink.filled().eroded(SPREAD);
        return filled
            .blobs()
            .iter()
            .filter(|blob| blob.pixels.len() >= LEAST_FACE)
            .filter_map(|blob| Area::new(&on_grid(blob), SPREAD))
            .collect();
    }
    faces
        .iter()
        .filter(|face| face.pixels.len() >= LEAST_FACE)
        .filter_map(|face| Area::new(&on_grid(face), SPREAD))
        .collect()
}

/// Whether an open stroke starts and ends on earlier regions, and leaves them once at most: a limb drawn over the body.
fn lies_over(stroke: &Stroke, regions: &[Region]) -> bool {
    let depth = |point: Vec2| regions.iter().map(|region| region.area.depth_at(point)).fold(0.0, f64::max);
    stroke.goes_round()
        && stroke.ends().iter().all(|&end| depth(end) > 3.0 * SPREAD)
        && stroke.points.split(|&point| depth(point) > 0.0).filter(|run| !run.is_empty()).count() <= 1
}

pub(crate) fn regions(strokes: &[Stroke], bridges: &[Bridge]) -> Vec<Region> {
    let (mut ink, mut regions) = (blank(), Vec::<Region>::new());
    let (mut was_enclosed, mut is_claimed) = (blank(), vec![false; ink.width() * ink.height()]);
    let batch = strokes.len().div_ceil(MOST_BATCHES);
    for (index, stroke) in strokes.iter().enumerate() {
        let add = |regions: &mut Vec<Region>, is_claimed: &mut [bool], area: Area, is_open: bool| {
            area.points().for_each(|point| is_claimed[was_enclosed.pixel(point)] = true);
            regions.push(Region { area, stroke: index, is_open });
        };
        let mut paths: Vec<&[Vec2]> = vec![&stroke.points];
        paths.extend(bridges.iter().filter(|bridge| bridge.strokes == [index; 2]).map(|bridge| &bridge.ends[..]));
        let mut own = if stroke.opening() < 0.9 { enclosed_by(&paths) } else { Vec::new() };
        let is_open = own.is_empty() && lies_over(stroke, &regions);
        if is_open {
            own = enclosed_by(&[&stroke.points, &stroke.ends()]);
        }
        own.into_iter().for_each(|area| add(&mut regions, &mut is_claimed, area, is_open));

        ink.stamp(&stroke.points, INK_RADIUS, true);
        for bridge in bridges.iter().filter(|bridge| bridge.strokes[0].max(bridge.strokes[1]) == index) {
            ink.stamp(&bridge.ends, INK_RADIUS, true);
        }
        if (index + 1) % batch != 0 && index + 1 < strokes.len() {
            continue;
        }
        let enclosed = ink.filled();
        let fresh =
            ink.like(|pixel| enclosed.get(pixel) && !was_enclosed.get(pixel) && !ink.get(pixel) && !is_claimed[pixel]);
        for face in fresh.blobs().iter().filter(|face| face.pixels.len() >= LEAST_FACE) {
            let Some(area) = Area::new(&points(&ink, face), SPREAD) else { continue };
            let edge = area.edge();
            let is_own = edge.iter().filter(|&&point| !is_claimed[ink.pixel(point)]).count() as f64
                > OWN_EDGE * edge.len() as f64;
            if is_own || area.radius() > WIDEST_GAP {
                add(&mut regions, &mut is_claimed, area, false);
            }
        }
        was_enclosed = enclosed;
    }
    regions
}
