//! Draws an SVG. Text is left out, and nothing that it refers to is read.

mod effort;
mod links;

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use doodlebone_paint::Picture;
use resvg::usvg::roxmltree;
use resvg::{tiny_skia, usvg};

use super::LONGEST_SIDE;
use super::kinds::Kind;
use crate::{Cause, files, text};

const MOST_ELEMENTS: u32 = 1_000_000;
/// Each may have as many pixels as a file of its own.
const MOST_PICTURES: usize = 16;
/// usvg and resvg recurse for each level of nesting, and a pool's thread has too little stack for that.
const STACK_BYTES: usize = 64 << 20;

fn unreadable(cause: impl std::fmt::Display) -> Cause {
    Cause::NotAPicture(format!("it is not a PNG, a JPEG, a HEIC or a WebP, nor a sound SVG: {cause}"))
}

pub(super) fn render(bytes: &[u8]) -> Result<Picture, Cause> {
    let bytes = files::unpacked(bytes, unreadable)?;
    // Shapes are ASCII, so whatever code page the comments and titles are in does not matter.
    let text = text::decode(&bytes).unwrap_or_else(|_| Cow::Owned(String::from_utf8_lossy(&bytes).into_owned()));
    let work = || draw(&parse(text.trim_start())?);
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
        // resvg asserts things that a file can make false.
        Ok(drawing) => {
            drawing.join().unwrap_or_else(|_| Err(Cause::NotAPicture("its shapes or filters cannot be drawn".into())))
        }
        // A browser has no threads. There, running out of stack ends only the worker.
        Err(error) if error.kind() == std::io::ErrorKind::Unsupported => work(),
        Err(error) => Err(Cause::Read(error)),
    })
}

fn parse(text: &str) -> Result<usvg::Tree, Cause> {
    links::check_entities(text)?;
    // The white space after an element is a node too.
    let options = roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: 2 * MOST_ELEMENTS, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => Cause::Limit("1 million elements in an SVG"),
        other => unreadable(other),
    })?;
    links::check(&document)?;
    // An embedded picture is read here, within the usual limits, and handed on small and upright.
    let read = Mutex::new(Vec::<Result<(), Cause>>::new());
    let embedded = |_: &str, bytes: Arc<Vec<u8>>, _: &usvg::Options| {
        let mut read = read.lock().unwrap_or_else(PoisonError::into_inner);
        Kind::of(&bytes).filter(|_| read.iter().all(Result::is_ok))?;
        let picture =
            if read.len() < MOST_PICTURES { super::decode(&bytes) } else { Err(Cause::Limit("16 pictures in an SVG")) };
        let mut kind = None;
        read.push(
            picture.and_then(|picture| super::png(&picture)).map(|png| kind = Some(usvg::ImageKind::PNG(png.into()))),
        );
        kind
    };
    let image_href_resolver =
        usvg::ImageHrefResolver { resolve_data: Box::new(embedded), resolve_string: Box::new(|_, _| None) };
    let tree = usvg::Tree::from_xmltree(&document, &usvg::Options { image_href_resolver, ..usvg::Options::default() });
    read.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().collect::<Result<(), Cause>>()?;
    tree.map_err(unreadable)
}

fn draw(tree: &usvg::Tree) -> Result<Picture, Cause> {
    // A small drawing on a large page still gets all the pixels.
    let page = tree.size().to_rect(0.0, 0.0);
    let shown = page
        .and_then(|page| page.intersect(&tree.root().abs_stroke_bounding_box()))
        .filter(|shown| shown.width() > 0.0 && shown.height() > 0.0)
        .or(page);
    let shown = shown.ok_or_else(|| unreadable("it has no size"))?;
    let margin = 0.03 * shown.width().max(shown.height());
    let scale = LONGEST_SIDE as f32 / (shown.width().max(shown.height()) + 2.0 * margin);
    let [width, height] = [shown.width(), shown.height()]
        .map(|side| (((side + 2.0 * margin) * scale).round() as u32).clamp(1, LONGEST_SIDE as u32));
    let mut canvas = tiny_skia::Pixmap::new(width, height).ok_or_else(|| unreadable("it has no size"))?;
    let transform =
        tiny_skia::Transform::from_scale(scale, scale).pre_translate(margin - shown.x(), margin - shown.y());
    effort::check(tree, transform, LONGEST_SIDE as f64)?;
    resvg::render(tree, transform, &mut canvas.as_mut());
    Ok(Picture::from_fn(width as usize, height as usize, |x, y| {
        let pixel = canvas.pixels()[y * width as usize + x].demultiply();
        [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]
    }))
}
