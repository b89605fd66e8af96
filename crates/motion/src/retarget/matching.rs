//! Which limb of the source moves which limb of the body.

use serde::{Deserialize, Serialize};

use std::collections::BTreeMap;

use super::chain::Chain;
use super::layout::Layout;
use crate::Role;

/// By a limb's label, the label of the source's limb that is to move it, or `None` to leave it still.
pub type Corrections = BTreeMap<String, Option<String>>;

/// What was matched, by labels such as "left front leg".
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Matching {
    /// Each limb of the body, with the limb of the source that moves it.
    pub pairs: Vec<(String, Option<String>)>,
    /// Each limb of the source, with the name of its first joint.
    pub sources: Vec<(String, String)>,
    /// Whether the source's skeleton lies within the body, so that each bone follows the one at its place.
    pub is_made_for_it: bool,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Mismatch {
    /// With the reason.
    Nothing(&'static str),
    /// A label in the corrections, and those that there are.
    Unknown(String, Vec<String>),
}

/// Of some limbs, the one on a side that is as far forward among its own as `limb` is.
fn alike<'a>(limb: &Chain, side: f64, among: impl Iterator<Item = &'a Chain>) -> Option<&'a Chain> {
    let place = |own: &Chain| own.row as f64 / (own.rows - 1).max(1) as f64;
    let cost = |own: &&Chain| 2.0 * (own.side - side).abs() + (place(own) - place(limb)).abs();
    among.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// The source's leg whose steps a leg takes. Where the source has fewer pairs, every other one changes sides.
pub(super) fn stepping_leg<'a>(leg: &Chain, source: &'a Layout) -> Option<&'a Chain> {
    let legs = source.with_role(Role::Leg);
    let rows = legs.clone().map(|own| own.rows).max()?;
    let side = if leg.side == 0.0 { 1.0 } else { leg.side };
    alike(leg, if rows == 1 && leg.row % 2 == 1 { -side } else { side }, legs)
}

fn guess<'a>(limb: &Chain, body: &Layout, source: &'a Layout) -> Option<&'a Chain> {
    let of_role = |role: Role| alike(limb, limb.side, source.with_role(role));
    let is_fore = |own: &&Chain| own.rows > 1 && own.row + 1 == own.rows;
    let fore_leg = || alike(limb, limb.side, source.with_role(Role::Leg).filter(is_fore));
    let lacks = |layout: &Layout, role: Role| layout.with_role(role).next().is_none();
    match limb.role {
        Role::Leg if is_fore(&limb) && lacks(body, Role::Arm) && fore_leg().is_none() && source.is_upright => {
            of_role(Role::Arm).or(stepping_leg(limb, source))
        }
        Role::Leg => stepping_leg(limb, source),
        Role::Arm => of_role(Role::Arm).or_else(fore_leg).or(of_role(Role::Wing)),
        Role::Wing => of_role(Role::Wing).or(of_role(Role::Arm).filter(|_| limb.side != 0.0 && lacks(body, Role::Arm))),
        Role::Head | Role::Tail => source.with_role(limb.role).next(),
        role => of_role(role),
    }
}

/// For each of the body's limbs, the source's.
pub(super) fn pair<'a>(
    body: &Layout,
    source: &'a Layout,
    corrections: &Corrections,
) -> Result<Vec<Option<&'a Chain>>, Mismatch> {
    fn find<'a>(layout: &'a Layout, label: &String) -> Result<&'a Chain, Mismatch> {
        let unknown = || Mismatch::Unknown(label.clone(), layout.chains.iter().map(|own| own.label.clone()).collect());
        layout.chains.iter().find(|own| own.label == *label).ok_or_else(unknown)
    }
    corrections.keys().try_for_each(|label| find(body, label).map(drop))?;
    let of_limb = |limb: &Chain| match corrections.get(&limb.label) {
        Some(label) => label.as_ref().map(|label| find(source, label)).transpose(),
        None => Ok(guess(limb, body, source)),
    };
    body.chains.iter().map(of_limb).collect()
}
