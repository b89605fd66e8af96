//! Flattens a limb into one plane: a tap on each of its ends, or a drag from one to the other.

use doodlebone_creature::{AlignJoints, PartId, Pick};
use doodlebone_rig::JointId;
use doodlebone_stage::StageEvent;

use crate::{Effects, Machine, Overlay, Scene};

#[derive(Default)]
pub(crate) enum Align {
    #[default]
    Idle,
    From(PartId, JointId),
}

impl Machine for Align {
    fn handle(&mut self, event: StageEvent, scene: &Scene, effects: &mut Effects) {
        let joint_at = |at| scene.joint_at(at).map(|(part, joint)| (part.id, part.skeleton.joint_id(joint)));
        match (&*self, event) {
            (Self::Idle, StageEvent::Press(at)) => {
                *self = joint_at(at).map_or(Self::Idle, |(part, joint)| Self::From(part, joint))
            }
            (&Self::From(part, from), StageEvent::Release(at)) => match joint_at(at).filter(|to| to.0 == part) {
                Some((_, to)) if to == from => {}
                to => {
                    let mirror = scene.settings.rig.mirrors;
                    to.into_iter().for_each(|(_, to)| {
                        effects.editor.apply(AlignJoints {
                            part: part.into(),
                            from: Pick::Id(from),
                            to: Pick::Id(to),
                            mirror,
                        })
                    });
                    *self = Self::Idle;
                }
            },
            (_, StageEvent::Cancel) => *self = Self::Idle,
            _ => {}
        }
    }

    fn show(&self, scene: &Scene) -> Overlay {
        let under = scene.pointer.and_then(|at| scene.joint_at(at));
        let (hint, chain) = match *self {
            Self::Idle => {
                ("Tap the joint where a finger or a limb starts", under.map(|(part, joint)| (part.id, vec![joint])))
            }
            Self::From(id, from) => {
                let chain = scene.part(id).and_then(|part| {
                    let from = part.skeleton.joint_index(from)?;
                    Some((
                        id,
                        part.skeleton.path(from, under.filter(|under| under.0.id == id).map_or(from, |under| under.1)),
                    ))
                });
                ("Now tap where it ends, and it will bend in one plane", chain)
            }
        };
        let is_lit = |part: PartId, joint: usize| {
            chain.as_ref().is_some_and(|(id, joints)| *id == part && joints.contains(&joint))
        };
        Overlay { hint: scene.or_empty(hint), marks: scene.rigs(|_, _| false, is_lit) }
    }
}
