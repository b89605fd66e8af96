//! The heat equation for some vertices of one piece, and only the bones that reach them.

use doodlebone_geometry::{Error, Progress, Solver, smoothstep};
use rayon::prelude::*;
use sprs::CsMat;
use wide::f32x8;

use super::fabric::{Fabric, Piece};
use super::multigrid::{LANES, Lanes, Multigrid};
use super::sources::{Embers, Source};
use super::{HEAT, OldWeights, Solved, WORTH_SHARING};
use crate::{Influence, SkinWeights};

/// A vertex that sees no bone is warmed by the nearest one, this weakly. Its neighbours then
/// decide its weights, yet a whole piece that sees no bone still has a solution.
const BLIND_HEAT: f64 = 1e-3;
/// A loose piece with this share of all the area is a thick garment, and is warmed by the bones too.
const GARMENT: f64 = 0.2;
/// A piece with bones of its own, like a sleeve, is tied this much less firmly to what it lies on.
const CLING: f64 = 0.03;
/// A vertex counts as no nearer to what it lies on than this share of the whole's size.
const TOUCHING: f64 = 0.004;
/// At full smoothness, the bi-Laplacian acts over this multiple of the distance to the bone, and
/// the Laplacian keeps the share that follows.
const SMOOTH_REACH: f64 = 2.5;
const LEAST_TENSION: f64 = 0.1;

/// Every weight is lowered by this much, so that a bone's pull ends, and ends with no step.
const FAINT: f32 = 0.02;
/// Where all the bones of a group have faded to this, the solve for that group goes no further.
const FADED: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) enum Method<'a> {
    Exact,
    /// To about a thousandth, and exactly if that does not settle. It starts from these weights,
    /// or else from the old ones.
    Iterative(Option<&'a SkinWeights>),
}

pub(super) struct System<'a> {
    piece: &'a Piece,
    embers: &'a Embers<'a>,
    /// The piece's vertex for each row: those to solve for, and then the fixed ones around them.
    vertices: Vec<usize>,
    /// For each vertex of the piece, its row.
    rows: Vec<u32>,
    /// `M H`, for the free rows.
    heats: Vec<f64>,
    /// The bone of each column, and the column of each bone.
    bones: Vec<usize>,
    columns: Vec<Option<usize>>,
    /// For each group of columns: `M H p` in the free rows, and the weights in the fixed ones.
    loads: Vec<Vec<Lanes>>,
    /// Each row's smoothness and its distance from the bones. Empty if none has any.
    smoothness: Vec<(f64, f64)>,
}

impl<'a> System<'a> {
    pub fn new(
        fabric: &Fabric,
        piece: &'a Piece,
        embers: &'a Embers,
        plan: &[(usize, Source)],
        solved: &Solved,
        is_loose: bool,
    ) -> Self {
        let mut system = Self {
            piece,
            embers,
            vertices: plan.iter().map(|free| free.0).collect(),
            rows: vec![u32::MAX; piece.vertices.len()],
            heats: vec![0.0; plan.len()],
            bones: Vec::new(),
            columns: vec![None; embers.skeleton.bones().len()],
            loads: Vec::new(),
            smoothness: Vec::new(),
        };
        (0..).zip(plan).for_each(|(row, free)| system.rows[free.0] = row);
        system.add_ring(0);
        let smoothness = |vertex: &usize| embers.smoothness(piece.surface.positions[*vertex]);
        if embers.has_smoothness() && system.vertices.iter().any(|vertex| smoothness(vertex).0 > 0.0) {
            system.smoothness = system.vertices.iter().map(smoothness).collect();
            system.add_ring(plan.len());
        }
        // Bones that follow each other in the skeleton are near each other, so most groups are local.
        let mut is_source = vec![false; system.columns.len()];
        plan.iter().flat_map(|free| free.1.bones()).for_each(|bone| is_source[bone] = true);
        (0..is_source.len()).filter(|&bone| is_source[bone]).for_each(|bone| system.load(0, bone, 0.0));
        let index_of = embers.skeleton.bone_lookup();
        for row in plan.len()..system.vertices.len() {
            // They are raised by what the new weights will be lowered by, so that the two meet.
            let (fixed, faint) = (solved.of(piece.vertices[system.vertices[row]]), f64::from(FAINT));
            let scale = (1.0 - faint * fixed.len() as f64).max(0.5);
            for &Influence(bone, weight) in fixed {
                let weight = weight * scale + faint;
                index_of(bone).into_iter().for_each(|bone| system.load(row, bone, weight));
            }
        }
        system.warm(fabric, plan, solved, is_loose);
        system
    }

    /// Gives a fixed row to each neighbour of the rows from `first` on.
    fn add_ring(&mut self, first: usize) {
        for row in first..self.vertices.len() {
            for (other, _) in self.piece.ties(self.vertices[row]) {
                if self.rows[other] == u32::MAX {
                    self.rows[other] = self.vertices.len() as u32;
                    self.vertices.push(other);
                }
            }
        }
    }

    fn load(&mut self, row: usize, bone: usize, amount: f64) {
        let column = *self.columns[bone].get_or_insert_with(|| {
            self.bones.push(bone);
            self.bones.len() - 1
        });
        if column / LANES == self.loads.len() {
            self.loads.push(vec![[0.0; LANES]; self.vertices.len()]);
        }
        self.loads[column / LANES][row][column % LANES] += amount as f32;
    }

    /// Warms each free vertex by its bones, and by the skin that it lies on.
    fn warm(&mut self, fabric: &Fabric, plan: &[(usize, Source)], solved: &Solved, is_loose: bool) {
        let (piece, skeleton, supports) = (self.piece, self.embers.skeleton, fabric.supports(self.piece));
        let index_of = skeleton.bone_lookup();
        let followed = self.embers.followed(piece);
        let is_garment = followed.is_some() || piece.area > GARMENT * fabric.area;
        for (row, &(vertex, source)) in plan.iter().enumerate() {
            let area = HEAT * piece.laplacian.mass[vertex].max(self.embers.least_distance.powi(2) * 1e-4);
            let is_warmed = source.is_seen && (!is_loose || is_garment);
            let heat = area / source.distance.powi(2) * if is_warmed { 1.0 } else { BLIND_HEAT };
            for bone in source.bones() {
                let own = heat * skeleton.bones()[bone].traits.magnitude / source.bones().len() as f64;
                self.heats[row] += own;
                self.load(row, bone, own);
            }
            let Some(support) = supports.get(vertex).copied().flatten() else { continue };
            let below = || {
                support.shares.into_iter().flat_map(|(corner, share)| {
                    solved.of(corner).iter().map(move |influence| (influence.0, influence.1 * share))
                })
            };
            // A limb with a bone of its own is not tied to another limb that it merely touches.
            let is_own = |id| source.is_seen && source.bones().any(|bone| skeleton.bones()[bone].id == id);
            let kinship: f64 = below().filter(|influence| is_own(influence.0)).map(|influence| influence.1).sum();
            let grip = if is_loose {
                1.0
            } else {
                CLING * smoothstep(0.1, 0.4, kinship) * smoothstep(0.4, 0.0, support.distance / source.distance)
            };
            let tie = grip * area / support.distance.max(TOUCHING * fabric.size).powi(2);
            let below = below().filter(|_| tie > 0.0).filter_map(|(id, weight)| Some((index_of(id)?, weight)));
            for (bone, weight) in below.filter(|own| followed.is_none_or(|followed| followed[own.0])) {
                self.heats[row] += tie * weight;
                self.load(row, bone, tie * weight);
            }
        }
    }

    /// Adds the weights of the free rows to `weights`.
    pub fn solve(
        &self,
        method: Method,
        old: &[OldWeights],
        progress: &Progress,
        weights: &mut SkinWeights,
    ) -> Result<(), Error> {
        let quick = match method {
            Method::Iterative(before) if self.smoothness.is_empty() => {
                self.iterate(|vertex| before.map(|all| all.of(vertex)).or(old[vertex]))
            }
            _ => None,
        };
        let groups = quick.map_or_else(|| self.factor_and_solve(progress), Ok)?;
        let ids: Vec<_> = self.bones.iter().map(|&bone| self.embers.skeleton.bones()[bone].id).collect();
        let mut found = Vec::new();
        for row in 0..self.heats.len() {
            for (group, ids) in groups.iter().zip(ids.chunks(LANES)) {
                let mut lanes = f32x8::from(group[row]).simd_gt(f32x8::splat(FAINT)).to_bitmask();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize;
                    found.push(Influence(ids[lane], (group[row][lane] - FAINT).into()));
                    lanes &= lanes - 1;
                }
            }
            weights.push_scaled(found.drain(..));
        }
        Ok(())
    }

    fn each_group<T: Send>(&self, work: impl Fn((usize, &Vec<Lanes>)) -> T + Sync + Send) -> Vec<T> {
        if self.heats.len() < WORTH_SHARING {
            self.loads.iter().enumerate().map(work).collect()
        } else {
            self.loads.par_iter().enumerate().map(work).collect()
        }
    }

    fn iterate<'w>(&self, guess: impl Fn(usize) -> OldWeights<'w> + Sync) -> Option<Vec<Vec<Lanes>>> {
        let (free, index_of) = (self.heats.len(), self.embers.skeleton.bone_lookup());
        let ties =
            |row: usize| self.piece.ties(self.vertices[row]).map(|(other, weight)| (self.rows[other], weight as f32));
        let grid = Multigrid::new(&self.heats, ties);
        let solve = |(group, loads): (usize, &Vec<Lanes>)| {
            // With nothing better, a vertex starts out wholly with the bone that warms it.
            let start = |row: usize| {
                let Some(influences) = guess(self.piece.vertices[self.vertices[row]]) else {
                    return loads[row].map(|load| load / (self.heats[row] as f32).max(f32::MIN_POSITIVE));
                };
                let mut values = [0.0; LANES];
                for (column, weight) in
                    influences.iter().filter_map(|own| Some((self.columns[index_of(own.0)?]?, own.1)))
                {
                    values[column % LANES] += if column / LANES == group { weight as f32 } else { 0.0 };
                }
                values
            };
            grid.solve(&loads[..free], &loads[free..], (0..free).map(start).collect())
        };
        self.each_group(solve).into_iter().collect()
    }

    fn factor_and_solve(&self, progress: &Progress) -> Result<Vec<Vec<Lanes>>, Error> {
        let free = self.heats.len();
        let solver = if free == self.piece.vertices.len() && self.smoothness.is_empty() {
            self.piece.sparsity()?.factor(&self.piece.laplacian.screened(&self.heats))?
        } else {
            Solver::new(&self.matrix(), |row| row >= free)?
        };
        progress.reach(0.5)?;
        let solve = |(_, loads): (usize, &Vec<Lanes>)| {
            progress.reach(0.7)?;
            let mut rows: Vec<_> = loads.iter().map(|lanes| lanes.map(f64::from)).collect();
            solver.solve_rows(&mut rows, FADED);
            Ok(rows[..free].iter().map(|lanes| lanes.map(|value| value as f32)).collect())
        };
        self.each_group(solve).into_iter().collect()
    }

    /// `M H + a K + (1 − a) ℓ² K M⁻¹ K`: equation 3 of Bang et al. 2015, with its sign put right,
    /// and with `a` and `ℓ` varying over the surface, so that all bones still share one matrix.
    fn matrix(&self) -> CsMat<f64> {
        let smoothness = |row: usize| self.smoothness.get(row).copied().unwrap_or_default();
        let tension = |a: usize, b: usize| 1.0 - (1.0 - LEAST_TENSION) * (smoothness(a).0 + smoothness(b).0) / 2.0;
        let membrane = self.stiffness(tension, |row| self.heats.get(row).copied().unwrap_or(0.0));
        if self.smoothness.is_empty() {
            return membrane;
        }
        let plain = self.stiffness(|_, _| 1.0, |_| 0.0);
        let mut scaled = plain.clone();
        for (row, mut line) in scaled.outer_iterator_mut().enumerate() {
            let ((share, distance), mass) = (smoothness(row), self.piece.laplacian.mass[self.vertices[row]]);
            // Past this, a sliver's stiffness would only ruin the matrix's condition.
            line.map_inplace(|value| value * share * ((SMOOTH_REACH * distance).powi(2) / mass).min(1e6));
        }
        &membrane + &(&plain * &scaled)
    }

    fn stiffness(&self, scale: impl Fn(usize, usize) -> f64, extra: impl Fn(usize) -> f64) -> CsMat<f64> {
        let count = self.vertices.len();
        let (mut starts, mut entries) = (vec![0], Vec::with_capacity(7 * count));
        for (row, &vertex) in self.vertices.iter().enumerate() {
            let ties = self.piece.ties(vertex).map(|(other, weight)| (self.rows[other] as usize, weight));
            entries
                .extend(ties.filter(|tie| tie.0 < count).map(|(other, weight)| (other, -weight * scale(row, other))));
            let total: f64 = entries[starts[row]..].iter().map(|entry| entry.1).sum();
            entries.push((row, extra(row) - total));
            entries[starts[row]..].sort_unstable_by_key(|entry| entry.0);
            starts.push(entries.len());
        }
        let (columns, values) = entries.into_iter().unzip();
        CsMat::new((count, count), starts, columns, values)
    }
}
