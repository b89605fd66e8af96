//! The colours that weights and distances are shown in.

use crate::Colour;

/// The colour that a weight is shown in. It grows steadily lighter, so it can be read without hue.
pub fn weight_colour(weight: f64) -> Colour {
    const STOPS: [Colour; 5] = [
        Colour([92, 82, 150]),
        Colour([58, 130, 196]),
        Colour([52, 184, 172]),
        Colour([168, 218, 96]),
        Colour([255, 236, 110]),
    ];
    let place = weight.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let before = (place as usize).min(STOPS.len() - 2);
    STOPS[before].mix(STOPS[before + 1], place - before as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How bright each kind of sight finds linear red, green and blue: usual, weak in red, and weak in green.
    const SIGHTS: [[f32; 3]; 3] = [[0.21, 0.72, 0.07], [0.10, 0.83, 0.07], [0.27, 0.66, 0.07]];

    #[test]
    fn more_weight_is_brighter_to_every_kind_of_sight() {
        for sight in SIGHTS {
            let brightness = |tenths: u8| -> f32 {
                let light = weight_colour(f64::from(tenths) / 10.0).linear();
                sight.iter().zip(light).map(|(share, light)| share * light).sum()
            };
            assert!((0..10).all(|tenths| brightness(tenths + 1) > 1.06 * brightness(tenths)), "{sight:?}");
        }
    }
}
