//! A part's meshes, with their skin clusters and their blend shapes.

use std::collections::HashMap;

use doodlebone_creature::{Engine, Part};
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Channel, Channels};

use super::materials::Materials;
use super::tree::{Record, field, group, property};
use super::{Scene, TOP, matrix};
use crate::Cause;
use crate::details::Family;
use crate::dress::{Dressed, dressed, native_finishes};
use crate::morphs::Morphs;
use crate::rigged::{ExportedMesh, ExportedSkin, Rigged, Space, Weights};

/// A mesh that has been added.
pub(super) struct Added<'a> {
    pub node: i64,
    pub mesh: &'a ExportedMesh,
    /// For each of its morph targets that moves it: the target's place in the mesh, and its channel's id.
    pub channels: Vec<(usize, i64)>,
}

/// The batches of one mesh.
struct Mesh<'a> {
    part: &'a Part,
    space: Space,
    batches: Vec<&'a Dressed<'a>>,
    /// The vertices of the surface that it uses, in order.
    sources: Vec<usize>,
}

/// A mesh's faces, corner by corner.
#[derive(Default)]
struct Corners {
    /// The last of each face is inverted.
    vertices: Vec<i32>,
    normals: Vec<f64>,
    /// Of its UVs and its colours.
    indices: Vec<i32>,
    /// For each face.
    materials: Vec<i32>,
}

fn layer(
    (name, index): (&'static str, usize),
    label: &str,
    [mapping, reference]: [&str; 2],
    data: impl IntoIterator<Item = Record>,
) -> (usize, Record) {
    let head = [
        field("Version", 101),
        field("Name", label),
        field("MappingInformationType", mapping),
        field("ReferenceInformationType", reference),
    ];
    (index, field(name, index as i32).with(head).with(data))
}

impl<'a> Mesh<'a> {
    fn new(part: &'a Part, space: Space, batches: Vec<&'a Dressed<'a>>) -> Self {
        let mut sources: Vec<usize> =
            batches.iter().flat_map(|own| &own.batch.vertices).map(|vertex| vertex.source).collect();
        sources.sort_unstable();
        sources.dedup();
        Self { part, space, batches, sources }
    }

    fn place(&self, source: usize) -> usize {
        self.sources.partition_point(|&own| own < source)
    }

    /// `slots` has each batch's place among the mesh's materials.
    fn corners(&self, slots: &[usize], smooth: &[Vec3]) -> Corners {
        let (mut corners, mut first) = (Corners::default(), 0);
        for (own, &slot) in self.batches.iter().zip(slots) {
            let shading = own.batch.normals(smooth);
            for face in own.faces() {
                let (flat, mut face) = (own.flat_normal(&self.part.surface, face), face.to_vec());
                if self.space.is_mirrored() {
                    face[1..].reverse();
                }
                for (corner, vertex) in face.iter().map(|&vertex| vertex as usize).enumerate() {
                    let place = self.place(own.batch.vertices[vertex].source) as i32;
                    corners.vertices.push(if corner + 1 == face.len() { !place } else { place });
                    corners.indices.push((first + vertex) as i32);
                    corners.normals.extend(&self.space.normal(shading.as_ref().map_or(flat, |all| all[vertex])));
                }
                corners.materials.push(slot as i32);
            }
            first += own.batch.vertices.len();
        }
        corners
    }

    /// One set of values for all its batches' vertices. Those that lack it get `usual`.
    fn gathered<const N: usize>(&self, set: impl Fn(&'a Dressed) -> Option<&'a Vec<[f64; N]>>, usual: f64) -> Vec<f64> {
        let of_batch =
            |own: &&'a Dressed| set(own).cloned().unwrap_or_else(|| vec![[usual; N]; own.batch.vertices.len()]);
        self.batches.iter().flat_map(of_batch).flatten().collect()
    }

    fn geometry(&self, Corners { vertices, normals, indices, materials }: Corners, has_materials: bool) -> Vec<Record> {
        let (by_corner, smoothing) =
            (["ByPolygonVertex", "IndexToDirect"], field("Smoothing", vec![1; materials.len()]));
        let mut layers = vec![
            layer(("LayerElementNormal", 0), "", ["ByPolygonVertex", "Direct"], [field("Normals", normals)]),
            layer(("LayerElementSmoothing", 0), "", ["ByPolygon", "Direct"], [smoothing]),
        ];
        layers.extend(has_materials.then(|| {
            layer(("LayerElementMaterial", 0), "", ["ByPolygon", "IndexToDirect"], [field("Materials", materials)])
        }));
        // Engines want one set at least.
        let uv_sets = self.batches.iter().map(|own| own.uvs.len()).fold(1, usize::max);
        let colour_sets = self.batches.iter().map(|own| own.colours.len()).fold(0, usize::max);
        for set in 0..uv_sets {
            let data = [field("UV", self.gathered(|own| own.uvs.get(set), 0.0)), field("UVIndex", indices.clone())];
            layers.push(layer(("LayerElementUV", set), &self.batches[0].uv_name(set), by_corner, data));
        }
        for set in 0..colour_sets {
            let data =
                [field("Colors", self.gathered(|own| own.colours.get(set), 1.0)), field("ColorIndex", indices.clone())];
            layers.push(layer(("LayerElementColor", set), &self.batches[0].colour_name(set), by_corner, data));
        }
        let list = |index: usize| {
            let element = |own: &(usize, Record)| {
                group("LayerElement", [field("Type", own.1.name), field("TypedIndex", index as i32)])
            };
            field("Layer", index as i32)
                .with([field("Version", 100)])
                .with(layers.iter().filter(|own| own.0 == index).map(element))
        };
        let lists: Vec<Record> = (0..uv_sets.max(colour_sets)).map(list).collect();
        let positions = self
            .sources
            .iter()
            .flat_map(|&source| <[f64; 3]>::from(self.space.point(self.part.surface.positions[source])));
        let shape = [
            field("GeometryVersion", 124),
            field("Vertices", positions.collect::<Vec<_>>()),
            field("PolygonVertexIndex", vertices),
        ];
        shape.into_iter().chain(layers.into_iter().map(|own| own.1)).chain(lists).collect()
    }

    /// How one of the look's morph targets moves each vertex, or else how the blink does.
    fn shifts(&self, morph: Option<usize>) -> Vec<Vec3> {
        let Some(morph) = morph else {
            return self
                .sources
                .iter()
                .map(|&source| self.part.skeleton.blink_shift(self.part.surface.positions[source]))
                .collect();
        };
        let mut shifts = vec![Vec3::zeros(); self.sources.len()];
        for Dressed { batch, .. } in &self.batches {
            let Some(values) = batch.patch.and_then(|patch| patch.channels.get(Channel::MorphShift(morph as u16)))
            else {
                continue;
            };
            batch
                .vertices
                .iter()
                .for_each(|vertex| shifts[self.place(vertex.source)] = Channels::vector(values, 3, vertex.own));
        }
        shifts
    }

    fn add_shapes(&self, scene: &mut Scene, morphs: &Morphs, geometry: i64) -> Vec<(usize, i64)> {
        let (mut deformer, mut channels) = (None, Vec::new());
        for (place, (name, weight)) in morphs.names().enumerate() {
            let moved = (0..).zip(self.shifts(morphs.own.get(place).copied())).filter(|own| own.1 != Vec3::zeros());
            let (mut indices, mut shifts): (Vec<i32>, Vec<[f64; 3]>) =
                moved.map(|(index, shift)| (index, <[f64; 3]>::from(self.space.linear() * shift))).unzip();
            // A game may look for it by name, though it moves nothing, and readers refuse a shape with no vertex.
            if indices.is_empty() {
                (indices, shifts) = (vec![0], vec![[0.0; 3]]);
            }
            let deformer = *deformer.get_or_insert_with(|| {
                let id = scene.add(("Deformer", "Deformer", "BlendShape"), "Morphs", [field("Version", 100)]);
                scene.connect(id, geometry);
                id
            });
            let normals = field("Normals", vec![0.0; 3 * indices.len()]);
            let fields =
                [field("Version", 100), field("Indexes", indices), field("Vertices", shifts.concat()), normals];
            let (shape, percent) =
                (scene.add(("Geometry", "Geometry", "Shape"), name, fields), 100.0 * f64::from(weight));
            let properties = group("Properties70", [property(["DeformPercent", "Number", "", "A"], &[&percent])]);
            let fields =
                [field("Version", 100), properties, field("DeformPercent", percent), field("FullWeights", vec![100.0])];
            let channel = scene.add(("Deformer", "SubDeformer", "BlendShapeChannel"), name, fields);
            scene.connect(channel, deformer);
            scene.connect(shape, channel);
            channels.push((place, channel));
        }
        channels
    }

    /// Each of the skin's joints gets a cluster, even one with no weights, so that importers take it for a bone.
    fn add_skin(&self, scene: &mut Scene, rigged: &Rigged, skin: &ExportedSkin, weights: &Weights, ids: &[i64]) -> i64 {
        let mut clusters = HashMap::<usize, (Vec<i32>, Vec<f64>)>::new();
        for (vertex, &source) in (0..).zip(&self.sources) {
            weights
                .of(source)
                .for_each(|(joint, weight)| clusters.entry(joint).or_default().extend([(vertex, f64::from(weight))]));
        }
        let name = skin.details.name.as_ref().unwrap_or(&self.part.name);
        let id = scene.add(
            ("Deformer", "Deformer", "Skin"),
            name,
            [field("Version", 101), field("Link_DeformAcuracy", 50.0)],
        );
        for &joint in &skin.joints {
            let skinned = clusters
                .remove(&joint)
                .map(|(vertices, weights)| [field("Indexes", vertices), field("Weights", weights)]);
            let binds = [
                field("Transform", matrix(&rigged.inverse_bind(skin, joint))),
                field("TransformLink", matrix(&super::in_file(rigged, &rigged.nodes.nodes[joint].bind))),
            ];
            let fields = [field("Version", 100)].into_iter().chain(skinned.into_iter().flatten()).chain(binds);
            let cluster = scene.add(("Deformer", "SubDeformer", "Cluster"), &rigged.nodes.nodes[joint].name, fields);
            scene.connect(cluster, id);
            scene.connect(ids[joint], cluster);
        }
        id
    }
}

/// Those of one part, by its index. Roblox gives a mesh one material, so there each other material gets a mesh of its
/// own. `ids` are those of the export's nodes.
pub(super) fn add<'a>(
    scene: &mut Scene,
    materials: &mut Materials,
    rigged: &'a Rigged,
    index: usize,
    ids: &[i64],
) -> Result<Vec<Added<'a>>, Cause> {
    let (part, weights, mut added) = (&rigged.document.parts[index], rigged.weights(index), Vec::new());
    let sheet = part.paint.as_ref().map(|paint| paint.sheet(&part.surface));
    let (all, smooth) = (dressed(part, part.look.as_deref(), sheet.as_ref(), Family::Fbx)?, part.surface.normals());
    let natives = part.look.as_deref().map(|look| native_finishes(look, Family::Fbx)).unwrap_or_default();
    let needs_none = rigged.scenes[index].as_ref().is_some_and(|own| own.needs_no_material(part));
    for exported in rigged.meshes.iter().filter(|mesh| mesh.part == index) {
        let batches: Vec<&Dressed> = all.iter().filter(|own| exported.has(part, &own.batch)).collect();
        let is_bare = needs_none
            && batches
                .iter()
                .all(|own| !own.batch.is_painted && own.batch.patch.is_some_and(|own| own.material.is_none()));
        let of_batches: Vec<Option<i64>> = batches
            .iter()
            .map(|own| (!is_bare).then(|| materials.add(scene, &own.finish, &|set| own.uv_name(set))))
            .collect();
        // A game may know a material by its slot.
        let is_imported = rigged.nodes.nodes[exported.node].origin.is_some();
        let slots = exported.details.slots.iter().filter(|_| is_imported).filter_map(|&own| natives.get(own)?.as_ref());
        let mut used: Vec<_> = slots.map(|own| Some(materials.add(scene, own, &|_| String::new()))).collect();
        used.dedup();
        of_batches.iter().for_each(|&id| used.extend((!used.contains(&id)).then_some(id)));
        let most = if rigged.delivery.engine == Some(Engine::Roblox) { 1 } else { used.len().max(1) };
        for (number, group) in used.chunks(most).enumerate() {
            let slot = |(&batch, id)| Some((batch, group.iter().position(|own| own == id)?));
            let (own, slots): (Vec<&Dressed>, Vec<_>) = batches.iter().zip(&of_batches).filter_map(slot).unzip();
            let (mesh, first) = (Mesh::new(part, exported.space, own), &rigged.nodes.nodes[exported.node]);
            let (mut node, mut name) =
                (ids[exported.node], exported.details.name.clone().unwrap_or_else(|| first.name.clone()));
            if number > 0 {
                name = format!("{}_{}", first.name, number + 1);
                node = scene.add_node("Mesh", &name, first);
                scene.connect(node, TOP);
            }
            group.iter().flatten().for_each(|&material| scene.connect(material, node));
            let geometry = scene.add(
                ("Geometry", "Geometry", "Mesh"),
                &name,
                mesh.geometry(mesh.corners(&slots, &smooth), !is_bare),
            );
            scene.connect(geometry, node);
            if let Some(skin) = exported.skin {
                let skin = mesh.add_skin(scene, rigged, &rigged.skins[skin], &weights, ids);
                scene.connect(skin, geometry);
            }
            added.push(Added {
                node,
                mesh: exported,
                channels: mesh.add_shapes(scene, &Morphs::new(rigged, exported), geometry),
            });
        }
    }
    Ok(added)
}
