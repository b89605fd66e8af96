//! The joints of one limb, along its line.

use doodlebone_anatomy::{Role, Socket};
use doodlebone_geometry::Vec3;

use super::Spine;
use super::builder::Chain;
use super::parts::Limb;
use crate::line::{Line, Slice};

/// The share of a limb's length by which a named joint readily leaves its usual place for a bend.
const FREEDOM: f64 = 0.06;
/// A numbered bone is at least this many times as long as its radius.
const BONE_LENGTH: f64 = 2.5;
/// An ankle is at this share of the hip's height, and a knee the share that follows of the way down to it.
const ANKLE: f64 = 0.1;
const KNEE: f64 = 0.51;
/// A foot has toes if it reaches this many of the ankle's radii forwards. They start at the share that follows.
const FOOT: f64 = 1.3;
const BALL: f64 = 0.65;

/// `stands` says whether the body is upright.
pub(super) fn chain(limb: &Limb, spine: &Spine, stands: bool) -> Chain {
    let (slot, line) = (limb.slot, &limb.line);
    let (joints, names) = if stands && slot.socket == Socket::Hip {
        (standing_leg(line), slot.joints.clone())
    } else if slot.joints.is_empty() {
        let girth = line.typical(|slice| slice.depth);
        // An ear begins with some of the skull.
        let start = line.find(|slice| !limb.is(Role::Ear) || slice.depth < 1.5 * girth).unwrap_or(0.0);
        let line = line.beyond(start.min(0.4 * line.length()));
        let count = ((line.length() / girth / BONE_LENGTH) as usize).clamp(1, slot.bones.max(1));
        (line.divided(count), vec![slot.name.clone(); count])
    } else {
        (line.joints(&slot.shares, FREEDOM), slot.joints.clone())
    };
    let collar = (stands && slot.socket == Socket::Shoulder).then(|| {
        let (neck, shoulder) = (spine.trunk[spine.trunk.len() - 1].centre, joints[0]);
        let x = neck.x + 0.25 * (shoulder.centre.x - neck.x);
        shoulder.at(Vec3::new(x, shoulder.centre.y, (neck.z + shoulder.centre.z) / 2.0))
    });
    Chain { role: slot.role.unwrap_or(Role::Stiff), socket: slot.socket, joints, names, collar }
}

/// The hip, the knee, the ankle, the ball of the foot and the tip of the toes.
fn standing_leg(line: &Line) -> Vec<Slice> {
    let sole = line.slices.iter().map(|slice| slice.centre.y - slice.depth).fold(f64::INFINITY, f64::min);
    let level = sole + ANKLE * (line.first().centre.y - sole);
    // Lower down, the slices already lean towards the toes.
    let shin =
        line.find(|slice| slice.centre.y - slice.depth < level).unwrap_or(line.length()).max(0.6 * line.length());
    let above = line.at(shin);
    let ankle = above.at(Vec3::new(above.centre.x, level.min(above.centre.y), above.centre.z));
    let leg = line.between(0.0, shin);
    let mut joints =
        Line::new(leg.first(), leg.slices[1..].iter().copied().chain([ankle])).joints(&[KNEE], FREEDOM / 2.0);
    let tip = line.last().centre;
    let reach = if tip.z - ankle.centre.z > FOOT * ankle.depth { tip - ankle.centre } else { Vec3::z() * ankle.radius };
    let toes = |share: f64| {
        let along = ankle.centre + reach * share;
        Slice::round(Vec3::new(along.x, sole + 0.35 * (ankle.centre.y - sole), along.z), 0.6 * ankle.depth)
    };
    joints.extend([toes(BALL), toes(1.0)]);
    joints
}
