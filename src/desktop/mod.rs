//! The `doodlebone` command: parses its arguments, calls the library, and prints.

mod arguments;
mod bar;
mod batch;
mod commands;
mod render;
mod window;
#[cfg(windows)]
mod windows;

use std::process::ExitCode;

use doodlebone_creature::Rigging;

use self::arguments::{Arguments, Borrowing, Command};

/// An edit makes and drops many large lists, for which the system's allocator asks the kernel afresh.
/// Huge pages are off, since clearing the first few can take longer than an edit.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pub fn main() -> ExitCode {
    #[cfg(windows)]
    let has_console = windows::attach_console();
    let arguments = Arguments::read();
    #[cfg(windows)]
    let is_double_clicked = !has_console && arguments.command.is_none();
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        // A panic is reported once, as an error.
        std::panic::set_hook(Box::new(|_| {}));
    }
    let outcome = match arguments.command {
        Some(Command::Make(job) | Command::Export(job)) => {
            commands::convert(&job, Rigging::Keep, &Borrowing::default())
        }
        Some(Command::Rig { job, keep_skeleton, borrowing }) => {
            commands::convert(&job, if keep_skeleton { Rigging::KeepSkeleton } else { Rigging::New }, &borrowing)
        }
        Some(Command::Render { input, output, clip, turntable }) => render::render(&input, &output, clip, turntable),
        Some(Command::Inspect { file, json }) => commands::inspect(&file, json),
        None => window::open(arguments.file, arguments.status),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            #[cfg(windows)]
            is_double_clicked.then(|| windows::show_error(&error.to_string()));
            ExitCode::FAILURE
        }
    }
}

type Outcome = Result<(), Box<dyn std::error::Error>>;
