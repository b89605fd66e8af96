//! Times the base rig and the steps of a joint's drag.

#[path = "../tests/common/mod.rs"]
mod common;

use common::meshes::*;
use common::*;
use doodlebone_creature::Document;

fn main() {
    on_crew(measure);
}

fn measure() {
    for count in [15_000, 150_000] {
        let edit = import(model_of(&[with_vertices(&bodies::person(45.0, 0.11).skin(), count)]));
        report(&format!("rigging a person of {count} vertices"), 0..5, |_| apply(&Document::default(), edit.clone()));
    }
    for count in [15_000, 100_000, 150_000] {
        let (edit, mut rigged) = (import(model_of(&[with_vertices(&animal(), count)])), Document::default());
        report(&format!("rigging {count} vertices"), 0..3, |_| rigged = apply(&Document::default(), edit.clone()));
        if count <= 100_000 {
            drag_every_joint(&rigged);
        }
    }
    print_peak_memory("all of that");
}
