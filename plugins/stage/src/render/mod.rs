//! Draws the stage inside Bevy's 3D pass, from the vertex buffers that skinning wrote.
//!
//! A toy needs one material and no lights to manage, so this takes the place of `bevy_pbr`.

mod frame;
mod painter;
mod textures;

use std::collections::BTreeMap;

use bevy::core_pipeline::core_3d::{main_opaque_pass_3d, main_transparent_pass_3d};
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::ecs::schedule::ScheduleCleanupPolicy;
use bevy::picking::hover::PickingInteraction;
use bevy::prelude::*;
use bevy::render::renderer::{RenderContext, RenderQueue, ViewQuery};
use bevy::render::view::{ViewDepthTexture, ViewTarget};
use bevy::render::{Extract, RenderApp};
use doodlebone_creature::PartId;
use doodlebone_geometry::Bounds;
use doodlebone_parts::{Bulk, ChosenBone, Easel, PartInfo, Play, ShownPose, Skeleton};
use doodlebone_skinning::SkinnedParts;

pub(crate) use self::frame::Frame;
pub(crate) use self::painter::{Figure, Painter, Tint};
pub(crate) use self::textures::Wardrobe;
use self::textures::{PaintTexture, Texture, poster_picture};
use crate::look::Pop;
use crate::{Selection, View};

pub(crate) struct RenderPlugin;

impl Plugin for RenderPlugin {
    fn build(&self, app: &mut App) {
        if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
            // It has nothing to draw, and would clear and resolve the whole screen for that.
            _ = render_app.remove_systems_in_set(Core3d, main_opaque_pass_3d, ScheduleCleanupPolicy::RemoveSystemsOnly);
            render_app
                .add_systems(ExtractSchedule, extract)
                .add_systems(Core3d, draw.after(main_transparent_pass_3d).in_set(Core3dSystems::MainPass));
        }
    }
}

#[derive(Resource)]
struct Scene {
    frame: Frame,
    easel: Easel,
    /// Each part, and whether it is selected.
    parts: Vec<(PartId, Tint, bool)>,
}

type Drawn = (
    &'static PartInfo,
    &'static Bulk,
    &'static Skeleton,
    &'static ShownPose,
    Option<&'static Pop>,
    Option<&'static PickingInteraction>,
);

fn extract(
    mut commands: Commands,
    drawn: Extract<Query<Drawn>>,
    view: Extract<Res<View>>,
    easel: Extract<Res<Easel>>,
    selection: Extract<Res<Selection>>,
    chosen: Extract<Res<ChosenBone>>,
    play: Extract<Res<Play>>,
) {
    let (mut parts, mut reaches, mut ground) = (Vec::new(), Vec::new(), f64::INFINITY);
    for (info, bulk, skeleton, pose, pop, interaction) in &drawn {
        let rest = bulk.bounds;
        reaches.extend(
            pose.reach(skeleton, 2.0).map(|posed| if play.ground().is_some() { posed } else { posed.union(rest) }),
        );
        ground = ground.min(rest.min.y);
        let (glows, shows_weights) = (
            interaction == Some(&PickingInteraction::Hovered) && !play.is_on(),
            chosen.index_in(info.id, skeleton).is_some(),
        );
        let tint = Tint {
            mood: [glows && !shows_weights, shows_weights, false, false].map(f32::from),
            swell: rest.centre().cast().push(pop.map_or(1.0, Pop::scale)).into(),
        };
        parts.push((info.id, tint, selection.0 == Some(info.id)));
    }
    let ground = play.players().first().map_or(ground, |steered| steered.place.y);
    let poster = easel.poster.as_ref().filter(|_| play.ground().is_none());
    commands.insert_resource(Scene {
        frame: Frame::new(&view, reaches.into_iter().reduce(Bounds::union), ground, poster, play.ground()),
        easel: easel.clone(),
        parts,
    });
}

/// What stays on the GPU from frame to frame.
struct Kept {
    painter: Painter,
    wardrobe: Wardrobe,
    paints: BTreeMap<PartId, PaintTexture>,
    poster: Option<(Easel, Texture)>,
}

fn draw(
    view: ViewQuery<(&ViewTarget, &ViewDepthTexture, &Msaa)>,
    (scene, skinned, queue): (Res<Scene>, Res<SkinnedParts>, Res<RenderQueue>),
    mut kept: Local<Option<Kept>>,
    mut context: RenderContext,
) {
    let (target, depth, msaa) = view.into_inner();
    let Kept { painter, wardrobe, paints, poster } = kept.get_or_insert_with(|| {
        let painter = Painter::new(
            context.render_device().wgpu_device(),
            &queue,
            &skinned.vertex_input(),
            target.main_texture_format(),
            msaa.samples(),
        );
        Kept { wardrobe: Wardrobe::new(&painter.textures), painter, paints: BTreeMap::new(), poster: None }
    });
    wardrobe.stock(&painter.textures, scene.parts.iter().filter_map(|part| Some(&skinned.get(part.0)?.mesh)));
    let painted = scene.parts.iter().filter_map(|&(id, ..)| Some((id, skinned.get(id)?.painted.as_ref()?)));
    *paints =
        painted.map(|(id, (paint, sheet))| (id, painter.textures.of_paint(paint, sheet, paints.remove(&id)))).collect();
    let fresh_poster =
        || Some((scene.easel.clone(), painter.textures.of_picture(&poster_picture(scene.easel.poster.as_ref()?))));
    *poster = poster.take().filter(|(easel, _)| easel.is_same(&scene.easel)).or_else(fresh_poster);

    let figure = |&(id, tint, outlined): &(PartId, Tint, bool)| {
        let mesh = &skinned.get(id)?.mesh;
        Some(Figure { mesh, pictures: wardrobe.pictures(mesh, paints.get(&id), tint.mood[1] > 0.0), tint, outlined })
    };
    let figures: Vec<Figure> = scene.parts.iter().filter_map(figure).collect();
    painter.paint(
        context.command_encoder(),
        target.get_color_attachment(),
        depth.view(),
        &scene.frame,
        (&figures, poster.as_ref().map(|poster| &poster.1)),
    );
}
