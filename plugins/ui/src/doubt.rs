//! Invites a tap on the figure when a new picture's cut-out is doubtful.

use std::sync::{Arc, Weak};

use bevy::prelude::{Local, ResMut};
use doodlebone_geometry::Mask;
use doodlebone_paint::Picture;
use doodlebone_parts::Parts;
use doodlebone_tools::Tool;

/// The picture and the mask that were last looked at.
type Seen = (Weak<Picture>, Weak<Mask>);

/// Hands over the tool that finds a figure, and takes it back once it has found one.
pub(crate) fn invite(parts: Parts, mut tool: ResMut<Tool>, mut seen: Local<Seen>) {
    if !matches!(*tool, Tool::Picture | Tool::Find) {
        return;
    }
    let Some(cutout) =
        parts.document().easel.poster.filter(|poster| !poster.is_for_tracing).map(|poster| poster.cutout)
    else {
        if *tool == Tool::Find {
            *tool = Tool::Picture;
        }
        return;
    };
    let is_new = seen.0.as_ptr() != Arc::as_ptr(&cutout.picture);
    if is_new || (*tool == Tool::Find && seen.1.as_ptr() != Arc::as_ptr(&cutout.mask)) {
        *tool = if cutout.doubt().is_some() { Tool::Find } else { Tool::Picture };
    }
    *seen = (Arc::downgrade(&cutout.picture), Arc::downgrade(&cutout.mask));
}
