//! Sorts all the ink into pieces that could be parts of a body, and marks that lie on them.

use doodlebone_anatomy::Ball;
use doodlebone_geometry::{Vec2, polyline};
use rayon::prelude::*;

use crate::area::{Area, axis_length};
use crate::gaps::bridges;
use crate::ink::{Stroke, blank, distance, extent, mean};
use crate::regions::{Region, regions};
use crate::shape::THINNEST;
use crate::split::{Section, split};

/// The radius that a line is measured with.
pub(crate) const LINE: f64 = 2.0;
/// A region with this share of it in a larger one lies on that one.
const WITHIN: f64 = 0.88;
/// It is then no more than a mark, unless it has this share of that one's area.
pub(crate) const LARGE_MARK: f64 = 0.06;
/// A region that stands out from a larger one by less than this is a second go at the same outline.
const RETRACED: f64 = 4.5;
/// The shortest line that counts: a stroke of its own, and what is left over of an outline.
const SHORTEST_LINES: [f64; 2] = [3.0, 11.0];
const SHORTEST_SEAM: f64 = 40.0;
/// Smaller pieces than these many are left out.
pub(crate) const MOST_PIECES: usize = 64;

pub(crate) struct Piece {
    /// `None` for a line.
    pub area: Option<Area>,
    /// The region that it is a section of.
    pub region: Option<usize>,
    /// The piece of that region that it comes out of, and where.
    pub link: Option<(usize, Vec2)>,
    /// The middle line of a line or a branch.
    pub axis: Vec<Ball>,
    /// They fill it, and no more.
    pub discs: Vec<Ball>,
    /// Its share of its whole region's discs, which reach into the sections beside it.
    pub flesh: Vec<Ball>,
    /// Points of an area's edge, or along a line.
    pub edge: Vec<Vec2>,
    /// The stretch of a line that is drawn over the body, from its inner end.
    pub root: Vec<Vec2>,
    /// Where it is attached to what it lies on, if that shows.
    pub hinge: Option<Vec2>,
    pub stroke: usize,
    /// Whether it lies wholly on a larger piece.
    pub is_inner: bool,
    /// Whether it is a straight line that runs over or between regions. It counts only if it is the trunk,
    /// as between a butterfly's wings.
    pub is_seam: bool,
}

impl Piece {
    pub fn line(points: &[Vec2], root: Vec<Vec2>, stroke: usize) -> Self {
        let axis: Vec<Ball> = points.iter().map(|point| Ball::new(point.push(0.0), LINE)).collect();
        Self {
            area: None,
            region: None,
            link: None,
            discs: axis.clone(),
            flesh: Vec::new(),
            axis,
            edge: points.to_vec(),
            root,
            stroke,
            is_inner: false,
            is_seam: false,
            hinge: None,
        }
    }

    pub fn radius(&self) -> f64 {
        self.discs.iter().map(|disc| disc.radius).fold(0.0, f64::max)
    }

    pub fn size(&self) -> f64 {
        self.area.as_ref().map_or_else(|| 2.0 * LINE * self.length(), |area| area.count as f64)
    }

    /// Of a bulge, it is that of an ellipse with the same area and width.
    pub fn length(&self) -> f64 {
        match (&self.area, self.axis.last()) {
            (_, Some(tip)) => axis_length(&self.axis) + tip.radius,
            (area, None) => {
                area.as_ref().map_or(0.0, |area| area.count as f64) / (std::f64::consts::FRAC_PI_2 * self.radius())
            }
        }
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.area.as_ref().is_some_and(|area| area.contains(point))
    }
}

/// Ink on the skin.
#[derive(Debug, Clone)]
pub(crate) struct Mark {
    pub points: Vec<Vec2>,
    pub is_loop: bool,
    /// Whether it is all of its stroke, and not what is left over of an outline.
    pub is_whole: bool,
    pub stroke: usize,
}

impl Mark {
    pub fn centre(&self) -> Vec2 {
        mean(&self.points)
    }

    pub fn size(&self) -> f64 {
        extent(&self.points).max()
    }
}

pub(crate) struct Pieces {
    pub pieces: Vec<Piece>,
    pub marks: Vec<Mark>,
    pub stroke_count: usize,
}

/// The regions that are more than marks, the largest first, each with whether it lies on another.
fn sorted(mut regions: Vec<Region>) -> Vec<(Region, bool)> {
    regions.sort_by_key(|region| std::cmp::Reverse(region.area.count));
    let mut kept: Vec<(Region, bool)> = Vec::new();
    for region in regions {
        let outer = || kept.iter().filter(|other| !other.1).map(|other| &other.0.area);
        if let Some(host) = outer().find(|host| region.area.share_in(host) > WITHIN) {
            let share = region.area.count as f64 / host.count as f64;
            if (LARGE_MARK..WITHIN).contains(&share) {
                kept.push((region, true));
            }
            continue;
        }
        let edge = region.area.edge();
        let is_beside = |host: &Area| {
            let near = host.edge();
            edge.iter().step_by(2).all(|&point| host.contains(point) || distance(point, &near) < RETRACED)
        };
        if !outer().filter(|_| region.area.radius() < 2.0 * RETRACED).any(is_beside) {
            kept.push((region, false));
        }
    }
    kept
}

pub(crate) fn sections((index, (region, is_inner)): (usize, &(Region, bool))) -> Vec<Piece> {
    let whole = region.area.discs();
    // A tiny disc on a larger one's rim would be blown up into a wart.
    let is_wart = |disc: &Ball| {
        let is_on =
            |other: &Ball| other.radius > THINNEST + 1.0 && (other.centre - disc.centre).norm() < other.radius + 1.5;
        disc.radius < THINNEST && whole.iter().any(is_on)
    };
    let is_whole = *is_inner || region.is_open;
    let sections = if is_whole { vec![Section::whole(&region.area)] } else { split(&region.area) };
    // The flare at a limb's root goes with the limb, or it would stay behind when that is moved to one side.
    let owner = |disc: &Ball| {
        let own = sections.iter().position(|section| section.area.contains(disc.centre.xy()))?;
        let is_flare_of = |limb: &Section| {
            limb.link.is_some_and(|link| link.0 == own)
                && limb.axis.first().is_some_and(|root| {
                    disc.radius < 2.0 * root.radius && (disc.centre - root.centre).norm() < disc.radius
                })
        };
        let is_small = sections[own].axis.is_empty() && disc.radius < 0.55 * whole[0].radius;
        sections.iter().position(|limb| is_small && is_flare_of(limb)).or(Some(own))
    };
    let owners: Vec<Option<usize>> = whole.iter().map(|disc| owner(disc).filter(|_| !is_wart(disc))).collect();
    let piece = |(own, Section { area, link, axis }): (usize, Section)| Piece {
        discs: [if area.count == region.area.count { whole.clone() } else { area.discs() }, axis.clone()].concat(),
        flesh: whole
            .iter()
            .zip(&owners)
            .filter(|disc| *disc.1 == Some(own))
            .map(|disc| disc.0)
            .chain(&axis)
            .copied()
            .collect(),
        edge: area.edge().into_iter().step_by(2).collect(),
        area: Some(area),
        region: Some(index),
        link,
        axis,
        root: Vec::new(),
        stroke: region.stroke,
        is_inner: *is_inner,
        is_seam: false,
        hinge: None,
    };
    sections.into_iter().enumerate().map(piece).collect()
}

/// Cuts a line where it is attached by its middle, as a V or a T is, and where it turns back on itself.
/// `gaps` has each point's distance from what it could be attached to.
fn halves(points: &[Vec2], gaps: &[f64]) -> Vec<Vec<Vec2>> {
    const CLEAR: f64 = 4.0;
    let last = points.len() - 1;
    let best = |cost: &dyn Fn(usize) -> f64| (0..=last).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
    let (nearest, furthest) = (best(&|at| gaps[at]), best(&|at| -(points[at] - points[0]).norm()));
    let cut = |at: usize| [points[..=at].to_vec(), points[at..].iter().rev().copied().collect()];
    if gaps[0].min(gaps[last]) > gaps[nearest] + CLEAR {
        return cut(nearest).into();
    }
    let [out, back] = cut(furthest);
    if back.len() > out.len() / 2 && back.iter().all(|&point| distance(point, &out) < 1.5 * CLEAR) {
        vec![out]
    } else {
        vec![points.to_vec()]
    }
}

/// Cuts each line where it turns a corner at the end of another, as a body and one leg in a single stroke do.
fn parted_at_junctions(pieces: Vec<Piece>) -> Vec<Piece> {
    /// A corner is measured between the points this many before and after it, and turns by more than the angle that follows.
    const SPAN: usize = 8;
    const CORNER: f64 = 0.33;
    let lines = pieces.iter().filter(|piece| piece.area.is_none() && piece.edge.len() > 2 * SPAN);
    let ends: Vec<(usize, Vec2)> =
        lines.flat_map(|line| [0, line.edge.len() - 1].map(|end| (line.stroke, line.edge[end]))).collect();
    let parted = |piece: Piece| {
        let points = &piece.edge;
        let turn = |&at: &usize| (points[at] - points[at - SPAN]).angle(&(points[at + SPAN] - points[at]));
        let is_met = |&at: &usize| {
            ends.iter().any(|&(stroke, end)| stroke != piece.stroke && (end - points[at]).norm() < RETRACED)
        };
        let inner = (2 * SPAN..points.len().saturating_sub(2 * SPAN)).filter(|_| piece.area.is_none());
        match inner.filter(is_met).max_by(|a, b| turn(a).total_cmp(&turn(b))).filter(|at| turn(at) > CORNER) {
            Some(at) => [&points[..=at], &points[at..]].map(|half| Piece::line(half, Vec::new(), piece.stroke)).into(),
            None => vec![piece],
        }
    };
    pieces.into_iter().flat_map(parted).collect()
}

pub(crate) fn pieces(strokes: &[Stroke]) -> Pieces {
    let regions = sorted(regions(strokes, &bridges(strokes)));
    let mut pieces: Vec<Piece> = Vec::new();
    for sections in regions.par_iter().enumerate().map(sections).collect::<Vec<_>>() {
        let first = pieces.len();
        pieces.extend(
            sections.into_iter().map(|piece| Piece { link: piece.link.map(|(to, at)| (first + to, at)), ..piece }),
        );
    }

    let outer = || regions.iter().filter(|region| !region.1).map(|region| &region.0.area);
    let grid = blank();
    let mut is_body = vec![false; grid.width() * grid.height()];
    outer().flat_map(Area::points).for_each(|point| is_body[grid.pixel(point)] = true);
    let room = grid.like(|pixel| is_body[pixel]).nearest();
    let gap = |point: Vec2| f64::from(room[grid.pixel(point)].0);
    let is_outline = |point: Vec2| outer().any(|area| (0.5..RETRACED).contains(&area.depth_at(point)));

    let (mut marks, mut line_ink) = (Vec::new(), Vec::<Vec2>::new());
    for (index, stroke) in strokes.iter().enumerate() {
        let points = &stroke.points;
        let on_outline = points.iter().filter(|&&point| is_outline(point)).count();
        let bounds_a_region = on_outline > 12 || on_outline > points.len() * 2 / 3;
        let lines_before = pieces.len();
        let mut start = 0;
        for run in points.split(|&point| gap(point) <= 1.0) {
            let (before, after) = (&points[..start], &points[start + run.len()..]);
            start += run.len() + 1;
            if run.is_empty()
                || (polyline::length(run) < SHORTEST_LINES[usize::from(bounds_a_region)] && run.len() < points.len())
            {
                continue;
            }
            let is_root = |stretch: &[Vec2]| !bounds_a_region && stretch.iter().all(|&point| gap(point) <= 1.0);
            let root = match (is_root(before), is_root(after)) {
                (true, _) if before.len() >= after.len() => before.to_vec(),
                (_, true) => after.iter().rev().copied().collect(),
                _ => Vec::new(),
            };
            let is_near_body = run.iter().any(|&point| gap(point) < 2.0 * RETRACED);
            let gaps: Vec<f64> = run
                .iter()
                .map(|&point| if is_near_body { gap(point) } else { gap(point).min(distance(point, &line_ink)) })
                .collect();
            pieces.extend(halves(run, &gaps).iter().map(|half| Piece::line(half, root.clone(), index)));
        }
        line_ink.extend(pieces[lines_before..].iter().flat_map(|line| &line.edge));
        if pieces.len() > lines_before && !bounds_a_region {
            continue;
        }
        let is_mark = |run: &&[Vec2]| run.len() == points.len() || run.len() > if bounds_a_region { 8 } else { 1 };
        let runs = points.split(|&point| gap(point) > 0.0 || (bounds_a_region && is_outline(point))).filter(is_mark);
        marks.extend(runs.map(|run| {
            let own = Stroke::new(run.to_vec());
            Mark {
                is_whole: 5 * run.len() > 4 * points.len(),
                is_loop: own.opening() < 0.2 && own.goes_round(),
                points: own.points,
                stroke: index,
            }
        }));
    }
    let mut pieces = parted_at_junctions(pieces);
    let seam = |(index, stroke): (usize, &Stroke)| {
        let run =
            stroke.points.split(|&point| gap(point) > 2.0).max_by_key(|run| run.len()).filter(|run| run.len() > 1)?;
        let own = Stroke::new(run.to_vec());
        (own.length > SHORTEST_SEAM && own.opening() > 0.8)
            .then(|| Piece { is_seam: true, ..Piece::line(run, Vec::new(), index) })
    };
    pieces.extend(strokes.iter().enumerate().filter_map(seam).take(2));
    if pieces.len() > MOST_PIECES {
        pieces.iter_mut().for_each(|piece| piece.link = None);
        pieces.sort_by(|a, b| b.length().total_cmp(&a.length()));
        pieces.truncate(MOST_PIECES);
    }
    Pieces { pieces, marks, stroke_count: strokes.len() }
}
