//! An OBJ's materials.

use std::collections::BTreeMap;
use std::path::PathBuf;

use doodlebone_paint::Material;
use serde_json::{Value, json};

use super::beside::Beside;
use super::maps;
use super::words::{lines, number, point, words};
use crate::details::{NativeMap, NativeMaterial, Property};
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
        let map =
            |keywords: &[&str]| keywords.iter().find_map(|&keyword| fields.get(keyword)).map(|line| Map::read(line));
        let mut texture = |keywords: &[&str]| map(keywords)?.texture(beside);
        let base = texture(&["map_kd"]);
        // Many exporters leave a textured material's colour grey or black, and mean the texture alone.
        let mut material =
            Material::plain(name, if base.is_some() { [1.0; 3] } else { colour("kd").unwrap_or([0.8; 3]) });
        let finish = &mut material.0["pbrMetallicRoughness"];
        let roughness = scalar("pr").or_else(|| Some(1.0 - (scalar("ns")?.max(0.0) / 1000.0).sqrt()));
        finish["roughnessFactor"] = roughness.unwrap_or(0.7).clamp(0.0, 1.0).into();
        finish["metallicFactor"] = scalar("pm").unwrap_or(0.0).clamp(0.0, 1.0).into();
        base.into_iter().for_each(|base| finish["baseColorTexture"] = base);
        let opacity = scalar("d")
            .or(scalar("tr").map(|clearness| 1.0 - clearness))
            .filter(|opacity| (0.01..1.0).contains(opacity));
        opacity.into_iter().for_each(|opacity| finish["baseColorFactor"][3] = opacity.into());
        let glow = texture(&["map_ke"]);
        // A bump map was once heights, but programs now write their normal maps so.
        let normals = texture(&["norm", "map_bump", "bump"]);
        let extras = [
            ("alphaMode", opacity.map(|_| json!("BLEND")).or(fields.get("map_d").map(|_| json!("MASK")))),
            ("normalTexture", normals),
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
        let holes = map(&["map_d"]).filter(|holes| map(&["map_kd"]).is_none_or(|base| base.file != holes.file));
        let others = [
            ("gloss", &["map_ks", "map_ns"][..]),
            ("roughness", &["map_pr"]),
            ("metal", &["map_pm"]),
            ("height", &["disp"]),
        ];
        let lost = others.iter().filter(|own| map(own.1).is_some()).map(|own| own.0).chain(holes.map(|_| "opacity"));
        maps::left_out(name, &lost.collect::<Vec<_>>(), "an OBJ").into_iter().for_each(|warning| beside.warn(warning));
        Some(material)
    }

    /// All that it says, for an export as OBJ. A map's options are its one property.
    pub fn native(&self, name: &str, beside: &mut Beside) -> Option<NativeMaterial> {
        let mut native = NativeMaterial { name: name.into(), ..NativeMaterial::default() };
        let line =
            |keyword: &str, rest: &str| Property { name: spelling(keyword), kind: String::new(), value: rest.into() };
        for (keyword, rest) in self.0.as_ref()?.get(name)? {
            if keyword.starts_with("map_") || ["bump", "norm", "disp", "decal", "refl"].contains(&keyword.as_str()) {
                let map = Map::read(rest);
                map.texture(beside);
                let properties = vec![line("", &map.options.join(" "))];
                native.maps.push(NativeMap { slot: spelling(keyword), file: map.file.into(), properties });
            } else {
                native.properties.push(line(keyword, rest));
            }
        }
        Some(native)
    }
}

/// A keyword in lower case, as it is usually written.
fn spelling(keyword: &str) -> String {
    let (head, tail) = keyword.split_at(if keyword.starts_with("map_") { 4 } else { 0 });
    let has_capital = tail.starts_with(['k', 'p', 't']) || ["ns", "ni"].contains(&tail) || keyword == "map_bump";
    if has_capital { format!("{head}{}{}", tail[..1].to_uppercase(), &tail[1..]) } else { keyword.into() }
}

/// A map's file, and its options, such as `-s 1 1 1` and `-clamp on`.
struct Map<'a> {
    file: &'a str,
    options: Vec<&'a str>,
}

impl<'a> Map<'a> {
    fn read(mut line: &'a str) -> Self {
        let mut options: Vec<&str> = Vec::new();
        while let Some((word, rest)) = line.split_once(char::is_whitespace)
            && (word.starts_with('-')
                || options.last().is_some_and(|last| {
                    number(word).is_ok() || ["on", "off"].contains(&word) || ["-imfchan", "-type"].contains(last)
                }))
        {
            options.push(word);
            line = rest.trim_start();
        }
        Self { file: line.trim_matches('"'), options }
    }

    fn after(&self, option: &str) -> impl Iterator<Item = &&'a str> {
        self.options.iter().skip_while(move |own| **own != option).skip(1)
    }

    fn texture(&self, beside: &mut Beside) -> Option<Value> {
        let pair = |option: &str, usual: f64| {
            [0, 1].map(|at| self.after(option).map_while(|word| number(word).ok()).nth(at).unwrap_or(usual))
        };
        let index = beside.texture(self.file, None, maps::sampler([self.after("-clamp").next() == Some(&"on"); 2]))?;
        let (mut texture, strength) = (maps::placed(index, 0, pair("-s", 1.0), pair("-o", 0.0)), pair("-bm", 1.0)[0]);
        if strength != 1.0 && strength.is_finite() {
            texture["scale"] = strength.into();
        }
        Some(texture)
    }
}
