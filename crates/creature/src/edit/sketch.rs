use std::ops::RangeInclusive;
use std::sync::Arc;

use doodlebone_geometry::{InflateSettings, Outline, Vec2, Vec3, inflate};
use serde::Deserialize;

use super::{on_stage, one, within};
use crate::{Colour, Document, EditError, Part, Plane};

/// The most points that a stroke may have.
pub const MOST_STROKE_POINTS: usize = 100_000;

/// Puffs a stroke up into one rigged part.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sketch {
    pub name: Option<String>,
    /// The pointer's path, in the plane's own x and y.
    pub stroke: Vec<Vec2>,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    /// Of the tube that a line becomes, and the ball that a dot becomes.
    pub radius: Option<f64>,
    #[serde(default = "one")]
    pub thickness: f64,
    #[serde(default = "one")]
    pub detail: f64,
    /// Multiplies the number of bones along a long limb.
    #[serde(default = "one")]
    pub bones: f64,
    pub colour: Option<Colour>,
}

impl Sketch {
    pub const THICKNESS: RangeInclusive<f64> = 0.1..=2.0;
    pub const DETAIL: RangeInclusive<f64> = 0.1..=16.0;
    pub const BONES: RangeInclusive<f64> = 0.25..=4.0;

    /// A stroke in the plane z = 0, with the usual settings.
    pub fn new(stroke: Vec<Vec2>) -> Self {
        Self {
            name: None,
            stroke,
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
            radius: None,
            thickness: 1.0,
            detail: 1.0,
            bones: 1.0,
            colour: None,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        document.clone().with(self.part(document)?)
    }

    /// The new part, with an id, a name and a colour that suit `document`.
    fn part(&self, document: &Document) -> Result<Part, EditError> {
        if self.stroke.len() > MOST_STROKE_POINTS {
            return Err(EditError::TooManyPoints { count: self.stroke.len(), limit: MOST_STROKE_POINTS });
        }
        let name = document.new_name(self.name.as_deref(), "Part")?;
        let plane =
            Plane::new(on_stage("origin", self.origin)?, on_stage("normal", self.normal)?, on_stage("up", self.up)?)?;
        let settings = InflateSettings {
            detail: within("detail", self.detail, Self::DETAIL)?,
            thickness: within("thickness", self.thickness, Self::THICKNESS)?,
        };
        let bendiness = within("bones", self.bones, Self::BONES)?;
        let pen = self.radius.map(|radius| within("radius", radius, 1e-9..=1e9)).transpose()?;

        let inflated = inflate(&Outline::from_stroke(&self.stroke, pen)?, settings)?;
        let (skeleton, weights) = doodlebone_rig::rig_inflated(&inflated, bendiness)?;
        let part = Part {
            id: document.next_id(),
            name,
            colour: self.colour.unwrap_or_else(|| document.next_colour()),
            surface: Arc::new(inflated.surface),
            skeleton: Arc::new(skeleton),
            weights: Arc::new(weights),
            pose: Arc::default(),
        };
        Ok(part.placed(&plane.world_from_plane, 1.0))
    }
}
