//! Moves clips from one skeleton onto any body. `docs/methods.md` has the method.

mod anatomical;
mod axes;
mod chain;
mod drive;
mod feet;
mod in_place;
mod layout;
mod matching;
mod source;
mod words;

use std::borrow::Cow;

use doodlebone_geometry::{Rigid, Rotation, Vec3, moved};
use doodlebone_rig::{BoneKind, Skeleton};

use self::drive::Driver;
use self::layout::{Layout, Node};
pub use self::matching::{Corrections, Matching, Mismatch};
pub use self::source::{SourceClip, SourceJoint, SourceRig};
pub use self::words::plays_once;
use self::words::{Name, Word};
use crate::moves::Arm;
use crate::skin::{Samples, Skin};
use crate::{Body, BodyPlan, Clip, Easing, Key, Role, Track};

/// Frames that come faster than this many a second are thinned out.
const MOST_RATE: f64 = 61.0;
/// A clip loops if no joint ends further than this share of the skeleton's size from where it began.
const CLOSED: f64 = 0.03;
/// A source with no limbs needs this many joints in a row to be taken for a body.
const SHORTEST_SPINE: usize = 6;
const HULL_DIRECTIONS: usize = 14;

/// The body, turned to face +z.
struct Target {
    skeleton: Skeleton,
    /// Node 0 is the root joint, and each other is at the head of the bone before its number. So is its skin.
    layout: Layout,
    ground: f64,
    /// By node: the height of the lowest skin on it or beyond it.
    floors: Vec<f64>,
    /// The trunk and the head; or without legs, all of it. It is as the body faces.
    hull: Samples,
    /// By node: for an arm's, how many radians out it must hang to clear the trunk.
    spreads: Vec<f64>,
    /// Into these axes.
    turn: Rotation,
}

impl Target {
    fn new(body: Body, names: &[String]) -> Option<Self> {
        let (plan, skin) = (BodyPlan::read(body), Skin::new(body));
        let turn = Rotation::face_towards(&plan.facing, &Vec3::y()).inverse();
        let (skeleton, bears) = (body.skeleton.mapped(|point| turn * point, 1.0), body.skeleton.bearing());
        let is_link = |bone: usize| skeleton.bones()[bone].traits.kind == BoneKind::Link;
        let node = |bone: usize| {
            let (mut name, limb) =
                (Name::read(&names[bone]), plan.limb_of(bone).filter(|limb| limb.bones.contains(&bone)));
            let given = limb.filter(|limb| {
                limb.bones.iter().any(|&own| body.casting.roles.contains_key(&skeleton.bones()[own].id))
            });
            // The user's word counts for more than a name, and a name for more than the shape.
            if let Some(limb) = given
                .filter(|limb| name.role().is_some_and(|role| role != limb.role))
                .or(limb.filter(|_| name.word.is_none()))
            {
                name.word = Some(if limb.role == Role::Head { Word::Neck } else { Word::Any(limb.role) });
            }
            name.side = name.side.or(limb.map(|limb| limb.side).filter(|&side| side != 0.0));
            let parent = skeleton.ancestors(bone).find(|&own| !is_link(own)).map_or(0, |own| own + 1);
            let [head, tail] = skeleton.segment(bone);
            Node { is_used: bears[bone] && !is_link(bone), ..Node::new(name, Some(parent), head, tail) }
        };
        let root = skeleton.joints()[0].position;
        let is_ours = !body.casting.roles.is_empty() || skeleton.bones().iter().all(|bone| !bone.traits.is_named);
        let top = Node::new(Name { word: Some(Word::Trunk), side: None }, None, root, root);
        let layout = Layout::read([top].into_iter().chain((0..names.len()).map(node)).collect(), is_ours)?;

        let lowest = |bone: usize| skin.of(move |own| own == bone).map(|point| point.y).fold(f64::INFINITY, f64::min);
        let mut floors: Vec<f64> = [plan.ground].into_iter().chain((0..names.len()).map(lowest)).collect();
        for (bone, own) in skeleton.bones().iter().enumerate().rev() {
            floors[own.head] = floors[own.head].min(floors[bone + 1]);
        }
        let base = skeleton.anatomy().and_then(|anatomy| skeleton.bone_index(anatomy.base?));
        let has_legs = layout.with_role(Role::Leg).next().is_some();
        let is_low = |bone: usize| {
            Some(bone) == base
                || layout.chains.iter().any(|own| has_legs && own.role != Role::Head && own.joints[0] == bone + 1)
        };
        let is_held: Vec<bool> = (0..names.len()).map(|bone| !skeleton.lineage(bone).any(is_low)).collect();
        let hull = skin.hull(HULL_DIRECTIONS, |bone| is_held[bone]);
        let ground = floors[1..]
            .iter()
            .enumerate()
            .filter(|own| base.is_some_and(|base| !skeleton.is_under(base, own.0) && own.0 != base));
        let ground = ground.map(|own| *own.1).reduce(f64::min).filter(|own| own.is_finite()).unwrap_or(plan.ground);
        let mut spreads = vec![0.0; floors.len()];
        for limb in plan.with_role(Role::Arm) {
            let hang = Arm::new(limb, &plan, &skin, true).hang;
            limb.bones.iter().for_each(|&bone| spreads[bone + 1] = hang.unwrap_or(0.0));
        }
        Some(Self { skeleton, layout, ground, floors, hull, spreads, turn })
    }
}

/// One source, matched to one body.
pub struct Retargeter<'a> {
    source: Cow<'a, SourceRig>,
    layout: Layout,
    target: Target,
    driver: Driver,
    matching: Matching,
    /// What turns the source to face +z with y up: at rest, and in its clips.
    turns: [Rotation; 2],
}

impl<'a> Retargeter<'a> {
    /// `names` are those of the body's bones.
    pub fn new(
        source: &'a SourceRig,
        body: Body,
        names: &[String],
        corrections: &Corrections,
    ) -> Result<Self, Mismatch> {
        if !source.is_valid() {
            return Err(Mismatch::Nothing("its joints or its clips hold numbers that are not finite"));
        } else if source.joints.is_empty() || source.clips.is_empty() {
            return Err(Mismatch::Nothing(if source.joints.is_empty() {
                "it has no skeleton"
            } else {
                "it has no clips"
            }));
        }
        let no_limbs = || Mismatch::Nothing("no legs, arms, wings, head or tail could be made out among its joints");
        let read = |source: Cow<'a, SourceRig>| {
            let nodes = source.nodes();
            axes::at_rest(&source, &nodes).map(|(rest, layout)| (source, nodes, rest, layout))
        };
        let own = read(Cow::Borrowed(source)).filter(|own| own.3.is_a_stance());
        let (source, nodes, rest, layout) =
            own.or_else(|| read(Cow::Owned(source.resting_as_it_starts()))).ok_or_else(no_limbs)?;
        let target = Target::new(body, names).ok_or_else(no_limbs)?;
        let pairs = matching::pair(&target.layout, &layout, corrections)?;
        let label = |chain: &chain::Chain| chain.label.clone();
        let mut matching = Matching {
            pairs: target.layout.chains.iter().zip(&pairs).map(|(own, other)| (label(own), other.map(label))).collect(),
            sources: layout
                .chains
                .iter()
                .map(|own| (label(own), source.joints[own.joints[own.main[0]]].name.clone()))
                .collect(),
            is_made_for_it: false,
        };
        if let Some(driver) = in_place::driver(&source, &nodes, body, names, &target).filter(|_| corrections.is_empty())
        {
            matching.is_made_for_it = true;
            return Ok(Self { source, layout, turns: [target.turn; 2], target, driver, matching });
        }
        // A lone branch with no name may be a lamp's, and a bare row of joints is a body only to a snake.
        let is_limb = |own: &chain::Chain| {
            layout.with_role(own.role).any(|other| other.side * own.side < 0.0)
                || own.joints.iter().any(|&joint| layout.nodes[joint].name.role().is_some())
        };
        let is_spine = layout.trunk.len() >= SHORTEST_SPINE && target.layout.with_role(Role::Leg).next().is_none();
        if !is_spine && !layout.chains.iter().any(is_limb) {
            return Err(no_limbs());
        }
        let (driver, turns) =
            (anatomical::driver(&layout, &target, &pairs), [rest, axes::in_clips(&source, rest, &layout)]);
        Ok(Self { source, layout, target, driver, matching, turns })
    }

    pub fn matching(&self) -> &Matching {
        &self.matching
    }

    /// Each of the source's clips, with the body's keys for it.
    pub fn clips(&self) -> impl Iterator<Item = (Clip, Track)> {
        self.source.clips.iter().map(|clip| self.clip(clip))
    }

    /// Whether it ends as it began, though perhaps somewhere else.
    fn is_closed(&self, clip: &SourceClip) -> bool {
        let (first, last, joints) = (&clip.frames[0].1, &clip.frames[clip.frames.len() - 1].1, &self.source.joints);
        let gone =
            |joint: usize| moved(&last[joint], joints[joint].position) - moved(&first[joint], joints[joint].position);
        let ends =
            self.layout.chains.iter().flat_map(|own| &own.joints).chain(self.layout.trunk.iter().map(|own| &own.0));
        ends.into_iter().all(|&joint| (gone(joint) - gone(self.layout.pelvis.0)).norm() < CLOSED * self.layout.size)
    }

    fn clip(&self, clip: &SourceClip) -> (Clip, Track) {
        let length = clip.frames[clip.frames.len() - 1].0;
        let (seconds, is_closed) = (length.clamp(*Clip::SECONDS.start(), *Clip::SECONDS.end()), self.is_closed(clip));
        let mut kept: Vec<&(f64, Vec<Rigid>)> = Vec::new();
        for frame in clip.frames.iter().filter(|frame| (0.0..=seconds).contains(&frame.0)) {
            if kept
                .last()
                .is_none_or(|last| frame.0 - last.0 >= 1.0 / MOST_RATE || frame.0 == length && frame.0 > last.0)
            {
                kept.push(frame);
            }
        }
        let [rest, world] =
            [self.turns[0].inverse(), self.turns[1]].map(|turn| Rigid::from_parts(Default::default(), turn));
        let frames = kept.iter().map(|frame| frame.1.iter().map(|own| world * own * rest).collect()).collect();
        let back = Rigid::from_parts(Default::default(), self.target.turn.inverse());
        let poses = self.driver.poses(&self.layout, &self.target, frames, is_closed);
        let key = |(frame, pose): (&&(f64, _), doodlebone_rig::Pose)| Key {
            phase: frame.0 / seconds,
            easing: Easing::Linear,
            pose: pose.carried(&back, 1.0),
        };
        let loops = clip.loops.unwrap_or(is_closed && !plays_once(&clip.name));
        // What the source has none of still follows through.
        let is_floppy = |(own, pair): (&chain::Chain, &(String, Option<String>))| {
            matches!(own.role, Role::Tail | Role::Ear).then_some(pair.1.is_none())
        };
        let floppy: Vec<bool> =
            self.target.layout.chains.iter().zip(&self.matching.pairs).filter_map(is_floppy).collect();
        let springy = !self.matching.is_made_for_it && !floppy.is_empty() && !floppy.contains(&false);
        (
            Clip { name: clip.name.clone(), seconds, loops, springy, motion: None },
            Track { keys: kept.iter().zip(poses).map(key).collect(), ..Track::default() },
        )
    }
}
