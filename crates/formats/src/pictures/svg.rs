use std::borrow::Cow;

use doodlebone_paint::Picture;
use resvg::{tiny_skia, usvg};

use super::LONGEST_SIDE;
use crate::{Cause, files, text};

/// Draws an SVG. Text and pictures inside it are left out, and nothing that it refers to is read.
pub(super) fn render(bytes: &[u8]) -> Result<Picture, Cause> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Cause::NotAPicture(format!("it is not a PNG or a JPEG, nor a sound SVG: {cause}"))
    };
    let bytes = files::unpacked(bytes, |error| unreadable(&error))?;
    // Shapes are ASCII, so whatever code page the comments and titles are in does not matter.
    let text = text::decode(&bytes).unwrap_or_else(|_| Cow::Owned(String::from_utf8_lossy(&bytes).into_owned()));
    let image_href_resolver =
        usvg::ImageHrefResolver { resolve_data: Box::new(|_, _, _| None), resolve_string: Box::new(|_, _| None) };
    let tree =
        usvg::Tree::from_str(text.trim_start(), &usvg::Options { image_href_resolver, ..usvg::Options::default() })
            .map_err(|error| unreadable(&error))?;

    // A small drawing on a large page still gets all the pixels.
    let page = tree.size().to_rect(0.0, 0.0);
    let shown = page
        .and_then(|page| page.intersect(&tree.root().abs_stroke_bounding_box()))
        .filter(|shown| shown.width() > 0.0 && shown.height() > 0.0)
        .or(page);
    let shown = shown.ok_or_else(|| unreadable(&"it has no size"))?;
    let margin = 0.03 * shown.width().max(shown.height());
    let scale = LONGEST_SIDE as f32 / (shown.width().max(shown.height()) + 2.0 * margin);
    let [width, height] = [shown.width(), shown.height()]
        .map(|side| (((side + 2.0 * margin) * scale).round() as u32).clamp(1, LONGEST_SIDE as u32));
    let mut canvas = tiny_skia::Pixmap::new(width, height).ok_or_else(|| unreadable(&"it has no size"))?;
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(scale, scale).pre_translate(margin - shown.x(), margin - shown.y()),
        &mut canvas.as_mut(),
    );
    Ok(Picture::from_fn(width as usize, height as usize, |x, y| {
        let pixel = canvas.pixels()[y * width as usize + x].demultiply();
        [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]
    }))
}
