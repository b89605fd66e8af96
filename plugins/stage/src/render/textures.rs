//! The pictures that the stage's shader reads.

use doodlebone_creature::Poster;
use doodlebone_geometry::Vec2;
use doodlebone_paint::{Colour, Paint, Picture, Sheet};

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
    sampler: wgpu::Sampler,
}

/// A part's paint on the GPU.
pub(crate) struct PaintTexture {
    paint: Paint,
    pub texture: Texture,
}

impl Textures {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, layout: wgpu::BindGroupLayout) -> Self {
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self { device: device.clone(), queue: queue.clone(), layout, sampler }
    }

    pub fn blank(&self, [width, height]: [usize; 2], format: wgpu::TextureFormat) -> Texture {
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
            [wgpu::BindingResource::TextureView(&view), wgpu::BindingResource::Sampler(&self.sampler)],
        );
        Texture { texture, view, bindings }
    }

    pub fn of_picture(&self, picture: &Picture) -> Texture {
        let texture = self.blank([picture.width(), picture.height()], wgpu::TextureFormat::Rgba8UnormSrgb);
        self.write(&texture, picture, [0, 0]);
        texture
    }

    /// Uploads only the charts that differ from `before`, if that has the same sheet.
    pub fn of_paint(&self, paint: &Paint, sheet: &Sheet, before: Option<PaintTexture>) -> PaintTexture {
        let (charts, texture): (Vec<usize>, _) = match before.filter(|before| before.paint.has_layout_of(paint)) {
            Some(before) if before.paint.is_same(paint) => return before,
            Some(before) => (paint.changed_charts(&before.paint).collect(), before.texture),
            None => ((0..sheet.corners.len()).collect(), self.blank(sheet.size, wgpu::TextureFormat::Rgba8UnormSrgb)),
        };
        charts.into_iter().for_each(|chart| self.write(&texture, paint.chart(chart), sheet.corners[chart]));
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
