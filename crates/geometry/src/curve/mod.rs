//! The curve skeleton of any mesh, by Laplacian contraction and edge collapse (Au, Tai, Chu,
//! Cohen-Or and Lee 2008).

mod collapse;
mod contract;
mod proxy;

use rayon::prelude::*;

use crate::{Error, Progress, Surface, SurfaceIndex, Vec3};

/// A fine graph along the middle of a shape. It has a loop for each hole through the shape.
pub struct CurveSkeleton {
    /// The closed, evenly meshed stand-in that was contracted.
    pub proxy: Surface,
    pub index: SurfaceIndex,
    pub nodes: Vec<CurveNode>,
    pub edges: Vec<[usize; 2]>,
}

#[derive(Debug, Clone)]
pub struct CurveNode {
    pub centre: Vec3,
    /// The proxy's vertices that collapsed into it.
    pub region: Vec<usize>,
}

impl CurveSkeleton {
    pub fn of(surface: &Surface, progress: &Progress) -> Result<Self, Error> {
        let proxy = proxy::stand_in(surface, &progress.stage(0.0, 0.6))?;
        let (thread, (areas, index)) = rayon::join(
            || contract::contract(&proxy, &progress.stage(0.6, 0.95)),
            || (contract::vertex_areas(&proxy), SurfaceIndex::new(&proxy)),
        );
        let contracted = thread?;
        let (regions, edges) = collapse::collapse(&contracted);
        let room =
            |point: Vec3| if index.contains(point) { index.nearest(point).map_or(0.0, |(_, room)| room) } else { 0.0 };
        // The thread is smooth, but it cuts corners. The middle of a region is always within a slim
        // limb, but on a plump body, where regions are ragged, it wanders.
        let node = |region: Vec<usize>| {
            let [on_thread, of_skin] = [&contracted, &proxy].map(|shape| {
                region.iter().map(|&vertex| shape.positions[vertex] * areas[vertex]).sum::<Vec3>()
                    / region.iter().map(|&vertex| areas[vertex]).sum::<f64>()
            });
            let rooms = [on_thread, of_skin].map(room);
            CurveNode { centre: if rooms[0] > 0.7 * rooms[1] { on_thread } else { of_skin }, region }
        };
        let nodes = regions.into_par_iter().map(node).collect();
        Ok(Self { nodes, edges, proxy, index })
    }
}
