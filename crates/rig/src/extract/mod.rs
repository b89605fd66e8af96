//! A skeleton for any mesh (Interactive Rigging, sections 3.1 to 3.3): its curve skeleton, pruned,
//! centred and reduced to the joints that matter.

mod chains;
mod tree;

use doodlebone_geometry::{CurveSkeleton, Error, MirrorPlane, Progress, Surface, SurfaceIndex};

use self::tree::Tree;
use crate::split::lone_bone;
use crate::{Skeleton, SkeletonGraph};

/// Leaves room for several parts among the 256 joints of an exported file.
const MOST_BONES: usize = 128;

pub fn extract_skeleton(surface: &Surface, progress: &Progress) -> Result<Skeleton, Error> {
    let (curve, mirror) = rayon::join(
        || CurveSkeleton::of(surface, &progress.stage(0.0, 0.95)),
        || MirrorPlane::if_symmetric(surface, &SurfaceIndex::new(surface)),
    );
    let curve = curve?;
    let (index, size, mut tree) = (&curve.index, curve.proxy.bounds().extent().max(), Tree::new(&curve));
    let mut graph = SkeletonGraph::default();
    for coarseness in [1.0, 1.5, 2.5, 4.0, 8.0] {
        tree.prune(size * coarseness, mirror, index);
        tree.add_muzzles(size * coarseness, index);
        graph = chains::fit_bones(&tree, index, mirror, size * coarseness);
        if graph.links.len() <= MOST_BONES {
            break;
        }
    }
    if graph.links.is_empty() {
        let [head, tail] = lone_bone(&curve.proxy, index).map(|joint| graph.add_joint(joint));
        graph.add_bone(head, tail);
    }
    progress.reach(1.0)?;
    Ok(graph.rooted_at(graph.joint_in_bulk()).with_ups_from_bends())
}
