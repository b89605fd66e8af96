//! Shares a skeleton out among the pieces of a cut surface (RigMesh, section 3.1).

use doodlebone_geometry::{Surface, SurfaceIndex, Vec3};

use crate::{Joint, Skeleton, SkeletonGraph};

/// Each bone is tried at this many steps along it.
const STEPS: u32 = 16;
/// The step in which it leaves a piece is then halved this often.
const HALVINGS: u32 = 6;
/// A cut bone ends this share of its radius short of the cut, so that its joint is inside.
const SETBACK: f64 = 0.2;
/// What is left of a cut bone is dropped if it is shorter than this share of its radius.
const SHORTEST_STUB: f64 = 0.35;

/// For each piece, the bones within it. A cut bone keeps its id in every piece that it is in.
pub fn split_skeleton(skeleton: &Skeleton, pieces: &[&Surface]) -> Vec<Skeleton> {
    let indices: Vec<SurfaceIndex> = pieces.iter().map(|piece| SurfaceIndex::new(piece)).collect();
    let owner = |point: Vec3| {
        let distance = |piece: usize| indices[piece].nearest(point).map_or(f64::INFINITY, |(_, distance)| distance);
        let nearest = || (0..pieces.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        indices.iter().position(|index| index.contains(point)).or_else(nearest).unwrap_or(0)
    };
    let whole = SkeletonGraph::from(skeleton);
    let mut graphs = vec![whole.clone(); pieces.len()];
    graphs.iter_mut().for_each(|graph| graph.links.clear());
    for (bone, link) in whole.links.iter().enumerate() {
        let along = |share: f64| skeleton.joint_along(bone, share);
        let owners: Vec<usize> =
            (0..=STEPS).map(|step| owner(along(f64::from(step) / f64::from(STEPS)).position)).collect();
        for (piece, graph) in graphs.iter_mut().enumerate() {
            let (Some(first), Some(last)) =
                (owners.iter().position(|&own| own == piece), owners.iter().rposition(|&own| own == piece))
            else {
                continue;
            };
            let length = skeleton.span(bone).norm();
            let edge = |step: usize, outwards: f64| {
                let (mut inside, mut outside) =
                    (step as f64 / f64::from(STEPS), (step as f64 + outwards) / f64::from(STEPS));
                if !(0.0..=1.0).contains(&outside) {
                    return inside;
                }
                for _ in 0..HALVINGS {
                    let middle = (inside + outside) / 2.0;
                    *if owner(along(middle).position) == piece { &mut inside } else { &mut outside } = middle;
                }
                inside - outwards * SETBACK * along(inside).radius / length
            };
            let shares = [edge(first, -1.0), edge(last, 1.0)];
            let is_inside = |share: f64| share == 0.0 || share == 1.0 || indices[piece].contains(along(share).position);
            if shares == [0.0, 1.0]
                || ((shares[1] - shares[0]) * length > SHORTEST_STUB * along(shares[0]).radius
                    && shares.into_iter().all(is_inside))
            {
                let ends = [0, 1].map(|side| {
                    if shares[side] == side as f64 { link.ends[side] } else { graph.add_joint(along(shares[side])) }
                });
                graph.links.push(crate::graph::Link { ends, ..link.clone() });
            }
        }
    }
    (graphs.into_iter().zip(pieces).zip(&indices))
        .map(|((mut graph, piece), index)| {
            if graph.links.is_empty() {
                let [head, tail] = lone_bone(piece, index).map(|joint| graph.add_joint(joint));
                graph.add_bone(head, tail);
            }
            set_back_joints(&mut graph, &whole, index);
            graph.connect_islands();
            graph.rooted_as_before()
        })
        .collect()
}

/// Draws in the joints that the cut passed right through.
fn set_back_joints(graph: &mut SkeletonGraph, whole: &SkeletonGraph, index: &SurfaceIndex) {
    for joint in 0..whole.joints.len() {
        let Joint { position, radius, .. } = graph.joints[joint];
        let Some((_, room)) = index.nearest(position).filter(|_| graph.degree(joint) > 0) else { continue };
        if index.contains(position) && (room > 0.1 * SETBACK * radius || graph.degree(joint) == whole.degree(joint)) {
            continue;
        }
        let towards =
            |other: usize| (graph.joints[other].position - position).cap_magnitude(2.0 * SETBACK * radius) / 2.0;
        let places = graph.links.iter().filter_map(|link| link.other_end(joint)).map(|other| position + towards(other));
        let room_at = |place: &Vec3| index.nearest(*place).map_or(0.0, |(_, room)| room);
        let place = places.filter(|&place| index.contains(place)).max_by(|a, b| room_at(a).total_cmp(&room_at(b)));
        graph.joints[joint].position = place.unwrap_or(position);
    }
}

/// A bone for a piece that has none: through its roomiest place, along its longest way.
pub(crate) fn lone_bone(piece: &Surface, index: &SurfaceIndex) -> [Joint; 2] {
    const TRIES: usize = 48;
    let room = |point: Vec3| index.nearest(point).map_or(0.0, |(_, distance)| distance);
    // Half way from a face to the far side is inside, however the piece is bent.
    let midway = |[a, b, c]: [Vec3; 3]| {
        let inwards = (c - a).cross(&(b - a)).try_normalize(0.0)?;
        let start = (a + b + c) / 3.0 + inwards * (1e-4 * (b - a).norm());
        Some(start + inwards * (index.cast(start, inwards, f64::MAX)?.1 / 2.0))
    };
    let tries = piece.faces().step_by(piece.triangles.len() / TRIES + 1).filter_map(midway).chain([piece.centroid()]);
    let middle = tries
        .filter(|&point| index.contains(point))
        .max_by(|&a, &b| room(a).total_cmp(&room(b)))
        .unwrap_or_else(|| piece.centroid());
    let radius = room(middle).max(1e-3 * piece.bounds().size());
    let farthest =
        piece.positions.iter().map(|position| position - middle).max_by(|a, b| a.norm().total_cmp(&b.norm()));
    let along = farthest.and_then(|offset| offset.try_normalize(0.0)).unwrap_or_else(Vec3::y);
    [-along, along].map(|direction| {
        Joint::new(
            middle
                + direction
                    * (index.cast(middle, direction, f64::MAX).map_or(radius, |hit| hit.1) / 2.0).max(0.1 * radius),
            radius,
        )
    })
}
