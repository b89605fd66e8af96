//! The inner copy of a file's meshes: one surface, welded and oriented.

use std::sync::Arc;

use doodlebone_geometry::{Surface, SurfaceIndex, Vec3, weld};
use doodlebone_paint::{Channel, Look, Patch};
use doodlebone_rig::{Influence, SkinWeights};

use super::Model;
use super::solids::touching_solids;
use crate::EditError;

/// Copies of a point stay apart if their weights differ by more than this, as the lips of a shut mouth do.
const SAME_WEIGHT: f64 = 1e-4;

pub(crate) struct Welded {
    pub surface: Surface,
    pub look: Look,
    /// As in a [`Mesh`](super::Mesh).
    pub weights: SkinWeights,
}

impl Welded {
    pub fn new(model: &Model, keeps_weights: bool) -> Result<Self, EditError> {
        let points: Vec<Vec3> = model.meshes.iter().flat_map(|mesh| mesh.positions.iter().copied()).collect();
        let mut weights: Vec<&[Influence]> = model.meshes.iter().flat_map(|mesh| mesh.weights.vertices()).collect();
        weights.resize(points.len(), &[]);
        let is_within = |a: usize, b: usize| {
            let theirs =
                |own: &Influence| weights[b].iter().find(|other| other.0 == own.0).map_or(0.0, |other| other.1);
            weights[a].iter().all(|own| (own.1 - theirs(own)).abs() < SAME_WEIGHT)
        };
        // A hidden mesh, such as a level of detail, may lie just where another does.
        let hidden_node = |mesh: &super::Mesh| mesh.channels.source().filter(|own| own.is_hidden).map(|own| own.node);
        let layers: Vec<Option<usize>> =
            model.meshes.iter().flat_map(|mesh| std::iter::repeat_n(hidden_node(mesh), mesh.positions.len())).collect();
        let is_alike =
            |a: usize, b: usize| layers[a] == layers[b] && (!keeps_weights || is_within(a, b) && is_within(b, a));
        let (mut numbers, mut firsts) = weld(&points, is_alike);
        if let Some(solids) = touching_solids(model, &numbers, &firsts) {
            (numbers, firsts) = weld(&points, |a, b| solids[a] == solids[b] && is_alike(a, b));
        }

        let mut whole =
            Surface { positions: firsts.iter().map(|&first| points[first]).collect(), triangles: Vec::new() };
        let (mut faces, mut start) = (Vec::new(), 0);
        for (patch, mesh) in (0..).zip(&model.meshes) {
            for &corners in &mesh.triangles {
                let [a, b, c] = corners.map(|corner| numbers[start + corner as usize]);
                if a != b && b != c && c != a {
                    whole.triangles.push([a, b, c]);
                    faces.push((patch, corners));
                }
            }
            start += mesh.positions.len();
        }
        let (mut surface, kept) = whole.subset(|_| true);
        if surface.area() <= 0.0 {
            return Err(EditError::NoTriangles);
        }
        let before = surface.triangles.clone();
        surface.orient();
        let mut is_rewound = vec![false; model.meshes.len()];
        // A mesh that says nothing of its normals is put right. Any other may be inside out on purpose.
        for ((patch, corners), _) in
            faces.iter_mut().zip(before.iter().zip(&surface.triangles)).filter(|(_, (before, now))| before != now)
        {
            let mesh = &model.meshes[*patch as usize];
            if !mesh.is_faceted && mesh.channels.get(Channel::Normal).is_none() {
                corners.swap(1, 2);
                is_rewound[*patch as usize] = true;
            }
        }

        // A vertex that is in no triangle follows the skin that is nearest to it.
        let mut places = vec![None; firsts.len()];
        (0..).zip(&kept).for_each(|(place, &number)| places[number] = Some(place));
        let index = std::cell::LazyCell::new(|| SurfaceIndex::new(&surface));
        let nearest = |point: Vec3| index.nearest(point).map_or(0, |(place, _)| surface.triangles[place.face][0]);
        let mut sources = numbers
            .iter()
            .zip(&points)
            .map(|(&number, &point)| places[number as usize].unwrap_or_else(|| nearest(point)));
        let patch = |(mesh, is_rewound): (&super::Mesh, bool)| {
            let (sources, mut channels): (Vec<u32>, _) =
                (sources.by_ref().take(mesh.positions.len()).collect(), mesh.channels.clone());
            let offsets =
                || mesh.positions.iter().zip(&sources).map(|(own, &source)| own - surface.positions[source as usize]);
            if offsets().any(|offset| offset != Vec3::zeros()) {
                channels.set(Channel::Offset, offsets().flat_map(|offset| <[f32; 3]>::from(offset.cast())).collect());
            }
            channels.source_mut().into_iter().filter(|_| is_rewound).for_each(|source| source.polygons = None);
            Patch { material: mesh.material, sources, channels, is_faceted: mesh.is_faceted }
        };
        let look = Look {
            patches: model.meshes.iter().zip(is_rewound).map(patch).collect(),
            faces: Arc::new(faces),
            materials: model.materials.clone(),
            textures: model.textures.clone(),
            morphs: model.morphs.clone(),
        };
        Ok(Self { weights: kept.iter().map(|&number| weights[firsts[number]]).collect(), surface, look })
    }
}
