//! For `#[serde(with = "doodlebone_platform::shared")]` on an `Arc`, or on an `Option` or a `Vec` of them. On a
//! [`Link`](crate::Link) the value then keeps its identity. Anywhere else, as in a saved file, the attribute changes
//! nothing.

use std::any::Any;
use std::sync::Arc;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use self::sealed::{Field, Handle};
use crate::link::with_active;

/// Writes the field.
pub fn serialize<F: Field, S: Serializer>(field: &F, serializer: S) -> Result<S::Ok, S::Error> {
    field.handles().serialize(serializer)
}

/// Reads the field.
pub fn deserialize<'de, F: Field, D: Deserializer<'de>>(deserializer: D) -> Result<F, D::Error> {
    F::Handles::deserialize(deserializer).map(F::from_handles)
}

mod sealed {
    pub struct Handle<T>(pub std::sync::Arc<T>);

    pub trait Field {
        /// The same, with a [`Handle`] for each `Arc`.
        type Handles: serde::Serialize + serde::de::DeserializeOwned;
        fn handles(&self) -> Self::Handles;
        fn from_handles(handles: Self::Handles) -> Self;
    }
}

impl<T: Serialize + DeserializeOwned + Any + Send + Sync> Field for Arc<T> {
    type Handles = Handle<T>;

    fn handles(&self) -> Handle<T> {
        Handle(self.clone())
    }

    fn from_handles(handle: Handle<T>) -> Self {
        handle.0
    }
}

impl<F: Field> Field for Option<F> {
    type Handles = Option<F::Handles>;

    fn handles(&self) -> Self::Handles {
        self.as_ref().map(F::handles)
    }

    fn from_handles(handles: Self::Handles) -> Self {
        handles.map(F::from_handles)
    }
}

impl<F: Field> Field for Vec<F> {
    type Handles = Vec<F::Handles>;

    fn handles(&self) -> Self::Handles {
        self.iter().map(F::handles).collect()
    }

    fn from_handles(handles: Self::Handles) -> Self {
        handles.into_iter().map(F::from_handles).collect()
    }
}

#[derive(Serialize, Deserialize)]
enum Sent<T> {
    Known(u64),
    New(T),
}

impl<T: Serialize + Any + Send + Sync> Serialize for Handle<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match with_active(|link| link.number_of(&self.0).inspect(|&number| link.mention(number))) {
            None => self.0.serialize(serializer),
            Some(Some(number)) => Sent::<&T>::Known(number).serialize(serializer),
            Some(None) => {
                with_active(|link| link.begin_value());
                let written = Sent::New(&*self.0).serialize(serializer);
                with_active(|link| link.end_value(self.0.clone()));
                written
            }
        }
    }
}

/// Tells the link of a new value as it is read.
struct Arriving<T>(Arc<T>);

impl<'de, T: DeserializeOwned + Any + Send + Sync> Deserialize<'de> for Arriving<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        with_active(|link| link.begin_value());
        let value = Arc::new(T::deserialize(deserializer)?);
        with_active(|link| link.end_value(value.clone()));
        Ok(Self(value))
    }
}

impl<'de, T: DeserializeOwned + Any + Send + Sync> Deserialize<'de> for Handle<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if with_active(|_| ()).is_none() {
            return T::deserialize(deserializer).map(|value| Self(value.into()));
        }
        match Sent::deserialize(deserializer)? {
            Sent::New(Arriving(value)) => Ok(Self(value)),
            Sent::Known(number) => with_active(|link| link.value(number).inspect(|_| link.mention(number)))
                .flatten()
                .map(Self)
                .ok_or_else(|| D::Error::custom("it names a value that was never sent")),
        }
    }
}
