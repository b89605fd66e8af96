//! Fewer triangles for a closed surface, by Garland and Heckbert's quadrics. It stays a manifold.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::{Matrix3, Matrix4};

use crate::halfedge::Patch;
use crate::{Surface, Vec3};

/// How much a long edge costs beside a bad fit, which keeps the triangles even where the skin is flat;
/// and how much more for each unit of `change` along it.
const EVENNESS: f64 = 2e-4;
const CHANGE: f64 = 4e-3;
/// A slight pull to an edge's middle keeps the merged vertex near, where flat skin would let it wander.
const PULL: f64 = 0.004;
/// No face may turn further than the angle that has this cosine.
const UPRIGHT: f64 = 0.3;

impl Surface {
    /// With at most `most` triangles, if its holes and handles allow. `change` says how much something
    /// that should keep its detail differs between two vertices, from 0 to about 2.
    pub fn decimated(&self, most: usize, change: impl Fn(usize, usize) -> f64) -> Self {
        let (centre, size) = (self.bounds().centre(), self.bounds().size());
        let mut patch = Patch::new(&self.mapped(|position| (position - centre) / size));
        let mut quadrics = vertex_quadrics(&patch);
        let best = |patch: &Patch, quadrics: &[Matrix4<f64>], a: usize, b: usize| {
            merged(quadrics[a] + quadrics[b], [patch.positions[a], patch.positions[b]], change(a, b))
        };
        // The bits of positive numbers sort as the numbers do. An entry is stale once either end has changed.
        let (mut count, mut changed, mut clock) = (self.triangles.len(), vec![0_u32; quadrics.len()], 0);
        // What was refused may be possible later, and at the last a face may have to turn.
        for upright in [UPRIGHT, UPRIGHT, -1.0] {
            let edges =
                patch.faces().flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]).filter(|(a, b)| a < b && count > most);
            let mut waiting: BinaryHeap<_> = edges
                .map(|(a, b)| Reverse((best(&patch, &quadrics, a, b).1.to_bits(), a as u32, b as u32, clock)))
                .collect();
            while let Some(Reverse((_, from, to, since))) = waiting.pop().filter(|_| count > most) {
                let (from, to) = (from as usize, to as usize);
                let edge = (changed[from].max(changed[to]) <= since).then(|| patch.edge_between(from, to)).flatten();
                let Some(edge) = edge.filter(|&edge| patch.can_collapse(edge)) else { continue };
                let place = best(&patch, &quadrics, from, to).0;
                if !(stays_upright(&patch, [from, to], place, upright)
                    && stays_upright(&patch, [to, from], place, upright))
                {
                    continue;
                }
                patch.collapse(edge);
                (count, clock) = (count - 2, clock + 1);
                (patch.positions[to], quadrics[to], changed[to], changed[from]) =
                    (place, quadrics[to] + quadrics[from], clock, u32::MAX);
                let others = patch.fan(to).map(|spoke| patch.ends(spoke).1);
                waiting.extend(others.map(|other| {
                    Reverse((best(&patch, &quadrics, other, to).1.to_bits(), other as u32, to as u32, clock))
                }));
            }
        }
        patch.finish().0.mapped(|position| centre + position * size)
    }
}

/// For each vertex, the squared distance from its faces' planes, weighted by their areas.
fn vertex_quadrics(patch: &Patch) -> Vec<Matrix4<f64>> {
    let mut quadrics = vec![Matrix4::zeros(); patch.positions.len()];
    for face in patch.faces() {
        let [a, b, c] = face.map(|vertex| patch.positions[vertex]);
        let across = (b - a).cross(&(c - a));
        let Some(normal) = across.try_normalize(0.0) else { continue };
        let plane = normal.push(-normal.dot(&a));
        face.into_iter().for_each(|vertex| quadrics[vertex] += plane * plane.transpose() * across.norm());
    }
    quadrics
}

/// The best place for the vertex that an edge collapses to, and the cost of that.
#[inline]
fn merged(quadric: Matrix4<f64>, [a, b]: [Vec3; 2], change: f64) -> (Vec3, f64) {
    let (middle, square): (Vec3, Matrix3<f64>) = ((a + b) / 2.0, quadric.fixed_view::<3, 3>(0, 0).into());
    let pull = PULL * square.trace();
    let place = (square + Matrix3::identity() * pull)
        .try_inverse()
        .map_or(middle, |inverse| inverse * (middle * pull - quadric.column(3).xyz()));
    let misfit = place.push(1.0).dot(&(quadric * place.push(1.0))).max(0.0);
    (place, misfit + (a - b).norm_squared().powi(2) * (EVENNESS + CHANGE * change))
}

/// Whether the faces that outlive a collapse keep their way up, when `vertex` moves to `place`.
fn stays_upright(patch: &Patch, [vertex, other]: [usize; 2], place: Vec3, least: f64) -> bool {
    let rims = patch.fan(vertex).map(|spoke| [patch.ends(spoke).1, patch.apex(spoke)]);
    rims.filter(|rim| !rim.contains(&other)).all(|rim| {
        let [before, after] = [patch.positions[vertex], place]
            .map(|own| (patch.positions[rim[0]] - own).cross(&(patch.positions[rim[1]] - own)));
        before.dot(&after) >= least * before.norm() * after.norm() && after.norm() > 0.0
    })
}
