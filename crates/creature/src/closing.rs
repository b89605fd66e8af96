//! Makes a solid of an imported part, for the edits that need one.

use std::sync::Arc;

use doodlebone_geometry::{Reshaped, wrap};

use crate::{Document, Part};

const WRAP_VERTICES: usize = 24_000;

impl Document {
    /// With every part a solid, as a printer needs. What had to be done goes in `notes`.
    pub fn closed(&self, notes: &mut Vec<String>) -> Self {
        Self { parts: self.parts.iter().map(|part| part.closed(self, notes)).collect(), ..self.clone() }
    }
}

impl Part {
    /// The part as a solid, if patching its holes makes it one. What had to be done goes in `notes`.
    pub(crate) fn patched(&self, document: &Document, notes: &mut Vec<String>) -> Option<Self> {
        if self.surface.check_solid().is_ok() {
            return Some(self.clone());
        }
        let capped = self.surface.capped();
        let is_solid =
            capped.surface.check_solid().is_ok() && capped.surface.volume() > 1e-3 * capped.surface.area().powf(1.5);
        is_solid.then(|| {
            notes.push(format!("{} had holes, so they were closed first", self.name));
            self.reshaped_by_nearest(document, capped.refined_beyond(self.surface.edge_length()))
        })
    }

    /// The part as a solid, if need be by a new skin round all its pieces.
    pub(crate) fn closed(&self, document: &Document, notes: &mut Vec<String>) -> Self {
        self.patched(document, notes).unwrap_or_else(|| {
            notes.push(format!(
                "{} was not one closed skin, so it was wrapped in one first, and painted to match",
                self.name
            ));
            let surface = wrap(&self.surface, WRAP_VERTICES);
            self.reshaped_by_nearest(document, Reshaped { origins: vec![None; surface.positions.len()], surface })
        })
    }

    /// With another surface, whose new vertices take the weights of the nearest old skin.
    fn reshaped_by_nearest(&self, document: &Document, shape: Reshaped) -> Self {
        Self { weights: Arc::new(self.weights_by_nearest(&shape)), ..self.reshaped(document, None, shape) }
    }
}
