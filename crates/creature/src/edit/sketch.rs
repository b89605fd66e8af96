use std::ops::RangeInclusive;
use std::sync::Arc;

use doodlebone_geometry::{InflateSettings, Outline, Vec2, Vec3, polyline};
use doodlebone_paint::Colour;
use serde::{Deserialize, Serialize};

use super::grow::{Twin, grow};
use super::stroke::{checked_stroke, plane};
use super::{Edited, one, within};
use crate::{Document, EditError, Part, PartRef};

/// Puffs a stroke up into one rigged part, or into a limb of an existing one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sketch {
    pub name: Option<String>,
    /// The pointer's path, in the plane's own x and y.
    pub stroke: Vec<Vec2>,
    /// Joins the points by a smooth curve instead of straight lines.
    #[serde(default)]
    pub curve: bool,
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
    /// The part that the stroke grows from. Its depth is then chosen to suit that body.
    pub on: Option<PartRef>,
    /// With `on`: also grows the mirrored twin.
    pub both_sides: Option<Twin>,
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
            curve: false,
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
            radius: None,
            thickness: 1.0,
            detail: 1.0,
            bones: 1.0,
            colour: None,
            on: None,
            both_sides: None,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let stroke = checked_stroke(&self.stroke)?;
        let stroke = if self.curve { &polyline::spline_through(stroke) } else { stroke };
        let world_from_plane = plane(self.origin, self.normal, self.up)?;
        let host = self.on.as_ref().map(|host| document.part(host)).transpose()?;
        let part = self.part(document, stroke, host)?;
        match host {
            Some(host) => grow(document, host, &part, stroke, world_from_plane, self.both_sides),
            None if self.both_sides.is_some() => Err(EditError::Needs("both_sides", "on")),
            None => Ok(document.clone().with(part.placed(&world_from_plane, 1.0))?.into()),
        }
    }

    /// The new part in the plane's coordinates, with an id, a name and a colour that suit `document`.
    fn part(&self, document: &Document, stroke: &[Vec2], host: Option<&Part>) -> Result<Part, EditError> {
        let name = document.new_name(self.name.as_deref(), "Part")?;
        let settings = InflateSettings {
            detail: within("detail", self.detail, Self::DETAIL)?,
            thickness: within("thickness", self.thickness, Self::THICKNESS)?,
            matching: host.map(|host| host.surface.edge_length()),
        };
        let bendiness = within("bones", self.bones, Self::BONES)?;
        let pen = self.radius.map(|radius| within("radius", radius, 1e-9..=1e9)).transpose()?;

        let colour = self.colour.unwrap_or_else(|| host.map_or(document.next_colour(), |host| host.colour));
        let body_size = host.map(|host| host.surface.bounds().extent().max());
        let mut part = Part::inflated(&Outline::from_stroke(stroke, pen)?, settings, bendiness, body_size, colour)?;
        // A limb keeps a colour that was asked for only if it is painted on.
        part.paint = host.and(self.colour).map(|_| Arc::new(document.paint_of(&part)));
        Ok(Part { id: document.next_id(), name, ..part })
    }
}
