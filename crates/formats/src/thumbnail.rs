//! Small pictures of creatures, drawn without a graphics device.

use doodlebone_creature::Document;
use doodlebone_geometry::{Bounds, Rotation, Surface, SurfacePoint, Vec2, Vec3, smoothstep};
use doodlebone_paint::{Colour, Picture};

/// Pictures are drawn this many times too large and shrunk, to smooth their edges.
const OVERSAMPLING: usize = 2;

/// A square picture on a clear background, from a little above and `yaw` radians round to the side.
pub fn thumbnail(document: &Document, side: usize, yaw: f64) -> Picture {
    portrait(
        document.parts.iter().map(|part| (part.posed_surface(document.skinning), part.colours())).collect(),
        side,
        yaw,
    )
}

/// [`thumbnail`] of any surfaces, each with its colour at any place.
pub fn portrait(surfaces: Vec<(Surface, impl Fn(SurfacePoint) -> Colour)>, side: usize, yaw: f64) -> Picture {
    let large = side * OVERSAMPLING;
    let turn = Rotation::from_scaled_axis(Vec3::x() * 0.15) * Rotation::from_scaled_axis(Vec3::y() * -yaw);
    let shapes: Vec<Surface> = surfaces.iter().map(|own| own.0.mapped(|point| turn * point)).collect();
    let (mut picture, mut depths) =
        (Picture::from_fn(large, large, |_, _| [0; 4]), vec![f64::NEG_INFINITY; large * large]);
    let Some(bounds) = Bounds::of(shapes.iter().flat_map(Surface::faces).flatten()) else {
        return picture.shrunk(side);
    };
    let scale = 0.94 * large as f64 / bounds.extent().xy().max();
    let on_picture = |point: Vec3| {
        ((point - bounds.centre()) * scale).component_mul(&Vec3::new(1.0, -1.0, 1.0)).add_scalar(large as f64 / 2.0)
    };

    for ((_, colours), shape) in surfaces.iter().zip(&shapes) {
        let normals = shape.normals();
        for (face, corners) in shape.faces().enumerate() {
            let [a, b, c] = corners.map(on_picture);
            let double_area = (b - a).xy().perp(&(c - a).xy());
            let span = |axis: usize| {
                a[axis].min(b[axis]).min(c[axis]).ceil() as usize
                    ..((a[axis].max(b[axis]).max(c[axis]) + 1.0) as usize).min(large)
            };
            for (x, y) in span(1).flat_map(|y| span(0).map(move |x| (x, y))) {
                let offset = Vec2::new(x as f64, y as f64) - a.xy();
                let (v, w) = (offset.perp(&(c - a).xy()) / double_area, (b - a).xy().perp(&offset) / double_area);
                let depth = a.z + (b.z - a.z) * v + (c.z - a.z) * w;
                if v >= 0.0 && w >= 0.0 && v + w <= 1.0 && depth > depths[y * large + x] {
                    let place = SurfacePoint { face, barycentric: [1.0 - v - w, v, w] };
                    let normal: Vec3 = place.shares(shape).iter().map(|&(vertex, share)| normals[vertex] * share).sum();
                    depths[y * large + x] = depth;
                    picture.pixels_mut()[y * large + x] = lit(colours(place), normal.normalize()).opaque();
                }
            }
        }
    }
    picture.shrunk(side)
}

/// Close to the stage's own lighting.
fn lit(colour: Colour, normal: Vec3) -> Colour {
    let shade = Colour(colour.0.map(|channel| (f64::from(channel) * (0.55 + 0.2 * f64::from(channel) / 255.0)) as u8));
    let gloss = normal.dot(&Vec3::new(-0.28, 0.42, 0.863)).max(0.0).powi(14);
    shade.mix(colour, smoothstep(-0.7, 0.95, normal.dot(&Vec3::new(-0.42, 0.62, 0.66)))).mix(Colour::WHITE, 0.2 * gloss)
}
