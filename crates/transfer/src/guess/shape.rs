//! Places tags along the limbs of a body plan.

use doodlebone_geometry::Vec3;
use doodlebone_geometry::polyline::length;
use doodlebone_motion::{BodyPlan, Limb, Role};
use doodlebone_rig::Skeleton;

use crate::tags::{NECK, PELVIS, seam};
use crate::{TagSet, Tags};

/// The point at a distance along a line of points.
fn along(points: &[Vec3], mut distance: f64) -> Vec3 {
    for [a, b] in points.array_windows() {
        if distance <= (b - a).norm() {
            return a.lerp(b, distance / (b - a).norm());
        }
        distance -= (b - a).norm();
    }
    points[points.len() - 1]
}

pub(super) fn by_shape(set: &TagSet, skeleton: &Skeleton, plan: &BodyPlan) -> Option<Tags> {
    let line = |limb: &Limb| {
        let bones = || limb.buried.iter().chain(&limb.bones);
        bones()
            .take(1)
            .map(|&bone| skeleton.segment(bone)[0])
            .chain(bones().map(|&bone| skeleton.segment(bone)[1]))
            .collect::<Vec<_>>()
    };
    let (mut places, mut taken) = (vec![Vec3::zeros(); seam(0)], Vec::new());
    for limb in 0..set.limb_count() {
        let pair = &set.limbs[limb / 2];
        let suits = |own: &&Limb| {
            own.side == [1.0, -1.0][limb % 2]
                && !taken.contains(&own.tip())
                && if pair.stands { own.role == Role::Leg } else { matches!(own.role, Role::Arm | Role::Wing) }
        };
        let worth = |own: &&Limb| {
            if set.is_upright {
                own.length
            } else {
                skeleton.joints()[own.tip()].position.dot(&plan.facing) * if pair.is_near_head { 1.0 } else { -1.0 }
            }
        };
        let own = plan.limbs.iter().filter(suits).max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
        taken.push(own.tip());
        let (points, fork) =
            (line(own), skeleton.joints()[skeleton.bones()[*own.buried.first().unwrap_or(&own.bones[0])].head]);
        if let (true, [first, second, third, ..]) = (skeleton.is_fitted(), &own.bones[..]) {
            places.extend([first, second, third].map(|&bone| skeleton.segment(bone)[0]));
        } else if pair.stands {
            // A hip is nearly as high as the fork, but above its own leg.
            let at_height = |height: f64| {
                let crossing = points.array_windows().find(|[a, b]| b.y <= height && a.y > b.y);
                crossing.map_or(points[points.len() - 1], |[a, b]| a.lerp(b, ((a.y - height) / (a.y - b.y)).max(0.0)))
            };
            let top = fork.position.y - 0.4 * fork.radius;
            let [mut hip, knee, ankle] =
                pair.tags.each_ref().map(|tag| at_height(top + (plan.ground - top) * tag.along));
            hip += plan.left() * (0.75 * (knee - hip).dot(&plan.left()));
            places.extend([hip, knee, ankle]);
        } else {
            let aside = |step: &u32| {
                (along(&points, f64::from(*step) / 100.0 * length(&points)) - fork.position).dot(&plan.left()).abs()
            };
            let start = f64::from((0..25).find(|step| aside(step) > 1.2 * fork.radius).unwrap_or(25)) / 100.0;
            places.extend(
                pair.tags.iter().map(|tag| along(&points, (start + (1.0 - start) * tag.along) * length(&points))),
            );
        }
    }
    let middle = |is_near_head: bool| {
        let pair = set.limbs.iter().position(|pair| pair.is_near_head == is_near_head)?;
        Some((places[seam(2 * pair)] + places[seam(2 * pair + 1)]) / 2.0)
    };
    let (hips, chest) = (middle(false)?, middle(true)?);
    let on_spine = |point: Vec3| {
        let trunk = (0..skeleton.bones().len()).filter(|&bone| plan.limb_of(bone).is_none_or(|limb| limb.side == 0.0));
        trunk
            .map(|bone| skeleton.nearest_on_bone(bone, point))
            .min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()))
            .unwrap_or(point)
    };
    (places[PELVIS], places[NECK]) =
        (on_spine(hips.lerp(&chest, 0.04)), on_spine(hips.lerp(&chest, if set.is_upright { 1.08 } else { 1.2 })));
    if let Some(head) = plan.with_role(Role::Head).next().filter(|_| skeleton.is_fitted()) {
        (places[PELVIS], places[NECK]) = (skeleton.joints()[0].position, skeleton.segment(head.bones[0])[0]);
    }
    Some(Tags::new(set, places))
}
