//! Which way up each bone is (Interactive Rigging, sections 3.3 and 4.2).

use doodlebone_geometry::{Rotation, Vec3, turn_between};

use crate::Skeleton;

/// Three joints that bend by less than this share of their span are in line, and show no up.
const STRAIGHT: f64 = 0.02;

/// The unit vector from the line between the outer two of three joints out to the middle one.
fn outwards([a, b, c]: [Vec3; 3]) -> Option<Vec3> {
    let along = (c - a).try_normalize(0.0)?;
    (b - a - along * along.dot(&(b - a))).try_normalize(STRAIGHT * (c - a).norm())
}

/// The mean of the ways that a chain of joints bends, at right angles to the line between its ends.
/// Bends that go opposite ways, as at a knee and a hock, share a plane, and count as one way.
pub fn bend_of(chain: &[Vec3]) -> Option<Vec3> {
    let along = (chain.last()? - chain.first()?).try_normalize(0.0)?;
    let bends = chain.array_windows().filter_map(|&three| outwards(three));
    let sum = bends.fold(Vec3::zeros(), |sum, bend| sum + bend * 1_f64.copysign(bend.dot(&sum) + 1e-12));
    (sum - along * along.dot(&sum)).try_normalize(1e-9)
}

impl Skeleton {
    /// The axes of a bone's exported joint: +Y along it, and +Z towards its up-vector.
    pub fn frame(&self, bone: usize) -> Rotation {
        let along = self.span(bone).normalize();
        let up =
            self.bones[bone].traits.up.and_then(|up| (up - along * along.dot(&up)).try_normalize(1e-6 * up.norm()));
        up.map_or_else(|| turn_between(Vec3::y(), along), |up| Rotation::face_towards(&up, &along))
    }

    /// With each limb's up-vectors in the plane that it bends in, so that its bones curl about one axis.
    pub(crate) fn with_ups_from_bends(mut self) -> Self {
        let only_child = |bone: &usize| {
            let mut children = self.bones_from(bone + 1);
            children.next().filter(|_| children.next().is_none())
        };
        let firsts =
            (0..self.bones.len()).filter(|&bone| self.parent(bone).is_none_or(|parent| only_child(&parent).is_none()));
        let limbs: Vec<Vec<usize>> =
            firsts.map(|first| std::iter::successors(Some(first), only_child).collect()).collect();
        // Two limbs that meet at the root, and nothing else, bend as one.
        let at_root: Vec<&Vec<usize>> = limbs.iter().filter(|limb| self.parent(limb[0]).is_none()).collect();
        let line = |limb: &[usize]| {
            limb.iter()
                .map(|&bone| self.segment(bone)[0])
                .chain([self.segment(limb[limb.len() - 1])[1]])
                .collect::<Vec<_>>()
        };
        let chain = |limb: &Vec<usize>| match at_root[..] {
            [one, other] if at_root.contains(&limb) => line(one).into_iter().skip(1).rev().chain(line(other)).collect(),
            // The first bone of a long limb only leads out of the body.
            _ => line(&limb[usize::from(limb.len() > 2)..]),
        };
        for (limb, joints) in limbs.iter().zip(limbs.iter().map(chain).collect::<Vec<_>>()) {
            let Some(bend) = bend_of(&joints) else { continue };
            let axis = (joints[joints.len() - 1] - joints[0]).cross(&bend);
            for &bone in limb {
                self.bones[bone].traits.up = axis.cross(&self.span(bone)).try_normalize(0.0);
            }
        }
        self
    }
}
