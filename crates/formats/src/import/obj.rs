//! Wavefront OBJ.

use std::collections::HashMap;

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::Vec3;
use doodlebone_paint::Channel;

use super::beside::Beside;
use super::mtl;
use super::polygons::{add_polygon, set_colours};
use super::words::{lines, number, on_line, point, words};
use crate::limits::{MOST_VERTICES, TOO_MANY_TRIANGLES, check_triangles};
use crate::{Cause, text};

/// A position, a UV and a normal, by their numbers from zero.
type Corner = (u32, Option<u32>, Option<u32>);

#[derive(Default)]
struct Obj<'a> {
    positions: Vec<Vec3>,
    colours: Vec<Vec3>,
    uvs: Vec<[f32; 2]>,
    normals: Vec<[f32; 3]>,
    libraries: Vec<&'a str>,
    /// Of all the faces, in order.
    corners: Vec<Corner>,
    /// Each face's line, material, and number of corners.
    faces: Vec<(usize, &'a str, usize)>,
}

pub(super) fn read(bytes: &[u8], beside: &mut Beside) -> Result<Model, Cause> {
    let text = text::decode_loosely(bytes);
    // A backslash joins two lines. Their line numbers are then off by one, which is rare and harmless.
    let text = if text.contains('\\') { text.replace("\\\r\n", " ").replace("\\\n", " ").into() } else { text };
    let (mut obj, mut material) = (Obj::default(), "");
    for (line, text) in lines(&text) {
        let (keyword, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        match keyword {
            "usemtl" => material = rest.trim(),
            "mtllib" => obj.libraries.push(rest.trim()),
            "f" => {
                let before = obj.corners.len();
                words(rest).take(MOST_VERTICES + 1).try_for_each(|word| obj.add_corner(word)).map_err(on_line(line))?;
                match obj.corners.len() - before {
                    ..3 => return Err(on_line(line)("a face needs three corners".into())),
                    count => obj.faces.push((line, material, count)),
                }
            }
            _ => obj.add_values(keyword, rest).map_err(on_line(line))?,
        }
        if obj.positions.len().max(obj.corners.len()).max(obj.uvs.len()).max(obj.normals.len()) > MOST_VERTICES {
            return Err(TOO_MANY_TRIANGLES);
        }
    }
    obj.model(beside)
}

impl Obj<'_> {
    fn add_values(&mut self, keyword: &str, rest: &str) -> Result<(), String> {
        let mut words = words(rest);
        match keyword {
            "v" => {
                self.positions.push(point(&mut words)?);
                self.colours.extend((words.clone().count() >= 3).then(|| point(&mut words)).transpose()?);
            }
            // Exporters write "nan" for the normal of a face with no area.
            "vn" => self.normals.push(point(&mut words).unwrap_or_default().cast().into()),
            "vt" => {
                let u = number(words.next().ok_or("it needs a number")?)?;
                self.uvs.push([u as f32, 1.0 - words.next().map_or(Ok(0.0), number)? as f32]);
            }
            _ if keyword.contains(|letter: char| letter.is_control()) => return Err("it is not text".into()),
            _ => {}
        }
        Ok(())
    }

    /// A negative number counts back from the last so far.
    fn add_corner(&mut self, word: &str) -> Result<(), String> {
        let mut parts = word.split('/');
        let mut next = |count: usize| {
            let index = |part: &str| match part.parse::<i32>() {
                Ok(number @ 1..) => Ok(number as u32 - 1),
                Ok(number @ ..=-1) if number.unsigned_abs() as usize <= count => {
                    Ok(count as u32 - number.unsigned_abs())
                }
                _ => Err(format!("the corner {word:?} names nothing; there are {count} so far, counted from 1")),
            };
            parts.next().filter(|part| !part.is_empty()).map(index).transpose()
        };
        let position = next(self.positions.len())?.ok_or_else(|| format!("the corner {word:?} has no vertex"))?;
        self.corners.push((position, next(self.uvs.len())?, next(self.normals.len())?));
        Ok(())
    }

    fn model(&self, beside: &mut Beside) -> Result<Model, Cause> {
        check_triangles(self.corners.len() - 2 * self.faces.len())?;
        // For each material, its name and its triangles, by their corners' places in `self.corners`.
        let (mut groups, mut numbers, mut start) = (Vec::<(&str, Vec<[u32; 3]>)>::new(), HashMap::new(), 0);
        let mut points = Vec::with_capacity(self.corners.len());
        let mut group = 0;
        for (face, &(line, material, count)) in self.faces.iter().enumerate() {
            for corner in &self.corners[start..start + count] {
                let missing = || {
                    on_line(line)(format!(
                        "a face names vertex {}, and there are {}",
                        corner.0 + 1,
                        self.positions.len()
                    ))
                };
                points.push(*self.positions.get(corner.0 as usize).ok_or_else(missing)?);
            }
            // A name can be long, so it is looked up once for each `usemtl`.
            if face == 0 || !std::ptr::eq(material, self.faces[face - 1].1) {
                group = *numbers.entry(material).or_insert(groups.len());
            }
            groups.extend((group == groups.len()).then(|| (material, Vec::new())));
            add_polygon(&mut groups[group].1, &(start as u32..(start + count) as u32).collect::<Vec<_>>(), &points)?;
            start += count;
        }
        let mut is_loose = vec![true; self.positions.len()];
        self.corners.iter().for_each(|corner| is_loose[corner.0 as usize] = false);
        let mut loose = (0..).zip(is_loose).filter(|vertex| vertex.1).map(|vertex| (vertex.0, None, None));

        let (library, mut model) = (mtl::Library::read(&self.libraries, beside), Model::default());
        for (name, triangles) in groups {
            let material = library.material(name, beside);
            let mut mesh = self.mesh(&triangles, loose.by_ref());
            mesh.material = material.is_some().then_some(model.materials.len());
            model.materials.extend(material);
            model.meshes.push(mesh);
        }
        Ok(model)
    }

    /// Vertices keep the file's order. One with several UVs or normals is repeated.
    fn mesh(&self, triangles: &[[u32; 3]], loose: impl Iterator<Item = Corner>) -> Mesh {
        let mut order: Vec<(Corner, u32)> = triangles
            .as_flattened()
            .iter()
            .zip(0..)
            .map(|(&corner, place)| (self.corners[corner as usize], place))
            .collect();
        order.extend(loose.map(|corner| (corner, u32::MAX)));
        order.sort_unstable();
        let (mut mesh, mut vertices) = (Mesh { triangles: triangles.to_vec(), ..Mesh::default() }, Vec::new());
        for same in order.chunk_by(|a, b| a.0 == b.0) {
            for (_, place) in same {
                mesh.triangles
                    .as_flattened_mut()
                    .get_mut(*place as usize)
                    .into_iter()
                    .for_each(|corner| *corner = vertices.len() as u32);
            }
            vertices.push(same[0].0);
        }
        mesh.positions = vertices.iter().map(|corner| self.positions[corner.0 as usize]).collect();
        let (uv, normal) = (
            |corner: &Corner| self.uvs.get(corner.1? as usize).copied(),
            |corner: &Corner| self.normals.get(corner.2? as usize).copied(),
        );
        if vertices.iter().any(|corner| uv(corner).is_some()) {
            mesh.channels
                .set(Channel::Uv(0), vertices.iter().flat_map(|corner| uv(corner).unwrap_or_default()).collect());
        }
        if vertices.iter().any(|corner| normal(corner).is_some()) {
            mesh.channels
                .set(Channel::Normal, vertices.iter().flat_map(|corner| normal(corner).unwrap_or_default()).collect());
        }
        if self.colours.len() == self.positions.len() {
            set_colours(&mut mesh, &vertices.iter().map(|corner| self.colours[corner.0 as usize]).collect::<Vec<_>>());
        }
        mesh
    }
}
