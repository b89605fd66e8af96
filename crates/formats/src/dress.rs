//! A part's batches with their materials, for the formats that hold less than glTF: FBX and OBJ.

use std::collections::BTreeSet;
use std::sync::Arc;

use doodlebone_creature::{Document, Part};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_paint::{Batch, Channel, Look, Material, Sheet, Texture};
use serde_json::{Value, json};

use crate::details::{Family, FileDetails, NativeMaterial, PatchDetails, loaded};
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
    /// If it came from a file of the format that is being written: what that said, and the picture of each of its maps.
    pub native: Option<(NativeMaterial, Vec<Option<Arc<Texture>>>)>,
}

pub(crate) struct Dressed<'a> {
    pub batch: Batch<'a>,
    pub finish: Finish,
    /// For each set and each vertex, with v up. The base picture's own placing is worked into them.
    pub uvs: Vec<Vec<[f64; 2]>>,
    /// For each set and each vertex, as sRGB with alpha.
    pub colours: Vec<Vec<[f64; 4]>>,
    details: PatchDetails,
    /// Its file's own, if it still has all of them.
    polygons: Option<&'a [Vec<u32>]>,
}

impl Dressed<'_> {
    /// Its polygons, or else its triangles.
    pub fn faces(&self) -> impl Iterator<Item = &[u32]> {
        let triangles = self.batch.triangles.iter().filter(|_| self.polygons.is_none()).map(|own| &own[..]);
        // Welding may have left one with no area.
        let has_area = |corners: &&[u32]| {
            corners.iter().map(|&own| self.batch.vertices[own as usize].source).collect::<BTreeSet<_>>().len() > 2
        };
        self.polygons.into_iter().flatten().map(Vec::as_slice).filter(has_area).chain(triangles)
    }

    pub fn flat_normal(&self, surface: &Surface, face: &[u32]) -> Vec3 {
        let at = |vertex: u32| surface.positions[self.batch.vertices[vertex as usize].source];
        let fan = face[1..].array_windows().map(|&[b, c]| (at(b) - at(face[0])).cross(&(at(c) - at(face[0]))));
        fan.sum::<Vec3>().try_normalize(0.0).unwrap_or_else(Vec3::y)
    }

    pub fn uv_name(&self, set: usize) -> String {
        set_name(&self.details.uv_names, "UVMap", set)
    }

    pub fn colour_name(&self, set: usize) -> String {
        set_name(&self.details.colour_names, "Colour", set)
    }
}

fn set_name(own: &[String], usual: &str, set: usize) -> String {
    own.get(set).cloned().unwrap_or_else(|| if set == 0 { usual.into() } else { format!("{usual}{}", set + 1) })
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
            native: None,
        }
    }
}

/// `look` and `sheet` are the part's.
pub(crate) fn batches<'a>(part: &Part, look: Option<&'a Look>, sheet: Option<&Sheet>) -> Vec<Batch<'a>> {
    let is_painted = part.paint.as_ref().zip(look).map(|(paint, _)| paint.painted_faces());
    Batch::all(&part.surface, look, sheet, |face| is_painted.as_ref().is_none_or(|faces| faces[face]))
}

/// The part's paint, if any of its batches shows that.
pub(crate) fn painting(part: &Part, batches: &[Batch], sheet: Option<&Sheet>) -> Result<Option<Texture>, Cause> {
    const LINEAR: u32 = 9729;
    const CLAMP_TO_EDGE: u32 = 33071;
    let Some((paint, sheet)) = part.paint.as_ref().zip(sheet).filter(|_| batches.iter().any(|batch| batch.is_painted))
    else {
        return Ok(None);
    };
    let sampler = json!({"magFilter": LINEAR, "minFilter": LINEAR, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE});
    Texture::new(pictures::png(&paint.baked(sheet))?, sampler).map(Some).map_err(Cause::NotAPicture)
}

/// What a look's file said of each material, if that file was of this family.
fn natives(look: &Look, family: Family) -> Vec<Option<NativeMaterial>> {
    let file: FileDetails = look.scene().map(|scene| loaded(&scene.details)).unwrap_or_default();
    let own = |(index, material): (usize, &Material)| {
        file.materials.get(index).filter(|own| file.family == family && material.0["name"] == own.name).cloned()
    };
    look.materials.iter().enumerate().map(own).collect()
}

fn with_pictures(native: NativeMaterial, look: &Look) -> (NativeMaterial, Vec<Option<Arc<Texture>>>) {
    let pictures =
        native.maps.iter().map(|map| look.textures.iter().find(|own| own.name() == map.file).cloned()).collect();
    (native, pictures)
}

/// Each of a look's materials, if it came from a file of this family.
pub(crate) fn native_finishes(look: &Look, family: Family) -> Vec<Option<Finish>> {
    let finish = |(native, material): (Option<NativeMaterial>, &Material)| {
        Some(Finish { native: Some(with_pictures(native?, look)), ..Finish::new(material, Some(look), 0) })
    };
    natives(look, family).into_iter().zip(&look.materials).map(finish).collect()
}

/// `look` and `sheet` are the part's.
pub(crate) fn dressed<'a>(
    part: &Part,
    look: Option<&'a Look>,
    sheet: Option<&Sheet>,
    family: Family,
) -> Result<Vec<Dressed<'a>>, Cause> {
    let (batches, natives) = (batches(part, look, sheet), look.map(|look| natives(look, family)).unwrap_or_default());
    let painting = painting(part, &batches, sheet)?.map(Arc::new);
    let painted: Vec<_> = batches.iter().filter(|own| own.is_painted).filter_map(|own| own.patch).collect();

    let dress = |batch: Batch<'a>| {
        let own = look.zip(batch.patch);
        let channel = |channel: Channel| own.and_then(|(_, patch)| patch.channels.get(channel));
        let colours: Vec<&[f32]> =
            (0..8).map_while(|set| channel(Channel::Colour(set))).filter(|_| !batch.is_painted).collect();
        let plain = Material::plain(&part.name, if colours.is_empty() { part.colour.linear() } else { [1.0; 3] });
        let material = own.and_then(|(look, patch)| Some(&look.materials[patch.material?]));
        let (mut finish, mut uvs) =
            (Finish::new(material.unwrap_or(&plain), look, usize::from(batch.is_painted)), Vec::new());
        let (source, is_whole) = (
            batch.patch.and_then(|patch| patch.channels.source()),
            batch.patch.is_some_and(|patch| !painted.iter().any(|own| std::ptr::eq(*own, patch))),
        );
        let mut details: PatchDetails = source.map(|own| loaded(&own.details)).unwrap_or_default();
        // Paint comes before a mesh's own UVs, so their names and their maps would be one set off.
        details.uv_names.retain(|_| painted.is_empty());
        let native =
            own.filter(|_| !batch.is_painted).and_then(|(look, patch)| Some((look, natives[patch.material?].clone()?)));
        finish.native = native.map(|(look, native)| with_pictures(native, look));
        let flipped = |[u, v]: [f32; 2]| [f64::from(u), 1.0 - f64::from(v)];
        if batch.is_painted {
            (finish.colour, finish.opacity, finish.has_holes) = ([1.0; 3], 1.0, false);
            finish.base_map = painting.clone().map(|picture| (picture, 0));
            uvs.push(batch.vertices.iter().map(|vertex| flipped(vertex.uv)).collect());
        }
        for values in (0..8).map_while(|set| channel(Channel::Uv(set))) {
            let is_base = finish.native.is_none() && finish.base_map.as_ref().is_some_and(|map| map.1 == uvs.len());
            let tints = own.filter(|_| is_base).map(|(look, patch)| look.tints(patch, part.colour));
            let uv = |vertex: usize| tints.as_ref().map_or(values.as_chunks().0[vertex], |tints| tints(vertex).0);
            uvs.push(batch.vertices.iter().map(|vertex| flipped(uv(vertex.own))).collect());
        }
        let encoded = |[r, g, b, a]: [f32; 4]| [to_srgb(r.into()), to_srgb(g.into()), to_srgb(b.into()), f64::from(a)];
        let set = |all: &[f32]| batch.vertices.iter().map(|vertex| encoded(all.as_chunks().0[vertex.own])).collect();
        let (colours, polygons) =
            (colours.into_iter().map(set).collect(), source.and_then(|own| own.polygons.as_ref()));
        Dressed { batch, finish, uvs, colours, details, polygons: polygons.filter(|_| is_whole).map(|own| &own[..]) }
    };
    Ok(batches.into_iter().map(dress).collect())
}

/// Names what the document's materials have that a [`Finish`] does not, if anything.
pub(crate) fn losses(document: &Document, family: Family) -> Option<String> {
    let (mut lost, format) = (BTreeSet::<&str>::new(), if family == Family::Fbx { "an FBX" } else { "an OBJ" });
    for look in document.parts.iter().filter_map(|part| part.look.as_deref()) {
        let natives = natives(look, family);
        let shown = look.patches.iter().filter_map(|patch| patch.material).filter(|&own| natives[own].is_none());
        for material in shown.map(|own| &look.materials[own]) {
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
        let has_more_colours = look.patches.iter().any(|own| own.channels.get(Channel::Colour(1)).is_some());
        let file: FileDetails = look.scene().map(|scene| loaded(&scene.details)).unwrap_or_default();
        let others = [
            ("a second set of colours", has_more_colours && family == Family::Obj),
            ("morph targets", !look.morphs.is_empty() && family == Family::Obj),
            ("variants of materials", !file.variants.is_null()),
            ("its copyright", file.copyright.is_some()),
        ];
        lost.extend(others.iter().filter(|own| own.1).map(|own| own.0));
    }
    (!lost.is_empty()).then(|| format!("{format} leaves out {}; a GLB keeps all that", Vec::from_iter(lost).join(", ")))
}
