use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_geometry::{
    Error, InflateSettings, MirrorPlane, Outline, Rigid, Rotation, Surface, SurfacePoint, Vec3, inflate, moved,
};
use doodlebone_motion::{Body, BodyPlan, Casting, Kind, Track};
use doodlebone_paint::{Colour, Look, Paint, SceneGraph};
use doodlebone_platform::shared;
use doodlebone_rig::{
    Anatomy, Bone, BoneId, BoneKind, Curve, Influence, OldWeights, Pose, Skeleton, SkinWeights, Skinning, Spline,
    Stance,
};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::recall::recall;
use crate::{Graft, PartFlaw, Splines};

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
    #[serde(default, with = "shared")]
    pub paint: Option<Arc<Paint>>,
    /// An imported mesh's own vertices and materials. Paint covers it.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "shared")]
    pub look: Option<Arc<Look>>,
    #[serde(with = "shared")]
    pub surface: Arc<Surface>,
    #[serde(with = "shared")]
    pub skeleton: Arc<Skeleton>,
    #[serde(with = "shared")]
    pub weights: Arc<SkinWeights>,
    #[serde(with = "shared")]
    pub pose: Arc<Pose>,
    #[serde(default, with = "shared")]
    pub acting: Arc<Acting>,
    #[serde(default, skip_serializing_if = "Splines::is_empty", with = "shared")]
    pub splines: Arc<Splines>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "shared")]
    pub graft: Option<Arc<Graft>>,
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
        let (surface, rig) =
            rayon::join(|| inflated.surface(), || doodlebone_rig::rig_inflated(&inflated, bendiness, body_size));
        let (surface, (skeleton, weights)) = (surface?, rig?);
        Ok(Self::unnamed(surface, skeleton, weights, colour))
    }

    /// With no name or id of its own yet.
    pub(crate) fn unnamed(surface: Surface, skeleton: Skeleton, weights: SkinWeights, colour: Colour) -> Self {
        Self {
            id: PartId(0),
            name: String::new(),
            colour,
            paint: None,
            look: None,
            surface: Arc::new(surface),
            skeleton: Arc::new(skeleton),
            weights: Arc::new(weights),
            pose: Arc::default(),
            acting: Arc::default(),
            splines: Arc::default(),
            graft: None,
        }
    }

    pub fn colour_at(&self, place: SurfacePoint) -> Colour {
        self.colours()(place)
    }

    /// [`Self::colour_at`], for many places.
    pub fn colours(&self) -> impl Fn(SurfacePoint) -> Colour {
        let imported =
            self.look.as_ref().filter(|_| self.paint.is_none()).map(|look| look.colours(&self.surface, self.colour));
        move |place| match (&self.paint, &imported) {
            (Some(paint), _) => paint.colour_at(place),
            (_, Some(colours)) => colours(place),
            _ => self.colour,
        }
    }

    /// Whether it has more to it than its one colour.
    pub(crate) fn is_coloured(&self) -> bool {
        self.paint.is_some() || self.look.as_ref().is_some_and(|look| look.is_coloured())
    }

    /// The plane between the part's left and right, at rest.
    pub fn mirror_plane(&self) -> MirrorPlane {
        recall(&self.surface).mirror(&self.surface)
    }

    /// The joint that mirrors one, which on the middle line is the joint itself.
    pub fn twin_joint(&self, joint: usize) -> Option<usize> {
        let (joints, mirror) = (self.skeleton.joints(), self.mirror_plane());
        let gap = |a: usize, b: usize| (mirror.reflect(joints[a].position) - joints[b].position).norm();
        // Of several joints at one place, as a file's rig has, the twin is the one as far from the root.
        let depth = |joint: usize| self.skeleton.path(0, joint).len();
        let nearest = |own: usize| {
            let cost =
                |other: usize| gap(own, other) + 0.02 * joints[own].radius * depth(own).abs_diff(depth(other)) as f64;
            let near =
                (0..joints.len()).filter(|&other| gap(own, other) < 1.5 * joints[own].radius.max(joints[other].radius));
            near.min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
        };
        nearest(joint).filter(|&twin| nearest(twin) == Some(joint))
    }

    /// The bone that a joint stands for: one that starts at it, or at a tip, the one that ends there.
    pub fn bone_of_joint(&self, joint: usize) -> usize {
        let (skeleton, kind) = (&self.skeleton, |bone: &usize| self.skeleton.bones()[*bone].traits.kind);
        let bones = || skeleton.bones_from(joint).chain(joint.checked_sub(1));
        [BoneKind::Deform, BoneKind::Control]
            .iter()
            .find_map(|wanted| bones().find(|bone| kind(bone) == *wanted))
            .unwrap_or(0)
    }

    pub fn twin_bone(&self, bone: usize) -> Option<usize> {
        let [head, tail] = self.skeleton.ends(bone).map(|joint| self.twin_joint(joint));
        tail?.checked_sub(1).filter(|&twin| head.is_none_or(|head| self.skeleton.bones()[twin].head == head))
    }

    /// [`Self::twin_bone`], unless the bone is on the middle line and so is its own twin.
    pub(crate) fn opposite_bone(&self, bone: usize) -> Option<usize> {
        self.twin_bone(bone).filter(|&twin| twin != bone)
    }

    pub fn posed_surface(&self, skinning: Skinning) -> Surface {
        doodlebone_rig::skin(&self.surface, &self.skeleton, &self.weights, &self.pose, skinning)
    }

    /// Its look, with its normals and its morph targets turned as a pose turns the skin.
    pub fn posed_look(&self, pose: &Pose) -> Option<Look> {
        let (look, index_of) = (self.look.as_deref()?, self.skeleton.bone_lookup());
        let bones: Vec<Matrix3<f64>> =
            pose.transforms(&self.skeleton).iter().map(|own| own.rotation.to_rotation_matrix().into_inner()).collect();
        let turn = |own: &[Influence]| own.iter().filter_map(|own| Some(bones[index_of(own.0)?] * own.1)).sum();
        Some(if pose.is_rest() {
            look.clone()
        } else {
            look.bent(&self.weights.vertices().map(turn).collect::<Vec<_>>())
        })
    }

    pub fn body(&self) -> Body<'_> {
        Body { surface: &self.surface, skeleton: &self.skeleton, weights: &self.weights, casting: &self.acting.casting }
    }

    /// [`BodyPlan::read`], remembered for as long as the part stays the same.
    pub fn plan(&self) -> Arc<BodyPlan> {
        recall(&self.surface).plan(self)
    }

    /// The turn that would stand it on its feet, facing +z, if its anatomy says that it lies.
    pub(crate) fn standing_turn(&self) -> Option<Rotation> {
        let anatomy = self.skeleton.anatomy()?;
        let (up, facing) = (anatomy.up.filter(|up| up.y < 0.7)?, anatomy.facing?);
        Some(Rotation::face_towards(&facing, &up).inverse()).filter(|turn| turn.angle().is_finite())
    }

    /// The kind of body that the user has said it is.
    pub fn chosen_kind(&self) -> Option<&Kind> {
        self.skeleton.anatomy().filter(|anatomy| anatomy.is_chosen)?.kind.as_ref()
    }

    /// The bones' names for people and engines. A bone that nobody has named is named for what it does.
    pub fn bone_names(&self) -> Vec<String> {
        let bones = self.skeleton.bones();
        let mut names: Vec<String> = bones.iter().map(|bone| bone.name.clone()).collect();
        let is_unnamed = |bone: &Bone| !bone.traits.is_named && bone.traits.kind != BoneKind::Link;
        if bones.iter().any(is_unnamed) {
            for (bone, by_role) in self.plan().bone_names(&self.skeleton).into_iter().enumerate() {
                if is_unnamed(&bones[bone]) && bones.iter().all(|other| other.name != by_role) {
                    names[bone] = by_role;
                }
            }
        }
        names
    }

    /// The line that one of its splines takes on its surface.
    pub fn curve(&self, spline: &Spline) -> Curve {
        Curve::trace(recall(&self.surface).terrain(&self.surface), spline)
    }

    /// The bones whose weights automatic skinning must leave alone: those that are frozen, or have splines.
    pub(crate) fn held_bones(&self) -> Vec<BoneId> {
        let frozen = self.skeleton.bones().iter().filter(|bone| bone.traits.is_frozen).map(|bone| bone.id);
        frozen.chain(self.splines.weights.iter().map(|own| own.0)).collect()
    }

    /// With `weights`, but for the `held` bones, which keep what they had `before` at each old vertex.
    pub(crate) fn with_weights<'a>(
        self,
        weights: SkinWeights,
        held: &[BoneId],
        before: impl Fn(usize) -> OldWeights<'a>,
    ) -> Self {
        let weights = if held.is_empty() {
            weights
        } else {
            weights.holding(&self.skeleton, &self.surface, |bone| held.contains(&bone), before)
        };
        Self { weights: Arc::new(weights), ..self }
    }

    /// With a skeleton that owes nothing to its old one, and so with no pose or keys.
    pub(crate) fn rigged_afresh(&self, skeleton: Skeleton, weights: SkinWeights) -> Self {
        let acting = Acting {
            casting: Casting { facing: self.acting.casting.facing, ..Casting::default() },
            ..Acting::default()
        };
        let skeleton = match self.chosen_kind().filter(|_| skeleton.anatomy().is_none()) {
            Some(kind) => skeleton.with_anatomy(Anatomy::chosen(kind.clone())),
            None => skeleton,
        };
        Self {
            skeleton: Arc::new(skeleton.with_eyes(self.skeleton.eyes())),
            weights: Arc::new(weights),
            pose: Arc::default(),
            acting: Arc::new(acting),
            splines: Arc::new(self.splines.of_bones(|_| None)),
            graft: self.graft.as_ref().map(|graft| Arc::new(Graft::new(graft.tags.clone()))),
            look: self.look.as_deref().map(|look| Arc::new(look.clone().without_joints())),
            ..self.clone()
        }
    }

    /// With another skeleton, to which `carry` takes every pose that the part has, in clips too.
    /// `turn` does the same for the way that it faces.
    pub(crate) fn reposed(
        &self,
        skeleton: Skeleton,
        carry: impl Fn(&Pose) -> Pose,
        turn: impl Fn(Vec3) -> Vec3,
    ) -> Self {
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
            splines: Arc::new(self.splines.of_bones(|bone| skeleton.bone_index(bone).and(Some(bone)))),
            skeleton: Arc::new(skeleton),
            ..self.clone()
        }
    }

    /// With the skeleton that an edit has made of its own. `added` says how new bones stand in a
    /// pose of the old skeleton; any others follow their parents. The weights are not changed.
    pub(crate) fn with_skeleton(&self, skeleton: Skeleton, added: impl Fn(&Pose) -> Vec<Stance>) -> Self {
        self.reposed(skeleton.clone(), |pose| pose.refitted(&self.skeleton, &skeleton, added(pose)), |facing| facing)
    }

    /// Its file's scene, if its skeleton is still that file's.
    pub fn kept_scene(&self) -> Option<&Arc<SceneGraph>> {
        self.look.as_ref()?.scene().filter(|scene| scene.keeps_joints)
    }

    /// With its file's joints turned as the bones have been whose up-vectors differ from those of `old`.
    pub(crate) fn with_rolled_joints(self, old: &Skeleton) -> Self {
        let roll = |scene: &SceneGraph, node: usize| {
            let id = BoneId(scene.nodes[node].joint?);
            let (was, is) = (old.bone_index(id)?, self.skeleton.bone_index(id)?);
            let turn = self.skeleton.frame(is) * old.frame(was).inverse();
            let head = (scene.placement * scene.nodes[node].bind).column(3).xyz();
            (old.bones()[was].traits.up != self.skeleton.bones()[is].traits.up)
                .then(|| Rigid::rotation_wrt_point(turn, head.into()))
        };
        let has_rolled = old.bones().iter().zip(self.skeleton.bones()).any(|(was, is)| was.traits.up != is.traits.up);
        match self.look.as_deref().filter(|_| has_rolled) {
            Some(look) => Self { look: Some(Arc::new(look.clone().with_scenes(|own| own.rebind(roll)))), ..self },
            None => self,
        }
    }

    /// Scaled about the origin and then moved, poses and all.
    pub(crate) fn placed(&self, motion: &Rigid, scale: f64) -> Self {
        let place = |point| moved(motion, point * scale);
        let reposed = self.reposed(
            self.skeleton.mapped(place, scale),
            |pose| pose.carried(motion, scale),
            |facing| motion.rotation * facing,
        );
        let matrix = motion.to_homogeneous().prepend_scaling(scale);
        Self {
            surface: Arc::new(self.surface.mapped(place)),
            graft: self.graft.as_ref().map(|graft| Arc::new(graft.mapped(place, scale))),
            look: self.look.as_ref().map(|look| Arc::new(look.placed(&matrix))),
            ..reposed
        }
    }

    pub(crate) fn mirrored(&self, mirror: MirrorPlane) -> Self {
        let mut surface = self.surface.mapped(|position| mirror.reflect(position));
        surface.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        let skeleton = self.skeleton.mapped(|position| mirror.reflect(position), 1.0);
        Self {
            surface: Arc::new(surface),
            paint: self.paint.as_ref().map(|paint| Arc::new(paint.turned_over())),
            splines: Arc::new(self.splines.turned_over()),
            graft: self.graft.as_ref().map(|graft| Arc::new(graft.reflected(|point| mirror.reflect(point)))),
            look: self.look.as_ref().map(|look| {
                let flip = Matrix3::identity() - 2.0 * mirror.normal * mirror.normal.transpose();
                Arc::new(look.placed(&flip.to_homogeneous().append_translation(&mirror.reflect(Vec3::zeros()))))
            }),
            ..self.reposed(skeleton, |pose| pose.mirrored(mirror), |facing| mirror.flip(facing))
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
            PartFlaw::of_surface(&self.surface)?;
        }
        let is_known = |look: &Arc<Look>| {
            earlier.and_then(|earlier| earlier.look.as_ref()).is_some_and(|earlier| Arc::ptr_eq(earlier, look))
        };
        if self.look.as_ref().is_some_and(|look| !is_known(look) && !look.fits(&self.surface)) {
            return Err(PartFlaw::Look);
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
        if !self.splines.fit(self.surface.triangles.len(), &self.skeleton) {
            return Err(PartFlaw::Splines);
        }
        if self.graft.as_ref().is_some_and(|graft| !graft.fits(self.surface.positions.len())) {
            return Err(PartFlaw::Tags);
        }
        let ids = |part: &Self| part.skeleton.bones().iter().map(|bone| bone.id).collect::<Vec<_>>();
        if !earlier.is_some_and(|earlier| Arc::ptr_eq(&earlier.acting, &self.acting) && ids(earlier) == ids(self)) {
            self.acting.tracks.values().try_for_each(|track| track.check(&self.skeleton))?;
        }
        Ok(self.pose.check(&self.skeleton)?)
    }
}
