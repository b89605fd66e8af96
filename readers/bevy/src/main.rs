//! Plays each GLB that FOLDER/truth.json lists, and compares the skin with ours: bevy-reader FOLDER

use std::process::ExitCode;

use bevy::animation::{AnimatedBy, AnimationTargetId};
use bevy::gltf::{GltfMaterialName, GltfMeshName, GltfSceneName};
use bevy::mesh::VertexAttributeValues;
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::prelude::*;
use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{
    DynamicSkinnedMeshBounds, InheritedVisibility, ViewVisibility, Visibility, VisibilityClass,
};
use serde_json::Value;

const MOST_FRAMES: usize = 20_000;

fn wait<T>(app: &mut App, mut found: impl FnMut(&mut World) -> Option<T>) -> Option<T> {
    (0..MOST_FRAMES).find_map(|_| {
        app.update();
        std::thread::sleep(std::time::Duration::from_millis(1));
        found(app.world_mut())
    })
}

fn skin(app: &mut App, file: &str, clip: &str, seconds: f32) -> Option<Vec<Vec3>> {
    let handle: Handle<Gltf> = app.world().resource::<AssetServer>().load(file.to_owned());
    let (scene, clip) = wait(app, |world| {
        let gltf = world.resource::<Assets<Gltf>>().get(&handle)?;
        Some((gltf.scenes[0].clone(), gltf.named_animations[clip].clone()))
    })?;
    let root = app.world_mut().spawn(WorldAssetRoot(scene)).id();
    let player = wait(app, |world| world.query_filtered::<Entity, With<AnimationPlayer>>().iter(world).next())?;
    let (graph, node) = AnimationGraph::from_clip(clip);
    let graph = app.world_mut().resource_mut::<Assets<AnimationGraph>>().add(graph);
    let mut player = app.world_mut().entity_mut(player);
    player.insert(AnimationGraphHandle(graph));
    player.get_mut::<AnimationPlayer>()?.play(node).seek_to(seconds).pause();
    (0..4).for_each(|_| app.update());

    let (mut skins, mut points) = (app.world_mut().query::<(&Mesh3d, &SkinnedMesh)>(), Vec::new());
    let world = app.world();
    for (mesh, skin) in skins.iter(world) {
        let mesh = world.resource::<Assets<Mesh>>().get(mesh)?;
        let inverses = world.resource::<Assets<SkinnedMeshInverseBindposes>>().get(&skin.inverse_bindposes)?;
        let matrix =
            |(&joint, inverse): (&Entity, &Mat4)| Some(world.get::<GlobalTransform>(joint)?.to_matrix() * *inverse);
        let matrices: Vec<Mat4> = skin.joints.iter().zip(inverses.iter()).map(matrix).collect::<Option<_>>()?;
        let (VertexAttributeValues::Uint16x4(joints), VertexAttributeValues::Float32x4(weights)) =
            (mesh.attribute(Mesh::ATTRIBUTE_JOINT_INDEX)?, mesh.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT)?)
        else {
            return None;
        };
        for ((&position, joints), weights) in
            mesh.attribute(Mesh::ATTRIBUTE_POSITION)?.as_float3()?.iter().zip(joints).zip(weights)
        {
            points.push(
                (0..4).map(|at| matrices[joints[at] as usize].transform_point3(position.into()) * weights[at]).sum(),
            );
        }
    }
    app.world_mut().despawn(root);
    Some(points)
}

fn main() -> Result<ExitCode> {
    let folder = std::path::absolute(std::env::args().nth(1).ok_or("give the folder of exports")?)?;
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(folder.join("truth.json"))?)?;
    let mut app = App::new();
    app.add_plugins(DefaultPlugins.set(AssetPlugin { file_path: folder.display().to_string(), ..default() }));
    // What a loaded scene holds. With Bevy's default features they would register themselves.
    macro_rules! register {
        ($($kind:ty),*) => { $(app.register_type::<$kind>();)* };
    }
    register!(Transform, GlobalTransform, TransformTreeChanged, Name, ChildOf, Children, Mesh3d, SkinnedMesh);
    register!(Visibility, InheritedVisibility, ViewVisibility, VisibilityClass, DynamicSkinnedMeshBounds, Aabb);
    register!(AnimationPlayer, AnimationTargetId, AnimatedBy, GltfSceneName, GltfMeshName, GltfMaterialName);
    app.finish();
    app.cleanup();
    let mut errors = Vec::new();
    for case in &cases {
        let (text, number) = (
            |name: &str| case[name].as_str().unwrap_or_default(),
            |name: &str| case[name].as_f64().unwrap_or(f64::NAN) as f32,
        );
        if text("file").ends_with(".glb") {
            let theirs = skin(&mut app, text("file"), text("clip"), number("seconds"))
                .ok_or_else(|| format!("{} did not play", text("file")))?;
            let ours: Vec<[f32; 3]> = serde_json::from_value(case["points"].clone())?;
            let gap =
                |point: [f32; 3]| theirs.iter().map(|other| other.distance(point.into())).fold(f32::INFINITY, f32::min);
            errors.push(ours.into_iter().map(gap).fold(0.0, f32::max) / number("height"));
        }
    }
    let worst = errors.iter().copied().fold(0.0, f32::max);
    println!("Bevy: {} files, at worst {:.4}% of the height", errors.len(), 100.0 * worst);
    Ok(if !errors.is_empty() && worst < 1e-3 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
