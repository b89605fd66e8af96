//! Distances through a volume, by fast marching (Sethian 1996).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Volume;

pub(crate) struct Marched {
    /// Infinite for a node that was not reached.
    pub distances: Vec<f64>,
    /// The nodes that were reached, the nearest first.
    pub order: Vec<usize>,
}

/// When a front arrives at a cell, given when it arrived at its earlier neighbour along each axis.
fn arrival([x, y, z]: [f32; 3]) -> f32 {
    let (a, c) = (x.min(y).min(z), x.max(y).max(z));
    let b = x.min(y).max(x.max(y).min(z));
    if a + 1.0 <= b {
        return a + 1.0;
    }
    let (b, c) = (b - a, c - a);
    let by_two = (b + (2.0 - b * b).sqrt()) / 2.0;
    a + if by_two <= c { by_two } else { (b + c + (3.0 + 2.0 * (b * c - b * b - c * c)).max(0.0).sqrt()) / 3.0 }
}

impl Volume {
    /// From the nearest of some seeds, through only the nodes that it `passes`.
    pub fn march(&self, seeds: impl IntoIterator<Item = usize>, passes: impl Fn(usize) -> bool) -> Marched {
        let (mut times, mut settled) = (vec![f32::INFINITY; self.len()], vec![f32::INFINITY; self.len()]);
        // The bits of positive numbers are in the numbers' own order.
        let entry = |time: f32, node: usize| Reverse(u64::from(time.to_bits()) << 32 | node as u64);
        let mut waiting: BinaryHeap<_> = seeds.into_iter().map(|seed| entry(0.0, seed)).collect();
        waiting.iter().for_each(|own| times[own.0 as u32 as usize] = 0.0);
        let mut order = Vec::with_capacity(self.len());
        while let Some(Reverse(bits)) = waiting.pop() {
            let node = bits as u32 as usize;
            if settled[node].is_finite() {
                continue;
            }
            let now = times[node];
            settled[node] = now;
            order.push(node);
            let time_at = |other: u32| settled.get(other as usize).copied().unwrap_or(f32::INFINITY);
            let is_open = |other: &usize| !settled[*other].is_finite() && passes(*other);
            let mut offer = |other: usize, time: f32| {
                if time < times[other] {
                    times[other] = time;
                    waiting.push(entry(time, other));
                }
            };
            for other in self.linked(node).filter(is_open) {
                offer(other, arrival(self.links[other].map(|[back, on]| time_at(back).min(time_at(on)))).max(now));
            }
            for other in self.bridged(node).filter(is_open) {
                offer(other, now + ((self.centres[other] - self.centres[node]).norm() / self.cell()) as f32);
            }
        }
        Marched { distances: settled.into_iter().map(|time| f64::from(time) * self.cell()).collect(), order }
    }
}
