//! Reading PNG, JPEG and SVG, and writing PNG and GIF.

pub(crate) mod gif;
mod raster;
mod svg;

use std::path::Path;

use doodlebone_paint::Picture;

pub(crate) use self::raster::claimed_pixels;
use crate::{Cause, Error, files};

/// Pictures are read at this size or less, which is all that a creature can wear.
const LONGEST_SIDE: usize = 1024;

/// Reads a PNG, a JPEG or an SVG, upright and at most 1024 pixels long.
pub fn read_picture(path: &Path) -> Result<Picture, Error> {
    files::read_limited(path).and_then(|bytes| decode(&bytes)).map_err(|cause| cause.at(path))
}

/// Goes by what the bytes are, since photos are often misnamed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    match bytes {
        [] => Err(Cause::NotAPicture("the file is empty".into())),
        [0x89, b'P', b'N', b'G', ..] => raster::png(bytes),
        [0xff, 0xd8, ..] => raster::jpeg(bytes),
        _ => svg::render(bytes),
    }
}

/// Without alpha, if the picture is opaque.
pub(crate) fn png(picture: &Picture) -> Result<Vec<u8>, Cause> {
    let is_opaque = picture.pixels().iter().all(|pixel| pixel[3] == 255);
    let samples: Vec<u8> =
        picture.pixels().iter().flat_map(|pixel| &pixel[..if is_opaque { 3 } else { 4 }]).copied().collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width() as u32, picture.height() as u32);
    encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder.set_compression(png::Compression::Fast);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&samples).and_then(|()| writer.finish()))
        .map_err(|error| Cause::Write(error.into()))?;
    Ok(bytes)
}
