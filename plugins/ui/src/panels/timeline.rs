//! The clips, and the time in the one that is shown.

use bevy_egui::egui::{self, Align2, Color32, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};
use doodlebone_creature::{ChangeKey, DeleteClip, Document, SetClip, SetKey};
use doodlebone_motion::{Clip, Easing};
use egui_phosphor::bold as icon;

use super::Shown;
use crate::action::Action;
use crate::layout::{self, Layout};
use crate::paging::paged;
use crate::tabs::Face;
use crate::theme;
use crate::widgets::{Controls, Form, State};

/// How near to a key, in pixels, the pointer or the playhead counts as on it.
const ON_KEY: f32 = 9.0;

/// Which parts of a key's drag egui remembers for us: the time that the key started at.
#[derive(Clone, Copy)]
struct Carried(f64);

/// The times of the clip's keys, in any part, each with its easing.
fn keys(document: &Document, clip: &Clip) -> Vec<(f64, Easing)> {
    let tracks = document.parts.iter().filter_map(|part| part.acting.tracks.get(&clip.name));
    tracks.flat_map(|track| &track.keys).map(|key| (key.phase * clip.seconds, key.easing)).collect()
}

pub(super) fn timeline(ui: &mut Ui, controls: &mut Controls, shown: &mut Shown) {
    let (document, moment) = (shown.parts.document(), shown.playback.moment().cloned());
    let layout = Layout::of(ui.ctx());
    let width =
        if layout.form == layout::Form::Roomy { layout.size.x - 480.0 } else { layout.between_sides() }.min(680.0);
    ui.set_width(width);
    ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
    let clip = moment.as_ref().and_then(|moment| document.clip(&moment.clip).ok());
    let (now, is_playing) = (moment.map_or(0.0, |moment| moment.seconds), shown.playback.is_playing);
    let keys = clip.map(|clip| keys(&document, clip)).unwrap_or_default();
    // Beside the bar, the keys' buttons would leave too little of it.
    let is_crowded = width < 440.0;
    paged(ui, controls, ("Clips", ()), (0, width), |ui, controls| {
        clip_tabs(ui, controls, &document, clip);
        clip.filter(|_| is_crowded)
            .into_iter()
            .for_each(|clip| key_buttons(ui, controls, clip, &keys, now, is_playing));
    });
    let Some(clip) = clip else { return };
    ui.horizontal(|ui| {
        let face = if is_playing {
            Face(icon::PAUSE, "Pause", "Pause (Space)")
        } else {
            Face(icon::PLAY, "Play", "Play (Space)")
        };
        controls.button(ui, Form::Round, face, State::Chosen, Action::TogglePlaying);
        scrubber(ui, controls, width - if is_crowded { 48.0 } else { 5.0 * 48.0 }, clip, &keys, now);
        if !is_crowded {
            key_buttons(ui, controls, clip, &keys, now, is_playing);
        }
    });
}

fn key_buttons(ui: &mut Ui, controls: &mut Controls, clip: &Clip, keys: &[(f64, Easing)], now: f64, is_playing: bool) {
    let key = keys.iter().find(|key| ((key.0 - now) / clip.seconds).abs() < 1e-3).filter(|_| !is_playing);
    let change = ChangeKey { clip: clip.name.clone(), time: key.map_or(now, |key| key.0), ..ChangeKey::default() };
    let set = Action::Several(vec![
        Action::Seek(now),
        Action::edit(SetKey { clip: clip.name.clone(), time: now, easing: None }),
    ]);
    controls.button(
        ui,
        Form::Round,
        Face(icon::DIAMOND, "Set key", "Keep this pose at this moment"),
        State::Usable,
        set,
    );

    let after = keys.iter().map(|key| key.0).filter(|&time| time > change.time + 1e-9).fold(clip.seconds, f64::min);
    let to = (change.time + after) / 2.0;
    let copy =
        Action::Several(vec![Action::edit(ChangeKey { to: Some(to), copy: true, ..change.clone() }), Action::Seek(to)]);
    let (symbol, tip, easing) = match key.map(|key| key.1).unwrap_or_default() {
        Easing::Smooth => {
            (icon::WAVE_SINE, "It eases out of this key and into the next. Click to change", Easing::Linear)
        }
        Easing::Linear => (icon::LINE_SEGMENT, "It moves steadily from this key. Click to change", Easing::In),
        Easing::In => (icon::ARROW_BEND_RIGHT_UP, "It speeds up from this key. Click to change", Easing::Out),
        Easing::Out => (icon::ARROW_BEND_UP_RIGHT, "It slows down from this key. Click to change", Easing::Smooth),
    };
    for (face, action) in [
        (Face(icon::COPY, "Copy key", "Copy this key; then drag the copy where you want it"), copy),
        (Face(symbol, "Easing", tip), Action::edit(ChangeKey { easing: Some(easing), ..change.clone() })),
        (
            Face(icon::TRASH, "Delete key", "Delete this key"),
            Action::edit(ChangeKey { delete: true, ..change.clone() }),
        ),
    ] {
        controls.button(ui, Form::Round, face, State::usable_if(key.is_some()), action);
    }
}

/// The shown clip's tab is its name, which can be typed over, and a cross.
fn clip_tabs(ui: &mut Ui, controls: &mut Controls, document: &Document, shown: Option<&Clip>) {
    ui.spacing_mut().interact_size.y = 44.0;
    for clip in std::iter::once(None).chain(document.clips.iter().map(Some)) {
        match clip {
            Some(clip) if Some(clip) == shown => {
                if let Some(name) = controls.name_field(ui, "Clip name", &clip.name, 84.0) {
                    let follows = document.clip(&name).is_err().then(|| Action::Play(Some(name.clone()), false));
                    controls.actions.push(Action::edit(SetClip {
                        name: clip.name.clone(),
                        rename: Some(name),
                        ..SetClip::default()
                    }));
                    controls.actions.extend(follows);
                }
                controls.button(
                    ui,
                    Form::Round,
                    Face(icon::X, "Delete clip", "Delete this clip"),
                    State::Usable,
                    Action::edit(DeleteClip { name: clip.name.clone() }),
                );
            }
            _ => {
                let name = clip.map_or("Still", |clip| &clip.name);
                let response =
                    ui.add(egui::Button::selectable(clip == shown, name).corner_radius(14).sense(Sense::CLICK));
                controls.landmarks.0.insert(name.into(), response.rect);
                if response.clicked() {
                    controls.actions.push(Action::Play(clip.map(|clip| clip.name.clone()), true));
                }
            }
        }
    }
}

/// Dragging a key moves it; dragging anywhere else moves the playhead.
fn scrubber(ui: &mut Ui, controls: &mut Controls, width: f32, clip: &Clip, keys: &[(f64, Easing)], now: f64) {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 46.0), Sense::CLICK | Sense::DRAG);
    let track = Rect::from_center_size(rect.center(), vec2(width - 28.0, 14.0));
    let x_of = |time: f64| track.left() + track.width() * (time / clip.seconds) as f32;
    // A file's clip has a key on every frame. Only the one at the playhead is shown, and a drag scrubs.
    let mut times: Vec<f64> = keys.iter().map(|key| key.0).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let are_frames = times.len() as f32 * ON_KEY > track.width();
    times.retain(|&time| !are_frames || time == now);
    let key_near = |x: f32| {
        keys.iter()
            .map(|key| key.0)
            .filter(|&time| (x_of(time) - x).abs() < ON_KEY)
            .min_by(|a, b| (x_of(*a) - x).abs().total_cmp(&(x_of(*b) - x).abs()))
    };
    if let Some(pointer) = response.interact_pointer_pos() {
        let time = f64::from(((pointer.x - track.left()) / track.width()).clamp(0.0, 1.0)) * clip.seconds;
        if response.drag_started()
            && !are_frames
            && let Some(key) = ui.input(|input| input.pointer.press_origin()).and_then(|origin| key_near(origin.x))
        {
            ui.data_mut(|data| data.insert_temp(response.id, Carried(key)));
        }
        match ui.data(|data| data.get_temp::<Carried>(response.id)) {
            Some(Carried(from)) => {
                let moved = ChangeKey { clip: clip.name.clone(), time: from, to: Some(time), ..ChangeKey::default() };
                controls.actions.extend([Action::Preview(Box::new(moved.into())), Action::Seek(time)]);
            }
            None => controls.actions.push(Action::Seek(key_near(pointer.x).unwrap_or(time))),
        }
    }
    if response.drag_stopped() {
        ui.data_mut(|data| data.remove::<Carried>(response.id));
        controls.actions.push(Action::Commit);
    }

    let painter = ui.painter();
    painter.rect_filled(track.expand2(vec2(7.0, 0.0)), 7, theme::PEACH);
    painter.rect_filled(
        Rect::from_center_size(pos2(x_of(now), track.center().y), vec2(5.0, 40.0)),
        2.5,
        controls.accent,
    );
    for time in times {
        let corners = [vec2(0.0, -10.0), vec2(8.0, 0.0), vec2(0.0, 10.0), vec2(-8.0, 0.0)]
            .map(|corner| pos2(x_of(time), track.center().y) + corner);
        painter.add(Shape::convex_polygon(
            corners.to_vec(),
            if (x_of(time) - x_of(now)).abs() < 1.0 { theme::SUN } else { Color32::WHITE },
            Stroke::new(1.5, theme::INK),
        ));
    }
    painter.text(
        rect.right_bottom() + vec2(-8.0, 1.0),
        Align2::RIGHT_BOTTOM,
        format!("{now:.1} / {:.1} s", clip.seconds),
        theme::letters(11.0),
        theme::INK,
    );
    controls.landmarks.0.insert("Timeline".into(), track);
}
