//! Every piece of a library, fitted to one target and sorted (sections 5.4 and 5.5).

use std::sync::Arc;

use doodlebone_geometry::{Progress, Surface, SurfaceIndex};
use rayon::prelude::*;

use crate::figure::Figure;
use crate::{Error, Fit, Source, TagSet, Tags, Target};

/// For each piece, its fits. Never empty.
pub struct Ranking(Vec<Vec<Fit>>);

impl Ranking {
    /// Only the sources of the tags' own set count.
    pub fn new(target: Target, tags: &Tags, library: &[Arc<Source>], progress: &Progress) -> Result<Self, Error> {
        let sources: Vec<&Arc<Source>> =
            library.iter().filter(|source| source.tags().set().name == tags.set().name).collect();
        if sources.is_empty() {
            return Err(Error::NoSource(tags.set().name.clone()));
        }
        let figure = Figure::new(target, tags)?;
        let fits = |piece: usize| {
            let is_own = |triangle: &&[u32; 3]| triangle.iter().any(|&vertex| figure.pieces[vertex as usize] == piece);
            let own: Vec<[u32; 3]> = target.surface.triangles.iter().filter(is_own).copied().collect();
            let skin = Surface {
                positions: target.surface.positions.clone(),
                triangles: if own.is_empty() { target.surface.triangles.clone() } else { own },
            };
            let index = SurfaceIndex::new(&skin);
            let skin = (skin, index);
            sources
                .par_iter()
                .map(|&source| {
                    Ok(progress.reach(0.5).map(|()| Fit::new(source.clone(), piece, (target, &figure), &skin))?)
                })
                .collect()
        };
        (0..=tags.set().limb_count()).into_par_iter().map(fits).collect::<Result<_, Error>>().map(Self)
    }

    /// A piece's fits, the best first. With `pairs`, each is scored together with its twin.
    pub fn of(&self, piece: usize, pairs: bool) -> Vec<&Fit> {
        let (own, twins) = (&self.0[piece], &self.0[if pairs { TagSet::twin_piece(piece) } else { piece }]);
        let mut order: Vec<usize> = (0..own.len()).collect();
        order.sort_by(|&a, &b| (own[a].score + twins[a].score).total_cmp(&(own[b].score + twins[b].score)));
        order.into_iter().map(|fit| &own[fit]).collect()
    }
}
