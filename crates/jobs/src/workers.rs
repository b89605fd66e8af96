//! Runs jobs on a browser's workers, which `web/workers.js` keeps. Each is another instance of this program.

use std::cell::{Cell, RefCell};
use std::pin::Pin;

use async_channel::Sender;
use doodlebone_geometry::{Fault, Progress};
use doodlebone_platform::Link;
use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};

use crate::{Job, Queue, message};

#[wasm_bindgen(raw_module = "./workers.js")]
extern "C" {
    /// It is rejected, with the cause, if the worker fails or is stopped.
    fn send(queue: u8, ticket: u32, name: &str, message: &[u8], on_progress: &Closure<dyn Fn(f64)>) -> Promise;
    /// Ends the worker, if it is at this job.
    fn stop(ticket: u32);
    /// Gives a queue a fresh worker.
    fn replace(queue: u8);
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(share: f64);
}

/// Takes the queue's link for as long as the job lasts.
type Turn = Box<dyn FnOnce(Link) -> Pin<Box<dyn Future<Output = Link>>>>;

thread_local! {
    static QUEUES: [Sender<Turn>; Queue::Background as usize + 1] = std::array::from_fn(|_| open_queue());
    static TICKETS: Cell<u32> = const { Cell::new(0) };
}

fn open_queue() -> Sender<Turn> {
    let (sender, turns) = async_channel::unbounded::<Turn>();
    spawn_local(async move {
        let mut link = Link::default();
        while let Ok(turn) = turns.recv().await {
            link = turn(link).await;
        }
    });
    sender
}

pub(crate) struct Handle(u32);

impl Handle {
    pub fn stop(self) {
        stop(self.0);
    }

    pub fn join(self) {}
}

pub(crate) fn start<J: Job>(
    job: J,
    progress: Progress,
    deliver: impl FnOnce(Result<J::Output, String>) + 'static,
) -> Handle {
    let ticket = TICKETS.replace(TICKETS.get().wrapping_add(1));
    let turn = async move |mut link: Link| {
        if progress.reach(0.0).is_ok() {
            let outcome = exchange(&mut link, ticket, job, progress).await.inspect_err(|_| {
                link = Link::default();
                replace(J::QUEUE as u8);
            });
            deliver(outcome.map_err(|cause| message(Fault::new(cause))).flatten());
        }
        link
    };
    let turn: Turn = Box::new(|link| Box::pin(turn(link)));
    QUEUES.with(|queues| drop(queues[J::QUEUE as usize].try_send(turn)));
    Handle(ticket)
}

/// The job's own result, unless the worker or the link failed.
async fn exchange<J: Job>(
    link: &mut Link,
    ticket: u32,
    job: J,
    progress: Progress,
) -> Result<Result<J::Output, String>, String> {
    let on_progress = Closure::new(move |share: f64| _ = progress.reach(share));
    let answer = send(J::QUEUE as u8, ticket, J::NAME, &link.encode(&job)?, &on_progress);
    drop(job);
    let answer = JsFuture::from(answer).await.map_err(|cause| cause.as_string().unwrap_or_default())?;
    link.decode(&answer.unchecked_into::<Uint8Array>().to_vec())
}

/// What `web/worker.js` calls for each message.
#[wasm_bindgen(js_name = serveJob)]
pub fn serve_job(name: &str, message: &[u8]) -> Result<Vec<u8>, String> {
    thread_local! {
        static LINK: RefCell<Link> = RefCell::default();
    }
    LINK.with_borrow_mut(|link| crate::serve(link, name, message, &Progress::observed(report_progress)))
}
