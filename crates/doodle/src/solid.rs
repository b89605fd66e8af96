//! Turns the shapes into distance fields, and blends those into one skin.

use doodlebone_anatomy::Ball;
use doodlebone_geometry::{Bounds, DistanceGrid, Surface, Vec2, Vec3, polyline};
use rayon::prelude::*;

use crate::shape::{Shape, THINNEST};
use crate::traced::Silhouette;

/// The grid's cell: for strokes, and for a picture, whose outline is finer.
pub(crate) const CELLS: [f64; 2] = [2.7, 2.1];
/// Distances are kept this far from a member's skin.
const FAR: f64 = 8.0;
/// A limb flows into the body over about this distance.
const FILLET: f64 = 5.0;
/// The creases between an area's discs are smoothed over this share of its radius.
const SOFTNESS: f64 = 0.17;
const MOST_BLURS: usize = 12;

fn around(balls: impl Iterator<Item = (Vec3, Vec3)>) -> Option<Bounds> {
    Bounds::of(balls.flat_map(|(centre, reach)| [centre - reach.add_scalar(FAR), centre + reach.add_scalar(FAR)]))
}

/// An area, puffed up as the union of a ball on each of its discs.
struct Pillow {
    /// The first column, in cells, and how many there are in a row.
    first: Vec2,
    width: usize,
    cell: f64,
    /// For each column of nodes: the greatest power r² − d² of any disc there, and that disc's radius.
    /// Every disc is smaller by [`THINNEST`], which is put back all round.
    columns: Vec<Vec2>,
    bounds: Bounds,
}

impl Pillow {
    fn new(shape: &Shape, cell: f64) -> Option<Self> {
        let reach = |disc: &Ball| {
            let (radius, point) = (disc.radius.max(THINNEST), disc.centre.xy());
            let depth = THINNEST + radius * shape.roundness.hypot(shape.lift.slope.norm());
            (point.push(shape.lift.at(point)), Vec3::new(radius, radius, depth))
        };
        let bounds = around(shape.discs.iter().map(reach))?;
        let blurs = ((2.0 * (SOFTNESS * shape.radius() / cell).powi(2)) as usize + 1).min(MOST_BLURS);
        let first = (bounds.min.xy() / cell).map(f64::floor).add_scalar(-(blurs as f64));
        let [width, height] = (bounds.max.xy() / cell - first).map(|count| count as usize + 2 + blurs).into();
        let column = |index: usize| {
            let point = (first + Vec2::new((index % width) as f64, (index / width) as f64)) * cell;
            let power = |disc: &Ball| {
                let radius = (disc.radius - THINNEST).max(0.5);
                Vec2::new(radius * radius - (disc.centre.xy() - point).norm_squared(), radius)
            };
            shape.discs.iter().map(power).reduce(|a, b| if b.x > a.x { b } else { a }).unwrap_or_default()
        };
        let mut columns: Vec<Vec2> = (0..width * height).map(column).collect();
        let sharp = columns.clone();
        for step in (0..blurs).flat_map(|_| [1, width]) {
            let before = columns.clone();
            for index in step..columns.len() - step {
                // This blur lowers any one disc's power by half a cell squared, so only creases change.
                columns[index] = (before[index - step] + before[index + step]) / 4.0
                    + before[index] / 2.0
                    + Vec2::x() * (cell * cell / 2.0);
            }
        }
        // The outline stays where it was drawn.
        let deep = (0.75 * shape.radius()).powi(2);
        columns.iter_mut().zip(sharp).for_each(|(own, sharp)| *own = sharp.lerp(own, (sharp.x / deep).clamp(0.0, 1.0)));
        Some(Self { first, width, cell, columns, bounds })
    }

    /// To the ellipsoid of a node's column.
    #[inline]
    fn distance(&self, shape: &Shape, node: Vec3) -> f64 {
        let [x, y] = (node.xy() / self.cell - self.first).map(|at| (at + 0.5) as usize).into();
        let [power, radius] = self.columns[x + y * self.width].into();
        let place = Vec2::new((radius * radius - power).max(0.0).sqrt(), (node.z - shape.lift.at(node.xy())).abs());
        from_ellipse(place, Vec2::new(radius, radius * shape.roundness)) - THINNEST
    }
}

/// The signed distance from an ellipse with these half-axes to a point with no negative coordinate. Each round
/// takes the ellipse for its circle of curvature at the last guess.
#[inline]
fn from_ellipse(point: Vec2, radii: Vec2) -> f64 {
    const ROUNDS: usize = 3;
    if radii.x == radii.y {
        return point.norm() - radii.x;
    }
    let (focal, mut guess) = (radii.x * radii.x - radii.y * radii.y, Vec2::repeat(std::f64::consts::FRAC_1_SQRT_2));
    for _ in 0..ROUNDS {
        let centre = Vec2::new(focal * guess.x.powi(3) / radii.x, -focal * guess.y.powi(3) / radii.y);
        let scale =
            ((guess.component_mul(&radii) - centre).norm_squared() / (point - centre).norm_squared().max(1e-12)).sqrt();
        let on_circle = (centre + (point - centre) * scale).component_div(&radii);
        guess = on_circle.map(|part| part.clamp(1e-9, 1.0)).normalize();
    }
    (point - guess.component_mul(&radii)).norm().copysign(point.component_div(&radii).norm_squared() - 1.0)
}

/// The field of one member, or of the eyes.
pub(crate) struct Flesh {
    pub field: DistanceGrid,
    bounds: Bounds,
}

impl Flesh {
    pub fn new(shape: &Shape, cell: f64) -> Option<Self> {
        let around_balls = |balls: &[Ball]| around(balls.iter().map(|ball| (ball.centre, Vec3::repeat(ball.radius))));
        let pillow = Pillow::new(shape, cell);
        let boxes = shape.tubes.iter().filter_map(|tube| around_balls(tube));
        let bounds = boxes.chain(pillow.as_ref().map(|pillow| pillow.bounds)).reduce(Bounds::union)?;
        let mut field = DistanceGrid::new(bounds, cell, FAR);
        pillow.iter().for_each(|pillow| field.add(pillow.bounds, |node| pillow.distance(shape, node)));
        for &[a, b] in shape.tubes.iter().flat_map(|tube| tube.array_windows()) {
            field.add(around_balls(&[a, b])?, |node| {
                let share = polyline::along_segment(node, a.centre, b.centre);
                (node - a.centre.lerp(&b.centre, share)).norm() - a.radius - (b.radius - a.radius) * share
            });
        }
        Some(Self { field, bounds })
    }

    pub fn of_all(shapes: &[Option<&Shape>], cell: f64) -> Vec<Option<Self>> {
        shapes.par_iter().map(|shape| Self::new((*shape)?, cell)).collect()
    }
}

/// The lesser of two distances, with the corner between them rounded.
#[inline]
fn blended(a: f64, b: f64) -> f64 {
    a.min(b) - (FILLET - (a - b).abs()).max(0.0).powi(2) / (4.0 * FILLET)
}

/// Limbs flow into the `core`, and not into each other. The `eyes` keep their own outline. Nothing stands out from a
/// `silhouette`.
pub(crate) fn skin(
    core: &[&Flesh],
    limbs: &[&Flesh],
    eyes: &[Ball],
    silhouette: Option<&Silhouette>,
    cell: f64,
) -> Option<Surface> {
    let around_eye = |eye: &Ball| around([(eye.centre, Vec3::repeat(eye.radius))].into_iter());
    let bounds = core.iter().chain(limbs).map(|flesh| flesh.bounds).chain(eyes.iter().filter_map(around_eye));
    let bounds = bounds.reduce(Bounds::union)?;
    let mut body = DistanceGrid::new(bounds, cell, FAR);
    for flesh in core {
        let before = body.clone();
        body.add(flesh.bounds, |node| blended(before.near(node), flesh.field.near(node)));
    }
    let mut whole = body.clone();
    for flesh in limbs {
        whole.add(flesh.bounds, |node| blended(body.near(node), flesh.field.near(node)));
    }
    for eye in eyes {
        whole.add(around_eye(eye)?, |node| (node - eye.centre).norm() - eye.radius);
    }
    if let Some(silhouette) = silhouette {
        let unclipped = std::mem::replace(&mut whole, DistanceGrid::new(bounds, cell, FAR));
        whole.add(bounds, |node| match unclipped.near(node) {
            own if own < FAR => own.max(silhouette.distance(node.xy())),
            far => far,
        });
    }
    whole.into_surface()
}
