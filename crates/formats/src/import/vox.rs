//! MagicaVoxel's files, as the faces of their voxels that show.

use std::collections::BTreeMap;

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::Vec3;
use dot_vox::{Dict, DotVoxData, SceneNode};
use nalgebra::{Matrix3, Vector3};

use super::beside::Beside;
use super::polygons::{model_of, set_colours};
use crate::Cause;
use crate::error::damaged;
use crate::limits::{Tally, check_triangles};

/// In metres, as MagicaVoxel's own exports have it.
const VOXEL: f64 = 0.1;
const MOST_VOXELS: usize = 8_000_000;
const MOST_DEPTH: usize = 64;

type Cell = Vector3<i64>;

/// `dot_vox` skips a chunk that it cannot read, and recurses into nested ones. So the chunks are checked first.
/// Gives how many of them are models.
fn count_models(bytes: &[u8]) -> Result<usize, Cause> {
    if !bytes.starts_with(b"VOX ") || bytes.get(8..12) != Some(b"MAIN") {
        return Err(damaged("it is not a MagicaVoxel file"));
    }
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let cut_short = || damaged("it is cut short");
    let mut at = word(12).ok_or_else(cut_short)?.saturating_add(20);
    let (end, mut models) = (at.saturating_add(word(16).ok_or_else(cut_short)?), 0);
    while at < end && end <= bytes.len() {
        if word(at + 8).ok_or_else(cut_short)? > 0 {
            return Err(damaged("a chunk holds other chunks"));
        }
        models += usize::from(bytes[at..].starts_with(b"XYZI"));
        at = (at + 12).saturating_add(word(at + 4).ok_or_else(cut_short)?);
    }
    if at == end && end <= bytes.len() { Ok(models) } else { Err(cut_short()) }
}

/// A frame's turn, which is one byte, and its shift.
fn placement(frame: &dot_vox::Frame) -> Result<(Matrix3<i64>, Cell), Cause> {
    let byte = frame.attributes.get("_r").map_or(Some(4), |text| text.parse::<u8>().ok());
    let byte = byte.filter(|byte| byte & 3 != byte >> 2 & 3 && byte & 3 != 3 && byte >> 2 & 3 != 3);
    let columns = dot_vox::Rotation::from_byte(byte.ok_or_else(|| damaged("a model's turn is none of the 48"))?)
        .to_cols_array_2d();
    let shift = frame.position().map_or_else(Cell::zeros, |own| Vector3::new(own.x, own.y, own.z).map(i64::from));
    Ok((Matrix3::from(columns).map(|value| value as i64), shift))
}

struct Reader<'a, 'f> {
    file: &'a DotVoxData,
    beside: &'a mut Beside<'f>,
    /// By place, each voxel's index in the palette.
    cells: BTreeMap<[i64; 3], u8>,
    /// A model can be placed many times.
    work: Tally,
}

impl Reader<'_, '_> {
    fn add_model(&mut self, model: u32, (turn, shift): (Matrix3<i64>, Cell)) -> Result<(), Cause> {
        let own = self.file.models.get(model as usize).ok_or_else(|| damaged(format!("there is no model {model}")))?;
        self.work.add(own.voxels.len())?;
        // It turns about its middle. Doubled, a voxel's own middle is a whole number.
        let middle = Vector3::new(own.size.x, own.size.y, own.size.z).map(|size| i64::from(size / 2));
        for voxel in &own.voxels {
            let doubled = turn * ((Vector3::new(voxel.x, voxel.y, voxel.z).map(i64::from) - middle) * 2).add_scalar(1);
            self.cells.insert((doubled.map(|value| value.div_euclid(2)) + shift).into(), voxel.i);
        }
        Ok(())
    }

    fn add_node(&mut self, node: u32, (turn, shift): (Matrix3<i64>, Cell), depth: usize) -> Result<(), Cause> {
        self.work.add(1)?;
        let own = self.file.scenes.get(node as usize).filter(|_| depth < MOST_DEPTH);
        let is_hidden = |attributes: &Dict| attributes.get("_hidden").is_some_and(|own| own == "1");
        match own.ok_or_else(|| damaged(format!("node {node} is missing, or is inside itself")))? {
            SceneNode::Transform { attributes, layer_id, .. }
                if is_hidden(attributes)
                    || self.file.layers.get(*layer_id as usize).is_some_and(dot_vox::Layer::hidden) =>
            {
                self.beside.warn("its hidden models were left out".into());
                Ok(())
            }
            SceneNode::Transform { frames, child, .. } => {
                let (own_turn, own_shift) =
                    frames.first().map_or(Ok((Matrix3::identity(), Cell::zeros())), placement)?;
                self.add_node(*child, (turn * own_turn, turn * own_shift + shift), depth + 1)
            }
            SceneNode::Group { children, .. } => {
                children.iter().try_for_each(|&child| self.add_node(child, (turn, shift), depth + 1))
            }
            SceneNode::Shape { models, .. } => {
                if models.len() > 1 {
                    self.beside.warn("only the first frame of its animation was taken".into());
                }
                models.first().map_or(Ok(()), |first| self.add_model(first.model_id, (turn, shift)))
            }
        }
    }

    /// With y up, and standing on the ground.
    fn mesh(&self) -> Result<Mesh, Cause> {
        let (mut mesh, mut colours) = (Mesh { is_faceted: true, ..Mesh::default() }, Vec::new());
        let ground = self.cells.keys().map(|cell| cell[2]).min().unwrap_or(0);
        for (&cell, &index) in &self.cells {
            let colour =
                self.file.palette.get(usize::from(index)).ok_or_else(|| damaged("its palette is cut short"))?;
            for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let (cell, [out, u, v]) = (Cell::from(cell), [0, 1, 2].map(|turn| Cell::ith((axis + turn) % 3, 1)));
                if self.cells.contains_key(&<[i64; 3]>::from(cell + out * (2 * side - 1))) {
                    continue;
                }
                check_triangles(mesh.triangles.len() + 2)?;
                let (first, [u, v]) = (mesh.positions.len() as u32, if side == 1 { [u, v] } else { [v, u] });
                let corners = [Cell::zeros(), u, u + v, v].map(|corner| cell + out * side + corner);
                mesh.positions
                    .extend(corners.map(|own| Vec3::new(own.x as f64, (own.z - ground) as f64, -own.y as f64) * VOXEL));
                mesh.triangles.extend([[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(|corner| first + corner)));
                colours.extend([Vector3::new(colour.r, colour.g, colour.b).map(|byte| f64::from(byte) / 255.0); 4]);
            }
        }
        set_colours(&mut mesh, &colours.iter().map(|colour| colour.push(1.0)).collect::<Vec<_>>());
        Ok(mesh)
    }
}

pub(super) fn read(bytes: &[u8], beside: &mut Beside) -> Result<Model, Cause> {
    let (count, file) = (count_models(bytes)?, dot_vox::load_bytes(bytes).map_err(damaged)?);
    if file.models.len() < count {
        return Err(damaged("a model has fewer voxels than it says, or no size"));
    }
    let mut reader =
        Reader { file: &file, beside, cells: BTreeMap::new(), work: Tally::new(MOST_VOXELS, "8 million voxels") };
    let unmoved = (Matrix3::identity(), Cell::zeros());
    if !file.scenes.is_empty() {
        reader.add_node(0, unmoved, 0)?;
    } else if count > 0 {
        reader.add_model(0, unmoved)?;
        (count > 1).then(|| reader.beside.warn("only the first frame of its animation was taken".into()));
    }
    let is_used = |id: u32| reader.cells.values().any(|&index| u32::from(index) + 1 == id);
    let mut special =
        file.materials.iter().take(256).filter(|own| own.material_type().is_some_and(|kind| kind != "_diffuse"));
    if special.any(|own| is_used(own.id)) {
        reader.beside.warn("its metal, glass and glowing voxels are plain colours here".into());
    }
    Ok(model_of(reader.mesh()?))
}
