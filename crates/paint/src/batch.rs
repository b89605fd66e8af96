//! A part's vertices as a GPU or a model file wants them: repeated along every seam, and grouped
//! by material.

use std::collections::{BTreeMap, HashMap};

use doodlebone_geometry::{Surface, Vec3};

use crate::{Channel, Channels, Look, Patch, Sheet};

pub struct Batch<'a> {
    /// `None` for a part with no look.
    pub patch: Option<&'a Patch>,
    /// Whether it shows the part's paint, rather than the patch's own base colour.
    pub is_painted: bool,
    pub vertices: Vec<BatchVertex>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Debug, Clone, Copy)]
pub struct BatchVertex {
    /// The surface's vertex, and the patch's.
    pub source: usize,
    pub own: usize,
    /// On the paint's sheet.
    pub uv: [f32; 2],
}

impl<'a> Batch<'a> {
    /// `is_painted` picks the faces that show the paint whose sheet is given. A patch that shows none
    /// keeps all its vertices, in their order.
    pub fn all(
        surface: &Surface,
        look: Option<&'a Look>,
        sheet: Option<&Sheet>,
        is_painted: impl Fn(usize) -> bool,
    ) -> Vec<Self> {
        let own_face = |face: usize| look.map_or((0, surface.triangles[face]), |look| look.faces[face]);
        let mut groups = BTreeMap::<(u32, bool), Vec<usize>>::new();
        (0..surface.triangles.len()).for_each(|face| {
            groups.entry((own_face(face).0, sheet.is_some() && is_painted(face))).or_default().push(face)
        });
        let batch = |(&(number, is_painted), faces): (&(u32, bool), &Vec<usize>)| {
            let patch = look.map(|look| &look.patches[number as usize]);
            let bare = |own: usize| BatchVertex {
                source: patch.map_or(own, |patch| patch.sources[own] as usize),
                own,
                uv: [0.0; 2],
            };
            if !groups.contains_key(&(number, true)) {
                let vertices =
                    (0..patch.map_or(surface.positions.len(), |patch| patch.sources.len())).map(bare).collect();
                return Self {
                    patch,
                    is_painted,
                    vertices,
                    triangles: faces.iter().map(|&face| own_face(face).1).collect(),
                };
            }
            let (mut vertices, mut numbers) = (Vec::new(), HashMap::new());
            let mut corner = |face: usize, own: u32| {
                let vertex = bare(own as usize);
                let at =
                    surface.triangles[face].iter().position(|&source| source as usize == vertex.source).unwrap_or(0);
                let on_sheet = sheet.filter(|_| is_painted).map(|sheet| sheet.triangles[face][at] as usize);
                *numbers.entry((own, on_sheet)).or_insert_with(|| {
                    vertices.push(BatchVertex {
                        uv: sheet.zip(on_sheet).map_or([0.0; 2], |(sheet, at)| sheet.vertices[at].1),
                        ..vertex
                    });
                    vertices.len() as u32 - 1
                })
            };
            let triangles = faces.iter().map(|&face| own_face(face).1.map(|own| corner(face, own))).collect();
            Self { patch, is_painted, vertices, triangles }
        };
        groups.iter().map(batch).collect()
    }

    fn vectors(&self, channel: Channel) -> impl Iterator<Item = (usize, Vec3)> {
        let values = self.patch.and_then(|patch| patch.channels.get(channel));
        self.vertices.iter().map(move |vertex| {
            (vertex.source, values.map_or_else(Vec3::zeros, |values| Channels::vector(values, 3, vertex.own)))
        })
    }

    pub fn positions(&self, surface: &Surface) -> Vec<Vec3> {
        self.vectors(Channel::Offset).map(|(source, offset)| surface.positions[source] + offset).collect()
    }

    /// The user's own where there are any, and otherwise those of the surface, which are given.
    /// `None` if every face is to be shaded flat.
    pub fn normals(&self, smooth: &[Vec3]) -> Option<Vec<Vec3>> {
        let own =
            self.vectors(Channel::Normal).map(|(source, normal)| normal.try_normalize(1e-6).unwrap_or(smooth[source]));
        self.patch.is_none_or(|patch| !patch.is_faceted).then(|| own.collect())
    }
}
