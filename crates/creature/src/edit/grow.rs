//! A stroke that grows out of a body: placed at a sensible depth, perhaps twinned, and merged.

use doodlebone_geometry::{Error, MirrorPlane, Rigid, Rotation, Surface, SurfaceIndex, Vec2, Vec3, moved, polyline};
use serde::{Deserialize, Serialize};

use super::Edited;
use super::merge::merge;
use crate::{Document, EditError, Joining, Part};

/// Near and far twins stand this share of the way from the body's middle to its sides.
const SPREAD: f64 = 0.55;
/// They stand at least this multiple of their own half thickness from the middle, to stay apart.
const APART: f64 = 1.35;
/// Twins that a slim body cannot hold apart lean outwards by up to this many radians.
const MOST_SPLAY: f64 = 0.45;

/// Which mirrored twin a stroke gets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Twin {
    /// The creature is drawn from the side: one goes on the near flank, and one on the far.
    Side,
    /// The creature is drawn from the front: one goes on the left, and one on the right.
    Front,
}

/// Where a stroke lies over a body. Depths are along the stroke's normal.
struct Footing {
    /// The point of the stroke that has the most body behind it, at the middle of that.
    anchor: Vec3,
    half_depth: f64,
    /// Whether none of the stroke reaches beyond the body's outline.
    is_within: bool,
}

/// `limb` is in the coordinates of the stroke's plane, and not in the document.
pub(super) fn grow(
    document: &Document,
    host: &Part,
    limb: &Part,
    stroke: &[Vec2],
    world_from_plane: Rigid,
    twin: Option<Twin>,
) -> Result<Edited, EditError> {
    let body = host.posed_surface(document.skinning).mapped(|point| moved(&world_from_plane.inverse(), point));
    let index = SurfaceIndex::new(&body);
    let footing = footing(&body, &index, stroke).ok_or(EditError::NotOnBody)?;
    let half_thickness = limb.surface.bounds().extent().z / 2.0;
    let offset = match twin {
        // At the body's middle it would be swallowed, so it becomes a bump on the skin.
        _ if footing.is_within => footing.half_depth,
        Some(Twin::Side) => (SPREAD * footing.half_depth).max(APART * half_thickness).min(0.9 * footing.half_depth),
        _ => 0.0,
    };
    let mut placement = Rigid::from(Vec3::z() * (footing.anchor.z + offset));
    if twin == Some(Twin::Side) && !footing.is_within {
        let outwards = limb.surface.centroid() - footing.anchor.xy().push(0.0);
        let splay = ((APART * half_thickness - offset).max(0.0) / (0.5 * outwards.norm())).min(MOST_SPLAY);
        let lean =
            Rotation::from_scaled_axis(outwards.cross(&Vec3::z()).try_normalize(0.0).unwrap_or_default() * splay);
        placement *= Rigid::rotation_wrt_point(lean, footing.anchor.xy().push(0.0).into());
    }
    let first = limb.placed(&placement, 1.0);
    let second = twin.map(|twin| match twin {
        Twin::Side => first.mirrored(MirrorPlane { point: footing.anchor, normal: Vec3::z() }),
        Twin::Front => first.mirrored(MirrorPlane { point: body.centroid(), normal: Vec3::x() }),
    });
    // A twin that would lie on the first, or that misses a lopsided body, is left out.
    let apart = |second: &Part| (second.surface.centroid() - first.surface.centroid()).norm() > 0.5 * half_thickness;
    let second = second.filter(|second| apart(second) && index.overlaps(&second.surface));

    let mut edited = Edited::from(document.clone());
    for limb in std::iter::once(&first).chain(&second).map(|limb| limb.placed(&world_from_plane, 1.0)) {
        // Both twins are planned on the body as it was, so that the second does not join the first.
        let now = edited.document.part(&host.id.into())?;
        let joining = Joining::branching(&limb, host).carried_to(now).unwrap_or_else(|| Joining::branching(&limb, now));
        let notes = std::mem::take(&mut edited.notes);
        edited = merge(edited.document, &limb, host.id, joining)
            .map_err(|error| if error == Error::NotTouching.into() { EditError::NotOnBody } else { error })?;
        if !notes.is_empty() {
            edited.notes = notes;
        }
    }
    Ok(edited)
}

fn footing(body: &Surface, index: &SurfaceIndex, stroke: &[Vec2]) -> Option<Footing> {
    const SAMPLES: f64 = 48.0;
    let bounds = body.bounds();
    let front = bounds.max.z + bounds.size();
    // Only the nearest layer counts: the limb that the user sees, not one behind it.
    let depths = |point: &Vec2| {
        let entry = front - index.cast(point.push(front), -Vec3::z(), f64::MAX)?.1;
        let inside = entry - 1e-6 * bounds.size();
        let exit = inside - index.cast(point.push(inside), -Vec3::z(), f64::MAX)?.1;
        Some((point.push((entry + exit) / 2.0), (entry - exit) / 2.0))
    };
    let samples: Vec<_> = polyline::resample(stroke, (polyline::length(stroke) / SAMPLES).max(f64::MIN_POSITIVE))
        .iter()
        .map(depths)
        .collect();
    // The stroke is held where it starts, not where it may cross the body again later.
    let start = samples.iter().skip_while(|sample| sample.is_none()).map_while(|sample| *sample);
    let (anchor, half_depth) = start.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let is_within = samples.iter().all(Option::is_some);
    let middle = samples.iter().flatten().map(|sample| sample.0).sum::<Vec3>() / samples.len() as f64;
    let (anchor, half_depth) =
        if is_within { depths(&middle.xy()).unwrap_or((anchor, half_depth)) } else { (anchor, half_depth) };
    Some(Footing { anchor, half_depth, is_within })
}
