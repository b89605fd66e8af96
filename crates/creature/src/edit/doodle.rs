//! Whole drawings: inking them on the easel, and bringing them to life.

use std::sync::Arc;

use doodlebone_geometry::{self as geometry, Bounds, Figure, InflateSettings, Rigid, Vec2, Vec3, moved, polyline};
use doodlebone_paint::{Colour, Paint, Picture};
use rayon::prelude::*;
use serde::Deserialize;

use super::stroke::{checked_radius, checked_stroke, plane};
use super::{Sketch, on_stage, one, within};
use crate::{Document, EditError, Part};

/// The side of the picture on which a doodle's marks are drawn, and their radius in its pixels.
const CANVAS: f64 = 768.0;
const MARK_RADIUS: f64 = 5.0;
/// Small pieces get edges of this share of the drawing's size, rather than a whole part's vertices.
const EDGE: f64 = 0.008;

/// Reads several strokes together, and makes a part of each figure in them.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Doodle {
    /// Of the largest part. The others get it with a number.
    pub name: Option<String>,
    /// Without them, the strokes on the easel, which are used up.
    pub strokes: Option<Vec<Vec<Vec2>>>,
    /// Points in enclosed areas that are to stay empty.
    #[serde(default)]
    pub holes: Vec<Vec2>,
    #[serde(default)]
    pub origin: Vec3,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
    #[serde(default = "Vec3::y")]
    pub up: Vec3,
    #[serde(default = "one")]
    pub thickness: f64,
    pub colour: Option<Colour>,
}

impl Doodle {
    /// In the plane z = 0.
    pub fn new(strokes: Option<Vec<Vec<Vec2>>>) -> Self {
        Self {
            name: None,
            strokes,
            holes: Vec::new(),
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
            thickness: 1.0,
            colour: None,
        }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (mut document, world_from_plane) = (document.clone(), plane(self.origin, self.normal, self.up)?);
        let flatten = |point: &Vec3| moved(&world_from_plane.inverse(), *point).xy();
        let mut holes = self.holes.clone();
        let strokes = self.strokes.clone().unwrap_or_else(|| {
            holes.extend(std::mem::take(&mut document.easel.holes).iter().map(flatten));
            std::mem::take(&mut document.easel.strokes)
                .iter()
                .map(|stroke| stroke.iter().map(flatten).collect())
                .collect()
        });
        strokes.iter().filter(|stroke| !stroke.is_empty()).try_for_each(|stroke| checked_stroke(stroke).map(drop))?;
        let colour = self.colour.unwrap_or_else(|| document.next_colour());
        let Some(doodle) = geometry::Doodle::read(&strokes, &holes) else {
            let dot = vec![*strokes.iter().flatten().next().ok_or(EditError::NothingDrawn)?];
            let sketch = Sketch {
                name: self.name.clone(),
                origin: self.origin,
                normal: self.normal,
                up: self.up,
                colour: Some(colour),
                ..Sketch::new(dot)
            };
            return Ok(sketch.apply(&document)?.document);
        };
        let canvas = (!doodle.marks.is_empty()).then(|| draw_marks(&doodle, colour));
        let costume = canvas
            .as_ref()
            .map(|(picture, corner)| move |point: Vec2| picture.colour_at((point - corner) * (CANVAS / doodle.size)));
        let patterned = canvas.as_ref().map(|(picture, corner)| {
            [*corner, corner + Vec2::new(picture.width() as f64, picture.height() as f64) * (doodle.size / CANVAS)]
        });
        let drawing = Drawing {
            patterned: patterned.unwrap_or_default(),
            name: self.name.as_deref(),
            figures: &doodle.figures,
            size: doodle.size,
            thickness: self.thickness,
            colour,
            world_from_plane,
        };
        drawing.add_to(document, costume)
    }
}

/// The marks in ink on the body's colour, with the insides of loops left pale. Also gives the point
/// of the drawing that the picture starts at.
fn draw_marks(doodle: &geometry::Doodle, colour: Colour) -> (Picture, Vec2) {
    const BORDER: f64 = 3.0 * MARK_RADIUS;
    let scale = CANVAS / doodle.size;
    let points = || doodle.marks.iter().chain(&doodle.patches).flatten();
    let low = points().fold(Vec2::repeat(f64::INFINITY), |low, point| low.inf(point)).add_scalar(-BORDER / scale);
    let [width, height] = points()
        .fold(Vec2::zeros(), |size, point| size.sup(&((point - low) * scale)))
        .map(|side| (side + BORDER) as usize)
        .into();
    let on_canvas = |path: &Vec<Vec2>| -> Vec<Vec2> { path.iter().map(|point| (point - low) * scale).collect() };

    let mut picture = Picture::from_fn(width, height, |_, _| colour.opaque());
    for patch in doodle.patches.iter().map(on_canvas) {
        // Each row is pale between each pair of the places where the loop crosses it.
        for (y, row) in picture.pixels_mut().chunks_mut(width).enumerate().map(|(y, row)| (y as f64, row)) {
            let crossing = |&[a, b]: &[Vec2; 2]| {
                ((a.y > y) != (b.y > y)).then(|| (a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)) as usize)
            };
            let mut crossings: Vec<usize> = patch.array_windows().filter_map(crossing).collect();
            crossings.sort_unstable();
            crossings
                .as_chunks()
                .0
                .iter()
                .for_each(|&[from, to]| row[from..to].fill(colour.mix(Colour::WHITE, 0.8).opaque()));
        }
    }
    let mut cover = vec![0.0_f64; width * height];
    for mark in doodle.marks.iter().map(on_canvas) {
        // A dot is usually an eye, and deserves to be seen.
        let radius = if polyline::length(&mark) < 3.0 * MARK_RADIUS { 1.9 * MARK_RADIUS } else { MARK_RADIUS };
        for &[a, b] in mark.array_windows() {
            let span = |axis: usize, side: usize| {
                (a[axis].min(b[axis]) - radius) as usize..((a[axis].max(b[axis]) + radius + 2.0) as usize).min(side)
            };
            for (x, y) in span(1, height).flat_map(|y| span(0, width).map(move |x| (x, y))) {
                cover[y * width + x] = cover[y * width + x]
                    .max(radius + 0.5 - polyline::distance_to_segment(Vec2::new(x as f64, y as f64), a, b));
            }
        }
    }
    for (pixel, cover) in picture.pixels_mut().iter_mut().zip(cover).filter(|(_, cover)| *cover > 0.0) {
        *pixel = Colour::from(*pixel).mix(Colour::INK, cover).opaque();
    }
    (picture, low)
}

/// Figures in a plane, ready to become parts.
pub(super) struct Drawing<'a> {
    pub name: Option<&'a str>,
    pub figures: &'a [Figure],
    pub size: f64,
    pub thickness: f64,
    pub colour: Colour,
    pub world_from_plane: Rigid,
    /// The corners of the area in which the costume is not just `colour`.
    pub patterned: [Vec2; 2],
}

impl Drawing<'_> {
    /// `costume` gives the colour at each point of the plane, which both sides then wear.
    pub fn add_to(
        &self,
        mut document: Document,
        costume: Option<impl Fn(Vec2) -> Colour + Sync>,
    ) -> Result<Document, EditError> {
        let settings = InflateSettings {
            thickness: within("thickness", self.thickness, Sketch::THICKNESS)?,
            detail: 1.2,
            matching: Some(EDGE * self.size),
        };
        let rig = |figure: &Figure| Part::inflated(&figure.outline()?, settings, 1.0, Some(self.size), self.colour);
        let parts = self.figures.par_iter().map(rig).collect::<Result<Vec<Part>, _>>()?;
        let texel = Paint::texel_for(parts.iter().map(|part| part.surface.area()).sum()).max(self.size / CANVAS);
        let mut wanted = self.name;
        for mut part in parts {
            if let Some(costume) = &costume {
                let [low, high] = self.patterned;
                let is_patterned = |face: usize| {
                    Bounds::of(part.surface.corners(face))
                        .is_some_and(|own| own.min.xy() <= high && low <= own.max.xy())
                };
                let plain = Paint::plain(&part.surface, self.colour, texel);
                part.paint = Some(plain.shaded(&part.surface, is_patterned, |texel| costume(texel.position.xy())))
                    .filter(|paint| !paint.is_same(&plain))
                    .map(Arc::new);
            }
            (part.id, part.name) = (document.next_id(), document.new_name(wanted.take(), self.name.unwrap_or("Part"))?);
            document = document.with(part.placed(&self.world_from_plane, 1.0))?;
        }
        Ok(document)
    }
}

/// Adds a stroke to the doodle on the easel, or marks an area of it as a hole.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ink {
    /// Points of the world.
    pub path: Vec<Vec3>,
    /// Then only the first point counts.
    #[serde(default)]
    pub hole: bool,
}

impl Ink {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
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
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EraseInk {
    pub path: Vec<Vec3>,
    pub radius: f64,
    #[serde(default = "Vec3::z")]
    pub normal: Vec3,
}

impl EraseInk {
    pub(super) fn apply(&self, document: &Document) -> Result<Document, EditError> {
        let (normal, radius) = (super::direction("normal", self.normal)?, checked_radius(self.radius)?);
        let flatten = |path: &[Vec3]| -> Vec<Vec3> {
            path.iter().chain(path.last()).map(|point| point - normal * normal.dot(point)).collect()
        };
        let eraser = flatten(&self.path);
        let eraser = polyline::resample(&eraser, radius.max(polyline::length(&eraser) / 2000.0));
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
