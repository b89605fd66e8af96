//! A progress bar on a terminal. Ctrl+C cancels: nothing is written until the work is done.

use std::io::IsTerminal;
use std::time::Duration;

use doodlebone_geometry::Progress;

const WIDTH: usize = 30;
/// Work that is done sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const REFRESH: Duration = Duration::from_millis(80);

pub fn while_doing<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    if !std::io::stderr().is_terminal() {
        return work(&progress);
    }
    let ((working, finished), shown) = (std::sync::mpsc::channel::<()>(), progress.clone());
    let bar = std::thread::spawn(move || {
        let mut wait = PATIENCE;
        while finished.recv_timeout(wait) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
            eprint!("\r[{:WIDTH$}]", "#".repeat((shown.share() * WIDTH as f64) as usize));
            wait = REFRESH;
        }
        if wait == REFRESH {
            eprint!("\r{:1$}\r", "", WIDTH + 2);
        }
    });
    let outcome = work(&progress);
    drop(working);
    drop(bar.join());
    outcome
}

/// Prints a line to standard error, over any bar.
pub fn say(line: &str) {
    if std::io::stderr().is_terminal() { eprintln!("\r{line:0$}", WIDTH + 2) } else { eprintln!("{line}") }
}
