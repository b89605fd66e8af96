//! From a frame's luma and chroma to sRGB, by the code points of ITU-T H.273.

use doodlebone_paint::{Colour, Picture};
use nalgebra::{Matrix3, Vector3, matrix};

use super::container::{Code, Fields};

const FROM_DISPLAY_P3: Matrix3<f32> = matrix![1.2249, -0.2249, 0.0; -0.0421, 1.0421, 0.0; -0.0196, -0.0786, 1.0983];
const FROM_BT_2020: Matrix3<f32> =
    matrix![1.6605, -0.5876, -0.0728; -0.1246, 1.1329, -0.0083; -0.0182, -0.1006, 1.1187];

pub(super) struct Space {
    primaries: usize,
    /// The shares of red and blue in luma.
    shares: [f32; 2],
    is_full_range: bool,
}

impl Space {
    /// As the first `nclx` among some properties says. Without one, it is full-range BT.601, as an iPhone's is.
    pub fn among(properties: &[(Code, Fields)]) -> Self {
        let read = |mut fields: Fields| {
            fields.bytes(4).filter(|kind| kind == b"nclx")?;
            Some([fields.number(2)?, fields.number(2)?, fields.number(2)?, fields.number(1)? >> 7])
        };
        let own = properties.iter().filter(|own| own.0 == *b"colr").find_map(|own| read(own.1));
        let [primaries, _transfer, matrix, range] = own.unwrap_or([1, 13, 6, 1]);
        let shares = match matrix {
            1 => [0.2126, 0.0722],
            9 | 10 => [0.2627, 0.0593],
            _ => [0.299, 0.114],
        };
        Self { primaries, shares, is_full_range: range == 1 }
    }

    /// Still with the file's own primaries.
    pub fn rgb(&self, [luma, blue, red]: [f32; 3]) -> [u8; 3] {
        let [red_share, blue_share] = self.shares;
        let (luma, gain) =
            if self.is_full_range { (luma, 2.0) } else { ((luma - 16.0) * (255.0 / 219.0), 510.0 / 224.0) };
        let (red, blue) = ((red - 128.0) * gain * (1.0 - red_share), (blue - 128.0) * gain * (1.0 - blue_share));
        let green = -(red * red_share + blue * blue_share) / (1.0 - red_share - blue_share);
        [red, green, blue].map(|difference| (luma + difference + 0.5) as u8)
    }

    pub fn change_primaries(&self, picture: &mut Picture) {
        let change = match self.primaries {
            9 => FROM_BT_2020,
            12 => FROM_DISPLAY_P3,
            _ => return,
        };
        for pixel in picture.pixels_mut() {
            let light = change * Vector3::from(Colour::from(*pixel).linear());
            pixel[..3].copy_from_slice(&Colour::from_linear(light.into()).0);
        }
    }
}
