//! The meshes of an export, and their skins. A drawn part is one mesh, and an imported one has its file's.

use std::collections::{BTreeSet, HashSet};

use doodlebone_creature::Part;
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Batch, LookMesh};
use nalgebra::Matrix3;

use super::nodes::{Makings, NodeTree, inverse};
use crate::details::{Matrix, MeshDetails, NodeDetails, SkinDetails, listed, loaded};
use crate::names::Names;

pub(crate) struct ExportedMesh {
    pub part: usize,
    pub node: usize,
    /// Its name is the mesh's own, and not its node's.
    pub details: MeshDetails,
    /// In order. None if the part has no look.
    pub patches: Vec<usize>,
    /// Its file's own morph targets. `None` if it has all its part's.
    pub morphs: Option<Vec<usize>>,
    pub skin: Option<usize>,
    pub space: Space,
    is_hidden: bool,
}

#[derive(PartialEq)]
pub(crate) struct ExportedSkin {
    pub joints: Vec<usize>,
    /// World from mesh.
    pub space: Matrix,
    /// Its `skeleton` is an exported node.
    pub details: SkinDetails,
}

/// Takes what is in the world into a mesh's own coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Space {
    matrix: Matrix,
    normals: Matrix3<f64>,
}

impl Space {
    fn new(world_from_mesh: &Matrix) -> Self {
        Self { matrix: inverse(world_from_mesh), normals: world_from_mesh.fixed_view::<3, 3>(0, 0).transpose() }
    }

    pub fn linear(&self) -> Matrix3<f64> {
        self.matrix.fixed_view::<3, 3>(0, 0).into_owned()
    }

    pub fn point(&self, point: Vec3) -> Vec3 {
        (self.matrix * point.push(1.0)).xyz()
    }

    pub fn normal(&self, normal: Vec3) -> Vec3 {
        if self.normals == Matrix3::identity() {
            normal
        } else {
            (self.normals * normal).try_normalize(0.0).unwrap_or(normal)
        }
    }

    /// Whether faces must be wound the other way.
    pub fn is_mirrored(&self) -> bool {
        self.normals.determinant() < 0.0
    }
}

impl ExportedMesh {
    /// `batch` must be of `part`, which is its own.
    pub fn has(&self, part: &Part, batch: &Batch) -> bool {
        let patch = part.look.as_ref().zip(batch.patch).and_then(|(look, patch)| look.patches.element_offset(patch));
        patch.is_none_or(|patch| self.patches.binary_search(&patch).is_ok())
    }
}

pub(crate) struct Meshes {
    pub meshes: Vec<ExportedMesh>,
    pub skins: Vec<ExportedSkin>,
}

impl Meshes {
    pub(super) fn new(makings: &Makings, tree: &mut NodeTree, names: &mut Names, notes: &mut Vec<String>) -> Self {
        let mut all = Self { meshes: Vec::new(), skins: Vec::new() };
        for (index, part) in makings.document.parts.iter().enumerate() {
            let Some(look) = part.look.as_deref() else {
                all.add(makings, tree, names, index, None);
                continue;
            };
            // Thinning may have left a patch no faces.
            let used: HashSet<usize> = look.faces.iter().map(|face| face.0 as usize).collect();
            let (kept, lost): (Vec<_>, Vec<_>) =
                look.meshes().into_iter().partition(|mesh| mesh.patches.iter().any(|patch| used.contains(patch)));
            kept.iter().for_each(|mesh| all.add(makings, tree, names, index, Some(mesh)));
            let lost = listed(lost.iter().filter_map(|mesh| Some(mesh.source?.name())));
            notes.extend(lost.map(|names| format!("no triangles were left for {names}")));
        }
        let is_newly_skinned = |mesh: &&ExportedMesh| {
            let is_exact = makings.scenes[mesh.part].as_ref().is_some_and(|scene| scene.is_exact);
            is_exact && mesh.morphs.is_some() && mesh.skin.is_some() && mesh.details.skin.is_none()
        };
        let skinned =
            listed(all.meshes.iter().filter(is_newly_skinned).map(|mesh| tree.nodes[mesh.node].name.as_str()));
        notes.extend(
            skinned.map(|names| format!("these had no skin, and now have one, at the top of the scene: {names}")),
        );
        all.mark_hidden(makings, tree, notes);
        all
    }

    fn add(
        &mut self,
        makings: &Makings,
        tree: &mut NodeTree,
        names: &mut Names,
        index: usize,
        mesh: Option<&LookMesh>,
    ) {
        let (part, scene, source) =
            (&makings.document.parts[index], makings.scenes[index].as_ref(), mesh.and_then(|own| own.source));
        let of_node: NodeDetails = source.map(|own| loaded(&own.scene.nodes[own.node].details)).unwrap_or_default();
        let mut details = of_node.mesh.unwrap_or_default();
        let place = scene
            .zip(mesh)
            .and_then(|(scene, mesh)| tree.numbers[index][scene.stays_in_place(part, mesh, makings.family)?]);
        let node = place.unwrap_or_else(|| {
            let known =
                source.map(|own| own.name()).into_iter().chain(details.name.as_deref()).find(|name| !name.is_empty());
            let name = known.unwrap_or(&part.name).to_owned();
            details.name = details.name.clone().filter(|name| !name.is_empty()).or_else(|| Some(name.clone()));
            tree.add_top(names.claim(&name), NodeDetails { extras: of_node.extras, ..NodeDetails::default() })
        });
        let (mut space, mut patches) = (tree.nodes[node].bind, mesh.map(|own| own.patches.clone()).unwrap_or_default());
        patches.sort_unstable();
        let mut skin = Some(SkinDetails::default()).filter(|_| place.is_none() || details.skin.is_some());
        if let Some((scene, (number, own_space))) = scene.filter(|_| place.is_some()).zip(details.skin) {
            space = if scene.file.family == makings.family { scene.graph.placement * own_space } else { space };
            skin = scene.file.skins.get(number).cloned().or(skin);
        }
        let skin = skin.map(|details| {
            let skin = exported_skin(makings, tree, (index, &patches), details, space);
            self.skins.iter().position(|known| *known == skin).unwrap_or_else(|| {
                self.skins.push(skin);
                self.skins.len() - 1
            })
        });
        let morphs = source.map(|own| own.morphs.iter().map(|&morph| morph.into()).collect());
        let is_hidden = mesh.is_some_and(LookMesh::is_hidden);
        self.meshes.push(ExportedMesh {
            part: index,
            node,
            details,
            patches,
            morphs,
            skin,
            space: Space::new(&space),
            is_hidden,
        });
    }

    /// A hidden node hides all that hangs from it, and a lower level of detail needs no mark.
    fn mark_hidden(&self, makings: &Makings, tree: &mut NodeTree, notes: &mut Vec<String>) {
        let is_own = |node: usize| {
            tree.nodes[node]
                .origin
                .and_then(|own| makings.scenes[own.0].as_ref())
                .is_some_and(|own| own.file.family == makings.family)
        };
        let foreign: Vec<usize> = (0..tree.nodes.len()).filter(|&node| !is_own(node)).collect();
        for node in foreign {
            (tree.nodes[node].details.lower_lods, tree.nodes[node].details.lod_group) = (Vec::new(), None);
        }
        let (hidden, shown): (Vec<_>, Vec<_>) = self.meshes.iter().partition(|mesh| mesh.is_hidden);
        let (needed, lods): (HashSet<usize>, _) =
            (shown.iter().flat_map(|mesh| tree.lineage(mesh.node)).collect(), tree.lod_owners());
        needed.iter().for_each(|&node| tree.nodes[node].details.is_hidden = false);
        let (stuck, free): (Vec<usize>, Vec<usize>) =
            hidden.iter().map(|mesh| mesh.node).partition(|node| needed.contains(node));
        for node in free {
            let is_unseen = tree.lineage(node).any(|own| tree.nodes[own].details.is_hidden || lods.contains_key(&own));
            tree.nodes[node].details.is_hidden |= !is_unseen;
        }
        let stuck = listed(stuck.iter().map(|&node| tree.nodes[node].name.as_str()));
        notes.extend(
            stuck.map(|names| format!("{names} cannot be marked as hidden, since that would hide other meshes too")),
        );
    }
}

/// A file's skin keeps its joints in their order, and gains any that are new or that the mesh now needs. Any other
/// has all that hang together with those that it needs.
fn exported_skin(
    makings: &Makings,
    tree: &NodeTree,
    (index, patches): (usize, &[usize]),
    mut details: SkinDetails,
    space: Matrix,
) -> ExportedSkin {
    let (part, all, numbers) = (&makings.document.parts[index], &makings.joints.joints, &tree.numbers[index]);
    let (index_of, number) = (part.skeleton.bone_lookup(), |node: usize| *numbers.get(node)?);
    let vertices = part.look.iter().flat_map(|look| patches.iter().flat_map(|&patch| &look.patches[patch].sources));
    let bones = vertices.flat_map(|&vertex| part.weights.of(vertex as usize)).filter_map(|own| index_of(own.0));
    let mut is_needed = vec![false; all.len()];
    bones.for_each(|bone| is_needed[makings.joints.heirs[index][bone]] = true);
    let top = |joint: usize| tree.lineage(joint).last();
    let tops: BTreeSet<_> = (0..all.len()).filter(|&joint| is_needed[joint] || part.look.is_none()).map(top).collect();

    let mut seen = HashSet::new();
    let mut joints: Vec<usize> =
        details.joints.drain(..).filter_map(number).filter(|&joint| joint < all.len() && seen.insert(joint)).collect();
    let is_new = |joint: usize| all[joint].node.is_none() && all[joint].bone.is_some_and(|bone| bone.0 == index);
    let (is_ours, others) = (joints.is_empty(), (0..all.len()).filter(|joint| !seen.contains(joint)));
    joints.extend(others.filter(|&joint| is_needed[joint] || (is_ours || is_new(joint)) && tops.contains(&top(joint))));
    let skeleton = if is_ours { joints.first().copied() } else { details.skeleton.and_then(number) };
    details.skeleton = skeleton.filter(|&root| joints.iter().all(|&joint| tree.lineage(joint).any(|own| own == root)));
    ExportedSkin { joints, space, details }
}
