//! Remembers what is costly to work out about the last few surfaces. A brush stroke or a joint's
//! drag is many edits of one surface, and each would otherwise start from nothing.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use doodlebone_geometry::{MirrorPlane, Surface, SurfaceIndex};
use doodlebone_rig::Fabric;

const REMEMBERED: usize = 4;

/// Each method is given the surface again.
#[derive(Default)]
pub(crate) struct Recalled {
    /// Weak, so that it keeps the surface's address from being reused but not its data alive.
    surface: Weak<Surface>,
    index: OnceLock<SurfaceIndex>,
    mirror: OnceLock<MirrorPlane>,
    fabric: OnceLock<Fabric>,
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
}
