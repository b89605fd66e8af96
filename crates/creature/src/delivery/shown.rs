//! A creature as it is seen, for the formats that can neither hide a mesh nor morph one.

use std::sync::Arc;

use doodlebone_geometry::Surface;

use crate::{Document, Part};

impl Document {
    /// Without its hidden meshes, and with its morph targets worked into its surfaces. What is lost goes in `notes`.
    pub fn as_shown(&self, notes: &mut Vec<String>) -> Self {
        Self { parts: self.parts.iter().map(|part| part.as_shown(self, notes).morphed()).collect(), ..self.clone() }
    }
}

impl Part {
    fn as_shown(&self, document: &Document, notes: &mut Vec<String>) -> Self {
        let Some(look) = self.look.as_deref() else { return self.clone() };
        let (hidden, shown): (Vec<_>, Vec<_>) = look.meshes().into_iter().partition(|mesh| mesh.is_hidden());
        if hidden.is_empty() || shown.is_empty() {
            return self.clone();
        }
        let names: Vec<&str> = hidden.iter().filter_map(|mesh| Some(mesh.source?.name())).collect();
        notes.push(format!("what is hidden is left out: {}", names.join(", ")));
        self.without_patches(document, look, &hidden.iter().flat_map(|mesh| mesh.patches.clone()).collect::<Vec<_>>())
    }

    fn morphed(self) -> Self {
        let Some(look) = self.look.as_deref().filter(|look| look.morphs.iter().any(|morph| morph.1 != 0.0)) else {
            return self;
        };
        let (mut surface, mut still) = (Surface::clone(&self.surface), look.clone());
        for patch in &look.patches {
            let morphing = look.morphing(patch);
            for (vertex, source) in patch.sources.iter().map(|&source| source as usize).enumerate() {
                surface.positions[source] = self.surface.positions[source] + morphing(vertex)[0];
            }
        }
        still.morphs.iter_mut().for_each(|morph| morph.1 = 0.0);
        Self { surface: Arc::new(surface), look: Some(Arc::new(still)), ..self }
    }
}
