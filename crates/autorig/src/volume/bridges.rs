//! Ties the separate lumps of a volume into one tree, outwards from the lump in the middle.

use std::collections::BTreeMap;

use doodlebone_geometry::Groups;

use super::{NONE, Volume};

/// Lumps that come within this many cubes of each other are in contact.
const CONTACT: isize = 2;
/// Bounds the search for lumps that float clear of all the others.
const MOST_FLOATING: usize = 32;
const SAMPLES: usize = 600;

/// Pairs of nodes, by the two lumps that they are in.
type Contacts = BTreeMap<(usize, usize), Vec<(usize, usize)>>;

impl Volume {
    /// Says whether there was more than one lump.
    pub(super) fn bridge_lumps(&mut self) -> bool {
        let mut groups = Groups::new(self.len());
        (0..self.len()).for_each(|node| self.linked(node).for_each(|other| _ = groups.join(node, other)));
        let (labels, count) = groups.labels();
        if count == 1 {
            return false;
        }
        let (mut lumps, mut thicknesses) = (vec![Vec::new(); count], vec![0.0_f64; count]);
        for (node, &lump) in labels.iter().enumerate() {
            lumps[lump].push(node);
            thicknesses[lump] = thicknesses[lump].max(2.0 * self.depths[node]);
        }
        let largest = (0..count).max_by_key(|&lump| lumps[lump].len()).unwrap_or(0);
        let (contacts, first) = (self.contacts(&labels, largest), labels[self.core_near(self.middle())]);
        let (mut is_tied, mut newest, mut floating) = (vec![false; count], vec![first], 0);
        let mut bridges: Vec<(usize, usize)> = Vec::new();
        while !newest.is_empty() {
            newest.iter().for_each(|&lump| is_tied[lump] = true);
            let mut widest = BTreeMap::<usize, (usize, &[(usize, usize)])>::new();
            for (&(host, lump), pairs) in newest.iter().flat_map(|&host| contacts.range((host, 0)..(host + 1, 0))) {
                if !is_tied[lump] && widest.get(&lump).is_none_or(|known| known.1.len() < pairs.len()) {
                    widest.insert(lump, (host, pairs));
                }
            }
            // An arm that lies along a flank hangs from the shoulder.
            for (&lump, &(host, pairs)) in &widest {
                let height = |pair: &(usize, usize)| self.centres[pair.1].y;
                let top = pairs.iter().map(height).fold(f64::NEG_INFINITY, f64::max);
                bridges
                    .extend(pairs.iter().filter(|pair| height(pair) >= top - thicknesses[lump].min(thicknesses[host])));
            }
            newest = widest.into_keys().collect();
            if newest.is_empty() && floating < MOST_FLOATING {
                let pair = self.narrowest_gap(|node| is_tied[labels[node]]);
                newest.extend(pair.map(|pair| labels[pair.1]));
                bridges.extend(pair);
                floating += 1;
            }
        }
        self.bridges = bridges.into_iter().flat_map(|(a, b)| [(a as u32, b as u32), (b as u32, a as u32)]).collect();
        self.bridges.sort_unstable();
        self.bridges.dedup();
        self.bridges.iter().for_each(|own| self.is_bridged[own.0 as usize] = true);
        true
    }

    /// For each node on the skin of any lump but the `largest`, the nearest node of each lump beside it.
    fn contacts(&self, labels: &[usize], largest: usize) -> Contacts {
        let (range, [_, y, z]) = (|| -CONTACT..=CONTACT, self.grid.strides.map(|stride| stride as isize));
        let mut steps: Vec<(isize, isize)> = range()
            .flat_map(|i| range().flat_map(move |j| range().map(move |k| (i * i + j * j + k * k, i + j * y + k * z))))
            .collect();
        steps.sort_unstable();
        let (mut contacts, mut met) = (Contacts::new(), Vec::new());
        for node in (0..self.len()).filter(|&node| labels[node] != largest && self.is_on_skin(node)) {
            met.clear();
            let around = steps.iter().map(|step| self.nodes[self.cells[node].wrapping_add_signed(step.1)]);
            for other in around.filter(|&other| other != NONE).map(|other| other as usize) {
                if labels[other] != labels[node] && !met.contains(&labels[other]) {
                    met.push(labels[other]);
                    contacts.entry((labels[other], labels[node])).or_default().push((other, node));
                    contacts.entry((labels[node], labels[other])).or_default().push((node, other));
                }
            }
        }
        contacts
    }

    /// A node that is tied and one that is not, about as near to each other as any.
    fn narrowest_gap(&self, is_tied: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
        let (tied, loose): (Vec<usize>, Vec<usize>) =
            (0..self.len()).filter(|&node| self.is_on_skin(node)).partition(|&node| is_tied(node));
        let gap = |&(a, b): &(usize, usize)| (self.centres[a] - self.centres[b]).norm_squared();
        let nearer = |a: &(usize, usize), b: &(usize, usize)| gap(a).total_cmp(&gap(b));
        let [some_tied, some_loose] =
            [&tied, &loose].map(|nodes| nodes.iter().copied().step_by(nodes.len() / SAMPLES + 1));
        let (_, far) = some_tied.flat_map(|near| some_loose.clone().map(move |far| (near, far))).min_by(nearer)?;
        tied.iter().map(|&near| (near, far)).min_by(nearer)
    }
}
