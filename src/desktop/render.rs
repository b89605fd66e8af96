//! The command that needs a graphics device but no window.

use std::path::Path;

use doodlebone_formats::Format;
use doodlebone_geometry::Crew;
use doodlebone_stage::Shoot;

use super::Outcome;
use super::commands::{guarded, read, with_motion};

pub fn render(input: &Path, output: &Path, clip: Option<String>, turntable: bool) -> Outcome {
    let mut document = read(input)?;
    if let Some(kind) = clip.as_ref().and_then(|name| name.parse().ok()) {
        document = with_motion(document, kind)?;
    }
    let is_still = Format::Png.matches(output);
    let clip =
        clip.or_else(|| document.clips.first().filter(|_| !is_still && !turntable).map(|clip| clip.name.clone()));
    let shoot = Shoot { turns: !is_still && (turntable || clip.is_none()), clip, is_still, view: None };
    let film = super::bar::while_doing(|progress| {
        guarded(&Crew::one_of(1), input, || {
            Ok(shoot.film(&document, progress).map_err(|cause| format!("{}: {cause}", input.display()))?)
        })
    })?;
    Ok(doodlebone_formats::write_frames(&film.frames, film.seconds, output)?)
}
