//! OBJ and STL: the surfaces alone, as they are posed.

use doodlebone_creature::Document;
use doodlebone_geometry::Vec3;

use crate::names::Names;

pub(crate) fn obj(document: &Document) -> Vec<u8> {
    let mut lines = vec!["# Made with Doodlebone".to_owned()];
    let (mut names, mut first) = (Names::default(), 1);
    let triple = |vector: Vec3| format!("{} {} {}", vector.x as f32, vector.y as f32, vector.z as f32);
    for part in &document.parts {
        let surface = part.posed_surface(document.skinning);
        // A line break, a comment mark or a trailing backslash would let a name act as OBJ.
        let name = part
            .name
            .replace(|letter: char| letter.is_control() || letter.is_whitespace() || "#\\".contains(letter), "_");
        lines.push(format!("o {}", names.claim(if name.is_empty() { "Part" } else { &name })));
        lines.extend(surface.positions.iter().map(|&position| format!("v {}", triple(position))));
        lines.extend(surface.normals().into_iter().map(|normal| format!("vn {}", triple(normal))));
        lines.extend(surface.triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|vertex| vertex as usize + first);
            format!("f {a}//{a} {b}//{b} {c}//{c}")
        }));
        first += surface.positions.len();
    }
    (lines.join("\n") + "\n").into_bytes()
}

/// Binary STL.
pub(crate) fn stl(document: &Document) -> Vec<u8> {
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
