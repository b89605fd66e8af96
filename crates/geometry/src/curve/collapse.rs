//! Collapses the edges of a contracted mesh, the shortest first, until no triangle is left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Groups, Neighbours, Surface};

/// The vertices that went into each node of the graph that is left, and that graph's edges.
pub(super) fn collapse(thread: &Surface) -> (Vec<Vec<usize>>, Vec<[usize; 2]>) {
    let (count, neighbours) = (thread.positions.len(), Neighbours::new(thread));
    let mut around: Vec<Vec<usize>> = (0..count).map(|vertex| neighbours.of(vertex).collect()).collect();
    let (mut positions, mut sizes, mut groups) = (thread.positions.clone(), vec![1.0; count], Groups::new(count));
    // The bits of positive numbers sort as the numbers do.
    let length = |positions: &[crate::Vec3], a: usize, b: usize| (positions[a] - positions[b]).norm_squared().to_bits();
    let edges = |around: &[Vec<usize>]| -> Vec<[usize; 2]> {
        (0..count).flat_map(|a| around[a].iter().filter(move |&&b| a < b).map(move |&b| [a, b])).collect()
    };
    let has_triangle = |around: &[Vec<usize>], a: usize, b: usize| {
        around[a].contains(&b) && around[a].iter().any(|third| around[b].contains(third))
    };
    // A collapse can close a triangle on an edge that has been passed over, so this repeats.
    loop {
        let in_triangles = edges(&around).into_iter().filter(|&[a, b]| has_triangle(&around, a, b));
        let mut waiting: BinaryHeap<_> = in_triangles.map(|[a, b]| Reverse((length(&positions, a, b), a, b))).collect();
        if waiting.is_empty() {
            break;
        }
        while let Some(Reverse((then, kept, gone))) = waiting.pop() {
            if then != length(&positions, kept, gone) || !has_triangle(&around, kept, gone) {
                continue;
            }
            sizes[kept] += sizes[gone];
            positions[kept] = positions[kept].lerp(&positions[gone], sizes[gone] / sizes[kept]);
            groups.join(kept, gone);
            for other in std::mem::take(&mut around[gone]) {
                around[other].retain(|&vertex| vertex != gone);
                if other != kept && !around[kept].contains(&other) {
                    around[kept].push(other);
                    around[other].push(kept);
                }
            }
            waiting.extend(
                around[kept]
                    .iter()
                    .map(|&other| Reverse((length(&positions, kept, other), kept.min(other), kept.max(other)))),
            );
        }
    }
    let (labels, node_count) = groups.labels();
    let mut regions = vec![Vec::new(); node_count];
    labels.iter().enumerate().for_each(|(vertex, &node)| regions[node].push(vertex));
    (regions, edges(&around).into_iter().map(|edge| edge.map(|vertex| labels[vertex])).collect())
}
