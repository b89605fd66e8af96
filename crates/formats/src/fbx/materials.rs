//! Materials, with their pictures embedded. Each is written once, however many meshes share it.

use std::sync::Arc;

use doodlebone_geometry::Vec3;
use doodlebone_paint::Texture;

use super::properties::written;
use super::tree::{Record, field, group, property};
use super::{Scene, number, vector};
use crate::details::NativeMaterial;
use crate::dress::{Finish, picture_name};

#[derive(Default)]
pub(super) struct Materials {
    known: Vec<(Finish, i64)>,
    /// Each picture, if it was found; its id; and its file.
    videos: Vec<(Option<Arc<Texture>>, i64, String)>,
}

impl Materials {
    /// Gives its id. `uv_name` names the sets of UVs that its maps lie on.
    pub fn add(&mut self, scene: &mut Scene, finish: &Finish, uv_name: &dyn Fn(usize) -> String) -> i64 {
        if let Some(known) = self.known.iter().find(|own| own.0 == *finish) {
            return known.1;
        }
        let id = match &finish.native {
            Some((native, pictures)) => self.add_native(scene, native, pictures),
            None => self.add_converted(scene, finish, uv_name),
        };
        self.known.push((finish.clone(), id));
        id
    }

    /// As an FBX had it. A picture that was missing is still named.
    fn add_native(&mut self, scene: &mut Scene, native: &NativeMaterial, pictures: &[Option<Arc<Texture>>]) -> i64 {
        let id =
            add_material(scene, &native.name, &native.shading, native.properties.iter().map(|own| written(own, "")));
        for (map, picture) in native.maps.iter().zip(pictures) {
            // An engine unpacks a picture under its name, which must say what it now is.
            let file = picture.as_ref().map_or_else(
                || map.file.clone(),
                |picture| {
                    let (name, is_png) =
                        (map.file.rsplit(['/', '\\']).next().unwrap_or_default(), picture.mime_type() == "image/png");
                    let is_converted = is_png && !name.to_lowercase().ends_with(".png");
                    if is_converted {
                        format!("{}.png", name.rsplit_once('.').map_or(name, |own| own.0))
                    } else {
                        name.into()
                    }
                },
            );
            let texture =
                self.add_texture(scene, picture.as_ref(), file, map.properties.iter().map(|own| written(own, "")));
            scene.drive(texture, id, &map.slot);
        }
        id
    }

    fn add_converted(&mut self, scene: &mut Scene, finish: &Finish, uv_name: &dyn Fn(usize) -> String) -> i64 {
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
        let id = add_material(scene, &finish.name, "phong", properties);
        let holes = finish.base_map.clone().filter(|_| finish.has_holes);
        let maps = [
            ("DiffuseColor", &finish.base_map),
            ("TransparentColor", &holes),
            ("NormalMap", &finish.normal_map),
            ("EmissiveColor", &finish.glow_map),
        ];
        for (driven, (picture, set)) in maps.into_iter().filter_map(|(driven, map)| Some((driven, map.as_ref()?))) {
            let wraps = ["WrapModeU", "WrapModeV"]
                .map(|name| property([name, "enum", "", ""], &[&i32::from(!picture.repeats())]));
            let uses = [
                property(["UVSet", "KString", "", ""], &[&uv_name(*set)]),
                property(["UseMaterial", "bool", "", ""], &[&1]),
            ];
            let texture = self.add_texture(
                scene,
                Some(picture),
                picture_name(&finish.name, picture),
                wraps.into_iter().chain(uses),
            );
            scene.drive(texture, id, driven);
        }
        id
    }

    fn add_texture(
        &mut self,
        scene: &mut Scene,
        picture: Option<&Arc<Texture>>,
        mut file: String,
        properties: impl Iterator<Item = Record>,
    ) -> i64 {
        let is_same = |known: &&(Option<Arc<Texture>>, i64, String)| match (&known.0, picture) {
            (Some(known), Some(picture)) => known.bytes == picture.bytes,
            (known_picture, _) => known_picture.is_none() && picture.is_none() && known.2 == file,
        };
        let (_, video, file) = self.videos.iter().find(is_same).cloned().unwrap_or_else(|| {
            // Two pictures may have had one name in different folders.
            if let Some(picture) = picture.filter(|_| self.videos.iter().any(|known| known.2 == file)) {
                file = picture_name(&file, picture);
            }
            let fields = [
                field("Type", "Clip"),
                group("Properties70", [property(["Path", "KString", "XRefUrl", ""], &[&file])]),
                field("UseMipMap", 0),
                field("Filename", file.as_str()),
                field("RelativeFilename", file.as_str()),
            ];
            let fields = fields.into_iter().chain(picture.map(|own| field("Content", own.bytes.as_slice())));
            self.videos.push((picture.cloned(), scene.add(("Video", "Video", "Clip"), &file, fields), file));
            self.videos[self.videos.len() - 1].clone()
        });
        let fields = [
            field("Type", "TextureVideoClip"),
            field("Version", 202),
            field("TextureName", format!("{file}\0\x01Texture").as_str()),
            group("Properties70", properties),
            field("Media", format!("{file}\0\x01Video").as_str()),
            field("FileName", file.as_str()),
            field("RelativeFilename", file.as_str()),
        ];
        let texture = scene.add(("Texture", "Texture", ""), &file, fields);
        scene.connect(video, texture);
        texture
    }
}

fn add_material(scene: &mut Scene, name: &str, shading: &str, properties: impl IntoIterator<Item = Record>) -> i64 {
    let fields = [
        field("Version", 102),
        field("ShadingModel", shading),
        field("MultiLayer", 0),
        group("Properties70", properties),
    ];
    scene.add(("Material", "Material", ""), name, fields)
}
