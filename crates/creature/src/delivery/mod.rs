//! Getting a creature ready for an engine or a printer. The user's own creature never changes: all of
//! this is done to a copy.

mod humanoid;
mod thin;

use std::sync::Arc;

use doodlebone_geometry::{Bounds, Rigid, Rotation, Vec3};
use doodlebone_motion::BodyPlan;
use serde::{Deserialize, Serialize};

use crate::{Document, EditError, Part};

/// `docs/engines.md` has each one's rules, with their sources.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    Godot,
    Unity,
    Unreal,
    Roblox,
    Blender,
    Web,
    Bevy,
    /// A 3D printer.
    Print,
}

impl Engine {
    pub const ALL: [Self; 8] =
        [Self::Godot, Self::Unity, Self::Unreal, Self::Roblox, Self::Blender, Self::Web, Self::Bevy, Self::Print];

    pub fn name(self) -> &'static str {
        ["godot", "unity", "unreal", "roblox", "blender", "web", "bevy", "print"][self as usize]
    }

    /// Its unit of length, in metres.
    pub fn unit(self) -> f64 {
        match self {
            Self::Unreal => 0.01,
            Self::Roblox => 0.28,
            Self::Print => 0.001,
            _ => 1.0,
        }
    }

    pub fn most_triangles(self) -> Option<usize> {
        (self == Self::Roblox).then_some(20_000)
    }
}

impl std::str::FromStr for Engine {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|engine| engine.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("the choices are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// How a creature is exported. The default changes nothing.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Delivery {
    #[serde(rename = "for")]
    pub engine: Option<Engine>,
    /// The most that the whole file may have.
    pub triangles: Option<usize>,
    /// In metres. Without it, its own; or for a printer, a toy's.
    pub height: Option<f64>,
    /// Whether a clip's root travels, rather than playing on the spot.
    pub root_motion: bool,
    /// Whether the last bone of each limb gets a joint at its tip.
    pub tips: bool,
}

impl Delivery {
    pub const TRIANGLES: std::ops::RangeInclusive<f64> = 4.0..=2e6;
    pub const HEIGHT: std::ops::RangeInclusive<f64> = 0.001..=1000.0;
    pub const TOY_HEIGHT: f64 = 0.1;

    pub(crate) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        self.check().map(|()| Document { delivery: *self, ..document.clone() })
    }

    pub fn check(&self) -> Result<(), EditError> {
        self.triangles.map(|count| crate::edit::within("triangles", count as f64, Self::TRIANGLES)).transpose()?;
        self.height.map(|height| crate::edit::within("height", height, Self::HEIGHT)).transpose().map(drop)
    }

    /// Its own, or its engine's if that is less.
    pub fn budget(&self) -> Option<usize> {
        self.triangles.into_iter().chain(self.engine.and_then(Engine::most_triangles)).min()
    }
}

impl Document {
    /// With an engine's skeleton, on the ground at the origin, facing that engine's way, and measured in
    /// units of `unit` metres. For a printer, it is as it is posed, with z up.
    pub fn delivered(&self, delivery: &Delivery, unit: f64, notes: &mut Vec<String>) -> Result<Self, EditError> {
        let (mut document, engine) = (self.clone(), delivery.engine);
        let Some(main) = self.largest(|_| true).filter(|_| engine.is_some() || delivery.height.is_some()) else {
            return Ok(document);
        };
        let facing = BodyPlan::read(main.body()).facing;
        for part in &mut document.parts {
            // It would be read afresh from a shape that has been turned.
            Arc::make_mut(&mut part.acting).casting.facing = Some(BodyPlan::read(part.body()).facing);
        }
        if matches!(engine, Some(Engine::Godot | Engine::Unity)) {
            document = humanoid::humanoid(document, main.id, engine == Some(Engine::Unity), notes)?;
        }
        let is_print = engine == Some(Engine::Print);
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
        let feet = Bounds::of(points.into_iter().filter(|point| is_print || point.y < bounds.min.y + 0.08 * height))
            .unwrap_or(bounds)
            .centre();
        let shift = if engine.is_some() { -Vec3::new(feet.x, bounds.min.y, feet.z) * scale } else { Vec3::zeros() };
        let upright = Rigid::rotation(Vec3::x() * (f64::from(is_print) * std::f64::consts::FRAC_PI_2));
        let motion = upright * Rigid::from_parts(shift.into(), turn);
        document.parts.iter_mut().for_each(|part| *part = part.placed(&motion, scale));
        Ok(document)
    }
}
