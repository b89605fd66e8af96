//! STL and OFF.

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::{Vec3, weld};

use super::polygons::{add_faces, add_polygon, corner, model_of, set_colours};
use super::words::{lines, number, on_line, point, words};
use crate::error::damaged;
use crate::limits::{MOST_TRIANGLES, MOST_VERTICES, TOO_MANY_TRIANGLES, check_triangles};
use crate::{Cause, text};

const STL_HEADER: usize = 84;
const STL_RECORD: usize = 50;

/// An STL repeats each vertex for every face; the repeats are taken for one.
pub(super) fn stl(bytes: &[u8]) -> Result<Model, Cause> {
    // A binary file may begin with "solid" too, so its length is what tells.
    let claimed = bytes
        .get(STL_HEADER - 4..)
        .and_then(|rest| rest.first_chunk())
        .map(|&count| u32::from_le_bytes(count) as usize);
    let records = bytes.get(STL_HEADER..).unwrap_or_default().as_chunks::<STL_RECORD>().0;
    let text = (claimed != Some(records.len()))
        .then(|| text::decode_loosely(bytes))
        .filter(|text| !text.trim_end_matches('\0').contains('\0'));
    let Mesh { positions, triangles, .. } = match (text, claimed) {
        (Some(text), _) => text_stl(&text)?,
        (_, Some(count)) if count <= records.len() => binary_stl(&records[..count])?,
        (_, count) => {
            return Err(damaged(format!("it ends after {} of its {} triangles", records.len(), count.unwrap_or(1))));
        }
    };
    if !positions.iter().all(|position| position.norm().is_finite()) {
        return Err(damaged("a vertex's position is not a finite number"));
    }
    let (numbers, firsts) = weld(&positions, |a, b| positions[a] == positions[b]);
    Ok(model_of(Mesh {
        positions: firsts.into_iter().map(|first| positions[first]).collect(),
        triangles: triangles.into_iter().map(|triangle| triangle.map(|corner| numbers[corner as usize])).collect(),
        ..Mesh::default()
    }))
}

fn binary_stl(records: &[[u8; STL_RECORD]]) -> Result<Mesh, Cause> {
    check_triangles(records.len())?;
    let corners = |record: &[u8; STL_RECORD]| {
        [1, 2, 3]
            .map(|corner| Vec3::from_fn(|axis, _| f32::from_le_bytes(record.as_chunks().0[3 * corner + axis]).into()))
    };
    let triangles = (0..records.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
    Ok(Mesh { positions: records.iter().flat_map(corners).collect(), triangles, ..Mesh::default() })
}

fn text_stl(text: &str) -> Result<Mesh, Cause> {
    let (mut mesh, mut corners, mut is_whole) = (Mesh::default(), Vec::new(), None);
    for (line, text) in lines(text) {
        let (mut words, has_end) = (words(text), text.contains("endsolid"));
        while let Some(word) = words.next() {
            match word.to_ascii_lowercase().as_str() {
                "solid" => {
                    is_whole = Some(false);
                    // The rest is its name, unless the whole file is on this line.
                    if !has_end {
                        break;
                    }
                }
                _ if is_whole.is_none() => return Err(on_line(line)("an STL begins with \"solid\"".into())),
                "vertex" if mesh.positions.len() >= MOST_VERTICES => return Err(TOO_MANY_TRIANGLES),
                "vertex" => {
                    corners.push(mesh.positions.len() as u32);
                    mesh.positions.push(point(&mut words).map_err(on_line(line))?);
                }
                "endloop" if corners.len() < 3 => return Err(on_line(line)("a face needs three vertices".into())),
                "endloop" => add_polygon(&mut mesh.triangles, &std::mem::take(&mut corners), &mesh.positions)?,
                "endsolid" => {
                    is_whole = Some(true);
                    break;
                }
                _ => {}
            }
        }
    }
    if is_whole == Some(true) { Ok(mesh) } else { Err(damaged("it ends early, with no \"endsolid\"")) }
}

pub(super) fn off(bytes: &[u8]) -> Result<Model, Cause> {
    let text = text::decode_loosely(bytes);
    let mut lines = lines(&text);
    let (mut line, first) = lines.next().unwrap_or((1, ""));
    let upper = first.to_ascii_uppercase();
    let (kind, mut counts) =
        upper.split_once("OFF").ok_or_else(|| on_line(line)("an OFF file begins with \"OFF\"".into()))?;
    if !kind.chars().all(|letter| "STCN".contains(letter)) || counts.contains("BINARY") {
        return Err(Cause::Unsupported(format!("{first:?}; only OFF as text, in three dimensions, can be read")));
    }
    if words(counts).next().is_none() {
        (line, counts) = lines.next().ok_or_else(|| damaged("it ends before its counts"))?;
    }
    let mut counts = words(counts).map(|word| word.parse::<usize>().ok());
    let (Some(Some(vertices)), Some(Some(faces))) = (counts.next(), counts.next()) else {
        return Err(on_line(line)("it needs the numbers of vertices and of faces".into()));
    };
    if vertices > MOST_VERTICES || faces > MOST_TRIANGLES {
        return Err(TOO_MANY_TRIANGLES);
    }
    let (mut mesh, mut colours) = (Mesh::default(), Vec::new());
    let mut next = |what: &str, done: usize, count: usize| {
        lines.next().ok_or_else(|| damaged(format!("it ends after {done} of its {count} {what}")))
    };
    for done in 0..vertices {
        let (line, text) = next("vertices", done, vertices)?;
        mesh.positions.push(point(&mut words(text)).map_err(on_line(line))?);
        colours.extend(
            kind.contains('C')
                .then(|| point(&mut words(text).skip(if kind.contains('N') { 6 } else { 3 })).ok())
                .flatten(),
        );
    }
    let (mut polygons, mut face_colours, mut triangles) = (Vec::new(), Vec::new(), 0);
    for done in 0..faces {
        let (line, text) = next("faces", done, faces)?;
        let mut numbers = words(text).map(number);
        let count = numbers.next().unwrap_or(Ok(0.0)).map_err(on_line(line))? as usize;
        triangles = count.saturating_sub(2).saturating_add(triangles);
        check_triangles(triangles)?;
        let corners: Result<Vec<u32>, String> =
            (0..count).map(|_| corner(numbers.next().ok_or("the face lacks a corner")??, vertices)).collect();
        polygons.push(corners.map_err(on_line(line))?);
        face_colours.extend(point(&mut words(text).skip(count + 1)).ok());
    }
    set_colours(&mut mesh, &colours);
    add_faces(&mut mesh, polygons, &face_colours, Vec::new())?;
    Ok(model_of(mesh))
}
