//! Which way a source skeleton stands and faces: at rest, and in its clips.

use doodlebone_geometry::{Rotation, Vec3, turn_between};

use super::SourceRig;
use super::layout::{Layout, Node};
use crate::Role;

/// The cosine within which a direction is taken for one of the file's axes.
const SQUARE: f64 = 0.95;
/// y is the usual way up, so another axis must be this much nearer to the body's own.
const USUAL: f64 = 0.45;

fn nearest_axis(way: Vec3) -> Vec3 {
    Vec3::ith(way.iamax(), way[way.iamax()].signum())
}

fn turned(nodes: &[Node], turn: Rotation) -> Option<Layout> {
    Layout::read(
        nodes.iter().map(|own| Node { at: turn * own.at, tip: turn * own.tip, ..own.clone() }).collect(),
        false,
    )
}

/// From the limbs that are named right to those that are named left, where they leave the trunk.
fn left_by_names(nodes: &[Node]) -> Option<Vec3> {
    let is_limb = |own: &Node| own.is_used && matches!(own.name.role(), Some(Role::Arm | Role::Leg | Role::Wing));
    let middle = |side: f64| {
        let firsts =
            nodes.iter().filter(|own| is_limb(own) && own.parent.is_none_or(|parent| !is_limb(&nodes[parent])));
        let ends: Vec<Vec3> = firsts.filter(|own| own.name.side == Some(side)).map(|own| own.at).collect();
        (!ends.is_empty()).then(|| ends.iter().sum::<Vec3>() / ends.len() as f64)
    };
    (middle(1.0)? - middle(-1.0)?).try_normalize(0.0)
}

/// Of the axes, the one across which the joints best mirror each other. A flat skeleton mirrors itself across
/// its own plane, which does not count.
fn left_by_symmetry(nodes: &[Node]) -> Vec3 {
    const MOST_JOINTS: usize = 200;
    const SLIM: f64 = 0.15;
    let points: Vec<Vec3> = nodes.iter().filter(|own| own.is_used).map(|own| own.at).take(MOST_JOINTS).collect();
    let middle = points.iter().sum::<Vec3>() / points.len().max(1) as f64;
    let spread = |axis: usize| points.iter().map(|point| (point - middle)[axis].abs()).sum::<f64>();
    let misfit = |axis: usize| {
        let miss = |point: &Vec3| {
            let image = point - Vec3::ith(axis, 2.0 * (point - middle)[axis]);
            points.iter().map(|other| (other - image).norm()).fold(f64::INFINITY, f64::min)
        };
        let size: f64 = points.iter().map(|point| (point - middle).norm()).sum();
        (points.iter().map(miss).sum::<f64>() + 0.01 * size) / spread(axis)
    };
    // A snake has nothing to mirror, and lies along its length.
    if spread(0).min(spread(2)).max(spread(1)) < SLIM * spread(0).max(spread(2)) {
        return if spread(0) < spread(2) { Vec3::x() } else { Vec3::z() };
    }
    Vec3::ith(if misfit(2) < 0.5 * misfit(0) { 2 } else { 0 }, 1.0)
}

/// The turn that stands it up to face +z, and its layout then.
pub(super) fn at_rest(source: &SourceRig, nodes: &[Node]) -> Option<(Rotation, Layout)> {
    let named = left_by_names(nodes);
    let left = named
        .map_or_else(|| left_by_symmetry(nodes), |left| if left.amax() > SQUARE { nearest_axis(left) } else { left });
    let standing = |up: Vec3| {
        let turn = Rotation::face_towards(&left.cross(&up).try_normalize(0.5)?, &up).inverse();
        Some((turn, turned(nodes, turn)?))
    };
    // Legs point down.
    let drop = |layout: &Layout| {
        let legs = layout.with_role(Role::Leg);
        let drops = legs.clone().map(|leg| (leg.start().y - leg.end().1.y) / leg.length().max(f64::MIN_POSITIVE));
        drops.sum::<f64>() / legs.count().max(2) as f64
    };
    let ups = [Vec3::y(), Vec3::z(), -Vec3::z(), -Vec3::y(), Vec3::x(), -Vec3::x()];
    let margin = if source.is_y_up { 2.0 * USUAL } else { USUAL };
    let score = |(up, own): &(Vec3, (Rotation, Layout))| drop(&own.1) + margin * f64::from(*up == Vec3::y());
    let tried = ups.into_iter().filter_map(|up| Some((up, standing(up)?)));
    let (turn, layout) = tried.max_by(|a, b| score(a).total_cmp(&score(b)))?.1;

    // With no names for its sides, its toes say which way it faces, or its head.
    let toes = layout.with_role(Role::Leg).map(|leg| leg.points[leg.points.len() - 1].1.z - leg.end().1.z).sum::<f64>();
    let head = layout.nodes.iter().find(|own| own.name.role() == Some(Role::Head)).filter(|_| !layout.is_upright);
    if named.is_none() && head.map_or(toes, |head| head.at.z - layout.pelvis.1.z) < 0.0 {
        let turn = Rotation::from_scaled_axis(Vec3::y() * std::f64::consts::PI) * turn;
        return Some((turn, turned(nodes, turn)?));
    }
    Some((turn, layout))
}

/// The turn that makes y up in its clips. `rest` is that of [`at_rest`].
pub(super) fn in_clips(source: &SourceRig, rest: Rotation, layout: &Layout) -> Rotation {
    let own_up = rest.inverse() * Vec3::y();
    let frames = source.clips.iter().flat_map(|clip| &clip.frames);
    let mean = frames.map(|frame| frame.1[layout.pelvis.0].rotation * own_up).sum::<Vec3>().try_normalize(0.0);
    match mean.filter(|_| !source.is_y_up) {
        // A body that is y up at rest, and lies down for the whole of a clip, is still y up.
        Some(mean) if own_up.y < SQUARE => turn_between(nearest_axis(mean + Vec3::y() * USUAL), Vec3::y()),
        Some(mean) if !lies(source, layout, rest, mean) => {
            turn_between(nearest_axis(mean + Vec3::y() * USUAL), Vec3::y())
        }
        _ => Rotation::identity(),
    }
}

/// Whether its feet are no steadier along the body's `mean` up than along y, as they would be on a floor.
fn lies(source: &SourceRig, layout: &Layout, rest: Rotation, mean: Vec3) -> bool {
    let floor = |up: Vec3| {
        let lowest = |frame: &(f64, Vec<doodlebone_geometry::Rigid>)| {
            let ends = layout.with_role(Role::Leg).map(|leg| leg.end());
            ends.map(|(joint, at)| doodlebone_geometry::moved(&frame.1[joint], rest.inverse() * at).dot(&up))
                .fold(f64::INFINITY, f64::min)
        };
        // A floor is at about zero.
        source.clips.iter().flat_map(|clip| &clip.frames).map(|frame| lowest(frame).abs()).sum::<f64>()
    };
    floor(Vec3::y()) <= floor(nearest_axis(mean))
}
