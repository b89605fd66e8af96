//! The spine, hips and tail of any body that does not stand like a person.

use doodlebone_anatomy::{Role, Socket, View};
use doodlebone_geometry::Vec3;

use super::Spine;
use super::parts::{Limb, Parts};
use crate::line::{Line, Slice};

/// A head is about this many times as long as its neck's radius, and at most the share that follows of
/// the way from the nose to the chest.
const HEAD_LENGTH: f64 = 3.2;
const MOST_HEAD: f64 = 0.6;
/// A neck that is less than this share as thick as the skull shows where the head ends.
const NECK: f64 = 0.8;
/// Each bone of a neck is at least this many times as long as its radius.
const NECK_BONE: f64 = 2.0;
const MOST_NECK_BONES: usize = 5;
/// A tail starts within these multiples of the body's radius behind the hips.
const RUMP: [f64; 2] = [0.7, 1.0];
/// A hip and a shoulder are these shares of the way from the skin up to the spine. A leg that hangs
/// less steeply than the sine that follows starts lower.
const HIP_RISE: f64 = 1.05;
const SHOULDER_RISE: f64 = 0.3;
const STEEP: f64 = 0.8;

pub(super) fn fit(parts: &mut Parts, warnings: &mut Vec<String>) -> Option<Spine> {
    let (volume, form) = (parts.volume, parts.form);
    let tail = parts.limbs.iter().position(|limb| limb.is(Role::Tail));
    tail.iter().flat_map(|&tail| &parts.limbs[tail].nodes).for_each(|&node| parts.is_axial[node] = true);
    let (nodes, forwards) = (parts.axial_nodes(), if form.view == View::Front { Vec3::y() } else { Vec3::z() });
    let lead = |&node: &usize| {
        let centre = volume.centres[node];
        centre.dot(&forwards) + if parts.head.is_empty() { 0.0 } else { 1.5 * parts.distances[node] }
            - 0.5 * centre.x.abs()
    };
    let nose =
        *if parts.head.is_empty() { &nodes } else { &parts.head }.iter().max_by(|a, b| lead(a).total_cmp(&lead(b)))?;
    let from_nose = volume.march([nose], |node| parts.is_axial[node]).distances;
    let line = Line::through(volume, &nodes, |node| from_nose[node])?.mapped(centred);

    let is_borne = |limb: &&Limb| limb.slot.socket != Socket::Skin || limb.is(Role::Leg) || limb.is(Role::Wing);
    let seats: Vec<f64> = parts.limbs.iter().filter(is_borne).map(|limb| seat(&line, limb)).collect();
    let usual = form.trunk.unwrap_or([0.3, 0.7]).map(|share| share * line.length());
    let [chest, hips] = match (seats.iter().copied().reduce(f64::min), seats.iter().copied().reduce(f64::max)) {
        // An upright body ends where its legs begin.
        (Some(first), _) if form.view == View::Front => {
            [first - line.at(first).depth, first - 0.3 * line.at(first).depth]
        }
        (Some(first), Some(last)) if form.trunk.is_none() => [first.min(last - line.at(last).depth), last],
        _ => usual,
    };
    let (chest, hips) = (chest.max(0.1 * hips), hips.max(4.0 * volume.cell()));
    let collar = (chest - 0.55 * line.at(chest).depth).max(0.7 * chest);
    let nape = nape(&line, chest).min(collar);
    let neck = line.between(nape, collar);
    let count = (neck.length() / neck.typical(|slice| slice.depth) / NECK_BONE + 0.8) as usize;
    let mut head = if count > 0 { neck.divided(count.min(MOST_NECK_BONES)) } else { vec![line.at(collar)] };
    head.pop();
    head.reverse();
    head.push(line.at(0.12 * nape));
    let trunk = [0.0, 0.3, 0.62, 1.0].map(|share| line.at(hips + share * (collar - hips))).to_vec();

    for limb in &mut parts.limbs {
        if limb.is(Role::Tail) && form.trunk.is_some() {
            limb.line = line.beyond(hips + 0.5 * line.at(hips).depth.min(line.length() - hips));
        } else if limb.is(Role::Tail) {
            limb.line = from_rump(&limb.line.mapped(centred), trunk[0]);
        } else if limb.slot.socket != Socket::Skin {
            limb.line = from_socket(limb, line.at(seat(&line, limb)));
        }
    }
    if form.has_hips() && parts.limbs.iter().filter(|limb| limb.is(Role::Leg)).count() < 2 {
        warnings.push("fewer than two legs stand clear of the body, so it will hop; add their bones in Rig".into());
    }
    Some(Spine { trunk, head })
}

/// On the mirror plane, unless the body is bent away from that.
fn centred(slice: Slice) -> Slice {
    let share = doodlebone_geometry::smoothstep(0.4 * slice.radius, slice.radius, slice.centre.x.abs());
    slice.at(Vec3::new(slice.centre.x * share, slice.centre.y, slice.centre.z))
}

/// The station of the spine that a limb hangs from. One that hangs straight down is right under it.
fn seat(spine: &Line, limb: &Limb) -> f64 {
    let root = limb.root().centre;
    let weight = if limb.slot.socket == Socket::Hip { Vec3::new(1.0, 0.35, 1.0) } else { Vec3::repeat(1.0) };
    let gap = |slice: &Slice| (slice.centre - root).component_mul(&weight).norm() - 0.5 * slice.depth;
    spine.stations().min_by(|a, b| gap(&a.1).total_cmp(&gap(&b.1))).map_or(0.0, |own| own.0)
}

/// The station at which the head turns: just behind the skull if a narrowing shows that, or else in proportion.
fn nape(spine: &Line, chest: f64) -> f64 {
    let (mut skull, mut narrowest) = ((0.0, 0.0), (0.0, None));
    for (station, slice) in spine.stations().take_while(|own| own.0 < chest) {
        if slice.depth > skull.1 {
            skull = (station, slice.depth);
        } else if slice.depth < NECK * skull.1 && skull.1 - slice.depth > narrowest.0 {
            narrowest = (skull.1 - slice.depth, Some(station.min(skull.0 + skull.1)));
        }
    }
    let in_proportion =
        || spine.stations().rfind(|own| own.0 <= (HEAD_LENGTH * own.1.radius).min(MOST_HEAD * chest)).map(|own| own.0);
    narrowest.1.or_else(in_proportion).unwrap_or(0.0).max(0.12 * chest)
}

/// A tail's line, from within the rump. A stout tail carries the trunk on, and starts sooner.
fn from_rump(tail: &Line, hips: Slice) -> Line {
    let clear = tail.find(|slice| (slice.centre - hips.centre).norm() > RUMP[1] * hips.depth).unwrap_or(0.0);
    let tail = tail.beyond(clear.min(0.25 * tail.length()));
    let (root, stoutness) = (tail.first(), (tail.first().depth / hips.depth).min(1.0));
    let way = (root.centre - hips.centre).cap_magnitude(hips.depth * (RUMP[1] + (RUMP[0] - RUMP[1]) * stoutness));
    tail.after(root.at(hips.centre + way))
}

/// A leg's line, carried up into the trunk. The more that it sprawls, the lower it starts.
fn from_socket(limb: &Limb, spine: Slice) -> Line {
    let root = limb.root();
    let line = limb.line.beyond(limb.line.nearest(root.centre));
    let hanging = (root.centre - line.at_share(0.6).centre).try_normalize(0.0).map_or(0.0, |back| back.y.max(0.0));
    let above = Vec3::new(root.centre.x, spine.centre.y, (root.centre.z + spine.centre.z) / 2.0);
    let rise = if limb.slot.socket == Socket::Hip { HIP_RISE * (hanging / STEEP).min(1.0) } else { SHOULDER_RISE };
    let hip = limb.line.first().centre.lerp(&above, rise);
    let aside = hip.x.abs().min(root.centre.x.abs()).copysign(hip.x);
    line.after(Slice::round(Vec3::new(aside, hip.y, hip.z), root.depth.max(0.5 * spine.depth)))
}
