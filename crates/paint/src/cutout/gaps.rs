//! Closes a photographed outline: where the pen was lifted, where the frame cuts it, and where it
//! stands on the ground.

use doodlebone_geometry::{Groups, Mask, Vec2, polyline};

use super::longer_side;

/// A bridge stays if the area that it closes is this many times its length squared: between two ends
/// that point at each other, along a cut, and otherwise. So the space between two legs stays open.
const FACING: f64 = 2.0;
const CUT: f64 = 3.5;
const OTHER: f64 = 9.0;
/// As shares of the picture: the longest bridge, and the shortest line that has ends of its own.
const LONGEST: f64 = 0.25;
const SHORTEST_LINE: f64 = 0.02;
/// Bounds the work on a scribble.
const MOST_ENDS: usize = 120;

#[derive(Clone, Copy)]
pub(super) struct Bridge {
    ends: [Vec2; 2],
    least_area: f64,
}

impl Bridge {
    fn new(ends: [Vec2; 2], factor: f64) -> Self {
        Self { ends, least_area: factor * (ends[1] - ends[0]).norm_squared() }
    }
}

/// Along a path that cuts through a figure, lines lead in and out of it by turns.
pub(super) fn along_cut(ink: &Mask, path: &[Vec2], pen: f64) -> Vec<Bridge> {
    let runs = path.split(|&point| !ink.get(ink.pixel(point))).filter(|run| !run.is_empty());
    // A wide run is a coloured limb, or a line that only grazes the path.
    let lines: Vec<Vec2> = runs.filter(|run| (run.len() as f64) < 2.5 * pen + 3.0).map(|run| run[run.len() / 2]).collect();
    let without = |skipped: usize| -> Vec<Bridge> {
        let kept: Vec<Vec2> = lines.iter().enumerate().filter(|line| line.0 != skipped).map(|line| *line.1).collect();
        kept.as_chunks().0.iter().map(|&ends| Bridge::new(ends, CUT)).collect()
    };
    let cost = |bridges: &Vec<Bridge>| bridges.iter().map(|bridge| bridge.least_area).sum::<f64>();
    let choices = if lines.len() % 2 == 1 { 0..lines.len().min(MOST_ENDS) } else { lines.len()..lines.len() + 1 };
    choices.map(without).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default()
}

pub(super) fn along_frame(ink: &Mask, pen: f64) -> Vec<Bridge> {
    let [right, bottom] = [ink.width(), ink.height()].map(|side| side as f64 - 1.0);
    let corners = [[0.0, 0.0], [right, 0.0], [right, bottom], [0.0, bottom], [0.0, 0.0]].map(Vec2::from);
    corners.array_windows().flat_map(|side: &[Vec2; 2]| along_cut(ink, &polyline::resample(side, 1.0), pen)).collect()
}

/// From each loose end to the end or the ink that it most nearly points at.
pub(super) fn between_ends(ink: &Mask, pen: f64) -> Vec<Bridge> {
    let side = longer_side(ink);
    let mut lines = ink.centre_lines(2.0 * pen + 3.0);
    lines.sort_by_key(|line| std::cmp::Reverse(line.points.len()));
    let mut ends: Vec<(Vec2, Vec2)> = Vec::new();
    for line in lines.iter().filter(|line| line.points.len() as f64 > SHORTEST_LINE * side) {
        let (last, back) = (line.points.len() - 1, (line.points.len() - 1).min(10));
        let free = [(0, back), (last, last - back)].into_iter().zip(line.is_free).filter(|end| end.1);
        ends.extend(free.filter_map(|((tip, before), _)| Some((line.points[tip], (line.points[tip] - line.points[before]).try_normalize(0.0)?))));
    }
    ends.truncate(MOST_ENDS);
    let from_end = |&(tip, ahead): &(Vec2, Vec2)| {
        let to_end = |&(other, its): &(Vec2, Vec2)| {
            let (way, length) = ((other - tip).try_normalize(0.0)?, (other - tip).norm());
            let facing = way.dot(&ahead).min(-way.dot(&its));
            (length < LONGEST * side && facing > -0.5).then(|| (length * (1.6 - facing), Bridge::new([tip, other], if facing > 0.35 { FACING } else { OTHER })))
        };
        let ray = (0..(0.4 * LONGEST * side) as u32).map(|step| tip + ahead * f64::from(step));
        let is_ink = |point: &Vec2| ink.get(ink.pixel(*point));
        let to_ink = ray.skip_while(is_ink).find(is_ink).map(|hit| (1.5 * (hit - tip).norm(), Bridge::new([tip, hit], OTHER)));
        ends.iter().filter_map(to_end).chain(to_ink).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    };
    let mut bridges: Vec<Bridge> = Vec::new();
    for bridge in ends.iter().filter_map(from_end) {
        bridges.extend(bridges.iter().all(|known| known.ends != [bridge.ends[1], bridge.ends[0]]).then_some(bridge));
    }
    bridges
}

/// The ink, with those of the bridges that close enough.
pub(super) fn bridged(ink: &Mask, mut bridges: Vec<Bridge>) -> Mask {
    const RADIUS: f64 = 1.3;
    let with = |bridges: &[Bridge]| {
        let mut all = ink.clone();
        bridges.iter().for_each(|bridge| all.stamp(&bridge.ends, RADIUS, true));
        all
    };
    let all = with(&bridges);
    let mut faces = all.holes();
    // Whatever is in no hole is the outside, which is number 0.
    faces.insert(0, doodlebone_geometry::Blob { pixels: Vec::new(), on_edge: 0 });
    let (labels, mut merged) = (all.labels(&faces), Groups::new(faces.len()));
    let mut areas: Vec<f64> = faces.iter().map(|face| face.pixels.len() as f64).collect();
    bridges.sort_by(|a, b| b.least_area.total_cmp(&a.least_area));
    loop {
        let mut is_needless = |&Bridge { ends: [a, b], least_area }: &Bridge| {
            let across = Vec2::new(a.y - b.y, b.x - a.x).try_normalize(0.0).unwrap_or_default();
            let side = |sign: f64| {
                let mut pixels = [2.5, 4.0].into_iter().flat_map(|off| [0.5, 0.3, 0.7].map(|share| all.pixel(a.lerp(&b, share) + across * (sign * off))));
                pixels.find(|&pixel| !all.get(pixel)).map_or(0, |pixel| labels[pixel])
            };
            let [one, other] = [1.0, -1.0].map(|sign| merged.leader(side(sign)));
            let (low, high) = (one.min(other), one.max(other));
            let is_kept = low != high && least_area < if low == 0 { areas[high] } else { areas[low].min(areas[high]) };
            if !is_kept && merged.join(low, high) {
                areas[low] += areas[high];
            }
            !is_kept
        };
        let Some(needless) = bridges.iter().position(&mut is_needless) else { return with(&bridges) };
        bridges.remove(needless);
    }
}
