//! Writes back the properties that an imported file had.

use serde_json::Value as Json;

use super::tree::{Record, Value, property};
use crate::details::Property;

pub(super) fn written(Property { name, kind, value }: &Property, flags: &str) -> Record {
    let one = |own: &'_ Json| -> Option<Box<dyn Value>> {
        Some(match own {
            Json::Bool(own) => Box::new(i32::from(*own)),
            Json::Number(own) if kind == "int" => Box::new(own.as_i64()? as i32),
            Json::Number(own) => Box::new(own.as_f64()?),
            Json::String(own) => Box::new(own.clone()),
            _ => return None,
        })
    };
    let values: Vec<_> =
        value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(one).collect();
    // Readers go by a property's label as much as by its type.
    let labels = [("int", "Integer"), ("Vector3D", "Vector"), ("double", "Number")];
    let label = labels.iter().find(|own| own.0 == kind).map_or("", |own| own.1);
    let flags = if flags.is_empty() && ["Color", "Number"].contains(&kind.as_str()) { "A" } else { flags };
    property([name, kind, label, flags], &values.iter().map(|own| &**own).collect::<Vec<_>>())
}

/// From a glTF's extras. Whatever an FBX has no type for is written as its JSON.
pub(super) fn user_properties(extras: &Json) -> impl Iterator<Item = Record> {
    extras.as_object().into_iter().flatten().filter(|own| !own.1.is_null()).map(|(name, value)| {
        let (kind, value) = match value {
            Json::Bool(_) => ("bool", value.clone()),
            Json::Number(own) if own.as_i64().is_some_and(|own| i32::try_from(own).is_ok()) => ("int", value.clone()),
            Json::Number(_) => ("double", value.clone()),
            Json::Array(own) if own.len() == 3 && own.iter().all(Json::is_number) => ("Vector3D", value.clone()),
            Json::String(_) => ("KString", value.clone()),
            _ => ("KString", value.to_string().into()),
        };
        written(&Property { name: name.clone(), kind: kind.into(), value }, "U")
    })
}
