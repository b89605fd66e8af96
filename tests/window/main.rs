//! The window, end to end. These need Xvfb, xdotool, ImageMagick and a Vulkan driver.

mod driver;
mod first_part;
