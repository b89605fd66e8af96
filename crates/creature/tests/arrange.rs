//! Edits of whole parts.

mod common;

use common::*;
use doodlebone_creature::{Delete, Document, Drag, Duplicate, Edit, EditError, Pick, ResetPose, Sketch, Transform};
use doodlebone_geometry::{Rotation, Vec3};

fn posed_starfish() -> Document {
    let document = apply(&Document::default(), Sketch { name: Some("star".into()), ..Sketch::new(starfish(3)) });
    apply(&document, Drag { part: "star".into(), handle: Pick::Near(Vec3::x()).into(), to: Vec3::new(0.5, 0.4, 0.2) })
}

#[test]
fn a_transform_carries_the_pose_along() {
    let before = posed_starfish();
    let (shift, about) = (Vec3::new(1.0, 2.0, 3.0), Vec3::y());
    let after = apply(
        &before,
        Transform { shift, degrees: 90.0, axis: Vec3::x(), scale: 2.0, about: Some(about), ..Transform::new("star") },
    );
    let [old, new] = [before, after].map(|document| document.parts[0].posed_surface(document.skinning));
    let expected = old.mapped(|point| {
        about + Rotation::from_scaled_axis(Vec3::x() * 90_f64.to_radians()) * (point - about) * 2.0 + shift
    });
    assert!(new.positions.iter().zip(&expected.positions).all(|(a, b)| (a - b).norm() < 1e-9));
}

#[test]
fn a_copy_is_a_part_of_its_own() {
    let document = apply(&posed_starfish(), Duplicate { part: "star".into(), name: None, shift: Vec3::z() });
    let document = apply(&document, ResetPose { part: Some("star".into()) });
    assert!(document.parts[0].pose.is_rest() && !document.parts[1].pose.is_rest());
    let document = apply(&document, Delete { part: "star".into() });
    assert_eq!(document.parts.iter().map(|part| part.name.as_str()).collect::<Vec<_>>(), ["star1"]);
}

#[test]
fn a_name_is_used_once_and_must_exist() {
    let document = posed_starfish();
    let again = Edit::from(Duplicate { part: "star".into(), name: Some("star".into()), shift: Vec3::zeros() });
    assert_eq!(again.apply(&document).unwrap_err(), EditError::NameTaken("star".into()));
    assert!(matches!(Edit::from(Delete { part: "moon".into() }).apply(&document), Err(EditError::NoSuchPart { .. })));
}
