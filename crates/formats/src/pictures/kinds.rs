//! Knows a picture by its first bytes, whatever it is called.

use crate::Cause;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Png,
    Jpeg,
    Webp,
    Heic,
    /// With its name.
    Unreadable(&'static str),
}

impl Kind {
    /// `None` for an SVG, which is only text, and for what is no picture.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let at = |place: usize, wanted: &[u8]| bytes.get(place..).is_some_and(|rest| rest.starts_with(wanted));
        let brands = || {
            let end = bytes.first_chunk().map_or(0, |&size| u32::from_be_bytes(size) as usize).min(bytes.len());
            bytes.get(8..end).unwrap_or_default().chunks(4)
        };
        let has_brand = |wanted: &[&[u8]]| at(4, b"ftyp") && brands().any(|brand| wanted.contains(&brand));
        Some(match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            _ if at(0, b"RIFF") && at(8, b"WEBP") => Self::Webp,
            _ if has_brand(&[b"avif", b"avis"]) => Self::Unreadable("an AVIF"),
            _ if has_brand(&[b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1"]) => Self::Heic,
            _ if at(4, b"ftyp") => Self::Unreadable("a video"),
            _ if at(0, b"%PDF-") => Self::Unreadable("a PDF"),
            _ if at(0, b"GIF87a") || at(0, b"GIF89a") => Self::Unreadable("a GIF"),
            _ if at(0, b"II*\0") || at(0, b"MM\0*") => Self::Unreadable("a TIFF or a camera's raw file"),
            _ if at(0, b"8BPS\0") => Self::Unreadable("a Photoshop file"),
            _ if at(0, b"BM") && at(6, &[0; 4]) && at(15, &[0; 3]) => Self::Unreadable("a BMP"),
            _ if at(0, &[0xff, 0x0a]) || at(4, b"JXL \r\n") => Self::Unreadable("a JPEG XL"),
            _ => return None,
        })
    }
}

pub(super) fn refusal(name: &str) -> Cause {
    Cause::NotAPicture(format!(
        "it is {name}; open it in a viewer and export it as a PNG or a JPEG, or take a screenshot of it. Renaming it will not help"
    ))
}
