//! The binary half of a glTF file, with the views and accessors that describe it.

use serde_json::{Value, json};

const FLOAT: u32 = 5126;
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// Each method but [`Self::shared_view`] adds an accessor, and returns its index.
#[derive(Default)]
pub(super) struct Buffer {
    pub bytes: Vec<u8>,
    pub views: Vec<Value>,
    pub accessors: Vec<Value>,
    /// The index, the start and the length of each shared view.
    shared: Vec<(usize, usize, usize)>,
}

impl Buffer {
    /// Floats for each vertex.
    pub fn attribute<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let accessor = self.floats(rows);
        self.set_target(ARRAY_BUFFER);
        accessor
    }

    /// Floats for anything else. Their range is always given, since positions and times need it.
    pub fn floats<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let accessor = self.add(rows.as_flattened().iter().flat_map(|value| value.to_le_bytes()), FLOAT, rows.len(), N);
        let extreme = |pick: fn(f32, f32) -> f32| -> Value {
            (0..N).filter_map(|column| rows.iter().map(|row| row[column]).reduce(pick)).collect()
        };
        self.accessors[accessor]["min"] = extreme(f32::min);
        self.accessors[accessor]["max"] = extreme(f32::max);
        accessor
    }

    pub fn joints(&mut self, rows: &[[u8; 4]]) -> usize {
        let accessor = self.add(rows.as_flattened().iter().copied(), UNSIGNED_BYTE, rows.len(), 4);
        self.set_target(ARRAY_BUFFER);
        accessor
    }

    pub fn indices(&mut self, triangles: &[[u32; 3]]) -> usize {
        let accessor = self.add(
            triangles.as_flattened().iter().flat_map(|index| index.to_le_bytes()),
            UNSIGNED_INT,
            3 * triangles.len(),
            1,
        );
        self.set_target(ELEMENT_ARRAY_BUFFER);
        accessor
    }

    /// Three zeros for each vertex, which take no room.
    pub fn zeros(&mut self, count: usize) -> usize {
        self.accessors
            .push(json!({"componentType": FLOAT, "count": count, "type": "VEC3", "min": [0, 0, 0], "max": [0, 0, 0]}));
        self.accessors.len() - 1
    }

    /// The index of a view of these bytes, which are added only once.
    pub fn shared_view(&mut self, bytes: &[u8]) -> usize {
        let is_same = |&&(_, start, length): &&(usize, usize, usize)| self.bytes[start..][..length] == *bytes;
        self.shared.iter().find(is_same).map(|known| known.0).unwrap_or_else(|| {
            self.shared.push((self.views.len(), self.bytes.len(), bytes.len()));
            self.view(bytes.iter().copied())
        })
    }

    fn view(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.views.push(json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start}));
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    /// Says what the last view is for.
    fn set_target(&mut self, target: u32) {
        if let Some(view) = self.views.last_mut() {
            view["target"] = target.into();
        }
    }

    fn add(&mut self, bytes: impl Iterator<Item = u8>, component: u32, count: usize, width: usize) -> usize {
        let shape = match width {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{width}"),
        };
        let view = self.view(bytes);
        self.accessors.push(json!({"bufferView": view, "componentType": component, "count": count, "type": shape}));
        self.accessors.len() - 1
    }
}
