//! Keeps a file's nodes with its meshes, so that an export can give them back.

use std::collections::BTreeSet;
use std::sync::Arc;

use doodlebone_creature::Model;
use doodlebone_paint::{SceneGraph, SceneNode};

use super::scene::Node;
use super::tracks::{Curve, Target};
use crate::details::{ClipDetails, FileDetails, Matrix, stored};

const MOST_NODES: usize = 16_384;

/// What flattening a scene has found out about each node.
pub(super) struct Bound {
    /// World from node, in the bind pose.
    pub binds: Vec<Matrix>,
    pub joints: Vec<Option<u32>>,
    pub still_joint: Option<u32>,
}

pub(super) fn clip_details(name: &str, curves: &[Curve]) -> ClipDetails {
    let mut clip = ClipDetails { name: name.into(), ..ClipDetails::default() };
    for curve in curves {
        match curve.target {
            Target::Translation(node) => clip.paths[0].push(node),
            Target::Rotation(node) => clip.paths[1].push(node),
            Target::Scale(node) => clip.paths[2].push(node),
            Target::Morphs(first) => clip.morphs.extend(first..first + curve.at(0.0).len()),
        }
    }
    clip.paths.iter_mut().for_each(|nodes| nodes.sort_unstable());
    clip
}

/// For each node, whether it is hidden, or is a lower level of detail, or hangs from one that is.
fn unseen(nodes: &[Node]) -> Vec<bool> {
    let lower: BTreeSet<usize> = nodes.iter().flat_map(|node| node.details.lower_lods.iter().copied()).collect();
    let mut unseen: Vec<bool> = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        unseen
            .push(node.details.is_hidden || lower.contains(&index) || node.parent.is_some_and(|parent| unseen[parent]));
    }
    unseen
}

/// Each of the model's meshes must have a source that names its node.
pub(super) fn attach(model: &mut Model, nodes: &[Node], bound: &Bound, mut details: FileDetails) {
    let node = |(index, own): (usize, &Node)| {
        let (bind, above) =
            (bound.binds[index], own.parent.map_or_else(Matrix::identity, |parent| bound.binds[parent]));
        let mut node = SceneNode::default();
        (node.name, node.parent, node.rest, node.bind) = (own.name.clone(), own.parent, own.place, bind);
        node.stored_pose = Some(bind.try_inverse()? * above * own.place.matrix())
            .filter(|pose| (pose - Matrix::identity()).norm() > 1e-9);
        (node.joint, node.humanoid, node.details) = (bound.joints[index], own.humanoid.clone(), stored(&own.details));
        (bind.norm() + node.stored_pose.unwrap_or_default().norm()).is_finite().then_some(node)
    };
    let Some(kept) = (nodes.len() <= MOST_NODES).then(|| nodes.iter().enumerate().map(node).collect()).flatten() else {
        model.warnings.push(
            "its nodes are over 16,384, or some are flat, so an export has one mesh, and joints of its own".into(),
        );
        model.meshes.iter_mut().for_each(|mesh| mesh.channels.set_source(None));
        return;
    };
    let used: BTreeSet<usize> = model.meshes.iter().filter_map(|mesh| mesh.material).collect();
    details.spare_materials = (0..model.materials.len()).filter(|material| !used.contains(material)).collect();
    let mut graph = SceneGraph::default();
    (graph.nodes, graph.still_joint) = (kept, bound.still_joint);
    graph.influences = model.meshes.iter().flat_map(|mesh| mesh.weights.vertices()).map(<[_]>::len).max().unwrap_or(0);
    graph.loops =
        details.clips.iter().filter_map(|own| Some((own.name.clone(), own.extras["loop"].as_bool()?))).collect();
    graph.details = stored(&details);

    let (graph, unseen) = (Arc::new(graph), unseen(nodes));
    let any_shows = model.meshes.iter().filter_map(|mesh| mesh.channels.source()).any(|source| !unseen[source.node]);
    if !any_shows && !model.meshes.is_empty() {
        model.warnings.push("all its meshes were hidden, and are now shown".into());
    }
    for source in model.meshes.iter_mut().filter_map(|mesh| mesh.channels.source_mut()) {
        (source.scene, source.is_hidden) = (graph.clone(), any_shows && unseen[source.node]);
    }
}
