//! Remembers what is costly to work out about the last few surfaces. A brush stroke or a joint's
//! drag is many edits of one surface, and each would otherwise start from nothing.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use doodlebone_geometry::{Error, MirrorPlane, Progress, Surface, SurfaceIndex};
use doodlebone_motion::{BodyPlan, Casting};
use doodlebone_rig::{Fabric, Field, Skeleton, SkinWeights, Spline, Terrain};
use doodlebone_transfer::{Ranking, Source, Tags, Target};

use crate::Part;

const REMEMBERED: usize = 4;

/// Each method is given the surface again.
#[derive(Default)]
pub(crate) struct Recalled {
    /// Weak, so that it keeps the surface's address from being reused but not its data alive.
    surface: Weak<Surface>,
    index: OnceLock<SurfaceIndex>,
    mirror: OnceLock<MirrorPlane>,
    fabric: OnceLock<Fabric>,
    terrain: OnceLock<Terrain>,
    /// The newest first.
    fields: Mutex<VecDeque<Solved>>,
    ranking: Mutex<Option<Ranked>>,
    plan: Mutex<Option<Planned>>,
}

type Planned = (Weak<Skeleton>, Weak<SkinWeights>, Casting, Arc<BodyPlan>);

type Ranked = (Tags, Vec<Arc<Source>>, Arc<Ranking>);

struct Solved {
    splines: Vec<Spline>,
    reach: Option<f64>,
    field: Arc<Field>,
}

pub(crate) fn recall(surface: &Arc<Surface>) -> Arc<Recalled> {
    static RECENT: Mutex<VecDeque<Arc<Recalled>>> = Mutex::new(VecDeque::new());
    let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    let known =
        recent.iter().position(|known| known.surface.as_ptr() == Arc::as_ptr(surface)).and_then(|at| recent.remove(at));
    let own = known.unwrap_or_else(|| Arc::new(Recalled { surface: Arc::downgrade(surface), ..Recalled::default() }));
    recent.retain(|other| other.surface.strong_count() > 0);
    recent.truncate(REMEMBERED - 1);
    recent.push_front(own.clone());
    own
}

impl Recalled {
    pub fn index(&self, surface: &Surface) -> &SurfaceIndex {
        self.index.get_or_init(|| SurfaceIndex::new(surface))
    }

    pub fn mirror(&self, surface: &Surface) -> MirrorPlane {
        *self.mirror.get_or_init(|| MirrorPlane::of(surface, self.index(surface)))
    }

    pub fn fabric(&self, surface: &Surface) -> &Fabric {
        self.fabric.get_or_init(|| Fabric::new(surface))
    }

    pub fn target<'a>(&'a self, surface: &'a Surface) -> Target<'a> {
        Target { surface, index: self.index(surface), fabric: self.fabric(surface) }
    }

    pub fn ranking(
        &self,
        surface: &Surface,
        tags: &Tags,
        library: &[Arc<Source>],
        progress: &Progress,
    ) -> Result<Arc<Ranking>, doodlebone_transfer::Error> {
        let last = || self.ranking.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = last().as_ref().filter(|known| known.0 == *tags && known.1 == library) {
            return Ok(known.2.clone());
        }
        let ranking = Arc::new(Ranking::new(self.target(surface), tags, library, progress)?);
        *last() = Some((tags.clone(), library.to_vec(), ranking.clone()));
        Ok(ranking)
    }

    pub fn plan(&self, part: &Part) -> Arc<BodyPlan> {
        let last = || self.plan.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |known: &&Planned| {
            (known.0.as_ptr(), known.1.as_ptr(), &known.2)
                == (Arc::as_ptr(&part.skeleton), Arc::as_ptr(&part.weights), &part.acting.casting)
        };
        if let Some(known) = last().as_ref().filter(is_same) {
            return known.3.clone();
        }
        let plan = Arc::new(BodyPlan::read(part.body()));
        *last() = Some((
            Arc::downgrade(&part.skeleton),
            Arc::downgrade(&part.weights),
            part.acting.casting.clone(),
            plan.clone(),
        ));
        plan
    }

    pub fn terrain(&self, surface: &Surface) -> &Terrain {
        self.terrain.get_or_init(|| Terrain::new(surface, self.fabric(surface)))
    }

    /// The field of `splines`. If they are `before` with some anchors moved, it is solved locally.
    /// Only whole solves are remembered, so the result never depends on what came earlier.
    pub fn field(
        &self,
        surface: &Surface,
        before: &[Spline],
        splines: &[Spline],
        reach: Option<f64>,
    ) -> Result<Arc<Field>, Error> {
        let (terrain, fields) = (self.terrain(surface), || self.fields.lock().unwrap_or_else(PoisonError::into_inner));
        let all = |a: &[Spline], b: &[Spline], test: fn(&Spline, &Spline) -> bool| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| test(a, b))
        };
        let whole = |splines: &[Spline]| {
            if let Some(known) =
                fields().iter().find(|own| own.reach == reach && all(&own.splines, splines, Spline::has_shape_of))
            {
                return Ok(known.field.clone());
            }
            let (field, mut fields) = (Arc::new(Field::new(terrain, splines, reach)?), fields());
            fields.truncate(REMEMBERED - 1);
            fields.push_front(Solved { splines: splines.to_vec(), reach, field: field.clone() });
            Ok::<_, Error>(field)
        };
        let is_alike = |a: &Spline, b: &Spline| (a.is_closed, a.anchors.len()) == (b.is_closed, b.anchors.len());
        if all(before, splines, is_alike) && !all(before, splines, Spline::has_shape_of) {
            whole(before)?.moved(terrain, before, splines).map(Arc::new)
        } else {
            whole(splines)
        }
    }
}
