//! Doodlebone: a command on a desktop, and a module in a browser.

// So that a double click opens no console.
#![cfg_attr(not(test), windows_subsystem = "windows")]

mod app;
#[cfg_attr(target_arch = "wasm32", path = "browser.rs")]
#[cfg_attr(not(target_arch = "wasm32"), path = "desktop/mod.rs")]
mod entry;

fn main() -> impl std::process::Termination {
    entry::main()
}
