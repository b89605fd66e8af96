//! Materials and their pictures, kept as a glTF file has them so that an export loses nothing.

use std::io::Cursor;
use std::sync::OnceLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use doodlebone_geometry::Vec2;
use image::{ImageFormat, ImageReader};
use nalgebra::Matrix2x3;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Colour, Picture};

/// A texture is shown at this size or less. It is exported as it came.
const SHOWN_SIDE: usize = 2048;
const MOST_PIXELS: u64 = 100_000_000;
const CLAMP_TO_EDGE: u64 = 33071;

/// A glTF material, whose texture indices count in its [`Look`](super::Look).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Material(pub Value);

impl Material {
    /// Matte, in a colour in linear light.
    pub fn plain(name: &str, [red, green, blue]: [f32; 3]) -> Self {
        let finish = json!({"baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.7});
        Self(json!({"name": name, "pbrMetallicRoughness": finish}))
    }

    /// The description that has the base colour, and that colour's name there.
    fn base(&self) -> (&Value, &'static str) {
        match &self.0["extensions"]["KHR_materials_pbrSpecularGlossiness"] {
            Value::Null => (&self.0["pbrMetallicRoughness"], "baseColor"),
            older => (older, "diffuse"),
        }
    }

    pub fn base_colour(&self) -> [f32; 3] {
        let (finish, name) = self.base();
        [0, 1, 2].map(|channel| finish[format!("{name}Factor")][channel].as_f64().unwrap_or(1.0) as f32)
    }

    pub(super) fn base_texture(&self) -> Option<usize> {
        let (finish, name) = self.base();
        finish[format!("{name}Texture")]["index"].as_u64().map(|index| index as usize)
    }

    /// The UV set of the base texture, and the map from that to the picture.
    pub(super) fn base_mapping(&self) -> (u8, Matrix2x3<f32>) {
        let (finish, name) = self.base();
        let texture = &finish[format!("{name}Texture")];
        let map = &texture["extensions"]["KHR_texture_transform"];
        let number = |value: &Value, usual: f64| value.as_f64().unwrap_or(usual) as f32;
        let ((sine, cosine), [u, v]) =
            (number(&map["rotation"], 0.0).sin_cos(), [0, 1].map(|axis| number(&map["scale"][axis], 1.0)));
        let [x, y] = [0, 1].map(|axis| number(&map["offset"][axis], 0.0));
        (uv_set(texture), Matrix2x3::new(cosine * u, sine * v, x, -sine * u, cosine * v, y))
    }

    /// Whether its base texture's alpha makes holes in it.
    pub fn has_holes(&self) -> bool {
        matches!(self.0["alphaMode"].as_str(), Some("MASK" | "BLEND"))
    }

    /// With nothing but a texture for its base colour.
    pub fn painted_over(mut self, texture: usize, set: u8) -> Self {
        if let Some(fields) = self.0.as_object_mut() {
            fields.retain(|name, _| !name.starts_with("alpha"));
            fields
                .get_mut("extensions")
                .and_then(Value::as_object_mut)
                .map(|all| all.remove("KHR_materials_pbrSpecularGlossiness"));
        }
        let mut finish = self.0["pbrMetallicRoughness"]
            .as_object()
            .cloned()
            .unwrap_or_else(|| [("metallicFactor".into(), json!(0.0))].into_iter().collect());
        finish.remove("baseColorFactor");
        finish.insert(
            "baseColorTexture".into(),
            if set == 0 { json!({"index": texture}) } else { json!({"index": texture, "texCoord": set}) },
        );
        self.0["pbrMetallicRoughness"] = finish.into();
        self
    }

    /// Each texture that it uses, and the UV set for that.
    pub fn textures(&self) -> Vec<(usize, u8)> {
        let mut used = Vec::new();
        visit(&mut self.0.clone(), &mut |index, set| {
            used.push((index, set));
            Some(index)
        });
        used
    }

    /// With other numbers for its textures. One that gets none is left out.
    pub fn renumbered(mut self, mut number: impl FnMut(usize) -> Option<usize>) -> Self {
        visit(&mut self.0, &mut |index, _| number(index));
        self
    }
}

fn uv_set(texture: &Value) -> u8 {
    let set = texture["extensions"]["KHR_texture_transform"]["texCoord"].as_u64().or(texture["texCoord"].as_u64());
    set.unwrap_or(0).min(u8::MAX.into()) as u8
}

/// In glTF and all its extensions, a texture is named by a field whose name ends in `Texture`.
fn visit(value: &mut Value, number: &mut impl FnMut(usize, u8) -> Option<usize>) {
    let Some(fields) = value.as_object_mut() else { return };
    fields.retain(|name, field| match field["index"].as_u64().filter(|_| name.ends_with("Texture")) {
        Some(index) => number(index as usize, uv_set(field)).inspect(|&new| field["index"] = new.into()).is_some(),
        None => {
            if name != "extras" {
                visit(field, number);
            }
            true
        }
    });
}

/// A PNG or a JPEG, and its glTF sampler.
#[derive(Clone, Serialize, Deserialize)]
pub struct Texture {
    #[serde(serialize_with = "to_base64", deserialize_with = "from_base64")]
    pub bytes: Vec<u8>,
    pub sampler: Value,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    name: String,
    #[serde(skip)]
    picture: OnceLock<Picture>,
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        (&self.bytes, &self.sampler) == (&other.bytes, &other.sampler)
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Texture({} bytes)", self.bytes.len())
    }
}

fn to_base64<S: serde::Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&STANDARD.encode(bytes))
}

fn from_base64<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    STANDARD.decode(String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

/// A TGA has no mark to know it by, so whatever has none is tried as one.
fn reader(bytes: &[u8]) -> Result<ImageReader<Cursor<&[u8]>>, String> {
    let format = image::guess_format(bytes).ok().filter(|format| format.reading_enabled()).unwrap_or(ImageFormat::Tga);
    let open = || ImageReader::with_format(Cursor::new(bytes), format);
    let (width, height) = open().into_dimensions().map_err(|_| "it is not a PNG, JPEG, WebP, TGA or BMP picture")?;
    match u64::from(width) * u64::from(height) {
        1..=MOST_PIXELS => Ok(open()),
        _ => Err("it is empty, or over the limit of 100 megapixels".into()),
    }
}

impl Texture {
    /// The bytes that it holds, packed and unpacked.
    pub(super) fn memory(&self) -> usize {
        self.bytes.len() + self.picture.get().map_or(0, |picture| size_of_val(picture.pixels()))
    }

    /// A WebP, a TGA or a BMP becomes a PNG. On failure, says why.
    pub fn new(mut bytes: Vec<u8>, sampler: Value) -> Result<Self, String> {
        let reader = reader(&bytes)?;
        if !matches!(reader.format(), Some(ImageFormat::Png | ImageFormat::Jpeg)) {
            let mut png = Cursor::new(Vec::new());
            reader
                .decode()
                .and_then(|image| image.write_to(&mut png, ImageFormat::Png))
                .map_err(|error| error.to_string())?;
            bytes = png.into_inner();
        }
        Ok(Self { bytes, sampler, name: String::new(), picture: OnceLock::new() })
    }

    /// What its file called the picture, if anything.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn with_name(self, name: String) -> Self {
        Self { name, ..self }
    }

    pub fn mime_type(&self) -> &'static str {
        if self.bytes.starts_with(&[0xff, 0xd8]) { "image/jpeg" } else { "image/png" }
    }

    /// White, if its pixels turn out to be damaged.
    pub fn picture(&self) -> &Picture {
        self.picture.get_or_init(|| match reader(&self.bytes).ok().and_then(|reader| reader.decode().ok()) {
            Some(image) => {
                let (image, width, height) = (image.to_rgba8(), image.width() as usize, image.height() as usize);
                let pixel = |x: usize, y: usize| image.get_pixel(x as u32, y as u32).0;
                if width.max(height) > SHOWN_SIDE {
                    Picture::shrunk_from(width, height, SHOWN_SIDE, pixel)
                } else {
                    Picture::from_fn(width, height, pixel)
                }
            }
            None => Picture::from_fn(1, 1, |_, _| [255; 4]),
        })
    }

    /// Whether it repeats beyond its edges, rather than going on in their colour.
    pub fn repeats(&self) -> bool {
        self.sampler["wrapS"].as_u64() != Some(CLAMP_TO_EDGE)
    }

    pub(super) fn colour_at(&self, uv: Vec2) -> Colour {
        let (picture, uv) = (self.picture(), if self.repeats() { uv.map(|value| value.rem_euclid(1.0)) } else { uv });
        picture.colour_at(Vec2::new(uv.x * picture.width() as f64 - 0.5, uv.y * picture.height() as f64 - 0.5))
    }
}
