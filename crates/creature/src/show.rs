//! A clip as the whole stage plays it.

use std::sync::Arc;

use doodlebone_geometry::{Bounds, Vec3};
use doodlebone_motion::{Clip, Performance, Track};
use doodlebone_rig::Pose;

use crate::cast::is_worn;
use crate::troupe::Troupe;
use crate::{Document, Part};

/// Every part of a document in one clip.
pub struct Show {
    actors: Vec<Actor>,
    /// In a one-click motion, parts that touch move as one creature.
    troupes: Vec<(Troupe, Performance)>,
}

enum Actor {
    Own(Box<Performance>),
    InTroupe,
    /// Rides on a bone of another part, by their indices.
    Worn {
        part: usize,
        bone: usize,
        wearer: Arc<doodlebone_rig::Skeleton>,
    },
}

impl Show {
    pub fn new(document: &Document, clip: &Clip) -> Self {
        let measures: Vec<(f64, Bounds)> =
            document.parts.iter().map(|part| (part.surface.volume(), part.surface.bounds())).collect();
        let largest = (0..measures.len()).max_by(|&a, &b| measures[a].0.total_cmp(&measures[b].0)).unwrap_or(0);
        let is_free = |part: &(usize, &Part)| clip.motion.is_some() && !part.1.acting.tracks.contains_key(&clip.name);
        let mut free: Vec<(usize, &Part)> = document.parts.iter().enumerate().filter(is_free).collect();
        free.sort_by(|a, b| measures[b.0].0.total_cmp(&measures[a.0].0));
        let troupes = Troupe::all(&free);
        let actor = |(index, (part, (volume, bounds))): (usize, (&Part, &(f64, Bounds)))| {
            if troupes.iter().flat_map(Troupe::indices).any(|member| member == index) {
                return Actor::InTroupe;
            }
            let (track, wearer) = (part.acting.tracks.get(&clip.name), &document.parts[largest].skeleton);
            let is_worn = track.is_none() && clip.motion.is_some() && is_worn((*volume, *bounds), measures[largest]);
            match wearer.nearest_bone(bounds.centre()).filter(|_| is_worn) {
                Some(bone) => Actor::Worn { part: largest, bone, wearer: wearer.clone() },
                None => Actor::Own(Box::new(Performance::new(part.body(), clip, track.cloned().unwrap_or_default()))),
            }
        };
        let actors = document.parts.iter().zip(&measures).enumerate().map(actor).collect();
        let performing = |troupe: Troupe| {
            let performance = Performance::new(troupe.body(), clip, Track::default());
            (troupe, performance)
        };
        Self { actors, troupes: troupes.into_iter().map(performing).collect() }
    }

    /// Each part's pose, at a phase from 0 to 1.
    pub fn poses_at(&self, phase: f64) -> Vec<Pose> {
        let own = |actor: &Actor| {
            if let Actor::Own(performance) = actor { performance.pose_at(phase) } else { Pose::default() }
        };
        let mut poses: Vec<Pose> = self.actors.iter().map(own).collect();
        for (troupe, performance) in &self.troupes {
            troupe.poses(&performance.pose_at(phase)).for_each(|(index, pose)| poses[index] = pose);
        }
        for (index, actor) in self.actors.iter().enumerate() {
            if let Actor::Worn { part, bone, wearer } = actor {
                poses[index].root = poses[*part].transforms(wearer)[*bone];
            }
        }
        poses
    }

    /// How far a one-click motion would carry the creature in one loop.
    pub fn travel(&self) -> Vec3 {
        let travels =
            self.actors.iter().filter_map(|actor| if let Actor::Own(own) = actor { Some(own.travel()) } else { None });
        travels
            .chain(self.troupes.iter().map(|troupe| troupe.1.travel()))
            .max_by(|a, b| a.norm().total_cmp(&b.norm()))
            .unwrap_or_default()
    }

    /// About how much room the clip takes. `document` is the one that the show was made from.
    pub fn reach(&self, document: &Document) -> Option<Bounds> {
        const MOMENTS: u32 = 12;
        let posed = (0..MOMENTS)
            .flat_map(|moment| document.parts.iter().zip(self.poses_at(f64::from(moment) / f64::from(MOMENTS))));
        posed.filter_map(|(part, pose)| pose.reach(&part.skeleton, 1.2)).reduce(Bounds::union)
    }
}

impl Document {
    /// With each part in its pose from [`Show::poses_at`]. Pins stay as they are.
    pub fn posed(&self, poses: Vec<Pose>) -> Self {
        let posed = |(part, pose): (&Part, Pose)| Part {
            pose: Arc::new(Pose { pins: part.pose.pins.clone(), ..pose }),
            ..part.clone()
        };
        Self { parts: self.parts.iter().zip(poses).map(posed).collect(), ..self.clone() }
    }
}
