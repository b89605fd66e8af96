//! Pieces that do not bend as skin does: weapons, armour, machine parts and cloth.

use doodlebone_anatomy::Role;
use doodlebone_geometry::{Rotation, Vec3, perpendicular};

use super::fabric::{Fabric, Piece};
use super::sources::Embers;
use crate::{Attachment, BoneId, Hold, Skeleton, SkinWeights};

/// A piece is loose if less than this share of it has a bone within it: an eye, a belt, a hat.
const LOOSE: f64 = 0.25;
/// A loose piece that lies on others with less than this share of its area is carried, as a sword is.
const CARRIED: f64 = 0.5;
/// Pieces of one prop come within this share of the whole's size of each other. Only so many are compared.
const TOUCHING: f64 = 0.01;
const MOST_CARRIED: usize = 16;
/// A closed or loose piece that gives this share of its weight to one bone is a hard part of that bone.
/// So is one that houses only one bone, and is less round than the number that follows.
const HARD: f64 = 0.82;
const ANGULAR: f64 = 0.85;
/// A closed piece with no more vertices than this has none to bend at.
const COARSE: usize = 24;
/// Cloth goes round a bone if this many of eight rays from that bone meet it.
const AROUND: usize = 6;

/// What the skeleton's anatomy says of a piece, unless that names a bone that no longer moves skin.
pub(super) fn stated(piece: &Piece, skeleton: &Skeleton) -> Option<Hold> {
    let attachments = &skeleton.anatomy()?.attachments;
    attachments.first()?;
    let own = piece.attachment.get_or_init(|| Attachment::new(&piece.surface, Hold::Flexible));
    let is_usable = |hold: &Hold| match *hold {
        Hold::Rigid(bone) => skeleton.bone_index(bone).is_some_and(|bone| skeleton.deforms(bone)),
        _ => true,
    };
    attachments.iter().find(|other| other.shares_piece(own)).map(|own| own.hold).filter(is_usable)
}

/// For each bone, whether a draped piece follows it.
pub(super) fn followed(piece: &Piece, skeleton: &Skeleton) -> Vec<bool> {
    let limbs =
        skeleton.anatomy().into_iter().flat_map(|anatomy| &anatomy.limbs).filter(|limb| limb.role != Role::Head);
    let of_limbs: Vec<BoneId> = limbs.flat_map(|limb| &limb.bones).map(|own| own.0).collect();
    let is_within = |bone: usize| {
        let (middle, along) = (skeleton.joint_along(bone, 0.5).position, skeleton.span(bone).normalize());
        let ways = (0..8).map(|step| Rotation::from_scaled_axis(along * f64::from(step) * std::f64::consts::FRAC_PI_4));
        ways.filter(|turn| piece.index.cast(middle, turn * perpendicular(along), f64::INFINITY).is_some()).count()
            >= AROUND
    };
    (0..skeleton.bones().len()).map(|bone| !of_limbs.contains(&skeleton.bones()[bone].id) || is_within(bone)).collect()
}

pub(super) fn is_loose(piece: &Piece, embers: &Embers) -> bool {
    const SAMPLES: usize = 48;
    let samples = (0..piece.vertices.len()).step_by(piece.vertices.len() / SAMPLES + 1);
    let seeing = || samples.clone().filter(|&vertex| embers.is_housed(piece, vertex)).count();
    piece.rank > 0 && (seeing() as f64) < LOOSE * samples.len() as f64
}

/// The bone that carries a loose piece, if that stands off from the skin. The parts of one prop stay
/// together: `carried` has the larger pieces that are carried already.
pub(super) fn carrier(
    fabric: &Fabric,
    piece: &Piece,
    skeleton: &Skeleton,
    carried: &[(&Piece, BoneId)],
) -> Option<BoneId> {
    let lying = fabric.supports(piece).iter().zip(&piece.laplacian.mass).filter(|own| own.0.is_some());
    if lying.map(|own| own.1).sum::<f64>() >= CARRIED * piece.area {
        return None;
    }
    let points = || piece.surface.positions.iter().step_by(piece.vertices.len() / 256 + 1);
    let touches =
        |other: &Piece| points().any(|&point| other.index.nearest_within(point, TOUCHING * fabric.size).is_some());
    carried.iter().take(MOST_CARRIED).find(|own| touches(own.0)).map(|own| own.1).or_else(|| grip(piece, skeleton))
}

/// The one bone that a piece moves with, if it looks hard. `weights` are what it would have as skin.
pub(super) fn hard_on(
    fabric: &Fabric,
    piece: &Piece,
    skeleton: &Skeleton,
    is_loose: bool,
    weights: &SkinWeights,
) -> Option<BoneId> {
    let (mass, index_of) = (&piece.laplacian.mass, skeleton.bone_lookup());
    if fabric.pieces.len() == 1 || !(is_loose || piece.is_closed()) {
        return None;
    }
    let bounds = piece.surface.bounds();
    let is_within = |&bone: &usize| {
        let middle = skeleton.joint_along(bone, 0.5).position;
        piece.is_closed() && bounds.min <= middle && middle <= bounds.max && piece.index.contains(middle)
    };
    let within: Vec<usize> = skeleton.deforming_bones().filter(is_within).take(2).collect();
    if let Some(&first) = within.first().filter(|_| piece.vertices.len() <= COARSE) {
        return Some(skeleton.bones()[first].id);
    }
    let mut shares = vec![0.0; skeleton.bones().len()];
    for (influences, mass) in weights.vertices().zip(mass) {
        for (bone, weight) in influences.iter().filter_map(|own| Some((index_of(own.0)?, own.1))) {
            shares[bone] += weight * mass / piece.area;
        }
    }
    let most = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b]))?;
    let is_hard = shares[most] >= HARD || !is_loose && roundness(piece) < ANGULAR;
    (within.len() < 2 && is_hard).then(|| skeleton.bones()[most].id)
}

/// The mean cosine between a piece's faces and the normals at their corners: 1 for a ball, 0.58 for a cube.
fn roundness(piece: &Piece) -> f64 {
    let agreement = |(triangle, [a, b, c]): (&[u32; 3], [Vec3; 3])| {
        triangle.iter().map(|&vertex| piece.normals[vertex as usize]).sum::<Vec3>().dot(&(b - a).cross(&(c - a)))
    };
    piece.surface.triangles.iter().zip(piece.surface.faces()).map(agreement).sum::<f64>() / (6.0 * piece.area)
}

/// The bone that comes nearest to a piece, beyond its own girth. A finger only helps its hand.
fn grip(piece: &Piece, skeleton: &Skeleton) -> Option<BoneId> {
    let gap = |bone: usize| {
        let joints = [0.2, 0.5, 0.8].map(|share| skeleton.joint_along(bone, share));
        let gap = |at: Vec3, radius: f64| piece.index.nearest(at).map_or(f64::INFINITY, |own| own.1 - 0.7 * radius);
        joints.into_iter().map(|joint| gap(joint.position, joint.radius)).fold(f64::INFINITY, f64::min)
    };
    let base = skeleton.anatomy().and_then(|anatomy| anatomy.base);
    let gaps = skeleton
        .deforming_bones()
        .filter(|&bone| Some(skeleton.bones()[bone].id) != base)
        .map(|bone| (gap(bone), bone));
    let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
    let limbs = || skeleton.anatomy().into_iter().flat_map(|anatomy| &anatomy.limbs);
    let is_stiff =
        |id: BoneId| limbs().any(|limb| limb.role == Role::Stiff && limb.bones.iter().any(|own| own.0 == id));
    skeleton
        .lineage(nearest)
        .filter(|&bone| skeleton.deforms(bone))
        .map(|bone| skeleton.bones()[bone].id)
        .find(|&id| !is_stiff(id))
}
