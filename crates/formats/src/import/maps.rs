//! What the MTL and FBX readers share: how a picture lies on a surface, in glTF's terms.

use serde_json::{Value, json};

const REPEAT: u32 = 10497;
const CLAMP_TO_EDGE: u32 = 33071;

/// Whether it is clamped, along u and along v.
pub(super) fn sampler(clamps: [bool; 2]) -> Value {
    let [s, t] = clamps.map(|clamps| if clamps { CLAMP_TO_EDGE } else { REPEAT });
    if clamps == [false; 2] { json!({}) } else { json!({"wrapS": s, "wrapT": t}) }
}

/// A texture on a UV set. `scale` and `offset` take UVs to the picture with v up, which glTF has down.
pub(super) fn placed(index: usize, set: usize, scale: [f64; 2], offset: [f64; 2]) -> Value {
    let mut texture = json!({"index": index});
    if set > 0 {
        texture["texCoord"] = set.into();
    }
    if (scale, offset) != ([1.0; 2], [0.0; 2]) && scale.iter().chain(&offset).all(|value| value.is_finite()) {
        texture["extensions"] =
            json!({"KHR_texture_transform": {"scale": scale, "offset": [offset[0], 1.0 - scale[1] - offset[1]]}});
    }
    texture
}

/// The warning for those of a material's maps that only its own format keeps, if there are any.
pub(super) fn left_out(material: &str, maps: &[&str], format: &str) -> Option<String> {
    let maps = (!maps.is_empty()).then(|| maps.join(", "))?;
    Some(format!("the material {material:?} keeps its maps of {maps} only if it is exported as {format}"))
}
