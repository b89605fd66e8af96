//! A part's meshes, with their skin clusters and their blend shapes.

use doodlebone_creature::{Engine, Part};
use doodlebone_geometry::{Rigid, Vec3};
use doodlebone_paint::{Channel, Channels};

use super::materials::{Materials, uv_set_name};
use super::tree::{Record, field, group, property};
use super::{Scene, TOP, matrix};
use crate::Cause;
use crate::dress::{Dressed, dressed};
use crate::morphs::Morphs;
use crate::rigged::Rigged;

/// A mesh that has been added.
pub(super) struct Added {
    pub node: i64,
    /// The index of its part.
    pub part: usize,
    /// For each of that part's morph targets that moves it: the target's index, and its channel's id.
    pub channels: Vec<(usize, i64)>,
}

/// The batches of one mesh.
struct Mesh<'a> {
    part: &'a Part,
    batches: Vec<&'a Dressed<'a>>,
    /// The vertices of the surface that it uses, in order.
    sources: Vec<usize>,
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
    fn new(part: &'a Part, batches: Vec<&'a Dressed<'a>>) -> Self {
        let mut sources: Vec<usize> =
            batches.iter().flat_map(|own| &own.batch.vertices).map(|vertex| vertex.source).collect();
        sources.sort_unstable();
        sources.dedup();
        Self { part, batches, sources }
    }

    fn place(&self, source: usize) -> usize {
        self.sources.partition_point(|&own| own < source)
    }

    /// `slots` has each batch's place among the mesh's materials.
    fn geometry(&self, slots: &[usize]) -> Vec<Record> {
        let (positions, smooth) = (&self.part.surface.positions, self.part.surface.normals());
        // Each corner has a normal of its own, and the index of its UVs and its colour.
        let (mut corners, mut normals, mut indices, mut materials, mut first) =
            (Vec::new(), Vec::<f64>::new(), Vec::new(), Vec::new(), 0);
        for (Dressed { batch, .. }, &slot) in self.batches.iter().zip(slots) {
            let shading = batch.normals(&smooth);
            for triangle in &batch.triangles {
                let [a, b, c] = triangle.map(|vertex| batch.vertices[vertex as usize].source);
                let flat = (positions[b] - positions[a])
                    .cross(&(positions[c] - positions[a]))
                    .try_normalize(0.0)
                    .unwrap_or_else(Vec3::y);
                let [a, b, c] = [a, b, c].map(|source| self.place(source) as i32);
                corners.extend([a, b, !c]);
                indices.extend(triangle.map(|vertex| (first + vertex as usize) as i32));
                triangle
                    .iter()
                    .for_each(|&vertex| normals.extend(&shading.as_ref().map_or(flat, |own| own[vertex as usize])));
                materials.push(slot as i32);
            }
            first += batch.vertices.len();
        }
        let by_corner = ["ByPolygonVertex", "IndexToDirect"];
        let mut layers = vec![
            layer(("LayerElementNormal", 0), "", ["ByPolygonVertex", "Direct"], [field("Normals", normals)]),
            layer(
                ("LayerElementSmoothing", 0),
                "",
                ["ByPolygon", "Direct"],
                [field("Smoothing", vec![1; materials.len()])],
            ),
            layer(("LayerElementMaterial", 0), "", ["ByPolygon", "IndexToDirect"], [field("Materials", materials)]),
        ];
        // Engines want one set at least.
        let sets = self.batches.iter().map(|own| own.uvs.len()).fold(1, usize::max);
        for set in 0..sets {
            let uvs = self
                .batches
                .iter()
                .flat_map(|own| own.uvs.get(set).cloned().unwrap_or_else(|| vec![[0.0; 2]; own.batch.vertices.len()]));
            let data = [field("UV", uvs.flatten().collect::<Vec<f64>>()), field("UVIndex", indices.clone())];
            layers.push(layer(("LayerElementUV", set), &uv_set_name(set), by_corner, data));
        }
        if self.batches.iter().any(|own| own.colours.is_some()) {
            let colours = self
                .batches
                .iter()
                .flat_map(|own| own.colours.clone().unwrap_or_else(|| vec![[1.0; 4]; own.batch.vertices.len()]));
            let data = [field("Colors", colours.flatten().collect::<Vec<f64>>()), field("ColorIndex", indices)];
            layers.push(layer(("LayerElementColor", 0), "Colour", by_corner, data));
        }
        let list = |index: usize| {
            let element = |own: &(usize, Record)| {
                group("LayerElement", [field("Type", own.1.name), field("TypedIndex", index as i32)])
            };
            field("Layer", index as i32)
                .with([field("Version", 100)])
                .with(layers.iter().filter(|own| own.0 == index).map(element))
        };
        let lists: Vec<Record> = (0..sets).map(list).collect();
        let positions: Vec<f64> = self.sources.iter().flat_map(|&source| &positions[source]).copied().collect();
        let shape = [field("GeometryVersion", 124), field("Vertices", positions), field("PolygonVertexIndex", corners)];
        shape.into_iter().chain(layers.into_iter().map(|own| own.1)).chain(lists).collect()
    }

    /// How a morph target moves each vertex. One beyond the part's own is the blink.
    fn shifts(&self, morph: usize) -> Vec<Vec3> {
        if morph >= self.part.look.as_ref().map_or(0, |look| look.morphs.len()) {
            return self
                .sources
                .iter()
                .map(|&source| self.part.skeleton.blink_shift(self.part.surface.positions[source]))
                .collect();
        }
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
        for (morph, (name, weight)) in morphs.names().enumerate() {
            let moved = (0..).zip(self.shifts(morph)).filter(|own| own.1 != Vec3::zeros());
            let (indices, shifts): (Vec<i32>, Vec<[f64; 3]>) =
                moved.map(|(index, shift)| (index, <[f64; 3]>::from(shift))).unzip();
            if indices.is_empty() {
                continue;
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
            channels.push((morph, channel));
        }
        channels
    }

    /// Every joint gets a cluster, even one with no weights, so that importers take it for a bone.
    fn add_skin(&self, scene: &mut Scene, rigged: &Rigged, weights: &[([u32; 4], [f32; 4])], joints: &[i64]) -> i64 {
        let mut clusters = vec![(Vec::<i32>::new(), Vec::<f64>::new()); joints.len()];
        for (vertex, (joints, weights)) in (0..).zip(self.sources.iter().map(|&source| weights[source])) {
            for (joint, weight) in joints.into_iter().zip(weights).filter(|own| own.1 > 0.0) {
                clusters[joint as usize].0.push(vertex);
                clusters[joint as usize].1.push(weight.into());
            }
        }
        let skin = scene.add(
            ("Deformer", "Deformer", "Skin"),
            &self.part.name,
            [field("Version", 101), field("Link_DeformAcuracy", 50.0)],
        );
        for ((joint, &id), (vertices, weights)) in rigged.tree.joints.iter().zip(joints).zip(clusters) {
            let skinned = (!vertices.is_empty()).then(|| [field("Indexes", vertices), field("Weights", weights)]);
            let binds =
                [field("Transform", matrix(&joint.bind.inverse())), field("TransformLink", matrix(&joint.bind))];
            let fields = [field("Version", 100)].into_iter().chain(skinned.into_iter().flatten()).chain(binds);
            let cluster = scene.add(("Deformer", "SubDeformer", "Cluster"), &joint.name, fields);
            scene.connect(cluster, skin);
            scene.connect(id, cluster);
        }
        skin
    }
}

/// One mesh for the part; or for Roblox, which gives a mesh one material, one for each material.
pub(super) fn add(
    scene: &mut Scene,
    materials: &mut Materials,
    rigged: &Rigged,
    index: usize,
    joints: &[i64],
) -> Result<Vec<Added>, Cause> {
    let (part, weights) = (&rigged.document.parts[index], rigged.weights(index));
    let batches =
        dressed(part, part.look.as_deref(), part.paint.as_ref().map(|paint| paint.sheet(&part.surface)).as_ref())?;
    let of_batches: Vec<i64> = batches.iter().map(|own| materials.add(scene, &own.finish)).collect();
    let mut used: Vec<i64> = Vec::new();
    of_batches.iter().for_each(|id| used.extend((!used.contains(id)).then_some(id)));
    let groups: Vec<&[i64]> =
        used.chunks(if rigged.delivery.engine == Some(Engine::Roblox) { 1 } else { used.len().max(1) }).collect();
    let add_mesh = |(number, group): (usize, &&[i64])| {
        let slot = |(batch, id)| Some((batch, group.iter().position(|own| own == id)?));
        let (own, slots): (Vec<_>, Vec<_>) = batches.iter().zip(&of_batches).filter_map(slot).unzip();
        let (mesh, name) = (Mesh::new(part, own), &rigged.names[index]);
        let name = if groups.len() == 1 { name.clone() } else { format!("{name}_{}", number + 1) };
        let node = scene.add_node("Mesh", &name, &Rigid::identity());
        scene.connect(node, TOP);
        group.iter().for_each(|&material| scene.connect(material, node));
        let geometry = scene.add(("Geometry", "Geometry", "Mesh"), &name, mesh.geometry(&slots));
        scene.connect(geometry, node);
        let skin = mesh.add_skin(scene, rigged, &weights, joints);
        scene.connect(skin, geometry);
        Added { node, part: index, channels: mesh.add_shapes(scene, &Morphs::new(rigged.document, part), geometry) }
    };
    Ok(groups.iter().enumerate().map(add_mesh).collect())
}
