//! Shapes and the numerical tools that work on them.
//!
//! A stroke becomes an [`Outline`], the outline gets a [`ChordalAxis`], and the two are
//! [inflated](inflate()) into a [`Surface`]. Everything is `f64` and deterministic, and every
//! tolerance is relative to the size of the shape.

mod axis;
mod bounds;
mod boxes;
mod centre_lines;
mod crew;
mod curve;
mod cut;
mod decimate;
mod distance_grid;
mod fair;
mod fans;
mod groups;
mod halfedge;
mod index;
mod inflate;
mod laplacian;
mod mask;
mod neighbours;
mod outline;
pub mod polyline;
mod progress;
mod remesh;
mod repair;
mod reshaped;
mod section;
mod solver;
mod surface;
mod symmetry;
mod triangulate;
mod trs;
mod union;

pub use axis::{AxisNode, ChordalAxis, Cylinder, Section};
pub use bounds::Bounds;
pub use centre_lines::CentreLine;
pub use crew::{Crew, Fault};
pub use curve::{CurveNode, CurveSkeleton};
pub use cut::{Blade, Piece, cut};
pub use distance_grid::DistanceGrid;
pub use groups::Groups;
pub use index::{SurfaceIndex, SurfacePoint};
pub use inflate::{InflateSettings, Inflated, inflate};
pub use laplacian::Laplacian;
pub use mask::{Blob, Mask};
pub use neighbours::{Neighbours, Reached};
pub use outline::{Doodle, Figure, Outline};
pub use progress::Progress;
pub use repair::{weld, wrap};
pub use reshaped::Reshaped;
pub use solver::{Solver, Sparsity};
pub use surface::{Flaw, Surface};
pub use symmetry::MirrorPlane;
pub use triangulate::polygon_triangles;
pub use trs::Trs;
pub use union::unite;

pub type Vec2 = nalgebra::Vector2<f64>;
pub type Vec3 = nalgebra::Vector3<f64>;
pub type Rotation = nalgebra::UnitQuaternion<f64>;
/// A turn followed by a shift.
pub type Rigid = nalgebra::Isometry3<f64>;

/// Why a shape could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the stroke has no points")]
    EmptyStroke,
    #[error("the stroke holds a number that is too large or not finite")]
    NotFinite,
    #[error("the outline is too tangled to fill")]
    Tangled,
    #[error("the shape's equations have no solution")]
    Singular,
    #[error("the parts do not touch; move them so that they do")]
    NotTouching,
    #[error("the parts would not join there; move one a little and try again")]
    NoUnion,
    #[error("the cut did not go right across; start and end it outside the body")]
    CutMisses,
    #[error("the part would not come apart there; try the cut a little to one side")]
    NoPieces,
    #[error("it was stopped")]
    Cancelled,
}

/// Moves a point by a rigid transform; `transform * vector` would only turn it.
#[inline]
pub fn moved(transform: &Rigid, point: Vec3) -> Vec3 {
    transform.rotation * point + transform.translation.vector
}

/// The shortest turn from one direction to another, also when they are opposite or zero.
pub fn turn_between(from: Vec3, to: Vec3) -> Rotation {
    let (Some(from), Some(to)) = (from.try_normalize(0.0), to.try_normalize(0.0)) else {
        return Rotation::identity();
    };
    let across = from.cross(&to);
    let axis = across.try_normalize(1e-12).unwrap_or_else(|| perpendicular(from));
    Rotation::from_scaled_axis(axis * across.norm().atan2(from.dot(&to)))
}

/// A unit vector at right angles to `direction`, as near to +z as it can be.
pub fn perpendicular(direction: Vec3) -> Vec3 {
    let along = direction.try_normalize(0.0).unwrap_or_else(Vec3::y);
    let guess = if along.z.abs() < 0.9 { Vec3::z() } else { Vec3::x() };
    (guess - along * along.dot(&guess)).normalize()
}

/// Rises smoothly from 0 at `low` to 1 at `high`.
#[inline]
pub fn smoothstep(low: f64, high: f64, value: f64) -> f64 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
