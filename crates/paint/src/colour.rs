use serde::{Deserialize, Serialize};

/// Red, green and blue, in sRGB.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([255; 3]);
    /// The soft black of pupils and pen lines.
    pub const INK: Self = Self([52, 38, 48]);
    /// The colours that new parts get in turn.
    pub const CHEERFUL: [Self; 8] = [
        Self([255, 138, 101]),
        Self([77, 196, 182]),
        Self([255, 200, 74]),
        Self([149, 133, 235]),
        Self([139, 205, 96]),
        Self([247, 131, 176]),
        Self([92, 173, 245]),
        Self([222, 165, 112]),
    ];

    /// In linear light, as shaders and glTF want it.
    pub fn linear(self) -> [f32; 3] {
        self.0
            .map(|byte| f32::from(byte) / 255.0)
            .map(|value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
    }

    /// The nearest to some linear light.
    pub fn from_linear(light: [f32; 3]) -> Self {
        let encoded =
            |value: f32| if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
        Self(light.map(|value| (255.0 * encoded(value)).round() as u8))
    }

    /// `share` of the way to `other`, from 0 to 1.
    #[inline]
    pub fn mix(self, other: Self, share: f64) -> Self {
        let share = ((share * 256.0) as u32).min(256);
        if share == 0 || self == other {
            return self;
        }
        Self([0, 1, 2].map(|channel| {
            ((u32::from(self.0[channel]) * (256 - share) + u32::from(other.0[channel]) * share + 128) >> 8) as u8
        }))
    }

    /// The largest difference in any channel.
    pub fn distance(self, other: Self) -> u8 {
        (0..3).map(|channel| self.0[channel].abs_diff(other.0[channel])).max().unwrap_or(0)
    }

    pub fn mean(colours: impl IntoIterator<Item = Self>) -> Option<Self> {
        let (sums, count) = colours.into_iter().fold(([0_u64; 3], 0), |(sums, count), colour| {
            ([0, 1, 2].map(|channel| sums[channel] + u64::from(colour.0[channel])), count + 1)
        });
        (count > 0).then(|| Self(sums.map(|sum| ((sum + count / 2) / count) as u8)))
    }

    #[inline]
    pub fn opaque(self) -> [u8; 4] {
        [self.0[0], self.0[1], self.0[2], 255]
    }
}

/// Drops the alpha.
impl From<[u8; 4]> for Colour {
    #[inline]
    fn from([red, green, blue, _]: [u8; 4]) -> Self {
        Self([red, green, blue])
    }
}
