//! Each kind of trouble that a photo of a drawing brings.

#[path = "../../creature/tests/common/mod.rs"]
mod common;
mod drawn;

use base64::Engine;
use common::*;
use doodlebone_creature::{Document, Edit, EditError, FindFigure, PictureUse, UsePicture};
use doodlebone_geometry::{Mask, Vec2, Vec3, polyline};
use doodlebone_motion::Role;
use doodlebone_paint::{Colour, Cutout, Doubt, Picture};
use drawn::snowman;

const SIDE: usize = 480;
type Rgb = [f64; 3];
const PAPER: Rgb = [0.93, 0.92, 0.89];
const PEN: Rgb = [0.15, 0.15, 0.2];
const PENCIL: Rgb = [0.5, 0.5, 0.52];

fn from_line(at: Vec2, from: [f64; 2], to: [f64; 2]) -> f64 {
    polyline::distance_to_segment(at, from.into(), to.into())
}

/// How far a point is outside a gingerbread man. Both axes run from 0 to 1, with y down.
fn man(at: Vec2) -> f64 {
    let half = Vec2::new((at.x - 0.5).abs(), at.y);
    let parts = [
        ([0.0, 0.25], [0.0, 0.25], 0.09),
        ([0.0, 0.42], [0.0, 0.54], 0.1),
        ([0.05, 0.4], [0.27, 0.43], 0.03),
        ([0.05, 0.58], [0.11, 0.82], 0.034),
    ];
    parts.map(|(from, to, radius)| from_line(half, from, to) - radius).into_iter().fold(f64::INFINITY, f64::min)
}

fn is_inked(at: Vec2) -> bool {
    let half = Vec2::new((at.x - 0.5).abs(), at.y);
    (-0.006..0.0).contains(&man(at))
        || from_line(half, [0.035, 0.23], [0.035, 0.23]) < 0.01
        || from_line(half, [0.0, 0.29], [0.03, 0.285]) < 0.004
}

fn in_pen(at: Vec2) -> Rgb {
    if is_inked(at) { PEN } else { PAPER }
}

/// With a slope of light, and noise.
fn photographed(page: impl Fn(Vec2) -> Rgb) -> Picture {
    let mut chance = fastrand::Rng::with_seed(1);
    Picture::from_fn(SIDE, SIDE, |x, y| {
        let (at, noise) = (Vec2::new(x as f64, y as f64) / SIDE as f64, 0.015 * chance.f64());
        let samples =
            [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]].map(|step| page(at + Vec2::from(step) / SIDE as f64));
        let value =
            |channel: usize| samples.iter().map(|own| own[channel]).sum::<f64>() / 4.0 * (0.97 - 0.12 * at.x) + noise;
        Colour([0, 1, 2].map(|channel| (255.0 * value(channel)) as u8)).opaque()
    })
}

fn overlap(mask: &Mask, truth: impl Fn(Vec2) -> bool) -> f64 {
    let pairs = || (0..SIDE * SIDE).map(|pixel| (mask.get(pixel), truth(mask.point(pixel) / SIDE as f64)));
    pairs().filter(|&(a, b)| a && b).count() as f64 / pairs().filter(|&(a, b)| a || b).count() as f64
}

#[track_caller]
fn assert_finds(page: impl Fn(Vec2) -> Rgb, truth: impl Fn(Vec2) -> bool) -> Cutout {
    let cutout = Cutout::find(&photographed(page)).unwrap();
    let overlap = overlap(&cutout.mask, truth);
    assert!(overlap > 0.88 && cutout.doubt().is_none(), "overlap {overlap}, {:?}", cutout.doubt());
    cutout
}

fn is_man(at: Vec2) -> bool {
    man(at) < 0.0
}

fn is_on_rule(at: Vec2, slant: f64, pitch: f64, width: f64) -> bool {
    (at.y * slant.cos() + at.x * slant.sin()).rem_euclid(pitch) < width
}

fn alive(page: impl Fn(Vec2) -> Rgb) -> Document {
    built([UsePicture::new(Some(photographed(page)), PictureUse::Creature).into()])
}

#[test]
fn rules_squares_and_dots_are_no_part_of_the_figure_or_of_its_paint() {
    let printed: [&dyn Fn(Vec2) -> bool; 3] = [
        &|at| is_on_rule(at, 0.05, 0.05, 0.002),
        &|at| is_on_rule(at, 0.3, 0.04, 0.002) || is_on_rule(at, 1.87, 0.04, 0.002),
        &|at| is_on_rule(at, 0.0, 0.03, 0.004) && is_on_rule(at, 1.57, 0.03, 0.004),
    ];
    for is_printed in printed {
        let cutout = assert_finds(
            |at| {
                if is_inked(at) {
                    PENCIL
                } else if is_printed(at) {
                    [0.6, 0.7, 0.85]
                } else {
                    PAPER
                }
            },
            is_man,
        );
        let (front, belly) = (cutout.costume(), (200..280).flat_map(|y| (215..265).map(move |x| (x, y))));
        assert!(belly.filter(|&(x, y)| front.get(x, y)[0] < 235).count() < 20);
    }
}

#[test]
fn a_sheet_is_found_on_any_surface_whole_or_not() {
    let gingham = |at: Vec2, pitch: f64| {
        let stripes = [0.4, 1.97].map(|slant| f64::from(is_on_rule(at, slant, pitch, pitch / 2.0)) * 0.35);
        [0.93, 0.92 - stripes[0] - stripes[1], 0.89 - stripes[0] - stripes[1]]
    };
    let surfaces: [&dyn Fn(Vec2) -> Rgb; 3] = [&|at| gingham(at, 0.1), &|at| gingham(at, 0.02), &|_| [0.15; 3]];
    for (surface, middle) in surfaces.into_iter().flat_map(|surface| [(surface, 0.5), (surface, 0.62)]) {
        let is_on_sheet = |at: Vec2| {
            (at.x - middle + 0.08 * (at.y - 0.5)).abs() < 0.4 + 0.06 * at.y
                && (at.y - 0.52 - 0.1 * (at.x - 0.5)).abs() < 0.42
        };
        assert_finds(|at| if is_on_sheet(at) { in_pen(at) } else { surface(at) }, is_man);
    }
}

#[test]
fn an_outline_is_closed_across_gaps_and_along_the_frame() {
    for gap in [0.012, 0.03, 0.06] {
        let is_lifted =
            |at: Vec2| [[0.4, 0.52], [0.66, 0.45]].iter().any(|&middle| from_line(at, middle, middle) < gap / 2.0);
        assert_finds(|at| if is_lifted(at) { PAPER } else { in_pen(at) }, is_man);
    }
    let lowered = |at: Vec2| at - Vec2::y() * 0.24;
    assert_finds(|at| in_pen(lowered(at)), |at| is_man(lowered(at)));
}

#[test]
fn grass_and_the_sun_are_left_out_and_the_legs_stay_free() {
    for (thickness, grass) in [(0.008, PEN), (0.04, [0.25, 0.6, 0.25])] {
        let is_grass = |at: Vec2| {
            (0.05..0.95).contains(&at.x) && (0.0..thickness).contains(&(at.y - 0.83 - 0.003 * (30.0 * at.x).sin()))
        };
        let page = |at: Vec2| match at {
            _ if is_grass(at) => grass,
            _ if from_line(at, [0.15, 0.12], [0.15, 0.12]) < 0.075 => [0.95, 0.75, 0.1],
            _ if at.y > 0.835 => PAPER,
            _ => in_pen(at),
        };
        let cutout = assert_finds(page, |at| is_man(at) && at.y < 0.83);
        assert!(!cutout.mask.get(cutout.mask.pixel(Vec2::new(0.5, 0.78) * SIDE as f64)));
    }
}

#[test]
fn the_paint_has_no_shadow_no_black_rim_and_no_second_face() {
    let blue = [0.3, 0.5, 0.9];
    let document = alive(|at| {
        let shadow = 1.0 - 0.35 / (1.0 + (80.0 * (0.52 - at.x)).exp());
        if is_man(at) && !is_inked(at) && at.y > 0.5 { blue } else { in_pen(at) }.map(|value| value * shadow)
    });
    let part = &document.parts[0];
    assert_eq!([Role::Leg, Role::Arm, Role::Head].map(|role| part.plan().with_role(role).count()), [2, 2, 1]);
    let seen = |x: f64, y: f64, side: f64| colour_seen(&document, [x - 0.5, 1.0 - y], side);
    assert!(seen(0.535, 0.23, 1.0).0[0] < 90 && seen(0.535, 0.23, -1.0).0[0] > 235);
    assert!(seen(0.56, 0.45, 1.0).0[0] > 235 && seen(0.44, 0.56, 1.0).distance(seen(0.56, 0.56, -1.0)) < 30);
    let rim = part.colour_at(part.surface.cast(Vec3::new(-1.0, 0.45, 0.0), Vec3::x()).unwrap().0);
    assert!(rim.distance(seen(0.45, 0.55, 1.0)) < 30 && rim.0[2] > 200, "{rim:?}");
}

#[test]
fn an_arm_across_the_body_is_an_arm() {
    let arm = |at: Vec2| from_line(at, [0.41, 0.39], [0.54, 0.53]) - 0.028;
    let outline = |at: Vec2| {
        if at.x < 0.405 && (0.35..0.5).contains(&at.y) {
            from_line(at, [0.5, 0.42], [0.5, 0.54]) - 0.1
        } else {
            man(at)
        }
    };
    let document = alive(|at| {
        let is_line = (-0.006..0.0).contains(&outline(at)) || ((-0.005..0.0).contains(&arm(at)) && outline(at) < 0.0);
        if is_line || (at.y < 0.3 && is_inked(at)) { PEN } else { PAPER }
    });
    let (part, plan) = (&document.parts[0], document.parts[0].plan());
    let hands: Vec<Vec3> = plan.with_role(Role::Arm).map(|arm| part.skeleton.joints()[arm.tip()].position).collect();
    assert!(
        hands.len() == 2 && hands.iter().any(|hand| (hand.xy() - Vec2::new(0.05, 0.46)).norm() < 0.04 && hand.z > 0.07),
        "{hands:?}"
    );
}

#[test]
fn a_doubtful_cutout_is_warned_of_and_one_tap_or_loop_mends_it() {
    // Hatching all round it makes one block of the page.
    let page = |at: Vec2| {
        let is_hatched = (at.y + 0.02 * (40.0 * at.x).sin() + at.x).rem_euclid(0.03) < 0.005
            || (at.x + 0.02 * (40.0 * at.y).sin() - at.y).rem_euclid(0.03) < 0.005;
        if is_hatched && man(at) > 0.0 { [0.5; 3] } else { in_pen(at) }
    };
    let made = Edit::from(UsePicture::new(Some(photographed(page)), PictureUse::Creature))
        .apply(&Document::default())
        .unwrap();
    assert!(made.notes[0].contains("tap the figure"), "{:?}", made.notes);
    let shown = built([UsePicture::new(Some(photographed(page)), PictureUse::Cutout).into()]);
    assert_eq!(shown.easel.poster.as_ref().unwrap().cutout.doubt(), Some(Doubt::FillsTheFrame));
    for path in [path(&[[0.0, 0.5]]), ellipse([0.0, 0.48], [0.38, 0.43])] {
        let found = apply(&shown, FindFigure::new(path.iter().map(|point| point.push(0.0)).collect()))
            .easel
            .poster
            .unwrap()
            .cutout;
        assert!(overlap(&found.mask, is_man) > 0.85, "{} of {} points", overlap(&found.mask, is_man), path.len());
    }
    let plain = built([UsePicture::new(Some(photographed(in_pen)), PictureUse::Cutout).into()]);
    assert_eq!(
        Edit::from(FindFigure::new(vec![Vec3::new(-0.45, 0.9, 0.0)])).apply(&plain).unwrap_err(),
        EditError::NoFigure
    );
}

fn read_as(name: &str, bytes: &[u8]) -> Result<Document, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    doodlebone_formats::read(&folder.path().join(name)).map(|read| read.0).map_err(|error| error.to_string())
}

/// By libheif and x265: sixteen tiles, stored on their side and mirrored.
const HEIC: &[u8] = include_bytes!("fixtures/snowman-tiled-turned.heic");
const WEBP: &[u8] = include_bytes!("fixtures/snowman.webp");

#[test]
fn heic_webp_and_a_photo_inside_an_svg_open_under_any_name() {
    let inside = base64::engine::general_purpose::STANDARD.encode(WEBP);
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><image width="9" height="9" href="data:image/webp;base64,{inside}"/></svg>"#
    );
    for (name, bytes) in [
        ("a.HEIC", HEIC),
        ("a.webp", WEBP),
        ("IMG_1", HEIC),
        ("a.obj", WEBP),
        ("a.svg", svg.as_bytes()),
        ("a.xml", svg.as_bytes()),
    ] {
        let document = read_as(name, bytes).unwrap();
        let shows =
            |x: f64, y: f64| document.parts[0].surface.cast(Vec3::new(x - 0.5, 1.0 - y, 9.0), -Vec3::z()).is_some();
        let places = (0..400).map(|step| (f64::from(step % 20) / 20.0, f64::from(step / 20) / 20.0));
        assert!(
            places.filter(|&(x, y)| snowman(x, y).abs() > 0.03).all(|(x, y)| shows(x, y) == (snowman(x, y) < 0.0)),
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_read_is_named_and_the_limits_hold() {
    let mut huge = HEIC.to_vec();
    let size = huge.windows(4).position(|name| name == b"ispe").unwrap() + 8;
    huge[size..size + 8].copy_from_slice(&[0, 0, 99, 0, 0, 0, 99, 0]);
    let huge_webp = [b"RIFF\x1a\0\0\0WEBPVP8L\x0d\0\0\0\x2f\xfe\xbf\xff\x0f".as_slice(), &[0; 9]].concat();
    for (name, bytes, cause) in [
        ("a.avif", b"\0\0\0\x14ftypavif\0\0\0\0mif1".as_slice(), "an AVIF; open it in a viewer and export it"),
        ("a.jpg", b"%PDF-1.7", "a PDF"),
        ("a.heic", &HEIC[..200], "cut short"),
        ("a.heic", &huge, "100 megapixels"),
        ("a.webp", &huge_webp, "100 megapixels"),
    ] {
        let message = read_as(name, bytes).unwrap_err();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    let mut chance = fastrand::Rng::with_seed(1);
    for whole in [HEIC, WEBP].repeat(20) {
        let (mut damaged, folder) = (whole.to_vec(), tempfile::tempdir().unwrap());
        (0..3).for_each(|_| damaged[chance.usize(12..whole.len())] = chance.u8(..));
        std::fs::write(folder.path().join("a"), damaged).unwrap();
        assert!(
            doodlebone_formats::read_picture(&folder.path().join("a")).map_or(true, |picture| picture.width() <= 1024)
        );
    }
}
