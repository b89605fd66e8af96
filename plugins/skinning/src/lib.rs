//! The GPU skinning pass.
//!
//! A compute shader poses each part once, into a vertex buffer. Every pass that draws the part
//! (body, outline, shadow) reads that buffer. A device without compute shaders poses in each pass's vertex shader
//! instead. Either way a pass needs only a [`VertexInput`], and a change of pose uploads only the bones' transforms.

mod method;
mod skinner;

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::{Extract, RenderApp, RenderStartup};
use doodlebone_creature::PartId;
use doodlebone_paint::Sheet;
use doodlebone_parts::{
    Blending, Blink, ChosenBone, Look, Paint, PartInfo, ShownPose, Skeleton, SkinWeights, StandIns, Surface,
};

pub use crate::method::VertexInput;
pub use crate::skinner::{PosedVertex, Posing, Run, SkinnedMesh, Skinner};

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
    /// For the pipelines that draw the parts.
    pub fn vertex_input(&self) -> VertexInput {
        self.skinner.vertex_input()
    }

    pub fn get(&self, part: PartId) -> Option<&SkinnedPart> {
        self.parts.get(&part)
    }
}

fn set_up(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    commands
        .insert_resource(SkinnedParts { skinner: Skinner::new(device.wgpu_device(), &queue), parts: BTreeMap::new() });
}

type Rig = (
    Ref<'static, PartInfo>,
    Ref<'static, Surface>,
    Ref<'static, Skeleton>,
    Ref<'static, SkinWeights>,
    Ref<'static, ShownPose>,
    Option<&'static Paint>,
    Option<Ref<'static, Look>>,
    Option<&'static Blink>,
);

fn skin_changed_parts(
    rigs: Extract<Query<Rig>>,
    settings: Extract<(Res<Blending>, Res<ChosenBone>, Res<StandIns>)>,
    skinned: If<ResMut<SkinnedParts>>,
) {
    let (SkinnedParts { skinner, parts }, (blending, chosen, stand_ins)) = (skinned.0.into_inner(), &*settings);
    let (mut old, mut to_pose) = (std::mem::take(parts), Vec::new());
    for (info, surface, skeleton, weights, pose, paint, look, blink) in &rigs {
        let stand_in = stand_ins
            .0
            .iter()
            .flatten()
            .find(|part| part.id == info.id && std::sync::Arc::ptr_eq(&part.skeleton, &skeleton.0));
        let is_new = surface.is_changed()
            || info.is_changed()
            || look.as_ref().is_some_and(Ref::is_changed)
            || stand_ins.is_changed()
            || stand_ins.0.is_some() && skeleton.is_changed();
        let is_reweighted = skeleton.is_changed() || weights.is_changed();
        let (surface, weights, paint, look) = stand_in.map_or_else(
            || (&surface.0, &weights.0, paint.cloned(), look.as_ref().map(|look| &*look.0)),
            |part| (&part.surface, &part.weights, part.paint.clone().map(Paint), part.look.as_deref()),
        );
        let has_same_seams = |part: &SkinnedPart| match (&part.painted, &paint) {
            (Some((before, _)), Some(paint)) => before.has_layout_of(paint),
            (before, paint) => before.is_none() && paint.is_none(),
        };
        let kept = old.remove(&info.id).filter(|part| has_same_seams(part) && !is_new);
        let is_rebound = kept.is_none() || is_reweighted;
        let (mut mesh, sheet) = match kept {
            Some(part) => (part.mesh, part.painted.map(|(_, sheet)| sheet)),
            None => {
                let sheet = paint.as_ref().map(|paint| paint.sheet(surface));
                (skinner.upload(surface, look, sheet.as_ref(), info.colour), sheet)
            }
        };
        if is_rebound {
            skinner.bind(&mut mesh, &skeleton, weights);
        }
        mesh.set_blink(blink.map_or(0.0, |blink| blink.0));
        parts.insert(info.id, SkinnedPart { mesh, painted: paint.zip(sheet) });
        if is_rebound || pose.is_changed() || blending.is_changed() || chosen.is_changed() {
            to_pose.push((info.id, skeleton.into_inner(), pose.into_inner()));
        }
    }
    if !to_pose.is_empty() {
        let posings = to_pose.iter().map(|&(id, skeleton, pose)| Posing {
            mesh: &parts[&id].mesh,
            skeleton,
            pose,
            marked: chosen.index_in(id, skeleton),
        });
        skinner.pose(posings, if stand_ins.0.is_some() { doodlebone_rig::Skinning::Linear } else { blending.0 });
    }
}
