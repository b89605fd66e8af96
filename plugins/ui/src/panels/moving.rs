//! The Move tab's card.

use bevy_egui::egui::Ui;
use doodlebone_creature::{MakeKeys, MirrorPose, ResetPose, SetClip, SetFacing, SetMotion};
use doodlebone_geometry::Vec3;
use doodlebone_motion::{Clip, Motion, MotionKind, Role};
use doodlebone_stage::ViewCommand;
use egui_phosphor::bold as icon;

use super::{Shown, kinds, matching};
use crate::action::Action;
use crate::purpose::Purpose;
use crate::tabs::Face;
use crate::widgets::{Controls, Form, State, chip_row, heading};

pub(super) fn motion_face(kind: MotionKind) -> Face {
    match kind {
        MotionKind::Idle => Face(icon::SMILEY, "Idle", "Stand and look about"),
        MotionKind::Walk => Face(icon::PERSON_SIMPLE_WALK, "Walk", "Walk, hop or slither"),
        MotionKind::Run => Face(icon::PERSON_SIMPLE_RUN, "Run", "Run"),
        MotionKind::Jump => Face(icon::RABBIT, "Jump", "Jump"),
        MotionKind::Dance => Face(icon::MUSIC_NOTES, "Dance", "Dance"),
        MotionKind::Wave => Face(icon::HAND_WAVING, "Wave", "Wave hello"),
        MotionKind::Swim => Face(icon::FISH, "Swim", "Swim"),
        MotionKind::Fly => Face(icon::BIRD, "Fly", "Fly"),
        MotionKind::Test => Face(icon::PERSON_SIMPLE_TAI_CHI, "Test", "Bend every joint in turn. Tap again to stop"),
        MotionKind::Trot => Face(icon::HORSE, "Trot", "Trot, or jog"),
        MotionKind::Attack => Face(icon::BOXING_GLOVE, "Attack", "Punch, or bite"),
        MotionKind::Hit => Face(icon::LIGHTNING, "Hit", "Flinch from a blow"),
        MotionKind::Die => Face(icon::SMILEY_X_EYES, "Die", "Fall over, and lie still"),
        MotionKind::Fall => Face(icon::PARACHUTE, "Fall", "Fall through the air"),
        MotionKind::Sit => Face(icon::ARMCHAIR, "Sit", "Sit down"),
    }
}

pub(super) fn motions(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let document = shown.parts.document();
    let clip = shown.playback.moment().and_then(|moment| document.clip(&moment.clip).ok());
    let is_of = |clip: &Clip, kind| clip.motion.is_some_and(|motion| motion.kind == kind);
    let can_start = State::usable_if(!document.parts.is_empty());
    let spacing = std::mem::take(&mut ui.spacing_mut().item_spacing.y);
    for row in MotionKind::EVERY.chunks(4) {
        chip_row(ui, |ui| {
            for &kind in row {
                let (state, play) = (can_start, |name| {
                    Action::Several(vec![Action::Play(name, true), Action::View(ViewCommand::Frame)])
                });
                let (state, action) = match document.clips.iter().find(|other| is_of(other, kind)) {
                    // What plays once is played again.
                    Some(existing) if Some(existing) == clip && !existing.loops => {
                        (State::Chosen, Action::Play(Some(existing.name.clone()), true))
                    }
                    _ if clip.is_some_and(|clip| is_of(clip, kind)) => (State::Chosen, Action::Play(None, false)),
                    Some(existing) => (state, play(Some(existing.name.clone()))),
                    None => {
                        let name = document.free_clip_name(kind.name(), &[]);
                        (
                            state,
                            Action::Several(vec![
                                Action::edit(SetMotion { clip: Some(name.clone()), ..SetMotion::new(kind) }),
                                play(Some(name)),
                            ]),
                        )
                    }
                };
                controls.button(ui, Form::Chip(4), motion_face(kind), state, action);
            }
            if row.len() < 4 {
                let face = Face(
                    icon::FILE_ARROW_DOWN,
                    "Clips",
                    "Take the clips of a BVH, FBX or glTF file, or of another creature",
                );
                controls.button(ui, Form::Chip(4), face, can_start, Action::Ask(Purpose::Clips));
                let face = Face(icon::ARROWS_LEFT_RIGHT, "Match", "See and change which limb of the file moves which");
                if matching::is_known(shown) && controls.clicked(ui, Form::Chip(4), face, State::Usable) {
                    shown.retargeting.is_open = true;
                }
            }
        });
    }
    ui.spacing_mut().item_spacing.y = spacing;
    if let Some(clip) = clip {
        clip_settings(ui, controls, clip);
    }
    let (name, is_posed) = (
        document.free_clip_name("move", &[]),
        shown.parts.shown().parts.iter().any(|part| !part.pose.is_rest() || !part.pose.pins.is_empty()),
    );
    let start = |is_playing| {
        Action::Several(vec![
            Action::edit(SetClip { name: name.clone(), springy: Some(is_playing), ..SetClip::default() }),
            Action::Play(Some(name.clone()), is_playing),
        ])
    };
    chip_row(ui, |ui| {
        for (face, state, action) in [
            (Face(icon::RECORD, "Record", "A new loop: pull a limb while it plays"), can_start, start(true)),
            (Face(icon::FILM_STRIP, "Keys", "A new clip: pose it moment by moment"), can_start, start(false)),
            (
                Face(icon::FLIP_HORIZONTAL, "Flip", "Swap left and right in this pose"),
                State::usable_if(is_posed),
                Action::edit(MirrorPose { part: None }),
            ),
            (
                Face(icon::PERSON_SIMPLE, "Reset", "Go back to how it was drawn, and take the pins out"),
                State::usable_if(is_posed),
                Action::edit(ResetPose { part: None }),
            ),
        ] {
            controls.button(ui, Form::Chip(4), face, state, action);
        }
    });
}

pub(super) fn starting(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let state = if shown.parts.document().parts.is_empty() { State::Unusable } else { State::Marked };
    controls.button(
        ui,
        Form::Tile,
        Face(icon::GAME_CONTROLLER, "Play!", "Steer it over the hills"),
        state,
        Action::StartPlay,
    );
}

pub(super) fn leaving(ui: &mut Ui, controls: &mut Controls, _: &mut Shown) {
    controls.button(
        ui,
        Form::Tile,
        Face(icon::ARROW_U_UP_LEFT, "Back", "Go back to the stage (Escape)"),
        State::Usable,
        Action::Stop,
    );
}

pub(super) fn jumping(ui: &mut Ui, controls: &mut Controls, _: &mut Shown) {
    controls.button(ui, Form::Tile, Face(icon::RABBIT, "Jump", "Jump (Space)"), State::Chosen, Action::Jump);
}

fn clip_settings(ui: &mut Ui, controls: &mut Controls, clip: &Clip) {
    let change = SetClip { name: clip.name.clone(), ..SetClip::default() };
    if let Some(Motion { kind, energy }) = clip.motion {
        let speed = (kind.seconds() / clip.seconds).clamp(*Motion::SPEED.start(), *Motion::SPEED.end());
        let now = SetMotion { kind, clip: Some(clip.name.clone()), speed, energy };
        controls.editing_slider(ui, ("Speed", ["slow", "fast"]), speed, (Motion::SPEED, 1.0), |speed| {
            SetMotion { speed, ..now.clone() }.into()
        });
        controls.editing_slider(ui, ("Energy", ["calm", "wild"]), energy, (Motion::ENERGY, 1.0), |energy| {
            SetMotion { energy, ..now.clone() }.into()
        });
    } else {
        controls.editing_slider(ui, ("Length", ["short", "long"]), clip.seconds, (0.4..=12.0, 2.0), |seconds| {
            SetClip { seconds: Some(seconds), ..change.clone() }.into()
        });
    }
    chip_row(ui, |ui| {
        for (face, state, action) in [
            (
                Face(icon::REPEAT, "Loop", "The end leads back into the start"),
                State::marked_if(clip.loops),
                Action::edit(SetClip { loops: Some(!clip.loops), ..change.clone() }),
            ),
            (
                Face(icon::WAVE_SINE, "Wobble", "Tails and ears follow through"),
                State::marked_if(clip.springy),
                Action::edit(SetClip { springy: Some(!clip.springy), ..change.clone() }),
            ),
            (
                Face(icon::DIAMONDS_FOUR, "To keys", "Turn it into keys that you can change"),
                State::Usable,
                Action::edit(MakeKeys { clip: clip.name.clone() }),
            ),
        ] {
            controls.button(ui, Form::Chip(3), face, state, action);
        }
    });
}

pub(super) fn casting(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    heading(ui, "Make it a…");
    controls.choice(
        ui,
        &mut shown.settings.role,
        [
            (Role::Leg, Face(icon::FOOTPRINTS, "Leg", "It walks on it")),
            (Role::Arm, Face(icon::HAND, "Arm", "It swings it and waves it")),
            (Role::Wing, Face(icon::FEATHER, "Wing", "It flaps it")),
            (Role::Head, Face(icon::SMILEY, "Head", "It nods it")),
        ],
    );
    controls.choice(
        ui,
        &mut shown.settings.role,
        [
            (Role::Tail, Face(icon::WAVE_SINE, "Tail", "It wags it")),
            (Role::Ear, Face(icon::EAR, "Ear", "It flops about")),
            (Role::Stiff, Face(icon::TRIANGLE, "Stiff", "It stays as it is, like a horn")),
        ],
    );
    let (document, turn) = (shown.parts.document(), shown.view.world_from_view());
    let Some(part) = shown.parts.subject(&document, Default::default()) else { return };
    kinds::pictures(ui, controls, part);
    heading(ui, "It faces");
    chip_row(ui, |ui| {
        for (way, face) in [
            (-Vec3::x(), Face(icon::ARROW_LEFT, "Left", "It faces left")),
            (Vec3::z(), Face(icon::ARROW_DOWN, "You", "It faces you")),
            (-Vec3::z(), Face(icon::ARROW_UP, "Away", "It faces away")),
            (Vec3::x(), Face(icon::ARROW_RIGHT, "Right", "It faces right")),
        ] {
            // The nearest of the stage's own directions, so that a tilted view does not skew the walk.
            let seen = (turn * way).component_mul(&Vec3::new(1.0, 0.0, 1.0));
            let towards = Vec3::ith(seen.iamax(), seen[seen.iamax()]);
            controls.button(
                ui,
                Form::Chip(4),
                face,
                State::Usable,
                Action::edit(SetFacing { part: part.id.into(), towards }),
            );
        }
    });
}
