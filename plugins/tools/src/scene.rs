//! What a tool can see.

use doodlebone_creature::{Document, Part, PartId};
use doodlebone_geometry::{Vec2, Vec3, polyline};
use doodlebone_paint::Colour;
use doodlebone_parts::{ChosenBone, Parts};
use doodlebone_rig::{BoneKind, Grab};
use doodlebone_stage::{Picker, View};

use crate::{Mark, Settings};

/// How near, in pixels, the pointer must be to a joint or a bone.
const JOINT_REACH: f64 = 22.0;
const BONE_REACH: f64 = 12.0;
/// What moves no skin counts as this many pixels further off.
const IDLE_HANDICAP: f64 = 6.0;
/// A joint is drawn small if its bones are all shorter than this many pixels.
const CROWDED: f64 = 16.0;
/// A press becomes a drag after this many pixels.
pub(crate) const DRAG_START: f64 = 4.0;

pub(crate) struct Scene<'a> {
    pub document: Document,
    pub parts: &'a Parts<'a, 'a>,
    pub picker: &'a Picker<'a, 'a>,
    pub view: &'a View,
    pub sources: &'a [std::sync::Arc<doodlebone_transfer::Source>],
    pub settings: Settings,
    pub pointer: Option<Vec2>,
    pub selected: Option<PartId>,
    pub chosen: ChosenBone,
    /// Whether an edit is on its way.
    pub is_busy: bool,
    /// If a clip is shown, whether it is playing.
    pub clip_plays: Option<bool>,
}

/// A spot of skin under the pointer.
pub(crate) struct Touch<'a> {
    pub part: &'a Part,
    /// Rides on the bone that has the most weight there.
    pub grab: Grab,
    pub position: Vec3,
}

impl Scene<'_> {
    pub fn part(&self, id: PartId) -> Option<&Part> {
        self.document.part(&id.into()).ok()
    }

    pub fn subject(&self) -> Option<&Part> {
        self.parts.subject(&self.document, self.chosen)
    }

    /// The chosen bone's part, and its index.
    pub fn chosen(&self) -> Option<(&Part, usize)> {
        self.chosen.find(&self.document)
    }

    /// A point, moved towards or away from the viewer into the middle of the nearest stretch of a
    /// part's body. It stays where it is if there is none.
    pub fn within_limb(&self, part: PartId, point: Vec3) -> Vec3 {
        let (towards, Some(shape)) = (self.view.towards_viewer(), self.picker.shape(part)) else { return point };
        let (mut depth, mut entry, mut nearest) = (0, 0.0, None::<[f64; 2]>);
        for (t, is_entering) in shape.crossings(point, towards) {
            (entry, depth) = (if depth == 0 { t } else { entry }, (depth + if is_entering { 1 } else { -1 }).max(0));
            let gap = |[from, to]: [f64; 2]| from.max(-to).max(0.0);
            if depth == 0 && t > entry && nearest.is_none_or(|nearest| gap([entry, t]) < gap(nearest)) {
                nearest = Some([entry, t]);
            }
        }
        nearest.map_or(point, |[from, to]| point + towards * ((from + to) / 2.0))
    }

    /// `hint`, unless there is nothing to use the tool on.
    pub fn or_empty(&self, hint: &'static str) -> &'static str {
        if self.document.parts.is_empty() { "Nothing here yet. Go and draw something!" } else { hint }
    }

    /// The plane that faces the camera, as deep as the middle of what is already there: its origin,
    /// normal and up.
    pub fn plane(&self) -> (Vec3, Vec3, Vec3) {
        (self.view.to_world(self.view.size / 2.0, self.picker.middle()), self.view.towards_viewer(), self.view.up())
    }

    /// Pixels as points of [`Self::plane`], in its own x and y.
    pub fn in_plane(&self, pixels: &[Vec2]) -> Vec<Vec2> {
        let middle = self.view.size / 2.0;
        pixels
            .iter()
            .map(|pixel| Vec2::new(pixel.x - middle.x, middle.y - pixel.y) * self.view.metres_per_pixel)
            .collect()
    }

    /// The points under some pixels, on the picture that is being cut out. `None` if there is none, or it is edge on.
    pub fn on_picture(&self, pixels: &[Vec2]) -> Option<Vec<Vec3>> {
        let plane = self.document.easel.poster.as_ref().filter(|poster| !poster.is_for_tracing)?.world_from_plane;
        let (facing, normal) = (plane.rotation * Vec3::z(), self.view.towards_viewer());
        let slant = Some(facing.dot(&normal)).filter(|slant| slant.abs() > 0.05)?;
        let onto_picture = |point: Vec3| point + normal * (facing.dot(&(plane.translation.vector - point)) / slant);
        Some(self.in_world(pixels).into_iter().map(onto_picture).collect())
    }

    /// The same points, in the world.
    pub fn in_world(&self, pixels: &[Vec2]) -> Vec<Vec3> {
        let middle = self.picker.middle();
        pixels.iter().map(|&pixel| self.view.to_world(pixel, middle)).collect()
    }

    pub fn easel_marks(&self) -> impl Iterator<Item = Mark> {
        let easel = &self.document.easel;
        let strokes = easel.strokes.iter().map(|stroke| Mark::Ink {
            points: stroke.iter().map(|&point| self.view.to_screen(point)).collect(),
            colour: Colour::INK,
        });
        strokes.chain(easel.holes.iter().map(|&hole| Mark::Hole(self.view.to_screen(hole))))
    }

    pub fn joints_on_screen(&self, part: &Part) -> Vec<Vec2> {
        part.pose.joints(&part.skeleton).into_iter().map(|joint| self.view.to_screen(joint)).collect()
    }

    pub fn touch(&self, pixel: Vec2) -> Option<Touch<'_>> {
        let hit = self.picker.hit(self.view, pixel)?;
        let part = self.part(hit.part)?;
        let bone = part.skeleton.bone_index(part.weights.strongest(&hit.place.shares(&part.surface))?)?;
        let point = part.pose.transforms(&part.skeleton)[bone].inverse_transform_point(&hit.position.into()).coords;
        Some(Touch { part, grab: Grab { bone, point }, position: hit.position })
    }

    /// The middle one of the spots of skin that a stroke passes over.
    pub fn touch_along(&self, pixels: &[Vec2]) -> Option<Touch<'_>> {
        const TRIES: f64 = 24.0;
        let even = polyline::resample(pixels, (polyline::length(pixels) / TRIES).max(1.0));
        let mut touches: Vec<Touch> = even.into_iter().filter_map(|pixel| self.touch(pixel)).collect();
        (!touches.is_empty()).then(|| touches.swap_remove(touches.len() / 2))
    }

    /// The joint drawn nearest to a pixel, by its index.
    pub fn joint_at(&self, pixel: Vec2) -> Option<(&Part, usize)> {
        self.nearest(JOINT_REACH, |part| {
            let joints = part.pose.joints(&part.skeleton).into_iter();
            let is_idle = |joint: usize| {
                part.skeleton.bones_at(joint).all(|bone| part.skeleton.bones()[bone].traits.kind != BoneKind::Deform)
            };
            joints
                .enumerate()
                .map(|(index, joint)| {
                    ((self.view.to_screen(joint) - pixel).norm() + IDLE_HANDICAP * f64::from(is_idle(index)), joint)
                })
                .collect()
        })
    }

    /// The bone drawn nearest to a pixel, or else the bone that moves the skin there.
    pub fn bone_at(&self, pixel: Vec2) -> Option<(&Part, usize)> {
        let drawn = self.nearest(BONE_REACH, |part| {
            let joints = part.pose.joints(&part.skeleton);
            let measure = |bone: usize| {
                let [head, tail] = part.skeleton.ends(bone).map(|joint| joints[joint]);
                (
                    polyline::distance_to_segment(pixel, self.view.to_screen(head), self.view.to_screen(tail))
                        + match part.skeleton.bones()[bone].traits.kind {
                            BoneKind::Deform => 0.0,
                            BoneKind::Control => IDLE_HANDICAP,
                            BoneKind::Link => f64::INFINITY,
                        },
                    (head + tail) / 2.0,
                )
            };
            (0..joints.len() - 1).map(measure).collect()
        });
        drawn.or_else(|| self.touch(pixel).map(|touch| (touch.part, touch.grab.bone)))
    }

    /// `measure` gives, for each of a part's things, its distance in pixels and its place. Of two
    /// that are drawn on top of each other, the one in front wins.
    fn nearest(&self, reach: f64, measure: impl Fn(&Part) -> Vec<(f64, Vec3)>) -> Option<(&Part, usize)> {
        const PIXELS_PER_PIXEL_OF_DEPTH: f64 = 0.01;
        let towards = self.view.towards_viewer() * PIXELS_PER_PIXEL_OF_DEPTH / self.view.metres_per_pixel;
        let all = self
            .document
            .parts
            .iter()
            .flat_map(|part| measure(part).into_iter().enumerate().map(move |(index, found)| (part, index, found)));
        let scored = all
            .filter(|(_, _, (distance, _))| *distance < reach)
            .map(|(part, index, (distance, place))| (distance - place.dot(&towards), part, index));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, part, index)| (part, index))
    }

    /// Every skeleton, with its pins. `lit_bone` and `lit_joint` are asked by part and index.
    pub fn skeletons(
        &self,
        lit_bone: impl Fn(PartId, usize) -> bool,
        lit_joint: impl Fn(PartId, usize) -> bool,
    ) -> Vec<Mark> {
        let mut marks = Vec::new();
        for part in &self.document.parts {
            let joints = self.joints_on_screen(part);
            marks.extend((0..joints.len() - 1).map(|bone| {
                let [head, tail] = part.skeleton.ends(bone).map(|joint| joints[joint]);
                let lit = lit_bone(part.id, bone);
                if lit || part.skeleton.bones()[bone].traits.kind == BoneKind::Deform {
                    Mark::Bone { head, tail, lit }
                } else {
                    Mark::Idle(head, tail)
                }
            }));
            marks.extend(joints.iter().enumerate().map(|(joint, &at)| {
                let lit = lit_joint(part.id, joint);
                if part.pose.pins.contains(&part.skeleton.joint_id(joint)) {
                    Mark::Pin { at, lit }
                } else if !lit
                    && part.skeleton.bones_at(joint).all(|bone| {
                        let [head, tail] = part.skeleton.ends(bone).map(|end| joints[end]);
                        (tail - head).norm() < CROWDED || part.skeleton.bones()[bone].traits.kind != BoneKind::Deform
                    })
                {
                    Mark::SmallJoint(at)
                } else {
                    Mark::Joint { at, lit }
                }
            }));
        }
        marks
    }

    pub fn pins(&self) -> Vec<Mark> {
        let pinned = self.document.parts.iter().filter(|part| !part.pose.pins.is_empty()).flat_map(|part| {
            let joints = self.joints_on_screen(part);
            part.pose.pins.iter().filter_map(move |&pin| Some(joints[part.skeleton.joint_index(pin)?]))
        });
        pinned.map(|at| Mark::Pin { at, lit: false }).collect()
    }

    /// [`Self::skeletons`] for the Rig tab: with the chosen bone lit, and the roots ringed.
    pub fn rigs(
        &self,
        lit_bone: impl Fn(PartId, usize) -> bool,
        lit_joint: impl Fn(PartId, usize) -> bool,
    ) -> Vec<Mark> {
        let chosen = self.chosen().map(|(part, bone)| (part.id, bone));
        let mut marks = self.skeletons(|part, bone| chosen == Some((part, bone)) || lit_bone(part, bone), lit_joint);
        marks.extend(self.document.parts.iter().map(|part| Mark::Root(self.joints_on_screen(part)[0])));
        marks
    }

    /// The skeletons, if the user has asked to see them.
    pub fn skeletons_if_shown(&self) -> Vec<Mark> {
        if self.settings.show_bones { self.skeletons(|_, _| false, |_, _| false) } else { Vec::new() }
    }
}

/// The turn from one direction on the screen to another, in degrees, anticlockwise as seen.
pub(crate) fn degrees_between(from: Vec2, to: Vec2) -> f64 {
    -from.perp(&to).atan2(from.dot(&to)).to_degrees()
}
