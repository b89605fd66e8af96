//! A tagged body's proportions. Sources and targets are measured alike, from the shape alone, so a
//! body fits itself exactly.

use doodlebone_geometry::{Progress, Rotation, Vec3};
use doodlebone_rig::{Joint, SkeletonGraph};
use serde::{Deserialize, Serialize};

use crate::tags::{NECK, PELVIS, seam};
use crate::{Error, Tags, Target};

/// The paper's distances are for a person of this height, in metres.
const PERSON: f64 = 1.75;

#[derive(Serialize, Deserialize)]
pub(crate) struct Figure {
    pub tags: Tags,
    pub frame: Rotation,
    /// What a metre is to it.
    pub metre: f64,
    /// For each piece, what lies beyond its last tag: the head, a hand or a foot.
    pub ends: Vec<Option<End>>,
    /// For each vertex, the piece that it is most part of.
    pub pieces: Vec<usize>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct End {
    /// From the tag to the middle of its skin, and that skin's root mean square distance from the tag.
    pub offset: Vec3,
    pub spread: f64,
}

/// The tag at which a piece's end begins.
pub(crate) fn last_tag(piece: usize) -> usize {
    piece.checked_sub(1).map_or(NECK, |limb| seam(limb) + 2)
}

/// A joint as wide as the room around it.
pub(crate) fn joint_in(target: Target, position: Vec3, least: f64) -> Joint {
    Joint::new(position, target.index.nearest(position).map_or(least, |(_, room)| room.max(least)))
}

impl Figure {
    /// Skins the body to a stick figure through its tags.
    pub fn new(body: Target, tags: &Tags) -> Result<Self, Error> {
        let (bounds, frame, set) = (body.surface.bounds(), tags.frame(), tags.set());
        tags.check(bounds)?;
        let (mut graph, least) = (SkeletonGraph::default(), 0.004 * bounds.size());
        tags.places.iter().for_each(|&place| _ = graph.add_joint(joint_in(body, place, least)));
        // For each stick, by its id: its piece, and whether it is that one's end.
        let mut sticks = Vec::new();
        for tag in NECK..tags.places.len() {
            graph.add_bone(set.before(tag), tag);
            sticks.push((tag.checked_sub(seam(0)).filter(|own| own % 3 > 0).map_or(0, |own| own / 3 + 1), false));
        }
        for piece in 0..=set.limb_count() {
            let tag = last_tag(piece);
            let onwards = tags.places[tag] - tags.places[set.before(tag)];
            let is_foot = piece > 0 && set.limbs[(piece - 1) / 2].stands;
            let span = if is_foot { frame * Vec3::new(0.0, -0.15, 0.3) * onwards.norm() } else { 0.45 * onwards };
            let tip = graph.add_joint(joint_in(body, tags.places[tag] + span, least));
            graph.add_bone(tag, tip);
            sticks.push((piece, true));
        }
        let weights = body.fabric.heat_weights(&graph.rooted_at(PELVIS), &Progress::default())?;

        let mut sums = vec![(Vec3::zeros(), 0.0, 0.0); set.limb_count() + 1];
        for (triangle, [a, b, c]) in body.surface.triangles.iter().zip(body.surface.faces()) {
            let area = (b - a).cross(&(c - a)).norm();
            for (&vertex, position) in triangle.iter().zip([a, b, c]) {
                for own in weights.of(vertex as usize).iter().filter(|own| sticks[own.0.0 as usize].1) {
                    let piece = sticks[own.0.0 as usize].0;
                    let (sum, offset, share) =
                        (&mut sums[piece], position - tags.places[last_tag(piece)], area * own.1 * own.1);
                    *sum = (sum.0 + offset * share, sum.1 + offset.norm_squared() * share, sum.2 + share);
                }
            }
        }
        let end = |(offset, squares, area): (Vec3, f64, f64)| {
            (squares > 0.0).then(|| End { offset: offset / area, spread: (squares / area).sqrt() })
        };
        let upright = body.surface.mapped(|position| frame.inverse() * position).bounds().extent();
        Ok(Self {
            tags: tags.clone(),
            frame,
            metre: upright.y.max(0.1 * bounds.size()) / PERSON,
            ends: sums.into_iter().map(end).collect(),
            pieces: weights.vertices().map(|own| sticks[own[0].0.0 as usize].0).collect(),
        })
    }
}
