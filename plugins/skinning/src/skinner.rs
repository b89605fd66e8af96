//! The pass itself. It needs only a device, not an app.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_paint::{Batch, Colour, Look, Sheet, Texture};
use doodlebone_rig::{Pose, Skeleton, SkinWeights, Skinning, Strain, dual_quaternion};
use wgpu::BufferUsages;

use crate::method::{Method, Rig, VertexInput, filled};

/// What the pass reads and writes for each vertex. The fourth numbers of the first two are the
/// texture coordinates. The normal is not of unit length, and is zero where faces are shaded flat.
#[repr(C)]
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
pub struct PosedVertex {
    pub position: [f32; 4],
    pub normal: [f32; 4],
    /// In linear light; and once posed, the weight of the marked bone.
    pub colour: [f32; 4],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Binding {
    bones: [u32; 4],
    weights: [f32; 4],
    /// How the vertex moves when the eyes shut.
    lid: [f32; 4],
}

/// A dual quaternion, the three rows of a strain, and the mark with the blink and the method.
pub(crate) type GpuBone = [[f32; 4]; 6];

/// Triangles that share a picture.
pub struct Run {
    pub indices: Range<u32>,
    /// An imported texture, and whether its alpha makes holes. Without one, the part's paint, if any.
    pub texture: Option<(Arc<Texture>, bool)>,
}

/// One part on the GPU.
pub struct SkinnedMesh {
    /// [`PosedVertex`]es, as of the last [`Skinner::pose`]; or at rest, on a device with no compute shaders.
    pub vertices: wgpu::Buffer,
    /// `u32`s, three for each triangle.
    pub indices: wgpu::Buffer,
    pub runs: Vec<Run>,
    /// An imported mesh may be open, or wound either way.
    pub is_two_sided: bool,
    rest: wgpu::Buffer,
    /// For each vertex, the surface's, and where it rests.
    sources: Vec<(usize, [f32; 3])>,
    blink: f32,
    /// `None` until [`Skinner::bind`].
    rig: Option<Rig>,
}

impl SkinnedMesh {
    /// How far shut its eyes are from the next [`Skinner::pose`] on, from 0 to 1.
    pub fn set_blink(&mut self, shut: f64) {
        self.blink = shut as f32;
    }

    /// Sets the indices, and all that the skinner's [`VertexInput`] names.
    pub fn bind_to(&self, pass: &mut wgpu::RenderPass) {
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.set_vertex_buffer(1, self.vertices.slice(..));
        self.rig.iter().for_each(|rig| rig.bind_to(pass));
    }
}

/// One mesh's share of [`Skinner::pose`].
pub struct Posing<'a> {
    pub mesh: &'a SkinnedMesh,
    pub skeleton: &'a Skeleton,
    pub pose: &'a Pose,
    /// The index of the bone whose weights are wanted.
    pub marked: Option<usize>,
}

pub struct Skinner {
    device: wgpu::Device,
    queue: wgpu::Queue,
    method: Method,
}

impl Skinner {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { device: device.clone(), queue: queue.clone(), method: Method::best_for(device) }
    }

    /// For the pipelines that draw its meshes.
    pub fn vertex_input(&self) -> VertexInput {
        self.method.vertex_input()
    }

    /// With a sheet, the mesh shows that paint; without, its look, or else its plain colour. Hidden meshes are
    /// left out, and morph targets worked in.
    pub fn upload(&self, surface: &Surface, look: Option<&Look>, sheet: Option<&Sheet>, plain: Colour) -> SkinnedMesh {
        let (smooth, mut rest, mut sources, mut indices, mut runs) =
            (surface.normals(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let hidden = look.map(Look::hidden_patches).unwrap_or_default();
        for batch in Batch::all(surface, look, sheet, |_| true) {
            let patch = look.zip(batch.patch);
            if patch.and_then(|(look, patch)| look.patches.element_offset(patch)).is_some_and(|patch| hidden[patch]) {
                continue;
            }
            let morphing = patch.map(|(look, patch)| look.morphing(patch));
            let (own, first) = (patch.filter(|_| !batch.is_painted), indices.len() as u32);
            let (tints, normals) = (own.map(|(look, patch)| look.tints(patch, plain)), batch.normals(&smooth));
            let colour = if batch.is_painted { [1.0; 3] } else { plain.linear() };
            indices.extend(batch.triangles.as_flattened().iter().map(|vertex| vertex + rest.len() as u32));
            for (place, (vertex, position)) in batch.vertices.iter().zip(batch.positions(surface)).enumerate() {
                let ([u, v], [red, green, blue]) =
                    tints.as_ref().map_or((vertex.uv, colour), |tints| tints(vertex.own));
                let [shift, tilt] = morphing.as_ref().map_or_else(Default::default, |morphing| morphing(vertex.own));
                let normal = normals.as_ref().map_or_else(Vec3::zeros, |normals| normals[place] + tilt);
                rest.push(PosedVertex {
                    position: (position + shift).cast().push(u).into(),
                    normal: normal.cast().push(v).into(),
                    colour: [red, green, blue, 0.0],
                });
                sources.push((vertex.source, position.cast().into()));
            }
            let texture = own.and_then(|(look, patch)| {
                Some((look.base_texture(patch)?.clone(), look.materials[patch.material?].has_holes()))
            });
            runs.push(Run { indices: first..indices.len() as u32, texture });
        }
        let [rest, vertices] = self.method.vertices(&self.device, &rest);
        SkinnedMesh {
            vertices,
            indices: filled(&self.device, bytemuck::cast_slice(&indices), BufferUsages::INDEX),
            rest,
            is_two_sided: look.is_some(),
            rig: None,
            blink: 0.0,
            runs,
            sources,
        }
    }

    /// Ties a mesh to a skeleton. Nothing else is uploaded again when only the weights change.
    pub fn bind(&self, mesh: &mut SkinnedMesh, skeleton: &Skeleton, weights: &SkinWeights) {
        let top_four = weights.top_four(skeleton);
        let binding = |&(source, position): &(usize, [f32; 3])| {
            let lid = skeleton.blink_shift(Vec3::from(position.map(f64::from))).cast().push(0.0).into();
            Binding { bones: top_four[source].0, weights: top_four[source].1, lid }
        };
        let bindings: Vec<Binding> = mesh.sources.iter().map(binding).collect();
        mesh.rig = Some(self.method.rig(&self.device, [&mesh.rest, &mesh.vertices], &bindings, skeleton.bones().len()));
    }

    /// Poses the meshes, in one submission.
    pub fn pose<'a>(&self, meshes: impl IntoIterator<Item = Posing<'a>>, skinning: Skinning) {
        let is_linear = f32::from(skinning == Skinning::Linear);
        let rigs = meshes.into_iter().filter_map(|Posing { mesh, skeleton, pose, marked }| {
            let strains = pose.strains(skeleton);
            let bone = |(bone, transform): (usize, &doodlebone_geometry::Rigid)| -> GpuBone {
                let [real, dual] = dual_quaternion(transform).map(|part| part.coords.cast().into());
                let strain = strains.as_ref().map_or_else(Strain::identity, |strains: &Vec<Strain>| strains[bone]);
                let [x, y, z] = strain.transpose().cast().into();
                [real, dual, x, y, z, [f32::from(marked == Some(bone)), mesh.blink, is_linear, 0.0]]
            };
            let bones: Vec<GpuBone> = pose.transforms(skeleton).iter().enumerate().map(bone).collect();
            Some((mesh.rig.as_ref()?, bones, mesh.sources.len()))
        });
        self.method.pose(&self.device, &self.queue, rigs);
    }
}
