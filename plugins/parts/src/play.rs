//! Play: a creature is steered over hills. It changes only the poses that are shown.

use std::sync::Arc;

use bevy::prelude::{Commands, Entity, Query, Res, ResMut, Resource, Time};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use doodlebone_creature::{Document, Playground, Steering};
use doodlebone_geometry::Vec3;
use doodlebone_motion::Ground;
use doodlebone_rig::Pose;

use crate::{Blink, PartInfo, Parts, ShownPose};

/// A creature at play.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Player {
    /// The ground under it.
    pub place: Vec3,
    /// 0 standing, 1 walking and 2 running.
    pub gear: f64,
    pub is_jumping: bool,
}

struct Session {
    document: Document,
    /// The playground lives on another thread, which works out one frame ahead.
    next: Task<Option<(Playground, Vec<Pose>)>>,
    /// In seconds: since it began, and since the frame that is being worked out.
    time: f64,
    unspent: f64,
}

#[derive(Resource, Default)]
pub struct Play {
    pub steering: Steering,
    session: Option<Session>,
    jumps: bool,
    /// As they are shown. The steered one is first.
    players: Vec<Player>,
    ground: Option<Ground>,
}

impl Play {
    pub fn start(&mut self, document: Document) {
        let own = document.clone();
        let next = AsyncComputeTaskPool::get().spawn(async move {
            let mut playground = Playground::new(&own)?;
            let poses = playground.step(Steering::Stop, 0.0);
            Some((playground, poses))
        });
        *self = Self { session: Some(Session { document, next, time: 0.0, unspent: 0.0 }), ..Self::default() };
    }

    pub fn stop(&mut self) {
        *self = Self::default();
    }

    pub fn jump(&mut self) {
        self.jumps = true;
    }

    /// From the start, though nothing is shown until the motions are planned.
    pub fn is_on(&self) -> bool {
        self.session.is_some()
    }

    /// Once it is shown.
    pub fn ground(&self) -> Option<Ground> {
        self.ground
    }

    pub fn players(&self) -> &[Player] {
        &self.players
    }
}

pub(crate) fn pose_players(
    mut commands: Commands,
    (parts, time): (Parts, Res<Time>),
    mut play: ResMut<Play>,
    entities: Query<(Entity, &PartInfo)>,
) {
    let play = &mut *play;
    let Some(session) = &mut play.session else { return };
    session.unspent += time.delta_secs_f64();
    let ready = check_ready(&mut session.next);
    if matches!(ready, Some(None)) || !session.document.is_same(&parts.document()) {
        return play.stop();
    }
    let Some((mut playground, poses)) = ready.flatten() else { return };
    let player =
        |own: &doodlebone_motion::Walker| Player { place: own.place(), gear: own.gear(), is_jumping: own.is_jumping() };
    (play.players, play.ground) = (playground.walkers().map(player).collect(), Some(playground.ground()));
    for (part, pose) in session.document.parts.iter().zip(poses) {
        // They do not all blink at once.
        let blink = Blink(doodlebone_motion::blink(session.time + f64::from(part.id.0)));
        if let Some((entity, _)) = entities.iter().find(|own| own.1.id == part.id) {
            commands.entity(entity).insert((ShownPose(Arc::new(pose)), blink));
        }
    }
    let (steering, seconds, jumps) =
        (play.steering, std::mem::take(&mut session.unspent), std::mem::take(&mut play.jumps));
    session.time += seconds;
    session.next = AsyncComputeTaskPool::get().spawn(async move {
        if jumps {
            playground.jump();
        }
        let poses = playground.step(steering, seconds);
        Some((playground, poses))
    });
}
