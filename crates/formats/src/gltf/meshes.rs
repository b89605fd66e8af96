//! A part's meshes.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use doodlebone_creature::Part;
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Batch, Channel, Channels, Material, Patch};
use gltf::json::mesh::{Mode, MorphTarget, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index, Mesh};
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::materials::Materials;
use super::{extensions, extras};
use crate::Cause;
use crate::details::{PatchDetails, loaded};
use crate::dress::{batches, painting};
use crate::morphs::Morphs;
use crate::rigged::{ExportedMesh, KeptScene, Rigged, Space, Weights};

type Attributes = BTreeMap<Semantic, Index<Accessor>>;

struct Writer<'a> {
    rigged: &'a Rigged<'a>,
    part: &'a Part,
    scene: Option<&'a KeptScene<'a>>,
    materials: &'a mut Materials,
    buffer: &'a mut Buffer,
    weights: Weights,
    smooth: Vec<Vec3>,
    paint_texture: Option<usize>,
}

/// Those of one part, by its index, in the order of the export's.
pub(super) fn meshes(
    rigged: &Rigged,
    index: usize,
    materials: &mut Materials,
    buffer: &mut Buffer,
) -> Result<Vec<Mesh>, Cause> {
    let (part, scene) = (&rigged.document.parts[index], rigged.scenes[index].as_ref());
    let (look, sheet) = (part.look.as_deref(), part.paint.as_ref().map(|paint| paint.sheet(&part.surface)));
    let batches = batches(part, look, sheet.as_ref());
    let patches = || batches.iter().filter(|batch| !batch.is_painted).filter_map(|batch| batch.patch);
    let mut shown: BTreeSet<usize> = patches().filter_map(|patch| patch.material).collect();
    shown.extend(scene.iter().flat_map(|scene| &scene.file.spare_materials));
    shown.extend(patches().flat_map(|patch| variants(rigged, patch)).map(|own| own.0));
    materials.start(look, shown, scene.map_or(&[], |scene| &scene.file.texture_names), buffer);
    let paint_texture = painting(part, &batches, sheet.as_ref())?.map(|own| materials.add_texture(&own, None, buffer));
    let (weights, smooth) = (rigged.weights(index), part.surface.normals());
    let mut writer = Writer { rigged, part, scene, materials, buffer, weights, smooth, paint_texture };
    Ok(rigged.meshes.iter().filter(|mesh| mesh.part == index).map(|mesh| writer.mesh(mesh, &batches)).collect())
}

/// Each other material that a patch may show, and the variants in which it does.
fn variants(rigged: &Rigged, patch: &Patch) -> Vec<(usize, Vec<u32>)> {
    let is_own = |scene| matches!(&rigged.scenes[..], [Some(own)] if std::sync::Arc::ptr_eq(own.graph, scene));
    patch
        .channels
        .source()
        .filter(|own| is_own(&own.scene))
        .map(|own| loaded::<PatchDetails>(&own.details).variants)
        .unwrap_or_default()
}

fn singles(vectors: impl IntoIterator<Item = Vec3>) -> Vec<f32> {
    vectors.into_iter().flat_map(|vector| <[f32; 3]>::from(vector.cast())).collect()
}

impl Writer<'_> {
    fn mesh(&mut self, mesh: &ExportedMesh, batches: &[Batch]) -> Mesh {
        let morphs = Morphs::new(self.rigged, mesh);
        let own: Vec<&Batch> = batches.iter().filter(|batch| mesh.has(self.part, batch)).collect();
        let primitives = own.into_iter().map(|batch| self.primitive(mesh, &morphs, batch)).collect();
        let (names, weights): (Vec<&str>, Vec<f32>) = morphs.names().unzip();
        let mut others = mesh.details.extras.clone();
        if !names.is_empty() {
            others = others.as_object().cloned().unwrap_or_default().into();
            others["targetNames"] = names.into();
        }
        let weights = Some(weights).filter(|all| !all.is_empty());
        Mesh { name: mesh.details.name.clone(), primitives, weights, extensions: None, extras: extras(&others) }
    }

    fn primitive(&mut self, mesh: &ExportedMesh, morphs: &Morphs, batch: &Batch) -> Primitive {
        let (bare, vertices) = (Patch::default(), batch.vertices.iter().map(|vertex| vertex.own).collect::<Vec<_>>());
        let patch = batch.patch.unwrap_or(&bare);
        let mut channels = patch.channels.select(&vertices);
        channels.transform(&mesh.space.linear());
        let material = self.material(batch, patch, &mut channels);
        let mut attributes = self.attributes(batch, &mesh.space, &channels);
        mesh.skin
            .into_iter()
            .for_each(|skin| self.add_weights(batch, &self.rigged.skins[skin].joints, &mut attributes));
        let mut triangles = batch.triangles.clone();
        triangles.iter_mut().filter(|_| mesh.space.is_mirrored()).for_each(|triangle| triangle.swap(1, 2));
        let indices = Some(self.buffer.indices(&triangles));

        let mut targets: Vec<MorphTarget> = (morphs.own.iter().enumerate())
            .map(|(place, &morph)| self.target(&channels, [place, morph], vertices.len(), &attributes))
            .collect();
        if morphs.blinks {
            let shift = |position: Vec3| mesh.space.linear() * self.part.skeleton.blink_shift(position);
            let shifts = singles(batch.positions(&self.part.surface).into_iter().map(shift));
            targets.push(MorphTarget {
                positions: Some(self.buffer.attribute(&shifts, 3)),
                normals: None,
                tangents: None,
            });
        }
        let mapping = |(own, variants): (usize, Vec<u32>)| {
            Some(json!({"material": self.materials.number(own)?, "variants": variants}))
        };
        let mappings: Vec<Value> =
            variants(self.rigged, patch).into_iter().filter(|_| !batch.is_painted).filter_map(mapping).collect();
        let details: PatchDetails = patch.channels.source().map(|own| loaded(&own.details)).unwrap_or_default();
        Primitive {
            attributes: attributes.into_iter().map(|(name, accessor)| (Valid(name), accessor)).collect(),
            indices,
            material,
            mode: Valid(Mode::Triangles),
            targets: Some(targets).filter(|all| !all.is_empty()),
            extensions: extensions([(
                "KHR_materials_variants",
                (!mappings.is_empty()).then(|| json!({"mappings": mappings})),
            )]),
            extras: extras(&details.extras),
        }
    }

    /// Also gives the channels every set of UVs that the material needs.
    fn material(
        &mut self,
        batch: &Batch,
        patch: &Patch,
        channels: &mut Channels,
    ) -> Option<Index<gltf::json::Material>> {
        let own = self.part.look.as_deref().zip(patch.material);
        let has_own_colour = batch.is_painted || channels.get(Channel::Colour(0)).is_some();
        let material = match own {
            Some((look, material)) => self.materials.with_textures(look, material, self.buffer),
            None => Material::plain(&self.part.name, if has_own_colour { [1.0; 3] } else { self.part.colour.linear() }),
        };
        // UV sets are numbered without gaps, and a texture must find its own.
        let held = channels.iter().filter_map(|own| if let Channel::Uv(set) = own.0 { Some(set) } else { None });
        let sets = material.textures().into_iter().map(|own| own.1).chain(held).max().map_or(0, |last| last.min(7) + 1);
        for set in (0..sets).map(Channel::Uv) {
            if channels.get(set).is_none() {
                channels.set(set, vec![0.0; 2 * batch.vertices.len()]);
            }
        }
        match (self.paint_texture.filter(|_| batch.is_painted), own) {
            (Some(texture), _) => {
                channels.set(Channel::Uv(sets), batch.vertices.iter().flat_map(|vertex| vertex.uv).collect());
                Some(self.materials.add(material.painted_over(texture, sets)))
            }
            (None, Some((_, material))) => self.materials.number(material),
            (None, None) if self.scene.is_some_and(|scene| scene.needs_no_material(self.part)) => None,
            (None, None) => Some(self.materials.add(material)),
        }
    }

    fn attributes(&mut self, batch: &Batch, space: &Space, channels: &Channels) -> Attributes {
        let positions = singles(batch.positions(&self.part.surface).into_iter().map(|own| space.point(own)));
        let normals = batch.normals(&self.smooth).map(|all| singles(all.into_iter().map(|own| space.normal(own))));
        let mut attributes = Attributes::from([(Semantic::Positions, self.buffer.attribute(&positions, 3))]);
        attributes.extend(normals.as_ref().map(|all| (Semantic::Normals, self.buffer.attribute(all, 3))));
        let mut colour_sets = 0..;
        for (channel, values) in channels.iter() {
            let unit = |row: &[f32]| {
                <[f32; 4]>::from(
                    Channels::vector(row, 4, 0)
                        .try_normalize(1e-6)
                        .unwrap_or_else(Vec3::x)
                        .cast()
                        .push(row[3].signum()),
                )
            };
            let (name, values) = match channel {
                Channel::Uv(set) => (Semantic::TexCoords(set.into()), values.to_vec()),
                Channel::Colour(_) if !batch.is_painted => (
                    Semantic::Colors(colour_sets.next().unwrap_or(0)),
                    values.iter().map(|own| own.clamp(0.0, 1.0)).collect(),
                ),
                Channel::Tangent if normals.is_some() => {
                    (Semantic::Tangents, values.chunks(4).flat_map(unit).collect())
                }
                _ => continue,
            };
            attributes.insert(name, self.buffer.attribute(&values, channel.width()));
        }
        for (name, width, values) in channels.source().iter().flat_map(|source| &source.attributes) {
            attributes.extend(
                name.strip_prefix('_')
                    .map(|name| (Semantic::Extras(name.into()), self.buffer.attribute(values, *width))),
            );
        }
        attributes
    }

    /// As many sets of four as its vertices need.
    fn add_weights(&mut self, batch: &Batch, joints: &[usize], attributes: &mut Attributes) {
        let places: HashMap<usize, u16> = joints.iter().copied().zip(0..=u16::MAX).collect();
        let most = batch.vertices.iter().map(|vertex| self.weights.of(vertex.source).count()).fold(1, usize::max);
        for set in 0..most.div_ceil(4) {
            let four = |vertex: usize| {
                let used = self
                    .weights
                    .of(vertex)
                    .skip(4 * set)
                    .map(|(joint, weight)| (places.get(&joint).copied().unwrap_or(0), weight));
                used.chain(std::iter::repeat((0, 0.0))).take(4)
            };
            let (numbers, weights): (Vec<u16>, Vec<f32>) =
                batch.vertices.iter().flat_map(|vertex| four(vertex.source)).unzip();
            attributes.insert(Semantic::Joints(set as u32), self.buffer.joints(&numbers, joints.len()));
            attributes.insert(Semantic::Weights(set as u32), self.buffer.attribute(&weights, 4));
        }
    }

    /// Every primitive of a mesh must have every morph target. It is given by its place in the mesh and in the look.
    fn target(
        &mut self,
        channels: &Channels,
        [place, morph]: [usize; 2],
        count: usize,
        held: &Attributes,
    ) -> MorphTarget {
        let others = channels.source().into_iter().flat_map(|source| &source.attributes);
        let tangents =
            others.filter(|own| own.0 == format!("TANGENT/{place}") && own.1 == 3).map(|own| &own.2[..]).next();
        let mut add = |name: Semantic, values: Option<&[f32]>| {
            values.filter(|_| held.contains_key(&name)).map(|own| self.buffer.attribute(own, 3))
        };
        let positions = add(Semantic::Positions, channels.get(Channel::MorphShift(morph as u16)));
        let (normals, tangents) = (
            add(Semantic::Normals, channels.get(Channel::MorphNormal(morph as u16))),
            add(Semantic::Tangents, tangents),
        );
        MorphTarget { positions: positions.or_else(|| Some(self.buffer.zeros(count))), normals, tangents }
    }
}
