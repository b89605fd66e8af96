//! A part that keeps the drawing that it was made from, and is made afresh when that changes.

use std::sync::Arc;

use doodlebone_doodle::{Figure, Wishes};
use doodlebone_geometry::{Rigid, Rotation, Vec2, Vec3, moved};
use doodlebone_motion::Kind;
use doodlebone_paint::Colour;
use doodlebone_rig::{Drawing, Eyeball, JointId, Pose, Stroke};

use super::{costume, silhouette};
use crate::edit::{Edited, Sketch};
use crate::{Document, EditError, Part};

/// FNV-1a, by whole words. It is saved, so it must be the same everywhere.
fn digest(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0xcbf2_9ce4_8422_2325, |digest, word| (digest ^ word).wrapping_mul(0x0100_0000_01b3))
}

impl Part {
    /// Moving, scaling and mirroring leave it as it is.
    fn shape_digest(&self) -> u64 {
        let corners = self.surface.triangles.iter().map(|corners| corners.iter().copied().map(u64::from).sum());
        let weights = self.weights.vertices().flatten().map(|influence| influence.1.to_bits());
        digest(corners.chain(weights))
    }

    fn paint_digest(&self) -> u64 {
        let pixels = self.paint.iter().flat_map(|paint| paint.charts()).flat_map(|chart| chart.pixels());
        digest(pixels.map(|&pixel| u32::from_le_bytes(pixel).into()))
    }

    /// The strokes that it was made from, for as long as it is read afresh with each new one. That ends
    /// when its skin, its joints or its weights are edited.
    pub fn drawing(&self) -> Option<&Drawing> {
        let drawing = self.skeleton.anatomy()?.drawing.as_deref()?;
        (self.splines.is_empty() && self.graft.is_none() && drawing.shape_digest == self.shape_digest())
            .then_some(drawing)
    }
}

pub(super) fn drawing_in(world_from_plane: &Rigid, strokes: Vec<Stroke>, thickness: f64) -> Drawing {
    let mut drawing = Drawing::default();
    (drawing.normal, drawing.up) = (world_from_plane.rotation * Vec3::z(), world_from_plane.rotation * Vec3::y());
    (drawing.strokes, drawing.thickness) = (strokes, thickness);
    drawing
}

/// Takes `[x, y, 0]` into a drawing's plane.
pub(super) fn plane_of(drawing: &Drawing) -> Rigid {
    let origin = drawing.normal * drawing.normal.dot(&drawing.strokes[0].points[0]);
    Rigid::from_parts(origin.into(), Rotation::face_towards(&drawing.normal, &drawing.up))
}

pub(super) fn flattened(points: &[Vec3], world_from_plane: &Rigid) -> Vec<Vec2> {
    let plane_from_world = world_from_plane.inverse();
    points.iter().map(|&point| moved(&plane_from_world, point).xy()).collect()
}

/// The number that the next stroke gets.
pub(super) fn next_number(document: &Document) -> u32 {
    let drawings = document.parts.iter().filter_map(|part| part.skeleton.anatomy()?.drawing.as_deref());
    drawings.flat_map(|drawing| &drawing.strokes).map(|stroke| stroke.number.min(u32::MAX / 2) + 1).max().unwrap_or(0)
}

/// What a drawing's part is made with, besides the drawing.
pub(super) struct Maker<'a> {
    pub colour: Colour,
    /// The radius of the ball that a lone dot becomes.
    pub dot: Option<f64>,
    pub kind: Option<&'a Kind>,
    pub facing: Option<Vec3>,
}

impl Default for Maker<'_> {
    fn default() -> Self {
        Self { colour: Colour::WHITE, dot: None, kind: None, facing: None }
    }
}

impl Maker<'_> {
    /// About the plane z = 0.
    fn flat_part(&self, drawing: &Drawing, notes: &mut Vec<String>) -> Result<Part, EditError> {
        let plane = plane_of(drawing);
        let strokes: Vec<Vec<Vec2>> = drawing.strokes.iter().map(|stroke| flattened(&stroke.points, &plane)).collect();
        let mut wishes = Wishes::default();
        (wishes.kind, wishes.thickness) = (self.kind.cloned(), Some(drawing.thickness));
        wishes.faces_right =
            self.facing.map(|facing| (plane.rotation.inverse() * facing).x).filter(|x| x.abs() > 0.7).map(|x| x > 0.0);
        wishes.single = flattened(&drawing.single, &plane);
        wishes.widths = drawing.strokes.iter().map(|stroke| stroke.width).collect();

        let figure = Figure::read(&strokes, &wishes);
        let silhouette = || silhouette::inflated(&strokes, &[], drawing.thickness, self.colour);
        // A silhouette has one width for all its lines, and may fall into pieces.
        if figure.as_ref().is_some_and(Figure::is_shapeless)
            && wishes.widths.iter().all(|&width| width == 1.0)
            && let Ok(Some(mut parts)) = silhouette()
            && parts.len() == 1
        {
            return Ok(parts.remove(0));
        }
        if let Some((figure, rigged)) = figure.and_then(|figure| figure.rigged().map(|rigged| (figure, rigged))) {
            notes.extend(figure.left_out.first().map(|_| "what looked like writing or the ground was left out".into()));
            let markings = figure.markings();
            let paint = costume::painted(&rigged.surface, &rigged.shows_lines, &markings, self.colour);
            let eyes: Vec<Eyeball> =
                markings.eyes.iter().map(|eye| Eyeball::new(eye.centre, eye.radius, eye.gaze)).collect();
            let part = Part::unnamed(rigged.surface, rigged.skeleton.with_eyes(&eyes), rigged.weights, self.colour);
            return Ok(Part { paint: paint.map(Arc::new), ..part });
        }
        if let Some(part) = silhouette()?.into_iter().flatten().next() {
            return Ok(part);
        }
        let dot = Sketch {
            radius: self.dot,
            colour: Some(self.colour),
            thickness: drawing.thickness,
            ..Sketch::new(vec![strokes[0][0]])
        };
        Ok(dot.apply(&Document::default())?.document.parts.remove(0))
    }

    /// With no name or id of its own yet.
    pub fn part(&self, mut drawing: Drawing, notes: &mut Vec<String>) -> Result<Part, EditError> {
        let part = self.flat_part(&drawing, notes)?.placed(&plane_of(&drawing), 1.0);
        let mut anatomy = part.skeleton.anatomy().cloned().unwrap_or_default();
        if let Some(kind) = self.kind {
            (anatomy.kind, anatomy.is_chosen) = (Some(kind.clone()), true);
        }
        (drawing.shape_digest, drawing.paint_digest) = (part.shape_digest(), part.paint_digest());
        anatomy.drawing = Some(Arc::new(drawing));
        Ok(Part { skeleton: Arc::new(Arc::unwrap_or_clone(part.skeleton).with_anatomy(anatomy)), ..part })
    }
}

/// An old part as it was made, if the user has painted on it since.
fn before_painting(old: &Part) -> Option<Part> {
    let drawing = old.drawing().filter(|drawing| drawing.paint_digest != old.paint_digest())?;
    let maker = Maker { colour: old.colour, dot: None, kind: old.chosen_kind(), facing: old.acting.casting.facing };
    let made = maker
        .part(drawing.clone(), &mut Vec::new())
        .ok()
        .filter(|made| made.surface.triangles == old.surface.triangles);
    // Should it come out otherwise now, all its paint is kept.
    Some(made.unwrap_or_else(|| Part { paint: None, ..old.clone() }))
}

/// Replaces some parts by the one that a drawing makes. It has the id, name, colour, pose and clips of
/// the first, and the paint of all.
pub(in crate::edit) fn redrawn(
    document: &Document,
    olds: &[&Part],
    drawing: Drawing,
    kind: Option<&Kind>,
) -> Result<Edited, EditError> {
    let (lead, mut notes) = (olds[0], Vec::new());
    let dot = Some(lead.skeleton.thickest());
    let made =
        Maker { colour: lead.colour, dot, kind, facing: lead.acting.casting.facing }.part(drawing, &mut notes)?;
    let (skeleton, ids) = made.skeleton.succeeding(&lead.skeleton);
    let carry = |pose: &Pose| {
        let mut pose = pose.clone();
        pose.bones.retain(|&bone, _| skeleton.bone_index(bone).is_some());
        pose.pins.retain(|&joint: &JointId| skeleton.joint_index(joint).is_some());
        pose
    };
    let mut part = Part {
        weights: Arc::new(made.weights.renamed(|_, bone| ids[&bone])),
        surface: made.surface,
        paint: made.paint,
        ..lead.reposed(skeleton.clone(), carry, |facing| facing)
    };
    let painted: Vec<(&Part, Part)> = olds.iter().filter_map(|&old| Some((old, before_painting(old)?))).collect();
    if !painted.is_empty() {
        part.paint = Some(Arc::new(costume::with_users_paint(&part, document.paint_of(&part), &painted)));
    }
    let unkeyed = olds[1..].iter().filter(|old| !old.acting.tracks.is_empty());
    notes.extend(unkeyed.map(|old| format!("{} is now part of {}, and has lost its own keys", old.name, lead.name)));
    let rest = olds[1..].iter().fold(document.clone(), |document, old| document.without(old.id));
    Ok(Edited { notes, ..rest.with(part)?.without_idle_clips(document).into() })
}
