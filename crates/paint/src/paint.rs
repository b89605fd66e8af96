use std::sync::Arc;

use doodlebone_geometry::{Surface, SurfacePoint, Vec2, Vec3};
use doodlebone_platform::shared;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::charts::lay_flat;
use crate::layout::{ChartFaces, Layout, Place, UNUSED};
use crate::pack::pack;
use crate::picture::LONGEST_SIDE;
use crate::{Colour, Picture};

/// A creature's skin gets about this many texels, which pack into a texture of about 1024 by 1024.
const TEXELS: f64 = 520_000.0;

/// The colours of a surface. A copy shares every chart, and painting copies only those it touches.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Paint {
    #[serde(rename = "faces", with = "shared")]
    pub(crate) layout: Arc<Layout>,
    #[serde(with = "shared")]
    pub(crate) charts: Vec<Arc<Picture>>,
}

/// One texel, as it is about to be painted.
#[derive(Debug, Clone, Copy)]
pub struct Texel {
    /// In a gutter, this lies a little beyond its face.
    pub place: SurfacePoint,
    pub position: Vec3,
    pub colour: Colour,
}

impl Paint {
    /// The side of a texel that suits this much skin.
    pub fn texel_for(area: f64) -> f64 {
        (area / TEXELS).sqrt()
    }

    /// All one colour, with texels whose side is `texel`.
    pub fn plain(surface: &Surface, colour: Colour, texel: f64) -> Self {
        let mut places = vec![Place(0, [[0.0; 2]; 3]); surface.triangles.len()];
        let sizes = lay_flat(surface, &(0..places.len()).collect::<Vec<_>>(), texel, 0, &mut places);
        Self {
            layout: Arc::new(Layout::new(places)),
            charts: sizes.into_iter().map(|size| blank(size, colour)).collect(),
        }
    }

    /// The usual side of a texel on this surface.
    pub fn texel(&self, surface: &Surface) -> f64 {
        const SAMPLES: usize = 500;
        let (mut area, mut flat_area) = (0.0, 0.0);
        for (face, place) in self.layout.places.iter().enumerate().step_by(self.layout.places.len() / SAMPLES + 1) {
            let ([a, b, c], [p, q, r]) = (surface.corners(face), place.corners());
            (area, flat_area) = (area + (b - a).cross(&(c - a)).norm(), flat_area + (q - p).perp(&(r - p)).abs());
        }
        // Seen along six directions, skin shows about five sixths of its area.
        (0.83 * area / f64::max(flat_area, 1.0)).sqrt()
    }

    /// About how much memory it holds that it does not share with another version.
    pub fn bytes_beyond(&self, other: Option<&Self>) -> usize {
        /// Of a face's place, and its entry in its chart.
        const FACE: usize = 48;
        let shared: FxHashSet<_> = other.iter().flat_map(|other| &other.charts).map(Arc::as_ptr).collect();
        let own = self.charts.iter().filter(|chart| !shared.contains(&Arc::as_ptr(chart)));
        // A layout also keeps the owner of each texel, in as many bytes as its colour takes.
        let owners = self.charts.iter().map(|chart| size_of_val(chart.pixels())).sum::<usize>();
        let is_laid_alike = other.is_some_and(|other| self.has_layout_of(other));
        let layout = if is_laid_alike { 0 } else { FACE * self.layout.places.len() + owners };
        layout + own.map(|chart| size_of_val(chart.pixels())).sum::<usize>()
    }

    pub fn colour_at(&self, place: SurfacePoint) -> Colour {
        let own = self.layout.places[place.face];
        self.charts[own.chart()].colour_at(own.point(place.barycentric))
    }

    /// Repaints the texels of the faces that `is_touched` picks, and perhaps of a few beside them.
    pub fn shaded(
        &self,
        surface: &Surface,
        is_touched: impl Fn(usize) -> bool + Sync,
        shader: impl Fn(Texel) -> Colour + Sync,
    ) -> Self {
        let places = &self.layout.places;
        let shade = |(picture, chart): (&Arc<Picture>, &ChartFaces)| {
            let size = picture.size();
            let reaches = chart.faces.iter().filter(|&&face| is_touched(face)).map(|&face| places[face].reach(size));
            let Some([columns, rows]) = reaches
                .reduce(|a, b| [0, 1].map(|axis| a[axis].start.min(b[axis].start)..a[axis].end.max(b[axis].end)))
            else {
                return picture.clone();
            };
            let (owners, mut painted) = (chart.owners(places, size), Picture::clone(picture));
            for y in rows {
                for x in columns.clone().filter(|x| owners[y * size[0] + x] != UNUSED) {
                    let (face, pixel) = (owners[y * size[0] + x] as usize, &mut painted.pixels_mut()[y * size[0] + x]);
                    let place =
                        SurfacePoint { face, barycentric: places[face].barycentric(Vec2::new(x as f64, y as f64)) };
                    let colour = shader(Texel { place, position: place.position(surface), colour: (*pixel).into() });
                    if colour != (*pixel).into() {
                        *pixel = colour.opaque();
                    }
                }
            }
            if painted == **picture { picture.clone() } else { Arc::new(painted) }
        };
        Self {
            layout: self.layout.clone(),
            charts: self.charts.par_iter().zip(self.layout.charts(self.charts.len())).map(shade).collect(),
        }
    }

    /// The same colours, but marked as not painted on yet, by an alpha of zero.
    pub(crate) fn into_undercoat(mut self) -> Self {
        self.charts.iter_mut().flat_map(|chart| Arc::make_mut(chart).pixels_mut()).for_each(|pixel| pixel[3] = 0);
        self
    }

    /// For each face, whether it has more than an [undercoat](crate::Look::undercoat).
    pub fn painted_faces(&self) -> Vec<bool> {
        let places = &self.layout.places;
        let mut is_painted = vec![false; places.len()];
        for (picture, chart) in self.charts.iter().zip(self.layout.charts(self.charts.len())) {
            for (&owner, pixel) in chart.owners(places, picture.size()).iter().zip(picture.pixels()) {
                if owner != UNUSED && pixel[3] > 0 {
                    is_painted[owner as usize] = true;
                }
            }
            // A face can be too small to own a texel.
            for &face in &chart.faces {
                let middle = places[face].point([1.0 / 3.0; 3]);
                is_painted[face] |= picture.get(middle.x as usize, middle.y as usize)[3] > 0;
            }
        }
        is_painted
    }

    /// For a surface whose triangles have had their last two corners swapped.
    pub fn turned_over(&self) -> Self {
        let places = self.layout.places.iter().map(|&Place(chart, [a, b, c])| Place(chart, [a, c, b]));
        Self { layout: Arc::new(Layout::new(places.collect())), charts: self.charts.clone() }
    }

    /// Whether every chart is shared with `other`.
    pub fn is_same(&self, other: &Self) -> bool {
        self.has_layout_of(other) && self.changed_charts(other).next().is_none()
    }

    /// Whether both have the same [`Sheet`](crate::Sheet).
    pub fn has_layout_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.layout, &other.layout)
    }

    /// The numbers of the charts that are not shared with `earlier`, which has the same layout.
    pub fn changed_charts(&self, earlier: &Self) -> impl Iterator<Item = usize> {
        self.charts
            .iter()
            .zip(&earlier.charts)
            .enumerate()
            .filter(|(_, (now, before))| !Arc::ptr_eq(now, before))
            .map(|(chart, _)| chart)
    }

    pub fn charts(&self) -> impl Iterator<Item = &Picture> {
        self.charts.iter().map(Arc::as_ref)
    }

    pub fn chart(&self, chart: usize) -> &Picture {
        &self.charts[chart]
    }

    /// Whether every face lies on its chart, and the charts fit on one texture.
    pub fn fits(&self, surface: &Surface) -> bool {
        let lies_on_chart = |place: &Place| {
            self.charts.get(place.chart()).is_some_and(|chart| {
                place.1.iter().all(|corner| (0..2).all(|axis| (0.0..chart.size()[axis] as f32).contains(&corner[axis])))
            })
        };
        self.layout.places.len() == surface.triangles.len()
            && self.layout.places.iter().all(lies_on_chart)
            && pack(&self.charts).1.iter().all(|&side| side <= LONGEST_SIDE)
    }
}

pub(crate) fn blank([width, height]: [usize; 2], colour: Colour) -> Arc<Picture> {
    Arc::new(Picture::from_fn(width, height, |_, _| colour.opaque()))
}
