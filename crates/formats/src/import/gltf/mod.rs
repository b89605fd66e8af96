//! glTF 2.0, as text or as GLB. Of its scenes, the default one is read.

mod data;
mod packed;
mod primitive;
mod schema;

use std::collections::BTreeMap;

use doodlebone_creature::Model;
use doodlebone_geometry::Vec3;
use doodlebone_paint::Material;
use serde_json::{Value, json};

use self::data::{Address, Data, item};
use self::schema::Root;
use super::beside::Beside;
use super::scene::{MESH_COST, Matrix, Node, Place, Scene};
use super::tracks::{Blend, Curve, Target, turn};
use crate::error::damaged;
use crate::limits::{MOST_MORPHS, check_json};
use crate::{Cause, text};

/// A file may require these, or any that concerns only materials, textures or lights.
const UNDERSTOOD: [&str; 5] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
];

pub(super) fn read(bytes: &[u8], beside: &mut Beside) -> Result<Model, Cause> {
    let (json, chunk) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    let json = text::decode_loosely(json);
    check_json([&*json])?;
    let root: Root =
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(json.trim_end_matches('\0')))
            .map_err(|error| {
                let is_json = json.trim_start().starts_with('{');
                damaged(if is_json {
                    error.to_string().trim_start_matches(".: ").to_owned()
                } else {
                    "it is neither GLB nor JSON".into()
                })
            })?;
    if let Some(version) = root.asset["version"].as_str().filter(|version| !version.starts_with('2')) {
        return Err(Cause::Unsupported(format!("glTF {version}; only version 2 can be read")));
    }
    let is_harmless = |name: &str| {
        UNDERSTOOD.contains(&name) || ["material", "texture", "light", "VRM"].iter().any(|topic| name.contains(topic))
    };
    if let Some(name) = root.extensions_required.iter().find(|name| !is_harmless(name)) {
        return Err(Cause::Unsupported(format!("the extension {name}, which cannot be read")));
    }
    if root.extensions_used.iter().any(|name| name.starts_with("VRM")) {
        beside
            .warn("VRM's own extensions, with its licence, expressions and spring bones, are not written back".into());
    }
    let mut reader = Reader {
        data: Data::new(&root, chunk, beside.folder),
        beside,
        scene: Scene::empty(),
        numbers: vec![None; root.nodes.len()],
        morphs: vec![None; root.nodes.len()],
    };
    let shown = reader.add_nodes()?;
    reader.add_skins()?;
    shown.into_iter().try_for_each(|node| reader.add_meshes(node))?;
    reader.add_materials();
    reader.add_clips()?;
    reader.scene.flatten()
}

/// A GLB's JSON, and its binary data.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), Cause> {
    let word = |at: usize| bytes.get(at..)?.first_chunk().map(|&word| u32::from_le_bytes(word) as usize);
    if word(4) == Some(1) {
        return Err(Cause::Unsupported("glTF 1; only version 2 can be read".into()));
    }
    let chunk = |at: usize| word(at).and_then(|length| bytes.get(at + 8..)?.get(..length));
    let cut_short = || damaged(format!("it is cut short, at {} of its {} bytes", bytes.len(), word(8).unwrap_or(20)));
    let json = chunk(12).ok_or_else(cut_short)?;
    let rest = 20 + json.len();
    Ok((
        json,
        (bytes.get(rest + 4..rest + 8) == Some(b"BIN\0")).then(|| chunk(rest).ok_or_else(cut_short)).transpose()?,
    ))
}

struct Reader<'a, 'f> {
    data: Data<'a>,
    beside: &'a mut Beside<'f>,
    scene: Scene,
    /// For each of the file's nodes, its number in the scene, and that of its first morph target.
    numbers: Vec<Option<usize>>,
    morphs: Vec<Option<usize>>,
}

impl Reader<'_, '_> {
    fn number(&self, node: usize) -> Result<usize, Cause> {
        item(&self.numbers, node, "node")?.ok_or_else(|| damaged(format!("node {node} is its own ancestor")))
    }

    /// Gives the nodes of the default scene, by their numbers in the file.
    fn add_nodes(&mut self) -> Result<Vec<usize>, Cause> {
        let root = self.data.root;
        let mut parents = vec![None; root.nodes.len()];
        for (parent, &child) in root
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(parent, node)| node.children.iter().map(move |child| (parent, child)))
        {
            if item(&parents, child, "node")?.is_some() {
                return Err(damaged(format!("node {child} has two parents")));
            }
            parents[child] = Some(parent);
        }
        let mut is_shown = vec![root.scenes.is_empty(); parents.len()];
        if !root.scenes.is_empty() {
            for &node in &item(&root.scenes, root.scene.unwrap_or(0), "scene")?.nodes {
                item(&root.nodes, node, "node")?;
                is_shown[node] = true;
            }
        }
        let mut waiting: Vec<usize> = (0..parents.len()).rev().filter(|&node| parents[node].is_none()).collect();
        while let Some(node) = waiting.pop() {
            let own = &root.nodes[node];
            let spelt_out = Place {
                translation: own.translation.into(),
                rotation: turn(&own.rotation),
                scale: own.scale.unwrap_or([1.0; 3]).into(),
            };
            let place = own.matrix.map_or(spelt_out, |matrix| Place::of(&Matrix::from_column_slice(&matrix)));
            let parent = parents[node].map(|parent| self.number(parent)).transpose()?;
            is_shown[node] |= parents[node].is_some_and(|parent| is_shown[parent]);
            self.numbers[node] = Some(self.scene.nodes.len());
            self.scene.nodes.push(Node { name: own.name.clone(), parent, place, is_bone: false });
            waiting.extend(own.children.iter().rev());
        }
        (0..parents.len()).try_for_each(|node| self.number(node).map(drop))?;
        Ok((0..parents.len()).filter(|&node| is_shown[node]).collect())
    }

    fn add_skins(&mut self) -> Result<(), Cause> {
        for skin in &self.data.root.skins {
            let matrices = skin.inverse_bind_matrices.map(|accessor| self.data.numbers_by(accessor, 16)).transpose()?;
            let joint = |(place, &node): (usize, &usize)| {
                let matrix = matrices
                    .as_ref()
                    .map_or(Some(Matrix::identity()), |all| all.chunks(16).nth(place).map(Matrix::from_column_slice));
                Ok((self.number(node)?, matrix.ok_or_else(|| damaged("a skin has fewer matrices than joints"))?))
            };
            self.scene.skins.push(skin.joints.iter().enumerate().map(joint).collect::<Result<_, Cause>>()?);
        }
        Ok(())
    }

    fn add_meshes(&mut self, node: usize) -> Result<(), Cause> {
        let (root, number) = (self.data.root, self.number(node)?);
        let Some(own) = root.nodes[node].mesh.map(|mesh| item(&root.meshes, mesh, "mesh")).transpose()? else {
            return Ok(());
        };
        let (first_morph, morph_count) = (
            self.scene.model.morphs.len(),
            own.primitives.iter().map(|primitive| primitive.targets.len()).max().unwrap_or(0),
        );
        if first_morph + morph_count > MOST_MORPHS {
            return Err(Cause::Limit("1,024 morph targets"));
        }
        self.scene.model.morphs.extend((0..morph_count).map(|morph| {
            let name = own.extras["targetNames"][morph]
                .as_str()
                .map_or_else(|| format!("Morph{}", first_morph + morph), Into::into);
            (name, root.nodes[node].weights.as_ref().unwrap_or(&own.weights).get(morph).copied().unwrap_or(0.0))
        }));
        self.morphs[node] = (morph_count > 0).then_some(first_morph);
        let copies = self.copies(&root.nodes[node])?;
        self.data.count(MESH_COST * own.primitives.len())?;
        let mut sharers = BTreeMap::<Option<&usize>, usize>::new();
        for primitive in &own.primitives {
            *sharers.entry(primitive.attributes.get("POSITION")).or_default() += 1;
        }
        for primitive in &own.primitives {
            let skin = root.nodes[node].skin.filter(|_| primitive.attributes.contains_key("JOINTS_0"));
            let joints = skin.map(|skin| item(&self.scene.skins, skin, "skin").map(Vec::len)).transpose()?;
            let Some(mut mesh) = primitive::read(&self.data, primitive, joints, first_morph)? else {
                self.beside.warn("its points and lines were left out".into());
                continue;
            };
            if sharers[&primitive.attributes.get("POSITION")] > 1 {
                mesh = primitive::compacted(mesh);
            }
            for copy in &copies {
                let mut placed = mesh.clone();
                placed.transform(copy);
                self.scene.add_mesh(number, skin, placed)?;
            }
        }
        Ok(())
    }

    /// Where in its node each copy of a mesh stands.
    fn copies(&self, node: &schema::Node) -> Result<Vec<Matrix>, Cause> {
        let Some(instancing) = &node.extensions.instancing else { return Ok(vec![Matrix::identity()]) };
        let read = |name: &str, width: usize| {
            instancing.attributes.get(name).map_or(Ok(Vec::new()), |&accessor| self.data.numbers_by(accessor, width))
        };
        let (shifts, turns, scales) = (read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?);
        let count = (shifts.len() / 3).max(turns.len() / 4).max(scales.len() / 3);
        self.data.count(MESH_COST * count)?;
        let triple = |values: &[f64], copy: usize, usual: f64| {
            values.chunks(3).nth(copy).map_or(Vec3::repeat(usual), Vec3::from_column_slice)
        };
        let place = |copy: usize| Place {
            translation: triple(&shifts, copy, 0.0),
            rotation: turns.chunks(4).nth(copy).map(turn).unwrap_or_default(),
            scale: triple(&scales, copy, 1.0),
        };
        Ok((0..count).map(|copy| place(copy).matrix()).collect())
    }

    fn add_materials(&mut self) {
        for own in &self.data.root.materials {
            let material = Material(Value::Object(own.clone())).renumbered(|texture| self.texture(texture));
            self.scene.model.materials.push(material);
        }
    }

    fn texture(&mut self, index: usize) -> Option<usize> {
        let (root, own) = (self.data.root, self.data.root.textures.get(index)?);
        let packed = || own["extensions"].as_object()?.values().find_map(|extension| extension["source"].as_u64());
        let source = own["source"].as_u64().or_else(packed)? as usize;
        let (image, name) = (root.images.get(source)?, format!("image {source}"));
        let sampler =
            own["sampler"].as_u64().and_then(|sampler| root.samplers.get(sampler as usize)).unwrap_or(&Value::Null);
        let settings = ["magFilter", "minFilter", "wrapS", "wrapT"]
            .into_iter()
            .filter_map(|field| Some((field, json!(sampler[field].as_u64()?))));
        let (name, held): (&str, Option<&[u8]>) = match self.data.image(source) {
            Some(Address::File(file)) => (file.as_str(), None),
            Some(Address::Embedded(bytes)) => (name.as_str(), Some(bytes.as_deref().unwrap_or_default())),
            None => (name.as_str(), Some(self.data.view(image.buffer_view?).unwrap_or_default())),
        };
        self.beside.texture(name, held, settings.collect())
    }

    fn add_clips(&mut self) -> Result<(), Cause> {
        for (index, animation) in self.data.root.animations.iter().enumerate() {
            let mut curves = Vec::new();
            for (node, channel) in animation.channels.iter().filter_map(|channel| Some((channel.target.node?, channel)))
            {
                let (number, sampler) = (self.number(node)?, item(&animation.samplers, channel.sampler, "sampler")?);
                let (target, width) = match (channel.target.path.as_str(), self.morphs[node]) {
                    ("translation", _) => (Target::Translation(number), 3),
                    ("rotation", _) => (Target::Rotation(number), 4),
                    ("scale", _) => (Target::Scale(number), 3),
                    ("weights", Some(first)) => (Target::Morphs(first), 1),
                    _ => continue,
                };
                let (blend, rows) = match sampler.interpolation.as_str() {
                    "STEP" => (Blend::Step, 1),
                    "CUBICSPLINE" => (Blend::Cubic, 3),
                    _ => (Blend::Linear, 1),
                };
                let (times, values) =
                    (self.data.numbers_by(sampler.input, 1)?, self.data.numbers_by(sampler.output, width)?);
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
            let name = if animation.name.is_empty() { format!("Clip{}", index + 1) } else { animation.name.clone() };
            self.scene.add_clip(name, curves)?;
        }
        Ok(())
    }
}
