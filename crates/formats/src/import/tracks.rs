//! A file's animation curves.

use nalgebra::{Quaternion, UnitQuaternion};

/// A frame goes this many seconds before each jump of a stepped curve.
const JUMP: f64 = 1e-4;
/// A curved stretch gets this many frames a second. A long straight one gets the number that follows,
/// since it is straight only on the file's parent, and a foot is given another. Neither gets more
/// than the last number.
const CURVED_RATE: f64 = 60.0;
const STRAIGHT_RATE: f64 = 24.0;
const MOST_DIVISIONS: u32 = 240;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Translation(usize),
    Rotation(usize),
    Scale(usize),
    /// The weights of the morph targets from this one on.
    Morphs(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Blend {
    Linear,
    Step,
    /// Each key has a tangent before its value, and another after.
    Cubic,
}

/// It has at least one key, and the same number of values for each.
pub(super) struct Curve {
    pub target: Target,
    pub blend: Blend,
    pub times: Vec<f64>,
    pub values: Vec<f64>,
}

impl Curve {
    pub fn node(&self) -> Option<usize> {
        match self.target {
            Target::Translation(node) | Target::Rotation(node) | Target::Scale(node) => Some(node),
            Target::Morphs(_) => None,
        }
    }

    /// The number of values for each key.
    pub fn width(&self) -> usize {
        self.values.len() / self.times.len()
    }

    /// `part` is 0 for the tangent before, 1 for the value and 2 for the tangent after.
    fn row(&self, key: usize, part: usize) -> &[f64] {
        let (row, width) = (&self.values[key * self.width()..], self.width());
        if self.blend == Blend::Cubic { &row[part * width / 3..][..width / 3] } else { &row[..width] }
    }

    pub fn at(&self, time: f64) -> Vec<f64> {
        let next = self.times.partition_point(|&own| own <= time);
        if next == 0 || next == self.times.len() || self.blend == Blend::Step {
            return self.row(next.saturating_sub(1), 1).to_vec();
        }
        let (from, to, span) = (self.row(next - 1, 1), self.row(next, 1), self.times[next] - self.times[next - 1]);
        let t = (time - self.times[next - 1]) / span;
        let hermite = |at: usize| {
            let tangents = self.row(next - 1, 2)[at] * (1.0 - t) - self.row(next, 0)[at] * t;
            from[at] + (to[at] - from[at]) * t * t * (3.0 - 2.0 * t) + span * tangents * t * (1.0 - t)
        };
        match (self.blend, self.target) {
            (Blend::Cubic, _) => (0..from.len()).map(hermite).collect(),
            (_, Target::Rotation(_)) => {
                turn(from).try_slerp(&turn(to), t, 1e-12).unwrap_or(turn(from)).coords.as_slice().to_vec()
            }
            _ => from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect(),
        }
    }

    /// Times between which the curve is as good as straight.
    pub fn frames(&self) -> impl Iterator<Item = f64> {
        let between = self.times.array_windows().enumerate().flat_map(move |(key, &[from, to])| {
            let grid = move |rate: f64| {
                (1..=MOST_DIVISIONS)
                    .map(move |step| ((from * rate).floor() + f64::from(step)) / rate)
                    .take_while(move |&time| time < to)
            };
            let changes = self.row(key, 1) != self.row(key + 1, 1);
            let rate = match self.blend {
                Blend::Cubic => Some(CURVED_RATE),
                Blend::Linear if changes && to - from > 1.2 / STRAIGHT_RATE => Some(STRAIGHT_RATE),
                _ => None,
            };
            let before_jump = (self.blend == Blend::Step && changes).then_some(from.max(to - JUMP));
            rate.into_iter().flat_map(grid).chain(before_jump)
        });
        self.times.iter().copied().chain(between)
    }
}

/// From x, y, z and w. Four zeros are no turn.
pub(super) fn turn(values: &[f64]) -> UnitQuaternion<f64> {
    UnitQuaternion::try_new(Quaternion::new(values[3], values[0], values[1], values[2]), 0.0).unwrap_or_default()
}
