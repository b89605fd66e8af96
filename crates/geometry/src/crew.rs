//! The threads that a job runs on.

use std::panic::{AssertUnwindSafe, catch_unwind};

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
        Fault::catch(|| match &self.0 {
            Some(pool) => pool.install(job),
            None => job(),
        })
    }
}

impl Fault {
    /// Runs a job on the caller's own thread.
    pub fn catch<T>(job: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(job)).map_err(|cause| {
            let text = cause.downcast_ref::<&str>().copied().or(cause.downcast_ref::<String>().map(String::as_str));
            Self(text.unwrap_or("no cause was given").into())
        })
    }

    /// For a panic that was caught elsewhere, as in a browser's worker.
    pub fn new(cause: String) -> Self {
        Self(cause)
    }

    pub fn cause(&self) -> &str {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_any_thread_becomes_a_message_and_the_crew_carries_on() {
        let crew = Crew::one_of(1);
        let fault = crew.run(|| rayon::join(|| 1, || Vec::<u8>::new().remove(3))).unwrap_err();
        assert!(fault.to_string().contains("removal index"));
        assert_eq!(crew.run(|| rayon::join(|| 1, || 2)).unwrap(), (1, 2));
    }
}
