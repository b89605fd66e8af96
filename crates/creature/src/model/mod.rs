//! What a mesh file holds, whatever its format, and how that becomes a part.

mod clips;
mod humanoid;
mod joints;
mod rig;
mod solids;
mod source;
mod weld;

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_paint::{Channels, Material, Texture};
use doodlebone_rig::SkinWeights;
use nalgebra::Matrix4;

pub(crate) use self::rig::KeptRig;
pub(crate) use self::weld::Welded;

/// In the world, in the bind pose. Every index in it is valid, and every position finite.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Model {
    pub meshes: Vec<Mesh>,
    pub materials: Vec<Material>,
    pub textures: Vec<Arc<Texture>>,
    /// The name and the weight of each morph target.
    pub morphs: Vec<(String, f32)>,
    pub rig: Option<FileRig>,
    /// What could not be read, for the user.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub material: Option<usize>,
    pub channels: Channels,
    /// As in a [`Patch`](doodlebone_paint::Patch).
    pub is_faceted: bool,
    /// With a rig: a vertex for each position, whose bones' ids are the joints' indices. A vertex
    /// may have no weights.
    pub weights: SkinWeights,
}

/// For each joint, what takes its skin from the bind pose to some other.
pub type SkinMatrices = Vec<Matrix4<f64>>;

#[derive(Debug, Clone, PartialEq)]
pub struct FileRig {
    /// Each after its parent.
    pub joints: Vec<FileJoint>,
    /// The pose that the file was saved in.
    pub pose: SkinMatrices,
    pub clips: Vec<FileClip>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct FileJoint {
    pub name: String,
    pub parent: Option<usize>,
    /// World from joint.
    pub bind: Matrix4<f64>,
}

/// Times rise from zero. Each joint moves steadily on its parent from one frame to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct FileClip {
    pub name: String,
    pub frames: Vec<(f64, SkinMatrices)>,
    /// The weights of the morph targets at each frame, if the clip changes any.
    pub morphs: Vec<Vec<f32>>,
}

impl Mesh {
    pub fn transform(&mut self, matrix: &Matrix4<f64>) {
        let linear = matrix.fixed_view::<3, 3>(0, 0).into_owned();
        self.positions.iter_mut().for_each(|position| *position = (matrix * position.push(1.0)).xyz());
        self.channels.transform(&linear);
        if linear.determinant() < 0.0 {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            let polygons = self.channels.source_mut().and_then(|source| source.polygons.as_mut());
            polygons.into_iter().flat_map(Arc::make_mut).for_each(|corners| corners[1..].reverse());
        }
    }
}
