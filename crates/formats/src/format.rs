//! The kinds of file, and their extensions.

use std::path::Path;

/// A kind of file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Saved,
    Recipe,
    Glb,
    Gltf,
    Obj,
    Stl,
    Fbx,
    Ply,
    Off,
    Png,
    Jpeg,
    Svg,
    Gif,
    Heic,
    Webp,
    Bvh,
    Vrm,
    Vox,
    Zip,
}

impl Format {
    /// But for HEIC, WebP, VRM, VOX and zip: see [`Self::ALL_READABLE`].
    pub const READABLE: [Self; 12] = [
        Self::Saved,
        Self::Recipe,
        Self::Png,
        Self::Jpeg,
        Self::Svg,
        Self::Glb,
        Self::Gltf,
        Self::Fbx,
        Self::Obj,
        Self::Stl,
        Self::Ply,
        Self::Off,
    ];
    /// But for VRM, VOX and zip: see [`Self::ALL_MODELS`].
    pub const MODELS: [Self; 7] = [Self::Glb, Self::Gltf, Self::Fbx, Self::Obj, Self::Stl, Self::Ply, Self::Off];
    pub const ALL_MODELS: &[Self] = &[
        Self::Glb,
        Self::Gltf,
        Self::Fbx,
        Self::Obj,
        Self::Stl,
        Self::Ply,
        Self::Off,
        Self::Vrm,
        Self::Vox,
        Self::Zip,
    ];
    pub const RENDERED: [Self; 2] = [Self::Png, Self::Gif];
    /// But for HEIC and WebP: see [`Self::ALL_PICTURES`].
    pub const PICTURES: [Self; 3] = [Self::Png, Self::Jpeg, Self::Svg];
    pub const ALL_PICTURES: &[Self] = &[Self::Png, Self::Jpeg, Self::Heic, Self::Webp, Self::Svg];
    pub const ALL_READABLE: &[Self] = &[
        Self::Saved,
        Self::Recipe,
        Self::Png,
        Self::Jpeg,
        Self::Heic,
        Self::Webp,
        Self::Svg,
        Self::Glb,
        Self::Gltf,
        Self::Fbx,
        Self::Obj,
        Self::Stl,
        Self::Ply,
        Self::Off,
        Self::Vrm,
        Self::Vox,
        Self::Zip,
    ];
    pub const WITH_CLIPS: &[Self] = &[Self::Bvh, Self::Fbx, Self::Glb, Self::Gltf, Self::Saved];
    pub const WRITABLE: [Self; 6] = [Self::Saved, Self::Glb, Self::Gltf, Self::Fbx, Self::Obj, Self::Stl];

    /// The usual one first.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Saved => &["doodlebone"],
            Self::Recipe => &["json"],
            Self::Glb => &["glb"],
            Self::Gltf => &["gltf"],
            Self::Obj => &["obj"],
            Self::Stl => &["stl"],
            Self::Fbx => &["fbx"],
            Self::Ply => &["ply"],
            Self::Off => &["off"],
            Self::Png => &["png"],
            Self::Heic => &["heic", "heif"],
            Self::Webp => &["webp"],
            Self::Vrm => &["vrm"],
            Self::Vox => &["vox"],
            Self::Zip => &["zip"],
            Self::Bvh => &["bvh"],
            Self::Gif => &["gif"],
            Self::Jpeg => &["jpg", "jpeg", "jfif"],
            Self::Svg => &["svg", "svgz"],
        }
    }

    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    /// Whether a path has one of this format's extensions, in any case.
    pub fn matches(self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|own| self.extensions().iter().any(|extension| own.eq_ignore_ascii_case(extension)))
    }
}
