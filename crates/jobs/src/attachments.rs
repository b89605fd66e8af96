//! Sends an edit together with what it holds beyond a recipe's fields. For `#[serde(with)]`.

use std::sync::Arc;

use doodlebone_creature::{Document, Edit, Tag};
use doodlebone_motion::SourceRig;
use doodlebone_paint::Picture;
use doodlebone_platform::shared;
use doodlebone_transfer::Source;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An import's model is not among them. It is read again from its file.
#[derive(Serialize, Deserialize)]
enum Attachment {
    Parts(Document),
    Picture(#[serde(with = "shared")] Option<Arc<Picture>>),
    Clips(#[serde(with = "shared")] Option<Arc<SourceRig>>, Vec<String>),
    Library(#[serde(with = "shared")] Vec<Arc<Source>>, Vec<String>, Option<Tag>),
}

pub fn serialize<S: Serializer>(edit: &Edit, serializer: S) -> Result<S::Ok, S::Error> {
    let attachment = match edit {
        Edit::Add(own) => Some(Attachment::Parts(own.source.clone())),
        Edit::UsePicture(own) => Some(Attachment::Picture(own.picture.clone())),
        Edit::AddClips(own) => Some(Attachment::Clips(own.source.clone(), own.warnings.clone())),
        Edit::Transfer(own) => Some(Attachment::Library(own.sources.clone(), own.skipped.clone(), own.tag.clone())),
        _ => None,
    };
    (edit, attachment).serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>, T: From<Edit>>(deserializer: D) -> Result<T, D::Error> {
    let (mut edit, attachment) = <(Edit, Option<Attachment>)>::deserialize(deserializer)?;
    match (&mut edit, attachment) {
        (Edit::Add(own), Some(Attachment::Parts(source))) => own.source = source,
        (Edit::UsePicture(own), Some(Attachment::Picture(picture))) => own.picture = picture,
        (Edit::AddClips(own), Some(Attachment::Clips(source, warnings))) => {
            (own.source, own.warnings) = (source, warnings)
        }
        (Edit::Transfer(own), Some(Attachment::Library(sources, skipped, tag))) => {
            (own.sources, own.skipped, own.tag) = (sources, skipped, tag)
        }
        _ => {}
    }
    Ok(edit.into())
}
