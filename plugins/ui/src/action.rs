//! What buttons and keys ask for.

use bevy::prelude::*;
use doodlebone_creature::{Delete, Duplicate, Edit};
use doodlebone_formats::Format;
use doodlebone_parts::{Editor, Request};
use doodlebone_stage::{Selection, StageEvent, View, ViewCommand};
use doodlebone_tools::{Settings, Tool};

use crate::files::{Chooser, Purpose};
use crate::tabs::Tab;

/// A copy appears this many pixels to the right of its original, and as many below.
const COPY_OFFSET: f64 = 40.0;

#[derive(Message, Debug, Clone, PartialEq)]
pub(crate) enum Action {
    New,
    Open,
    Save,
    SaveAs,
    Export(Format),
    Undo,
    Redo,
    Tab(Tab),
    Tool(Tool),
    View(ViewCommand),
    ToggleBones,
    DuplicateSelected,
    DeleteSelected,
    Edit(Box<Edit>),
}

impl Action {
    pub fn edit(edit: impl Into<Edit>) -> Self {
        Self::Edit(Box::new(edit.into()))
    }
}

pub(crate) fn perform(
    mut actions: MessageReader<Action>,
    (mut editor, mut chooser, mut selection): (ResMut<Editor>, ResMut<Chooser>, ResMut<Selection>),
    (mut tab, mut tool, mut settings): (ResMut<Tab>, ResMut<Tool>, ResMut<Settings>),
    (view, mut view_commands, mut stage): (Res<View>, MessageWriter<ViewCommand>, MessageWriter<StageEvent>),
) {
    for action in actions.read().cloned() {
        match action {
            Action::New => editor.send(Request::New),
            Action::Open => chooser.ask(Purpose::Open, editor.file()),
            Action::Save | Action::SaveAs => {
                match editor.file().filter(|_| action == Action::Save).map(ToOwned::to_owned) {
                    Some(file) => editor.send(Request::Save(file)),
                    None => chooser.ask(Purpose::Write(Format::Saved), editor.file()),
                }
            }
            Action::Export(format) => chooser.ask(Purpose::Write(format), editor.file()),
            Action::Undo | Action::Redo => {
                // A drag that went on would put its edit straight back.
                stage.write(StageEvent::Cancel);
                editor.send(if action == Action::Undo { Request::Undo } else { Request::Redo });
            }
            Action::Tab(chosen) => (*tab, *tool, selection.0) = (chosen, chosen.tools()[0], None),
            Action::Tool(chosen) => (*tool, selection.0) = (chosen, None),
            Action::View(command) => drop(view_commands.write(command)),
            Action::ToggleBones => settings.show_bones ^= true,
            Action::DuplicateSelected => {
                let shift = view.to_world(view.size.map(|side| side / 2.0 + COPY_OFFSET), view.focus) - view.focus;
                selection
                    .0
                    .into_iter()
                    .for_each(|part| editor.apply(Duplicate { part: part.into(), name: None, shift }));
            }
            Action::DeleteSelected => {
                selection.0.into_iter().for_each(|part| editor.apply(Delete { part: part.into() }))
            }
            Action::Edit(edit) => editor.apply(*edit),
        }
    }
}
