//! Bumps and dents (Bang and Lee 2018, section 7.1).

use std::f64::consts::TAU;
use std::sync::Arc;

use doodlebone_geometry::{Surface, Vec2, Vec3};
use doodlebone_rig::Spline;
use serde::{Deserialize, Serialize};

use super::tracing::{reflected, smaller_side_in, trace_stroke};
use super::within;
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef};

/// The loop is raised by this share of the height, and the slope takes the share of its radius that follows.
const AT_LOOP: f64 = 0.3;
const REACH: f64 = 0.28;
/// Higher than this many radii, the skin would be stretched too thin. A dent stops at the share of the
/// body's thickness that follows.
const TALLEST: f64 = 2.0;
const DEEPEST: f64 = 0.42;

/// Raises the skin within a loop, or along a line; or with a negative height, presses it in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bump {
    pub part: PartRef,
    pub stroke: Vec<Vec2>,
    pub height: f64,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    #[serde(default)]
    pub mirror: bool,
}

impl Bump {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (part, height) = (document.part(&self.part)?, within("height", self.height, -1e9..=1e9)?);
        let mut spline = smaller_side_in(
            part,
            trace_stroke(document, part, &self.stroke, (self.origin, self.normal, self.up), false, 1.0)?,
        )?;
        if spline.is_closed {
            spline.anchors.iter_mut().for_each(|anchor| anchor.value = AT_LOOP);
            spline.summit = Some(1.0);
        }
        let mut shifts = offsets(part, &spline, height)?;
        if self.mirror {
            // Where the two overlap, the higher one counts.
            let twins = offsets(part, &reflected(part, spline), height)?;
            shifts.iter_mut().zip(twins).for_each(|(own, twin)| {
                *own = (*own * own.norm() + twin * twin.norm()) / (own.norm() + twin.norm()).max(f64::MIN_POSITIVE)
            });
        }
        let positions = part.surface.positions.iter().zip(&shifts).map(|(position, shift)| position + shift).collect();
        let look = part
            .look
            .as_ref()
            .map(|look| Arc::new(look.without_normals(|vertex| shifts[vertex].norm() > 0.01 * height.abs())));
        document.clone().with(Part {
            surface: Arc::new(Surface { positions, triangles: part.surface.triangles.clone() }),
            look,
            ..part.clone()
        })
    }
}

/// How far each vertex moves.
fn offsets(part: &Part, spline: &Spline, height: f64) -> Result<Vec<Vec3>, EditError> {
    let (recalled, radius, splines) =
        (recall(&part.surface), part.curve(spline).length() / TAU, std::slice::from_ref(spline));
    let (terrain, index) = (recalled.terrain(&part.surface), recalled.index(&part.surface));
    let field = recalled.field(&part.surface, &[], splines, Some(REACH * radius))?;
    let shares: Vec<f64> =
        field.blend(&spline.anchors.iter().map(|anchor| anchor.value).collect::<Vec<_>>(), |_| spline.summit);
    let top = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
    // Normals cross in a hollow, so each leans towards the mean of them all.
    let mean = terrain
        .normals
        .iter()
        .zip(&shares)
        .map(|(normal, share)| normal * share.max(0.0))
        .sum::<Vec3>()
        .try_normalize(0.0)
        .unwrap_or(terrain.normals[top]);
    let thickness = index.exit(part.surface.positions[top] - mean * (1e-3 * radius), -mean).unwrap_or(f64::INFINITY);
    let height =
        height.clamp(-(DEEPEST * thickness).min(TALLEST * radius), TALLEST * radius) / shares[top].max(AT_LOOP);
    let shift = |(normal, share): (&Vec3, &f64)| {
        normal.lerp(&mean, if height > 0.0 { 0.6 } else { 0.9 }) * (height * share.max(0.0))
    };
    Ok(terrain.normals.iter().zip(&shares).map(shift).collect())
}
