//! Works out the pose that each part is shown in: a moment of a clip, or its own pose with its tail
//! and ears still wobbling.

use std::sync::Arc;

use bevy::prelude::{Commands, Component, Deref, Entity, Local, Query, Res, ResMut, Resource, Time};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, ComputeTaskPool, Task};
use doodlebone_creature::{Document, Moment, Part, Show};
use doodlebone_geometry::Bounds;
use doodlebone_motion::{Clip, Springs};
use doodlebone_rig::{BoneId, Pose};

use crate::{Editor, PartInfo, Parts, Play};

/// The pose that is drawn and picked. It is derived, and no part of the document.
#[derive(Component, Debug, Clone, Deref)]
pub struct ShownPose(pub Arc<Pose>);

/// How far shut a part's eyes are shown, from 0 to 1. It changes only with its [`ShownPose`].
#[derive(Component, Debug, Clone, Copy, Default)]
pub struct Blink(pub f64);

#[derive(Resource, Debug, Default)]
pub struct Playback {
    /// The clip to show. It need not exist: it may be on its way, or have been undone.
    pub clip: Option<String>,
    /// Runs on past the end of a loop.
    pub seconds: f64,
    pub is_playing: bool,
    /// Stops the clock for as long as a tool needs a still target.
    pub is_held: bool,
    /// What is shown, if that is a clip.
    moment: Option<Moment>,
    reach: Option<Bounds>,
    is_wobbling: bool,
    is_planning: bool,
}

impl Playback {
    /// Shows a clip from its start, or the parts' own poses.
    pub fn show(&mut self, clip: Option<String>, is_playing: bool) {
        (self.clip, self.seconds, self.is_playing) = (clip, 0.0, is_playing);
    }

    pub fn moment(&self) -> Option<&Moment> {
        self.moment.as_ref()
    }

    /// The room that the clip takes.
    pub fn reach(&self) -> Option<Bounds> {
        self.reach
    }

    /// Whether what is shown is still that of an earlier clip or creature, while another thread plans the new one.
    pub fn is_planning(&self) -> bool {
        self.is_planning
    }

    /// Whether the next frame will differ from this one.
    pub fn is_moving(&self) -> bool {
        self.is_wobbling || self.is_planning || (self.is_playing && self.moment.is_some())
    }
}

/// A show, and what it was made from.
pub(crate) struct Prepared {
    show: Arc<Show>,
    clip: Clip,
    parts: Vec<Part>,
    reach: Option<Bounds>,
    /// While it plays, the next frame's poses are worked out on another thread.
    ahead: Option<Task<Vec<Pose>>>,
}

/// The show that plays, and the next one, while it is planned.
#[derive(Default)]
pub(crate) struct Shows {
    prepared: Option<Prepared>,
    planning: Option<Task<Prepared>>,
    was_hidden: bool,
}

impl Shows {
    /// Says whether it has a new show. One plan is seen through before the next starts, so a drag keeps up.
    fn follow(&mut self, document: &Document, clip: Option<&Clip>) -> bool {
        let Some(clip) = clip else {
            (self.prepared, self.planning) = (None, None);
            return false;
        };
        let planned = self.planning.as_mut().and_then(check_ready);
        let is_fresh = planned.is_some();
        if is_fresh {
            (self.prepared, self.planning) = (planned, None);
        }
        if self.planning.is_none() && !self.prepared.as_ref().is_some_and(|own| own.is_for(clip, document)) {
            let (document, clip) = (document.clone(), clip.clone());
            self.planning = Some(AsyncComputeTaskPool::get().spawn(async move {
                let show = Arc::new(Show::new(&document, &clip));
                Prepared { reach: show.reach(&document), show, clip, parts: document.parts, ahead: None }
            }));
        }
        is_fresh
    }
}

impl Prepared {
    /// `poses` are its own, and may be of parts that have been edited since. Those keep what bones they still have.
    fn posed(&self, document: &Document, poses: Vec<Pose>) -> Document {
        let mut poses: Vec<(&Part, Pose)> = self.parts.iter().zip(poses).collect();
        let pose = |part: &Part| {
            let Some((old, pose)) = poses.iter_mut().find(|own| own.0.id == part.id) else { return Pose::default() };
            if !Arc::ptr_eq(&old.skeleton, &part.skeleton) {
                pose.bones.retain(|&bone, _| part.skeleton.bone_index(bone).is_some());
            }
            std::mem::take(pose)
        };
        document.posed(document.parts.iter().map(pose).collect())
    }

    fn is_for(&self, clip: &Clip, document: &Document) -> bool {
        let identity =
            |part: &Part| (Arc::as_ptr(&part.skeleton), Arc::as_ptr(&part.weights), Arc::as_ptr(&part.acting));
        self.clip == *clip && self.parts.iter().map(identity).eq(document.parts.iter().map(identity))
    }

    /// `step` is how far the clip moves on in a frame, if it is running. The poses are then those that were
    /// foreseen on the last frame, or `None` if they are not ready yet.
    fn poses(&mut self, seconds: f64, step: Option<f64>) -> Option<Vec<Pose>> {
        let poses = match self.ahead.as_mut().filter(|_| step.is_some()) {
            Some(task) => check_ready(task)?,
            None => self.show.poses_at(seconds / self.clip.seconds),
        };
        self.ahead = step.map(|step| {
            let (show, phase) = (self.show.clone(), self.clip.phase(seconds + step));
            ComputeTaskPool::get().spawn(async move { show.poses_at(phase) })
        });
        Some(poses)
    }
}

/// A part's springs, from when its pose changes until they are still.
#[derive(Component)]
pub(crate) struct Wobble {
    /// As it was last seen.
    part: Part,
    springs: Option<Springs>,
    /// The bones that the last change turned. Whatever is being dragged must not lag.
    held: Vec<BoneId>,
}

type Shown = (Entity, &'static PartInfo, Option<&'static ShownPose>, Option<&'static mut Wobble>);

pub(crate) fn pose_parts(
    mut commands: Commands,
    (parts, time, play): (Parts, Res<Time>, Res<Play>),
    (mut playback, mut editor): (ResMut<Playback>, ResMut<Editor>),
    mut shows: Local<Shows>,
    mut entities: Query<Shown>,
) {
    let (document, before) = (parts.document(), playback.moment.clone());
    let clip = playback.clip.as_ref().and_then(|name| document.clip(name).ok());
    if play.ground().is_some() {
        shows.was_hidden = true;
        return;
    }
    let is_fresh = shows.follow(&document, clip) | std::mem::take(&mut shows.was_hidden);
    playback.is_planning = shows.planning.is_some();
    let prepared = &mut shows.prepared;
    playback.reach = prepared.as_ref().and_then(|prepared| prepared.reach);
    // The clock waits for a new clip's first frame.
    let is_shown = prepared.as_ref().zip(clip).is_some_and(|(prepared, clip)| prepared.clip.name == clip.name);
    let mut step = None;
    if let Some(clip) = clip.filter(|_| playback.is_playing && !playback.is_held && before.is_some() && is_shown) {
        playback.seconds += time.delta_secs_f64();
        playback.is_playing = clip.loops || playback.seconds < clip.seconds;
        step = playback.is_playing.then_some(time.delta_secs_f64());
    }
    // The very end of a loop can be looked at and keyed.
    let place = |clip: &Clip| {
        if playback.seconds == clip.seconds { clip.seconds } else { clip.phase(playback.seconds) * clip.seconds }
    };
    playback.moment = clip.map(|clip| Moment { clip: clip.name.clone(), seconds: place(clip) });
    editor.moment.clone_from(&playback.moment);
    playback.is_wobbling = false;
    let is_still = prepared.as_ref().is_some_and(|prepared| prepared.ahead.is_none()) && playback.moment == before;
    if is_still && !is_fresh && !playback.is_planning {
        return;
    }

    let poses = match prepared.as_mut().zip(playback.moment.as_ref()) {
        Some((prepared, moment)) => match prepared.poses(moment.seconds, step) {
            Some(poses) => Some(prepared.posed(&document, poses)),
            // A part that has just been edited cannot keep a pose of its old bones.
            None if playback.is_planning => {
                Some(prepared.posed(&document, prepared.show.poses_at(prepared.clip.phase(moment.seconds))))
            }
            None => return,
        },
        None => None,
    };
    // A creature that is held still to be painted keeps its eyes open.
    let blink =
        Blink(clip.map_or(0.0, |clip| if step.is_some() || !clip.loops { clip.blink(playback.seconds) } else { 0.0 }));
    for (entity, info, shown, wobble) in &mut entities {
        let Ok(part) = poses.as_ref().unwrap_or(&document).part(&info.id.into()) else { continue };
        let pose = match wobble
            .filter(|wobble| poses.is_none() && before.is_none() && Arc::ptr_eq(&wobble.part.skeleton, &part.skeleton))
        {
            Some(mut wobble) => wobble.step(part, time.delta_secs_f64()).inspect(|_| playback.is_wobbling = true),
            None => {
                commands.entity(entity).insert(Wobble { part: part.clone(), springs: None, held: Vec::new() });
                None
            }
        };
        let pose = pose.map_or_else(|| part.pose.clone(), Arc::new);
        if !shown.is_some_and(|shown| Arc::ptr_eq(shown, &pose)) {
            commands.entity(entity).insert((ShownPose(pose), blink));
        }
    }
}

impl Wobble {
    /// The pose to show, while the springs are in motion.
    fn step(&mut self, part: &Part, seconds: f64) -> Option<Pose> {
        /// After an idle spell the clock jumps, but the pose has only just begun to change.
        const LONGEST_FRAME: f64 = 0.1;
        let before = std::mem::replace(&mut self.part, part.clone()).pose;
        if !Arc::ptr_eq(&before, &part.pose) {
            self.held =
                part.pose.bones.iter().filter(|(id, bone)| before.bone(**id) != **bone).map(|(&id, _)| id).collect();
            self.springs.get_or_insert_with(|| Springs::new(&part.plan(), &part.skeleton, &before));
        }
        self.springs.as_mut()?.step(&part.skeleton, &part.pose, seconds.min(LONGEST_FRAME));
        let (springs, mut pose) =
            (self.springs.as_ref().filter(|springs| !springs.are_still())?, Pose::clone(&part.pose));
        springs.bend(&part.skeleton, &mut pose, &springs.lags(), |bone| {
            self.held.contains(&part.skeleton.bones()[bone].id)
        });
        Some(pose)
    }
}
