//! Bodies made of tapering rods, with y up and facing +z.

use doodlebone_geometry::{Bounds, DistanceGrid, Surface, Vec3, polyline};

/// A point, and the radius there.
type Knot = [f64; 4];

#[derive(Default, Clone)]
pub struct Rods(Vec<[Knot; 2]>);

impl Rods {
    pub fn line(mut self, knots: &[Knot]) -> Self {
        self.0.extend(knots.array_windows().copied());
        self
    }

    pub fn pair(self, knots: &[Knot]) -> Self {
        let mirrored: Vec<Knot> = knots.iter().map(|&[x, y, z, radius]| [-x, y, z, radius]).collect();
        self.line(knots).line(&mirrored)
    }

    /// A membrane on each side, from the line between two roots out to the line between two tips.
    pub fn webs(self, roots: [Knot; 2], tips: [Knot; 2]) -> Self {
        let mix = |[a, b]: [Knot; 2], share: f64| std::array::from_fn(|at| a[at] + (b[at] - a[at]) * share);
        (0..=24).map(|step| f64::from(step) / 24.0).fold(self, |rods, at| rods.pair(&[mix(roots, at), mix(tips, at)]))
    }

    pub fn skin(&self) -> Surface {
        let centre = |knot: &Knot| Vec3::new(knot[0], knot[1], knot[2]);
        let around = |knots: &[Knot], margin: f64| {
            let corners = knots
                .iter()
                .flat_map(|knot| [1.0, -1.0].map(|side| centre(knot).add_scalar(side * (knot[3] + margin))));
            Bounds::of(corners).unwrap()
        };
        let thinnest = self.0.as_flattened().iter().map(|knot| knot[3]).fold(f64::INFINITY, f64::min);
        let cell = thinnest.min(0.02);
        let mut grid = DistanceGrid::new(around(self.0.as_flattened(), 0.0), cell, 3.0 * cell);
        for rod @ [from, to] in &self.0 {
            grid.add(around(rod, 3.0 * cell), |point| {
                let share = polyline::along_segment(point, centre(from), centre(to));
                (point - centre(from).lerp(&centre(to), share)).norm() - from[3] - (to[3] - from[3]) * share
            });
        }
        grid.into_surface().unwrap()
    }
}

pub const SHOULDER: Vec3 = Vec3::new(0.19, 1.42, 0.0);
pub const LEG: [Vec3; 3] = [Vec3::new(0.09, 0.9, 0.0), Vec3::new(0.105, 0.49, 0.02), Vec3::new(0.12, 0.09, 0.0)];

/// The left shoulder, elbow, wrist and fingertips, with the arm some degrees from hanging.
pub fn arm(degrees: f64) -> [Vec3; 4] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [0.0, 0.28, 0.54, 0.7].map(|distance| SHOULDER + Vec3::new(sine, -cosine, 0.0) * distance)
}

fn knot(at: Vec3, radius: f64) -> Knot {
    [at.x, at.y, at.z, radius]
}

/// About 1.75 tall, with a head of the usual radius, 0.11.
pub fn person(degrees: f64, head: f64) -> Rods {
    let [shoulder, elbow, wrist, tip] = arm(degrees);
    handless(degrees, head).pair(&[knot(shoulder, 0.05), knot(elbow, 0.042), knot(wrist, 0.03), knot(tip, 0.025)])
}

fn handless(degrees: f64, head: f64) -> Rods {
    let [shoulder, elbow, wrist, _] = arm(degrees);
    (Rods::default().pair(&[[0.04, 0.95, 0.0, 0.1], [0.04, 1.35, 0.0, 0.1]]))
        .line(&[[0.0, 1.4, 0.0, 0.05], [0.0, 1.56, 0.0, 0.045]])
        .line(&[[0.0, 1.52 + head, 0.01, head], [0.0, 1.53 + head, 0.01, head]])
        .pair(&[[0.0, 1.4, 0.0, 0.06], knot(shoulder, 0.05), knot(elbow, 0.042), knot(wrist, 0.03)])
        .pair(&[
            knot(LEG[0], 0.075),
            knot(LEG[1], 0.055),
            knot(LEG[2], 0.04),
            [0.12, 0.045, 0.0, 0.045],
            [0.12, 0.03, 0.17, 0.03],
        ])
}

/// In a T-pose, with four fingers and a thumb on each hand.
pub fn person_with_fingers() -> Rods {
    let (x, y) = (arm(90.0)[2].x, SHOULDER.y);
    let finger = |rods: Rods, z: f64| {
        rods.pair(&[[x, y, 0.3 * z, 0.02], [x + 0.09, y, z, 0.014]])
            .pair(&[[x + 0.09, y, z, 0.009], [x + 0.18, y, 1.3 * z, 0.009]])
    };
    let thumb = [[x + 0.02, y, 0.02, 0.014], [x + 0.08, y, 0.1, 0.009]];
    [0.036, 0.012, -0.012, -0.036].into_iter().fold(handless(90.0, 0.11), finger).pair(&thumb)
}

pub fn dog() -> Rods {
    (Rods::default().line(&[[0.0, 0.62, -0.35, 0.15], [0.0, 0.6, 0.3, 0.17], [0.0, 0.85, 0.52, 0.08]]))
        .line(&[[0.0, 0.9, 0.57, 0.11], [0.0, 0.85, 0.78, 0.05]])
        .line(&[[0.0, 0.7, -0.45, 0.04], [0.0, 0.85, -0.8, 0.02]])
        .pair(&[[0.1, 0.55, 0.28, 0.07], [0.1, 0.3, 0.26, 0.045], [0.1, 0.04, 0.28, 0.04], [0.1, 0.035, 0.34, 0.035]])
        .pair(&[
            [0.1, 0.58, -0.34, 0.08],
            [0.1, 0.36, -0.28, 0.05],
            [0.1, 0.2, -0.42, 0.04],
            [0.1, 0.04, -0.4, 0.04],
            [0.1, 0.035, -0.34, 0.035],
        ])
}

pub fn dragon() -> Rods {
    (dog().line(&[[0.0, 0.62, -0.35, 0.13], [0.0, 0.5, -0.8, 0.07], [0.0, 0.45, -1.3, 0.02]]))
        .webs([[0.08, 0.7, 0.25, 0.02], [0.08, 0.7, -0.05, 0.02]], [[1.0, 1.1, 0.25, 0.02], [0.8, 1.0, -0.2, 0.02]])
}

/// With its wings folded away.
pub fn hen() -> Rods {
    (Rods::default().line(&[
        [0.0, 0.75, -0.42, 0.04],
        [0.0, 0.55, -0.1, 0.2],
        [0.0, 0.58, 0.1, 0.2],
        [0.0, 0.9, 0.25, 0.07],
    ]))
    .line(&[[0.0, 0.96, 0.27, 0.09], [0.0, 0.95, 0.45, 0.02]])
    .pair(&[
        [0.09, 0.45, 0.0, 0.05],
        [0.09, 0.24, -0.05, 0.025],
        [0.09, 0.025, 0.0, 0.025],
        [0.09, 0.02, 0.13, 0.02],
    ])
}

pub fn gull() -> Rods {
    hen()
        .webs([[0.1, 0.65, 0.16, 0.02], [0.1, 0.65, -0.16, 0.02]], [[1.0, 0.75, 0.05, 0.02], [0.95, 0.75, -0.15, 0.02]])
}

pub fn dinosaur() -> Rods {
    (Rods::default().line(&[
        [0.0, 0.7, -1.2, 0.02],
        [0.0, 0.78, -0.1, 0.18],
        [0.0, 0.85, 0.3, 0.18],
        [0.0, 1.1, 0.58, 0.09],
    ]))
    .line(&[[0.0, 1.15, 0.62, 0.13], [0.0, 1.1, 0.9, 0.08]])
    .pair(&[[0.13, 0.78, 0.35, 0.04], [0.19, 0.62, 0.4, 0.03], [0.19, 0.58, 0.55, 0.022]])
    .pair(&[
        [0.14, 0.75, -0.05, 0.11],
        [0.17, 0.45, 0.08, 0.07],
        [0.17, 0.22, -0.1, 0.05],
        [0.17, 0.05, -0.02, 0.05],
        [0.17, 0.03, 0.14, 0.03],
    ])
}

pub fn fish() -> Rods {
    (Rods::default().line(&[
        [0.0, 0.0, 0.55, 0.07],
        [0.0, 0.0, 0.25, 0.18],
        [0.0, 0.0, -0.05, 0.17],
        [0.0, 0.0, -0.55, 0.04],
    ]))
    .webs([[0.0, 0.02, -0.52, 0.02], [0.0, -0.02, -0.52, 0.02]], [[0.0, 0.22, -0.8, 0.02], [0.0, -0.22, -0.8, 0.02]])
    .webs([[0.12, -0.05, 0.3, 0.02], [0.12, -0.05, 0.15, 0.02]], [[0.42, -0.15, 0.15, 0.02], [0.38, -0.15, 0.0, 0.02]])
}

pub fn snake() -> Rods {
    let knot = |step: u32| {
        let along = f64::from(step) / 24.0;
        [0.15 * (9.0 * along).sin(), 0.06, 1.0 - 2.0 * along, 0.06 * (3.0 - 3.0 * along).clamp(0.3, 1.0)]
    };
    Rods::default()
        .line(&(0..=24).map(knot).collect::<Vec<_>>())
        .line(&[[0.0, 0.07, 1.0, 0.075], [-0.04, 0.06, 1.1, 0.05]])
}

pub fn ant() -> Rods {
    let leg = |rods: Rods, z: f64| {
        rods.pair(&[[0.05, 0.3, z, 0.025], [0.3, 0.42, 2.2 * z, 0.022], [0.5, 0.02, 3.5 * z, 0.02]])
    };
    let body = [
        [0.0, 0.33, 0.4, 0.1],
        [0.0, 0.31, 0.24, 0.04],
        [0.0, 0.3, 0.1, 0.08],
        [0.0, 0.3, -0.1, 0.08],
        [0.0, 0.3, -0.24, 0.04],
        [0.0, 0.3, -0.45, 0.15],
        [0.0, 0.26, -0.65, 0.06],
    ];
    [0.11, 0.0, -0.11].into_iter().fold(Rods::default().line(&body), leg).pair(&[
        [0.04, 0.4, 0.42, 0.02],
        [0.14, 0.58, 0.5, 0.02],
        [0.2, 0.58, 0.68, 0.02],
    ])
}

pub fn octopus() -> Rods {
    let arm = |rods: Rods, step: u32| {
        let (sine, cosine) = ((f64::from(step) + 0.5) * std::f64::consts::FRAC_PI_4).sin_cos();
        rods.pair(
            &[(0.1, 0.35, 0.07), (0.35, 0.1, 0.05), (0.8, 0.05, 0.02)]
                .map(|(out, y, radius)| [out * sine, y, out * cosine, radius]),
        )
    };
    (0..4).fold(Rods::default().line(&[[0.0, 0.4, 0.0, 0.16], [0.0, 0.7, -0.03, 0.25]]), arm)
}

/// Closed, with `cuts` edges along z.
pub fn cuboid(centre: Vec3, size: Vec3, cuts: u32) -> Surface {
    let corner = |number: u32| {
        let [x, y] = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]][number as usize % 4];
        centre + Vec3::new(x, y, f64::from(number / 4) / f64::from(cuts) - 0.5).component_mul(&size)
    };
    let sides =
        (0..4 * cuts).map(|a| (a, a / 4 * 4 + (a + 1) % 4)).flat_map(|(a, b)| [[a, b, b + 4], [a, b + 4, a + 4]]);
    let end = 4 * cuts;
    let caps = [[0, 2, 1], [0, 3, 2], [end, end + 1, end + 2], [end, end + 2, end + 3]];
    Surface { positions: (0..end + 4).map(corner).collect(), triangles: sides.chain(caps).collect() }
}

/// An open sheet round the y axis, from its top to its hem, each a height and a radius. It spans some degrees either side of the back.
pub fn cloth([top, hem]: [(f64, f64); 2], degrees: f64) -> Surface {
    const COUNT: u32 = 16;
    let point = |number: u32| {
        let [down, round] = [number / COUNT, number % COUNT].map(|step| f64::from(step) / f64::from(COUNT - 1));
        let ((sine, cosine), radius) =
            ((degrees * (2.0 * round - 1.0)).to_radians().sin_cos(), top.1 + (hem.1 - top.1) * down);
        Vec3::new(radius * sine, top.0 + (hem.0 - top.0) * down, -0.75 * radius * cosine)
    };
    let firsts = (0..COUNT * (COUNT - 1)).filter(|first| first % COUNT + 1 < COUNT);
    let triangles = firsts.flat_map(|a| [[a, a + 1, a + COUNT], [a + 1, a + COUNT + 1, a + COUNT]]).collect();
    Surface { positions: (0..COUNT * COUNT).map(point).collect(), triangles }
}

/// Six boxes that touch: the trunk, the head, the arms and the legs, left before right.
pub fn blocks() -> Vec<Surface> {
    let limb = Vec3::new(0.25, 0.75, 0.25);
    let places = [(0.375, 1.125), (-0.375, 1.125), (0.125, 0.375), (-0.125, 0.375)];
    [cuboid(Vec3::y() * 1.125, Vec3::new(0.5, 0.75, 0.25), 1), cuboid(Vec3::y() * 1.7, Vec3::repeat(0.4), 1)]
        .into_iter()
        .chain(places.map(|(x, y)| cuboid(Vec3::new(x, y, 0.0), limb, 1)))
        .collect()
}
