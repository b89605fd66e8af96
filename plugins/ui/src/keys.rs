//! Keyboard shortcuts.

use bevy::input::keyboard::{Key, KeyboardFocusLost, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::input::EguiWantsInput;
use doodlebone_parts::Play;
use doodlebone_stage::ViewCommand;

use crate::action::{Action, PartAction};
use crate::host::Chooser;
use crate::purpose::Purpose;
use crate::tabs::Tab;

/// Followed key by key: a quick shortcut can be pressed and released within one frame.
#[derive(Default)]
pub(crate) struct Modifiers {
    command: bool,
    shift: bool,
}

pub(crate) fn read(
    mut keys: MessageReader<KeyboardInput>,
    mut blurs: MessageReader<KeyboardFocusLost>,
    (chooser, egui, play): (Res<Chooser>, Res<EguiWantsInput>, Res<Play>),
    mut held: Local<Modifiers>,
    mut actions: MessageWriter<Action>,
) {
    for input in keys.read() {
        let is_down = input.state.is_pressed();
        match input.key_code {
            KeyCode::ControlLeft | KeyCode::ControlRight | KeyCode::SuperLeft | KeyCode::SuperRight => {
                held.command = is_down
            }
            KeyCode::ShiftLeft | KeyCode::ShiftRight => held.shift = is_down,
            KeyCode::Space if is_down && play.is_on() => _ = actions.write(Action::Jump),
            // The arrow keys steer.
            _ if play.is_on() && input.logical_key != Key::Escape && !held.command => {}
            _ if is_down && !chooser.is_open() && !egui.wants_keyboard_input() => {
                actions.write_batch(action_for(&input.logical_key, &held));
            }
            _ => {}
        }
    }
    if blurs.read().count() > 0 {
        *held = Modifiers::default();
    }
}

fn action_for(key: &Key, held: &Modifiers) -> Option<Action> {
    let letter = match key {
        Key::Character(letter) => letter.to_lowercase(),
        Key::Delete | Key::Backspace => return Some(Action::OnSelected(PartAction::Delete)),
        Key::ArrowLeft => return Some(Action::View(ViewCommand::Turn(1))),
        Key::ArrowRight => return Some(Action::View(ViewCommand::Turn(-1))),
        Key::Escape => return Some(Action::Stop),
        Key::Space => return Some(Action::TogglePlaying),
        Key::Home => return Some(Action::View(ViewCommand::Front)),
        _ => return None,
    };
    Some(match (held.command, letter.as_str()) {
        (true, "z") if held.shift => Action::Redo,
        (true, "z") => Action::Undo,
        (true, "y") => Action::Redo,
        (true, "n") => Action::Start(default()),
        (true, "o") => Action::Ask(Purpose::Open),
        (true, "s") if held.shift => Action::SaveAs,
        (true, "s") => Action::Save,
        (true, "d") => Action::OnSelected(PartAction::Duplicate),
        (false, "f") => Action::View(ViewCommand::Frame),
        (_, "+" | "=") => Action::View(ViewCommand::Zoom(1)),
        (_, "-") => Action::View(ViewCommand::Zoom(-1)),
        (false, "b") => Action::ToggleBones,
        (false, digit) => Action::Tab(*Tab::ALL.get(digit.parse::<usize>().ok()?.checked_sub(1)?)?),
        _ => return None,
    })
}
