//! A look as it is saved. Its patches share their scenes, so each scene is written once.

use std::sync::Arc;

use doodlebone_platform::shared;
use serde::{Deserialize, Serialize};

use super::{Look, Material, MeshSource, Patch, SceneGraph, Texture};

#[derive(Serialize, Deserialize)]
pub(super) struct SavedLook {
    patches: Vec<Patch>,
    #[serde(with = "shared")]
    faces: Arc<Vec<(u32, [u32; 3])>>,
    materials: Vec<Material>,
    #[serde(with = "shared")]
    textures: Vec<Arc<Texture>>,
    morphs: Vec<(String, f32)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "shared")]
    scenes: Vec<Arc<SceneGraph>>,
    /// The indices of a patch and of its scene, and the rest of its source.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sources: Vec<(usize, usize, MeshSource)>,
}

impl From<Look> for SavedLook {
    fn from(look: Look) -> Self {
        let scenes = look.scenes();
        let source = |(index, patch): (usize, &Patch)| {
            let source = patch.channels.source()?;
            Some((index, scenes.iter().position(|own| Arc::ptr_eq(own, &source.scene))?, source.clone()))
        };
        let sources = look.patches.iter().enumerate().filter_map(source).collect();
        let Look { patches, faces, materials, textures, morphs } = look;
        Self { patches, faces, materials, textures, morphs, scenes, sources }
    }
}

impl TryFrom<SavedLook> for Look {
    type Error = &'static str;

    fn try_from(saved: SavedLook) -> Result<Self, Self::Error> {
        let SavedLook { mut patches, faces, materials, textures, morphs, scenes, sources } = saved;
        for (patch, scene, source) in sources {
            let (patch, scene) =
                patches.get_mut(patch).zip(scenes.get(scene)).ok_or("a source names no patch or no scene")?;
            patch.channels.set_source(Some(MeshSource { scene: scene.clone(), ..source }));
        }
        Ok(Self { patches, faces, materials, textures, morphs })
    }
}
