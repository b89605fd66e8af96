//! Where each face lies on its chart, and which face each texel belongs to.

use std::sync::OnceLock;

use doodlebone_geometry::Vec2;
use serde::{Deserialize, Serialize};

/// Texels this near to a chart's faces are painted as if the faces went on, so that filtering
/// finds the right colour on both sides of a seam.
pub(crate) const GUTTER: f64 = 2.5;
/// The owner of a texel that is near no face.
pub(crate) const UNUSED: u32 = u32::MAX;

/// A face's chart, and its corners on that chart's picture.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place(pub u32, pub [[f32; 2]; 3]);

impl Place {
    pub fn chart(&self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn corners(&self) -> [Vec2; 3] {
        let point = |corner: usize| Vec2::new(self.1[corner][0].into(), self.1[corner][1].into());
        [point(0), point(1), point(2)]
    }

    #[inline]
    pub fn point(&self, barycentric: [f64; 3]) -> Vec2 {
        self.corners().iter().zip(barycentric).map(|(corner, share)| corner * share).sum()
    }

    #[inline]
    pub fn barycentric(&self, point: Vec2) -> [f64; 3] {
        let [a, b, c] = self.corners();
        let double_area = (b - a).perp(&(c - a));
        if double_area.abs() < 1e-6 {
            return [1.0 / 3.0; 3];
        }
        let (v, w) = ((point - a).perp(&(c - a)) / double_area, (b - a).perp(&(point - a)) / double_area);
        [1.0 - v - w, v, w]
    }

    /// The columns and the rows of a picture of this size that the face and its gutter can reach.
    pub fn reach(&self, size: [usize; 2]) -> [std::ops::Range<usize>; 2] {
        let [a, b, c] = self.corners();
        [0, 1].map(|axis| {
            (a[axis].min(b[axis]).min(c[axis]) - GUTTER).ceil() as usize
                ..((a[axis].max(b[axis]).max(c[axis]) + GUTTER + 1.0) as usize).min(size[axis])
        })
    }
}

/// Shared by every version of a part's paint until its mesh changes.
#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Layout {
    pub places: Vec<Place>,
    #[serde(skip)]
    charts: OnceLock<Vec<ChartFaces>>,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        self.places == other.places
    }
}

#[derive(Debug, Default)]
pub(crate) struct ChartFaces {
    pub faces: Vec<usize>,
    owners: OnceLock<Vec<u32>>,
}

impl Layout {
    pub fn new(places: Vec<Place>) -> Self {
        Self { places, charts: OnceLock::new() }
    }

    pub fn charts(&self, count: usize) -> &[ChartFaces] {
        self.charts.get_or_init(|| {
            let mut charts: Vec<ChartFaces> = (0..count).map(|_| ChartFaces::default()).collect();
            self.places.iter().enumerate().for_each(|(face, place)| charts[place.chart()].faces.push(face));
            charts
        })
    }
}

impl ChartFaces {
    /// For each texel of the chart's picture, the face that it is on or nearest to.
    pub fn owners(&self, places: &[Place], size: [usize; 2]) -> &[u32] {
        self.owners.get_or_init(|| {
            let (mut owners, mut distances) = (vec![UNUSED; size[0] * size[1]], vec![GUTTER as f32; size[0] * size[1]]);
            for &face in &self.faces {
                let (corners, [columns, rows]) = (places[face].corners(), places[face].reach(size));
                let side = (corners[1] - corners[0]).perp(&(corners[2] - corners[0])).signum();
                // Each side's outward normal and offset. The largest of the three heights is the
                // distance outside the face, or nearly so beyond a corner.
                let lines = [0, 1, 2].map(|corner| {
                    let along =
                        (corners[(corner + 1) % 3] - corners[corner]).try_normalize(0.0).unwrap_or_default() * side;
                    [along.y, -along.x, along.perp(&corners[corner])].map(|value| value as f32)
                });
                for y in rows {
                    let row = y * size[0] + columns.start..y * size[0] + columns.end.max(columns.start);
                    for ((owner, best), x) in
                        owners[row.clone()].iter_mut().zip(&mut distances[row]).zip(columns.clone())
                    {
                        let [a, b, c] = lines.map(|[nx, ny, offset]| nx * x as f32 + ny * y as f32 + offset);
                        let distance = a.max(b).max(c);
                        if distance < *best {
                            (*best, *owner) = (distance, face as u32);
                        }
                    }
                }
            }
            owners
        })
    }
}
