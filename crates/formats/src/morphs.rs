//! A mesh's morph targets as they are exported: its own, and then one that shuts its eyes.

use doodlebone_creature::Part;
use doodlebone_geometry::Vec3;
use doodlebone_motion::Clip;

use crate::rigged::{ExportedMesh, Rigged};

pub(crate) struct Morphs<'a> {
    rigged: &'a Rigged<'a>,
    index: usize,
    part: &'a Part,
    /// The look's numbers for them.
    pub own: Vec<usize>,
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
    pub fn new(rigged: &'a Rigged, mesh: &ExportedMesh) -> Self {
        let (index, part) = (mesh.part, &rigged.document.parts[mesh.part]);
        let has_eyes =
            |&vertex: &u32| part.skeleton.blink_shift(part.surface.positions[vertex as usize]) != Vec3::zeros();
        let blinks = !part.skeleton.eyes().is_empty()
            && rigged.document.clips.iter().any(|clip| blink_times(clip).len() > 2)
            && part
                .look
                .as_ref()
                .is_none_or(|look| mesh.patches.iter().any(|&patch| look.patches[patch].sources.iter().any(has_eyes)));
        let all = || (0..part.look.as_ref().map_or(0, |look| look.morphs.len())).collect();
        Self { rigged, index, part, own: mesh.morphs.clone().unwrap_or_else(all), blinks }
    }

    /// Each with its weight when no clip plays.
    pub fn names(&self) -> impl Iterator<Item = (&'a str, f32)> {
        let own = self.own.iter().filter_map(|&morph| self.part.look.as_ref()?.morphs.get(morph));
        own.map(|morph| (morph.0.as_str(), morph.1)).chain(self.blinks.then_some(("Blink", 0.0)))
    }

    /// Times in seconds, each with all the weights. None if the clip leaves them alone.
    pub fn keys(&self, clip: &Clip) -> Vec<(f64, Vec<f32>)> {
        let details = self.rigged.clip_details(self.index, &clip.name);
        let is_set = |morph: &usize| details.is_none_or(|clip| clip.morphs.contains(morph));
        let are_set: Vec<bool> = self.own.iter().map(is_set).collect();
        let track = self.part.acting.tracks.get(&clip.name).filter(|_| are_set.contains(&true));
        let own = track.map_or(&[][..], |track| &track.morphs);
        let mut keys: Vec<(f64, &[f32])> =
            own.iter().map(|(phase, weights)| (phase * clip.seconds, &weights[..])).collect();
        if keys.is_empty() && self.blinks {
            keys = blink_times(clip).into_iter().map(|time| (time, &[][..])).collect();
        }
        keys.dedup_by_key(|key| key.0 as f32);
        let all = |(time, weights): (f64, &[f32])| {
            let own = self.own.iter().zip(&are_set).zip(self.names());
            let own =
                own.map(|((&morph, &is_set), usual)| weights.get(morph).copied().filter(|_| is_set).unwrap_or(usual.1));
            (time, own.chain(self.blinks.then(|| clip.blink(time) as f32)).collect())
        };
        keys.into_iter().map(all).collect()
    }
}
