//! Two solids, in a place where neither only just touches the other.

use crate::{Bounds, Surface, Vec3};

/// The second solid is shrunk by this share of its size and nudged by a little less. Surfaces
/// that coincide, or rims that lie in one plane, then cross cleanly or not at all.
const SHRINK: f64 = 1e-6;

pub(super) struct Operands<'a> {
    pub solids: [&'a Surface; 2],
    /// The vertices of one and then the other, moved and scaled so that the second is of unit size.
    pub points: Vec<Vec3>,
    bounds: Bounds,
}

impl<'a> Operands<'a> {
    pub fn new(first: &'a Surface, second: &'a Surface) -> Self {
        let bounds = second.bounds();
        let (centre, scale, nudge) = (bounds.centre(), 1.0 / bounds.size(), Vec3::new(0.11, 0.17, 0.13));
        let to_unit = |position: &Vec3| (position - centre) * scale;
        let shrunk = (second.positions.iter().zip(second.normals()))
            .map(|(position, normal)| to_unit(position) + (nudge - normal) * SHRINK);
        Self { solids: [first, second], points: first.positions.iter().map(to_unit).chain(shrunk).collect(), bounds }
    }

    pub fn points_of_each(&self) -> [&[Vec3]; 2] {
        self.points.split_at(self.solids[0].positions.len()).into()
    }

    pub fn in_world(&self, point: Vec3) -> Vec3 {
        point * self.bounds.size() + self.bounds.centre()
    }
}
