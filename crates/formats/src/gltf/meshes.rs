//! A part's mesh, with its materials and textures.

use std::collections::BTreeMap;

use doodlebone_creature::Part;
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Batch, Channel, Channels, Material, Patch};
use serde_json::{Value, json};

use super::buffer::Buffer;
use crate::morphs::Morphs;
use crate::{Cause, pictures};

const LINEAR: u32 = 9729;
const CLAMP_TO_EDGE: u32 = 33071;

/// The lists of a glTF file that its meshes refer to.
#[derive(Default)]
pub(super) struct Wardrobe {
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub images: Vec<Value>,
    pub samplers: Vec<Value>,
}

/// The place of a value in a list, where it is added if it is new.
fn place(list: &mut Vec<Value>, value: Value) -> usize {
    list.iter().position(|known| *known == value).unwrap_or_else(|| {
        list.push(value);
        list.len() - 1
    })
}

impl Wardrobe {
    fn texture(&mut self, bytes: &[u8], mime_type: &str, sampler: Value, buffer: &mut Buffer) -> usize {
        let image = place(&mut self.images, json!({"mimeType": mime_type, "bufferView": buffer.shared_view(bytes)}));
        place(&mut self.textures, json!({"source": image, "sampler": place(&mut self.samplers, sampler)}))
    }

    pub fn mesh(
        &mut self,
        part: &Part,
        weights: &[([u32; 4], [f32; 4])],
        all: &Morphs,
        buffer: &mut Buffer,
    ) -> Result<Value, Cause> {
        let (look, sheet) = (part.look.as_deref(), part.paint.as_ref().map(|paint| paint.sheet(&part.surface)));
        let is_painted = part.paint.as_ref().zip(look).map(|(paint, _)| paint.painted_faces());
        let batches =
            Batch::all(&part.surface, look, sheet.as_ref(), |face| is_painted.as_ref().is_none_or(|faces| faces[face]));
        let mut paint_texture = None;
        if let Some((paint, sheet)) =
            part.paint.as_ref().zip(sheet).filter(|_| batches.iter().any(|batch| batch.is_painted))
        {
            let sampler =
                json!({"magFilter": LINEAR, "minFilter": LINEAR, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE});
            paint_texture = Some(self.texture(&pictures::png(&paint.baked(&sheet))?, "image/png", sampler, buffer));
        }
        let (normals, morphs) = (part.surface.normals(), look.map_or(&[][..], |look| &look.morphs));

        let (mut primitives, mut textures) = (Vec::new(), BTreeMap::new());
        for batch in &batches {
            let (bare, vertices) =
                (Patch::default(), batch.vertices.iter().map(|vertex| vertex.own).collect::<Vec<_>>());
            let patch = batch.patch.unwrap_or(&bare);
            let mut channels = patch.channels.select(&vertices);
            let has_own_colour = batch.is_painted || channels.get(Channel::Colour(0)).is_some();
            let mut material = match look.zip(patch.material) {
                Some((look, material)) => look.materials[material].clone().renumbered(|texture| {
                    let own = &look.textures[texture];
                    Some(
                        *textures
                            .entry(texture)
                            .or_insert_with(|| self.texture(&own.bytes, own.mime_type(), own.sampler.clone(), buffer)),
                    )
                }),
                None => Material::plain(&part.name, if has_own_colour { [1.0; 3] } else { part.colour.linear() }),
            };
            // UV sets are numbered without gaps, and a texture must find its own.
            let used = material.textures().into_iter().map(|texture| texture.1);
            let sets = used
                .chain(channels.iter().filter_map(|own| if let Channel::Uv(set) = own.0 { Some(set) } else { None }))
                .max()
                .map_or(0, |last| last.min(7) + 1);
            (0..sets).for_each(|set| {
                channels.set(
                    Channel::Uv(set),
                    channels.get(Channel::Uv(set)).map_or_else(|| vec![0.0; 2 * vertices.len()], <[f32]>::to_vec),
                )
            });
            if let Some(texture) = paint_texture.filter(|_| batch.is_painted) {
                channels.set(Channel::Uv(sets), batch.vertices.iter().flat_map(|vertex| vertex.uv).collect());
                material = material.painted_over(texture, sets);
            }
            let mut primitive =
                primitive(batch, &batch.positions(&part.surface), batch.normals(&normals), &channels, weights, buffer);
            primitive["material"] = place(&mut self.materials, material.0).into();
            if !morphs.is_empty() || all.blinks {
                let has_normals = primitive["attributes"]["NORMAL"].is_u64();
                let shift = |position: Vec3| part.skeleton.blink_shift(position).cast().into();
                let shifts = || batch.positions(&part.surface).into_iter().map(shift).collect::<Vec<[f32; 3]>>();
                let blink = all.blinks.then(|| json!({"POSITION": buffer.attribute(&shifts())}));
                primitive["targets"] = (0..morphs.len() as u16)
                    .map(|morph| target(&channels, morph, vertices.len(), has_normals, buffer))
                    .chain(blink)
                    .collect();
            }
            primitives.push(primitive);
        }
        let mut mesh = json!({"name": part.name, "primitives": primitives});
        if !morphs.is_empty() || all.blinks {
            let (names, weights): (Vec<&str>, Vec<f32>) = all.names().unzip();
            (mesh["weights"], mesh["extras"]) = (weights.into(), json!({"targetNames": names}));
        }
        Ok(mesh)
    }
}

fn primitive(
    batch: &Batch,
    positions: &[Vec3],
    normals: Option<Vec<Vec3>>,
    channels: &Channels,
    weights: &[([u32; 4], [f32; 4])],
    buffer: &mut Buffer,
) -> Value {
    let singles = |vectors: &[Vec3]| -> Vec<[f32; 3]> { vectors.iter().map(|vector| vector.cast().into()).collect() };
    let (joints, weights): (Vec<[u8; 4]>, Vec<[f32; 4]>) = batch
        .vertices
        .iter()
        .map(|vertex| weights[vertex.source])
        .map(|(joints, weights)| (joints.map(|joint| joint as u8), weights))
        .unzip();
    let mut attributes = json!({"POSITION": buffer.attribute(&singles(positions)), "JOINTS_0": buffer.joints(&joints), "WEIGHTS_0": buffer.attribute(&weights)});
    normals.iter().for_each(|normals| attributes["NORMAL"] = buffer.attribute(&singles(normals)).into());
    let mut colour_sets = 0..;
    for (channel, values) in channels.iter() {
        let (name, accessor) = match channel {
            Channel::Uv(set) => (format!("TEXCOORD_{set}"), buffer.attribute(values.as_chunks::<2>().0)),
            Channel::Colour(_) if !batch.is_painted => {
                let rows: Vec<[f32; 4]> =
                    values.as_chunks().0.iter().map(|row| row.map(|value| value.clamp(0.0, 1.0))).collect();
                (format!("COLOR_{}", colour_sets.next().unwrap_or(0)), buffer.attribute(&rows))
            }
            Channel::Tangent if normals.is_some() => {
                let unit = |row: &[f32; 4]| {
                    Channels::vector(row, 4, 0)
                        .try_normalize(1e-6)
                        .unwrap_or_else(Vec3::x)
                        .cast()
                        .push(row[3].signum())
                        .into()
                };
                ("TANGENT".into(), buffer.attribute::<4>(&values.as_chunks().0.iter().map(unit).collect::<Vec<_>>()))
            }
            _ => continue,
        };
        attributes[name] = accessor.into();
    }
    json!({"attributes": attributes, "indices": buffer.indices(&batch.triangles)})
}

/// Every primitive of a mesh must have every morph target.
fn target(channels: &Channels, morph: u16, count: usize, has_normals: bool, buffer: &mut Buffer) -> Value {
    let shifts = channels.get(Channel::MorphShift(morph)).map(|values| buffer.attribute(values.as_chunks::<3>().0));
    let mut target = json!({"POSITION": shifts.unwrap_or_else(|| buffer.zeros(count))});
    if let Some(values) = channels.get(Channel::MorphNormal(morph)).filter(|_| has_normals) {
        target["NORMAL"] = buffer.attribute(values.as_chunks::<3>().0).into();
    }
    target
}
