//! A surface that remembers where its vertices came from.

use crate::Surface;

/// The result of changing part of a surface.
#[derive(Debug, Clone)]
pub struct Reshaped {
    pub surface: Surface,
    /// For each vertex that is exactly as it was, its old number.
    pub origins: Vec<Option<usize>>,
}

impl Reshaped {
    pub fn unchanged(surface: Surface) -> Self {
        Self { origins: (0..surface.positions.len()).map(Some).collect(), surface }
    }

    /// Two surfaces as one, unjoined.
    pub fn side_by_side(first: &Surface, second: &Surface) -> Self {
        let (mut both, shift) = (first.clone(), first.positions.len() as u32);
        both.positions.extend(&second.positions);
        both.triangles.extend(second.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + shift)));
        Self::unchanged(both)
    }

    /// Only the faces that `keep` picks.
    pub(crate) fn only(&self, keep: impl Fn(usize) -> bool) -> Self {
        let (surface, vertices) = self.surface.subset(keep);
        Self { surface, origins: vertices.into_iter().map(|vertex| self.origins[vertex]).collect() }
    }

    /// Replaces the faces around the vertices that `is_free` picks by what `work` makes of them.
    ///
    /// `work` is given those faces, and each of their vertices' numbers in the whole. It must leave
    /// their border alone, and returns the new faces with each vertex's number in what it was given
    /// (or any larger number, for a new vertex).
    pub(crate) fn rework<E>(
        mut self,
        is_free: impl Fn(usize) -> bool,
        work: impl FnOnce(Surface, &[usize]) -> Result<(Surface, Vec<usize>), E>,
    ) -> Result<Self, E> {
        let in_patch: Vec<bool> = self
            .surface
            .triangles
            .iter()
            .map(|triangle| triangle.iter().any(|&vertex| is_free(vertex as usize)))
            .collect();
        let (patch, numbers) = self.surface.subset(|face| in_patch[face]);
        let (patch, kept) = work(patch, &numbers)?;
        let mut places = Vec::new();
        for (position, kept) in patch.positions.into_iter().zip(kept) {
            let place = numbers.get(kept).copied().unwrap_or(self.origins.len());
            if place == self.origins.len() {
                self.surface.positions.push(position);
                self.origins.push(None);
            } else if self.surface.positions[place] != position {
                (self.surface.positions[place], self.origins[place]) = (position, None);
            }
            places.push(place as u32);
        }
        self.surface
            .triangles
            .extend(patch.triangles.iter().map(|triangle| triangle.map(|vertex| places[vertex as usize])));
        Ok(self.only(|face| in_patch.get(face) != Some(&true)))
    }
}
