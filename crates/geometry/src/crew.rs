//! The threads that a job runs on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Threads for one job at a time. Within them, sharing out work costs next to nothing, and no thread
/// takes up some other long job while it waits for its fellow.
pub struct Crew(Option<ThreadPool>);

/// A job panicked.
#[derive(Debug, thiserror::Error)]
#[error("a fault in Doodlebone stopped that, and nothing was changed ({0})")]
pub struct Fault(String);

impl Crew {
    /// With an equal share of the machine's cores, among this many crews.
    pub fn one_of(crews: usize) -> Self {
        /// As much as a main thread usually has.
        const STACK: usize = 8 << 20;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // Where no threads can be made, the caller's own will do.
        Self(ThreadPoolBuilder::new().num_threads(cores.div_ceil(crews.max(1))).stack_size(STACK).build().ok())
    }

    /// `job` must leave what it borrows sound if it panics, as one that works on a snapshot does.
    pub fn run<T: Send>(&self, job: impl FnOnce() -> T + Send) -> Result<T, Fault> {
        let run = || match &self.0 {
            Some(pool) => pool.install(job),
            None => job(),
        };
        catch_unwind(AssertUnwindSafe(run)).map_err(|cause| {
            let text = cause.downcast_ref::<&str>().copied().or(cause.downcast_ref::<String>().map(String::as_str));
            Fault(text.unwrap_or("no cause was given").into())
        })
    }

    /// Does `work` with a second thread of this crew standing by. Waking an idle core can take a
    /// millisecond, which is as long as the pieces that a quick edit shares out.
    pub fn briskly<T>(work: impl FnOnce() -> T) -> T {
        /// Work that takes longer than this hardly notices a wait.
        const BRIEF: Duration = Duration::from_millis(100);
        let (working, own) = (Arc::new(()), rayon::current_thread_index());
        if own.is_some() && rayon::current_num_threads() > 1 {
            let (working, start) = (Arc::downgrade(&working), Instant::now());
            rayon::spawn(move || {
                while rayon::current_thread_index() != own && working.strong_count() > 0 && start.elapsed() < BRIEF {
                    if rayon::yield_now() != Some(rayon::Yield::Executed) {
                        std::thread::yield_now();
                    }
                }
            });
        }
        work()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_any_thread_becomes_a_message_and_the_crew_carries_on() {
        let crew = Crew::one_of(1);
        let fault = crew.run(|| Crew::briskly(|| rayon::join(|| 1, || Vec::<u8>::new().remove(3)))).unwrap_err();
        assert!(fault.to_string().contains("removal index"));
        assert_eq!(crew.run(|| Crew::briskly(|| rayon::join(|| 1, || 2))).unwrap(), (1, 2));
    }
}
