//! One glTF primitive, as a mesh.

use std::ops::Range;
use std::sync::Arc;

use doodlebone_creature::Mesh;
use doodlebone_geometry::Vec3;
use doodlebone_paint::{Channel, MeshSource};
use doodlebone_rig::{BoneId, Influence, SkinWeights};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;

use super::data::{self, Data, item};
use super::json::{Packed, extension, extras};
use super::packed;
use crate::Cause;
use crate::details::{PatchDetails, stored};
use crate::error::damaged;
use crate::limits::{MOST_VERTICES, TOO_MANY_TRIANGLES};

const MOST_SETS: u8 = 8;

/// Some numbers, and how many of them are in each row.
type Rows = (Vec<f64>, usize);

struct Reader<'a> {
    data: &'a Data<'a>,
    primitive: &'a Primitive,
    draco: Option<(Packed, draco_core::Mesh)>,
    vertices: usize,
}

fn singles(values: Vec<f64>) -> Vec<f32> {
    values.into_iter().map(|value| Some(value as f32).filter(|own| own.is_finite()).unwrap_or(0.0)).collect()
}

/// `None` if it is points or lines. `joints` is the size of its skin, and `morphs` the model's numbers for its
/// mesh's morph targets.
pub(super) fn read(
    data: &Data,
    primitive: &Primitive,
    joints: Option<usize>,
    morphs: Range<u16>,
) -> Result<Option<Mesh>, Cause> {
    let (Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)), Some(&position)) =
        (primitive.mode, primitive.attributes.get(&Valid(Semantic::Positions)))
    else {
        return Ok(None);
    };
    for accessor in primitive.indices.into_iter().chain([position]) {
        if item(&data.root.accessors, accessor.value(), "accessor")?.count.0 > MOST_VERTICES as u64 {
            return Err(TOO_MANY_TRIANGLES);
        }
    }
    let draco =
        extension::<Packed>(primitive.extensions.as_ref().map(|own| &own.others), &["KHR_draco_mesh_compression"])?;
    let draco = draco.map(|own| packed::draco(data.view(own.buffer_view)?).map(|mesh| (own, mesh))).transpose()?;
    let mut reader = Reader { data, primitive, draco, vertices: 0 };
    let positions = reader.attribute(&Semantic::Positions)?.unwrap_or((Vec::new(), 3));
    reader.vertices = positions.0.len() / positions.1;
    let mut mesh = Mesh {
        positions: reader.checked(positions, "POSITION", 3)?.chunks(3).map(Vec3::from_column_slice).collect(),
        triangles: reader.triangles(mode)?,
        material: primitive.material.map(|material| material.value()),
        is_faceted: !primitive.attributes.contains_key(&Valid(Semantic::Normals)),
        weights: joints.map(|count| reader.weights(count)).transpose()?.unwrap_or_default(),
        ..Mesh::default()
    };
    let sets = (0..MOST_SETS).flat_map(|set| {
        [(Semantic::TexCoords(set.into()), Channel::Uv(set)), (Semantic::Colors(set.into()), Channel::Colour(set))]
    });
    for (name, channel) in sets.chain([(Semantic::Normals, Channel::Normal), (Semantic::Tangents, Channel::Tangent)]) {
        reader
            .named(&name, channel.width())?
            .into_iter()
            .for_each(|values| mesh.channels.set(channel, singles(values)));
    }
    let mut source = reader.source()?;
    for (number, (morph, target)) in morphs.clone().zip(primitive.targets.iter().flatten()).enumerate() {
        let read = |accessor: Option<gltf::json::Index<_>>| {
            accessor.map(|own| reader.checked(data.numbers(own.value())?, "morph target", 3).map(singles)).transpose()
        };
        read(target.positions)?.into_iter().for_each(|values| mesh.channels.set(Channel::MorphShift(morph), values));
        read(target.normals)?.into_iter().for_each(|values| mesh.channels.set(Channel::MorphNormal(morph), values));
        source
            .attributes
            .extend(read(target.tangents)?.map(|values| (format!("TANGENT/{number}"), 3, Arc::new(values))));
    }
    source.morphs.extend(morphs);
    mesh.channels.set_source(Some(source));
    Ok(Some(mesh))
}

impl Reader<'_> {
    fn attribute(&self, name: &Semantic) -> Result<Option<Rows>, Cause> {
        let Some(index) = self.primitive.attributes.get(&Valid(name.clone())).map(|own| own.value()) else {
            return Ok(None);
        };
        let name = name.to_string();
        let Some((mesh, &id)) = self.draco.as_ref().and_then(|(own, mesh)| Some((mesh, own.attributes.get(&name)?)))
        else {
            return self.data.numbers(index).map(Some);
        };
        let accessor = item(&self.data.root.accessors, index, "accessor")?;
        let own =
            mesh.attribute_by_unique_id(id as u32).ok_or_else(|| damaged(format!("its Draco data has no {name}")))?;
        let width = data::width(accessor)?;
        self.data.count(mesh.num_points() * width)?;
        let is_float = own.data_type() == draco_core::DataType::Float32;
        let values = own.read_f32s(mesh.num_points(), width).into_iter().map(f64::from);
        Ok(Some((values.map(|value| if is_float { value } else { data::scaled(accessor, value) }).collect(), width)))
    }

    /// A row of `wanted` numbers for each vertex. A colour may lack its alpha.
    fn checked(&self, (values, width): Rows, name: &str, wanted: usize) -> Result<Vec<f64>, Cause> {
        let fits =
            values.len() == self.vertices * width && (width == wanted || name.starts_with("COLOR") && width == 3);
        let padded = values.chunks(width).flat_map(|row| row.iter().copied().chain([1.0]).take(wanted));
        fits.then(|| padded.collect()).ok_or_else(|| damaged(format!("a mesh's {name} does not match its vertices")))
    }

    fn named(&self, name: &Semantic, wanted: usize) -> Result<Option<Vec<f64>>, Cause> {
        self.attribute(name)?.map(|values| self.checked(values, &name.to_string(), wanted)).transpose()
    }

    fn weights(&self, joint_count: usize) -> Result<SkinWeights, Cause> {
        let (mut layers, mut weights) = (Vec::new(), SkinWeights::default());
        for set in 0..MOST_SETS.into() {
            layers.extend(self.named(&Semantic::Joints(set), 4)?.zip(self.named(&Semantic::Weights(set), 4)?));
        }
        for vertex in 0..self.vertices {
            let pairs = layers.iter().flat_map(|(joints, weights)| {
                (4 * vertex..4 * vertex + 4).map(|at| Influence(BoneId(joints[at] as u32), weights[at]))
            });
            let influences: Vec<Influence> = pairs.filter(|own| own.1 > 0.0 && own.1.is_finite()).collect();
            if let Some(Influence(BoneId(stray), _)) = influences.iter().find(|own| own.0.0 as usize >= joint_count) {
                return Err(damaged(format!("a vertex is weighted to joint {stray}, and its skin has {joint_count}")));
            }
            weights.push_blend([(&influences[..], 1.0)]);
        }
        Ok(weights)
    }

    /// With the attributes that are an application's own, and the variants of its material.
    fn source(&self) -> Result<MeshSource, Cause> {
        let mut source = MeshSource::default();
        for key in self.primitive.attributes.keys() {
            let Valid(name @ Semantic::Extras(_)) = key else { continue };
            if let Some((values, width @ ..=4)) = self.attribute(name)? {
                let values = self.checked((values, width), &name.to_string(), width)?;
                source.attributes.push((name.to_string(), width, Arc::new(singles(values))));
            }
        }
        let variants = self.primitive.extensions.as_ref().and_then(|own| own.others.get("KHR_materials_variants"));
        let mappings = variants.and_then(|own| own["mappings"].as_array()).into_iter().flatten();
        let variants = mappings
            .filter_map(|own| Some((own["material"].as_u64()? as usize, crate::details::loaded(&own["variants"]))));
        let details = PatchDetails {
            extras: extras(&self.primitive.extras),
            variants: variants.collect(),
            ..PatchDetails::default()
        };
        source.details = stored(&details);
        Ok(source)
    }

    fn triangles(&self, mode: Mode) -> Result<Vec<[u32; 3]>, Cause> {
        let count = self.vertices;
        let (indices, mode): (Vec<u32>, _) = match (&self.draco, self.primitive.indices) {
            (Some((_, mesh)), _) => (mesh.faces().iter().flatten().map(|point| point.0).collect(), Mode::Triangles),
            (_, Some(accessor)) => {
                (self.data.numbers_by(accessor.value(), 1)?.into_iter().map(|index| index as u32).collect(), mode)
            }
            _ => ((0..count as u32).collect(), mode),
        };
        if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
            return Err(damaged(format!("a triangle names vertex {index}, and its mesh has {count}")));
        }
        Ok(match mode {
            Mode::TriangleStrip => indices
                .array_windows()
                .zip(0..)
                .map(|(&[a, b, c], place)| if place % 2 == 0 { [a, b, c] } else { [a, c, b] })
                .collect(),
            Mode::TriangleFan => indices.array_windows().skip(1).map(|&[b, c]| [b, c, indices[0]]).collect(),
            _ => indices.as_chunks().0.to_vec(),
        })
    }
}

/// Without the vertices that no triangle uses, for a primitive that shares its vertices with others.
pub(super) fn compacted(mesh: Mesh) -> Mesh {
    let (shape, kept) =
        doodlebone_geometry::Surface { positions: mesh.positions, triangles: mesh.triangles }.subset(|_| true);
    let weights = kept
        .iter()
        .filter(|&&vertex| vertex < mesh.weights.vertex_count())
        .map(|&vertex| mesh.weights.of(vertex))
        .collect();
    Mesh {
        positions: shape.positions,
        triangles: shape.triangles,
        channels: mesh.channels.select(&kept),
        weights,
        ..mesh
    }
}
