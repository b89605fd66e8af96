//! The weights that make a vertex move as its corresponding places do (section 6.2).

use doodlebone_geometry::Vec3;
use doodlebone_rig::Skeleton;
use nalgebra::{DMatrix, DVector};

/// How firmly the weights sum to 1, and how firmly they keep to a plain copy where velocities cannot
/// tell them apart; both beside the mean of the squared arms.
const SUM: f64 = 100.0;
const COPY: f64 = 0.01;
/// Only this many of the strongest bones are solved for. It keeps the solves tiny, and each has a bit of a `u32`.
const MOST_BONES: usize = 12;

/// A bone's index, its weight at a corresponding place times that source's `η`, and the place.
pub(crate) type Pull = (usize, f64, Vec3);

/// Equation 10. Summed over a joint's three axes, the squared velocities of a point are twice its
/// squared arm, so each joint gives one equation in the weight of all that hangs from it.
pub(crate) fn matched_weights(skeleton: &Skeleton, vertex: Vec3, pulls: &[Pull]) -> Vec<(usize, f64)> {
    let mut copied: Vec<(usize, f64)> = Vec::new();
    for &(bone, weight, _) in pulls {
        match copied.iter_mut().find(|own| own.0 == bone) {
            Some(own) => own.1 += weight,
            None => copied.push((bone, weight)),
        }
    }
    if copied.len() == 1 || pulls.iter().all(|pull| pull.2 == vertex) {
        return copied;
    }
    // Each joint, with the bones that hang from it as bits. One above them all says nothing but their sum.
    copied.sort_by(|a, b| b.1.total_cmp(&a.1));
    copied.truncate(MOST_BONES);
    let (count, mut joints) = (copied.len(), Vec::<(usize, u32)>::new());
    for (column, own) in copied.iter().enumerate() {
        for above in skeleton.lineage(own.0) {
            match joints.iter_mut().find(|joint| joint.0 == above) {
                Some(joint) => joint.1 |= 1 << column,
                None => joints.push((above, 1 << column)),
            }
        }
    }
    joints.retain(|joint| joint.1.count_ones() < count as u32 && skeleton.deforms(joint.0));
    let (mut normal, mut right, mut total) =
        (DMatrix::<f64>::zeros(count, count), DVector::<f64>::zeros(count), f64::MIN_POSITIVE.sqrt());
    for &(joint, bits) in &joints {
        let (pivot, columns) =
            (skeleton.segment(joint)[0], || (0..count).filter(move |column| bits >> column & 1 == 1));
        let hanging = pulls.iter().filter(|pull| columns().any(|column| copied[column].0 == pull.0));
        let (arm, wanted) = (vertex - pivot, hanging.map(|pull| (pull.2 - pivot) * pull.1).sum::<Vec3>());
        for row in columns() {
            right[row] += arm.dot(&wanted);
            columns().for_each(|column| normal[(row, column)] += arm.norm_squared());
        }
        total += arm.norm_squared() / joints.len() as f64;
    }
    let normal = (normal / total).add_scalar(SUM) + DMatrix::identity(count, count) * COPY;
    let solved =
        non_negative(&normal, &DVector::from_fn(count, |row, _| right[row] / total + SUM + COPY * copied[row].1));
    let sum = solved.sum();
    if sum > 0.0 { copied.iter().zip(&solved).map(|(own, weight)| (own.0, weight / sum)).collect() } else { copied }
}

/// Minimises `x'Ax / 2 - b'x` with `x >= 0`, by Murty's pivoting: a few tiny solves.
fn non_negative(matrix: &DMatrix<f64>, right: &DVector<f64>) -> DVector<f64> {
    let (count, mut is_free, mut solved) = (right.len(), vec![true; right.len()], DVector::zeros(right.len()));
    for _ in 0..4 * count {
        let reduced = DMatrix::from_fn(count, count, |row, column| {
            if is_free[row] && is_free[column] { matrix[(row, column)] } else { f64::from(row == column) }
        });
        let Some(factor) = reduced.cholesky() else { break };
        solved = factor.solve(&DVector::from_fn(count, |row, _| right[row] * f64::from(is_free[row])));
        let slopes = matrix * &solved - right;
        match (0..count).rfind(|&row| if is_free[row] { solved[row] < 0.0 } else { slopes[row] < -1e-9 }) {
            Some(row) => is_free[row] ^= true,
            None => break,
        }
    }
    solved.map(|weight| weight.max(0.0))
}

#[cfg(test)]
mod tests {
    use doodlebone_rig::{Joint, SkeletonGraph};

    use super::*;

    #[test]
    fn a_vertex_twice_as_far_from_the_joint_gets_half_the_weight_and_none_is_negative() {
        let mut graph = SkeletonGraph::default();
        let [a, b, c] = [-1.0, 0.0, 1.0].map(|x| graph.add_joint(Joint::new(Vec3::x() * x, 0.1)));
        graph.add_bone(a, b);
        graph.add_bone(b, c);
        let (skeleton, place) = (graph.rooted_at(a), Vec3::y() * 0.1);
        let forearm = |vertex: Vec3| {
            matched_weights(&skeleton, vertex, &[(0, 0.4, place), (1, 0.6, place)])
                .into_iter()
                .find(|own| own.0 == 1)
                .unwrap()
                .1
        };
        assert!((forearm(2.0 * place) - 0.3).abs() < 0.01);
        assert_eq!((forearm(-place), forearm(0.3 * place)), (0.0, 1.0));
    }
}
