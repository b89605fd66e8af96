//! A tagged rig, cut at its seam joints (section 4).

use doodlebone_geometry::{Surface, SurfaceIndex, Vec3, polyline, smoothstep};
use doodlebone_rig::{BoneId, Fabric, Influence, Skeleton, SkeletonGraph, SkinWeights};
use serde::{Deserialize, Serialize};

use crate::figure::{Figure, last_tag};
use crate::tags::seam;
use crate::{Error, Tags, Target};

/// A piece is fitted by this many places on its skin.
const SAMPLES: usize = 160;
/// A tag within this share of the way to the next one from a joint is on that joint.
const ON_JOINT: f64 = 0.15;

#[derive(Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub(crate) figure: Figure,
    pub(crate) pieces: Vec<Piece>,
    /// For each limb, the bone of the torso that it hangs from.
    pub(crate) sockets: Vec<Option<usize>>,
}

/// A vertex's shares in the stretches between a piece's tags. The last is its end.
pub(crate) type Stretches = [f64; 3];

#[derive(Serialize, Deserialize)]
pub(crate) struct Piece {
    pub bones: Vec<Bone>,
    /// Every face that its bones move at all.
    pub surface: Surface,
    /// By the index in `bones`. They fade out at the seams.
    pub weights: SkinWeights,
    pub stretches: Vec<Stretches>,
    pub samples: Vec<(Vec3, Stretches)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Bone {
    pub name: String,
    pub parent: Option<usize>,
    pub ends: [Vec3; 2],
    pub stretch: usize,
}

impl std::fmt::Debug for Source {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)
    }
}

/// Only to itself.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Source {
    pub fn tags(&self) -> &Tags {
        &self.figure.tags
    }

    /// A tag that is not on a joint gets one.
    pub fn new(
        name: String,
        surface: &Surface,
        skeleton: &Skeleton,
        weights: &SkinWeights,
        tags: &Tags,
    ) -> Result<Self, Error> {
        tags.check(surface.bounds())?;
        let (set, mut tags, mut skeleton, mut weights) = (tags.set(), tags.clone(), skeleton.clone(), weights.clone());
        let mut starts = Vec::new();
        for tag in 0..tags.places.len() {
            let next =
                Some(tag + 1).filter(|&next| next < tags.places.len() && next != seam(0) && set.before(next) == tag);
            let onwards = next
                .map_or(tags.places[tag] - tags.places[set.before(tag)], |next| tags.places[next] - tags.places[tag]);
            starts.push(bone_from(&mut tags.places[tag], onwards, surface, &mut skeleton, &mut weights));
        }
        let starts: Vec<Option<usize>> = starts.into_iter().map(|start| skeleton.bone_index(start?)).collect();

        (0..set.limb_count())
            .for_each(|limb| name_limb(&mut skeleton, &starts[seam(limb)..][..3], set.bone_names(limb)));

        // For each bone, its piece and its stretch; and the nearest of it and those above it that moves skin.
        let (mut homes, mut movers) = (Vec::<(usize, usize)>::new(), Vec::<Option<usize>>::new());
        for bone in 0..skeleton.bones().len() {
            let (parent, tag) = (skeleton.parent(bone), starts.iter().rposition(|&start| start == Some(bone)));
            homes.push(match tag {
                Some(tag) if tag >= seam(0) => ((tag - seam(0)) / 3 + 1, (tag - seam(0)) % 3),
                Some(tag) if tag == last_tag(0) => (0, 2),
                _ => parent.map_or((0, 0), |parent| homes[parent]),
            });
            movers.push(skeleton.deforms(bone).then_some(bone).or(parent.and_then(|parent| movers[parent])));
        }
        let members = |piece: usize| {
            (0..homes.len()).filter(|&bone| homes[bone].0 == piece && movers[bone] == Some(bone)).collect::<Vec<_>>()
        };
        let place_among = |members: &[usize], bone: usize| members.binary_search(&movers[skeleton.parent(bone)?]?).ok();
        let piece = |piece: usize| {
            let own = members(piece);
            let bone = |&bone: &usize| Bone {
                name: skeleton.bones()[bone].name.clone(),
                parent: place_among(&own, bone),
                ends: skeleton.segment(bone),
                stretch: homes[bone].1,
            };
            let ids: Vec<BoneId> = own.iter().map(|&bone| skeleton.bones()[bone].id).collect();
            Piece::new(own.iter().map(bone).collect(), &ids, surface, &weights)
                .ok_or_else(|| Error::NoLimb(set.piece_names()[piece].replace('_', " ")))
        };
        let (index, fabric, torso) = (SurfaceIndex::new(surface), Fabric::new(surface), members(0));
        Ok(Self {
            name,
            pieces: (0..=set.limb_count()).map(piece).collect::<Result<_, _>>()?,
            sockets: (0..set.limb_count()).map(|limb| place_among(&torso, starts[seam(limb)]?)).collect(),
            figure: Figure::new(Target { surface, index: &index, fabric: &fabric }, &tags)?,
        })
    }
}

/// If a limb has had to be split, its old names are on the wrong bones, and it gets the usual ones.
fn name_limb(skeleton: &mut Skeleton, bones: &[Option<usize>], names: [String; 3]) {
    if bones.iter().flatten().all(|&bone| skeleton.bones()[bone].traits.is_named) {
        return;
    }
    for (&bone, name) in bones.iter().flatten().zip(names) {
        if let Some(namesake) = skeleton.bones().iter().position(|other| other.name == name) {
            skeleton.rename(namesake, &format!("{name}Base"));
        }
        skeleton.rename(bone, &name);
    }
}

/// The bone that starts at a tag, which is moved onto its head. If no joint is near, a bone
/// is split there.
fn bone_from(
    tag: &mut Vec3,
    onwards: Vec3,
    surface: &Surface,
    skeleton: &mut Skeleton,
    weights: &mut SkinWeights,
) -> Option<BoneId> {
    // Of several bones at a fork, the one that points most nearly `onwards`.
    let swerve = |bone: usize| skeleton.span(bone).angle(&onwards);
    let mut straightest: Vec<usize> = skeleton.deforming_bones().collect();
    straightest.sort_by(|&a, &b| swerve(a).total_cmp(&swerve(b)));
    if let Some(bone) = skeleton.bone_starting_near(*tag, ON_JOINT * onwards.norm(), straightest) {
        *tag = skeleton.segment(bone)[0];
        return Some(skeleton.bones()[bone].id);
    }
    let bone = skeleton.nearest_bone(*tag)?;
    let ([head, tail], id) = (skeleton.segment(bone), skeleton.bones()[bone].id);
    let share = polyline::along_segment(*tag, head, tail).clamp(0.05, 0.85);
    let (joint, mut graph, mut shared) =
        (skeleton.joint_along(bone, share), SkeletonGraph::from(&*skeleton), SkinWeights::default());
    let (_, far_half) = graph.split(id, joint)?;
    for (position, influences) in surface.positions.iter().zip(weights.vertices()) {
        let beyond =
            smoothstep(-joint.radius, joint.radius, (position - joint.position).dot(&(tail - head).normalize()));
        let halves = |own: &Influence| {
            if own.0 == id {
                [Influence(id, own.1 * (1.0 - beyond)), Influence(far_half, own.1 * beyond)]
            } else {
                [*own, Influence(id, 0.0)]
            }
        };
        shared.push_scaled(influences.iter().flat_map(halves));
    }
    (*tag, *skeleton, *weights) = (joint.position, graph.rooted_as_before(), shared);
    Some(far_half)
}

impl Piece {
    /// `None` if its bones move no skin.
    fn new(bones: Vec<Bone>, ids: &[BoneId], whole: &Surface, all: &SkinWeights) -> Option<Self> {
        let own = |vertex: u32| {
            all.of(vertex as usize)
                .iter()
                .filter_map(|own| Some(Influence(BoneId(ids.iter().position(|&id| id == own.0)? as u32), own.1)))
        };
        let shares: Vec<f64> =
            (0..whole.positions.len() as u32).map(|vertex| own(vertex).map(|own| own.1).sum()).collect();
        let mut piece = Self {
            bones,
            surface: Surface::default(),
            weights: SkinWeights::default(),
            stretches: Vec::new(),
            samples: Vec::new(),
        };
        let (mut numbers, mut areas, mut total) = (vec![None; shares.len()], Vec::new(), 0.0);
        for (triangle, [a, b, c]) in whole
            .triangles
            .iter()
            .zip(whole.faces())
            .filter(|face| face.0.iter().any(|&vertex| shares[vertex as usize] > 0.0))
        {
            let corners = triangle.map(|vertex| {
                *numbers[vertex as usize].get_or_insert_with(|| {
                    // A vertex on the rim goes with the face's others.
                    let like = if shares[vertex as usize] > 0.0 {
                        vertex
                    } else {
                        triangle.iter().copied().find(|&other| shares[other as usize] > 0.0).unwrap_or(vertex)
                    };
                    let mut stretches = [0.0; 3];
                    own(like).for_each(|own| {
                        stretches[piece.bones[own.0.0 as usize].stretch] += own.1 / shares[like as usize]
                    });
                    piece.stretches.push(stretches);
                    piece.weights.push_exact(&own(vertex).collect::<Vec<_>>());
                    piece.surface.positions.push(whole.positions[vertex as usize]);
                    piece.stretches.len() as u32 - 1
                })
            });
            piece.surface.triangles.push(corners);
            total += (b - a).cross(&(c - a)).norm()
                * triangle.iter().map(|&vertex| shares[vertex as usize]).sum::<f64>().powi(2);
            areas.push(total);
        }
        let sample = |sample: usize| {
            let face = areas
                .partition_point(|&area| area < total * (sample as f64 + 0.5) / SAMPLES as f64)
                .min(areas.len() - 1);
            let vertex = piece.surface.triangles[face][sample % 3] as usize;
            (piece.surface.positions[vertex], piece.stretches[vertex])
        };
        let samples = (total > 0.0).then(|| (0..SAMPLES).map(sample).collect())?;
        Some(Self { samples, ..piece })
    }
}
