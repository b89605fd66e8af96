//! Tells a body from what it wears, carries and stands on. These are only suspicions: the body is
//! read both with those pieces and without them.

use doodlebone_geometry::{Surface, SurfaceIndex, Vec3};
use rayon::prelude::*;

use crate::symmetry::{MATCHED, Symmetry, samples};

/// A body that mirrors less of its skin than this is in a pose, and its odd pieces may be limbs.
const SYMMETRIC: f64 = 0.55;
/// Cloth is thinner than this share of the size, and hangs further than that from what it covers.
const CLEAR: f64 = 0.015;
/// A piece with less than this share of all the area hides nothing.
const SMALL: f64 = 0.005;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Body,
    Prop,
    Cloth,
    Base,
}

/// Of a surface of size 1.
pub(crate) struct Outfit {
    pub pieces: Vec<(Surface, Use)>,
}

impl Outfit {
    /// `None` if all of it seems to be body. `ups` are the ways that may be up.
    pub fn of(surface: &Surface, index: &SurfaceIndex, symmetry: Symmetry, ups: &[Vec3]) -> Option<Self> {
        let (pieces, area) = (Some(surface.split()).filter(|pieces| pieces.len() > 1)?, surface.area());
        let use_of = |(piece, vertices): &(Surface, Vec<usize>)| {
            let is_large = piece.area() > SMALL * area;
            let points: Vec<(usize, Vec3)> = samples(piece, if is_large { 48 } else { 8 }).collect();
            let has_twin =
                |own: &&(usize, Vec3)| index.nearest_within(symmetry.plane.reflect(own.1), MATCHED).is_some();
            let is_odd = 2 * points.iter().filter(has_twin).count() < points.len();
            let is_own = |vertex: usize| vertices.binary_search(&vertex).is_ok();
            if is_large && ups.iter().any(|&up| is_base(piece, surface, up)) {
                Use::Base
            } else if is_large && is_cloth(piece, &points, surface, index, is_own) {
                Use::Cloth
            } else if is_odd && symmetry.share > SYMMETRIC || is_large && is_gripped(piece, surface, is_odd, is_own) {
                Use::Prop
            } else {
                Use::Body
            }
        };
        let uses: Vec<Use> = pieces.par_iter().map(use_of).collect();
        (uses.contains(&Use::Body) && uses.iter().any(|&own| own != Use::Body))
            .then(|| Self { pieces: pieces.into_iter().map(|piece| piece.0).zip(uses).collect() })
    }

    pub fn with_use(&self, wanted: Use) -> impl Iterator<Item = &Surface> {
        self.pieces.iter().filter(move |piece| piece.1 == wanted).map(|piece| &piece.0)
    }

    pub fn body(&self) -> Surface {
        let mut body = Surface::default();
        for piece in self.with_use(Use::Body) {
            let first = body.positions.len() as u32;
            body.positions.extend(&piece.positions);
            body.triangles.extend(piece.triangles.iter().map(|triangle| triangle.map(|vertex| first + vertex)));
        }
        body
    }
}

/// A broad, low piece right at the bottom, under the middle of the rest. `up` is along an axis.
fn is_base(piece: &Surface, whole: &Surface, up: Vec3) -> bool {
    let (own, all, axis) = (piece.bounds(), whole.bounds(), up.imax());
    let is_under = |other: usize| {
        other == axis
            || own.extent()[other] > (3.0 * own.extent()[axis]).max(0.2 * all.extent()[other])
                && (own.min[other]..own.max[other]).contains(&all.centre()[other])
    };
    own.min[axis] < all.min[axis] + CLEAR && own.extent()[axis] < 0.2 * all.extent()[axis] && (0..3).all(is_under)
}

/// Behind a body's skin is its own far side. Behind cloth is air, and then another piece.
fn is_cloth(
    piece: &Surface,
    points: &[(usize, Vec3)],
    whole: &Surface,
    index: &SurfaceIndex,
    is_own: impl Fn(usize) -> bool,
) -> bool {
    let normal = |[a, b, c]: [Vec3; 3]| (b - a).cross(&(c - a)).normalize();
    let (mut covers, mut free) = (0, 0);
    for &(face, point) in points {
        // What it covers, or nothing, in front of its two sides.
        let beyond = [-1.0, 1.0].map(|side| {
            let way = normal(piece.corners(face)) * side;
            let hit = index.cast(point + way * CLEAR, way, 1.0)?.0.face;
            Some(!is_own(whole.triangles[hit][0] as usize) && normal(whole.corners(hit)).dot(&way) < 0.0)
        });
        covers += usize::from(beyond[0] != Some(false) && beyond.contains(&Some(true)));
        free += usize::from(beyond == [None, None]);
    }
    4 * covers > points.len() && 2 * (covers + free) > points.len()
}

/// A long piece that the rest meets only along a short stretch, short of its ends. One that `is_odd`,
/// with no twin, and is slimmer than any limb may be held by its very end.
fn is_gripped(piece: &Surface, whole: &Surface, is_odd: bool, is_own: impl Fn(usize) -> bool) -> bool {
    let furthest = |from: Vec3| {
        piece
            .positions
            .iter()
            .copied()
            .max_by(|a, b| (a - from).norm_squared().total_cmp(&(b - from).norm_squared()))
            .unwrap_or(from)
    };
    let start = furthest(piece.area_centroid());
    let span = furthest(start) - start;
    let place = |point: &Vec3| {
        let along = (point - start).dot(&span) / span.norm_squared();
        (along, (point - start - span * along).norm())
    };
    let width = piece.positions.iter().map(|point| place(point).1).fold(0.0, f64::max);
    if span.norm() < 6.0 * width {
        return false;
    }
    let others =
        (0..whole.positions.len()).filter(|&vertex| !is_own(vertex)).map(|vertex| place(&whole.positions[vertex]));
    let near = others.filter(|own| own.1 < width + CLEAR && (-0.1..1.1).contains(&own.0));
    let [from, to] = near.fold([f64::INFINITY, f64::NEG_INFINITY], |[from, to], own| [from.min(own.0), to.max(own.0)]);
    (from > 0.01 && to < 0.99 || is_odd && span.norm() > 12.0 * width) && (0.0..0.45).contains(&(to - from))
}
