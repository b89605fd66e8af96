//! Where a posed skin can be, without skinning it.

use doodlebone_geometry::{Bounds, Surface, Vec3, moved};

use crate::{Pose, Skeleton, SkinWeights};

/// Dual quaternions carry a vertex on an arc between its bones' places for it, which can leave their
/// box. This share of the box's size is added on every side.
const ARC: f64 = 0.1;

/// For each bone, the box round the skin that it moves.
pub struct Envelope(Vec<Option<Bounds>>);

impl Envelope {
    pub fn new(surface: &Surface, skeleton: &Skeleton, weights: &SkinWeights) -> Self {
        let mut boxes = vec![None::<Bounds>; skeleton.bones().len()];
        for (&position, (bones, amounts)) in surface.positions.iter().zip(weights.top_four(skeleton)) {
            let point = Bounds { min: position, max: position };
            for (bone, _) in bones.into_iter().zip(amounts).filter(|own| own.1 > 0.0) {
                let own = &mut boxes[bone as usize];
                *own = Some(own.unwrap_or(point).union(point));
            }
        }
        Self(boxes)
    }

    /// A box that holds the posed skin, as it is seen after `view`.
    pub fn posed(&self, skeleton: &Skeleton, pose: &Pose, view: impl Fn(Vec3) -> Vec3) -> Option<Bounds> {
        let (transforms, strains) = (pose.transforms(skeleton), pose.strains(skeleton));
        let posed = |bone: usize, point: Vec3| {
            let strained = strains.as_ref().map_or(point, |strains| strains[bone] * point.push(1.0));
            view(moved(&transforms[bone], strained))
        };
        let boxes = self.0.iter().enumerate().filter_map(|(bone, own)| {
            let (middle, half) = own.map(|own| (own.centre(), own.extent() / 2.0))?;
            let centre = posed(bone, middle);
            let reach: Vec3 =
                (0..3).map(|axis| (posed(bone, middle + Vec3::ith(axis, half[axis])) - centre).abs()).sum();
            Some(Bounds { min: centre - reach, max: centre + reach })
        });
        let whole = boxes.reduce(Bounds::union)?;
        Some(Bounds { min: whole.min.add_scalar(-ARC * whole.size()), max: whole.max.add_scalar(ARC * whole.size()) })
    }
}
