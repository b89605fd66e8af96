//! The stage's pipelines and passes. They need only a device, not an app.

use bevy::core_pipeline::core_3d::CORE_3D_DEPTH_FORMAT;
use bytemuck::{Pod, Zeroable};
use doodlebone_skinning::{SkinnedMesh, VertexInput};
use wgpu::util::DeviceExt;
use wgpu::{BlendState, Face, RenderPass, RenderPipeline, ShaderStages};

use super::frame::Frame;
use super::textures::{Texture, Textures};

/// Along each side of the hills' grid, as in the shader.
const HILL_CELLS: u32 = 64;
/// The shadow is meant to be soft, so it needs few texels.
const SHADOW_SIDE: usize = 128;
const SHADOW_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::R8Unorm;

/// What the shader takes once for each part.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Tint {
    pub mood: [f32; 4],
    pub swell: [f32; 4],
}

/// It neither glows nor swells.
impl Default for Tint {
    fn default() -> Self {
        Self { mood: [0.0; 4], swell: [0.0, 0.0, 0.0, 1.0] }
    }
}

pub(crate) struct Figure<'a> {
    pub mesh: &'a SkinnedMesh,
    /// For each of the mesh's runs.
    pub pictures: Vec<&'a Texture>,
    pub tint: Tint,
    pub outlined: bool,
}

pub(crate) struct Painter {
    device: wgpu::Device,
    queue: wgpu::Queue,
    frame: wgpu::Buffer,
    frame_bindings: wgpu::BindGroup,
    pub textures: Textures,
    sharp_shadow: Texture,
    soft_shadow: Texture,
    caster: RenderPipeline,
    blur: RenderPipeline,
    backdrop: RenderPipeline,
    ground: RenderPipeline,
    hills: RenderPipeline,
    poster: RenderPipeline,
    body: RenderPipeline,
    imported: RenderPipeline,
    outline: RenderPipeline,
}

/// How one pipeline differs from the others.
#[derive(Default)]
struct Recipe {
    /// The shader's entry points are these with `_vertex` and `_fragment` added.
    entries: [&'static str; 2],
    draws_parts: bool,
    /// Whether it hides what is behind it, though it is no part.
    is_solid: bool,
    reads_picture: bool,
    into_shadow: bool,
    blend: Option<BlendState>,
    cull: Option<Face>,
}

impl Painter {
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        skin: &VertexInput,
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> Self {
        let layout = |types: &[wgpu::BindingType]| {
            let entries: Vec<_> = (0..)
                .zip(types)
                .map(|(binding, &ty)| wgpu::BindGroupLayoutEntry {
                    binding,
                    visibility: ShaderStages::VERTEX_FRAGMENT,
                    ty,
                    count: None,
                })
                .collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        };
        let frame_layout = layout(&[wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        }]);
        let picture_layout = layout(&[
            wgpu::BindingType::Texture {
                sample_type: Default::default(),
                view_dimension: Default::default(),
                multisampled: false,
            },
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ]);
        let source = wgpu::ShaderSource::Wgsl(
            [skin.shader, include_str!("../../../../assets/shaders/stage.wgsl")].concat().into(),
        );
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("stage"), source });
        let pipeline =
            |recipe: Recipe| recipe.build(device, &module, [&frame_layout, &picture_layout], skin, format, samples);
        let darkest = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::One,
            dst_factor: wgpu::BlendFactor::One,
            operation: wgpu::BlendOperation::Max,
        };
        let frame = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("stage frame"),
            size: size_of::<Frame>() as u64,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let textures = Textures::new(device, queue, picture_layout.clone());
        Self {
            device: device.clone(),
            queue: queue.clone(),
            frame_bindings: bind(device, &frame_layout, [frame.as_entire_binding()]),
            frame,
            sharp_shadow: textures.blank([SHADOW_SIDE; 2], SHADOW_FORMAT),
            soft_shadow: textures.blank([SHADOW_SIDE; 2], SHADOW_FORMAT),
            caster: pipeline(Recipe {
                entries: ["caster"; 2],
                draws_parts: true,
                into_shadow: true,
                blend: Some(BlendState { color: darkest, alpha: darkest }),
                cull: Some(Face::Front),
                ..Recipe::default()
            }),
            blur: pipeline(Recipe {
                entries: ["screen", "blur"],
                reads_picture: true,
                into_shadow: true,
                ..Recipe::default()
            }),
            backdrop: pipeline(Recipe { entries: ["screen", "backdrop"], ..Recipe::default() }),
            ground: pipeline(Recipe {
                entries: ["ground"; 2],
                reads_picture: true,
                blend: Some(BlendState::ALPHA_BLENDING),
                ..Recipe::default()
            }),
            hills: pipeline(Recipe {
                entries: ["hills"; 2],
                is_solid: true,
                reads_picture: true,
                blend: Some(BlendState::ALPHA_BLENDING),
                ..Recipe::default()
            }),
            poster: pipeline(Recipe {
                entries: ["poster"; 2],
                reads_picture: true,
                blend: Some(BlendState::ALPHA_BLENDING),
                ..Recipe::default()
            }),
            textures,
            body: pipeline(Recipe {
                reads_picture: true,
                entries: ["body"; 2],
                draws_parts: true,
                cull: Some(Face::Back),
                ..Recipe::default()
            }),
            imported: pipeline(Recipe {
                reads_picture: true,
                entries: ["body", "imported"],
                draws_parts: true,
                ..Recipe::default()
            }),
            outline: pipeline(Recipe {
                entries: ["outline"; 2],
                draws_parts: true,
                cull: Some(Face::Front),
                ..Recipe::default()
            }),
        }
    }

    pub fn paint(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        target: wgpu::RenderPassColorAttachment,
        depth: &wgpu::TextureView,
        frame: &Frame,
        (figures, poster): (&[Figure], Option<&Texture>),
    ) {
        self.queue.write_buffer(&self.frame, 0, bytemuck::bytes_of(frame));
        let tints: Vec<Tint> = figures.iter().map(|figure| figure.tint).collect();
        let tints = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&tints),
            usage: wgpu::BufferUsages::VERTEX,
        });
        let draw_parts = |pass: &mut RenderPass, pipeline: &RenderPipeline, is_drawn: fn(&Figure) -> bool| {
            pass.set_pipeline(pipeline);
            for (index, figure) in figures.iter().enumerate().filter(|(_, figure)| is_drawn(figure)) {
                figure.mesh.bind_to(pass);
                pass.set_vertex_buffer(0, tints.slice((index * size_of::<Tint>()) as u64..));
                for (run, picture) in figure.mesh.runs.iter().zip(&figure.pictures) {
                    pass.set_bind_group(1, &picture.bindings, &[]);
                    pass.draw_indexed(run.indices.clone(), 0, 0..1);
                }
            }
        };
        let draw_sheet = |pass: &mut RenderPass, pipeline: &RenderPipeline, picture: &Texture| {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(1, &picture.bindings, &[]);
            pass.draw(0..6, 0..1);
        };

        draw_parts(&mut self.begin(encoder, attachment(&self.sharp_shadow), None), &self.caster, |_| true);
        draw_sheet(&mut self.begin(encoder, attachment(&self.soft_shadow), None), &self.blur, &self.sharp_shadow);
        let mut pass = self.begin(encoder, target, Some(depth));
        draw_sheet(&mut pass, &self.backdrop, &self.soft_shadow);
        if frame.has_hills() {
            pass.set_pipeline(&self.hills);
            pass.draw(0..6 * HILL_CELLS * HILL_CELLS, 0..1);
        } else {
            poster.into_iter().for_each(|poster| draw_sheet(&mut pass, &self.poster, poster));
            draw_sheet(&mut pass, &self.ground, &self.soft_shadow);
        }
        draw_parts(&mut pass, &self.body, |figure| !figure.mesh.is_two_sided);
        draw_parts(&mut pass, &self.imported, |figure| figure.mesh.is_two_sided);
        draw_parts(&mut pass, &self.outline, |figure| figure.outlined);
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        target: wgpu::RenderPassColorAttachment,
        depth: Option<&wgpu::TextureView>,
    ) -> RenderPass<'a> {
        let far_away = wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(far_away),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_bind_group(0, &self.frame_bindings, &[]);
        pass
    }
}

impl Recipe {
    fn build(
        self,
        device: &wgpu::Device,
        module: &wgpu::ShaderModule,
        [frame, picture]: [&wgpu::BindGroupLayout; 2],
        skin: &VertexInput,
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> RenderPipeline {
        let tints = wgpu::VertexBufferLayout {
            array_stride: size_of::<Tint>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![6 => Float32x4, 7 => Float32x4],
        };
        let part_buffers = [&[tints], skin.buffers].concat();
        let bones = skin.bones.as_ref().filter(|_| self.draws_parts);
        let layouts = [Some(frame), (self.reads_picture || bones.is_some()).then_some(picture), bones];
        let bind_group_layouts = &layouts[..layouts.iter().flatten().count()];
        let (format, count) = if self.into_shadow { (SHADOW_FORMAT, 1) } else { (format, samples) };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.entries[1]),
            layout: Some(
                &device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    bind_group_layouts,
                    ..Default::default()
                }),
            ),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(&format!("{}_vertex", self.entries[0])),
                compilation_options: Default::default(),
                buffers: if self.draws_parts { &part_buffers } else { &[] },
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(&format!("{}_fragment", self.entries[1])),
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState {
                    format,
                    blend: self.blend,
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            primitive: wgpu::PrimitiveState { cull_mode: self.cull, ..Default::default() },
            depth_stencil: (!self.into_shadow).then(|| wgpu::DepthStencilState {
                format: CORE_3D_DEPTH_FORMAT,
                depth_write_enabled: Some(self.draws_parts || self.is_solid),
                depth_compare: Some(if self.draws_parts || self.is_solid {
                    wgpu::CompareFunction::Greater
                } else {
                    wgpu::CompareFunction::Always
                }),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}

fn attachment(texture: &Texture) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment {
        view: &texture.view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    }
}

pub(super) fn bind<const N: usize>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: [wgpu::BindingResource; N],
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
