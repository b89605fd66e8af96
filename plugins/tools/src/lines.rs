//! The splines that a tool shows, as they lie on the screen.

use std::sync::{Arc, Mutex, PoisonError};

use doodlebone_creature::{AnchorId, Part, PartId, Splines, Subject};
use doodlebone_geometry::{Surface, SurfacePoint, Vec2, Vec3};
use doodlebone_paint::Colour;
use doodlebone_rig::Curve;
use doodlebone_stage::weight_colour;

use crate::{Mark, Scene};

/// Skin that is turned away by less than this cosine still shows its anchors.
const GRAZING: f64 = -0.15;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The chosen bone's.
    Weight,
    Colour,
}

/// A place on a spline, as it is posed.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub part: PartId,
    /// The anchor that is there, or one of its spline.
    pub id: AnchorId,
    pub position: Vec3,
    pub at: Vec2,
    pub colour: Colour,
    is_seen: bool,
}

#[derive(Default)]
pub(crate) struct Lines {
    pub anchors: Vec<Spot>,
    curves: Vec<Vec<Spot>>,
}

/// Tracing is too slow to do on every frame.
#[derive(Default)]
pub(crate) struct Traces(Mutex<Vec<Traced>>);

struct Traced {
    of: (Arc<Surface>, Arc<Splines>, Subject),
    curves: Vec<Curve>,
}

impl Traces {
    pub fn lines(&self, kind: Kind, scene: &Scene) -> Lines {
        let shown: Vec<(&Part, Subject)> = match kind {
            Kind::Weight => Vec::from_iter(
                scene.chosen().map(|(part, bone)| (part, Subject::Weight(part.skeleton.bones()[bone].id))),
            ),
            Kind::Colour => scene.document.parts.iter().map(|part| (part, Subject::Colour)).collect(),
        };
        let (mut known, mut lines) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), Lines::default());
        let mut earlier = std::mem::take(&mut *known);
        for (part, subject) in shown {
            let splines = part.splines.of(subject);
            let shape = (!splines.is_empty()).then(|| scene.picker.shape(part.id)).flatten();
            let Some(shape) = shape.filter(|shape| shape.triangles.len() == part.surface.triangles.len()) else {
                continue;
            };
            let is_same = |Traced { of, .. }: &Traced| {
                Arc::ptr_eq(&of.0, &part.surface) && Arc::ptr_eq(&of.1, &part.splines) && of.2 == subject
            };
            let traced = earlier.iter().position(is_same).map(|at| earlier.swap_remove(at)).unwrap_or_else(|| Traced {
                of: (part.surface.clone(), part.splines.clone(), subject),
                curves: splines.iter().map(|spline| part.curve(spline)).collect(),
            });
            for (number, (spline, curve)) in splines.iter().zip(&traced.curves).enumerate() {
                let tint =
                    part.splines.colours.as_ref().filter(|_| kind == Kind::Colour).map(|own| own.curves[number].1);
                let spot = |anchor: usize, place: SurfacePoint| {
                    let ([a, b, c], position) = (shape.corners(place.face), place.position(shape));
                    let normal = (b - a).cross(&(c - a));
                    Spot {
                        part: part.id,
                        id: AnchorId { subject, spline: number, anchor },
                        position,
                        at: scene.view.to_screen(position),
                        colour: tint.unwrap_or_else(|| weight_colour(spline.anchors[anchor].value)),
                        is_seen: normal.dot(&scene.view.towards_viewer()) >= GRAZING * normal.norm(),
                    }
                };
                lines.anchors.extend(
                    spline
                        .anchors
                        .iter()
                        .enumerate()
                        .map(|(anchor, own)| spot(anchor, own.place))
                        .filter(|spot| spot.is_seen),
                );
                lines.curves.push(curve.0.iter().map(|sample| spot(0, sample.place)).collect());
            }
            known.push(traced);
        }
        lines
    }
}

impl Lines {
    /// The nearest of some spots that is within `reach` pixels.
    pub fn nearest<'a>(spots: impl Iterator<Item = &'a Spot>, pixel: Vec2, reach: f64) -> Option<Spot> {
        let gap = |spot: &Spot| (spot.at - pixel).norm();
        spots.filter(|spot| spot.is_seen && gap(spot) < reach).min_by(|a, b| gap(a).total_cmp(&gap(b))).copied()
    }

    /// The place on a curve that is within `reach` pixels.
    pub fn along(&self, pixel: Vec2, reach: f64) -> Option<Spot> {
        let feet = self.curves.iter().flat_map(|curve| curve.array_windows()).map(|[a, b]| {
            let share = doodlebone_geometry::polyline::along_segment(pixel, a.at, b.at).clamp(0.0, 1.0);
            Spot { position: a.position.lerp(&b.position, share), at: a.at.lerp(&b.at, share), ..*a }
        });
        Self::nearest(feet.collect::<Vec<_>>().iter(), pixel, reach)
    }

    pub fn marks(&self, is_lit: impl Fn(&Spot) -> bool) -> Vec<Mark> {
        let runs = self.curves.iter().flat_map(|curve| curve.chunk_by(|a, b| a.is_seen == b.is_seen));
        let (seen, hidden): (Vec<&[Spot]>, Vec<&[Spot]>) = runs.partition(|run| run[0].is_seen);
        let points = |run: &[Spot]| run.iter().map(|spot| spot.at).collect();
        let colour = |spot: &Spot| if spot.id.subject == Subject::Colour { spot.colour } else { Colour::WHITE };
        (hidden.into_iter().map(|run| Mark::Guide(points(run))))
            .chain(seen.into_iter().map(|run| Mark::Spline { points: points(run), colour: colour(&run[0]) }))
            .chain(self.anchors.iter().map(|spot| Mark::Anchor { at: spot.at, colour: spot.colour, lit: is_lit(spot) }))
            .collect()
    }
}
