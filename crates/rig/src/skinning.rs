//! Skinning on the CPU: for picking, for export, and as the reference for the GPU pass.

use doodlebone_geometry::{Rigid, Rotation, Surface, Vec3, moved};
use nalgebra::Quaternion;
use serde::{Deserialize, Serialize};

use crate::{Pose, Skeleton, SkinWeights};

/// How the transforms of a vertex's bones are blended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Skinning {
    /// Dual quaternions (Kavan et al. 2008): bent and twisted limbs keep their girth.
    #[default]
    #[serde(rename = "dqs")]
    DualQuaternion,
    /// Linear blending, as game engines do it.
    #[serde(rename = "lbs")]
    Linear,
}

/// The real and dual parts of a transform's unit dual quaternion.
pub fn dual_quaternion(transform: &Rigid) -> [Quaternion<f64>; 2] {
    let real = transform.rotation.into_inner();
    [real, Quaternion::from_imag(transform.translation.vector) * real * 0.5]
}

/// The surface in a pose, with the four weights for each vertex that the GPU uses.
pub fn skin(surface: &Surface, skeleton: &Skeleton, weights: &SkinWeights, pose: &Pose, skinning: Skinning) -> Surface {
    if pose.is_rest() {
        return surface.clone();
    }
    let transforms = pose.transforms(skeleton);
    let strains = pose.strains(skeleton);
    let duals: Vec<_> = transforms.iter().map(dual_quaternion).collect();
    let positions = surface.positions.iter().zip(weights.top_four(skeleton)).map(|(&position, (bones, amounts))| {
        let total: f64 = amounts.iter().map(|&amount| f64::from(amount)).sum();
        let shares = [0, 1, 2, 3].map(|place| (bones[place] as usize, f64::from(amounts[place]) / total));
        let strained = |bone: usize| strains.as_ref().map_or(position, |strains| strains[bone] * position.push(1.0));
        match skinning {
            Skinning::Linear => {
                shares.iter().map(|&(bone, share)| moved(&transforms[bone], strained(bone)) * share).sum()
            }
            // Dual quaternions cannot scale, so the strains are blended first.
            Skinning::DualQuaternion => blend_duals(
                shares.map(|(bone, share)| (duals[bone], share)),
                shares.iter().map(|&(bone, share)| strained(bone) * share).sum(),
            ),
        }
    });
    Surface { positions: positions.collect(), triangles: surface.triangles.clone() }
}

fn blend_duals(shares: [([Quaternion<f64>; 2], f64); 4], position: Vec3) -> Vec3 {
    let (mut real, mut dual) = (Quaternion::default(), Quaternion::default());
    for ([own_real, own_dual], share) in shares {
        // `q` and `-q` are the same turn. Blend the one on the strongest bone's side. At a half
        // turn neither is; the margin makes every vertex, and the GPU, choose alike.
        let share = if own_real.dot(&shares[0].0[0]) < -1e-4 { -share } else { share };
        real += own_real * share;
        dual += own_dual * share;
    }
    Rotation::new_normalize(real) * position + (dual * real.conjugate()).imag() * (2.0 / real.norm_squared())
}
