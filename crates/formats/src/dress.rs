//! A part's batches with their materials, for the formats that hold less than glTF: FBX and OBJ.

use std::collections::BTreeSet;
use std::sync::Arc;

use doodlebone_creature::{Document, Part};
use doodlebone_paint::{Batch, Channel, Look, Material, Sheet, Texture};
use serde_json::{Value, json};

use crate::names::identifier;
use crate::{Cause, pictures};

/// A picture, and the UV set that it lies on.
pub(crate) type Map = (Arc<Texture>, usize);

/// What both formats can say of a material.
#[derive(Clone, PartialEq)]
pub(crate) struct Finish {
    pub name: String,
    /// In linear light.
    pub colour: [f64; 3],
    pub glow: [f64; 3],
    pub opacity: f64,
    pub roughness: f64,
    pub metal: f64,
    /// Whether the base picture's alpha counts.
    pub has_holes: bool,
    pub base_map: Option<Map>,
    pub normal_map: Option<Map>,
    pub glow_map: Option<Map>,
}

pub(crate) struct Dressed<'a> {
    pub batch: Batch<'a>,
    pub finish: Finish,
    /// For each set and each vertex, with v up. The base picture's own placing is worked into them.
    pub uvs: Vec<Vec<[f64; 2]>>,
    /// For each vertex, as sRGB with alpha.
    pub colours: Option<Vec<[f64; 4]>>,
}

pub(crate) fn to_srgb(light: f64) -> f64 {
    let light = light.clamp(0.0, 1.0);
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

pub(crate) fn from_srgb(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// Engines unpack a picture under this name, and two creatures' pictures must not meet.
pub(crate) fn picture_name(material: &str, picture: &Texture) -> String {
    let mut sum = flate2::Crc::new();
    sum.update(&picture.bytes);
    let stem: String = identifier(material).chars().take(40).collect();
    format!("{stem}_{:08x}.{}", sum.sum(), if picture.mime_type() == "image/png" { "png" } else { "jpg" })
}

/// The description that has the base colour, and that colour's name there.
fn base(material: &Material) -> (&Value, &'static str) {
    let older = &material.0["extensions"]["KHR_materials_pbrSpecularGlossiness"];
    if older.is_null() { (&material.0["pbrMetallicRoughness"], "baseColor") } else { (older, "diffuse") }
}

impl Finish {
    /// `first_set` is the number that the look's UV set 0 gets.
    fn new(material: &Material, look: Option<&Look>, first_set: usize) -> Self {
        let (own, (finish, name)) = (&material.0, base(material));
        let map = |texture: &Value| {
            let picture = look?.textures.get(texture["index"].as_u64()? as usize)?;
            Some((picture.clone(), first_set + texture["texCoord"].as_u64().unwrap_or(0).min(7) as usize))
        };
        let factor = |name: &str| own["pbrMetallicRoughness"][name].as_f64().unwrap_or(1.0);
        Self {
            name: own["name"].as_str().unwrap_or("Material").into(),
            colour: material.base_colour().map(f64::from),
            glow: [0, 1, 2].map(|channel| own["emissiveFactor"][channel].as_f64().unwrap_or(0.0)),
            opacity: finish[format!("{name}Factor")][3].as_f64().filter(|_| own["alphaMode"] == "BLEND").unwrap_or(1.0),
            roughness: factor("roughnessFactor"),
            // Where a map says which parts are metal, most are not.
            metal: if own["pbrMetallicRoughness"]["metallicRoughnessTexture"].is_null() {
                factor("metallicFactor")
            } else {
                0.0
            },
            has_holes: material.has_holes(),
            base_map: map(&finish[format!("{name}Texture")]),
            normal_map: map(&own["normalTexture"]),
            glow_map: map(&own["emissiveTexture"]),
        }
    }
}

/// `look` and `sheet` are the part's.
pub(crate) fn dressed<'a>(
    part: &Part,
    look: Option<&'a Look>,
    sheet: Option<&Sheet>,
) -> Result<Vec<Dressed<'a>>, Cause> {
    let is_painted = part.paint.as_ref().zip(look).map(|(paint, _)| paint.painted_faces());
    let batches = Batch::all(&part.surface, look, sheet, |face| is_painted.as_ref().is_none_or(|faces| faces[face]));
    let paint = part.paint.as_ref().zip(sheet).filter(|_| batches.iter().any(|batch| batch.is_painted));
    let painting = paint.map(|(paint, sheet)| pictures::png(&paint.baked(sheet))).transpose()?;
    let clamped = json!({"wrapS": 33071, "wrapT": 33071});
    let painting =
        painting.map(|bytes| Texture::new(bytes, clamped).map_err(Cause::NotAPicture)).transpose()?.map(Arc::new);

    let dress = |batch: Batch<'a>| {
        let own = look.zip(batch.patch);
        let channel = |channel: Channel| own.and_then(|(_, patch)| patch.channels.get(channel));
        let colours = channel(Channel::Colour(0)).filter(|_| !batch.is_painted);
        let plain = Material::plain(&part.name, if colours.is_some() { [1.0; 3] } else { part.colour.linear() });
        let material = own.and_then(|(look, patch)| Some(&look.materials[patch.material?]));
        let (mut finish, mut uvs) =
            (Finish::new(material.unwrap_or(&plain), look, usize::from(batch.is_painted)), Vec::new());
        let flipped = |[u, v]: [f32; 2]| [f64::from(u), 1.0 - f64::from(v)];
        if batch.is_painted {
            (finish.colour, finish.opacity, finish.has_holes) = ([1.0; 3], 1.0, false);
            finish.base_map = painting.clone().map(|picture| (picture, 0));
            uvs.push(batch.vertices.iter().map(|vertex| flipped(vertex.uv)).collect());
        }
        for values in (0..8).map_while(|set| channel(Channel::Uv(set))) {
            let is_base = finish.base_map.as_ref().is_some_and(|map| map.1 == uvs.len());
            let tints = own.filter(|_| is_base).map(|(look, patch)| look.tints(patch, part.colour));
            let uv = |vertex: usize| tints.as_ref().map_or(values.as_chunks().0[vertex], |tints| tints(vertex).0);
            uvs.push(batch.vertices.iter().map(|vertex| flipped(uv(vertex.own))).collect());
        }
        let encoded = |[r, g, b, a]: [f32; 4]| [to_srgb(r.into()), to_srgb(g.into()), to_srgb(b.into()), f64::from(a)];
        let colours =
            colours.map(|all| batch.vertices.iter().map(|vertex| encoded(all.as_chunks().0[vertex.own])).collect());
        Dressed { batch, finish, uvs, colours }
    };
    Ok(batches.into_iter().map(dress).collect())
}

/// Names what the document's materials have that a [`Finish`] does not, if anything. `format` is as in "an FBX".
pub(crate) fn losses(document: &Document, format: &str) -> Option<String> {
    let mut lost = BTreeSet::<&str>::new();
    for look in document.parts.iter().filter_map(|part| part.look.as_deref()) {
        for material in look.patches.iter().filter_map(|patch| Some(&look.materials[patch.material?])) {
            let (own, (finish, name)) = (&material.0, base(material));
            let placing = |texture: &Value| texture["extensions"]["KHR_texture_transform"].clone();
            let is_apart =
                |map: &&str| !own[map].is_null() && placing(&own[map]) != placing(&finish[format!("{name}Texture")]);
            let others = [
                ("metal and roughness maps", !own["pbrMetallicRoughness"]["metallicRoughnessTexture"].is_null()),
                ("occlusion maps", !own["occlusionTexture"].is_null()),
                ("two-sidedness", own["doubleSided"] == true),
                (
                    "alpha cut-offs",
                    own["alphaMode"] == "MASK" && own["alphaCutoff"].as_f64().is_some_and(|own| own != 0.5),
                ),
                ("normal maps' strengths", own["normalTexture"]["scale"].as_f64().is_some_and(|own| own != 1.0)),
                ("the placing of maps", ["normalTexture", "emissiveTexture"].iter().any(is_apart)),
            ];
            lost.extend(others.iter().filter(|own| own.1).map(|own| own.0));
            lost.extend(own["extensions"].as_object().into_iter().flat_map(|all| all.keys().map(String::as_str)));
        }
        lost.extend(
            look.patches
                .iter()
                .any(|own| own.channels.get(Channel::Colour(1)).is_some())
                .then_some("a second set of colours"),
        );
    }
    (!lost.is_empty()).then(|| format!("{format} leaves out {}; a GLB keeps all that", Vec::from_iter(lost).join(", ")))
}
