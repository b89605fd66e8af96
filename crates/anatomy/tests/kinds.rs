//! A kind of body is only data.

use doodlebone_anatomy::{Ball, Candidate, Form, Frame, Hypothesis, Kind, Role, read};
use doodlebone_geometry::Vec3;

/// A tube in the plane z = 0.
fn piece(parent: usize, from: [f64; 2], to: [f64; 2], radius: f64) -> Candidate {
    let ([from, to], mut own) = ([from, to].map(|[x, y]| Vec3::new(x, y, 0.0)), Candidate::default());
    own.balls = (1..=4).map(|step| Ball::new(from.lerp(&to, f64::from(step) / 4.0), radius)).collect();
    (own.parent, own.base, own.length) = (parent, from, (to - from).norm() + radius);
    own.area = 2.0 * radius * own.length;
    own
}

#[test]
fn a_centaur_needs_no_code() {
    let centaur = r#""forms": [{"name": "centaur", "kind": "centaur", "view": "side", "slots": [
        "trunk", {"like": "side leg", "missing": [2, 2, 2, 2]},
        {"like": "segment", "name": "Chest", "cost": 0, "missing": [3], "usual": {"rise": [0.8, 1]}},
        {"like": "side head", "on": {"Chest": 0}, "usual": {"ahead": [0, 1], "front": [0, 1], "face": [0, 2]}},
        {"like": "any", "name": "Arm", "role": "arm", "on": {"Chest": 0}, "missing": [2, 2], "cost": 0.5}]},"#;
    let forms = Form::parse(&include_str!("../../../assets/kinds.json").replace(r#""forms": ["#, centaur)).unwrap();
    let mut body = vec![piece(0, [-0.7, 0.0], [0.4, 0.0], 0.25)];
    body.extend([-0.5, -0.35, 0.25, 0.4].map(|x| piece(0, [x, -0.25], [x, -0.9], 0.05)));
    body.extend([piece(0, [0.45, 0.2], [0.45, 0.7], 0.16), piece(5, [0.45, 0.85], [0.47, 1.05], 0.15)]);
    body.extend([0.9, 0.4].map(|y| piece(5, [0.6, 0.65], [1.05, y], 0.04)));

    let facing = |x: f64| Hypothesis::new(&body, Frame::new(Vec3::x() * x, Vec3::y()), forms.iter().collect(), 0.0);
    let reading = read(&[facing(1.0)]).unwrap();
    let roles: Vec<Option<Role>> = reading.slots[4..].iter().map(|&slot| reading.form.slots[slot].role).collect();
    assert_eq!(reading.form.name, "centaur");
    assert_eq!(roles, [Some(Role::Leg), None, Some(Role::Head), Some(Role::Arm), Some(Role::Arm)]);
    assert!(reading.margin.unwrap() > 0.0);
}

#[test]
fn a_fault_in_the_kinds_is_named() {
    let parse = |slot: &str| {
        Form::parse(&format!(
            r#"{{"slots": {{"a": "a"}}, "forms": [{{"name": "x", "kind": "x", "view": "side", "slots": [{slot}]}}]}}"#
        ))
    };
    assert!(parse("{}").is_ok());
    for (slot, fault) in [
        (r#""a""#, "no slot"),
        (r#"{"usual": {"smell": [0, 1]}}"#, "smell"),
        (r#"{"usual": {"rise": [0]}}"#, "two ends"),
    ] {
        assert!(parse(slot).unwrap_err().contains(fault), "{slot}");
    }
    assert!("dog".parse::<Kind>().unwrap_err().contains("person, four_legs, bird, fish, bug, snake, octopus, free"));
}
