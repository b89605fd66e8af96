//! FBX, binary or text, through ufbx. It comes out in metres, with y up.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::{Rotation, Trs, Vec3};
use doodlebone_paint::{Channel, MeshSource};
use doodlebone_rig::{BoneId, Influence};

use super::beside::Beside;
use super::fbx_materials::{material, native};
use super::fbx_properties::{properties, user_properties};
use super::scene::{Node, Scene};
use super::tracks::{Blend, Curve, Target, turn};
use crate::Cause;
use crate::details::{
    Family, FbxSettings, FileDetails, Matrix, MeshDetails, NodeDetails, PatchDetails, SkinDetails, stored,
};
use crate::dress::from_srgb;
use crate::error::damaged;
use crate::limits::{MOST_MORPHS, Tally, check_triangles};

const MOST_MEMORY: usize = 1 << 30;
const FRAMES_PER_SECOND: f64 = 30.0;

fn vector(own: ufbx::Vec3) -> Vec3 {
    Vec3::new(own.x, own.y, own.z)
}

fn matrix(m: &ufbx::Matrix) -> Matrix {
    Matrix::new(m.m00, m.m01, m.m02, m.m03, m.m10, m.m11, m.m12, m.m13, m.m20, m.m21, m.m22, m.m23, 0.0, 0.0, 0.0, 1.0)
}

fn limited() -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit: MOST_MEMORY, ..Default::default() }
}

fn failed(error: ufbx::Error) -> Cause {
    match error.type_ {
        ufbx::ErrorType::MemoryLimit => Cause::Limit("1 GB for an FBX, unpacked"),
        _ => damaged(format!("it cannot be read as FBX: {} {}", &*error.description, error.info()).trim_end()),
    }
}

pub(super) fn read(bytes: &[u8], beside: &mut Beside) -> Result<Model, Cause> {
    let text = (!bytes.starts_with(b"Kaydara")).then(|| crate::text::decode_loosely(bytes));
    let options = ufbx::LoadOpts {
        file_format: ufbx::FileFormat::Fbx,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        inherit_mode_handling: ufbx::InheritModeHandling::Compensate,
        scale_helper_name: "ScaleHelper".into(),
        use_blender_pbr_material: true,
        clean_skin_weights: true,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        node_depth_limit: 2048,
        temp_allocator: limited(),
        result_allocator: limited(),
        ..Default::default()
    };
    let file = ufbx::load_memory(text.as_ref().map_or(bytes, |text| text.as_bytes()), options).map_err(failed)?;
    let (mut scene, numbers) =
        (Scene::new(file.nodes.iter().map(|own| node(own)).collect(), details(&file)), Tally::of_numbers());
    scene.details.materials = file.materials.iter().map(|own| native(own, beside)).collect();
    losses(&file).into_iter().for_each(|warning| beside.warn(warning));
    scene.model.materials = file.materials.iter().map(|own| material(&file, own, beside)).collect();
    scene.model.morphs = file
        .blend_channels
        .iter()
        .take(MOST_MORPHS)
        .map(|own| (own.element.name.to_string(), own.weight as f32))
        .collect();
    for (node, mesh) in file.nodes.iter().filter_map(|node| Some((node, node.mesh.as_ref()?))) {
        add_meshes(&mut scene, node, mesh, &numbers)?;
    }
    for stack in &file.anim_stacks {
        let loops = stack.element.props.find_prop("Loop").map(|own| serde_json::json!({"loop": own.value_int != 0}));
        let (curves, set) = (curves(&file, stack)?, set_paths(stack));
        scene.add_clip(stack.element.name.to_string(), curves, loops.unwrap_or_default())?;
        // Baking gives a node all three curves if it has any.
        scene.details.clips.last_mut().into_iter().for_each(|clip| clip.paths = set.clone());
    }
    scene.flatten()
}

/// ufbx lists a node after its parent.
fn node(own: &ufbx::Node) -> Node {
    let (ufbx::Transform { translation, rotation, scale }, number) =
        (own.local_transform, own.element.typed_id as usize);
    let angles = own.element.props.find_prop("PreRotation").map(|own| own.value_vec4).unwrap_or_default();
    let [x, y, z] = [angles.x, angles.y, angles.z].map(f64::to_radians);
    let group = own.attrib.as_ref().filter(|_| own.attrib_type == ufbx::ElementType::LodGroup);
    let levels = group.iter().flat_map(|_| own.children.iter().skip(1));
    let details = NodeDetails {
        order: Some(own.element.element_id as usize),
        is_absent: own.is_root,
        is_hidden: !own.visible,
        is_null: own.bone.is_none(),
        pre_rotation: Some(Rotation::from_euler_angles(x, y, z)).filter(|own| own.w.is_finite()),
        extras: user_properties(&own.element.props),
        lower_lods: levels.map(|level| level.element.typed_id as usize).collect(),
        lod_group: group.map(|group| properties(&group.props)),
        mesh: own.mesh.as_ref().map(|mesh| MeshDetails {
            name: Some(mesh.element.name.to_string()),
            slots: own.materials.iter().map(|own| own.element.typed_id as usize).collect(),
            ..MeshDetails::default()
        }),
        ..NodeDetails::default()
    };
    Node {
        name: own.element.name.to_string(),
        parent: own.parent.as_ref().map(|parent| parent.element.typed_id as usize).filter(|&parent| parent < number),
        place: Trs::new(vector(translation), turn(&[rotation.x, rotation.y, rotation.z, rotation.w]), vector(scale)),
        is_bone: own.bone.is_some(),
        humanoid: None,
        details,
    }
}

fn details(file: &ufbx::Scene) -> FileDetails {
    let ufbx::SceneSettings { axes, unit_meters, frames_per_second, .. } = &file.settings;
    let axes = [axes.up, axes.front, axes.right];
    let settings = FbxSettings {
        axes: axes.map(|axis| [axis as i32 / 2, 1 - 2 * (axis as i32 % 2)]),
        centimetres: 100.0 * unit_meters,
        frames_per_second: *frames_per_second,
        basis: matrix(&file.root_node.node_to_world),
    };
    let fbx = (!axes.contains(&ufbx::CoordinateAxis::Unknown)).then_some(settings);
    FileDetails { family: Family::Fbx, fbx, ..FileDetails::default() }
}

/// What an export will not have.
fn losses(file: &ufbx::Scene) -> Option<String> {
    let any_mesh = |has: fn(&ufbx::Mesh) -> bool| file.meshes.iter().any(|mesh| has(mesh));
    let kinds = [
        (
            "cameras and lights, but for their nodes",
            file.nodes.iter().any(|own| own.camera.is_some() || own.light.is_some()),
        ),
        ("constraints", !file.constraints.is_empty()),
        ("curves and NURBS", file.line_curves.len() + file.nurbs_curves.len() + file.nurbs_surfaces.len() > 0),
        ("points and lines", any_mesh(|own| own.num_point_faces + own.num_line_faces > 0)),
        ("creases", any_mesh(|own| own.edge_crease.iter().any(|&crease| crease > 0.0))),
        ("second skins of a mesh", any_mesh(|own| own.skin_deformers.len() > 1)),
        ("vertex caches", !file.cache_deformers.is_empty()),
        ("in-between shapes of morph targets", file.blend_channels.iter().any(|own| own.keyframes.len() > 1)),
        ("morph targets beyond 1,024", file.blend_channels.len() > MOST_MORPHS),
        ("upper layers of textures", file.textures.iter().any(|own| own.layers.len() > 1)),
    ];
    let lost: Vec<&str> = kinds.iter().filter(|own| own.1).map(|own| own.0).collect();
    (!lost.is_empty()).then(|| format!("these were left out: {}", lost.join("; ")))
}

/// The nodes whose translations, rotations and scales a clip sets.
fn set_paths(stack: &ufbx::AnimStack) -> [Vec<usize>; 3] {
    ["Lcl Translation", "Lcl Rotation", "Lcl Scaling"].map(|name| {
        let set = stack.layers.iter().flat_map(|layer| &layer.anim_props).filter(|own| &*own.prop_name == name);
        set.map(|own| own.element.typed_id as usize).collect::<BTreeSet<_>>().into_iter().collect()
    })
}

/// One mesh for each material. `numbers` counts what is read, since many nodes can show one mesh.
fn add_meshes(scene: &mut Scene, node: &ufbx::Node, own: &ufbx::Mesh, numbers: &Tally) -> Result<(), Cause> {
    check_triangles(own.num_triangles)?;
    numbers.add(own.num_indices + own.material_parts.len() * own.max_face_triangles)?;
    let deformer = own.skin_deformers.first().filter(|skin| !skin.clusters.is_empty());
    let skin = deformer.map(|skin| {
        let joint = |cluster: &ufbx::Ref<ufbx::SkinCluster>| {
            (cluster.bone_node.as_deref().unwrap_or(node).element.typed_id as usize, matrix(&cluster.mesh_node_to_bone))
        };
        let joints: Vec<_> = skin.clusters.iter().map(joint).collect();
        let name = Some(skin.element.name.to_string());
        scene.details.skins.push(SkinDetails {
            name,
            joints: joints.iter().map(|own| own.0).collect(),
            ..SkinDetails::default()
        });
        scene.skins.push(joints);
        scene.skins.len() - 1
    });
    for part in &own.material_parts {
        let (mut mesh, corners) = gather(own, part);
        mesh.material = node.materials.get(part.index as usize).map(|material| material.element.typed_id as usize);
        let vertices = || corners.iter().map(|&corner| own.vertex_indices[corner] as usize);
        for (skin, vertex) in deformer.iter().flat_map(|skin| vertices().map(move |vertex| (skin, vertex))) {
            let run = skin
                .vertices
                .get(vertex)
                .map_or(0..0, |run| run.weight_begin as usize..(run.weight_begin + run.num_weights) as usize);
            numbers.add(run.len())?;
            let weights: Vec<Influence> =
                run.map(|at| Influence(BoneId(skin.weights[at].cluster_index), skin.weights[at].weight)).collect();
            mesh.weights.push_blend([(&weights[..], 1.0)]);
        }
        for channel in own.blend_deformers.iter().flat_map(|deformer| &deformer.channels) {
            let Some(shape) =
                channel.target_shape.as_ref().filter(|_| (channel.element.typed_id as usize) < MOST_MORPHS)
            else {
                continue;
            };
            numbers.add(1 + 3 * corners.len())?;
            let shifts = vertices()
                .flat_map(|vertex| <[f32; 3]>::from(vector(ufbx::get_blend_shape_vertex_offset(shape, vertex)).cast()));
            mesh.channels.set(Channel::MorphShift(channel.element.typed_id as u16), shifts.collect());
            mesh.channels.source_mut().into_iter().for_each(|own| own.morphs.push(channel.element.typed_id as u16));
        }
        mesh.transform(&matrix(&node.geometry_to_node));
        scene.add_mesh(node.element.typed_id as usize, skin, mesh)?;
    }
    Ok(())
}

/// The part's triangles, with one vertex for all the corners that are alike; and each one's first corner.
fn gather(own: &ufbx::Mesh, part: &ufbx::MeshPart) -> (Mesh, Vec<usize>) {
    let normal = own.vertex_normal.exists.then_some(Channel::Normal);
    let uvs = (0..own.uv_sets.len().min(8) as u8).map(Channel::Uv);
    let channels: Vec<Channel> =
        normal.into_iter().chain(uvs).chain((0..own.color_sets.len().min(8) as u8).map(Channel::Colour)).collect();
    let values = |channel: Channel, corner: usize| {
        let all = match channel {
            Channel::Uv(set) => {
                Some(own.uv_sets[usize::from(set)].vertex_uv[corner]).map(|uv| [uv.x, 1.0 - uv.y, 0.0, 0.0])
            }
            Channel::Normal => Some(vector(own.vertex_normal[corner]).push(0.0).into()),
            Channel::Colour(set) => Some(own.color_sets[usize::from(set)].vertex_color[corner])
                .map(|colour| [from_srgb(colour.x), from_srgb(colour.y), from_srgb(colour.z), colour.w]),
            _ => None,
        };
        all.into_iter().flatten().take(channel.width()).map(|value| value as f32)
    };
    let (mut mesh, mut corners, mut numbers) = (Mesh::default(), Vec::new(), HashMap::new());
    let (mut triangulated, mut polygons) = (vec![0; 3 * own.max_face_triangles], Vec::<Vec<u32>>::new());
    for &face in &part.face_indices {
        let count = ufbx::triangulate_face(&mut triangulated, own, own.faces[face as usize]) as usize;
        let mut vertex = |corner: u32| {
            let bits = channels.iter().flat_map(|&channel| values(channel, corner as usize)).map(f32::to_bits);
            *numbers.entry(bits.chain([own.vertex_indices[corner as usize]]).collect::<Vec<u32>>()).or_insert_with(
                || {
                    corners.push(corner as usize);
                    corners.len() as u32 - 1
                },
            )
        };
        mesh.triangles
            .extend(triangulated.as_chunks::<3>().0[..count].iter().map(|triangle| triangle.map(&mut vertex)));
        let ufbx::Face { index_begin, num_indices } = own.faces[face as usize];
        let is_kept = own.max_face_triangles > 1 && count > 0;
        polygons.extend(is_kept.then(|| (index_begin..index_begin + num_indices).map(&mut vertex).collect()));
    }
    let mut source = MeshSource::default();
    source.polygons = (!polygons.is_empty()).then(|| Arc::new(polygons));
    source.details = stored(&PatchDetails {
        uv_names: own.uv_sets.iter().take(8).map(|set| set.name.to_string()).collect(),
        colour_names: own.color_sets.iter().take(8).map(|set| set.name.to_string()).collect(),
        ..PatchDetails::default()
    });
    mesh.channels.set_source(Some(source));
    mesh.positions = corners.iter().map(|&corner| vector(own.vertex_position[corner])).collect();
    for &channel in &channels {
        mesh.channels.set(channel, corners.iter().flat_map(|&corner| values(channel, corner)).collect());
    }
    (mesh, corners)
}

fn curves(file: &ufbx::Scene, stack: &ufbx::AnimStack) -> Result<Vec<Curve>, Cause> {
    let options = ufbx::BakeOpts {
        trim_start_time: true,
        resample_rate: FRAMES_PER_SECOND,
        temp_allocator: limited(),
        result_allocator: limited(),
        ..Default::default()
    };
    let baked = ufbx::bake_anim(file, &stack.anim, options).map_err(failed)?;
    let linear = |target: Target, keys: Vec<(f64, Vec<f64>)>| {
        let (times, values): (_, Vec<_>) = keys.into_iter().unzip();
        Curve { target, blend: Blend::Linear, times, values: values.concat() }
    };
    let triples = |keys: &[ufbx::BakedVec3]| {
        keys.iter().map(|key| (key.time, vec![key.value.x, key.value.y, key.value.z])).collect()
    };
    let mut curves = Vec::new();
    for own in &baked.nodes {
        let (node, turns) = (own.typed_id as usize, own.rotation_keys.iter());
        curves.extend([
            linear(Target::Translation(node), triples(&own.translation_keys)),
            linear(
                Target::Rotation(node),
                turns.map(|key| (key.time, vec![key.value.x, key.value.y, key.value.z, key.value.w])).collect(),
            ),
            linear(Target::Scale(node), triples(&own.scale_keys)),
        ]);
    }
    for own in &baked.elements {
        let morph = file
            .blend_channels
            .iter()
            .take(MOST_MORPHS)
            .position(|channel| channel.element.element_id == own.element_id);
        for (morph, percents) in morph.zip(own.props.iter().find(|prop| &*prop.name == "DeformPercent")).into_iter() {
            curves.push(linear(
                Target::Morphs(morph),
                percents.keys.iter().map(|key| (key.time, vec![key.value.x / 100.0])).collect(),
            ));
        }
    }
    curves.retain(|curve| {
        !curve.times.is_empty() && curve.times.iter().chain(&curve.values).all(|value| value.is_finite())
    });
    Ok(curves)
}
