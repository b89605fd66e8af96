//! OBJ: the surfaces as they are posed. Paint and a mesh's own materials go beside it, in an MTL and pictures.

use std::path::{Path, PathBuf};

use doodlebone_creature::{Document, Part};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_paint::{Channel, Patch};

use crate::Cause;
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
    fn add_dressed(&mut self, surface: &Surface, batches: &[Dressed]) {
        let (smooth, first) = (surface.normals(), self.counts[0] + 1);
        let has_colours = batches.iter().any(|own| own.colours.is_some());
        if !has_colours {
            self.lines.extend(surface.positions.iter().map(|position| format!("v {}", numbers(position))));
            self.counts[0] += surface.positions.len();
        }
        for Dressed { batch, finish, uvs, colours } in batches {
            let ([own_first, first_uv, first_normal], count) =
                (self.counts.map(|count| count + 1), batch.vertices.len());
            if has_colours {
                let colour = |vertex: usize| colours.as_ref().map_or([1.0; 4], |all| all[vertex]);
                let line = |(vertex, position): (usize, &Vec3)| {
                    format!("v {} {}", numbers(position), numbers(&colour(vertex)[..3]))
                };
                self.lines.extend(batch.positions(surface).iter().enumerate().map(line));
                self.counts[0] += count;
            }
            let uvs = uvs.get(finish.base_map.as_ref().map_or(0, |map| map.1));
            self.lines.extend(uvs.into_iter().flatten().map(|uv| format!("vt {}", numbers(uv))));
            let (shading, positions) = (batch.normals(&smooth), batch.positions(surface));
            let flat = |[a, b, c]: [Vec3; 3]| (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_else(Vec3::y);
            let of_faces =
                || batch.triangles.iter().map(|own| flat(own.map(|vertex| positions[vertex as usize]))).collect();
            let (is_flat, normals) = (shading.is_none(), shading.unwrap_or_else(of_faces));
            self.lines.extend(normals.iter().map(|normal| format!("vn {}", numbers(normal))));
            self.use_material(finish);
            for (face, triangle) in batch.triangles.iter().enumerate() {
                let corner = |vertex: usize| {
                    let position = if has_colours { own_first + vertex } else { first + batch.vertices[vertex].source };
                    let uv = uvs.map_or(String::new(), |_| (first_uv + vertex).to_string());
                    format!("{position}/{uv}/{}", first_normal + if is_flat { face } else { vertex })
                };
                self.lines.push(format!("f {}", triangle.map(|vertex| corner(vertex as usize)).join(" ")));
            }
            self.counts = [self.counts[0], self.counts[1] + uvs.map_or(0, Vec::len), self.counts[2] + normals.len()];
        }
    }

    /// The MTL's text, and the pictures that it names.
    fn materials(&self) -> (String, Vec<(String, Vec<u8>)>) {
        let (mut lines, mut pictures) = (vec!["# Made with Doodlebone".to_owned()], Vec::<(String, Vec<u8>)>::new());
        for (finish, name) in &self.finishes {
            lines.extend([
                format!("newmtl {name}"),
                format!("Kd {}", numbers(&finish.colour)),
                format!("Ke {}", numbers(&finish.glow)),
            ]);
            let scalars = [
                ("d", finish.opacity),
                ("Ns", 1000.0 * (1.0 - finish.roughness).powi(2)),
                ("Pr", finish.roughness),
                ("Pm", finish.metal),
            ];
            lines.extend(scalars.map(|(keyword, value)| format!("{keyword} {}", value as f32)));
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
                let known = pictures.iter().position(|own| own.1 == picture.bytes).unwrap_or_else(|| {
                    pictures.push((picture_name(name, picture), picture.bytes.clone()));
                    pictures.len() - 1
                });
                lines.push(format!(
                    "{keyword} {}{}",
                    if picture.repeats() { "" } else { "-clamp on " },
                    pictures[known].0
                ));
            }
        }
        (lines.join("\n") + "\n", pictures)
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
        patch.material.is_some() || patch.is_faceted || patch.channels.iter().any(|own| own.0 != Channel::Offset)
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
        writer.lines.push(format!("o {}", names.claim(&word(&part.name, "Part"))));
        if is_dressed {
            let (look, sheet) =
                (part.posed_look(&part.pose), part.paint.as_ref().map(|paint| paint.sheet(&part.surface)));
            let batches = dressed(part, look.as_ref(), sheet.as_ref())?;
            has_more_uvs |= batches.iter().any(|own| own.uvs.len() > 1);
            writer.add_dressed(&surface, &batches);
        } else {
            writer.add_bare(&surface);
        }
    }
    let mut files = vec![(path.into(), (writer.lines.join("\n") + "\n").into_bytes())];
    if is_dressed {
        let (text, pictures) = writer.materials();
        files.extend(
            [(library, text.into_bytes())]
                .into_iter()
                .chain(pictures)
                .map(|(name, bytes)| (path.with_file_name(name), bytes)),
        );
        notes.extend(crate::dress::losses(document, "an OBJ"));
        notes.extend(
            has_more_uvs.then(|| "an OBJ has one set of UVs, so the others, and any maps on them, are left out".into()),
        );
    }
    Ok(files)
}
