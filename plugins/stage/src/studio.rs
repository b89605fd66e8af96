//! Films a creature with the stage's own passes, and with no window.

use std::f64::consts::TAU;
use std::task::{Context, Poll, Waker};

use bevy::core_pipeline::core_3d::CORE_3D_DEPTH_FORMAT;
use bevy::tasks::block_on;
use doodlebone_creature::{Document, EditError, Show};
use doodlebone_geometry::{Bounds, Progress, Vec2};
use doodlebone_paint::Picture;
use doodlebone_skinning::{Posing, Skinner};

use crate::View;
use crate::render::{Figure, Frame, Painter, Tint, Wardrobe};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
const SAMPLES: u32 = 4;
/// The widths are multiples of 64, so that a row of pixels needs no padding to be read back.
const STILL_SIZE: [u32; 2] = [1024, 768];
const FILM_SIZE: [u32; 2] = [512, 384];
const FRAMES_PER_SECOND: f64 = 25.0;
const MOST_FRAMES: f64 = 300.0;
const TURNTABLE_SECONDS: f64 = 3.0;
/// The camera is fitted to about this many vertices of a large part.
const FRAMING_POINTS: usize = 3000;

/// What to film.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shoot {
    /// Without it, the parts' own poses.
    pub clip: Option<String>,
    /// Whether the camera goes once round the creature.
    pub turns: bool,
    /// Only the first frame, but larger.
    pub is_still: bool,
    /// The view to take the angle from. Without it, from the front and a little to the side.
    pub view: Option<View>,
}

pub struct Film {
    pub frames: Vec<Picture>,
    pub seconds: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum StudioError {
    #[error("there is nothing to take a picture of; draw something first")]
    Empty,
    #[error(
        "no usable graphics adapter was found; install your graphics card's driver for Vulkan, Metal or DirectX 12. Without a card, Mesa's lavapipe will do: on Debian or Ubuntu, install mesa-vulkan-drivers and libvulkan1"
    )]
    NoAdapter,
    #[error("the graphics device failed: {0}")]
    Device(String),
    #[error(transparent)]
    Clip(#[from] EditError),
}

/// What each frame of a film shows.
struct Storyboard {
    /// How far round the camera is, how far shut the eyes are, and the posed creature.
    takes: Vec<(f64, f64, Document)>,
    seconds: f64,
    size: [u32; 2],
    view: View,
    reach: Bounds,
    ground: f64,
}

impl Shoot {
    /// On a device of its own, which it waits for.
    pub fn film(&self, document: &Document, progress: &Progress) -> Result<Film, StudioError> {
        let storyboard = self.storyboard(document)?;
        let thrifty = wgpu::DeviceDescriptor { memory_hints: wgpu::MemoryHints::MemoryUsage, ..Default::default() };
        let (device, queue) = block_on(find_adapter()?.request_device(&thrifty)).map_err(failed)?;
        let mut filming = std::pin::pin!(storyboard.film(&device, &queue, document, progress));
        loop {
            match filming.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(film) => return film,
                Poll::Pending => _ = device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)?,
            }
        }
    }

    /// On a device that something else keeps polling, as a window does while it draws.
    pub async fn film_on(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        document: &Document,
        progress: &Progress,
    ) -> Result<Film, StudioError> {
        self.storyboard(document)?.film(device, queue, document, progress).await
    }

    fn storyboard(&self, document: &Document) -> Result<Storyboard, StudioError> {
        let clip = self.clip.as_deref().map(|name| document.clip(name)).transpose()?;
        let show = clip.map(|clip| Show::new(document, clip));
        // A turntable takes a whole number of loops.
        let loops = clip
            .map_or(1.0, |clip| if self.turns && clip.loops { (TURNTABLE_SECONDS / clip.seconds).ceil() } else { 1.0 });
        let seconds = clip.map_or(TURNTABLE_SECONDS, |clip| clip.seconds * loops);
        let count = if self.is_still { 1.0 } else { (seconds * FRAMES_PER_SECOND).round().clamp(2.0, MOST_FRAMES) };
        let size = if self.is_still { STILL_SIZE } else { FILM_SIZE };
        let takes: Vec<(f64, f64, Document)> = (0..count as u32)
            .map(|frame| f64::from(frame) / count)
            .map(|share| {
                (
                    if self.turns { share * TAU } else { 0.0 },
                    clip.map_or(0.0, |clip| clip.blink(seconds * share)),
                    show.as_ref().map_or_else(
                        || document.clone(),
                        |show| document.posed(show.poses_at((share * loops).fract())),
                    ),
                )
            })
            .collect();

        let sampled = takes.iter().step_by(takes.len() / 24 + 1).flat_map(|(.., posed)| &posed.parts);
        let points: Vec<_> = sampled
            .flat_map(|part| {
                let stride = 1 + part.surface.positions.len() / FRAMING_POINTS;
                part.posed_surface(document.skinning).positions.into_iter().step_by(stride)
            })
            .collect();
        let reach = Bounds::of(points.iter().copied()).ok_or(StudioError::Empty)?;
        let ground = document.parts.iter().map(|part| part.surface.bounds().min.y).fold(f64::INFINITY, f64::min);
        let view = self.view.unwrap_or_else(View::showing_off).fitted(
            &points,
            ground,
            Vec2::new(size[0].into(), size[1].into()),
            self.turns,
        );
        Ok(Storyboard { takes, seconds, size, view, reach, ground })
    }
}

impl Storyboard {
    async fn film(
        self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        document: &Document,
        progress: &Progress,
    ) -> Result<Film, StudioError> {
        let Self { takes, seconds, size, view, reach, ground } = self;
        let (studio, skinner) = (Studio::new(device, queue, size), Skinner::new(device, queue));
        let painter = Painter::new(device, queue, &skinner.vertex_input(), FORMAT, SAMPLES);
        let upload = |part: &doodlebone_creature::Part| {
            let sheet = part.paint.as_ref().map(|paint| paint.sheet(&part.surface));
            let paint = part
                .paint
                .as_ref()
                .zip(sheet.as_ref())
                .map(|(paint, sheet)| painter.textures.of_paint(paint, sheet, None));
            let mut mesh = skinner.upload(&part.surface, part.look.as_deref(), sheet.as_ref(), part.colour);
            skinner.bind(&mut mesh, &part.skeleton, &part.weights);
            (mesh, paint)
        };
        let (mut uploaded, mut wardrobe): (Vec<_>, _) =
            (document.parts.iter().map(upload).collect(), Wardrobe::new(&painter.textures));
        wardrobe.stock(&painter.textures, uploaded.iter().map(|part| &part.0));
        let mut frames = Vec::new();
        for (turn, shut, posed) in &takes {
            uploaded.iter_mut().for_each(|part| part.0.set_blink(*shut));
            let figures: Vec<Figure> = uploaded
                .iter()
                .map(|(mesh, paint)| Figure {
                    mesh,
                    pictures: wardrobe.pictures(mesh, paint.as_ref(), false),
                    tint: Tint::default(),
                    outlined: false,
                })
                .collect();
            let posings = figures.iter().zip(&posed.parts).map(|(figure, part)| Posing {
                mesh: figure.mesh,
                skeleton: &part.skeleton,
                pose: &part.pose,
                marked: None,
            });
            skinner.pose(posings, document.skinning);
            frames.push(
                studio
                    .expose(
                        &painter,
                        &Frame::new(&view.turned(*turn, reach.centre()), Some(reach), ground, None, None),
                        &figures,
                    )
                    .await?,
            );
            progress.reach(frames.len() as f64 / takes.len() as f64).map_err(EditError::from)?;
        }
        Ok(Film { frames, seconds })
    }
}

struct Studio {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// What is drawn into, its depth, and the finished picture.
    targets: [wgpu::Texture; 3],
    readback: wgpu::Buffer,
}

fn failed(error: impl ToString) -> StudioError {
    StudioError::Device(error.to_string())
}

pub fn find_adapter() -> Result<wgpu::Adapter, StudioError> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    block_on(instance.request_adapter(&Default::default())).map_err(|_| StudioError::NoAdapter)
}

impl Studio {
    fn new(device: &wgpu::Device, queue: &wgpu::Queue, [width, height]: [u32; 2]) -> Self {
        let targets =
            [(FORMAT, SAMPLES), (CORE_3D_DEPTH_FORMAT, SAMPLES), (FORMAT, 1)].map(|(format, sample_count)| {
                device.create_texture(&wgpu::TextureDescriptor {
                    label: None,
                    size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                    mip_level_count: 1,
                    sample_count,
                    dimension: wgpu::TextureDimension::D2,
                    format,
                    usage: wgpu::TextureUsages::RENDER_ATTACHMENT
                        | if sample_count == 1 { wgpu::TextureUsages::COPY_SRC } else { wgpu::TextureUsages::empty() },
                    view_formats: &[],
                })
            });
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let readback = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (4 * width * height).into(),
            usage,
            mapped_at_creation: false,
        });
        Self { device: device.clone(), queue: queue.clone(), targets, readback }
    }

    async fn expose(&self, painter: &Painter, frame: &Frame, figures: &[Figure<'_>]) -> Result<Picture, StudioError> {
        let [drawn, depth, finished] = self.targets.each_ref().map(|target| target.create_view(&Default::default()));
        let (mut encoder, size) = (self.device.create_command_encoder(&Default::default()), self.targets[2].size());
        let target = wgpu::RenderPassColorAttachment {
            view: &drawn,
            depth_slice: None,
            resolve_target: Some(&finished),
            ops: Default::default(),
        };
        painter.paint(&mut encoder, target, &depth, frame, (figures, None));
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * size.width), rows_per_image: None };
        encoder.copy_texture_to_buffer(
            self.targets[2].as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &self.readback, layout },
            size,
        );
        self.queue.submit([encoder.finish()]);

        let (sender, receiver) = async_channel::bounded(1);
        self.readback.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.try_send(outcome)));
        receiver.recv().await.map_err(failed)?.map_err(failed)?;
        let bytes = self.readback.get_mapped_range(..);
        let picture = Picture::from_fn(size.width as usize, size.height as usize, |x, y| {
            bytes.as_chunks().0[y * size.width as usize + x]
        });
        drop(bytes);
        self.readback.unmap();
        Ok(picture)
    }
}
