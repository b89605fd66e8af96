//! Closes the gaps that people leave in outlines.
//!
//! A bridge is proposed from every loose end. It is kept if the area behind it is roomier than the
//! bridge is long. So a body with a wide gap is closed, and the space between two legs is not.

use doodlebone_geometry::{Groups, Vec2};

use crate::ink::{INK_RADIUS, SIZE, Stroke, blank, distance, mean};

/// Ink this near to other ink touches it.
const TOUCHING: f64 = 2.0;
/// An end that crossed other ink within this many points has only overshot.
const OVERSHOOT: usize = 5;
/// A bridge this short is a slip of the pen, whatever lies behind it.
const SLIP: f64 = 4.5;
/// A bridge may be this many times the radius of the area that it closes.
const MOUTH: f64 = 1.45;
/// A stroke that goes round was meant to close if its gaps are under this share of its length.
const MEANT: f64 = 0.2;
/// Bounds the work on a scribble.
const MOST_ENDS: usize = 160;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bridge {
    pub ends: [Vec2; 2],
    /// The stroke that it leaves, and the one that it lands on.
    pub strokes: [usize; 2],
    /// Whether its stroke's shape is evidence enough.
    is_meant: bool,
}

impl Bridge {
    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }
}

/// A stroke's end: the stroke, and the index of the point.
type End = (usize, usize);

/// Every point of ink that an end could be carried on to, which its own last stretch is not.
fn targets(strokes: &[Stroke], (own, end): End) -> impl Iterator<Item = (End, Vec2)> {
    let (tip, step) = (strokes[own].points[end], strokes[own].length / (strokes[own].points.len() - 1) as f64);
    let all = strokes
        .iter()
        .enumerate()
        .flat_map(|(index, stroke)| stroke.points.iter().enumerate().map(move |(at, &point)| ((index, at), point)));
    all.filter(move |&((index, at), point)| {
        index != own || at.abs_diff(end) as f64 * step > 3.0 * (point - tip).norm() + 10.0
    })
}

fn loose_ends(strokes: &[Stroke]) -> Vec<End> {
    let ends = strokes.iter().enumerate().filter(|(_, stroke)| stroke.length > SLIP);
    let is_loose = |&(own, end): &End| {
        let points = &strokes[own].points;
        let reach = OVERSHOOT.min(points.len() / 4);
        let last = &points[end.saturating_sub(reach)..points.len().min(end + reach + 1)];
        let near = targets(strokes, (own, end))
            .map(|target| target.1)
            .filter(|point| (point - points[end]).norm_squared() < 100.0);
        near.into_iter().all(|point| distance(point, last) > TOUCHING * 0.75)
    };
    ends.flat_map(|(own, stroke)| [(own, 0), (own, stroke.points.len() - 1)]).take(MOST_ENDS).filter(is_loose).collect()
}

/// Two strokes as one, from one of these ends to the other, if their far ends meet.
fn joined(strokes: &[Stroke], from: End, to: End) -> Option<Stroke> {
    let starting_at = |(own, end): End| {
        let points = strokes[own].points.iter().copied();
        if end == 0 { points.collect::<Vec<_>>() } else { points.rev().collect() }
    };
    let (mut path, back) = (starting_at(from), starting_at(to));
    let meets = from.0 != to.0 && (path[path.len() - 1] - back[back.len() - 1]).norm() < 2.0 * SLIP;
    path.extend(back.iter().rev());
    // Two legs that meet at the hips are too short to be an outline.
    Some(Stroke::new(path)).filter(|whole| meets && whole.length > 1.5 * SIZE)
}

fn proposed(strokes: &[Stroke]) -> Vec<Bridge> {
    let loose = loose_ends(strokes);
    let from_end = |&(own, end): &End| {
        let stroke = &strokes[own];
        let (tip, last) = (stroke.points[end], stroke.points.len() - 1);
        let ahead =
            (tip - stroke.points[if end == 0 { last.min(6) } else { last.saturating_sub(6) }]).try_normalize(0.0)?;
        let reach = (0.45 * stroke.length + TOUCHING).min(0.5 * SIZE);
        let cost = |target: End, point: Vec2| {
            let is_end = (target.1 == 0 || target.1 + 1 == strokes[target.0].points.len()) && loose.contains(&target);
            (2.0 * (point - tip).norm() - (point - tip).dot(&ahead)) * if is_end { 0.6 } else { 1.0 }
        };
        let near = targets(strokes, (own, end)).filter(|(_, point)| (point - tip).norm_squared() < reach * reach);
        let (_, target, point) =
            near.map(|(target, point)| (cost(target, point), target, point)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let whole = loose.contains(&target).then(|| joined(strokes, (own, end), target)).flatten();
        let outline = whole.as_ref().unwrap_or(stroke);
        let is_meant =
            (point - tip).norm() < MEANT * outline.length && outline.goes_round() && !hangs_by_its_middle(strokes, own);
        Some(Bridge { ends: [tip, point], strokes: [own, target.0], is_meant })
    };
    let mut bridges: Vec<Bridge> = loose.iter().filter_map(from_end).collect();
    let is_open = |&own: &usize| {
        loose.iter().any(|end| end.0 == own)
            && strokes[own].opening() < 0.45
            && strokes[own].goes_round()
            && !hangs_by_its_middle(strokes, own)
    };
    let chord = |own: usize| Bridge {
        ends: strokes[own].ends(),
        strokes: [own; 2],
        is_meant: strokes[own].opening() < 1.3 * MEANT,
    };
    bridges.extend((0..strokes.len()).filter(is_open).map(chord));
    bridges
}

/// Two legs or two feelers drawn as one V: its point is on an earlier, longer stroke, and its ends are not.
fn hangs_by_its_middle(strokes: &[Stroke], own: usize) -> bool {
    let (stroke, count) = (&strokes[own], strokes[own].points.len());
    let from_earlier =
        |point: Vec2| strokes[..own].iter().map(|other| distance(point, &other.points)).fold(f64::INFINITY, f64::min);
    let is_pointed = (stroke.points[count / 2] - mean(&stroke.ends())).norm() > 0.38 * stroke.length;
    is_pointed
        && stroke.opening() > 0.12
        && stroke.ends().iter().all(|&end| from_earlier(end) > 2.0 * from_earlier(stroke.points[count / 2]) + SLIP)
}

pub(crate) fn bridges(strokes: &[Stroke]) -> Vec<Bridge> {
    let mut bridges = proposed(strokes);
    let mut ink = blank();
    strokes.iter().for_each(|stroke| ink.stamp(&stroke.points, INK_RADIUS, true));
    let room = ink.nearest();
    bridges.iter().for_each(|bridge| ink.stamp(&bridge.ends, INK_RADIUS, true));
    // The faces of the arrangement. The outside is number 0.
    let mut faces = ink.like(|pixel| !ink.get(pixel)).blobs();
    faces.sort_by_key(|face| face.on_edge == 0);
    let (labels, mut merged) = (ink.labels(&faces), Groups::new(faces.len()));
    let mut radii: Vec<f64> = faces
        .iter()
        .map(|face| face.pixels.iter().map(|&pixel| f64::from(room[pixel].0)).fold(0.0, f64::max) + INK_RADIUS)
        .collect();
    let sides = |bridge: &Bridge| {
        let along = (bridge.ends[1] - bridge.ends[0]).normalize();
        let side = |sign: f64| {
            let places = [0.5, 0.3, 0.7].into_iter().flat_map(|share| [2.0, 3.0].map(|off| (share, off)));
            let mut pixels = places.map(|(share, off)| {
                ink.pixel(bridge.ends[0].lerp(&bridge.ends[1], share) + Vec2::new(-along.y, along.x) * (sign * off))
            });
            pixels.find(|&pixel| !ink.get(pixel)).map(|pixel| labels[pixel])
        };
        side(1.0).zip(side(-1.0))
    };
    bridges.sort_by(|a, b| b.length().total_cmp(&a.length()));
    loop {
        let mut is_needless = |bridge: &Bridge| {
            let Some((a, b)) = sides(bridge) else { return !bridge.is_meant };
            let (a, b) = (merged.leader(a), merged.leader(b));
            let radius = if a.min(b) == 0 { radii[a.max(b)] } else { radii[a].min(radii[b]) };
            let is_kept = a != b && (bridge.is_meant || bridge.length() < MOUTH * radius);
            if !is_kept {
                merged.join(a, b);
                radii[a.min(b)] = radii[a].max(radii[b]);
            }
            !is_kept
        };
        let Some(needless) = bridges.iter().position(|bridge| bridge.length() > SLIP && is_needless(bridge)) else {
            return bridges;
        };
        bridges.remove(needless);
    }
}
