//! Tagging a part, and rigging it from a library (Frankenrigs). Points are given at rest.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use doodlebone_geometry::{Progress, Vec3};
use doodlebone_transfer::{Cylinder, Fit, Matching, Source, TagSet, guess_tags, transfer};
use serde::{Deserialize, Serialize};

use super::stroke::checked_radius;
use super::{Edited, on_stage, within};
use crate::recall::recall;
use crate::{Document, EditError, Graft, Part, PartRef};

/// Of each kind of correspondence that the user makes or deletes.
const MOST_MARKS: usize = 2000;

/// Sets some of a part's tags. Any that it lacks are guessed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tag {
    pub part: PartRef,
    /// Guesses all the tags afresh, as this kind of body.
    pub set: Option<String>,
    #[serde(default)]
    pub tags: BTreeMap<String, Vec3>,
    /// Also moves each one's twin.
    #[serde(default)]
    pub mirror: bool,
    /// Puts each in the middle of its limb.
    #[serde(default)]
    pub centre: bool,
}

fn unknown(kind: &'static str, name: &str, known: Vec<String>) -> EditError {
    EditError::Unknown { kind, name: name.into(), known }
}

impl Tag {
    pub fn new(part: impl Into<PartRef>) -> Self {
        Self { part: part.into(), set: None, tags: BTreeMap::new(), mirror: false, centre: false }
    }

    pub(super) fn apply(&self, document: &Document) -> Result<Edited, EditError> {
        let part = document.part(&self.part)?;
        let (graft, notes) = self.graft(part)?;
        Ok(Edited { notes, ..document.clone().with(Part { graft: Some(Arc::new(graft)), ..part.clone() })?.into() })
    }

    fn graft(&self, part: &Part) -> Result<(Graft, Vec<String>), EditError> {
        let (sets, own) = (TagSet::all(), part.graft.as_deref().filter(|_| self.set.is_none()));
        let named = |name: &String| {
            TagSet::named(name)
                .ok_or_else(|| unknown("tag set", name, sets.iter().map(|set| set.name.clone()).collect()))
        };
        let known = |set: &&TagSet| set.tag_names().iter().filter(|&name| self.tags.contains_key(name)).count();
        let by_tags = sets.iter().max_by_key(known).filter(|best| sets.iter().any(|set| known(&set) < known(best)));
        let set = self.set.as_ref().map(named).transpose()?.or(by_tags);
        let mut notes = Vec::new();
        let mut graft =
            own.filter(|own| set.is_none_or(|set| set.name == own.tags.set().name)).cloned().unwrap_or_else(|| {
                Graft::new(guess_tags(part.body(), set.map_or(sets, std::slice::from_ref)).unwrap_or_else(|| {
                    let tags = part.usual_tags(set);
                    notes.extend(
                        (self.tags.len() < tags.places.len())
                            .then(|| "its limbs could not be made out, so check where the tags are".into()),
                    );
                    tags
                }))
            });
        let (set, recalled) = (graft.tags.set(), recall(&part.surface));
        for (name, &point) in &self.tags {
            let tag = set
                .tag_names()
                .iter()
                .position(|own| own == name)
                .ok_or_else(|| unknown("tag", name, set.tag_names()))?;
            let (places, mut point) = (&mut graft.tags.places, on_stage("tags", point)?);
            if self.centre {
                let onwards = (tag + 1..places.len())
                    .take(1)
                    .find(|&next| set.before(next) == tag)
                    .map_or(point, |next| places[next]);
                let from = if onwards != point && set.before(tag) + 1 != tag { point } else { places[set.before(tag)] };
                point = recalled.index(&part.surface).section(point, onwards - from).map_or(point, |section| section.0);
            }
            if self.mirror {
                let reflected = part.mirror_plane().reflect(point);
                places[TagSet::twin(tag)] = reflected;
                point = point.lerp(&reflected, if TagSet::twin(tag) == tag { 0.5 } else { 0.0 });
            }
            places[tag] = point;
        }
        graft.tags.check(part.surface.bounds())?;
        Ok((graft, notes))
    }
}

/// Gives a part a new rig from a library's pieces. What is not given stays as it was the last time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transfer {
    pub part: PartRef,
    /// A folder. Whoever reads the recipe reads it, or else the starter creatures, into `sources`, and
    /// says in `skipped` why any file was not used.
    pub library: Option<PathBuf>,
    #[serde(skip)]
    pub sources: Vec<Arc<Source>>,
    #[serde(skip)]
    pub skipped: Vec<String>,
    /// Made first.
    #[serde(skip)]
    pub tag: Option<Tag>,
    /// For the names of pieces, those of sources. The others get their best fit.
    #[serde(default)]
    pub choose: BTreeMap<String, String>,
    pub pairs: Option<bool>,
    pub automatic: Option<bool>,
    pub heat: Option<bool>,
    /// Forgets the choices, and the correspondences that were made and deleted before.
    #[serde(default)]
    pub clear: bool,
    #[serde(default)]
    pub cylinders: Vec<Cylinder>,
    #[serde(default)]
    pub links: Vec<[Vec3; 2]>,
    /// Deletes the correspondences in each ball: its centre and its radius.
    #[serde(default)]
    pub erase: Vec<(Vec3, f64)>,
}

impl Transfer {
    pub fn new(part: impl Into<PartRef>, sources: Vec<Arc<Source>>) -> Self {
        Self {
            part: part.into(),
            library: None,
            sources,
            skipped: Vec::new(),
            tag: None,
            choose: BTreeMap::new(),
            pairs: None,
            automatic: None,
            heat: None,
            clear: false,
            cylinders: Vec::new(),
            links: Vec::new(),
            erase: Vec::new(),
        }
    }

    pub(super) fn apply(&self, document: &Document, progress: &Progress) -> Result<Edited, EditError> {
        let part = document.part(&self.part)?;
        if part.skeleton.bones().iter().any(|bone| bone.traits.is_frozen) {
            return Err(EditError::Frozen);
        }
        let (mut graft, notes) = self.tag.clone().unwrap_or_else(|| Tag::new(part.id)).graft(part)?;
        if self.clear {
            graft = Graft { pairs: graft.pairs, ..Graft::new(graft.tags) };
        }
        graft.pairs = self.pairs.unwrap_or(graft.pairs);
        self.amend(&mut graft.matching)?;
        let (ranking, pieces) =
            (part.ranking(&graft.tags, &self.sources, &progress.stage(0.0, 0.6))?, graft.tags.set().piece_names());
        for (name, source) in &self.choose {
            let piece =
                pieces.iter().position(|own| own == name).ok_or_else(|| unknown("piece", name, pieces.clone()))?;
            let known: Vec<String> = ranking.of(piece, false).iter().map(|fit| fit.source.name.clone()).collect();
            if !known.contains(source) {
                return Err(unknown("source", source, known));
            }
            graft.choices.extend(
                [piece, if graft.pairs { TagSet::twin_piece(piece) } else { piece }]
                    .map(|piece| (pieces[piece].clone(), source.clone())),
            );
        }
        let chosen = |(piece, name): (usize, &String)| {
            let fits = ranking.of(piece, graft.pairs);
            fits.iter().copied().find(|fit| graft.choices.get(name) == Some(&fit.source.name)).unwrap_or(fits[0])
        };
        let (fits, recalled): (Vec<&Fit>, _) = (pieces.iter().enumerate().map(chosen).collect(), recall(&part.surface));
        let done = transfer(recalled.target(&part.surface), &fits, &graft.matching, &progress.stage(0.6, 1.0))?;
        (graft.used, graft.matched) = (fits.iter().map(|fit| fit.source.name.clone()).collect(), done.matched);

        let mut rigged = part.rigged_afresh(done.skeleton, done.weights);
        let forwards = graft.tags.frame() * Vec3::z();
        Arc::make_mut(&mut rigged.acting).casting.facing = Vec3::new(forwards.x, 0.0, forwards.z).try_normalize(0.1);
        let figures = vec![("correspondences", graft.matched.len())];
        rigged.graft = Some(Arc::new(graft));
        rigged.cast_arms();
        let result = document.clone().with(rigged)?;
        Ok(Edited {
            document: result.without_idle_clips(document),
            figures,
            notes: [self.skipped.clone(), notes].concat(),
        })
    }

    fn amend(&self, matching: &mut Matching) -> Result<(), EditError> {
        let points = self
            .cylinders
            .iter()
            .flat_map(|own| [own.from, own.to])
            .chain(self.links.iter().flatten().copied())
            .chain(self.erase.iter().map(|ball| ball.0));
        points.into_iter().try_for_each(|point| on_stage("a correspondence", point).map(drop))?;
        let mut radii = self.cylinders.iter().map(|own| own.radius).chain(self.erase.iter().map(|ball| ball.1));
        radii.try_for_each(|radius| checked_radius(radius).map(drop))?;
        let is_erased = |point: Vec3| self.erase.iter().any(|(centre, radius)| (point - centre).norm() < *radius);
        matching.links.retain(|link| !is_erased(link[0]));
        matching.cylinders.retain(|own| {
            !self.erase.iter().any(|&(centre, radius)| {
                doodlebone_geometry::polyline::distance_to_segment(
                    centre,
                    own.from.lerp(&own.to, 0.25),
                    own.from.lerp(&own.to, 0.75),
                ) < radius.max(own.radius)
            })
        });
        matching.erased.extend(&self.erase);
        matching.cylinders.extend(&self.cylinders);
        matching.links.extend(&self.links);
        (matching.automatic, matching.heat) =
            (self.automatic.unwrap_or(matching.automatic), self.heat.unwrap_or(matching.heat));
        let most = matching.links.len().max(matching.cylinders.len()).max(matching.erased.len());
        within("the number of correspondences", most as f64, 0.0..=MOST_MARKS as f64).map(drop)
    }
}
