use std::io::Cursor;

use doodlebone_paint::Picture;
use jpeg_decoder::PixelFormat;

use super::LONGEST_SIDE;
use crate::Cause;

const MOST_PIXELS: usize = 100_000_000;

pub(super) fn unreadable(error: impl std::fmt::Display) -> Cause {
    Cause::NotAPicture(error.to_string())
}

/// Checked against the header, before any pixels are unpacked.
pub(super) fn check_size(width: usize, height: usize) -> Result<(), Cause> {
    match width.saturating_mul(height) {
        0 => Err(unreadable("it has no pixels")),
        1..=MOST_PIXELS => Ok(()),
        _ => Err(Cause::Limit("100 megapixels for a picture")),
    }
}

/// By the header of a PNG or a JPEG.
pub(crate) fn claimed_pixels(bytes: &[u8]) -> Option<usize> {
    if let Ok(header) = png::Decoder::new(Cursor::new(bytes)).read_header_info() {
        return Some((header.width as usize).saturating_mul(header.height as usize));
    }
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    decoder.read_info().ok()?;
    decoder.info().map(|info| usize::from(info.width) * usize::from(info.height))
}

pub(super) fn png(bytes: &[u8]) -> Result<Picture, Cause> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    let header = decoder.read_header_info().map_err(unreadable)?;
    check_size(header.width as usize, header.height as usize)?;
    // Palettes, transparent colours and every bit depth become plain 8-bit channels.
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let mut samples = vec![0; reader.output_buffer_size().ok_or_else(|| unreadable("it is too large"))?];
    let frame = reader.next_frame(&mut samples).map_err(unreadable)?;
    let channels = frame.color_type.samples();
    Ok(upright(bytes, frame.width as usize, frame.height as usize, |x, y| {
        match samples[y * frame.line_size + x * channels..][..channels] {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue, alpha] => [red, green, blue, alpha],
            ref rgb => [rgb[0], rgb[1], rgb[2], 255],
        }
    }))
}

pub(super) fn jpeg(bytes: &[u8]) -> Result<Picture, Cause> {
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    decoder.read_info().map_err(unreadable)?;
    let info = decoder.info().ok_or_else(|| unreadable("it has no picture in it"))?;
    check_size(info.width.into(), info.height.into())?;
    // A JPEG can be unpacked at a half, a quarter or an eighth of its size, for as much less work.
    let wanted = |side: u16| {
        (usize::from(side) * LONGEST_SIDE).div_ceil(info.width.max(info.height).into()).min(side.into()) as u16
    };
    let (width, height) = decoder.scale(wanted(info.width), wanted(info.height)).map_err(unreadable)?;
    let (width, height, step) = (usize::from(width), usize::from(height), info.pixel_format.pixel_bytes());
    let samples = decoder.decode().map_err(unreadable)?;
    if samples.len() < width * height * step {
        return Err(unreadable("it ends early"));
    }
    Ok(upright(bytes, width, height, |x, y| {
        let pixel = &samples[(y * width + x) * step..];
        let [red, green, blue] = match info.pixel_format {
            PixelFormat::L8 => [pixel[0]; 3],
            PixelFormat::L16 => [(u16::from_ne_bytes([pixel[0], pixel[1]]) >> 8) as u8; 3],
            PixelFormat::RGB24 => [pixel[0], pixel[1], pixel[2]],
            PixelFormat::CMYK32 => {
                [0, 1, 2].map(|ink| (u16::from(255 - pixel[ink]) * u16::from(255 - pixel[3]) / 255) as u8)
            }
        };
        [red, green, blue, 255]
    }))
}

/// Of an animation, the first frame.
pub(super) fn webp(bytes: &[u8]) -> Result<Picture, Cause> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(unreadable)?;
    let [width, height] = <[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize);
    check_size(width, height)?;
    let (mut samples, step) =
        (vec![0; decoder.output_buffer_size().unwrap_or(0)], 3 + usize::from(decoder.has_alpha()));
    decoder.read_image(&mut samples).map_err(unreadable)?;
    Ok(upright(bytes, width, height, |x, y| {
        let pixel = &samples[(y * width + x) * step..][..step];
        [pixel[0], pixel[1], pixel[2], pixel.get(3).copied().unwrap_or(255)]
    }))
}

/// Shrinks a picture, and turns it as the EXIF data in its file asks.
fn upright(file: &[u8], width: usize, height: usize, pixel: impl Fn(usize, usize) -> [u8; 4] + Sync) -> Picture {
    let exif = exif::Reader::new()
        .continue_on_error(true)
        .read_from_container(&mut Cursor::new(file))
        .or_else(|error| error.distill_partial_result(drop))
        .ok();
    let orientation =
        exif.and_then(|exif| exif.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?.value.get_uint(0)).unwrap_or(1);
    let (is_transposed, flips_x, flips_y) =
        (matches!(orientation, 5..=8), matches!(orientation, 2 | 3 | 7 | 8), matches!(orientation, 3 | 4 | 6 | 7));
    let stored = Picture::shrunk_in_parallel(width, height, LONGEST_SIDE, pixel);
    let (width, height) = (stored.width(), stored.height());
    let (new_width, new_height) = if is_transposed { (height, width) } else { (width, height) };
    Picture::from_fn(new_width, new_height, |x, y| {
        let (x, y) = if is_transposed { (y, x) } else { (x, y) };
        stored.get(if flips_x { width - 1 - x } else { x }, if flips_y { height - 1 - y } else { y })
    })
}
