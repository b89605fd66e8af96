//! Materials, with their pictures embedded. Each is written once, however many meshes share it.

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_paint::Texture;

use super::tree::{field, group, property};
use super::{Scene, number, vector};
use crate::dress::{Finish, Map, picture_name};

pub(super) fn uv_set_name(set: usize) -> String {
    if set == 0 { "UVMap".into() } else { format!("UVMap{}", set + 1) }
}

#[derive(Default)]
pub(super) struct Materials {
    known: Vec<(Finish, i64)>,
    videos: Vec<(Arc<Texture>, i64, String)>,
}

impl Materials {
    /// Gives its id.
    pub fn add(&mut self, scene: &mut Scene, finish: &Finish) -> i64 {
        if let Some(known) = self.known.iter().find(|own| own.0 == *finish) {
            return known.1;
        }
        let colour = |name: &str, value: Vec3| vector([name, "Color", "", "A"], value);
        let factor = |name: &str, value: f64| property([name, "Number", "", "A"], &[&value]);
        // Blender and ufbx both read roughness from shininess in this way. Programs differ in where they look for opacity.
        let shininess = (10.0 * (1.0 - finish.roughness)).powi(2);
        let properties = [
            colour("DiffuseColor", finish.colour.into()),
            factor("DiffuseFactor", 1.0),
            colour("EmissiveColor", finish.glow.into()),
            factor("EmissiveFactor", 1.0),
            colour("TransparentColor", Vec3::repeat(f64::from(finish.opacity < 1.0))),
            factor("TransparencyFactor", 1.0 - finish.opacity),
            number("Opacity", finish.opacity),
            number("Shininess", shininess),
            factor("ShininessExponent", shininess),
            factor("ReflectionFactor", finish.metal),
            property(["Metallic", "Number", "", "U"], &[&finish.metal]),
        ];
        let head = [field("Version", 102), field("ShadingModel", "phong"), field("MultiLayer", 0)];
        let id = scene.add(
            ("Material", "Material", ""),
            &finish.name,
            head.into_iter().chain([group("Properties70", properties)]),
        );
        let holes = finish.base_map.clone().filter(|_| finish.has_holes);
        let maps = [
            ("DiffuseColor", &finish.base_map),
            ("TransparentColor", &holes),
            ("NormalMap", &finish.normal_map),
            ("EmissiveColor", &finish.glow_map),
        ];
        for (driven, map) in maps.into_iter().filter_map(|(driven, map)| Some((driven, map.as_ref()?))) {
            let texture = self.add_texture(scene, &finish.name, map);
            scene.drive(texture, id, driven);
        }
        self.known.push((finish.clone(), id));
        id
    }

    fn add_texture(&mut self, scene: &mut Scene, material: &str, (picture, set): &Map) -> i64 {
        let (_, video, file) =
            self.videos.iter().find(|known| known.0.bytes == picture.bytes).cloned().unwrap_or_else(|| {
                let file = picture_name(material, picture);
                let fields = [
                    field("Type", "Clip"),
                    group("Properties70", [property(["Path", "KString", "XRefUrl", ""], &[&file.as_str()])]),
                    field("UseMipMap", 0),
                    field("Filename", file.as_str()),
                    field("RelativeFilename", file.as_str()),
                    field("Content", picture.bytes.as_slice()),
                ];
                self.videos.push((picture.clone(), scene.add(("Video", "Video", "Clip"), &file, fields), file));
                self.videos[self.videos.len() - 1].clone()
            });
        let wraps =
            ["WrapModeU", "WrapModeV"].map(|name| property([name, "enum", "", ""], &[&i32::from(!picture.repeats())]));
        let uses = [
            property(["UVSet", "KString", "", ""], &[&uv_set_name(*set).as_str()]),
            property(["UseMaterial", "bool", "", ""], &[&1]),
        ];
        let fields = [
            field("Type", "TextureVideoClip"),
            field("Version", 202),
            field("TextureName", format!("{file}\0\x01Texture").as_str()),
            group("Properties70", wraps.into_iter().chain(uses)),
            field("Media", format!("{file}\0\x01Video").as_str()),
            field("FileName", file.as_str()),
            field("RelativeFilename", file.as_str()),
        ];
        let texture = scene.add(("Texture", "Texture", ""), &file, fields);
        scene.connect(video, texture);
        texture
    }
}
