//! Decodes an item's H.265 frames. The decoder has no limits of its own, so the size is checked first.

use rayon::prelude::*;
use rust_h265::{Decoder, Frame, PixelData, parse_annex_b};

use super::container::{Container, Fields};
use super::{damaged, rare};
use crate::Cause;
use crate::pictures::raster::check_size;

/// Far more than any camera makes. Each is looked up in tables that are as long.
const MOST_TILES: usize = 4096;
/// The types of NAL unit from this one on hold no picture.
const FIRST_PARAMETER_SET: u8 = 32;
const SEQUENCE_PARAMETER_SET: u8 = 33;

/// A picture as it is stored: one frame, or a grid of them.
pub(super) struct Tiles {
    pub size: [usize; 2],
    /// The item of the first frame.
    pub first: usize,
    columns: usize,
    frames: Vec<Frame>,
}

impl Tiles {
    pub fn decode(container: &Container, item: usize) -> Result<Self, Cause> {
        let size = size(container, item).ok_or_else(damaged)?;
        check_size(size[0], size[1])?;
        let is_grid = container.kind(item) == Some(*b"grid");
        let (columns, items) = if is_grid { grid(container, item).ok_or_else(damaged)? } else { (1, vec![item]) };
        if items.len() > MOST_TILES || items.iter().any(|&item| container.kind(item) != Some(*b"hvc1")) {
            return Err(rare("it is not made of H.265 frames"));
        }
        let pixels = |&item: &usize| parameter_sets(container, item).and_then(|own| frame_pixels(&own.0));
        let all = items.iter().try_fold(0_usize, |sum, item| Some(sum.saturating_add(pixels(item)?)));
        // Tiles overhang the picture.
        check_size(all.ok_or_else(damaged)? / 5 * 4, 1)?;

        let frames: Vec<Frame> = items.par_iter().map(|&item| frame(container, item)).collect::<Result<_, _>>()?;
        let side = |frame: &Frame| [frame.width, frame.height].map(|side| side as usize);
        let [width, height] = side(frames.first().ok_or_else(damaged)?);
        let is_whole = |frame: &Frame| {
            side(frame) == [width, height]
                && frame.y.len() >= width * height
                && frame.u.len().min(frame.v.len()) >= width.div_ceil(2) * height.div_ceil(2)
        };
        let covers = width * columns >= size[0] && height * (frames.len() / columns) >= size[1];
        (covers && frames.iter().all(is_whole))
            .then(|| Self { size, first: items[0], columns, frames })
            .ok_or_else(damaged)
    }

    /// Luma and the two chromas, on the scale of 8 bits.
    pub fn get(&self, [x, y]: [usize; 2]) -> [f32; 3] {
        let (width, height) = (self.frames[0].width as usize, self.frames[0].height as usize);
        let (frame, x, y) = (&self.frames[y / height * self.columns + x / width], x % width, y % height);
        let sample = |plane: &PixelData, at: usize| match plane {
            PixelData::U8(samples) => f32::from(samples[at]),
            PixelData::U16(samples) => f32::from(samples[at] >> frame.bit_depth.clamp(8, 16).saturating_sub(8)),
        };
        let chroma = y / 2 * width.div_ceil(2) + x / 2;
        [sample(&frame.y, y * width + x), sample(&frame.u, chroma), sample(&frame.v, chroma)]
    }
}

fn size(container: &Container, item: usize) -> Option<[usize; 2]> {
    let (_, mut fields) = container.properties(item)?.into_iter().find(|own| own.0 == *b"ispe")?;
    fields.bytes(4)?;
    Some([fields.number(4)?, fields.number(4)?])
}

/// How many columns it has, and its tiles row by row.
fn grid(container: &Container, item: usize) -> Option<(usize, Vec<usize>)> {
    let columns = 1 + usize::from(*container.data(item)?.get(3)?);
    Some((columns, container.references(b"dimg")?.into_iter().find(|own| own.0 == item)?.1))
}

fn unit_type(unit: &[u8]) -> Option<u8> {
    unit.first().map(|header| header >> 1 & 63)
}

/// The NAL units of an item's decoder configuration, and the width of the length before each unit of its data.
fn parameter_sets<'a>(container: &Container<'a>, item: usize) -> Option<(Vec<&'a [u8]>, usize)> {
    let (_, mut fields) = container.properties(item)?.into_iter().find(|own| own.0 == *b"hvcC")?;
    fields.bytes(21)?;
    let (mut units, width) = (Vec::new(), 1 + (fields.number(1)? & 3));
    for _ in 0..fields.number(1)? {
        fields.bytes(1)?;
        for _ in 0..fields.number(2)? {
            units.push(fields.number(2).and_then(|length| fields.bytes(length))?);
        }
    }
    Some((units, width))
}

/// The pixels of a frame, by the largest of its sequence parameter sets (H.265, 7.3.2.2).
fn frame_pixels(units: &[&[u8]]) -> Option<usize> {
    /// The NAL header, the layer counts, and the profile, tier and level of a single layer.
    const BEFORE_SIZE: usize = 15;
    let pixels = |unit: &[u8]| {
        let is_stuffing = |at: usize| at >= 2 && unit[at - 2..=at] == [0, 0, 3];
        let bytes = (0..unit.len()).filter(|&at| !is_stuffing(at)).map(|at| unit[at]).skip(BEFORE_SIZE);
        let mut bits = bytes.flat_map(|byte| (0..8).rev().map(move |place| usize::from(byte >> place & 1)));
        let mut golomb = || {
            let zeros = bits.by_ref().take(31).position(|bit| bit == 1)?;
            Some(bits.by_ref().take(zeros).fold(1, |value, bit| 2 * value + bit) - 1)
        };
        let [_, chroma] = [golomb()?, golomb()?];
        // The decoder refuses any colour but 4:2:0 before it takes any room.
        if chroma == 1 { Some(golomb()?.saturating_mul(golomb()?)) } else { Some(5) }
    };
    let mut sets = units.iter().filter(|unit| unit_type(unit) == Some(SEQUENCE_PARAMETER_SET));
    sets.try_fold(0, |most, unit| Some(pixels(unit)?.max(most)))
}

fn frame(container: &Container, item: usize) -> Result<Frame, Cause> {
    let ((mut units, width), data) = parameter_sets(container, item).zip(container.data(item)).ok_or_else(damaged)?;
    let mut fields = Fields(&data);
    while !fields.0.is_empty() {
        let unit = fields.number(width).and_then(|length| fields.bytes(length)).ok_or_else(damaged)?;
        units.extend(Some(unit).filter(|unit| unit_type(unit) < Some(FIRST_PARAMETER_SET)));
    }
    let decode = || {
        let mut decoder = Decoder::new();
        for unit in units {
            // A start code within a unit would bring in one whose size has not been checked.
            let stream = [&[0, 0, 0, 1], unit].concat();
            let Some(unit) = parse_annex_b(&stream).into_iter().next() else { continue };
            if let Some(frame) = decoder.decode_nal(&unit).map_err(|error| rare(&error.to_string()))? {
                return Ok(frame);
            }
        }
        decoder.flush().ok_or_else(damaged)
    };
    // The decoder is young, and asserts things that a file can make false.
    std::panic::catch_unwind(decode).map_err(|_| damaged())?
}
