//! Folders of rigs, to take pieces from.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use doodlebone_creature::{Document, Edit, EditError, Import, Mesh, Model, Part, Tag};
use doodlebone_platform::storage;
use doodlebone_transfer::Source;
use rayon::prelude::*;

use crate::import::read_model;
use crate::{Cause, Error, Format, Parcel, STARTERS, files, save};

const RIGGED: [Format; 4] = [Format::Glb, Format::Gltf, Format::Fbx, Format::Saved];
/// The starter creatures that have a tag set's limbs.
const LENDERS: [&str; 5] = ["Person", "Dinosaur", "Camel", "Cat", "Elephant"];

/// A rig in a library.
#[derive(Clone)]
pub struct Lender {
    /// One part, with its tags.
    pub document: Document,
    pub source: Arc<Source>,
    pub file: Option<PathBuf>,
}

/// Where the user's own things are kept.
pub fn user_folder(name: &str) -> Option<PathBuf> {
    Some(storage::user_folder()?.join(name))
}

impl Lender {
    pub fn new(name: String, part: &Part) -> Result<Self, EditError> {
        let source = part.as_source(name)?.into();
        let bare = Document {
            parts: vec![Part { acting: Arc::default(), pose: Arc::default(), ..part.clone() }],
            ..Document::default()
        };
        Ok(Self { document: Edit::from(Tag::new(part.id)).apply(&bare)?.document, source, file: None })
    }

    /// Of a saved creature, takes the largest part.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let (name, failed) =
            (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), |error: EditError| {
                Cause::from(error).at(path)
            });
        let document = if Format::among(&RIGGED, path)? == Format::Saved {
            save::read(path)?
        } else {
            let mut model = read_model(path)?;
            model.rig.as_mut().ok_or(EditError::NoSkeleton).map_err(failed)?.clips.clear();
            drop_props(&mut model);
            Edit::from(Import { model: model.into(), ..Import::new(path.into()) })
                .apply(&Document::default())
                .map_err(failed)?
                .document
        };
        let part = document.largest(|_| true).ok_or(EditError::NoTriangles).map_err(failed)?;
        Ok(Self { file: Some(path.into()), ..Self::new(name, part).map_err(failed)? })
    }

    /// Every rig in a folder, in the order of their names, or why it cannot be used.
    pub fn read_folder(folder: &Path) -> Result<Vec<Result<Self, Error>>, Error> {
        let files = files::in_folder(folder, &[&Format::MODELS[..], &[Format::Vrm, Format::Saved]].concat())?;
        Ok(files.par_iter().map(|file| Self::read(file)).collect())
    }

    /// Saves it in a folder, in place of any of the same name.
    pub fn kept_in(self, folder: &Path) -> Result<Self, Error> {
        storage::make_folder(folder).map_err(|error| Cause::Write(error).at(folder))?;
        let stem: String = self
            .source
            .name
            .chars()
            .map(|letter| if letter.is_alphanumeric() || " -".contains(letter) { letter } else { '_' })
            .take(60)
            .collect();
        let file = folder.join(format!("{stem}.{}", Format::Saved.extension()));
        Parcel::new(&self.document, None, &file)?.write().map(|()| Self { file: Some(file), ..self })
    }

    /// The library that comes with the program.
    pub fn starters() -> &'static [Self] {
        static BUILT: LazyLock<Vec<Lender>> = LazyLock::new(|| {
            let build = |starter: &crate::Starter| {
                let mut recipe = starter.recipe().ok()?;
                recipe
                    .steps
                    .retain(|step| !matches!(step, Edit::Brush(_) | Edit::Fill(_) | Edit::Pattern(_) | Edit::Eyes(_)));
                Lender::new(starter.name.into(), recipe.run().ok()?.0.parts.first()?).ok()
            };
            STARTERS.iter().filter(|starter| LENDERS.contains(&starter.name)).filter_map(build).collect()
        });
        &BUILT
    }
}

/// Takes out what is only held, such as a sword: any mesh that is fixed to a joint under a hand, which moves
/// no other skin. It would be taken for a huge hand.
fn drop_props(model: &mut Model) {
    let joints = |mesh: &Mesh| mesh.weights.vertices().flatten().map(|own| own.0).collect::<BTreeSet<_>>();
    let skinning: BTreeSet<_> = model.meshes.iter().map(joints).filter(|own| own.len() > 1).flatten().collect();
    let all = model.rig.as_ref().map_or(&[][..], |rig| &rig.joints);
    let is_held = |mesh: &Mesh| {
        let mut above = joints(mesh).into_iter().filter_map(|joint| all[joint.0 as usize].parent);
        above.any(|parent| ["hand", "wrist", "palm"].iter().any(|word| all[parent].name.to_lowercase().contains(word)))
    };
    model.meshes.retain(|mesh| {
        skinning.is_empty() || joints(mesh).is_empty() || !joints(mesh).is_disjoint(&skinning) || !is_held(mesh)
    });
}

/// The sources in a folder, and for each file that cannot be used, a note that says why.
pub fn read_library(folder: &Path) -> Result<(Vec<Arc<Source>>, Vec<String>), Error> {
    let (mut sources, mut skipped) = (Vec::new(), Vec::new());
    for lender in Lender::read_folder(folder)? {
        match lender {
            Ok(lender) => sources.push(lender.source),
            Err(error) => skipped.push(format!("skipped {error}")),
        }
    }
    if sources.is_empty() { Err(Cause::EmptyLibrary(skipped).at(folder)) } else { Ok((sources, skipped)) }
}
