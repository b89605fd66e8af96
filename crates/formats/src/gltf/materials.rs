//! The materials of a glTF file, with their textures. They are plain JSON, since the `gltf` crate's types would add
//! every default to what the user wrote.

use std::collections::{BTreeMap, BTreeSet};

use doodlebone_paint::{Look, Material, Texture};
use gltf::json::image::MimeType;
use gltf::json::{Image, Index};
use serde_json::{Value, json};

use super::buffer::Buffer;

#[derive(Default)]
pub(super) struct Materials {
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    pub images: Vec<Image>,
    /// Of the look whose materials are being added: its textures' names, and the numbers that those textures and
    /// its materials have got.
    texture_names: Vec<(usize, String)>,
    texture_numbers: BTreeMap<usize, usize>,
    material_numbers: BTreeMap<usize, usize>,
}

/// The place of a value in a list, where it is added if it is new.
fn place(list: &mut Vec<Value>, value: Value) -> usize {
    list.iter().position(|known| *known == value).unwrap_or_else(|| {
        list.push(value);
        list.len() - 1
    })
}

impl Materials {
    /// Starts on another part's. Those that are `shown` keep their order, and are not taken for one if they are alike.
    pub fn start(
        &mut self,
        look: Option<&Look>,
        shown: BTreeSet<usize>,
        texture_names: &[(usize, String)],
        buffer: &mut Buffer,
    ) {
        (self.texture_names, self.texture_numbers, self.material_numbers) =
            (texture_names.into(), BTreeMap::new(), BTreeMap::new());
        let earlier = self.materials.len();
        for (look, index) in
            look.into_iter().flat_map(|look| shown.range(..look.materials.len()).map(move |&own| (look, own)))
        {
            let material = self.with_textures(look, index, buffer).0;
            let known = self.materials[..earlier].iter().position(|known| *known == material);
            self.material_numbers.insert(index, known.unwrap_or(self.materials.len()));
            self.materials.extend(known.is_none().then_some(material));
        }
    }

    /// Of one that is shown.
    pub fn number(&self, material: usize) -> Option<Index<gltf::json::Material>> {
        self.material_numbers.get(&material).map(|&number| Index::new(number as u32))
    }

    pub fn add(&mut self, material: Material) -> Index<gltf::json::Material> {
        Index::new(place(&mut self.materials, material.0) as u32)
    }

    /// One of a look's materials, whose textures are added and numbered as the file's.
    pub fn with_textures(&mut self, look: &Look, material: usize, buffer: &mut Buffer) -> Material {
        look.materials[material].clone().renumbered(|texture| {
            let name = self.texture_names.iter().find(|own| own.0 == texture).map(|own| own.1.clone());
            let known = self.texture_numbers.get(&texture).copied();
            let number = known.unwrap_or_else(|| self.add_texture(&look.textures[texture], name, buffer));
            Some(*self.texture_numbers.entry(texture).or_insert(number))
        })
    }

    pub fn add_texture(&mut self, own: &Texture, name: Option<String>, buffer: &mut Buffer) -> usize {
        let (view, called) =
            (buffer.shared_view(&own.bytes), Some(own.name().to_owned()).filter(|name| !name.is_empty()));
        let source = self
            .images
            .iter()
            .position(|known| known.buffer_view == Some(view) && known.name == called)
            .unwrap_or_else(|| {
                let mime_type = Some(MimeType(own.mime_type().into()));
                self.images.push(Image {
                    buffer_view: Some(view),
                    mime_type,
                    name: called,
                    uri: None,
                    extensions: None,
                    extras: None,
                });
                self.images.len() - 1
            });
        let mut texture = json!({"source": source});
        if own.sampler.as_object().is_some_and(|settings| !settings.is_empty()) {
            texture["sampler"] = place(&mut self.samplers, own.sampler.clone()).into();
        }
        name.into_iter().for_each(|name| texture["name"] = name.into());
        place(&mut self.textures, texture)
    }
}
