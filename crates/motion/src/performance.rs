use doodlebone_geometry::{Vec3, moved, smoothstep};
use doodlebone_rig::{BonePose, Pose, Skeleton};

use crate::moves::Mover;
use crate::{Body, BodyPlan, Clip, Springs, Track};

/// Follow-through is worked out at this many moments a second, and within these limits for a clip.
const LAGS_PER_SECOND: f64 = 40.0;
const LAG_COUNTS: [usize; 2] = [24, 400];
/// The springs forget how they started within this many seconds.
const SETTLING: f64 = 1.6;
/// The phase from which they die away, in a motion that plays once.
const STILLING: f64 = 0.7;

/// One body in one clip, ready to give its pose at any moment.
pub struct Performance {
    skeleton: Skeleton,
    track: Track,
    loops: bool,
    mover: Option<Mover>,
    /// The springs, and their lags at even steps from the start to the end.
    follow_through: Option<(Springs, Vec<Vec<Vec3>>)>,
}

impl Performance {
    pub fn new(body: Body, clip: &Clip, track: Track) -> Self {
        let motion = clip.motion.filter(|_| track.keys.is_empty());
        let plan = (motion.is_some() || clip.springy).then(|| BodyPlan::read(body));
        let mover = motion.zip(plan.clone()).map(|(motion, plan)| Mover::new(body, plan, motion));
        let mut performance =
            Self { skeleton: body.skeleton.clone(), track, loops: clip.loops, mover, follow_through: None };
        performance.follow_through =
            plan.filter(|_| clip.springy).and_then(|plan| performance.settle(&plan, clip.seconds));
        performance
    }

    /// Runs the springs until they repeat from loop to loop.
    fn settle(&self, plan: &BodyPlan, seconds: f64) -> Option<(Springs, Vec<Vec<Vec3>>)> {
        let mut springs = Some(Springs::new(plan, &self.skeleton, &self.pose_at(0.0)))
            .filter(|springs| !springs.lags().is_empty())?;
        let count = ((seconds * LAGS_PER_SECOND) as usize).clamp(LAG_COUNTS[0], LAG_COUNTS[1]);
        let poses: Vec<Pose> = (1..=count).map(|step| self.pose_at(step as f64 / count as f64)).collect();
        let mut lags = Vec::new();
        for _ in 0..=if self.loops { (SETTLING / seconds).ceil() as usize } else { 0 } {
            lags = vec![springs.lags()];
            for pose in &poses {
                springs.step(&self.skeleton, pose, seconds / count as f64);
                lags.push(springs.lags());
            }
        }
        if self.loops {
            lags[0] = springs.lags();
        }
        if !self.loops && self.mover.is_some() {
            // A motion that plays once comes to rest.
            for (step, lags) in lags.iter_mut().enumerate() {
                lags.iter_mut().for_each(|lag| *lag *= 1.0 - smoothstep(STILLING, 1.0, step as f64 / count as f64));
            }
        }
        Some((springs, lags))
    }

    /// `phase` runs from 0 to 1.
    pub fn pose_at(&self, phase: f64) -> Pose {
        let mut pose = self.swung_at(phase);
        // A figure walks on its base, and does not carry it.
        let base = self.mover.as_ref().and_then(|_| self.skeleton.bone_index(self.skeleton.anatomy()?.base?));
        if let Some(base) = base {
            let carrier =
                self.skeleton.parent(base).map_or(pose.root, |parent| pose.transforms(&self.skeleton)[parent]);
            let (back, head) = (carrier.inverse(), self.skeleton.segment(base)[0]);
            let own = BonePose { turn: back.rotation, shift: moved(&back, head) - head, ..BonePose::default() };
            pose.bones.insert(self.skeleton.bones()[base].id, own);
        }
        pose
    }

    fn swung_at(&self, phase: f64) -> Pose {
        let mut pose = self
            .mover
            .as_ref()
            .map(|mover| mover.pose_at(phase))
            .or_else(|| self.track.keyed(phase, self.loops))
            .unwrap_or_default();
        self.track.lay_over(&mut pose, phase);
        if let Some((springs, lags)) = &self.follow_through {
            let place = phase * (lags.len() - 1) as f64;
            let before = (place as usize).min(lags.len() - 2);
            let now: Vec<Vec3> =
                lags[before].iter().zip(&lags[before + 1]).map(|(a, b)| a.lerp(b, place - before as f64)).collect();
            let is_recorded = |bone: usize| {
                self.track.layers.iter().any(|layer| layer.bones.contains(&self.skeleton.bones()[bone].id))
            };
            let bent = |share: f64| {
                let (mut bent, lags) = (pose.clone(), now.iter().map(|lag| lag * share).collect::<Vec<_>>());
                springs.bend(&self.skeleton, &mut bent, &lags, is_recorded);
                bent
            };
            return self.mover.as_ref().map_or_else(|| bent(1.0), |mover| mover.above_ground(bent));
        }
        pose
    }

    /// Motions play on the spot. This is how far the body would travel in one loop, and so how far
    /// the ground moves the other way.
    pub fn travel(&self) -> Vec3 {
        self.mover.as_ref().map_or_else(Vec3::zeros, Mover::travel)
    }
}
