//! The matrices that the stage's shader needs for one frame.

use bevy::math::{DMat4, DQuat, DVec3, DVec4};
use bytemuck::{Pod, Zeroable};
use doodlebone_creature::Poster;
use doodlebone_geometry::{Bounds, Vec3};
use doodlebone_motion::Ground;

use crate::View;

/// From a level view the ground would be edge on, so its shadow is always drawn as if seen from
/// at least this many radians above.
const LEAST_SHADOW_PITCH: f64 = 0.26;

/// The depth buffer holds hills that reach this many times their scale, and more.
const HILLS_DEPTH: f64 = 8.0;

type Matrix = [f32; 16];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Frame {
    clip_from_world: Matrix,
    view_from_world: Matrix,
    shadow_from_world: Matrix,
    clip_from_shadow: Matrix,
    clip_from_poster: Matrix,
    pixel: [f32; 4],
    /// The hills' origin and scale, which is zero if there are none; the middle of the patch that is drawn; and their waves.
    hills: [[f32; 4]; 5],
}

impl Frame {
    /// `reach` holds every part, and `ground` is the height of the floor.
    pub fn new(
        view: &View,
        reach: Option<Bounds>,
        ground: f64,
        poster: Option<&Poster>,
        hills: Option<Ground>,
    ) -> Self {
        let vector = |vector: Vec3| DVec3::from_array(vector.into());
        let (middle, span, ground) =
            reach.map_or((DVec3::ZERO, 1.0, 0.0), |reach| (vector(reach.centre()), reach.size(), ground));
        let turn_of = |view: &View| DMat4::from_quat(DQuat::from_array(view.world_from_view().inverse().coords.into()));
        let view_from_world = turn_of(view) * DMat4::from_translation(-vector(view.focus));

        // Depth runs from 0 far away to 1 close by, over a few times the creature's size.
        let scale = DVec3::new(
            2.0 / (view.size.x * view.metres_per_pixel),
            2.0 / (view.size.y * view.metres_per_pixel),
            0.2 / hills.map_or(span, |hills| span.max(HILLS_DEPTH * hills.scale)),
        );
        let middle_depth = view_from_world.transform_point3(middle).z * scale.z;
        let clip_from_view = DMat4::from_translation(DVec3::Z * (0.5 - middle_depth)) * DMat4::from_scale(scale);

        let underfoot = middle.with_y(ground);
        let world_from_floor =
            DMat4::from_cols(DVec4::X, DVec4::NEG_Z, DVec4::Y, DVec4::W) * DMat4::from_scale(DVec3::splat(0.56 * span));
        let mut raised = *view;
        raised.pitch = view.pitch.max(LEAST_SHADOW_PITCH);
        let view_from_shadow =
            DMat4::from_translation(view_from_world.transform_point3(underfoot)) * turn_of(&raised) * world_from_floor;

        let world_from_poster = poster.map_or(DMat4::IDENTITY, |poster| {
            let [top_left, top_right, bottom_left, _] = poster.corners().map(vector);
            DMat4::from_cols(
                (top_right - top_left).extend(0.0) / 2.0,
                (top_left - bottom_left).extend(0.0) / 2.0,
                DVec4::ZERO,
                top_right.midpoint(bottom_left).extend(1.0),
            )
        });

        let single = |matrix: DMat4| matrix.as_mat4().to_cols_array();
        Self {
            clip_from_world: single(clip_from_view * view_from_world),
            view_from_world: single(view_from_world),
            shadow_from_world: single(world_from_floor.inverse() * DMat4::from_translation(-underfoot)),
            clip_from_shadow: single(clip_from_view * view_from_shadow),
            clip_from_poster: single(clip_from_view * view_from_world * world_from_poster),
            pixel: [2.0 / view.size.x as f32, 2.0 / view.size.y as f32, 0.0, 0.0],
            hills: hills.map_or_else(Zeroable::zeroed, |hills| {
                let [a, b, c] = hills.waves().map(|(wave, height)| wave.push(height).push(0.0));
                [hills.origin.push(hills.scale), view.focus.push(0.0), a, b, c].map(|row| row.cast().into())
            }),
        }
    }

    pub fn has_hills(&self) -> bool {
        self.hills[0][3] > 0.0
    }
}
