//! Stripes, spots and a pale belly, fitted to any body.

use std::f64::consts::TAU;

use doodlebone_geometry::{Laplacian, Neighbours, Solver, Surface, Vec3};
use doodlebone_paint::{Colour, Paint};
use serde::{Deserialize, Serialize};

use super::colour::{stroked, with_paint};
use super::{one, within};
use crate::{Document, EditError, Part, PartRef};

/// The distance from stripe to stripe, and from spot to spot, as shares of the part's size.
const STRIPE_PERIOD: f64 = 0.085;
const SPOT_SPACING: f64 = 0.095;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PatternKind {
    Stripes,
    Spots,
    Belly,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pattern {
    /// Without it, every part.
    pub part: Option<PartRef>,
    pub kind: PatternKind,
    /// Without it, a paler or a darker shade of what is there.
    pub colour: Option<Colour>,
    /// Multiplies the size of stripes and spots.
    #[serde(default = "one")]
    pub scale: f64,
}

impl Pattern {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let scale = within("scale", self.scale, 0.2..=5.0)?;
        document.part_or_all(self.part.as_ref())?.iter().try_fold(document.clone(), |result, part| {
            let (paint, surface) = (document.paint_of(part), &*part.surface);
            let size = scale * surface.bounds().size();
            let paint = match self.kind {
                PatternKind::Stripes => {
                    let period = STRIPE_PERIOD * size;
                    let wavy = |along: f64| ((along / period * TAU).cos() - 0.25) * period / TAU;
                    self.where_positive(&paint, surface, &distances_along(surface)?, wavy)
                }
                PatternKind::Spots => {
                    let (colour, texel) = (self.shade_of(part.colour), paint.texel(surface));
                    spots(surface, SPOT_SPACING * size).into_iter().fold(paint, |paint, (radius, centres)| {
                        stroked(&paint, surface, texel, &centres, radius, colour)
                    })
                }
                PatternKind::Belly => self.where_positive(&paint, surface, &belly(part)?, |depth| depth),
            };
            with_paint(result, part, paint)
        })
    }

    fn shade_of(&self, colour: Colour) -> Colour {
        let default = if self.kind == PatternKind::Belly {
            colour.mix(Colour([255, 250, 232]), 0.7)
        } else {
            colour.mix(Colour::INK, 0.38)
        };
        self.colour.unwrap_or(default)
    }

    /// `inside` turns the field, which is given at the vertices, into a distance into the pattern.
    fn where_positive(
        &self,
        paint: &Paint,
        surface: &Surface,
        field: &[f64],
        inside: impl Fn(f64) -> f64 + Sync,
    ) -> Paint {
        let texel = paint.texel(surface);
        paint.shaded(
            surface,
            |_| true,
            |spot| {
                let value: f64 = spot.place.shares(surface).iter().map(|&(vertex, share)| field[vertex] * share).sum();
                spot.colour.mix(self.shade_of(spot.colour), 0.5 + inside(value) / texel)
            },
        )
    }
}

/// Evens a field out over `reach`, so that its level lines are smooth.
fn blurred(surface: &Surface, field: impl Fn(usize) -> f64, reach: f64) -> Result<Vec<f64>, EditError> {
    let laplacian = Laplacian::new(surface);
    let holds: Vec<f64> = laplacian.mass.iter().map(|mass| mass / (reach * reach)).collect();
    let pulls = holds.iter().enumerate().map(|(vertex, hold)| hold * field(vertex)).collect();
    Ok(Solver::new(&laplacian.screened(&holds), |vertex| holds[vertex] == 0.0)?.solve_one(pulls))
}

/// Each vertex's distance over the skin from a belt round the body's middle, so that stripes ring
/// the body and every limb.
fn distances_along(surface: &Surface) -> Result<Vec<f64>, EditError> {
    let (axis, middle, size) = (surface.bounds().extent().iamax(), surface.centroid(), surface.bounds().size());
    let (neighbours, side) = (Neighbours::new(surface), |vertex: usize| surface.positions[vertex][axis] - middle[axis]);
    let belt = (0..surface.positions.len())
        .filter(|&vertex| neighbours.of(vertex).any(|other| side(other) * side(vertex) <= 0.0));
    let reached = neighbours.spread(belt.map(|vertex| (vertex, 10.0 * size - side(vertex).abs())));
    blurred(
        surface,
        |vertex| {
            reached[vertex].map_or(0.0, |reached| reached.distance + side(reached.source).abs()).copysign(side(vertex))
        },
        0.02 * size,
    )
}

/// Spots of three sizes, none nearer to another than `spacing`: each radius with its centres.
fn spots(surface: &Surface, spacing: f64) -> [(f64, Vec<[Vec3; 2]>); 3] {
    let mut order: Vec<usize> = (0..surface.positions.len()).collect();
    // Multiplying by the golden ratio shuffles the same way every time.
    order.sort_by_key(|&vertex| (vertex as u32).wrapping_mul(0x9e37_79b9));
    let mut centres: Vec<Vec3> = Vec::new();
    for position in order.into_iter().map(|vertex| surface.positions[vertex]) {
        if centres.iter().all(|centre| (centre - position).norm() > spacing) {
            centres.push(position);
        }
    }
    [0, 1, 2].map(|kind| {
        (spacing * [0.36, 0.27, 0.19][kind], centres.iter().skip(kind).step_by(3).map(|&centre| [centre; 2]).collect())
    })
}

/// How far into the belly each vertex is: the underside of the bulk, or its front if it stands upright.
fn belly(part: &Part) -> Result<Vec<f64>, EditError> {
    let (surface, skeleton) = (&part.surface, &part.skeleton);
    let (normals, extent, middle) = (surface.normals(), surface.bounds().extent(), surface.centroid());
    let mirror = part.mirror_plane();
    let is_upright = mirror.normal.x.abs() > 0.9 && extent.y > 1.2 * extent.z;
    let facing = if is_upright { Vec3::z() } else { -Vec3::y() };
    let (index_of, bulk) = (skeleton.bone_lookup(), skeleton.joints()[0].radius);
    let depth = |vertex: usize| {
        let girth: f64 = part
            .weights
            .of(vertex)
            .iter()
            .filter_map(|influence| {
                Some(skeleton.joints()[skeleton.bones()[index_of(influence.0)?].head].radius * influence.1)
            })
            .sum();
        let off_middle =
            if is_upright { (surface.positions[vertex] - middle).dot(&Vec3::y()).abs() / bulk } else { 0.0 };
        bulk * (normals[vertex].dot(&facing)
            - if is_upright { 0.6 } else { 0.25 }
            - 0.2 * off_middle.powi(2)
            - 3.0 * (0.6 - girth / bulk).max(0.0))
    };
    blurred(surface, depth, 0.25 * bulk)
}
