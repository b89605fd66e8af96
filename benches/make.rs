//! Prints the peak memory of `doodlebone make`, as GNU time measures it.

use std::process::Command;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let recipe = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/starters/camel.json");
    let mut timed = Command::new("time");
    timed.args(["--format=%M", env!("CARGO_BIN_EXE_doodlebone"), "make", recipe, "-o", "out.glb"]).current_dir(&folder);
    let output = timed.output().expect("this benchmark needs GNU time");
    assert!(output.status.success(), "{output:?}");
    let kilobytes: f64 = String::from_utf8_lossy(&output.stderr).trim().parse().unwrap();
    println!("make, on the camel: peak memory {:.1} MB", kilobytes * 1024.0 / 1e6);
}
