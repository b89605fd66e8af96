//! The tools that act on one tap, and so have no state.

use doodlebone_creature::{
    DeleteBone, DeleteJoint, Edit, Eyes, Fill, Ink, Part, Pick, Pin, SetDoubled, SetRigid, SetRole, SetRoot, SplitBone,
};
use doodlebone_geometry::{Vec2, polyline};
use doodlebone_stage::StageEvent;

use crate::{Effects, Machine, Mark, Overlay, Scene};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tap {
    Hole,
    Fill,
    Eyes,
    Dropper,
    Pin,
    Role,
    Double,
    Rigid,
    SplitBone,
    DeleteBone,
    Root,
}

/// A tap this many pixels from a joint is on it, rather than on one of its bones.
const ON_JOINT: f64 = 9.0;

fn joint_under<'a>(pixel: Vec2, scene: &'a Scene) -> Option<(&'a Part, usize)> {
    scene.joint_at(pixel).filter(|&(part, joint)| (scene.joints_on_screen(part)[joint] - pixel).norm() < ON_JOINT)
}

/// The bone at a pixel, the share of the way along it that would be split, and where that is drawn.
fn split_at<'a>(pixel: Vec2, scene: &'a Scene) -> Option<(&'a Part, usize, f64, Vec2)> {
    let (part, bone) = scene.bone_at(pixel)?;
    let joints = scene.joints_on_screen(part);
    let [head, tail] = part.skeleton.ends(bone).map(|joint| joints[joint]);
    let share = polyline::along_segment(pixel, head, tail).clamp(*SplitBone::AT.start(), *SplitBone::AT.end());
    Some((part, bone, share, head.lerp(&tail, share)))
}

/// The skeletons, with the limb under the pointer lit, a label on each limb, and the way they face.
fn body_plans(scene: &Scene) -> Vec<Mark> {
    const ARROW_PIXELS: f64 = 70.0;
    let plans: Vec<_> = scene.document.parts.iter().map(Part::plan).collect();
    let under = scene.pointer.and_then(|pointer| scene.bone_at(pointer));
    let lit = scene
        .document
        .parts
        .iter()
        .zip(&plans)
        .find_map(|(part, plan)| Some((part.id, plan.limb_of(under.filter(|under| under.0.id == part.id)?.1)?)));
    let mut marks = scene
        .skeletons(|part, bone| lit.is_some_and(|(id, limb)| id == part && limb.bones.contains(&bone)), |_, _| false);
    for (part, plan) in scene.document.parts.iter().zip(&plans) {
        let (joints, middle) = (scene.joints_on_screen(part), doodlebone_geometry::moved(&part.pose.root, plan.centre));
        marks.push(Mark::Arrow(
            scene.view.to_screen(middle),
            scene.view.to_screen(middle + plan.facing * ARROW_PIXELS * scene.view.metres_per_pixel),
        ));
        marks.extend(plan.limbs.iter().map(|limb| Mark::Label(joints[limb.tip()], limb.role)));
    }
    marks
}

impl Tap {
    fn edit(self, pixel: Vec2, scene: &Scene) -> Option<Edit> {
        let (settings, hit) = (scene.settings, || scene.picker.hit(scene.view, pixel));
        let pick = |part: &Part, bone: usize| Pick::Id(part.skeleton.bones()[bone].id);
        match self {
            Self::Dropper => None,
            Self::Role => scene.bone_at(pixel).map(|(part, bone)| {
                SetRole { part: part.id.into(), bone: pick(part, bone), role: settings.role }.into()
            }),
            Self::Double => {
                let (part, bone) = scene.bone_at(pixel)?;
                let is_doubled = SetDoubled::state(part, bone)?;
                Some(SetDoubled::new(part.id.into(), pick(part, bone), !is_doubled).into())
            }
            Self::Rigid => {
                let hit = hit()?;
                let holder = SetRigid::holder(scene.part(hit.part)?, hit.place.face);
                let chosen = scene.chosen.0.filter(|chosen| chosen.0 == hit.part).map(|chosen| chosen.1);
                let is_rigid = holder.is_some_and(|holder| chosen.is_none_or(|chosen| chosen == holder));
                Some(SetRigid::new(hit.part.into(), hit.position, chosen.map(Pick::Id), !is_rigid).into())
            }
            Self::Hole => Some(Ink { path: scene.in_world(&[pixel]), hole: true }.into()),
            Self::Fill => hit().map(|hit| {
                Fill {
                    part: hit.part.into(),
                    colour: settings.colour,
                    at: Some(hit.position),
                    mirror: settings.mirrors,
                }
                .into()
            }),
            Self::Eyes => {
                let hit = hit()?;
                let size = scene.part(hit.part)?.surface.bounds().size();
                let radius = (settings.brush * scene.view.metres_per_pixel)
                    .clamp(Eyes::RADIUS.start() * size, Eyes::RADIUS.end() * size);
                Some(
                    Eyes {
                        part: hit.part.into(),
                        at: hit.position,
                        radius: Some(radius),
                        mirror: settings.mirrors,
                        gaze: None,
                    }
                    .into(),
                )
            }
            Self::Pin => {
                let (part, joint) = scene.joint_at(pixel)?;
                let joint = part.skeleton.joint_id(joint);
                Some(
                    Pin { part: part.id.into(), joint: Pick::Id(joint), pinned: !part.pose.pins.contains(&joint) }
                        .into(),
                )
            }
            Self::SplitBone => split_at(pixel, scene).map(|(part, bone, share, _)| {
                SplitBone {
                    part: part.id.into(),
                    bone: pick(part, bone),
                    at: Some(share),
                    mirror: settings.rig.mirrors,
                }
                .into()
            }),
            Self::DeleteBone => match joint_under(pixel, scene) {
                Some((part, joint)) => Some(
                    DeleteJoint {
                        part: part.id.into(),
                        joint: Pick::Id(part.skeleton.joint_id(joint)),
                        mirror: settings.rig.mirrors,
                    }
                    .into(),
                ),
                None => scene.bone_at(pixel).map(|(part, bone)| {
                    DeleteBone { part: part.id.into(), bone: pick(part, bone), mirror: settings.rig.mirrors }.into()
                }),
            },
            Self::Root => scene.joint_at(pixel).map(|(part, joint)| {
                SetRoot { part: part.id.into(), joint: Pick::Id(part.skeleton.joint_id(joint)) }.into()
            }),
        }
    }
}

impl Machine for Tap {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        let StageEvent::Press(at) = event else { return };
        if let Some(edit) = self.edit(at, scene) {
            effects.editor.apply(edit);
        } else if let (Self::Dropper, Some(hit)) = (*self, scene.picker.hit(scene.view, at)) {
            effects.settings.colour =
                scene.part(hit.part).map_or(scene.settings.colour, |part| part.colour_at(hit.place));
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let mut marks = match self {
            Self::Pin | Self::Root => {
                let lit =
                    scene.pointer.and_then(|pointer| scene.joint_at(pointer)).map(|(part, joint)| (part.id, joint));
                let is_lit = |part, joint| lit == Some((part, joint));
                if *self == Self::Root {
                    scene.rigs(|_, _| false, is_lit)
                } else {
                    scene.skeletons(|_, _| false, is_lit)
                }
            }
            Self::SplitBone | Self::DeleteBone => {
                let under = |pointer| joint_under(pointer, scene).filter(|_| *self == Self::DeleteBone);
                let joint = scene.pointer.and_then(under).map(|(part, joint)| (part.id, joint));
                let bone = scene
                    .pointer
                    .filter(|_| joint.is_none())
                    .and_then(|pointer| scene.bone_at(pointer))
                    .map(|(part, bone)| (part.id, bone));
                scene.rigs(|part, own| bone == Some((part, own)), |part, own| joint == Some((part, own)))
            }
            Self::Role => body_plans(scene),
            Self::Rigid => {
                let hit = scene.pointer.and_then(|at| scene.picker.hit(scene.view, at));
                let holder = hit.and_then(|hit| {
                    let part = scene.part(hit.part)?;
                    Some((hit.part, part.skeleton.bone_index(SetRigid::holder(part, hit.place.face)?)?))
                });
                scene.skeletons(|part, bone| holder == Some((part, bone)), |_, _| false)
            }
            Self::Double => {
                let is_lit = |part: &Part| {
                    (0..part.skeleton.bones().len()).map(|bone| SetDoubled::state(part, bone).is_some()).collect()
                };
                let lit: Vec<(_, Vec<bool>)> =
                    scene.document.parts.iter().map(|part| (part.id, is_lit(part))).collect();
                scene.skeletons(|part, bone| lit.iter().any(|own| own.0 == part && own.1[bone]), |_, _| false)
            }
            _ => scene.skeletons_if_shown(),
        };
        marks.extend(scene.pointer.and_then(|at| match self {
            Self::Eyes => Some(Mark::Ring { at, radius: scene.settings.brush }),
            Self::SplitBone => split_at(at, scene).map(|(.., at)| Mark::Joint { at, lit: true }),
            _ => None,
        }));
        let hint = match self {
            Self::Hole => return Overlay { hint: "Tap inside a loop to leave a hole there", marks },
            Self::Role => "Tap a limb that has the wrong label",
            Self::Double => "Tap a yellow limb to take its double away, or to bring it back",
            Self::Rigid => match scene.pointer.and_then(|at| self.edit(at, scene)) {
                Some(Edit::SetRigid(edit)) if !edit.rigid => "This piece is rigid. Tap to let it bend",
                _ if scene.chosen.0.is_some() => "Tap a piece, and it moves only with the chosen bone",
                _ => "Tap a piece to make it rigid, like a sword or a helmet",
            },
            Self::Fill => "Tap a patch to fill it with colour",
            Self::Eyes => "Tap to stick eyes on",
            Self::Dropper => "Tap a colour to use it",
            Self::Pin
                if matches!(
                    scene.pointer.and_then(|at| self.edit(at, scene)),
                    Some(Edit::Pin(Pin { pinned: false, .. }))
                ) =>
            {
                "Tap to take the pin out"
            }
            Self::Pin => "Tap a joint to pin it, and it stays put",
            Self::SplitBone => "Tap a bone to put a new joint in it",
            Self::DeleteBone => "Tap a joint or a bone to take it out",
            Self::Root => "Tap the joint that all the others should hang from",
        };
        Overlay { hint: scene.or_empty(hint), marks }
    }
}
