//! What differs between a desktop and a browser, behind one interface for each: [`time`] and [`storage`]. The third,
//! work, is in `doodlebone-jobs`, which sends its jobs over a [`Link`] where workers share no memory.

mod link;
pub mod shared;
pub mod storage;

pub use crate::link::Link;

/// The clocks. `std`'s own panic in a browser.
pub mod time {
    pub use web_time::{Instant, SystemTime, UNIX_EPOCH};
}
