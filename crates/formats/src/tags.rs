//! Files that say where a mesh's joints are.

use std::collections::BTreeMap;
use std::path::Path;

use doodlebone_geometry::Vec3;

use crate::{Cause, Error, files, limits, text};

/// Reads a JSON object of tags' names and their points.
pub fn read_tags(path: &Path) -> Result<BTreeMap<String, Vec3>, Error> {
    let parse = |bytes: Vec<u8>| {
        let json = text::decode(&bytes)?;
        limits::check_json([&*json])?;
        let tags: BTreeMap<String, serde_json::Value> =
            serde_json::from_str(&json).map_err(|error| Cause::NotTags(error.to_string()))?;
        let known: Vec<String> = doodlebone_transfer::TagSet::all().iter().flat_map(|set| set.tag_names()).collect();
        let tag = |(name, point): (String, serde_json::Value)| {
            if !known.contains(&name) {
                let hint = text::suggestion(&name, known.iter().map(String::as_str))
                    .unwrap_or_else(|| format!("the tags are {}", known.join(", ")));
                return Err(Cause::NotTags(format!("there is no tag {name:?}; {hint}")));
            }
            let point = serde_json::from_value(point)
                .map_err(|_| Cause::NotTags(format!("{name} must be a point [x, y, z]")))?;
            Ok((name, point))
        };
        tags.into_iter().map(tag).collect()
    };
    files::read_limited(path).and_then(parse).map_err(|cause| cause.at(path))
}
