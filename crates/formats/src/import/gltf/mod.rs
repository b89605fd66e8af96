//! glTF 2.0, as text or as GLB.

mod data;
mod json;
mod nodes;
mod packed;
mod primitive;

use std::collections::BTreeMap;

use doodlebone_creature::Model;
use doodlebone_geometry::{Trs, Vec3};
use doodlebone_paint::Material;
use gltf::json::animation::{Interpolation, Property};
use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked::Valid;
use serde_json::{Value, json};

use self::data::{Address, Data, item};
use self::json::{File, Packed, extension, extras};
use super::beside::Beside;
use super::scene::{MESH_COST, Scene};
use super::tracks::{Blend, Curve, Target, turn};
use crate::Cause;
use crate::details::{Family, FileDetails, Matrix, MeshDetails, SkinDetails, listed};
use crate::error::damaged;
use crate::limits::MOST_MORPHS;

/// A file may require these, or any that concerns only materials, textures or lights.
const UNDERSTOOD: [&str; 8] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_node_visibility",
    "KHR_lights_punctual",
    "MSFT_lod",
];

pub(super) fn read(bytes: &[u8], beside: &mut Beside) -> Result<Model, Cause> {
    let file = File::parse(bytes)?;
    let is_harmless = |name: &str| {
        UNDERSTOOD.contains(&name) || ["material", "texture", "light", "VRM"].iter().any(|topic| name.contains(topic))
    };
    if let Some(name) = file.root.extensions_required.iter().find(|name| !is_harmless(name)) {
        return Err(Cause::Unsupported(format!("the extension {name}, which cannot be read")));
    }
    let ((nodes, numbers), data) = (nodes::read(&file)?, Data::new(&file.root, file.chunk.as_deref(), beside.folder));
    let scene = Scene::new(nodes, details(&file));
    let mut reader = Reader { file: &file, data, beside, scene, morphs: vec![None; numbers.len()], numbers };
    reader.add_skins()?;
    (0..reader.numbers.len()).try_for_each(|node| reader.add_meshes(node))?;
    reader.add_materials();
    reader.add_clips()?;
    losses(&file).for_each(|warning| reader.beside.warn(warning));
    reader.scene.flatten()
}

fn details(File { root, .. }: &File) -> FileDetails {
    let scene = root.scenes.get(root.scene.map_or(0, |scene| scene.value()));
    FileDetails {
        family: Family::Gltf,
        copyright: root.asset.copyright.clone(),
        scene_name: scene.and_then(|scene| scene.name.clone()),
        extras: [&root.extras, &root.asset.extras, scene.map_or(&None, |scene| &scene.extras)].map(extras),
        variants: nodes::root_extension(root, "KHR_materials_variants").clone(),
        ..FileDetails::default()
    }
}

/// What an export will not have. A material keeps its own extensions, whatever they are.
fn losses(file: &File) -> impl Iterator<Item = String> {
    let (root, materials) = (&file.root, json!(file.verbatim.materials).to_string());
    let is_kept = |name: &str| {
        UNDERSTOOD.contains(&name)
            || ["KHR_materials_variants", "KHR_texture_transform", "EXT_texture_webp"].contains(&name)
            || name.starts_with("KHR_materials_")
            || materials.contains(&format!("\"{name}\":"))
    };
    let (of_vrm, others): (Vec<&str>, Vec<&str>) = root
        .extensions_used
        .iter()
        .take(256)
        .map(String::as_str)
        .filter(|name| !is_kept(name))
        .partition(|name| name.starts_with("VRM"));
    let whole = [
        (
            !of_vrm.is_empty(),
            "VRM's own extensions, with its licence, expressions and spring bones, are not written back",
        ),
        (root.scenes.len() > 1, "of its scenes, only the default one was read"),
        (file.has_pointers, "what its clips do to anything but nodes and morph targets was left out"),
        (file.has_odd_targets, "what its morph targets do to UVs and colours was left out"),
    ];
    let others = listed(others).map(|names| format!("these extensions are not written back: {names}"));
    whole.into_iter().filter(|own| own.0).map(|own| own.1.to_owned()).chain(others)
}

struct Reader<'a, 'f> {
    file: &'a File<'a>,
    data: Data<'a>,
    beside: &'a mut Beside<'f>,
    scene: Scene,
    /// For each of the file's nodes, its number in the scene, and that of its first morph target.
    numbers: Vec<usize>,
    morphs: Vec<Option<usize>>,
}

impl Reader<'_, '_> {
    fn number(&self, node: gltf::json::Index<gltf::json::Node>) -> Result<usize, Cause> {
        item(&self.numbers, node.value(), "node").copied()
    }

    fn add_skins(&mut self) -> Result<(), Cause> {
        for skin in &self.file.root.skins {
            let matrices = skin.inverse_bind_matrices.map(|own| self.data.numbers_by(own.value(), 16)).transpose()?;
            let joints: Vec<usize> = skin.joints.iter().map(|&node| self.number(node)).collect::<Result<_, _>>()?;
            let joint = |(place, &node): (usize, &usize)| {
                let matrix = matrices
                    .as_ref()
                    .map_or(Some(Matrix::identity()), |all| all.chunks(16).nth(place).map(Matrix::from_column_slice));
                Ok((node, matrix.ok_or_else(|| damaged("a skin has fewer matrices than joints"))?))
            };
            self.scene.skins.push(joints.iter().enumerate().map(joint).collect::<Result<_, Cause>>()?);
            let skeleton = skin.skeleton.and_then(|node| self.number(node).ok());
            self.scene.details.skins.push(SkinDetails {
                name: skin.name.clone(),
                joints,
                skeleton,
                extras: extras(&skin.extras),
            });
        }
        Ok(())
    }

    /// Gives their numbers. `names` is the mesh's list of them, if it has one.
    fn add_morphs(
        &mut self,
        node: usize,
        mesh: &gltf::json::Mesh,
        names: &Value,
    ) -> Result<std::ops::Range<u16>, Cause> {
        let first = self.scene.model.morphs.len();
        let count = mesh.primitives.iter().filter_map(|own| own.targets.as_ref()).map(Vec::len).max().unwrap_or(0);
        if first + count > MOST_MORPHS {
            return Err(Cause::Limit("1,024 morph targets"));
        }
        // Some exporters put the names in the first primitive.
        let others = mesh.primitives.first().map(|own| extras(&own.extras)).unwrap_or_default();
        let weights = self.file.root.nodes[node].weights.as_ref().or(mesh.weights.as_ref());
        self.scene.model.morphs.extend((0..count).map(|morph| {
            let name = names[morph].as_str().or(others["targetNames"][morph].as_str());
            let weight = weights.and_then(|all| all.get(morph).copied()).filter(|own| own.is_finite());
            (name.map_or_else(|| format!("Morph{}", first + morph), Into::into), weight.unwrap_or(0.0))
        }));
        self.morphs[node] = (count > 0).then_some(first);
        Ok(first as u16..(first + count) as u16)
    }

    fn add_meshes(&mut self, index: usize) -> Result<(), Cause> {
        let (node, number) = (&self.file.root.nodes[index], self.numbers[index]);
        let shown = node.mesh.filter(|_| !self.scene.nodes[number].details.is_absent);
        let Some(own) = shown.map(|mesh| item(&self.file.root.meshes, mesh.value(), "mesh")).transpose()? else {
            return Ok(());
        };
        self.data.count(MESH_COST * own.primitives.len() + own.extras.as_ref().map_or(0, |raw| raw.get().len()))?;
        let mut extras = extras(&own.extras);
        let names = extras.as_object_mut().and_then(|fields| fields.remove("targetNames")).unwrap_or_default();
        let (morphs, copies) = (self.add_morphs(index, own, &names)?, self.copies(node)?);
        self.scene.nodes[number].details.mesh =
            Some(MeshDetails { name: own.name.clone(), extras, ..MeshDetails::default() });
        let positions = |own: &gltf::json::mesh::Primitive| own.attributes.get(&Valid(Semantic::Positions)).copied();
        let mut sharers = BTreeMap::<_, usize>::new();
        own.primitives.iter().for_each(|primitive| *sharers.entry(positions(primitive)).or_default() += 1);
        for primitive in &own.primitives {
            let has_joints = primitive.attributes.contains_key(&Valid(Semantic::Joints(0)));
            let skin = node.skin.filter(|_| has_joints).map(|skin| skin.value());
            let joints = skin.map(|skin| item(&self.scene.skins, skin, "skin").map(Vec::len)).transpose()?;
            primitive.material.map(|own| item(&self.file.verbatim.materials, own.value(), "material")).transpose()?;
            let Some(mut mesh) = primitive::read(&self.data, primitive, joints, morphs.clone())? else {
                self.beside.warn("its points and lines were left out".into());
                continue;
            };
            if sharers[&positions(primitive)] > 1 {
                mesh = primitive::compacted(mesh);
            }
            for copy in &copies {
                let mut placed = mesh.clone();
                placed.transform(copy);
                self.data.count(primitive.extras.as_ref().map_or(0, |raw| raw.get().len()))?;
                self.scene.add_mesh(number, skin, placed)?;
            }
        }
        Ok(())
    }

    /// Where in its node each copy of a mesh stands.
    fn copies(&self, node: &gltf::json::Node) -> Result<Vec<Matrix>, Cause> {
        let all = node.extensions.as_ref().map(|own| &own.others);
        let Some(instancing) = extension::<Packed>(all, &["EXT_mesh_gpu_instancing"])? else {
            return Ok(vec![Matrix::identity()]);
        };
        let read = |name: &str, width: usize| {
            instancing.attributes.get(name).map_or(Ok(Vec::new()), |&accessor| self.data.numbers_by(accessor, width))
        };
        let (shifts, turns, scales) = (read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?);
        let count = (shifts.len() / 3).max(turns.len() / 4).max(scales.len() / 3);
        self.data.count(MESH_COST * count)?;
        let triple = |values: &[f64], copy: usize, usual: f64| {
            values.chunks(3).nth(copy).map_or(Vec3::repeat(usual), Vec3::from_column_slice)
        };
        let place = |copy: usize| {
            let rotation = turns.chunks(4).nth(copy).map(turn).unwrap_or_default();
            Trs::new(triple(&shifts, copy, 0.0), rotation, triple(&scales, copy, 1.0))
        };
        Ok((0..count).map(|copy| place(copy).matrix()).collect())
    }

    fn add_materials(&mut self) {
        for own in &self.file.verbatim.materials {
            let material = Material(Value::Object(own.clone())).renumbered(|texture| self.texture(texture));
            self.scene.model.materials.push(material);
        }
    }

    fn texture(&mut self, index: usize) -> Option<usize> {
        let (verbatim, own) = (&self.file.verbatim, self.file.verbatim.textures.get(index)?);
        let packed = || own["extensions"].as_object()?.values().find_map(|extension| extension["source"].as_u64());
        let source = own["source"].as_u64().or_else(packed)? as usize;
        let (image, label) = (self.file.root.images.get(source)?, format!("image {source}"));
        let sampler =
            own["sampler"].as_u64().and_then(|own| verbatim.samplers.get(own as usize)).unwrap_or(&Value::Null);
        let settings = ["magFilter", "minFilter", "wrapS", "wrapT"]
            .into_iter()
            .filter_map(|field| Some((field, json!(sampler[field].as_u64()?))))
            .chain(sampler["name"].as_str().map(|name| ("name", json!(name))));
        let (label, held): (&str, Option<&[u8]>) = match self.data.image(source) {
            Some(Address::File(file)) => (file.as_str(), None),
            Some(Address::Embedded(bytes)) => (label.as_str(), Some(bytes.as_deref().unwrap_or_default())),
            None => (label.as_str(), Some(self.data.view(image.buffer_view?.value()).unwrap_or_default())),
        };
        let number =
            self.beside.texture_named(label, image.name.as_deref().unwrap_or_default(), held, settings.collect())?;
        let names = &mut self.scene.details.texture_names;
        names.extend(
            own["name"].as_str().filter(|_| names.iter().all(|own| own.0 != number)).map(|name| (number, name.into())),
        );
        Some(number)
    }

    fn add_clips(&mut self) -> Result<(), Cause> {
        for (index, animation) in self.file.root.animations.iter().enumerate() {
            let mut curves = Vec::new();
            for channel in &animation.channels {
                let (number, sampler) =
                    (self.number(channel.target.node)?, item(&animation.samplers, channel.sampler.value(), "sampler")?);
                let (target, width) = match (channel.target.path, self.morphs[channel.target.node.value()]) {
                    (Valid(Property::Translation), _) => (Target::Translation(number), 3),
                    (Valid(Property::Rotation), _) => (Target::Rotation(number), 4),
                    (Valid(Property::Scale), _) => (Target::Scale(number), 3),
                    (Valid(Property::MorphTargetWeights), Some(first)) => (Target::Morphs(first), 1),
                    _ => continue,
                };
                let (blend, rows) = match sampler.interpolation {
                    Valid(Interpolation::Step) => (Blend::Step, 1),
                    Valid(Interpolation::CubicSpline) => (Blend::Cubic, 3),
                    _ => (Blend::Linear, 1),
                };
                let (times, values) = (
                    self.data.numbers_by(sampler.input.value(), 1)?,
                    self.data.numbers_by(sampler.output.value(), width)?,
                );
                let fits = if width == 1 {
                    values.len().is_multiple_of(times.len() * rows)
                } else {
                    values.len() == times.len() * rows * width
                };
                if !fits || !times.is_sorted() {
                    return Err(damaged(format!(
                        "in animation {index}, a channel's times are out of order or do not match its values"
                    )));
                }
                curves.extend((!values.is_empty()).then_some(Curve { target, blend, times, values }));
            }
            let name =
                animation.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("Clip{}", index + 1));
            self.scene.add_clip(name, curves, extras(&animation.extras))?;
        }
        Ok(())
    }
}
