//! The stage at play: one creature is steered over hills, and the others follow it. The document never changes.

use doodlebone_geometry::Vec3;
use doodlebone_motion::{Ground, Walker};
use doodlebone_rig::Pose;

use crate::Document;
use crate::cast::Creature;

/// In sums of two creatures' radii: how near a follower comes, how far behind it breaks into a run, and how
/// near is in the way.
const FOLLOWING: [f64; 2] = [1.25, 3.5];
const CROWDED: f64 = 0.85;
/// A crowded follower gives way by this share of the overlap in a second.
const GIVING_WAY: f64 = 6.0;
/// In the steered creature's sizes: how near to a place it has arrived, and from how far it runs there.
const ARRIVING: [f64; 2] = [0.12, 1.5];
/// A follower jumps this many seconds after the one before it.
const JUMP_LAG: f64 = 0.15;
/// After a stall, no more than this many seconds pass in one step.
const LONGEST_STEP: f64 = 0.1;

/// What the player asks for.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Steering {
    #[default]
    Stop,
    /// A level way. A length of 1 walks, and 2 runs.
    Along(Vec3),
    To(Vec3),
}

pub struct Playground {
    /// The steered one is first.
    players: Vec<(Creature, Walker)>,
    parts: usize,
    ground: Ground,
    /// Since the steered one last jumped.
    since_jump: f64,
}

/// The wish that brings a walker across a level gap. It stops at the first distance, and runs from the second.
fn approach(gap: Vec3, [near, far]: [f64; 2]) -> Vec3 {
    let (gap, share) = (Vec3::new(gap.x, 0.0, gap.z), (gap.xz().norm() - near) / (far - near));
    let gear = if share > 0.0 { (0.3 + 5.0 * share).min(1.0) + (2.0 * share - 1.0).clamp(0.0, 1.0) } else { 0.0 };
    gap.try_normalize(0.0).unwrap_or_default() * gear
}

impl Playground {
    /// The largest creature is steered. `None` if the stage is empty.
    pub fn new(document: &Document) -> Option<Self> {
        let with_walker = |creature: Creature| {
            let walker = Walker::new(creature.body());
            (creature, walker)
        };
        let players: Vec<_> = Creature::all(document).into_iter().map(with_walker).collect();
        let ground = Ground::new(players.first()?.1.place(), players[0].0.body().surface.bounds().size());
        Some(Self { players, parts: document.parts.len(), ground, since_jump: f64::INFINITY })
    }

    pub fn ground(&self) -> Ground {
        self.ground
    }

    /// The steered one is first.
    pub fn walkers(&self) -> impl Iterator<Item = &Walker> {
        self.players.iter().map(|own| &own.1)
    }

    pub fn jump(&mut self) {
        if !self.players[0].1.is_jumping() {
            self.since_jump = 0.0;
        }
    }

    /// Lets `seconds` pass, and gives each part's pose.
    pub fn step(&mut self, steering: Steering, seconds: f64) -> Vec<Pose> {
        let (seconds, mut poses) = (seconds.clamp(0.0, LONGEST_STEP), vec![Pose::default(); self.parts]);
        let others: Vec<(Vec3, f64)> = self.walkers().map(|own| (own.place(), own.radius())).collect();
        for (index, (creature, walker)) in self.players.iter_mut().enumerate() {
            let (place, radius) = others[index];
            // They follow in a branching line, so that a crowd stays near.
            let wish = match (index.checked_sub(1).map(|at| others[at / 2]), steering) {
                (Some((ahead, room)), _) => approach(ahead - place, FOLLOWING.map(|share| share * (radius + room))),
                (None, Steering::Along(way)) => way,
                (None, Steering::To(goal)) => approach(goal - place, ARRIVING.map(|share| share * self.ground.scale)),
                (None, Steering::Stop) => Vec3::zeros(),
            };
            for (other, room) in &others[..index] {
                let away = (place - other).component_mul(&Vec3::new(1.0, 0.0, 1.0));
                let overlap = (CROWDED * (radius + room) - away.norm()).max(0.0);
                walker.push(
                    away.try_normalize(0.0).unwrap_or_else(Vec3::z) * (overlap * (GIVING_WAY * seconds).min(1.0)),
                );
            }
            if (self.since_jump..self.since_jump + seconds).contains(&(JUMP_LAG * index as f64)) {
                walker.jump();
            }
            creature
                .poses(walker.step(wish, &self.ground, seconds))
                .into_iter()
                .for_each(|(part, pose)| poses[part] = pose);
        }
        self.since_jump += seconds;
        poses
    }
}
