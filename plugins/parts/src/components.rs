//! A part's components, and the way between them and a [`Document`].

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use doodlebone_creature::{Document, Part, PartId};
use doodlebone_geometry::Bounds;
use doodlebone_paint::Colour;
use doodlebone_rig::{BoneId, Skinning};

use crate::ShownPose;

#[derive(Component, Debug, Clone, PartialEq)]
pub struct PartInfo {
    pub id: PartId,
    pub name: String,
    pub colour: Colour,
}

macro_rules! shared_component {
    ($name:ident, $value:ty) => {
        #[derive(Component, Debug, Clone, Deref)]
        pub struct $name(pub Arc<$value>);

        /// Equal when they hold the very same value.
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.0, &other.0)
            }
        }
    };
}

shared_component!(Surface, doodlebone_geometry::Surface);
shared_component!(Skeleton, doodlebone_rig::Skeleton);
shared_component!(SkinWeights, doodlebone_rig::SkinWeights);
shared_component!(Acting, doodlebone_creature::Acting);
shared_component!(Splines, doodlebone_creature::Splines);
shared_component!(Graft, doodlebone_creature::Graft);
shared_component!(Paint, doodlebone_paint::Paint);
shared_component!(Look, doodlebone_paint::Look);
shared_component!(Pose, doodlebone_rig::Pose);

/// Of the surface at rest. It is measured when that changes, and not on every frame.
#[derive(Component, Debug, Clone, Copy)]
pub struct Bulk {
    pub bounds: Bounds,
    volume: f64,
}

/// The document's choice of skinning.
#[derive(Resource, Debug, Clone, Copy, Default, PartialEq)]
pub struct Blending(pub Skinning);

/// The document's choices for export.
#[derive(Resource, Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Sharing(doodlebone_creature::Delivery);

/// If there are any, they are drawn in place of the parts that have the same skeletons, and bent as
/// engines bend them.
#[derive(Resource, Default)]
pub struct StandIns(pub Option<Vec<Part>>);

/// The bone whose weights are shown, and that the Rig tab's card acts on. It need not exist.
#[derive(Resource, Debug, Clone, Copy, Default, PartialEq)]
pub struct ChosenBone(pub Option<(PartId, BoneId)>);

impl ChosenBone {
    /// The part, and the bone's index.
    pub fn find<'a>(&self, document: &'a Document) -> Option<(&'a Part, usize)> {
        let part = document.part(&self.0?.0.into()).ok()?;
        Some((part, self.index_in(part.id, &part.skeleton)?))
    }

    pub fn index_in(&self, part: PartId, skeleton: &doodlebone_rig::Skeleton) -> Option<usize> {
        skeleton.bone_index(self.0.filter(|chosen| chosen.0 == part)?.1)
    }
}

/// What is on the stage but not alive yet.
#[derive(Resource, Debug, Clone, Default, Deref)]
pub struct Easel(pub doodlebone_creature::Easel);

#[derive(Resource, Debug, Clone, Default, PartialEq)]
pub struct Clips(pub Vec<doodlebone_motion::Clip>);

type Components = (
    &'static PartInfo,
    &'static Surface,
    &'static Skeleton,
    &'static SkinWeights,
    &'static Pose,
    &'static Acting,
    &'static Splines,
    Option<&'static Paint>,
    Option<&'static Look>,
    Option<&'static Graft>,
);

/// Reads the entities as a document.
#[derive(SystemParam)]
pub struct Parts<'w, 's> {
    parts: Query<'w, 's, Components>,
    blending: Res<'w, Blending>,
    easel: Res<'w, Easel>,
    clips: Res<'w, Clips>,
    sharing: Res<'w, Sharing>,
    shown: Query<'w, 's, (&'static PartInfo, &'static ShownPose)>,
    bulks: Query<'w, 's, (&'static PartInfo, &'static Bulk)>,
}

impl Parts<'_, '_> {
    /// Cheap: it shares the large values.
    pub fn document(&self) -> Document {
        let mut parts: Vec<Part> = (self.parts.iter())
            .map(|(info, surface, skeleton, weights, pose, acting, splines, paint, look, graft)| Part {
                graft: graft.map(|graft| graft.0.clone()),
                splines: splines.0.clone(),
                look: look.map(|look| look.0.clone()),
                acting: acting.0.clone(),
                paint: paint.map(|paint| paint.0.clone()),
                id: info.id,
                name: info.name.clone(),
                colour: info.colour,
                surface: surface.0.clone(),
                skeleton: skeleton.0.clone(),
                weights: weights.0.clone(),
                pose: pose.0.clone(),
            })
            .collect();
        parts.sort_by_key(|part| part.id);
        Document {
            parts,
            skinning: self.blending.0,
            easel: self.easel.0.clone(),
            clips: self.clips.0.clone(),
            delivery: self.sharing.0,
        }
    }

    /// The part that a card acts on: the chosen bone's, or else the largest.
    pub fn subject<'a>(&self, document: &'a Document, chosen: ChosenBone) -> Option<&'a Part> {
        let largest = || self.bulks.iter().max_by(|a, b| a.1.volume.total_cmp(&b.1.volume).then(a.0.id.cmp(&b.0.id)));
        chosen.find(document).map(|chosen| chosen.0).or_else(|| document.part(&largest()?.0.id.into()).ok())
    }

    /// The document with each part as it is shown.
    pub fn shown(&self) -> Document {
        let mut document = self.document();
        for (info, shown) in &self.shown {
            if let Ok(at) = document.parts.binary_search_by_key(&info.id, |part| part.id) {
                document.parts[at].pose = shown.0.clone();
            }
        }
        document
    }
}

/// Makes the entities match `document`, touching only the components that differ.
pub(crate) fn write_back(world: &mut World, document: &Document) {
    fn update<C: Component + PartialEq>(entity: &mut EntityWorldMut, component: C) {
        if entity.get::<C>() != Some(&component) {
            entity.insert(component);
        }
    }
    fn update_optional<C: Component + PartialEq>(entity: &mut EntityWorldMut, component: Option<C>) {
        match component {
            Some(component) => update(entity, component),
            None => _ = entity.remove::<C>(),
        }
    }
    let mut entities: BTreeMap<PartId, Entity> =
        world.query::<(&PartInfo, Entity)>().iter(world).map(|(info, entity)| (info.id, entity)).collect();
    for part in &document.parts {
        let mut entity = match entities.remove(&part.id) {
            Some(entity) => world.entity_mut(entity),
            None => world.spawn_empty(),
        };
        update(&mut entity, PartInfo { id: part.id, name: part.name.clone(), colour: part.colour });
        let surface = Surface(part.surface.clone());
        if entity.get() != Some(&surface) {
            entity.insert((Bulk { bounds: surface.bounds(), volume: surface.volume() }, surface));
        }
        update(&mut entity, Skeleton(part.skeleton.clone()));
        update(&mut entity, SkinWeights(part.weights.clone()));
        update(&mut entity, Pose(part.pose.clone()));
        update(&mut entity, Acting(part.acting.clone()));
        update(&mut entity, Splines(part.splines.clone()));
        update_optional(&mut entity, part.graft.clone().map(Graft));
        update_optional(&mut entity, part.paint.clone().map(Paint));
        update_optional(&mut entity, part.look.clone().map(Look));
    }
    for entity in entities.into_values() {
        world.despawn(entity);
    }
    if !world.resource::<Easel>().is_same(&document.easel) {
        world.insert_resource(Easel(document.easel.clone()));
    }
    world.resource_mut::<Clips>().set_if_neq(Clips(document.clips.clone()));
    world.resource_mut::<Sharing>().set_if_neq(Sharing(document.delivery));
    world.resource_mut::<Blending>().set_if_neq(Blending(document.skinning));
}
