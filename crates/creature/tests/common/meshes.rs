//! Made-up meshes with the faults that real ones have.

use std::collections::BTreeMap;

use doodlebone_creature::{Document, Edit, Import, Mesh, Model, Sketch};
use doodlebone_geometry::{Surface, Vec3};

use super::{apply, built, limb, named, sausage, starfish};

pub fn model_of(surfaces: &[Surface]) -> Model {
    let mesh = |surface: &Surface| Mesh {
        positions: surface.positions.clone(),
        triangles: surface.triangles.clone(),
        ..Mesh::default()
    };
    Model { meshes: surfaces.iter().map(mesh).collect(), ..Model::default() }
}

pub fn import(model: Model) -> Edit {
    Import { model: model.into(), ..Import::new("mesh.obj".into()) }.into()
}

/// A document with one part, named "mesh".
#[track_caller]
pub fn imported(surfaces: &[Surface]) -> Document {
    apply(&Document::default(), import(model_of(surfaces)))
}

pub fn surface_of(sketch: Sketch) -> Surface {
    Surface::clone(&apply(&Document::default(), sketch).parts[0].surface)
}

/// Its limbs reach out to 0.85, the first along +x.
pub fn star(limbs: u32) -> Surface {
    surface_of(Sketch { detail: 0.6, ..Sketch::new(starfish(limbs)) })
}

/// A body with four legs that end at y = -0.8, a neck and a tail. It is symmetric across z = 0.
pub fn animal() -> Surface {
    let grown = |from, to, both_sides| {
        Sketch { on: Some("body".into()), both_sides, name: None, detail: 1.0, ..limb("", from, to) }.into()
    };
    let pair = Some(doodlebone_creature::Twin::Side);
    let edits = [
        named("body", sausage(1.0, 0.25)).into(),
        grown([-0.45, -0.1], [-0.45, -0.8], pair),
        grown([0.45, -0.1], [0.45, -0.8], pair),
        grown([0.55, 0.1], [0.95, 0.7], None),
        grown([-0.6, 0.05], [-1.3, 0.3], None),
    ];
    Surface::clone(&built(edits).parts[0].surface)
}

/// With edges split, the longest first, until it has about this many vertices.
pub fn with_vertices(surface: &Surface, count: usize) -> Surface {
    let mut surface = surface.clone();
    while surface.positions.len() < count {
        let ends = |triangle: &[u32; 3], side: usize| {
            [triangle[side].min(triangle[(side + 1) % 3]), triangle[side].max(triangle[(side + 1) % 3])]
        };
        let mut edges: Vec<[u32; 2]> =
            surface.triangles.iter().flat_map(|triangle| [0, 1, 2].map(|side| ends(triangle, side))).collect();
        let length =
            |edge: &[u32; 2]| (surface.positions[edge[0] as usize] - surface.positions[edge[1] as usize]).norm();
        edges.sort_by(|a, b| length(b).total_cmp(&length(a)).then(a.cmp(b)));
        edges.dedup();
        edges.truncate(count - surface.positions.len());
        let middles: BTreeMap<[u32; 2], u32> = edges.iter().copied().zip(surface.positions.len() as u32..).collect();
        surface.positions.extend(
            edges
                .iter()
                .map(|edge| edge.iter().map(|&end| surface.positions[end as usize]).sum::<Vec3>() / 2.0)
                .collect::<Vec<_>>(),
        );
        let mut waiting = std::mem::take(&mut surface.triangles);
        while let Some(triangle) = waiting.pop() {
            let (cuts, [a, b, c]) = ([0, 1, 2].map(|side| middles.get(&ends(&triangle, side)).copied()), triangle);
            match cuts {
                [Some(ab), Some(bc), Some(ca)] => {
                    surface.triangles.extend([[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]])
                }
                [Some(ab), ..] => waiting.extend([[a, ab, c], [ab, b, c]]),
                [None, None, None] => surface.triangles.push(triangle),
                _ => waiting.push([b, c, a]),
            }
        }
    }
    // In the order of their first use, as a file lists them.
    let (mut numbers, old) = (vec![None; surface.positions.len()], std::mem::take(&mut surface.positions));
    for vertex in surface.triangles.as_flattened_mut() {
        *vertex = *numbers[*vertex as usize].get_or_insert_with(|| {
            surface.positions.push(old[*vertex as usize]);
            surface.positions.len() as u32 - 1
        });
    }
    surface
}

/// Without the faces near a point.
pub fn holed(surface: &Surface, at: Vec3, radius: f64) -> Surface {
    surface.subset(|face| (surface.corners(face)[0] - at).norm() > radius).0
}

/// Every triangle on its own, and every third turned over.
pub fn soup(surface: &Surface) -> Surface {
    let triangle =
        |face: u32| if face.is_multiple_of(3) { [0, 2, 1] } else { [0, 1, 2] }.map(|corner| 3 * face + corner);
    Surface {
        positions: surface.faces().flatten().collect(),
        triangles: (0..surface.triangles.len() as u32).map(triangle).collect(),
    }
}

/// A doll in pieces that pass through each other: a trunk, two legs side by side, two arms, a head,
/// and last a button on the left leg.
pub fn doll() -> Vec<Surface> {
    let tube = |from, to, radius| surface_of(Sketch { radius: Some(radius), ..limb("tube", from, to) });
    vec![
        tube([0.0, 0.1], [0.0, 0.6], 0.2),
        tube([0.1, 0.05], [0.1, -0.9], 0.07),
        tube([-0.1, 0.05], [-0.1, -0.9], 0.07),
        tube([0.1, 0.6], [0.9, 0.6], 0.06),
        tube([-0.1, 0.6], [-0.9, 0.6], 0.06),
        Surface::ball(Vec3::new(0.0, 0.92, 0.0), 0.17),
        Surface::ball(Vec3::new(0.1, -0.7, 0.085), 0.02),
    ]
}
