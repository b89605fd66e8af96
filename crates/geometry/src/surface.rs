use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::fans::{self, Fans, NONE};
use crate::{Bounds, Groups, Vec3};

/// A triangle mesh. Triangles run counter-clockwise seen from outside.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Surface {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

/// The way in which a [`Surface`] is not a sound solid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("it has no triangles")]
    Empty,
    #[error("a position is not finite")]
    NotFinite,
    #[error("a triangle names a vertex that does not exist, or one vertex twice")]
    BadIndex,
    #[error("it has a hole, or an edge with more than two triangles")]
    NotClosed,
    #[error("it is pinched at a vertex, or has a vertex with no triangle")]
    Pinched,
    #[error("it is in several pieces")]
    SeveralPieces,
    #[error("it is flat or inside out")]
    InsideOut,
}

impl Surface {
    /// A ball of 258 vertices: an octahedron, subdivided three times.
    pub fn ball(centre: Vec3, radius: f64) -> Self {
        let mut positions = vec![Vec3::x(), Vec3::y(), Vec3::z(), -Vec3::x(), -Vec3::y(), -Vec3::z()];
        let mut triangles =
            vec![[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]];
        for _ in 0..3 {
            let mut middles = std::collections::BTreeMap::new();
            let mut middle = |a: u32, b: u32| {
                *middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                    positions.push((positions[a as usize] + positions[b as usize]).normalize());
                    positions.len() as u32 - 1
                })
            };
            let quarters = |[a, b, c]: [u32; 3]| {
                let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
                [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
            };
            triangles = triangles.into_iter().flat_map(quarters).collect();
        }
        Self { positions: positions.into_iter().map(|point| centre + point * radius).collect(), triangles }
    }

    #[inline]
    pub fn corners(&self, face: usize) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[face];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    pub fn faces(&self) -> impl Iterator<Item = [Vec3; 3]> {
        (0..self.triangles.len()).map(|face| self.corners(face))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions.iter().copied()).unwrap_or(Bounds { min: Vec3::zeros(), max: Vec3::zeros() })
    }

    /// The same triangles over moved vertices.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self {
            positions: self.positions.iter().map(|&position| map(position)).collect(),
            triangles: self.triangles.clone(),
        }
    }

    /// The faces that `keep` picks, with only their own vertices; and those vertices' old numbers,
    /// which rise.
    pub fn subset(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<usize>) {
        let mut triangles: Vec<[u32; 3]> =
            (0..self.triangles.len()).filter(|&face| keep(face)).map(|face| self.triangles[face]).collect();
        let mut numbers = vec![NONE; self.positions.len()];
        triangles.as_flattened().iter().for_each(|&vertex| numbers[vertex as usize] = 0);
        let kept: Vec<usize> = (0..numbers.len()).filter(|&vertex| numbers[vertex] == 0).collect();
        kept.iter().enumerate().for_each(|(number, &vertex)| numbers[vertex] = number as u32);
        triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
        (Self { positions: kept.iter().map(|&vertex| self.positions[vertex]).collect(), triangles }, kept)
    }

    pub fn area(&self) -> f64 {
        self.faces().map(|[a, b, c]| (b - a).cross(&(c - a)).norm()).sum::<f64>() / 2.0
    }

    /// The side of an equilateral triangle of the mean area.
    pub fn edge_length(&self) -> f64 {
        (self.area() / (0.433 * self.triangles.len() as f64)).sqrt()
    }

    /// The middle of the solid's mass.
    pub fn centroid(&self) -> Vec3 {
        let centre = self.bounds().centre();
        let moments =
            self.faces().map(|[a, b, c]| (a + b + c - 3.0 * centre) * (a - centre).dot(&(b - a).cross(&(c - a))));
        centre + moments.sum::<Vec3>() / (24.0 * self.volume())
    }

    /// The middle of the skin's area. Unlike that of the mass, it needs no closed surface.
    pub fn area_centroid(&self) -> Vec3 {
        let areas = self.faces().map(|[a, b, c]| ((a + b + c) / 3.0).push(1.0) * (b - a).cross(&(c - a)).norm());
        let moment = areas.sum::<nalgebra::Vector4<f64>>();
        if moment.w > 0.0 { moment.xyz() / moment.w } else { self.bounds().centre() }
    }

    pub fn volume(&self) -> f64 {
        let centre = self.bounds().centre();
        self.faces().map(|[a, b, c]| (a - centre).dot(&(b - a).cross(&(c - a)))).sum::<f64>() / 6.0
    }

    /// Unit vertex normals, with Max's weights (1999), which are exact on a sphere.
    pub fn normals(&self) -> Vec<Vec3> {
        let mut normals = vec![Vec3::zeros(); self.positions.len()];
        for (triangle, [a, b, c]) in self.triangles.iter().zip(self.faces()) {
            let across = (b - a).cross(&(c - a));
            let sides = [b - a, c - b, a - c].map(|side| side.norm_squared());
            for (corner, &vertex) in triangle.iter().enumerate() {
                let scale = sides[corner] * sides[(corner + 2) % 3];
                if scale > 0.0 {
                    normals[vertex as usize] += across / scale;
                }
            }
        }
        normals.into_iter().map(|normal| normal.try_normalize(0.0).unwrap_or_else(Vec3::y)).collect()
    }

    /// For each vertex, the number of the connected piece that it is in; and how many there are.
    pub fn pieces(&self) -> (Vec<usize>, usize) {
        let mut groups = Groups::new(self.positions.len());
        self.triangles.iter().for_each(|&triangle| groups.join_corners(triangle));
        groups.labels()
    }

    /// Each connected piece, and its vertices' numbers in the whole, which rise.
    pub fn split(&self) -> Vec<(Self, Vec<usize>)> {
        let (labels, count) = self.pieces();
        if count == 1 {
            return vec![(self.clone(), (0..labels.len()).collect())];
        }
        let (mut shapes, mut numbers) = (vec![(Self::default(), Vec::new()); count], Vec::with_capacity(labels.len()));
        for (vertex, &label) in labels.iter().enumerate() {
            let (shape, vertices) = &mut shapes[label];
            numbers.push(vertices.len() as u32);
            shape.positions.push(self.positions[vertex]);
            vertices.push(vertex);
        }
        for triangle in &self.triangles {
            shapes[labels[triangle[0] as usize]].0.triangles.push(triangle.map(|vertex| numbers[vertex as usize]));
        }
        shapes
    }

    /// For each face, the faces across its three sides. Side `i` runs from corner `i` to the next.
    pub fn adjacent_faces(&self) -> Vec<[Option<usize>; 3]> {
        let twins = fans::twins(&self.triangles, self.positions.len());
        twins.as_chunks().0.iter().map(|sides| sides.map(|twin| (twin != NONE).then_some(twin as usize / 3))).collect()
    }

    /// Checks that the data is safe to use: finite positions and triangles that name them.
    pub fn check_data(&self) -> Result<(), Flaw> {
        let count = self.positions.len();
        let sound = |&[a, b, c]: &[u32; 3]| (a.max(b).max(c) as usize) < count && a != b && b != c && c != a;
        if self.triangles.is_empty() {
            Err(Flaw::Empty)
        } else if !self.positions.iter().flatten().all(|value| value.is_finite()) {
            Err(Flaw::NotFinite)
        } else if !self.triangles.iter().all(sound) {
            Err(Flaw::BadIndex)
        } else {
            Ok(())
        }
    }

    /// Checks what every drawn part promises: one closed, oriented manifold with a volume.
    pub fn check_solid(&self) -> Result<(), Flaw> {
        self.check_data()?;
        let is_manifold = || {
            let fans = Fans::new(&self.triangles, self.positions.len());
            if (0..self.positions.len()).into_par_iter().with_min_len(2048).all(|vertex| fans.is_disc(vertex)) {
                return Ok(());
            }
            let twins = fans.twins();
            let is_closed = (0..).zip(&twins).all(|(edge, &twin)| twins.get(twin as usize) == Some(&edge));
            Err(if is_closed { Flaw::Pinched } else { Flaw::NotClosed })
        };
        let (is_manifold, (pieces, volume)) = rayon::join(is_manifold, || (self.pieces().1, self.volume()));
        is_manifold?;
        if pieces > 1 {
            Err(Flaw::SeveralPieces)
        } else if volume <= 0.0 {
            Err(Flaw::InsideOut)
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tetrahedron() -> Surface {
        Surface {
            positions: vec![Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()],
            triangles: vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
        }
    }

    /// Two tetrahedra, the second one's first vertex replaced by `shared`.
    fn pair(shared: Option<u32>) -> Surface {
        let mut both = tetrahedron();
        let skip = u32::from(shared.is_some());
        both.positions.extend(tetrahedron().positions[skip as usize..].iter().map(|p| p + Vec3::x()));
        let renumber = |v| shared.filter(|_| v == 0).unwrap_or(v + 4 - skip);
        both.triangles.extend(tetrahedron().triangles.iter().map(|t| t.map(renumber)));
        both
    }

    #[test]
    fn each_flaw_is_told_apart() {
        assert_eq!(tetrahedron().check_solid(), Ok(()));
        let mut open = tetrahedron();
        open.triangles.pop();
        assert_eq!(open.check_solid(), Err(Flaw::NotClosed));
        let mut doubled = tetrahedron();
        doubled.triangles.extend(tetrahedron().triangles);
        assert_eq!(doubled.check_solid(), Err(Flaw::NotClosed));
        assert_eq!(tetrahedron().mapped(|p| -p).check_solid(), Err(Flaw::InsideOut));
        assert_eq!(tetrahedron().mapped(|p| p / 0.0).check_solid(), Err(Flaw::NotFinite));
        assert_eq!(pair(None).check_solid(), Err(Flaw::SeveralPieces));
        assert_eq!(pair(Some(1)).check_solid(), Err(Flaw::Pinched));
    }
}
