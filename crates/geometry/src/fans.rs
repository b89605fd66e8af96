//! The triangles round each vertex, listed together.
//!
//! Half-edge `3 * face + corner` leaves that corner of that face.

/// Marks a missing twin, and a removed vertex or face.
pub(crate) const NONE: u32 = u32::MAX;

pub(crate) fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

pub(crate) fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

/// For each half-edge, the one that runs the other way, or [`NONE`].
pub(crate) fn twins(triangles: &[[u32; 3]], vertex_count: usize) -> Vec<u32> {
    Fans::new(triangles, vertex_count).twins()
}

/// A longer fan is sorted, so that a hub of very many triangles is not searched from end to end.
const LONG: usize = 16;

/// A triangle at a vertex.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spoke {
    /// The half-edge that leaves the vertex.
    pub edge: u32,
    /// The triangle's other two vertices, in its order.
    pub next: u32,
    pub last: u32,
}

pub(crate) struct Fans {
    starts: Vec<u32>,
    spokes: Vec<Spoke>,
}

impl Fans {
    pub fn new(triangles: &[[u32; 3]], vertex_count: usize) -> Self {
        let mut starts = vec![0; vertex_count + 1];
        triangles.as_flattened().iter().for_each(|&vertex| starts[vertex as usize] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut spokes = vec![Spoke::default(); 3 * triangles.len()];
        for (first, &[a, b, c]) in (0..).step_by(3).zip(triangles) {
            for (own, edge, next, last) in [(a, first, b, c), (b, first + 1, c, a), (c, first + 2, a, b)] {
                starts[own as usize] -= 1;
                spokes[starts[own as usize] as usize] = Spoke { edge, next, last };
            }
        }
        for &[from, to] in starts.array_windows().filter(|[from, to]| (to - from) as usize > LONG) {
            spokes[from as usize..to as usize].sort_by_key(|spoke| spoke.next);
        }
        Self { starts, spokes }
    }

    #[inline]
    pub fn of(&self, vertex: usize) -> &[Spoke] {
        &self.spokes[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The place in a fan of a spoke that leads to a vertex.
    #[inline]
    pub fn towards(fan: &[Spoke], next: u32) -> Option<usize> {
        if fan.len() > LONG {
            return fan.binary_search_by_key(&next, |spoke| spoke.next).ok();
        }
        // Going on to the end is quicker than a branch that cannot be foreseen.
        let found = (0..).zip(fan).fold(NONE, |found, (at, spoke)| if spoke.next == next { at } else { found });
        (found != NONE).then_some(found as usize)
    }

    /// For each half-edge, the one that runs the other way, or [`NONE`].
    pub fn twins(&self) -> Vec<u32> {
        let mut twins = vec![NONE; self.spokes.len()];
        for fan in (0..self.starts.len() - 1).map(|vertex| self.of(vertex)) {
            for spoke in fan {
                if let Some(other) = Self::towards(fan, spoke.last) {
                    twins[previous(spoke.edge) as usize] = fan[other].edge;
                }
            }
        }
        twins
    }

    /// Whether a vertex's triangles go round it exactly once.
    pub fn is_disc(&self, vertex: usize) -> bool {
        let (fan, mut at) = (self.of(vertex), 0);
        for step in 1..=fan.len() {
            match Self::towards(fan, fan[at].last) {
                Some(onwards) if onwards != 0 => at = onwards,
                back => return back.is_some() && step == fan.len(),
            }
        }
        false
    }
}
