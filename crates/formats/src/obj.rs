//! OBJ: the surfaces as they are posed. Paint and a mesh's own materials go beside it, in an MTL and pictures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use doodlebone_creature::{Document, Part};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_paint::{Channel, Look, MeshSource, Patch, Texture};

use crate::Cause;
use crate::details::{Family, NativeMaterial};
use crate::dress::{Dressed, Finish, dressed, picture_name};
use crate::names::{Names, identifier};

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    /// How many positions, UVs and normals there are so far.
    counts: [usize; 3],
    /// Each with its name in the file.
    finishes: Vec<(Finish, String)>,
    material_names: Names,
}

/// A line break, a comment mark or a trailing backslash would let a name act as OBJ.
fn word(name: &str, otherwise: &str) -> String {
    let name =
        name.replace(|letter: char| letter.is_control() || letter.is_whitespace() || "#\\".contains(letter), "_");
    if name.is_empty() { otherwise.into() } else { name }
}

fn numbers<'a>(values: impl IntoIterator<Item = &'a f64>) -> String {
    values.into_iter().map(|&value| (value as f32).to_string()).collect::<Vec<_>>().join(" ")
}

impl Writer {
    fn add_bare(&mut self, surface: &Surface) {
        let [first, _, first_normal] = self.counts.map(|count| count + 1);
        self.lines.extend(surface.positions.iter().map(|position| format!("v {}", numbers(position))));
        self.lines.extend(surface.normals().iter().map(|normal| format!("vn {}", numbers(normal))));
        let corner = |vertex: u32| format!("{}//{}", vertex as usize + first, vertex as usize + first_normal);
        self.lines.extend(surface.triangles.iter().map(|triangle| format!("f {}", triangle.map(corner).join(" "))));
        self.counts =
            [self.counts[0] + surface.positions.len(), self.counts[1], self.counts[2] + surface.positions.len()];
    }

    fn use_material(&mut self, finish: &Finish) {
        let known = self.finishes.iter().position(|own| own.0 == *finish).unwrap_or_else(|| {
            self.finishes.push((finish.clone(), self.material_names.claim(&word(&finish.name, "Material"))));
            self.finishes.len() - 1
        });
        self.lines.push(format!("usemtl {}", self.finishes[known].1));
    }

    /// Vertices stay welded, so that the solid is closed, unless their colours differ.
    fn add_dressed(&mut self, surface: &Surface, smooth: &[Vec3], batches: &[&Dressed]) {
        let has_colours = batches.iter().any(|own| !own.colours.is_empty());
        let used = batches.iter().filter(|_| !has_colours).flat_map(|own| &own.batch.vertices);
        let mut welded: BTreeMap<usize, usize> = used.map(|vertex| (vertex.source, 0)).collect();
        for (&source, number) in &mut welded {
            self.lines.push(format!("v {}", numbers(&surface.positions[source])));
            self.counts[0] += 1;
            *number = self.counts[0];
        }
        for own @ Dressed { batch, finish, uvs, colours, .. } in batches {
            let ([own_first, first_uv, first_normal], count) =
                (self.counts.map(|count| count + 1), batch.vertices.len());
            if has_colours {
                let colour = |vertex: usize| colours.first().map_or([1.0; 4], |all| all[vertex]);
                let line = |(vertex, position): (usize, &Vec3)| {
                    format!("v {} {}", numbers(position), numbers(&colour(vertex)[..3]))
                };
                self.lines.extend(batch.positions(surface).iter().enumerate().map(line));
                self.counts[0] += count;
            }
            let uvs = uvs.get(finish.base_map.as_ref().map_or(0, |map| map.1));
            self.lines.extend(uvs.into_iter().flatten().map(|uv| format!("vt {}", numbers(uv))));
            let (shading, of_faces) =
                (batch.normals(smooth), || own.faces().map(|face| own.flat_normal(surface, face)).collect());
            let (is_flat, normals) = (shading.is_none(), shading.unwrap_or_else(of_faces));
            self.lines.extend(normals.iter().map(|normal| format!("vn {}", numbers(normal))));
            self.use_material(finish);
            for (face, corners) in own.faces().enumerate() {
                let corner = |vertex: usize| {
                    let position = welded.get(&batch.vertices[vertex].source).map_or(own_first + vertex, |&own| own);
                    let uv = uvs.map_or(String::new(), |_| (first_uv + vertex).to_string());
                    format!("{position}/{uv}/{}", first_normal + if is_flat { face } else { vertex })
                };
                self.lines.push(format!(
                    "f {}",
                    corners.iter().map(|&vertex| corner(vertex as usize)).collect::<Vec<_>>().join(" ")
                ));
            }
            self.counts = [self.counts[0], self.counts[1] + uvs.map_or(0, Vec::len), self.counts[2] + normals.len()];
        }
    }
}

/// An MTL's lines, and the pictures that they name.
#[derive(Default)]
struct Library {
    lines: Vec<String>,
    pictures: Vec<(String, Vec<u8>)>,
}

impl Library {
    /// The name of its file.
    fn picture(&mut self, material: &str, picture: &Texture) -> String {
        let known = self.pictures.iter().position(|own| own.1 == picture.bytes).unwrap_or_else(|| {
            self.pictures.push((picture_name(material, picture), picture.bytes.clone()));
            self.pictures.len() - 1
        });
        self.pictures[known].0.clone()
    }

    /// As an MTL had it. A picture that was missing is still named.
    fn add_native(&mut self, name: &str, native: &NativeMaterial, pictures: &[Option<Arc<Texture>>]) {
        let line = |words: &[&str]| {
            let words: Vec<&str> = words.iter().copied().filter(|own| !own.is_empty()).collect();
            words.join(" ").replace(char::is_control, " ").trim_end_matches('\\').to_owned()
        };
        self.lines
            .extend(native.properties.iter().map(|own| line(&[&own.name, own.value.as_str().unwrap_or_default()])));
        for (map, picture) in native.maps.iter().zip(pictures) {
            let file = picture.as_ref().map_or_else(|| map.file.clone(), |own| self.picture(name, own));
            let options = map.properties.first().and_then(|own| own.value.as_str()).unwrap_or_default();
            self.lines.push(line(&[&map.slot, options, &file]));
        }
    }

    fn add(&mut self, name: &str, finish: &Finish) {
        self.lines.push(format!("newmtl {name}"));
        if let Some((native, pictures)) = &finish.native {
            return self.add_native(name, native, pictures);
        }
        self.lines.extend([format!("Kd {}", numbers(&finish.colour)), format!("Ke {}", numbers(&finish.glow))]);
        let scalars = [
            ("d", finish.opacity),
            ("Ns", 1000.0 * (1.0 - finish.roughness).powi(2)),
            ("Pr", finish.roughness),
            ("Pm", finish.metal),
        ];
        self.lines.extend(scalars.map(|(keyword, value)| format!("{keyword} {}", value as f32)));
        let holes = finish.base_map.clone().filter(|_| finish.has_holes);
        let maps = [
            ("map_Kd", &finish.base_map),
            ("map_d", &holes),
            ("map_Bump", &finish.normal_map),
            ("map_Ke", &finish.glow_map),
        ];
        // It has one set of UVs.
        let set = finish.base_map.as_ref().map_or(0, |map| map.1);
        for (keyword, (picture, _)) in
            maps.into_iter().filter_map(|(keyword, map)| Some((keyword, map.as_ref().filter(|own| own.1 == set)?)))
        {
            let file = self.picture(name, picture);
            self.lines.push(format!("{keyword} {}{file}", if picture.repeats() { "" } else { "-clamp on " }));
        }
    }
}

/// The OBJ is first. If it `is_bare`, it is all.
pub(crate) fn files(
    document: &Document,
    path: &Path,
    is_bare: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<(PathBuf, Vec<u8>)>, Cause> {
    let says_more = |patch: &Patch| {
        let is_own_shape = |own: &MeshSource| own.polygons.is_some() || own.scene.nodes.len() > 1;
        patch.material.is_some()
            || patch.is_faceted
            || patch.channels.source().is_some_and(is_own_shape)
            || patch.channels.iter().any(|own| own.0 != Channel::Offset)
    };
    let is_dressed =
        |part: &Part| part.paint.is_some() || part.look.as_ref().is_some_and(|look| look.patches.iter().any(says_more));
    let (mut writer, mut names, is_dressed) =
        (Writer::default(), Names::default(), !is_bare && document.parts.iter().any(is_dressed));
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let library = format!("{}.mtl", if word(&stem, "") == stem { stem.into() } else { identifier(&stem) });
    writer
        .lines
        .extend(["# Made with Doodlebone".into()].into_iter().chain(is_dressed.then(|| format!("mtllib {library}"))));
    let mut has_more_uvs = false;
    for part in &document.parts {
        let surface = part.posed_surface(document.skinning);
        let (look, sheet) = (
            part.posed_look(&part.pose),
            part.paint.as_ref().filter(|_| is_dressed).map(|paint| paint.sheet(&part.surface)),
        );
        let mut start = |writer: &mut Writer, source: Option<&MeshSource>| {
            let name = source.map(MeshSource::name).filter(|name| !name.is_empty()).unwrap_or(&part.name);
            writer.lines.push(format!("o {}", names.claim(&word(name, "Part"))));
        };
        let meshes = look.as_ref().map(Look::meshes).unwrap_or_default();
        if !is_dressed {
            start(&mut writer, meshes.first().and_then(|mesh| mesh.source).filter(|_| meshes.len() == 1));
            writer.add_bare(&surface);
            continue;
        }
        let (batches, smooth) = (dressed(part, look.as_ref(), sheet.as_ref(), Family::Obj)?, surface.normals());
        has_more_uvs |= batches.iter().any(|own| own.uvs.len() > 1);
        let number = |own: &Dressed| look.as_ref()?.patches.element_offset(own.batch.patch?);
        for mesh in meshes.iter().map(Some).chain(meshes.is_empty().then_some(None)) {
            let is_own =
                |own: &&Dressed| mesh.zip(number(own)).is_none_or(|(mesh, patch)| mesh.patches.contains(&patch));
            start(&mut writer, mesh.and_then(|mesh| mesh.source));
            writer.add_dressed(&surface, &smooth, &batches.iter().filter(is_own).collect::<Vec<_>>());
        }
    }
    let mut files = vec![(path.into(), (writer.lines.join("\n") + "\n").into_bytes())];
    if is_dressed {
        let mut materials = Library { lines: vec!["# Made with Doodlebone".into()], ..Library::default() };
        writer.finishes.iter().for_each(|(finish, name)| materials.add(name, finish));
        let (text, pictures) = (materials.lines.join("\n") + "\n", materials.pictures);
        files.extend(
            [(library, text.into_bytes())]
                .into_iter()
                .chain(pictures)
                .map(|(name, bytes)| (path.with_file_name(name), bytes)),
        );
        notes.extend(crate::dress::losses(document, Family::Obj));
        notes.extend(
            has_more_uvs.then(|| "an OBJ has one set of UVs, so the others, and any maps on them, are left out".into()),
        );
    }
    Ok(files)
}
