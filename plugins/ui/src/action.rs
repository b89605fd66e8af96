//! What buttons and keys ask for.

use std::path::PathBuf;

use bevy::prelude::Message;
use doodlebone_creature::{Document, Edit, PartId};
use doodlebone_formats::Format;
use doodlebone_geometry::Vec2;
use doodlebone_stage::ViewCommand;
use doodlebone_tools::Tool;

use crate::gallery::Rack;
use crate::purpose::{Purpose, Reel};
use crate::tabs::Tab;

#[derive(Message, Debug, Clone, PartialEq)]
pub(crate) enum Action {
    /// Replaces what is on the stage.
    Start(Document),
    Ask(Purpose),
    Open(PathBuf),
    /// Opens a file, or takes its clips, whichever it seems to be for.
    Drop(PathBuf),
    AddParts(PathBuf),
    AddClips(PathBuf),
    /// Makes a limb follow another limb of the last clips that were added, or none.
    Match(String, Option<String>),
    StartPlay,
    Jump,
    Save,
    SaveAs,
    Export(Format),
    Undo,
    Redo,
    Tab(Tab),
    Tool(Tool),
    View(ViewCommand),
    ToggleBones,
    SkipGuide,
    OnSelected(PartAction),
    /// Puts a part from the shelf on the stage: at a pixel, or else in the middle.
    Take(Document, Option<Vec2>),
    /// Takes an entry out, by its place.
    Discard(Rack, usize),
    /// Puts a part's rig, or a file's, in the library.
    Lend(PartId),
    LendFile(PathBuf),
    BringDoodleToLife,
    /// Shows a clip, playing or not, or else the parts' own poses.
    Play(Option<String>, bool),
    TogglePlaying,
    /// Pauses at a time.
    Seek(f64),
    Film(Reel, PathBuf),
    Edit(Box<Edit>),
    /// As one undo step.
    Edits(Vec<Edit>),
    /// Abandons long work, and ends play.
    Stop,
    /// One step of a drag on a control, and the end of it.
    Preview(Box<Edit>),
    Commit,
    Several(Vec<Action>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PartAction {
    Duplicate,
    Mirror,
    Keep,
    Delete,
}

impl Action {
    pub fn edit(edit: impl Into<Edit>) -> Self {
        Self::Edit(Box::new(edit.into()))
    }
}
