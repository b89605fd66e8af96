//! Closes a photographed outline: where the pen was lifted, where the frame cuts it, and where it
//! stands on the ground.

use doodlebone_geometry::{Groups, Mask, Vec2, polyline};

use super::longer_side;

/// A bridge stays if the area that it closes is this many times its length squared: between two ends
/// that point at each other, along a cut, and otherwise. So the space between two legs stays open.
const FACING: f64 = 2.0;
const CUT: f64 = 3.5;
const OTHER: f64 = 30.0;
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

/// Along a path that cuts through a figure, lines lead in and out of it by turns. Marks can upset that, so
/// `every_pair` of neighbours can be tried instead, and must then close more.
pub(super) fn along_cut(ink: &Mask, path: &[Vec2], pen: f64, every_pair: bool) -> Vec<Bridge> {
    let runs = path.split(|&point| !ink.get(ink.pixel(point))).filter(|run| !run.is_empty());
    if every_pair {
        let runs: Vec<&[Vec2]> = runs.take(MOST_ENDS).collect();
        return runs.array_windows().map(|[a, b]| Bridge::new([a[a.len() - 1], b[0]], 2.0 * CUT)).collect();
    }
    // A wide run is a coloured limb, or a line that only grazes the path.
    let mut lines: Vec<Vec2> =
        runs.filter(|run| (run.len() as f64) < 2.5 * pen + 3.0).map(|run| run[run.len() / 2]).collect();
    // An odd one out is a mark, such as a mouth, and so the smallest.
    if lines.len() % 2 == 1 {
        let labels = ink.labels(&ink.blobs());
        lines.remove((0..lines.len()).max_by_key(|&line| labels[ink.pixel(lines[line])]).unwrap_or(0));
    }
    lines.as_chunks().0.iter().take(MOST_ENDS).map(|&ends| Bridge::new(ends, CUT)).collect()
}

pub(super) fn along_frame(ink: &Mask, pen: f64, every_pair: bool) -> Vec<Bridge> {
    let [right, bottom] = [ink.width(), ink.height()].map(|side| side as f64 - 1.0);
    let corners = [[0.0, 0.0], [right, 0.0], [right, bottom], [0.0, bottom], [0.0, 0.0]].map(Vec2::from);
    corners
        .array_windows()
        .flat_map(|side: &[Vec2; 2]| along_cut(ink, &polyline::resample(side, 1.0), pen, every_pair))
        .collect()
}

/// The `cuts`, and a bridge from each other loose end to the end or the ink that it most nearly points at.
/// An eager search asks less of ends that do not face each other.
pub(super) fn with_loose_ends(ink: &Mask, pen: f64, cuts: Vec<Bridge>, is_eager: bool) -> Vec<Bridge> {
    let side = longer_side(ink);
    let mut lines = ink.centre_lines(2.0 * pen + 3.0);
    lines.sort_by_key(|line| std::cmp::Reverse(line.points.len()));
    let mut ends: Vec<(Vec2, Vec2)> = Vec::new();
    for line in lines.iter().filter(|line| line.points.len() as f64 > SHORTEST_LINE * side) {
        let (last, back) = (line.points.len() - 1, (line.points.len() - 1).min(10));
        let free = [(0, back), (last, last - back)].into_iter().zip(line.is_free).filter(|end| end.1);
        ends.extend(free.filter_map(|((tip, before), _)| {
            Some((line.points[tip], (line.points[tip] - line.points[before]).try_normalize(0.0)?))
        }));
    }
    ends.retain(|end| cuts.iter().flat_map(|cut| cut.ends).all(|cut| (cut - end.0).norm() > 2.0 * pen + 4.0));
    ends.truncate(MOST_ENDS);
    let is_ink = |point: &Vec2| ink.get(ink.pixel(*point));
    let is_clear =
        |ends: [Vec2; 2]| polyline::resample(&ends, 1.0).split(is_ink).filter(|run| !run.is_empty()).count() <= 1;
    let from_end = |&(tip, ahead): &(Vec2, Vec2)| {
        let to_end = |&(other, its): &(Vec2, Vec2)| {
            let (way, length) = ((other - tip).try_normalize(0.0)?, (other - tip).norm());
            let facing = (way.dot(&ahead) - way.dot(&its)) / 2.0;
            (length < LONGEST * side && facing > -0.3 && is_clear([tip, other])).then(|| {
                (
                    length * (1.6 - facing),
                    Bridge::new(
                        [tip, other],
                        if facing > 0.45 {
                            FACING
                        } else if is_eager {
                            2.0 * CUT
                        } else {
                            OTHER
                        },
                    ),
                )
            })
        };
        let ray = (0..(0.4 * LONGEST * side) as u32).map(|step| tip + ahead * f64::from(step));
        let to_ink =
            ray.skip_while(is_ink).find(is_ink).map(|hit| (1.5 * (hit - tip).norm(), Bridge::new([tip, hit], OTHER)));
        ends.iter().filter_map(to_end).chain(to_ink).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    };
    let mut bridges = cuts.clone();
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
                let mut pixels = [2.5, 4.0]
                    .into_iter()
                    .flat_map(|off| [0.5, 0.3, 0.7].map(|share| all.pixel(a.lerp(&b, share) + across * (sign * off))));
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
