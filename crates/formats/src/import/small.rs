//! STL and OFF.

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::{Vec3, weld};
use doodlebone_paint::Channel;

use super::polygons::{Rgba, add_faces, add_polygon, corner, model_of, rgba, set_colours};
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
    let is_binary = text.is_none();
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
    let mut mesh = Mesh { positions: firsts.into_iter().map(|first| positions[first]).collect(), ..Mesh::default() };
    let colours = is_binary.then(|| face_colours(&bytes[..STL_HEADER], &records[..triangles.len()])).flatten();
    let triangles = triangles.into_iter().map(|triangle| triangle.map(|corner| numbers[corner as usize]));
    match colours {
        Some(colours) => add_faces(&mut mesh, triangles.map(Vec::from).collect(), &colours, Vec::new())?,
        None => mesh.triangles.extend(triangles),
    }
    Ok(model_of(mesh))
}

/// A record ends in five bits for each of three colours. Materialise's files name a colour for the whole in their
/// header, start with red, and clear the top bit if a face has its own. Others start with blue, and set that bit.
fn face_colours(header: &[u8], records: &[[u8; STL_RECORD]]) -> Option<Vec<Rgba>> {
    const GREY: f64 = 0.8;
    let whole = header.array_windows().find_map(|own: &[u8; 9]| own.strip_prefix(b"COLOR="));
    let own = |record: &[u8; STL_RECORD]| {
        let bits = u16::from_le_bytes([record[STL_RECORD - 2], record[STL_RECORD - 1]]);
        let shifts = if whole.is_some() { [0, 5, 10] } else { [10, 5, 0] };
        ((bits >> 15 == 0) == whole.is_some())
            .then(|| Vec3::from(shifts.map(|shift| f64::from(bits >> shift & 31) / 31.0)))
    };
    let usual = whole.map_or(Vec3::repeat(GREY), |bytes| Vec3::from_fn(|channel, _| f64::from(bytes[channel]) / 255.0));
    let is_meant = whole.is_some() || records.iter().any(|record| own(record).is_some());
    let is_blank = records.iter().all(|record| record[STL_RECORD - 2..] == [0, 0]);
    is_meant
        .then(|| records.iter().map(|record| own(record).filter(|_| !is_blank).unwrap_or(usual).push(1.0)).collect())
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
    let (mut mesh, mut colours, mut normals, mut uvs) = (Mesh::default(), Vec::new(), Vec::new(), Vec::new());
    let mut next = |what: &str, done: usize, count: usize| {
        lines.next().ok_or_else(|| damaged(format!("it ends after {done} of its {count} {what}")))
    };
    for done in 0..vertices {
        let (line, text) = next("vertices", done, vertices)?;
        mesh.positions.push(point(&mut words(text)).map_err(on_line(line))?);
        // Its normal comes first, then its colour, and its UVs last.
        let (has_normal, has_uvs) = (kind.contains('N'), kind.contains("ST"));
        let rest: Vec<&str> = words(text).skip(3).take(9).collect();
        let (normal, rest) = rest.split_at(rest.len().min(3 * usize::from(has_normal)));
        let (colour, uv) = rest.split_at(rest.len().saturating_sub(2 * usize::from(has_uvs)));
        let singles =
            |words: &[&str]| words.iter().map_while(|word| Some(number(word).ok()? as f32)).collect::<Vec<_>>();
        normals.extend(singles(normal));
        colours.extend(rgba(colour.iter().copied()).filter(|_| kind.contains('C')));
        uvs.extend(singles(uv).as_chunks().0.iter().flat_map(|&[u, v]| [u, 1.0 - v]));
    }
    for (channel, values) in [(Channel::Normal, normals), (Channel::Uv(0), uvs)] {
        if !values.is_empty() && values.len() == channel.width() * vertices {
            mesh.channels.set(channel, values);
        }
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
        face_colours.extend(rgba(words(text).skip(count + 1)));
    }
    set_colours(&mut mesh, &colours);
    add_faces(&mut mesh, polygons, &face_colours, Vec::new())?;
    Ok(model_of(mesh))
}
