//! Runs the skinning pass on a real device, and reads the result back.

use bevy::tasks::block_on;
use doodlebone_creature::{Document, Edit, Part, Sketch};
use doodlebone_geometry::{Rotation, Vec3};
use doodlebone_rig::{Grab, Pose, Skinning};
use doodlebone_skinning::{PosedVertex, Posing, Skinner};

const RADIUS: f64 = 0.1;

fn tube() -> Part {
    let sketch = Sketch { radius: Some(RADIUS), ..Sketch::new(vec![[-1.0, 0.0].into(), [1.0, 0.0].into()]) };
    Edit::from(sketch).apply(&Document::default()).unwrap().document.parts.remove(0)
}

/// The positions and normals that the GPU gives.
fn skinned_on_gpu(part: &Part, pose: &Pose, skinning: Skinning) -> Vec<[Vec3; 2]> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = block_on(instance.request_adapter(&Default::default())).expect("a graphics adapter");
    let (device, queue) = block_on(adapter.request_device(&Default::default())).unwrap();
    let skinner = Skinner::new(&device, &queue);
    let mut mesh = skinner.upload(&part.surface, None, None, part.colour);
    skinner.bind(&mut mesh, &part.skeleton, &part.weights);
    skinner.pose([Posing { mesh: &mesh, skeleton: &part.skeleton, pose, marked: None }], skinning);

    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let copy = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: mesh.vertices.size(),
        usage,
        mapped_at_creation: false,
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(&mesh.vertices, 0, &copy, 0, None);
    queue.submit([encoder.finish()]);
    copy.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let bytes = copy.get_mapped_range(..);
    let double = |[x, y, z, _]: [f32; 4]| Vec3::new(x.into(), y.into(), z.into());
    bytemuck::cast_slice::<u8, PosedVertex>(&bytes)
        .iter()
        .map(|vertex| [vertex.position, vertex.normal].map(double))
        .collect()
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
        let (gpu, cpu) = (
            skinned_on_gpu(&part, &pose, skinning),
            doodlebone_rig::skin(&part.surface, &part.skeleton, &part.weights, &pose, skinning),
        );
        assert_eq!(gpu.len(), cpu.positions.len());
        assert!(gpu.iter().zip(&cpu.positions).all(|(gpu, cpu)| (gpu[0] - cpu).norm() < 1e-5), "{skinning:?}");
        let agreeing = gpu.iter().zip(cpu.normals()).filter(|(gpu, cpu)| gpu[1].angle(cpu) < 0.3).count();
        assert!(agreeing * 10 > gpu.len() * 8);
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
    let narrowest = |skinning| {
        let shaft = skinned_on_gpu(&part, &pose, skinning).into_iter().filter(|[position, _]| position.x.abs() < 0.9);
        shaft.map(|[position, _]| position.yz().norm() / RADIUS).fold(f64::INFINITY, f64::min)
    };
    assert!(narrowest(Skinning::DualQuaternion) > 0.93);
    assert!(narrowest(Skinning::Linear) < 0.3);
}
