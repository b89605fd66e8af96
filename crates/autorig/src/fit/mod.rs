//! Places a form's joints in a body that has been read. Here x is left, y is up and z is forwards.

mod builder;
mod fingers;
mod level;
mod limbs;
mod parts;
mod upright;

use doodlebone_anatomy::{Role, View};
use doodlebone_geometry::{Surface, Vec3};
use doodlebone_rig::{Attachment, Hold};

use self::builder::{Builder, Chain};
use self::parts::Parts;
use crate::Fitted;
use crate::line::Slice;
use crate::outfit::{Outfit, Use};
use crate::reading::Body;

/// The joints along the middle of the body.
struct Spine {
    /// From the hips to the base of the neck.
    trunk: Vec<Slice>,
    /// From there on: the last is the tip of the head.
    head: Vec<Slice>,
}

/// `skin` is the body's surface, without its `outfit`.
pub(crate) fn fit(body: &Body, skin: &Surface, outfit: Option<&Outfit>) -> Option<Fitted> {
    let (form, mut parts, mut warnings) = (body.reading.form, Parts::of(body), Vec::new());
    let stands = form.view == View::Front && form.has_hips();
    let spine = if stands { upright::fit(&mut parts, &mut warnings)? } else { level::fit(&mut parts, &mut warnings)? };
    let mut builder = Builder::new(&spine);
    let mut members: Vec<Vec<usize>> = Vec::new();
    let mut chains: Vec<Vec<Chain>> = Vec::new();
    for (index, limb) in parts.limbs.iter().enumerate() {
        let twin = limb.twin.filter(|&twin| twin < index);
        let own = match twin.filter(|_| limb.is_mirrored) {
            Some(twin) => chains[twin].iter().map(Chain::mirrored).collect(),
            None => {
                let mut own = vec![limbs::chain(limb, &spine, stands)];
                if stands && limb.slot.role == Some(Role::Arm) {
                    let fingers = fingers::of(skin, &body.volume, limb, &mut own[0]);
                    own.extend(fingers);
                }
                own
            }
        };
        let first = builder.add_limb(&own[0], None);
        let added: Vec<usize> =
            [first].into_iter().chain(own[1..].iter().map(|chain| builder.add_limb(chain, Some(first)))).collect();
        for (&one, &other) in added.iter().zip(twin.map_or(&[][..], |twin| &members[twin])) {
            builder.pair(one, other);
        }
        members.push(added);
        chains.push(own);
    }

    let worn = |wanted: Use| outfit.into_iter().flat_map(move |outfit| outfit.with_use(wanted));
    let mut attachments: Vec<Attachment> = worn(Use::Cloth)
        .filter(|piece| parts.hangs_from_trunk(piece))
        .map(|piece| Attachment::new(piece, Hold::Draped))
        .collect();
    if let Some(bounds) = worn(Use::Base).map(Surface::bounds).reduce(|a, b| a.union(b)) {
        let bone = builder.add_base(bounds);
        attachments.extend(worn(Use::Base).map(|piece| Attachment::new(piece, Hold::Rigid(bone))));
    }
    let (skeleton, mut anatomy) = builder.finish();
    (anatomy.kind, anatomy.margin, anatomy.attachments) = (Some(form.kind()), body.reading.margin, attachments);
    (anatomy.facing, anatomy.up) = (Some(Vec3::z()), Some(Vec3::y()));
    Some(Fitted { skeleton: skeleton.with_anatomy(anatomy), warnings })
}
