//! The weight brush.

use std::collections::VecDeque;

use doodlebone_geometry::{SurfacePoint, Vec2, Vec3, polyline, smoothstep};
use doodlebone_rig::BoneId;
use serde::{Deserialize, Serialize};

use super::spline::with_bone_weights;
use super::stroke::{checked_radius, checked_stroke, plane};
use super::tracing::{front_hits, reflected_place};
use super::within;
use crate::recall::recall;
use crate::{Document, EditError, Part, PartRef, Pick};

const MOST_DABS: f64 = 500.0;
/// Smoothing spreads a weight over about a third of the brush, in no more rounds than this.
const MOST_ROUNDS: f64 = 60.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Touch {
    #[default]
    Add,
    Subtract,
    Smooth,
}

/// Changes a bone's weights along a stroke, on the skin that is in front and whatever lies under that.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeightBrush {
    pub part: PartRef,
    pub bone: Pick<BoneId>,
    pub stroke: Vec<Vec2>,
    pub radius: f64,
    #[serde(default)]
    pub mode: Touch,
    /// What one pass adds, takes or smooths at the middle of the brush.
    #[serde(default = "usual_strength")]
    pub strength: f64,
    /// Does the same to the bone's twin, on the other side.
    #[serde(default)]
    pub mirror: bool,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
}

fn usual_strength() -> f64 {
    0.3
}

impl WeightBrush {
    /// A stroke that misses the part changes nothing.
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (part, stroke) = (document.part(&self.part)?, checked_stroke(&self.stroke)?);
        let (bone, radius) = (self.bone.bone_in(part)?, checked_radius(self.radius)?);
        within("strength", self.strength, 0.0..=1.0)?;
        let points = polyline::resample(stroke, (radius / 4.0).max(polyline::length(stroke) / MOST_DABS));
        let hits =
            front_hits(document, std::slice::from_ref(part), &points, &plane(self.origin, self.normal, self.up)?);
        let places: Vec<SurfacePoint> = hits.into_iter().flatten().map(|hit| hit.1).collect();
        if places.is_empty() {
            return Ok(document.clone());
        }
        let (twin, reflected) = (self.mirror.then(|| part.twin_bone(bone)).flatten(), || {
            places.iter().map(|&place| reflected_place(part, place))
        });
        let own: Vec<SurfacePoint> =
            places.iter().copied().chain((twin == Some(bone)).then(reflected).into_iter().flatten()).collect();
        let mut brushed = self.brush(part, bone, &own)?;
        if let Some(twin) = twin.filter(|&twin| twin != bone && !part.skeleton.bones()[twin].traits.is_frozen) {
            brushed = self.brush(&brushed, twin, &reflected().collect::<Vec<_>>())?;
        }
        document.clone().with(brushed)
    }

    fn brush(&self, part: &Part, bone: usize, places: &[SurfacePoint]) -> Result<Part, EditError> {
        let (recalled, id, positions) =
            (recall(&part.surface), part.skeleton.bones()[bone].id, &part.surface.positions);
        let terrain = recalled.terrain(&part.surface);
        // The brush spreads over the skin, so it does not reach a limb that is merely close.
        let (mut covers, mut visits) = (vec![0.0_f64; positions.len()], vec![usize::MAX; positions.len()]);
        for (dab, &place) in places.iter().enumerate() {
            let (centre, mut waiting) =
                (terrain.position(place), VecDeque::from(place.shares(&part.surface).map(|corner| corner.0)));
            while let Some(vertex) = waiting.pop_front() {
                let cover = smoothstep(self.radius, 0.3 * self.radius, (positions[vertex] - centre).norm());
                if cover > 0.0 && std::mem::replace(&mut visits[vertex], dab) != dab {
                    covers[vertex] = covers[vertex].max(cover * self.strength);
                    waiting.extend(terrain.around(vertex));
                }
            }
        }
        let (covered, mut weights): (Vec<usize>, Vec<f64>) = (
            (0..covers.len()).filter(|&vertex| covers[vertex] > 0.0).collect(),
            (0..covers.len()).map(|vertex| part.weights.weight(vertex, id)).collect(),
        );
        if self.mode == Touch::Smooth {
            for _ in 0..((self.radius / part.surface.edge_length()).powi(2) / 2.0).clamp(2.0, MOST_ROUNDS) as u32 {
                let mean = |vertex: usize| {
                    terrain.around(vertex).iter().map(|&other| weights[other]).sum::<f64>()
                        / terrain.around(vertex).len() as f64
                };
                let means: Vec<f64> = covered.iter().map(|&vertex| mean(vertex)).collect();
                covered
                    .iter()
                    .zip(means)
                    .for_each(|(&vertex, mean)| weights[vertex] += covers[vertex] * (mean - weights[vertex]));
            }
        } else {
            let sign = if self.mode == Touch::Add { 1.0 } else { -1.0 };
            covered
                .iter()
                .for_each(|&vertex| weights[vertex] = (weights[vertex] + sign * covers[vertex]).clamp(0.0, 1.0));
        }
        with_bone_weights(part, id, &weights)
    }
}
