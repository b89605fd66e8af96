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
use doodlebone_paint::Sheet;
use doodlebone_parts::{Blending, Paint, PartInfo, ShownPose, Skeleton, SkinWeights, Surface};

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
    parts: BTreeMap<PartId, SkinnedPart>,
}

pub struct SkinnedPart {
    pub mesh: SkinnedMesh,
    /// The part's paint, and the sheet whose vertices the mesh has.
    pub painted: Option<(Paint, Sheet)>,
}

impl SkinnedParts {
    pub fn get(&self, part: PartId) -> Option<&SkinnedPart> {
        self.parts.get(&part)
    }
}

fn set_up(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    commands
        .insert_resource(SkinnedParts { skinner: Skinner::new(device.wgpu_device(), &queue), parts: BTreeMap::new() });
}

type Rig = (
    &'static PartInfo,
    Ref<'static, Surface>,
    Ref<'static, Skeleton>,
    Ref<'static, SkinWeights>,
    Ref<'static, ShownPose>,
    Option<&'static Paint>,
);

fn skin_changed_parts(rigs: Extract<Query<Rig>>, blending: Extract<Res<Blending>>, skinned: If<ResMut<SkinnedParts>>) {
    let SkinnedParts { skinner, parts } = skinned.0.into_inner();
    let mut old = std::mem::take(parts);
    let mut to_pose = Vec::new();
    for (info, surface, skeleton, weights, pose, paint) in &rigs {
        let has_same_seams = |part: &SkinnedPart| match (&part.painted, paint) {
            (Some((before, _)), Some(paint)) => before.has_layout_of(paint),
            (before, paint) => before.is_none() && paint.is_none(),
        };
        let kept = old.remove(&info.id).filter(|part| {
            has_same_seams(part) && !(surface.is_changed() || skeleton.is_changed() || weights.is_changed())
        });
        if kept.is_none() || pose.is_changed() || blending.is_changed() {
            to_pose.push((info.id, pose.transforms(&skeleton)));
        }
        let (mesh, sheet) = match kept {
            Some(part) => (part.mesh, part.painted.map(|(_, sheet)| sheet)),
            None => {
                let sheet = paint.map(|paint| paint.sheet(&surface));
                (skinner.upload(&surface, &skeleton, &weights, sheet.as_ref()), sheet)
            }
        };
        parts.insert(info.id, SkinnedPart { mesh, painted: paint.cloned().zip(sheet) });
    }
    if !to_pose.is_empty() {
        skinner.pose(to_pose.iter().map(|(id, transforms)| (&parts[id].mesh, transforms.as_slice())), blending.0);
    }
}
