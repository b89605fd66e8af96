//! Doodles of each kind of body, about two metres across.

use doodlebone_geometry::Vec2;

use super::{curve, ellipse, path};

pub type Strokes = Vec<Vec<Vec2>>;

fn line(from: [f64; 2], to: [f64; 2]) -> Vec<Vec2> {
    path(&[from, to])
}

/// Each stroke, and its mirror image.
fn both_sides(strokes: Strokes) -> Strokes {
    strokes.into_iter().flat_map(|own| [own.iter().map(|point| Vec2::new(-point.x, point.y)).collect(), own]).collect()
}

/// It faces +x. Ten strokes, of which the third to the sixth are legs that begin on the outline.
pub fn dog() -> Strokes {
    let leg = |x: f64| line([x, -0.3 * (1.0 - x * x / 0.36).sqrt()], [x + 0.02, -0.78]);
    vec![
        ellipse([0.0; 2], [0.6, 0.3]),
        ellipse([0.76, 0.3], [0.26, 0.22]),
        leg(-0.42),
        leg(-0.22),
        leg(0.2),
        leg(0.4),
        path(&[[-0.95, 0.42], [-0.8, 0.2], [-0.59, 0.08]]),
        path(&[[0.6, 0.48], [0.6, 0.74], [0.74, 0.52]]),
        path(&[[0.82, 0.36]]),
        path(&[[0.8, 0.2], [0.87, 0.19], [0.94, 0.22]]),
    ]
}

/// Its body is in two strokes, and its wing lies over that.
pub fn bird() -> Strokes {
    vec![
        curve(0.49, |angle| [0.55 * angle.cos(), 0.35 * angle.sin()]),
        curve(0.49, |angle| [-0.55 * angle.cos(), -0.35 * angle.sin()]),
        ellipse([0.48, 0.52], [0.22; 2]),
        path(&[[0.69, 0.6], [0.95, 0.5], [0.69, 0.44]]),
        line([-0.08, -0.35], [-0.08, -0.8]),
        line([0.08, -0.35], [0.08, -0.8]),
        ellipse([-0.08, 0.0], [0.3, 0.14]),
        path(&[[0.52, 0.57]]),
    ]
}

pub fn fish() -> Strokes {
    let tail = path(&[[-0.68, 0.03], [-1.1, 0.35], [-1.1, -0.35], [-0.68, -0.03]]);
    vec![ellipse([0.0; 2], [0.7, 0.36]), tail, path(&[[-0.2, 0.35], [-0.12, 0.6], [0.15, 0.36]]), path(&[[0.45, 0.1]])]
}

pub fn person() -> Strokes {
    let limbs = vec![line([0.0, 0.25], [0.5, 0.05]), line([0.0, -0.3], [0.3, -0.95]), path(&[[0.1, 0.75]])];
    let smile = path(&[[-0.1, 0.6], [0.0, 0.55], [0.1, 0.6]]);
    [vec![ellipse([0.0, 0.68], [0.28; 2]), line([0.0, 0.4], [0.0, -0.3])], both_sides(limbs), vec![smile]].concat()
}

/// Its wings are open strokes that end on its body.
pub fn butterfly() -> Strokes {
    let wing = |y: f64, reach: f64| {
        curve(0.5, |angle| [0.07 + reach * angle.sin().abs().sqrt(), y + 0.2 * angle.cos() + y * angle.sin().abs()])
    };
    let half = vec![wing(0.22, 0.8), wing(-0.22, 0.6), line([0.02, 0.54], [0.2, 0.85])];
    [vec![ellipse([0.0; 2], [0.09, 0.55])], both_sides(half)].concat()
}

pub fn spider() -> Strokes {
    let leg =
        |y: f64| path(&[[0.4 * (1.0 - y * y / 0.09).sqrt(), y], [0.72 + y, 1.6 * y + 0.05], [0.9 + 1.4 * y, y - 0.4]]);
    [vec![ellipse([0.0; 2], [0.4, 0.3])], both_sides([0.12, -0.05, -0.2].map(leg).into())].concat()
}

pub fn octopus() -> Strokes {
    let arm = |x: f64| {
        (0..=20).map(|step| f64::from(step) / 20.0).map(move |t| {
            Vec2::new(x * (1.0 + 2.0 * t) + 0.04 * (9.0 * t).sin(), 0.4 - (0.16 - x * x).sqrt() - 0.85 * t)
        })
    };
    let arms = [-0.26, -0.13, 0.0, 0.13, 0.26].map(|x| arm(x).collect());
    [vec![ellipse([0.0, 0.4], [0.4; 2])], arms.into(), both_sides(vec![path(&[[0.13, 0.45]])])].concat()
}

pub fn snake() -> Strokes {
    vec![
        curve(1.5, |angle| [angle / 5.0 - 1.0, 0.18 * angle.sin()]),
        ellipse([1.02, 0.0], [0.15, 0.11]),
        path(&[[1.06, 0.03]]),
    ]
}

/// Each with its kind and its number of legs.
pub fn all() -> [(Strokes, &'static str, usize); 8] {
    [
        (dog(), "four_legs", 4),
        (bird(), "bird", 2),
        (fish(), "fish", 0),
        (person(), "person", 2),
        (butterfly(), "bug", 0),
        (spider(), "bug", 6),
        (octopus(), "octopus", 8),
        (snake(), "snake", 0),
    ]
}

/// As a shaky hand would draw them.
pub fn shaken(strokes: &Strokes, seed: u64) -> Strokes {
    let mut chance = fastrand::Rng::with_seed(seed);
    let mut wobble = || Vec2::new(chance.f64() - 0.5, chance.f64() - 0.5);
    let shake = |stroke: &Vec<Vec2>| {
        let (shift, sway) = (0.03 * wobble(), 0.04 * wobble());
        stroke.iter().map(|point| point + shift + sway * (7.0 * point.x + 5.0 * point.y).sin()).collect()
    };
    strokes.iter().map(shake).collect()
}
