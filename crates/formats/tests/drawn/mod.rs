//! Made-up pictures of a drawn figure, for the tests and the benchmark.
#![allow(dead_code, reason = "each user takes its own share of these")]

/// How far a point is outside a snowman with one arm, out to the right. `x` and `y` run from 0 to
/// 1, with y down.
pub fn snowman(x: f64, y: f64) -> f64 {
    let arm = (x - x.clamp(0.6, 0.88)).hypot(y - 0.55) - 0.03;
    ((x - 0.45).hypot(y - 0.64) - 0.22).min((x - 0.45).hypot(y - 0.3) - 0.14).min(arm)
}

/// The snowman's outline, with a small gap, and a red button, on grainy paper under a slanting
/// shadow. `darkness` is the ink's, from 0 to 1.
pub fn photo(width: usize, height: usize, line: f64, darkness: f64) -> Vec<u8> {
    let mut chance = fastrand::Rng::with_seed(1);
    let pixel = |index: usize| {
        let (x, y) = ((index % width) as f64 / width as f64, (index / width) as f64 / height as f64);
        let light = (0.85 - 0.3 * x + 0.1 * y * y - 0.12 / (1.0 + (-(x + y - 1.1) * 25.0).exp()))
            * (0.98 + 0.04 * chance.f64());
        let is_ink = (-line..0.0).contains(&snowman(x, y)) && !(x < 0.3 && (y - 0.64).abs() < 0.005);
        let colour = if darkness > 0.0 && (x - 0.45).hypot(y - 0.64) < 0.04 {
            [1.0, 0.1, 0.1]
        } else {
            [1.0, 0.97, 0.9].map(|paper| paper * if is_ink { 1.0 - darkness } else { 1.0 })
        };
        colour.map(|channel| (255.0 * channel * light) as u8)
    };
    (0..width * height).flat_map(pixel).collect()
}

pub fn jpeg(rgb: &[u8], width: usize, height: usize, orientation: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 85);
    let exif = [
        b"Exif\0\0MM\0*".as_slice(),
        &[0, 0, 0, 8, 0, 1, 0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0, 0, 0, 0, 0],
    ]
    .concat();
    encoder.add_app_segment(1, exif).unwrap();
    encoder.encode(rgb, width as u16, height as u16, jpeg_encoder::ColorType::Rgb).unwrap();
    bytes
}
