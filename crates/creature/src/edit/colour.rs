//! The brush and the paint bucket. Both aim at the skin as it is posed, and paint it at rest.

use std::sync::Arc;

use doodlebone_geometry::{Bounds, Surface, Vec2, Vec3, moved, polyline};
use doodlebone_paint::{Colour, Paint};
use serde::{Deserialize, Serialize};

use super::stroke::{checked_radius, checked_stroke, plane};
use super::tracing::{front_hits, places_near};
use crate::{Document, EditError, Part, PartRef};

/// A stroke is tried against the skin at no more places than this.
const MOST_DABS: f64 = 2000.0;

pub(super) fn with_paint(document: Document, part: &Part, paint: Paint) -> Result<Document, EditError> {
    if part.paint.as_ref().is_some_and(|old| old.is_same(&paint)) {
        return Ok(document);
    }
    document.with(Part { paint: Some(Arc::new(paint)), ..part.clone() })
}

/// Paints along a stroke, on the skin that is in front when looking at its plane.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Brush {
    /// Without it, whichever part is in front.
    pub part: Option<PartRef>,
    pub stroke: Vec<Vec2>,
    /// Joins the points by a smooth curve instead of straight lines.
    #[serde(default)]
    pub curve: bool,
    pub radius: f64,
    pub colour: Colour,
    /// Also paints the creature's other side.
    #[serde(default)]
    pub mirror: bool,
    /// Paints all the skin that lies behind the stroke, as for a belt or a pair of boots.
    #[serde(default)]
    pub through: bool,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
}

impl Brush {
    /// Along z, on any part.
    pub fn new(stroke: Vec<Vec2>, radius: f64, colour: Colour) -> Self {
        Self {
            part: None,
            stroke,
            curve: false,
            radius,
            colour,
            mirror: false,
            through: false,
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
        }
    }

    /// A stroke that misses every part changes nothing.
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (radius, parts) = (checked_radius(self.radius)?, document.part_or_all(self.part.as_ref())?);
        let stroke = checked_stroke(&self.stroke)?;
        let stroke = if self.curve { &polyline::spline_through(stroke) } else { stroke };
        let spacing = (radius / 2.0).max(polyline::length(stroke) / MOST_DABS);
        let (points, world_from_plane) =
            (polyline::resample(stroke, spacing), plane(self.origin, self.normal, self.up)?);
        let hits = if self.through { Vec::new() } else { front_hits(document, parts, &points, &world_from_plane) };

        let mut result = document.clone();
        for (number, part) in parts.iter().enumerate() {
            let on_part =
                |at: usize| hits.get(at)?.filter(|hit| hit.0 == number).map(|hit| hit.1.position(&part.surface));
            // Where the stroke slips from a limb to the body behind it, the line breaks.
            let line_from = |at: usize| {
                on_part(at)
                    .map(|from| [from, on_part(at + 1).filter(|to| (to - from).norm() < 4.0 * spacing).unwrap_or(from)])
            };
            let in_world = |pair: &[Vec2; 2]| pair.map(|point| moved(&world_from_plane, point.push(0.0)));
            let mut lines: Vec<[Vec3; 2]> = if self.through {
                points.array_windows().map(in_world).collect()
            } else {
                (0..hits.len()).filter_map(line_from).collect()
            };
            if self.mirror && !lines.is_empty() {
                let mirror = part.mirror_plane();
                lines.extend(lines.clone().into_iter().map(|line| line.map(|point| mirror.reflect(point))));
            }
            // Flattened onto the stroke's plane, all the skin behind the stroke lies on it.
            let canvas = self.through.then(|| {
                let normal = world_from_plane.rotation * Vec3::z();
                let flatten = |point: Vec3| point - normal * normal.dot(&point);
                lines.iter_mut().for_each(|line| *line = line.map(flatten));
                part.posed_surface(document.skinning).mapped(flatten)
            });
            if !lines.is_empty() {
                let paint = document.paint_of(part);
                let painted = stroked(
                    &paint,
                    canvas.as_ref().unwrap_or(&part.surface),
                    paint.texel(&part.surface),
                    &lines,
                    radius,
                    self.colour,
                );
                result = if painted.is_same(&paint) { result } else { with_paint(result, part, painted)? };
            }
        }
        Ok(result)
    }
}

/// Paints all the skin within `radius` of the lines, with an edge as soft as `texel` is wide.
pub(super) fn stroked(
    paint: &Paint,
    surface: &Surface,
    texel: f64,
    lines: &[[Vec3; 2]],
    radius: f64,
    colour: Colour,
) -> Paint {
    /// Lines are taken this many at a time, so that a texel is measured against few of them.
    const RUN: usize = 8;
    let around = |points: &[Vec3], reach: f64| {
        Bounds::of(points.iter().flat_map(|point| [point.add_scalar(reach), point.add_scalar(-reach)]))
    };
    let joined = lines.chunk_by(|a, b| a[1] == b[0]).flat_map(|line| line.chunks(RUN));
    let runs: Vec<(Bounds, &[[Vec3; 2]])> =
        joined.filter_map(|run| Some((around(run.as_flattened(), radius + 4.0 * texel)?, run))).collect();
    // For each face, the runs from the first that comes near it to the last.
    let span = |corners: [Vec3; 3]| {
        let bounds = Bounds::of(corners)?;
        let is_near = |run: &(Bounds, _)| run.0.min <= bounds.max && bounds.min <= run.0.max;
        Some(&runs[runs.iter().position(is_near)?..=runs.iter().rposition(is_near)?])
    };
    let spans: Vec<_> = surface.faces().map(|corners| span(corners).unwrap_or_default()).collect();
    paint.shaded(
        surface,
        |face| !spans[face].is_empty(),
        |spot| {
            let near =
                spans[spot.place.face].iter().filter(|run| run.0.min <= spot.position && spot.position <= run.0.max);
            let distances = near
                .flat_map(|run| run.1)
                .map(|&[a, b]| (polyline::nearest_on_segment(spot.position, a, b) - spot.position).norm_squared());
            spot.colour.mix(colour, 0.5 + (radius - distances.fold(f64::INFINITY, f64::min).sqrt()) / texel)
        },
    )
}

/// Fills a patch of like colour, or a whole part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fill {
    pub part: PartRef,
    pub colour: Colour,
    /// A point on the patch. Without it, the whole part.
    pub at: Option<Vec3>,
    #[serde(default)]
    pub mirror: bool,
}

impl Fill {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        match self.at.filter(|_| part.is_coloured()) {
            Some(at) => {
                let places = places_near(document, part, at, self.mirror)?;
                with_paint(
                    document.clone(),
                    part,
                    places
                        .into_iter()
                        .fold(document.paint_of(part), |paint, place| paint.flooded(&part.surface, place, self.colour)),
                )
            }
            // It is real paint, not just the part's colour, so that it lasts through a merge.
            _ => {
                let plain = Part { colour: self.colour, paint: None, ..part.clone() };
                with_paint(document.clone(), &plain, document.paint_of(&Part { look: None, ..plain.clone() }))
            }
        }
    }
}
