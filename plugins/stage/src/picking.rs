//! Finds what is under a pixel, on the surface as it is posed. Bevy's own mesh backend would test
//! the rest pose.

use std::sync::OnceLock;

use bevy::ecs::query::QueryItem;
use bevy::ecs::system::SystemParam;
use bevy::picking::backend::{HitData, PointerHits};
use bevy::picking::pointer::{PointerId, PointerLocation, PointerPress};
use bevy::prelude::{Camera, Commands, Component, DetectChanges, Entity, MessageWriter, Query, Ref, Res, Single, With};
use doodlebone_creature::PartId;
use doodlebone_geometry::{Bounds, SurfaceIndex, SurfacePoint, Vec2, Vec3};
use doodlebone_parts::{Blending, Look, PartInfo, ShownPose, Skeleton, SkinWeights, Surface};
use doodlebone_rig::Envelope;

use crate::{Covered, View};

/// A part's posed surface, skinned on the CPU when something first asks for it.
#[derive(Component, Default)]
pub(crate) struct PosedShape(OnceLock<doodlebone_geometry::Surface>, OnceLock<SurfaceIndex>);

/// Spares the parts that are not under the pointer from being skinned. It lasts through changes of pose.
#[derive(Component, Default)]
pub(crate) struct Room(OnceLock<Envelope>);

#[derive(Debug, Clone, Copy)]
pub struct Hit {
    pub part: PartId,
    pub place: SurfacePoint,
    /// In the world, as posed.
    pub position: Vec3,
    entity: Entity,
}

type Shaped = (
    Entity,
    &'static PartInfo,
    &'static Surface,
    &'static Skeleton,
    &'static SkinWeights,
    &'static ShownPose,
    &'static PosedShape,
    &'static Room,
    Option<&'static Look>,
);

#[derive(SystemParam)]
pub struct Picker<'w, 's> {
    parts: Query<'w, 's, Shaped>,
    blending: Res<'w, Blending>,
}

impl Picker<'_, '_> {
    fn skinned<'a>(&self, part: QueryItem<'a, '_, Shaped>) -> &'a doodlebone_geometry::Surface {
        let (_, _, surface, skeleton, weights, pose, shape, ..) = part;
        shape.0.get_or_init(|| doodlebone_rig::skin(surface, skeleton, weights, pose, self.blending.0))
    }

    /// Every part's posed surface.
    pub fn shapes(&self) -> impl Iterator<Item = (PartId, &doodlebone_geometry::Surface)> {
        self.parts.iter().map(|entry| (entry.1.id, self.skinned(entry)))
    }

    pub fn shape(&self, part: PartId) -> Option<&doodlebone_geometry::Surface> {
        self.parts.iter().find(|entry| entry.1.id == part).map(|entry| self.skinned(entry))
    }

    pub fn index(&self, part: PartId) -> Option<&SurfaceIndex> {
        let shape = self.shape(part)?;
        self.parts
            .iter()
            .find(|entry| entry.1.id == part)
            .map(|entry| entry.6.1.get_or_init(|| SurfaceIndex::new(shape)))
    }

    /// The middle of everything, or the origin on an empty stage.
    pub fn middle(&self) -> Vec3 {
        self.shapes()
            .map(|(_, shape)| shape.bounds())
            .reduce(Bounds::union)
            .map_or_else(Vec3::zeros, |bounds| bounds.centre())
    }

    /// The nearest skin under a pixel, of the meshes that show.
    pub fn hit(&self, view: &View, pixel: Vec2) -> Option<Hit> {
        let (towards, view_from_world) = (view.towards_viewer(), view.world_from_view().inverse().to_rotation_matrix());
        let pointer = (view_from_world * view.to_world(pixel, view.focus)).xy();
        let hits = self.parts.iter().filter_map(|entry| {
            let (entity, info, surface, skeleton, weights, pose, _, room, look) = entry;
            let envelope = room.0.get_or_init(|| Envelope::new(surface, skeleton, weights));
            let seen = envelope.posed(skeleton, pose, |point| view_from_world * point)?;
            let shape = (seen.min.xy() <= pointer && pointer <= seen.max.xy()).then(|| self.skinned(entry))?;
            let mut faces = faces_around(shape, |point| (view_from_world * point).xy() - pointer);
            if let Some((look, hidden)) = look.map(|look| (look, look.hidden_patches())) {
                faces.retain(|&face| !hidden[look.faces[face].0 as usize]);
            }
            let near = doodlebone_geometry::Surface {
                positions: faces.iter().flat_map(|&face| shape.corners(face)).collect(),
                triangles: (0..faces.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect(),
            };
            let (place, _) = near.cast(view.to_world(pixel, towards * seen.max.z), -towards)?;
            let place = SurfacePoint { face: faces[place.face], ..place };
            Some(Hit { part: info.id, place, position: place.position(shape), entity })
        });
        hits.max_by(|a, b| a.position.dot(&towards).total_cmp(&b.position.dot(&towards)))
    }
}

/// The faces that are not wholly to one side of the pointer, given each point's offset from that.
fn faces_around(shape: &doodlebone_geometry::Surface, offset: impl Fn(Vec3) -> Vec2) -> Vec<usize> {
    let sides = |at: Vec2| {
        u8::from(at.x < 0.0) | u8::from(at.x > 0.0) << 1 | u8::from(at.y < 0.0) << 2 | u8::from(at.y > 0.0) << 3
    };
    let sides: Vec<u8> = shape.positions.iter().map(|&point| sides(offset(point))).collect();
    let is_around = |&[a, b, c]: &[u32; 3]| sides[a as usize] & sides[b as usize] & sides[c as usize] == 0;
    (0..shape.triangles.len()).filter(|&face| is_around(&shape.triangles[face])).collect()
}

type Rig = (Entity, Ref<'static, Surface>, Ref<'static, Skeleton>, Ref<'static, SkinWeights>, Ref<'static, ShownPose>);

pub(crate) fn forget_stale_shapes(mut commands: Commands, parts: Query<Rig>, blending: Res<Blending>) {
    for (entity, surface, skeleton, weights, pose) in &parts {
        if surface.is_changed() || skeleton.is_changed() || weights.is_changed() || pose.is_added() {
            commands.entity(entity).insert((PosedShape::default(), Room::default()));
        } else if pose.is_changed() || blending.is_changed() {
            commands.entity(entity).insert(PosedShape::default());
        }
    }
}

/// Tells `bevy_picking` which part each idle pointer is over.
pub(crate) fn backend(
    pointers: Query<(&PointerId, &PointerLocation, &PointerPress)>,
    camera: Single<Entity, With<Camera>>,
    (picker, view, covered): (Picker, Res<View>, Res<Covered>),
    mut hits: MessageWriter<PointerHits>,
) {
    for (&pointer, location, press) in &pointers {
        let Some(location) = location.location().filter(|_| !press.is_any_pressed()) else { continue };
        let pixel = Vec2::new(location.position.x.into(), location.position.y.into());
        if let Some(hit) = (!covered.contains(pixel)).then(|| picker.hit(&view, pixel)).flatten() {
            let depth = (view.focus - hit.position).dot(&view.towards_viewer()) as f32;
            let position: [f32; 3] = hit.position.cast().into();
            hits.write(PointerHits::new(
                pointer,
                vec![(hit.entity, HitData::new(*camera, depth, Some(position.into()), None))],
                0.0,
            ));
        }
    }
}
