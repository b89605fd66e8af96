//! The exact union of two solids. This is the only module that knows the `manifold-rust` crate.

use std::collections::HashMap;

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{BooleanEngine, Error as Status, MeshGL64};

use crate::{Bounds, Error, Reshaped, Surface, SurfaceIndex, Vec3};

/// The second solid is shrunk by this share of its size and nudged by a little less. Surfaces
/// that coincide, or rims that lie in one plane, then cross cleanly or not at all.
const SHRINK: f64 = 1e-6;

/// Old vertex numbers run through `first` and then through `second`. The result can be in several
/// pieces, some of them hollows.
pub(super) fn union(first: &Surface, second: &Surface) -> Result<Reshaped, Error> {
    let bounds = second.bounds();
    let to_unit = |position: &Vec3| (position - bounds.centre()) / bounds.size();
    let nudge = Vec3::new(0.11, 0.17, 0.13);
    let shrunk = second
        .positions
        .iter()
        .zip(second.normals())
        .map(|(position, normal)| to_unit(position) + (nudge - normal) * SHRINK);
    let points: Vec<Vec3> = first.positions.iter().map(to_unit).chain(shrunk).collect();
    let (first_points, second_points) = points.split_at(first.positions.len());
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
                crosses_itself_near(first, bounds) || crosses_itself_near(second, first.bounds()),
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
        points.iter().enumerate().map(|(number, point)| (point.map(f64::to_bits).into(), number)).collect();
    let (mut positions, mut origins) = (Vec::new(), Vec::new());
    for values in mesh.vert_properties.chunks(mesh.num_prop as usize) {
        let point = Vec3::from_column_slice(&values[..3]);
        let origin = numbers.get(&<[u64; 3]>::from(point.map(f64::to_bits))).copied();
        positions.push(match origin {
            Some(number) => {
                first.positions.get(number).copied().unwrap_or_else(|| second.positions[number - first.positions.len()])
            }
            None => point * bounds.size() + bounds.centre(),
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
