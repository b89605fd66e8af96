//! Remembers what is costly to work out about the last few surfaces. A brush stroke is many edits
//! of one surface, and each would otherwise start from nothing.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use doodlebone_geometry::{MirrorPlane, Surface, SurfaceIndex};

const REMEMBERED: usize = 4;

pub(crate) struct Recalled {
    /// Weak, so that it keeps the surface's address from being reused but not its data alive.
    surface: Weak<Surface>,
    pub index: SurfaceIndex,
    mirror: OnceLock<MirrorPlane>,
}

pub(crate) fn recall(surface: &Arc<Surface>) -> Arc<Recalled> {
    static RECENT: Mutex<VecDeque<Arc<Recalled>>> = Mutex::new(VecDeque::new());
    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = recent().iter().find(|known| known.surface.as_ptr() == Arc::as_ptr(surface)) {
        return known.clone();
    }
    let fresh = Arc::new(Recalled {
        surface: Arc::downgrade(surface),
        index: SurfaceIndex::new(surface),
        mirror: OnceLock::new(),
    });
    let mut recent = recent();
    recent.truncate(REMEMBERED - 1);
    recent.push_front(fresh.clone());
    fresh
}

pub(crate) fn mirror_plane(surface: &Arc<Surface>) -> MirrorPlane {
    let recalled = recall(surface);
    *recalled.mirror.get_or_init(|| MirrorPlane::of(surface, &recalled.index))
}
