use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_geometry::{
    Error, InflateSettings, MirrorPlane, Outline, Rigid, Surface, SurfacePoint, Vec3, inflate, moved,
};
use doodlebone_motion::{Body, BodyPlan, Casting, Track};
use doodlebone_paint::{Colour, Paint};
use doodlebone_rig::{Pose, Skeleton, SkinWeights, Skinning, Stance};
use serde::{Deserialize, Serialize};

use crate::PartFlaw;

/// The sizes, in metres, and the distances from the origin, in sizes, at which the `f32` of a GPU
/// or a model file still tells a part's vertices apart.
const SIZES: std::ops::Range<f64> = 1e-9..1e9;
const FARTHEST: f64 = 1e4;

/// Names a part within its document.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PartId(pub u32);

/// One rigged surface. The surface and the skeleton are at rest, in world coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub id: PartId,
    pub name: String,
    /// Of all the skin, while it has no paint.
    pub colour: Colour,
    #[serde(default)]
    pub paint: Option<Arc<Paint>>,
    pub surface: Arc<Surface>,
    pub skeleton: Arc<Skeleton>,
    pub weights: Arc<SkinWeights>,
    pub pose: Arc<Pose>,
    #[serde(default)]
    pub acting: Arc<Acting>,
}

/// What a part knows about being animated.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Acting {
    pub casting: Casting,
    /// By the name of their clip.
    pub tracks: BTreeMap<String, Track>,
}

impl Part {
    /// Puffed up about the plane z = 0, with no name or id of its own yet. See
    /// [`rig_inflated`](doodlebone_rig::rig_inflated) for `bendiness` and `body_size`.
    pub(crate) fn inflated(
        outline: &Outline,
        settings: InflateSettings,
        bendiness: f64,
        body_size: Option<f64>,
        colour: Colour,
    ) -> Result<Self, Error> {
        let inflated = inflate(outline, settings)?;
        let (skeleton, weights) = doodlebone_rig::rig_inflated(&inflated, bendiness, body_size)?;
        Ok(Self {
            id: PartId(0),
            name: String::new(),
            colour,
            paint: None,
            surface: Arc::new(inflated.surface),
            skeleton: Arc::new(skeleton),
            weights: Arc::new(weights),
            pose: Arc::default(),
            acting: Arc::default(),
        })
    }

    pub fn colour_at(&self, place: SurfacePoint) -> Colour {
        self.paint.as_ref().map_or(self.colour, |paint| paint.colour_at(place))
    }

    /// The plane between the part's left and right, at rest.
    pub fn mirror_plane(&self) -> MirrorPlane {
        crate::recall::mirror_plane(&self.surface)
    }

    pub fn posed_surface(&self, skinning: Skinning) -> Surface {
        doodlebone_rig::skin(&self.surface, &self.skeleton, &self.weights, &self.pose, skinning)
    }

    pub fn body(&self) -> Body<'_> {
        Body { surface: &self.surface, skeleton: &self.skeleton, weights: &self.weights, casting: &self.acting.casting }
    }

    /// The bones' names for people and engines. A bone that still has the number it was made with
    /// is named for what it does.
    pub fn bone_names(&self) -> Vec<String> {
        let is_numbered = |name: &str| name.strip_prefix("Bone").is_some_and(|number| number.parse::<u32>().is_ok());
        let by_role = BodyPlan::read(self.body()).bone_names(&self.skeleton);
        self.skeleton
            .bones()
            .iter()
            .zip(by_role)
            .map(|(bone, by_role)| if is_numbered(&bone.name) { by_role } else { bone.name.clone() })
            .collect()
    }

    /// With another skeleton, to which `carry` takes every pose that the part has, in clips too.
    /// `turn` does the same for the way that it faces.
    fn reposed(&self, skeleton: Skeleton, carry: impl Fn(&Pose) -> Pose, turn: impl Fn(Vec3) -> Vec3) -> Self {
        let Acting { casting, tracks } = &*self.acting;
        let roles = casting
            .roles
            .iter()
            .filter(|(bone, _)| skeleton.bone_index(**bone).is_some())
            .map(|(&bone, &role)| (bone, role));
        let acting = Acting {
            casting: Casting { facing: casting.facing.map(turn), roles: roles.collect() },
            tracks: tracks.iter().map(|(name, track)| (name.clone(), track.mapped(&skeleton, &carry))).collect(),
        };
        Self {
            pose: Arc::new(carry(&self.pose)),
            acting: Arc::new(acting),
            skeleton: Arc::new(skeleton),
            ..self.clone()
        }
    }

    /// With the skeleton that an edit has made of its own. `added` says how new bones stand in a
    /// pose of the old skeleton; any others follow their parents. The weights are not changed.
    pub(crate) fn with_skeleton(&self, skeleton: Skeleton, added: impl Fn(&Pose) -> Vec<Stance>) -> Self {
        self.reposed(skeleton.clone(), |pose| pose.refitted(&self.skeleton, &skeleton, added(pose)), |facing| facing)
    }

    /// Scaled about the origin and then moved, poses and all.
    pub(crate) fn placed(&self, motion: &Rigid, scale: f64) -> Self {
        let place = |point| moved(motion, point * scale);
        let reposed = self.reposed(
            self.skeleton.mapped(place, scale),
            |pose| pose.carried(motion, scale),
            |facing| motion.rotation * facing,
        );
        Self { surface: Arc::new(self.surface.mapped(place)), ..reposed }
    }

    pub(crate) fn mirrored(&self, mirror: MirrorPlane) -> Self {
        let mut surface = self.surface.mapped(|position| mirror.reflect(position));
        surface.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        let skeleton = self.skeleton.mapped(|position| mirror.reflect(position), 1.0);
        Self {
            surface: Arc::new(surface),
            paint: self.paint.as_ref().map(|paint| Arc::new(paint.turned_over())),
            ..self.reposed(
                skeleton,
                |pose| pose.mirrored(mirror),
                |facing| mirror.reflect(mirror.point + facing) - mirror.point,
            )
        }
    }

    /// Checks that every index and number is safe to use, and that the rig is valid.
    pub fn check(&self) -> Result<(), PartFlaw> {
        self.check_since(None)
    }

    /// [`Self::check`], skipping what is shared with an `earlier` version that has passed it.
    pub(crate) fn check_since(&self, earlier: Option<&Self>) -> Result<(), PartFlaw> {
        let earlier = earlier.filter(|earlier| Arc::ptr_eq(&earlier.surface, &self.surface));
        if earlier.is_none() {
            self.surface.check_data()?;
            let bounds = self.surface.bounds();
            if !SIZES.contains(&bounds.size()) || bounds.centre().norm() > FARTHEST * bounds.size() {
                return Err(PartFlaw::OutOfScale);
            }
        }
        let is_laid_out = |paint: &Paint| {
            earlier.and_then(|earlier| earlier.paint.as_ref()).is_some_and(|earlier| earlier.has_layout_of(paint))
        };
        if self.paint.as_ref().is_some_and(|paint| !is_laid_out(paint) && !paint.fits(&self.surface)) {
            return Err(PartFlaw::Paint);
        }
        if !earlier.is_some_and(|earlier| {
            Arc::ptr_eq(&earlier.skeleton, &self.skeleton) && Arc::ptr_eq(&earlier.weights, &self.weights)
        }) {
            self.skeleton.check()?;
            self.weights.check(self.surface.positions.len(), &self.skeleton)?;
        }
        if !earlier.is_some_and(|earlier| {
            Arc::ptr_eq(&earlier.skeleton, &self.skeleton) && Arc::ptr_eq(&earlier.acting, &self.acting)
        }) {
            self.acting.tracks.values().try_for_each(|track| track.check(&self.skeleton))?;
        }
        Ok(self.pose.check(&self.skeleton)?)
    }
}
