//! The binary container of FBX 7.4: a tree of named records, each with a list of values.
//!
//! Autodesk's reader checks that the file's id, its creation time and its footer belong together.
//! These three do, so every file gets them, and the same creature always gives the same bytes.

use std::io::Write;

use crate::Cause;

pub(super) const VERSION: i32 = 7400;
pub(super) const CREATION_TIME: &str = "1970-01-01 10:00:00:000";
pub(super) const FILE_ID: [u8; 16] = 0x28b32aeb_b624ccc2_bfc8b02a_a92bfcf1_u128.to_be_bytes();
const FOOTER_ID: [u8; 16] = 0xfabcab09_d0c8d466_b176fb83_1cf7267e_u128.to_be_bytes();
const LAST_BYTES: [u8; 16] = 0xf85a8c6a_def5d97e_ece90ce3_758f290b_u128.to_be_bytes();
/// An empty record ends a list of children.
const END: [u8; 13] = [0; 13];

/// Anything that a record can hold.
pub(super) trait Value {
    fn write(&self, bytes: &mut Vec<u8>);
}

macro_rules! numbers {
    ($($kind:ty => $one:literal $many:literal,)*) => {$(
        impl Value for $kind {
            fn write(&self, bytes: &mut Vec<u8>) {
                bytes.extend([$one].into_iter().chain(self.to_le_bytes()));
            }
        }

        impl Value for Vec<$kind> {
            fn write(&self, bytes: &mut Vec<u8>) {
                array($many, self.len(), self.iter().flat_map(|number| number.to_le_bytes()).collect(), bytes);
            }
        }
    )*};
}

numbers! {
    i32 => b'I' b'i',
    i64 => b'L' b'l',
    f32 => b'F' b'f',
    f64 => b'D' b'd',
}

fn array(code: u8, count: usize, plain: Vec<u8>, bytes: &mut Vec<u8>) {
    let packed = (plain.len() > 256).then(|| {
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&plain).and_then(|()| packer.finish()).ok()
    });
    let (encoding, data) = packed.flatten().map_or((0, plain), |packed| (1, packed));
    bytes.push(code);
    bytes.extend([count, encoding, data.len()].into_iter().flat_map(|word| (word as u32).to_le_bytes()).chain(data));
}

fn sized(code: u8, data: &[u8], bytes: &mut Vec<u8>) {
    bytes.push(code);
    bytes.extend((data.len() as u32).to_le_bytes());
    bytes.extend(data);
}

impl Value for bool {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend([b'C', u8::from(*self)]);
    }
}

impl Value for &str {
    fn write(&self, bytes: &mut Vec<u8>) {
        sized(b'S', self.as_bytes(), bytes);
    }
}

impl Value for String {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.as_str().write(bytes);
    }
}

impl Value for &[u8] {
    fn write(&self, bytes: &mut Vec<u8>) {
        sized(b'R', self, bytes);
    }
}

pub(super) struct Record {
    pub name: &'static str,
    count: usize,
    values: Vec<u8>,
    children: Vec<Self>,
}

pub(super) fn record(name: &'static str, values: &[&dyn Value]) -> Record {
    let mut bytes = Vec::new();
    values.iter().for_each(|value| value.write(&mut bytes));
    Record { name, count: values.len(), values: bytes, children: Vec::new() }
}

/// A record with one value.
pub(super) fn field(name: &'static str, value: impl Value) -> Record {
    record(name, &[&value])
}

pub(super) fn group(name: &'static str, children: impl IntoIterator<Item = Record>) -> Record {
    record(name, &[]).with(children)
}

/// An entry of `Properties70`: its name, its type, that type's label, its flags and its values.
pub(super) fn property(head: [&str; 4], values: &[&dyn Value]) -> Record {
    record("P", &head.iter().map(|word| word as &dyn Value).chain(values.iter().copied()).collect::<Vec<_>>())
}

impl Record {
    pub fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.extend([0, self.count, self.values.len()].into_iter().flat_map(|word| (word as u32).to_le_bytes()));
        bytes.push(self.name.len() as u8);
        bytes.extend(self.name.bytes().chain(self.values.iter().copied()));
        self.children.iter().for_each(|child| child.write(bytes));
        // Autodesk's reader also wants the end mark in an animation layer that has no children.
        if !self.children.is_empty() || self.count == 0 || self.name == "AnimationLayer" {
            bytes.extend(END);
        }
        let end = (bytes.len() as u32).to_le_bytes();
        bytes[start..][..4].copy_from_slice(&end);
    }
}

pub(super) fn file(records: &[Record]) -> Result<Vec<u8>, Cause> {
    let mut bytes = [b"Kaydara FBX Binary  \0\x1a\0".as_slice(), &VERSION.to_le_bytes()].concat();
    records.iter().for_each(|record| record.write(&mut bytes));
    bytes.extend(END.into_iter().chain(FOOTER_ID).chain([0; 4]));
    bytes.resize((bytes.len() + 1).next_multiple_of(16), 0);
    bytes.extend(VERSION.to_le_bytes().into_iter().chain([0; 120]).chain(LAST_BYTES));
    u32::try_from(bytes.len()).map(|_| bytes).map_err(|_| Cause::Limit("4 GB for an FBX"))
}
