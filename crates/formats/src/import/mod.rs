//! Reads other programs' meshes. Every reader checks each index and count before it trusts it.

mod beside;
mod fbx;
mod gltf;
mod mtl;
mod obj;
mod ply;
mod polygons;
mod scene;
mod small;
mod tracks;

use std::path::Path;

use doodlebone_creature::Model;

use self::beside::Beside;
use crate::{Cause, Error, Format, files};

pub(crate) const MOST_TRIANGLES: usize = 2_000_000;
/// Three for each triangle, as when none is shared.
const MOST_VERTICES: usize = 3 * MOST_TRIANGLES;
const TOO_MANY_TRIANGLES: Cause = Cause::Limit("2 million triangles");

/// Reads a glTF, GLB, FBX, OBJ, STL, PLY or OFF file, and the buffers, materials and pictures beside it.
pub fn read_model(path: &Path) -> Result<Model, Error> {
    let format = Format::among(&Format::MODELS, path)?;
    let read = || {
        let (bytes, mut beside) = (files::read_limited(path)?, Beside::new(path));
        if bytes.iter().all(u8::is_ascii_whitespace) {
            return Err(damaged("the file is empty"));
        }
        let mut model = match format {
            Format::Glb | Format::Gltf => gltf::read(&bytes, &mut beside)?,
            Format::Fbx => fbx::read(&bytes, &mut beside)?,
            Format::Obj => obj::read(&bytes, &mut beside)?,
            Format::Stl => small::stl(&bytes)?,
            Format::Ply => ply::read(&bytes, &mut beside)?,
            _ => small::off(&bytes)?,
        };
        model.meshes.retain(|mesh| !mesh.triangles.is_empty());
        (model.textures, model.warnings) = (beside.textures, beside.warnings);
        if model.meshes.is_empty() {
            Err(Cause::NoTriangles)
        } else if !model.meshes.iter().flat_map(|mesh| &mesh.positions).all(|position| position.norm().is_finite()) {
            Err(damaged("a vertex's position is not a finite number"))
        } else {
            Ok(model)
        }
    };
    read().map_err(|cause| cause.at(path))
}

fn damaged(cause: impl ToString) -> Cause {
    Cause::Damaged(cause.to_string())
}

/// The lines of a text that say something, without their comments, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    let bare =
        all.map(|line| line.trim_matches(|letter: char| letter.is_whitespace() || "\0\u{1a}\u{feff}".contains(letter)));
    (1..).zip(bare).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// The words of a line, up to any comment.
fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split_whitespace().take_while(|word| !word.starts_with('#'))
}

fn on_line(number: usize) -> impl Fn(String) -> Cause {
    move |cause| damaged(format!("line {number}: {cause}"))
}

/// Some exporters write the decimal comma of their language.
fn number(word: &str) -> Result<f64, String> {
    let parsed = word.parse::<f64>().or_else(|_| word.replace(',', ".").parse());
    parsed.map_err(|_| format!("{:?} is not a number", word.chars().take(24).collect::<String>()))
}

fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<doodlebone_geometry::Vec3, String> {
    let mut next = || number(words.next().ok_or("it needs three numbers")?);
    let point = doodlebone_geometry::Vec3::new(next()?, next()?, next()?);
    point.norm().is_finite().then_some(point).ok_or("a number is too large, or not finite".into())
}
