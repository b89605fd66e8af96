//! The sheet that a stroke sweeps out as it is pushed straight through the stage.

use crate::polyline;
use crate::{Rigid, Vec2, Vec3, moved};

/// A long stroke is sampled more coarsely, to stay within this many points.
const MOST_POINTS: f64 = 400.0;
/// This many steps of the path share a box.
const RUN: usize = 16;

pub struct Blade {
    world_from_plane: Rigid,
    /// Evenly spaced, `step` apart.
    path: Vec<Vec2>,
    step: f64,
    /// Runs of the path with their boxes, so that most edges are ruled out quickly.
    boxes: Vec<(usize, Vec2, Vec2)>,
}

impl Blade {
    /// `grain` is the size of the detail that matters: smaller shakes of the stroke are ignored.
    pub fn new(stroke: &[Vec2], world_from_plane: Rigid, grain: f64) -> Option<Self> {
        let length = polyline::length(stroke);
        let spacing = grain.max(length / MOST_POINTS);
        let path = polyline::smooth(&polyline::resample(stroke, spacing), |_| 1.5 * grain / spacing);
        let bounds = |start: usize| {
            path[start..].iter().take(RUN + 1).fold((start, path[start], path[start]), |(start, low, high), point| {
                (start, low.inf(point), high.sup(point))
            })
        };
        let boxes = (0..path.len().saturating_sub(1)).step_by(RUN).map(bounds).collect();
        (length > 0.0).then(|| Self { world_from_plane, step: length / (path.len() - 1) as f64, path, boxes })
    }

    /// A point's place in the stroke's plane, and its height above that.
    pub(super) fn local(&self, point: Vec3) -> Vec3 {
        self.world_from_plane.inverse_transform_point(&point.into()).coords
    }

    /// Where an edge, in [`Self::local`] coordinates, passes through: the share of the way along
    /// it, and the place on the unrolled sheet. `None` if it ends on the side where it began.
    pub(super) fn crossing(&self, from: Vec3, to: Vec3) -> Option<(f64, Vec2)> {
        let (a, b) = (from.xy(), to.xy());
        let (low, high) = (a.inf(&b), a.sup(&b));
        let near = self.boxes.iter().filter(|(_, box_low, box_high)| *box_low <= high && low <= *box_high);
        let mut crossings =
            near.flat_map(|&(start, ..)| start..(start + RUN).min(self.path.len() - 1)).filter_map(|index| {
                let (p, q) = (self.path[index], self.path[index + 1]);
                // A point exactly on a line counts as left of it, the same for every edge that asks.
                let (side_a, side_b, side_p, side_q) =
                    ((q - p).perp(&(a - p)), (q - p).perp(&(b - p)), (b - a).perp(&(p - a)), (b - a).perp(&(q - a)));
                ((side_a >= 0.0) != (side_b >= 0.0) && (side_p >= 0.0) != (side_q >= 0.0)).then(|| {
                    let share = side_a / (side_a - side_b);
                    (
                        share,
                        Vec2::new(
                            (index as f64 + side_p / (side_p - side_q)) * self.step,
                            from.z + (to.z - from.z) * share,
                        ),
                    )
                })
            });
        let first = crossings.next()?;
        (crossings.count() % 2 == 0).then_some(first)
    }

    /// The point of the world at a place on the unrolled sheet.
    pub(super) fn point(&self, place: Vec2) -> Vec3 {
        let index = ((place.x / self.step) as usize).min(self.path.len() - 2);
        moved(
            &self.world_from_plane,
            self.path[index].lerp(&self.path[index + 1], place.x / self.step - index as f64).push(place.y),
        )
    }
}
