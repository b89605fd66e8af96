//! How a part looks beyond its shape and colour: selected, or popping into being.

use bevy::prelude::*;
use doodlebone_creature::PartId;
use doodlebone_parts::PartInfo;

const POP_SECONDS: f32 = 0.45;

/// The part that has an outline, and that the part buttons act on.
#[derive(Resource, Debug, Default, Clone, Copy, PartialEq)]
pub struct Selection(pub Option<PartId>);

/// On a part that has just appeared: how far through its pop it is, from 0 to 1.
#[derive(Component, Default)]
pub struct Pop(f32);

impl Pop {
    /// Starts small, overshoots and settles.
    pub(crate) fn scale(&self) -> f32 {
        1.0 - 0.25 * (1.0 - self.0).powi(2) * (9.0 * self.0).cos()
    }
}

/// A run condition: whether the stage is in motion by itself.
pub fn is_popping(pops: Query<(), With<Pop>>) -> bool {
    !pops.is_empty()
}

pub(crate) fn pop_new_parts(
    mut commands: Commands,
    new: Query<Entity, Added<PartInfo>>,
    mut pops: Query<(Entity, &mut Pop)>,
    time: Res<Time>,
) {
    for (entity, mut pop) in &mut pops {
        pop.0 += time.delta_secs() / POP_SECONDS;
        if pop.0 >= 1.0 {
            commands.entity(entity).remove::<Pop>();
        }
    }
    for entity in &new {
        commands.entity(entity).insert(Pop::default());
    }
}

pub(crate) fn forget_gone_selection(parts: Query<&PartInfo>, mut selection: ResMut<Selection>) {
    selection.0.take_if(|selected| parts.iter().all(|part| part.id != *selected));
}
