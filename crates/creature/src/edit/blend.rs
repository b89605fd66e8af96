//! Coloured curves that blend across the skin (Bang and Lee 2018, section 7.2).

use std::sync::Arc;

use doodlebone_geometry::{SurfacePoint, Vec2, Vec3, smoothstep};
use doodlebone_paint::Colour;
use doodlebone_rig::Spline;
use serde::{Deserialize, Serialize};

use super::tracing::{MOST_ANCHORS, reflected, smaller_side_in, trace_stroke};
use crate::recall::recall;
use crate::{ColourCurves, Document, EditError, Part, PartRef, Splines};

/// A curve's colour fades by a factor of three over about this share of the part's size.
const REACH: f64 = 0.045;
/// Skin that differs from the blend by these many levels was painted on purpose, and is spared:
/// partly, and then wholly.
const DETAIL: [f64; 2] = [14.0, 60.0];

/// Adds a curve whose colour spreads over the skin, and blends into the other curves' colours.
/// Eyes, spots and other paint stay.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ColourCurve {
    pub part: PartRef,
    pub colour: Colour,
    /// Right across a limb it rings it. A loop is filled.
    pub stroke: Vec<Vec2>,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    #[serde(default)]
    pub mirror: bool,
}

impl ColourCurve {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let part = document.part(&self.part)?;
        let spline = smaller_side_in(
            part,
            trace_stroke(document, part, &self.stroke, (self.origin, self.normal, self.up), true, 1.0)?,
        )?;
        let (mut curves, curve) =
            (part.splines.colours.clone().map(|own| own.curves).unwrap_or_default(), part.curve(&spline));
        let mut under: Vec<Colour> = curve.0.iter().map(|sample| sample.place).map(part.colours()).collect();
        under.sort_by_key(|colour| colour.0);
        // A curve that goes round the middle is its own twin.
        let is_off = |twin: &Spline| {
            let gap = |anchor: &doodlebone_rig::Anchor| {
                let position = anchor.place.position(&part.surface);
                (curve.nearest(position).position - position).norm()
            };
            twin.anchors.iter().map(gap).fold(0.0, f64::max) > 0.5 * REACH * part.surface.bounds().size()
        };
        curves.extend(
            self.mirror
                .then(|| reflected(part, spline.clone()))
                .filter(is_off)
                .into_iter()
                .chain([spline])
                .map(|spline| (spline, self.colour)),
        );
        document.clone().with(with_colour_curves(document, part, curves, Some(under[under.len() / 2]))?)
    }
}

/// For each vertex, the blend of some curves' colours: equation 29, fading into their ground.
fn blended(
    part: &Part,
    before: &[Spline],
    ColourCurves { ground, curves }: &ColourCurves,
) -> Result<[Vec<f64>; 3], EditError> {
    let (splines, reach): (Vec<Spline>, _) =
        (curves.iter().map(|own| own.0.clone()).collect(), REACH * part.surface.bounds().size());
    let field = (!curves.is_empty())
        .then(|| recall(&part.surface).field(&part.surface, before, &splines, Some(reach)))
        .transpose()?;
    Ok([0, 1, 2].map(|channel| {
        let level = |colour: &Colour| f64::from(colour.0[channel]);
        let above: Vec<f64> = curves
            .iter()
            .flat_map(|(spline, colour)| spline.anchors.iter().map(|_| level(colour) - level(ground)))
            .collect();
        let values = field
            .as_ref()
            .map_or_else(|| vec![0.0; part.surface.positions.len()], |field| field.blend(&above, |_| None));
        values.into_iter().map(|value| value + level(ground)).collect()
    }))
}

/// The part with these curves in place of its own, repainted. `ground` is used if it had none.
pub(super) fn with_colour_curves(
    document: &Document,
    part: &Part,
    curves: Vec<(Spline, Colour)>,
    ground: Option<Colour>,
) -> Result<Part, EditError> {
    if curves.iter().map(|own| own.0.anchors.len()).sum::<usize>() > MOST_ANCHORS {
        return Err(EditError::TooManyAnchors(MOST_ANCHORS));
    }
    let old = part
        .splines
        .colours
        .clone()
        .unwrap_or(ColourCurves { ground: ground.unwrap_or(part.colour), curves: Vec::new() });
    let (new, shapes) = (ColourCurves { ground: old.ground, curves }, part.splines.of(crate::Subject::Colour));
    let [before, after] = [blended(part, &shapes, &old)?, blended(part, &shapes, &new)?];
    let at = |channels: &[Vec<f64>; 3], place: SurfacePoint| {
        let shares = place.shares(&part.surface);
        Colour(
            channels
                .each_ref()
                .map(|values| shares.iter().map(|&(vertex, share)| values[vertex] * share).sum::<f64>().round() as u8),
        )
    };
    let changes = |vertex: &u32| {
        (0..3).any(|channel| (before[channel][*vertex as usize] - after[channel][*vertex as usize]).abs() > 0.4)
    };
    let paint = document.paint_of(part).shaded(
        &part.surface,
        |face| part.surface.triangles[face].iter().any(changes),
        |texel| {
            let (was, now) = (at(&before, texel.place), at(&after, texel.place));
            let share = smoothstep(DETAIL[1], DETAIL[0], texel.colour.distance(was).into());
            Colour([0, 1, 2].map(|channel| {
                (f64::from(texel.colour.0[channel]) + share * (f64::from(now.0[channel]) - f64::from(was.0[channel])))
                    .round() as u8
            }))
        },
    );
    let splines =
        Splines { colours: Some(new).filter(|own| !own.curves.is_empty()), weights: part.splines.weights.clone() };
    Ok(Part { paint: Some(Arc::new(paint)), splines: Arc::new(splines), ..part.clone() })
}
