//! Times a spline of 15 anchors round the body of an animal of 10,000 vertices.

#[path = "../tests/common/mod.rs"]
mod common;

use std::f64::consts::TAU;
use std::sync::Arc;

use common::meshes::*;
use common::*;
use doodlebone_creature::{AnchorAction, Document, EditAnchor, Pick, WeightSpline};
use doodlebone_geometry::{Surface, Vec3};

fn main() {
    on_crew(measure);
}

fn measure() {
    let start = imported(&[with_vertices(&animal(), 10_000)]);
    let part = &start.parts[0];
    let middle = part.skeleton.joints()[0];
    let on_skin = |anchor: u32| {
        let angle = f64::from(anchor) * TAU / 15.0;
        let way = Vec3::new(0.0, angle.cos(), angle.sin());
        middle.position + way * reach(part, middle.position.into(), way)
    };
    let anchors: Vec<Vec3> = (0..15).map(on_skin).collect();
    let ring =
        WeightSpline { anchors: anchors.clone(), ..WeightSpline::new(part.id, Pick::Near(middle.position), 0.8) };

    // Nothing is remembered of a copy of the surface.
    let unseen = (0..9).map(|_| {
        let mut document = start.clone();
        document.parts[0].surface = Arc::new(Surface::clone(&part.surface));
        document
    });
    let mut ringed = Document::default();
    report("the first spline on 10000 vertices", unseen, |document| ringed = apply(&document, ring.clone()));
    let edit = |anchor: Vec3| EditAnchor::new(part.id, Pick::Near(anchor), AnchorAction::Set);
    let steps = anchors
        .iter()
        .flat_map(|&anchor| (1..=10).map(move |step| (anchor, Vec3::x() * (0.05 * f64::from(step) * middle.radius))));
    report("a step of an anchor's drag", steps, |(anchor, shift)| {
        apply(&ringed, EditAnchor { to: Some(anchor + shift), ..edit(anchor) })
    });
    report("a change of an anchor's value", &anchors, |&anchor| {
        apply(&ringed, EditAnchor { value: Some(0.4), ..edit(anchor) })
    });
    print_peak_memory("rigging and all of that");
}
