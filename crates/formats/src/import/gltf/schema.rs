//! The parts of a glTF file's JSON that are read by their types.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

/// Declares structs whose fields are in camel case in the file. Any may be left out.
macro_rules! objects {
    ($($name:ident { $($(#[$rule:meta])* $field:ident: $kind:ty,)* })*) => {$(
        #[derive(Deserialize, Default)]
        #[serde(rename_all = "camelCase", default)]
        pub(super) struct $name {
            $($(#[$rule])* pub $field: $kind,)*
        }
    )*};
}

objects! {
    Root {
        asset: Value,
        extensions_used: Vec<String>,
        extensions_required: Vec<String>,
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        animations: Vec<Animation>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<View>,
        buffers: Vec<Buffer>,
        materials: Vec<serde_json::Map<String, Value>>,
        textures: Vec<Value>,
        images: Vec<Image>,
        samplers: Vec<Value>,
    }
    Scene { nodes: Vec<usize>, }
    Node {
        name: String,
        children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: [f64; 4],
        scale: Option<[f64; 3]>,
        weights: Option<Vec<f32>>,
        extensions: Extensions,
    }
    Mesh { primitives: Vec<Primitive>, weights: Vec<f32>, extras: Value, }
    Primitive {
        attributes: BTreeMap<String, usize>,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<BTreeMap<String, usize>>,
        extensions: Extensions,
    }
    Skin { joints: Vec<usize>, inverse_bind_matrices: Option<usize>, }
    Animation { name: String, channels: Vec<Channel>, samplers: Vec<Sampler>, }
    Channel { sampler: usize, target: Target, }
    Target { node: Option<usize>, path: String, }
    Sampler { input: usize, output: usize, interpolation: String, }
    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")]
        shape: String,
        sparse: Option<Sparse>,
    }
    Sparse { count: usize, indices: Run, values: Run, }
    Run { buffer_view: usize, byte_offset: usize, component_type: u32, }
    View {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        extensions: Extensions,
        count: usize,
        mode: String,
        filter: String,
    }
    Buffer { uri: Option<String>, }
    Image { uri: Option<String>, buffer_view: Option<usize>, }
    Packed { buffer_view: usize, attributes: BTreeMap<String, usize>, }
    Extensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
        meshopt: Option<Box<View>>,
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<Packed>,
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<Packed>,
    }
}
