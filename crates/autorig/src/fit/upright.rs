//! The spine, hips and shoulders of a body that stands on two legs.

use doodlebone_anatomy::{Role, Socket};
use doodlebone_geometry::{Vec3, smoothstep};

use super::Spine;
use super::parts::{Limb, Parts};
use crate::line::{Line, Slice};

/// A shoulder is about these shares of the way out to the flank, and to the tip of an outstretched arm.
const SHOULDER: [f64; 2] = [0.95, 0.22];
/// A hip is this many of the thigh's radii above the crotch.
const OVER_CROTCH: f64 = 0.8;
/// Where a skirt or a belly hides the crotch, a hip is at this share of the shoulders' height. It still
/// leaves a trunk so many times as long as the waist is wide.
const HIP_HEIGHT: f64 = 0.64;
const TRUNK_LENGTH: f64 = 1.8;
/// Between these multiples of the legs' cross-section, the body above them comes to be taken for a skirt.
const HIDDEN: [f64; 2] = [1.6, 2.4];
/// A neck is less than this share as thick as the skull. Without one, the head starts the share that
/// follows of the way from the shoulders to the crown.
const NECK: f64 = 0.92;
const CHIN: f64 = 0.3;

/// The middle line of the trunk and the head, upwards.
struct Column<'p, 'b, 'f> {
    parts: &'p Parts<'b, 'f>,
    line: Line,
}

impl Column<'_, '_, '_> {
    fn at(&self, height: f64) -> Slice {
        let slice = self.line.at(self.line.find(|slice| slice.centre.y >= height).unwrap_or(self.line.length()));
        let x = if slice.centre.x.abs() < 0.5 * slice.radius { 0.0 } else { slice.centre.x };
        slice.at(Vec3::new(x, height, slice.centre.z))
    }

    fn half_width(&self, height: f64) -> f64 {
        let (slice, parts) = (self.at(height), self.parts);
        let reach = |sign: f64| parts.volume.reach(slice.centre, Vec3::x() * sign, |node| parts.is_axial[node]);
        reach(1.0).min(reach(-1.0)).max(slice.depth)
    }

    /// The height at which the head turns.
    fn nape(&self, shoulders: f64) -> f64 {
        let above = self.line.slices.iter().rev().take_while(|slice| slice.centre.y > shoulders);
        let narrowing = above.scan(0.0_f64, |skull, slice| {
            *skull = skull.max(slice.depth);
            Some((slice.depth / *skull, *skull - slice.depth, slice))
        });
        match narrowing.filter(|own| own.0 < NECK).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((_, _, neck)) => neck.centre.y + 0.3 * neck.depth,
            None => shoulders + CHIN * (self.line.last().centre.y - shoulders),
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.map(|value| (value, 1.0)).reduce(|a, b| (a.0 + b.0, a.1 + b.1)).map(|sum| sum.0 / sum.1)
}

pub(super) fn fit(parts: &mut Parts, warnings: &mut Vec<String>) -> Option<Spine> {
    let volume = parts.volume;
    let line = Line::through(volume, &parts.axial_nodes(), |node| volume.centres[node].y)?;
    let ground = volume.centres.iter().map(|centre| centre.y).fold(f64::INFINITY, f64::min);
    add_missing(parts, &line, ground, warnings);
    let (mut limbs, column) = (parts.limbs.clone(), Column { parts, line });
    let crown = column.line.last().centre.y;
    let is_upper = |limb: &&Limb| limb.is(Role::Arm) || limb.is(Role::Wing);
    let armpits = mean(limbs.iter().filter(is_upper).map(|limb| limb.root().centre.y - limb.root().depth));
    let armpits = armpits.unwrap_or(ground + 0.6 * (crown - ground));
    let flank = column.half_width(armpits - 0.08 * (armpits - ground));

    for limb in limbs.iter_mut().filter(|limb| limb.slot.socket == Socket::Shoulder) {
        limb.line = from_shoulder(parts, limb, flank);
    }
    let shoulders =
        mean(limbs.iter().filter(|limb| limb.slot.socket == Socket::Shoulder).map(|limb| limb.line.first().centre.y));
    let shoulders = shoulders.unwrap_or(armpits).min(crown - 3.0 * volume.cell());
    let mut legs: Vec<&mut Limb> = limbs.iter_mut().filter(|limb| limb.slot.socket == Socket::Hip).collect();
    let hips = from_hips(&column, &mut legs, [ground, shoulders], flank)?;

    let (pelvis, nape) = (hips + 0.08 * (shoulders - hips), column.nape(shoulders));
    let collar = shoulders + 0.4 * (nape - shoulders);
    let trunk = [0.0, 0.25, 0.55, 1.0].map(|share| column.at(pelvis + share * (collar - pelvis))).to_vec();
    let skull = column.at(nape + 0.6 * (crown - nape));
    let head = vec![column.at(nape), skull.at(Vec3::new(skull.centre.x, nape + 0.85 * (crown - nape), skull.centre.z))];
    parts.limbs = limbs;
    Some(Spine { trunk, head })
}

/// Makes the legs' lines start at the hips, and gives the height of those.
fn from_hips(column: &Column, legs: &mut [&mut Limb], [ground, shoulders]: [f64; 2], flank: f64) -> Option<f64> {
    let (crotch, height) = (crotch(column.parts, shoulders), |share: f64| ground + share * (shoulders - ground));
    for leg in legs.iter_mut() {
        let below = leg.line.find(|slice| slice.centre.y < crotch).unwrap_or(0.0);
        leg.line = leg.line.beyond(below.min(0.5 * leg.line.length()));
    }
    // A pouch on a thigh adds to its radius, but not to its depth.
    let thigh = mean(legs.iter().map(|leg| leg.root().radius.min(1.3 * leg.root().depth)))?;
    let over_crotch = crotch + OVER_CROTCH * thigh;
    let waist = [0.75, 0.8, 0.85].into_iter().map(|share| column.half_width(height(share))).fold(flank, f64::min);
    let in_proportion = height(HIP_HEIGHT).min(shoulders - TRUNK_LENGTH * 2.0 * waist);
    let section: f64 = legs.iter().map(|leg| leg.line.at_share(0.3).radius.powi(2)).sum();
    let hidden = smoothstep(HIDDEN[0], HIDDEN[1], column.at(over_crotch).radius.powi(2) / section);
    let hips = (over_crotch + hidden * (in_proportion - over_crotch).max(0.0)).min(height(0.8));
    for leg in legs {
        let (root, pelvis) = (leg.root(), column.at(hips));
        let hip = root.at(Vec3::new(0.95 * root.centre.x, hips, (root.centre.z + pelvis.centre.z) / 2.0));
        let clear = leg.line.find(|slice| slice.centre.y < hips - root.radius).unwrap_or(0.0);
        leg.line = leg.line.beyond(clear.max(leg.line.nearest(root.centre))).after(hip);
    }
    Some(hips)
}

/// The height below which nothing joins the left of the body to its right.
fn crotch(parts: &Parts, shoulders: f64) -> f64 {
    let (volume, legs) = (parts.volume, || parts.limbs.iter().filter(|limb| limb.slot.socket == Socket::Hip));
    let middle = mean(legs().map(|leg| leg.line.at_share(0.3).centre.x)).unwrap_or(0.0);
    let is_left = |node: usize| volume.centres[node].x > middle;
    let nodes = parts.axial_nodes().into_iter().chain(legs().flat_map(|leg| leg.nodes.iter().copied()));
    let seam = nodes.filter(|&node| volume.neighbours(node).any(|other| is_left(other) != is_left(node)));
    let mut heights: Vec<f64> = seam.map(|node| volume.centres[node].y).collect();
    heights.sort_by(|a, b| b.total_cmp(a));
    let highest = legs().map(|leg| leg.fork.y).fold(f64::NEG_INFINITY, f64::max).min(shoulders);
    let gap = heights
        .array_windows()
        .find(|[upper, lower]| *upper < highest + volume.cell() && upper - lower > 3.5 * volume.cell());
    gap.map(|gap| gap[0]).or(heights.last().copied()).unwrap_or(highest)
}

/// An arm's line, carried back into the body until it nears the flank's own width or the top of the shoulder.
fn from_shoulder(parts: &Parts, arm: &Limb, flank: f64) -> Line {
    let girth = arm.line.typical(|slice| slice.depth);
    let clear = arm.line.find(|slice| slice.centre.x.abs() > flank + girth).unwrap_or(0.0).max(girth);
    let line = arm.line.beyond(clear.min(0.3 * arm.line.length()));
    let (root, elbow) = (line.first(), line.at_share(0.35));
    let Some(back) = (root.centre - elbow.centre).try_normalize(0.0) else { return line };
    let inwards = -back.x * root.centre.x.signum();
    let aside = (SHOULDER[0] * flank * SHOULDER[1] * (root.centre.x.abs() + line.length())).sqrt();
    let to_flank = (root.centre.x.abs() - aside) / inwards.max(1e-3);
    let to_top = parts.volume.reach(root.centre, back, |_| true) - 1.2 * root.depth;
    let distance = to_flank.min(to_top);
    if distance > 0.0 { line.after(root.at(root.centre + back * distance)) } else { line }
}

/// Gives the body the arms and legs that it does not show, where they would lie against it.
fn add_missing(parts: &mut Parts, line: &Line, ground: f64, warnings: &mut Vec<String>) {
    for slot in parts.form.slots.iter().filter(|slot| slot.socket != Socket::Skin) {
        let found: Vec<usize> =
            (0..parts.limbs.len()).filter(|&limb| parts.limbs[limb].slot.socket == slot.socket).collect();
        let column = Column { parts, line: line.clone() };
        let nape = column.nape(ground + 0.5 * (line.last().centre.y - ground));
        let slice = |share: f64, aside: f64, girth: f64| {
            let height = ground + share * (nape - ground);
            let width = column.half_width(height);
            Slice::round(column.at(height).centre + Vec3::x() * (aside * width), girth * width)
        };
        match found[..] {
            [] => {
                let line = match slot.socket {
                    Socket::Hip => Line::new(slice(0.4, 0.5, 0.45), [slice(0.2, 0.5, 0.4), slice(0.02, 0.5, 0.3)]),
                    _ => Line::new(slice(0.88, 0.8, 0.2), [slice(0.68, 0.85, 0.18), slice(0.48, 0.85, 0.15)]),
                };
                parts.limbs.push(Limb {
                    slot,
                    nodes: Vec::new(),
                    fork: line.first().centre,
                    line,
                    twin: None,
                    is_mirrored: false,
                });
                parts.double(parts.limbs.len() - 1);
            }
            [only] => parts.double(only),
            _ => continue,
        }
        let (count, name) = (found.len(), slot.name.to_lowercase());
        let shown = if count == 0 { format!("no {name}s stand") } else { format!("only one {name} stands") };
        warnings.push(format!("{shown} clear of the body, so the joints are a guess; check them in Rig"));
    }
}
