//! Undo and redo.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::{Document, Part};

/// Older steps are forgotten: past this many, or past this many bytes, but for the last few.
const MOST_STEPS: usize = 5000;
const MOST_BYTES: usize = 80 << 20;
const FEWEST_STEPS: usize = 10;

/// The states before and after the present one, each with the bytes that it alone keeps alive.
#[derive(Debug)]
pub struct History<T> {
    past: VecDeque<(T, usize)>,
    future: Vec<(T, usize)>,
    /// Of the past and the future together.
    bytes: usize,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { past: VecDeque::new(), future: Vec::new(), bytes: 0 }
    }
}

impl<T> History<T> {
    /// Notes that the state has just been changed from `before`, which holds `bytes` that the new one does not.
    pub fn record(&mut self, before: T, bytes: usize) {
        self.bytes = self.bytes + bytes - self.future.drain(..).map(|step| step.1).sum::<usize>();
        self.past.push_back((before, bytes));
        while self.past.len() > MOST_STEPS || self.bytes > MOST_BYTES && self.past.len() > FEWEST_STEPS {
            self.bytes -= self.past.pop_front().map_or(0, |step| step.1);
        }
    }

    /// The state to show instead of `present`, if there is an earlier one.
    pub fn undo(&mut self, present: T) -> Option<T> {
        let (before, bytes) = self.past.pop_back()?;
        self.future.push((present, bytes));
        Some(before)
    }

    pub fn redo(&mut self, present: T) -> Option<T> {
        let (after, bytes) = self.future.pop()?;
        self.past.push_back((present, bytes));
        Some(after)
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn states(&self) -> impl Iterator<Item = &T> {
        self.past.iter().chain(&self.future).map(|step| &step.0)
    }
}

impl Document {
    /// About how much memory it holds that it does not share with another version.
    pub fn bytes_beyond(&self, other: &Self) -> usize {
        let earlier =
            |part: &Part| other.parts.binary_search_by_key(&part.id, |own| own.id).ok().map(|at| &other.parts[at]);
        let poster = self.easel.poster.as_ref().filter(|_| !self.easel.is_same(&other.easel));
        self.parts.iter().map(|part| part.bytes_beyond(earlier(part))).sum::<usize>()
            + poster.map_or(0, |poster| poster.cutout.mask.width() * poster.cutout.mask.height())
    }
}

impl Part {
    fn bytes_beyond(&self, other: Option<&Self>) -> usize {
        /// Of a bone, or of its place in a pose, with what goes with it.
        const BONE: usize = 200;
        fn unshared<T>(own: &Arc<T>, other: Option<&Arc<T>>, bytes: impl FnOnce(&T) -> usize) -> usize {
            if other.is_some_and(|other| Arc::ptr_eq(own, other)) { 0 } else { bytes(own) }
        }
        let tracks = |acting: &crate::Acting| {
            let keys = acting.tracks.values().flat_map(|track| track.keys.iter().map(|key| &key.pose));
            let frames = acting.tracks.values().flat_map(|track| &track.layers).flat_map(|layer| &layer.frames);
            keys.chain(frames).map(|pose| BONE * (1 + pose.bones.len())).sum()
        };
        let surface =
            |own: &doodlebone_geometry::Surface| size_of_val(&own.positions[..]) + size_of_val(&own.triangles[..]);
        size_of::<Self>()
            + unshared(&self.surface, other.map(|other| &other.surface), surface)
            + unshared(&self.weights, other.map(|other| &other.weights), doodlebone_rig::SkinWeights::bytes)
            + unshared(&self.skeleton, other.map(|other| &other.skeleton), |own| BONE * own.bones().len())
            + unshared(&self.pose, other.map(|other| &other.pose), |own| BONE * own.bones.len())
            + unshared(&self.acting, other.map(|other| &other.acting), tracks)
            + self.paint.as_ref().map_or(0, |own| own.bytes_beyond(other.and_then(|other| other.paint.as_deref())))
            + self.look.as_ref().map_or(0, |own| own.bytes_beyond(other.and_then(|other| other.look.as_deref())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heavy_steps_are_forgotten_sooner_than_light_ones() {
        let kept = |bytes: usize| {
            let mut history = History::default();
            (0..2 * MOST_STEPS).for_each(|step| history.record(step, bytes));
            assert_eq!(history.undo(0), Some(2 * MOST_STEPS - 1));
            history.states().count()
        };
        assert_eq!([0, MOST_BYTES / 50, MOST_BYTES].map(kept), [MOST_STEPS, 50, FEWEST_STEPS]);
    }
}
