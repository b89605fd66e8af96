//! Scores a volume's branches as each form of body, each way up and each way round.

use doodlebone_anatomy::{Form, Frame, Hypothesis, Reading, View};
use doodlebone_geometry::{Bounds, Surface, Vec3, smoothstep};
use rayon::prelude::*;

use crate::branches::Branches;
use crate::symmetry::Axes;
use crate::volume::Volume;

/// A person's wrist is then about five cubes across.
const NODES: f64 = 30_000.0;
/// A limb sticks out by at least this share of the body's size.
const PROMINENCE: f64 = 0.03;
/// After a reading that costs more than this, so many other roots are tried, at the cost that follows.
const GOOD: f64 = 1.8;
const OTHER_ROOTS: usize = 2;
const OTHER_ROOT: f64 = 0.4;
/// What it costs to have z up, or another axis that is not y; and not to face the front.
const Z_UP: f64 = 1.2;
const ODD_UP: f64 = 2.2;
const TURNED: f64 = 0.45;
/// What it costs for left to be unlike right, for each share of the skin that another plane mirrors.
/// Where no plane mirrors much, the body is in a pose, and this fades out.
const LOPSIDED: f64 = 6.0;
/// A frame that costs this much more than the cheapest is not tried.
const HOPELESS: f64 = 4.0;
/// What it costs to face away from the toes. The legs of a level body lean, so its feet say less.
const HEELS_FIRST: [(Option<View>, f64); 3] = [(Some(View::Front), 2.0), (Some(View::Side), 0.6), (None, 0.0)];
/// Toes that stick out by this share of the body's height leave no doubt.
const CLEAR_TOES: f64 = 0.015;

/// The frames along the axes, with what each costs. Only y is up if `is_upright`.
pub(crate) fn frames(axes: &Axes, is_upright: bool, facing: Option<Vec3>) -> Vec<(Frame, f64)> {
    let ways = || (0..3).flat_map(|axis| [1.0, -1.0].map(|sign| Vec3::ith(axis, sign)));
    let facing = facing
        .and_then(|given| ways().filter(|way| way.y == 0.0).max_by(|a, b| a.dot(&given).total_cmp(&b.dot(&given))));
    let cost = |frame: Frame| {
        let (cost, front) = match frame.up {
            up if up == Vec3::y() => (0.0, Vec3::z()),
            up if up == Vec3::z() => (Z_UP, -Vec3::y()),
            _ => (ODD_UP, frame.facing),
        };
        // Nothing but a clear likeness of left and right vouches for an odd way up.
        let likeness = if frame.up == Vec3::y() {
            axes.symmetries[0].share.max(axes.symmetries[2].share)
        } else {
            axes.best().share.max(if frame.up == Vec3::z() { 0.0 } else { 0.8 })
        };
        let unlike = likeness - axes.symmetries[frame.left().iamax()].share;
        cost + TURNED * f64::from(frame.facing != front) + LOPSIDED * unlike.max(0.0) * smoothstep(0.4, 0.75, likeness)
    };
    let mut frames: Vec<(Frame, f64)> = (ways().filter(|&up| up == Vec3::y() || !is_upright))
        .flat_map(|up| ways().filter(move |way| way.dot(&up) == 0.0).map(move |facing| Frame::new(facing, up)))
        .filter(|frame| facing.is_none_or(|facing| frame.facing == facing))
        .map(|frame| (frame, cost(frame)))
        .collect();
    let least = frames.iter().map(|own| own.1).fold(f64::INFINITY, f64::min);
    frames.iter_mut().for_each(|own| own.1 -= least);
    frames.retain(|own| own.1 < HOPELESS);
    frames
}

pub(crate) struct Body<'f> {
    pub volume: Volume,
    pub branches: Branches,
    pub reading: Reading<'f>,
}

impl<'f> Body<'f> {
    pub fn read(surface: &Surface, frames: &[(Frame, f64)], forms: &[&'f Form]) -> Option<Self> {
        let volume = Volume::new(surface, NODES)?;
        let prominence = PROMINENCE * surface.bounds().extent().max();
        let backwards: Vec<f64> =
            frames.iter().map(|own| (-toes(&volume, own.0) / CLEAR_TOES).clamp(0.0, 1.0)).collect();
        let read = |branches: Branches| {
            let (candidates, mut hypotheses) = (branches.candidates(&volume), Vec::new());
            for (&(frame, cost), backwards) in frames.iter().zip(&backwards) {
                for (view, against) in HEELS_FIRST {
                    let forms =
                        forms.iter().copied().filter(|form| form.has_hips().then_some(form.view) == view).collect();
                    hypotheses.push(Hypothesis::new(&candidates, frame, forms, cost + against * backwards));
                }
            }
            Some((doodlebone_anatomy::read(&hypotheses)?, branches))
        };
        let (mut reading, mut branches) = read(Branches::of_body(&volume, prominence))?;
        let roots: Vec<usize> =
            branches.other_roots(&volume).take(OTHER_ROOTS).filter(|_| reading.cost > GOOD).collect();
        let others: Vec<_> =
            roots.par_iter().filter_map(|&root| read(Branches::new(&volume, root, prominence))).collect();
        for other in others {
            if other.0.cost < reading.cost - OTHER_ROOT {
                (reading, branches) = other;
            }
        }
        Some(Self { volume, branches, reading })
    }
}

/// How far the middle of the feet is ahead of that of the shins, as a share of the height.
fn toes(volume: &Volume, frame: Frame) -> f64 {
    let places = || {
        volume.centres.iter().step_by(3).map(|centre| Vec3::new(0.0, centre.dot(&frame.up), centre.dot(&frame.facing)))
    };
    let Some(whole) = Bounds::of(places()).filter(|whole| whole.extent().y > 0.0) else { return 0.0 };
    let middle = |heights: std::ops::Range<f64>| {
        Bounds::of(places().filter(|place| heights.contains(&((place.y - whole.min.y) / whole.extent().y))))
    };
    let Some((feet, shins)) = middle(0.0..0.04).zip(middle(0.07..0.13)) else { return 0.0 };
    // A leg that only leans is no longer at its foot.
    let growth = (feet.extent() - shins.extent()).z.max(0.0);
    (feet.centre() - shins.centre()).z.clamp(-growth, growth) / whole.extent().y
}
