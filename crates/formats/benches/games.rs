//! Times an export for an engine, and rigging from a library.

#[path = "../../creature/tests/common/mod.rs"]
mod common;

use std::path::Path;
use std::sync::Arc;

use common::meshes::*;
use common::*;
use doodlebone_creature::{Delivery, Engine, SetMotion, Transfer};
use doodlebone_formats::{Lender, Parcel, STARTERS};
use doodlebone_geometry::{Progress, Vec3};
use doodlebone_motion::MotionKind;

fn main() {
    on_crew(measure);
}

fn measure() {
    export();
    borrow();
}

fn export() {
    let motions = [MotionKind::Idle, MotionKind::Walk, MotionKind::Run];
    let camel =
        motions.into_iter().fold(STARTERS[0].build().unwrap(), |document, kind| apply(&document, SetMotion::new(kind)));
    for (engine, file) in [(Engine::Godot, "camel.glb"), (Engine::Unity, "camel.fbx")] {
        let delivery = Delivery { engine: Some(engine), triangles: Some(10_000), ..Delivery::default() };
        let pack = |_| Parcel::new(&camel, Some(delivery), Path::new(file)).unwrap();
        let part = pack(0).delivered.parts.remove(0);
        println!(
            "{} triangles to {}, with a texture of {:?}",
            camel.triangle_count(),
            part.surface.triangles.len(),
            part.paint.unwrap().sheet(&part.surface).size
        );
        report(&format!("  exporting {file} with three clips"), 0..9, pack);
    }
    print_peak_memory("building and exporting the camel");
}

fn borrow() {
    let person = &Lender::starters().iter().find(|own| own.source.name == "Person").unwrap().document.parts[0];
    let shaped = |width: f64, depth: f64| move |point: Vec3| point.component_mul(&Vec3::new(width, 1.0, depth));
    // Fourteen people of different builds, of five pieces each.
    let source = |number: u32| {
        let (map, mut part) = (shaped(0.75 + 0.04 * f64::from(number), 1.4 - 0.05 * f64::from(number)), person.clone());
        (part.surface, part.skeleton, part.graft) =
            (person.surface.mapped(map).into(), person.skeleton.mapped(map, 1.0).into(), None);
        Arc::new(part.as_source(number.to_string()).unwrap())
    };
    let sources: Vec<_> = (0..14).map(source).collect();
    let target = imported(&[with_vertices(&person.surface.mapped(shaped(1.2, 1.3)), 10_000)]);
    let (part, mut tags) = (&target.parts[0], target.parts[0].tags().unwrap());
    report("fitting and ranking 70 pieces", 0..9, |_| {
        // The last ranking is remembered.
        tags.places[0].y += 1e-4;
        part.ranking(&tags, &sources, &Progress::default()).unwrap()
    });
    let (edit, name) =
        (Transfer::new(part.id, sources), format!("a transfer to {} vertices", part.surface.positions.len()));
    let rigged = apply(&target, edit.clone());
    report(&name, 0..9, |_| apply(&rigged, edit.clone()));
    print_peak_memory("all of that");
}
