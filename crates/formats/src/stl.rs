//! Binary STL: the surfaces alone, as they are posed.

use doodlebone_creature::Document;

pub(crate) fn encode(document: &Document) -> Vec<u8> {
    let mut bytes = format!("{:80}", "Made with Doodlebone").into_bytes();
    bytes.extend((document.triangle_count() as u32).to_le_bytes());
    for part in &document.parts {
        for [a, b, c] in part.posed_surface(document.skinning).faces() {
            let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
            bytes.extend([normal, a, b, c].iter().flatten().flat_map(|&value| (value as f32).to_le_bytes()));
            bytes.extend([0, 0]);
        }
    }
    bytes
}
