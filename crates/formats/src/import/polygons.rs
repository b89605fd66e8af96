//! Gathers polygons into a mesh.

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::{Vec3, polygon_triangles};
use doodlebone_paint::{Channel, Colour};

use super::words::{number, point};
use crate::Cause;
use crate::limits::{MOST_TRIANGLES, TOO_MANY_TRIANGLES};

/// Adds the triangles of a polygon, given its corners' numbers, which must be valid.
pub(super) fn add_polygon(triangles: &mut Vec<[u32; 3]>, corners: &[u32], positions: &[Vec3]) -> Result<(), Cause> {
    if triangles.len() + corners.len() > MOST_TRIANGLES + 2 {
        return Err(TOO_MANY_TRIANGLES);
    }
    if let &[a, b, c] = corners {
        triangles.push([a, b, c]);
    } else {
        let points: Vec<Vec3> = corners.iter().map(|&corner| positions[corner as usize]).collect();
        triangles.extend(polygon_triangles(&points).into_iter().map(|triangle| triangle.map(|corner| corners[corner])));
    }
    Ok(())
}

/// A vertex's number in a file that counts from zero.
pub(super) fn corner(number: f64, count: usize) -> Result<u32, String> {
    let is_valid = number >= 0.0 && number < count as f64 && number.fract() == 0.0;
    is_valid.then_some(number as u32).ok_or_else(|| format!("a face names vertex {number}, and there are {count}"))
}

/// Red, green and blue as sRGB, and then alpha. They run to 1 or to 255.
pub(super) type Rgba = nalgebra::Vector4<f64>;

/// The first three or four of some words, if they are numbers.
pub(super) fn rgba<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Rgba> {
    let colour = point(&mut words).ok()?;
    Some(colour.push(words.next().and_then(|word| number(word).ok()).unwrap_or(1.0)))
}

pub(super) fn set_colours(mesh: &mut Mesh, colours: &[Rgba]) {
    let to_byte = if colours.iter().any(|colour| colour.xyz().max() > 1.0) { 1.0 } else { 255.0 };
    let linear = |colour: &Rgba| {
        let [red, green, blue] = Colour(colour.xyz().map(|value| (value * to_byte).round() as u8).into()).linear();
        [red, green, blue, (if colour.w > 1.0 { colour.w / 255.0 } else { colour.w }).clamp(0.0, 1.0) as f32]
    };
    if colours.len() == mesh.positions.len() && !colours.is_empty() {
        mesh.channels.set(Channel::Colour(0), colours.iter().flat_map(linear).collect());
    }
}

/// Adds polygons, whose corners must be valid. With `colours`, which is one for each, or `uvs`, which is one for each
/// corner, every corner becomes a vertex. If the file's own faces share none and have no normals, they are flat.
pub(super) fn add_faces(
    mesh: &mut Mesh,
    mut polygons: Vec<Vec<u32>>,
    colours: &[Rgba],
    uvs: Vec<f32>,
) -> Result<(), Cause> {
    let corners: Vec<usize> = polygons.iter().flatten().map(|&corner| corner as usize).collect();
    let mut is_used = vec![false; mesh.positions.len()];
    let are_apart = corners.iter().all(|&corner| !std::mem::replace(&mut is_used[corner], true));
    mesh.is_faceted = are_apart && mesh.channels.get(Channel::Normal).is_none();
    let (has_colours, has_uvs) = (colours.len() == polygons.len(), uvs.len() == 2 * corners.len());
    if !corners.is_empty() && (has_colours || has_uvs) {
        (mesh.positions, mesh.channels) =
            (corners.iter().map(|&corner| mesh.positions[corner]).collect(), mesh.channels.select(&corners));
        polygons.iter_mut().flatten().zip(0..).for_each(|(corner, number)| *corner = number);
        if has_uvs {
            mesh.channels.set(Channel::Uv(0), uvs);
        }
        if has_colours {
            let of_corners =
                polygons.iter().zip(colours).flat_map(|(polygon, &colour)| std::iter::repeat_n(colour, polygon.len()));
            set_colours(mesh, &of_corners.collect::<Vec<_>>());
        }
    }
    polygons.iter().try_for_each(|corners| add_polygon(&mut mesh.triangles, corners, &mesh.positions))
}

pub(super) fn model_of(mesh: Mesh) -> Model {
    Model { meshes: vec![mesh], ..Model::default() }
}
