//! Finds a hand's fingers, in a finer volume of its own.

use doodlebone_anatomy::{Role, Socket};
use doodlebone_geometry::{Surface, Vec3};

use super::builder::Chain;
use super::parts::Limb;
use crate::branches::Branches;
use crate::line::{Line, Slice};
use crate::volume::Volume;

const NODES: f64 = 7_000.0;
/// A hand with fewer is a block, and what sticks out of it is only corners.
const FEWEST_FACES: usize = 30;
/// A finger sticks out by this share of the hand's length, and is the multiple that follows of its radius long.
const PROMINENCE: f64 = 0.11;
const SLENDER: f64 = 2.0;
/// A knuckle lies within the palm, by this share of the finger's free length.
const KNUCKLE: f64 = 0.25;
/// A thumb's tip is less than this share as far along the hand as the longest finger's.
const THUMB: f64 = 0.8;
const FINGERS: [&str; 4] = ["Index", "Middle", "Ring", "Little"];

/// The thumb first. The hand's own bone in `arm` is made to end at the knuckles.
pub(super) fn of(skin: &Surface, body: &Volume, limb: &Limb, arm: &mut Chain) -> Vec<Chain> {
    let [.., wrist, tip] = arm.joints[..] else { return Vec::new() };
    let (span, mut lines) = (tip.centre - wrist.centre, digits(skin, body, limb, wrist, tip).unwrap_or_default());
    let along = |line: &Line| (line.last().centre - wrist.centre).dot(&span);
    lines.sort_by(|a, b| along(a).total_cmp(&along(b)));
    let has_thumb =
        lines.len() > FINGERS.len() || lines.len() > 1 && along(&lines[0]) < THUMB * along(&lines[lines.len() - 1]);
    if !(2..=FINGERS.len() + 1).contains(&lines.len()) {
        return Vec::new();
    }
    // With no thumb to count from, the first finger is the one in front.
    let first = if has_thumb { lines[0].last().centre } else { tip.centre + Vec3::z() };
    let across = |line: &Line| (line.first().centre - first).cross(&span).norm();
    let fingers = &mut lines[usize::from(has_thumb)..];
    fingers.sort_by(|a, b| across(a).total_cmp(&across(b)));
    let knuckles = fingers.iter().map(|line| line.first().centre).sum::<Vec3>() / fingers.len() as f64;
    let end = arm.joints.len() - 1;
    if (knuckles - wrist.centre).dot(&span) < 0.1 * span.norm_squared() {
        return Vec::new();
    }
    arm.joints[end] = wrist.at(knuckles);

    let thumb = has_thumb.then_some(("Thumb", ["Metacarpal", "Proximal", "Distal"]));
    let names = thumb.into_iter().chain(FINGERS.map(|finger| (finger, ["Proximal", "Intermediate", "Distal"])));
    let chain = |(line, (finger, bones)): (&Line, (&str, [&str; 3]))| {
        let is_thumb = finger == "Thumb";
        let line = if is_thumb {
            line.after(line.first().at(line.first().centre.lerp(&wrist.centre, 0.5)))
        } else {
            line.clone()
        };
        let names = bones.map(|bone| format!("{finger}{bone}")).to_vec();
        Chain { role: Role::Stiff, socket: Socket::Skin, joints: line.joints(&[0.42, 0.73], 0.03), names, collar: None }
    };
    lines.iter().zip(names).map(chain).collect()
}

/// Each from its knuckle.
fn digits(skin: &Surface, body: &Volume, limb: &Limb, wrist: Slice, tip: Slice) -> Option<Vec<Line>> {
    let (span, length) = (tip.centre - wrist.centre, (tip.centre - wrist.centre).norm());
    let mut is_arm = vec![false; body.len()];
    limb.nodes.iter().for_each(|&node| is_arm[node] = true);
    let is_of_hand = |face: usize| {
        let [a, b, c] = skin.corners(face);
        let (middle, normal) = ((a + b + c) / 3.0, (b - a).cross(&(c - a)).normalize());
        let is_elsewhere = || body.node_at(middle - normal * body.cell()).is_some_and(|node| !is_arm[node]);
        (middle - wrist.centre).dot(&span) > -0.1 * length * length
            && (middle - tip.centre.lerp(&wrist.centre, 0.4)).norm() < length
            && !is_elsewhere()
    };
    let hand = Some(skin.subset(is_of_hand).0).filter(|hand| hand.triangles.len() >= FEWEST_FACES)?;
    let volume = Volume::new(&hand, NODES)?;
    let branches = Branches::new(&volume, volume.core_near(wrist.centre), PROMINENCE * length);
    let leaves = (1..branches.all.len()).filter(|&index| branches.children(index).next().is_none());
    let digit = |line: Line| {
        let line = line.beyond(line.find(|slice| slice.radius < 1.4 * line.typical(|own| own.radius))?);
        let (root, is_slender) = (line.first(), line.length() > SLENDER * line.typical(|own| own.radius));
        let is_outwards = (line.last().centre - wrist.centre).dot(&span) > 0.15 * length * length;
        (is_slender && is_outwards)
            .then(|| line.after(root.at(root.centre + (root.centre - line.at_share(0.5).centre) * (2.0 * KNUCKLE))))
    };
    Some(leaves.filter_map(|index| digit(branches.line(&volume, &branches.all[index].nodes)?)).collect())
}
