//! Recovers the lines that a mask's ink was drawn with.

use crate::{Mask, Vec2, polyline};

/// A stretch of line between two ends or junctions.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CentreLine {
    /// At least one. A loop ends where it began.
    pub points: Vec<Vec2>,
    /// Whether its start, and its end, meet no other line.
    pub is_free: [bool; 2],
}

/// Pixels with a clear border round them.
struct Thin {
    width: usize,
    pixels: Vec<bool>,
}

impl Thin {
    /// Guo and Hall's thinning (1989), which keeps every connection.
    fn of(mask: &Mask) -> Self {
        let width = mask.width() + 2;
        let mut pixels = vec![false; width * (mask.height() + 2)];
        let mut left: Vec<usize> =
            mask.points().map(|point| (point.y as usize + 1) * width + point.x as usize + 1).collect();
        left.iter().for_each(|&pixel| pixels[pixel] = true);
        let (mut round, mut idle) = (0, 0);
        while idle < 2 {
            let goes = |at: &mut usize| {
                let ring = [
                    *at - width,
                    *at - width + 1,
                    *at + 1,
                    *at + width + 1,
                    *at + width,
                    *at + width - 1,
                    *at - 1,
                    *at - width - 1,
                ];
                let set = |place: usize| pixels[ring[(place + 4 * (round % 2)) % 8]];
                let count = |test: &dyn Fn(usize) -> bool| [0, 2, 4, 6].into_iter().filter(|&side| test(side)).count();
                !((set(4) || set(5) || !set(7)) && set(6))
                    && count(&|side| !set(side) && (set(side + 1) || set(side + 2))) == 1
                    && (2..=3).contains(
                        &count(&|side| set(side + 7) || set(side)).min(count(&|side| set(side) || set(side + 1))),
                    )
            };
            let gone: Vec<usize> = left.extract_if(.., goes).collect();
            gone.iter().for_each(|&pixel| pixels[pixel] = false);
            (round, idle) = (round + 1, if gone.is_empty() { idle + 1 } else { 0 });
        }
        Self { width, pixels }
    }

    /// A corner counts only if no side leads to it.
    fn neighbours(&self, at: usize) -> Vec<usize> {
        let (across, down) = ([at - 1, at + 1], [at - self.width, at + self.width]);
        let clear =
            across.into_iter().flat_map(|a| down.map(|b| (a, b))).filter(|&(a, b)| !self.pixels[a] && !self.pixels[b]);
        across
            .into_iter()
            .chain(down)
            .chain(clear.map(|(a, b)| a + b - at))
            .filter(|&other| self.pixels[other])
            .collect()
    }

    fn chains(&self) -> Vec<Vec<usize>> {
        let all = || (0..self.pixels.len()).filter(|&pixel| self.pixels[pixel]);
        let (nodes, inner): (Vec<usize>, Vec<usize>) = all().partition(|&pixel| self.neighbours(pixel).len() != 2);
        let (mut is_walked, mut chains) = (vec![false; self.pixels.len()], Vec::new());
        for start in nodes.into_iter().chain(inner) {
            if std::mem::replace(&mut is_walked[start], true) {
                continue;
            }
            let firsts = self.neighbours(start);
            chains.extend(firsts.is_empty().then(|| vec![start]));
            for first in firsts {
                if is_walked[first] {
                    continue;
                }
                let mut chain = vec![start, first];
                while let [.., before, last] = chain[..]
                    && let [a, b] = self.neighbours(last)[..]
                    && !std::mem::replace(&mut is_walked[last], true)
                {
                    chain.push(if a == before { b } else { a });
                }
                chains.push(chain);
            }
        }
        chains
    }

    fn line(&self, chain: &[usize]) -> CentreLine {
        let point = |&pixel: &usize| Vec2::new((pixel % self.width) as f64 - 1.0, (pixel / self.width) as f64 - 1.0);
        let is_free = [chain[0], chain[chain.len() - 1]].map(|end| self.neighbours(end).len() < 2);
        CentreLine { points: chain.iter().map(point).collect(), is_free }
    }
}

impl Mask {
    /// The middle lines of its set pixels, without side branches that are shorter than `spur`.
    pub fn centre_lines(&self, spur: f64) -> Vec<CentreLine> {
        let mut thin = Thin::of(self);
        let is_spur = |line: CentreLine| line.is_free[0] != line.is_free[1] && polyline::length(&line.points) < spur;
        let spurs = thin.chains().into_iter().filter(|chain| is_spur(thin.line(chain)));
        let gone: Vec<usize> = spurs.flatten().filter(|&pixel| thin.neighbours(pixel).len() < 3).collect();
        gone.into_iter().for_each(|pixel| thin.pixels[pixel] = false);
        thin.chains().iter().map(|chain| thin.line(chain)).collect()
    }
}
