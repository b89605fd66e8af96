//! FBX, binary or text, through ufbx. It comes out in metres, with y up.

use std::collections::HashMap;

use doodlebone_creature::{Mesh, Model};
use doodlebone_geometry::Vec3;
use doodlebone_paint::Channel;
use doodlebone_rig::{BoneId, Influence};

use super::beside::Beside;
use super::fbx_materials::material;
use super::scene::{Matrix, Node, Place, Scene};
use super::tracks::{Blend, Curve, Target, turn};
use crate::Cause;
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
        use_blender_pbr_material: true,
        clean_skin_weights: true,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        node_depth_limit: 2048,
        temp_allocator: limited(),
        result_allocator: limited(),
        ..Default::default()
    };
    let file = ufbx::load_memory(text.as_ref().map_or(bytes, |text| text.as_bytes()), options).map_err(failed)?;
    let (mut scene, numbers) = (Scene::empty(), Tally::of_numbers());
    // ufbx lists a node after its parent.
    for node in &file.nodes {
        let ufbx::Transform { translation, rotation, scale } = node.local_transform;
        scene.nodes.push(Node {
            name: node.element.name.to_string(),
            parent: node
                .parent
                .as_ref()
                .map(|parent| parent.element.typed_id as usize)
                .filter(|&parent| parent < scene.nodes.len()),
            place: Place {
                translation: vector(translation),
                rotation: turn(&[rotation.x, rotation.y, rotation.z, rotation.w]),
                scale: vector(scale),
            },
            is_bone: node.bone.is_some(),
        });
    }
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
        scene.add_clip(stack.element.name.to_string(), curves(&file, stack)?)?;
    }
    scene.flatten()
}

/// One mesh for each material. `numbers` counts what is read, since many nodes can show one mesh.
fn add_meshes(scene: &mut Scene, node: &ufbx::Node, own: &ufbx::Mesh, numbers: &Tally) -> Result<(), Cause> {
    check_triangles(own.num_triangles)?;
    numbers.add(own.num_indices + own.material_parts.len() * own.max_face_triangles)?;
    let deformer = own.skin_deformers.first().filter(|skin| !skin.clusters.is_empty());
    let skin = deformer.map(|skin| {
        let joint = |cluster: &ufbx::Ref<ufbx::SkinCluster>| {
            (cluster.bone_node.as_deref().unwrap_or(node).element.typed_id as usize, matrix(&cluster.geometry_to_bone))
        };
        scene.skins.push(skin.clusters.iter().map(joint).collect());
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
        }
        if skin.is_none() {
            mesh.transform(&matrix(&node.geometry_to_node));
        }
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
    let mut triangulated = vec![0; 3 * own.max_face_triangles];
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
    }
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
