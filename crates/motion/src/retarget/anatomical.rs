//! Says what each bone follows, from the limbs that have been paired.

use doodlebone_geometry::{Rotation, Vec3, turn_between};
use doodlebone_rig::BoneKind;

use super::Target;
use super::chain::Chain;
use super::drive::{Driver, Follow};
use super::feet::Foot;
use super::layout::Layout;
use super::matching::stepping_leg;
use super::words::Word;
use crate::Role;

/// The shares of an arm's raising that a wing or a claw makes, and that a front leg does: the same way, and forwards.
const GESTURE: [f64; 2] = [0.4, 0.0];
const PAW_GESTURE: [f64; 2] = [0.28, 0.35];
/// A leg counts for at least this share of its length, and a legless body has this share of its size for legs.
const SHORT_REACH: f64 = 0.4;
/// A source whose legs are splayed by more than this many radians at rest has its feet tilted with them.
const SPLAYED: f64 = 0.2;

struct Builder<'a> {
    source: &'a Layout,
    target: &'a Target,
    follows: Vec<Follow>,
    /// Whether an upright source moves a level body.
    is_damped: bool,
}

impl Builder<'_> {
    /// At a place along some joints, each of which has its own.
    fn along(&self, joints: &[(usize, f64)], place: f64) -> Follow {
        let next = joints.partition_point(|own| own.1 <= place);
        let (from, to) = (joints[next.saturating_sub(1)], joints[next.min(joints.len() - 1)]);
        let (joints, share) = ([from.0, to.0], (place - from.1) / (to.1 - from.1).max(1e-9));
        if self.is_damped {
            Follow::Tilt { joints, share }
        } else {
            Follow::Turn { joints, share, span: None, align: Rotation::identity() }
        }
    }

    fn trunk(&mut self) {
        let layout = &self.target.layout;
        let top = layout.trunk.iter().min_by_key(|own| own.0).copied().unwrap_or_default();
        let above = std::iter::successors(layout.nodes[top.0].parent, |&own| layout.nodes[own].parent);
        for (node, place) in layout.trunk.iter().copied().chain(above.map(|node| (node, top.1))) {
            self.follows[node] = self.along(&self.source.trunk, place);
        }
    }

    /// A head ends as the source's does, and a tail or an ear bends as it does all along.
    fn stalk(&mut self, own: &Chain, other: &Chain) {
        let places = |chain: &Chain| -> Vec<(usize, f64)> {
            let count = chain.joints.len() as f64;
            let ahead = if own.role == Role::Head { 1.0 } else { 0.5 };
            chain.joints.iter().enumerate().map(|(at, &joint)| (joint, (at as f64 + ahead) / count)).collect()
        };
        let joints = places(other);
        places(own).into_iter().for_each(|(node, place)| self.follows[node] = self.along(&joints, place));
    }

    /// If it `aligns`, the limb points as the source's does. Otherwise it turns from its own rest as that does.
    fn limb(&mut self, own: &Chain, other: &Chain, aligns: bool) {
        if let Some((socket, other)) =
            own.main[0].checked_sub(1).zip(other.main[0].checked_sub(1).map(|at| other.joints[at]))
        {
            self.follows[own.joints[socket]] =
                if aligns { Follow::joint(other, Rotation::identity()) } else { Follow::Parent };
        }
        let (points, mut align) = (own.counterparts(other), Rotation::identity());
        let flip = Vec3::new(if own.side * other.side < 0.0 { -1.0 } else { 1.0 }, 1.0, 1.0);
        for ([head, tail], &[from, to]) in own.main_points().array_windows().zip(points.array_windows()) {
            let way = (to.1 - from.1).component_mul(&flip);
            align = if aligns { turn_between(align * (tail.1 - head.1), way) * align } else { align };
            self.follows[head.0] = Follow::Turn { joints: [from.0; 2], share: 0.0, span: Some([from, to]), align };
        }
        if own.role == Role::Leg {
            let splay = (other.end().1.x - other.start().x).atan2(other.start().y - other.end().1.y);
            align = Rotation::from_scaled_axis(
                Vec3::z() * (flip.x * splay * f64::from(self.source.is_upright && splay.abs() > SPLAYED)),
            );
        }
        let beyond = own.joints[own.main[1].min(own.joints.len())..]
            .iter()
            .zip(&other.joints[other.main[1].min(other.joints.len())..]);
        for (&node, &joint) in beyond.take(if own.role == Role::Leg { 2 } else { 1 }) {
            self.follows[node] = Follow::joint(joint, align);
        }
        self.fingers(own, other, align);
    }

    /// Each knuckle follows the same knuckle of the same finger.
    fn fingers(&mut self, own: &Chain, other: &Chain, align: Rotation) {
        let knuckles = |layout: &Layout, hand: usize| -> Vec<(usize, (Word, usize))> {
            let knuckle = |joint: usize| {
                let above = || std::iter::successors(Some(joint), |&own| layout.nodes[own].parent);
                let word = layout.nodes[joint]
                    .name
                    .word
                    .filter(|word| matches!(word, Word::Finger(_)) && above().any(|own| own == hand))?;
                Some((joint, (word, above().filter(|&own| layout.nodes[own].name.word == Some(word)).count())))
            };
            (0..layout.nodes.len()).filter_map(knuckle).collect()
        };
        let others = knuckles(self.source, other.joints[other.main[0]]);
        for (node, knuckle) in knuckles(&self.target.layout, own.joints[own.main[0]]) {
            others
                .iter()
                .find(|own| own.1 == knuckle)
                .into_iter()
                .for_each(|own| self.follows[node] = Follow::joint(own.0, align));
        }
    }
}

/// The nodes that stay where they are: a base, and a file's root with the bare controls under it.
pub(super) fn keep_still(target: &Target, follows: &mut [Follow]) {
    let skeleton = &target.skeleton;
    let is_root = |bone: usize| {
        skeleton.lineage(bone).all(|own| !skeleton.deforms(own))
            && skeleton.bones()[bone].traits.kind == BoneKind::Control
            && target.layout.trunk.iter().all(|own| own.0 > bone + 1)
            && skeleton.parent(bone).is_none()
    };
    let base = skeleton.anatomy().and_then(|anatomy| skeleton.bone_index(anatomy.base?));
    let roots: Vec<usize> = (0..skeleton.bones().len()).filter(|&bone| is_root(bone)).map(|bone| bone + 1).collect();
    for node in roots.iter().copied().chain(roots.first().map(|_| 0)).chain(base.map(|bone| bone + 1)) {
        if !matches!(follows[node], Follow::Exactly(_)) {
            follows[node] = Follow::Still;
        }
    }
}

pub(super) fn driver(source: &Layout, target: &Target, pairs: &[Option<&Chain>]) -> Driver {
    let body = &target.layout;
    let follows = body.nodes.iter().map(|_| Follow::Parent).collect();
    let (mut builder, mut feet) =
        (Builder { source, target, follows, is_damped: source.is_upright && !body.is_upright }, Vec::new());
    let chest =
        source.with_role(Role::Arm).find_map(|arm| source.nodes[arm.joints[0]].parent).unwrap_or(source.pelvis.0);
    let mut mirrors = vec![None; body.nodes.len()];
    builder.trunk();
    for (index, (own, other)) in
        body.chains.iter().zip(pairs).enumerate().filter_map(|(at, (own, other))| Some((at, (own, (*other)?))))
    {
        let ends = |chain: &Chain| [chain.main_points()[0], chain.end()];
        mirrors[own.joints[0]] =
            (own.side * other.side < 0.0).then_some(if other.role == Role::Leg { source.pelvis.0 } else { chest });
        let is_gesture = other.role == Role::Arm && (builder.is_damped || own.role == Role::Wing);
        let aligns = body.is_upright && own.role != Role::Wing && (source.is_upright || own.role == Role::Arm);
        match own.role {
            Role::Head | Role::Tail | Role::Ear => builder.stalk(own, other),
            _ if is_gesture => {
                let shares = if own.role == Role::Leg { PAW_GESTURE } else { GESTURE };
                builder.follows[own.joints[own.main[0]]] = Follow::Gesture { arm: ends(other), shares };
            }
            Role::Leg if builder.is_damped || !aligns && (!own.hangs || own.rows > other.rows.max(2)) => {
                // Its own knees bend their own way. Its feet stay level.
                if let Some(&foot) = own.joints.get(own.main[1]) {
                    builder.follows[foot] = Follow::Tilt { joints: [other.end().0; 2], share: 0.0 };
                }
            }
            _ => builder.limb(own, other, aligns),
        }
        let steps =
            if is_gesture { stepping_leg(own, source) } else { Some(other).filter(|other| other.role == Role::Leg) };
        if let Some(leg) = steps.filter(|_| own.role == Role::Leg) {
            let standing = if source.is_upright {
                -Vec3::y() * (leg.end().1 - leg.start()).norm()
            } else {
                leg.end().1 - leg.start()
            };
            let arm = is_gesture.then(|| ends(other));
            feet.push(Foot {
                leg: index,
                source: ends(leg),
                standing: (!aligns).then_some(standing),
                length: leg.length(),
                arm,
            });
        }
    }
    for (node, own) in body.nodes.iter().enumerate() {
        mirrors[node] = mirrors[node].or(own.parent.and_then(|parent| mirrors[parent]));
    }
    keep_still(target, &mut builder.follows);

    // Travel goes by the legs' length, but one that is splayed or folded takes shorter steps than that would say.
    let length = |leg: &Chain| (2.0 * (leg.start().y - leg.end().1.y)).clamp(SHORT_REACH * leg.length(), leg.length());
    let reach = |layout: &Layout| {
        let hind = layout.with_role(Role::Leg).filter(|leg| leg.row == 0);
        let count = hind.clone().count();
        if count == 0 { SHORT_REACH * layout.size } else { hind.map(length).sum::<f64>() / count as f64 }
    };
    let scale = Some(reach(body) / reach(source)).filter(|scale| scale.is_finite()).unwrap_or(1.0);
    Driver { follows: builder.follows, mirrors, feet, anchors: [body.pelvis, source.pelvis], scale: Some(scale), chest }
}
