//! Wavefront OBJ.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Channel, MeshSource};

use super::beside::Beside;
use super::graph::{self, Bound};
use super::mtl;
use super::polygons::{add_polygon, set_colours};
use super::scene::Node;
use super::words::{lines, number, on_line, point, words};
use crate::details::{FileDetails, Matrix, MeshDetails};
use crate::limits::{MOST_VERTICES, TOO_MANY_TRIANGLES, check_triangles};
use crate::{Cause, text};

/// A file with more objects than this is a scene's worth of crumbs, and is read as one.
const MOST_OBJECTS: usize = 256;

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
    /// Each `o`, and each `g`, with the number of the face that follows it.
    objects: Vec<(usize, &'a str)>,
    groups: Vec<(usize, &'a str)>,
    has_lines: bool,
}

/// The faces of one object that have one material, by their corners' places in [`Obj::corners`].
#[derive(Default)]
struct Run<'a> {
    object: usize,
    material: &'a str,
    triangles: Vec<[u32; 3]>,
    polygons: Vec<std::ops::Range<u32>>,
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
            "o" => obj.objects.push((obj.faces.len(), rest.trim())),
            "g" => obj.groups.push((obj.faces.len(), rest.trim())),
            "l" | "p" | "curv" | "surf" => obj.has_lines = true,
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

    /// The names of its objects, or else of its groups, and each face's place among those.
    fn objects(&self, beside: &mut Beside) -> (Vec<&str>, Vec<usize>) {
        let starts = if self.objects.len() > 1 || self.groups.len() < 2 && !self.objects.is_empty() {
            &self.objects
        } else {
            &self.groups
        };
        let (mut names, mut owners) = (Vec::new(), Vec::new());
        let ends = starts.iter().map(|own| own.0).chain([self.faces.len()]);
        for (name, end) in std::iter::once("").chain(starts.iter().map(|own| own.1)).zip(ends) {
            if end > owners.len() {
                let object = names.iter().position(|&known| known == name).unwrap_or(names.len());
                names.extend((object == names.len()).then_some(name));
                owners.resize(end, object);
            }
            if names.len() > MOST_OBJECTS {
                beside.warn(format!("it has over {MOST_OBJECTS} objects, so they were joined into one"));
                return (vec![""], vec![0; self.faces.len()]);
            }
        }
        (names, owners)
    }

    fn runs(&self, owners: &[usize]) -> Result<Vec<Run<'_>>, Cause> {
        let (mut runs, mut numbers, mut points, mut run) = (Vec::<Run>::new(), HashMap::new(), Vec::new(), 0);
        for (face, (&(line, material, count), &object)) in self.faces.iter().zip(owners).enumerate() {
            let corners = points.len() as u32..(points.len() + count) as u32;
            for corner in &self.corners[points.len()..][..count] {
                let (vertex, known) = (corner.0 as usize, self.positions.len());
                let missing = || on_line(line)(format!("a face names vertex {}, and there are {known}", vertex + 1));
                points.push(*self.positions.get(vertex).ok_or_else(missing)?);
            }
            // A name can be long, so it is looked up once for each `usemtl`.
            if face == 0 || !std::ptr::eq(material, self.faces[face - 1].1) || object != owners[face - 1] {
                run = *numbers.entry((object, material)).or_insert(runs.len());
            }
            runs.extend((run == runs.len()).then(|| Run { object, material, ..Run::default() }));
            add_polygon(&mut runs[run].triangles, &corners.clone().collect::<Vec<_>>(), &points)?;
            runs[run].polygons.push(corners);
        }
        Ok(runs)
    }

    fn model(&self, beside: &mut Beside) -> Result<Model, Cause> {
        check_triangles(self.corners.len() - 2 * self.faces.len())?;
        let (names, owners) = self.objects(beside);
        let (runs, mut is_loose) = (self.runs(&owners)?, vec![true; self.positions.len()]);
        self.corners.iter().for_each(|corner| is_loose[corner.0 as usize] = false);
        let mut loose = (0..).zip(is_loose).filter(|vertex| vertex.1).map(|vertex| (vertex.0, None, None));

        let (library, mut model) = (mtl::Library::read(&self.libraries, beside), Model::default());
        let (mut materials, mut details) = (HashMap::new(), FileDetails::default());
        for run in &runs {
            let material = *materials.entry(run.material).or_insert_with(|| {
                model.materials.push(library.material(run.material, beside)?);
                details.materials.extend(library.native(run.material, beside));
                Some(model.materials.len() - 1)
            });
            model.meshes.push(Mesh { material, ..self.mesh(run, loose.by_ref()) });
        }
        if self.has_lines {
            beside.warn("its points, lines and curves were left out".into());
        }
        let mut nodes: Vec<Node> = names.iter().map(|&name| Node { name: name.into(), ..Node::default() }).collect();
        nodes.iter_mut().for_each(|node| node.details.mesh = Some(MeshDetails::default()));
        let bound =
            Bound { binds: vec![Matrix::identity(); nodes.len()], joints: vec![None; nodes.len()], still_joint: None };
        graph::attach(&mut model, &nodes, &bound, details);
        Ok(model)
    }

    /// Vertices keep the file's order. One with several UVs or normals is repeated.
    fn mesh(&self, run: &Run, loose: impl Iterator<Item = Corner>) -> Mesh {
        let used = run.polygons.iter().cloned().flatten().map(|corner| self.corners[corner as usize]);
        let mut vertices: Vec<Corner> = used.chain(loose).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let vertex = |corner: u32| vertices.partition_point(|own| *own < self.corners[corner as usize]) as u32;
        let (mut mesh, mut source) = (Mesh::default(), MeshSource::default());
        mesh.triangles = run.triangles.iter().map(|triangle| triangle.map(vertex)).collect();
        mesh.positions = vertices.iter().map(|corner| self.positions[corner.0 as usize]).collect();
        let polygons = || Arc::new(run.polygons.iter().map(|corners| corners.clone().map(vertex).collect()).collect());
        (source.node, source.polygons) = (run.object, run.polygons.iter().any(|own| own.len() > 3).then(polygons));
        mesh.channels.set_source(Some(source));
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
            set_colours(
                &mut mesh,
                &vertices.iter().map(|corner| self.colours[corner.0 as usize].push(1.0)).collect::<Vec<_>>(),
            );
        }
        mesh
    }
}
