//! Short messages that appear under the tabs and go away by themselves.

use std::path::Path;
use std::time::Duration;

use bevy::prelude::*;
use bevy::winit::EventLoopProxyWrapper;
use bevy_egui::{EguiContexts, egui};
use doodlebone_parts::Notice;
use doodlebone_platform::time::Instant;

use crate::layout::Layout;
use crate::theme;

const NEWS_STAYS: Duration = Duration::from_secs(2);
const TROUBLE_STAYS: Duration = Duration::from_secs(7);

#[derive(Resource, Default)]
pub(crate) struct Toast(Option<Shown>);

struct Shown {
    text: String,
    is_trouble: bool,
    until: Instant,
}

impl Toast {
    pub fn text(&self) -> Option<&str> {
        self.0.as_ref().map(|shown| shown.text.as_str())
    }
}

pub(crate) fn listen(mut notices: MessageReader<Notice>, mut toast: ResMut<Toast>, alarm: Res<EventLoopProxyWrapper>) {
    toast.0.take_if(|shown| Instant::now() >= shown.until);
    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    for notice in notices.read() {
        let text = match notice {
            Notice::Opened(path) => format!("Opened {}", name(path)),
            Notice::Saved(path) => format!("Saved {}", name(path)),
            Notice::Exported(path) => format!("Made {}", name(path)),
            Notice::Note(words) | Notice::Failed(words) => as_sentence(words),
        };
        let is_trouble = matches!(notice, Notice::Note(_) | Notice::Failed(_));
        let stays = if is_trouble { TROUBLE_STAYS } else { NEWS_STAYS };
        toast.0 = Some(Shown { text, is_trouble, until: Instant::now() + stays });
        crate::host::wake_after(stays, &alarm);
    }
}

/// Gives a message a capital, unless it begins with the name of a file.
fn as_sentence(message: &str) -> String {
    let mut sentence = message.to_owned();
    if message.split(' ').next().is_some_and(|word| word.chars().all(|letter| letter.is_ascii_alphabetic()))
        && let Some(first) = sentence.get_mut(..1)
    {
        first.make_ascii_uppercase();
    }
    sentence
}

pub(crate) fn show(mut contexts: EguiContexts, toast: Res<Toast>) -> Result {
    let Some(shown) = &toast.0 else { return Ok(()) };
    let (fill, ink) = if shown.is_trouble { (theme::SUN, theme::INK) } else { (theme::TEAL, theme::PAPER) };
    let context = contexts.ctx_mut()?;
    let painter = context.layer_painter(egui::LayerId::new(egui::Order::Tooltip, "toast".into()));
    let top = context.content_rect().center_top() + egui::vec2(0.0, Layout::of(context).below_top() + 16.0);
    crate::widgets::bubble(&painter, egui::Align2::CENTER_TOP, top, &shown.text, fill, ink);
    Ok(())
}
