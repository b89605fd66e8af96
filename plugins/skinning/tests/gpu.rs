//! Runs the skinning pass on a real device, and reads the result back.

use bevy::tasks::block_on;
use doodlebone_creature::{Document, Edit, Part, Sketch};
use doodlebone_geometry::{Rotation, Vec3};
use doodlebone_rig::{Grab, Pose, Skinning};
use doodlebone_skinning::{PosedVertex, Posing, Skinner, VertexInput};

const RADIUS: f64 = 0.1;

fn tube() -> Part {
    let sketch = Sketch { radius: Some(RADIUS), ..Sketch::new(vec![[-1.0, 0.0].into(), [1.0, 0.0].into()]) };
    Edit::from(sketch).apply(&Document::default()).unwrap().document.parts.remove(0)
}

/// Each vertex is drawn as a point in a pixel of its own, with its position or its normal as its colour.
const PROBE: &str = "
struct Dot { @builtin(position) clip: vec4<f32>, @location(0) @interpolate(flat) value: vec4<f32> }

@vertex
fn place(input: Unposed, @builtin(vertex_index) index: u32, @builtin(instance_index) which: u32) -> Dot {
    let vertex = posed(input);
    let pixel = vec2(f32(index % 64u * 2u + which), f32(index / 64u)) + 0.5;
    return Dot(vec4(pixel.x / 64.0 - 1.0, 1.0 - pixel.y / 64.0, 0.5, 1.0), select(vertex.position, vertex.normal, which == 1u));
}

@fragment
fn colour(own: Dot) -> @location(0) vec4<f32> { return own.value; }
";
const SIDE: u32 = 128;

/// Those of a device with compute shaders, and those of WebGL2.
fn both_limits() -> [wgpu::Limits; 2] {
    [wgpu::Limits::default(), wgpu::Limits::downlevel_webgl2_defaults()]
}

fn probe(device: &wgpu::Device, input: &VertexInput, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let source = wgpu::ShaderSource::Wgsl([input.shader, PROBE].concat().into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let bind_group_layouts = &[None, None, input.bones.as_ref()];
    let layout =
        device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() });
    // Without an attribute, wgpu would drop it and renumber the others.
    let attributes = &wgpu::vertex_attr_array![6 => Float32];
    let unused = wgpu::VertexBufferLayout { array_stride: 4, step_mode: Default::default(), attributes };
    let (buffers, targets) = (&[&[unused], input.buffers].concat(), &[Some(format.into())]);
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout),
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets,
        }),
        primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::PointList, ..Default::default() },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

/// The positions and normals that a vertex shader sees.
fn skinned_on_gpu(limits: &wgpu::Limits, part: &Part, pose: &Pose, skinning: Skinning) -> Vec<[Vec3; 2]> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = block_on(instance.request_adapter(&Default::default())).expect("a graphics adapter");
    let wanted = wgpu::DeviceDescriptor { required_limits: limits.clone(), ..Default::default() };
    let (device, queue) = block_on(adapter.request_device(&wanted)).unwrap();
    let skinner = Skinner::new(&device, &queue);
    assert_eq!(skinner.vertex_input().bones.is_some(), limits.max_compute_workgroup_size_x == 0);
    let mut mesh = skinner.upload(&part.surface, None, None, part.colour);
    skinner.bind(&mut mesh, &part.skeleton, &part.weights);
    skinner.pose([Posing { mesh: &mesh, skeleton: &part.skeleton, pose, marked: None }], skinning);

    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba32Float,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let (mut encoder, view) =
        (device.create_command_encoder(&Default::default()), &target.create_view(&Default::default()));
    let attachment =
        wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: Default::default() };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    });
    let count = mesh.vertices.size() as usize / size_of::<PosedVertex>();
    pass.set_pipeline(&probe(&device, &skinner.vertex_input(), target.format()));
    pass.set_vertex_buffer(0, mesh.vertices.slice(..));
    mesh.bind_to(&mut pass);
    pass.draw(0..count as u32, 0..2);
    drop(pass);

    let (size, usage) = ((16 * SIDE * SIDE).into(), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(16 * SIDE), ..Default::default() };
    encoder.copy_texture_to_buffer(target.as_image_copy(), wgpu::TexelCopyBufferInfo { buffer, layout }, target.size());
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let bytes = buffer.get_mapped_range(..);
    let double = |[x, y, z, _]: [f32; 4]| Vec3::new(x.into(), y.into(), z.into());
    bytemuck::cast_slice::<u8, [[f32; 4]; 2]>(&bytes)[..count].iter().map(|vertex| vertex.map(double)).collect()
}

#[test]
#[ignore = "needs a graphics adapter"]
fn the_gpu_matches_the_cpu_for_both_methods() {
    let part = tube();
    let mut pose = Pose::default();
    for (joint, target) in [(0, [0.1, 0.2, 0.3]), (part.skeleton.bones().len(), [0.3, 1.8, 0.4])] {
        pose = doodlebone_rig::drag(&part.skeleton, &pose, Grab::joint(&part.skeleton, joint), target.into());
    }
    // More than a half turn gives a quaternion on the far side of its neighbours'.
    pose = doodlebone_rig::turn(&part.skeleton, &pose, 1, Rotation::from_scaled_axis(Vec3::z() * 5.0));
    let last = part.skeleton.bones()[part.skeleton.bones().len() - 1].id;
    pose.bones.entry(last).or_default().scale = Vec3::new(1.3, 0.8, 1.1);
    let [dual, linear] = [Skinning::DualQuaternion, Skinning::Linear].map(|skinning| {
        let cpu = doodlebone_rig::skin(&part.surface, &part.skeleton, &part.weights, &pose, skinning);
        for limits in both_limits() {
            let gpu = skinned_on_gpu(&limits, &part, &pose, skinning);
            assert_eq!(gpu.len(), cpu.positions.len());
            assert!(gpu.iter().zip(&cpu.positions).all(|(gpu, cpu)| (gpu[0] - cpu).norm() < 1e-5), "{skinning:?}");
            let agreeing = gpu.iter().zip(cpu.normals()).filter(|(gpu, cpu)| gpu[1].angle(cpu) < 0.3).count();
            assert!(agreeing * 10 > gpu.len() * 8);
        }
        cpu.positions
    });
    assert!(dual.iter().zip(linear).any(|(dual, linear)| (dual - linear).norm() > 0.1 * RADIUS));
}

#[test]
#[ignore = "needs a graphics adapter"]
fn a_half_turn_twist_keeps_its_girth_only_with_dual_quaternions() {
    let part = tube();
    let pose = doodlebone_rig::turn(
        &part.skeleton,
        &Pose::default(),
        1,
        Rotation::from_scaled_axis(Vec3::x() * std::f64::consts::PI),
    );
    for limits in both_limits() {
        let narrowest = |skinning| {
            let shaft = skinned_on_gpu(&limits, &part, &pose, skinning)
                .into_iter()
                .filter(|[position, _]| position.x.abs() < 0.9);
            shaft.map(|[position, _]| position.yz().norm() / RADIUS).fold(f64::INFINITY, f64::min)
        };
        assert!(narrowest(Skinning::DualQuaternion) > 0.93);
        assert!(narrowest(Skinning::Linear) < 0.3);
    }
}
