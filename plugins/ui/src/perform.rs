//! Carries out what buttons and keys ask for.

use std::path::PathBuf;

use bevy::ecs::system::SystemParam;
use bevy::prelude::{MessageReader, MessageWriter, Res, ResMut};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use doodlebone_creature::{Add, Delete, Doodle, Duplicate, Edit, Import, Mirror, PartId, PictureUse, UsePicture};
use doodlebone_formats::Format;
use doodlebone_geometry::{Bounds, Vec2, Vec3};
use doodlebone_jobs::{GalleryJob, Opening};
use doodlebone_parts::{ChosenBone, Editor, Notice, Parts, Play, Playback, Request};
use doodlebone_stage::{Picker, Selection, Shoot, StageEvent, View, ViewCommand};
use doodlebone_tools::{DoodleMode, Hand, Settings, Tool};

use crate::action::{Action, PartAction};
use crate::filming::Filming;
use crate::gallery::Gallery;
use crate::guide::Guide;
use crate::host::Chooser;
use crate::purpose::{Purpose, Reel};
use crate::retargeting::Retargeting;
use crate::tabs::Tab;

/// A copy appears this many pixels to the right of its original, and as many below.
const COPY_OFFSET: f64 = 40.0;
/// A new picture takes this share of the window's height.
const PICTURE_HEIGHT: f64 = 0.7;

#[derive(SystemParam)]
pub(crate) struct Performer<'w, 's> {
    editor: ResMut<'w, Editor>,
    chooser: ResMut<'w, Chooser>,
    gallery: ResMut<'w, Gallery>,
    guide: ResMut<'w, Guide>,
    filming: ResMut<'w, Filming>,
    playback: ResMut<'w, Playback>,
    play: ResMut<'w, Play>,
    retargeting: ResMut<'w, Retargeting>,
    selection: ResMut<'w, Selection>,
    chosen: ResMut<'w, ChosenBone>,
    tab: ResMut<'w, Tab>,
    tool: ResMut<'w, Tool>,
    settings: ResMut<'w, Settings>,
    view: Res<'w, View>,
    hand: Res<'w, Hand>,
    gpu: (Res<'w, RenderDevice>, Res<'w, RenderQueue>),
    parts: Parts<'w, 's>,
    picker: Picker<'w, 's>,
    view_commands: MessageWriter<'w, ViewCommand>,
    stage: MessageWriter<'w, StageEvent>,
    notices: MessageWriter<'w, Notice>,
}

pub(crate) fn perform(mut actions: MessageReader<Action>, mut performer: Performer) {
    actions.read().for_each(|action| performer.perform(action.clone()));
}

impl Performer<'_, '_> {
    fn perform(&mut self, action: Action) {
        match action {
            Action::Start(document) => {
                let look = if document.parts.is_empty() { ViewCommand::Front } else { ViewCommand::ShowOff };
                if document.parts.is_empty() && *self.tab != Tab::Draw {
                    self.perform(Action::Tab(Tab::Draw));
                }
                self.leave();
                self.editor.send(Request::New(document));
                self.view_commands.write_batch([look, ViewCommand::Frame]);
            }
            Action::Ask(purpose) => {
                let document = self.parts.document();
                // Its own name could be that of the very file that the mesh came from.
                let of_mesh = (document.parts.first().filter(|part| part.look.is_some()))
                    .map(|part| PathBuf::from(format!("{}-rigged.glb", part.name.replace(['/', '\\'], "-"))));
                self.chooser.ask(purpose, self.editor.file().or(of_mesh.as_deref()));
            }
            Action::Open(file) => self.open(file),
            Action::Drop(file) => {
                let (document, is_bvh) = (self.parts.document(), Format::Bvh.matches(&file));
                let may_open = *self.tab != Tab::Move;
                let has_clips = Format::WITH_CLIPS
                    .iter()
                    .any(|format| format.matches(&file) && !(may_open && *format == Format::Saved));
                self.play.stop();
                if is_bvh || has_clips && !document.parts.is_empty() {
                    self.retargeting.bring(
                        file,
                        document,
                        if may_open { Opening::WithMesh } else { Opening::WithoutClips },
                    );
                } else {
                    self.open(file);
                }
            }
            Action::AddClips(file) => self.retargeting.bring(file, self.parts.document(), Opening::Never),
            Action::Match(limb, source) => {
                let edit =
                    self.retargeting.brought.as_mut().map(|own| own.corrected(&self.parts.document(), limb, source));
                edit.into_iter().for_each(|edit| self.editor.apply(edit));
            }
            Action::StartPlay => self.play.start(self.parts.document()),
            Action::Jump => self.play.jump(),
            Action::AddParts(file) => {
                self.editor.apply(if Format::Saved.matches(&file) {
                    Edit::from(Add { file, ..Add::default() })
                } else {
                    Import::new(file).into()
                });
                self.view_commands.write(ViewCommand::Frame);
            }
            Action::Save => match self.editor.file().map(ToOwned::to_owned) {
                Some(file) => self.editor.send(Request::Save(file)),
                None => self.perform(Action::SaveAs),
            },
            Action::SaveAs => self.perform(Action::Export(Format::Saved)),
            Action::Export(format) => self.perform(Action::Ask(Purpose::Write(format))),
            Action::Undo | Action::Redo => {
                // A drag that went on would put its edit straight back. An idle tool would drop the chosen bone.
                self.stage.write_batch(self.hand.is_pressed().then_some(StageEvent::Cancel));
                self.editor.send(if action == Action::Undo { Request::Undo } else { Request::Redo });
            }
            Action::Tab(tab) => {
                (*self.tab, *self.tool, self.selection.0, self.chosen.0) = (tab, tab.tools()[0], None, None);
                if tab == Tab::Share && self.playback.moment().is_none() {
                    // A pose of its own is there to be photographed.
                    let document = self.parts.document();
                    let first =
                        document.clips.first().filter(|_| document.parts.iter().all(|part| part.pose.is_rest()));
                    self.playback.show(first.map(|clip| clip.name.clone()), true);
                }
            }
            Action::Tool(tool) => {
                (*self.tool, self.selection.0) = (tool, None);
                // Its ribbon would hide the feet.
                self.view_commands.write_batch((tool == Tool::Borrow).then_some(ViewCommand::Frame));
            }
            Action::View(command) => _ = self.view_commands.write(command),
            Action::SkipGuide => self.guide.finish(),
            Action::ToggleBones => self.settings.show_bones ^= true,
            Action::OnSelected(action) => self.selection.0.into_iter().for_each(|part| self.act_on(part, action)),
            Action::Take(source, pixel) => {
                let middle = source
                    .parts
                    .iter()
                    .map(|part| part.posed_surface(source.skinning).bounds())
                    .reduce(Bounds::union)
                    .map(|bounds| bounds.centre());
                let shift = self.at_pixel(pixel.unwrap_or(self.view.size / 2.0)) - middle.unwrap_or_default();
                self.editor.apply(Add {
                    source,
                    shift,
                    merge: pixel.and(self.settings.sticks.then_some(self.settings.merge)),
                    ..Add::default()
                });
            }
            Action::Lend(part) => self
                .parts
                .document()
                .part(&part.into())
                .into_iter()
                .for_each(|part| self.gallery.library().fetch(GalleryJob::Lend(part.clone()))),
            Action::LendFile(file) => self.gallery.library().fetch(GalleryJob::LendFile(file)),
            Action::Discard(rack, index) => {
                _ = self
                    .notices
                    .write_batch(self.gallery.discard(rack, index).err().map(|error| Notice::Failed(error.to_string())))
            }
            Action::BringDoodleToLife => {
                let (origin, normal, up) =
                    (self.at_pixel(self.view.size / 2.0), self.view.towards_viewer(), self.view.up());
                self.editor.apply(Doodle {
                    origin,
                    normal,
                    up,
                    thickness: self.settings.pen.thickness,
                    ..Doodle::new(None)
                });
                self.settings.doodle = DoodleMode::Ink;
            }
            Action::Play(clip, is_playing) => self.playback.show(clip, is_playing),
            Action::TogglePlaying => {
                let (document, moment) = (self.parts.document(), self.playback.moment().cloned());
                let is_over = moment
                    .is_some_and(|moment| document.clip(&moment.clip).is_ok_and(|clip| moment.seconds >= clip.seconds));
                self.playback.is_playing ^= true;
                self.playback.seconds *= f64::from(!is_over);
            }
            Action::Seek(seconds) => (self.playback.seconds, self.playback.is_playing) = (seconds, false),
            Action::Film(reel, path) => {
                let clip = self.playback.moment().map(|moment| moment.clip.clone()).filter(|_| reel != Reel::Still);
                let shoot = Shoot {
                    clip,
                    turns: reel == Reel::Turntable,
                    is_still: reel == Reel::Still,
                    view: Some(*self.view),
                };
                self.filming.start(self.parts.shown(), shoot, path, (&self.gpu.0, &self.gpu.1));
            }
            Action::Preview(edit) => self.editor.send(Request::Preview(*edit)),
            Action::Commit => self.editor.send(Request::Commit),
            Action::Edit(edit) => self.editor.apply(*edit),
            Action::Edits(edits) => {
                edits.into_iter().for_each(|edit| self.editor.push(edit));
                self.editor.send(Request::Commit);
            }
            Action::Stop => {
                self.editor.stop();
                self.filming.stop();
                self.play.stop();
            }
            Action::Several(actions) => actions.into_iter().for_each(|action| self.perform(action)),
        }
    }

    /// Before the stage is replaced. What was on it joins the recent creatures.
    fn leave(&mut self) {
        (self.chosen.0, self.retargeting.brought) = (None, None);
        self.playback.show(None, false);
        let document = self.parts.document();
        match self.editor.file() {
            _ if document.parts.is_empty() => {}
            _ if !self.editor.is_saved(&document) => self.gallery.remember(document, None),
            Some(file) => self.gallery.remember(document, Some(file)),
            None => {}
        }
    }

    /// The point under a pixel that is as deep as the middle of the creature.
    fn at_pixel(&self, pixel: Vec2) -> Vec3 {
        self.view.to_world(pixel, self.picker.middle())
    }

    /// A picture joins what is on the stage, with its cut-out showing. Anything else replaces it, and
    /// a mesh opens in Rig.
    fn open(&mut self, file: PathBuf) {
        if doodlebone_formats::is_picture(&file) {
            let (view, height) = (&self.view, PICTURE_HEIGHT * self.view.size.y);
            let (origin, normal, up) =
                (self.at_pixel((view.size + Vec2::y() * height) / 2.0), view.towards_viewer(), view.up());
            self.editor.apply(UsePicture {
                file: Some(file),
                origin,
                normal,
                up,
                size: height * view.metres_per_pixel,
                ..UsePicture::new(None, PictureUse::Cutout)
            });
            (*self.tab, *self.tool) = (Tab::Draw, Tool::Picture);
        } else {
            self.leave();
            if Format::ALL_MODELS.iter().any(|format| format.matches(&file)) {
                self.perform(Action::Tab(Tab::Rig));
            }
            self.editor.send(Request::Open(file));
            self.view_commands.write(ViewCommand::Front);
        }
        self.view_commands.write(ViewCommand::Frame);
    }

    fn act_on(&mut self, id: PartId, action: PartAction) {
        let (part, right) = (id.into(), self.view.world_from_view() * Vec3::x());
        match action {
            PartAction::Duplicate => self.editor.apply(Duplicate {
                part,
                name: None,
                shift: (right - self.view.up()) * COPY_OFFSET * self.view.metres_per_pixel,
            }),
            PartAction::Mirror => self.editor.apply(Mirror { part, normal: right, about: None, copy: None }),
            PartAction::Keep => self
                .parts
                .document()
                .part(&part)
                .into_iter()
                .for_each(|part| self.gallery.shelf().fetch(GalleryJob::Keep(part.clone()))),
            PartAction::Delete => self.editor.apply(Delete { part }),
        }
    }
}
