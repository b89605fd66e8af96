use crate::Influence;

/// The L1 distance between two vertices' weights: 0 if they are the same, and 2 if they share no bone.
#[inline]
pub fn weight_difference(a: &[Influence], b: &[Influence]) -> f64 {
    let shared = a.iter().filter_map(|own| Some(own.1.min(b.iter().find(|other| other.0 == own.0)?.1)));
    (2.0 - 2.0 * shared.sum::<f64>()).max(0.0)
}
