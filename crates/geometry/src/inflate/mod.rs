//! Puffs an outline up into a closed surface (RigMesh, section 2.2).
//!
//! The surface is `z² = f(x, y)` for a smooth [`height`] field that vanishes on the outline, so it
//! has no crease at the rim and cannot cross itself. One side is meshed with edges that follow the
//! local thickness ([`sizing`]), and mirrored to make the other.

mod height;
mod locate;
mod sizing;

use self::height::HeightField;
use self::sizing::Sizing;
use crate::fair::fair;
use crate::remesh::{Sample, Wish, remesh_onto};
use crate::triangulate::Triangulated;
use crate::{ChordalAxis, Error, Outline, Surface, Vec3};

/// The number of vertices that a part gets at the default detail.
const USUAL_VERTICES: f64 = 2200.0;
/// Even the smallest limb gets this many, to look round.
const FEWEST_MATCHED: f64 = 500.0;
/// The first mesh already has the right density, so a few rounds are enough.
const REMESHING_ROUNDS: usize = 2;
/// The reach of fairing, as a multiple of the local radius. A ball shrinks by four times its
/// fourth power.
const FAIRING: f64 = 0.24;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct InflateSettings {
    /// Multiplies the number of vertices.
    pub detail: f64,
    /// Depth over width: 1 is round, and 0.3 suits an ear or a wing.
    pub thickness: f64,
    /// A small limb needs no finer mesh than the body that it will join. Given that body's edge
    /// length, the part gets fewer vertices to match.
    pub matching: Option<f64>,
}

impl Default for InflateSettings {
    fn default() -> Self {
        Self { detail: 1.0, thickness: 1.0, matching: None }
    }
}

/// A shape about the plane z = 0, and the axis that it was built around. It can be rigged while its
/// [surface](Self::surface) is being finished, which moves no vertex far.
pub struct Inflated {
    /// The half that faces +z. Its vertices are the surface's first ones.
    pub front: Surface,
    pub axis: ChordalAxis,
    rim_length: usize,
    /// The front and its height in the outline's own coordinates, and the scale and shift from those.
    draft: Surface,
    height: HeightField,
    placing: [Vec3; 2],
}

impl Inflated {
    /// For each vertex of the surface, the vertex of the front that it is or mirrors.
    pub fn front_vertices(&self) -> impl Iterator<Item = usize> {
        (0..self.front.positions.len()).chain(self.rim_length..self.front.positions.len())
    }

    /// Faired, and closed with its back.
    pub fn surface(&self) -> Result<Surface, Error> {
        let mut front = self.draft.clone();
        fair_front(&mut front, self.rim_length, &self.height)?;
        let surface = with_back(placed(&front, self.placing), self.rim_length);
        surface.check_solid().map(|()| surface).map_err(|_| Error::Tangled)
    }
}

pub fn inflate(outline: &Outline, settings: InflateSettings) -> Result<Inflated, Error> {
    let axis = ChordalAxis::new(outline)?;
    let height = HeightField::new(outline, &axis)?;
    let matched = |edge_length: f64| {
        (2.0 * height.lifted().area() * (outline.size / edge_length).powi(2) / 0.866)
            .clamp(FEWEST_MATCHED, USUAL_VERTICES)
    };
    let sizing =
        Sizing::new(&height, &outline.rings, settings.matching.map_or(USUAL_VERTICES, matched) * settings.detail);
    let (draft, rim_length) = mesh_front(outline, &height, &sizing)?;
    let placing = [Vec3::new(1.0, 1.0, settings.thickness) * outline.size, outline.centre.push(0.0)];
    let (front, axis) = (placed(&draft, placing), axis.placed(outline.size, outline.centre));
    Ok(Inflated { front, axis, rim_length, draft, height, placing })
}

fn placed(front: &Surface, [scale, shift]: [Vec3; 2]) -> Surface {
    front.mapped(|point| point.component_mul(&scale) + shift)
}

/// The side that faces +z, and how many of its first vertices form the rim.
fn mesh_front(outline: &Outline, height: &HeightField, sizing: &Sizing) -> Result<(Surface, usize), Error> {
    // A coarse rim can cut across a narrow slit; the outline itself never does.
    let flat = Triangulated::new(&sizing.rim(&outline.rings)).or_else(|_| Triangulated::new(&outline.rings))?;
    let rim_length = flat.ring_length;
    let mut front = flat.refined(sizing.longest()).surface();
    for point in &mut front.positions[rim_length..] {
        point.z = height.above(point.xy());
    }
    let project = |point, near| {
        let (position, normal, place) = height.project(point, near);
        Sample {
            position,
            normal,
            wish: Wish { edge_length: sizing.at(place), ..Wish::default() },
            face: Some(place.face),
        }
    };
    let mut draft = remesh_onto(&front, &project);
    draft.improve(REMESHING_ROUNDS);
    Ok((draft.finish().0, rim_length))
}

/// Every bump and notch of the outline runs on as a ridge over the steep side of a plump body.
/// Fairing, with the rim held, lets them fade.
fn fair_front(front: &mut Surface, rim_length: usize, height: &HeightField) -> Result<(), Error> {
    let freedom: Vec<f64> = (front.positions.iter().enumerate())
        .map(|(vertex, point)| if vertex < rim_length { 0.0 } else { FAIRING * height.radius_at(point.xy()) })
        .collect();
    // At the rim, the mirror image cancels the z part of the Laplacian.
    fair(front, &freedom, |vertex, bend| if vertex < rim_length { Vec3::z() * bend.z } else { Vec3::zeros() })?;
    // The two sides must never meet, even where fairing has drawn a thin web flat.
    for point in &mut front.positions[rim_length..] {
        point.z = point.z.max(height.above(point.xy()) / 4.0).max(1e-4);
    }
    Ok(())
}

/// Closes a front side with its mirror image, which shares its rim.
fn with_back(mut surface: Surface, rim_length: usize) -> Surface {
    let inner_count = (surface.positions.len() - rim_length) as u32;
    let behind = |vertex: u32| if (vertex as usize) < rim_length { vertex } else { vertex + inner_count };
    let positions: Vec<Vec3> =
        surface.positions[rim_length..].iter().map(|point| Vec3::new(point.x, point.y, -point.z)).collect();
    let triangles: Vec<[u32; 3]> = surface.triangles.iter().map(|&[a, b, c]| [a, c, b].map(behind)).collect();
    surface.positions.extend(positions);
    surface.triangles.extend(triangles);
    surface
}
