//! An estimate of the memory and the time that resvg would take to draw a tree. It sizes patterns
//! and filters by what the file says, however small the canvas is.

use resvg::tiny_skia::{Point, Rect, Transform};
use resvg::usvg::filter::{Filter, Kind};
use resvg::usvg::{Group, Node, Paint, Path, Tree};

use crate::Cause;
use crate::limits::Tally;

/// A gigabyte, in all the layers that exist at one time.
const MOST_HELD_PIXELS: f64 = 250e6;
/// Work is counted in the time that it takes to blend one pixel.
const MOST_WORK: f64 = 1e10;
/// The tally counts in these, to fit any `usize`.
const WORK_UNIT: f64 = 100.0;
/// For each pixel: of a shape's box, of an edge, of a layer, and of a filter's step.
const FILL_WORK: f64 = 0.05;
const EDGE_WORK: f64 = 4.0;
const LAYER_WORK: f64 = 2.0;
const FILTER_WORK: f64 = 10.0;
const SEGMENT_WORK: f64 = 100.0;
/// An embedded picture is unpacked each time that it is drawn.
const PICTURE_WORK: f64 = 3e7;
/// tiny-skia gives up on a line with more dashes.
const MOST_DASHES: f64 = 1e6;
/// resvg cuts a layer down to this many canvases each way.
const LAYER_REACH: f64 = 5.0;
/// tiny-skia's whole numbers overflow some way beyond this many pixels from the canvas, and it panics.
const FARTHEST: f32 = 1e8;

struct Effort {
    work: Tally,
    /// The longest side that a layer can have.
    reach: f64,
}

/// Where something is drawn.
#[derive(Clone, Copy)]
struct Layer {
    transform: Transform,
    pixels: f64,
    /// The pixels of this layer and of all those beneath it.
    held: f64,
}

impl Layer {
    fn under(self, pixels: f64) -> Result<Self, Cause> {
        if self.held + pixels > MOST_HELD_PIXELS {
            return Err(Cause::Limit("250 megapixels for an SVG's layers, patterns and filters"));
        }
        Ok(Self { pixels, held: self.held + pixels, ..self })
    }

    fn moved(self, transform: Transform) -> Self {
        Self { transform: self.transform.pre_concat(transform), ..self }
    }

    /// The pixels that a box covers, if no side counts for more than `longest`.
    fn area(self, bounds: Rect, longest: f64) -> f64 {
        let side = |length: f32| f64::from(length).ceil().min(longest);
        bounds.transform(self.transform).map_or(0.0, |own| side(own.width()) * side(own.height()))
    }

    fn scale(self) -> f64 {
        let (x, y) = self.transform.get_scale();
        f64::from(x.max(y))
    }
}

/// For a square canvas with this side.
pub(super) fn check(tree: &Tree, transform: Transform, side: f64) -> Result<(), Cause> {
    let work = Tally::new((MOST_WORK / WORK_UNIT) as usize, "10,000 megapixels of drawing for an SVG");
    let canvas = Layer { transform, pixels: side * side, held: 0.0 };
    Effort { work, reach: LAYER_REACH * side }.group(tree.root(), canvas)
}

impl Effort {
    fn spend(&self, work: f64) -> Result<(), Cause> {
        self.work.add((1.0 + work / WORK_UNIT) as usize)
    }

    fn new_layer(&self, below: Layer, pixels: f64) -> Result<Layer, Cause> {
        let layer = below.under(pixels)?;
        self.spend(LAYER_WORK * pixels).map(|()| layer)
    }

    fn group(&self, group: &Group, below: Layer) -> Result<(), Cause> {
        let mut layer = below.moved(group.transform());
        if group.should_isolate() {
            layer = self.new_layer(layer, layer.area(group.layer_bounding_box().to_rect(), self.reach))?;
        }
        for child in group.children() {
            match child {
                Node::Group(child) => self.group(child, layer)?,
                Node::Path(path) => self.path(path, layer)?,
                Node::Image(_) => self.spend(PICTURE_WORK)?,
                _ => {}
            }
        }
        for filter in group.filters() {
            self.filter(filter, layer)?;
        }
        // Each clip or mask of a chain is as large as the layer, and is kept while the next is drawn.
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            layer = self.new_layer(layer, layer.pixels)?;
            self.group(clip.root(), layer.moved(clip.transform()))?;
        }
        for mask in std::iter::successors(group.mask(), |mask| mask.mask()) {
            layer = self.new_layer(layer, layer.pixels)?;
            self.group(mask.root(), layer)?;
        }
        Ok(())
    }

    fn path(&self, path: &Path, layer: Layer) -> Result<(), Cause> {
        let (points, scale) = (path.data().points(), layer.scale());
        let is_near = |mut point: Point| {
            layer.transform.map_point(&mut point);
            point.x.abs() < FARTHEST && point.y.abs() < FARTHEST
        };
        let width = path.stroke().map_or(0.0, |stroke| f64::from(stroke.width().get()) * scale);
        if width > f64::from(FARTHEST) || !points.iter().copied().all(is_near) {
            return Err(Cause::Limit("100 million pixels for the reach of an SVG's shape"));
        }
        let sides = || points.windows(2).map(|pair| f64::from(pair[0].distance(pair[1])));
        let edges: f64 = sides().map(|side| SEGMENT_WORK + EDGE_WORK * (side * scale).min(self.reach)).sum();
        self.spend(edges + FILL_WORK * layer.area(path.stroke_bounding_box(), self.reach).min(layer.pixels))?;
        if let Some(stroke) = path.stroke()
            && let Some(dashes) = stroke.dasharray()
        {
            let period = f64::from(dashes.iter().sum::<f32>()) / dashes.len() as f64 * 2.0;
            let width = width.min(self.reach);
            self.spend((sides().sum::<f64>() / period).min(MOST_DASHES) * 4.0 * (SEGMENT_WORK + EDGE_WORK * width))?;
        }
        for paint in [path.fill().map(|own| own.paint()), path.stroke().map(|own| own.paint())] {
            if let Some(Paint::Pattern(pattern)) = paint {
                let (x, y) = layer.moved(pattern.transform()).transform.get_scale();
                let pixels = f64::from(pattern.rect().width() * x) * f64::from(pattern.rect().height() * y);
                let tile = self.new_layer(layer, pixels)?;
                self.group(pattern.root(), Layer { transform: Transform::from_scale(x, y), ..tile })?;
            }
        }
        Ok(())
    }

    /// The result of every step is kept until the last.
    fn filter(&self, filter: &Filter, mut layer: Layer) -> Result<(), Cause> {
        let region = layer.area(filter.rect().to_rect(), f64::INFINITY);
        for step in filter.primitives() {
            let keeps_size = matches!(
                step.kind(),
                Kind::GaussianBlur(_)
                    | Kind::DropShadow(_)
                    | Kind::Offset(_)
                    | Kind::ColorMatrix(_)
                    | Kind::ComponentTransfer(_)
                    | Kind::ConvolveMatrix(_)
                    | Kind::Morphology(_)
            );
            layer = layer.under(if keeps_size { layer.pixels } else { region })?;
            let across = |radius: f32| (2.0 * f64::from(radius) * layer.scale()).ceil().min(self.reach);
            let repeats = match step.kind() {
                Kind::Morphology(own) => across(own.radius_x().get()) * across(own.radius_y().get()),
                Kind::ConvolveMatrix(own) => own.matrix().data().len() as f64,
                Kind::Turbulence(own) => FILTER_WORK * f64::from(own.num_octaves()),
                Kind::Merge(own) => LAYER_WORK * own.inputs().len() as f64,
                _ => 0.0,
            };
            self.spend((FILTER_WORK + repeats) * layer.pixels)?;
            if let Kind::Image(image) = step.kind() {
                self.group(image.root(), layer)?;
            }
        }
        Ok(())
    }
}
