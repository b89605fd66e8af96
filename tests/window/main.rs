//! The window, end to end. These need Xvfb, xdotool, ImageMagick and a Vulkan driver.

mod building;
mod colouring;
mod driver;
mod first_part;
mod first_run;
mod moving;
mod pen;
mod rigging;
mod soak;
mod splines;
