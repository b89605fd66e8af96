//! Shipped as `doodlebone.com`, which Windows' shells prefer to the `doodlebone.exe` beside it. That one is marked as a
//! windowed program so that a double click opens no console, and a shell does not wait for such a program.

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let run = || {
        let program = std::env::current_exe()?.with_file_name("doodlebone.exe");
        Command::new(program).args(std::env::args_os().skip(1)).status()
    };
    match run() {
        Ok(status) => status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from),
        Err(error) => {
            eprintln!("error: doodlebone.exe must be in the same folder: {error}");
            ExitCode::FAILURE
        }
    }
}
