//! Reads a file's joints as bones. A file says where a joint is, but not where its bone ends.

use doodlebone_geometry::{Surface, SurfaceIndex, Vec3, turn_between};
use doodlebone_rig::SkinWeights;

use super::FileJoint;

/// A child within this many radians of a joint's axis lies along it. One within the larger angle
/// that follows of the middle of its siblings carries the bone on.
const IN_LINE: f64 = 0.01;
const IN_THE_MIDDLE: f64 = 0.4;
/// Joints nearer than this share of the body's size are at one place.
pub(super) const SAME_PLACE: f64 = 1e-5;
/// No more bones than this hang from a foot.
const FOOT_BONES: usize = 4;

pub(super) struct Reading {
    pub head: Vec3,
    pub tail: Vec3,
    pub up: Vec3,
    /// The file's parent, or for a foot that hangs from the root, its shin.
    pub parent: Option<usize>,
    pub deforms: bool,
}

/// With `reskins`, the file's weights are about to be replaced, and may be blank.
pub(super) fn read(
    joints: &[FileJoint],
    surface: &Surface,
    index: &SurfaceIndex,
    weights: &SkinWeights,
    reskins: bool,
) -> Vec<Reading> {
    let (size, mut skins) = (surface.bounds().size(), vec![(Vec3::zeros(), 0.0); joints.len()]);
    for (position, influences) in surface.positions.iter().zip(weights.vertices()) {
        for influence in influences {
            let skin = &mut skins[influence.0.0 as usize];
            *skin = (skin.0 + position * influence.1, skin.1 + influence.1);
        }
    }
    let is_blank = reskins && skins.iter().filter(|skin| skin.1 > 0.0).count() < 2;
    let middles: Vec<Option<Vec3>> =
        skins.iter().map(|skin| (skin.1 > 0.0 && !is_blank).then(|| skin.0 / skin.1)).collect();
    let is_inside = |point: Vec3| {
        (0..6)
            .filter(|way| index.exit(point, Vec3::ith(way / 2, [1.0, -1.0][way % 2]).add_scalar(0.01)).is_some())
            .count()
            >= 5
    };
    let reading = |(joint, own): (usize, &FileJoint)| {
        let head = own.bind.column(3).xyz();
        let has_claim =
            if is_blank { joints.iter().any(|other| other.parent == Some(joint)) } else { middles[joint].is_some() };
        let deforms = has_claim && !(reskins && own.parent.is_none() && !is_inside(head));
        Reading { head, tail: head, up: Vec3::zeros(), parent: own.parent, deforms }
    };
    let mut readings: Vec<Reading> = joints.iter().enumerate().map(reading).collect();
    let axis = bone_axis(joints, size);
    rehang_feet(&mut readings, &middles);
    for joint in 0..joints.len() {
        let turned = |way: Vec3| (joints[joint].bind * way.push(0.0)).xyz().try_normalize(0.0);
        let tail = tail(&readings, joint, axis.and_then(turned), middles[joint], size);
        let along = (tail - readings[joint].head).normalize();
        let ups = [turn_between(Vec3::y(), axis.unwrap_or_else(Vec3::y)) * Vec3::z(), Vec3::y(), Vec3::x()];
        readings[joint].up =
            ups.into_iter().filter_map(turned).find(|up| up.dot(&along).abs() < 0.8).unwrap_or_default();
        readings[joint].tail = tail;
    }
    readings
}

/// The axis of its own that most of the file's joints point along, if there is one.
pub(super) fn bone_axis(joints: &[FileJoint], size: f64) -> Option<Vec3> {
    let spans = joints.iter().filter_map(|child| {
        let parent = child.parent?;
        Some((parent, (child.bind - joints[parent].bind).column(3).xyz().try_normalize(SAME_PLACE * size)?))
    });
    let mut parents: Vec<usize> = spans.clone().map(|span| span.0).collect();
    parents.sort_unstable();
    parents.dedup();
    let votes = |axis: &Vec3| {
        spans
            .clone()
            .filter(|(parent, span)| (joints[*parent].bind * axis.push(0.0)).xyz().angle(span) < IN_LINE)
            .count()
    };
    let axes = [Vec3::y(), Vec3::x(), Vec3::z(), -Vec3::x(), -Vec3::y(), -Vec3::z()];
    // A file that gives its joints no turn at all has its spine along y by chance.
    let is_turned =
        joints.iter().any(|joint| joint.bind.column(1).xyz().angle(&joints[0].bind.column(1).xyz()) > IN_LINE);
    axes.into_iter().find(|axis| 2 * votes(axis) > parents.len() && (is_turned || votes(axis) >= parents.len()))
}

/// Finds each foot that hangs from a root or a control, at the end of a leg that has none.
fn rehang_feet(readings: &mut [Reading], middles: &[Option<Vec3>]) {
    for foot in 0..readings.len() {
        if !readings[foot].deforms
            || readings[foot].parent.is_some_and(|parent| readings[parent].deforms && readings[parent].parent.is_some())
        {
            continue;
        }
        let is_under = |joint: usize, top: usize| {
            std::iter::successors(Some(joint), |&joint| readings[joint].parent).any(|own| own == top)
        };
        let count_under =
            |top: usize| (0..readings.len()).filter(|&joint| readings[joint].deforms && is_under(joint, top)).count();
        let miss = |shin: usize| {
            let (knee, ankle) = (readings[shin].head, readings[foot].head);
            middles[shin]
                .map_or(f64::INFINITY, |middle| (knee.lerp(&ankle, 0.5) - middle).norm() / (ankle - knee).norm())
        };
        let is_on_thigh = |shin: usize| readings[shin].parent.is_some_and(|thigh| readings[thigh].deforms);
        let shins = (0..readings.len())
            .filter(|&shin| miss(shin) < 0.35 && is_on_thigh(shin) && !is_under(shin, foot) && count_under(shin) == 1);
        if let Some(shin) =
            shins.min_by(|&a, &b| miss(a).total_cmp(&miss(b))).filter(|_| count_under(foot) <= FOOT_BONES)
        {
            readings[foot].parent = Some(shin);
        }
    }
}

/// `axis` is the way that the joint points, if the file says; `middle` is that of its skin.
fn tail(readings: &[Reading], joint: usize, axis: Option<Vec3>, middle: Option<Vec3>, size: f64) -> Vec3 {
    let head = readings[joint].head;
    let mut children: Vec<&Reading> = readings
        .iter()
        .filter(|child| child.parent == Some(joint) && (child.head - head).norm() > SAME_PLACE * size)
        .collect();
    if children.iter().any(|child| child.deforms) {
        children.retain(|child| child.deforms);
    }
    let nearest_to = |way: Vec3, within: f64| {
        let angle = |child: &&&Reading| (child.head - head).angle(&way);
        children
            .iter()
            .filter(|child| angle(child) < within)
            .min_by(|a, b| angle(a).total_cmp(&angle(b)))
            .map(|child| child.head)
    };
    let mean = (!children.is_empty())
        .then(|| children.iter().map(|child| child.head - head).sum::<Vec3>() / children.len() as f64);
    let of_skin = middle.map(|middle| 1.8 * (middle - head));
    let onwards = readings[joint]
        .parent
        .map(|parent| 0.25 * (head - readings[parent].head))
        .filter(|span| span.norm() > SAME_PLACE * size);
    let stub = onwards.unwrap_or(Vec3::y() * (0.04 * size)).cap_magnitude(0.04 * size);
    let mut guesses = mean.into_iter().chain(of_skin).filter(|span| span.norm() > 0.002 * size);
    match axis {
        Some(axis) => nearest_to(axis, IN_LINE).unwrap_or_else(|| {
            head + axis * guesses.find(|span| span.angle(&axis) < 1.2).map_or(stub.norm(), |span| span.dot(&axis))
        }),
        None => mean
            .and_then(|mean| nearest_to(mean, IN_THE_MIDDLE))
            .unwrap_or_else(|| head + guesses.next().unwrap_or(stub)),
    }
}
