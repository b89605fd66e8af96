//! Patches the holes in a surface.

use std::collections::BTreeMap;
use std::convert::Infallible;

use super::for_each_edge;
use crate::remesh::{Wish, remesh_in_place};
use crate::{Reshaped, Surface, Vec3};

impl Surface {
    /// With a fan of triangles over each hole. The old vertices and faces keep their numbers. It
    /// holds water afterwards, but is a manifold only if it was one before.
    pub fn capped(&self) -> Reshaped {
        // For each vertex, where the rims of the holes lead from it.
        let mut onwards = BTreeMap::<u32, Vec<u32>>::new();
        for_each_edge(self, |sides| {
            if sides.len() % 2 == 1 {
                let [from, to] = self.side(sides[0].1);
                onwards.entry(to).or_default().push(from);
            }
        });
        let mut capped = Reshaped::unchanged(self.clone());
        while let Some(&start) = onwards.keys().next() {
            let mut rim = vec![start];
            while let Some(nexts) = onwards.get_mut(&rim[rim.len() - 1]) {
                let next = nexts.pop();
                if nexts.is_empty() {
                    onwards.remove(&rim[rim.len() - 1]);
                }
                rim.extend(next);
                if next == Some(start) {
                    break;
                }
            }
            if rim[rim.len() - 1] != start {
                rim.push(start);
            }
            let middle =
                rim[1..].iter().map(|&vertex| self.positions[vertex as usize]).sum::<Vec3>() / (rim.len() - 1) as f64;
            let hub = capped.surface.positions.len() as u32;
            capped.surface.triangles.extend(rim.array_windows().map(|&[from, to]| [from, to, hub]));
            capped.surface.positions.push(middle);
            capped.origins.push(None);
        }
        capped
    }
}

impl Reshaped {
    /// With the faces round its new vertices remeshed to edges of about this length.
    pub fn refined_beyond(self, edge_length: f64) -> Self {
        let is_new: Vec<bool> = self.origins.iter().map(Option::is_none).collect();
        let Ok(refined) = self.rework(
            |vertex| is_new[vertex],
            |patch, numbers| {
                let mut draft = remesh_in_place(&patch, vec![Wish { edge_length, ..Wish::default() }; numbers.len()]);
                draft.refine();
                draft.improve(3);
                Ok::<_, Infallible>(draft.finish())
            },
        );
        refined
    }
}
