//! Remeshes the seam of a union, and rounds its crease into a fillet.

use crate::fair::fair;
use crate::fans::Fans;
use crate::remesh::{Wish, remesh_in_place};
use crate::{Error, Neighbours, Reshaped, Surface, Vec3, smoothstep};

/// The fillet reaches this multiple of the distance from the seam to the middle of its loop: the
/// paper's `k`.
const WIDTH: f64 = 0.6;
/// The fillet's least and greatest width, in edge lengths. The upper limit spares a slim limb
/// that lies along a body, whose loop is long.
const WIDTH_IN_EDGES: [f64; 2] = [3.0, 9.0];
/// The reach of fairing at the seam, as a share of the fillet's width.
const ROUNDING: f64 = 0.42;
/// Edge length grows by this much for each unit of distance, from the finer side to the coarser.
const GRADING: f64 = 0.35;

/// One closed line along which the two solids crossed.
pub(super) struct Loop {
    pub centre: Vec3,
    pub radius: f64,
    /// Of the finer of the two surfaces.
    pub edge_length: f64,
}

pub(super) struct Seam {
    loops: Vec<Loop>,
    /// For each vertex near the seam, its edge length, and the fillet's width with its own
    /// distance from the seam.
    wishes: Vec<Option<Wish>>,
}

impl Seam {
    /// `edge_lengths` is by old vertex number.
    pub fn find(united: &Reshaped, edge_lengths: &[f64]) -> Self {
        let (positions, neighbours) = (&united.surface.positions, Neighbours::new(&united.surface));
        let own_length = |vertex: usize| united.origins[vertex].map(|origin| edge_lengths[origin]);
        let (mut loops, mut sources) = (Vec::new(), Vec::new());
        let mut at_seam = vec![(0.0, 0.0); positions.len()];
        for ring in neighbours.groups(|vertex| united.origins[vertex].is_none()) {
            let centre = ring.iter().map(|&vertex| positions[vertex]).sum::<Vec3>() / ring.len() as f64;
            let beside = |vertex: usize| neighbours.of(vertex).filter_map(own_length);
            let finest = |vertex: usize| beside(vertex).chain(neighbours.of(vertex).flat_map(beside)).reduce(f64::min);
            let known: Vec<f64> = ring.iter().filter_map(|&vertex| finest(vertex)).collect();
            let usual = if known.is_empty() {
                edge_lengths.iter().sum::<f64>() / edge_lengths.len() as f64
            } else {
                known.iter().sum::<f64>() / known.len() as f64
            };
            let mut radius = 0.0_f64;
            for &vertex in &ring {
                let from_centre = (positions[vertex] - centre).norm();
                let edge_length = finest(vertex).unwrap_or(usual);
                let width =
                    (WIDTH * from_centre).clamp(WIDTH_IN_EDGES[0] * edge_length, WIDTH_IN_EDGES[1] * edge_length);
                let coarsest = beside(vertex).fold(edge_length, f64::max);
                sources.push((vertex, width.max((coarsest - edge_length) / GRADING)));
                (at_seam[vertex], radius) = ((edge_length, width), radius.max(from_centre));
            }
            loops.push(Loop { centre, radius, edge_length: usual });
        }
        // Vertices just out of reach form the patch's border, and need wishes too.
        let reached = neighbours.spread(sources);
        let wish = |vertex: usize| {
            let Some(reached) = reached[vertex] else {
                return own_length(vertex).map(|edge_length| Wish { edge_length, notes: [0.0, 1.0].into() });
            };
            let (edge_length, width) = at_seam[reached.source];
            let graded = (edge_length + GRADING * reached.distance).min(own_length(vertex).unwrap_or(edge_length));
            Some(Wish { edge_length: graded, notes: [width, reached.distance / width].into() })
        };
        Self { loops, wishes: (0..positions.len()).map(wish).collect() }
    }

    pub fn widest_loop(&self) -> Option<&Loop> {
        self.loops.iter().max_by(|a, b| a.radius.total_cmp(&b.radius))
    }

    pub fn smooth(&self, united: Reshaped) -> Result<Reshaped, Error> {
        if self.loops.is_empty() {
            return Ok(united);
        }
        let is_free = |vertex: usize| self.wishes[vertex].is_some_and(|wish| wish.notes.x > 0.0);
        united.rework(is_free, |patch, numbers| {
            let fans = Fans::new(&patch.triangles, numbers.len());
            if (0..numbers.len()).any(|vertex| is_free(numbers[vertex]) && !fans.is_disc(vertex)) {
                return Err(Error::NoUnion);
            }
            let wishes = numbers.iter().map(|&vertex| self.wishes[vertex].unwrap_or_default()).collect();
            let mut draft = remesh_in_place(&patch, wishes);
            // One linear solve cannot open a sharp crease fully, so it is done again on better triangles.
            for rounds in [2, 1, 1] {
                draft.improve(rounds);
                draft.reshape(round_off)?;
            }
            draft.improve(1);
            Ok(draft.finish())
        })
    }
}

/// Fairs the crease and any hollow beside it. Convex skin keeps its curvature, so a slim limb does
/// not wither as it would under plain smoothing.
fn round_off(patch: &mut Surface, wishes: &[Option<Wish>]) -> Result<(), Error> {
    let freedom = |wish: &Option<Wish>| {
        wish.map_or(0.0, |Wish { notes, .. }| ROUNDING * notes.x * smoothstep(1.0, 0.5, notes.y).sqrt())
    };
    let normals = patch.normals();
    let keep = |vertex: usize, bend: Vec3| {
        let Some(Wish { notes, .. }) = wishes[vertex] else { return bend };
        let (start, end) = if bend.dot(&normals[vertex]) > 0.0 { (0.1, 0.5) } else { (0.6, 1.0) };
        bend * smoothstep(start, end, notes.y)
    };
    fair(patch, &wishes.iter().map(freedom).collect::<Vec<_>>(), keep)
}
