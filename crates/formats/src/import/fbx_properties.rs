//! An FBX object's properties, in a form that can be saved and written back.

use serde_json::{Value, json};
use ufbx::{PropFlags, PropType};

use crate::details::Property;

/// `None` for binary data, and for a link to another object.
fn property(own: &ufbx::Prop) -> Option<Property> {
    let ufbx::Vec4 { x, y, z, w } = own.value_vec4;
    let (kind, value) = match own.type_ {
        PropType::Boolean => ("bool", json!(own.value_int != 0)),
        PropType::Integer => ("int", json!(own.value_int)),
        PropType::Color => ("Color", json!([x, y, z])),
        PropType::ColorWithAlpha => ("ColorAndAlpha", json!([x, y, z, w])),
        PropType::String | PropType::DateTime => ("KString", json!(&*own.value_str)),
        PropType::Distance => ("Distance", json!([x, &*own.value_str])),
        PropType::Compound => ("Compound", Value::Null),
        PropType::Blob | PropType::Reference => return None,
        _ if own.flags.has_any(PropFlags::VALUE_VEC2 | PropFlags::VALUE_VEC3 | PropFlags::VALUE_VEC4) => {
            ("Vector3D", json!([x, y, z]))
        }
        _ if own.flags.has_any(PropFlags::VALUE_REAL) => ("Number", json!(x)),
        _ => ("KString", json!(&*own.value_str)),
    };
    Some(Property { name: own.name.to_string(), kind: kind.into(), value })
}

/// With those that it takes from the file's templates, which are not written back.
pub(super) fn properties(own: &ufbx::Props) -> Vec<Property> {
    let is_stated = |name: &str| own.props.iter().any(|stated| &*stated.name == name);
    let inherited = own.defaults.iter().flat_map(|all| &all.props).take(256).filter(|usual| !is_stated(&usual.name));
    let mut all: Vec<Property> = own.props.iter().chain(inherited).filter_map(property).collect();
    // A compound comes before its members.
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all
}

/// As a glTF's extras.
pub(super) fn user_properties(own: &ufbx::Props) -> Value {
    let users = own.props.iter().filter(|own| own.flags.has_any(PropFlags::USER_DEFINED)).filter_map(property);
    let fields: serde_json::Map<_, _> = users.map(|own| (own.name, own.value)).collect();
    if fields.is_empty() { Value::Null } else { fields.into() }
}
