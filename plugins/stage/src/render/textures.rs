//! The pictures that the stage's shader reads.

use std::sync::Arc;

use doodlebone_creature::Poster;
use doodlebone_geometry::Vec2;
use doodlebone_paint::{Colour, Paint, Picture, Sheet, weight_colour};
use doodlebone_skinning::{Run, SkinnedMesh};

/// A texture, and its bindings for the shader.
pub(crate) struct Texture {
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    pub bindings: wgpu::BindGroup,
}

pub(crate) struct Textures {
    device: wgpu::Device,
    queue: wgpu::Queue,
    layout: wgpu::BindGroupLayout,
    /// One that clamps, and one that repeats.
    samplers: [wgpu::Sampler; 2],
}

/// A part's paint on the GPU.
pub(crate) struct PaintTexture {
    paint: Paint,
    texture: Texture,
}

impl Textures {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, layout: wgpu::BindGroupLayout) -> Self {
        let samplers = [wgpu::AddressMode::ClampToEdge, wgpu::AddressMode::Repeat].map(|mode| {
            device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                address_mode_u: mode,
                address_mode_v: mode,
                ..Default::default()
            })
        });
        Self { device: device.clone(), queue: queue.clone(), layout, samplers }
    }

    pub fn blank(&self, size: [usize; 2], format: wgpu::TextureFormat) -> Texture {
        self.create(size, format, false)
    }

    fn create(&self, [width, height]: [usize; 2], format: wgpu::TextureFormat, repeats: bool) -> Texture {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT
                | wgpu::TextureUsages::TEXTURE_BINDING
                | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let view = texture.create_view(&Default::default());
        let bindings = super::painter::bind(
            &self.device,
            &self.layout,
            [
                wgpu::BindingResource::TextureView(&view),
                wgpu::BindingResource::Sampler(&self.samplers[usize::from(repeats)]),
            ],
        );
        Texture { texture, view, bindings }
    }

    pub fn of_picture(&self, picture: &Picture) -> Texture {
        let texture = self.blank([picture.width(), picture.height()], wgpu::TextureFormat::Rgba8UnormSrgb);
        self.write(&texture, picture, [0, 0]);
        texture
    }

    fn of_imported(&self, own: &doodlebone_paint::Texture, has_holes: bool) -> Texture {
        let mut picture = own.picture().clone();
        picture.pixels_mut().iter_mut().filter(|_| !has_holes).for_each(|pixel| pixel[3] = 255);
        let texture =
            self.create([picture.width(), picture.height()], wgpu::TextureFormat::Rgba8UnormSrgb, own.repeats());
        self.write(&texture, &picture, [0, 0]);
        texture
    }

    /// Uploads only the charts that differ from `before`, if that has the same sheet.
    pub fn of_paint(&self, paint: &Paint, sheet: &Sheet, before: Option<PaintTexture>) -> PaintTexture {
        let (charts, texture): (Vec<usize>, _) = match before.filter(|before| before.paint.has_layout_of(paint)) {
            Some(before) if before.paint.is_same(paint) => return before,
            Some(before) => (paint.changed_charts(&before.paint).collect(), before.texture),
            None => ((0..sheet.corners.len()).collect(), self.blank(sheet.size, wgpu::TextureFormat::Rgba8UnormSrgb)),
        };
        for chart in charts {
            // An undercoat's alpha is only a mark.
            let mut picture = paint.chart(chart).clone();
            picture.pixels_mut().iter_mut().for_each(|pixel| pixel[3] = 255);
            self.write(&texture, &picture, sheet.corners[chart]);
        }
        PaintTexture { paint: paint.clone(), texture }
    }

    fn write(&self, texture: &Texture, picture: &Picture, [x, y]: [usize; 2]) {
        let (width, height) = (picture.width() as u32, picture.height() as u32);
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x: x as u32, y: y as u32, z: 0 },
                ..texture.texture.as_image_copy()
            },
            picture.pixels().as_flattened(),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * width), rows_per_image: None },
            wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        );
    }
}

/// The pictures that meshes are drawn with, but for their paint.
pub(crate) struct Wardrobe {
    white: Texture,
    weights: Texture,
    imported: Vec<(Arc<doodlebone_paint::Texture>, bool, Texture)>,
}

impl Wardrobe {
    pub fn new(textures: &Textures) -> Self {
        const STEPS: usize = 128;
        Self {
            white: textures.of_picture(&Picture::from_fn(1, 1, |_, _| [255; 4])),
            weights: textures.of_picture(&Picture::from_fn(STEPS, 1, |x, _| {
                weight_colour((x as f64 + 0.5) / STEPS as f64).opaque()
            })),
            imported: Vec::new(),
        }
    }

    fn find(&self, run: &Run) -> Option<&Texture> {
        let (texture, has_holes) = run.texture.as_ref()?;
        self.imported.iter().find(|known| Arc::ptr_eq(&known.0, texture) && known.1 == *has_holes).map(|known| &known.2)
    }

    /// Uploads the textures that the meshes need, and drops those that nothing holds any more.
    pub fn stock<'a>(&mut self, textures: &Textures, meshes: impl Iterator<Item = &'a SkinnedMesh> + Clone) {
        let runs = meshes.flat_map(|mesh| &mesh.runs);
        self.imported.retain(|known| {
            runs.clone().filter_map(|run| run.texture.as_ref()).any(|own| Arc::ptr_eq(&own.0, &known.0))
        });
        for run in runs {
            if let Some((texture, has_holes)) = run.texture.as_ref().filter(|_| self.find(run).is_none()) {
                self.imported.push((texture.clone(), *has_holes, textures.of_imported(texture, *has_holes)));
            }
        }
    }

    /// A picture for each of a mesh's runs.
    pub fn pictures<'a>(
        &'a self,
        mesh: &SkinnedMesh,
        paint: Option<&'a PaintTexture>,
        shows_weights: bool,
    ) -> Vec<&'a Texture> {
        let own = |run: &Run| self.find(run).or(paint.map(|paint| &paint.texture)).unwrap_or(&self.white);
        mesh.runs.iter().map(|run| if shows_weights { &self.weights } else { own(run) }).collect()
    }
}

/// How a poster looks: faint for tracing, or with all but its cut-out shaded.
pub(super) fn poster_picture(poster: &Poster) -> Picture {
    const SHADE: Colour = Colour([96, 110, 160]);
    const FAINT: u8 = 110;
    let (picture, mask) = (&poster.cutout.picture, &poster.cutout.mask);
    let scale = mask.width() as f64 / picture.width() as f64;
    Picture::from_fn(picture.width(), picture.height(), |x, y| match picture.get(x, y) {
        [red, green, blue, _] if poster.is_for_tracing => [red, green, blue, FAINT],
        pixel if mask.get(mask.pixel((Vec2::new(x as f64, y as f64).add_scalar(0.5) * scale).add_scalar(-0.5))) => {
            pixel
        }
        pixel => Colour::from(pixel).mix(SHADE, 0.6).opaque(),
    })
}
