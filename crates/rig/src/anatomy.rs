//! What a skeleton's bones are for, as it is saved.

use std::sync::Arc;

use doodlebone_anatomy::{Kind, Role};
use doodlebone_geometry::{Surface, Vec3};
use serde::{Deserialize, Serialize};

use crate::{BoneId, Eyeball, Joint};

/// No coordinate of a drawing is larger.
const FURTHEST: f64 = 1e13;

/// A body's kind, facing, spine and limbs.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Anatomy {
    /// `None` while it is still to be read from the shape.
    pub kind: Option<Kind>,
    /// Whether the kind is the user's word.
    pub is_chosen: bool,
    /// How much more the best reading of another kind cost.
    pub margin: Option<f64>,
    /// A unit vector.
    pub facing: Option<Vec3>,
    /// A unit vector, if the body's own up was looked for. It may lie on its back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub up: Option<Vec3>,
    /// Whether the skeleton was found in a mesh, so that another kind calls for another skeleton.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_automatic: bool,
    /// From the hips forwards, if the skeleton is automatic.
    pub spine: Vec<BoneId>,
    pub limbs: Vec<Member>,
    /// The bone of what the body stands on. Motions leave it where it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base: Option<BoneId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
    /// Those that blink.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub eyes: Vec<Eyeball>,
    /// What the part was made from. Any edit of the joints drops it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drawing: Option<Arc<Drawing>>,
}

/// How a separate piece of a mesh follows the skeleton.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Hold {
    /// Wholly with one bone.
    Rigid(BoneId),
    /// As cloth: with the trunk and the head, and only those limbs that it goes round.
    Draped,
    /// As skin, however hard it looks.
    Flexible,
}

/// A [`Hold`] for one piece. It lapses when that piece changes shape.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attachment {
    /// The piece is known by the middle of its area, and by the square root of that area.
    centre: Vec3,
    size: f64,
    pub hold: Hold,
}

impl Attachment {
    pub fn new(piece: &Surface, hold: Hold) -> Self {
        Self { centre: piece.area_centroid(), size: piece.area().sqrt(), hold }
    }

    /// Whether the two are of one piece.
    pub fn shares_piece(&self, other: &Self) -> bool {
        (self.centre - other.centre).norm() + (self.size - other.size).abs() <= 1e-4 * self.size
    }
}

/// A limb of an [`Anatomy`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    pub role: Role,
    /// From the base outwards, each with what it is called: UpperLeg, Antenna. Never empty.
    pub bones: Vec<(BoneId, String)>,
    /// The index of the limb that it is paired with.
    pub twin: Option<usize>,
    /// Whether it was not drawn, but added as the double of one that was.
    pub is_added: bool,
}

impl Member {
    pub fn new(role: Role, bones: Vec<(BoneId, String)>) -> Self {
        Self { role, bones, twin: None, is_added: false }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stroke {
    /// In the world. Never empty.
    pub points: Vec<Vec3>,
    /// Multiplies the thickness of the limb that a line becomes.
    pub width: f64,
    /// Later strokes have higher numbers, in other drawings too.
    pub number: u32,
}

impl Stroke {
    pub fn new(points: Vec<Vec3>, width: f64, number: u32) -> Self {
        Self { points, width, number }
    }
}

/// Strokes in one plane, with all else that it takes to make their creature again.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Drawing {
    /// In the order of their numbers. Never empty.
    pub strokes: Vec<Stroke>,
    /// Unit vectors: out of the plane, and up it.
    pub normal: Vec3,
    pub up: Vec3,
    /// Multiplies the body's depth.
    pub thickness: f64,
    /// The tips of the limbs that the user wants no double of.
    pub single: Vec<Vec3>,
    /// Of the skin and weights that were made from it, and of the paint. They show what has been edited since.
    pub shape_digest: u64,
    pub paint_digest: u64,
}

impl Anatomy {
    /// Only the user's word. The limbs are then read from the shape, as that kind.
    pub fn chosen(kind: Kind) -> Self {
        Self { kind: Some(kind), is_chosen: true, ..Self::default() }
    }

    pub(crate) fn renumbered(&self, new_id: impl Fn(BoneId) -> BoneId) -> Self {
        let mut anatomy = self.clone();
        let of_limbs = anatomy.limbs.iter_mut().flat_map(|limb| &mut limb.bones).map(|own| &mut own.0);
        of_limbs.chain(&mut anatomy.spine).chain(&mut anatomy.base).for_each(|bone| *bone = new_id(*bone));
        for attachment in &mut anatomy.attachments {
            if let Hold::Rigid(bone) = &mut attachment.hold {
                *bone = new_id(*bone);
            }
        }
        anatomy
    }

    pub(crate) fn without_drawing(self: &Arc<Self>) -> Arc<Self> {
        if self.drawing.is_some() { Arc::new(Self { drawing: None, ..(**self).clone() }) } else { self.clone() }
    }

    /// Directions are carried as they would be at the `root`.
    pub(crate) fn mapped(&self, root: Joint, map: &impl Fn(Vec3) -> Vec3, scale: f64) -> Self {
        let turn = |direction: Vec3| {
            (map(root.position + direction * root.radius) - map(root.position)).try_normalize(0.0).unwrap_or(direction)
        };
        let all = |points: &[Vec3]| points.iter().map(|&point| map(point)).collect();
        let drawing = self.drawing.as_deref().map(|drawing| Drawing {
            strokes: drawing.strokes.iter().map(|stroke| Stroke { points: all(&stroke.points), ..*stroke }).collect(),
            normal: turn(drawing.normal),
            up: turn(drawing.up),
            single: all(&drawing.single),
            ..*drawing
        });
        let attachment = |own: &Attachment| Attachment { centre: map(own.centre), size: own.size * scale, ..*own };
        Self {
            facing: self.facing.map(turn),
            up: self.up.map(turn),
            attachments: self.attachments.iter().map(attachment).collect(),
            eyes: self
                .eyes
                .iter()
                .map(|own| Eyeball::new(map(own.centre), own.radius * scale, turn(own.gaze)))
                .collect(),
            drawing: drawing.map(Arc::new),
            ..self.clone()
        }
    }

    pub(crate) fn is_valid(&self) -> bool {
        let is_unit = |direction: &Vec3| (direction.norm() - 1.0).abs() < 1e-6;
        let is_near = |point: &Vec3| point.iter().all(|value| value.abs() < FURTHEST);
        let is_factor = |factor: f64| (0.01..=100.0).contains(&factor);
        let is_limb = |(index, limb): (usize, &Member)| {
            let is_mutual =
                |twin: usize| twin != index && self.limbs.get(twin).is_some_and(|twin| twin.twin == Some(index));
            !limb.bones.is_empty() && limb.twin.is_none_or(is_mutual)
        };
        let is_stroke = |own: &Stroke| !own.points.is_empty() && own.points.iter().all(is_near) && is_factor(own.width);
        let is_drawing = |own: &Drawing| {
            !own.strokes.is_empty()
                && own.strokes.iter().all(is_stroke)
                && own.single.iter().all(is_near)
                && is_unit(&own.normal)
                && is_unit(&own.up)
                && is_factor(own.thickness)
        };
        self.facing.iter().chain(&self.up).all(is_unit)
            && self.attachments.iter().all(|own| is_near(&own.centre) && own.size.is_finite())
            && self
                .eyes
                .iter()
                .all(|own| is_near(&own.centre) && own.radius > 0.0 && own.radius < FURTHEST && is_unit(&own.gaze))
            && self.limbs.iter().enumerate().all(is_limb)
            && self.drawing.as_deref().is_none_or(is_drawing)
    }
}
