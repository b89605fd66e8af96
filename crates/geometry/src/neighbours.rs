//! Walking over a surface's edges.

use std::collections::VecDeque;

use crate::Surface;

/// For each vertex, the vertices that its edges lead to. On an open surface, a border edge is
/// listed at only one of its ends.
pub struct Neighbours<'a> {
    surface: &'a Surface,
    starts: Vec<u32>,
    others: Vec<u32>,
}

/// How a vertex was reached by [`Neighbours::spread`].
#[derive(Debug, Clone, Copy)]
pub struct Reached {
    pub source: usize,
    /// Along the edges.
    pub distance: f64,
}

impl<'a> Neighbours<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        let mut starts = vec![0; surface.positions.len() + 1];
        surface.triangles.as_flattened().iter().for_each(|&vertex| starts[vertex as usize] += 1);
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut others = vec![0; 3 * surface.triangles.len()];
        for &[a, b, c] in &surface.triangles {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                starts[from as usize] -= 1;
                others[starts[from as usize] as usize] = to;
            }
        }
        Self { surface, starts, others }
    }

    pub fn of(&self, vertex: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.others[self.starts[vertex] as usize..self.starts[vertex + 1] as usize].iter().map(|&other| other as usize)
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        (self.surface.positions[a] - self.surface.positions[b]).norm()
    }

    pub fn mean_edge_length(&self, vertex: usize) -> f64 {
        self.of(vertex).map(|other| self.distance(vertex, other)).sum::<f64>() / self.of(vertex).len().max(1) as f64
    }

    /// Finds every vertex within reach of a source, each given with its own reach. A vertex goes to
    /// the source that has the most reach to spare there.
    pub fn spread(&self, sources: impl IntoIterator<Item = (usize, f64)>) -> Vec<Option<Reached>> {
        self.spread_where(sources, |_| true)
    }

    /// [`Self::spread`], through only the vertices that `is_open` picks.
    pub fn spread_where(
        &self,
        sources: impl IntoIterator<Item = (usize, f64)>,
        is_open: impl Fn(usize) -> bool,
    ) -> Vec<Option<Reached>> {
        /// Vertices wait in this many queues, by the reach that they have to spare. One that is taken too
        /// early is put right later, which costs less than keeping them all in order.
        const QUEUES: usize = 512;
        let mut reached = vec![None; self.surface.positions.len()];
        let mut spares = vec![f64::NEG_INFINITY; reached.len()];
        let sources: Vec<(usize, f64)> = sources.into_iter().collect();
        let most = sources.iter().map(|source| source.1).fold(f64::MIN_POSITIVE, f64::max);
        let queue_of = |spare: f64| (((1.0 - spare / most) * QUEUES as f64) as usize).min(QUEUES - 1);
        let mut waiting = vec![VecDeque::new(); QUEUES];
        for (source, reach) in sources {
            (reached[source], spares[source]) = (Some(Reached { source, distance: 0.0 }), reach);
            waiting[queue_of(reach)].push_back((reach, source));
        }
        for queue in 0..QUEUES {
            while let Some((spare, vertex)) = waiting[queue].pop_front() {
                let Some(here) = reached[vertex].filter(|_| spare >= spares[vertex]) else { continue };
                for other in self.of(vertex).filter(|&other| is_open(other)) {
                    let step = self.distance(vertex, other);
                    if spare - step > spares[other].max(0.0) {
                        (reached[other], spares[other]) =
                            (Some(Reached { distance: here.distance + step, ..here }), spare - step);
                        waiting[queue_of(spare - step)].push_back((spare - step, other));
                    }
                }
            }
        }
        reached
    }

    /// The connected groups among the vertices that `belongs` picks.
    pub(crate) fn groups(&self, belongs: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.surface.positions.len()];
        let mut groups = Vec::new();
        for start in 0..seen.len() {
            let (mut group, mut waiting) =
                (Vec::new(), Vec::from_iter((belongs(start) && !seen[start]).then_some(start)));
            while let Some(vertex) = waiting.pop() {
                if !std::mem::replace(&mut seen[vertex], true) {
                    group.push(vertex);
                    waiting.extend(self.of(vertex).filter(|&other| belongs(other)));
                }
            }
            groups.extend((!group.is_empty()).then_some(group));
        }
        groups
    }
}
