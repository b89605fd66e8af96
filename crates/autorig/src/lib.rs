//! Finds the body in a mesh, and fits the skeleton of its kind.
//!
//! The mesh's inside becomes a graph of small cubes, and the distance from its middle cuts that into
//! branches. Those are scored as each form in `assets/bodies.json`, with and without the pieces that
//! may be clothes or props. The best form's joints are then placed along the branches' middle lines.
//! What fits no form gets a free skeleton, from [`extract_skeleton`].

mod branches;
mod fit;
mod line;
mod outfit;
mod reading;
mod symmetry;
mod volume;

use doodlebone_anatomy::{Form, Kind};
use doodlebone_geometry::{Error, Progress, Rigid, Rotation, Surface, SurfaceIndex, Vec3, moved};
use doodlebone_rig::{Anatomy, Skeleton, extract_skeleton};

use crate::outfit::Outfit;
use crate::reading::{Body, frames};
use crate::symmetry::Axes;

/// A reading with the suspected clothes and props must be this much cheaper than the one without.
const DRESSED: f64 = 1.0;
/// A kind that is forced may fit badly every way round, so an unlikely frame then costs this many times as much.
const FORCED: f64 = 2.5;

/// What is known of a mesh beforehand.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Hints {
    /// The user's word.
    pub kind: Option<Kind>,
    /// Whether y is up. Otherwise that is only the likeliest.
    pub is_upright: bool,
    pub facing: Option<Vec3>,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted {
    /// With its [`Anatomy`].
    pub skeleton: Skeleton,
    pub warnings: Vec<String>,
}

/// Works on any triangles, closed or not. It fails only if it is cancelled, or if a free skeleton does.
pub fn fit_skeleton(surface: &Surface, hints: &Hints, progress: &Progress) -> Result<Fitted, Error> {
    let Fitted { skeleton, warnings } = match fit_form(surface, hints, &progress.stage(0.0, 0.4))? {
        Some(fitted) => fitted,
        None => {
            let has_form = |kind: &&Kind| Form::solids().iter().any(|form| form.kind() == **kind && !form.is_shapeless);
            let warning =
                |kind: &Kind| format!("a skeleton of the kind {} would not fit, so it has a free one", kind.name());
            let warnings = hints.kind.iter().filter(has_form).map(warning).collect();
            Fitted { skeleton: extract_skeleton(surface, &progress.stage(0.4, 1.0))?, warnings }
        }
    };
    let mut anatomy: Anatomy = skeleton.anatomy().cloned().unwrap_or_default();
    (anatomy.is_automatic, anatomy.is_chosen) = (true, hints.kind.is_some());
    anatomy.kind = hints.kind.clone().or(anatomy.kind);
    Ok(Fitted { skeleton: skeleton.with_anatomy(anatomy), warnings })
}

/// `None` if no form fits.
fn fit_form(surface: &Surface, hints: &Hints, progress: &Progress) -> Result<Option<Fitted>, Error> {
    let forms: Vec<&Form> =
        Form::solids().iter().filter(|form| hints.kind.as_ref().is_none_or(|kind| form.kind() == *kind)).collect();
    let (centre, size) = (surface.bounds().centre(), surface.bounds().extent().max());
    if forms.iter().all(|form| form.is_shapeless) || !size.is_normal() {
        return Ok(None);
    }
    let unit = surface.mapped(|point| (point - centre) / size);
    let index = SurfaceIndex::new(&unit);
    let axes = Axes::of(&unit, &index, -centre / size);
    let ups = [Vec3::y(), Vec3::z()];
    let outfit = Outfit::of(&unit, &index, axes.best(), &ups[..2 - usize::from(hints.is_upright)]);
    progress.reach(0.3)?;

    let straightened = |surface: &Surface| surface.mapped(|point| axes.turn.inverse() * point);
    let mut frames = frames(&axes, hints.is_upright, hints.facing.map(|facing| axes.turn.inverse() * facing));
    frames.iter_mut().filter(|_| hints.kind.is_some()).for_each(|frame| frame.1 *= FORCED);
    let read = |surface: Surface| Some((Body::read(&surface, &frames, &forms)?, surface));
    let (dressed, bare) = rayon::join(|| read(straightened(&unit)), || read(straightened(&outfit.as_ref()?.body())));
    let is_better = |own: &(Body, Surface)| {
        !own.0.reading.form.is_shapeless
            && dressed.as_ref().is_none_or(|dressed| own.0.reading.cost < dressed.0.reading.cost + DRESSED)
    };
    let bare = bare.filter(is_better);
    let outfit = outfit.filter(|_| bare.is_some());
    let Some((mut body, skin)) = bare.or(dressed).filter(|own| !own.0.reading.form.is_shapeless) else {
        return Ok(None);
    };
    progress.reach(0.8)?;

    // In the body's own frame x is left, y is up, z is forwards, and the mirror is at x = 0.
    let frame = body.reading.frame;
    let plane = axes.symmetries[frame.left().iamax()].plane;
    let straight_from_body = Rigid::from_parts(
        (axes.turn.inverse() * plane.normal * plane.normal.dot(&plane.point)).into(),
        Rotation::face_towards(&frame.facing, &frame.up),
    );
    let (body_from_straight, unit_from_body) = (straight_from_body.inverse(), axes.turn * straight_from_body);
    body.volume.place(&body_from_straight);
    let skin = skin.mapped(|point| moved(&body_from_straight, point));
    let outfit = outfit.map(|Outfit { pieces }| {
        let placed = |piece: Surface| piece.mapped(|point| moved(&unit_from_body.inverse(), point));
        Outfit { pieces: pieces.into_iter().map(|(piece, own)| (placed(piece), own)).collect() }
    });
    let Some(Fitted { skeleton, warnings }) = fit::fit(&body, &skin, outfit.as_ref()) else { return Ok(None) };
    let skeleton = skeleton.mapped(|point| centre + moved(&unit_from_body, point) * size, size);
    Ok(skeleton.check().is_ok().then_some(Fitted { skeleton, warnings }))
}
