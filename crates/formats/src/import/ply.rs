//! PLY, as text or as binary of either byte order.

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Channel, Material};
use serde_json::json;

use super::beside::Beside;
use super::polygons::{add_faces, corner, set_colours};
use super::words::{lines, number, on_line, words};
use crate::error::damaged;
use crate::limits::{MOST_TRIANGLES, MOST_VERTICES, TOO_MANY_TRIANGLES, Tally, check_triangles};
use crate::{Cause, text};

/// A number's size in bytes, and whether it is signed or floating: `i`, `u` or `f`.
#[derive(Clone, Copy)]
struct Kind(usize, char);

impl Kind {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self(1, 'i'),
            "uchar" | "uint8" => Self(1, 'u'),
            "short" | "int16" => Self(2, 'i'),
            "ushort" | "uint16" => Self(2, 'u'),
            "int" | "int32" => Self(4, 'i'),
            "uint" | "uint32" => Self(4, 'u'),
            "float" | "float32" => Self(4, 'f'),
            "double" | "float64" => Self(8, 'f'),
            _ => return None,
        })
    }
}

struct Element {
    name: String,
    count: usize,
    /// Each one's name and kind, and for a list, the kind of its length.
    properties: Vec<(String, Kind, Option<Kind>)>,
}

#[derive(Default)]
struct Header {
    /// `None` for text.
    is_big_endian: Option<bool>,
    elements: Vec<Element>,
    texture: Option<String>,
}

/// Gives the next number of the body.
type Numbers<'a> = Box<dyn FnMut(Kind) -> Result<f64, String> + 'a>;

pub(super) fn read(bytes: &[u8], beside: &mut Beside) -> Result<Model, Cause> {
    const END: &[u8] = b"end_header";
    let end = bytes.windows(END.len()).position(|window| window == END).map(|at| at + END.len());
    let header = header(&text::decode_loosely(&bytes[..end.unwrap_or(bytes.len())]))?;
    let text;
    let numbers: Numbers = match header.is_big_endian.zip(end) {
        Some((is_big_endian, end)) => {
            let body = &bytes[end..];
            binary_numbers(body.strip_prefix(b"\r\n").unwrap_or(body.get(1..).unwrap_or_default()), is_big_endian)
        }
        None => {
            text = text::decode_loosely(bytes);
            let body = lines(&text).skip_while(|line| line.1.as_bytes() != END).skip(1);
            let mut words = body.flat_map(|(line, text)| words(text).map(move |word| (line, word)));
            Box::new(move |_| {
                words
                    .next()
                    .ok_or("the file ends early".into())
                    .and_then(|(line, word)| number(word).map_err(|cause| format!("line {line}: {cause}")))
            })
        }
    };
    let mut model = Model { meshes: vec![body(&header, numbers)?], ..Model::default() };
    if let Some(texture) = header.texture.and_then(|name| beside.texture(&name, None, json!({}))) {
        let mut material = Material::plain(&beside.stem, [1.0; 3]);
        material.0["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": texture});
        (model.materials, model.meshes[0].material) = (vec![material], Some(0));
    }
    Ok(model)
}

fn header(text: &str) -> Result<Header, Cause> {
    let (mut header, mut lines) = (Header::default(), lines(text));
    if !lines.next().is_some_and(|first| first.1.eq_ignore_ascii_case("ply")) {
        return Err(on_line(1)("a PLY file begins with \"ply\"".into()));
    }
    for (line, text) in lines {
        let kind =
            |name: &str| Kind::named(name).ok_or_else(|| on_line(line)(format!("{name:?} is no kind of number")));
        match (&words(text).collect::<Vec<_>>()[..], header.elements.last_mut()) {
            (["end_header"], _) => return Ok(header),
            (["format", "ascii", ..], _) => {}
            (["format", order @ ("binary_little_endian" | "binary_big_endian"), ..], _) => {
                header.is_big_endian = Some(order.contains("big"))
            }
            (["comment", "TextureFile", name @ ..], _) => header.texture = Some(name.join(" ")),
            (["element", name, count], _) => {
                let count = count.parse().map_err(|_| on_line(line)(format!("{count:?} is not a count")))?;
                if count > if *name == "face" { MOST_TRIANGLES } else { MOST_VERTICES } {
                    return Err(TOO_MANY_TRIANGLES);
                }
                header.elements.push(Element { name: (*name).into(), count, properties: Vec::new() });
            }
            (["property", "list", length, own, name], Some(element)) => {
                element.properties.push(((*name).into(), kind(own)?, Some(kind(length)?)))
            }
            (["property", own, name], Some(element)) => element.properties.push(((*name).into(), kind(own)?, None)),
            (["format" | "element" | "property", ..], _) => {
                return Err(on_line(line)("it is not valid in a PLY header".into()));
            }
            _ => {}
        }
    }
    Err(damaged("it ends early, with no \"end_header\""))
}

fn binary_numbers(mut rest: &[u8], is_big_endian: bool) -> Numbers<'_> {
    Box::new(move |Kind(size, sort)| {
        let own = rest.split_off(..size).ok_or("the file ends early")?;
        let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if is_big_endian { own.iter().fold(0, shift_in) } else { own.iter().rev().fold(0, shift_in) };
        Ok(match (sort, size) {
            ('f', 4) => f32::from_bits(bits as u32).into(),
            ('f', _) => f64::from_bits(bits),
            ('i', _) => (((bits << (64 - 8 * size)) as i64) >> (64 - 8 * size)) as f64,
            _ => bits as f64,
        })
    })
}

fn body(header: &Header, mut next: Numbers) -> Result<Mesh, Cause> {
    let (mut mesh, mut colours, mut normals, mut uvs) = (Mesh::default(), Vec::new(), Vec::new(), Vec::new());
    let (numbers, mut triangles) = (Tally::of_numbers(), 0);
    // Each face's corners, and their UVs if it has its own.
    let (mut faces, mut face_colours) = (Vec::<(Vec<f64>, Vec<f64>)>::new(), Vec::new());
    for Element { name, count, properties } in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let column = |names: &[&str]| properties.iter().position(|own| names.contains(&own.0.as_str()));
        let columns = |names: [&str; 3]| Some([column(&names[..1])?, column(&names[1..2])?, column(&names[2..])?]);
        let (position, normal) = (columns(["x", "y", "z"]), columns(["nx", "ny", "nz"]));
        let colour = columns(["red", "green", "blue"]).or(columns(["diffuse_red", "diffuse_green", "diffuse_blue"]));
        let alpha = column(&["alpha", "diffuse_alpha"]);
        let uv = column(&["s", "u", "texture_u"]).zip(column(&["t", "v", "texture_v"]));
        let (corners, corner_uvs) = (column(&["vertex_indices", "vertex_index"]), column(&["texcoord"]));
        let mut row = vec![Vec::new(); properties.len()];
        for done in 0..*count {
            let in_row = |cause: String| damaged(format!("in {name} {} of {count}: {cause}", done + 1));
            for (values, &(_, kind, length)) in row.iter_mut().zip(properties) {
                values.clear();
                let length = length.map_or(Ok(1.0), &mut next).map_err(in_row)? as usize;
                numbers.add(length)?;
                for _ in 0..length {
                    values.push(next(kind).map_err(in_row)?);
                }
            }
            let value = |column: usize| row[column].first().copied().unwrap_or(0.0);
            let full = |column: usize| {
                if properties[column].1.1 == 'f' { 1.0 } else { 256_f64.powi(properties[column].1.0 as i32) - 1.0 }
            };
            let share = |column: usize| value(column) / full(column);
            let colour = colour.map(|columns| Vec3::from(columns.map(share)).push(alpha.map_or(1.0, share)));
            if name == "vertex" {
                if mesh.positions.len() == MOST_VERTICES {
                    return Err(TOO_MANY_TRIANGLES);
                }
                mesh.positions
                    .push(position.ok_or_else(|| damaged("its vertices have no x, y and z"))?.map(value).into());
                normals.extend(normal.into_iter().flatten().map(|column| value(column) as f32));
                uvs.extend(uv.into_iter().flat_map(|(u, v)| [value(u) as f32, 1.0 - value(v) as f32]));
                colours.extend(colour);
            } else if let Some(corners) = corners.filter(|_| name == "face") {
                triangles += row[corners].len().saturating_sub(2).max(1);
                check_triangles(triangles)?;
                face_colours.extend(colour);
                faces.push((row[corners].clone(), corner_uvs.map(|column| row[column].clone()).unwrap_or_default()));
            }
        }
    }
    set_colours(&mut mesh, &colours);
    for (channel, values) in [(Channel::Normal, normals), (Channel::Uv(0), uvs)] {
        if !values.is_empty() && values.len() == channel.width() * mesh.positions.len() {
            mesh.channels.set(channel, values);
        }
    }
    let count = mesh.positions.len();
    let checked = |(face, (corners, _)): (usize, &(Vec<f64>, Vec<f64>))| {
        corners
            .iter()
            .map(|&number| corner(number, count).map_err(|cause| damaged(format!("in face {}: {cause}", face + 1))))
            .collect()
    };
    let polygons = faces.iter().enumerate().map(checked).collect::<Result<_, _>>()?;
    let uvs = faces.iter().flat_map(|face| face.1.as_chunks().0).flat_map(|&[u, v]| [u as f32, 1.0 - v as f32]);
    add_faces(&mut mesh, polygons, &face_colours, uvs.collect())?;
    Ok(mesh)
}
