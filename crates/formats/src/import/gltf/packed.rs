//! Draco and meshopt compression.

use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};

use super::json::Meshopt;
use crate::Cause;
use crate::error::damaged;
use crate::limits::{MOST_TRIANGLES, MOST_VERTICES};

pub(super) fn draco(bytes: &[u8]) -> Result<Mesh, Cause> {
    let limits = DecodeLimits::default()
        .with_max_points(MOST_VERTICES as u64)
        .with_max_faces(MOST_TRIANGLES as u64)
        .with_max_decoded_bytes(512 << 20);
    let mut mesh = Mesh::new();
    MeshDecoder::new()
        .decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh)
        .map_err(|error| damaged(format!("its Draco data cannot be read: {error}")))?;
    Ok(mesh)
}

/// The decoder is told a vertex's size by a type, which must have a default.
#[derive(Clone)]
struct Words<const N: usize>([u32; N]);

impl<const N: usize> Default for Words<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

fn vertex_words(bytes: &[u8], count: usize, stride: usize) -> Option<Vec<u32>> {
    fn decode<const N: usize>(bytes: &[u8], count: usize) -> Option<Vec<u32>> {
        Some(
            meshopt::decode_vertex_buffer::<Words<N>>(bytes, count)
                .ok()?
                .into_iter()
                .flat_map(|vertex| vertex.0)
                .collect(),
        )
    }
    macro_rules! by_size {
        ($($words:literal)*) => { match stride { $(own if own == 4 * $words => decode::<$words>(bytes, count),)* _ => None } };
    }
    by_size!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64)
}

/// `None` if the data or its description is not valid. The library asserts what is checked here.
pub(super) fn meshopt(view: &Meshopt, bytes: &[u8]) -> Option<Vec<u8>> {
    let (count, stride) = (view.count, view.byte_stride);
    let indices: Vec<u32> = match view.mode.as_str() {
        "ATTRIBUTES" => return unfiltered(vertex_words(bytes, count, stride)?, stride, &view.filter),
        "TRIANGLES" if count.is_multiple_of(3) && matches!(stride, 2 | 4) => {
            meshopt::decode_index_buffer(bytes, count).ok()?
        }
        "INDICES" if matches!(stride, 2 | 4) => meshopt::decode_index_sequence(bytes, count).ok()?,
        _ => return None,
    };
    Some(indices.into_iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect())
}

fn unfiltered(mut words: Vec<u32>, stride: usize, filter: &str) -> Option<Vec<u8>> {
    if filter == "EXPONENTIAL" {
        meshopt::decode_filter_exp(words.as_chunks_mut::<1>().0);
    }
    let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    let narrow = |undo: fn(&mut [[i8; 4]])| {
        let mut values: Vec<i8> = bytes.iter().map(|&byte| byte as i8).collect();
        undo(values.as_chunks_mut().0);
        values.into_iter().map(|value| value as u8).collect()
    };
    let wide = |undo: fn(&mut [[i16; 4]])| {
        let mut values: Vec<i16> = bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect();
        undo(values.as_chunks_mut().0);
        values.into_iter().flat_map(i16::to_le_bytes).collect()
    };
    match (filter, stride) {
        ("" | "NONE" | "EXPONENTIAL", _) => Some(bytes),
        ("OCTAHEDRAL", 4) => Some(narrow(meshopt::decode_filter_oct)),
        ("OCTAHEDRAL", 8) => Some(wide(meshopt::decode_filter_oct)),
        ("QUATERNION", 8) => Some(wide(meshopt::decode_filter_quat)),
        ("COLOR", 4) => Some(narrow(meshopt::decode_filter_color)),
        ("COLOR", 8) => Some(wide(meshopt::decode_filter_color)),
        _ => None,
    }
}
