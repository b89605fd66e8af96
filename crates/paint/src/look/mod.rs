//! How an imported mesh looks: its own vertices, with their normals, UVs and materials.
//!
//! The part's surface is a welded and oriented copy, face for face. Everything is worked out on
//! that, and the user's vertices follow the ones that they were welded into.

mod carry;
mod channels;
mod material;
mod meshes;
mod saved;
mod scene;

use std::sync::Arc;

use doodlebone_geometry::{Surface, SurfacePoint, Vec2};
use nalgebra::{Matrix3, Matrix4};
use serde::{Deserialize, Serialize};

pub use self::channels::{Channel, Channels};
pub use self::material::{Material, Texture};
pub use self::meshes::LookMesh;
pub use self::scene::{MeshSource, SceneGraph, SceneNode};
use crate::{Colour, Paint};

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(into = "saved::SavedLook", try_from = "saved::SavedLook")]
pub struct Look {
    pub patches: Vec<Patch>,
    /// For each face of the surface, its patch and its vertices there, wound as the user had them.
    pub faces: Arc<Vec<(u32, [u32; 3])>>,
    pub materials: Vec<Material>,
    pub textures: Vec<Arc<Texture>>,
    /// The name and the weight of each morph target. The surface is as it is without them.
    pub morphs: Vec<(String, f32)>,
}

/// Vertices that share a material: a primitive of a glTF file.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Patch {
    /// Without one, the part's own colour.
    pub material: Option<usize>,
    /// For each vertex, the surface's.
    pub sources: Vec<u32>,
    pub channels: Channels,
    /// Whether its faces are shaded flat, as a glTF file's are when it has no normals.
    pub is_faceted: bool,
}

impl Look {
    /// About how much memory it holds that it does not share with another version.
    pub fn bytes_beyond(&self, other: Option<&Self>) -> usize {
        if other.is_some_and(|other| std::ptr::eq(self, other)) {
            return 0;
        }
        let channels =
            self.patches.iter().flat_map(|patch| patch.channels.iter()).map(|channel| size_of_val(channel.1));
        let is_shared = |own: &Arc<Texture>| {
            other.is_some_and(|other| other.textures.iter().any(|theirs| Arc::ptr_eq(own, theirs)))
        };
        let textures = self.textures.iter().filter(|own| !is_shared(own)).map(|own| own.memory());
        size_of_val(&self.faces[..]) + channels.chain(textures).sum::<usize>()
    }

    /// Whether it says anything about colour.
    pub fn is_coloured(&self) -> bool {
        self.patches.iter().any(|patch| patch.material.is_some() || patch.channels.get(Channel::Colour(0)).is_some())
    }

    /// The picture that gives a patch its base colour.
    pub fn base_texture(&self, patch: &Patch) -> Option<&Arc<Texture>> {
        self.textures.get(self.materials[patch.material?].base_texture()?)
    }

    /// For each vertex of a patch, where it is on its base texture, and the colour in linear light that
    /// multiplies that. `plain` is the part's own colour.
    pub fn tints<'a>(&'a self, patch: &'a Patch, plain: Colour) -> impl Fn(usize) -> ([f32; 2], [f32; 3]) + 'a {
        let (material, colours) =
            (patch.material.map(|material| &self.materials[material]), patch.channels.get(Channel::Colour(0)));
        let factor = material.map_or(if colours.is_some() { [1.0; 3] } else { plain.linear() }, Material::base_colour);
        let (set, mapping) = material.map(Material::base_mapping).unwrap_or_default();
        let uvs = patch.channels.get(Channel::Uv(set));
        move |vertex| {
            let uv = uvs.map_or([0.0; 2], |uvs| {
                (mapping * nalgebra::Vector3::new(uvs[2 * vertex], uvs[2 * vertex + 1], 1.0)).into()
            });
            (
                uv,
                [0, 1, 2].map(|channel| factor[channel] * colours.map_or(1.0, |colours| colours[4 * vertex + channel])),
            )
        }
    }

    /// Gives the base colour at any place.
    pub fn colours<'a>(&'a self, surface: &'a Surface, plain: Colour) -> impl Fn(SurfacePoint) -> Colour + Sync + 'a {
        let tints: Vec<_> =
            self.patches.iter().map(|patch| (self.tints(patch, plain), self.base_texture(patch))).collect();
        move |place| {
            let (patch, corners) = self.faces[place.face];
            let ((tint, texture), sources) = (&tints[patch as usize], &self.patches[patch as usize].sources);
            let (mut uv, mut colour) = (Vec2::zeros(), [0.0; 3]);
            for (vertex, share) in place.shares(surface) {
                let corner = corners.into_iter().find(|&corner| sources[corner as usize] as usize == vertex);
                let (own_uv, own) = tint(corner.unwrap_or(corners[0]) as usize);
                uv += Vec2::new(own_uv[0].into(), own_uv[1].into()) * share;
                colour = [0, 1, 2].map(|channel| colour[channel] + own[channel] * share as f32);
            }
            let seen = texture.map_or([1.0; 3], |texture| texture.colour_at(uv).linear());
            Colour::from_linear([0, 1, 2].map(|channel| colour[channel] * seen[channel]))
        }
    }

    /// A first coat of paint that looks the same, and lets the look show through until it is painted on.
    pub fn undercoat(&self, surface: &Surface, plain: Colour, texel: f64) -> Paint {
        let colours = self.colours(surface, plain);
        // A gutter takes the colour of its face's edge: beyond that may lie any other part of the texture.
        let within = |mut place: SurfacePoint| {
            let shares = place.barycentric.map(|share| share.max(0.0));
            place.barycentric = shares.map(|share| share / shares.iter().sum::<f64>());
            place
        };
        Paint::plain(surface, plain, texel)
            .shaded(surface, |_| true, |texel| colours(within(texel.place)))
            .into_undercoat()
    }

    /// For a surface that has been turned, scaled or mirrored by `linear`.
    pub fn mapped(&self, linear: &Matrix3<f64>) -> Self {
        self.placed(&linear.to_homogeneous())
    }

    /// [`Self::mapped`], for a surface that may have been moved too.
    pub fn placed(&self, motion: &Matrix4<f64>) -> Self {
        let linear = motion.fixed_view::<3, 3>(0, 0).into_owned();
        let mut mapped = self.clone().with_scenes(|scene| scene.placement = motion * scene.placement);
        mapped.patches.iter_mut().for_each(|patch| patch.channels.transform(&linear));
        if linear.determinant() < 0.0 {
            mapped.patches.iter_mut().filter_map(|own| own.channels.source_mut()).for_each(|own| own.polygons = None);
            mapped.faces = Arc::new(self.faces.iter().map(|&(patch, [a, b, c])| (patch, [a, c, b])).collect());
        }
        mapped
    }

    /// For a surface that has been bent, so that each of its vertices has turned by a matrix of its own.
    pub fn bent(&self, turns: &[Matrix3<f64>]) -> Self {
        let mut bent = self.clone();
        for Patch { sources, channels, .. } in &mut bent.patches {
            channels.transform_each(|vertex| turns[sources[vertex] as usize]);
        }
        bent
    }

    /// For a surface whose shape has changed at some vertices. Those go without the user's normals.
    pub fn without_normals(&self, has_changed: impl Fn(usize) -> bool) -> Self {
        let mut changed = self.clone();
        for Patch { sources, channels, .. } in &mut changed.patches {
            let Some(mut normals) = channels.get(Channel::Normal).map(<[f32]>::to_vec) else { continue };
            let rows = normals.chunks_exact_mut(3).zip(&*sources);
            rows.filter(|row| has_changed(*row.1 as usize)).for_each(|row| row.0.fill(0.0));
            channels.set(Channel::Normal, normals);
        }
        changed
    }

    /// Whether every index in it is safe to use with this surface.
    pub fn fits(&self, surface: &Surface) -> bool {
        let is_sound = |patch: &Patch| {
            patch.material.is_none_or(|material| material < self.materials.len())
                && patch.sources.iter().all(|&source| (source as usize) < surface.positions.len())
                && patch.channels.fit(patch.sources.len(), self.morphs.len())
        };
        let is_same_face = |(&(patch, corners), triangle): (&(u32, [u32; 3]), &[u32; 3])| {
            let source = |corner: u32| self.patches.get(patch as usize)?.sources.get(corner as usize);
            corners.into_iter().all(|corner| source(corner).is_some_and(|source| triangle.contains(source)))
        };
        self.faces.len() == surface.triangles.len()
            && self.patches.iter().all(is_sound)
            && self.scenes().iter().all(|scene| scene.is_valid())
            && self.morphs.iter().all(|morph| morph.1.is_finite())
            && self.faces.iter().zip(&surface.triangles).all(is_same_face)
            && self.materials.iter().all(|material| {
                material.0.is_object() && material.textures().iter().all(|used| used.0 < self.textures.len())
            })
    }
}
