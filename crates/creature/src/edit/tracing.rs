//! From points and strokes to places and splines on a part's skin, as it is posed.

use std::sync::Arc;

use doodlebone_geometry::{Rigid, Surface, SurfaceIndex, SurfacePoint, Vec2, Vec3, moved, polyline};
use doodlebone_rig::{Curve, Sides, Spline, Terrain, fit_path, isolines};

use super::on_stage;
use super::stroke::{checked_stroke, plane};
use crate::recall::recall;
use crate::{Document, EditError, Part};

/// More than this would take too long to solve for, and nobody could tell them apart.
pub(super) const MOST_ANCHORS: usize = 600;
/// A stroke is tried against the skin at about this many places.
const SAMPLES: f64 = 160.0;
/// A stroke is a loop if its ends are within this share of its length.
const LOOP: f64 = 0.2;

pub(super) fn posed(document: &Document, part: &Part) -> Arc<Surface> {
    if part.pose.is_rest() { part.surface.clone() } else { Arc::new(part.posed_surface(document.skinning)) }
}

/// One of a part's surfaces, for rays to meet. The faces of its hidden meshes keep their numbers, and have no area.
fn shown(part: &Part, surface: &Arc<Surface>) -> Arc<Surface> {
    let hidden = part.look.as_deref().map(|look| (look, look.hidden_patches())).filter(|own| own.1.contains(&true));
    let Some((look, hidden)) = hidden else { return surface.clone() };
    let face = |(&own, &(patch, _)): (&[u32; 3], &(u32, _))| if hidden[patch as usize] { [own[0]; 3] } else { own };
    let triangles = surface.triangles.iter().zip(look.faces.iter()).map(face).collect();
    Arc::new(Surface { positions: surface.positions.clone(), triangles })
}

/// The place of the posed skin that is nearest to a point; with `mirror`, also its twin.
pub(super) fn places_near(
    document: &Document,
    part: &Part,
    point: Vec3,
    mirror: bool,
) -> Result<Vec<SurfacePoint>, EditError> {
    let mut places = Vec::from_iter(
        SurfaceIndex::new(&part.posed_surface(document.skinning)).nearest(on_stage("at", point)?).map(|found| found.0),
    );
    if mirror {
        let twin = part.mirror_plane().reflect(places[0].position(&part.surface));
        places.extend(recall(&part.surface).index(&part.surface).nearest(twin).map(|found| found.0));
    }
    Ok(places)
}

/// For each point of a plane, the part in front and the place on it.
pub(super) fn front_hits(
    document: &Document,
    parts: &[Part],
    points: &[Vec2],
    world_from_plane: &Rigid,
) -> Vec<Option<(usize, SurfacePoint)>> {
    /// For more rays than this, an index pays for itself.
    const FEW: usize = 16;
    let (towards, mut hits) = (world_from_plane.rotation * Vec3::z(), vec![(f64::NEG_INFINITY, None); points.len()]);
    for (number, part) in parts.iter().enumerate() {
        let posed = &shown(part, &posed(document, part));
        let index = (Arc::ptr_eq(posed, &part.surface) || points.len() > FEW).then(|| recall(posed));
        let bounds = posed.bounds();
        let front = moved(&world_from_plane.inverse(), bounds.centre()).z + bounds.size();
        for (point, best) in points.iter().zip(&mut hits) {
            let origin = moved(world_from_plane, point.push(front));
            let hit = index.as_ref().map_or_else(
                || posed.cast(origin, -towards),
                |known| known.index(posed).cast(origin, -towards, f64::MAX),
            );
            if let Some((place, distance)) = hit.filter(|hit| front - hit.1 > best.0) {
                *best = (front - distance, Some((number, place)));
            }
        }
    }
    hits.into_iter().map(|hit| hit.1).collect()
}

/// The skin that is nearest to each of a spline's points.
pub(super) fn places_at(
    document: &Document,
    part: &Part,
    points: &[Vec3],
    is_closed: bool,
) -> Result<Vec<SurfacePoint>, EditError> {
    if points.len() > MOST_ANCHORS {
        return Err(EditError::TooManyAnchors(MOST_ANCHORS));
    }
    let surface = posed(document, part);
    let recalled = recall(&surface);
    let place = |&point: &Vec3| {
        Ok(recalled.index(&surface).nearest(on_stage("anchors", point)?).ok_or(EditError::NotOnBody)?.0)
    };
    let mut places: Vec<SurfacePoint> = points.iter().map(place).collect::<Result<_, EditError>>()?;
    places.dedup();
    places.pop_if({
        let first = places.first().copied().filter(|_| is_closed && places.len() > 1);
        move |last| Some(*last) == first
    });
    let fewest = Spline::fewest_anchors(is_closed);
    if places.len() < fewest { Err(EditError::TooFewAnchors(fewest)) } else { Ok(places) }
}

/// The spline along a stroke, on the skin that is in front. With `may_ring`, a stroke that starts
/// and ends clear of a limb goes right round it.
pub(super) fn trace_stroke(
    document: &Document,
    part: &Part,
    stroke: &[Vec2],
    (origin, normal, up): (Vec3, Vec3, Vec3),
    may_ring: bool,
    value: f64,
) -> Result<Spline, EditError> {
    let (stroke, world_from_plane, surface) =
        (checked_stroke(stroke)?, plane(origin, normal, up)?, posed(document, part));
    let seen = shown(part, &surface);
    let (length, recalled, towards, bounds) =
        (polyline::length(stroke), recall(&seen), world_from_plane.rotation * Vec3::z(), surface.bounds());
    let front = moved(&world_from_plane.inverse(), bounds.centre()).z + bounds.size();
    let points = polyline::resample(stroke, (length / SAMPLES).max(f64::MIN_POSITIVE));
    let hits: Vec<Option<(SurfacePoint, f64)>> = points
        .iter()
        .map(|point| recalled.index(&seen).cast(moved(&world_from_plane, point.push(front)), -towards, f64::MAX))
        .collect();
    let is_loop = (points[0] - points[points.len() - 1]).norm() < LOOP * length;
    // A stretch ends where the stroke leaves the body, or drops from one limb to another behind it.
    let is_sheer = |a: f64, b: f64| (a - b).abs() > (8.0 * length / SAMPLES).max(0.04 * bounds.size());
    let stretches: Vec<&[Option<(SurfacePoint, f64)>]> =
        hits.chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| !is_sheer(a.1, b.1))).collect();
    let depth = |stretch: &[Option<(SurfacePoint, f64)>]| stretch[stretch.len() / 2].map(|hit| hit.1);
    let is_in_front = |own: usize, other: usize| {
        depth(stretches[own]).is_some_and(|own| depth(stretches[other]).is_none_or(|other| own < other))
    };
    let crossed = (1..stretches.len() - 1)
        .filter(|&own| stretches[own].len() > 2 && is_in_front(own, own - 1) && is_in_front(own, own + 1));

    let rest = recall(&part.surface);
    let terrain = rest.terrain(&part.surface);
    let (path, is_closed) = match crossed.max_by_key(|&own| stretches[own].len()).filter(|_| may_ring && !is_loop) {
        Some(limb) => ring(&surface, &stretches[limb].iter().flatten().map(|hit| hit.0).collect::<Vec<_>>(), towards)
            .ok_or(EditError::NotOnBody)?,
        None if is_loop => (hits.iter().flatten().map(|hit| hit.0).collect(), true),
        None => {
            let longest = stretches.iter().max_by_key(|stretch| stretch.iter().flatten().count());
            (longest.into_iter().copied().flatten().flatten().map(|hit| hit.0).collect(), false)
        }
    };
    fit_path(terrain, &path, is_closed, value).ok_or(if path.is_empty() {
        EditError::NotOnBody
    } else {
        EditError::StrokeTooShort
    })
}

/// The line round a limb, in the plane of a path across it and the line of sight.
fn ring(surface: &Surface, across: &[SurfacePoint], towards: Vec3) -> Option<(Vec<SurfacePoint>, bool)> {
    let [first, middle, last] = [0, across.len() / 2, across.len() - 1].map(|at| across[at].position(surface));
    let normal = (last - first).cross(&towards).try_normalize(0.0)?;
    let heights: Vec<f64> = surface.positions.iter().map(|position| normal.dot(&(position - middle))).collect();
    let gap = |line: &[SurfacePoint]| {
        line.iter().map(|place| (place.position(surface) - middle).norm()).fold(f64::INFINITY, f64::min)
    };
    isolines(surface, &heights, 0.0).into_iter().min_by(|a, b| gap(&a.0).total_cmp(&gap(&b.0)))
}

/// Fails if the spline is a loop with nothing in it.
pub(super) fn sides_of(terrain: &Terrain, spline: &Spline) -> Result<Sides, EditError> {
    let curve = Curve::trace(terrain, spline);
    let sides = Sides::new(terrain, std::slice::from_ref(spline), std::slice::from_ref(&curve));
    let is_empty =
        !sides.encloses[0] || sides.means(terrain, |_| 0.0).iter().any(|side| side.1 == 0.0) || curve.is_flat();
    match curve.length() > 0.0 {
        true if spline.is_closed && is_empty => Err(EditError::NoInside),
        true => Ok(sides),
        false => Err(EditError::TooFewAnchors(Spline::fewest_anchors(spline.is_closed))),
    }
}

pub(super) fn reflected_place(part: &Part, place: SurfacePoint) -> SurfacePoint {
    recall(&part.surface)
        .index(&part.surface)
        .nearest(part.mirror_plane().reflect(place.position(&part.surface)))
        .map_or(place, |found| found.0)
}

pub(super) fn reflected(part: &Part, mut spline: Spline) -> Spline {
    spline.anchors.iter_mut().for_each(|anchor| anchor.place = reflected_place(part, anchor.place));
    spline.anchors.reverse();
    spline
}

/// The spline, turned so that its inside is the smaller side.
pub(super) fn smaller_side_in(part: &Part, mut spline: Spline) -> Result<Spline, EditError> {
    let recalled = recall(&part.surface);
    let terrain = recalled.terrain(&part.surface);
    let [inner, outer] = sides_of(terrain, &spline)?.means(terrain, |_| 0.0).map(|side| side.1);
    if inner > outer {
        spline.anchors.reverse();
    }
    Ok(spline)
}
