//! Correspondences from the target's vertices to the tailored pieces (section 6.1).

use doodlebone_geometry::{Surface, SurfaceIndex, SurfacePoint, Vec3, polyline, smoothstep};
use doodlebone_rig::SkinWeights;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::join::Joined;
use crate::velocity::{Pull, matched_weights};
use crate::{Fit, Target};

/// Skins correspond only if the cosine between their normals is above this.
const FACING: f64 = 0.3;
/// A correspondence on only the faded rim of a piece, with less weight than this, would mislead.
const LEAST_WEIGHT: f64 = 0.6;
/// Within this share of the usual nearness, two skins are the same.
const SAME: f64 = 0.02;
/// With heat as a prior, an automatic correspondence between different skins has this say beside it.
const TRUST: f64 = 0.6;
/// It has less if it shares less than this of its weight with heat, and half as much across a gap of the
/// multiple of the usual nearness that follows.
const AGREEMENT: f64 = 0.5;
const LOOSE: f64 = 3.0;
/// The firmness of a correspondence that is beyond doubt: one that the user made, or between the same skins.
const CERTAIN: f64 = 1e3;

/// Which correspondences are made. Places are at rest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Matching {
    /// Between skins that touch, and by a cylinder round every bone.
    pub automatic: bool,
    /// Whether heat weights are the prior, which the correspondences correct.
    pub heat: bool,
    pub cylinders: Vec<Cylinder>,
    /// The vertex nearest to the first place moves as the source's skin nearest to the second.
    pub links: Vec<[Vec3; 2]>,
    /// Balls in which automatic correspondences are deleted.
    pub erased: Vec<(Vec3, f64)>,
}

/// Rays from its middle line, through each vertex in it, find the sources.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cylinder {
    pub from: Vec3,
    pub to: Vec3,
    pub radius: f64,
}

impl Default for Matching {
    fn default() -> Self {
        Self { automatic: true, heat: true, cylinders: Vec::new(), links: Vec::new(), erased: Vec::new() }
    }
}

impl Matching {
    /// For a body that has been moved, and scaled by `scale`.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3, scale: f64) -> Self {
        Self {
            cylinders: self
                .cylinders
                .iter()
                .map(|own| Cylinder { from: map(own.from), to: map(own.to), radius: own.radius * scale })
                .collect(),
            links: self.links.iter().map(|link| link.map(&map)).collect(),
            erased: self.erased.iter().map(|&(centre, radius)| (map(centre), radius * scale)).collect(),
            ..*self
        }
    }
}

pub(crate) struct Tailored<'a> {
    fit: &'a Fit,
    surface: Surface,
    index: SurfaceIndex,
}

impl<'a> Tailored<'a> {
    pub fn new(fit: &'a Fit) -> Self {
        let surface = fit.surface();
        Self { fit, index: SurfaceIndex::new(&surface), surface }
    }

    fn faces(&self, place: SurfacePoint, way: Vec3) -> bool {
        let [a, b, c] = self.surface.corners(place.face);
        let normal = (b - a).cross(&(c - a));
        normal.dot(&way) > FACING * normal.norm() * way.norm()
    }

    /// Where the ray from `centre` through `vertex` leaves the piece, nearest to the vertex.
    fn through(&self, centre: Vec3, vertex: Vec3, furthest: f64) -> Option<(SurfacePoint, f64)> {
        let out = vertex - centre;
        let hits =
            [(out, furthest), (-out, 1.0)].into_iter().filter_map(|(way, most)| self.index.cast(vertex, way, most));
        hits.filter(|hit| self.faces(hit.0, out))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(place, share)| (place, share * out.norm()))
    }
}

/// What the correspondences at a vertex come to.
pub(crate) struct Match {
    /// By the bones' indices.
    pub weights: Vec<(usize, f64)>,
    /// How firmly it holds, beside the vertex's neighbours; and its say beside the prior.
    pub firmness: f64,
    pub trust: f64,
}

pub(crate) fn find(
    target: Target,
    joined: &Joined,
    pieces: &[Tailored],
    heat: &SkinWeights,
    matching: &Matching,
    near: f64,
) -> Vec<Option<Match>> {
    let (skeleton, normals, index_of) = (&joined.skeleton, target.surface.normals(), joined.skeleton.bone_lookup());
    let mut piece_of = vec![0; skeleton.bones().len()];
    joined.bones.iter().enumerate().for_each(|(piece, bones)| bones.iter().for_each(|&bone| piece_of[bone] = piece));
    let nearest_vertex = |point: Vec3| {
        let shares = target.index.nearest(point)?.0.shares(target.surface);
        shares.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|corner| corner.0)
    };
    let links: Vec<(Option<usize>, Vec3)> =
        matching.links.iter().map(|&[from, to]| (nearest_vertex(from), to)).collect();

    // `search` gives a place on a piece and its distance. A piece much further off than another is left out.
    let solve = |vertex: Vec3, least: f64, slack: f64, search: &dyn Fn(usize) -> Option<(SurfacePoint, f64)>| {
        let hits: Vec<(usize, (SurfacePoint, f64))> =
            (0..pieces.len()).filter_map(|piece| Some((piece, search(piece)?))).collect();
        let (gap, mut pulls) = (hits.iter().map(|hit| hit.1.1).reduce(f64::min)?, Vec::<Pull>::new());
        for (piece, (place, _)) in hits.into_iter().filter(|hit| hit.1.1 <= 3.0 * gap + slack) {
            let at = if gap < SAME * near { vertex } else { place.position(&pieces[piece].surface) };
            for (corner, share) in place.shares(&pieces[piece].surface).into_iter().filter(|corner| corner.1 > 1e-6) {
                pulls.extend(
                    pieces[piece]
                        .fit
                        .own()
                        .weights
                        .of(corner)
                        .iter()
                        .map(|own| (joined.bones[piece][own.0.0 as usize], own.1 * share, at)),
                );
            }
        }
        let total = Some(pulls.iter().map(|pull| pull.1).sum::<f64>()).filter(|&total| total > least)?;
        pulls.iter_mut().for_each(|pull| pull.1 /= total);
        Some((matched_weights(skeleton, vertex, &pulls), gap))
    };
    let at_vertex = |(number, &vertex): (usize, &Vec3)| {
        let by_hand = |(weights, _): (Vec<(usize, f64)>, f64)| Match { weights, firmness: CERTAIN, trust: 1.0 };
        if let Some(&(_, to)) = links.iter().rfind(|link| link.0 == Some(number)) {
            return solve(vertex, 0.0, near, &|piece| pieces[piece].index.nearest(to)).map(by_hand);
        }
        let in_cylinder = |own: &Cylinder| {
            let centre = polyline::nearest_on_segment(vertex, own.from, own.to);
            (centre != own.from && centre != own.to && (vertex - centre).norm() < own.radius).then_some(centre)
        };
        let drawn = matching.cylinders.iter().rev().find_map(in_cylinder);
        if let Some(found) =
            drawn.and_then(|centre| solve(vertex, 0.1, near, &|piece| pieces[piece].through(centre, vertex, 4.0)))
        {
            return Some(by_hand(found));
        }
        if !matching.automatic || matching.erased.iter().any(|(centre, radius)| (vertex - centre).norm() < *radius) {
            return None;
        }
        let touching = |piece: usize| {
            pieces[piece]
                .index
                .nearest_within(vertex, near)
                .filter(|&(place, gap)| gap < SAME * near || pieces[piece].faces(place, normals[number]))
        };
        let warm = || heat.of(number).iter().filter_map(|own| Some((index_of(own.0)?, own.1)));
        // One that contradicts heat outright has most likely found another limb.
        let trust = |weights: &[(usize, f64)], gap: f64| {
            let shared: f64 =
                weights.iter().filter_map(|own| Some(warm().find(|other| other.0 == own.0)?.1.min(own.1))).sum();
            TRUST * smoothstep(-1e-6, AGREEMENT, shared) / (1.0 + gap / (LOOSE * near))
        };
        if let Some((weights, gap)) = solve(vertex, LEAST_WEIGHT, SAME * near, &touching) {
            let sameness = smoothstep(2.0 * SAME * near, 0.0, gap);
            return Some(Match {
                firmness: 1.0 + CERTAIN * sameness,
                trust: trust(&weights, gap).max(sameness),
                weights,
            });
        }
        // Heat says which bone's cylinder the vertex is in, and which pieces it may belong to.
        let centre: Vec3 = warm().map(|(bone, weight)| skeleton.nearest_on_bone(bone, vertex) * weight).sum();
        let beyond = |piece: usize| {
            (piece == 0 || warm().any(|own| piece_of[own.0] == piece))
                .then(|| pieces[piece].through(centre, vertex, 1.0))
                .flatten()
        };
        solve(vertex, LEAST_WEIGHT, 0.3 * (vertex - centre).norm(), &beyond).map(|(weights, gap)| Match {
            firmness: 0.5,
            trust: trust(&weights, gap),
            weights,
        })
    };
    target.surface.positions.par_iter().enumerate().with_min_len(256).map(at_vertex).collect()
}
