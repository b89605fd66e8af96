//! Local beside global reskinning on the camel (RigMesh's table 1), and a large photo.

#[path = "../../creature/tests/common/mod.rs"]
mod common;
#[path = "../tests/drawn/mod.rs"]
mod drawn;

use std::time::Instant;

use common::*;
use doodlebone_creature::{Document, Edit, PartRef};
use doodlebone_formats::STARTERS;

fn main() {
    let (folder, (width, height)) = (tempfile::tempdir().unwrap(), (4000, 3000));
    let file = folder.path().join("photo.jpg");
    std::fs::write(&file, drawn::jpeg(&drawn::photo(width, height, 0.008, 0.6), width, height, 1)).unwrap();
    report("a 12-megapixel photo to a creature", 0..8, |_| doodlebone_formats::read(&file).unwrap());
    if let Some(peak) = std::fs::read_to_string("/proc/self/status")
        .ok()
        .as_deref()
        .and_then(|status| status.lines().find_map(|line| line.strip_prefix("VmHWM:")))
    {
        println!("  peak memory, with making the photo: {}", peak.trim());
    }

    println!("| Merge | Bones | Vertices, local | Vertices, global | Local ms | Global ms | Difference |");
    let mut document = Document::default();
    for edit in STARTERS[0].recipe().unwrap().steps {
        let edited = edit.apply(&document).unwrap();
        document = edited.document;
        let Edit::Merge(doodlebone_creature::Merge { part: PartRef::Name(name), .. }) = edit else { continue };
        let (camel, start) = (&document.parts[0], Instant::now());
        doodlebone_rig::heat_weights(&camel.surface, &camel.skeleton).unwrap();
        let global = start.elapsed().as_secs_f64() * 1e3;
        let [local, all, microseconds] = [0, 1, 2].map(|figure| edited.figures[figure].1);
        println!(
            "| {name} | {} | {local} | {all} | {:.1} | {global:.1} | {:.3} |",
            camel.skeleton.bones().len(),
            microseconds as f64 / 1e3,
            difference_from_global(camel)
        );
    }
}
