use doodlebone_geometry::{Rigid, Rotation, Vec3, perpendicular};

use crate::EditError;

/// The plane that a stroke lies in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    /// Takes a stroke's `[x, y, 0]` into the world.
    pub world_from_plane: Rigid,
}

impl Plane {
    /// The plane through `origin` that faces along `normal`, with its y as near to `up` as it can be.
    pub fn new(origin: Vec3, normal: Vec3, up: Vec3) -> Result<Self, EditError> {
        let normal = normal.try_normalize(0.0).ok_or(EditError::NoDirection("normal"))?;
        let up = up.try_normalize(0.0).ok_or(EditError::NoDirection("up"))?;
        let up = if up.cross(&normal).norm() > 1e-9 { up } else { -perpendicular(normal) };
        Ok(Self { world_from_plane: Rigid::from_parts(origin.into(), Rotation::face_towards(&normal, &up)) })
    }
}
