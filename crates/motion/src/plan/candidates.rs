//! Offers a skeleton's chains as the candidates of a body.

use doodlebone_anatomy::{Ball, Candidate, MOST_CANDIDATES, Role};
use doodlebone_geometry::Vec3;
use doodlebone_rig::Skeleton;
use nalgebra::Matrix3;

use super::Limb;
use super::chains::{self, beyond_bulk, forks};
use crate::Body;

/// No more forks than these are tried as a head or a tail with something on it.
const MOST_FORKS: usize = 3;
/// A wing is this many times as wide as it is thick.
const FLAT: f64 = 2.2;
/// The skin is sampled at about this many vertices.
const SAMPLES: usize = 6000;

/// One way to tell the trunk from the rest.
pub(super) struct Tree {
    /// The trunk's is first, and then each limb's.
    pub candidates: Vec<Candidate>,
    pub limbs: Vec<Limb>,
}

/// The number of some points, their sum, and the sum of their outer products.
type Moments = (f64, Vec3, Matrix3<f64>);

/// By bone, of the skin that it has most of, about the root.
fn moments(body: Body) -> Vec<Moments> {
    let (index_of, root) = (body.skeleton.bone_lookup(), body.skeleton.joints()[0].position);
    let mut moments = vec![Moments::default(); body.skeleton.bones().len()];
    let skin =
        body.surface.positions.iter().zip(body.weights.vertices()).step_by(body.surface.positions.len() / SAMPLES + 1);
    for (bone, point) in skin.filter_map(|(position, own)| Some((index_of(own.first()?.0)?, position - root))) {
        let (count, sum, squares) = moments[bone];
        moments[bone] = (count + 1.0, sum + point, squares + point * point.transpose());
    }
    moments
}

/// How many times as wide as it is thick some bones' skin is.
fn flatness(bones: &[usize], moments: &[Moments]) -> Option<f64> {
    let (count, sum, squares) =
        bones.iter().map(|&bone| moments[bone]).reduce(|a, b| (a.0 + b.0, a.1 + b.1, a.2 + b.2))?;
    let mut variances: [f64; 3] =
        (count > 8.0).then(|| squares - sum * sum.transpose() / count)?.symmetric_eigenvalues().into();
    variances.sort_by(f64::total_cmp);
    Some((variances[1] / variances[0]).sqrt()).filter(|flatness| flatness.is_finite())
}

/// What a skeleton cannot show is left unknown.
fn candidate(skeleton: &Skeleton, bones: &[usize], balls: Vec<Ball>) -> Candidate {
    let mut candidate = Candidate::default();
    (candidate.face, candidate.order, candidate.balls) = (f64::NAN, f64::NAN, balls);
    let (radius, length) = (candidate.radius(), |&bone: &usize| skeleton.span(bone).norm());
    let width = |bone: usize| 2.0 * skeleton.joint_along(bone, 0.5).radius.min(radius);
    candidate.length = bones.iter().map(length).sum::<f64>() + radius;
    candidate.area = bones.iter().map(|bone| length(bone) * width(*bone)).sum::<f64>() + 2.0 * radius * radius;
    candidate
}

impl Tree {
    fn new(body: Body, moments: &[Moments], mut limbs: Vec<Limb>) -> Self {
        let skeleton = body.skeleton;
        let ball = |bone: usize, share: f64| {
            let joint = skeleton.joint_along(bone, share);
            Ball::new(joint.position, joint.radius)
        };
        // Only the longest are read, should there be too many. A bone comes after its parent, and so does a limb.
        limbs.sort_by(|a, b| b.length.total_cmp(&a.length));
        let unread = limbs.split_off(limbs.len().min(MOST_CANDIDATES - 1));
        limbs.sort_by_key(|limb| limb.bones[0]);
        let mut owners = vec![0; skeleton.bones().len()];
        for (index, limb) in limbs.iter().chain(&unread).enumerate() {
            limb.bones.iter().for_each(|&bone| owners[bone] = index + 1);
        }
        let is_buried = |bone: &usize| limbs.iter().any(|limb| limb.buried.contains(bone));
        let spine: Vec<usize> =
            skeleton.deforming_bones().filter(|&bone| owners[bone] == 0 && !is_buried(&bone)).collect();
        let mut balls: Vec<Ball> =
            spine.iter().flat_map(|&bone| [0.0, 0.5, 1.0].map(|share| ball(bone, share))).collect();
        if balls.is_empty() {
            balls.push(ball(limbs.first().map_or(0, |limb| *limb.buried.first().unwrap_or(&limb.bones[0])), 0.0));
        }
        let mut trunk = candidate(skeleton, &spine, balls);
        (trunk.base, trunk.length, trunk.area) =
            (trunk.centre(), trunk.length + trunk.radius(), trunk.area + trunk.radius().powi(2));

        let of_limb = |limb: &Limb| {
            // Its first joint is as thick as what it comes out of.
            let mut balls: Vec<Ball> =
                limb.bones.iter().flat_map(|&bone| [0.5, 1.0].map(|share| ball(bone, share))).collect();
            balls[0].radius = balls[0].radius.min(1.15 * balls[1].radius);
            let mut own = candidate(skeleton, &limb.bones, balls);
            let host = skeleton
                .ancestors(limb.bones[0])
                .map(|bone| owners[bone])
                .find(|owner| (1..=limbs.len()).contains(owner));
            (own.parent, own.base) = (host.unwrap_or(0), limb.base);
            own.flatness = flatness(&limb.bones[limb.bones.len() / 3..], moments);
            // One odd limb says nothing of the others, but the head says which way the body faces.
            own.given = given_role(body, limb).filter(|&role| role == Role::Head);
            // It is attached where it comes out of its host's skin.
            let seat = skeleton.joints()[skeleton.bones()[*limb.buried.first().unwrap_or(&limb.bones[0])].head];
            let way = limb
                .bones
                .iter()
                .flat_map(|&bone| (0..4).map(move |step| skeleton.joint_along(bone, f64::from(step) / 4.0).position));
            let mut way = way.take_while(|point| (point - limb.base).norm() < 0.6 * limb.length);
            own.base = way
                .try_fold(own.base, |_, point| {
                    if (point - seat.position).norm() < 0.9 * seat.radius { Ok(point) } else { Err(point) }
                })
                .unwrap_or_else(|point| point);
            own
        };
        let candidates = [trunk].into_iter().chain(limbs.iter().map(of_limb)).collect();
        limbs.extend(unread);
        Self { candidates, limbs }
    }
}

/// The role that the user has given to any of a limb's bones.
pub(super) fn given_role(body: Body, limb: &Limb) -> Option<Role> {
    limb.bones
        .iter()
        .chain(&limb.buried)
        .find_map(|&bone| body.casting.roles.get(&body.skeleton.bones()[bone].id).copied())
}

/// A fork at the end of the spine may be hips, or a head with ears. Each is tried both ways.
pub(super) fn trees(body: Body) -> Vec<Tree> {
    let (skeleton, moments) = (body.skeleton, moments(body));
    let mut limbs = chains::find(skeleton, body.surface.bounds());
    for limb in &mut limbs {
        // A broad wing is as thick as the trunk one way, and is still no part of it.
        if flatness(&limb.bones, &moments).is_none_or(|flatness| flatness < FLAT) {
            *limb = beyond_bulk(skeleton, limb).unwrap_or_else(|| limb.clone());
        }
    }
    let mut forks = forks(skeleton, &limbs);
    forks.sort_by(|a, b| b.length.total_cmp(&a.length));
    forks.truncate(MOST_FORKS);
    let choices = (0..1_usize << forks.len()).map(|choice| {
        let chosen = forks.iter().enumerate().filter(|(at, _)| choice >> at & 1 == 1).map(|fork| fork.1);
        limbs.iter().chain(chosen).cloned().collect()
    });
    choices.map(|limbs| Tree::new(body, &moments, limbs)).collect()
}
