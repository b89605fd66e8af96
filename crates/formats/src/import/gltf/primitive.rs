//! One glTF primitive, as a mesh.

use doodlebone_creature::Mesh;
use doodlebone_geometry::Vec3;
use doodlebone_paint::Channel;
use doodlebone_rig::{BoneId, Influence};

use super::data::{Data, item};
use super::packed;
use super::schema::Primitive;
use crate::Cause;
use crate::error::damaged;
use crate::limits::{MOST_VERTICES, TOO_MANY_TRIANGLES};

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;
const MOST_SETS: u8 = 8;

struct Reader<'a> {
    data: &'a Data<'a>,
    primitive: &'a Primitive,
    draco: Option<draco_core::Mesh>,
}

/// `None` if it is points or lines. `joints` is the size of its skin, and `first_morph` the model's
/// number for its first morph target.
pub(super) fn read(
    data: &Data,
    primitive: &Primitive,
    joints: Option<usize>,
    first_morph: usize,
) -> Result<Option<Mesh>, Cause> {
    let mode = primitive.mode.unwrap_or(TRIANGLES);
    let Some(&position) = primitive.attributes.get("POSITION").filter(|_| (TRIANGLES..=FAN).contains(&mode)) else {
        return Ok(None);
    };
    for accessor in primitive.indices.into_iter().chain([position]) {
        if item(&data.root.accessors, accessor, "accessor")?.count > MOST_VERTICES {
            return Err(TOO_MANY_TRIANGLES);
        }
    }
    let draco =
        primitive.extensions.draco.as_ref().map(|draco| packed::draco(data.view(draco.buffer_view)?)).transpose()?;
    let reader = Reader { data, primitive, draco };
    let (positions, width) = reader.attribute("POSITION")?.unwrap_or_default();
    let count = positions.len() / width;
    let rows = |values: (Vec<f64>, usize), name: &str, wanted: usize| {
        let (values, width) = values;
        let fits = values.len() == count * width && (width == wanted || name.starts_with("COLOR") && width == 3);
        let padded = values.chunks(width).flat_map(|row| row.iter().copied().chain([1.0]).take(wanted));
        fits.then(|| padded.collect::<Vec<f64>>())
            .ok_or_else(|| damaged(format!("a mesh's {name} does not match its vertices")))
    };
    let named =
        |name: &str, wanted: usize| reader.attribute(name)?.map(|values| rows(values, name, wanted)).transpose();
    let mut mesh = Mesh {
        positions: rows((positions, width), "POSITION", 3)?.chunks(3).map(Vec3::from_column_slice).collect(),
        triangles: reader.triangles(mode, count)?,
        material: primitive.material,
        is_faceted: !primitive.attributes.contains_key("NORMAL"),
        ..Mesh::default()
    };
    primitive.material.map(|material| item(&data.root.materials, material, "material")).transpose()?;

    let singles = |values: Vec<f64>| values.into_iter().map(|value| value as f32).collect();
    let sets = (0..MOST_SETS).flat_map(|set| {
        [(format!("TEXCOORD_{set}"), Channel::Uv(set)), (format!("COLOR_{set}"), Channel::Colour(set))]
    });
    for (name, channel) in sets.chain([("NORMAL".into(), Channel::Normal), ("TANGENT".into(), Channel::Tangent)]) {
        named(&name, channel.width())?.into_iter().for_each(|values| mesh.channels.set(channel, singles(values)));
    }
    for (morph, target) in (first_morph as u16..).zip(&primitive.targets) {
        for (name, channel) in [("POSITION", Channel::MorphShift(morph)), ("NORMAL", Channel::MorphNormal(morph))] {
            if let Some(&accessor) = target.get(name) {
                mesh.channels.set(channel, singles(rows(data.numbers(accessor)?, "morph target", 3)?));
            }
        }
    }
    if let Some(joint_count) = joints {
        let mut layers = Vec::new();
        for set in 0..MOST_SETS {
            layers.extend(named(&format!("JOINTS_{set}"), 4)?.zip(named(&format!("WEIGHTS_{set}"), 4)?));
        }
        for vertex in 0..count {
            let pairs = layers.iter().flat_map(|(joints, weights)| {
                (4 * vertex..4 * vertex + 4).map(|at| Influence(BoneId(joints[at] as u32), weights[at]))
            });
            let influences: Vec<Influence> = pairs.filter(|own| own.1 > 0.0 && own.1.is_finite()).collect();
            if let Some(stray) = influences.iter().find(|own| own.0.0 as usize >= joint_count) {
                return Err(damaged(format!(
                    "a vertex is weighted to joint {}, and its skin has {joint_count}",
                    stray.0.0
                )));
            }
            mesh.weights.push_blend([(&influences[..], 1.0)]);
        }
    }
    Ok(Some(mesh))
}

impl Reader<'_> {
    fn attribute(&self, name: &str) -> Result<Option<(Vec<f64>, usize)>, Cause> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let id = self.primitive.extensions.draco.as_ref().and_then(|draco| draco.attributes.get(name));
        let Some((mesh, &id)) = self.draco.as_ref().zip(id) else { return self.data.numbers(index).map(Some) };
        let accessor = item(&self.data.root.accessors, index, "accessor")?;
        let own =
            mesh.attribute_by_unique_id(id as u32).ok_or_else(|| damaged(format!("its Draco data has no {name}")))?;
        let width = accessor.width()?;
        self.data.count(mesh.num_points() * width)?;
        let is_float = own.data_type() == draco_core::DataType::Float32;
        let values = own.read_f32s(mesh.num_points(), width).into_iter().map(f64::from);
        Ok(Some((values.map(|value| if is_float { value } else { accessor.scaled(value) }).collect(), width)))
    }

    fn triangles(&self, mode: u32, count: usize) -> Result<Vec<[u32; 3]>, Cause> {
        let (indices, mode): (Vec<u32>, _) = match (&self.draco, self.primitive.indices) {
            (Some(mesh), _) => (mesh.faces().iter().flatten().map(|point| point.0).collect(), TRIANGLES),
            (_, Some(accessor)) => {
                (self.data.numbers_by(accessor, 1)?.into_iter().map(|index| index as u32).collect(), mode)
            }
            _ => ((0..count as u32).collect(), mode),
        };
        if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
            return Err(damaged(format!("a triangle names vertex {index}, and its mesh has {count}")));
        }
        Ok(match mode {
            STRIP => indices
                .array_windows()
                .zip(0..)
                .map(|(&[a, b, c], place)| if place % 2 == 0 { [a, b, c] } else { [a, c, b] })
                .collect(),
            FAN => indices.array_windows().skip(1).map(|&[b, c]| [b, c, indices[0]]).collect(),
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
