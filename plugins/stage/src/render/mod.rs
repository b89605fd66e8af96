//! Draws the stage inside Bevy's 3D pass, from the vertex buffers that skinning wrote.
//!
//! A toy needs one material and no lights to manage, so this takes the place of `bevy_pbr`.

mod frame;
mod painter;

use bevy::core_pipeline::core_3d::main_transparent_pass_3d;
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::picking::hover::PickingInteraction;
use bevy::prelude::*;
use bevy::render::renderer::{RenderContext, RenderQueue, ViewQuery};
use bevy::render::view::{ViewDepthTexture, ViewTarget};
use bevy::render::{Extract, RenderApp};
use doodlebone_creature::PartId;
use doodlebone_geometry::Bounds;
use doodlebone_parts::{PartInfo, Pose, Skeleton, Surface};
use doodlebone_skinning::SkinnedParts;

use self::frame::Frame;
use self::painter::{Figure, Painter, Tint};
use crate::look::Pop;
use crate::{Selection, View};

pub(crate) struct RenderPlugin;

impl Plugin for RenderPlugin {
    fn build(&self, app: &mut App) {
        if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
            render_app
                .add_systems(ExtractSchedule, extract)
                .add_systems(Core3d, draw.after(main_transparent_pass_3d).in_set(Core3dSystems::MainPass));
        }
    }
}

#[derive(Resource)]
struct Picture {
    frame: Frame,
    /// Each part, and whether it is selected.
    parts: Vec<(PartId, Tint, bool)>,
}

type Drawn = (
    &'static PartInfo,
    &'static Surface,
    &'static Skeleton,
    &'static Pose,
    Option<&'static Pop>,
    Option<&'static PickingInteraction>,
);

fn extract(
    mut commands: Commands,
    drawn: Extract<Query<Drawn>>,
    view: Extract<Res<View>>,
    selection: Extract<Res<Selection>>,
) {
    let (mut parts, mut reaches, mut ground) = (Vec::new(), Vec::new(), f64::INFINITY);
    for (info, surface, skeleton, pose, pop, interaction) in &drawn {
        // Generous balls at the joints bound the posed part without skinning it on the CPU.
        let rest = surface.bounds();
        let joints = pose.joints(skeleton).into_iter().zip(skeleton.joints());
        let balls =
            joints.flat_map(|(at, joint)| [at.add_scalar(2.0 * joint.radius), at.add_scalar(-2.0 * joint.radius)]);
        reaches.extend(Bounds::of(balls).map(|posed| posed.union(rest)));
        ground = ground.min(rest.min.y);

        let ([red, green, blue], middle) = (info.colour.linear(), rest.centre().cast::<f32>());
        let glow = f32::from(interaction == Some(&PickingInteraction::Hovered));
        let tint = Tint { colour: [red, green, blue, glow], swell: middle.push(pop.map_or(1.0, Pop::scale)).into() };
        parts.push((info.id, tint, selection.0 == Some(info.id)));
    }
    commands.insert_resource(Picture {
        frame: Frame::new(&view, reaches.into_iter().reduce(Bounds::union), ground),
        parts,
    });
}

fn draw(
    view: ViewQuery<(&ViewTarget, &ViewDepthTexture, &Msaa)>,
    (picture, skinned, queue): (Res<Picture>, Res<SkinnedParts>, Res<RenderQueue>),
    mut painter: Local<Option<Painter>>,
    mut context: RenderContext,
) {
    let (target, depth, msaa) = view.into_inner();
    let painter = painter.get_or_insert_with(|| {
        Painter::new(context.render_device().wgpu_device(), &queue, target.main_texture_format(), msaa.samples())
    });
    let figures: Vec<Figure> = picture
        .parts
        .iter()
        .filter_map(|&(id, tint, outlined)| Some(Figure { mesh: skinned.get(id)?, tint, outlined }))
        .collect();
    painter.paint(context.command_encoder(), target.get_color_attachment(), depth.view(), &picture.frame, &figures);
}
