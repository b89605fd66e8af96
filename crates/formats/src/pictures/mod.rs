//! Reading PNG, JPEG, HEIC, WebP and SVG, and writing PNG and GIF.

pub(crate) mod gif;
mod heic;
mod kinds;
mod raster;
mod svg;

use std::io::Read;
use std::path::Path;

use doodlebone_paint::Picture;
use doodlebone_platform::storage;

use self::kinds::Kind;
pub(crate) use self::raster::claimed_pixels;
use crate::{Cause, Error, Format, files};

/// Pictures are read at this size or less, which is all that a creature can wear.
const LONGEST_SIDE: usize = 1024;

/// Reads a PNG, a JPEG, a HEIC, a WebP or an SVG, upright and at most 1024 pixels long.
pub fn read_picture(path: &Path) -> Result<Picture, Error> {
    files::read_limited(path).and_then(|bytes| decode(&bytes)).map_err(|cause| cause.at(path))
}

/// Whether a file is a picture, by its first bytes or else by its name. It may be of a kind that cannot be read.
pub fn is_picture(path: &Path) -> bool {
    let mut start = Vec::new();
    // Opening a pipe could wait for ever.
    let file = Some(path).filter(|path| storage::is_file(path)).and_then(|path| storage::open(path).ok());
    let is_read = file.is_some_and(|file| file.take(1024).read_to_end(&mut start).is_ok());
    let is_named = |formats: &[Format]| formats.iter().any(|format| format.matches(path));
    let is_svg = || !is_named(Format::ALL_READABLE) && start.windows(4).any(|tag| tag == b"<svg");
    is_named(Format::ALL_PICTURES) || (is_read && (Kind::of(&start).is_some() || is_svg()))
}

/// Goes by what the bytes are, since photos are often misnamed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    match Kind::of(bytes) {
        _ if bytes.is_empty() => Err(Cause::NotAPicture("the file is empty".into())),
        Some(Kind::Png) => raster::png(bytes),
        Some(Kind::Jpeg) => raster::jpeg(bytes),
        Some(Kind::Webp) => raster::webp(bytes),
        Some(Kind::Heic) => heic::decode(bytes),
        Some(Kind::Unreadable(name)) => Err(kinds::refusal(name)),
        None => svg::render(bytes),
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
