//! A glTF file's buffers, views and accessors.

use std::cell::OnceCell;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::accessor::{ComponentType, Type};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{Accessor, Root};

use super::json::{Meshopt, extension};
use super::packed;
use crate::Cause;
use crate::error::damaged;
use crate::import::folder::Folder;
use crate::limits::{MOST_VERTICES, TOO_MANY_TRIANGLES, Tally};

/// An accessor with no view claims zeros that the file does not hold. This is four for each vertex.
const MOST_ZEROS: usize = 4 * MOST_VERTICES;
const MOST_UNPACKED: usize = 512 << 20;

pub(super) struct Data<'a> {
    pub root: &'a Root,
    chunk: Option<&'a [u8]>,
    folder: &'a Folder,
    /// Each of these is read once, when it is first needed.
    buffers: Vec<OnceCell<Result<Vec<u8>, String>>>,
    images: Vec<OnceCell<Address>>,
    unpacked: Vec<OnceCell<Vec<u8>>>,
    /// Many accessors can claim the same few bytes, so all that is read is counted.
    numbers_read: Tally,
    bytes_unpacked: Tally,
}

/// The thing that an index names.
pub(super) fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T, Cause> {
    list.get(index).ok_or_else(|| damaged(format!("it names {what} {index}, and has {}", list.len())))
}

/// What a URI stands for.
pub(super) enum Address {
    /// `None` if it is not base64.
    Embedded(Option<Vec<u8>>),
    File(String),
}

fn address(uri: &str) -> Address {
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    match uri.strip_prefix("data:") {
        Some(rest) => {
            let data = rest
                .split_once(";base64,")
                .and_then(|(_, data)| GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(data).ok());
            Address::Embedded(data)
        }
        None => Address::File(percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into_owned()),
    }
}

fn valid<T: Copy>(own: &Checked<T>, what: &str) -> Result<T, Cause> {
    if let Valid(own) = own { Ok(*own) } else { Err(damaged(format!("an accessor has no known {what}"))) }
}

/// Too much to be an address is too much for any limit.
fn size(number: u64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}

/// How many numbers are in each of an accessor's rows.
pub(super) fn width(accessor: &Accessor) -> Result<usize, Cause> {
    match valid(&accessor.type_, "type")? {
        Type::Mat2 | Type::Mat3 => Err(damaged("an accessor holds small matrices, which nothing uses")),
        shape => Ok(shape.multiplicity()),
    }
}

/// What a whole number in an accessor stands for.
pub(super) fn scaled(accessor: &Accessor, value: f64) -> f64 {
    let most = match accessor.component_type {
        Valid(kind) if accessor.normalized => match kind.0 {
            ComponentType::I8 => i8::MAX.into(),
            ComponentType::U8 => u8::MAX.into(),
            ComponentType::I16 => i16::MAX.into(),
            ComponentType::U16 => f64::from(u16::MAX),
            ComponentType::U32 | ComponentType::F32 => return value,
        },
        _ => return value,
    };
    (value / most).max(-1.0)
}

fn number(kind: ComponentType, bytes: &[u8]) -> f64 {
    match (kind, bytes) {
        (ComponentType::I8, &[a]) => (a as i8).into(),
        (ComponentType::U8, &[a]) => a.into(),
        (ComponentType::I16, &[a, b]) => i16::from_le_bytes([a, b]).into(),
        (ComponentType::U16, &[a, b]) => u16::from_le_bytes([a, b]).into(),
        (ComponentType::U32, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.first_chunk().map_or(0.0, |&bytes| f32::from_le_bytes(bytes).into()),
    }
}

impl<'a> Data<'a> {
    pub fn new(root: &'a Root, chunk: Option<&'a [u8]>, folder: &'a Folder) -> Self {
        Self {
            root,
            chunk,
            folder,
            buffers: root.buffers.iter().map(|_| OnceCell::new()).collect(),
            images: root.images.iter().map(|_| OnceCell::new()).collect(),
            unpacked: root.buffer_views.iter().map(|_| OnceCell::new()).collect(),
            numbers_read: Tally::of_numbers(),
            bytes_unpacked: Tally::new(MOST_UNPACKED, "512 MB for a file, unpacked"),
        }
    }

    /// `None` if the image has no URI.
    pub fn image(&self, index: usize) -> Option<&Address> {
        let uri = self.root.images.get(index)?.uri.as_deref()?;
        Some(self.images[index].get_or_init(|| address(uri)))
    }

    fn buffer(&self, index: usize) -> Result<&[u8], Cause> {
        let Some(uri) = &item(&self.root.buffers, index, "buffer")?.uri else {
            return self.chunk.ok_or_else(|| damaged("a buffer has no data"));
        };
        let read = || match address(uri) {
            Address::Embedded(bytes) => bytes.ok_or_else(|| "its embedded data is not base64".to_owned()),
            Address::File(name) => {
                self.folder.raw_data(&name).or_else(|cause| self.folder.raw_data(uri).or(Err(cause)))
            }
        };
        self.buffers[index].get_or_init(read).as_deref().map_err(damaged)
    }

    fn stored(&self, index: usize, offset: u64, length: u64) -> Result<&[u8], Cause> {
        let buffer = self.buffer(index)?;
        let bytes = buffer.get(size(offset)..).and_then(|rest| rest.get(..size(length)));
        bytes.ok_or_else(|| damaged(format!("buffer {index} is cut short, at {} bytes", buffer.len())))
    }

    pub fn view(&self, index: usize) -> Result<&[u8], Cause> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        if let Some(known) = self.unpacked[index].get() {
            return Ok(known);
        }
        let all = view.extensions.as_ref().map(|own| &own.others);
        let Some(packed) = extension::<Meshopt>(all, &["EXT_meshopt_compression", "KHR_meshopt_compression"])? else {
            return self.stored(view.buffer.value(), view.byte_offset.unwrap_or_default().0, view.byte_length.0);
        };
        self.bytes_unpacked.add(packed.count.saturating_mul(packed.byte_stride.max(1)))?;
        let bytes = packed::meshopt(&packed, self.stored(packed.buffer, packed.byte_offset, packed.byte_length)?)
            .ok_or_else(|| damaged(format!("the meshopt data of buffer view {index} is not valid")))?;
        Ok(self.unpacked[index].get_or_init(|| bytes))
    }

    pub fn count(&self, numbers: usize) -> Result<(), Cause> {
        self.numbers_read.add(numbers)
    }

    /// `count` rows of `width` numbers, from `offset` bytes into a view.
    fn rows(
        &self,
        view: usize,
        offset: u64,
        kind: ComponentType,
        count: usize,
        width: usize,
    ) -> Result<Vec<f64>, Cause> {
        let (bytes, row) = (self.view(view)?, kind.size() * width);
        let stride = self.root.buffer_views[view].byte_stride.map_or(0, |stride| stride.0).max(row);
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(row));
        let bytes = bytes
            .get(size(offset)..)
            .and_then(|rest| rest.get(..needed))
            .ok_or_else(|| damaged(format!("an accessor runs past the end of buffer view {view}")))?;
        Ok(bytes
            .chunks(stride)
            .flat_map(|own| own[..row].chunks_exact(kind.size()))
            .map(|own| number(kind, own))
            .collect())
    }

    /// An accessor's numbers, and how many are in each row.
    pub fn numbers(&self, index: usize) -> Result<(Vec<f64>, usize), Cause> {
        let own = item(&self.root.accessors, index, "accessor")?;
        let (count, width, kind) = (size(own.count.0), width(own)?, valid(&own.component_type, "kind of number")?.0);
        self.count(count.saturating_mul(width))?;
        let mut values = match own.buffer_view {
            Some(view) => self.rows(view.value(), own.byte_offset.unwrap_or_default().0, kind, count, width)?,
            None if count * width > MOST_ZEROS => return Err(TOO_MANY_TRIANGLES),
            None => vec![0.0; count * width],
        };
        if let Some(sparse) = &own.sparse {
            let (changed, indices) = (size(sparse.count.0), &sparse.indices);
            if changed > count {
                return Err(damaged(format!("sparse accessor {index} changes more rows than it has")));
            }
            let index_kind = valid(&indices.component_type, "kind of index")?.0;
            let rows = self.rows(indices.buffer_view.value(), indices.byte_offset.0, index_kind, changed, 1)?;
            let changes =
                self.rows(sparse.values.buffer_view.value(), sparse.values.byte_offset.0, kind, changed, width)?;
            for (row, change) in rows.into_iter().zip(changes.chunks(width)) {
                let past_end = || damaged(format!("sparse accessor {index} names a row past its end"));
                values.chunks_mut(width).nth(row as usize).ok_or_else(past_end)?.copy_from_slice(change);
            }
        }
        values.iter_mut().for_each(|value| *value = scaled(own, *value));
        Ok((values, width))
    }

    /// The finite numbers of an accessor whose rows must be this wide.
    pub fn numbers_by(&self, index: usize, width: usize) -> Result<Vec<f64>, Cause> {
        match self.numbers(index)? {
            (_, own) if own != width => {
                Err(damaged(format!("accessor {index} has {own} numbers in a row, where {width} are needed")))
            }
            (values, _) if values.iter().all(|value| value.is_finite()) => Ok(values),
            _ => Err(damaged(format!("accessor {index} holds a number that is not finite"))),
        }
    }
}
