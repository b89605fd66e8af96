//! Cutting.

mod common;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Error, SurfaceIndex, Vec2, Vec3};
use proptest::prelude::*;

fn pieces(document: &Document, stroke: Vec<Vec2>, style: CutStyle) -> Vec<Part> {
    let parts = apply(document, Cut::new(stroke, style)).parts;
    for part in &parts {
        assert_sound(part);
        let index = SurfaceIndex::new(&part.surface);
        assert!(part.skeleton.joints().iter().all(|joint| index.contains(joint.position)));
    }
    parts
}

fn volume(parts: &[Part]) -> f64 {
    parts.iter().map(|part| part.surface.volume()).sum()
}

#[test]
fn a_sharp_cut_is_flat_and_a_smooth_one_is_domed() {
    let cut = |style| pieces(&body(), path(&[[0.2, -1.0], [0.2, 1.0]]), style);
    let (sharp, smooth) = (cut(CutStyle::Sharp), cut(CutStyle::Smooth));
    assert_eq!([sharp[0].name.as_str(), sharp[1].name.as_str()], ["body", "body1"]);
    assert!(
        (sharp[0].surface.bounds().max.x - 0.2).abs() < 0.003 && (sharp[1].surface.bounds().min.x - 0.2).abs() < 0.003
    );
    assert!((0.3..0.47).contains(&smooth[0].surface.bounds().max.x), "{}", smooth[0].surface.bounds().max.x);
    assert!(
        sharp
            .iter()
            .chain(&smooth)
            .all(|part| thin_share(part) < 0.02 && !SurfaceIndex::new(&part.surface).crosses_itself())
    );
}

#[test]
fn a_curved_cut_follows_its_stroke() {
    let parts = pieces(&body(), curve(1.0, |angle| [0.2 * (angle / 2.0).sin(), angle / 10.0 - 0.31]), CutStyle::Sharp);
    assert!(covers(&parts[0], [0.17, 0.0, 0.0]) && covers(&parts[1], [0.23, 0.0, 0.0]));
}

#[test]
fn only_what_is_fully_crossed_is_cut() {
    let horseshoe =
        built([Sketch { radius: Some(0.1), ..Sketch::new(curve(0.5, |angle| [angle.cos(), angle.sin()])) }.into()]);
    let count = |to: f64| pieces(&horseshoe, path(&[[-2.0, 0.4], [to, 0.4]]), CutStyle::Smooth).len();
    assert_eq!([count(0.0), count(0.92), count(2.0)], [2, 2, 3]);
    for stroke in [path(&[[-2.0, 0.4], [-0.92, 0.4]]), path(&[[5.0, 0.0], [5.0, 1.0]]), path(&[[0.0, 1.0]])] {
        assert_eq!(
            Edit::from(Cut::new(stroke, CutStyle::Sharp)).apply(&horseshoe).unwrap_err(),
            Error::CutMisses.into()
        );
    }
}

#[test]
fn a_piece_with_no_bone_gets_one() {
    let parts = pieces(&body(), path(&[[-1.0, 0.15], [1.0, 0.15]]), CutStyle::Sharp);
    assert_eq!(
        (parts[0].skeleton.bones().len(), parts[1].skeleton.bones().len()),
        (body().parts[0].skeleton.bones().len(), 1)
    );
}

#[test]
fn a_ring_is_cut_flat_with_its_hole_and_not_at_all_by_one_snip() {
    let ring = built([Doodle::new(Some(vec![ellipse([0.0; 2], [1.0; 2]), ellipse([0.0; 2], [0.5; 2])])).into()]);
    let halves =
        apply(&ring, Cut { normal: Vec3::x(), ..Cut::new(path(&[[0.01, -2.0], [0.01, 2.0]]), CutStyle::Sharp) }).parts;
    assert!(halves.len() == 2 && (volume(&halves) / volume(&ring.parts) - 1.0).abs() < 0.01);
    halves.iter().for_each(assert_sound);
    assert_eq!(
        Edit::from(Cut::new(path(&[[0.0, 0.0], [2.0, 0.0]]), CutStyle::Sharp)).apply(&ring).unwrap_err(),
        Error::CutMisses.into()
    );
}

#[test]
fn a_posed_limb_is_cut_where_it_is_seen_and_both_pieces_stay_put() {
    let bend = Drag { part: "worm".into(), handle: Pick::Near(Vec3::x() * 2.0).into(), to: Vec3::new(1.2, 0.9, 0.0) };
    let document = built([limb("worm", [0.0, 0.0], [2.0, 0.0]).into(), bend.into()]);
    let before = SurfaceIndex::new(&document.parts[0].posed_surface(document.skinning));
    let parts = pieces(&document, path(&[[0.0, 0.55], [3.0, 0.55]]), CutStyle::Sharp);
    assert!(parts.len() == 2 && parts.iter().all(|part| part.surface.bounds().max.y < 0.1));
    for position in parts
        .iter()
        .flat_map(|part| part.posed_surface(document.skinning).positions)
        .filter(|position| (position.y - 0.55).abs() > 0.2)
    {
        assert!(before.nearest(position).unwrap().1 < 0.005);
    }
}

#[test]
fn pieces_merge_again() {
    for style in [CutStyle::Sharp, CutStyle::Smooth] {
        let document = apply(
            &apply(&body(), Cut::new(path(&[[0.2, -1.0], [0.2, 1.0]]), style)),
            Merge::new("body1", "body", MergeMode::Connect),
        );
        assert_sound(&document.parts[0]);
        assert!((volume(&document.parts) / volume(&body().parts) - 1.0).abs() < 0.03);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_sharp_cut_keeps_the_volume_at_any_scale(seed: u64, slant in -1.0..1.0, scale in prop::sample::select(vec![0.05, 1.0, 1e3])) {
        let document = built([Sketch::new(random_stroke(seed).iter().map(|point| point * scale).collect()).into()]);
        let middle = document.parts[0].skeleton.joints()[0].position.xy();
        let parts = pieces(&document, vec![middle + Vec2::new(slant, 1.0) * 2.0 * scale, middle - Vec2::new(slant, 1.0) * 2.0 * scale], CutStyle::Sharp);
        prop_assert!(parts.len() >= 2 && (volume(&parts) / volume(&document.parts) - 1.0).abs() < 0.01);
    }
}
