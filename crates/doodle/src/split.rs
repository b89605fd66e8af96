//! Splits one region into its bulges and the branches that stand out from them, so that an animal
//! drawn as a single outline has a trunk, a neck, a head and legs.

use doodlebone_anatomy::Ball;
use doodlebone_geometry::{Groups, Vec2};

use crate::area::{Area, Routes, without_corner};

/// A bulge is parted from a larger one where the region narrows to this share of its radius.
const WAIST: f64 = 0.76;
const LEAST_BULGE: f64 = 5.0;
/// A bulge is all that discs of this share of its radius can reach.
const CORE: f64 = 0.66;
/// A branch stands out by this much, and by the share that follows of the radius of what it is on.
const LEAST_REACH: f64 = 7.0;
const REACH_PER_RADIUS: f64 = 0.42;
const MOST_SECTIONS: usize = 24;

pub(crate) struct Section {
    pub area: Area,
    /// The section that it comes out of, and where.
    pub link: Option<(usize, Vec2)>,
    /// A branch's middle line, from there outwards. A bulge has none.
    pub axis: Vec<Ball>,
}

impl Section {
    pub fn whole(area: &Area) -> Self {
        Self { area: area.clone(), link: None, axis: Vec::new() }
    }
}

/// A section that has no pixels yet: its link, its axis and its radius.
type Draft = (Option<(usize, Vec2)>, Vec<Ball>, f64);

/// The deepest pixel of each bulge, with the depth at which it meets another. The largest is first.
fn bulges(area: &Area) -> Vec<(usize, f64)> {
    let mut pixels: Vec<usize> = area.pixels().collect();
    pixels.sort_unstable_by_key(|&pixel| (std::cmp::Reverse(area.depths[pixel].to_bits()), pixel));
    let mut ranks = vec![usize::MAX; area.depths.len()];
    // By rank, so that each group's leader is its deepest pixel.
    let (mut groups, mut found) = (Groups::new(pixels.len()), vec![(pixels[0], 0.0)]);
    for (rank, &pixel) in pixels.iter().enumerate() {
        ranks[pixel] = rank;
        for (other, _) in area.around(pixel).into_iter().filter(|other| ranks[other.0] < rank) {
            let (a, b) = (groups.leader(rank), groups.leader(ranks[other]));
            let (peak, waist) = (area.depths[pixels[a.max(b)]], area.depths[pixel]);
            if groups.join(a, b) && peak >= LEAST_BULGE && waist < WAIST * peak - 0.5 {
                for peak in [pixels[a], pixels[b]] {
                    if found.iter().all(|known| known.0 != peak) {
                        found.push((peak, waist));
                    }
                    found
                        .iter_mut()
                        .filter(|known| known.0 == peak)
                        .for_each(|known| known.1 = f64::max(known.1, waist));
                }
            }
        }
    }
    found.sort_by_key(|found| ranks[found.0]);
    found.truncate(MOST_SECTIONS / 3);
    found
}

struct Splitter<'a> {
    area: &'a Area,
    routes: Routes,
    owners: Vec<Option<usize>>,
    sections: Vec<Draft>,
}

impl Splitter<'_> {
    /// Gives the next section the free pixels about one.
    fn claim(&mut self, pixel: usize, radius: f64) {
        let (mask, section) = (&self.area.mask, self.sections.len());
        let centre = mask.point(pixel);
        for y in (centre.y - radius).ceil() as usize..mask.height().min((centre.y + radius) as usize + 1) {
            let half = (radius * radius - (y as f64 - centre.y).powi(2)).max(0.0).sqrt();
            let row = y * mask.width();
            let span = row + (centre.x - half).ceil() as usize..row + mask.width().min((centre.x + half) as usize + 1);
            self.owners[span].iter_mut().for_each(|owner| *owner = owner.or(Some(section)));
        }
    }

    fn add_bulge(&mut self, peak: usize, waist: f64) {
        let depths = &self.area.depths;
        let level = (CORE * depths[peak]).max(waist + 0.5).min(depths[peak]);
        let (mut is_seen, mut waiting) = (vec![false; depths.len()], vec![peak]);
        while let Some(pixel) = waiting.pop() {
            let around = self.area.around(pixel);
            if around.iter().all(|&(other, step)| depths[other] < depths[pixel] + 0.9 * step) {
                self.claim(pixel, depths[pixel] + 0.5);
            }
            let deep = around.into_iter().map(|step| step.0).filter(|&other| depths[other] >= level);
            waiting.extend(deep.filter(|&other| !std::mem::replace(&mut is_seen[other], true)));
        }
        self.sections.push((None, Vec::new(), depths[peak]));
    }

    /// The free pixels on the way back from one, and the first that is not free, with its section.
    fn free_way(&self, start: usize) -> Option<(Vec<usize>, usize, usize)> {
        let way: Vec<usize> = self.routes.back(start).take_while(|&pixel| self.owners[pixel].is_none()).collect();
        let base = way.last().map_or(start, |&last| self.routes.from[last]);
        Some((way, base, self.owners[base]?))
    }

    fn add_branch(&mut self, way: &[usize], link: (usize, Vec2), axis: Vec<Ball>) {
        way.iter().for_each(|&pixel| self.claim(pixel, 1.1 * self.area.depths[pixel] + 1.5));
        let radius = way.iter().map(|&pixel| self.area.depths[pixel]).fold(0.0, f64::max);
        self.sections.push((Some(link), axis, radius));
    }

    fn axis(&self, from: usize, to: usize) -> Vec<Ball> {
        let way = self.routes.back(to).take_while(|&pixel| pixel != from).chain([from]);
        let mut axis: Vec<Ball> = way.map(|pixel| self.area.disc(pixel)).collect();
        axis.reverse();
        axis
    }

    /// Links a bulge to what comes before it, by a neck if there is room for one.
    fn link_bulge(&mut self, bulge: usize, peak: usize) {
        let Some(exit) = self.routes.back(peak).find(|&pixel| self.owners[pixel] != Some(bulge)) else { return };
        let Some((way, base, mut parent)) = self.free_way(exit) else { return };
        if self.routes.lengths[exit] - self.routes.lengths[base] > LEAST_REACH {
            self.add_branch(&way, (parent, self.area.point(base)), self.axis(base, exit));
            parent = self.sections.len() - 1;
        }
        self.sections[bulge].0 = Some((parent, self.area.point(exit)));
    }

    fn try_branch(&mut self, tip: usize) {
        let Some((way, mut base, mut parent)) = self.free_way(tip) else { return };
        let reach = self.routes.lengths[tip] - self.routes.lengths[base];
        if reach < LEAST_REACH.max(REACH_PER_RADIUS * self.sections[parent].2) {
            return;
        }
        // Two legs that part soon after they leave the trunk both come out of the trunk.
        let root = self
            .routes
            .back(base)
            .find_map(|pixel| Some((pixel, self.owners[pixel].filter(|&owner| owner != parent)?)));
        if let Some(root) = root.filter(|root| {
            !self.sections[parent].1.is_empty() && self.routes.lengths[base] - self.routes.lengths[root.0] < reach
        }) {
            (base, parent) = root;
        }
        self.add_branch(&way, (parent, self.area.point(base)), without_corner(self.axis(base, tip)));
    }
}

/// The first section is the largest bulge.
pub(crate) fn split(area: &Area) -> Vec<Section> {
    let bulges = bulges(area);
    let mut splitter = Splitter {
        area,
        routes: area.routes(bulges[0].0),
        owners: vec![None; area.depths.len()],
        sections: Vec::new(),
    };
    bulges.iter().for_each(|&(peak, waist)| splitter.add_bulge(peak, waist));
    bulges.iter().enumerate().skip(1).for_each(|(bulge, &(peak, _))| splitter.link_bulge(bulge, peak));
    let mut tips: Vec<usize> = splitter
        .routes
        .order
        .iter()
        .copied()
        .filter(|&pixel| splitter.owners[pixel].is_none() && area.depths[pixel] <= 1.0)
        .collect();
    tips.sort_by(|&a, &b| splitter.routes.lengths[b].total_cmp(&splitter.routes.lengths[a]));
    for tip in tips {
        if splitter.sections.len() < MOST_SECTIONS {
            splitter.try_branch(tip);
        }
    }
    let Splitter { routes, mut owners, sections, .. } = splitter;
    if sections.len() == 1 {
        return vec![Section::whole(area)];
    }
    let mut points = vec![Vec::new(); sections.len()];
    for &pixel in &routes.order {
        owners[pixel] = owners[pixel].or(owners[routes.from[pixel]]);
        points[owners[pixel].unwrap_or(0)].push(area.point(pixel));
    }
    // A section that others have covered whole keeps a pixel, so that links to it hold.
    let section = |((link, axis, _), mut points): (Draft, Vec<Vec2>)| {
        points.extend(link.filter(|_| points.is_empty()).map(|link| link.1));
        Section { area: Area::new(&points, 0.0).unwrap_or_else(|| area.clone()), link, axis }
    };
    sections.into_iter().zip(points).map(section).collect()
}
