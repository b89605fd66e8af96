//! The pieces of a body, before any of them has a name.

use doodlebone_geometry::Vec3;

use crate::Role;

#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ball {
    pub centre: Vec3,
    pub radius: f64,
}

impl Ball {
    pub fn new(centre: Vec3, radius: f64) -> Self {
        Self { centre, radius }
    }
}

/// One piece of a body. In a list of them the trunk is first, and each comes after its parent.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Candidate {
    /// The index of the piece that it is attached to. The trunk is its own.
    pub parent: usize,
    /// Where it is attached.
    pub base: Vec3,
    /// Balls that fill it, roughly. Never empty.
    pub balls: Vec<Ball>,
    /// Of its middle line.
    pub length: f64,
    /// Of its silhouette.
    pub area: f64,
    /// How far it is from its parent.
    pub gap: f64,
    /// The share of it that lies over its parent.
    pub covered: f64,
    /// How much the marks on it look like a face: 1 for an eye, and 2 for two eyes and a mouth. Not a number, if the input cannot show it.
    pub face: f64,
    /// From 0 for the first stroke to 1 for the last. Likewise.
    pub order: f64,
    /// How many times as wide as it is thick, where that is known.
    pub flatness: Option<f64>,
    /// Whether it is only one end of the trunk, offered in case that end is the head.
    pub is_end: bool,
    /// Whether a line of ink or a narrowing parts it from its parent, where that is known.
    pub is_parted: Option<bool>,
    /// The role that the user has given it.
    pub given: Option<Role>,
}

impl Candidate {
    pub fn radius(&self) -> f64 {
        self.balls.iter().map(|ball| ball.radius).fold(0.0, f64::max)
    }

    /// The middle of its mass.
    pub fn centre(&self) -> Vec3 {
        let mass = |ball: &Ball| ball.radius * ball.radius;
        self.balls.iter().map(|ball| ball.centre * mass(ball)).sum::<Vec3>() / self.balls.iter().map(mass).sum::<f64>()
    }
}

/// The way that a body may be turned: two unit vectors at right angles.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    pub facing: Vec3,
    pub up: Vec3,
}

impl Frame {
    pub fn new(facing: Vec3, up: Vec3) -> Self {
        Self { facing, up }
    }

    pub fn left(&self) -> Vec3 {
        self.up.cross(&self.facing)
    }

    /// A vector's parts to the left, upwards and forwards.
    pub(crate) fn local(&self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(&self.left()), vector.dot(&self.up), vector.dot(&self.facing))
    }
}
