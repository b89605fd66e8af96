//! An FBX's materials, as glTF has them.

use doodlebone_paint::Material;
use serde_json::{Value, json};

use super::beside::Beside;
use super::fbx_properties::properties;
use super::maps;
use crate::details::{NativeMap, NativeMaterial};

fn unit(value: f64) -> f64 {
    if value.is_finite() { value.clamp(0.0, 1.0) } else { 1.0 }
}

fn scalar(map: &ufbx::MaterialMap) -> Option<f64> {
    map.has_value.then_some(map.value_vec4.x)
}

fn colour(map: &ufbx::MaterialMap) -> Option<[f64; 3]> {
    map.has_value.then(|| [map.value_vec4.x, map.value_vec4.y, map.value_vec4.z].map(unit))
}

fn picture(map: &ufbx::MaterialMap) -> Option<&ufbx::Texture> {
    Some(map.texture.as_ref()?.file_textures.first()?)
}

fn file_name(texture: &ufbx::Texture) -> Option<&str> {
    [&texture.relative_filename, &texture.filename, &texture.element.name]
        .into_iter()
        .map(|name| &**name)
        .find(|name| !name.is_empty())
}

fn load(texture: &ufbx::Texture, beside: &mut Beside) -> Option<usize> {
    let sampler = maps::sampler([texture.wrap_u, texture.wrap_v].map(|wrap| wrap == ufbx::WrapMode::Clamp));
    beside.texture(file_name(texture)?, Some(&*texture.content).filter(|bytes| !bytes.is_empty()), sampler)
}

/// All that it says, for an export as FBX. A picture that is missing is still named there.
pub(super) fn native(own: &ufbx::Material, beside: &mut Beside) -> NativeMaterial {
    let map = |map: &ufbx::MaterialTexture| {
        let texture = map.texture.file_textures.first()?;
        load(texture, beside);
        let (slot, file) = (map.material_prop.to_string(), file_name(texture)?.into());
        Some(NativeMap { slot, file, properties: properties(&texture.element.props) })
    };
    NativeMaterial {
        name: own.element.name.to_string(),
        shading: own.shading_model_name.to_string(),
        properties: properties(&own.element.props),
        maps: own.textures.iter().filter_map(map).collect(),
    }
}

/// Programs differ in which of three properties they write it in.
fn opacity(own: &ufbx::Material) -> f64 {
    let stated = own.element.props.find_prop("Opacity").map(|own| own.value_vec4.x);
    let clearness =
        || Some(scalar(&own.fbx.transparency_factor)? * colour(&own.fbx.transparency_color)?.iter().sum::<f64>() / 3.0);
    // Wholly clear is what some write for a material that they say nothing about.
    scalar(&own.pbr.opacity)
        .or(stated)
        .or(clearness().map(|own| 1.0 - own))
        .map(unit)
        .filter(|&own| own > 0.0)
        .unwrap_or(1.0)
}

pub(super) fn material(file: &ufbx::Scene, own: &ufbx::Material, beside: &mut Beside) -> Material {
    let user = file
        .meshes
        .iter()
        .find(|mesh| mesh.materials.iter().any(|other| other.element.element_id == own.element.element_id));
    let mut texture = |map: &ufbx::MaterialMap| -> Option<Value> {
        let texture = picture(map)?;
        let index = load(texture, beside)?;
        let set =
            user.and_then(|mesh| mesh.uv_sets.iter().take(8).position(|set| *set.name == *texture.uv_set)).unwrap_or(0);
        let ufbx::Transform { translation, scale, .. } = texture.uv_transform;
        Some(maps::placed(index, set, [scale.x, scale.y], [translation.x, translation.y]))
    };
    let (pbr, opacity) = (&own.pbr, opacity(own));
    let [base, normals, glow, occlusion] =
        [&pbr.base_color, &pbr.normal_map, &pbr.emission_color, &pbr.ambient_occlusion].map(&mut texture);
    let mut material = Material::plain(&own.element.name, [1.0; 3]);
    let [red, green, blue] = colour(&pbr.base_color).filter(|_| base.is_none()).unwrap_or([1.0; 3]);
    let metal = scalar(&pbr.metalness).or(own.element.props.find_prop("Metallic").map(|own| own.value_vec4.x));
    let finish = [
        ("baseColorFactor", Some(json!([red, green, blue, opacity]))),
        ("baseColorTexture", base),
        ("roughnessFactor", scalar(&pbr.roughness).map(|own| unit(own).into())),
        ("metallicFactor", metal.map(|own| unit(own).into())),
    ];
    for (field, value) in finish.into_iter().filter_map(|(field, value)| Some((field, value?))) {
        material.0["pbrMetallicRoughness"][field] = value;
    }

    let holes =
        picture(&pbr.opacity).or(picture(&own.fbx.transparency_color)).or(picture(&own.fbx.transparency_factor));
    let tint = colour(&pbr.emission_color)
        .filter(|own| glow.is_none() || *own != [0.0; 3])
        .or(glow.as_ref().map(|_| [1.0; 3]));
    let tint = tint.map(|tint| tint.map(|own| unit(own * scalar(&pbr.emission_factor).unwrap_or(1.0))));
    let others = [
        ("alphaMode", if opacity < 1.0 { Some(json!("BLEND")) } else { holes.map(|_| json!("MASK")) }),
        ("normalTexture", normals),
        ("emissiveFactor", tint.filter(|own| *own != [0.0; 3]).map(|own| json!(own))),
        ("emissiveTexture", glow),
        ("occlusionTexture", occlusion),
    ];
    for (field, value) in others.into_iter().filter_map(|(field, value)| Some((field, value?))) {
        material.0[field] = value;
    }
    let lost = [
        ("opacity", holes.filter(|holes| picture(&pbr.base_color).and_then(file_name) != file_name(holes))),
        ("roughness", picture(&pbr.roughness)),
        ("metal", picture(&pbr.metalness)),
        ("gloss", picture(&pbr.specular_color).or(picture(&pbr.specular_factor))),
        ("height", picture(&own.fbx.bump).or(picture(&pbr.displacement_map))),
    ];
    let lost: Vec<&str> = lost.iter().filter(|own| own.1.is_some()).map(|own| own.0).collect();
    maps::left_out(&own.element.name, &lost, "an FBX").into_iter().for_each(|warning| beside.warn(warning));
    material
}
