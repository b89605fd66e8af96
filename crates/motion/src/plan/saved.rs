//! Finds a saved anatomy's limbs in a skeleton that may have been edited since.

use doodlebone_rig::{Anatomy, Member, Skeleton};

use super::Limb;
use super::chains::of_bones;

/// The limbs that are left, with their twins, and for each bone whether the anatomy accounts for it.
pub(super) fn limbs(skeleton: &Skeleton, anatomy: &Anatomy) -> (Vec<Limb>, Vec<bool>) {
    let index_of = skeleton.bone_lookup();
    let mut is_known = vec![false; skeleton.bones().len()];
    let named = anatomy.limbs.iter().flat_map(|limb| &limb.bones).map(|own| &own.0);
    named.chain(&anatomy.spine).filter_map(|&bone| index_of(bone)).for_each(|bone| is_known[bone] = true);
    let only_child = |bone: usize| {
        let mut children = skeleton.bones_from(bone + 1);
        children.next().filter(|_| children.next().is_none())
    };
    let limb = |member: &Member| {
        let left: Vec<(usize, &String)> =
            member.bones.iter().filter_map(|(bone, name)| Some((index_of(*bone)?, name))).collect();
        let (first, last) = (left.first()?.0, left.last()?.0);
        // A new root can turn a limb round, and it is then no limb.
        let mut bones: Vec<usize> = skeleton.lineage(last).take_while(|&bone| bone >= first).collect();
        bones.reverse();
        if bones.first() != Some(&first) {
            return None;
        }
        // Bones that were added at its tip carry it on, unless they lead to another limb.
        let added: Vec<usize> = std::iter::successors(only_child(last), |&bone| only_child(bone)).collect();
        bones.extend(added.iter().filter(|_| added.iter().all(|&bone| !is_known[bone])));
        let mut buried: Vec<usize> =
            skeleton.ancestors(first).take_while(|&bone| !is_known[bone] && only_child(bone).is_some()).collect();
        buried.reverse();
        let name = |&bone: &usize| left.iter().rfind(|own| own.0 <= bone).map_or(String::new(), |own| own.1.clone());
        let names = bones.iter().map(name).collect();
        Some(Limb { role: member.role, names, is_added: member.is_added, ..of_bones(skeleton, &buried, &bones) })
    };
    let found: Vec<Option<Limb>> = anatomy.limbs.iter().map(limb).collect();
    let place = |member: usize| found[member].as_ref().map(|_| found[..member].iter().flatten().count());
    let with_twin =
        |(limb, member): (&Option<Limb>, &Member)| Some(Limb { twin: member.twin.and_then(place), ..limb.clone()? });
    let limbs: Vec<Limb> = found.iter().zip(&anatomy.limbs).filter_map(with_twin).collect();
    limbs.iter().flat_map(|limb| limb.bones.iter().chain(&limb.buried)).for_each(|&bone| is_known[bone] = true);
    (limbs, is_known)
}
