//! The two ways to pose vertices on a GPU, and what each keeps there.

use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, VertexBufferLayout, vertex_attr_array};

use crate::skinner::{Binding, GpuBone, PosedVertex};

const WORKGROUP_SIZE: u32 = 128;
/// In each row of a texture of bones.
const BONES_IN_A_ROW: usize = 32;
const BONES_GROUP: u32 = 2;

macro_rules! shader {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../../assets/shaders/skinning/", $name, ".wgsl"))),*) };
}

const BUFFERS: &[VertexBufferLayout] = &[
    VertexBufferLayout {
        array_stride: size_of::<PosedVertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4],
    },
    VertexBufferLayout {
        array_stride: size_of::<Binding>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &vertex_attr_array![3 => Uint32x4, 4 => Float32x4, 5 => Float32x4],
    },
];

/// What a pipeline needs in order to draw [`SkinnedMesh`](crate::SkinnedMesh)es. It keeps for itself vertex buffer 0,
/// the locations from 6 on, and bind groups 0 and 1.
#[non_exhaustive]
pub struct VertexInput {
    /// WGSL with a vertex shader's input `Unposed`, and a function `posed` that makes a `Vertex` of it.
    pub shader: &'static str,
    /// The vertex buffers from 1 on.
    pub buffers: &'static [VertexBufferLayout<'static>],
    /// Bind group 2, if there is one.
    pub bones: Option<wgpu::BindGroupLayout>,
}

pub(crate) enum Method {
    /// Once for each pose, however often the mesh is drawn.
    Compute(wgpu::ComputePipeline),
    /// In the vertex shader of every pass. WebGL2 has no compute shaders, and no storage buffers.
    WhileDrawing(wgpu::BindGroupLayout),
}

/// A mesh's ties to its skeleton.
pub(crate) enum Rig {
    Compute { bones: wgpu::Buffer, group: wgpu::BindGroup },
    WhileDrawing { bones: wgpu::Texture, group: wgpu::BindGroup, bindings: wgpu::Buffer },
}

pub(crate) fn filled(device: &wgpu::Device, contents: &[u8], usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

fn empty(device: &wgpu::Device, size: usize, usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor { label: None, size: size as u64, usage, mapped_at_creation: false })
}

impl Method {
    pub fn best_for(device: &wgpu::Device) -> Self {
        let limits = device.limits();
        if limits.max_compute_workgroup_size_x >= WORKGROUP_SIZE && limits.max_storage_buffers_per_shader_stage >= 4 {
            let source = wgpu::ShaderSource::Wgsl(shader!("vertex", "blend", "compute").into());
            return Self::Compute(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some("skinning"),
                layout: None,
                module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("skinning"), source }),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            }));
        }
        let ty = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension: Default::default(),
            multisampled: false,
        };
        let entries =
            &[wgpu::BindGroupLayoutEntry { binding: 0, visibility: wgpu::ShaderStages::VERTEX, ty, count: None }];
        Self::WhileDrawing(
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some("bones"), entries }),
        )
    }

    pub fn vertex_input(&self) -> VertexInput {
        match self {
            Self::Compute(_) => {
                VertexInput { shader: shader!("vertex", "after_compute"), buffers: &BUFFERS[..1], bones: None }
            }
            Self::WhileDrawing(layout) => VertexInput {
                shader: shader!("vertex", "blend", "while_drawing"),
                buffers: BUFFERS,
                bones: Some(layout.clone()),
            },
        }
    }

    /// The vertices at rest, and those that are drawn.
    pub fn vertices(&self, device: &wgpu::Device, rest: &[PosedVertex]) -> [wgpu::Buffer; 2] {
        let (bytes, drawn) = (bytemuck::cast_slice(rest), BufferUsages::VERTEX | BufferUsages::COPY_SRC);
        match self {
            Self::Compute(_) => [
                filled(device, bytes, BufferUsages::STORAGE),
                empty(device, bytes.len(), BufferUsages::STORAGE | drawn),
            ],
            Self::WhileDrawing(_) => {
                let both = filled(device, bytes, drawn);
                [both.clone(), both]
            }
        }
    }

    pub fn rig(
        &self,
        device: &wgpu::Device,
        [rest, drawn]: [&wgpu::Buffer; 2],
        bindings: &[Binding],
        bones: usize,
    ) -> Rig {
        let group = |layout: &wgpu::BindGroupLayout, resources: &[wgpu::BindingResource]| {
            let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
            let entries: Vec<_> = (0..).zip(resources.iter().cloned()).map(entry).collect();
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
        };
        let bindings = bytemuck::cast_slice(bindings);
        match self {
            Self::Compute(pipeline) => {
                let bones = empty(device, bones * size_of::<GpuBone>(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
                let bindings = filled(device, bindings, BufferUsages::STORAGE);
                let buffers = [rest, &bindings, &bones, drawn].map(wgpu::Buffer::as_entire_binding);
                Rig::Compute { group: group(&pipeline.get_bind_group_layout(0), &buffers), bones }
            }
            Self::WhileDrawing(layout) => {
                let (width, height) = (GpuBone::default().len() * BONES_IN_A_ROW, bones.div_ceil(BONES_IN_A_ROW));
                let bones = device.create_texture(&wgpu::TextureDescriptor {
                    label: Some("bones"),
                    size: wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
                    mip_level_count: 1,
                    sample_count: 1,
                    dimension: wgpu::TextureDimension::D2,
                    format: wgpu::TextureFormat::Rgba32Float,
                    usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
                    view_formats: &[],
                });
                let group =
                    group(layout, &[wgpu::BindingResource::TextureView(&bones.create_view(&Default::default()))]);
                Rig::WhileDrawing { bones, group, bindings: filled(device, bindings, BufferUsages::VERTEX) }
            }
        }
    }

    /// Each rig comes with its bones, and how many vertices it has.
    pub fn pose<'a>(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        rigs: impl Iterator<Item = (&'a Rig, Vec<GpuBone>, usize)>,
    ) {
        let mut dispatches = Vec::new();
        for (rig, mut own, vertices) in rigs {
            match rig {
                Rig::Compute { bones, group } => {
                    queue.write_buffer(bones, 0, bytemuck::cast_slice(&own));
                    dispatches.push((group, (vertices as u32).div_ceil(WORKGROUP_SIZE)));
                }
                Rig::WhileDrawing { bones, .. } => {
                    own.resize(own.len().next_multiple_of(BONES_IN_A_ROW), GpuBone::default());
                    let bytes_per_row = Some((BONES_IN_A_ROW * size_of::<GpuBone>()) as u32);
                    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
                    queue.write_texture(bones.as_image_copy(), bytemuck::cast_slice(&own), layout, bones.size());
                }
            }
        }
        let Self::Compute(pipeline) = self else { return };
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        for (group, workgroups) in dispatches {
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups(workgroups, 1, 1);
        }
        drop(pass);
        queue.submit([encoder.finish()]);
    }
}

impl Rig {
    pub fn bind_to(&self, pass: &mut wgpu::RenderPass) {
        if let Self::WhileDrawing { group, bindings, .. } = self {
            pass.set_vertex_buffer(2, bindings.slice(..));
            pass.set_bind_group(BONES_GROUP, group, &[]);
        }
    }
}
