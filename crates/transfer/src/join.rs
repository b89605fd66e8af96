//! One skeleton from the chosen pieces' (section 6).

use std::collections::BTreeSet;

use doodlebone_geometry::Vec3;
use doodlebone_rig::{BoneId, BoneKind, Skeleton, SkeletonGraph, Traits};

use crate::figure::joint_in;
use crate::{Fit, Target};

pub(crate) struct Joined {
    pub skeleton: Skeleton,
    /// For each piece, the index of each of its bones.
    pub bones: Vec<Vec<usize>>,
}

impl Joined {
    /// Every piece has its seam on the target's tag, so there is nothing to average.
    pub fn new(target: Target, fits: &[&Fit]) -> Self {
        let (mut graph, mut names, near) = (SkeletonGraph::default(), BTreeSet::new(), fits[0].near());
        let joint = |position: Vec3| joint_in(target, position, 0.5 * near);
        let ends = |fit: &Fit, bone: usize| {
            let own = &fit.own().bones[bone];
            own.ends.map(|end| fit.place(end, std::array::from_fn(|stretch| f64::from(stretch == own.stretch))))
        };
        let root = graph.add_joint(joint(ends(fits[0], 0)[0]));
        // For each piece, each bone's id and its tail.
        let mut added: Vec<Vec<(BoneId, usize)>> = Vec::new();
        for (piece, fit) in fits.iter().enumerate() {
            let socket =
                piece.checked_sub(1).and_then(|limb| fits[0].source.sockets[limb]).map(|socket| added[0][socket].1);
            added.push(Vec::new());
            for (bone, own) in fit.own().bones.iter().enumerate() {
                let ([head, tail], from) =
                    (ends(fit, bone), own.parent.map_or(socket.unwrap_or(root), |parent| added[piece][parent].1));
                let mut start = from;
                if (graph.joints[from].position - head).norm() > 0.01 * near {
                    start = graph.add_joint(joint(head));
                    graph.add_bone_with([from, start], None, Traits { kind: BoneKind::Link, ..Traits::default() });
                }
                let end = graph.add_joint(joint(if (tail - head).norm() > 0.1 * near {
                    tail
                } else {
                    head + Vec3::y() * near
                }));
                let numbered = (2..).map(|number| format!("{}_{number}", own.name));
                let name = std::iter::once(own.name.clone()).chain(numbered).find(|name| names.insert(name.clone()));
                added[piece].push((
                    graph.add_bone_with([start, end], name, Traits { is_named: true, ..Traits::default() }),
                    end,
                ));
            }
        }
        let skeleton = graph.rooted_at(root);
        let index_of = skeleton.bone_lookup();
        Self {
            bones: added.iter().map(|own| own.iter().filter_map(|own| index_of(own.0)).collect()).collect(),
            skeleton,
        }
    }
}
