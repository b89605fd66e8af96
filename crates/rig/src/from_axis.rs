//! The skeleton and weights of a freshly inflated shape (RigMesh, sections 2.3 and 2.4).

use doodlebone_geometry::{ChordalAxis, Cylinder, Error, Inflated, Section, Vec2, polyline};

use crate::graph::Link;
use crate::heat::heat_weights_knowing;
use crate::{Joint, Skeleton, SkeletonGraph, SkinWeights};

/// Cylindrical Douglas-Peucker adds a joint where the outline strays from a bone's trapezoid by
/// more than this multiple of the local radius, plus the share of the shape's size that follows.
const TOLERANCE: f64 = 0.3;
const LEAST_TOLERANCE: f64 = 0.008;
/// A bone of a long limb spans this multiple of its radius, or the share of the shape's size that
/// follows if that is more.
const BONE_PER_RADIUS: f64 = 2.2;
const BONE_PER_SIZE: f64 = 0.19;
/// A bone shorter than this multiple of its thicker end's radius is collapsed. Between two
/// junctions it is the larger multiple that follows.
const SHORTEST_BONE: f64 = 0.7;
const SHORTEST_BRIDGE: f64 = 1.0;
/// Leaves room for several parts among the 256 joints of an exported file.
const MOST_BONES: usize = 96;

/// `bendiness` multiplies the number of bones along a long limb. A shape that will be a limb of a
/// larger body gets the bones that it would have had as part of that body's outline.
pub fn rig_inflated(
    inflated: &Inflated,
    bendiness: f64,
    body_size: Option<f64>,
) -> Result<(Skeleton, SkinWeights), Error> {
    let size = inflated.front.bounds().extent().xy().max().max(body_size.unwrap_or(0.0));
    let mut graph = SkeletonGraph::default();
    for coarseness in [1.0, 1.5, 2.0, 3.0, 5.0, 8.0] {
        graph = fit_bones(&inflated.axis, Fit { size: size * coarseness, bendiness: bendiness / coarseness });
        collapse_short_bones(&mut graph, bendiness.max(1.0));
        if graph.links.len() <= MOST_BONES {
            break;
        }
    }
    let skeleton = graph.rooted_at(graph.joint_in_bulk());
    // The back mirrors the front, so no heat crosses the rim, and the front can be solved alone.
    // A vertex on a cylinder sees the bone through its cross-section and that bone's neighbours.
    let through = cylinder_bones(inflated, &skeleton);
    let is_in_sight = |vertex: usize, bone: usize| through[vertex].is_some_and(|own| skeleton.touch(own, bone));
    let front = heat_weights_knowing(&inflated.front, &skeleton, is_in_sight)?;
    Ok((skeleton, inflated.front_vertices().map(|vertex| front.of(vertex)).collect()))
}

#[derive(Clone, Copy)]
struct Fit {
    size: f64,
    bendiness: f64,
}

/// A joint for each node of the axis, and a chain of bones through each cylinder.
fn fit_bones(axis: &ChordalAxis, fit: Fit) -> SkeletonGraph {
    let mut graph = SkeletonGraph::default();
    for node in &axis.nodes {
        graph.add_joint(Joint::new(node.centre.push(0.0), node.radius));
    }
    for Cylinder { ends, sections } in &axis.cylinders {
        let mut picks = if sections.is_empty() { Vec::new() } else { pick_joints(sections, fit) };
        // The section at a tip is the tip's own node.
        let is_tip = ends.map(|node| !axis.nodes[node].is_junction);
        for (side, section) in [sections.first(), sections.last()].into_iter().enumerate() {
            if let Some(section) = section.filter(|_| is_tip[side]) {
                graph.joints[ends[side]].radius = section.half_chord.norm();
            }
        }
        picks.retain(|&pick| !(is_tip[0] && pick == 0 || is_tip[1] && pick + 1 == sections.len()));
        let mut last = ends[0];
        for pick in picks {
            let joint = graph.add_joint(Joint::new(sections[pick].centre.push(0.0), sections[pick].radius));
            graph.add_bone(std::mem::replace(&mut last, joint), joint);
        }
        graph.add_bone(last, ends[1]);
    }
    graph
}

/// The sections of a cylinder that get a joint, both ends included.
fn pick_joints(sections: &[Section], fit: Fit) -> Vec<usize> {
    let mut salient = vec![0];
    douglas_peucker(sections, 0, sections.len() - 1, fit, &mut salient);
    let mut picks = vec![0];
    for pair in salient.windows(2) {
        let stretch = &sections[pair[0]..=pair[1]];
        let radius = stretch.iter().map(|section| section.radius).sum::<f64>() / stretch.len() as f64;
        let length = (sections[pair[1]].centre - sections[pair[0]].centre).norm();
        let usual = (BONE_PER_RADIUS * radius).max(BONE_PER_SIZE * fit.size);
        // A limb that one bone would span still gets an elbow, if it is slim enough to bend.
        let wants_elbow = salient.len() == 2 && length * fit.bendiness > (3.0 * radius).max(0.4 * usual);
        let bones = ((length * fit.bendiness / usual).round() as usize).max(1 + usize::from(wants_elbow));
        picks.extend((1..=bones).map(|bone| pair[0] + (pair[1] - pair[0]) * bone / bones));
    }
    picks.dedup();
    picks
}

/// Cylindrical Douglas-Peucker: appends the joints after `first`, up to and including `last`.
fn douglas_peucker(sections: &[Section], first: usize, last: usize, fit: Fit, joints: &mut Vec<usize>) {
    let (start, end) = (sections[first], sections[last]);
    let along = (end.centre - start.centre).try_normalize(0.0).unwrap_or_else(Vec2::x);
    let across = Vec2::new(-along.y, along.x);
    let bases = [start, end].map(|section| across * section.half_chord.dot(&across).abs());
    let error = |section: &Section| {
        let side_error = |side: f64| {
            polyline::distance_to_segment(
                section.centre + section.half_chord * side,
                start.centre + bases[0] * side,
                end.centre + bases[1] * side,
            )
        };
        side_error(1.0).powi(2) + side_error(-1.0).powi(2)
    };
    let strays =
        |section: &Section| error(section) > 2.0 * (TOLERANCE * section.radius + LEAST_TOLERANCE * fit.size).powi(2);
    let worst = (first + 1..last)
        .filter(|&i| strays(&sections[i]))
        .max_by(|&a, &b| error(&sections[a]).total_cmp(&error(&sections[b])));
    match worst {
        Some(middle) => {
            douglas_peucker(sections, first, middle, fit, joints);
            douglas_peucker(sections, middle, last, fit, joints);
        }
        None => joints.push(last),
    }
}

/// Collapses short bones in thick regions, the shortest for its thickness first.
pub(crate) fn collapse_short_bones(graph: &mut SkeletonGraph, leniency: f64) {
    while graph.links.len() > 1 {
        let degrees = graph.degrees();
        let room = |link: &Link| {
            let [a, b] = link.ends;
            let shortest =
                if degrees[a] > 2 && degrees[b] > 2 { SHORTEST_BRIDGE } else { SHORTEST_BONE / leniency.sqrt() };
            graph.length(link) / (shortest * graph.joints[a].radius.max(graph.joints[b].radius))
        };
        let Some(link) = graph.links.iter().filter(|link| room(link) < 1.0).min_by(|a, b| room(a).total_cmp(&room(b)))
        else {
            return;
        };
        // A junction outranks a tip, a tip outranks a joint along a limb, and thick outranks thin.
        let rank = |joint: usize| [0, 1, 0, 2][degrees[joint].min(3)];
        let [a, b] = link.ends;
        let (gone, kept) =
            if (rank(a), graph.joints[a].radius) < (rank(b), graph.joints[b].radius) { (a, b) } else { (b, a) };
        if rank(gone) == 2 {
            let [one, other] = [gone, kept].map(|joint| graph.joints[joint]);
            let share = one.radius.powi(3) / (one.radius.powi(3) + other.radius.powi(3));
            graph.joints[kept] = Joint::new(other.position.lerp(&one.position, share), one.radius.max(other.radius));
        }
        graph.fuse(gone, kept);
    }
}

/// For each vertex of the front that is on a cylinder, the bone that runs through its cross-section.
fn cylinder_bones(inflated: &Inflated, skeleton: &Skeleton) -> Vec<Option<usize>> {
    /// A vertex this multiple of the radius from a section's centre is on a bump, not on the section.
    const ON_SECTION: f64 = 1.15;
    let bone_through = |centre: Vec2| skeleton.nearest_bone(centre.push(0.0));
    let sections = inflated.axis.cylinders.iter().flat_map(|cylinder| cylinder.sections.iter().step_by(2));
    let junctions = inflated.axis.nodes.iter().filter(|node| node.is_junction);
    let circles: Vec<(Vec2, f64, Option<usize>)> = (sections
        .map(|section| (section.centre, section.radius, bone_through(section.centre))))
    .chain(junctions.map(|node| (node.centre, node.radius, None)))
    .collect();
    (inflated.front.positions.iter())
        .map(|position| {
            let power = |circle: &(Vec2, f64, _)| (position.xy() - circle.0).norm_squared() - circle.1 * circle.1;
            let (_, (centre, radius, bone)) =
                circles.iter().map(|circle| (power(circle), circle)).min_by(|a, b| a.0.total_cmp(&b.0))?;
            bone.filter(|_| (position.xy() - centre).norm() < ON_SECTION * radius)
        })
        .collect()
}
