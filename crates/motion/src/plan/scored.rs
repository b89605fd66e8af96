//! Reads a body that has no anatomy yet, by scoring each kind in each facing.

use doodlebone_anatomy::{Form, Frame, Hypothesis, Kind, Role};
use doodlebone_geometry::Vec3;

use super::candidates::{given_role, trees};
use super::facing::facings;
use super::{BodyPlan, Limb, chains};
use crate::Body;

/// A solid hides no limb behind another, so each that is missing costs this much more than in a drawing.
const ABSENCE: f64 = 0.5;

pub(super) struct Scored {
    pub kind: Option<Kind>,
    pub margin: Option<f64>,
    pub facing: Vec3,
    pub limbs: Vec<Limb>,
}

/// `kind` and `facing` are given if they are known.
pub(super) fn read(plan: &BodyPlan, body: Body, kind: Option<&Kind>, facing: Option<Vec3>) -> Scored {
    let mut trees = trees(body);
    let facings = facing.map_or_else(|| facings(plan, body), |facing| vec![(facing, 0.0)]);
    // A rig that is in a part can always move, so it is never read as a mere thing.
    let is_tried = |form: &&Form| kind.map_or(!form.is_shapeless, |kind| form.kind() == *kind);
    let forms: Vec<&Form> = Form::all().iter().filter(is_tried).collect();
    let hypothesis = |tree: usize, &(facing, cost): &(Vec3, f64)| {
        let mut hypothesis =
            Hypothesis::new(&trees[tree].candidates, Frame::new(facing, Vec3::y()), forms.clone(), cost);
        hypothesis.absence = ABSENCE;
        hypothesis
    };
    let hypotheses: Vec<Hypothesis> =
        (0..trees.len()).flat_map(|tree| facings.iter().map(move |facing| hypothesis(tree, facing))).collect();
    let Some(reading) = doodlebone_anatomy::read(&hypotheses) else {
        return Scored { kind: None, margin: None, facing: facings[0].0, limbs: trees.swap_remove(0).limbs };
    };
    let tree = trees.swap_remove(reading.hypothesis / facings.len());
    let mut limbs: Vec<Limb> = Vec::new();
    for (index, mut limb) in tree.limbs.into_iter().enumerate() {
        let slot = reading
            .slots
            .get(index + 1)
            .filter(|_| !reading.continues[index + 1])
            .map(|&slot| &reading.form.slots[slot]);
        let Some(role) = given_role(body, &limb).or(slot.map_or(Some(Role::Stiff), |slot| slot.role)) else { continue };
        let is_onwards = |own: &Limb| {
            body.skeleton.parent(*limb.buried.first().unwrap_or(&limb.bones[0])) == own.bones.last().copied()
        };
        limb.role = role;
        match limbs.iter_mut().find(|own| role == Role::Head && own.role == Role::Head) {
            Some(head) if is_onwards(head) => {
                head.bones.extend(limb.buried.iter().chain(&limb.bones));
                (head.length, head.end) = (head.length + limb.length, limb.end);
            }
            Some(_) => limbs.push(Limb { role: Role::Stiff, ..limb }),
            None => {
                if role != Role::Head {
                    chains::trim(body.skeleton, &mut limb);
                }
                let own_name =
                    slot.filter(|slot| slot.role == Some(role) && slot.joints.is_empty() && role != Role::Head);
                limb.names = own_name.map_or(Vec::new(), |slot| vec![slot.name.clone(); limb.bones.len()]);
                limbs.push(limb);
            }
        }
    }
    Scored { kind: Some(reading.form.kind()), margin: reading.margin, facing: reading.frame.facing, limbs }
}
