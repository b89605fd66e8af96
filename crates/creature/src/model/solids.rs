//! Finds closed solids that only touch, as the legs of a figure of boxes do. Welded, they could not part.

use doodlebone_geometry::Groups;

use super::Model;

/// More solids than this are the cubes of one voxel model, which belong together.
const MOST_SOLIDS: usize = 64;

/// For each point of the model's meshes, the solid that it is of, or `None` if it is of an open
/// sheet. `None` if no solids touch. `numbers` and `firsts` are from a weld of all the points.
pub(super) fn touching_solids(model: &Model, numbers: &[u32], firsts: &[usize]) -> Option<Vec<Option<usize>>> {
    let mut ranges = Vec::new();
    for mesh in &model.meshes {
        let start = ranges.last().map_or(0, |last: &std::ops::Range<usize>| last.end);
        ranges.push(start..start + mesh.positions.len());
    }
    let triangles = || {
        let meshes = model.meshes.iter().zip(&ranges);
        meshes
            .flat_map(|(mesh, range)| mesh.triangles.iter().map(|own| own.map(|corner| range.start + corner as usize)))
    };
    // A group is closed if each of its edges is run along both ways, so that their hashes cancel.
    let solids = |groups: &mut Groups| {
        let hash = |a: usize, b: usize| {
            let mixed = (u64::from(numbers[a]) << 32 | u64::from(numbers[b])).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        let mut sums = vec![None; numbers.len()];
        for [a, b, c] in triangles() {
            let sum: &mut u64 = sums[groups.leader(a)].get_or_insert(0);
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *sum = sum.wrapping_add(hash(from, to)).wrapping_sub(hash(to, from));
            }
        }
        (0..numbers.len())
            .map(|point| Some(groups.leader(point)).filter(|&own| sums[own] == Some(0)))
            .collect::<Vec<_>>()
    };
    let mut groups = Groups::new(numbers.len());
    triangles().for_each(|[a, b, c]| _ = [groups.join(a, b), groups.join(a, c)]);
    // Seams and hard edges cut a solid into sheets, but leave those in one mesh.
    let (closed, mut latest) = (solids(&mut groups), vec![usize::MAX; firsts.len()]);
    for range in &ranges {
        for point in range.clone().filter(|&point| closed[point].is_none()) {
            let before = std::mem::replace(&mut latest[numbers[point] as usize], point);
            if range.contains(&before) {
                groups.join(before, point);
            }
        }
    }
    let solids = solids(&mut groups);
    let count = (0..solids.len()).filter(|&point| solids[point] == Some(point)).count();
    let touches =
        |point: usize| solids[point].zip(solids[firsts[numbers[point] as usize]]).is_some_and(|(a, b)| a != b);
    (count <= MOST_SOLIDS && (0..solids.len()).any(touches)).then_some(solids)
}
