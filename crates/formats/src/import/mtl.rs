//! An OBJ's materials.

use std::collections::BTreeMap;
use std::path::PathBuf;

use doodlebone_paint::Material;
use serde_json::json;

use super::beside::Beside;
use super::words::{lines, number, point, words};
use crate::text;

/// For each material, what follows each of its keywords. `None` if no file of them was found.
pub(super) struct Library(Option<BTreeMap<String, BTreeMap<String, String>>>);

impl Library {
    /// A line may name several files, or one with spaces in its name. A renamed model's is found by
    /// the model's own name.
    pub fn read(mtllib_lines: &[&str], beside: &mut Beside) -> Self {
        let (mut library, folder, mut files) = (Self(None), beside.folder, Vec::<PathBuf>::new());
        let find = |name: &str| {
            let name = name.trim_matches('"');
            name.to_lowercase().ends_with(".mtl").then(|| folder.search(name, &["mtl"])).flatten()
        };
        for line in mtllib_lines {
            let mut found: Vec<PathBuf> =
                find(line).map_or_else(|| line.split_whitespace().filter_map(find).collect(), |whole| vec![whole]);
            found.extend(found.is_empty().then(|| find(&format!("{}.mtl", beside.stem))).flatten());
            if found.is_empty() {
                beside.warn(format!("the materials were left out: {line:?} is missing"));
            }
            // Later files override earlier ones, so a file is read once, where it is last named.
            for file in found {
                files.retain(|known| *known != file);
                files.push(file);
            }
        }
        for file in files {
            match folder.read(&file) {
                Ok(bytes) => library.add(&text::decode_loosely(&bytes)),
                Err(cause) => beside.warn(format!("the materials were left out: {}", cause.at(&file))),
            }
        }
        library
    }

    fn add(&mut self, text: &str) {
        let materials = self.0.get_or_insert_default();
        let mut fields = materials.entry(String::new()).or_default();
        for (keyword, rest) in lines(text).filter_map(|(_, line)| line.split_once(char::is_whitespace)) {
            let keyword = keyword.to_lowercase();
            if keyword == "newmtl" {
                fields = materials.entry(rest.trim().into()).or_default();
            } else {
                fields.insert(keyword, rest.trim().into());
            }
        }
    }

    pub fn material(&self, name: &str, beside: &mut Beside) -> Option<Material> {
        let materials = self.0.as_ref().filter(|_| !name.is_empty())?;
        let Some(fields) = materials.get(name) else {
            beside.warn(format!("the material {name:?} is not in the MTL file"));
            return None;
        };
        let scalar = |keyword: &str| number(words(fields.get(keyword)?).next()?).ok().filter(|value| value.is_finite());
        let colour = |keyword: &str| {
            Some(<[f32; 3]>::from(
                point(&mut words(fields.get(keyword)?)).ok()?.map(|value| value.clamp(0.0, 1.0) as f32),
            ))
        };
        let mut texture =
            |keyword: &str| Some(json!({"index": beside.texture(file_name(fields.get(keyword)?), None, json!({}))?}));
        let base = texture("map_kd");
        // Many exporters leave a textured material's colour grey or black, and mean the texture alone.
        let mut material =
            Material::plain(name, if base.is_some() { [1.0; 3] } else { colour("kd").unwrap_or([0.8; 3]) });
        let finish = &mut material.0["pbrMetallicRoughness"];
        let roughness = scalar("pr").or_else(|| Some(1.0 - (scalar("ns")?.max(0.0) / 1000.0).sqrt()));
        finish["roughnessFactor"] = roughness.unwrap_or(0.7).clamp(0.0, 1.0).into();
        finish["metallicFactor"] = scalar("pm").unwrap_or(0.0).clamp(0.0, 1.0).into();
        base.into_iter().for_each(|base| finish["baseColorTexture"] = base);
        let opacity = scalar("d").filter(|opacity| (0.01..1.0).contains(opacity));
        opacity.into_iter().for_each(|opacity| finish["baseColorFactor"][3] = opacity.into());
        let glow = texture("map_ke");
        let extras = [
            ("alphaMode", opacity.map(|_| json!("BLEND")).or(fields.get("map_d").map(|_| json!("MASK")))),
            ("normalTexture", texture("norm")),
            (
                "emissiveFactor",
                glow.as_ref()
                    .map(|_| [1.0; 3])
                    .or(colour("ke").filter(|glow| *glow != [0.0; 3]))
                    .map(|glow| json!(glow)),
            ),
            ("emissiveTexture", glow),
        ];
        extras
            .into_iter()
            .filter_map(|(field, value)| Some((field, value?)))
            .for_each(|(field, value)| material.0[field] = value);
        Some(material)
    }
}

/// What follows a map's options, such as `-s 1 1 1` and `-clamp on`.
fn file_name(mut line: &str) -> &str {
    let mut has_options = false;
    while let Some((word, rest)) = line.split_once(char::is_whitespace)
        && (word.starts_with('-') || has_options && (number(word).is_ok() || ["on", "off"].contains(&word)))
    {
        (line, has_options) = (rest.trim_start(), true);
    }
    line.trim_matches('"')
}
