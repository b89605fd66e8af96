//! The paint bucket.

use std::collections::HashMap;
use std::sync::Arc;

use doodlebone_geometry::{Surface, SurfacePoint, Vec2};

use crate::layout::UNUSED;
use crate::{Colour, Paint, Picture};

/// The fill spreads over colours that differ from the first by no more than this in any channel.
const TOLERANCE: u8 = 40;

/// A chart, and a texel of it.
type Spot = (usize, usize);

impl Paint {
    /// Fills the patch of like colour around a place, across seams, up to the lines that bound it.
    pub fn flooded(&self, surface: &Surface, start: SurfacePoint, colour: Colour) -> Self {
        let (charts, crossings) = (self.layout.charts(self.charts.len()), self.crossings(surface));
        let colour_of = |(chart, texel): Spot| Colour::from(self.charts[chart].pixels()[texel]);
        let start = self.spot(start.face, self.layout.places[start.face].point(start.barycentric));
        let old = colour_of(start);
        let mut filled: Vec<Option<(Picture, Vec<bool>)>> = vec![None; charts.len()];
        let mut waiting = vec![start];
        while let Some(spot @ (chart, texel)) = waiting.pop() {
            let (size, own) = (self.charts[chart].size(), colour_of(spot));
            let owners = charts[chart].owners(&self.layout.places, size);
            let (picture, seen) =
                filled[chart].get_or_insert_with(|| (Picture::clone(&self.charts[chart]), vec![false; owners.len()]));
            if std::mem::replace(&mut seen[texel], true) || owners[texel] == UNUSED {
                continue;
            }
            let x = texel % size[0];
            let sides = [
                (x > 0).then(|| texel - 1),
                (x + 1 < size[0]).then_some(texel + 1),
                texel.checked_sub(size[0]),
                Some(texel + size[0]).filter(|&below| below < owners.len()),
            ];
            let sides = sides.into_iter().flatten().map(|side| (chart, side));
            if own.distance(old) <= TOLERANCE {
                picture.pixels_mut()[texel] = colour.opaque();
                waiting.extend(
                    sides.filter(|side| !seen[side.1]).chain(crossings.get(&spot).into_iter().flatten().copied()),
                );
            } else {
                // The soft edge of a line is part old colour. Swapping that part leaves no halo.
                let line = sides
                    .map(colour_of)
                    .fold(own, |line, side| if side.distance(old) > line.distance(old) { side } else { line });
                picture.pixels_mut()[texel] =
                    colour.mix(line, f64::from(own.distance(old)) / f64::from(line.distance(old))).opaque();
            }
        }
        let charts = filled.into_iter().zip(&self.charts).map(|(filled, old)| {
            filled.filter(|filled| filled.0 != **old).map_or_else(|| old.clone(), |filled| Arc::new(filled.0))
        });
        Self { layout: self.layout.clone(), charts: charts.collect() }
    }

    fn spot(&self, face: usize, point: Vec2) -> Spot {
        let chart = self.layout.places[face].chart();
        let [width, height] = self.charts[chart].size();
        (chart, ((point.y + 0.5) as usize).min(height - 1) * width + ((point.x + 0.5) as usize).min(width - 1))
    }

    /// For each texel on a seam, the texels on the other side.
    fn crossings(&self, surface: &Surface) -> HashMap<Spot, Vec<Spot>> {
        let (places, mut crossings) = (&self.layout.places, HashMap::<Spot, Vec<Spot>>::new());
        for (face, others) in surface.adjacent_faces().into_iter().enumerate() {
            for (side, other) in others.into_iter().enumerate() {
                let Some(other) = other.filter(|&other| places[other].0 != places[face].0) else { continue };
                let ends_on = |on: usize| {
                    [side, (side + 1) % 3].map(|corner| {
                        places[on].corners()[surface.triangles[on]
                            .iter()
                            .position(|&vertex| vertex == surface.triangles[face][corner])
                            .unwrap_or(0)]
                    })
                };
                let (here, there) = (ends_on(face), ends_on(other));
                let steps = (here[1] - here[0]).norm().ceil().max(1.0) as u32;
                for share in (0..=steps).map(|step| f64::from(step) / f64::from(steps)) {
                    crossings
                        .entry(self.spot(face, here[0].lerp(&here[1], share)))
                        .or_default()
                        .push(self.spot(other, there[0].lerp(&there[1], share)));
                }
            }
        }
        crossings
    }
}
