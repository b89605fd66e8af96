//! The GPU skinning pass.
//!
//! A compute shader poses each part once, into a vertex buffer. Every pass that draws the part
//! (body, outline, shadow) reads that buffer, so none of them needs to know about bones. A change
//! of pose uploads only the bones' transforms.

mod skinner;

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::{Extract, RenderApp, RenderStartup};
use doodlebone_creature::PartId;
use doodlebone_parts::{Blending, PartInfo, Pose, Skeleton, SkinWeights, Surface};

pub use crate::skinner::{PosedVertex, SkinnedMesh, Skinner};

pub struct SkinningPlugin;

impl Plugin for SkinningPlugin {
    fn build(&self, app: &mut App) {
        if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
            render_app.add_systems(RenderStartup, set_up).add_systems(ExtractSchedule, skin_changed_parts);
        }
    }
}

/// In the render world: every part, posed.
#[derive(Resource)]
pub struct SkinnedParts {
    skinner: Skinner,
    meshes: BTreeMap<PartId, SkinnedMesh>,
}

impl SkinnedParts {
    pub fn get(&self, part: PartId) -> Option<&SkinnedMesh> {
        self.meshes.get(&part)
    }
}

fn set_up(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    commands
        .insert_resource(SkinnedParts { skinner: Skinner::new(device.wgpu_device(), &queue), meshes: BTreeMap::new() });
}

type Rig =
    (&'static PartInfo, Ref<'static, Surface>, Ref<'static, Skeleton>, Ref<'static, SkinWeights>, Ref<'static, Pose>);

fn skin_changed_parts(parts: Extract<Query<Rig>>, blending: Extract<Res<Blending>>, skinned: If<ResMut<SkinnedParts>>) {
    let SkinnedParts { skinner, meshes } = skinned.0.into_inner();
    let mut old = std::mem::take(meshes);
    let mut to_pose = Vec::new();
    for (info, surface, skeleton, weights, pose) in &parts {
        let kept =
            old.remove(&info.id).filter(|_| !(surface.is_changed() || skeleton.is_changed() || weights.is_changed()));
        if kept.is_none() || pose.is_changed() || blending.is_changed() {
            to_pose.push((info.id, pose.transforms(&skeleton)));
        }
        meshes.insert(info.id, kept.unwrap_or_else(|| skinner.upload(&surface, &skeleton, &weights)));
    }
    if !to_pose.is_empty() {
        skinner.pose(to_pose.iter().map(|(id, transforms)| (&meshes[id], transforms.as_slice())), blending.0);
    }
}
