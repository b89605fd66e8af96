//! The joints that are marked on every body of a kind (section 4).

use std::sync::LazyLock;

use doodlebone_geometry::{Bounds, Rotation, Vec3};
use serde::{Deserialize, Serialize};

use crate::Error;

pub(crate) const PELVIS: usize = 0;
pub(crate) const NECK: usize = 1;

/// A kind of body. Its tags are numbered: the trunk's, then each left limb's and its right twin's.
#[derive(Debug, Deserialize)]
pub struct TagSet {
    pub name: String,
    pub(crate) is_upright: bool,
    pub(crate) trunk: [Tag; 2],
    pub(crate) limbs: Vec<Pair>,
}

#[derive(Debug, Deserialize)]
pub(crate) struct Pair {
    name: String,
    /// Whether it ends in a foot, which stays level however the limb leans.
    pub stands: bool,
    /// Which to take of several limbs that would do.
    pub is_near_head: bool,
    /// The first is the seam.
    pub tags: [Tag; 3],
}

#[derive(Debug, Deserialize)]
pub(crate) struct Tag {
    name: String,
    /// What riggers call the bone that starts there, the surest first.
    pub words: Vec<String>,
    /// What we call it.
    #[serde(default)]
    bone: String,
    /// The share of the way down a limb that has no such names.
    #[serde(default)]
    pub along: f64,
    /// Where it is if nothing is known, in shares of the body's width, height and depth.
    pub usual: Vec3,
}

static SETS: LazyLock<Vec<TagSet>> = LazyLock::new(|| {
    let files = [include_str!("../../../assets/tags/biped.json"), include_str!("../../../assets/tags/quadruped.json")];
    files.into_iter().filter_map(|file| serde_json::from_str(file).ok()).collect()
});

fn side(limb: usize) -> &'static str {
    ["left", "right"][limb % 2]
}

/// The number of a limb's first tag.
pub(crate) fn seam(limb: usize) -> usize {
    2 + 3 * limb
}

impl TagSet {
    pub fn all() -> &'static [Self] {
        &SETS
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        SETS.iter().find(|set| set.name == name)
    }

    pub(crate) fn limb_count(&self) -> usize {
        2 * self.limbs.len()
    }

    pub fn tag_names(&self) -> Vec<String> {
        let of_limb =
            |limb: usize| self.limbs[limb / 2].tags.iter().map(move |tag| format!("{}_{}", side(limb), tag.name));
        self.trunk.iter().map(|tag| tag.name.clone()).chain((0..self.limb_count()).flat_map(of_limb)).collect()
    }

    pub(crate) fn bone_names(&self, limb: usize) -> [String; 3] {
        self.limbs[limb / 2].tags.each_ref().map(|tag| format!("{}{}", ["Left", "Right"][limb % 2], tag.bone))
    }

    pub fn piece_names(&self) -> Vec<String> {
        let limbs = (0..self.limb_count()).map(|limb| format!("{}_{}", side(limb), self.limbs[limb / 2].name));
        std::iter::once("torso".into()).chain(limbs).collect()
    }

    /// The tag that mirrors one.
    pub fn twin(tag: usize) -> usize {
        tag.checked_sub(seam(0)).map_or(tag, |own| seam((own / 3) ^ 1) + own % 3)
    }

    /// The piece that a tag is on. A seam's is its limb.
    pub fn piece_of(tag: usize) -> usize {
        tag.checked_sub(seam(0)).map_or(0, |own| own / 3 + 1)
    }

    pub fn twin_piece(piece: usize) -> usize {
        piece.checked_sub(1).map_or(0, |limb| (limb ^ 1) + 1)
    }

    /// The tag that one hangs from; for the pelvis, the neck.
    pub fn before(&self, tag: usize) -> usize {
        match tag.checked_sub(seam(0)) {
            None => 1 - tag,
            Some(own) if own % 3 == 0 => usize::from(self.limbs[own / 6].is_near_head),
            Some(_) => tag - 1,
        }
    }
}

/// A set's tags on one body, at rest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tags {
    set: String,
    pub places: Vec<Vec3>,
}

impl Tags {
    pub(crate) fn new(set: &TagSet, places: Vec<Vec3>) -> Self {
        Self { set: set.name.clone(), places }
    }

    /// Where they would be on an average body of this size.
    pub fn usual(set: &TagSet, bounds: Bounds, facing: Vec3) -> Self {
        let (axes, foot) =
            ([Vec3::y().cross(&facing), Vec3::y(), facing], bounds.centre() - Vec3::y() * (bounds.extent().y / 2.0));
        let place = |usual: Vec3| {
            foot + (0..3).map(|axis| axes[axis] * (usual[axis] * axes[axis].abs().dot(&bounds.extent()))).sum::<Vec3>()
        };
        let of_limb = |limb: usize| {
            set.limbs[limb / 2]
                .tags
                .iter()
                .map(move |tag| tag.usual.component_mul(&Vec3::new([1.0, -1.0][limb % 2], 1.0, 1.0)))
        };
        Self::new(
            set,
            set.trunk.iter().map(|tag| tag.usual).chain((0..set.limb_count()).flat_map(of_limb)).map(place).collect(),
        )
    }

    pub fn set(&self) -> &'static TagSet {
        TagSet::named(&self.set).unwrap_or(&SETS[0])
    }

    pub fn is_valid(&self) -> bool {
        TagSet::named(&self.set).is_some_and(|set| self.places.len() == seam(set.limb_count()))
            && self.places.iter().all(|place| place.norm().is_finite())
    }

    /// Fails unless they can be a skeleton of a body in these bounds.
    pub fn check(&self, bounds: Bounds) -> Result<(), Error> {
        let (names, size) = (self.set().tag_names(), bounds.size());
        for (tag, place) in self.places.iter().enumerate() {
            if (bounds.min - place).sup(&(place - bounds.max)).max() > 0.25 * size {
                return Err(Error::TagOutside(names[tag].clone()));
            }
            if let Some(other) = (0..tag).find(|&other| (self.places[other] - place).norm() < 1e-4 * size) {
                return Err(Error::TagOnTag(names[other].clone(), names[tag].clone()));
            }
        }
        (self.leftwards().cross(&self.spine()).norm() > 1e-6 * size * size).then_some(()).ok_or(Error::NoSides)
    }

    pub fn neck(&self) -> Vec3 {
        self.places[NECK]
    }

    /// From the pelvis to the neck.
    pub fn spine(&self) -> Vec3 {
        self.places[NECK] - self.places[PELVIS]
    }

    /// A limb's tags, from its seam outwards. Each left limb comes before its right twin.
    pub fn limb(&self, limb: usize) -> [Vec3; 3] {
        [0, 1, 2].map(|step| self.places[seam(limb) + step])
    }

    fn leftwards(&self) -> Vec3 {
        (0..self.set().limbs.len()).map(|pair| self.limb(2 * pair)[0] - self.limb(2 * pair + 1)[0]).sum()
    }

    /// Takes x to the body's left, and y to the way from its feet to its back or its neck.
    pub fn frame(&self) -> Rotation {
        let standing = (0..self.set().limb_count()).filter(|limb| self.set().limbs[limb / 2].stands);
        let legs: Vec3 = standing.map(|limb| self.limb(limb)[0] - self.limb(limb)[2]).sum();
        let up = if self.set().is_upright { self.spine() + legs / 2.0 } else { legs };
        let forwards = self.leftwards().cross(&up).try_normalize(0.0);
        forwards.map_or_else(Rotation::identity, |forwards| Rotation::face_towards(&forwards, &up))
    }
}
