//! The unfinished doodle on the easel.

use std::sync::Arc;

use doodlebone_geometry::{Vec3, polyline};
use serde::{Deserialize, Serialize};

use crate::edit::stroke::{checked_radius, checked_stroke};
use crate::edit::{direction, on_stage};
use crate::{Document, EditError};

/// The eraser is tried against the ink at no more places than this.
const MOST_DABS: f64 = 2000.0;

/// Adds a stroke to the doodle on the easel, or marks an area of it as a hole.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ink {
    /// Points of the world.
    pub path: Vec<Vec3>,
    /// Then only the first point counts.
    #[serde(default)]
    pub hole: bool,
}

impl Ink {
    pub(in crate::edit) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        checked_stroke(
            &self
                .path
                .iter()
                .map(|&point| on_stage("path", point).map(|point| point.xy()))
                .collect::<Result<Vec<_>, _>>()?,
        )?;
        let mut document = document.clone();
        if self.hole {
            document.easel.holes.push(self.path[0]);
        } else {
            document.easel.strokes.push(Arc::new(self.path.clone()));
        }
        Ok(document)
    }
}

/// Takes off the easel every stroke and hole that a path passes over, seen along `normal`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EraseInk {
    pub path: Vec<Vec3>,
    pub radius: f64,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
}

impl EraseInk {
    pub(in crate::edit) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (normal, radius) = (direction("normal", self.normal)?, checked_radius(self.radius)?);
        let flatten = |path: &[Vec3]| -> Vec<Vec3> {
            path.iter().chain(path.last()).map(|point| point - normal * normal.dot(point)).collect()
        };
        let eraser = flatten(&self.path);
        let eraser = polyline::resample(&eraser, radius.max(polyline::length(&eraser) / MOST_DABS));
        let is_hit = |path: &[Vec3]| {
            flatten(path)
                .array_windows()
                .any(|&[a, b]| eraser.iter().any(|&point| polyline::distance_to_segment(point, a, b) < radius))
        };
        let mut document = document.clone();
        document.easel.strokes.retain(|stroke| !is_hit(stroke));
        document.easel.holes.retain(|&hole| !is_hit(&[hole]));
        Ok(document)
    }
}
