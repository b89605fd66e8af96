//! Thins an imported mesh with meshoptimizer, which keeps to the user's own vertices and to the seams of their
//! textures. It only collapses edges, so it opens no holes.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use doodlebone_geometry::{Groups, Reshaped, Surface, Vec3};
use doodlebone_paint::{Channel, Channels, Look, Patch};
use meshopt::SimplifyOptions;

use crate::Part;

/// How much the skin's bones, and its UVs, count beside its shape. With less say, UVs smear across an atlas.
const SAY: [f32; 5] = [0.6, 0.6, 0.6, 1.0, 1.0];
/// A normal within the angle that has this cosine of its face's is that face's.
const FLAT: f64 = 0.999;
/// Vertices at one place are taken for one. Those that must not be are moved apart by this share of the body's size.
const APART: f32 = 1e-5;

/// The vertices of a patch that differ only in their normals. They are thinned as one, or a faceted mesh would be all seams.
struct Wedge {
    patch: u32,
    source: u32,
    vertices: Vec<u32>,
}

/// A part's faces, as meshoptimizer takes them.
#[derive(Default)]
struct Wedges {
    all: Vec<Wedge>,
    positions: Vec<[f32; 3]>,
    attributes: Vec<f32>,
    indices: Vec<u32>,
}

impl Wedges {
    fn new(part: &Part, look: &Look) -> Self {
        let (bounds, index_of) = (part.surface.bounds(), part.skeleton.bone_lookup());
        let unit = |point: Vec3| <[f32; 3]>::from(((point - bounds.centre()) / bounds.size()).cast());
        let tints: Vec<_> = look.patches.iter().map(|patch| look.tints(patch, part.colour)).collect();
        let mut layers = vec![0.0; look.patches.len()];
        for (layer, mesh) in (1_u16..).zip(look.meshes().iter().filter(|mesh| mesh.is_hidden()).take(1000)) {
            mesh.patches.iter().for_each(|&patch| layers[patch] = APART * f32::from(layer));
        }
        let (mut wedges, mut numbers) = (Self::default(), HashMap::new());
        for (patch, own) in look.faces.iter().flat_map(|&(patch, corners)| corners.map(|own| (patch, own))) {
            let (source, (uv, colour)) =
                (look.patches[patch as usize].sources[own as usize], tints[patch as usize](own as usize));
            let number =
                *numbers.entry((patch, source, uv.map(f32::to_bits), colour.map(f32::to_bits))).or_insert_with(|| {
                    let bones = part.weights.of(source as usize).iter();
                    let bones =
                        bones.filter_map(|own| Some(part.skeleton.joint_along(index_of(own.0)?, 0.5).position * own.1));
                    wedges
                        .positions
                        .push(unit(part.surface.positions[source as usize]).map(|own| own + layers[patch as usize]));
                    wedges.attributes.extend(unit(bones.sum()).into_iter().chain(uv));
                    wedges.all.push(Wedge { patch, source, vertices: Vec::new() });
                    wedges.all.len() - 1
                });
            let vertices = &mut wedges.all[number].vertices;
            vertices.extend((vertices.last() != Some(&own)).then_some(own));
            wedges.indices.push(number as u32);
        }
        // A face with no area at rest may stretch in a pose, as one between shut lips does, and would be dropped.
        let edges = part.surface.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let is_shut = |ends: &[u32; 2]| {
            unit(part.surface.positions[ends[0] as usize]) == unit(part.surface.positions[ends[1] as usize])
        };
        let shut: HashSet<u32> = edges.filter(is_shut).map(|[a, b]| a.max(b)).collect();
        for (position, _) in wedges.positions.iter_mut().zip(&wedges.all).filter(|own| shut.contains(&own.1.source)) {
            position[1] += APART;
        }
        wedges
    }

    /// Each connected piece's furthest vertices along the axes. While those stay, no piece shrinks away.
    fn extremes(&self) -> Vec<bool> {
        let sources = self.all.iter().map(|wedge| wedge.source as usize);
        let mut pieces = Groups::new(sources.clone().max().map_or(0, |last| last + 1));
        for triangle in self.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|corner| self.all[corner as usize].source as usize);
            _ = (pieces.join(a, b), pieces.join(a, c));
        }
        let ((labels, count), mut is_extreme) = (pieces.labels(), HashSet::new());
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let mut furthest = vec![(f32::MIN, usize::MAX); count];
            for (source, position) in sources.clone().zip(&self.positions) {
                let known = &mut furthest[labels[source]];
                *known = if position[axis] * sign > known.0 { (position[axis] * sign, source) } else { *known };
            }
            is_extreme.extend(furthest.into_iter().map(|own| own.1));
        }
        sources.map(|source| is_extreme.contains(&source)).collect()
    }

    /// The first result that has at most `most` triangles, or else the smallest. Rims stay where they are for as
    /// long as they can, since they hide what is under clothes. Only at the last may small pieces go.
    fn simplified(&self, most: usize) -> Vec<u32> {
        let (extremes, none, mut smallest) = (self.extremes(), vec![false; self.all.len()], self.indices.clone());
        let tries = [
            (SimplifyOptions::LockBorder, 0.02, &extremes),
            (SimplifyOptions::LockBorder | SimplifyOptions::Permissive, 0.02, &extremes),
            (SimplifyOptions::Permissive, 0.05, &extremes),
            (SimplifyOptions::Permissive, f32::MAX, &none),
            (SimplifyOptions::Permissive | SimplifyOptions::Prune, 0.1, &none),
        ];
        for (options, error, locks) in tries {
            let kept = meshopt::simplify_with_attributes_and_locks_decoder(
                &self.indices,
                &self.positions,
                &self.attributes,
                &SAY,
                size_of_val(&SAY),
                locks,
                3 * most,
                error,
                options,
                None,
            );
            if (3..smallest.len()).contains(&kept.len()) {
                smallest = kept;
            }
            if smallest.len() <= 3 * most {
                break;
            }
        }
        smallest
    }
}

fn normal_of(surface: &Surface, corners: [u32; 3]) -> Vec3 {
    let [a, b, c] = corners.map(|vertex| surface.positions[vertex as usize]);
    (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default()
}

fn own_normal(patch: &Patch, vertex: u32) -> Vec3 {
    patch.channels.get(Channel::Normal).map_or_else(Vec3::zeros, |all| Channels::vector(all, 3, vertex as usize))
}

/// A patch as it is thinned.
#[derive(Clone, Default)]
struct Thinned {
    numbers: HashMap<(u32, u32), u32>,
    /// For each vertex: the old one that it copies, the new surface's, and its normal.
    vertices: Vec<(usize, u32, Vec3)>,
}

impl Thinned {
    /// The vertex of a face that is shaded `flat` is that face's alone.
    fn vertex(&mut self, old: &Patch, own: u32, source: u32, flat: Option<Vec3>) -> u32 {
        let next = self.vertices.len() as u32;
        let number = if flat.is_some() { next } else { *self.numbers.entry((own, source)).or_insert(next) };
        self.vertices
            .extend((number == next).then(|| (own as usize, source, flat.unwrap_or_else(|| own_normal(old, own)))));
        number
    }

    fn finish(self, old: &Patch) -> Patch {
        let mut channels = old.channels.select(&self.vertices.iter().map(|own| own.0).collect::<Vec<_>>());
        if channels.get(Channel::Normal).is_some() {
            channels
                .set(Channel::Normal, self.vertices.iter().flat_map(|own| <[f32; 3]>::from(own.2.cast())).collect());
        }
        let sources = self.vertices.iter().map(|own| own.1).collect();
        Patch { channels, sources, material: old.material, is_faceted: old.is_faceted }
    }
}

/// For each patch and each of its vertices, whether all its faces are shaded flat.
fn flat_vertices(surface: &Surface, look: &Look) -> Vec<Vec<bool>> {
    let mut are_flat: Vec<Vec<bool>> = look.patches.iter().map(|patch| vec![true; patch.sources.len()]).collect();
    for &(number, corners) in look.faces.iter() {
        let patch = &look.patches[number as usize];
        let normal = normal_of(surface, corners.map(|own| patch.sources[own as usize]));
        let is_flat = corners.iter().all(|&own| own_normal(patch, own).dot(&normal) > FLAT);
        corners.into_iter().for_each(|own| are_flat[number as usize][own as usize] &= is_flat);
    }
    are_flat
}

/// Each corner keeps whichever of its normals is nearest to its new face's, so a hard edge stays hard.
pub(super) fn simplified(part: &Part, look: &Look, most: usize) -> (Reshaped, Look) {
    let (wedges, are_flat) = (Wedges::new(part, look), flat_vertices(&part.surface, look));
    let (mut shape, mut places) = (Reshaped { surface: Surface::default(), origins: Vec::new() }, HashMap::new());
    let (mut patches, mut faces) = (vec![Thinned::default(); look.patches.len()], Vec::new());
    for triangle in wedges.simplified(most).as_chunks::<3>().0 {
        let corners = triangle.map(|corner| &wedges.all[corner as usize]);
        let lead = corners[usize::from(corners[1].patch == corners[2].patch)];
        let (old, normal) =
            (&look.patches[lead.patch as usize], normal_of(&part.surface, corners.map(|own| own.source)));
        // A corner that has slid onto another material's vertex takes only its place.
        let owns = corners.map(|corner| {
            let (choices, fit) = (&if corner.patch == lead.patch { corner } else { lead }.vertices, |own: u32| {
                own_normal(old, own).dot(&normal)
            });
            choices.iter().copied().max_by(|&a, &b| fit(a).total_cmp(&fit(b))).unwrap_or(0)
        });
        let sources = corners.map(|corner| {
            *places.entry(corner.source).or_insert_with(|| {
                shape.surface.positions.push(part.surface.positions[corner.source as usize]);
                shape.origins.push(Some(corner.source as usize));
                shape.origins.len() as u32 - 1
            })
        });
        let flat = owns.iter().all(|&own| are_flat[lead.patch as usize][own as usize]).then_some(normal);
        let thinned = &mut patches[lead.patch as usize];
        faces.push((lead.patch, [0, 1, 2].map(|at| thinned.vertex(old, owns[at], sources[at], flat))));
        shape.surface.triangles.push(sources);
    }
    let patches = patches.into_iter().zip(&look.patches).map(|(own, old)| own.finish(old)).collect();
    (shape, Look { patches, faces: Arc::new(faces), ..look.clone() })
}
