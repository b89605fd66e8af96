//! Solves the heat equation by conjugate gradients, with an aggregation multigrid cycle to
//! precondition them. The work grows only as the region does, and for the thousandth that weights
//! need it is done sooner than the matrix can be factored.

use std::array::from_fn;

/// This many bones are solved at once.
pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f32; LANES];

const MOST_STEPS: usize = 40;
/// A step that moves no weight by more than this is the last.
const SETTLED: f32 = 4e-3;
const COARSEST: usize = 24;
const COARSEST_SWEEPS: usize = 6;
/// A tie counts for grouping if it has this share of its row's strongest.
const STRONG: f32 = 0.2;
/// Groups move as blocks, which makes them seem about this much stiffer than the skin is.
const BLOCKINESS: f32 = 2.2;

pub(super) struct Multigrid {
    /// The finest first.
    levels: Vec<Level>,
    /// From a free row to a fixed one, by its place among those.
    anchors: Vec<(usize, usize, f32)>,
}

/// The matrix whose off-diagonal entries are minus the ties, and whose rows sum to the leaks.
#[derive(Default)]
struct Level {
    ends: Vec<u32>,
    ties: Vec<(u32, f32)>,
    leaks: Vec<f32>,
    inverse_diagonal: Vec<f32>,
    /// Each row's row in the next level.
    groups: Vec<u32>,
}

#[inline]
fn plus(sum: Lanes, factor: f32, values: Lanes) -> Lanes {
    from_fn(|lane| sum[lane] + factor * values[lane])
}

fn dot(a: &[Lanes], b: &[Lanes]) -> Lanes {
    a.iter().zip(b).fold([0.0; LANES], |sum, (a, b)| from_fn(|lane| sum[lane] + a[lane] * b[lane]))
}

fn ratio(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|lane| if b[lane] > f32::MIN_POSITIVE { a[lane] / b[lane] } else { 0.0 })
}

impl Multigrid {
    /// There is a free row for each heat. `ties` may also lead to the fixed rows that follow those.
    pub fn new<I: Iterator<Item = (u32, f32)>>(heats: &[f64], ties: impl Fn(usize) -> I) -> Self {
        let (mut level, mut anchors) =
            (Level { ties: Vec::with_capacity(6 * heats.len()), ..Level::default() }, Vec::new());
        for (row, &heat) in heats.iter().enumerate() {
            let mut leak = heat as f32;
            for (other, weight) in ties(row) {
                match (other as usize).checked_sub(heats.len()) {
                    Some(fixed) => {
                        anchors.push((row, fixed, weight));
                        leak += weight;
                    }
                    None => level.ties.push((other, weight)),
                }
            }
            level.end_row(leak);
        }
        let mut levels = Vec::new();
        while let Some(coarser) = level.coarsened() {
            levels.push(std::mem::replace(&mut level, coarser));
        }
        levels.push(level);
        Self { levels, anchors }
    }

    /// Improves `values`. `None` if they do not settle, as where little heat reaches.
    pub fn solve(&self, loads: &[Lanes], fixed: &[Lanes], mut values: Vec<Lanes>) -> Option<Vec<Lanes>> {
        let finest = &self.levels[0];
        let mut residual: Vec<Lanes> =
            (0..loads.len()).map(|row| plus(loads[row], -1.0, finest.times(row, &values))).collect();
        self.anchors.iter().for_each(|&(row, other, weight)| residual[row] = plus(residual[row], weight, fixed[other]));
        let (mut direction, mut last) = (vec![[0.0; LANES]; loads.len()], [0.0; LANES]);
        let (mut eased, mut pushed) = (direction.clone(), direction.clone());
        for _ in 0..MOST_STEPS {
            self.cycle(0, &residual, &mut eased);
            let now = dot(&residual, &eased);
            let keep = ratio(now, std::mem::replace(&mut last, now));
            direction
                .iter_mut()
                .zip(&eased)
                .for_each(|(own, new)| *own = from_fn(|lane| new[lane] + keep[lane] * own[lane]));
            pushed.iter_mut().enumerate().for_each(|(row, own)| *own = finest.times(row, &direction));
            let (length, mut largest) = (ratio(now, dot(&direction, &pushed)), [0.0_f32; LANES]);
            for (((value, residual), direction), pushed) in
                values.iter_mut().zip(&mut residual).zip(&direction).zip(&pushed)
            {
                let step: Lanes = from_fn(|lane| length[lane] * direction[lane]);
                *value = plus(*value, 1.0, step);
                *residual = from_fn(|lane| residual[lane] - length[lane] * pushed[lane]);
                largest =
                    from_fn(|lane| if largest[lane] > step[lane].abs() { largest[lane] } else { step[lane].abs() });
            }
            if largest.iter().all(|&step| step < SETTLED) {
                return Some(values);
            }
        }
        None
    }

    /// A rough, symmetric inverse of a level's matrix.
    fn cycle(&self, depth: usize, loads: &[Lanes], values: &mut [Lanes]) {
        let (level, rows) = (&self.levels[depth], 0..loads.len());
        values.fill([0.0; LANES]);
        let Some(coarser) = self.levels.get(depth + 1) else {
            let sweeps = std::iter::repeat_n(rows.clone().chain(rows.rev()), COARSEST_SWEEPS);
            return sweeps.flatten().for_each(|row| level.relax(row, loads, values));
        };
        // A sweep from zero leaves each row short by only what the rows after it have gained since.
        let mut coarse_loads = vec![[0.0; LANES]; coarser.leaks.len()];
        for row in rows.clone() {
            level.relax(row, loads, values);
            for &(other, weight) in level.row(row).iter().filter(|tie| (tie.0 as usize) < row) {
                let load = &mut coarse_loads[level.groups[other as usize] as usize];
                *load = plus(*load, weight, values[row]);
            }
        }
        let mut correction = coarse_loads.clone();
        self.cycle(depth + 1, &coarse_loads, &mut correction);
        values
            .iter_mut()
            .zip(&level.groups)
            .for_each(|(value, &group)| *value = plus(*value, 1.0, correction[group as usize]));
        rows.rev().for_each(|row| level.relax(row, loads, values));
    }
}

impl Level {
    #[inline]
    fn row(&self, row: usize) -> &[(u32, f32)] {
        &self.ties[row.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[row] as usize]
    }

    fn end_row(&mut self, leak: f32) {
        self.ends.push(self.ties.len() as u32);
        let total: f32 = self.row(self.leaks.len()).iter().map(|tie| tie.1).sum();
        self.inverse_diagonal.push(1.0 / (total + leak).max(f32::MIN_POSITIVE));
        self.leaks.push(leak);
    }

    #[inline]
    fn times(&self, row: usize, values: &[Lanes]) -> Lanes {
        let own = values[row];
        self.row(row).iter().fold(own.map(|value| value * self.leaks[row]), |sum, &(other, weight)| {
            plus(sum, weight, plus(own, -1.0, values[other as usize]))
        })
    }

    #[inline]
    fn relax(&self, row: usize, loads: &[Lanes], values: &mut [Lanes]) {
        let sum =
            self.row(row).iter().fold(loads[row], |sum, &(other, weight)| plus(sum, weight, values[other as usize]));
        values[row] = sum.map(|value| value * self.inverse_diagonal[row]);
    }

    /// Groups the rows, and gives the level of those groups. `None` if it would gain little.
    fn coarsened(&mut self) -> Option<Self> {
        const NONE: u32 = u32::MAX;
        let (count, mut group_count) = (self.leaks.len(), 0);
        if count <= COARSEST {
            return None;
        }
        let mut groups = vec![NONE; count];
        for row in 0..count {
            if groups[row] != NONE {
                continue;
            }
            let least = STRONG * self.row(row).iter().fold(0.0, |most, tie| if tie.1 > most { tie.1 } else { most });
            let strong = || self.row(row).iter().filter(|tie| tie.1 >= least).map(|tie| tie.0 as usize);
            if 2 * strong().filter(|&other| groups[other] == NONE).count() > strong().count()
                || self.row(row).is_empty()
            {
                strong()
                    .chain([row])
                    .for_each(|other| groups[other] = if groups[other] == NONE { group_count } else { groups[other] });
                group_count += 1;
            } else {
                groups[row] = strong().map(|other| groups[other]).min().unwrap_or(0);
            }
        }
        if group_count as usize > count * 3 / 4 {
            return None;
        }
        // Each group's rows, as a linked list.
        let (mut firsts, mut nexts) = (vec![NONE; group_count as usize], vec![NONE; count]);
        (0..count).for_each(|row| nexts[row] = std::mem::replace(&mut firsts[groups[row] as usize], row as u32));
        let (mut coarser, mut places) = (Self::default(), vec![0; firsts.len()]);
        for (group, &first) in (0..).zip(&firsts) {
            let (start, mut leak) = (coarser.ties.len(), 0.0);
            for row in std::iter::successors(Some(first), |&row| Some(nexts[row as usize]).filter(|&next| next != NONE))
            {
                leak += self.leaks[row as usize];
                let outwards = self.row(row as usize).iter().map(|&(other, weight)| (groups[other as usize], weight));
                for (other, weight) in outwards.filter(|tie| tie.0 != group) {
                    // One more than the tie's place, which is stale if that is before this row.
                    let place = &mut places[other as usize];
                    if *place <= start {
                        coarser.ties.push((other, 0.0));
                        *place = coarser.ties.len();
                    }
                    coarser.ties[*place - 1].1 += weight / BLOCKINESS;
                }
            }
            coarser.end_row(leak);
        }
        self.groups = groups;
        Some(coarser)
    }
}
