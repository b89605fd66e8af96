//! Takes pictures and GIFs in the background, with a progress bar.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};
use doodlebone_creature::Document;
use doodlebone_parts::Notice;
use doodlebone_stage::Shoot;

use crate::theme;

/// The share of the bar that drawing takes; packing the frames takes the rest.
const DRAWING: f32 = 0.85;

#[derive(Resource, Default)]
pub(crate) struct Filming(Vec<(JoinHandle<Notice>, Arc<AtomicU32>)>);

impl Filming {
    pub fn start(&mut self, document: Document, shoot: Shoot, path: PathBuf) {
        let percent = Arc::new(AtomicU32::new(0));
        let shown = percent.clone();
        let work = move || -> Result<PathBuf, Box<dyn std::error::Error>> {
            let film = shoot.film(&document, |share| percent.store((100.0 * share) as u32, Ordering::Relaxed))?;
            doodlebone_formats::write_frames(&film.frames, film.seconds, &path)?;
            Ok(path)
        };
        self.0.push((
            std::thread::spawn(move || work().map_or_else(|error| Notice::Failed(error.to_string()), Notice::Exported)),
            shown,
        ));
    }

    pub fn is_busy(&self) -> bool {
        !self.0.is_empty()
    }
}

pub(crate) fn show(
    mut contexts: EguiContexts,
    mut filming: ResMut<Filming>,
    mut notices: MessageWriter<Notice>,
) -> Result {
    let finished = filming.0.extract_if(.., |(thread, _)| thread.is_finished());
    notices.write_batch(
        finished.map(|(thread, _)| {
            thread.join().unwrap_or_else(|_| Notice::Failed("the picture could not be made".into()))
        }),
    );
    let Some((_, percent)) = filming.0.first() else { return Ok(()) };
    let context = contexts.ctx_mut()?;
    let painter = context.layer_painter(egui::LayerId::new(egui::Order::Tooltip, "progress".into()));
    let bar = egui::Rect::from_center_size(
        context.content_rect().center_top() + egui::vec2(0.0, 126.0),
        egui::vec2(320.0, 22.0),
    );
    painter.add(theme::SHADOW.as_shape(bar.expand(8.0), 19));
    painter.rect_filled(bar.expand(8.0), 19, theme::PAPER);
    painter.rect_filled(bar, 11, theme::CREAM);
    let done = DRAWING * percent.load(Ordering::Relaxed) as f32 / 100.0;
    painter.rect_filled(
        bar.with_max_x(bar.left() + bar.height() + (bar.width() - bar.height()) * done),
        11,
        theme::SKY,
    );
    Ok(())
}
