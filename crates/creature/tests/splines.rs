//! Splines that shape weights, and the other tools that build on them.

mod common;

use std::f64::consts::TAU;

use common::*;
use doodlebone_creature::*;
use doodlebone_geometry::{Reshaped, Vec2, Vec3};
use doodlebone_paint::Colour;
use doodlebone_rig::BoneId;
use proptest::prelude::*;

/// A tube along x from -1 to 1, of radius 0.15, times `scale`.
fn tube_of(scale: f64) -> Document {
    built([Sketch { radius: Some(0.15 * scale), ..named("tube", path(&[[-scale, 0.0], [scale, 0.0]])) }.into()])
}

fn tube() -> Document {
    tube_of(1.0)
}

fn bone_at(document: &Document, x: f64) -> BoneId {
    let skeleton = &document.parts[0].skeleton;
    skeleton.bones()[skeleton.nearest_bone(Vec3::x() * x).unwrap()].id
}

/// One stroke across the tube. The skin to its right follows the bone.
fn ring(bone: BoneId, x: f64, value: f64) -> WeightSpline {
    let (stroke, inside) = (Some(path(&[[x, -0.4], [x, 0.4]])), Some(Vec3::new(x + 0.1, 0.0, 0.15)));
    WeightSpline { stroke, inside, ..WeightSpline::new("tube", Pick::Id(bone), value) }
}

/// Six anchors round the tube, which lean along it.
fn round(x: f64, lean: f64) -> Vec<Vec3> {
    let angles = (0..6).map(|step| f64::from(step) * TAU / 6.0);
    angles.map(|angle| Vec3::new(x + lean * angle.sin(), 0.15 * angle.cos(), 0.15 * angle.sin())).collect()
}

fn weights(document: &Document, bone: BoneId) -> Vec<f64> {
    let part = &document.parts[0];
    (0..part.surface.positions.len()).map(|vertex| part.weights.weight(vertex, bone)).collect()
}

/// The least and the most of a bone's weight between two places along x.
fn range(document: &Document, bone: BoneId, from: f64, to: f64) -> (f64, f64) {
    let pairs = document.parts[0].surface.positions.iter().zip(weights(document, bone));
    pairs
        .filter(|pair| (from..to).contains(&pair.0.x))
        .fold((9.0, -9.0), |(low, high), (_, own)| (own.min(low), own.max(high)))
}

/// The furthest that the weight strays from its value, along splines that each have one.
fn worst_stray(document: &Document, bone: BoneId) -> f64 {
    let (part, splines) = (&document.parts[0], document.parts[0].splines.of(Subject::Weight(bone)));
    assert!(!splines.is_empty());
    let strays = splines.iter().flat_map(|spline| {
        part.curve(spline).0.into_iter().map(|sample| {
            let shares = sample.place.shares(&part.surface);
            (shares.iter().map(|&(vertex, share)| share * part.weights.weight(vertex, bone)).sum::<f64>()
                - spline.anchors[0].value)
                .abs()
        })
    });
    strays.fold(0.0, f64::max)
}

fn largest_change(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn at(point: Vec3, action: AnchorAction) -> EditAnchor {
    EditAnchor::new("tube", Pick::Near(point), action)
}

fn freeze(bone: BoneId) -> SetBone {
    SetBone { frozen: Some(true), ..SetBone::new("tube", Pick::Id(bone)) }
}

fn dab(bone: BoneId, x: f64, mode: Touch) -> WeightBrush {
    let (origin, normal, up, stroke) = (Vec3::zeros(), Vec3::z(), Vec3::y(), path(&[[x, 0.0]]));
    WeightBrush {
        part: "tube".into(),
        bone: Pick::Id(bone),
        stroke,
        radius: 0.12,
        mode,
        strength: 0.6,
        mirror: false,
        origin,
        normal,
        up,
    }
}

fn failure(document: &Document, edit: impl Into<Edit>) -> EditError {
    edit.into().apply(document).unwrap_err()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn splines_are_isolines_and_between_two_the_weight_stays_between_theirs(
        (x, gap, lean) in (-0.6..0.0, 0.25..0.7, -0.08..0.08),
        (one, other, gradient) in (0.0..1.0, 0.0..1.0_f64, -2.0..2.0),
    ) {
        let (start, [low, high]) = (tube(), [other.min(one), other.max(one)]);
        let bone = bone_at(&start, 0.8);
        let first = apply(&start, WeightSpline { stroke: None, anchors: round(x, lean), ..ring(bone, x + 0.1, low) });
        let both = apply(&first, ring(bone, x + gap, high));
        let sloped = apply(&both, EditAnchor { gradient: Some(gradient), ..at(round(x, lean)[1], AnchorAction::Set) });
        for document in [&first, &both, &sloped] {
            assert_sound(&document.parts[0]);
            prop_assert!(worst_stray(document, bone) < 0.02, "{}", worst_stray(document, bone));
            for influences in document.parts[0].weights.vertices() {
                prop_assert!(influences.iter().all(|own| own.1 >= 0.0));
                prop_assert!((influences.iter().map(|own| own.1).sum::<f64>() - 1.0).abs() < 1e-6);
            }
        }
        for document in [&both, &sloped] {
            let (least, most) = range(document, bone, x + lean.abs(), x + gap);
            prop_assert!(least > low - 0.02 && most < high + 0.02, "{least} {most}");
        }
    }

    #[test]
    fn a_drag_of_any_length_keeps_the_curve(to in (-0.9..0.9, 0.0..0.9_f64), anchor in 0..6_usize) {
        let start = tube();
        let bone = bone_at(&start, 0.8);
        let ringed = apply(&start, WeightSpline { stroke: None, anchors: round(0.0, 0.0), ..ring(bone, 0.0, 0.7) });
        let from = round(0.0, 0.0)[anchor];
        let to = Vec3::x() * to.0 + doodlebone_geometry::Rotation::from_scaled_axis(Vec3::x() * to.1) * from;
        let dragged = apply(&ringed, EditAnchor { to: Some(to), ..at(from, AnchorAction::Set) });
        prop_assert!(worst_stray(&dragged, bone) < 0.02, "{}", worst_stray(&dragged, bone));
        prop_assert!(range(&dragged, bone, 1.0, 2.0).0 > 0.68 && range(&dragged, bone, -2.0, -1.0).1 < 0.02);
    }
}

#[test]
fn one_ring_is_level_inside_and_fades_to_nothing_outside() {
    let start = tube();
    let bone = bone_at(&start, 0.8);
    let ringed = apply(&start, WeightSpline { inside: None, ..ring(bone, 0.2, 0.9) });
    let ((least, most), beside) = (range(&ringed, bone, 0.22, 2.0), range(&ringed, bone, 0.1, 0.15));
    assert!(least > 0.88 && most < 0.92, "{least} {most}");
    assert!(beside.0 > 0.1 && beside.1 < 0.85, "{beside:?}");
    assert_eq!(range(&ringed, bone, -2.0, -0.2).1, 0.0);

    let point = Vec3::new(0.2, 0.0, 0.15);
    let sloped =
        |gradient| apply(&ringed, EditAnchor { gradient: Some(gradient), whole: true, ..at(point, AnchorAction::Set) });
    assert!(
        range(&sloped(1.0), bone, 0.1, 0.15).0 > beside.0 + 0.03
            && range(&sloped(-1.0), bone, 0.1, 0.15).1 < beside.1 - 0.03
    );
    let flipped = apply(&ringed, at(point, AnchorAction::Flip));
    assert!(range(&flipped, bone, -2.0, 0.18).0 > 0.88 && range(&flipped, bone, 0.6, 2.0).1 == 0.0);
}

#[test]
fn each_anchor_of_an_open_spline_has_its_own_value() {
    let start = tube();
    let (bone, anchors) = (bone_at(&start, 0.8), [-0.6, 0.0, 0.6].map(|x| Vec3::new(x, 0.0, 0.15)).to_vec());
    let line = WeightSpline {
        anchors,
        closed: false,
        values: Some(vec![0.2, 0.5, 0.8]),
        ..WeightSpline::new("tube", Pick::Id(bone), 0.5)
    };
    let part = apply(&start, line).parts.remove(0);
    for sample in part.curve(&part.splines.of(Subject::Weight(bone))[0]).0 {
        let weight: f64 = sample
            .place
            .shares(&part.surface)
            .iter()
            .map(|&(vertex, share)| share * part.weights.weight(vertex, bone))
            .sum();
        assert!((weight - (0.5 + sample.position.x / 2.0)).abs() < 0.02, "{weight} at {}", sample.position.x);
    }
}

#[test]
fn the_weights_are_the_same_at_any_scale() {
    let start = tube();
    let bone = bone_at(&start, 0.8);
    let at_scale = |scale: f64| {
        let scaled = apply(&start, Transform { scale, about: Some(Vec3::zeros()), ..Transform::new("tube") });
        let spline = |x: f64, value: f64| WeightSpline {
            anchors: round(x, 0.05).into_iter().map(|point| point * scale).collect(),
            inside: Some(Vec3::x() * scale),
            ..WeightSpline::new("tube", Pick::Id(bone), value)
        };
        weights(&apply(&apply(&scaled, spline(-0.2, 0.3)), spline(0.3, 0.9)), bone)
    };
    for scale in [0.01, 100.0] {
        assert!(largest_change(&at_scale(1.0), &at_scale(scale)) < 1e-3);
    }
}

#[test]
fn no_edit_changes_frozen_weights() {
    let start = tube();
    let (bone, other, joint) = (bone_at(&start, 0.1), bone_at(&start, 0.9), Pick::Near(Vec3::x() * 0.2));
    let frozen = apply(&apply(&start, dab(bone, 0.5, Touch::Add)), freeze(bone));
    let edits: [Edit; 10] = [
        ring(other, -0.5, 1.0).into(),
        dab(other, 0.2, Touch::Add).into(),
        FitSplines { part: "tube".into(), bone: Pick::Id(other), gradients: true }.into(),
        Reskin { part: None }.into(),
        MoveJoint {
            part: "tube".into(),
            joint: joint.clone(),
            to: Vec3::x() * 0.1,
            snap: true,
            mirror: false,
            reskin: true,
        }
        .into(),
        SetRange { part: "tube".into(), joint: joint.clone(), to: Some(Vec3::x() * 0.1), mirror: false }.into(),
        AddBone {
            part: "tube".into(),
            from: joint,
            to: Vec3::new(0.2, 0.12, 0.0),
            name: None,
            snap: false,
            mirror: false,
        }
        .into(),
        Sketch { on: Some("tube".into()), name: None, ..limb("", [0.1, 0.0], [0.1, -0.7]) }.into(),
        Cut::new(path(&[[0.7, -1.0], [0.7, 1.0]]), CutStyle::Sharp).into(),
        Eyes { part: "tube".into(), at: Vec3::new(0.2, 0.0, 0.15), radius: None, mirror: false, gaze: None }.into(),
    ];
    let bits = |position: &Vec3| position.map(f64::to_bits).data.0;
    let before: std::collections::HashMap<_, _> =
        frozen.parts[0].surface.positions.iter().map(bits).zip(weights(&frozen, bone)).collect();
    for edit in edits {
        let edited = apply(&frozen, edit.clone());
        let pairs = edited.parts[0].surface.positions.iter().zip(weights(&edited, bone));
        let changes: Vec<f64> =
            pairs.filter_map(|(position, weight)| Some(weight - before.get(&bits(position))?)).collect();
        assert!(changes.len() > before.len() / 2 && changes.iter().all(|&change| change == 0.0), "{}", edit.op());
        assert_ne!(edited.parts[0].weights, frozen.parts[0].weights, "{}", edit.op());
    }
    let own = || Pick::Id(bone);
    let refused: [Edit; 6] = [
        ring(bone, 0.0, 0.5).into(),
        dab(bone, 0.0, Touch::Subtract).into(),
        SplitBone { part: "tube".into(), bone: own(), at: None, mirror: false }.into(),
        DeleteBone { part: "tube".into(), bone: own(), mirror: false }.into(),
        SetBone { magnitude: Some(2.0), ..SetBone::new("tube", own()) }.into(),
        AutoRig { part: None }.into(),
    ];
    refused.into_iter().for_each(|edit| assert_eq!(failure(&frozen, edit), EditError::Frozen));
}

#[test]
fn anchors_are_inserted_deleted_split_and_merged() {
    let start = tube();
    let (bone, points) = (bone_at(&start, 0.8), round(0.0, 0.0));
    let shape = |document: &Document| {
        assert!(worst_stray(document, bone) < 0.02);
        document.parts[0]
            .splines
            .of(Subject::Weight(bone))
            .iter()
            .map(|own| (own.anchors.len(), own.is_closed))
            .collect::<Vec<_>>()
    };
    let ringed = apply(&start, WeightSpline { stroke: None, anchors: points.clone(), ..ring(bone, 0.0, 0.6) });
    assert_eq!(shape(&apply(&ringed, at(points[0] + points[1], AnchorAction::Insert))), [(7, true)]);
    assert_eq!(shape(&apply(&ringed, at(points[0], AnchorAction::Delete))), [(5, true)]);
    let merge = |from: usize, to: usize| EditAnchor { to: Some(points[to]), ..at(points[from], AnchorAction::Merge) };
    assert_eq!(shape(&apply(&ringed, merge(0, 1))), [(5, true)]);
    assert_eq!(failure(&ringed, merge(0, 3)), EditError::CannotMerge);
    let open = apply(&ringed, at(points[0], AnchorAction::Split));
    assert_eq!(shape(&open), [(7, false)]);
    let halves = apply(&open, at(points[3], AnchorAction::Split));
    assert_eq!(shape(&halves), [(4, false); 2]);
    assert_eq!(shape(&apply(&apply(&halves, merge(3, 3)), merge(0, 0))), [(6, true)]);
    let gone = apply(&ringed, at(points[0], AnchorAction::DeleteSpline));
    assert!(gone.parts[0].splines.is_empty() && gone.parts[0].weights == ringed.parts[0].weights);
}

#[test]
fn splines_survive_edits_elsewhere_and_one_that_is_destroyed_leaves_its_weights() {
    let start = tube();
    let bone = bone_at(&start, 0.8);
    let ringed = apply(&start, ring(bone, 0.4, 0.9));
    let leg = |x: f64| Edit::from(Sketch { on: Some("tube".into()), name: None, ..limb("", [x, 0.0], [x, -0.7]) });
    let cut = Cut::new(path(&[[-0.6, -1.0], [-0.6, 1.0]]), CutStyle::Smooth);
    for edit in [leg(-0.5), cut.into(), Reskin { part: None }.into()] {
        let edited = edit.apply(&ringed).unwrap();
        assert!(edited.notes.is_empty() && worst_stray(&edited.document, bone) < 0.02, "{}", edit.op());
        let lower = EditAnchor { value: Some(0.5), whole: true, ..at(Vec3::x(), AnchorAction::Set) };
        assert!((range(&apply(&edited.document, lower), bone, 0.5, 2.0).0 - 0.5).abs() < 0.02);
    }
    let split = SplitBone { part: "tube".into(), bone: Pick::Id(bone), at: None, mirror: false };
    for edit in [leg(0.4), split.into()] {
        let edited = edit.apply(&ringed).unwrap();
        assert!(edited.document.parts[0].splines.is_empty() && edited.notes[0].contains("keeps its weights"));
        let old = |id: BoneId| id != bone && ringed.parts[0].skeleton.bone_index(id).is_some();
        let part = &edited.document.parts[0];
        for (position, influences) in part
            .surface
            .positions
            .iter()
            .zip(part.weights.vertices())
            .filter(|own| own.0.x > 0.42 && ringed.parts[0].surface.positions.contains(own.0))
        {
            let others: f64 = influences.iter().filter(|own| old(own.0)).map(|own| own.1).sum();
            assert!(others < 0.125, "{others} at {position:?} after {}", edit.op());
        }
    }
}

#[test]
fn a_ring_on_a_sleeve_also_shapes_the_arm_within_it() {
    let (arm, sleeve) =
        (tube(), built([Sketch { radius: Some(0.17), ..named("sleeve", path(&[[-0.3, 0.0], [0.3, 0.0]])) }.into()]));
    let both = Reshaped::side_by_side(&arm.parts[0].surface, &sleeve.parts[0].surface).surface;
    let mut start = meshes::imported(&[both]);
    start.parts[0].name = "tube".into();
    let bone = bone_at(&start, 0.8);
    let ringed = apply(&start, ring(bone, 0.0, 0.9));
    assert!(worst_stray(&ringed, bone) < 0.02);
    let (inside, outside) = (range(&ringed, bone, 0.15, 2.0), range(&ringed, bone, -2.0, -0.35));
    assert!(inside.0 > 0.85 && outside.1 < 0.02, "{inside:?} {outside:?}");
}

#[test]
fn fitting_gives_back_heat_weights_and_gradients_lower_the_error() {
    let start = built([named("tube", starfish(4)).into()]);
    for x in [0.4, 0.75] {
        let bone = bone_at(&start, x);
        let error = |gradients: bool| {
            let fitted = apply(&start, FitSplines { part: "tube".into(), bone: Pick::Id(bone), gradients });
            let pairs =
                weights(&start, bone).into_iter().zip(weights(&fitted, bone)).filter(|pair| pair.0.max(pair.1) > 0.01);
            let errors: Vec<f64> = pairs.map(|(old, new)| (old - new).abs()).collect();
            errors.iter().sum::<f64>() / errors.len() as f64
        };
        assert!(error(true) < 0.03 && error(true) < error(false), "{} {}", error(true), error(false));
    }
}

#[test]
fn an_impossible_spline_gets_a_plain_message() {
    let start = tube();
    let new =
        |anchors: Vec<Vec3>| WeightSpline { anchors, ..WeightSpline::new("tube", Pick::Id(bone_at(&start, 0.0)), 0.5) };
    assert_eq!(failure(&start, new(round(0.0, 0.0)[..3].to_vec())), EditError::TooFewAnchors(4));
    assert_eq!(failure(&start, new(vec![Vec3::z(); 5])), EditError::TooFewAnchors(4));
    assert_eq!(
        failure(&start, new([0.0, 0.2, 0.4, 0.6].map(|x| Vec3::new(x, 0.0, 0.15)).to_vec())),
        EditError::NoInside
    );
    assert_eq!(
        failure(&start, WeightSpline { stroke: Some(path(&[[0.0, 2.0], [1.0, 2.0]])), ..new(Vec::new()) }),
        EditError::NotOnBody
    );
    assert_eq!(failure(&start, at(Vec3::zeros(), AnchorAction::Delete)), EditError::NoAnchor);
    assert!(Edit::from(WeightSpline { stroke: Some(path(&[[0.0, 0.0]])), ..new(Vec::new()) }).apply(&start).is_err());
}

#[test]
fn the_brush_adds_subtracts_and_smooths_only_where_it_goes() {
    let start = tube();
    let bone = bone_at(&start, 0.9);
    let added = apply(&start, dab(bone, -0.5, Touch::Add));
    assert!((range(&added, bone, -0.6, -0.4).1 - 0.6).abs() < 0.01);
    assert_eq!(range(&added, bone, -0.37, 2.0), range(&start, bone, -0.37, 2.0));
    assert!(range(&apply(&added, dab(bone, -0.5, Touch::Subtract)), bone, -0.6, -0.4).1 < 0.01);
    assert!((0.2..0.57).contains(&range(&apply(&added, dab(bone, -0.5, Touch::Smooth)), bone, -0.6, -0.4).1));

    let star = built([named("tube", starfish(4)).into()]);
    let (bone, part) = (bone_at(&star, 0.75), &star.parts[0]);
    let both = apply(&star, WeightBrush { mirror: true, ..dab(bone, 0.15, Touch::Add) });
    let twin = part.skeleton.bones()[part.twin_bone(part.skeleton.bone_index(bone).unwrap()).unwrap()].id;
    let changed = part.surface.positions.iter().zip(weights(&both, twin).into_iter().zip(weights(&star, twin)));
    let source = part.mirror_plane().reflect(Vec3::new(0.15, 0.0, reach(part, [0.15, 0.0, 0.0], Vec3::z())));
    assert!(changed.into_iter().any(|(position, (new, old))| (position - source).norm() < 0.05 && new > old + 0.5));
}

#[test]
fn a_loop_is_pulled_into_a_bump_or_pressed_into_a_dent() {
    let start = body();
    let depth = |document: &Document, x: f64, side: f64| reach(&document.parts[0], [x, 0.0, 0.0], Vec3::z() * side);
    for (height, mirror) in [(0.1, false), (-0.06, true), (-9.0, true)] {
        let (origin, normal, up) = (Vec3::zeros(), Vec3::z(), Vec3::y());
        let bumped = apply(
            &start,
            Bump { part: "body".into(), stroke: ellipse([0.2, 0.0], [0.12, 0.12]), height, origin, normal, up, mirror },
        );
        assert_sound(&bumped.parts[0]);
        assert!(!doodlebone_geometry::SurfaceIndex::new(&bumped.parts[0].surface).crosses_itself());
        let rise = |x: f64, side: f64| depth(&bumped, x, side) - depth(&start, x, side);
        assert!(height < -1.0 || (rise(0.2, 1.0) - height).abs() < 0.01, "{}", rise(0.2, 1.0));
        assert!(rise(0.6, 1.0).abs() < 1e-4);
        let twin = start.parts[0].mirror_plane().reflect(Vec3::new(0.2, 0.0, depth(&start, 0.2, 1.0)));
        assert_eq!(
            doodlebone_geometry::SurfaceIndex::new(&bumped.parts[0].surface).nearest(twin).unwrap().1 > 0.01,
            mirror
        );
    }
}

#[test]
fn coloured_curves_blend_and_can_be_taken_back() {
    let (start, [red, blue]) = (tube(), [Colour([240, 20, 20]), Colour([20, 20, 240])]);
    let curve = |x: f64, colour: Colour| {
        let stroke: Vec<Vec2> = path(&[[x, -0.4], [x, 0.4]]);
        ColourCurve {
            part: "tube".into(),
            colour,
            stroke,
            origin: Vec3::zeros(),
            normal: Vec3::z(),
            up: Vec3::y(),
            mirror: false,
        }
    };
    let both = apply(&apply(&start, curve(-0.3, red)), curve(0.3, blue));
    let seen = |document: &Document, x: f64| colour_seen(document, [x, 0.0], -1.0);
    assert!(seen(&both, -0.3).distance(red) < 12 && seen(&both, 0.3).distance(blue) < 12);
    assert!(seen(&both, 0.0).distance(red.mix(blue, 0.5)) < 30, "{:?}", seen(&both, 0.0));
    let remove = at(Vec3::zeros(), AnchorAction::DeleteSpline);
    assert!(seen(&apply(&apply(&both, remove.clone()), remove), 0.1).distance(start.parts[0].colour) < 4);
}
