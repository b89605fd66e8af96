//! Works out the pose that each part is shown in: a moment of a clip, or its own pose with its tail
//! and ears still wobbling.

use std::sync::Arc;

use bevy::prelude::{Commands, Component, Deref, Entity, Local, Query, Res, ResMut, Resource, Time};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{ComputeTaskPool, Task};
use doodlebone_creature::{Document, Moment, Part, Show};
use doodlebone_geometry::Bounds;
use doodlebone_motion::{BodyPlan, Clip, Springs};
use doodlebone_rig::{BoneId, Pose};

use crate::{Editor, PartInfo, Parts};

/// The pose that is drawn and picked. It is derived, and no part of the document.
#[derive(Component, Debug, Clone, Deref)]
pub struct ShownPose(pub Arc<Pose>);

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

    /// Whether the next frame will differ from this one.
    pub fn is_moving(&self) -> bool {
        self.is_wobbling || (self.is_playing && self.moment.is_some())
    }
}

/// A show, and what it was made from.
pub(crate) struct Prepared {
    show: Arc<Show>,
    clip: Clip,
    parts: Vec<Part>,
    /// While it plays, the next frame's poses are worked out on another thread.
    ahead: Option<Task<Vec<Pose>>>,
}

impl Prepared {
    fn is_for(&self, clip: &Clip, document: &Document) -> bool {
        let identity =
            |part: &Part| (Arc::as_ptr(&part.skeleton), Arc::as_ptr(&part.weights), Arc::as_ptr(&part.acting));
        self.clip == *clip && self.parts.iter().map(identity).eq(document.parts.iter().map(identity))
    }

    /// `step` is how far the clip moves on in a frame, if it is running. The poses are then those that were
    /// foreseen on the last frame.
    fn poses(&mut self, seconds: f64, step: Option<f64>) -> Vec<Pose> {
        let foreseen = self.ahead.take().filter(|_| step.is_some()).and_then(|mut task| check_ready(&mut task));
        self.ahead = step.map(|step| {
            let (show, phase) = (self.show.clone(), self.clip.phase(seconds + step));
            ComputeTaskPool::get().spawn(async move { show.poses_at(phase) })
        });
        foreseen.unwrap_or_else(|| self.show.poses_at(seconds / self.clip.seconds))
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
    (parts, time): (Parts, Res<Time>),
    (mut playback, mut editor): (ResMut<Playback>, ResMut<Editor>),
    mut prepared: Local<Option<Prepared>>,
    mut entities: Query<Shown>,
) {
    let (document, before) = (parts.document(), playback.moment.clone());
    let clip = playback.clip.as_ref().and_then(|name| document.clip(name).ok());
    let is_fresh = clip.is_some_and(|clip| !prepared.as_ref().is_some_and(|prepared| prepared.is_for(clip, &document)));
    if is_fresh || clip.is_none() {
        *prepared = clip.map(|clip| Prepared {
            show: Show::new(&document, clip).into(),
            clip: clip.clone(),
            parts: document.parts.clone(),
            ahead: None,
        });
        playback.reach = prepared.as_ref().and_then(|prepared| prepared.show.reach(&document));
    }
    let mut step = None;
    if let Some(clip) = clip.filter(|_| playback.is_playing && !playback.is_held && before.is_some()) {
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
    if prepared.as_ref().is_some_and(|prepared| prepared.ahead.is_none()) && !is_fresh && playback.moment == before {
        return;
    }

    let poses = (prepared.as_mut().zip(playback.moment.as_ref()))
        .map(|(prepared, moment)| document.posed(prepared.poses(moment.seconds, step)));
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
            commands.entity(entity).insert(ShownPose(pose));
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
            self.springs.get_or_insert_with(|| Springs::new(&BodyPlan::read(part.body()), &part.skeleton, &before));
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
