//! The binary half of a glTF file, with the views and accessors that describe it.

use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::buffer::{Target, View};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index};
use serde_json::{Value, json};

/// Each method but [`Self::shared_view`] adds an accessor.
#[derive(Default)]
pub(super) struct Buffer {
    pub bytes: Vec<u8>,
    pub views: Vec<View>,
    pub accessors: Vec<Accessor>,
    /// The index, the start and the length of each shared view.
    shared: Vec<(Index<View>, usize, usize)>,
}

impl Buffer {
    /// Floats for each vertex.
    pub fn attribute(&mut self, values: &[f32], width: usize) -> Index<Accessor> {
        self.floats_for(Some(Target::ArrayBuffer), values, width)
    }

    /// Floats for anything else.
    pub fn floats(&mut self, values: &[f32], width: usize) -> Index<Accessor> {
        self.floats_for(None, values, width)
    }

    /// Their range is always given, since positions and times need it.
    fn floats_for(&mut self, target: Option<Target>, values: &[f32], width: usize) -> Index<Accessor> {
        let view = self.view(values.iter().flat_map(|value| value.to_le_bytes()), target);
        let extreme = |pick: fn(f32, f32) -> f32| -> Option<Value> {
            Some(
                (0..width)
                    .filter_map(|column| values.iter().copied().skip(column).step_by(width).reduce(pick))
                    .collect(),
            )
        };
        let own = accessor(Some(view), ComponentType::F32, values.len() / width, width);
        Index::push(&mut self.accessors, Accessor { min: extreme(f32::min), max: extreme(f32::max), ..own })
    }

    /// Four for each vertex, of a skin that has `count`.
    pub fn joints(&mut self, places: &[u16], count: usize) -> Index<Accessor> {
        let kind = if count > 256 { ComponentType::U16 } else { ComponentType::U8 };
        let view = self.view(
            places.iter().flat_map(|own| own.to_le_bytes().into_iter().take(kind.size())),
            Some(Target::ArrayBuffer),
        );
        Index::push(&mut self.accessors, accessor(Some(view), kind, places.len() / 4, 4))
    }

    pub fn indices(&mut self, triangles: &[[u32; 3]]) -> Index<Accessor> {
        let view = self
            .view(triangles.as_flattened().iter().flat_map(|own| own.to_le_bytes()), Some(Target::ElementArrayBuffer));
        Index::push(&mut self.accessors, accessor(Some(view), ComponentType::U32, 3 * triangles.len(), 1))
    }

    /// Three zeros for each vertex, which take no room.
    pub fn zeros(&mut self, count: usize) -> Index<Accessor> {
        let (own, zeros) = (accessor(None, ComponentType::F32, count, 3), Some(json!([0, 0, 0])));
        Index::push(&mut self.accessors, Accessor { min: zeros.clone(), max: zeros, ..own })
    }

    /// A view of these bytes, which are added only once.
    pub fn shared_view(&mut self, bytes: &[u8]) -> Index<View> {
        let known = self.shared.iter().find(|&&(_, start, length)| self.bytes[start..][..length] == *bytes);
        known.map(|known| known.0).unwrap_or_else(|| {
            let (start, view) = (self.bytes.len(), self.view(bytes.iter().copied(), None));
            self.shared.push((view, start, bytes.len()));
            view
        })
    }

    fn view(&mut self, bytes: impl IntoIterator<Item = u8>, target: Option<Target>) -> Index<View> {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        let view = View {
            buffer: Index::new(0),
            byte_length: (self.bytes.len() - start).into(),
            byte_offset: Some(start.into()),
            byte_stride: None,
            name: None,
            target: target.map(Valid),
            extensions: None,
            extras: None,
        };
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        Index::push(&mut self.views, view)
    }
}

fn accessor(buffer_view: Option<Index<View>>, kind: ComponentType, count: usize, width: usize) -> Accessor {
    let shape = [Type::Scalar, Type::Vec2, Type::Vec3, Type::Vec4].get(width - 1).copied().unwrap_or(Type::Mat4);
    Accessor {
        buffer_view,
        byte_offset: None,
        count: count.into(),
        component_type: Valid(GenericComponentType(kind)),
        type_: Valid(shape),
        min: None,
        max: None,
        name: None,
        normalized: false,
        sparse: None,
        extensions: None,
        extras: None,
    }
}
