//! Reads what an iPhone saves.

mod colour;
mod container;
mod tiles;

use doodlebone_paint::Picture;
use nalgebra::Vector2;

use self::colour::Space;
use self::container::{Code, Container, Fields};
use self::tiles::Tiles;
use super::LONGEST_SIDE;
use super::kinds::refusal;
use super::raster::unreadable;
use crate::Cause;

fn damaged() -> Cause {
    unreadable("this HEIC is cut short or damaged")
}

fn rare(why: &str) -> Cause {
    refusal(&format!("a HEIC of a rare sort, or a damaged one ({why})"))
}

/// Its EXIF data only repeats the turn that its properties give.
pub(super) fn decode(bytes: &[u8]) -> Result<Picture, Cause> {
    let container = Container::new(bytes).ok_or_else(damaged)?;
    let item = container.primary().ok_or_else(damaged)?;
    let tiles = Tiles::decode(&container, item)?;
    // The decoder cannot read a monochrome frame, which is how most alpha is kept.
    let alpha = alpha_item(&container, item).and_then(|item| Tiles::decode(&container, item).ok());
    let (own, first) = container.properties(item).zip(container.properties(tiles.first)).ok_or_else(damaged)?;
    let window = own.iter().try_fold(Window::whole(tiles.size), Window::changed).ok_or_else(damaged)?;
    let space = Space::among(&[own, first].concat());
    let [width, height] = window.size.map(|side| side as usize);
    let mut picture = Picture::shrunk_in_parallel(width, height, LONGEST_SIDE, |x, y| {
        let at = window.stored(x, y);
        let [red, green, blue] = space.rgb(tiles.get(at));
        let within = |alpha: &Tiles| {
            [0, 1].map(|axis| (at[axis] as u64 * alpha.size[axis] as u64 / tiles.size[axis] as u64) as usize)
        };
        [red, green, blue, alpha.as_ref().map_or(255, |alpha| alpha.get(within(alpha))[0] as u8)]
    });
    space.change_primaries(&mut picture);
    Ok(picture)
}

/// Other auxiliary pictures hold depth, gain and the like.
fn alpha_item(container: &Container, item: usize) -> Option<usize> {
    const NAMES: [&[u8]; 2] = [b"urn:mpeg:hevc:2015:auxid:1\0", b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0"];
    let says_alpha = |(code, fields): &(Code, Fields)| {
        code == b"auxC" && NAMES.iter().any(|name| fields.0.get(4..).is_some_and(|own| own.starts_with(name)))
    };
    let auxiliaries = container.references(b"auxl")?.into_iter().filter(|own| own.1.contains(&item)).map(|own| own.0);
    auxiliaries.take(16).find(|&own| container.properties(own).is_some_and(|all| all.iter().any(says_alpha)))
}

/// Which of the stored pixels are shown, and which way round.
#[derive(Clone, Copy)]
struct Window {
    /// The stored pixel that is at the top left.
    corner: Vector2<i64>,
    /// From a stored pixel to the one that is shown on its right, and to the one below it.
    steps: [Vector2<i64>; 2],
    size: [i64; 2],
}

impl Window {
    fn whole(size: [usize; 2]) -> Self {
        Self { corner: Vector2::zeros(), steps: [Vector2::x(), Vector2::y()], size: size.map(|side| side as i64) }
    }

    fn stored(&self, x: usize, y: usize) -> [usize; 2] {
        (self.corner + self.steps[0] * x as i64 + self.steps[1] * y as i64).map(|at| at as usize).into()
    }

    fn flipped(mut self, axis: usize) -> Self {
        self.corner += self.steps[axis] * (self.size[axis] - 1);
        self.steps[axis] *= -1;
        self
    }

    /// A quarter turn anticlockwise.
    fn turned(mut self) -> Self {
        self.steps.reverse();
        self.size.reverse();
        self.flipped(1)
    }

    /// To a clean aperture: its width and height, and how far its middle is from the picture's, as fractions.
    fn cropped(mut self, mut fields: Fields) -> Option<Self> {
        let mut fraction = || Some(f64::from(fields.number(4)? as i32) / f64::from(fields.number(4)?.max(1) as u32));
        let [sides, shifts] = [[fraction()?, fraction()?], [fraction()?, fraction()?]];
        for axis in [0, 1] {
            let side = (sides[axis].round() as i64).clamp(1, self.size[axis]);
            let spare = self.size[axis] - side;
            self.corner += self.steps[axis] * ((spare as f64 / 2.0 + shifts[axis]).floor() as i64).clamp(0, spare);
            self.size[axis] = side;
        }
        Some(self)
    }

    fn changed(self, &(code, mut fields): &(Code, Fields)) -> Option<Self> {
        match &code {
            b"clap" => self.cropped(fields),
            b"irot" => Some((0..fields.number(1)? & 3).fold(self, |window, _| window.turned())),
            // As libheif reads it: zero swaps top and bottom.
            b"imir" => Some(self.flipped(1 - (fields.number(1)? & 1))),
            _ => Some(self),
        }
    }
}
