use crate::Vec3;

/// An axis-aligned box.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    /// The box around some points, or `None` if there are none.
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        // Plain comparisons are several times quicker than `min` and `max`, which look for NaN.
        Self {
            min: self.min.zip_map(&other.min, |a, b| if a < b { a } else { b }),
            max: self.max.zip_map(&other.max, |a, b| if a > b { a } else { b }),
        }
    }

    pub fn centre(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    pub fn extent(&self) -> Vec3 {
        self.max - self.min
    }

    /// The length of the diagonal.
    pub fn size(&self) -> f64 {
        self.extent().norm()
    }
}
