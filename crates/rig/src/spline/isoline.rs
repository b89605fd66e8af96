//! The lines along which a field has one value (section 5.1.1).

use std::collections::BTreeMap;

use doodlebone_geometry::{Surface, SurfacePoint};

/// Each line's places on the edges that it crosses, with the higher values on its left; and whether
/// it is a loop.
pub fn isolines(surface: &Surface, values: &[f64], level: f64) -> Vec<(Vec<SurfacePoint>, bool)> {
    // From the edge by which a line enters a face: its place there, and the edge and place by which it leaves.
    let mut steps = BTreeMap::<[u32; 2], (SurfacePoint, [u32; 2], SurfacePoint)>::new();
    for (face, triangle) in surface.triangles.iter().enumerate() {
        let heights = triangle.map(|vertex| values[vertex as usize] - level);
        let crossing = |falls: bool| {
            let side =
                (0..3).find(|&side| (heights[side] > 0.0) == falls && (heights[(side + 1) % 3] > 0.0) != falls)?;
            let (next, mut barycentric) = ((side + 1) % 3, [0.0; 3]);
            barycentric[next] = heights[side] / (heights[side] - heights[next]);
            barycentric[side] = 1.0 - barycentric[next];
            Some((
                [triangle[side].min(triangle[next]), triangle[side].max(triangle[next])],
                SurfacePoint { face, barycentric },
            ))
        };
        if let Some((entry, exit)) = crossing(true).zip(crossing(false)) {
            steps.insert(entry.0, (entry.1, exit.0, exit.1));
        }
    }
    // Lines that start at a border must be followed from there.
    let exits: std::collections::BTreeSet<[u32; 2]> = steps.values().map(|step| step.1).collect();
    let (open, inner): (Vec<[u32; 2]>, Vec<[u32; 2]>) = steps.keys().partition(|edge| !exits.contains(*edge));
    let mut lines = Vec::new();
    for start in open.into_iter().chain(inner) {
        let (mut places, mut edge, mut end) = (Vec::new(), start, None);
        while let Some((entry, next, exit)) = steps.remove(&edge) {
            places.push(entry);
            (edge, end) = (next, Some(exit));
        }
        places.extend(end.filter(|_| edge != start));
        lines.extend((places.len() > 2).then_some((places, edge == start)));
    }
    lines
}
