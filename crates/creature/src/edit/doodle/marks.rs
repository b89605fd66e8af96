//! Draws the ink that lies on a doodle's skin.

use doodlebone_geometry::{Vec2, polyline};
use doodlebone_paint::{Colour, Picture};

/// The side of the picture on which a doodle's marks are drawn, and their radius in its pixels.
pub(super) const CANVAS: f64 = 768.0;
const MARK_RADIUS: f64 = 5.0;

/// Marks in ink on the body's colour, with the insides of loops left pale.
pub(super) struct Canvas {
    picture: Picture,
    /// The point of the drawing that the picture starts at, and its pixels in a unit of length.
    corner: Vec2,
    scale: f64,
}

impl Canvas {
    /// `size` is the drawing's. `None` without marks.
    pub fn new(marks: &[Vec<Vec2>], patches: &[Vec<Vec2>], size: f64, colour: Colour) -> Option<Self> {
        (!marks.is_empty()).then(|| draw_marks(marks, patches, CANVAS / size, colour))
    }

    pub fn corners(&self) -> [Vec2; 2] {
        [self.corner, self.corner + Vec2::new(self.picture.width() as f64, self.picture.height() as f64) / self.scale]
    }

    pub fn colour_at(&self, point: Vec2) -> Colour {
        self.picture.colour_at((point - self.corner) * self.scale)
    }
}

fn draw_marks(marks: &[Vec<Vec2>], patches: &[Vec<Vec2>], scale: f64, colour: Colour) -> Canvas {
    const BORDER: f64 = 3.0 * MARK_RADIUS;
    let points = || marks.iter().chain(patches).flatten();
    let low = points().fold(Vec2::repeat(f64::INFINITY), |low, point| low.inf(point)).add_scalar(-BORDER / scale);
    let [width, height] = points()
        .fold(Vec2::zeros(), |size, point| size.sup(&((point - low) * scale)))
        .map(|side| (side + BORDER) as usize)
        .into();
    let on_canvas = |path: &Vec<Vec2>| -> Vec<Vec2> { path.iter().map(|point| (point - low) * scale).collect() };

    let mut picture = Picture::from_fn(width, height, |_, _| colour.opaque());
    for patch in patches.iter().map(on_canvas) {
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
    for mark in marks.iter().map(on_canvas) {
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
    Canvas { picture, corner: low, scale }
}
