use color_quant::NeuQuant;
use doodlebone_paint::Picture;

use crate::Cause;

/// The palette is learnt from about this many pixels.
const SAMPLED_PIXELS: usize = 300_000;
/// An ordered dither hides the bands in soft shading, and unlike error diffusion it does not crawl
/// from frame to frame.
const DITHER: [[i16; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-2, 2, -3, 0], [4, 0, 3, -1]];
/// The palette's last place stands for "as in the frame before".
const UNCHANGED: u8 = 255;

/// A GIF that loops for ever and takes `seconds`. The frames, at least one, are of one size.
pub(crate) fn encode(frames: &[Picture], seconds: f64) -> Result<Vec<u8>, Cause> {
    let (width, height) = (frames[0].width(), frames[0].height());
    let pixels = frames.iter().flat_map(Picture::pixels).step_by((frames.len() * width * height / SAMPLED_PIXELS) | 1);
    let palette = NeuQuant::new(3, UNCHANGED.into(), &pixels.flatten().copied().collect::<Vec<u8>>());
    let mut known = vec![UNCHANGED; 1 << 21];
    let mut index_of = |(at, pixel): (usize, &[u8; 4])| {
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            (i16::from(pixel[channel]) + DITHER[at / width % 4][at % width % 4] / 2).clamp(0, 255) as u8 >> 1
        });
        let index = &mut known[usize::from(red) << 14 | usize::from(green) << 7 | usize::from(blue)];
        if *index == UNCHANGED {
            *index = palette.index_of(&[red << 1, green << 1, blue << 1, 255]) as u8;
        }
        *index
    };

    let mut write = || -> Result<Vec<u8>, gif::EncodingError> {
        let mut encoder = gif::Encoder::new(Vec::new(), width as u16, height as u16, &palette.color_map_rgb())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        let mut shown = vec![UNCHANGED; width * height];
        let hundredths = |frame: usize| (100.0 * seconds * frame as f64 / frames.len() as f64).round() as u16;
        for (number, frame) in frames.iter().enumerate() {
            let indices = frame.pixels().iter().enumerate().map(&mut index_of);
            let changes: Vec<u8> = indices
                .zip(&mut shown)
                .map(|(index, shown)| if std::mem::replace(shown, index) == index { UNCHANGED } else { index })
                .collect();
            let frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, changes, Some(UNCHANGED));
            encoder.write_frame(&gif::Frame {
                delay: (hundredths(number + 1) - hundredths(number)).max(2),
                dispose: gif::DisposalMethod::Keep,
                ..frame
            })?;
        }
        encoder.into_inner()
    };
    write().map_err(|error| Cause::Write(std::io::Error::other(error)))
}
