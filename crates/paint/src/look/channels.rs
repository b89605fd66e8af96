//! The numbers that a file keeps for each vertex.

use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::MeshSource;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Channel {
    /// From the surface's vertex to the user's, where welding has moved it.
    Offset,
    Normal,
    /// With its handedness.
    Tangent,
    /// With the origin at the top left of the picture.
    Uv(u8),
    /// In linear light, with alpha.
    Colour(u8),
    MorphShift(u16),
    MorphNormal(u16),
}

impl Channel {
    /// How many numbers each vertex has.
    pub fn width(self) -> usize {
        match self {
            Self::Uv(_) => 2,
            Self::Tangent | Self::Colour(_) => 4,
            _ => 3,
        }
    }
}

/// What a file says of some vertices, beside their positions.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Channels {
    /// In the order of their kinds.
    list: Vec<(Channel, Arc<Vec<f32>>)>,
    /// It is saved by the look.
    #[serde(skip)]
    source: Option<Box<MeshSource>>,
}

impl Channels {
    /// Where in their file's scene the vertices came from.
    pub fn source(&self) -> Option<&MeshSource> {
        self.source.as_deref()
    }

    pub fn source_mut(&mut self) -> Option<&mut MeshSource> {
        self.source.as_deref_mut()
    }

    pub fn set_source(&mut self, source: Option<MeshSource>) {
        self.source = source.map(Box::new);
    }

    pub fn get(&self, wanted: Channel) -> Option<&[f32]> {
        self.iter().find(|own| own.0 == wanted).map(|own| own.1)
    }

    /// One vertex's value in a channel of three or more numbers.
    pub fn vector(values: &[f32], width: usize, vertex: usize) -> Vector3<f64> {
        Vector3::from_column_slice(&values[width * vertex..][..3]).cast()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Channel, &[f32])> {
        self.list.iter().map(|(channel, values)| (*channel, values.as_slice()))
    }

    /// A number that is not finite becomes zero.
    pub fn set(&mut self, channel: Channel, mut values: Vec<f32>) {
        values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        self.list.retain(|own| own.0 != channel);
        self.list.insert(self.list.partition_point(|own| own.0 < channel), (channel, Arc::new(values)));
    }

    /// The values of just these vertices.
    pub fn select(&self, vertices: &[usize]) -> Self {
        let select = |(channel, values): (Channel, &[f32])| {
            let rows = vertices.iter().flat_map(|vertex| &values[vertex * channel.width()..][..channel.width()]);
            (channel, Arc::new(rows.copied().collect()))
        };
        Self {
            list: self.iter().map(select).collect(),
            source: self.source().map(|own| Box::new(own.select(vertices))),
        }
    }

    /// With its morph targets numbered from `first`.
    pub(super) fn with_morphs_from(mut self, first: u16) -> Self {
        for (channel, _) in &mut self.list {
            if let Channel::MorphShift(target) | Channel::MorphNormal(target) = channel {
                *target = target.saturating_add(first);
            }
        }
        self.source
            .iter_mut()
            .flat_map(|own| &mut own.morphs)
            .for_each(|target| *target = target.saturating_add(first));
        self
    }

    /// Follows vertices that have been moved by a linear map.
    pub fn transform(&mut self, linear: &Matrix3<f64>) {
        if *linear != Matrix3::identity() {
            self.transform_each(|_| *linear);
        }
    }

    /// [`Self::transform`], with a map for each vertex.
    pub(super) fn transform_each(&mut self, linear: impl Fn(usize) -> Matrix3<f64>) {
        for (channel, values) in
            self.list.iter_mut().filter(|own| !matches!(own.0, Channel::Uv(_) | Channel::Colour(_)))
        {
            for (vertex, row) in Arc::make_mut(values).chunks_exact_mut(channel.width()).enumerate() {
                let linear = linear(vertex);
                let volume = linear.determinant();
                let across =
                    || linear.try_inverse().unwrap_or_else(Matrix3::identity).transpose() * volume.abs().cbrt();
                let vector = Self::vector(row, 0, 0);
                let moved = match channel {
                    Channel::Normal => (across() * vector).try_normalize(0.0).unwrap_or_default(),
                    Channel::Tangent => (linear * vector).try_normalize(0.0).unwrap_or_default(),
                    Channel::MorphNormal(_) => across() * vector,
                    _ => linear * vector,
                };
                row[..3].copy_from_slice(moved.map(|value| value.clamp(-1e30, 1e30) as f32).as_slice());
                row[3..].iter_mut().for_each(|handedness| *handedness *= volume.signum() as f32);
            }
        }
    }

    pub(super) fn fit(&self, vertices: usize, morphs: usize) -> bool {
        self.source().is_none_or(|source| source.fits(vertices, morphs))
            && self.iter().all(|(channel, values)| {
                let target = if let Channel::MorphShift(target) | Channel::MorphNormal(target) = channel {
                    Some(target)
                } else {
                    None
                };
                values.len() == vertices * channel.width()
                    && target.is_none_or(|target| usize::from(target) < morphs)
                    && values.iter().all(|value| value.is_finite())
            })
    }
}
