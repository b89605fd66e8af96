//! A part's tags, and how its rig was put together from a library.

use std::collections::BTreeMap;

use doodlebone_geometry::Vec3;
use doodlebone_transfer::{Matching, TagSet, Tags};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Graft {
    pub tags: Tags,
    /// The sources that the user has picked, by the names of their pieces.
    pub choices: BTreeMap<String, String>,
    /// Whether a left and a right limb come from one source.
    pub pairs: bool,
    pub matching: Matching,
    /// The source of each piece. Empty until the rig has been transferred.
    pub used: Vec<String>,
    /// The vertices that had a correspondence then.
    pub matched: Vec<u32>,
}

impl Graft {
    pub(crate) fn new(tags: Tags) -> Self {
        Self {
            tags,
            choices: BTreeMap::new(),
            pairs: true,
            matching: Matching::default(),
            used: Vec::new(),
            matched: Vec::new(),
        }
    }

    pub(crate) fn fits(&self, vertex_count: usize) -> bool {
        self.tags.is_valid()
            && [0, self.tags.set().piece_names().len()].contains(&self.used.len())
            && self.matched.iter().all(|&vertex| (vertex as usize) < vertex_count)
    }

    pub(crate) fn mapped(&self, map: impl Fn(Vec3) -> Vec3, scale: f64) -> Self {
        let mut mapped = Self { matching: self.matching.mapped(&map, scale), ..self.clone() };
        mapped.tags.places.iter_mut().for_each(|place| *place = map(*place));
        mapped
    }

    /// For a mirror image, whose left is the old right.
    pub(crate) fn reflected(&self, reflect: impl Fn(Vec3) -> Vec3) -> Self {
        let mut reflected = self.mapped(reflect, 1.0);
        let places = reflected.tags.places.clone();
        reflected.tags.places = (0..places.len()).map(|tag| places[TagSet::twin(tag)]).collect();
        // After the torso, the pieces come in pairs.
        let (names, twin) =
            (self.tags.set().piece_names(), |piece: usize| piece.checked_sub(1).map_or(0, |limb| (limb ^ 1) + 1));
        reflected.used = (0..self.used.len()).map(|piece| self.used[twin(piece)].clone()).collect();
        let choice = |piece: usize| Some((names[piece].clone(), self.choices.get(&names[twin(piece)])?.clone()));
        reflected.choices = (0..names.len()).filter_map(choice).collect();
        reflected
    }
}
