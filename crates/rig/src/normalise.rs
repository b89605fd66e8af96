//! Changing some bones' weights while others stay as they are (Bang and Lee 2018, section 5.4).

use doodlebone_geometry::Surface;

use crate::{BoneId, Influence, Skeleton, SkinWeights};

/// Less than this is no change, and no room.
const NOTHING: f64 = 1e-10;
/// When a bone gives up weight, its neighbours count as already having this share of that, so that
/// there is always a bone to take it.
const CLAIM: f64 = 0.03;
/// A weight that scaling leaves under this is dropped, unless it is the largest of those scaled.
const FAINT: f64 = 2e-3;

impl SkinWeights {
    /// Adds a vertex that has the `fixed` weights exactly, and the `others` scaled to fill what is left.
    fn push_filled(&mut self, fixed: &[Influence], others: &mut Vec<Influence>) {
        let room = 1.0 - fixed.iter().map(|own| own.1).sum::<f64>();
        let most = others.iter().map(|own| own.1).fold(0.0, f64::max);
        let total = |others: &[Influence]| others.iter().map(|own| own.1).sum::<f64>();
        let scale = room / total(others);
        others.retain(|own| room > NOTHING && own.1 > 0.0 && (own.1 == most || own.1 * scale > FAINT));
        let scale = room / total(others);
        others.iter_mut().for_each(|own| own.1 *= scale);
        others.extend(fixed.iter().filter(|own| own.1 > 0.0));
        others.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.push_exact(others);
    }

    /// With one bone's weights, by its index, set to `wanted`. Frozen bones keep theirs, so it gets no
    /// more than they leave. `None` if it must give some up and no other bone may take them.
    pub fn with_bone(&self, surface: &Surface, skeleton: &Skeleton, bone: usize, wanted: &[f64]) -> Option<Self> {
        let (bones, index_of, id) = (skeleton.bones(), skeleton.bone_lookup(), skeleton.bones()[bone].id);
        let is_frozen = |own: &Influence| index_of(own.0).is_some_and(|own| bones[own].traits.is_frozen);
        let (heirs, mut weights) = (heirs(skeleton, bone), Self::default());
        let (mut fixed, mut others) = (Vec::<Influence>::new(), Vec::<Influence>::new());
        for (vertex, (influences, &wanted)) in self.vertices().zip(wanted).enumerate() {
            let old = self.weight(vertex, id);
            if (wanted - old).abs() < NOTHING {
                weights.push_exact(influences);
                continue;
            }
            fixed.clear();
            fixed.extend(influences.iter().copied().filter(is_frozen));
            let new = wanted.min(1.0 - fixed.iter().map(|own| own.1).sum::<f64>());
            fixed.push(Influence(id, if new > NOTHING { new } else { 0.0 }));
            others.clear();
            others.extend(influences.iter().filter(|own| own.0 != id && !is_frozen(own)));
            if new < old - NOTHING {
                let position = surface.positions[vertex];
                let nearness = |heir: usize| {
                    (skeleton.nearest_on_bone(heir, position) - position)
                        .norm_squared()
                        .max(f64::MIN_POSITIVE.cbrt())
                        .powi(-2)
                };
                let total: f64 = heirs.iter().map(|&heir| nearness(heir)).sum();
                for &heir in &heirs {
                    let claim = CLAIM * (old - new) * nearness(heir) / total;
                    match others.iter_mut().find(|own| own.0 == bones[heir].id) {
                        Some(own) => own.1 += claim,
                        None => others.push(Influence(bones[heir].id, claim)),
                    }
                }
                others.first()?;
            }
            weights.push_filled(&fixed, &mut others);
        }
        Some(weights)
    }

    /// With the weights of the bones that `is_held` picks put back to what they were `before`, at
    /// each vertex that was there then.
    pub fn holding<'a>(
        &self,
        skeleton: &Skeleton,
        surface: &Surface,
        is_held: impl Fn(BoneId) -> bool,
        before: impl Fn(usize) -> Option<&'a [Influence]>,
    ) -> Self {
        let (index_of, mut weights, mut fixed, mut others) =
            (skeleton.bone_lookup(), Self::default(), Vec::new(), Vec::new());
        let free: Vec<usize> = skeleton.deforming_bones().filter(|&bone| !is_held(skeleton.bones()[bone].id)).collect();
        for (vertex, influences) in self.vertices().enumerate() {
            let held = |all: &'_ [Influence]| {
                all.iter().copied().filter(|own| is_held(own.0) && index_of(own.0).is_some()).collect::<Vec<_>>()
            };
            let Some(old) = before(vertex).filter(|&old| old != influences && held(old) != held(influences)) else {
                weights.push_exact(influences);
                continue;
            };
            fixed.clone_from(&held(old));
            others.clear();
            others.extend(influences.iter().filter(|own| !is_held(own.0)));
            if others.is_empty() {
                others.extend(old.iter().filter(|own| index_of(own.0).is_some_and(|bone| free.contains(&bone))));
            }
            let distance = |bone: &&usize| {
                (skeleton.nearest_on_bone(**bone, surface.positions[vertex]) - surface.positions[vertex]).norm()
            };
            if others.is_empty() {
                others.extend(
                    free.iter()
                        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                        .map(|&bone| Influence(skeleton.bones()[bone].id, 1.0)),
                );
            }
            // A piece that is cut off with only frozen bones has nothing else to give the rest to.
            if others.is_empty() { weights.push_exact(influences) } else { weights.push_filled(&fixed, &mut others) }
        }
        weights
    }
}

/// The bones that may take what a bone gives up: the nearest ones in the tree that are not frozen.
fn heirs(skeleton: &Skeleton, bone: usize) -> Vec<usize> {
    let may_take = |other: usize| other != bone && skeleton.deforms(other) && !skeleton.bones()[other].traits.is_frozen;
    let (mut heirs, mut seen, mut waiting) = (Vec::new(), vec![false; skeleton.bones().len()], vec![bone]);
    while let Some(own) = waiting.pop() {
        match std::mem::replace(&mut seen[own], true) {
            true => {}
            false if may_take(own) => heirs.push(own),
            false => waiting.extend(skeleton.ends(own).into_iter().flat_map(|joint| skeleton.bones_at(joint))),
        }
    }
    heirs
}
