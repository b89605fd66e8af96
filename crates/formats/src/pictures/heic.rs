//! Reads what an iPhone saves. The decoder has no limits of its own, so the size is checked first.

use doodlebone_paint::Picture;
use heif_oxide::{HeifError, Pixels};

use super::LONGEST_SIDE;
use super::kinds::refusal;
use super::raster::{check_size, unreadable};
use crate::Cause;

/// The contents of each box of one type among those that follow each other in some bytes.
fn boxes<'a>(mut bytes: &'a [u8], wanted: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let next = move || {
        let (&size, rest) = bytes.split_first_chunk()?;
        let (start, end) = match u32::from_be_bytes(size) {
            0 => (8, bytes.len()),
            1 => (16, usize::try_from(u64::from_be_bytes(*rest.get(4..)?.first_chunk()?)).ok()?),
            size => (8, size as usize),
        };
        let own = (rest.get(..4)?, bytes.get(start..end)?);
        bytes = &bytes[end..];
        Some(own)
    };
    std::iter::from_fn(next).filter(move |own| own.0 == wanted).map(|own| own.1)
}

/// The pixels of a frame, by the sequence parameter set in a decoder configuration (H.265, 7.3.2.2).
fn frame_pixels(configuration: &[u8]) -> Option<usize> {
    /// The NAL header, the layer counts, and the profile, tier and level of a single layer.
    const BEFORE_SIZE: usize = 15;
    let unit = &configuration[23 + configuration.get(23..)?.windows(2).position(|header| header == [0x42, 0x01])?..];
    let is_stuffing = |at: usize| at >= 2 && unit[at - 2..=at] == [0, 0, 3];
    let bytes = (0..unit.len()).filter(|&at| !is_stuffing(at)).map(|at| unit[at]).skip(BEFORE_SIZE);
    let mut bits = bytes.flat_map(|byte| (0..8).rev().map(move |place| usize::from(byte >> place & 1)));
    let mut golomb = || {
        let zeros = bits.by_ref().take(31).position(|bit| bit == 1)?;
        Some(bits.by_ref().take(zeros).fold(1, |value, bit| 2 * value + bit) - 1)
    };
    let [_, _, width, height] = [golomb()?, golomb()?, golomb()?, golomb()?];
    Some(width.saturating_mul(height))
}

/// The box of all the pictures' properties.
fn properties(bytes: &[u8]) -> Option<&[u8]> {
    boxes(boxes(boxes(bytes, b"meta").next()?.get(4..)?, b"iprp").next()?, b"ipco").next()
}

/// The most pixels that the file claims: for a picture, a frame, or a grid of tiles.
pub(super) fn claimed_pixels(bytes: &[u8]) -> Option<usize> {
    let meta = boxes(bytes, b"meta").next()?.get(4..)?;
    let properties = properties(bytes)?;
    let number = |bytes: &[u8], at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let pictures =
        boxes(properties, b"ispe").filter_map(|size| Some(number(size, 4)?.saturating_mul(number(size, 8)?)));
    let frames = || boxes(properties, b"hvcC").filter_map(frame_pixels);
    let references = boxes(meta, b"iref").next().and_then(|all| all.split_at_checked(4));
    let tiles = references.and_then(|(version, all)| {
        boxes(all, b"dimg").map(|own| own.len() / if version[0] == 0 { 2 } else { 4 }).max()
    });
    // Tiles overhang the picture, and another frame may be a larger thumbnail or a gain map.
    let grid = frames().next().zip(tiles).map(|(frame, tiles)| frame.saturating_mul(tiles.saturating_sub(2)) / 5 * 4);
    pictures.chain(frames()).chain(grid).max()
}

pub(super) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    check_size(claimed_pixels(bytes).ok_or_else(|| unreadable("this HEIC is cut short or damaged"))?, 1)?;
    // The decoder is young, and asserts things that a file can make false.
    let decoded =
        std::panic::catch_unwind(|| heif_oxide::decode_bytes(bytes)).map_err(|_| unreadable("this HEIC is damaged"))?;
    let image = decoded.map_err(|error| match error {
        HeifError::UnsupportedCodec(_) | HeifError::Unsupported(_) | HeifError::Codec(_) => {
            refusal(&format!("a HEIC of a rare sort, or a damaged one ({error})"))
        }
        other => unreadable(other),
    })?;
    let (width, channels) = (image.width as usize, image.channels() as usize);
    check_size(width, image.height as usize)?;
    let sample = |at: usize| match &image.pixels {
        Pixels::Rgb8(samples) | Pixels::Rgba8(samples) => samples[at],
        Pixels::Rgb16(samples) | Pixels::Rgba16(samples) => (samples[at] >> 8) as u8,
    };
    // The decoder has turned it upright, and its EXIF data only repeats that turn. But it mirrors about
    // the other axis than libheif does, which leaves a mirrored picture half a turn out.
    let is_mirrored = properties(bytes).is_some_and(|all| boxes(all, b"imir").next().is_some());
    let last = width * image.height as usize - 1;
    Ok(Picture::shrunk_in_parallel(width, image.height as usize, LONGEST_SIDE, |x, y| {
        let pixel = if is_mirrored { last - (y * width + x) } else { y * width + x };
        [0, 1, 2, 3].map(|channel| if channel < channels { sample(pixel * channels + channel) } else { 255 })
    }))
}
