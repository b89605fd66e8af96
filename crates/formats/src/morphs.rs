//! A part's morph targets as they are exported: its own, and then one that shuts its eyes.

use doodlebone_creature::{Document, Part};
use doodlebone_motion::Clip;

pub(crate) struct Morphs<'a> {
    part: &'a Part,
    own: &'a [(String, f32)],
    /// Whether it has eyes, and the document a clip in which they shut.
    pub blinks: bool,
}

/// The times between which the eyes move steadily.
fn blink_times(clip: &Clip) -> Vec<f64> {
    const PER_SECOND: f64 = 50.0;
    let steps = (clip.seconds * PER_SECOND).ceil();
    let times: Vec<f64> = (0..=steps as u32).map(|step| clip.seconds * (f64::from(step) / steps)).collect();
    let differs = |a: usize, b: usize| times.get(b).is_none_or(|&time| clip.blink(time) != clip.blink(times[a]));
    (0..times.len()).filter(|&at| differs(at, at.wrapping_sub(1)) || differs(at, at + 1)).map(|at| times[at]).collect()
}

impl<'a> Morphs<'a> {
    pub fn new(document: &Document, part: &'a Part) -> Self {
        let blinks = !part.skeleton.eyes().is_empty() && document.clips.iter().any(|clip| blink_times(clip).len() > 2);
        Self { part, own: part.look.as_ref().map_or(&[], |look| &look.morphs), blinks }
    }

    /// Each with its weight when no clip plays.
    pub fn names(&self) -> impl Iterator<Item = (&'a str, f32)> + use<'a> {
        self.own.iter().map(|morph| (morph.0.as_str(), morph.1)).chain(self.blinks.then_some(("Blink", 0.0)))
    }

    /// Times in seconds, each with all the weights. None if the clip leaves them alone.
    pub fn keys(&self, clip: &Clip) -> Vec<(f64, Vec<f32>)> {
        let own = self.part.acting.tracks.get(&clip.name).map_or(&[][..], |track| &track.morphs);
        let mut keys: Vec<(f64, &[f32])> =
            own.iter().map(|(phase, weights)| (phase * clip.seconds, &weights[..])).collect();
        if keys.is_empty() && self.blinks {
            keys = blink_times(clip).into_iter().map(|time| (time, &[][..])).collect();
        }
        keys.dedup_by_key(|key| key.0 as f32);
        let all = |(time, weights): (f64, &[f32])| {
            let own = self.own.iter().enumerate().map(|(morph, own)| weights.get(morph).copied().unwrap_or(own.1));
            (time, own.chain(self.blinks.then(|| clip.blink(time) as f32)).collect::<Vec<f32>>())
        };
        keys.into_iter().map(all).filter(|key| !key.1.is_empty()).collect()
    }
}
