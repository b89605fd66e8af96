//! The one-click motions. Each sets [goals](goals::Goals) for the roles in a [`BodyPlan`], as functions of
//! the phase; the body is then [solved](solve) to meet them.

mod acts;
mod arms;
mod gestures;
mod goals;
mod legless;
mod legs;
mod solve;
mod stance;
mod stepping;
mod test;

use doodlebone_geometry::{Bounds, Vec3};
use doodlebone_rig::Skeleton;

pub(crate) use self::arms::Arm;
pub(crate) use self::gestures::FLIGHT;
use self::goals::Goals;
use self::legs::Leg;
use self::stance::Stance;
use self::stepping::{Gait, Steps};
use crate::skin::{Samples, Skin};
use crate::{Body, BodyPlan, Limb, Motion, MotionKind, Role};

/// A legless body this many times as long as it is thick slithers. A rounder one hops.
const SLIM: f64 = 3.2;
/// So does one whose step would be under this share of its size, too short to show.
const STUMPY: f64 = 0.03;
/// A bug whose trunk is this many times as wide as it is long goes sideways.
const CRAB: f64 = 1.15;
/// Legs that are further apart than this share of their length hold up two ends of the body.
const TWO_ENDS: f64 = 0.5;
const BELLY_SAMPLES: usize = 120;
/// Enough to find the lowest point of a ball to within 1% of its radius.
const HULL_DIRECTIONS: usize = 300;

pub(crate) struct Mover {
    skeleton: Skeleton,
    plan: BodyPlan,
    motion: Motion,
    /// The diagonal of the body's box.
    size: f64,
    /// The way that it goes.
    heading: Vec3,
    /// From the back to the front.
    legs: Vec<Leg>,
    arms: Vec<Arm>,
    /// The middles of the hind hips and of the front ones, if they are apart.
    girdles: Option<[Vec3; 2]>,
    /// The places along the spine of the root, and of each bone that is in it.
    spine: (f64, Vec<Option<f64>>),
    stance: Stance,
    steps: Option<Steps>,
    /// All but the legs, and the legs.
    belly: Samples,
    leg_skin: Samples,
    /// For each bone, the index of the limb that would lift it off the ground.
    lifters: Vec<Option<usize>>,
    /// The turn that lays it down.
    lying: Vec3,
    slithers: bool,
}

/// A cubic through keys, each of which gives a time and a value. It never overshoots them.
fn curve<T>(keys: &[T], time: f64, key: impl Fn(&T) -> (f64, f64)) -> f64 {
    let next = keys.partition_point(|own| key(own).0 <= time);
    if next == 0 || next == keys.len() {
        return key(&keys[next.saturating_sub(1)]).1;
    }
    let slope = |to: usize| {
        let ends = to.checked_sub(1).zip(keys.get(to)).map(|(from, to)| (key(&keys[from]), key(to)));
        ends.map_or(0.0, |(from, to)| (to.1 - from.1) / (to.0 - from.0))
    };
    let tangent = |a: f64, b: f64| if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 };
    let (from, to) = (key(&keys[next - 1]), key(&keys[next]));
    let t = (time - from.0) / (to.0 - from.0);
    let tangents = tangent(slope(next - 1), slope(next)) * (1.0 - t) - tangent(slope(next), slope(next + 1)) * t;
    from.1 + (to.1 - from.1) * t * t * (3.0 - 2.0 * t) + (to.0 - from.0) * tangents * t * (1.0 - t)
}

fn is_slim(skeleton: &Skeleton, plan: &BodyPlan) -> bool {
    // A snail's shell is no part of what slithers.
    let is_carried = |joint: usize| {
        plan.with_role(Role::Stiff).any(|limb| limb.bones.iter().chain(&limb.buried).any(|&bone| bone + 1 == joint))
    };
    let radii: Vec<f64> =
        skeleton.joints().iter().enumerate().filter(|own| !is_carried(own.0)).map(|own| own.1.radius).collect();
    let girth = 2.0 * radii.iter().copied().fold(0.0, f64::max);
    // A swan is long too, but it stands tall, and most of it is a thin neck.
    let is_tube = radii.iter().sum::<f64>() > 0.3 * girth * radii.len() as f64;
    plan.length > SLIM * girth && (plan.height < 0.6 * plan.length || is_tube) && skeleton.bones().len() > 2
}

fn spine_places(skeleton: &Skeleton, plan: &BodyPlan) -> (f64, Vec<Option<f64>>) {
    let base = skeleton.anatomy().and_then(|anatomy| skeleton.bone_index(anatomy.base?));
    let is_free = |bone: usize| skeleton.lineage(bone).all(|own| plan.limb_of(own).is_none());
    let spine: Vec<usize> = skeleton.deforming_bones().filter(|&bone| is_free(bone) && Some(bone) != base).collect();
    let forwards = if plan.is_face_on { Vec3::y() } else { plan.facing };
    let ends = spine.iter().flat_map(|&bone| skeleton.segment(bone)).map(|end| end.dot(&forwards));
    let (back, front) = (ends.clone().fold(f64::MAX, f64::min), ends.fold(f64::MIN, f64::max));
    let place =
        |point: Vec3| if front > back { ((point.dot(&forwards) - back) / (front - back)).clamp(0.0, 1.0) } else { 0.5 };
    let of_bone = |bone: usize| spine.contains(&bone).then(|| place(skeleton.joint_along(bone, 0.5).position));
    (place(skeleton.joints()[0].position), (0..skeleton.bones().len()).map(of_bone).collect())
}

/// The middles of the hips behind the middle of them all, and of those in front.
fn girdles(hips: &[Vec3], heading: Vec3) -> Option<[Vec3; 2]> {
    let mean = |hips: Vec<Vec3>| (!hips.is_empty()).then(|| hips.iter().sum::<Vec3>() / hips.len() as f64);
    let middle = mean(hips.to_vec())?;
    let (front, back) = hips.iter().partition(|&hip| (hip - middle).dot(&heading) > 0.0);
    Some([mean(back)?, mean(front)?])
}

impl Mover {
    pub fn new(body: Body, plan: BodyPlan, motion: Motion) -> Self {
        let (skeleton, skin, is_fish) = (body.skeleton, Skin::new(body), plan.is_a("fish"));
        let limbs: Vec<&Limb> = plan.with_role(Role::Leg).filter(|_| !is_fish).collect();
        let outermost = |bone: usize, is_wanted: &dyn Fn(&Limb) -> bool| {
            let limb_at = |own: usize| plan.limbs.iter().position(|limb| limb.bones[0] == own && is_wanted(limb));
            skeleton.lineage(bone).filter_map(limb_at).last()
        };
        let base = skeleton.anatomy().and_then(|anatomy| skeleton.bone_index(anatomy.base?));
        let bones = 0..skeleton.bones().len();
        let is_leg = |limb: &Limb| limb.role == Role::Leg && !is_fish;
        let above_legs: Vec<bool> =
            bones.clone().map(|bone| outermost(bone, &is_leg).is_none() && Some(bone) != base).collect();
        let can_lift = |limb: &Limb| !limbs.is_empty() && matches!(limb.role, Role::Tail | Role::Arm | Role::Wing);
        let lifters: Vec<Option<usize>> = bones.map(|bone| outermost(bone, &can_lift)).collect();
        let sampled = |count: usize, belongs: &dyn Fn(usize) -> bool| match motion.kind {
            MotionKind::Die => skin.hull(HULL_DIRECTIONS, belongs),
            _ => skin.underside(count, belongs),
        };
        let belly = sampled(BELLY_SAMPLES, &|bone| above_legs[bone]);
        let leg_skin = sampled(BELLY_SAMPLES / 3, &|bone| !above_legs[bone] && Some(bone) != base);
        let trunk: Vec<Vec3> =
            belly.0.iter().filter(|own| lifters[own.bone()].is_none()).map(|own| own.position).collect();

        let own_axes = trunk.iter().map(|point| Vec3::new(point.dot(&plan.left()), 0.0, point.dot(&plan.facing)));
        let is_wide = Bounds::of(own_axes).is_some_and(|own| own.extent().x > CRAB * own.extent().z);
        let heading = if plan.is_a("bug") && is_wide && !limbs.is_empty() { plan.left() } else { plan.facing };
        let hips: Vec<Vec3> = limbs.iter().map(|limb| limb.base).collect();
        let shortest = limbs.iter().map(|limb| limb.length).fold(f64::INFINITY, f64::min);
        let girdles = girdles(&hips, heading)
            .filter(|[back, front]| hips.len() > 2 && (front - back).dot(&heading) > TWO_ENDS * shortest);
        let is_fore = |hip: Vec3| girdles.is_some_and(|[back, front]| (hip - front).norm() < (hip - back).norm());
        let mut legs: Vec<Leg> = limbs.iter().map(|limb| Leg::new(limb, &plan, &skin, is_fore(limb.base))).collect();
        legs.sort_by(|a, b| (a.hip + a.ankle).dot(&heading).total_cmp(&(b.hip + b.ankle).dot(&heading)));

        let (gait, size) = (Gait::of(motion.kind, legs.len(), plan.is_face_on), body.surface.bounds().size());
        // A step can be much shorter than usual, but not much longer.
        let vigour = motion.energy.powf(if motion.energy < 1.0 { 0.5 } else { 0.2 });
        let step = gait.map_or([0.0; 2], |gait| [gait.step, gait.brisk_step(size)].map(|step| step * vigour));
        let hangs = plan.is_face_on && !plan.is_a("bug");
        let mut mover = Self {
            skeleton: skeleton.clone(),
            arms: plan.with_role(Role::Arm).map(|limb| Arm::new(limb, &plan, &skin, hangs)).collect(),
            spine: spine_places(skeleton, &plan),
            stance: Stance::new(&plan, &legs, &trunk, heading, step),
            steps: None,
            lying: Vec3::zeros(),
            slithers: legs.is_empty() && !is_fish && is_slim(skeleton, &plan),
            plan,
            motion,
            size,
            heading,
            legs,
            girdles,
            belly,
            leg_skin,
            lifters,
        };
        let can_step = mover.stance.standing() > 1 && mover.stance.step > STUMPY * size * motion.energy.sqrt().min(1.0);
        mover.steps = gait.filter(|_| can_step).map(|gait| Steps::new(&mover, gait));
        mover.lying = gestures::lying_turn(&mover);
        mover
    }

    fn goals_at(&self, phase: f64) -> Goals<'_> {
        use MotionKind as Kind;
        let mut goals = Goals::new(self, phase);
        match (self.motion.kind, &self.steps) {
            (_, Some(steps)) => steps.step(&mut goals),
            (Kind::Idle | Kind::Walk | Kind::Trot | Kind::Run, _) if self.plan.is_a("fish") => acts::swim(&mut goals),
            (Kind::Walk | Kind::Trot | Kind::Run, _) if self.slithers => legless::slither(&mut goals),
            (Kind::Walk | Kind::Trot | Kind::Run, _) => legless::hop(&mut goals),
            (Kind::Idle, _) => acts::idle(&mut goals),
            (Kind::Dance, _) => acts::dance(&mut goals),
            (Kind::Wave, _) => acts::wave(&mut goals),
            (Kind::Swim, _) => acts::swim(&mut goals),
            (Kind::Fly, _) => acts::fly(&mut goals),
            (Kind::Test, _) => test::test(&mut goals),
            (Kind::Jump | Kind::Attack | Kind::Hit | Kind::Die | Kind::Fall | Kind::Sit, _) => {
                gestures::perform(&mut goals)
            }
        }
        goals
    }

    /// In one loop.
    pub fn travel(&self) -> Vec3 {
        self.goals_at(0.0).travel
    }

    /// How many times each foot falls in one loop.
    pub fn cycles(&self) -> f64 {
        self.steps.as_ref().map_or(1.0, |steps| steps.cycles)
    }
}
