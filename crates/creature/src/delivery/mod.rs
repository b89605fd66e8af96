//! Getting a creature ready for an engine or a printer. The user's own creature never changes: all of
//! this is done to a copy.

mod humanoid;
mod shown;
mod simplify;
mod thin;

use std::sync::Arc;

use doodlebone_geometry::{Bounds, Rigid, Rotation, Vec3};
use doodlebone_motion::BodyPlan;

use crate::{Delivery, Document, EditError, Engine, Part};

/// Skin within this share of the height of the ground is a foot.
const FEET: f64 = 0.08;

impl Document {
    /// With an engine's skeleton, on the ground at the origin, facing that engine's way, and measured in
    /// units of `unit` metres. For a printer, it is as it is posed, with z up.
    pub fn delivered(&self, delivery: &Delivery, unit: f64, notes: &mut Vec<String>) -> Result<Self, EditError> {
        let (mut document, engine) = (self.clone(), delivery.engine);
        let Some(main) = self.largest(|_| true).filter(|_| engine.is_some() || delivery.height.is_some()) else {
            return Ok(document);
        };
        if let Some(turn) = main.standing_turn().filter(|_| engine.is_some()) {
            document
                .parts
                .iter_mut()
                .for_each(|part| *part = part.placed(&Rigid::from_parts(Default::default(), turn), 1.0));
        }
        let facing = BodyPlan::read(document.part(&main.id.into())?.body()).facing;
        for part in &mut document.parts {
            // It would be read afresh from a shape that has been turned.
            Arc::make_mut(&mut part.acting).casting.facing = Some(BodyPlan::read(part.body()).facing);
        }
        let retargets = matches!(engine, Some(Engine::Godot | Engine::Unity));
        if retargets {
            document = humanoid::humanoid(document, main.id, engine == Some(Engine::Unity), notes)?;
        }
        let is_print = engine == Some(Engine::Print);
        if engine.is_some() && !is_print {
            notes.extend(humanoid::lacking(document.part(&main.id.into())?, retargets));
        }
        let yaw = engine
            .map_or(0.0, |engine| f64::from(engine == Engine::Bevy) * std::f64::consts::PI - facing.x.atan2(facing.z));
        let turn = Rotation::from_scaled_axis(Vec3::y() * yaw);
        let points = |part: &Part| {
            if is_print { part.posed_surface(self.skinning).positions } else { part.surface.positions.clone() }
        };
        let points: Vec<Vec3> = document.parts.iter().flat_map(points).map(|point| turn * point).collect();
        let bounds = Bounds::of(points.iter().copied()).ok_or(EditError::NoTriangles)?;
        let height = bounds.extent().y.max(1e-3 * bounds.size());
        let scale =
            delivery.height.or(is_print.then_some(Delivery::TOY_HEIGHT)).map_or(1.0, |wanted| wanted / height) / unit;
        // It stands on the middle of its feet, however long its tail is.
        let feet = Bounds::of(points.into_iter().filter(|point| is_print || point.y < bounds.min.y + FEET * height))
            .unwrap_or(bounds)
            .centre();
        let shift = if engine.is_some() { -Vec3::new(feet.x, bounds.min.y, feet.z) * scale } else { Vec3::zeros() };
        let upright = Rigid::rotation(Vec3::x() * (f64::from(is_print) * std::f64::consts::FRAC_PI_2));
        let motion = upright * Rigid::from_parts(shift.into(), turn);
        document.parts.iter_mut().for_each(|part| *part = part.placed(&motion, scale));
        Ok(document)
    }
}
