//! All of a part's charts on one texture, as a GPU or a model file wants them.

use std::collections::HashMap;

use doodlebone_geometry::{Mask, Surface};

use crate::layout::UNUSED;
use crate::pack::pack;
use crate::{Colour, Paint, Picture};

/// The surface again, with its vertices repeated along the seams between charts.
pub struct Sheet {
    pub size: [usize; 2],
    /// Where each chart's top left texel is.
    pub corners: Vec<[usize; 2]>,
    /// For each vertex here, the surface's vertex and its texture coordinates.
    pub vertices: Vec<(usize, [f32; 2])>,
    pub triangles: Vec<[u32; 3]>,
}

impl Paint {
    pub fn sheet(&self, surface: &Surface) -> Sheet {
        let (corners, size) = pack(&self.charts);
        let (mut vertices, mut numbers) = (Vec::new(), HashMap::new());
        let triangles = surface.triangles.iter().zip(&self.layout.places).map(|(triangle, place)| {
            [0, 1, 2].map(|corner| {
                *numbers.entry((triangle[corner], place.0)).or_insert_with(|| {
                    let coordinates = [0, 1].map(|axis| {
                        (corners[place.chart()][axis] as f32 + place.1[corner][axis] + 0.5) / size[axis] as f32
                    });
                    vertices.push((triangle[corner] as usize, coordinates));
                    vertices.len() as u32 - 1
                })
            })
        });
        Sheet { size, triangles: triangles.collect(), corners, vertices }
    }

    /// The texture of a sheet. Unused texels take the colour of the nearest used one, so that no
    /// seam shows when an engine shrinks or compresses it.
    pub fn baked(&self, sheet: &Sheet) -> Picture {
        let [width, height] = sheet.size;
        let mut texels = vec![None; width * height];
        for ((picture, chart), [left, top]) in
            self.charts.iter().zip(self.layout.charts(self.charts.len())).zip(&sheet.corners)
        {
            let owned = chart.owners(&self.layout.places, picture.size()).iter().zip(picture.pixels()).enumerate();
            for (at, (_, &pixel)) in owned.filter(|(_, (owner, _))| **owner != UNUSED) {
                texels[(top + at / picture.width()) * width + left + at % picture.width()] =
                    Some(Colour::from(pixel).opaque());
            }
        }
        let nearest = Mask::from_fn(width, height, |texel| texels[texel].is_some()).nearest();
        Picture::from_fn(width, height, |x, y| texels[nearest[y * width + x].1 as usize].unwrap_or([255; 4]))
    }
}
