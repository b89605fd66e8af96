//! Posing: dragging a point of the body, turning one bone, and keeping pinned joints in place.
//!
//! Each function takes a pose to the next one. A drag is many small calls, each from the last
//! result, which is what keeps a limb from flipping.

mod chain;

use doodlebone_geometry::{Rotation, Vec3, moved};

use self::chain::Chain;
use crate::{Pose, Skeleton};

/// How far a dragged limb may be squashed and stretched.
const DRAG_STRETCH: [f64; 2] = [1.0, 1.75];
/// The same for a limb that holds a pin, which gives way only when this runs out.
const PIN_STRETCH: [f64; 2] = [0.2, 8.0];
/// A point within this multiple of a fork's radius is on the fork's own bulk, not on a limb.
const BULK: f64 = 1.25;

/// A point that moves rigidly with a bone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grab {
    /// The bone's index in its skeleton.
    pub bone: usize,
    /// Where the point is in the rest pose.
    pub point: Vec3,
}

impl Grab {
    /// Holds a joint, by its index.
    pub fn joint(skeleton: &Skeleton, joint: usize) -> Self {
        Self { bone: joint.saturating_sub(1), point: skeleton.joints()[joint].position }
    }

    pub fn position(&self, skeleton: &Skeleton, pose: &Pose) -> Vec3 {
        moved(&pose.transforms(skeleton)[self.bone], self.point)
    }

    /// The bones that a drag would bend, from the body outwards. If there are none, the grab is
    /// on the body's bulk, and a drag carries the whole skeleton.
    pub fn chain(&self, skeleton: &Skeleton, pose: &Pose) -> Vec<usize> {
        let (mut bones, bearing) = (Vec::new(), skeleton.bearing());
        for bone in skeleton.lineage(self.bone) {
            let head = skeleton.bones()[bone].head;
            let joint = skeleton.joints()[head];
            let is_fork = head == 0 || skeleton.bones_from(head).filter(|&other| bearing[other]).nth(1).is_some();
            let on_a_limb = is_fork
                && (head > 0 || skeleton.deforms(bone) || skeleton.bones_from(0).nth(1).is_some())
                && skeleton.bones().len() > 1
                && (self.point - joint.position).norm() > BULK * joint.radius;
            let is_pinned = pose.pins.contains(&skeleton.joint_id(head));
            // The bone from a fork out to a hip lies inside the body, and stays with it.
            let is_buried = on_a_limb && !bones.is_empty() && skeleton.span(bone).norm() < BULK * joint.radius;
            let is_link = !bones.is_empty() && is_fork && !skeleton.deforms(bone);
            if !is_buried && !is_link {
                bones.push(bone);
            }
            if on_a_limb || is_pinned {
                bones.reverse();
                return bones;
            }
        }
        Vec::new()
    }
}

/// Brings the grabbed point to `target`, or as near as its limb stretches.
pub fn drag(skeleton: &Skeleton, pose: &Pose, grab: Grab, target: Vec3) -> Pose {
    let mut next = pose.clone();
    let bones = grab.chain(skeleton, pose);
    if bones.is_empty() {
        next.root.translation.vector += target - grab.position(skeleton, pose);
    } else {
        Chain::new(skeleton, pose, &bones, grab.point).reach(target, DRAG_STRETCH).write(&mut next);
    }
    hold_pins(skeleton, pose, &mut next, &bones, Some(grab));
    next
}

/// Turns one bone about its head by a rotation in world axes. The bones beyond it follow.
pub fn turn(skeleton: &Skeleton, pose: &Pose, bone: usize, rotation: Rotation) -> Pose {
    let carrier = skeleton.parent(bone).map_or(pose.root, |parent| pose.transforms(skeleton)[parent]).rotation;
    let mut next = pose.clone();
    let own = &mut next.bones.entry(skeleton.bones()[bone].id).or_default().turn;
    *own = Rotation::new_normalize(*(carrier.inverse() * rotation * carrier * *own));
    hold_pins(skeleton, pose, &mut next, &[bone], None);
    next
}

/// Bends limbs until every pinned joint is back where it was in `before`, sparing the bones in
/// `posed` where it can. A pinned joint that is itself `grabbed` moves.
fn hold_pins(skeleton: &Skeleton, before: &Pose, pose: &mut Pose, posed: &[usize], grabbed: Option<Grab>) {
    if before.pins.is_empty() {
        return;
    }
    let places = before.joints(skeleton);
    for (joint, &place) in places.iter().enumerate().skip(1) {
        let pin = Grab::joint(skeleton, joint);
        if !before.pins.contains(&skeleton.joint_id(joint)) || grabbed == Some(pin) {
            continue;
        }
        let mut bones = pin.chain(skeleton, pose);
        bones.retain(|bone| !posed.contains(bone));
        if bones.is_empty() {
            bones.push(pin.bone);
        }
        Chain::new(skeleton, pose, &bones, pin.point).reach(place, PIN_STRETCH).write(pose);
    }
}
