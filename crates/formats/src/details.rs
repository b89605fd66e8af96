//! What an imported file said that only an export needs. It travels as JSON in the part's scene, so a saved
//! creature may have anything there: every index is checked where it is used.

use doodlebone_geometry::Rotation;
use nalgebra::Matrix4;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) type Matrix = Matrix4<f64>;

/// Formats that can hold the same things.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    #[default]
    Obj,
    Gltf,
    Fbx,
}

/// Declares structs of which any field may be left out.
macro_rules! details {
    ($($(#[$about:meta])* $name:ident { $($(#[$rule:meta])* $field:ident: $kind:ty,)* })*) => {$(
        $(#[$about])*
        #[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
        #[serde(default)]
        pub(crate) struct $name {
            $($(#[$rule])* #[serde(skip_serializing_if = "is_default")] pub $field: $kind,)*
        }
    )*};
}

details! {
    FileDetails {
        family: Family,
        fbx: Option<FbxSettings>,
        copyright: Option<String>,
        scene_name: Option<String>,
        /// Of the file, of its asset and of its scene.
        extras: [Value; 3],
        /// Its `KHR_materials_variants`.
        variants: Value,
        /// The materials that no mesh shows.
        spare_materials: Vec<usize>,
        texture_names: Vec<(usize, String)>,
        materials: Vec<NativeMaterial>,
        skins: Vec<SkinDetails>,
        clips: Vec<ClipDetails>,
    }
    FbxSettings {
        /// Up, front and right: each an axis and its sign.
        axes: [[i32; 2]; 3],
        centimetres: f64,
        frames_per_second: f64,
        /// What takes the file's axes and units to ours.
        basis: Matrix,
    }
    /// An FBX's or an MTL's material, as it was written.
    NativeMaterial {
        name: String,
        shading: String,
        properties: Vec<Property>,
        maps: Vec<NativeMap>,
    }
    NativeMap {
        /// The property or keyword that it is for.
        slot: String,
        /// Also the name of the look's texture, if the picture was found.
        file: String,
        properties: Vec<Property>,
    }
    SkinDetails {
        name: Option<String>,
        joints: Vec<usize>,
        skeleton: Option<usize>,
        extras: Value,
    }
    ClipDetails {
        name: String,
        /// The nodes whose translations, rotations and scales it sets, in order.
        paths: [Vec<usize>; 3],
        /// The morph targets whose weights it sets.
        morphs: Vec<usize>,
        extras: Value,
    }
    NodeDetails {
        /// Its place in the file's list.
        order: Option<usize>,
        /// It is in another scene, or is the root that an FBX does not write.
        is_absent: bool,
        is_hidden: bool,
        /// An FBX's node that is no bone, whatever it moves.
        is_null: bool,
        is_matrix: bool,
        /// As it was written, before it was made a unit.
        rotation: Option<[f32; 4]>,
        pre_rotation: Option<Rotation>,
        /// A glTF's, or an FBX's user properties.
        extras: Value,
        camera: Value,
        light: Value,
        /// The nodes that stand in for it at a distance.
        lower_lods: Vec<usize>,
        /// If it is an FBX's group of levels of detail, that group's properties.
        lod_group: Option<Vec<Property>>,
        mesh: Option<MeshDetails>,
    }
    MeshDetails {
        name: Option<String>,
        extras: Value,
        /// An FBX's materials, in their order, with those that no face shows.
        slots: Vec<usize>,
        /// Its skin's number, and what takes its coordinates into the world in the bind pose.
        skin: Option<(usize, Matrix)>,
    }
    PatchDetails {
        extras: Value,
        /// Each material, and the variants that show it.
        variants: Vec<(usize, Vec<u32>)>,
        uv_names: Vec<String>,
        colour_names: Vec<String>,
    }
    /// An FBX's property, or a line of an MTL, which has no kind.
    Property {
        name: String,
        kind: String,
        value: Value,
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(crate) fn stored(details: &impl Serialize) -> Value {
    serde_json::to_value(details).unwrap_or_default()
}

/// The default, if it is damaged.
pub(crate) fn loaded<T: DeserializeOwned + Default>(value: &Value) -> T {
    T::deserialize(value).unwrap_or_default()
}

/// Some names, for a warning.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const SHOWN: usize = 6;
    let names: Vec<&str> = names.into_iter().collect();
    let first = names.iter().take(SHOWN).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
    match names.len() {
        0 => None,
        1..=SHOWN => Some(first),
        count => Some(format!("{first} and {} more", count - SHOWN)),
    }
}
