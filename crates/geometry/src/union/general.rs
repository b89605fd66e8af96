//! The union of any two solids, however they touch. It works on the whole of both, and so is slow.
//! This is the only module that knows the `manifold-rust` crate.

use std::collections::HashMap;

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{BooleanEngine, Error as Status, MeshGL64};

use super::operands::Operands;
use crate::{Bounds, Error, Reshaped, Surface, SurfaceIndex, Vec3};

/// Old vertex numbers run through the first solid and then the second. The result can be in several
/// pieces, some of them hollows.
pub(super) fn union(operands: &Operands) -> Result<Reshaped, Error> {
    let ([first, second], [first_points, second_points]) = (operands.solids, operands.points_of_each());
    // The quick engine is silently wrong where an operand crosses itself. The crate can test for
    // that, but it tests the whole operand, which takes longer than the union.
    let crosses_itself_near = |solid: &Surface, other: Bounds| {
        let is_near =
            |face: usize| solid.corners(face).iter().any(|corner| other.min <= *corner && *corner <= other.max);
        SurfaceIndex::new(&solid.subset(is_near).0).crosses_itself()
    };
    let (first_solid, (second_solid, is_tangled)) = rayon::join(
        || solid(first_points, first),
        || {
            (
                solid(second_points, second),
                crosses_itself_near(first, second.bounds()) || crosses_itself_near(second, first.bounds()),
            )
        },
    );
    let united = first_solid?
        .union_with_engine(&second_solid?, if is_tangled { BooleanEngine::Robust } else { BooleanEngine::Exact });
    if united.status() != Status::NoError || united.is_empty() {
        return Err(Error::NoUnion);
    }

    let mesh = united.get_mesh_gl64(-1);
    let numbers: HashMap<[u64; 3], usize> =
        operands.points.iter().enumerate().map(|(number, point)| (point.map(f64::to_bits).into(), number)).collect();
    let (mut positions, mut origins) = (Vec::new(), Vec::new());
    for values in mesh.vert_properties.chunks(mesh.num_prop as usize) {
        let point = Vec3::from_column_slice(&values[..3]);
        let origin = numbers.get(&<[u64; 3]>::from(point.map(f64::to_bits))).copied();
        positions.push(match origin {
            Some(number) => {
                first.positions.get(number).copied().unwrap_or_else(|| second.positions[number - first.positions.len()])
            }
            None => operands.in_world(point),
        });
        origins.push(origin);
    }
    let mut welded: Vec<u32> = (0..positions.len() as u32).collect();
    for (&from, &to) in mesh.merge_from_vert.iter().zip(&mesh.merge_to_vert) {
        welded[from as usize] = to as u32;
    }
    let mut triangles: Vec<[u32; 3]> = mesh
        .tri_verts
        .as_chunks::<3>()
        .0
        .iter()
        .map(|triangle| triangle.map(|vertex| welded[vertex as usize]))
        .collect();
    // The crate lists first the faces of whichever solid was ready first.
    triangles.sort_unstable();
    Ok(Reshaped { surface: Surface { positions, triangles }, origins }.only(|_| true))
}

fn solid(points: &[Vec3], surface: &Surface) -> Result<Manifold, Error> {
    let solid = Manifold::from_mesh_gl64(&MeshGL64 {
        num_prop: 3,
        vert_properties: points.iter().flatten().copied().collect(),
        tri_verts: surface.triangles.as_flattened().iter().map(|&vertex| vertex.into()).collect(),
        ..MeshGL64::default()
    });
    (solid.status() == Status::NoError).then_some(solid).ok_or(Error::NoUnion)
}
