//! Describes the window in JSON, so that a script can find its buttons and joints, and wait
//! for what it asked for rather than for some time.

use std::path::PathBuf;

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use doodlebone_creature::Part;
use doodlebone_parts::{ChosenBone, Editor, Parts, Play, Playback};
use doodlebone_stage::{Selection, View};
use doodlebone_tools::{Hand, Mark, Overlay, Tool};
use serde_json::{Value, json};

use crate::gallery::Gallery;
use crate::guide::Guide;
use crate::host::Chooser;
use crate::retargeting::Retargeting;
use crate::stopwatch::Stopwatch;
use crate::tabs::Tab;
use crate::toast::Toast;
use crate::widgets::Landmarks;

#[derive(Resource)]
pub(crate) struct StatusFile(pub PathBuf);

pub(crate) fn write(
    (file, frame, watch, guide): (Res<StatusFile>, Res<FrameCount>, Res<Stopwatch>, Res<Guide>),
    (parts, editor, hand, gallery): (Parts, Res<Editor>, Res<Hand>, Res<Gallery>),
    (view, selection, playback, chosen): (Res<View>, Res<Selection>, Res<Playback>, Res<ChosenBone>),
    (tab, tool, overlay): (Res<Tab>, Res<Tool>, Res<Overlay>),
    (toast, chooser, landmarks): (Res<Toast>, Res<Chooser>, Res<Landmarks>),
    (play, retargeting): (Res<Play>, Res<Retargeting>),
) {
    let document = parts.document();
    let describe = |part: &Part| {
        let joints = part.pose.joints(&part.skeleton).into_iter().map(|joint| json!(view.to_screen(joint)));
        json!({
            "name": part.name,
            "vertices": part.surface.positions.len(),
            "joints": joints.collect::<Value>(),
            "keys": part.acting.tracks.values().map(|track| track.keys.len()).sum::<usize>(),
            "layers": part.acting.tracks.values().map(|track| track.layers.len()).sum::<usize>(),
            "painted": part.paint.is_some(),
            "splines": part.splines.count(),
            "borrowed": part.graft.as_ref().map(|graft| &graft.used),
            "posed": !part.pose.is_rest(),
            "kind": part.skeleton.anatomy().and_then(|anatomy| anatomy.kind.as_ref()),
            "legs": part.skeleton.anatomy().map(|_| part.plan().with_role(doodlebone_motion::Role::Leg).count()),
            "pins": part.pose.pins.len(),
            "selected": selection.0 == Some(part.id),
        })
    };
    let status = json!({
        "frame": frame.0,
        "milliseconds": watch.read(),
        "guide": guide.lesson().map(|lesson| format!("{lesson:?}")),
        "steps": editor.steps(),
        "busy": editor.is_busy() || hand.is_waiting() || playback.is_planning() || retargeting.is_reading() || play.is_on() && play.ground().is_none(),
        "backing_up": editor.is_backing_up(),
        "edit_milliseconds": editor.last_edit_took().map(|time| 1e3 * time.as_secs_f64()),
        "loading": gallery.is_loading(),
        "saved": editor.is_saved(&document),
        "tab": format!("{:?}", *tab),
        "tool": format!("{:?}", *tool),
        "hint": overlay.hint,
        "handles": overlay.marks.iter().filter_map(|mark| if let Mark::Handle { at, .. } | Mark::Anchor { at, .. } | Mark::Tag { at, .. } = mark { Some(json!(at)) } else { None }).collect::<Value>(),
        "bone": chosen.find(&document).map(|(part, bone)| {
            let own = &part.skeleton.bones()[bone];
            json!({"name": own.name, "weight": (0..part.surface.positions.len()).map(|vertex| part.weights.weight(vertex, own.id)).sum::<f64>()})
        }),
        "message": toast.text(),
        "dialog": chooser.is_open(),
        "clips": document.clips.iter().map(|clip| clip.name.as_str()).collect::<Value>(),
        "moment": playback.moment().map(|moment| json!({"clip": moment.clip, "seconds": moment.seconds, "playing": playback.is_playing})),
        "match": retargeting.brought.as_ref().map(|own| own.matching(&document).pairs.into_iter().collect::<Value>()),
        "players": play.players().iter().map(|own| json!({"place": own.place, "gear": own.gear, "jumping": own.is_jumping})).collect::<Value>(),
        "strokes": document.easel.strokes.len(),
        "picture": document.easel.poster.is_some(),
        "skinning": document.skinning,
        "parts": if playback.moment().is_some() || play.is_on() { parts.shown() } else { document.clone() }.parts.iter().map(describe).collect::<Value>(),
        "controls": landmarks.0.iter().map(|(name, rect)| (name, json!([rect.center().x, rect.center().y]))).collect::<Value>(),
    });
    crate::host::publish_status(&file.0, &status.to_string());
}
