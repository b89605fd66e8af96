//! From a picture's file to a creature.

#[path = "../../creature/tests/common/mod.rs"]
mod common;
mod drawn;

use common::*;
use doodlebone_creature::{BrushCutout, Document, PictureUse, UsePicture};
use doodlebone_geometry::{SurfaceIndex, Vec3};
use doodlebone_paint::{Colour, Picture};
use drawn::{jpeg, photo, snowman};
use png::{BitDepth, ColorType};

const SIDE: usize = 400;

fn make(name: &str, bytes: &[u8]) -> Result<Document, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let (document, _) = doodlebone_formats::read(&folder.path().join(name)).map_err(|error| error.to_string())?;
    document.parts.iter().for_each(assert_sound);
    Ok(document)
}

fn png(colour: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIDE as u32, SIDE as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == ColorType::Indexed {
        encoder.set_palette(vec![0, 0, 0, 40, 160, 90]);
        encoder.set_trns(vec![0, 255]);
    }
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

fn each_pixel<T>(pixel: impl Fn(f64, f64) -> T) -> Vec<T> {
    (0..SIDE * SIDE)
        .map(|index| pixel((index % SIDE) as f64 / SIDE as f64, (index / SIDE) as f64 / SIDE as f64))
        .collect()
}

#[track_caller]
fn assert_is_the_snowman(document: &Document) {
    let index = SurfaceIndex::new(&document.parts[0].surface);
    let pairs = each_pixel(|x, y| (snowman(x, y) < 0.0, index.contains(Vec3::new(x - 0.5, 1.0 - y, 0.0))));
    let overlap =
        pairs.iter().filter(|(a, b)| *a && *b).count() as f64 / pairs.iter().filter(|(a, b)| *a || *b).count() as f64;
    assert!(document.parts.len() == 1 && overlap > 0.92, "{} parts, overlap {overlap}", document.parts.len());
}

#[test]
fn faint_pencil_and_thick_marker_are_found_under_uneven_light() {
    for (line, darkness) in [(0.005, 0.16), (0.03, 0.85)] {
        let document = make("photo.JPG", &jpeg(&photo(SIDE, SIDE, line, darkness), SIDE, SIDE, 1)).unwrap();
        assert_is_the_snowman(&document);
        for side in [1.0, -1.0] {
            assert!(colour_seen(&document, [-0.05, 0.36], side).distance(Colour([240, 26, 26])) < 30);
            assert!(colour_seen(&document, [-0.05, 0.46], side).distance(Colour::WHITE) < 30);
        }
    }
}

#[test]
fn a_sheet_on_a_table_is_not_the_figure() {
    let mut rgb = photo(SIDE, SIDE, 0.012, 0.7);
    let is_table = each_pixel(|x, y| x + 0.05 * y < 0.12 || x > 0.95 || !(0.08..0.93).contains(&y));
    rgb.chunks_mut(3)
        .zip(is_table)
        .filter(|(_, is_table)| *is_table)
        .for_each(|(pixel, _)| pixel.iter_mut().for_each(|channel| *channel /= 3));
    assert_is_the_snowman(&make("desk.png", &png(ColorType::Rgb, BitDepth::Eight, &rgb)).unwrap());
}

#[test]
fn exif_rotation_is_honoured() {
    let upright = photo(SIDE, SIDE, 0.012, 0.7);
    let stored = |source: fn(usize, usize) -> (usize, usize)| -> Vec<u8> {
        (0..SIDE * SIDE)
            .map(|index| source(index % SIDE, index / SIDE))
            .flat_map(|(x, y)| upright[3 * (y * SIDE + x)..][..3].to_vec())
            .collect()
    };
    for (orientation, rgb) in [
        (3, stored(|x, y| (SIDE - 1 - x, SIDE - 1 - y))),
        (6, stored(|x, y| (SIDE - 1 - y, x))),
        (8, stored(|x, y| (y, SIDE - 1 - x))),
        (5, stored(|x, y| (y, x))),
    ] {
        assert_is_the_snowman(&make("turned.jpeg", &jpeg(&rgb, SIDE, SIDE, orientation)).unwrap());
    }
}

#[test]
fn grey_deep_palette_and_clear_pngs_all_work() {
    let inside = each_pixel(|x, y| u8::from(snowman(x, y) < 0.0));
    let samples =
        |pixel: &dyn Fn(u8) -> Vec<u8>| -> Vec<u8> { inside.iter().flat_map(|&inside| pixel(inside)).collect() };
    for bytes in [
        png(ColorType::Grayscale, BitDepth::Eight, &samples(&|inside| vec![255 - 120 * inside])),
        png(ColorType::Rgb, BitDepth::Sixteen, &samples(&|inside| vec![255, 0, 255 - 200 * inside, 0, 255, 0])),
        png(ColorType::Indexed, BitDepth::Eight, &inside),
        png(ColorType::GrayscaleAlpha, BitDepth::Eight, &samples(&|inside| vec![255, 255 * inside])),
    ] {
        assert_is_the_snowman(&make("figure.png", &bytes).unwrap());
    }
}

#[test]
fn an_svg_gives_its_shape_with_transforms_strokes_and_fill_rules_but_not_its_background() {
    for background in [
        "",
        r#"<rect width="100" height="100"/>"#,
        r##"<rect x="2" y="2" width="96" height="96" rx="5" fill="#cde"/>"##,
    ] {
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{background}<g transform="translate(40 50) scale(2)">
            <path fill="red" fill-rule="evenodd" d="M-15 0a15 15 0 1 0 30 0a15 15 0 1 0-30 0M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0"/>
            <path stroke="red" stroke-width="4" d="M12 0H26"/></g></svg>"#
        );
        let part = make("ring.svg", svg.as_bytes()).unwrap().parts.remove(0);
        let extent = part.surface.bounds().extent();
        assert!((extent.x / extent.y - 41.0 / 30.0).abs() < 0.06, "{background}: {extent}");
        assert!(
            part.surface.triangles.len() == 2 * part.surface.positions.len()
                && part.colour.distance(Colour([255, 0, 0])) < 12,
            "{background}"
        );
    }
}

#[test]
fn a_blank_or_unreadable_picture_says_so() {
    let whole = jpeg(&photo(SIDE, SIDE, 0.01, 0.5), SIDE, SIDE, 1);
    let grain = photo(SIDE, SIDE, 0.0, 0.0).chunks(3).map(|pixel| pixel[0]).collect::<Vec<_>>();
    let mut huge = png(ColorType::Grayscale, BitDepth::Eight, &grain);
    huge[16..24].copy_from_slice(&[0, 1, 0, 0, 0, 1, 0, 0]);
    let mut checksum = flate2::Crc::new();
    checksum.update(&huge[12..29]);
    huge[29..33].copy_from_slice(&checksum.sum().to_be_bytes());
    for (name, bytes, cause) in [
        ("white.png", png(ColorType::Grayscale, BitDepth::Eight, &[255; SIDE * SIDE]), "looks blank"),
        ("clear.png", png(ColorType::GrayscaleAlpha, BitDepth::Eight, &[0; 2 * SIDE * SIDE]), "looks blank"),
        ("paper.png", png(ColorType::Grayscale, BitDepth::Eight, &grain), "looks blank"),
        ("empty.svg", br#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>"#.to_vec(), "looks blank"),
        ("cut.jpg", whole[..300].to_vec(), "cannot be read"),
        ("words.png", b"hello".to_vec(), "not a PNG, a JPEG"),
        ("huge.png", huge, "100 megapixels"),
    ] {
        let message = make(name, &bytes).err().unwrap_or_default();
        assert!(message.contains(name) && message.contains(cause), "{name}: {message}");
    }
}

#[test]
fn the_cutout_can_be_corrected_before_it_comes_alive() {
    let picture = Picture::from_fn(SIDE, SIDE, |x, y| {
        if snowman(x as f64 / SIDE as f64, y as f64 / SIDE as f64) < 0.0 { [9, 99, 200, 255] } else { [255; 4] }
    });
    let brush =
        |path: [[f64; 3]; 2], erase| BrushCutout { path: path.map(Vec3::from).to_vec(), radius: 0.06, erase }.into();
    let document = built([
        UsePicture::new(Some(picture), PictureUse::Cutout).into(),
        brush([[0.25, 0.45, 0.0], [0.4, 0.45, 0.0]], true),
        brush([[-0.2, 0.4, 0.0], [-0.42, 0.6, 0.0]], false),
        UsePicture::new(None, PictureUse::Creature).into(),
    ]);
    let shows = |x: f64, y: f64| document.parts[0].surface.cast(Vec3::new(x, y, 9.0), -Vec3::z()).is_some();
    assert!(document.easel.poster.is_none() && shows(-0.41, 0.59) && !shows(0.3, 0.45));
}
