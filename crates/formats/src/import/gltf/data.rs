//! A glTF file's buffers, views and accessors.

use std::cell::OnceCell;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::packed;
use super::schema::{Accessor, Root, View};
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

fn component_size(kind: u32) -> Result<usize, Cause> {
    match kind {
        5120 | 5121 => Ok(1),
        5122 | 5123 => Ok(2),
        5125 | 5126 => Ok(4),
        _ => Err(damaged(format!("{kind} is no kind of number"))),
    }
}

impl Accessor {
    pub fn width(&self) -> Result<usize, Cause> {
        let shapes = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
        shapes
            .iter()
            .find(|shape| shape.0 == self.shape)
            .map(|shape| shape.1)
            .ok_or_else(|| damaged(format!("an accessor is a {:?}", self.shape)))
    }

    /// What a stored whole number stands for.
    pub fn scaled(&self, value: f64) -> f64 {
        match self.component_type {
            5120..=5123 if self.normalized => {
                (value / [127.0, 255.0, 32767.0, 65535.0][self.component_type as usize - 5120]).max(-1.0)
            }
            _ => value,
        }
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

    fn stored(&self, view: &View) -> Result<&[u8], Cause> {
        let buffer = self.buffer(view.buffer)?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        bytes.ok_or_else(|| damaged(format!("buffer {} is cut short, at {} bytes", view.buffer, buffer.len())))
    }

    pub fn view(&self, index: usize) -> Result<&[u8], Cause> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let Some(packed) = &view.extensions.meshopt else { return self.stored(view) };
        if let Some(known) = self.unpacked[index].get() {
            return Ok(known);
        }
        self.bytes_unpacked.add(packed.count.saturating_mul(packed.byte_stride.max(1)))?;
        let bytes = packed::meshopt(packed, self.stored(packed)?)
            .ok_or_else(|| damaged(format!("the meshopt data of buffer view {index} is not valid")))?;
        Ok(self.unpacked[index].get_or_init(|| bytes))
    }

    pub fn count(&self, numbers: usize) -> Result<(), Cause> {
        self.numbers_read.add(numbers)
    }

    /// `count` rows of `width` numbers, from `offset` bytes into a view.
    fn rows(&self, view: usize, offset: usize, kind: u32, count: usize, width: usize) -> Result<Vec<f64>, Cause> {
        let (bytes, size) = (self.view(view)?, component_size(kind)?);
        let stride = self.root.buffer_views[view].byte_stride.max(size * width);
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size * width));
        let bytes = bytes
            .get(offset..)
            .and_then(|rest| rest.get(..needed))
            .ok_or_else(|| damaged(format!("an accessor runs past the end of buffer view {view}")))?;
        let number = |own: &[u8]| match *own {
            [byte] => {
                if kind == 5120 {
                    f64::from(byte as i8)
                } else {
                    f64::from(byte)
                }
            }
            [a, b] => {
                if kind == 5122 {
                    i16::from_le_bytes([a, b]).into()
                } else {
                    u16::from_le_bytes([a, b]).into()
                }
            }
            [a, b, c, d] if kind == 5125 => u32::from_le_bytes([a, b, c, d]).into(),
            _ => own.first_chunk().map_or(0.0, |&bytes| f32::from_le_bytes(bytes).into()),
        };
        Ok(bytes.chunks(stride).flat_map(|row| row[..size * width].chunks_exact(size).map(number)).collect())
    }

    /// An accessor's numbers, and how many are in each row.
    pub fn numbers(&self, index: usize) -> Result<(Vec<f64>, usize), Cause> {
        let own = item(&self.root.accessors, index, "accessor")?;
        let width = own.width()?;
        self.count(own.count.saturating_mul(width))?;
        if own.buffer_view.is_none() && own.count * width > MOST_ZEROS {
            return Err(TOO_MANY_TRIANGLES);
        }
        let stored = |view: usize| self.rows(view, own.byte_offset, own.component_type, own.count, width);
        let mut values = own.buffer_view.map_or_else(|| Ok(vec![0.0; own.count * width]), stored)?;
        if let Some(sparse) = &own.sparse {
            if sparse.count > own.count {
                return Err(damaged(format!("sparse accessor {index} changes more rows than it has")));
            }
            let rows = self.rows(
                sparse.indices.buffer_view,
                sparse.indices.byte_offset,
                sparse.indices.component_type,
                sparse.count,
                1,
            )?;
            let changes = self.rows(
                sparse.values.buffer_view,
                sparse.values.byte_offset,
                own.component_type,
                sparse.count,
                width,
            )?;
            for (row, change) in rows.into_iter().zip(changes.chunks(width)) {
                let past_end = || damaged(format!("sparse accessor {index} names a row past its end"));
                values.chunks_mut(width).nth(row as usize).ok_or_else(past_end)?.copy_from_slice(change);
            }
        }
        values.iter_mut().for_each(|value| *value = own.scaled(*value));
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
