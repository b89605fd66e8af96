//! The pass itself. It needs only a device, not an app.

use bytemuck::{Pod, Zeroable};
use doodlebone_geometry::{Rigid, Surface, Vec3};
use doodlebone_paint::Sheet;
use doodlebone_rig::{Skeleton, SkinWeights, Skinning, dual_quaternion};
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

const WORKGROUP_SIZE: u32 = 64;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct RestVertex {
    position: [f32; 4],
    normal: [f32; 4],
    bones: [u32; 4],
    weights: [f32; 4],
}

/// What the pass writes for each vertex. The normal is not of unit length, and the two fourth
/// numbers are the texture coordinates.
#[repr(C)]
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
pub struct PosedVertex {
    pub position: [f32; 4],
    pub normal: [f32; 4],
}

type GpuBone = [[f32; 4]; 2];

/// One part on the GPU.
pub struct SkinnedMesh {
    /// [`PosedVertex`]es, as of the last [`Skinner::pose`].
    pub vertices: wgpu::Buffer,
    /// `u32`s, three for each triangle.
    pub indices: wgpu::Buffer,
    pub index_count: u32,
    vertex_count: u32,
    bones: wgpu::Buffer,
    bindings: wgpu::BindGroup,
}

pub struct Skinner {
    device: wgpu::Device,
    queue: wgpu::Queue,
    layout: wgpu::BindGroupLayout,
    dual_quaternion: wgpu::ComputePipeline,
    linear: wgpu::ComputePipeline,
}

impl Skinner {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let module = device.create_shader_module(wgpu::include_wgsl!("../../../assets/shaders/skinning.wgsl"));
        let storage = |binding, read_only| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Storage { read_only },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        };
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some("skinning"),
            entries: &[storage(0, true), storage(1, true), storage(2, false)],
        });
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&layout)],
            ..Default::default()
        });
        let [dual_quaternion, linear] = ["dual_quaternion", "linear_blend"].map(|entry| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: Some(&pipeline_layout),
                module: &module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                cache: None,
            })
        });
        Self { device: device.clone(), queue: queue.clone(), layout, dual_quaternion, linear }
    }

    /// With a sheet, the mesh has the sheet's vertices; without, the surface's own.
    pub fn upload(
        &self,
        surface: &Surface,
        skeleton: &Skeleton,
        weights: &SkinWeights,
        sheet: Option<&Sheet>,
    ) -> SkinnedMesh {
        let (normals, top_four) = (surface.normals(), weights.top_four(skeleton));
        let rest_vertex = |(vertex, [u, v]): (usize, [f32; 2])| {
            let single = |vector: Vec3, last: f32| vector.cast().push(last).into();
            RestVertex {
                position: single(surface.positions[vertex], u),
                normal: single(normals[vertex], v),
                bones: top_four[vertex].0,
                weights: top_four[vertex].1,
            }
        };
        let (rest, triangles): (Vec<RestVertex>, _) = match sheet {
            Some(sheet) => (sheet.vertices.iter().copied().map(rest_vertex).collect(), &sheet.triangles),
            None => ((0..normals.len()).map(|vertex| rest_vertex((vertex, [0.0; 2]))).collect(), &surface.triangles),
        };
        let filled = |contents: &[u8], usage| {
            self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
        };
        let empty = |size: usize, usage| {
            self.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: size as u64,
                usage,
                mapped_at_creation: false,
            })
        };
        let bones =
            empty(skeleton.bones().len() * size_of::<GpuBone>(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
        let vertices = empty(
            rest.len() * size_of::<PosedVertex>(),
            BufferUsages::STORAGE | BufferUsages::VERTEX | BufferUsages::COPY_SRC,
        );
        let buffers = [&filled(bytemuck::cast_slice(&rest), BufferUsages::STORAGE), &bones, &vertices];
        let entries = [0, 1, 2]
            .map(|binding| wgpu::BindGroupEntry { binding, resource: buffers[binding as usize].as_entire_binding() });
        SkinnedMesh {
            bindings: self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.layout,
                entries: &entries,
            }),
            indices: filled(bytemuck::cast_slice(triangles), BufferUsages::INDEX),
            index_count: 3 * surface.triangles.len() as u32,
            vertex_count: rest.len() as u32,
            vertices,
            bones,
        }
    }

    /// Poses each mesh by its bones' transforms, in one submission.
    pub fn pose<'a>(&self, meshes: impl IntoIterator<Item = (&'a SkinnedMesh, &'a [Rigid])>, skinning: Skinning) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(match skinning {
            Skinning::DualQuaternion => &self.dual_quaternion,
            Skinning::Linear => &self.linear,
        });
        for (mesh, transforms) in meshes {
            let bones: Vec<GpuBone> = transforms
                .iter()
                .map(|transform| dual_quaternion(transform).map(|part| part.coords.cast().into()))
                .collect();
            self.queue.write_buffer(&mesh.bones, 0, bytemuck::cast_slice(&bones));
            pass.set_bind_group(0, &mesh.bindings, &[]);
            pass.dispatch_workgroups(mesh.vertex_count.div_ceil(WORKGROUP_SIZE), 1, 1);
        }
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }
}
